"""The approximation guarantees of the two separation oracles."""

import cvxpy as cp
import numpy as np
import pytest
from cut_programs import distance
from hypothesis import given
from hypothesis import strategies as st

from workbench.arrays import pair_count, to_matrix
from workbench.cutnorm.relaxation import relax
from workbench.mechanisms.synthetic import oracles
from workbench.mechanisms.synthetic.oracles import CUT_NORM, NORMALIZED_CUT_NORM


@st.composite
def residuals(draw, largest=9):
    size, rng = draw(st.integers(2, largest)), np.random.default_rng(draw(st.integers(0, 999)))
    noise = rng.laplace(draw(st.sampled_from([0, 0.5, -2])), size=pair_count(size))
    scales = np.arange(1, size + 1) ** draw(st.sampled_from([0, -0.5]))
    return to_matrix(noise) * np.outer(scales, scales)


@given(residuals())
def test_enumeration_gives_both_norms(residual):
    for norm in (CUT_NORM, NORMALIZED_CUT_NORM):
        assert norm.enumerate(residual).values.max() == pytest.approx(
            distance(residual, norm.power)
        )


@given(residuals())
def test_alon_naor_rounding_has_a_constant_share_of_the_cut_norm(residual):
    sets = oracles.alon_naor(residual, np.random.default_rng(0))
    of_each_rounding = CUT_NORM.complete(residual, sets).values.reshape(2, -1).max(axis=0)
    exact = distance(residual, 0)
    assert of_each_rounding.mean() >= (4 / np.pi - 1) * exact
    assert 0.56 * exact <= of_each_rounding.max() <= exact * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(2))
def test_the_relaxation_is_alon_and_naors_semidefinite_program(seed):
    rng = np.random.default_rng(seed)
    residual = to_matrix(rng.laplace(size=pair_count(7)))
    border = np.vstack([np.eye(7), -np.ones(7)])
    gram = cp.Variable((16, 16), PSD=True)
    objective = cp.Maximize(cp.sum(cp.multiply(border @ residual @ border.T, gram[:8, 8:])))
    value = cp.Problem(objective, [cp.diag(gram) == 1]).solve(cp.CLARABEL)
    assert relax(residual.astype(np.float32), rng).column_weights.sum() == pytest.approx(
        value, 0.01
    )
    grothendieck = 1.783
    assert 1 - 1e-6 <= value / 4 / distance(residual, 0) <= grothendieck


@given(residuals(largest=120))
def test_singular_vector_rounding_is_within_a_logarithm_of_the_spectral_norm(residual):
    """Nikiforov's inequality, whose constructive half is the oracle."""
    sets = oracles.singular_vector(residual, np.random.default_rng(0))
    found = NORMALIZED_CUT_NORM.complete(residual, sets).values.max()
    top = np.linalg.norm(residual, 2)
    assert top / (2 + np.log(len(residual)) / 2) <= found <= oracles.spectral_norm(residual)
    assert oracles.spectral_norm(residual) == pytest.approx(top)


@given(residuals())
def test_the_bracket_for_large_matrices_holds_the_norm(residual):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(oracles, "LARGEST_ENUMERATED", 0)
        for norm in (CUT_NORM, NORMALIZED_CUT_NORM):
            witness, upper = norm.bracket(residual, np.random.default_rng(0))
            exact = distance(residual, norm.power)
            assert 0.8 * exact <= witness <= exact * (1 + 1e-9)
            assert exact <= upper * (1 + 1e-9)
