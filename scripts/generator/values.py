"""The values of a case file: drawing them, and writing them."""

import json
import math
from random import Random

ROOM = 300.0

Value = float | str | list["Value"] | dict[str, "Value"]
Table = dict[str, Value]


def spread(draw: Random, least: float, most: float) -> float:
    """Evenly in the logarithm, to three digits."""
    return float(f"{math.exp(draw.uniform(math.log(least), math.log(most))):.3g}")


def toml(value: Value) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{k} = {toml(v)}" for k, v in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(toml, value)) + "]"
    return json.dumps(value)
