"""Sheaths, discharges, Coulomb collisions between species, and a magnetic field."""

from math import pi, sqrt

import numpy as np

from .mixtures import PROTON, acoustic_rate, dispersion_root
from .page import Row
from .solver import Array, Solver

CHARGE, ELECTRON, PERMITTIVITY = 1.602176634e-19, 9.1093837139e-31, 8.8541878188e-12

IONS = f"species=[{{name='p', mass={PROTON}, charge=1}}]"
BOLTZMANN = "field={electrons={temperature=1, number_density=1}}"
SOUND = 1 / sqrt(PROTON)

# Over the Lorentz gas's (Spitzer and Härm 1953), and over n T tau/m (Epperlein and Haines 1986).
CONDUCTIVITIES = {1: (0.5816, 3.203), 2: (0.6833, 4.931), 4: (0.7849, 6.995)}

# By k times the gyroradius, with equal plasma and cyclotron frequencies.
BERNSTEIN = {0.5: (1.31191, 2.06314), 1.0: (1.16387, 2.10642)}


def cold_sheath(depth: float, mach: float, distances: Array) -> Array:
    """Minus the potential at these distances from a wall at minus `depth`."""
    drops = np.geomspace(depth, 1e-4, 20001)
    squares = mach**2 * (np.sqrt(1 + 2 * drops / mach**2) - 1) + np.expm1(-drops)
    inverse = 1 / np.sqrt(2 * squares)
    steps = -np.diff(drops) * (inverse[1:] + inverse[:-1]) / 2
    return np.interp(distances, np.concatenate([[0], np.cumsum(steps)]), drops)


def cold_sheaths(solver: Solver) -> list[Row]:
    rows, mach = [], 1.5
    state = f"number_density=1, velocity={mach * SOUND}, temperature=0.005"
    for depth, length in [(5, 20), (50, 40), (500, 120)]:
        run = solver.run(
            f"cold_sheath_{depth}",
            "sheath",
            IONS,
            BOLTZMANN,
            f"domain={{x=[0, {length}], cells=120}}",
            f"initial={{{state}}}",
            f"boundary.left={{type='inflow', {state}}}",
            f"boundary.right.potential={-depth}",
            "scheme={method='steady'}",
            "time={}",
            "steady.estimate=false",
        )
        fields = run.snapshot()
        exact = cold_sheath(depth, mach, length - fields["x"])
        error = float(abs(fields["potential"] + exact).max() / depth)
        quantity = (
            f"Wall at −{depth} kT/e: greatest error of the potential, over the wall's"
        )
        rows.append(Row(quantity, error, 0, 0.02, "the quadrature", False))
    return rows


def acoustic_wave(solver: Solver) -> list[Row]:
    wave = "initial={number_density='1 + 1e-3*cos(x/2)', temperature=0.1}"
    run = solver.run("boltzmann_wave", "ion_acoustic", IONS, BOLTZMANN, wave)
    kinetic = solver.run("ion_acoustic", "ion_acoustic")
    frequency, root = abs(acoustic_rate(run).imag), dispersion_root(0.5, 10).real
    share = run.iterations / kinetic.iterations
    return [
        Row("Ion-acoustic frequency", frequency, root, 0.01, "the dispersion relation"),
        Row("Its share of kinetic electrons' steps", share, 0, 0.05, "", False),
    ]


def discharge(solver: Solver) -> list[Row]:
    run = solver.run(
        "plane_discharge",
        "sheath",
        IONS,
        BOLTZMANN,
        "domain={x=[0, 1000], cells=200, spacing='1.05 - x/1000'}",
        f"source={{rate={0.4871 * SOUND / 1000}, temperature=0.01}}",
        "initial={number_density=1, temperature=0.01}",
        "boundary.left='specular'",
        "scheme={method='steady'}",
        "time={}",
        "steady={estimate=false, tolerance=1e-4}",
    )
    centre = run.snapshot()["number_density_p"][0]
    flux = run.last("right_current_p") / (centre * SOUND)
    drift = solver.run(
        "charge_exchange",
        "resistivity",
        "species=[{name='Ar+'}, {name='Ar', fixed=true}]",
        "collision={model='none'}",
        "collision.charge_exchange={ion='Ar+', neutral='Ar', cross_section=1e-18}",
        "force.acceleration={'Ar+'=1e9}",
        "initial={number_density={'Ar+'=1e15, Ar=1e20}, temperature='50 K'}",
        "time.end=5e-5",
        "output={}",
    ).snapshot()["velocity_x_Ar+"][0]
    return [
        Row("Plane discharge: flux of ions", flux, 0.4871, 0.03, "Tonks and Langmuir"),
        Row("Drift by charge exchange (m/s)", drift, sqrt(2e7 / pi), 0.01, "exact"),
    ]


def pictures(solver: Solver) -> None:
    run = solver.run("argon_discharge", "argon_discharge", "steady.estimate=false")
    curves = {
        label: {
            "energy (eV)": run.surface(side, "energy_Ar+"),
            "flux (1/m²/s/eV)": run.surface(side, "energy_spectrum_Ar+"),
        }
        for side, label in [("left", "floating"), ("right", "at −50 V")]
    }
    solver.chart("discharge.png", curves, "-x 'energy (eV)' -y 'flux (1/m²/s/eV)'")
    run = solver.run("magnetic_sheath", "magnetic_sheath")
    panels = "potential,velocity_x,velocity_y,velocity_z"
    solver.draw("magnetic_sheath.png", "plot", str(run.folder), "--show", panels)


