"""The two sources of noise: OpenDP's samplers for publishing, and NumPy's for reproducing."""

from functools import cache, lru_cache
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit

from workbench import checks, seeds
from workbench.arrays import Bits, Floats


class Noise(Protocol):
    """The primitives through which a mechanism reads private data.

    `rng` is for choices that protect nothing, such as a solver's start.
    """

    rng: np.random.Generator

    def laplace(self, values: ArrayLike, scale: float) -> Floats:
        """Add Laplace(scale) to each value: (L1 sensitivity / scale)-DP."""

    def gaussian(self, values: ArrayLike, scale: float) -> Floats:
        """Add Gaussian noise of standard deviation `scale` to each value. It needs delta > 0."""

    def flip(self, bits: Bits, epsilon: float) -> Bits:
        """Flip each bit of a vector with chance 1 / (1 + e^epsilon): epsilon-DP for one bit."""

    def choose(self, scores: ArrayLike, scale: float) -> int:
        """An index drawn with chance proportional to exp(score / scale)."""


def noise_source(seed: int | None) -> Noise:
    """OpenDP's noise when there is no seed, else NumPy's."""
    return OpenDPNoise() if seed is None else NumPyNoise(seeds.stream(seed, "noise"))


def flip_chance(epsilon: float) -> float:
    """1 / (1 + e^epsilon), but never rounded down to a chance that a sampler cannot realise."""
    return max(float(expit(-checks.positive("epsilon", epsilon))), 2.0**-53)


class NumPyNoise:
    """Fast and repeatable. Unfit to publish: the seed undoes it, and its low bits leak."""

    def __init__(self, rng: np.random.Generator) -> None:
        self.rng = rng

    def laplace(self, values: ArrayLike, scale: float) -> Floats:
        exact = _checked(values, scale)
        return exact + self.rng.laplace(scale=scale, size=exact.shape)

    def gaussian(self, values: ArrayLike, scale: float) -> Floats:
        exact = _checked(values, scale)
        return exact + self.rng.normal(scale=scale, size=exact.shape)

    def flip(self, bits: Bits, epsilon: float) -> Bits:
        return np.asarray(bits, bool) ^ (self.rng.random(len(bits)) < flip_chance(epsilon))

    def choose(self, scores: ArrayLike, scale: float) -> int:
        exact = _checked(scores, scale)
        return int(np.argmax(exact + self.rng.gumbel(scale=scale, size=exact.shape)))


class OpenDPNoise:
    """Exact samplers on the operating system's entropy, safe against floating-point attacks."""

    def __init__(self) -> None:
        self.rng = np.random.default_rng()

    def laplace(self, values: ArrayLike, scale: float) -> Floats:
        exact = _checked(values, scale)
        if not exact.size:
            return exact
        return np.reshape(_laplace(float(scale))(exact.ravel().tolist()), exact.shape)

    def gaussian(self, values: ArrayLike, scale: float) -> Floats:
        exact = _checked(values, scale)
        if not exact.size:
            return exact
        return np.reshape(_gaussian(float(scale))(exact.ravel().tolist()), exact.shape)

    def flip(self, bits: Bits, epsilon: float) -> Bits:
        # OpenDP redraws a bit with chance f, which flips it with chance f / 2.
        sampler = _bit_vector(2 * flip_chance(epsilon))
        if not len(bits):
            return np.zeros(0, bool)
        flipped = sampler(np.packbits(np.asarray(bits, bool)).tobytes())
        return np.unpackbits(np.frombuffer(flipped, np.uint8), count=len(bits)).astype(bool)

    def choose(self, scores: ArrayLike, scale: float) -> int:
        return int(_gumbel_max(float(scale))(_checked(scores, scale).tolist()))


def _checked(values: ArrayLike, scale: float) -> Floats:
    """OpenDP accepts a scale of 0 and NaN data without complaint, so refuse them here."""
    checks.positive("the noise scale", scale)
    exact = np.asarray(values, dtype=np.float64)
    if not np.isfinite(exact).all():
        raise ValueError("cannot add noise to NaN or infinite values")
    return exact


@cache
def _opendp() -> Any:
    import opendp.prelude as dp

    dp.enable_features("contrib")
    return dp


@lru_cache(maxsize=64)
def _laplace(scale: float) -> Any:
    dp = _opendp()
    domain = dp.vector_domain(dp.atom_domain(T=float, nan=False))
    return dp.m.make_laplace(domain, dp.l1_distance(T=float), scale)


@lru_cache(maxsize=64)
def _gaussian(scale: float) -> Any:
    dp = _opendp()
    domain = dp.vector_domain(dp.atom_domain(T=float, nan=False))
    return dp.m.make_gaussian(domain, dp.l2_distance(T=float), scale)


@lru_cache(maxsize=64)
def _bit_vector(redraw: float) -> Any:
    # Only the sampler is used. Its privacy map is for whole vectors, not for one edge.
    dp = _opendp()
    domain = dp.bitvector_domain(max_weight=2**31 - 1)
    return dp.m.make_randomized_response_bitvec(domain, dp.discrete_distance(), f=redraw)


@lru_cache(maxsize=64)
def _gumbel_max(scale: float) -> Any:
    # This measure selects Gumbel noise, which is the exponential mechanism exactly.
    dp = _opendp()
    domain = dp.vector_domain(dp.atom_domain(T=float, nan=False))
    return dp.m.make_noisy_max(
        domain, dp.linf_distance(T=float), dp.zero_concentrated_divergence(), scale
    )
