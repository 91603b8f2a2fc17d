"""Flows through channels and tubes."""

from math import pi, sqrt

import numpy as np

from .page import Row
from .solver import Solver

FORCE = 1e-5


def driven(
    solver: Solver, name: str, collision: str, velocity: str, cells: int
) -> float:
    """G, from half of the channel."""
    run = solver.run(
        f"poiseuille_{name}",
        "couette_bgk",
        f"domain={{x=[0, 0.5], cells={cells}, spacing='0.6 - x'}}",
        "boundary={left='specular', right='wall'}",
        f"force.acceleration=[0, {FORCE}]",
        f"collision={{{collision}}}",
        f"velocity={{{velocity}}}",
    )
    return 2 * sqrt(2) * run.last("momentum_y_me") / FORCE


def between_pressures(solver: Solver) -> float:
    """G, with the gradient of the middle third, which the ends do not reach."""
    run = solver.run("poiseuille", "poiseuille")
    gas = run.snapshot()
    middle = np.abs(gas["x"] / 10 - 0.5) < 1 / 6
    pressure = gas["density"] * gas["temperature"]
    gradient = np.polyfit(gas["x"][middle], pressure[middle], 1)[0]
    return float(-2 * sqrt(2) * run.last("outlet_mass_flow") / gradient)


def poiseuille(solver: Solver) -> list[Row]:
    """A rarefied flow is carried by molecules that graze the wall, so it needs a fine vx."""
    rows, sharipov = [], "Sharipov and Seleznev 1998"
    for delta, points, published in [
        (0.1, 512, 2.0327),
        (1, 128, 1.5386),
        (10, 64, 2.7686),
        (100, 64, 17.69),
    ]:
        collision = f"model='bgk', knudsen='1/(sqrt(2)*{delta})'"
        velocity = f"dims=2, points=[{points}, 12], max=5.5"
        ours = driven(solver, f"bgk_{delta}", collision, velocity, 32)
        rows.append(Row(f"BGK, δ = {delta}", ours, published, 0.005, sharipov))
    for delta, points, published in [
        (0.1, 512, 2.038),
        (1, 128, 1.549),
        (10, 64, 2.772),
    ]:
        collision = f"model='shakhov', knudsen='1/(sqrt(2)*{delta})'"
        velocity = f"dims=3, points=[{points}, 12, 10], max=5.5"
        ours = driven(solver, f"shakhov_{delta}", collision, velocity, 16)
        rows.append(
            Row(f"Shakhov, δ = {delta}", ours, published, 0.01, "Sharipov 1999")
        )
    for k, points, cells, published in [
        (0.1, 48, 16, 2.386),
        (1, 64, 8, 1.5148),
        (10, 256, 4, 2.0318),
    ]:
        collision = f"model='boltzmann', kernel='hard-sphere', knudsen='{k}*2/sqrt(pi)'"
        velocity = f"dims=3, points=[{points}, 24, 24], max=7"
        ours = driven(solver, f"spheres_{k}", collision, velocity, cells)
        source = "Ohwada, Sone and Aoki 1989"
        rows.append(Row(f"Hard spheres, k = {k}", ours, published, 0.01, source))
    ours = between_pressures(solver)
    return [*rows, Row("BGK, δ = 1, in 2D", ours, 1.5386, 0.01, sharipov)]


def free_molecular(solver: Solver) -> list[Row]:
    rows, entering, source = [], 1 / sqrt(2 * pi), "Clausing's problem"
    for length, points, published in [
        (0.5, 48, 0.804724),
        (1, 48, 0.684381),
        (2, 48, 0.542058),
        (10, 96, 0.240557),
    ]:
        run = solver.run(
            f"channel_{length}",
            "tube",
            f"domain={{x=[0, {length}], y=[0, 0.5], cells=[{max(16, 4 * length)}, 8]}}",
            f"velocity={{dims=2, points=[32, {points}], max=4.6}}",
            "boundary={left={type='inflow', density=1, temperature=1}, right='vacuum', "
            "bottom='specular', top='wall'}",
        )
        share = 2 * run.last("right_mass_flow") / entering
        rows.append(Row(f"Channel, L/H = {length}", share, published, 0.01, source))
    share = solver.run("tube", "tube").last("outlet_mass_flow") / (entering * pi / 4)
    return [*rows, Row("Tube, L/R = 1", share, 0.671984, 0.01, source)]
