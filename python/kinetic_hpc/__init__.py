"""Runs kinetic-hpc, and reads what it writes as xarray datasets.

    result = kinetic_hpc.run("case.toml", set={"boundary.inlet.pressure": 10}, ranks=2)
    result.loads["outlet"]["mass_flow"].value, result.fields, result.history

The keys of a case are those of the program, which checks them.
"""

from ._commands import check, example, run, sweep
from ._errors import Error, InputError, RunError, RunWarning
from ._results import Load, Result, open, open_sweep

__all__ = [
    "Error",
    "InputError",
    "Load",
    "Result",
    "RunError",
    "RunWarning",
    "check",
    "example",
    "open",
    "open_sweep",
    "run",
    "sweep",
]
