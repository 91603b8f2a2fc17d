"""One run of a transient."""

import math
import os
import shutil
import subprocess
from pathlib import Path
from typing import Any

import h5py
import tomllib

from generator.moments import Moments, least_value, read_moments
from generator.values import toml

BOLTZMANN = 1.380649e-23


class Trial:
    """It runs on one thread, beside its case, for at most `limit` seconds."""

    def __init__(
        self, program: str, case: Path, name: str, limit: float, *settings: str
    ) -> None:
        self.program, self.path, self.folder = program, case, case.parent / name
        self.log = case.parent / f"{name}.log"
        shutil.rmtree(self.folder, ignore_errors=True)
        command = ["timeout", "--signal=KILL", str(limit), program, str(case)]
        command += ["--output", str(self.folder), "--threads", "1"]
        command += [word for setting in settings for word in ("--set", setting)]
        with self.log.open("w") as log:
            child = subprocess.Popen(command, stdout=log, stderr=log)
            _, child.returncode, usage = os.wait4(child.pid, 0)
        self.has_ended = child.returncode == 0
        self.seconds = usage.ru_utime + usage.ru_stime
        for checkpoint in self.folder.glob("checkpoint*"):
            checkpoint.unlink()
        saved = self.folder / "case.toml"
        self.case: dict[str, Any] = (
            tomllib.loads(saved.read_text()) if saved.is_file() else {}
        )
        self.species = self.case.get("species", [{}])
        self.snapshots = sorted(self.folder.glob("snapshot_*.h5"))

    def count(self, text: str) -> int:
        """Of the lines that it printed with this text."""
        return sum(text in line for line in self.log.read_text().splitlines())

    def is_positive(self) -> bool:
        return all(least_value(snapshot) >= 0 for snapshot in self.snapshots)

    def moments(self) -> list[Moments]:
        """Of each species, at the end."""
        is_mixture = len(self.species) > 1
        suffixes = [f"_{own['name']}" if is_mixture else "" for own in self.species]
        return [read_moments(self.snapshots[-1], suffix) for suffix in suffixes]

    def error(self, truth: list[Moments]) -> float:
        """Of the worst species."""
        unit = BOLTZMANN if self.case.get("units") == "si" else 1
        thermals = [math.sqrt(unit / own.get("mass", 1)) for own in self.species]
        return max(map(Moments.error, self.moments(), truth, thermals))

    def setting(self, key: str, number: int) -> list[Any]:
        """A key of `[velocity]` for one species, axis by axis."""
        value = self.case["velocity"].get(key, False)
        if isinstance(value, dict):
            value = value[self.species[number]["name"]]
        dims = self.case["velocity"]["dims"]
        return value if isinstance(value, list) else [value] * dims

    def last_grid(self, number: int) -> list[list[float]]:
        """The points and the half-widths of one species."""
        with h5py.File(self.snapshots[-1]) as file:
            if "velocity_grids" in file.attrs:
                grid = file.attrs["velocity_grids"][number]
                return list(grid[:, : self.case["velocity"]["dims"]].tolist())
        return [self.setting(key, number) for key in ["points", "max"]]

    def on_fixed_grid(
        self, name: str, width: float, points: float, limit: float
    ) -> "Trial":
        """The same run on its last grid, with that many times the width and the points."""
        keys: dict[str, list[Any]] = {"points": [], "max": [], "graded": []}
        for number in range(len(self.species)):
            counts, widths = self.last_grid(number)
            keys["points"].append([max(2 * round(points * n / 2), 4) for n in counts])
            keys["max"].append([width * own for own in widths])
            keys["graded"].append(self.setting("graded", number))
        settings = [f"scheme.method={self.case['scheme']['method']}"]
        for key, values in keys.items():
            names = [own.get("name") for own in self.species]
            value = dict(zip(names, values, strict=True)) if values[1:] else values[0]
            settings.append(f"velocity.{key}={toml(value)}")
        return Trial(self.program, self.path, name, limit, *settings)
