#!/usr/bin/env python3
"""Rerun the cases of docs/validation.md, and rewrite its tables and plots.

KINETIC_HPC names the program; without it, this checkout is built. LAUNCHER, such as
"mpirun -n 8", starts each run; without it, one process uses all cores. The exit status is 1 if
a result is outside its bound. Needs numpy, h5py and gmsh.
"""

import argparse
import sys
from collections.abc import Callable
from pathlib import Path

from validation import (
    axial,
    bodies,
    channels,
    continuum,
    dense,
    directions,
    gases,
    implicit,
    iterations,
    micro_macro,
    mixtures,
    nozzle,
    planar,
    plasmas,
    plates,
    relaxation,
    scattering,
    shocks,
    vacuum,
)
from validation.page import Table, write_table
from validation.solver import ROOT, Solver

STUDIES: dict[str, Callable[[Solver], Table]] = {
    "couette": plates.couette,
    "heat": plates.heat,
    "couette_bgk": plates.couette_bgk,
    "continuum": continuum.slip_and_jump,
    "dense": dense.curved_and_straight,
    "dense_cavity": dense.cavity,
    "poiseuille": channels.poiseuille,
    "free_molecular": channels.free_molecular,
    "directions": directions.free_flight,
    "round_ducts": axial.ducts,
    "short_tubes": axial.short_tubes,
    "round_bodies": axial.bodies_and_swirl,
    "lobes": scattering.lobes,
    "evaporation": scattering.evaporation,
    "chamber": vacuum.chamber,
    "parts": vacuum.parts,
    "shock": shocks.weak,
    "shock_mach3": shocks.strong,
    "bkw": relaxation.bkw,
    "coulomb": relaxation.coulomb,
    "cavity": planar.cavity,
    "taylor_green": planar.taylor_green,
    "micro_macro": micro_macro.published,
    "mixed_plane": micro_macro.mixed_plane,
    "mach2": bodies.mach2,
    "mach10": bodies.mach10,
    "real_gases": gases.real_gases,
    "nozzle": nozzle.choked,
    "mixtures": mixtures.mixtures,
    "sheaths": plasmas.sheaths,
    "spitzer": plasmas.transport,
    "bernstein": plasmas.bernstein,
    "implicit": implicit.transients,
    "iterations": iterations.all_flows,
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    option = parser.add_argument
    option("studies", nargs="*", help=f"default: all, which are {', '.join(STUDIES)}")
    option("--runs", type=Path, default=ROOT / "output/validation", help="for output")
    option("--docs", type=Path, default=ROOT / "docs", help="holds validation.md")
    option("--published", type=Path, help="holds whole profiles: see the page")
    option("--reuse", action="store_true", help="keep finished runs of unchanged cases")
    options = parser.parse_args()
    if unknown := [name for name in options.studies if name not in STUDIES]:
        parser.error(f"no study {unknown[0]}; choose from {', '.join(STUDIES)}")
    page = options.docs / "validation.md"
    if not page.is_file():
        parser.error(f"{page} is missing")

    solver = Solver(
        options.runs, options.docs / "figures", options.published, options.reuse
    )
    misses = 0
    for name in options.studies or STUDIES:
        rows = STUDIES[name](solver)
        print(write_table(page, name, rows), flush=True)
        misses += sum(not row.is_met for row in rows)
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main())
