"""An output folder as xarray datasets."""

import csv
import json
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import xarray as xr

from ._errors import InputError

StrPath = str | os.PathLike[str]


@dataclass(frozen=True)
class Load:
    """What leaves the gas through a boundary in unit time."""

    value: float
    #: How far off it may be, if that was estimated.
    error: float | None
    units: str | None = None
    #: The parts of the error: from the "mesh", the "velocities" and the "iteration".
    sources: dict[str, float] | None = field(default=None, repr=False)


@dataclass(frozen=True, eq=False)
class Result:
    """The end of a run. All but the earlier snapshots are in memory."""

    folder: Path
    #: By boundary and quantity, as in `loads["outlet"]["mass_flow"]`.
    loads: dict[str, dict[str, Load]] = field(repr=False)
    warnings: list[str]
    #: summary.json, which is empty while the run goes on and after it was killed.
    summary: dict[str, Any] = field(repr=False)
    #: The last snapshot, and its values on each wall.
    fields: xr.Dataset = field(repr=False)
    surfaces: dict[str, xr.Dataset] = field(repr=False)
    #: Along the axis `time`, which under the steady method counts iterations.
    history: xr.Dataset = field(repr=False)
    probes: xr.Dataset | None = field(repr=False)

    @property
    def converged(self) -> bool:
        """Whether it met its tolerance, or else reached its end."""
        return bool(self.summary.get("converged"))

    def snapshot(self, number: int) -> xr.Dataset:
        """Reads an earlier one. They count from 0, and back from -1."""
        return _dataset(_snapshots(self.folder)[number])


def _snapshots(folder: Path) -> list[Path]:
    paths = folder.glob("snapshot_" + "[0-9]" * 4 + "*.h5")
    return sorted(paths, key=lambda path: (len(path.name), path.name))


def _dataset(path: Path, group: str | None = None) -> xr.Dataset:
    data = xr.load_dataset(
        path, engine="h5netcdf", group=group, decode_timedelta=False, phony_dims="sort"
    )
    if not any("units" in it.attrs for it in data.variables.values()):
        for variable in data.variables.values():
            variable.attrs["units"] = "1"
    return data.set_coords([axis for axis in "xyz" if axis in data])


def _surfaces(path: Path) -> dict[str, xr.Dataset]:
    with h5py.File(path, locking=False) as file:
        groups = file.get("surface", {}).items()
        names = {str(group.attrs.get("boundary", name)): name for name, group in groups}
    return {wall: _dataset(path, f"surface/{name}") for wall, name in names.items()}


def _table(path: Path) -> tuple[list[str], list[str]]:
    """Its names, and its lines but for one that is still being written."""
    header, *lines, _ = path.read_bytes().decode().split("\n")
    return [name.removeprefix("'") for name in next(csv.reader([header]))], lines


def _with_units(data: xr.Dataset, units: dict[str, str]) -> xr.Dataset:
    for name in data.variables.keys() & units.keys():
        data.variables[name].attrs["units"] = units[str(name)]
    return data


def _json(path: Path) -> dict[str, Any]:
    return json.loads(path.read_bytes()) if path.is_file() else {}


def _series(path: Path, units: dict[str, str]) -> xr.Dataset:
    names, lines = _table(path)
    rows = (
        np.loadtxt(lines, delimiter=",", ndmin=2)
        if lines
        else np.empty((0, len(names)))
    )
    data = xr.Dataset({name: ("time", it) for name, it in zip(names, rows.T)})
    return _with_units(data.assign_coords(step=data.step.astype(int)), units)


def open(folder: StrPath) -> Result:
    """Reads the output folder of a run, or of one point of a sweep."""
    folder = Path(folder).absolute()
    if not (snapshots := _snapshots(folder)):
        is_sweep = (folder / "sweep.json").is_file()
        cause = "it holds a sweep: use open_sweep" if is_sweep else "it has no snapshot"
        raise InputError(f"cannot open {folder}: {cause}")
    summary, probes = _json(folder / "summary.json"), folder / "probes.csv"
    units = summary.get("units", {})
    loads = {
        name: {
            key: Load(
                it["value"], it["error"], units.get(f"{name}_{key}"), it.get("sources")
            )
            for key, it in quantities.items()
        }
        for name, quantities in summary.get("loads", {}).items()
    }
    return Result(
        folder,
        loads,
        summary.get("warnings", []),
        summary,
        _dataset(snapshots[-1]),
        _surfaces(snapshots[-1]),
        _series(folder / "history.csv", units),
        _series(probes, units) if probes.is_file() else None,
    )


def open_sweep(folder: StrPath) -> xr.Dataset:
    """Reads the table of a sweep, with an axis for each of its keys.

    A load such as `outlet_mass_flow` has `outlet_mass_flow_error` beside it. Each point
    also has its `status`, `iterations`, `warnings`, `failure`, and the `folder` that
    `open` reads.
    """
    folder = Path(folder).absolute()
    if not (folder / "sweep.csv").is_file():
        raise InputError(f"cannot open {folder}: it holds no sweep")
    axes = _json(folder / "sweep.json")["over"]
    names, lines = _table(folder / "sweep.csv")
    columns: dict[str, Any] = dict(
        list(zip(names, zip(*csv.reader(lines))))[len(axes) :]
    )
    columns["folder"] = [str(folder / name) for name in columns["folder"]]
    for name in columns.keys() - {"status", "warnings", "failure", "folder"}:
        columns[name] = [float(cell or "nan") for cell in columns[name]]
    keys, shape = [it["key"] for it in axes], [len(it["values"]) for it in axes]
    data = xr.Dataset(
        {name: (keys, np.reshape(column, shape)) for name, column in columns.items()},
        {
            it["key"]: it["numbers"] or [v.strip("\"'") for v in it["values"]]
            for it in axes
        },
    )
    units: dict[str, str] = {}
    for point in data.folder.values[data.status.values == "done"][:1]:
        units = _json(Path(point) / "point.json").get("units", {})
    units |= {f"{name}_error": unit for name, unit in units.items()}
    return _with_units(
        data, units | {it["key"]: it["unit"] for it in axes if it["unit"]}
    )
