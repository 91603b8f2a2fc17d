#!/usr/bin/env python3
"""Draw seeded devices, solve each with the defaults, and report how they fare.

KINETIC_HPC names the program; without it, this checkout is built. Needs numpy, h5py and gmsh.
"""

import argparse
import csv
import math
import os
import statistics
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from random import Random

import tomllib
from generator.device import Device, draw_device
from generator.seeds import parse_seeds
from generator.turning import Loads, can_turn, largest_change, write_turned
from generator.values import toml
from validation.solver import ROOT, Run, Solver, difference


@dataclass(frozen=True)
class Outcome:
    # "converged", "failed", "refused" or "timed out".
    status: str
    iterations: int
    load: float
    seconds: float
    # The last row of its history.
    row: Loads


def solve(
    program: str, device: Device, case: Path, limit: float, *settings: str
) -> Outcome:
    folder, start = case.parent / "output", time.monotonic()
    (folder / "history.csv").unlink(missing_ok=True)
    command = [program, str(case), "--output", str(folder)]
    command += [word for setting in settings for word in ("--set", setting)]
    with (case.parent / "log.txt").open("w") as log:
        try:
            code = subprocess.run(
                command,
                stdout=log,
                stderr=log,
                timeout=limit,
                check=False,
                env=os.environ | {"RAYON_NUM_THREADS": "1"},
            ).returncode
            status = {0: "converged", 2: "refused"}.get(code, "failed")
        except subprocess.TimeoutExpired:
            status = "timed out"
    for checkpoint in folder.glob("checkpoint*"):
        checkpoint.unlink()
    history = folder / "history.csv"
    rows = (
        list(csv.DictReader(history.read_text().splitlines()))
        if history.is_file()
        else []
    )
    row = {key: float(value) for key, value in rows[-1].items()} if rows else {}
    step, load = int(row.get("step", 0)), row.get(device.load, math.nan)
    return Outcome(status, step, load, time.monotonic() - start, row)


def change(first: Outcome, second: Outcome, angle: float) -> float | None:
    """Of the main load, or of any if the second is turned, where both converge."""
    if not first.status == second.status == "converged":
        return None
    if angle:
        return largest_change(first.row, second.row, angle)
    return abs(first.load / second.load - 1)


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    option = parser.add_argument
    option("seeds", nargs="+", help="numbers, or ranges such as 100-119")
    option("--finer", action="store_true", help="solve again on cells half as wide")
    option("--guess", action="store_true", help="solve again from a far first guess")
    option("--turn", action="store_true", help="solve a plane one again, turned")
    option("--implicit", action="store_true", help="follow it in time, from rest")
    option("--most-knudsen", type=float, default=1e6, help="draw none above it")
    option("--limit", type=float, default=600, help="the seconds that a run may take")
    option("--jobs", type=int, default=os.cpu_count(), help="runs at a time")
    option("--runs", type=Path, default=ROOT / "output/devices", help="for output")
    return parser.parse_args()


def main() -> None:
    options = arguments()
    program = Solver(options.runs, options.runs, None, False).program
    changes: dict[str, list[float | None]] = {
        name: [] for name in ("finer", "guess", "turn", "implicit")
    }

    def study(seed: int) -> Outcome:
        device, folder = (
            draw_device(seed, options.most_knudsen),
            options.runs / str(seed),
        )
        own = solve(program, device, device.write(folder), options.limit)
        line = (
            f"{seed:5} {device.name:12} Kn {device.knudsen:<8.2g} {own.status:9} "
            f"{own.iterations:3} iterations {own.seconds:5.1f} s  load {own.load:11.4e}"
        )
        for name in [name for name in changes if vars(options)[name]]:
            angle = Random(-seed).uniform(0.05, 1.5) if name == "turn" else 0
            if not can_turn(device) if angle else device.is_fed and name != "implicit":
                continue
            case = (
                write_turned(device, folder / name, angle)
                if angle
                else device.write(folder / name, 1 + (name == "finer"), name == "guess")
            )
            # A first guess has a say in the velocity grid, which is not what is tested.
            settings = grid_of(folder / "output") if name == "guess" else []
            if name == "implicit":
                settings = from_rest(device)
            other = solve(program, device, case, 4 * options.limit, *settings)
            moved = change(own, other, angle)
            if name == "implicit" and moved is not None:
                moved = difference(Run(case.parent / "output"), Run(folder / "output"))
            changes[name].append(moved)
            line += f"  {name} {other.iterations:3}: "
            line += other.status if moved is None else f"{moved:.2e}"
            line += f" in {other.seconds:.0f} s"
        print(line, flush=True)
        return own

    with ThreadPoolExecutor(options.jobs) as pool:
        outcomes = list(pool.map(study, parse_seeds(options.seeds)))
    counts = [own.iterations for own in outcomes if own.status == "converged"]
    print(f"{len(counts)} of {len(outcomes)} converge", end="")
    print(
        f", in a median of {statistics.median(counts):g} iterations" if counts else ""
    )
    for name, all_changes in changes.items():
        if known := [moved for moved in all_changes if moved is not None]:
            print(
                f"{name}: in the {len(known)} that converge twice, the load moves by a "
                f"median of {statistics.median(known):.2e}, and by {max(known):.2e} at most"
            )


def from_rest(device: Device) -> list[str]:
    """The settings of an implicit run that lasts far longer than any diffusion."""
    end = 1e6 * device.gap / 300 * (1 + 1 / device.knudsen)
    return ["scheme.method=implicit", f"time.end={end}", f"initial={toml(device.gas)}"]


def grid_of(output: Path) -> list[str]:
    """The settings that give another run the velocity grid of this one."""
    saved = output / "case.toml"
    if not saved.is_file():
        return []
    return [f"velocity={toml(tomllib.loads(saved.read_text())['velocity'])}"]


if __name__ == "__main__":
    main()
