"""Comparing a computed profile with published points."""

import sys

import numpy as np

from .page import Row
from .solver import Array, Fields, Solver


def interpolate(points: Array, nodes: Array, values: Array) -> Array:
    """By the cubic through the four nodes around each point. The nodes must rise."""
    firsts = np.clip(np.searchsorted(nodes, points) - 2, 0, len(nodes) - 4)
    cubics = [
        np.polyfit(nodes[first : first + 4] - point, values[first : first + 4], 3)
        for point, first in zip(points, firsts)
    ]
    return np.array(cubics)[:, -1]


def resample(fine: Fields, name: str, coarse: Fields) -> Array:
    """A field of one snapshot of a line or a plane, at the cell centres of another."""
    values = interpolate(coarse["x"], fine["x"], fine[name])
    if values.ndim == 1:
        return values
    return interpolate(coarse["y"], fine["y"], values.T).T


def published_points(solver: Solver, file: str, quoted: Array) -> Array:
    """The rows of the file, if the user has such files, and otherwise those quoted."""
    if solver.published is None:
        return quoted
    path = solver.published / file
    if not path.is_file():
        sys.exit(f"{path} is missing")
    return np.loadtxt(path, delimiter=",", skiprows=1)


def worst(name: str, ours: Array, published: Array, bound: float, source: str) -> Row:
    """The comparison at the point where the two differ most."""
    point = np.argmax(np.abs(ours - published))
    quantity = f"{name}, worst of {len(ours)} points"
    return Row(quantity, ours[point], published[point], bound, source, False)
