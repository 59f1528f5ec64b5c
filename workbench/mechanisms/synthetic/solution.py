"""What a solver returns, and the dual bound that shows how far from optimal it is."""

from dataclasses import dataclass

import numpy as np

from workbench.arrays import Floats
from workbench.mechanisms.interface import Detail


@dataclass(frozen=True, eq=False)
class Solution:
    """A graph with weights in [0, 1], and `lower` <= the optimum <= its distance <= `upper`.

    Distances are to the noisy graph. `witness` is the largest that was found on one cut, so it lies
    below the graph's distance. `stopped` is why the solver ended, should the gap still be open.
    """

    matrix: Floats
    lower: float
    witness: float
    upper: float
    iterations: int
    stopped: str

    def details(self, tolerance: float) -> dict[str, Detail]:
        """The bounds, their gap as a share of `upper`, and whether that is within `tolerance`."""
        gap = relative_gap(self.lower, self.upper)
        converged = gap <= tolerance
        return {
            "converged": converged,
            "stopped": f"within {tolerance:g} of the optimum" if converged else self.stopped,
            "iterations": self.iterations,
            "lower": min(self.lower, self.upper),
            "witness": min(self.witness, self.upper),
            "upper": self.upper,
            "gap": gap,
        }


def relative_gap(lower: float, upper: float) -> float:
    """The share of `upper` by which it may exceed the optimum."""
    return max(1 - lower / upper, 0.0) if upper > 0 else 0.0


def dual_bound(noisy: Floats, coefficients: Floats, total: float) -> float:
    """A lower bound on the optimum, from any sum of constraints with multipliers >= 0.

    `coefficients` has each pair's coefficient in that sum, and `total` is the multipliers' sum. The
    worst constraint is at least their weighted mean. That mean is linear in the graph, so it is
    least with weight 1 on the pairs whose coefficient is negative and 0 on the others.
    """
    if not total > 0:
        return 0.0
    return max(float(np.vdot(coefficients / total, (coefficients < 0) - noisy)) / 2, 0.0)
