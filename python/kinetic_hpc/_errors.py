"""What can go wrong, in the words of the program."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._results import Result


class Error(Exception):
    """The base of this package's exceptions."""


class InputError(Error, ValueError):
    """The case or an argument is wrong, and nothing was run."""


class RunError(Error, RuntimeError):
    """A run broke down, did not converge, or was stopped before its end."""

    #: What it had reached, if it could write that in good order.
    result: Result | None = None


class RunWarning(UserWarning):
    """Why a result may not be right."""
