"""A transient from its seed, in a few lines with no velocity grid and no step."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from random import Random

from generator.device import GASES
from generator.values import ROOM, Table, Value, spread, toml

GAS_CONSTANT = 8314.46
MIXTURES = [("He", "Ar"), ("He", "N2"), ("N2", "O2"), ("Ar", "He"), ("Ne", "Ar")]


@dataclass(frozen=True)
class Riemann:
    """Two Maxwellians that meet at x = 0.5. Each is a density, a velocity and a temperature."""

    left: tuple[float, float, float]
    right: tuple[float, float, float]


@dataclass
class Transient:
    name: str
    # Infinite without collisions.
    knudsen: float
    tables: Table
    # Where free flight gives the exact solution.
    exact: Riemann | None = None

    def write(self, folder: Path) -> Path:
        folder.mkdir(parents=True, exist_ok=True)
        lines = [f"{key} = {toml(value)}\n" for key, value in self.tables.items()]
        (folder / "case.toml").write_text("".join(lines))
        return folder / "case.toml"


def rounded(value: float) -> float:
    return float(f"{value:.3g}")


def collisions(draw: Random, knudsen: float, spectral: float = 0.12) -> Table:
    """The tables of a gas without units. The Boltzmann operator has this share, and is in 2V."""
    if math.isinf(knudsen):
        return {"collision": {"model": "none"}}
    if draw.random() < spectral:
        collision: Table = {"model": "boltzmann", "knudsen": knudsen}
        return {"velocity": {"dims": 2}, "collision": collision}
    model = draw.choice(["bgk", "shakhov", "es-bgk"])
    omega = draw.choice([0.5, 0.81, 1])
    return {"collision": {"model": model, "knudsen": knudsen, "omega": omega}}


def rarefaction(draw: Random) -> float:
    return math.inf if draw.random() < 0.15 else spread(draw, 1e-6, 10)


def step(left: float, right: float) -> str:
    return f"if(x < 0.5, {left:g}, {right:g})"


def line(draw: Random, tables: Table) -> Table:
    """Under the Boltzmann operator, which is costly, it has few cells."""
    cells = draw.choice([50, 80, 100])
    return {"x": [0, 1], "cells": 32 if "velocity" in tables else cells}


def riemann(draw: Random) -> Transient:
    knudsen, ratio = rarefaction(draw), spread(draw, 2, 1e6)
    tables = collisions(draw, knudsen, 0.25 * (ratio < 100))
    temperature = spread(draw, 0.3, 3)
    speed = rounded(draw.choice([0, 0, 1]) * draw.uniform(-2, 2))
    density = rounded(1 / (ratio * temperature))
    tables["domain"] = line(draw, tables)
    tables["initial"] = {
        "density": step(1, density),
        "velocity": [step(speed, 0)],
        "temperature": step(1, temperature),
    }
    tables["boundary"] = {"left": "outflow", "right": "outflow"}
    tables["time"] = {"end": rounded(draw.uniform(0.04, 0.08))}
    exact = Riemann((1, speed, 1), (density, 0, temperature))
    return Transient("riemann", knudsen, tables, exact if math.isinf(knudsen) else None)


def shock_tube(draw: Random) -> Transient:
    """One real gas drives another, or its own kind."""
    driver, driven = draw.choice([*MIXTURES, ("N2", "N2"), ("Ar", "Ar")])
    knudsen, ratio = spread(draw, 1e-6, 1), spread(draw, 2, 1e6)
    mass, viscosity = GASES[driver]
    thermal = math.sqrt(GAS_CONSTANT * ROOM / mass)
    high = rounded(viscosity * thermal / knudsen)
    initial: Table = {"pressure": step(high, high / ratio), "temperature": ROOM}
    if driver != driven:
        initial["fractions"] = {driver: "x < 0.5", driven: "x >= 0.5"}
    fastest = max(thermal, math.sqrt(GAS_CONSTANT * ROOM / GASES[driven][0]))
    side = draw.choice(["specular", "outflow"])
    tables: Table = {
        "units": "si",
        "domain": line(draw, {}),
        "species": [{"name": name} for name in dict.fromkeys([driver, driven])],
        "collision": {"model": draw.choice(["bgk", "shakhov", "es-bgk"])},
        "initial": initial,
        "boundary": {"left": side, "right": side},
        "time": {"end": rounded(draw.uniform(0.05, 0.2) / fastest)},
    }
    return Transient("tube", knudsen, tables)


def expansion(draw: Random) -> Transient:
    knudsen, speed = rarefaction(draw), rounded(draw.choice([0, 0, 1]) * draw.random())
    tables = collisions(draw, knudsen, 0.3 * (knudsen > 0.01))
    tables["domain"] = line(draw, tables)
    tables["initial"] = {"density": step(1, 0), "velocity": [speed], "temperature": 1}
    left = "outflow" if speed else "specular"
    tables["boundary"] = {"left": left, "right": "vacuum"}
    tables["time"] = {"end": rounded(draw.uniform(0.05, 0.08 if speed else 0.4))}
    is_exact = math.isinf(knudsen) and speed > 0
    exact = Riemann((1, speed, 1), (0, 0, 1)) if is_exact else None
    return Transient("vacuum", knudsen, tables, exact)


def sudden_wall(draw: Random) -> Transient:
    """A wall that starts to slide, is heated or cooled, or stops a stream."""
    knudsen, kind = rarefaction(draw), draw.choice(["slides", "heats", "stops"])
    tables = collisions(draw, knudsen, 0.06)
    wall: Table = {"type": "wall"}
    gas: Table = {"density": 1, "temperature": 1}
    far: Value = "specular"
    if kind == "slides":
        wall["velocity"] = [0, spread(draw, 0.1, 8)]
    elif kind == "heats":
        wall["temperature"] = spread(draw, 0.1, 10)
    else:
        gas["velocity"] = [-spread(draw, 0.3, 8)]
        far = gas | {"type": "inflow"}
    tables["domain"] = {"x": [0, 1], "cells": draw.choice([32, 50])}
    tables["initial"] = gas
    tables["boundary"] = {"left": wall, "right": far}
    tables["time"] = {"end": rounded(draw.uniform(0.1, 0.3))}
    return Transient("wall", knudsen, tables)


def beams(draw: Random) -> Transient:
    """Two streams that run through each other."""
    knudsen, speed = rarefaction(draw), spread(draw, 1, 8)
    tables = collisions(draw, knudsen, 0.3 * (speed < 3))
    share = spread(draw, 1e-3, 1)
    tables["domain"] = {"x": [0, 1], "cells": draw.choice([32, 50])}
    tables["initial"] = [
        {"density": "1 + 0.5*sin(2*pi*x)", "temperature": 1},
        {
            "density": f"{share}*exp(-50*(x - 0.5)^2)",
            "velocity": [speed],
            "temperature": spread(draw, 0.1, 2),
        },
    ]
    tables["time"] = {"end": rounded(draw.uniform(0.1, 0.4))}
    return Transient("beams", knudsen, tables)


def plasma(
    draw: Random, name: str, number: float, end: float, initial: Value
) -> Transient:
    """One period of a wave of this `number`."""
    knudsen = math.inf if draw.random() < 0.7 else spread(draw, 10, 1e4)
    collision: Table = {"model": "bgk", "knudsen": knudsen}
    tables: Table = {
        "domain": {"x": [0, f"2*pi/{number}"], "cells": draw.choice([32, 48])},
        "velocity": {"dims": 1},
        "collision": {"model": "none"} if math.isinf(knudsen) else collision,
        "field": {"mean_current": "remove"},
        "initial": initial,
        "time": {"end": rounded(end)},
    }
    return Transient(name, knudsen, tables)


def cold_wave(draw: Random) -> Transient:
    number, size = spread(draw, 0.3, 1), spread(draw, 0.01, 0.3)
    density = f"1 + {size}*cos({number}*x)"
    initial: Table = {"density": density, "temperature": spread(draw, 1e-4, 1e-1)}
    return plasma(draw, "cold", number, draw.uniform(5, 15), initial)


def two_stream(draw: Random) -> Transient:
    speed = spread(draw, 2.5, 8)
    number, seed = rounded(draw.uniform(0.45, 0.7) / speed), spread(draw, 1e-4, 1e-2)
    density = f"0.5*(1 + {seed}*cos({number}*x))"
    initial: Value = [
        {"density": density, "velocity": [sign * speed], "temperature": 1}
        for sign in [1, -1]
    ]
    return plasma(draw, "streams", number, 12 - 3.5 * math.log(seed), initial)


def bump_on_tail(draw: Random) -> Transient:
    speed, share = spread(draw, 4, 7), spread(draw, 0.02, 0.2)
    number, seed = rounded(draw.uniform(1.1, 1.35) / speed), spread(draw, 1e-3, 3e-2)
    initial: Value = [
        {"density": f"{1 - share:g}*(1 + {seed}*cos({number}*x))", "temperature": 1},
        {"density": share, "velocity": [speed], "temperature": spread(draw, 0.1, 1)},
    ]
    return plasma(draw, "bump", number, 15 - 6 * math.log(seed), initial)


def buneman(draw: Random) -> Transient:
    speed, mass = spread(draw, 4, 12), draw.choice([25, 50, 100])
    number, seed = rounded(draw.uniform(0.85, 1.05) / speed), spread(draw, 1e-4, 1e-2)
    initial: Table = {
        "number_density": {"e": f"1 + {seed}*cos({number}*x)", "p": 1},
        "velocity": {"e": speed},
        "temperature": 1,
    }
    growth = 0.6 * mass ** (-1 / 3)
    own = plasma(draw, "buneman", number, (2 - math.log(seed)) / growth, initial)
    ions: Table = {"name": "p", "mass": mass, "charge": 1}
    own.tables["species"] = [{"name": "e", "charge": -1}, ions]
    return own


def sheath(draw: Random) -> Transient:
    """A plasma before a wall whose bias is steady or oscillates, from -500 to 100 kT/e."""
    bias = spread(draw, 1, 100) if draw.random() < 0.3 else -spread(draw, 1, 500)
    is_kinetic = bias > 0 or draw.random() < 0.5
    mass = draw.choice([25, 100] if is_kinetic else [100, 1836, 73000])
    length = rounded(draw.uniform(10, 20) + 1.2 * abs(bias) ** 0.75)
    end = rounded(draw.uniform(0.5, 1.5) * (1 if is_kinetic else 15) * math.sqrt(mass))
    potential: Value = bias
    if draw.random() < 0.4:
        frequency = rounded(2 * math.pi * draw.uniform(1, 4) / end)
        potential = f"{bias / 2:g}*(1 - cos({frequency}*t))"
    ions: Table = {"name": "p", "mass": mass, "charge": 1}
    heat, speed = spread(draw, 0.03, 1), rounded(draw.uniform(1.1, 2) / math.sqrt(mass))
    state: Table = {"number_density": 1, "velocity": speed, "temperature": heat}
    tables: Table = {
        "domain": {"x": [0, length], "cells": draw.choice([48, 64])},
        "species": [ions],
        "velocity": {"dims": 1},
        "collision": {"model": "none"},
        "field": {"electrons": {"temperature": 1, "number_density": 1}},
        "time": {"end": end},
    }
    if is_kinetic:
        tables |= {"species": [{"name": "e", "charge": -1}, ions], "field": {}}
        state = {
            "number_density": {"e": 1, "p": 1},
            "velocity": {"p": speed},
            "temperature": {"e": 1, "p": heat},
        }
    sides: list[Table] = [state | {"type": "inflow"}, {"type": "wall", "absorbs": True}]
    far = draw.choice(sides)
    wall: Table = {"type": "wall", "absorbs": True, "potential": potential}
    tables |= {"initial": state, "boundary": {"left": far, "right": wall}}
    return Transient("sheath", math.inf, tables)


KINDS: list[Callable[[Random], Transient]] = [
    *[riemann, shock_tube, expansion, sudden_wall] * 2,
    *[beams, cold_wave, two_stream, bump_on_tail, buneman, sheath, sheath],
]


def draw_transient(seed: int) -> Transient:
    draw = Random(f"transient {seed}")
    return draw.choice(KINDS)(draw)
