#!/usr/bin/env python3
"""Measure error against cost for each scheme, and rewrite that part of docs/validation.md.

KINETIC_HPC names the program; without it, this checkout is built. Needs numpy and h5py.
"""

import os
import resource

import numpy as np
from validation.page import replace_table
from validation.solver import ROOT, Fields, Solver

HIGH = ["scheme.time_order=2", "scheme.reconstruction=weno5", "time.cfl=0.25"]
PENALIZED = "scheme.method=penalized"
DIRECT = ["scheme.method=direct", "scheme.reconstruction=weno5", "time.cfl=0.6"]
SCHEMES = {
    "micro-macro, as in the paper": (["time.cfl=0.4"], [50, 100, 200, 400]),
    "the same at half the step": (["time.cfl=0.2"], [100, 200, 400]),
    "penalized, as in the paper": ([PENALIZED, "time.cfl=0.4"], [50, 100, 200]),
    "micro-macro, order 2, weno5": (HIGH, [32, 48, 64, 96]),
    "penalized, order 2, weno5": ([PENALIZED, *HIGH], [32, 48, 64, 96]),
    "direct, weno5": (DIRECT, [48, 64, 96]),
}


def solve(solver: Solver, cells: int, settings: list[str]) -> tuple[Fields, float]:
    """The last snapshot, and the processor time of the whole run."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    grid = [f"domain.cells={cells}", "output.every=1"]
    run = solver.run(f"cells_{cells}", "smooth_fluid", *grid, *settings)
    seconds = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before
    return run.snapshot(), seconds


def error(ours: Fields, reference: Fields) -> float:
    """The largest over the fields, with the reference interpolated by its Fourier series."""
    count = len(reference["x"])
    phases = np.outer(ours["x"] - reference["x"][0], np.fft.fftfreq(count, 1 / count))
    waves = np.exp(2j * np.pi * phases) / count
    return max(
        float(np.abs((waves @ np.fft.fft(reference[name])).real - ours[name]).max())
        for name in ("density", "velocity_x", "temperature")
    )


def main() -> None:
    os.environ["RAYON_NUM_THREADS"] = "1"
    solver = Solver(ROOT / "output/accuracy", ROOT / "docs/figures", None, False)
    reference, _ = solve(solver, 192, DIRECT)
    rows, curves = [], {}
    for scheme, (settings, meshes) in SCHEMES.items():
        runs = [solve(solver, cells, settings) for cells in meshes]
        errors = [error(fields, reference) for fields, _ in runs]
        costs = [seconds for _, seconds in runs]
        curves[scheme] = {"seconds": costs, "error": errors}
        columns = [
            [str(cells) for cells in meshes],
            [f"{value:.1e}" for value in errors],
            [f"{value:.2g}" for value in costs],
        ]
        rows.append([scheme, *(", ".join(column) for column in columns)])
    header = ["Scheme", "Cells", "Errors", "Seconds"]
    print(replace_table(ROOT / "docs/validation.md", "accuracy.py", header, rows))
    solver.chart("cost.svg", curves, "-x seconds -y error --log-x --log-y")


if __name__ == "__main__":
    main()