def sheaths(solver: Solver) -> list[Row]:
    pictures(solver)
    return cold_sheaths(solver) + acoustic_wave(solver) + discharge(solver)


def collision_time(energy: float, density: float, logarithm: float) -> float:
    """Of the electrons, in SI, at this kT and this sum of the ions' n Z²."""
    factor = 6 * sqrt(2 * ELECTRON) * pi**1.5 * PERMITTIVITY**2
    return float(factor * energy**1.5 / (density * CHARGE**4 * logarithm))


def equilibration(solver: Solver) -> Row:
    run = solver.run(
        "equilibration",
        "resistivity",
        "species.1.fixed=false",
        "force={}",
        "initial.0.temperature={e='100 eV', p='50 eV'}",
        "time.end=4e-5",
        "output.every=1e-5",
    )
    before, after = run.snapshot(3), run.snapshot(4)
    electrons, ions = (
        (before[name][0] + after[name][0]) / 2
        for name in ["temperature_e", "temperature_p"]
    )
    logarithm = run.setting("collision.coulomb_logarithm")
    time = collision_time(1.380649e-23 * electrons, 1e20, logarithm)
    exact = 2 * ELECTRON / run.setting("species.1.mass") * (ions - electrons) / time
    ours = (after["temperature_e"][0] - before["temperature_e"][0]) / 1e-5
    return Row("Electrons cool on protons (K/s)", ours, exact, 0.02, "NRL Formulary")


def conductivities(solver: Solver, z: int) -> list[Row]:
    ions = [f"species.1.charge={z}", f"initial.0.number_density.p={1e20 / z}"]
    run = solver.run(f"resistivity_{z}", "resistivity", *ions)
    logarithm = run.setting("collision.coulomb_logarithm")
    time = collision_time(100 * CHARGE, z * 1e20, logarithm)
    lorentz = 32 / (3 * pi) * 1.75882e10 * time
    electrical = run.snapshot()["velocity_x_e"][0] / lorentz

    # A long wave of temperature, with the field that stops its current. The ions are
    # too heavy to take its heat, and a collision time is about a plasma time.
    density, energy, logarithm = 1e26, 2 * CHARGE, 12 / z
    time = collision_time(energy, z * density, logarithm)
    frequency = CHARGE * sqrt(density / (PERMITTIVITY * ELECTRON))
    number = 5e-3 / (time * sqrt(z * energy / ELECTRON))
    fields = solver.run(
        f"conduction_{z}",
        "resistivity",
        ions[0],
        "species.1.mass=1e-23",
        f"domain={{x=[0, {2 * pi / number}], cells=32}}",
        f"collision.coulomb_logarithm={logarithm}",
        "force={}",
        "field={}",
        f"initial.0.number_density={{e={density}, p={density / z}}}",
        f"initial.0.temperature={{e='2*(1 + 1e-3*cos({number}*x)) eV', p='2 eV'}}",
        f"time.end={60 * time + 5 / (time * frequency**2)}",
        "output={}",
    ).snapshot()
    wave = 1.380649e-23 * fields["temperature_e"] @ np.cos(number * fields["x"])
    flux = fields["heat_flux_x"] @ np.sin(number * fields["x"])
    thermal = float(flux / (number * wave)) / (density * energy * time / ELECTRON)
    exact = CONDUCTIVITIES[z]
    return [
        Row(f"Z = {z}: electrical", electrical, exact[0], 0.02, "Spitzer and Härm"),
        Row(f"Z = {z}: thermal", thermal, exact[1], 0.05, "Epperlein and Haines"),
    ]


def transport(solver: Solver) -> list[Row]:
    rows = [row for z in CONDUCTIVITIES for row in conductivities(solver, z)]
    folder = str(solver.runs / "resistivity_1")
    solver.draw("resistivity.png", "plot", folder, "--show", "momentum_x_e")
    return [equilibration(solver), *rows]


def bernstein(solver: Solver) -> list[Row]:
    rows = []
    for number, roots in BERNSTEIN.items():
        run = solver.run(
            f"bernstein_{number}",
            "landau_damping",
            f"domain={{x=[0, {2 * pi / number}], cells=16}}",
            "velocity={dims=2}",
            "field={magnetic=[0, 0, 1]}",
            f"initial={{density='1 + 1e-3*cos({number}*x)', temperature=1}}",
            "scheme={}",
            "time={end=100}",
            "output={every=0.5}",
        )
        snapshots = [run.snapshot(k) for k in range(201)]
        wave = np.array(
            [s["electric_field"] @ np.sin(number * s["x"]) for s in snapshots]
        )
        for harmonic, root in enumerate(roots, 1):
            trials = harmonic + np.linspace(0, 1, 10001)
            phases = np.exp(0.5j * np.outer(trials, np.arange(201)))
            ours = trials[np.argmax(abs(phases @ (wave * np.hanning(201))))]
            quantity = f"kρ = {number:g}, harmonic {harmonic}"
            rows.append(Row(quantity, ours, root, 0.01, "the dispersion relation"))
    return rows
