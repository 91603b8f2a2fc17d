"""Shear and heat flux between parallel plates, in the linear regime."""

from math import sqrt

from .page import Row
from .solver import Run, Solver


def hard_spheres(solver: Solver, case: str, k: float) -> Run:
    settings = [f"collision.knudsen={k}*2/sqrt(pi)"]
    if k > 1:
        # The gas settles slowly, but has hardly any gradient.
        settings.append("domain.cells=8")
    return solver.run(f"{case}_{k}", case, *settings).steady()


def draw_profiles(solver: Solver, case: str, field: str, runs: list[Run]) -> None:
    labels = [f"--label=k = {run.folder.name.split('_')[-1]}" for run in runs]
    options = [
        f"--show={field}",
        "--style=joined,joined,joined",
        "--title=Hard spheres",
    ]
    folders = [str(run.folder) for run in runs]
    solver.draw(f"{case}.svg", "plot", *folders, *labels, *options, "--time=1000")


def couette(solver: Solver) -> list[Row]:
    rows, runs = [], []
    for k, published in [(0.1, 0.2030), (1, 0.7374), (10, 1.0578)]:
        run = hard_spheres(solver, "couette", k)
        speed = run.setting("boundary.right.velocity.1")
        stress = -sqrt(2) * run.last("left_shear") / speed
        source = "Sone, Takata and Ohwada 1990"
        rows.append(Row(f"Stress, k = {k}", stress, published, 0.01, source))
        runs.append(run)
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
    draw_profiles(solver, "heat", "temperature", runs)
    return rows


def couette_bgk(solver: Solver) -> list[Row]:
    rows = []
    for k, published in [(0.03, 0.0141380), (0.1, 0.0415561), (0.3, 0.0934498)]:
        knudsen = f"collision.knudsen={k}/sqrt(2)"
        run = solver.run(f"couette_bgk_{k}", "couette_bgk", knudsen).steady()
        difference = 2 * run.setting("boundary.right.velocity.1")
        stress = -run.last("left_shear") / (sqrt(2) * difference)
        source = "Li, Luo and Shen 2015; Jiang and Luo 2016"
        rows.append(Row(f"Stress, k = {k}", stress, published, 0.005, source))
    return rows
