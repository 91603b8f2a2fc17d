"""Supersonic argon past bodies, against DSMC."""

from dataclasses import dataclass
from math import pi, sqrt

from .page import Row
from .solver import Run, Solver

MACH2_MODELS = {
    "Shakhov": [],
    "Boltzmann": [
        "collision={model='boltzmann', kernel='vhs', omega=0.81, knudsen=0.5}",
        "velocity={dims=3, points=24, max=[9.1, 8, 8]}",
    ],
}

# Lofthouse (2008), in SI units.
BOLTZMANN, MASS, DIAMETER, TEMPERATURE, OMEGA = (
    1.380649e-23,
    6.63e-26,
    0.3048,
    200,
    0.734,
)
THERMAL_SPEED = sqrt(BOLTZMANN * TEMPERATURE / MASS)
# Bird's, for molecules of 3.595e-10 m at 1000 K.
VISCOSITY = (
    15
    * sqrt(pi * MASS * BOLTZMANN * 1000)
    / (2 * pi * 3.595e-10**2 * (5 - 2 * OMEGA) * (7 - 2 * OMEGA))
    * (TEMPERATURE / 1000) ** OMEGA
)


@dataclass(frozen=True)
class Stream:
    number_density: float
    drag: float
    peak_heat_flux: float
    # Of the mesh: how far it reaches ahead of the centre, and its cells along that line.
    reach: float
    layers: int

    @property
    def knudsen(self) -> float:
        return VISCOSITY / (self.number_density * MASS * THERMAL_SPEED * DIAMETER)


STREAMS = [
    Stream(1.699e19, 2.092, 5926, 2.5, 18),
    Stream(8.494e19, 8.866, 15850, 1.5, 24),
]


def mach2_run(solver: Solver, body: str, model: str) -> Run:
    return solver.run(f"{body}_{model.lower()}", body, *MACH2_MODELS[model])


def mach2(solver: Solver) -> list[Row]:
    rows, speed = [], 2 * sqrt(5 / 3)
    # The frontal area is that of the part in the mesh.
    for body, area, drag, heat in [
        ("cylinder", 1 / 2, 2.268, 0.6964),
        ("sphere", pi / 16, 2.492, 0.9082),
    ]:
        for model in MACH2_MODELS:
            run, scale = mach2_run(solver, body, model), area * speed**2 / 2
            for name, ours, dsmc in [
                ("drag", run.last("body_force_x") / scale, drag),
                ("heat", run.last("body_heat_flow") / (scale * speed), heat),
            ]:
                quantity = f"{body.title()}, {model}: {name}"
                rows.append(Row(quantity, ours, dsmc, 0.015, "SPARTA"))
    return rows


def mach10_run(solver: Solver, stream: Stream) -> Run:
    name, geometry = (
        f"mach10_{stream.number_density:g}",
        "scripts/validation/hypersonic.geo",
    )
    return solver.run(
        name,
        "cylinder",
        solver.mesh(name, geometry, reach=stream.reach, layers=stream.layers),
        "velocity={dims=3, points=[48, 44, 40], max=[31, 28, 25.8]}",
        f"collision.knudsen={stream.knudsen}",
        f"collision.omega={OMEGA}",
        f"boundary.farfield.velocity=[{2624 / THERMAL_SPEED}, 0]",
        f"boundary.body.temperature={500 / TEMPERATURE}",
    )


def mach10(solver: Solver) -> list[Row]:
    rows, source = [], "DSMC of Lofthouse 2008"
    for stream in STREAMS:
        run, gas = mach10_run(solver, stream), f"{stream.number_density:.4g} m⁻³"
        pressure = stream.number_density * BOLTZMANN * TEMPERATURE
        drag = 2 * run.last("body_force_x") * pressure * DIAMETER
        peak = run.surface("body", "heat_flux").max() * pressure * THERMAL_SPEED
        rows += [
            Row(f"{gas}: drag (N/m)", drag, stream.drag, 0.03, source),
            Row(
                f"{gas}: peak heat flux (W/m²)",
                peak,
                stream.peak_heat_flux,
                0.06,
                source,
            ),
        ]
    return rows
