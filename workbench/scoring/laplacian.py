"""The two errors that later theory bounds. Both compare Laplacians, by matrix products alone."""

import numpy as np
from scipy.optimize import Bounds, minimize
from scipy.sparse.linalg import LinearOperator, aslinearoperator, eigsh

from workbench import checks
from workbench.arrays import Floats
from workbench.graphs.convert import GraphLike, as_adjacency
from workbench.releases import Release

MOST_ENUMERATED = 14
STARTS = 3
# The search's pull toward undecided vertices, as shares of the pull that leaves all undecided.
PULLS = (0.7, 0.45, 0.25, 0.1, 0.0)


def spectral(graph: GraphLike, release: Release) -> float:
    """The spectral norm of the released Laplacian minus the true one."""
    difference = aslinearoperator(release.matrix) - _operator(graph)
    degrees = difference @ np.ones(difference.shape[0])
    laplacian = LinearOperator(difference.shape, lambda x: degrees * x - difference @ x)
    return abs(_eigenvalue(laplacian, "LM", 1e-9))


def relative_cut(graph: GraphLike, release: Release, gamma: float = 0.1) -> float:
    """The largest |error of a cut| - gamma * (its true weight), over cuts (S, complement of S).

    It is exact up to `MOST_ENUMERATED` vertices. Past that it is the value of a cut that a search
    found, so the true maximum may be larger.
    """
    gamma = checks.probability("gamma", gamma, zero=True, one=True)
    truth = _operator(graph)
    difference = aslinearoperator(release.matrix) - truth
    return max(_heaviest_cut(sign * difference - gamma * truth) for sign in (1, -1))


def _operator(graph: GraphLike) -> LinearOperator:
    return aslinearoperator(as_adjacency(graph).matrix)


def _eigenvalue(matrix: LinearOperator, which: str, tolerance: float) -> float:
    start = np.random.default_rng(0).normal(size=matrix.shape[0])
    if not (matrix @ start).any():
        return 0.0
    return float(eigsh(matrix, k=1, which=which, v0=start, tol=tolerance)[0][0])


def _heaviest_cut(weights: LinearOperator) -> float:
    """With sides s of +1 and -1, a cut weighs (1'W1 - s'Ws) / 4. The empty cut weighs 0."""
    size = weights.shape[0]
    sides: Floats
    if size <= MOST_ENUMERATED:
        sides = 1.0 - 2 * (np.arange(2 ** (size - 1)) >> np.arange(size)[:, None] & 1)
    else:
        sides = _search_sides(weights)
    total = (weights @ np.ones(size)).sum()
    return max(float(total - (sides * (weights @ sides)).sum(axis=0).min()) / 4, 0.0)


def _search_sides(weights: LinearOperator) -> Floats:
    """Columns s of signs with a small s'Ws.

    Minimise s'Ws + pull * s's over the cube. A strong pull makes that convex, and easing it off
    lets the clearest vertices take sides first.
    """
    size = weights.shape[0]
    scale = abs(_eigenvalue(weights, "SA", 1e-2)) or 1.0
    rng = np.random.default_rng(0)

    def objective(point: Floats, pull: float) -> tuple[float, Floats]:
        slope = weights @ point / scale + pull * point
        return float(point @ slope) / 2, slope

    found = []
    for start in range(STARTS):
        point = np.zeros(size)
        for pull in PULLS[start:]:
            point = np.clip(point + rng.normal(scale=0.1, size=size), -1, 1)
            settings = {"jac": True, "bounds": Bounds(-1, 1), "options": {"maxiter": 40}}
            point = minimize(objective, point, (pull,), "L-BFGS-B", **settings).x
        found.append(np.copysign(1.0, point))
    return np.column_stack(found)
