"""Space-homogeneous relaxation, against exact results."""

from math import atan, exp, pi, sqrt

import numpy as np

from .page import Row
from .solver import Array, Fields, Solver


def bkw_distribution(gas: Fields, rate: float) -> Array:
    k = 1 - exp(-rate * float(gas["time"])) / 3
    square = sum(v**2 for v in np.ix_(gas["vx"], gas["vy"], gas["vz"]))
    polynomial = (5 * k - 3) / (2 * k) + (1 - k) * square / (2 * k**2)
    return np.asarray((2 * pi * k) ** -1.5 * np.exp(-square / (2 * k)) * polynomial)


def bkw(solver: Solver) -> list[Row]:
    gas = solver.run("bkw_boltzmann", "bkw").snapshot()
    boltzmann = np.abs(gas["distribution"][0] - bkw_distribution(gas, 1 / 6)).max()
    settings = ["collision.model=landau", "collision.gamma=0", "time.end=0.1"]
    gas = solver.run("bkw_landau", "bkw", *settings).snapshot()
    exact = bkw_distribution(gas, 4)
    landau = np.abs(gas["distribution"][0] - exact).max() / exact.max()
    source = "Bobylev; Krook and Wu"
    return [
        Row(
            "Boltzmann at t = 3: largest error of f", boltzmann, 0, 1e-5, source, False
        ),
        Row(
            "Landau at t = 0.1: the same, over the peak", landau, 0, 1e-4, source, False
        ),
    ]


def formulary_rate(along: float, across: float) -> float:
    excess = across / along - 1
    shape = (-3 + (excess + 3) * atan(sqrt(excess)) / sqrt(excess)) / excess**2
    return shape / (sqrt(pi) * along**1.5)


def coulomb(solver: Solver) -> list[Row]:
    rows = []
    for along, across in [(0.6, 1.2), (0.9, 1.05)]:
        temperatures = f"initial.0.temperature=[{along}, {across}, {across}]"
        run = solver.run(f"coulomb_{along}", "coulomb", temperatures, "time.end=0.01")
        start, end = (
            np.array([gas["pressure_xx"][0], gas["pressure_yy"][0]])
            for gas in (run.snapshot(0), run.snapshot())
        )
        middle = (start + end) / 2
        rate = (start - end)[1] / (0.01 * (middle[1] - middle[0]))
        quantity = f"Rate at T = {along} along, {across} across"
        exact = formulary_rate(*middle)
        rows.append(Row(quantity, rate, exact, 0.01, "NRL Plasma Formulary"))
    return rows
