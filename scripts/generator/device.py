"""A device from its seed: the gas, the boundaries, and the case file."""

import math
import subprocess
from dataclasses import dataclass, replace
from pathlib import Path
from random import Random

from generator.fittings import Scales, fit_ends, fit_walls
from generator.shapes import SHAPES, Shape
from generator.values import ROOM, Table, spread, toml

# Roughly, at that temperature: the mass in u, and the viscosity in Pa s.
GASES = {
    "He": (4.0, 2.0e-5),
    "Ne": (20.2, 3.2e-5),
    "Ar": (39.9, 2.3e-5),
    "N2": (28.0, 1.8e-5),
    "O2": (32.0, 2.1e-5),
}
MIXTURES = [("He", "Ar"), ("N2", "O2"), ("Ne", "Ar")]
# Beyond it a flow may have no steady state, and these meshes would not resolve one.
MOST_REYNOLDS = 100


@dataclass
class Device:
    name: str
    knudsen: float
    shape: Shape
    # The gap in metres; and in gaps, the smallest cells, with their growth.
    gap: float
    size: float
    growth: float
    is_recombined: bool
    tables: Table
    # The gas at rest, for a first guess.
    gas: Table
    # The column of the history that the device is built for.
    load: str

    @property
    def is_closed(self) -> bool:
        return self.shape.drive in ("heat", "shear", "swirl", "stages")

    @property
    def is_fed(self) -> bool:
        """Whether the case itself gives its load."""
        return '"mass_flow"' in toml(self.tables["boundary"])

    def write(self, folder: Path, fineness: int = 1, is_far: bool = False) -> Path:
        """With cells `fineness` times as fine. A far first guess keeps a closed mass."""
        folder.mkdir(parents=True, exist_ok=True)
        domain: Table = {"x": [0, self.gap], "cells": round(2 * fineness / self.size)}
        if self.shape.loops:
            drawing = folder / "device.geo"
            size = self.size / fineness
            drawing.write_text(
                self.shape.geometry(size, self.growth, self.is_recombined)
            )
            dims = "-3" if self.shape.depth else "-2"
            options = [dims, "-v", "1", "-format", "msh22"]
            subprocess.run(["gmsh", str(drawing), *options], check=True)
            domain = {"mesh": "device.msh", "scale": self.gap}
            if self.shape.is_round:
                domain["axisymmetric"] = True
        tables = {"units": "si", "domain": domain, **self.tables}
        if self.is_closed:
            tables["initial"] = self.gas
        if is_far:
            # Half as warm again, and moving.
            pressure = self.gas["pressure"]
            assert isinstance(pressure, float)
            tables["initial"] = self.gas | {
                "pressure": pressure * (1.5 if self.is_closed else 0.5),
                "temperature": 1.5 * ROOM,
                "velocity": [-0.3 * min(100.0, 1e4 * self.knudsen)],
            }
        path = folder / "case.toml"
        path.write_text("".join(f"{k} = {toml(v)}\n" for k, v in tables.items()))
        return path


