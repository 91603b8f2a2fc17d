"""Flows on the velocity grids that the program chooses, and real gases in SI units."""

from math import sqrt

from .page import Row
from .solver import Solver

GAP = "domain={x=[0, 1], cells=32, spacing='1 + 6*sin(pi*x)'}"
FORCE = 1e-5


def chosen_grids(solver: Solver) -> list[Row]:
    """Hard spheres between plates, with no [velocity] table."""
    rows = []
    for k, stress, heat, flow in [
        (0.1, 0.2030, 0.3246, 2.386),
        (1, 0.7374, 0.8577, 1.5148),
        (10, 1.0578, 1.083, 2.0318),
    ]:
        common = [GAP, "velocity={}", f"collision.knudsen={k}*2/sqrt(pi)"]
        run = solver.run(f"chosen_couette_{k}", "couette", *common)
        speed = run.setting("boundary.right.velocity.1")
        ours = -sqrt(2) * run.last("left_shear") / speed
        source = "Sone, Takata and Ohwada 1990"
        rows.append(Row(f"Stress, k = {k}", ours, stress, 0.01, source))

        run = solver.run(f"chosen_heat_{k}", "heat_transfer", *common)
        cold, hot = (
            run.setting(f"boundary.{side}.temperature") for side in ("left", "right")
        )
        ours = -sqrt(2) * run.last("left_heat_flux") / (hot - cold)
        rows.append(Row(f"Heat flux, k = {k}", ours, heat, 0.01, "Sone 2007"))

        driven = [
            "boundary={left='wall', right='wall'}",
            f"force.acceleration=[0, {FORCE}]",
        ]
        run = solver.run(f"chosen_poiseuille_{k}", "couette", *common, *driven)
        ours = sqrt(2) * run.last("momentum_y_me") / FORCE
        source = "Ohwada, Sone and Aoki 1989"
        rows.append(Row(f"Poiseuille flow, k = {k}", ours, flow, 0.01, source))
    return rows


def argon_plates(solver: Solver) -> Row:
    run = solver.run(
        "si_plates",
        "argon_cylinder",
        "domain={x=[0, 1e-3], cells=32, spacing='1 + 6*sin(1000*pi*x)'}",
        "initial={number_density=1.294384e22, temperature=273}",
        "boundary={left={type='wall', temperature=263}, "
        "right={type='wall', temperature=283}}",
    )
    quantity = "Ar between plates, Boltzmann: heat flux (W/m²)"
    return Row(quantity, run.last("left_heat_flow"), 211, 0.01, "SPARTA")


def cylinders(solver: Solver) -> list[Row]:
    """At the density of the DSMC runs, which the bundled 0.01 Pa exceeds by 2.5%."""
    rows, count = [], 2.588767e18
    for gas, model, speed, (drag, heat), bounds in [
        ("Ar", "boltzmann", 615.631, (2.268, 0.6964), (0.02, 0.02)),
        ("Ar", "shakhov", 615.631, (2.268, 0.6964), (0.03, 0.03)),
        ("N2", "boltzmann", 673.7, (2.308, 0.693), (0.02, 0.04)),
        ("N2", "shakhov", 673.7, (2.308, 0.693), (0.03, 0.04)),
    ]:
        run = solver.run(
            f"si_cylinder_{gas}_{model}",
            "argon_cylinder",
            f"species.0.name={gas}",
            f"collision.model={model}",
            f"boundary.farfield={{type='inflow', number_density={count}, "
            f"temperature=273, velocity=[{speed}, 0]}}",
        )
        # The mesh holds half of a body of diameter 1 m.
        scale = count * run.setting("species.0.mass") * speed**2 / 4
        name = f"{gas} past the cylinder, {model.title()}"
        ours = run.last("body_force_x") / scale
        rows.append(Row(f"{name}: drag", ours, drag, bounds[0], "SPARTA"))
        ours = run.last("body_heat_flow") / (scale * speed)
        rows.append(Row(f"{name}: heat", ours, heat, bounds[1], "SPARTA"))
    return rows


def real_gases(solver: Solver) -> list[Row]:
    return [*chosen_grids(solver), argon_plates(solver), *cylinders(solver)]
