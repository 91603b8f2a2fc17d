#!/usr/bin/env python3
"""Check the stated errors of seeded devices against far finer runs.

Every second device has cells 1.8 times as wide as usual. Its true loads are extrapolated
from cells that are split once and twice (in 3D, from its own and those split once), plus
what twice the velocities along each axis change. Those runs are kept in --runs.

KINETIC_HPC names the program; without it, this checkout is built. Needs numpy, h5py and gmsh.
"""

import argparse
import json
import os
import statistics
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import tomllib
from generator.device import draw_device
from generator.seeds import parse_seeds
from generator.values import toml
from validation.solver import ROOT, Solver

Summary = dict[str, Any]
Key = tuple[str, str]

KINDS = ("mass_flow", "force", "heat_flow", "torque")
# Errors count as no less than this share of the largest load of their kind.
FLOOR = 1e-3
# Of the finer runs.
TOLERANCE = "steady={tolerance=2e-5, estimate=false}"


@dataclass(frozen=True)
class Sample:
    """Both as shares of the largest load of the kind."""

    stated: float
    true: float


@dataclass(frozen=True)
class Runner:
    program: str
    case: Path
    limit: float

    def __call__(self, name: str, *settings: str, keep: bool = False) -> Summary:
        """Empty unless the run ends well."""
        folder, log = self.case.parent / name, self.case.parent / f"{name}.log"
        summary = folder / "summary.json"
        if not (keep and log.exists()):
            summary.unlink(missing_ok=True)
            command = ["timeout", "-s", "KILL", str(self.limit), self.program]
            command += [str(self.case), "--output", str(folder), "--threads", "1"]
            command += [word for setting in settings for word in ("--set", setting)]
            with log.open("w") as file:
                subprocess.run(command, stdout=file, stderr=file, check=False)
            for large in folder.glob("**/*.h5"):
                large.unlink()
        found: Summary = json.loads(summary.read_text()) if summary.exists() else {}
        return found if found and found["failure"] is None else {}


def loads(summary: Summary, part: str = "value") -> dict[Key, float]:
    """Those of the whole gas."""
    return {
        (boundary, name): load[part]
        for boundary, own in summary["loads"].items()
        for name, load in own.items()
        if name.removesuffix("_x").removesuffix("_y").removesuffix("_z") in KINDS
    }


def doubled(key: str, value: Any) -> Any:
    if isinstance(value, dict):
        return {name: doubled(key, own) for name, own in value.items()}
    if isinstance(value, list):
        return [doubled(key, own) for own in value]
    factor = {"points": 2, "speeds": 2, "angles": 2, "max": 1.1, "radius": 1.1}
    return value * factor[key] if key in factor else value


def truth(run: Runner, is_solid: bool) -> dict[Key, float]:
    grid = tomllib.loads((run.case.parent / "own/case.toml").read_text())["velocity"]
    finer = {key: doubled(key, value) for key, value in grid.items()}
    runs = []
    for name, velocities, splits in [
        ("split_0", grid, 0),
        ("finer", finer, 0),
        *((f"split_{count}", grid, count) for count in ([1] if is_solid else [1, 2])),
    ]:
        settings = [
            TOLERANCE,
            f"velocity={toml(velocities)}",
            f"domain.refine={splits}",
        ]
        if not (summary := run(name, *settings, keep=True)):
            return {}
        runs.append(loads(summary))
    plain, wide, *split = runs
    middle, fine = [plain, *split][-2:]
    return {
        key: fine[key] + (fine[key] - middle[key]) / 3 + wide[key] - plain[key]
        for key in plain
    }


def samples(summary: Summary, exact: dict[Key, float]) -> list[Sample]:
    """Of the loads that are not zero, in the kinds that do not vanish as a whole."""
    values, errors, found = loads(summary), loads(summary, "error"), []
    for kind, scale in zip(KINDS, summary["scales"].values(), strict=True):
        own = [key for key in values if key[1].startswith(kind) and values[key] != 0]
        largest = max([scale, *(abs(exact[key]) for key in own)])
        found += [
            Sample(
                (errors[key] or 0) / largest, abs(values[key] - exact[key]) / largest
            )
            for key in own
            if scale > 0
        ]
    return found


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    option = parser.add_argument
    option("seeds", nargs="+", help="numbers, or ranges such as 100-119")
    option("--accuracy", type=float, help="also solve each to this steady.accuracy")
    option("--limit", type=float, default=600, help="the seconds that a run may take")
    option("--jobs", type=int, default=os.cpu_count(), help="runs at a time")
    option("--runs", type=Path, default=ROOT / "output/errors", help="for output")
    return parser.parse_args()


def main() -> None:
    options = arguments()
    program = Solver(options.runs, options.runs, None, False).program
    plain: list[Sample] = []
    refined: list[Sample] = []
    costs: list[float] = []
    unmet: list[int] = []

    def study(seed: int) -> None:
        device = draw_device(seed)
        device = replace(device, size=device.size * (1.8 if seed % 2 else 1))
        run = Runner(program, device.write(options.runs / str(seed)), options.limit)
        line = f"{seed:5} {device.name:14} Kn {device.knudsen:<8.2g}"
        own = run("own")
        if not own or not (exact := truth(run, device.shape.depth > 0)):
            print(line, "no finer run ends" if own else "fails", flush=True)
            return
        plain.extend(found := samples(own, exact))
        costs.append(
            own["phases"]["estimate"] / (own["seconds"] - own["phases"]["estimate"])
        )
        line += f" {own['cells']:5} cells, adds {costs[-1]:4.0%}, {extremes(found)}"
        if options.accuracy:
            if last := run("refined", f"steady.accuracy={options.accuracy}"):
                refined.extend(found := samples(last, exact))
                line += f"; refined to {last['cells']:5}, {extremes(found)}"
            else:
                unmet.append(seed)
                line += "; its refinement does not end"
        print(line, flush=True)

    with ThreadPoolExecutor(options.jobs) as pool:
        list(pool.map(study, parse_seeds(options.seeds)))
    within = [
        statistics.mean(own.true <= k * own.stated for own in plain) for k in (1, 3)
    ]
    ratios = [max(own.stated, FLOOR) / max(own.true, FLOOR) for own in plain]
    print(
        f"{len(costs)} devices, {len(plain)} loads: {within[0]:.1%} within their errors, "
        f"{within[1]:.1%} within three times; the median error is {statistics.median(ratios):.2f} "
        f"times the true one; the estimate adds a median of {statistics.median(costs):.0%}, "
        f"and at most {max(costs):.0%}"
    )
    if refined:
        share = statistics.mean(own.true <= options.accuracy for own in refined)
        print(f"refined: {share:.1%} of {len(refined)} loads meet it; unmet: {unmet}")


def extremes(found: list[Sample]) -> str:
    stated = max((own.stated for own in found), default=0)
    return (
        f"stated {stated:6.2%} true {max((own.true for own in found), default=0):6.2%}"
    )


if __name__ == "__main__":
    main()