def draw_device(seed: int, most_knudsen: float = 1e6) -> Device:
    draw = Random(seed)
    maker = draw.choice(SHAPES)
    shape = maker(draw)
    if "mirror" in shape.boundaries() and not shape.depth and draw.random() < 0.4:
        shape = replace(shape, is_round=True)
    # Most devices collide; one in five may be anywhere up to free flight.
    knudsen = spread(draw, 1e-5, min(most_knudsen, 1e6 if draw.random() < 0.2 else 10))
    is_mixed = draw.random() < 0.15 and not shape.depth
    names = draw.choice(MIXTURES) if is_mixed else (draw.choice(list(GASES)),)
    share = round(draw.uniform(0.1, 0.9), 2)
    shares = [share, round(1 - share, 2)] if is_mixed else [1.0]
    mass, viscosity = (
        sum(x * GASES[name][k] for name, x in zip(names, shares, strict=True))
        for k in (0, 1)
    )
    thermal, gap = math.sqrt(8314 * ROOM / mass), spread(draw, 1e-5, 0.1)
    pressure = float(f"{1.25 * viscosity * thermal / (knudsen * gap):.4g}")
    gas: Table = {"pressure": pressure, "temperature": ROOM}
    if is_mixed:
        gas["fractions"] = dict(zip(names, shares, strict=True))
    # In thermal speeds, the fastest flow that stays laminar.
    fastest = spread(draw, 0.01, 1) * MOST_REYNOLDS * knudsen / 1.25
    wall: Table = {"type": "wall", "temperature": ROOM}
    if draw.random() < 0.4:
        wall["accommodation"] = spread(draw, 0.05, 1)

    slowest = math.sqrt(8314 * ROOM / max(GASES[name][0] for name in names))
    scales = Scales(gap, gas, pressure, thermal, fastest, slowest)
    is_fitted = draw.random() < 0.5
    if is_fitted and shape.drive != "stream":
        wall |= fit_walls(draw, wall, scales, shape.drive == "pressure")

    sides: Table = {"wall": wall, "plate": wall, "mirror": "specular"}
    heating = 1 + spread(draw, 0.01, 9)
    opening = draw.choice(["reservoir", "reservoir", "inflow", "pressure"])
    if shape.drive == "pressure":
        drop = fastest * (fastest + 10 * knudsen * shape.length)
        ratio = 1 + min(drop, 1) if drop < 2 else spread(draw, 1.1, 1e8)
        low: Table = {"pressure": pressure / ratio}
        sides["inlet"] = {"type": opening, **gas}
        sides["outlet"] = {"type": "inflow" if ratio > 2 else opening, **gas, **low}
        sides |= fit_ends(draw, shape, scales) if is_fitted else {}
        load = "inlet_mass_flow"
    elif shape.drive == "stream":
        speed = min(fastest, 1.29 * spread(draw, 0.1, 3 if is_mixed else 25))
        sides["far"] = {"type": "inflow", **gas, "velocity": [speed * thermal, 0]}
        load = "wall_force_x"
    elif shape.drive == "creep":
        heating = min(heating, 3)
        slope = (heating - 1) / (shape.length * gap)
        sides["wall"] = wall | {"temperature": f"{ROOM} * (1 + {slope:.6g} * x)"}
        sides["inlet"] = {"type": opening, **gas}
        sides["outlet"] = {"type": opening, **gas, "temperature": ROOM * heating}
        load = "inlet_mass_flow"
    elif shape.drive == "stages":
        swing = (min(heating, 3) - 1) / 2
        phase = f"{2 * math.pi / (shape.length * gap)!r} * x"
        warmth = f"{ROOM} * (1 + {swing:.6g} * (1 - sin({phase})))"
        sides["wall"] = wall | {"temperature": warmth}
        sides["inlet"] = {"type": "periodic", "partner": "outlet"}
        sides["outlet"] = "periodic"
        load = "momentum_x_me"
    elif shape.drive == "heat":
        sides["driver"] = wall | {"temperature": ROOM * heating}
        load = "driver_heat_flow"
    elif shape.drive == "swirl":
        radius = max(corner[1] for corner in shape.loops[0]) * gap
        rate = min(fastest, spread(draw, 0.05, 1)) * thermal / radius
        sides["driver"] = wall | {"velocity": [0, 0, f"{rate:.6g} * y"]}
        load = "driver_torque_x"
    else:
        speed = min(fastest, spread(draw, 0.05, 2)) * thermal
        sides["driver"] = wall | {"velocity": [speed, 0] if shape.loops else [0, speed]}
        load = "driver_force_x" if shape.loops else "driver_force_y"
    if shape.loops:
        sides = {name: sides[name] for name in sorted(shape.boundaries())}
    else:
        sides = {"left": sides["driver"], "right": wall}
        load = load.replace("driver", "left")

    models = ["shakhov", "shakhov", "bgk", "es-bgk"]
    if not shape.loops and len(names) == 1 and heating < 2:
        models += ["boltzmann"] * 2 * (names[0] in ("He", "Ne", "Ar"))
    tables: Table = {
        "species": [{"name": name} for name in names],
        "collision": {"model": "shakhov" if is_mixed else draw.choice(models)},
        "scheme": {"method": "steady"},
        "boundary": sides,
    }
    size = draw.uniform(0.1, 0.16) * (1.5 if shape.depth else 1)
    wide = shape.drive in ("stream", "heat") or maker.__name__ == "slit"
    growth = draw.uniform(4, 8) if wide else draw.uniform(1, 2.5)
    is_recombined = draw.random() < 0.5
    return Device(
        "round " * shape.is_round + maker.__name__,
        knudsen,
        shape,
        gap,
        size,
        growth,
        is_recombined,
        tables,
        gas,
        load,
    )
