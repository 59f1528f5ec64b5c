"""Tables that any frame of trials has."""

import pandas as pd

from workbench.reports.names import display_name
from workbench.reports.slices import measured
from workbench.reports.table import Finding, Table


def not_measured(frame: pd.DataFrame) -> Table | Finding:
    """The trials that were declined, skipped or failed, counted by reason."""
    rows = frame[frame["status"] != "ok"]
    if rows.empty:
        return Finding(f"All {len(frame):,} trials were measured.")
    counts = rows.groupby(["status", "reason"]).size().reset_index()
    caption = f"{len(rows):,} of the {len(frame):,} trials have no measurement."
    return Table(counts.set_axis(["Status", "Reason", "Trials"], axis=1), caption)


def by_epsilon(frame: pd.DataFrame) -> Table:
    """One graph's median errors, a row a mechanism."""
    errors = measured(frame).groupby(["mechanism", "epsilon"], sort=False)["error"].median()
    table = errors.unstack("epsilon").rename(columns="ε = {:g}".format, index=display_name)
    caption = "Median worst-cut error. Online caps are oracle-tuned. Not private."
    return Table(table.rename_axis("Mechanism").reset_index(), caption)
