"""Flows in two space dimensions."""

from math import log, pi

import numpy as np

from .page import Row
from .profiles import interpolate, published_points, worst
from .solver import Array, Run, Solver

# John, Gu and Emerson (2011): y, and the speed along x over the lid's, at x = 1/2.
DSMC = np.array(
    [
        [0.0500, -0.0525],
        [0.2025, -0.0968],
        [0.4619, -0.1394],
        [0.6907, -0.0613],
        [0.8432, 0.1819],
        [0.9500, 0.5085],
    ]
)


def centre_line(run: Run) -> tuple[Array, Array]:
    """y, and the speed along x over the lid's, at x = 1/2."""
    gas, lid = run.snapshot(), run.setting("boundary.top.velocity.0")
    speeds = interpolate(np.array([0.5]), gas["x"], gas["velocity_x"] / lid)
    return gas["y"], speeds[0]


def cavity(solver: Solver) -> list[Row]:
    y, published = published_points(
        solver, "cavity_Kn0.075_dsmc_u_vertical.csv", DSMC
    ).T
    rows, curves = [], {}
    for model, case in [("Shakhov", "cavity"), ("Boltzmann", "cavity_vhs")]:
        heights, line = centre_line(solver.run(case, case))
        curves[model] = {"y": heights, "u": line}
        ours = interpolate(y, heights, line)
        rows.append(worst(model, ours, published, 0.015, "John, Gu and Emerson 2011"))
    solver.chart(
        "cavity_line.svg",
        curves | {"DSMC": dict(zip("yu", DSMC.T))},
        "-x y -y u --y-label 'velocity_x over the lid speed' --style line,dashed,points",
    )
    folder = str(solver.runs / "cavity")
    solver.draw("cavity.png", "plot", folder, "--show=velocity,heat_flux")
    return rows


def decay_rate(run: Run) -> float:
    # From the second snapshot: the stress needs a few collision times to build up.
    start, end = run.snapshot(1), run.snapshot()
    decay = np.linalg.norm(start["velocity_x"]) / np.linalg.norm(end["velocity_x"])
    return log(decay) / float(end["time"] - start["time"])


def taylor_green(solver: Solver) -> list[Row]:
    run = solver.run("taylor_green", "taylor_green")
    rate = decay_rate(run)
    exact = 8 * pi**2 * run.setting("collision.knudsen")
    return [Row("Decay rate of the speed", rate, exact, 0.02, "Navier-Stokes")]
