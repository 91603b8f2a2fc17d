#!/usr/bin/env python3
"""Draw seeded transients, run each with the defaults, and report how they fare.

The truth is a run on a fixed velocity grid that is wider and finer than the last that the program
chose. Where free flight has an exact solution, the error against that is given too, and includes
the mesh's. KINETIC_HPC names the program; without it, this checkout is built. Needs numpy and h5py.
"""

import argparse
import math
import os
import statistics
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import product
from pathlib import Path

from generator.moments import free_flight
from generator.seeds import parse_seeds
from generator.transient import Transient, draw_transient
from generator.trial import Trial
from validation.solver import ROOT, Solver

TOLERANCE = 0.01
# The truth's box and points over the chosen ones. The Boltzmann operator gets the second pair.
TRUTH = [(1.5, 3.0), (4 / 3, 2.0)]
# The same for the fixed grids among which the cheapest is sought.
WIDTHS = [0.6, 0.7, 0.85, 1.0]
FINENESS = [0.25, 0.35, 0.5, 0.7, 1.0]


@dataclass(frozen=True)
class Finding:
    has_ended: bool
    is_positive: bool = True
    # Where the truth is known.
    error: float | None = None
    # Over that of the cheapest fixed grid that is as near the truth, and of that which is within
    # the tolerance.
    costs: tuple[float, float] | None = None


def costs(own: Trial, truth: Trial, error: float) -> tuple[float, float]:
    """Of `own`, in processor time. Each fixed grid is its last one, cut down."""
    fixed = []
    for width, fineness in product(WIDTHS, FINENESS):
        trial = own.on_fixed_grid("fixed", width, width * fineness, 3 * own.seconds + 1)
        if trial.has_ended:
            fixed.append((trial.seconds, trial.error(truth.moments())))
    least = [
        min((time for time, other in fixed if other <= bound), default=own.seconds)
        for bound in [1.1 * error, max(error, TOLERANCE)]
    ]
    return own.seconds / least[0], own.seconds / least[1]


def judge(
    own: Trial, transient: Transient, options: argparse.Namespace
) -> tuple[Finding, str]:
    """With what is to be said of it."""
    if not own.has_ended or options.no_truth:
        return Finding(own.has_ended, own.is_positive()), ""
    width, points = TRUTH[own.case["collision"]["model"] == "boltzmann"]
    truth = own.on_fixed_grid("truth", width, points, 8 * options.limit)
    if not truth.has_ended:
        return Finding(True, own.is_positive()), "the finer run did not end"
    error = own.error(truth.moments())
    ratios = costs(own, truth, error) if options.cost else None
    text = f"error {error:.1e} ({truth.seconds:.0f} s)"
    if transient.exact:
        cells, end = own.case["domain"]["cells"], own.case["time"]["end"]
        text += f"  exact {own.error([free_flight(transient.exact, cells, end)]):.1e}"
    text += "  cost {:.2f}, {:.2f}".format(*ratios) if ratios else ""
    return Finding(True, own.is_positive(), error, ratios), text


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    option = parser.add_argument
    option("seeds", nargs="+", help="numbers, or ranges such as 100-119")
    option("--no-truth", action="store_true", help="only see that they end")
    option("--cost", action="store_true", help="seek the cheapest fixed grid too")
    option("--limit", type=float, default=600, help="the seconds that a run may take")
    option("--jobs", type=int, default=os.cpu_count(), help="runs at a time")
    option("--runs", type=Path, default=ROOT / "output/transients", help="for output")
    return parser.parse_args()


def report(findings: list[Finding]) -> None:
    ended = [own for own in findings if own.has_ended]
    negative = sum(not own.is_positive for own in ended)
    print(f"{len(ended)} of {len(findings)} run to the end", end="")
    print(f", and {negative} of those write a negative density or temperature")
    if errors := [own.error for own in ended if own.error is not None]:
        print(
            f"{sum(error <= TOLERANCE for error in errors)} of the {len(errors)} with a truth are "
            f"within {TOLERANCE:.0%}; the median error is {statistics.median(errors):.1e}"
        )
    if ratios := [own.costs for own in ended if own.costs]:
        same, enough = map(statistics.median, zip(*ratios, strict=True))
        print(
            f"The median cost is {same:.2f} times that of the cheapest fixed grid that is as "
            f"accurate, and {enough:.2f} times that of one within {TOLERANCE:.0%}"
        )


def main() -> None:
    options = arguments()
    program = Solver(options.runs, options.runs, None, False).program

    def study(seed: int) -> Finding:
        transient = draw_transient(seed)
        case = transient.write(options.runs / str(seed))
        own = Trial(program, case, "output", options.limit)
        finding, text = judge(own, transient, options)
        knudsen = (
            "none" if math.isinf(transient.knudsen) else f"{transient.knudsen:.2g}"
        )
        print(
            f"{seed:5} {transient.name:7} Kn {knudsen:7} {'ended' if own.has_ended else 'FAILED':6} "
            f"{own.seconds:5.1f} s {own.count('the velocity grid '):2} changes "
            f"{own.count('warning: ')} warnings  {text}",
            flush=True,
        )
        return finding

    with ThreadPoolExecutor(options.jobs) as pool:
        report(list(pool.map(study, parse_seeds(options.seeds))))


if __name__ == "__main__":
    main()
