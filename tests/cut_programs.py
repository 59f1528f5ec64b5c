"""The paper's two linear programs written out in full, sharing no code with the solvers."""

import itertools

import numpy as np
from scipy.optimize import linprog

# The power of |S||T| on the right-hand side of each program's constraints.
POWERS = {"cut_lp": 0.0, "spectral_lp": 0.5}


def nonempty_sets(size):
    return np.array(list(itertools.product((0.0, 1.0), repeat=size)))[1:]


def distance(residual, power):
    sets = nonempty_sets(len(residual))
    scaled = sets / sets.sum(axis=1, keepdims=True) ** power
    return np.abs(scaled @ residual @ scaled.T).max()


def optimum(noisy, power):
    sets = nonempty_sets(len(noisy))
    s, t = (sets[side] for side in np.triu_indices(len(sets)))  # (T, S) repeats (S, T).
    i, j = np.triu_indices(len(noisy), 1)
    cuts = s[:, i] * t[:, j] + s[:, j] * t[:, i]
    allowance = (s.sum(axis=1) * t.sum(axis=1))[:, None] ** power
    answers = cuts @ noisy[i, j]
    result = linprog(
        [0] * len(i) + [1],
        A_ub=np.block([[cuts, -allowance], [-cuts, -allowance]]),
        b_ub=np.concatenate([answers, -answers]),
        bounds=[(0, 1)] * len(i) + [(0, None)],
        options={"presolve": False},
    )
    assert result.success
    return result.fun
