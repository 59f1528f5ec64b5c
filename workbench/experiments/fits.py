"""Exponents fitted to measurements, with bootstrap intervals."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from workbench import seeds
from workbench.arrays import Floats

RESAMPLES = 1000
LEVEL = 0.95
# A mechanism has learned once its error is at most this share of its starting point's.
LEARNED = 0.5
# A slope is reported from at least this many values of its factor, or from all that were measured.
ENOUGH_VALUES = 3
NOT_RESOLVED = "not resolved"


def fit_exponents(
    frame: pd.DataFrame,
    factors: Sequence[str],
    response: str = "error",
    *,
    groups: str | None = None,
    units: Sequence[str] | None = None,
) -> pd.DataFrame:
    """Fit a power law: least squares of log `response` on the logarithms of all `factors`.

    Every row is used. An online mechanism that has hardly left its starting point only shows that
    point's exponents, so pass its rows through `resolved` first.

    Parameters
    ----------
    frame
        A row a measurement. Rows in which a factor or the response is not positive are left out.
    factors
        The columns whose exponents are wanted.
    response
        The column to explain.
    groups
        A column, each of whose values gets its own constant, such as the family of graphs.
    units
        The bootstrap resamples rows, and keeps together those that agree in these columns, such
        as the trials on one graph.

    Returns
    -------
    A row for each factor, with its `exponent` and the `low` and `high` ends of a 95% bootstrap
    interval. They are NaN where the rows do not determine them.

    Examples
    --------
    >>> import pandas as pd, workbench as wb
    >>> rows = pd.DataFrame({"vertices": [4, 16, 64], "error": [8, 64, 512]})
    >>> print(wb.fit_exponents(rows, ["vertices"])["exponent"].round(2).to_dict())
    {'vertices': 1.5}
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


def resolved(frame: pd.DataFrame) -> pd.DataFrame:
    """The rows from which an exponent can be read.

    A run of an online mechanism counts if its `error` is at most half of `start_error`, the error
    of its starting point, and its search for the hardest base did not end at the largest one
    tried. A release has no starting point, so all its rows count.

    Parameters
    ----------
    frame
        The rows of a sweep.

    Returns
    -------
    The rows that count.

    Examples
    --------
    >>> import pandas as pd, workbench as wb
    >>> rows = pd.DataFrame({"error": [90, 40], "start_error": 100, "updates": [1, 30]})
    >>> wb.resolved(rows)["error"].tolist()
    [40]
    """
    known = frame.reindex(columns=["error", "start_error", "updates", "search_capped"])
    online = known["updates"].notna() | known["start_error"].notna()
    learned = known["error"] <= LEARNED * known["start_error"]
    return frame[(~online | learned) & ~known["search_capped"].isin([True])]


def fit_resolved(rows: pd.DataFrame, factors: Sequence[str], **options: Any) -> pd.DataFrame:
    """`fit_exponents` on the `resolved` rows, with a `text` for a table's cell.

    A factor that was varied, but of which too few values are resolved, has no exponent and says
    "not resolved". One that was not varied has no text.
    """
    used = resolved(rows)
    fit = fit_exponents(used, factors, **options).assign(text=None)
    for factor in factors:
        # |E| differs a little between draws, so it is the density that counts as varied.
        varied = "density" if factor == "edges" and "density" in rows else factor
        if (measured := rows[varied].nunique()) < 2:
            fit.loc[factor, ["exponent", "low", "high"]] = np.nan
        elif (
            used[varied].nunique() < min(ENOUGH_VALUES, measured) or fit["exponent"].isna()[factor]
        ):
            fit.loc[factor] = np.nan, np.nan, np.nan, NOT_RESOLVED
        else:
            fit.loc[factor, "text"] = interval_text(*fit.loc[factor, ["exponent", "low", "high"]])
    return fit


def interval_text(exponent: float, low: float = np.nan, high: float = np.nan) -> str:
    """An exponent to two decimals, with its interval if it has one."""
    text = f"{exponent:z.2f}" + ("" if np.isnan(low) else f" [{low:z.2f}, {high:z.2f}]")
    return text.replace("-", "−")


def _slopes(design: Floats, target: Floats, weights: Floats, count: int) -> Floats:
    """The first `count` weighted least-squares coefficients, NaN where one is not identified."""
    weighted = design * np.sqrt(weights)[:, None]
    inverse = np.linalg.pinv(weighted, rcond=1e-10)
    identified = np.isclose((inverse @ weighted).diagonal(), 1)
    return np.where(identified, inverse @ (target * np.sqrt(weights)), np.nan)[:count]
