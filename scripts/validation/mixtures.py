"""Mixtures of gases, and plasmas with moving ions."""

from math import pi, sqrt

import numpy as np

from .page import Row
from .solver import Run, Solver

BOLTZMANN = 1.380649e-23
PROTON = 1836

# Of each gas with argon, in cm²/s at 273.15 K and 1 atm (CRC Handbook).
DIFFUSION = {"He": 0.645, "Ne": 0.277, "N2": 0.168, "Kr": 0.117, "Xe": 0.095}

SPHERES = [
    (
        "species=[{name='A', mass=6.63e-26, diameter=3.66e-10}, "
        "{name='B', mass=3.35e-26, diameter=2.58e-10}]"
    ),
    "initial.0.fractions={A=0.5, B=0.5}",
]


def exchange(solver: Solver) -> list[Row]:
    """Hard spheres at 400 and 300 K, for a thousandth of the time that they need."""
    rows, end = [], 1e-9
    for ratio, model in [(2, "boltzmann"), (10, "boltzmann"), (100, "shakhov")]:
        run = solver.run(
            f"exchange_{ratio}",
            "helium_argon",
            "domain.cells=1",
            "boundary={}",
            "species=[{name='A', mass=1e-26, diameter=3e-10}, "
            f"{{name='B', mass={ratio}e-26, diameter=3e-10}}]",
            "initial=[{number_density={A=1e22, B=1e22}, temperature={A=400, B=300}}]",
            f"collision.model={model}",
            "scheme.method=penalized",
            f"time.end={end}",
        )
        first, last = (run.snapshot(number)["temperature_A"][0] for number in (0, -1))
        speed = sqrt(8 / pi * BOLTZMANN * (400 + 300 / ratio) / 1e-26)
        exact = 8 / 3 * 1e22 * pi * 9e-20 * speed * ratio / (1 + ratio) ** 2 * 100
        name = f"Cooling rate at a mass ratio of {ratio}, {model} (K/s)"
        rows.append(Row(name, (first - last) / end, exact, 0.01, "exact"))
    return rows


def plates(solver: Solver) -> list[Row]:
    rows = []
    for name, density, settings, heat, pressure in [
        ("Hard spheres", 1.680246e22, SPHERES, 2593, 78.39),
        ("He and Ar", 1e22, [], 3592, 46.51),
    ]:
        run, dense = (
            solver.run(
                f"mixture_{len(settings)}_{factor}",
                "helium_argon",
                *settings,
                f"initial.0.number_density={factor * density}",
            )
            for factor in (1, 100)
        )
        flux, force = run.last("left_heat_flow"), run.last("right_force_x")
        rows.append(Row(f"{name}: heat flux (W/m²)", flux, heat, 0.015, "SPARTA"))
        rows.append(Row(f"{name}: pressure (Pa)", force, pressure, 0.005, "SPARTA"))
        if settings:
            fields = run.snapshot()
            own, both = (
                fields[field].reshape(10, -1).sum(axis=1)
                for field in ("number_density_B", "number_density")
            )
            gap = own[-1] / both[-1] - own[0] / both[0]
            label = f"{name}: share of B in the last tenth, less the first"
            rows.append(Row(label, gap, 0.022, 0.1, "SPARTA"))
        for label, each in [("", run), (" at 100 times the density", dense)]:
            label = f"{name}: iterations{label}"
            rows.append(Row(label, each.iterations, 0, 60, "", is_relative=False))
    return rows


def diffusion_coefficient(solver: Solver, gas: str, model: str, share: float) -> float:
    """From u - u' = -D grad(x) / (x x'), in the middle of a gap between two inflows."""
    sides = [
        f"boundary.{side}={{type='inflow', pressure=101325, temperature=273.15, "
        f"fractions={{{gas}={own}, Ar={1 - own}}}}}"
        for side, own in [("left", share + 0.005), ("right", share - 0.005)]
    ]
    fields = solver.run(
        f"diffusion_{gas}_{model}_{share}",
        "helium_argon",
        "domain={x=[0, 1e-5], cells=8}",
        f"species.0.name={gas}",
        f"collision={{model='{model}'}}",
        "initial=[{pressure=101325, temperature=273.15, "
        f"fractions={{{gas}={share}, Ar={1 - share}}}}}]",
        *sides,
    ).snapshot()
    middle = slice(3, 5)
    x = (fields[f"number_density_{gas}"] / fields["number_density"])[middle]
    slip = (fields[f"velocity_x_{gas}"] - fields["velocity_x_Ar"])[middle].mean()
    gradient = (x[1] - x[0]) / (fields["x"][4] - fields["x"][3])
    return float(-1e4 * slip * x.mean() * (1 - x.mean()) / gradient)


def diffusion(solver: Solver) -> list[Row]:
    runs = [(gas, "Equal parts of", 0.5) for gas in DIFFUSION]
    return [
        Row(
            f"{amount} {gas} and Ar, {model}: diffusion (cm²/s)",
            diffusion_coefficient(solver, gas, model, share),
            DIFFUSION[gas],
            0.03,
            "CRC",
        )
        for gas, amount, share in [*runs, ("He", "0.5% of", 0.005)]
        for model in ("shakhov", "boltzmann")
    ]


def dispersion_root(k: float, coldness: float) -> complex:
    """The ion-acoustic root of Landau's relation, for ions this many times colder."""
    # The path passes below the pole, and the trapezoidal rule is exact to round-off.
    real, step = np.linspace(-14, 14, 4001, retstep=True)
    v = real - 1j

    def response(speed: complex) -> complex:
        terms = v * np.exp(-v * v / 2) / (v - speed)
        return complex(terms.sum() * step / sqrt(2 * pi))

    def permittivity(frequency: complex) -> complex:
        ions = coldness * response(frequency / k * sqrt(PROTON * coldness))
        return k * k + response(frequency / k) + ions

    root = complex(k * sqrt((1 / (1 + k * k) + 3 / coldness) / PROTON))
    for _ in range(30):
        slope = (permittivity(root + 1e-9) - permittivity(root)) / 1e-9
        root -= permittivity(root) / slope
    return root


def acoustic_rate(run: Run) -> complex:
    """The complex rate of the wave in a run like cases/ion_acoustic.toml."""
    # The other roots have died out after the first period.
    snapshots = [run.snapshot(number) for number in range(20, 61)]
    wave = np.array([s["number_density_p"] @ np.cos(s["x"] / 2) for s in snapshots])
    earlier = np.column_stack([wave[1:-1], wave[:-2]])
    first, second = np.linalg.lstsq(earlier, wave[2:], rcond=None)[0]
    interval = snapshots[1]["time"] - snapshots[0]["time"]
    return complex(np.log(np.roots([1, -first, -second])[0]) / interval)


def plasmas(solver: Solver) -> list[Row]:
    rate = acoustic_rate(solver.run("ion_acoustic", "ion_acoustic"))
    root, source = dispersion_root(0.5, 10), "the dispersion relation"
    sheath = solver.run("sheath", "sheath")
    electrons, ions = (sheath.last(f"right_mass_flow_{name}") for name in "ep")
    return [
        Row("Ion-acoustic frequency", abs(rate.imag), root.real, 0.01, source),
        Row("Ion-acoustic damping", rate.real, root.imag, 0.05, source),
        Row("Floating wall: flux of electrons", electrons, ions / PROTON, 0.01, "ions"),
    ]


def mixtures(solver: Solver) -> list[Row]:
    return exchange(solver) + plates(solver) + diffusion(solver) + plasmas(solver)
