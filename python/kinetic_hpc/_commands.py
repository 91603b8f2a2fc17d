"""The program's commands as functions."""

import os
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import xarray as xr

from ._errors import InputError, RunError, RunWarning
from ._process import Outcome, call
from ._results import Result, StrPath, open, open_sweep
from ._toml import document, to_toml

Case = StrPath | Mapping[str, Any]
Settings = Mapping[str, Any] | None


def _call(
    command: list[str],
    case: Case,
    settings: Settings,
    options: Mapping[str, Any],
    ranks: int = 1,
    progress: bool | None = False,
) -> Outcome:
    arguments = [f"--set={k}={to_toml(v, k)}" for k, v in (settings or {}).items()]
    arguments += [f"--{k}={v}" for k, v in options.items() if v is not None]
    if isinstance(case, Mapping):
        return call([*command, *arguments, "-"], document(case), ranks, progress)
    # A bare name could be taken for a command.
    path = os.path.join(os.curdir, case) if not os.path.dirname(case) else case
    return call([*command, *arguments, os.fspath(path)], "", ranks, progress)


def _warn(outcome: Outcome) -> None:
    for warning in outcome.warnings:
        warnings.warn(warning, RunWarning, stacklevel=3)


def run(
    case: Case,
    *,
    set: Settings = None,
    output: StrPath | None = None,
    ranks: int = 1,
    threads: int | None = None,
    restart: bool = False,
    progress: bool | None = None,
) -> Result:
    """Runs a case, which is the path of a file or a dict with the same tables.

    `set` changes keys such as "boundary.inlet.pressure". The `output` folder is by
    default output/<the file's stem>, or output/case. Ctrl-C leaves a checkpoint there,
    from which `restart=True` goes on. `progress` is by default shown in a terminal and
    in a notebook. Raises `InputError` or `RunError`, and warns with `RunWarning`.
    """
    command = ["--json", "--restart"] if restart else ["--json"]
    options = {"output": output, "threads": threads}
    outcome = _call(command, case, set, options, ranks, progress)
    _warn(outcome)
    if outcome.status == 0 and outcome.folder:
        return open(outcome.folder)
    error = outcome.error()
    if isinstance(error, RunError) and outcome.folder:
        error.result = _reached(outcome.folder, str(error), outcome.status == 75)
    raise error


def _reached(folder: Path, failure: str, is_stopped: bool) -> Result | None:
    """Unless the folder has only the summary of an earlier run."""
    if not (folder / "summary.json").is_file():
        return None
    result = open(folder)
    return result if is_stopped or result.summary["failure"] == failure else None


def sweep(
    case: Case,
    *,
    over: Mapping[str, Iterable[Any] | str],
    set: Settings = None,
    output: StrPath | None = None,
    ranks: int = 1,
    threads: int | None = None,
    progress: bool | None = None,
) -> xr.Dataset:
    """Runs a case at every combination of the values of the keys in `over`.

    Gives the table of `open_sweep`. A key has a list of values, or a range as the
    program writes it, such as "log:0.01:100:20". A point that fails is warned of, and
    has no loads. The same call resumes a sweep that was stopped. The other arguments
    are those of `run`.
    """
    command = ["sweep", "--json"]
    for key, values in over.items():
        if not isinstance(values, Iterable):
            raise InputError(f"{key} needs a list of values, not {values!r}")
        if not isinstance(values, str):
            values = ",".join(to_toml(value, key) for value in values)
        command.append(f"--over={key}={values}")
    options = {"output": output, "threads": threads}
    outcome = _call(command, case, set, options, ranks, progress)
    _warn(outcome)
    if outcome.status in (0, 1) and outcome.folder:
        table = open_sweep(outcome.folder)
        if (table.status != "pending").all():
            return table
    raise outcome.error()


def check(case: Case, *, set: Settings = None, ranks: int | None = None) -> str:
    """Gives the settings of a case, and the memory and the time for so many `ranks`."""
    outcome = _call(["check"], case, set, {"ranks": ranks})
    _warn(outcome)
    if outcome.status:
        raise outcome.error()
    return outcome.stdout


def example(name: str, folder: StrPath = os.curdir) -> Path:
    """Writes a bundled case into `folder`, with its mesh, and gives its path."""
    outcome = call(["example", f"--output={os.fspath(folder)}", "--", name])
    if outcome.status:
        raise outcome.error()
    return Path(outcome.stdout.splitlines()[0].removeprefix("Wrote "))
