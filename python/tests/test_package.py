import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import kinetic_hpc
import numpy as np
import pytest

GAP = {
    "units": "si",
    "domain": {"x": np.array([0, 1e-3]), "cells": np.int64(12)},
    "species": [{"name": "Ar"}],
    "collision": {"model": "shakhov"},
    "initial": {"pressure": np.float32(10), "temperature": "300 K", "velocity": None},
    "boundary": {
        "left": {"type": "wall", "temperature": 300},
        "right": {"type": "wall", "temperature": 330},
    },
    "scheme": {"method": "steady"},
    "output": {"probes": {"a gauge": (5e-4,)}},
}


def test_a_dict_gives_datasets_with_units_on_any_ranks():
    result = kinetic_hpc.run(GAP, set={"boundary.right.temperature": np.float64(360)})
    heat = result.loads["left"]["heat_flow"]
    assert 0 < heat.error < 0.05 * heat.value and heat.units == "W m-2"
    assert heat.value == result.history.left_heat_flow[-1] and result.converged
    assert 300 < result.fields.temperature.sel(x=9e-4, method="nearest") < 360
    arrays = [
        result.fields.x,
        result.history.mass_me,
        result.probes["a gauge_pressure"],
    ]
    arrays.append(result.surfaces["left"].pressure)
    assert [it.units for it in arrays] == ["m", "kg m-2", "Pa", "Pa"]
    other = kinetic_hpc.run(
        GAP, set={"boundary.right.temperature": 360}, ranks=2, output=Path("a b")
    )
    assert other.fields.equals(result.fields) and other.loads == result.loads
    assert kinetic_hpc.open("a b").history.identical(result.history)


@pytest.mark.filterwarnings("ignore::kinetic_hpc.RunWarning")
def test_a_gmsh_case_runs_from_its_file_or_with_a_path_in_a_dict():
    path = kinetic_hpc.example("cylinder", "cases")
    settings = {"steady": {"tolerance": 0.1, "estimate": np.False_}}
    result = kinetic_hpc.run(path, set=settings)
    assert result.fields.density.dims == ("cell",) and "x" in result.fields.coords
    assert result.fields.density.units == "1" and result.snapshot(0).attrs["step"] == 0
    assert result.loads["body"]["force_x"].error is None
    for mesh in (path.with_suffix(".msh"), "cases/cylinder.msh"):
        sides = {"default": {"type": "wall", "temperature": 300}}
        case = GAP | {"domain": {"mesh": mesh}, "boundary": sides, "output": {}}
        assert "1024 cells" in kinetic_hpc.check(case)


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_mistake_has_the_message_of_the_program(ranks):
    with pytest.raises(kinetic_hpc.InputError, match="cels.*cells") as caught:
        kinetic_hpc.run(GAP, set={"domain.cels": 4}, ranks=ranks)
    assert "mpirun" not in str(caught.value)
    with pytest.raises(kinetic_hpc.RunError, match="not converged") as caught:
        kinetic_hpc.run(GAP, set={"steady.iterations": 1}, ranks=ranks)
    assert not caught.value.result.converged


def test_what_is_no_case_is_refused():
    for call, cause in [
        (lambda: kinetic_hpc.run("check"), "no such file"),
        (lambda: kinetic_hpc.run(GAP | {"title": 1j}), "title is 1j"),
        (lambda: kinetic_hpc.run(GAP, ranks=0), "ranks"),
        (lambda: kinetic_hpc.sweep(GAP, over={"initial.pressure": 1}), "a list"),
        (lambda: kinetic_hpc.sweep(GAP, over={"initial.presure": [1]}), "pressure"),
        (lambda: kinetic_hpc.open("."), "no snapshot"),
        (lambda: kinetic_hpc.example("sodd"), "sod"),
    ]:
        with pytest.raises(kinetic_hpc.InputError, match=cause):
            call()


def test_a_sweep_is_a_dataset_with_an_axis_for_each_key():
    over = {
        "collision.model": ["bgk", "shakhov"],
        "initial.pressure": np.array([1, -1, 9]),
    }
    with pytest.warns(kinetic_hpc.RunWarning, match="the point fails"):
        table = kinetic_hpc.sweep(GAP, over=over)
    assert dict(table.sizes) == {"collision.model": 2, "initial.pressure": 3}
    assert (table.left_heat_flow.isnull() == (table.status == "failed")).all()
    point = table.sel({"collision.model": "shakhov", "initial.pressure": 9})
    heat = kinetic_hpc.open(point.folder.item()).loads["left"]["heat_flow"]
    assert point.left_heat_flow == pytest.approx(heat.value, rel=1e-15)
    assert point.left_heat_flow_error.units == "W m-2"
    other = kinetic_hpc.sweep(GAP, over={"initial.pressure": "1 Pa:2 Pa:2"})
    assert other["initial.pressure"].units == "Pa"


@pytest.mark.filterwarnings("ignore::kinetic_hpc.RunWarning")
@pytest.mark.parametrize("ranks", [1, 2])
def test_ctrl_c_keeps_a_checkpoint_of_a_run_that_shows_its_progress(ranks):
    kinetic_hpc.example("sod")
    script = f"""import kinetic_hpc
kinetic_hpc._process.BRIEF = 0
kinetic_hpc.run("sod.toml", set={{"time.end": 1e3, "output": {{}}}}, ranks={ranks}, progress=True)"""
    with open("log", "w") as log:
        child = subprocess.Popen(
            [sys.executable, "-c", script], stderr=log, start_new_session=True
        )
    while "step" not in Path("log").read_text() and child.poll() is None:
        time.sleep(0.02)
    os.killpg(child.pid, signal.SIGINT)
    child.wait(60)
    assert "KeyboardInterrupt: stopped, with a checkpoint" in Path("log").read_text()
    stopped = kinetic_hpc.open("output/sod").history.time.values
    settings = {"time.end": stopped[-1] + 0.01, "output": {}}
    resumed = kinetic_hpc.run(
        "sod.toml", set=settings, restart=True
    ).history.time.values
    assert (
        1 < len(stopped) < len(resumed) and (resumed[: len(stopped)] == stopped).all()
    )


def test_the_example_has_the_published_conductance():
    script = Path(__file__).parents[2] / "examples/tube_conductance.py"
    options = ["--points", "2", "--size", "0.1"]
    lines = subprocess.check_output([sys.executable, script, *options], text=True)
    *rows, picture = [line.split() for line in lines.splitlines()]
    for row, published in zip(rows, [0.680, 1.358], strict=True):
        value, error = float(row[2]), float(row[4])
        assert abs(value - 0.30957 * published) < error < 0.25 * value
    assert Path(picture[0]).stat().st_size > 10_000
