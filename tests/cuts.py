"""Brute force over all cuts of a tiny graph, for tests to check against."""

import itertools

import numpy as np


def indicators(size):
    """Every subset of the vertices, as rows of 0 and 1."""
    return np.array(list(itertools.product([0.0, 1.0], repeat=size)))


def worst_cut(gap):
    """The largest |sum over S x T|, with its S and T."""
    sets = indicators(len(gap))
    sums = np.abs(sets @ gap @ sets.T)
    rows, columns = np.unravel_index(sums.argmax(), sums.shape)
    return sums.max(), sets[rows], sets[columns]
