"""Steps in time that no Courant number limits."""

from math import log2, pi, sqrt

import numpy as np
from numpy.typing import NDArray

from .page import Row
from .solver import Run, Solver

# By the rarefaction and the collision frequency over that of the plate: the amplitude of
# the stress on the moving plate and on the fixed one.
PLATES = {
    (1, 1): (0.2665, 0.1114),
    (1, 10): (0.1741, 0.1679),
    (0.1, 0.1): (0.2813, 0.189),
}

GAP = (
    "domain={x=[0, 1], cells=32}",
    "velocity={}",
    "initial={density=1, temperature=1}",
    "boundary={left='wall', right='wall'}",
    "scheme={method='implicit'}",
    "output={}",
)


def history(run: Run) -> NDArray[np.void]:
    return np.genfromtxt(run.folder / "history.csv", delimiter=",", names=True)


def order(solver: Solver, knudsen: float) -> Row:
    coarse, middle, fine = (
        solver.run(
            f"implicit_order_{knudsen}_{steps}",
            "couette_bgk",
            *GAP,
            f"collision={{model='shakhov', knudsen={knudsen}}}",
            "boundary.right={type='wall', temperature='1 + 0.3*sin(3*t)^2'}",
            "velocity.adapt=false",
            f"time={{end=0.5, dt={0.5 / steps}}}",
        ).snapshot()["temperature"]
        for steps in (32, 64, 128)
    )
    ours = log2(np.abs(coarse - middle).max() / np.abs(middle - fine).max())
    return Row(f"Order in time, ε = {knudsen:g}", ours, 2, 0.1, "theory", False)


def plate(solver: Solver, delta: float, theta: float) -> list[Row]:
    frequency, periods = delta * sqrt(2) / theta, 8
    period = 2 * pi / frequency
    rows = history(
        solver.run(
            f"implicit_plate_{delta}_{theta}",
            "couette_bgk",
            *GAP,
            f"collision={{model='bgk', knudsen={1 / (delta * sqrt(2))}}}",
            f"boundary.right={{type='wall', velocity=[0, '1e-3*cos({frequency}*t)']}}",
            f"time={{end={periods * period}}}",
        )
    )
    last = rows[rows["time"] > (periods - 1) * period]
    waves = np.column_stack([f(frequency * last["time"]) for f in (np.cos, np.sin)])
    name, found = f"δ = {delta:g}, θ = {theta:g}", []
    walls = {"right": "moving", "left": "fixed"}
    for (wall, kind), exact in zip(walls.items(), PLATES[delta, theta], strict=True):
        fit = np.linalg.lstsq(waves, last[f"{wall}_force_y"], rcond=None)[0]
        ours = float(np.hypot(*fit)) / (sqrt(2) * 1e-3)
        found.append(
            Row(f"{name}: the {kind} plate", ours, exact, 0.01, "linearised BGK")
        )
    return [*found, Row("Its steps a period", len(rows) / periods, 0, 100, "", False)]


def vessel(solver: Solver) -> list[Row]:
    speed = 1e-4
    rows = history(
        solver.run(
            "implicit_vessel",
            "couette_bgk",
            *GAP,
            "domain={x=[0, 1], y=[0, 1], cells=12}",
            "collision={model='none'}",
            # A twelfth of one wall, which takes 0.3% of what arrives.
            "boundary={default='wall'}",
            f"boundary.top={{type='wall', sticking='{12 * speed * sqrt(2 * pi)}*(x < 1/12)'}}",
            f"time={{end={7 / speed}}}",
        )
    )
    shares = rows["mass_me"] * np.exp(speed * rows["time"])
    worst = float(shares[np.abs(shares - 1).argmax()])
    return [
        Row(
            "A pumped vessel, over three decades: the worst mass",
            worst,
            1,
            0.01,
            "exact",
        ),
        Row("Its steps", len(rows) - 1, 0, 300, "", False),
    ]


def transients(solver: Solver) -> list[Row]:
    orders = [order(solver, knudsen) for knudsen in (1, 1e-4)]
    plates = [row for pair in PLATES for row in plate(solver, *pair)]
    return orders + plates + vessel(solver)
