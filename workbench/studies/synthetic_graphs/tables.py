"""Tables and findings of the `synthetic_graphs` notebook."""

import pandas as pd

from workbench.reports.names import BASELINES, display_name
from workbench.reports.slices import having
from workbench.reports.table import Finding, Table, readable

SERIES = (
    *BASELINES,
    "randomized_response",
    "clipped",
    "shifted",
    "cut_lp",
    "cut_lp_rounded",
    "spectral_lp",
    "spectral_lp_rounded",
)
UNIT = "|V|√|V| / ε"


def in_units(frame: pd.DataFrame) -> pd.DataFrame:
    """The measured rows, with the error in multiples of the paper's rate as `scaled`."""
    rows = having(frame, "error")
    return rows.assign(scaled=rows["error"] * rows["epsilon"] / rows["vertices"] ** 1.5)


def error_table(frame: pd.DataFrame) -> Table:
    """The median cut error of every series, for each graph and size."""
    medians = _medians(frame).rename(columns=display_name).reset_index()
    reasons = frame["reason"][frame["status"] != "ok"].unique()
    return Table(
        medians.rename(columns={"vertices": "|V|"}),
        f"Cut error over {UNIT} on four-block graphs at ε = {frame['epsilon'].iloc[0]:g}: the "
        "worst cut found, median over seeds. Not private."
        + "".join(f" Not measured: {reason}." for reason in reasons),
    )


def error_finding(frame: pd.DataFrame) -> Finding:
    """How the cut LP compares with the others, at the largest size that it was run on."""
    medians = _medians(frame).dropna(subset="cut_lp")
    sentences = []
    for (graph, vertices), row in medians.groupby("graph").tail(1).iterrows():
        others = ("randomized_response", "clipped", "shifted", "uniform")
        raw, clipped, shifted, uniform = (readable(row["cut_lp"] / row[name]) for name in others)
        sentences.append(
            f"On the {graph} graph of {vertices:,} vertices, the cut LP's error is {raw} times "
            f"that of the noisy graph, {clipped} times that of clipping, {shifted} times that of "
            f"shifting and {uniform} times that of the uniform graph. Rounding multiplies it by "
            f"{readable(row['cut_lp_rounded'] / row['cut_lp'])}."
        )
    return Finding(" ".join(sentences) or "The cut LP was not run at any of these sizes.")


def solver_table(frame: pd.DataFrame) -> Table:
    """The first-order solver against the optimum that the reference finds."""
    keys = ["mechanism", "vertices", "seed"]
    rows = having(frame, "lower", "upper", "gap", "iterations")
    exact, fast = (
        rows[rows["solver"] == solver].set_index(keys) for solver in ("reference", "first_order")
    )
    optimum = exact["upper"].where(exact["upper"] > 0)
    columns = {
        "reference: rounds": (exact["iterations"], "median"),
        "reference: gap": (exact["gap"].round(9), "max"),
        "first-order: λ / optimum": (fast["upper"] / optimum, "max"),
        "first-order: dual bound / optimum": (fast["lower"] / optimum, "min"),
    }
    summary = pd.DataFrame(
        {name: values.groupby(keys[:2]).agg(how) for name, (values, how) in columns.items()}
    )
    return Table(
        _named(summary),
        "The two solvers on the same programs. Rounds are medians, and the other columns are the "
        "worst over seeds. A dash marks an optimum of 0 or a size that the reference declines.",
    )


def rank_one_table(frame: pd.DataFrame) -> Table:
    """The error on rank-1 queries as a share of the error on the worst cut."""
    rows = having(frame, "random_error", "optimised_error", "error_upper")
    shares = rows.assign(
        random=rows["random_error"] / rows["error_upper"],
        optimised=rows["optimised_error"] / rows["error_upper"],
    )
    summary = shares.groupby(["mechanism", "vertices"], sort=False)[["random", "optimised"]].max()
    return Table(
        _named(summary.add_suffix(" queries")),
        "The largest error on a rank-1 query over the proved cut error, largest over seeds.",
    )


def bounds_finding(cuts: pd.DataFrame, tails: pd.DataFrame) -> Finding:
    """How close the measurements come to the per-cut bound and to the tail bound."""
    noise = having(cuts[cuts["mechanism"] == "randomized_response"], "error", "rate", "bound")
    tail = having(tails, "frequency", "bound")
    return Finding(
        f"The noisy graph's error on cuts of any size tried is at most "
        f"{readable((noise['error'] / noise['rate']).max())} times √(|V||S||T|) / ε, and at most "
        f"{readable((noise['error'] / noise['bound']).max())} times the explicit bound. The "
        f"measured tails are at most {readable((tail['frequency'] / tail['bound']).max())} times "
        "their bound."
    )


def _medians(frame: pd.DataFrame) -> pd.DataFrame:
    medians = in_units(frame).groupby(["graph", "vertices", "mechanism"])["scaled"].median()
    return medians.unstack().reindex(columns=SERIES).rename_axis(columns=None)


def _named(summary: pd.DataFrame) -> pd.DataFrame:
    flat = summary.reset_index()
    flat["mechanism"] = flat["mechanism"].map(display_name)
    return flat.rename(columns={"vertices": "|V|"})
