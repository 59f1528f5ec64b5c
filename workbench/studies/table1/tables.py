"""Table 1, as printed and as measured."""

from typing import Any

import numpy as np
import pandas as pd

from workbench.bounds import TABLE_1
from workbench.constructions import CONSTRUCTIONS
from workbench.experiments.cases import COMPOSED
from workbench.experiments.fits import NOT_RESOLVED, fit_resolved, resolved
from workbench.experiments.online_trial import NOT_RUN
from workbench.reports.names import BASELINES, display_name, series_name
from workbench.reports.slices import (
    conditions,
    having,
    measured,
    on_real_graphs,
    require_sweep,
    with_relative,
)
from workbench.reports.table import Table, Tables, bound_cell, readable

EXPONENTS = {"vertices": "|V|", "edges": "|E|", "epsilon": "ε"}
_ONLINE_REGIMES, _RELEASE_REGIMES = ("blow_up", "learning", "stated"), ("stated", "blow_up")
_RANGES = {"vertices": "|V|", "density": "Density", "epsilon": "ε", "classes": "Classes"}
_NOT_PRIVATE = "Not private: measured against the true graph."


def table1(frame: pd.DataFrame) -> Tables:
    """Table 1 of the paper, regenerated from measurements.

    Parameters
    ----------
    frame
        The rows of one or more sweeps. An online mechanism's exponents come from its rows in the
        "blow_up" regime, or else from "learning" or "stated".

    Returns
    -------
    The exponents, the ranges that they rest on and, if they were measured, the calibrations and the
    real graphs. A notebook shows them, and `markdown()` and `latex()` give them as text.

    Examples
    --------
    >>> import workbench as wb
    >>> frame = wb.sweep("fk", sizes=[8, 12], seeds=1, jobs=1, progress=False)
    >>> "not resolved" in wb.table1(frame).markdown()  # FK never left the empty graph.
    True
    """
    require_sweep(frame)
    parts = (
        exponent_table(frame),
        range_table(frame),
        calibration_table(frame),
        real_graph_table(frame),
    )
    return Tables(tuple(part for part in parts if len(part.frame)))


def printed_table() -> Table:
    """The paper's Table 1, with randomized response added."""
    columns = {"previous": "Previous bound", "general": "General bound", "cuts": "Cut queries"}
    rows = [
        {"Mechanism": display_name(name)}
        | {title: bound_cell(name, column) for column, title in columns.items()}
        for name in TABLE_1
    ]
    caption = "The paper's rates. K-norm's is for the average error, the others for the worst."
    return Table(pd.DataFrame(rows), caption)


def fitted_rows(frame: pd.DataFrame, mechanism: str) -> pd.DataFrame:
    """The rows from which a mechanism's exponents may come: random graphs, in one regime."""
    rows = measured(frame)
    rows = rows[(rows["mechanism"] == mechanism) & rows["calibration"].isin(["", "tuned"])]
    regimes = _ONLINE_REGIMES if mechanism in CONSTRUCTIONS else _RELEASE_REGIMES
    present = [name for name in regimes if (rows["regime"] == name).any()]
    rows = rows[rows["regime"].isin(present[:1])]
    if not rows["real"].all():
        rows = rows[~rows["real"]]
    return rows[rows["weight"].isin(rows["weight"].mode()[:1])]


def fit_rows(rows: pd.DataFrame, response: str = "error") -> pd.DataFrame:
    """The exponents in |V|, |E| and epsilon of one mechanism's rows."""
    # With one density, |E| follows |V| but for sampling noise, and the two cannot be told apart.
    factors = [name for name in EXPONENTS if name != "edges" or rows["density"].nunique() > 1]
    # The seeds at a point of a blow-up share their cap, so they are not independent of each other.
    shared = "epsilon" if (rows["regime"] == "blow_up").any() else "seed"
    units = ["graph", "vertices", "density", shared]
    fit = fit_resolved(rows, factors, response=response, groups="graph", units=units)
    return fit.reindex(list(EXPONENTS))


def exponents(frame: pd.DataFrame, mechanism: str) -> pd.DataFrame:
    """Fitted exponents with their intervals, and the `predicted` ones where there is a bound."""
    fit = fit_rows(fitted_rows(frame, mechanism))
    rate = TABLE_1.get(mechanism, {}).get("cuts")
    predicted = pd.Series({name: rate.exponent(name) for name in EXPONENTS} if rate else {})
    if rate and pd.isna(fit["text"]["edges"]):
        predicted["vertices"] += 2 * predicted["edges"]
    return fit.assign(predicted=predicted.astype(float))


def exponent_table(frame: pd.DataFrame) -> Table:
    """Each mechanism's bound, and how its measured error scales."""
    lines = []
    for mechanism in _mechanisms(frame):
        rows, fit = fitted_rows(frame, mechanism), exponents(frame, mechanism)
        line = {"Mechanism": series_name(mechanism, rows), "Bound": bound_cell(mechanism, "cuts")}
        for name, symbol in EXPONENTS.items():
            line[f"{symbol} predicted"] = fit["predicted"][name]
            line[f"{symbol} fitted"] = fit["text"][name]
        used = resolved(rows)
        ratios = {"Constant": _median(used["error"] / _rate(mechanism, used))} | _ratios(used)
        lines.append(
            line | (dict.fromkeys(ratios, NOT_RESOLVED) if used.empty and len(rows) else ratios)
        )
    notes = [
        "Exponents of the worst-cut error, with 95% bootstrap intervals. The constant is the error "
        "over the formula under 'Bound'; 'Error / bound' takes the theorem with its printed "
        "constants instead. Ratios are medians."
    ]
    if frame["mechanism"].isin(CONSTRUCTIONS).any():
        notes.append(
            "An online mechanism is fitted only where its error is at most half of its starting "
            "point's. A limit is computed for a very large number of records, and is not a run: "
            "its updates are halvings."
        )
    if frame["density"][~frame["real"]].nunique() == 1:
        notes.append("At a single density, the exponent in |V| includes that in |E|.")
    return Table(pd.DataFrame(lines), " ".join([*notes, _NOT_PRIVATE]))


