"""A plane device, turned as a whole in its plane."""

import math
import re
from dataclasses import replace
from pathlib import Path

from generator.device import Device
from generator.values import Value

Loads = dict[str, float]


def can_turn(device: Device) -> bool:
    shape = device.shape
    return bool(shape.loops) and not shape.depth and not shape.is_round


def turned(x: float, y: float, angle: float) -> list[float]:
    cos, sin = math.cos(angle), math.sin(angle)
    return [cos * x - sin * y, sin * x + cos * y]


def turned_keys(value: Value, angle: float) -> Value:
    """With its velocities and its formulas in x turned."""
    match value:
        case dict():
            return {key: turned_keys(own, angle) for key, own in value.items()}
        case [float(x), 0]:
            return [*turned(x, 0, angle)]
        case str():
            along = f"({math.cos(angle)} * x + {math.sin(angle)} * y)"
            return re.sub(r"\bx\b", along, value)
    return value


def write_turned(device: Device, folder: Path, angle: float) -> Path:
    """On the same cells."""
    tables = {key: turned_keys(own, angle) for key, own in device.tables.items()}
    case, mesh = replace(device, tables=tables).write(folder), folder / "device.msh"
    lines = mesh.read_text().splitlines()
    for row in range(lines.index("$Nodes") + 2, lines.index("$EndNodes")):
        number, x, y, _ = lines[row].split()
        across, up = turned(float(x), float(y), angle)
        lines[row] = f"{number} {across} {up} 0"
    mesh.write_text("\n".join([*lines, ""]))
    return case


def largest_change(plain: Loads, other: Loads, angle: float) -> float:
    """Of any load, over the largest of its kind."""
    names = [key[: -len("_force_x")] for key in plain if key.endswith("_force_x")]
    other = dict(other)
    for x, y in ((f"{name}_force_x", f"{name}_force_y") for name in names):
        other[x], other[y] = turned(other[x], other[y], -angle)
    changes = [0.0]
    # Through a lone opening or wall nothing flows: the history has the error left.
    kinds = [["force_x", "force_y"]]
    if sum(plain[f"{name}_mass_flow"] != 0 for name in names) > 1:
        kinds.append(["mass_flow"])
    if len(set(names) - {"mirror"}) > 1:
        kinds.append(["heat_flow"])
    for kind in kinds:
        keys = [f"{name}_{part}" for name in names for part in kind]
        if largest := max(abs(plain[key]) for key in keys):
            changes += [abs(other[key] - plain[key]) / largest for key in keys]
    return max(changes)
