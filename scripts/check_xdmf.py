#!/usr/bin/env python3
"""Checks that VTK and xarray read the output of each kind of mesh correctly.

    pip install vtk xarray netCDF4 h5netcdf h5py
    scripts/check_xdmf.py [target/release/kinetic-hpc]

It needs `gmsh`, runs a few steps of tiny cases in a temporary folder, and exits
with status 1 if any check fails. At every time, each cell and wall face that VTK
builds must have the snapshot's size, hold the snapshot's centre, and carry the
snapshot's values.
"""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import vtk
import xarray
from vtk.util.numpy_support import vtk_to_numpy

ROOT = Path(__file__).resolve().parent.parent
SIDES = ["left", "right", "bottom", "top", "back", "front"]
TIMES = [0.0, 0.002, 0.004]
# A prism is written as a hexahedron.
SOLIDS = {vtk.VTK_TETRA, vtk.VTK_PYRAMID, vtk.VTK_HEXAHEDRON}
# VTK's reader may hold points in single precision.
TOLERANCE = 1e-5


@dataclass
class Case:
    name: str
    dims: int
    domain: str
    shapes: set[int]


CASES = [
    Case("mixed 2D", 2, 'mesh = "square.msh"', {vtk.VTK_TRIANGLE, vtk.VTK_QUAD}),
    Case("mixed 3D", 3, 'mesh = "cube.msh"', SOLIDS),
    Case(
        "stretched 2D box",
        2,
        'x = [0, 2], y = [-1, 0], cells = [5, 3], spacing = ["1 + x", "2 + y"]',
        {vtk.VTK_QUAD},
    ),
    Case(
        "3D box",
        3,
        "x = [0, 2], y = [-1, 0], z = [1, 4], cells = [5, 3, 4]",
        {vtk.VTK_HEXAHEDRON},
    ),
]


class Mismatch(Exception):
    pass


def require(holds: object, fault: str) -> None:
    if not holds:
        raise Mismatch(fault)


def make_meshes(home: Path) -> None:
    """Their group `top` gets a name that XML and HDF5 have to escape."""
    for dims, name in [(2, "square"), (3, "cube")]:
        geo, mesh = ROOT / f"tests/data/geo/{name}.geo", home / f"{name}.msh"
        options = [f"-{dims}", "-setnumber", "kind", "2", "-o", str(mesh)]
        subprocess.run(["gmsh", str(geo), *options], check=True, capture_output=True)
        mesh.write_text(mesh.read_text().replace('"top"', '"Lid & <rim>: a/b"'))


def run(program: Path, home: Path, case: Case, wall_count: int) -> Path:
    sides = SIDES[: 2 * case.dims]
    if "mesh" in case.domain:
        sides[3] = "Lid & <rim>: a/b"
    kinds = ["specular"] * (len(sides) - wall_count) + ["wall"] * wall_count
    height = " + z/7" if case.dims == 3 else ""
    text = f"""
        domain = {{ {case.domain} }}
        velocity = {{ dims = {case.dims}, points = 10, max = 5.5 }}
        collision = {{ model = "bgk", knudsen = 1 }}
        initial = {{ density = "2 + x/3 + y/5{height}", temperature = 1 }}
        scheme = {{ method = "penalized" }}
        time = {{ end = {TIMES[-1]} }}
        output = {{ every = {TIMES[1]} }}
        [boundary]
    """ + "".join(f'"{side}" = "{kind}"\n' for side, kind in zip(sides, kinds))
    (home / "input.toml").write_text(text)
    folder = home / f"{case.name} {wall_count}"
    command = [str(program), "input.toml", "--threads", "1", "--output", str(folder)]
    done = subprocess.run(command, cwd=home, capture_output=True, check=False)
    require(done.returncode == 0, done.stderr.decode())
    return folder


def leaves(data: Any) -> Iterator[Any]:
    if data.IsA("vtkMultiBlockDataSet"):
        for block in range(data.GetNumberOfBlocks()):
            yield from leaves(data.GetBlock(block))
    else:
        yield data


def read(path: Path, time: float) -> list[Any]:
    reader = vtk.vtkXdmfReader()
    reader.SetFileName(str(path))
    reader.UpdateInformation()
    key = vtk.vtkStreamingDemandDrivenPipeline.TIME_STEPS()
    times = reader.GetOutputInformation(0).Get(key)
    require(list(times or []) == TIMES, f"{path.name} has the times {times}")
    reader.UpdateTimeStep(time)
    return list(leaves(reader.GetOutputDataObject(0)))


