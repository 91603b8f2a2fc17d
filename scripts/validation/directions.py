"""Free molecules, whose flow depends on their directions alone. No case names a grid."""

from math import cos, pi, radians, sin, sqrt

import numpy as np

from .page import Row
from .solver import Solver

# The molecules of unit density and temperature that cross a unit area in unit time.
ENTERING = 1 / sqrt(2 * pi)
INFLOW = "{type='inflow', density=1, temperature=1}"


def slit(solver: Solver, length: int, tilt: float) -> float:
    """The share of the entering molecules that pass."""
    name, geometry = f"slit_{length}_{tilt}", "tests/data/geo/tilted.geo"
    run = solver.run(
        name,
        "tube_axisymmetric",
        solver.mesh(name, geometry, L=length, a=tilt, n=4 * length, m=8),
        f"boundary={{left={INFLOW}, right='vacuum', default='wall'}}",
    )
    return run.last("right_mass_flow") / ENTERING


def jet(solver: Solver, is_round: bool) -> list[Row]:
    """The worst cells on the axis, and across it half way along."""
    half, far = 0.125, 10
    source = f"{{type='inflow', density='if(y < {half}, 1, 0)', temperature=1}}"
    gas = solver.run(
        f"jet_{is_round}",
        "tube_axisymmetric",
        f"domain={{x=[0, 20], y=[0, {far}], cells=80}}",
        f"domain.axisymmetric={str(is_round).lower()}",
        f"boundary={{left={source}, bottom='specular', default='vacuum'}}",
    ).snapshot()
    x, y = np.meshgrid(gas["x"], gas["y"], indexing="ij")
    if is_round:
        # The solid angle of the hole, as a sum over its rim.
        turn = np.linspace(0, 2 * pi, 64, endpoint=False)[:, None, None]
        square = half**2 + y**2 - 2 * half * y * np.cos(turn)
        sweep = half * (half - y * np.cos(turn)) / square
        exact = np.mean(sweep * (1 - x / np.sqrt(x**2 + square)), axis=0) / 2
    else:
        exact = (np.arctan2(y + half, x) - np.arctan2(y - half, x)) / (2 * pi)
    ratio, kind, rows = gas["density"] / exact, "Round" if is_round else "Plane", []
    for where, line in [("along its axis", ratio[2:, 0]), ("across it", ratio[40])]:
        worst = float(line[np.abs(line - 1).argmax()])
        rows.append(Row(f"{kind} jet: density {where}", worst, 1, 0.05, "Exact"))
    return rows


def cube(solver: Solver, tilt: float, *settings: str) -> float:
    """Its drag coefficient."""
    name, speed = f"cube_{tilt}", 7800
    along = cos(radians(tilt)), sin(radians(tilt))
    run = solver.run(
        name,
        "satellite",
        solver.mesh(name, "cases/satellite.geo", n=10),
        "domain.scale=0.1",
        f"boundary.farfield.velocity={[speed * part for part in along]}",
        *settings,
    )
    drag = along[0] * run.last("body_force_x") + along[1] * run.last("body_force_y")
    density = 1e16 * run.setting("species.0.mass")
    return drag / (density * speed**2 / 2 * 0.1**2)


def free_flight(solver: Solver) -> list[Row]:
    rows, clausing = [], "Clausing's problem"
    for length, tilts, exact, bound in [
        (10, [0, 7, 15, 22.5, 30, 38, 45], 0.240557, 0.01),
        (100, [0, 17.0, 45], 0.0471, 0.02),
    ]:
        errors = {abs((own := slit(solver, length, a)) - exact): own for a in tilts}
        quantity = f"Slit, L/H = {length}: the worst of {len(tilts)} tilts"
        rows.append(Row(quantity, errors[max(errors)], exact, bound, clausing))
    rows += jet(solver, False) + jet(solver, True)
    for tilt, exact in [(0, 2.307), (30, 2.938)]:
        quantity = f"Cube at {tilt}°: drag"
        rows.append(Row(quantity, cube(solver, tilt), exact, 0.01, "Exact"))
    return rows
