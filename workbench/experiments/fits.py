"""Exponents fitted to measurements, with bootstrap intervals."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from workbench import seeds
from workbench.arrays import Floats

RESAMPLES = 1000
LEVEL = 0.95


def fit_exponents(
    frame: pd.DataFrame,
    factors: Sequence[str],
    response: str = "error",
    *,
    groups: str | None = None,
    units: Sequence[str] | None = None,
) -> pd.DataFrame:
    """Least squares of log `response` on the logarithms of all `factors` together.

    The result has a row for each factor, with its `exponent` and the `low` and `high` ends of a 95%
    interval. They are NaN where the rows do not determine them. Each value of the column `groups`
    has its own constant. The bootstrap resamples rows, and keeps together those that agree in the
    columns `units`, such as the trials on one graph.
    """
    result = pd.DataFrame(np.nan, index=list(factors), columns=["exponent", "low", "high"])
    rows = frame[(frame[[response, *factors]] > 0).all(axis=1)]
    varied = [factor for factor in factors if rows[factor].nunique() > 1]
    if not varied:
        return result
    constants = pd.get_dummies(rows[groups]) if groups else np.ones(len(rows))
    design = np.column_stack([np.log(rows[varied].to_numpy(float)), constants])
    target = np.log(rows[response].to_numpy(float))
    result.loc[varied, "exponent"] = _slopes(design, target, np.ones(len(rows)), len(varied))

    unit = rows.groupby(list(units)).ngroup().to_numpy() if units else np.arange(len(rows))
    count = unit.max() + 1
    if count > design.shape[1]:
        draws = seeds.stream(0, "bootstrap").multinomial(count, [1 / count] * count, RESAMPLES)
        slopes = pd.DataFrame([_slopes(design, target, draw[unit], len(varied)) for draw in draws])
        ends = slopes.quantile([(1 - LEVEL) / 2, (1 + LEVEL) / 2])
        result.loc[varied, ["low", "high"]] = ends.to_numpy().T
    return result


def _slopes(design: Floats, target: Floats, weights: Floats, count: int) -> Floats:
    """The first `count` weighted least-squares coefficients, NaN where one is not identified."""
    weighted = design * np.sqrt(weights)[:, None]
    inverse = np.linalg.pinv(weighted, rcond=1e-10)
    identified = np.isclose((inverse @ weighted).diagonal(), 1)
    return np.where(identified, inverse @ (target * np.sqrt(weights)), np.nan)[:count]
