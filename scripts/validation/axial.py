"""Flows with axial symmetry. No case names a velocity grid."""

from math import pi, sqrt

import numpy as np

from .directions import ENTERING
from .page import Row
from .solver import Solver

FORCE = 1e-4
# The mass flows of Varoutis and others (2008), by the rarefaction, at L/R = 0, 1 and 10.
SHORT_TUBES = {
    0.1: (1.014, 0.680, 0.190),
    1: (1.129, 0.754, 0.198),
    10: (1.463, 1.062, 0.335),
    100: (1.533, 1.358, 0.874),
}
CLAUSING = {
    0.5: 0.801271,
    1: 0.671984,
    2: 0.514231,
    5: 0.310525,
    10: 0.190942,
    20: 0.109321,
}


def transmission(solver: Solver, length: float) -> Row:
    run = solver.run(
        f"round_{length}",
        "tube_axisymmetric",
        f"domain.x=[0, {length}]",
        f"domain.cells=[{max(16, round(8 * length))}, 12]",
    )
    share = run.last("right_mass_flow") / (pi * ENTERING)
    quantity = f"Free flow, L/R = {length}"
    return Row(quantity, share, CLAUSING[length], 0.005, "Clausing's problem")


def long_tube(solver: Solver, model: str, delta: float) -> tuple[float, float]:
    """G_P, and by Onsager's relation G_T, from the heat that the same force drives."""
    run = solver.run(
        f"long_tube_{model}_{delta}",
        "tube_axisymmetric",
        "domain.cells=[1, 24]",
        "domain.spacing=[1, '1.2 - y']",
        "boundary={top='wall'}",
        "initial={density=1, temperature=1}",
        f"force.acceleration=[{FORCE}, 0]",
        f"collision={{model='{model}', knudsen='1/(sqrt(2)*{delta})'}}",
    )
    gas, scale = run.snapshot(), sqrt(2) / (pi * FORCE)
    heat = float(np.sum(gas["heat_flux_x"] * gas["volume"]))
    return scale * run.last("momentum_x_me"), -scale * heat


def ducts(solver: Solver) -> list[Row]:
    rows = [transmission(solver, length) for length in CLAUSING]
    source = "Computed for this project"
    for delta, bgk, flow, creep in [
        (0.1, 1.4040, 1.4090, 0.6209),
        (1, 1.4583, 1.4764, 0.3967),
        (10, 3.5641, 3.5762, 0.1020),
    ]:
        ours = long_tube(solver, "bgk", delta)[0], *long_tube(solver, "shakhov", delta)
        for name, own, exact in zip(
            ["G_P, BGK", "G_P", "G_T"], ours, [bgk, flow, creep], strict=True
        ):
            rows.append(
                Row(f"Long tube, δ = {delta}: {name}", own, exact, 0.01, source)
            )
    return rows


def short_tubes(solver: Solver) -> list[Row]:
    rows, source = [], "DSMC of Varoutis and others 2008"
    for column, length in enumerate([0, 1, 10]):
        name = f"short_tube_{length}"
        mesh = solver.mesh(name, "cases/orifice.geo", length=max(length, 0.005))
        for delta, flows in SHORT_TUBES.items():
            run = solver.run(
                f"{name}_{delta}",
                "orifice",
                mesh,
                "domain.axisymmetric=true",
                f"collision.knudsen=1/(sqrt(2)*{delta})",
            )
            flow = run.last("outlet_mass_flow") / (pi * ENTERING)
            quantity = f"L/R = {length}, δ = {delta}"
            rows.append(Row(quantity, flow, flows[column], 0.025, source))
    return rows


def spheres(solver: Solver) -> list[Row]:
    rows, speed, area = [], 2 * sqrt(5 / 3), pi / 4
    spectral = "collision={model='boltzmann', kernel='vhs', omega=0.81, knudsen=0.5}"
    for model, settings in [("Shakhov", []), ("Boltzmann", [spectral])]:
        run = solver.run(f"round_sphere_{model}", "sphere_axisymmetric", *settings)
        scale = area * speed**2 / 2
        for name, ours, dsmc in [
            ("drag", run.last("body_force_x") / scale, 2.492),
            ("heat", run.last("body_heat_flow") / (scale * speed), 0.9082),
        ]:
            quantity = f"Sphere at Mach 2, {model}: {name}"
            rows.append(Row(quantity, ours, dsmc, 0.015, "SPARTA"))
    run = solver.run(
        "slow_sphere",
        "sphere_axisymmetric",
        "collision={model='none'}",
        "boundary.farfield.velocity=[0.001, 0]",
    )
    drag = run.last("body_force_x") * sqrt(2) / (0.001 * 0.5**2)
    return [*rows, Row("Slow sphere: drag", drag, 13.1653, 0.01, "Exact")]


def swirl(solver: Solver) -> list[Row]:
    knudsen, speed = 1e-4, 0.1
    turning = f"{{type='wall', velocity=[0, 0, {speed}]}}"
    shared = [
        "domain.cells=[1, 24]",
        "initial={density=1, temperature=1}",
        f"collision={{model='shakhov', knudsen={knudsen}, omega=0}}",
    ]
    case = "tube_axisymmetric"
    gas = solver.run("rigid", case, *shared, f"boundary={{top={turning}}}").snapshot()
    rates = (gas["velocity_z"] / (speed * gas["y"])).ravel()
    worst = float(rates[np.abs(rates - 1).argmax()])
    sides = f"boundary={{bottom={turning}, top='wall'}}"
    run = solver.run("round_couette", case, *shared, "domain.y=[1, 2]", sides)
    exact = -4 * pi * knudsen * speed * 2**2 / (2**2 - 1)
    return [
        Row("Rigid rotation: the worst angular velocity", worst, 1, 0.01, "Exact"),
        Row("Couette flow: torque", run.last("bottom_torque_x"), exact, 0.01, "Exact"),
    ]


def bodies_and_swirl(solver: Solver) -> list[Row]:
    return spheres(solver) + swirl(solver)
