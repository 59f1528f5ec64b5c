"""The size of the database, which the constructions need and which is private."""

import math

from workbench import checks
from workbench.privacy.budget import Budget
from workbench.privacy.noise import Noise
from workbench.queries import Histogram

SIZE_SHARE = 0.05


def obtain_size(
    database: Histogram,
    norm: int,
    declared: float | None,
    budget: Budget,
    noise: Noise,
    beta: float,
) -> tuple[float, float]:
    """The database's L1 or L2 norm, and a margin that its error exceeds with chance beta / 2.

    A `declared` value is public and free. Otherwise the norm, which has sensitivity 1 in either
    order and for any weights, is bought with `SIZE_SHARE` of epsilon.
    """
    if declared is not None:
        return checks.positive("public_size", declared), 0.0
    scale = 1 / budget.spend("the size of the database", SIZE_SHARE * budget.epsilon)
    noisy = float(noise.laplace(database.norm(norm), scale))
    return max(noisy, 1.0), max(scale * math.log(2 / beta), 1.0)
