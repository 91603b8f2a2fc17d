"""Micro-macro where the paper does not go: walls, the field and two dimensions."""

from math import pi, sqrt

import numpy as np

from .page import Row
from .planar import DSMC, centre_line, decay_rate
from .profiles import interpolate, published_points, resample, worst
from .solver import ROOT, Run, Solver

METHOD = "scheme.method=micro-macro"
GAS = ("density", "velocity_x", "velocity_y", "temperature")

# The mixed-regime case in a plane, with Knudsen numbers from 1e-6 to 1.
PLANE = [
    "domain.y=[0, 1]",
    "collision.knudsen=10^(-3 - 3*cos(2*pi*x)*cos(2*pi*y))",
    *(
        setting
        for beam in (0, 1)
        for setting in (
            f"initial.{beam}.density=(2 + sin(2*pi*(x + y)))/6",
            f"initial.{beam}.temperature=(3 + cos(2*pi*x)*sin(2*pi*y))/4",
        )
    ),
    "velocity.points=24",
]


def settled(solver: Solver, name: str, case: str, *settings: str) -> Run:
    """A bundled steady case, marched from its initial state until it is steady."""
    scheme = "scheme={method='micro-macro', time_order=2, reconstruction='linear'}"
    time = "time={end=200, steady=2e-3}"
    return solver.run(f"micro_macro_{name}", case, scheme, time, *settings).steady()


def plates(solver: Solver) -> list[Row]:
    rows = []
    for k, published in [(0.1, 0.2030), (1, 0.7374), (10, 1.0578)]:
        knudsen = f"collision.knudsen={k}*2/sqrt(pi)"
        run = settled(solver, f"couette_{k}", "couette", knudsen)
        speed = run.setting("boundary.right.velocity.1")
        stress = -sqrt(2) * run.last("left_shear") / speed
        source = "Sone, Takata and Ohwada 1990"
        rows.append(Row(f"Couette stress, k = {k}", stress, published, 0.01, source))
    for k, published in [(0.1, 0.3246), (1, 0.8577), (10, 1.083)]:
        knudsen = f"collision.knudsen={k}*2/sqrt(pi)"
        run = settled(solver, f"heat_{k}", "heat_transfer", knudsen)
        cold, hot = (
            run.setting(f"boundary.{s}.temperature") for s in ("left", "right")
        )
        flux = -sqrt(2) * run.last("left_heat_flux") / (hot - cold)
        rows.append(Row(f"Heat flux, k = {k}", flux, published, 0.01, "Sone 2007"))
    for k, published in [(0.03, 0.0141380), (0.1, 0.0415561), (0.3, 0.0934498)]:
        knudsen = f"collision.knudsen={k}/sqrt(2)"
        run = settled(solver, f"bgk_{k}", "couette_bgk", knudsen)
        difference = 2 * run.setting("boundary.right.velocity.1")
        stress = -run.last("left_shear") / (sqrt(2) * difference)
        source = "Li, Luo and Shen 2015; Jiang and Luo 2016"
        rows.append(Row(f"BGK stress, k = {k}", stress, published, 0.01, source))
    return rows


def plasmas(solver: Solver) -> list[Row]:
    rows = []
    for case in ("vlasov_ampere", "vlasov_boltzmann"):
        run = solver.run(f"micro_macro_{case}", case, METHOD, "domain.cells=100")
        lines = (ROOT / f"tests/data/{case}.csv").read_text("utf-8").splitlines()
        table = [line for line in lines if not line.startswith("#")]
        reference, gas = np.genfromtxt(table, delimiter=",", names=True), run.snapshot()
        for field in ("density", "electric_field"):
            name, source = f"{case}, {field}", "An independent solver"
            rows.append(worst(name, gas[field], reference[field], 2.5e-3, source))
    return rows


def published(solver: Solver) -> list[Row]:
    file = "cavity_Kn0.075_dsmc_u_vertical.csv"
    y, dsmc = published_points(solver, file, DSMC).T
    line = interpolate(y, *centre_line(settled(solver, "cavity", "cavity")))
    vortex = solver.run(
        "micro_macro_vortex", "taylor_green", METHOD, "collision.knudsen=1e-4"
    )
    rate, exact = decay_rate(vortex), 8 * pi**2 * 1e-4
    return [
        *plasmas(solver),
        *plates(solver),
        worst("Cavity, Shakhov", line, dsmc, 0.015, "John, Gu and Emerson 2011"),
        Row("Taylor-Green decay, ε = 1e-4", rate, exact, 0.03, "Navier-Stokes"),
    ]


def mixed_plane(solver: Solver) -> list[Row]:
    """Each bound is the error on the mesh before, over what its order should take off."""

    def solve(method: str, order: int, cells: int) -> Run:
        reconstruction = "minmod" if order == 1 else "weno5"
        scheme = f"method='{method}', time_order={order}"
        # An automatic step would also resolve the relaxation of the two beams.
        cfl = "" if method == "penalized" else f", cfl={0.4 if order == 1 else 0.25}"
        return solver.run(
            f"mixed_plane_{method}_{order}_{cells}",
            "mixed_eps",
            *PLANE,
            f"domain.cells={cells}",
            f"scheme={{{scheme}, reconstruction='{reconstruction}'}}",
            f"time={{end=0.05{cfl}}}",
        )

    reference, rows = solve("penalized", 2, 96).snapshot(), []
    for order, gain in [(1, 1.8), (2, 3.5)]:
        bound = 0.02
        for cells in (16, 32, 64):
            run = solve("micro-macro", order, cells)
            gas = run.snapshot()
            error = max(
                float(np.abs(gas[name] - resample(reference, name, gas)).mean())
                for name in GAS
            )
            name = f"Order {order}, {cells}² cells, {run.iterations} steps"
            rows.append(Row(name, error, 0, bound, "`penalized`", False))
            bound = float(f"{error / gain:.2g}")
    return rows
