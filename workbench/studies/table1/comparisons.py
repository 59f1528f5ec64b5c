"""Comparisons among the rows of blow-ups, which the tables, figures and findings share."""

import numpy as np
import pandas as pd

from workbench.experiments.fits import LEARNED, resolved
from workbench.reports.slices import measured, winners

NOISE = "randomized_response"
POINT = ["epsilon", "density", "vertices"]


def searched(frame: pd.DataFrame) -> pd.DataFrame:
    """The measured rows of blow-ups of random bases."""
    rows = measured(frame, "blow_up")
    return rows[~rows["real"]]


def first_size(rows: pd.DataFrame, shares: pd.Series, level: float = LEARNED) -> float:
    """The least size from which on the median of `shares` stays within `level`, or NaN."""
    within = shares.groupby(rows["vertices"]).median() <= level
    return within.index[within[::-1].cummin()[::-1]].min() if len(within) else np.nan


def learned_from(rows: pd.DataFrame) -> float:
    """The least size from which on a mechanism's error is at most half of its starting point's.

    As in the fits, a point is left out if the search for its base ended at the largest allowed.
    """
    rows = rows[~rows["search_capped"].isin([True])]
    return first_size(rows, rows["error"] / rows["start_error"])


def noise_error(frame: pd.DataFrame, vertices: pd.Series, epsilon: pd.Series) -> pd.Series:
    """Randomized response's error on any graph, from the sizes at which `frame` has measured it.

    The error is the cut norm of the noise, so it is the same on every graph and is exactly
    proportional to 1 / epsilon. Past the largest size measured, it is continued as |V|^(3/2).
    """
    rows = frame[frame["mechanism"] == NOISE]
    constants = (rows["error"] * rows["epsilon"] / rows["vertices"] ** 1.5).groupby(
        rows["vertices"]
    )
    if not constants.ngroups:
        return vertices * np.nan
    constant = np.interp(np.log(vertices), np.log(constants.median().index), constants.median())
    return constant * vertices**1.5 / epsilon


def contest(frame: pd.DataFrame) -> pd.DataFrame:
    """A row for each point at which FK and MW were run.

    It has each mechanism's median error, the `winner`, whether randomized response's error is
    `extrapolated` there, and MW's error over FK's as `ratio` where both have learned.
    """
    rows = searched(frame)
    both = rows[rows["mechanism"].isin(["fk", "mw"])].groupby(POINT)["mechanism"].nunique() == 2
    points = both[both].index.to_frame(index=False)
    noise = points.assign(
        mechanism=NOISE, error=noise_error(rows, points["vertices"], points["epsilon"])
    )
    # MM is a limit and no run, and wherever the others were run its error is far above theirs.
    field = pd.concat([rows[~rows["mechanism"].isin([NOISE, "mm"])].merge(points), noise])
    errors = field.pivot_table("error", POINT, "mechanism", "median")
    learned = resolved(field).pivot_table("error", POINT, "mechanism", "median")
    learned = learned.reindex(columns=["mw", "fk"])
    table = errors.reindex(columns=list(dict.fromkeys([*errors, "mw", "fk", NOISE])))
    table = table.assign(winner=winners(field, POINT), ratio=learned["mw"] / learned["fk"])
    table = table.reset_index()
    largest = rows["vertices"][rows["mechanism"] == NOISE].max()
    return table.assign(extrapolated=table["vertices"] > largest)
