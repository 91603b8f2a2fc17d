"""What a vacuum engineer adds to a device: real walls, feeds and pumps."""

import math
from dataclasses import dataclass
from random import Random

from generator.shapes import Shape
from generator.values import ROOM, Table, spread


@dataclass(frozen=True)
class Scales:
    """Of a device, in SI."""

    gap: float
    gas: Table
    pressure: float
    # The root of the pressure over the density, and in that unit the fastest laminar flow.
    thermal: float
    fastest: float
    # That root for the heaviest species.
    slowest: float

    def flux(self, speed: float) -> float:
        """Of mass, at this many thermal speeds."""
        return self.pressure / self.thermal * speed


def fit_walls(draw: Random, wall: Table, scales: Scales, is_open: bool) -> Table:
    """The keys that change."""
    keys: Table = {}
    if "accommodation" not in wall and draw.random() < 0.4:
        keys["normal_accommodation"] = round(draw.uniform(0.1, 1), 2)
        keys["tangential_accommodation"] = round(draw.uniform(0.3, 1), 2)
    if not is_open or "fractions" in scales.gas:
        return keys
    # Each moves the gas more slowly than its device does.
    speed = min(scales.fastest, 1) * spread(draw, 1e-3, 0.1)
    match draw.choice(["sticking", "outgassing", "vapour", "", ""]):
        case "sticking":
            keys["sticking"] = float(f"{2.5 * speed:.3g}")
        case "outgassing":
            keys["outgassing"] = float(f"{scales.flux(speed):.3g}")
        case "vapour":
            keys["vapour_pressure"] = scales.pressure * (1 + speed)
    return keys


def fit_ends(draw: Random, shape: Shape, scales: Scales) -> Table:
    """A feed for the inlet, a pump for the outlet, both or neither."""
    ends: Table = {}
    inlet, outlet = (shape.area(name, scales.gap) for name in ("inlet", "outlet"))
    throat = min(inlet, outlet, shape.section(scales.gap))
    # A slow flow through the narrowest part, which leaves the pressure of about that size.
    speed = min(scales.fastest, 0.4 / (1 + shape.length) * spread(draw, 0.01, 1))
    if draw.random() < 0.6:
        flow = float(f"{scales.flux(speed) * throat:.3g}")
        gas = {key: own for key, own in scales.gas.items() if key != "pressure"}
        ends["inlet"] = {"type": "mass_flow", "mass_flow": flow, **gas}
    if draw.random() < 0.5:
        most = outlet * scales.slowest / math.sqrt(2 * math.pi)
        pumped = float(f"{min(speed * scales.thermal * throat, 0.9 * most):.3g}")
        ends["outlet"] = {"type": "pump", "speed": pumped, "temperature": ROOM}
    return ends
