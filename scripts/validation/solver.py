"""Running the program, and reading what it writes."""

import hashlib
import json
import os
import shlex
import subprocess
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import h5py
import numpy as np
import tomllib
from numpy.typing import ArrayLike, NDArray

ROOT = Path(__file__).resolve().parents[2]
Array = NDArray[np.float64]
Fields = dict[str, Array]


def digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()[:8]


@dataclass(frozen=True)
class Run:
    """An output folder."""

    folder: Path

    def snapshot(self, number: int = -1) -> Fields:
        """Its datasets, and its time."""
        with h5py.File(sorted(self.folder.glob("snapshot_*.h5"))[number]) as file:
            fields = {
                name: own[()]
                for name, own in file.items()
                if isinstance(own, h5py.Dataset)
            }
            return fields | {"time": file.attrs["time"]}

    def surface(self, wall: str, name: str) -> Array:
        """On the faces of a wall, in the last snapshot."""
        with h5py.File(max(self.folder.glob("snapshot_*.h5"))) as file:
            return np.asarray(file[f"surface/{wall}/{name}"])

    @property
    def iterations(self) -> int:
        return int(self.last("step"))

    def last(self, column: str, table: str = "history.csv") -> float:
        rows = np.genfromtxt(self.folder / table, delimiter=",", names=True)
        return float(rows[column][-1])

    def probed(self, column: str) -> float:
        return self.last(column, "probes.csv")

    def setting(self, key: str) -> float:
        """A number of the case as it was run, such as boundary.left.velocity.1."""
        value = tomllib.loads((self.folder / "case.toml").read_text(encoding="utf-8"))
        *tables, name = [int(k) if k.isdigit() else k for k in key.split(".")]
        for table in tables:
            value = value[table]  # type: ignore[index]
        return float(value[name])  # type: ignore[index]

    def steady(self) -> "Run":
        """Itself, once its marching is known to have stopped before its end."""
        if self.last("time") >= self.setting("time.end"):
            sys.exit(f"{self.folder} did not reach a steady state")
        return self


def difference(run: Run, steady: Run) -> float:
    """The greatest of any load, over the largest of its kind in the `steady` run.

    A kind that is nil there, within the error of the iteration, is left out.
    """
    ours, other = (
        json.loads((it.folder / "summary.json").read_text()) for it in (run, steady)
    )
    kinds = {"mass_flow": "mass_flow", "heat_flow": "heat_flow"}
    shares = (
        abs(ours["loads"][name][key]["value"] - loads[key]["value"]) / scale
        for name, loads in other["loads"].items()
        for key, kind in (kinds | {"force_x": "force", "force_y": "force"}).items()
        if (scale := other["scales"][kind])
    )
    return float(max(shares, default=0))


@dataclass(frozen=True)
class Solver:
    runs: Path
    figures: Path
    published: Path | None
    reuse: bool
    # The runs made so far, which studies may share.
    fresh: set[str] = field(default_factory=set)

    @cached_property
    def program(self) -> str:
        if program := os.environ.get("KINETIC_HPC"):
            return program
        subprocess.run(["cargo", "build", "--release"], cwd=ROOT, check=True)
        target = ROOT / os.environ.get("CARGO_TARGET_DIR", "target")
        return str(target / "release/kinetic-hpc")

    def run(self, name: str, case: str, *settings: str) -> Run:
        """Run a bundled case, with a --set for each of the settings."""
        path, folder = ROOT / f"cases/{case}.toml", self.runs / name
        tables = tomllib.loads(path.read_text("utf-8"))
        mesh = tables["domain"].get("mesh")
        bundled = digest(path.with_name(mesh)) if mesh else None
        request = json.dumps([tables, bundled, settings])
        stamp = folder / "finished.json"
        may_reuse = self.reuse or name in self.fresh
        if not (may_reuse and stamp.is_file() and stamp.read_text() == request):
            print(f"running {name}", flush=True)
            stamp.unlink(missing_ok=True)
            command = [*shlex.split(os.environ.get("LAUNCHER", "")), self.program]
            command += [str(path), "--output", str(folder), "--quiet"]
            command += [word for setting in settings for word in ("--set", setting)]
            subprocess.run(command, check=True)
            # Nothing restarts these runs, and their checkpoints would take gigabytes.
            (folder / "checkpoint.h5").unlink()
            stamp.write_text(request)
            self.fresh.add(name)
        return Run(folder)

    def mesh(self, name: str, geometry: str, **numbers: float) -> str:
        """Mesh a geometry of the checkout, and return the setting that uses it."""
        path = self.runs.resolve() / f"{name}.msh"
        path.parent.mkdir(parents=True, exist_ok=True)
        command = ["gmsh", str(ROOT / geometry), "-3", "-v", "2", "-o", str(path)]
        for key, value in numbers.items():
            command += ["-setnumber", key, str(value)]
        subprocess.run(command, check=True)
        # For --reuse, which compares settings, another mesh must have another name.
        path = path.replace(path.with_stem(f"{name}_{digest(path)}"))
        return f"domain={{mesh={json.dumps(str(path))}}}"

    def draw(self, picture: str, command: str, *arguments: str) -> None:
        """Call `plot` or `chart`."""
        self.figures.mkdir(exist_ok=True)
        output = ["--output", str(self.figures / f"validation_{picture}")]
        subprocess.run([self.program, command, *arguments, *output], check=True)

    def chart(
        self, picture: str, curves: Mapping[str, Mapping[str, ArrayLike]], options: str
    ) -> None:
        """Draw curves, given by their label and their columns."""
        arguments = shlex.split(options)
        for number, (label, columns) in enumerate(curves.items()):
            path = self.runs / f"{Path(picture).stem}_{number}.csv"
            values = np.column_stack(list(columns.values()))
            header = ",".join(columns)
            np.savetxt(path, values, delimiter=",", header=header, comments="")
            arguments += ["--label", label, str(path)]
        self.draw(picture, "chart", *arguments)
