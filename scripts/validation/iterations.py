"""How many iterations the steady method takes."""

from .bodies import MACH2_MODELS, STREAMS, mach2_run, mach10_run
from .continuum import SPEED, UNIFORM, heated, sliding
from .page import Counts
from .solver import Solver

PLATES = [10, 1, 0.1, 1e-2, 1e-3, 1e-4, 1e-5]
CAVITY = [100, 1, 0.059, 0.01, 0.002]


def plates(solver: Solver) -> list[Counts]:
    def spheres(case: str, knudsen: float) -> int:
        settings = [
            f"collision.knudsen={knudsen}",
            "velocity.points=[32, 16, 16]",
            *UNIFORM,
        ]
        return solver.run(f"count_{case}_{knudsen}", case, *settings).iterations

    counts = {
        "Couette, BGK": {
            k: sliding(solver, k, SPEED, UNIFORM).iterations for k in PLATES
        },
        "Heat transfer, BGK": {
            k: heated(solver, k, UNIFORM).iterations for k in PLATES
        },
        "Couette, hard spheres": {k: spheres("couette", k) for k in PLATES},
        "Heat transfer, hard spheres": {k: spheres("heat_transfer", k) for k in PLATES},
    }
    return [Counts(flow, iterations, 20) for flow, iterations in counts.items()]


def cavities(solver: Solver) -> list[Counts]:
    meshes = {
        "40² cells": "domain={x=[0, 1], y=[0, 1], cells=40}",
        "triangles": solver.mesh(
            "triangles", "tests/data/geo/square.geo", kind=1, n=24
        ),
    }
    plane = ["collision={model='boltzmann'}", "velocity={dims=2, points=24, max=7}"]
    gases = [
        ("Shakhov in 3V", "cavity", ["velocity.points=[12, 12, 8]"], CAVITY),
        ("Boltzmann in 2V", "cavity", plane, CAVITY),
        ("Boltzmann in 3V", "cavity_vhs", [], [100, 0.002]),
    ]
    rows: list[Counts] = []
    for gas, case, settings, numbers in gases:
        for cells, mesh in meshes.items():
            name, counts = f"count_cavity_{len(rows)}", {}
            for k in numbers:
                knudsen = f"collision.knudsen={k}"
                run = solver.run(f"{name}_{k}", case, mesh, *settings, knudsen)
                counts[k] = run.iterations
            rows.append(Counts(f"Cavity, {gas}, {cells}", counts, 50))
    return rows


def bodies(solver: Solver) -> list[Counts]:
    rows = []
    for body in ["cylinder", "sphere"]:
        for model in MACH2_MODELS:
            run = mach2_run(solver, body, model)
            counts = {run.setting("collision.knudsen"): run.iterations}
            rows.append(Counts(f"{body.title()} at Mach 2, {model}", counts, 80))
    counts = {
        stream.knudsen: mach10_run(solver, stream).iterations for stream in STREAMS
    }
    return [*rows, Counts("Cylinder at Mach 10, Shakhov", counts, 80)]


def all_flows(solver: Solver) -> list[Counts]:
    return plates(solver) + cavities(solver) + bodies(solver)
