"""Table 1, as printed and as measured."""

import pandas as pd

from workbench.bounds import TABLE_1
from workbench.constructions import CONSTRUCTIONS
from workbench.experiments.fits import fit_exponents
from workbench.reports.names import BASELINES, display_name
from workbench.reports.slices import (
    conditions,
    measured,
    on_real_graphs,
    require_sweep,
    with_relative,
)
from workbench.reports.table import Table, Tables, bound_cell, readable

EXPONENTS = {"vertices": "|V|", "edges": "|E|", "epsilon": "ε"}
_NOT_PRIVATE = "Not private: measured against the true graph."


def table1(frame: pd.DataFrame) -> Tables:
    """The regenerated table for a sweep's rows: exponents, calibrations and real graphs."""
    require_sweep(frame)
    parts = (exponent_table(frame), calibration_table(frame), real_graph_table(frame))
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
    """The rows that a mechanism's exponents come from: random graphs, at one weight.

    For an online mechanism these are the learning regime at the smallest completing cap.
    """
    rows = measured(frame, "learning" if mechanism in CONSTRUCTIONS else "stated")
    rows = rows[(rows["mechanism"] == mechanism) & rows["calibration"].isin(["", "tuned"])]
    if not rows["real"].all():
        rows = rows[~rows["real"]]
    return rows[rows["weight"].isin(rows["weight"].mode()[:1])]


def exponents(frame: pd.DataFrame, mechanism: str) -> pd.DataFrame:
    """Fitted exponents with their intervals, and the `predicted` ones where there is a bound."""
    rows = fitted_rows(frame, mechanism)
    # With one density, |E| follows |V| but for sampling noise, and the two cannot be told apart.
    factors = [name for name in EXPONENTS if name != "edges" or rows["density"].nunique() > 1]
    fit = fit_exponents(
        rows, factors, groups="graph", units=["graph", "vertices", "density", "seed"]
    ).reindex(list(EXPONENTS))
    rate = TABLE_1.get(mechanism, {}).get("cuts")
    predicted = pd.Series({name: rate.exponent(name) for name in EXPONENTS} if rate else {})
    if rate and "edges" not in factors:
        predicted["vertices"] += 2 * predicted["edges"]
    return fit.assign(predicted=predicted.astype(float))


def exponent_table(frame: pd.DataFrame) -> Table:
    """Each mechanism's bound, and how its measured error scales."""
    rows = []
    for mechanism in frame["mechanism"].unique():
        if mechanism in (*BASELINES, "composed"):
            continue
        used, fit = fitted_rows(frame, mechanism), exponents(frame, mechanism)
        row = {
            "Mechanism": display_name(mechanism),
            "Bound": bound_cell(mechanism, "cuts"),
        }
        for name, symbol in EXPONENTS.items():
            row[f"{symbol} predicted"] = fit["predicted"][name]
            row[f"{symbol} fitted"] = _interval(*fit.loc[name, ["exponent", "low", "high"]])
        rows.append(row | _ratios(used))
    notes = ["Exponents of the worst-cut error, with 95% bootstrap intervals, and median ratios."]
    if frame["mechanism"].isin(CONSTRUCTIONS).any():
        notes.append(
            "Online mechanisms are fitted on weighted graphs at the smallest cap that completes "
            "(oracle-tuned), and releases on unweighted graphs. MM is sampled unless tiny."
        )
    if frame["density"][~frame["real"]].nunique() == 1:
        notes.append("At a single density, the exponent in |V| includes that in |E|.")
    caption = " ".join([*notes, _NOT_PRIVATE])
    return Table(pd.DataFrame(rows), caption)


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
        for graph, part in rows.groupby("graph", sort=False)
    ]
    caption = (
        f"Median worst-cut error on real graphs, {conditions(rows, ['epsilon', 'queries'])}. A "
        "star marks an online mechanism that mostly made no update and so returned its starting "
        f"point, and a dash a case that was declined. Caps are oracle-tuned. {_NOT_PRIVATE}"
    )
    return Table(pd.DataFrame(lines), caption)


def _ratios(rows: pd.DataFrame) -> dict[str, float]:
    return {
        "Error / bound": _median(rows["error"] / rows["bound"]),
        "Updates / B(α)": _median(rows["updates"] / rows["update_bound"]),
    }


def _error(rows: pd.DataFrame) -> str:
    return readable(_median(rows["error"])) + ("*" if _median(rows["updates"]) == 0 else "")


def _median(values: pd.Series) -> float:
    return values.dropna().median()


def _interval(exponent: float, low: float, high: float) -> str | None:
    if pd.isna(exponent):
        return None
    text = f"{exponent:z.2f}" + ("" if pd.isna(low) else f" [{low:z.2f}, {high:z.2f}]")
    return text.replace("-", "−")