def compare(grid: Any, group: Any, size: str, dims: int) -> None:
    """A grid of elements of `dims` dimensions against a group of a snapshot."""
    sizes = group[size][...]
    require(grid.GetNumberOfCells() == sizes.size, f"the count of {group.name}")
    measure = vtk.vtkCellSizeFilter()
    measure.SetInputData(grid)
    measure.Update()
    name = ["Length", "Area", "Volume"][dims - 1]
    measured = vtk_to_numpy(measure.GetOutput().GetCellData().GetArray(name))
    wrong = np.flatnonzero(abs(measured / sizes.ravel() - 1) > TOLERANCE)
    if wrong.size:
        cell = int(wrong[0])
        shape = grid.GetCell(cell).GetClassName()
        raise Mismatch(f"a {shape} measures {measured[cell]}, not {sizes.flat[cell]}")

    axes = [group[axis][...] for axis in "xyz" if axis in group]
    if sizes.ndim > 1:
        axes = list(np.meshgrid(*axes, indexing="ij"))
    for cell, centre in enumerate(zip(*(axis.ravel() for axis in axes))):
        gap, part = vtk.reference(0.0), vtk.reference(0)
        inside = grid.GetCell(cell).EvaluatePosition(
            [*centre, 0.0][:3], [0.0] * 3, part, [0.0] * 3, gap, [0.0] * 8
        )
        require(inside == 1 and gap < TOLERANCE**2, f"{centre} is not in its cell")

    for name in set(group) - {"x", "y", "z", "cell", "face", "area", "surface"}:
        values = grid.GetCellData().GetArray(name)
        require(values, f"{name} of {group.name} is missing")
        same = np.array_equal(vtk_to_numpy(values), group[name][...].ravel())
        require(same, f"{name} of {group.name} differs")


def check_vtk(folder: Path, case: Case, wall_count: int) -> None:
    for number, time in enumerate(TIMES):
        with h5py.File(folder / f"snapshot_{number:04}.h5") as snapshot:
            (grid,) = read(folder / "solution.xdmf", time)
            shapes = {grid.GetCellType(cell) for cell in range(grid.GetNumberOfCells())}
            require(shapes == case.shapes, f"the cells have the types {shapes}")
            compare(grid, snapshot, "volume", case.dims)

            grids, walls = read(folder / "surface.xdmf", time), snapshot["surface"]
            require(len(grids) == len(walls) == wall_count, "the count of walls")
            for wall in walls.values():
                centre = [wall[axis][...].mean() for axis in "xyz"[: case.dims]]
                gaps = [
                    abs(np.subtract(g.GetCenter()[: case.dims], centre)) for g in grids
                ]
                nearest = grids[int(np.argmin(np.sum(gaps, axis=1)))]
                compare(nearest, wall, "area", case.dims - 1)


def check_xarray(folder: Path, case: Case) -> None:
    path = folder / "snapshot_0000.h5"
    axes = ("cell",) if "mesh" in case.domain else tuple("xyz"[: case.dims])
    for engine in ["netcdf4", "h5netcdf"]:
        with xarray.open_dataset(path, engine=engine) as data:
            require(data.density.dims == axes, f"{engine} finds {data.density.dims}")
            exact = 2 + data.x / 3 + data.y / 5 + (data.z / 7 if case.dims == 3 else 0)
            require(abs(data.density - exact).max() < 1e-4, f"{engine}: the density")
        with h5py.File(path) as snapshot:
            walls = {
                wall.name: wall["pressure"][...]
                for wall in snapshot["surface"].values()
            }
        for group, pressure in walls.items():
            with xarray.open_dataset(path, engine=engine, group=group) as data:
                require(
                    data.pressure.dims == ("face",), f"{engine}: the axis of {group}"
                )
                require(np.array_equal(data.pressure, pressure), f"{engine}: {group}")


def main() -> int:
    given = sys.argv[1] if len(sys.argv) > 1 else ROOT / "target/release/kinetic-hpc"
    status = 0
    with tempfile.TemporaryDirectory() as home:
        make_meshes(Path(home))
        for case in CASES:
            for wall_count in [1, 4]:
                try:
                    folder = run(Path(given).resolve(), Path(home), case, wall_count)
                    check_xarray(folder, case)
                    check_vtk(folder, case, wall_count)
                    verdict = "right"
                except Mismatch as fault:
                    verdict, status = f"WRONG: {fault}", 1
                print(f"{case.name}, {wall_count} of its sides walls: {verdict}")
    return status


if __name__ == "__main__":
    sys.exit(main())
