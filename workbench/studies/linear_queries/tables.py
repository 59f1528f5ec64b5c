"""Tables and findings of the study of general linear queries."""

import numpy as np
import pandas as pd

from workbench.bounds import TABLE_1, Rate
from workbench.experiments.fits import LEARNED, fit_exponents, fit_resolved, interval_text, resolved
from workbench.reports.names import BASELINES, display_name
from workbench.reports.slices import having, with_columns
from workbench.reports.table import Finding, Table, Tables, bound_cell, readable

AXES = {"records": "n", "queries": "k", "universe": "|X|"}
_FACTORS = {"records": "n", "log_k": "log k", "universe": "|X|"}
_ROWS = ("mm", "mw", "fk", "randomized_response")
_ONLINE_COLUMNS = ("updates", "update_bound", "out_of_queries", "bound", "squared_norm")


def along(frame: pd.DataFrame, *factors: str) -> pd.DataFrame:
    """The rows in which only `factors` differ from the sweep's first trial."""
    held = [axis for axis in AXES if axis not in factors]
    return frame[(frame[held] == frame[held].iloc[0]).all(axis=1)]


def rate_of(rate: Rate, rows: pd.DataFrame) -> np.ndarray:
    """A cell of Table 1 at each row's parameters."""
    names = {"n": "records", "n2": "squared_norm", "k": "queries"}
    names |= {name: name for name in ("universe", "epsilon")}
    return rate(**{symbol: rows[column] for symbol, column in names.items()})


def general_table(large: pd.DataFrame, small: pd.DataFrame) -> Tables:
    """Table 1's general column: the bounds, the exponents, and the errors. MM is from `small`."""
    return Tables((_bounds(), _exponents(large, small), _errors(large, small)))


def trade_finding(frame: pd.DataFrame) -> Finding:
    """Which of FK and MW is ahead on each database, and how randomized response compares."""
    medians = having(frame, "error").pivot_table(
        "error", ["database", *AXES], "mechanism", "median"
    )
    medians = medians.reindex(columns=["fk", "mw", "randomized_response"]).dropna()
    if medians.empty:
        return Finding("FK and MW were not both measured at any point.")
    sentences = []
    for database, points in medians.groupby("database", sort=False):
        ratio = points["fk"] / points["mw"]
        by_universe = ratio.groupby("universe").median()
        ends = by_universe.iloc[sorted({0, len(by_universe) - 1})]
        ratios = " and ".join(f"{value:.2f} at |X| = {size:,}" for size, value in ends.items())
        sentences.append(
            f"On the {database} database FK is ahead of MW at {(ratio < 1).sum()} of {len(ratio)} "
            f"points, and its error over MW's is {ratios}."
        )
    lead = medians[["fk", "mw"]].min(axis=1) / medians["randomized_response"]
    sentences.append(
        f"The better of the two has {readable(lead.min())} to {readable(lead.max())} times the "
        "error of randomized response."
    )
    return Finding(" ".join(sentences))


def k_norm_table(frame: pd.DataFrame) -> Table:
    """The K-norm mechanism's average error beside its row's bound."""
    rows = having(frame, "error")
    rows = rows.reindex(columns=["universe", "queries", "mechanism", "error", "rate"])
    keys = ["universe", "queries"]
    table = rows.pivot_table("error", keys, "mechanism", "median")
    table = table.reindex(columns=["k_norm", "laplace", "randomized_response"])
    table.insert(1, "Bound", rows.groupby(keys)["rate"].median())
    table.insert(2, "K-norm / bound", table["k_norm"] / table["Bound"])
    return Table(
        table.rename(columns=display_name).rename_axis(["|X|", "k"]).reset_index(),
        "Root-mean-square error a query, median over query sets. The bound is the row's rate, "
        f"{TABLE_1['k_norm']['previous'].text()}, which has no constant and needs k ≤ |X| / 2. "
        "K-norm is sampled in floating point by NumPy, for measurement only.",
    )


def _bounds() -> Table:
    rows = [
        (display_name(name), bound_cell(name, "previous"), bound_cell(name, "general"))
        for name in (*_ROWS, "k_norm")
    ]
    return Table(
        pd.DataFrame(rows, columns=["Mechanism", "Previous bound", "General bound"]),
        "The bounds for k linear queries on n records from a universe X, without constants. "
        "n₂ is the sum of the squared counts. K-norm's bound is on the average error.",
    )


def _exponents(large: pd.DataFrame, small: pd.DataFrame) -> Table:
    lines = []
    for name in _ROWS:
        for database, rows in _rows_of(name, small if name == "mm" else large).groupby("database"):
            # Running out of queries, and not the threshold, ended such a run.
            ran = rows.assign(error=rows["error"].mask(rows["out_of_queries"].isin([True])))
            line = {"Mechanism": display_name(name), "Database": database}
            line["Trials used"] = f"{len(resolved(ran))} of {len(rows)}"
            line |= _fitted(name, ran.assign(log_k=np.log(rows["queries"])))
            lines.append(line)
    return Table(
        pd.DataFrame(lines, columns=None if lines else ["Mechanism"]),
        "Exponents of the worst error: predicted by the general bound (in brackets, by the "
        "previous one), then fitted with a 95% bootstrap interval. A prediction is a fit to the "
        "bound's own values, so it includes logarithmic factors and n₂. The online caps "
        "are oracle-tuned. An online trial is used only if it had queries left and its error is "
        f"at most {LEARNED:g} times that of its starting point. With too few such trials an "
        "exponent is not resolved.",
    )


def _fitted(name: str, rows: pd.DataFrame) -> dict[str, str | None]:
    fitted = fit_resolved(rows, list(_FACTORS))["text"]
    predicted = {}
    for column in TABLE_1[name].keys() & {"general", "previous"}:
        rated = rows.assign(rate=rate_of(TABLE_1[name][column], rows))
        # Predictions need no interval, and a single unit is not resampled.
        fit = fit_exponents(rated, list(_FACTORS), "rate", units=["mechanism"])
        predicted[column] = fit["exponent"].dropna().map(interval_text)
    cells: dict[str, str | None] = {}
    for factor, symbol in _FACTORS.items():
        text = predicted["general"].get(factor)
        if text and "previous" in predicted:
            text += f" ({predicted['previous'][factor]})"
        cells |= {f"{symbol}, predicted": text, f"{symbol}, fitted": fitted[factor]}
    return cells


def _errors(*sweeps: pd.DataFrame) -> Table:
    lines = [
        {
            "n / k / |X|": " / ".join(f"{rows[axis].iloc[0]:,}" for axis in AXES),
            "Database": database,
            "Mechanism": display_name(name),
            "Error": rows["error"].median(),
            "Error / explicit bound": (rows["error"] / rows["bound"]).median(),
            "Updates / B(α)": (rows["updates"] / rows["update_bound"]).median(),
        }
        for sweep in sweeps
        for database, point in along(sweep).groupby("database")
        for name in (*_ROWS, *BASELINES)
        if len(rows := _rows_of(name, point))
    ]
    return Table(
        pd.DataFrame(lines, columns=None if lines else ["Mechanism"]),
        "The worst error at the centre of each sweep, median over seeds, beside the theorems' "
        "bounds with their printed constants. MM is sampled unless its databases are few.",
    )


def _rows_of(name: str, frame: pd.DataFrame) -> pd.DataFrame:
    rows = having(frame[frame["mechanism"] == name], "error")
    return with_columns(rows, *_ONLINE_COLUMNS)
