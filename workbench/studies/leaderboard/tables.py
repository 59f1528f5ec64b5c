"""Ranking releases on real graphs."""

import pandas as pd
from scipy.stats import gmean

from workbench.io.datasets import DATASETS
from workbench.reports.names import display_name
from workbench.reports.slices import with_rate
from workbench.reports.table import Finding, Table, Tables, readable

RATE = "√(|E||V|/ε)"


def leaderboard(frame: pd.DataFrame) -> Tables:
    """The ranking, then the errors at each epsilon."""
    by_epsilon = (_errors(part, epsilon) for epsilon, part in with_rate(frame).groupby("epsilon"))
    return Tables((ranking(frame), *by_epsilon))


def ranking(frame: pd.DataFrame) -> Table:
    """Each mechanism against the best one, over the graphs and epsilons that it took on."""
    errors = _medians(with_rate(frame), "error")
    ratios = errors.div(errors.min(axis=1), axis=0)
    table = pd.DataFrame(
        {
            "Mechanism": [display_name(name) for name in ratios],
            "Cases": ratios.count().to_numpy(),
            "Wins": (ratios == 1).sum().to_numpy(),
            "Error / best, geometric mean": [gmean(ratios[name].dropna()) for name in ratios],
            "Error / best, at worst": ratios.max().to_numpy(),
        }
    )
    caption = (
        "A case is a graph and a value of ε, and its error is the median over the seeds. A "
        "mechanism is compared only on the cases that it did not decline. Not private."
    )
    return Table(table.sort_values("Error / best, geometric mean"), caption)


def against_rate(frame: pd.DataFrame, mechanism: str = "auto") -> Finding:
    """Where a mechanism's error is below the rate of the lower bound."""
    rows = with_rate(frame)
    ratios = (
        rows[rows["mechanism"] == mechanism].groupby(["epsilon", "graph"])["over_rate"].median()
    )
    sentences = []
    for epsilon, part in ratios.dropna().groupby("epsilon"):
        sentences.append(
            f"At ε = {epsilon:g}, {display_name(mechanism)} is below {RATE} on {(part < 1).sum()} "
            f"of {len(part)} graphs: from {readable(part.min())} times it to "
            f"{readable(part.max())}, on {part.idxmax()[1]}."
        )
    return Finding(" ".join(sentences) or f"{display_name(mechanism)} was not measured.")


def credits(frame: pd.DataFrame) -> Table:
    """Who made the named graphs that were measured."""
    names = [name for name in with_rate(frame)["graph"].unique() if name in DATASETS]
    rows = [(name, DATASETS[name].what, DATASETS[name].credit) for name in names]
    return Table(pd.DataFrame(rows, columns=["Graph", "What it is", "Credit"]))


def _medians(rows: pd.DataFrame, column: str) -> pd.DataFrame:
    medians = rows.groupby(["graph", "epsilon", "mechanism"], sort=False)[column].median()
    return medians.unstack("mechanism")


def _errors(rows: pd.DataFrame, epsilon: object) -> Table:
    facts = rows.groupby("graph", sort=False)[["vertices", "edges", "rate"]].first()
    errors = _medians(rows, "error").droplevel("epsilon")[rows["mechanism"].unique()]
    table = facts.set_axis(["|V|", "|E|", RATE], axis=1).join(errors.rename(columns=display_name))
    caption = f"Median worst-cut error at ε = {epsilon:g}. A dash is a declined case. Not private."
    return Table(table.rename_axis("Graph").reset_index(), caption)
