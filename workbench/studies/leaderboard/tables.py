"""Ranking releases on real graphs."""

from collections.abc import Iterator

import pandas as pd
from scipy.stats import gmean

from workbench.io.datasets import DATASETS, WEIGHTED
from workbench.reports.boards import RATES, board_rows, delta_note, headings
from workbench.reports.names import display_name
from workbench.reports.table import Finding, Table, Tables, readable

MEAN = "Error / best, geometric mean"


def leaderboard(frame: pd.DataFrame) -> Tables:
    """A ranking for each kind of graph, then the errors at each epsilon."""
    rows = board_rows(frame)
    rankings = (_ranking(part, kind) for kind, part in _kinds(rows))
    errors = (_errors(part) for _, part in rows.groupby(["weighted", "epsilon"]))
    return Tables((*rankings, *errors))


def leaders(frame: pd.DataFrame) -> Finding:
    """The first three of each ranking."""
    sentences = []
    for kind, rows in _kinds(board_rows(frame)):
        first = _ranking(rows, kind).frame.head(3)
        places = [f"{row['Mechanism']} ({readable(row[MEAN])})" for _, row in first.iterrows()]
        sentences.append(f"{kind}: {', then '.join(places)}.")
    lead = "The leaders, with the geometric mean of their error over the best, where they ran."
    return Finding(" ".join([lead, *sentences]) if sentences else "Nothing was measured.")


def against_rate(frame: pd.DataFrame, mechanism: str = "auto") -> Finding:
    """On which unweighted graphs a mechanism's error is below the rate of the lower bound."""
    rows = board_rows(frame)
    rows = rows[(rows["mechanism"] == mechanism) & ~rows["weighted"]]
    ratios = rows.groupby(["epsilon", "graph"])["over_rate"].median()
    sentences = []
    for epsilon, part in ratios.dropna().groupby("epsilon"):
        sentences.append(
            f"At ε = {epsilon:g}, {display_name(mechanism)} is below {RATES[False]} on "
            f"{(part < 1).sum()} of {len(part)} graphs: from {readable(part.min())} times it to "
            f"{readable(part.max())}, on {part.idxmax()[1]}."
        )
    return Finding(" ".join(sentences) or f"{display_name(mechanism)} was not measured.")


def credits(frame: pd.DataFrame) -> Table:
    """Who made the named graphs that were measured."""
    names = dict.fromkeys(WEIGHTED.get(name, name) for name in board_rows(frame)["graph"])
    rows = [
        (name, DATASETS[name].what, DATASETS[name].credit) for name in names if name in DATASETS
    ]
    return Table(pd.DataFrame(rows, columns=["Graph", "What it is", "Credit"]))


def _kinds(rows: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    for (weighted, weight), part in rows.groupby(["weighted", "weight"]):
        times = "" if weight == 1 else f", weights times {weight:g}"
        yield f"{'Weighted' if weighted else 'Unweighted'} graphs{times}", part


def _ranking(rows: pd.DataFrame, kind: str) -> Table:
    """Each mechanism against the best one, over the graphs and epsilons that it took on."""
    errors = _medians(rows)
    ratios = errors.div(errors.min(axis=1), axis=0).mask(errors == 0, 1.0)
    own = rows.groupby("mechanism")
    table = pd.DataFrame(
        {
            "Mechanism": ratios.columns.to_series().map(display_name),
            "δ spent": own["delta_spent"].max(),
            "Largest |V|": own["vertices"].max(),
            "Settings": ratios.count(),
            "Wins": (ratios == 1).sum(),
            MEAN: ratios.apply(lambda column: gmean(column.dropna())),
            "Error / best, at worst": ratios.max(),
        }
    )
    caption = (
        f"{kind}. A setting is a graph and a value of ε, and its error is the median over the "
        "seeds. A mechanism is compared only where it ran: past its largest |V| it declined, or "
        "was left out to save time. Not private."
    )
    return Table(table.sort_values(MEAN), caption)


def _medians(rows: pd.DataFrame) -> pd.DataFrame:
    medians = rows.groupby(["entry", "epsilon", "mechanism"], sort=False)["error"].median()
    return medians.unstack("mechanism")


def _errors(rows: pd.DataFrame) -> Table:
    weighted, epsilon = rows[["weighted", "epsilon"]].iloc[0]
    facts = rows.groupby("entry", sort=False)[["vertices", "edges", "rate"]].first()
    seeds = rows.groupby(["entry", "mechanism"])["seed"].nunique().groupby("entry")
    table = facts.set_axis(["|V|", "|E|", RATES[weighted]], axis=1)
    table["Seeds"] = seeds.agg(lambda counts: " or ".join(map(str, sorted(set(counts)))))
    names = headings(rows)
    table = table.join(_medians(rows).droplevel("epsilon")[list(names)].rename(columns=names))
    caption = (
        f"Median worst-cut error on {'weighted' if weighted else 'unweighted'} graphs at "
        f"ε = {epsilon:g}; {delta_note(rows)}. Where the seeds differ, the LPs, the offline "
        "mechanisms and mirror descent have the fewer. A dash is declined or not run. Not private."
    )
    return Table(table.rename_axis("Graph").reset_index(), caption)
