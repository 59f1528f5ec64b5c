"""Exact chances of intervals under Laplace noise."""

import numpy as np

from workbench.arrays import Floats


def cell_chances(edges: Floats, centre: float, scale: float) -> Floats:
    """The chance of each interval between sorted `edges`, accurate far into both tails."""
    z = (edges - centre) / scale
    below, above = np.exp(np.minimum(z, 0)), np.exp(-np.maximum(z, 0))
    return (np.diff(below) - np.diff(above)) / 2


def loss_at(values: Floats, centre: float, other: float, scale: float) -> Floats:
    """The log of the ratio of the densities around `centre` and `other`. It is flat beyond them."""
    inside = np.clip(values, min(centre, other), max(centre, other))
    return (np.abs(inside - other) - np.abs(inside - centre)) / scale
