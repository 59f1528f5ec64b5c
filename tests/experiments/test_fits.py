"""Only runs that have left their starting point are fitted."""

import numpy as np
import pandas as pd
import pytest

import workbench as wb
from workbench.experiments.fits import fit_resolved


def runs(sizes):
    """The error follows the start, |V|^2, until the threshold 20 |V|^1.5 falls below it."""
    vertices = np.repeat(np.array(sizes, dtype=float), 3)
    error = np.minimum(vertices**2, 20 * vertices**1.5)
    columns = {"vertices": vertices, "error": error, "start_error": vertices**2}
    return pd.DataFrame(columns).assign(updates=1, epsilon=1.0)


def test_the_fit_sees_the_threshold_and_not_the_starting_point():
    rows = runs([10, 100, 1000, 1e4, 1e5, 1e6])
    fit = fit_resolved(rows, ["vertices", "epsilon"])
    assert fit["exponent"]["vertices"] == pytest.approx(1.5)
    assert list(fit["text"]) == ["1.50 [1.50, 1.50]", None]
    assert wb.fit_exponents(rows, ["vertices"])["exponent"]["vertices"] > 1.6


@pytest.mark.parametrize("sizes", [[10, 100, 1000], [10, 100, 1e4, 1e5]])
def test_too_few_resolved_values_give_no_number(sizes):
    fit = fit_resolved(runs(sizes), ["vertices"])
    assert fit["text"]["vertices"] == "not resolved" and fit["exponent"].isna().all()


def test_releases_count_and_capped_searches_and_unknown_starts_do_not():
    rows = pd.DataFrame(
        [(9, None, None, None), (1, 10, 5, True), (1, None, 5, None), (5, 10, 5, False)],
        columns=["error", "start_error", "updates", "search_capped"],
    )
    assert list(wb.resolved(rows).index) == [0, 3]
    assert list(wb.resolved(rows.astype({"search_capped": "boolean"})).index) == [0, 3]
