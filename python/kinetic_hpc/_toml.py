"""Python's values as TOML."""

import json
import os
import re
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np

from ._errors import InputError


def _text(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _entries(table: Mapping[Any, Any], path: str) -> list[str]:
    """A key whose value is None is left out."""
    return [
        f"{key if re.fullmatch('[A-Za-z0-9_-]+', str(key)) else _text(str(key))} = "
        + to_toml(value, f"{path}.{key}".lstrip("."))
        for key, value in table.items()
        if value is not None
    ]


def to_toml(value: Any, path: str) -> str:
    """On one line. `path` is its key, for a message."""
    if hasattr(value, "__array__"):
        value = np.asarray(value).tolist()
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Integral):
        return str(int(value))
    if isinstance(value, Real):
        return repr(float(value))
    if isinstance(value, str):
        return _text(value)
    if isinstance(value, os.PathLike):
        return _text(os.path.abspath(os.fsdecode(value)))
    if isinstance(value, Mapping):
        return "{ " + ", ".join(_entries(value, path)) + " }"
    if isinstance(value, Iterable) and not isinstance(value, (bytes, set, frozenset)):
        return "[" + ", ".join(to_toml(item, path) for item in value) + "]"
    raise InputError(
        f"{path} is {value!r}: give a number, a text, a path, a list or a dict"
    )


def document(case: Mapping[str, Any]) -> str:
    """With a line for each key of a table, so that a message can point at one."""
    tables = {key: it for key, it in case.items() if isinstance(it, Mapping)}
    lines = _entries({key: case[key] for key in case if key not in tables}, "")
    for name, table in tables.items():
        lines += [f"[{_text(name)}]", *_entries(table, name)]
    return "\n".join(lines) + "\n"
