"""Independent random streams from one seed."""

import hashlib

import numpy as np

from workbench import checks


def stream(seed: int | None, *purpose: object) -> np.random.Generator:
    """A generator that depends on `seed` and `purpose` alone, or a fresh one for no seed.

    Giving a graph, its noise and its rounding the same seed then does not correlate them.
    """
    if checks.seed(seed) is None:
        return np.random.default_rng()
    digest = hashlib.sha256(repr((checks.seed(seed), *map(str, purpose))).encode()).digest()
    return np.random.default_rng(int.from_bytes(digest))


def derived(seed: int, *purpose: object) -> int:
    """A seed for one purpose, so that no two points of a sweep share their noise."""
    return int(stream(seed, *purpose).integers(2**62))
