"""An efficient distinguisher for cuts and rank-1 queries: private alternating maximisation."""

from dataclasses import dataclass

from scipy.special import expit

from workbench import checks
from workbench.constructions import Construction
from workbench.privacy.noise import Noise
from workbench.queries import CUT_SENSITIVITY, Histogram, Query, RankOneQuery


@dataclass(frozen=True)
class Alternating:
    """From a random set, take the best other side by noisy degrees, `steps` times in turn.

    The degrees of all vertices into a public vector v in [0, 1] have L1 sensitivity 2, as the pair
    {i, j} moves one of them by v_j and another by v_i. Each step buys them with epsilon / `steps`,
    and basic composition gives epsilon. With `rank_one` a vertex whose noisy degree is near the
    hypothesis's gets a weight between 0 and 1, where a cut would have to take it or leave it.

    Nothing is proved about its F(epsilon), and even without noise it can miss the worst cut. The
    error is that of the hypothesis's synthetic database.
    """

    steps: int = 3
    rank_one: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "steps", checks.integer("steps", self.steps))

    def __call__(
        self, database: Histogram, hypothesis: Construction, epsilon: float, noise: Noise
    ) -> Query:
        guess = hypothesis.synthetic().matrix
        scale = CUT_SENSITIVITY * self.steps / epsilon
        side = other = noise.rng.integers(2, size=len(guess)).astype(float)
        for _ in range(self.steps):
            excess = noise.laplace(database.matrix @ side, scale) - guess @ side
            gains = excess if excess.sum() >= 0 else -excess
            other, side = side, expit(2 * gains / scale) if self.rank_one else 1.0 * (gains > 0)
        return RankOneQuery(side, other)
