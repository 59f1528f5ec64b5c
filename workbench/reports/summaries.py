"""Tables that any frame of trials has."""

import pandas as pd

from workbench.reports.names import display_name
from workbench.reports.slices import measured
from workbench.reports.table import Finding, Table


def not_measured(frame: pd.DataFrame) -> Table | Finding:
    """Count the trials that were declined, skipped or failed, by reason.

    Parameters
    ----------
    frame
        The rows of a sweep.

    Returns
    -------
    A table, or a sentence if every trial was measured.

    Examples
    --------
    >>> import workbench as wb
    >>> print(wb.not_measured(wb.sweep("uniform", sizes=8, jobs=1, progress=False)))
    All 3 trials were measured.
    """
    rows = frame[frame["status"] != "ok"]
    if rows.empty:
        return Finding(f"All {len(frame):,} trials were measured.")
    counts = rows.groupby(["status", "reason"]).size().reset_index()
    caption = f"{len(rows):,} of the {len(frame):,} trials have no measurement."
    return Table(counts.set_axis(["Status", "Reason", "Trials"], axis=1), caption)


def by_epsilon(frame: pd.DataFrame) -> Table:
    """One graph's median errors, with a row for each mechanism and a column for each epsilon.

    Parameters
    ----------
    frame
        The rows of a sweep on one graph.

    Returns
    -------
    A table, which a notebook displays. It has a `frame`, `markdown()` and `latex()`.

    Examples
    --------
    >>> import workbench as wb
    >>> frame = wb.sweep("empty", "karate", epsilons=[1, 2], seeds=1, jobs=1, progress=False)
    >>> wb.by_epsilon(frame).frame.values.tolist()
    [['empty', 156.0, 156.0]]
    """
    errors = measured(frame).groupby(["mechanism", "epsilon"], sort=False)["error"].median()
    table = errors.unstack("epsilon").rename(columns="ε = {:g}".format, index=display_name)
    caption = "Median worst-cut error. Online caps are oracle-tuned. Not private."
    return Table(table.rename_axis("Mechanism").reset_index(), caption)
