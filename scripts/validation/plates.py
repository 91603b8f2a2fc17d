"""Shear and heat flux between parallel plates, in the linear regime."""

from math import pi, sqrt

from .page import Row
from .solver import Run, Solver


def hard_spheres(solver: Solver, case: str, k: float) -> Run:
    return solver.run(f"{case}_{k}", case, f"collision.knudsen={k}*2/sqrt(pi)")


def free_flight(solver: Solver, case: str) -> Run:
    return solver.run(f"{case}_free", case, "collision={model='none'}")


def draw_profiles(solver: Solver, case: str, field: str, runs: list[Run]) -> None:
    labels = [f"--label=k = {run.folder.name.split('_')[-1]}" for run in runs]
    options = [
        f"--show={field}",
        "--style=joined,joined,joined",
        "--title=Hard spheres",
    ]
    folders = [str(run.folder) for run in runs]
    solver.draw(f"{case}.svg", "plot", *folders, *labels, *options)


def couette(solver: Solver) -> list[Row]:
    rows, runs = [], []
    for k, published in [(0.1, 0.2030), (1, 0.7374), (10, 1.0578)]:
        run = hard_spheres(solver, "couette", k)
        speed = run.setting("boundary.right.velocity.1")
        stress = -sqrt(2) * run.last("left_shear") / speed
        source = "Sone, Takata and Ohwada 1990"
        rows.append(Row(f"Stress, k = {k}", stress, published, 0.01, source))
        runs.append(run)
    stress = -sqrt(2) * free_flight(solver, "couette").last("left_shear") / speed
    rows.append(Row("Stress, no collisions", stress, 2 / sqrt(pi), 0.01, "Exact"))
    draw_profiles(solver, "couette", "velocity_y", runs)
    return rows


def heat(solver: Solver) -> list[Row]:
    rows, runs = [], []
    for k, published in [(0.1, 0.3246), (1, 0.8577), (10, 1.083)]:
        run = hard_spheres(solver, "heat_transfer", k)
        cold, hot = (
            run.setting(f"boundary.{s}.temperature") for s in ("left", "right")
        )
        flux = -sqrt(2) * run.last("left_heat_flux") / (hot - cold)
        rows.append(Row(f"Heat flux, k = {k}", flux, published, 0.01, "Sone 2007"))
        runs.append(run)
    run = free_flight(solver, "heat_transfer")
    flux = -sqrt(2) * run.last("left_heat_flux") / (hot - cold)
    rows.append(Row("Heat flux, no collisions", flux, 2 / sqrt(pi), 0.01, "Exact"))
    draw_profiles(solver, "heat", "temperature", runs)
    return rows


def couette_bgk(solver: Solver) -> list[Row]:
    rows = []
    for k, published in [(0.03, 0.0141380), (0.1, 0.0415561), (0.3, 0.0934498)]:
        knudsen = f"collision.knudsen={k}/sqrt(2)"
        run = solver.run(f"couette_bgk_{k}", "couette_bgk", knudsen)
        difference = 2 * run.setting("boundary.right.velocity.1")
        stress = -run.last("left_shear") / (sqrt(2) * difference)
        source = "Li, Luo and Shen 2015; Jiang and Luo 2016"
        rows.append(Row(f"Stress, k = {k}", stress, published, 0.005, source))
    return rows
