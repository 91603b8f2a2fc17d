#!/usr/bin/env python3
"""The conductance of a short tube into a vacuum, from free molecules to a jet.

It draws the tube with Gmsh, sweeps the pressure in the vessel before it, and plots the
result beside published DSMC. Install what it needs with `pip install '.[examples]'`.
"""

import argparse
from math import pi, sqrt
from pathlib import Path

import gmsh
import kinetic_hpc
import matplotlib.pyplot as plt
import numpy as np

# Hard spheres with the mass and the viscosity of argon, in a tube as long as its radius.
RADIUS, TEMPERATURE, MASS, VISCOSITY = 1e-3, 293.15, 6.634e-26, 2.23e-5
THERMAL = sqrt(1.380649e-23 * TEMPERATURE / MASS)

# The pressure at a rarefaction of 1, and the conductance of a thin hole to free molecules.
PRESSURE = VISCOSITY * sqrt(2) * THERMAL / RADIUS
HOLE = pi * RADIUS**2 * THERMAL / sqrt(2 * pi)

# Varoutis, Valougeorgis, Sazhin and Sharipov (2008), good to 1%: by the rarefaction, the
# conductance over that of the hole.
PUBLISHED = {0.1: 0.680, 1: 0.754, 10: 1.062, 100: 1.358}


def draw_tube(path: Path, size: float) -> None:
    """Above the axis, in radii. The cells have this size at the two lips."""
    gmsh.initialize(interruptible=False)
    gmsh.option.setNumber("General.Terminal", 0)
    geo = gmsh.model.geo
    corners = [(-8, 0), (0, 8), (0, 1), (1, 1), (1, 5), (6, 0), (1, 0), (0, 0)]
    growths = [16, 16, 1, 1, 16, 16, 2, 2]
    p = [geo.addPoint(x, y, 0, size * it) for (x, y), it in zip(corners, growths)]
    groups = {
        "inlet": [geo.addCircleArc(p[0], p[7], p[1])],
        "wall": [geo.addLine(p[k], p[k + 1]) for k in (1, 2, 3)],
        "outlet": [geo.addCircleArc(p[4], p[6], p[5])],
    }
    axis = [geo.addLine(p[k], p[(k + 1) % 8]) for k in (5, 6, 7)]
    outline = [curve for curves in groups.values() for curve in curves] + axis
    gas = geo.addPlaneSurface([geo.addCurveLoop(outline)])
    geo.mesh.setRecombine(2, gas)
    geo.synchronize()
    for name, curves in groups.items():
        gmsh.model.addPhysicalGroup(1, curves, name=name)
    gmsh.model.addPhysicalGroup(2, [gas], name="gas")
    gmsh.model.mesh.generate(2)
    gmsh.write(str(path))
    gmsh.finalize()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, default=10, help="how many pressures")
    parser.add_argument("--size", type=float, default=0.07, help="of the least cell")
    parser.add_argument("--output", type=Path, default=Path("output/tube_conductance"))
    options = parser.parse_args()
    options.output.mkdir(parents=True, exist_ok=True)
    draw_tube(mesh := options.output / "tube.msh", options.size)

    case = {
        "title": "A short tube into a vacuum",
        "units": "si",
        "domain": {"mesh": mesh, "scale": RADIUS, "axisymmetric": True},
        "species": {
            "mass": MASS,
            "viscosity": VISCOSITY,
            "reference_temperature": TEMPERATURE,
            "omega": 0.5,
        },
        "collision": {"model": "shakhov"},
        "scheme": {"method": "steady"},
        "steady": {"tolerance": 1e-4},
        "boundary": {
            "inlet": {"type": "reservoir", "temperature": TEMPERATURE},
            "wall": {"type": "wall", "temperature": TEMPERATURE},
            "outlet": "vacuum",
        },
    }
    key, pressures = (
        "boundary.inlet.pressure",
        PRESSURE * np.geomspace(0.1, 100, options.points),
    )
    table = kinetic_hpc.sweep(
        case, over={key: pressures}, output=options.output / "sweep"
    )

    # The volume that passes in a second, at the density of the vessel.
    litres = 1e3 * THERMAL**2 / pressures
    flow, error = table.outlet_mass_flow * litres, table.outlet_mass_flow_error * litres
    for row in zip(pressures, flow.values, error.values):
        print("{:9.4g} Pa: {:.4f} ± {:.4f} l/s".format(*row))

    figure, axes = plt.subplots(layout="constrained")
    axes.errorbar(pressures, flow, error, fmt="o-", capsize=3, label="kinetic-hpc")
    rarefactions, shares = np.array(list(PUBLISHED.items())).T
    label = "DSMC of Varoutis and others (2008)"
    axes.plot(
        PRESSURE * rarefactions, 1e3 * HOLE * shares, "ks", mfc="none", label=label
    )
    axes.set(xscale="log", xlabel="pressure (Pa)", ylabel="conductance (l/s)")
    axes.legend()
    figure.savefig(picture := options.output / "conductance.png")
    print(picture)


if __name__ == "__main__":
    main()
