"""Walls that scatter as Cercignani and Lampis say, and walls that evaporate."""

from math import cos, pi, radians, sin, sqrt

from .page import Row
from .solver import Run, Solver

FORCE, SLIGHT = 1e-5, 1e-3
TILT = 25
SOURCE = "Computed for this project"
# With no [velocity] table.
PLAIN = "tube_axisymmetric"


def wall(tangential: float, normal: float, more: str = "") -> str:
    shares = f"tangential_accommodation={tangential}, normal_accommodation={normal}"
    return f"{{type='wall', {shares}{more}}}"


def channel(
    solver: Solver, name: str, tilt: float, walls: list[str], *more: str
) -> Run:
    """Endless, one high, and closed. A tilted one is a periodic mesh, one long."""
    domain = "domain={x=[0, 1], cells=32, spacing='0.1 + x*(1 - x)'}"
    sides = f"left={walls[0]}, right={walls[1]}"
    if tilt:
        geometry = "tests/data/geo/tilted.geo"
        domain = solver.mesh("channel_tilted", geometry, a=tilt, n=3, m=32)
        sides = f"bottom={walls[0]}, top={walls[1]}"
        sides += ", left={type='periodic', partner='right'}"
    gas = "initial={density=1, temperature=1}"
    return solver.run(name, PLAIN, domain, f"boundary={{{sides}}}", gas, *more)


def along(tilt: float) -> tuple[float, float]:
    return (cos(radians(tilt)), sin(radians(tilt))) if tilt else (0, 1)


def free_plates(solver: Solver, tilt: float, shares: tuple[float, float]) -> list[Row]:
    (tangential, normal), (x, y) = shares, along(tilt)
    moving = f", velocity={[SLIGHT * x, SLIGHT * y]}, temperature={1 + SLIGHT}"
    name = f"lobes_free_{tilt}_{tangential}_{normal}"
    run = channel(solver, name, tilt, [wall(*shares), wall(*shares, moving)])
    side = "bottom" if tilt else "left"
    shear = x * run.last(f"{side}_force_x") + y * run.last(f"{side}_force_y")
    energy = tangential * (2 - tangential)
    heat = (normal / (2 - normal) + energy / (2 - energy)) / sqrt(2 * pi)
    where = f"αt = {tangential}, αn = {normal}" + ", tilted" * bool(tilt)
    exact = tangential / (2 - tangential) / sqrt(2 * pi)
    flow = run.last(f"{side}_heat_flow")
    return [
        Row(f"Free shear, {where}", shear / SLIGHT, exact, 0.005, "Exact"),
        Row(f"Free heat, {where}", flow / SLIGHT, heat, 0.005, "Exact"),
    ]


def poiseuille(solver: Solver, tilt: float, delta: float, side: str) -> float:
    """G."""
    x, y = along(tilt)
    run = channel(
        solver,
        f"lobes_driven_{tilt}_{delta}",
        tilt,
        [side, side],
        f"force.acceleration={[FORCE * x, FORCE * y]}",
        f"collision={{model='shakhov', knudsen='1/(sqrt(2)*{delta})'}}",
    )
    momentum = x * run.last("momentum_x_me") + y * run.last("momentum_y_me")
    return sqrt(2) * momentum / FORCE


def lobes(solver: Solver) -> list[Row]:
    rows = []
    for tilt in (0, TILT):
        for shares in [(0.5, 0.5), (0.9, 0.2)]:
            rows += free_plates(solver, tilt, shares)
        for shares, reference in [
            ((1, 1), [2.0395, 1.5536, 2.7798]),
            ((0.5, 1), [3.8120, 3.3263, 4.5523]),
            ((0.5, 0.5), [3.9519, 3.3525, 4.5649]),
        ]:
            for delta, flow in zip([0.1, 1, 10], reference, strict=True):
                where = f"αt = {shares[0]}, αn = {shares[1]}, δ = {delta}"
                ours = poiseuille(solver, tilt, delta, wall(*shares))
                quantity = f"Poiseuille flow, {where}" + ", tilted" * bool(tilt)
                rows.append(Row(quantity, ours, flow, 0.01, SOURCE))
    return rows


def evaporation(solver: Solver) -> list[Row]:
    """The far pressure is given, and the Mach number and the temperature follow."""
    rows = []
    for mach, pressure, temperature in [
        (0.1, 0.8267, 0.9599),
        (0.2, 0.6891, 0.9211),
        (0.6, 0.3586, 0.7765),
    ]:
        far = f"{{type='pressure', pressure={pressure}, temperature=1}}"
        gas = solver.run(
            f"evaporation_{mach}",
            PLAIN,
            "domain={x=[0, 1000], cells=150, spacing='0.2 + x'}",
            "collision={model='bgk', knudsen=1}",
            f"boundary={{left={{type='wall', vapour_pressure=1}}, right={far}}}",
        ).snapshot()
        cell = int(gas["x"].searchsorted(50))
        ours = float(gas["temperature"][cell])
        speed = float(gas["velocity_x"][cell]) / sqrt(5 / 3 * ours)
        where = f"At {pressure} of the vapour pressure"
        rows.append(Row(f"{where}: Mach number", speed, mach, 0.01, SOURCE))
        rows.append(Row(f"{where}: temperature", ours, temperature, 0.01, SOURCE))
    return rows
