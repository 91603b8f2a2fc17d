"""Pumps, feeds, thin plates and periodic meshes."""

from math import pi, sqrt

import numpy as np

from .page import Row
from .solver import Solver

ROOM, NITROGEN = 293.15, 8.314462618 / 0.0280134
# Of the bundled chamber, in square metres, and a speed at which its port keeps 2% of what arrives.
AREA = pi * 0.05**2
SPEED = 0.02 * AREA * sqrt(8 * NITROGEN * ROOM / pi) / 4
PLAIN = "tube_axisymmetric"


def chamber(solver: Solver) -> list[Row]:
    """With next to no neck, whose conductance would lower the speed."""
    mesh = solver.mesh("chamber", "cases/chamber.geo", neck=2)
    rows, balance = [], "Throughput over speed"
    for pressure in [1e-7, 1e-3, 0.1, 1]:
        flow = pressure * SPEED / (NITROGEN * ROOM)
        common = [mesh, "domain.scale=1e-3", "domain.axisymmetric=true"]
        common.append(f"boundary.port.speed={SPEED}")
        fed = solver.run(
            f"fed_{pressure}", "chamber", *common, f"boundary.feed.mass_flow={flow}"
        )
        ours = fed.probed("gauge_pressure")
        rows.append(Row(f"A feed, at {pressure:g} Pa", ours, pressure, 0.01, balance))
        entering = -fed.last("feed_mass_flow")
        rows.append(Row("Its mass flow", entering, flow, 1e-6, "The case"))
        rate = flow / fed.surface("walls", "area").sum()
        baked = solver.run(
            f"outgassed_{pressure}",
            "chamber",
            *common,
            f"boundary.feed={{type='wall', temperature={ROOM}}}",
            f"boundary.default.outgassing={rate}",
        )
        ours = baked.probed("gauge_pressure")
        rows.append(Row("Outgassing in its place", ours, pressure, 0.01, balance))
    return rows


def plate(solver: Solver, collision: str, name: str) -> list[Row]:
    """The limit is that of a line through three thicknesses."""
    thicknesses, loads = [0, 0.01, 0.02, 0.04], []
    for thickness in thicknesses:
        run = solver.run(
            f"baffle_{thickness}_{len(collision)}",
            PLAIN,
            solver.mesh("baffle", "tests/data/geo/baffle.geo", thickness=thickness),
            f"collision={{{collision}}}",
            "boundary={inlet={type='inflow', density=1.1, temperature=1}, default='wall', "
            "outlet={type='inflow', density=1, temperature=1}, plate='wall'}",
        )
        loads.append([run.last("outlet_mass_flow"), run.last("plate_force_x")])
    limits = np.polyfit(thicknesses[1:], loads[1:], 1)[1]
    return [
        Row(f"A thin plate, {name}: {load}", ours, limit, 0.01, "Thick plates")
        for load, ours, limit in zip(
            ["mass flow", "force"], loads[0], limits, strict=True
        )
    ]


def stages(solver: Solver, count: int, ends: str) -> float:
    """The mass flow in the middle stage, from its momentum."""
    warmth = "1 + 0.1*(1 - cos(pi*(x - 1)/2))"
    gas = solver.run(
        f"stages_{count}",
        PLAIN,
        solver.mesh("stages", "tests/data/geo/stages.geo", count=count),
        "collision={model='shakhov', knudsen=0.3}",
        f"boundary={{{ends}, middle='specular', walls={{type='wall', temperature='{warmth}'}}}}",
        "initial={density=1, temperature=1.1}",
    ).snapshot()
    middle = np.abs(gas["x"] - 2 * count) < 2
    return float(
        np.sum((gas["density"] * gas["velocity_x"] * gas["volume"])[middle]) / 4
    )


def parts(solver: Solver) -> list[Row]:
    rows = plate(solver, "model='none'", "free flow")
    rows += plate(solver, "model='shakhov', knudsen=0.1", "ε = 0.1")
    ours = stages(solver, 1, "left={type='periodic', partner='right'}")
    end = "{type='reservoir', pressure=1.1, temperature=1.1}"
    few, many = (stages(solver, n, f"left={end}, right={end}") for n in (7, 15))
    limit = (15 * many - 7 * few) / 8
    return [*rows, Row("A periodic pump: mass flow", ours, limit, 0.01, "Many stages")]
