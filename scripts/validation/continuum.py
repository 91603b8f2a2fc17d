"""Plates near the continuum, against Navier-Stokes with slip and jump."""

from math import sqrt

from .page import Row
from .solver import Run, Solver

# Of the BGK model, in units of sqrt(2) knudsen. The jump is that of 3V.
SLIP, JUMP = 1.01619, 1.30272
SPEED = DIFFERENCE = 1e-2
UNIFORM = ("domain.cells=32",)
GRADED = ("domain.cells=128", "domain.spacing=0.05 + cos(pi*x)")


def sliding(solver: Solver, knudsen: float, speed: float, mesh: tuple[str, ...]) -> Run:
    return solver.run(
        f"sliding_{knudsen}_{speed}",
        "couette_bgk",
        f"collision.knudsen={knudsen}",
        f"boundary={{left='wall', right={{type='wall', velocity=[0, {speed}]}}}}",
        *mesh,
    )


def heated(solver: Solver, knudsen: float, mesh: tuple[str, ...]) -> Run:
    return solver.run(
        f"heated_{knudsen}",
        "heat_transfer",
        f"collision={{model='bgk', knudsen={knudsen}}}",
        "velocity={dims=3, points=[48, 12, 12], max=6}",
        f"boundary.left.temperature={1 - DIFFERENCE / 2}",
        f"boundary.right.temperature={1 + DIFFERENCE / 2}",
        *mesh,
    )


def slip_and_jump(solver: Solver) -> list[Row]:
    def shear(knudsen: float, speed: float, mesh: tuple[str, ...]) -> float:
        run = sliding(solver, knudsen, speed, mesh)
        return -run.last("left_shear") / (knudsen * speed)

    def flux(knudsen: float, mesh: tuple[str, ...]) -> float:
        run = heated(solver, knudsen, mesh)
        return -run.last("left_heat_flux") / (2.5 * knudsen * DIFFERENCE)

    rows, source = [], "Navier-Stokes"
    for knudsen, speed in [(1e-3, SPEED), (1e-4, SPEED), (1e-5, SPEED), (1e-5, 1e-6)]:
        quantity = f"Shear over μ ΔU, ε = {knudsen:g}, ΔU = {speed:g}"
        exact = 1 / (1 + 2 * SLIP * sqrt(2) * knudsen)
        rows.append(Row(quantity, shear(knudsen, speed, UNIFORM), exact, 0.005, source))
    for knudsen in [1e-3, 1e-4, 1e-5]:
        quantity = f"Heat flux over κ ΔT, ε = {knudsen:g}"
        exact = 1 / (1 + 2 * JUMP * sqrt(2) * knudsen)
        rows.append(Row(quantity, flux(knudsen, UNIFORM), exact, 0.005, source))
    knudsen = 0.02
    for name, load, exact in [
        ("Slip", shear(knudsen, SPEED, GRADED), SLIP),
        ("Jump", flux(knudsen, GRADED), JUMP),
    ]:
        found = (1 / load - 1) / (2 * sqrt(2) * knudsen)
        rows.append(Row(f"{name}, ε = {knudsen}", found, exact, 0.005, "Linear BGK"))
    return rows
