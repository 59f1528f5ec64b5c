"""For each way of drawing noise: two inputs, one event, and the chances that it should have.

The inputs are set a fixed number of noise scales apart, where a wrong scale shows most clearly.
`hits(setting, likelier, draws)` says how often the real sampler's output was in the event, on the
input where that is likelier or on the other. `chances(fault)` gives the event's two chances if the
noise is `fault` times smaller than it must be.
"""

import math
from collections.abc import Callable
from functools import partial
from types import FunctionType
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import solve_triangular
from scipy.special import chdtrc, expit, ndtr

from workbench.arrays import to_matrix
from workbench.graphs.adjacency import Adjacency
from workbench.mechanisms.successors import barrier
from workbench.mechanisms.successors.random_projection import random_projection
from workbench.privacy.budget import Budget, Charge
from workbench.privacy.gaussians import MAX_DRAWS
from workbench.privacy.noise import MOST_FOR_OPENDP, Noise

APART = 2.0
_GAUSSIANS_APART = 1.5


class Setting(NamedTuple):
    """The scale that a step asks for, the one that it must have, and any fault planted in it."""

    noise: Noise
    asked: float
    needed: float
    charge: Charge
    planted: float = 1.0

    @property
    def scale(self) -> float:
        """The scale to draw with."""
        return self.asked / self.planted


class Sampler(NamedTuple):
    """`slow` names the sources that make one draw at a time. Some samplers have only NumPy's."""

    hits: Callable[[Setting, bool, int], int]
    chances: Callable[[float], tuple[float, float]]
    slow: tuple[str, ...] = ()
    sources: tuple[str, ...] = ("numpy", "opendp")


def _shifted(
    primitive: str, apart: float, batch: int, setting: Setting, likelier: bool, draws: int
) -> int:
    """Noise on 0 or on a higher value. The event is an output above that value."""
    high, add = apart * setting.needed, getattr(setting.noise, primitive)
    parts = np.array_split(np.full(draws, high * likelier), math.ceil(draws / batch))
    return sum(int(np.sum(add(part, setting.scale) > high)) for part in parts)


def _above(setting: Setting, likelier: bool, draws: int) -> int:
    """As `_shifted`, with the zeros left out of the input, since other code gives them noise."""
    high, listed = APART * setting.needed, np.arange(draws * likelier)
    values = np.full(len(listed), high)
    _, noisy = setting.noise.laplace_above(listed, values, draws, setting.scale, high / 2)
    return int(np.sum(noisy > high))


def _flips(setting: Setting, likelier: bool, draws: int) -> int:
    epsilon = APART * setting.needed / setting.scale
    return int(setting.noise.flip(np.full(draws, likelier), epsilon).sum())


def _sparse_flips(setting: Setting, likelier: bool, draws: int) -> int:
    epsilon = APART * setting.needed / setting.scale
    return len(setting.noise.flip_sparse(np.arange(draws * likelier), draws, epsilon))


def _choices(setting: Setting, likelier: bool, draws: int) -> int:
    """One of two outcomes leads. The event is that the second is chosen."""
    scores = APART * setting.needed * np.array([not likelier, likelier])
    return sum(setting.noise.choose(scores, setting.scale) for _ in range(draws))


def _sets(setting: Setting, likelier: bool, draws: int) -> int:
    """As `_choices`, for a set of one."""
    leader, score = np.array([int(likelier)]), np.array([APART * setting.needed])
    draw = partial(setting.noise.choose_set, leader, score, 2, setting.scale, 1)
    return sum(int(draw()[0]) for _ in range(draws))


def _projections(setting: Setting, likelier: bool, draws: int) -> int:
    """The whole of `random_projection` on one pair, of weight 0 or more. Its scale is the ridge."""
    high = _GAUSSIANS_APART * setting.needed / math.sqrt(2 * MAX_DRAWS)
    graph = Adjacency.from_matrix(to_matrix(np.array([high * likelier])), weighted=True)
    real: Any = random_projection.__globals__["largest_stretch"]

    def planted(draws: int, epsilon: float, delta: float) -> float:
        return setting.planted * real(draws, epsilon, delta)

    run = _with(random_projection, largest_stretch=planted)
    budget = partial(Budget, setting.charge.epsilon, setting.charge.delta)
    return sum(int(run(graph, budget(), setting.noise).matrix[0, 1] > high) for _ in range(draws))


def _with(function: Any, **replaced: Any) -> Callable[..., Any]:
    """A copy of a function that sees other globals. Unlike a patch, it disturbs no other thread."""
    copy = FunctionType(function.__code__, function.__globals__ | replaced)
    copy.__kwdefaults__ = function.__kwdefaults__
    return copy


def _sketches(setting: Setting, likelier: bool, draws: int) -> int:
    """`mirror_descent`'s solver on one pair, whose error is positive or negative. Its scale is the
    barrier's weight, and the event is that a sketch has one sign at both ends."""
    error = to_matrix(np.array([setting.needed if likelier else -setting.needed]))
    factor = barrier.solve(error / setting.scale, 1e-9).factors[0]
    normal = setting.noise.rng.standard_normal((2, draws))
    return int(np.sum(solve_triangular(factor, normal, lower=True, trans="T").prod(axis=0) > 0))


def _laplace_chances(fault: float) -> tuple[float, float]:
    return 0.5, math.exp(-APART * fault) / 2


def _gaussian_chances(fault: float) -> tuple[float, float]:
    return 0.5, ndtr(-_GAUSSIANS_APART * fault)


def _odds_chances(fault: float) -> tuple[float, float]:
    return expit(APART * fault), expit(-APART * fault)


def _projection_chances(fault: float) -> tuple[float, float]:
    """The released weight is (w + ridge / 2) * (chi-squared over its mean) - ridge / 2."""
    stretch = _GAUSSIANS_APART * fault * math.sqrt(2 / MAX_DRAWS)
    return chdtrc(MAX_DRAWS, MAX_DRAWS), chdtrc(MAX_DRAWS, MAX_DRAWS * (1 + stretch))


def _sketch_chances(fault: float) -> tuple[float, float]:
    """At an error of t barrier weights, y solves y^2 - y = t^2 and the correlation is t / y."""
    lean = math.asin(2 * fault / (1 + math.hypot(1, 2 * fault))) / math.pi
    return 0.5 + lean, 0.5 - lean


# OpenDP's source has a sampler of its own for long vectors.
LONG_LAPLACE = "laplace, long vector"
_NUMPY, _BOTH = ("numpy",), ("numpy", "opendp")
SAMPLERS = {
    "laplace": Sampler(
        partial(_shifted, "laplace", APART, MOST_FOR_OPENDP), _laplace_chances, ("opendp",)
    ),
    LONG_LAPLACE: Sampler(
        partial(_shifted, "laplace", APART, 2**40), _laplace_chances, sources=("opendp",)
    ),
    "laplace_above": Sampler(_above, _laplace_chances),
    "gaussian": Sampler(
        partial(_shifted, "gaussian", _GAUSSIANS_APART, MOST_FOR_OPENDP),
        _gaussian_chances,
        ("opendp",),
    ),
    "flip": Sampler(_flips, _odds_chances),
    "flip_sparse": Sampler(_sparse_flips, _odds_chances),
    "choose": Sampler(_choices, _odds_chances, _BOTH),
    "choose_set": Sampler(_sets, _odds_chances, _NUMPY, _NUMPY),
    "projection": Sampler(_projections, _projection_chances, _NUMPY, _NUMPY),
    "sketch": Sampler(_sketches, _sketch_chances, sources=_NUMPY),
}
