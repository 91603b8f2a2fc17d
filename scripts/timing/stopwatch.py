"""The measurements of one round."""

import os
import re
import shutil
import subprocess
import sys
import time
from dataclasses import dataclass

from .programs import Programs, output
from .rows import DOUBLE, NO_ESTIMATE, Bench, Quantity, Row, Run, Side, Yardstick


@dataclass(frozen=True)
class Outcome:
    costs: dict[Quantity, float]
    # The grids, the scheme and the steps, as the run printed them.
    work: list[list[str]]


class Stopwatch:
    """Rows that have a side in common share its measurement."""

    def __init__(self, programs: Programs, ours_first: bool) -> None:
        self.programs, self.ours_first = programs, ours_first
        self.runs: dict[Run, Outcome] = {}

    def pair(self, row: Row) -> tuple[float, float]:
        """Our cost and theirs, in the row's unit."""
        sides = [row.ours, row.theirs][:: 1 if self.ours_first else -1]
        costs = {side: self.cost(side, row) for side in sides}
        if isinstance(row.ours, Run) and isinstance(row.theirs, Run):
            ours, theirs = self.runs[row.ours].work, self.runs[row.theirs].work
            if ours != theirs or not all(ours):
                sys.exit(f"error: {row.name} pairs unlike work: {ours} and {theirs}")
        return costs[row.ours], costs[row.theirs]

    def cost(self, side: Side, row: Row) -> float:
        if isinstance(side, Bench):
            # Seven batches of 0.15 s, as the yardstick takes.
            return float(self.bench(side, 1050)[1])
        if isinstance(side, Yardstick):
            return self.yardstick(side) * (1e-6 if row.unit == "s" else 1)
        if side not in self.runs:
            self.runs[side] = self.run(side)
        return self.runs[side].costs[row.quantity]

    def bench(self, bench: Bench, milliseconds: int) -> list[str]:
        """The words of its line."""
        arguments = ["bench", bench.name, "--milliseconds", str(milliseconds)]
        lines = output(self.programs.present, *arguments, path=bench.path).splitlines()
        return next(words for words in map(str.split, lines) if words[0] == bench.name)

    def yardstick(self, yardstick: Yardstick) -> float:
        """Microseconds, with the angles that the program takes."""
        dims, points = yardstick.dims, str(yardstick.points)
        angles = int(self.bench(Bench("q-" + "x".join([points] * dims)), 1)[-2])
        products = angles // 2 if dims == 2 else angles
        each = output(self.programs.yardstick, str(dims), points, str(products))
        return yardstick.evaluations * float(each)

    def command(self, run: Run) -> list[str]:
        programs, settings = self.programs, list(run.settings)
        # A commit without these keys has no other precision, and no estimate.
        for setting in (DOUBLE, NO_ESTIMATE):
            if (
                run.is_earlier
                and setting in settings
                and not programs.earlier_takes(setting)
            ):
                settings.remove(setting)
        return [
            *(["mpirun", "-n", str(run.ranks)] if run.ranks > 1 else []),
            str(programs.earlier if run.is_earlier else programs.present),
            str(programs.case(run.case)),
            *("--output", str(programs.scratch / "output")),
            *("--threads", str(run.threads)),
            *(word for setting in settings for word in ("--set", setting)),
        ]

    def run(self, run: Run) -> Outcome:
        command, log = self.command(run), self.programs.scratch / "log"
        environment = os.environ | ({"KINETIC_HPC_SIMD": run.path} if run.path else {})
        with log.open("w") as file:
            start = time.perf_counter()
            child = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=file,
                stderr=file,
                env=environment,
            )
            _, status, usage = os.wait4(child.pid, 0)
            wall = time.perf_counter() - start
        child.returncode = os.waitstatus_to_exitcode(status)
        text = log.read_text(encoding="utf-8")
        if child.returncode != 0:
            sys.exit(f"error: {' '.join(command)} failed:\n{text}")
        shutil.rmtree(self.programs.scratch / "output")

        def said(pattern: str) -> list[str]:
            return re.findall(pattern, text, re.MULTILINE)

        # Each release chooses its own velocities and flux for a steady case.
        is_steady = NO_ESTIMATE in run.settings
        return Outcome(
            {
                "processor": usage.ru_utime + usage.ru_stime,
                "wall": wall,
                "loop": float(said(r"^  total +(\S+) s")[0]),
                "memory": usage.ru_maxrss * 1024 / 1e6,
            },
            [
                said(
                    r"^  grid +(.*? cells)"
                    if is_steady
                    else r"^  grid +(.*? velocities)"
                ),
                said(r"^  scheme +(steady)" if is_steady else r"^  scheme +(.*)"),
                said(r"^(?:Finished at step \d+|Converged)"),
            ],
        )
