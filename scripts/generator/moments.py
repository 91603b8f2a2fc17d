"""The moments at the end of a transient, and how far two solutions are apart."""

import math
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray

from generator.transient import Riemann

Field = NDArray[np.float64]


@dataclass(frozen=True)
class Moments:
    """Of one species."""

    density: Field
    # One row an axis.
    velocity: Field
    temperature: Field

    def error(self, truth: "Moments", thermal: float) -> float:
        """The greatest of the mean errors of density, velocity and temperature.

        Gas counts in full down to a thousandth of the densest, and below that by its density,
        so that a vacuum has no say. A velocity is measured against the speed of the molecules,
        which is `thermal` times the root of the temperature at rest.
        """
        weight = np.clip(1e3 * truth.density / truth.density.max(), 0, 1)
        speed = np.sqrt(
            (truth.velocity**2).sum(axis=0) + thermal**2 * np.abs(truth.temperature)
        )
        slip = np.sqrt(((self.velocity - truth.velocity) ** 2).sum(axis=0))
        heat = np.abs(self.temperature - truth.temperature)
        return max(
            float(np.abs(self.density - truth.density).sum() / truth.density.sum()),
            float(weight @ slip / (weight @ speed)),
            float(weight @ heat / (weight @ truth.temperature)),
        )


def read_moments(snapshot: Path, suffix: str) -> Moments:
    with h5py.File(snapshot) as file:
        names = [f"velocity_{axis}{suffix}" for axis in "xyz"]
        return Moments(
            file[f"density{suffix}"][:],
            np.array([file[name][:] for name in names if name in file]),
            file[f"temperature{suffix}"][:],
        )


def least_value(snapshot: Path) -> float:
    """The least of all its densities and temperatures."""
    with h5py.File(snapshot) as file:
        names = [name for name in file if name.startswith(("density", "temperature"))]
        return min(float(file[name][:].min()) for name in names)


def free_flight(problem: Riemann, cells: int, time: float) -> Moments:
    """The exact solution in 3V."""
    ray = ((np.arange(cells) + 0.5) / cells - 0.5) / time
    sums = np.zeros((3, cells))
    for sign, (density, speed, temperature) in [(1, problem.left), (-1, problem.right)]:
        thermal = math.sqrt(temperature)
        cut = (ray - speed) / thermal
        share = 0.5 * np.vectorize(math.erfc)(sign * cut / math.sqrt(2))
        edge = sign * thermal * np.exp(-0.5 * cut**2) / math.sqrt(2 * math.pi)
        square = (speed**2 + 3 * temperature) * share + (speed + ray) * edge
        sums += density * np.array([share, speed * share + edge, square])
    velocity, square = sums[1:] / np.maximum(sums[0], 1e-300)
    rest = np.zeros(cells)
    return Moments(
        sums[0], np.array([velocity, rest, rest]), (square - velocity**2) / 3
    )
