#!/usr/bin/env python3
"""Time a sweep against its points as separate runs, and compare their loads.

KINETIC_HPC names the program; without it, this checkout is built.
"""

import argparse
import csv
import json
import os
import subprocess
import tempfile
from pathlib import Path

from validation.solver import Run, Solver, difference


def seconds(*command: object) -> float:
    """Of the processor, on one thread."""
    words = [*map(str, command), "--threads=1", "--quiet"]
    before = os.times()
    subprocess.run(words, check=True, stderr=subprocess.DEVNULL)
    return sum(os.times()[2:4]) - sum(before[2:4])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case")
    parser.add_argument("over", metavar="KEY=VALUES")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    options = parser.parse_args()
    key, settings = options.over.split("=")[0], [f"--set={it}" for it in options.set]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        program = Solver(folder, folder, None, False).program
        over = f"--over={options.over}"
        swept = seconds(
            program, "sweep", options.case, over, *settings, f"--output={folder}"
        )
        values = json.loads((folder / "sweep.json").read_text())["over"][0]["values"]
        rows = csv.DictReader((folder / "sweep.csv").read_text().splitlines())
        alone, pairs = 0.0, []
        for value, row in zip(values, rows, strict=True):
            paths = [folder / row["folder"], folder / row["folder"] / "alone"]
            own = [*settings, f"--set={key}={value}", f"--output={paths[1]}"]
            alone += seconds(program, options.case, *own)
            pairs.append([Run(it) for it in paths])
            (paths[1] / "checkpoint.h5").unlink()
    counts = [sum(pair[side].iterations for pair in pairs) for side in (0, 1)]
    print(
        f"{swept:.1f} s of {alone:.1f} s: {swept / alone:.0%}. "
        f"{counts[0]} iterations of {counts[1]}. "
        f"The loads differ by {max(difference(*pair) for pair in pairs):.1e} at most."
    )


if __name__ == "__main__":
    main()