def range_table(frame: pd.DataFrame) -> Table:
    """The trials behind each row of `exponent_table`."""
    lines = []
    for mechanism in _mechanisms(frame):
        rows = fitted_rows(frame, mechanism)
        used = having(resolved(rows), "error").reindex(columns=list(_RANGES))
        line = {
            "Mechanism": series_name(mechanism, rows),
            "Regime": ", ".join(rows["regime"].unique()) or None,
            "Trials fitted": f"{len(used):,} of {len(rows):,}",
            **{title: _span(used[name]) for name, title in _RANGES.items()},
            "Cap": ", ".join(rows["cap_source"].dropna().unique()) or None,
            "Halted": _halted(rows[rows["updates"] > 0]),
        }
        lines.append(line)
    caption = (
        "What each row above rests on. It says nothing outside these ranges. 'Halted' counts the "
        "runs that reached their cap, among those that made an update. They stay in the fit."
    )
    return Table(pd.DataFrame(lines), caption)


def calibration_table(frame: pd.DataFrame) -> Table:
    """The online mechanisms in the learning regime, under each calibration."""
    rows = with_relative(frame[(frame["status"] == "ok") & (frame["regime"] == "learning")])
    groups = rows[rows["calibration"] != ""].groupby(
        ["calibration", "mechanism", "weight"], sort=False
    )
    lines = [
        {
            "Calibration": calibration,
            "Mechanism": display_name(mechanism),
            "Edge weight": weight,
            "Trials": len(part),
            "Share with updates": (part["updates"] > 0).mean(),
            "Share resolved": len(resolved(part)) / len(part),
            "Error / 2n": part["relative"].median(),
            **_ratios(part),
            "Largest error / guarantee": (part["error"] / part["guarantee"]).max(),
        }
        for (calibration, mechanism, weight), part in groups
    ]
    caption = (
        "The learning regime by calibration, in medians. The bound has the printed constants. The "
        f"guarantee is the calibration's own, and the tuned one has none. {_NOT_PRIVATE}"
    )
    return Table(pd.DataFrame(lines), caption)


def real_graph_table(frame: pd.DataFrame, regime: str = "stated") -> Table:
    """Median error on each real graph, beside the baselines."""
    rows = on_real_graphs(measured(frame, regime))
    lines = [
        {"Graph": graph, "|V|": part["vertices"].iloc[0], "|E|": part["edges"].iloc[0]}
        | {
            display_name(name): _error(part[part["mechanism"] == name])
            for name in sorted(rows["mechanism"].unique(), key=lambda name: name not in BASELINES)
        }
        | {"Least threshold": part.groupby("mechanism")["threshold"].median().min()}
        for graph, part in rows.groupby("graph", sort=False)
    ]
    caption = (
        f"Median worst-cut error on real graphs, {conditions(rows, ['epsilon', 'queries'])}. A "
        "star marks an online mechanism that mostly made no update, and so gave its starting "
        "point. Two stars mark one that was not run, because its threshold is above the error of "
        "every cut: the figure is that of its starting point, which for MM is taken as uniform. A "
        "dash is a trial that was declined. Each cap is the smallest that completes on that graph "
        f"(oracle-tuned), and the last column is the lowest threshold of the three. {_NOT_PRIVATE}"
    )
    return Table(pd.DataFrame(lines), caption)


def _ratios(rows: pd.DataFrame) -> dict[str, float]:
    return {
        "Error / bound": _median(rows["error"] / rows["bound"]),
        "Updates / B(α)": _median(rows["updates"] / rows["update_bound"]),
    }


def _error(rows: pd.DataFrame) -> str:
    stars = (_median(rows["updates"]) == 0) + (rows["cap_source"] == NOT_RUN).any().astype(int)
    return readable(_median(rows["error"])) + "*" * stars


def _median(values: pd.Series) -> float:
    return values.dropna().median()


def _mechanisms(frame: pd.DataFrame) -> list[str]:
    """Those with a row in the table: the paper's in its order, and then any others."""
    present = [name for name in frame["mechanism"].unique() if name not in (*BASELINES, COMPOSED)]
    return list(dict.fromkeys([*(name for name in TABLE_1 if name in present), *present]))


def _rate(mechanism: str, rows: pd.DataFrame) -> Any:
    rate = TABLE_1.get(mechanism, {}).get("cuts")
    if rate is None or (rows["weight"] != 1).any():
        return np.nan
    return rate(**{name: rows[name] for name in EXPONENTS})


def _span(values: pd.Series) -> str:
    return " to ".join(dict.fromkeys(map(readable, (values.min(), values.max()))))


def _halted(rows: pd.DataFrame) -> str | None:
    return f"{rows['halted'].isin([True]).sum():,} of {len(rows):,}" if len(rows) else None
