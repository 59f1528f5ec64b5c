"""Tables and findings about blow-ups: who learns from what size, and who wins."""

import numpy as np
import pandas as pd

from workbench.experiments.fits import NOT_RESOLVED
from workbench.reports.names import display_name, series_name
from workbench.reports.slices import TO_BEAT_A_BASELINE, conditions, having, measured
from workbench.reports.table import Finding, Table, readable
from workbench.studies.table1.comparisons import (
    NOISE,
    contest,
    first_size,
    learned_from,
    searched,
)

_TRIED = "Each size is the least of those tried, so the true one may lie a step lower."


def learning_table(frame: pd.DataFrame) -> Table:
    """The size from which each mechanism has learned, for each real base or each density."""
    rows = having(measured(frame, "blow_up"), "start_error")
    key = "graph" if rows["real"].all() else "density"
    lines = [
        {key.capitalize(): value}
        | {
            series_name(name, own): _size(learned_from(own), own)
            for name, own in part.groupby("mechanism")
        }
        for value, part in rows.groupby(key, sort=key == "density")
    ]
    caption = (
        "The number of vertices from which the error is at most half of the starting point's, "
        f"{conditions(rows, ['epsilon'])}. {_TRIED}"
    )
    if capped := rows["search_capped"].isin([True]).sum():
        caption += f" Left out: {capped} trials whose hardest base was the largest allowed."
    return Table(pd.DataFrame(lines, columns=None if lines else [key]), caption)


def calibration_sizes_table(frame: pd.DataFrame) -> Table:
    """The size from which each calibration beats doing nothing, on blow-ups of one base."""
    rows = frame[frame["status"] == "ok"]
    uniform = rows[rows["mechanism"] == "uniform"].groupby("vertices")["error"].median()
    lines = []
    for (name, calibration), own in having(rows, "start_error").groupby(
        ["mechanism", "calibration"]
    ):
        shares = {
            "Beats its starting point": own["error"] / own["start_error"],
            "Beats uniform": own["error"] / own["vertices"].map(uniform),
        }
        line = {"Mechanism": series_name(name, own), "Calibration": calibration}
        for title, share in shares.items():
            line[title] = _size(first_size(own, share, TO_BEAT_A_BASELINE), own)
        lines.append(line | {"Largest size measured": own["vertices"].max()})
    caption = (
        f"The number of vertices from which the error is at least {1 - TO_BEAT_A_BASELINE:.0%} "
        f"lower: {conditions(rows, ['graph', 'epsilon'])}. {_TRIED}"
    )
    return Table(pd.DataFrame(lines, columns=None if lines else ["Mechanism"]), caption)


def median_table(frame: pd.DataFrame) -> Table:
    """Real runs of the median against the limit, by the number of records."""
    rows = having(frame, "limit_halvings", "halvings", "updates", "sampled")
    rows = rows[rows["limit_halvings"] > 0]
    shares = rows[["halvings", "updates"]].div(rows["limit_halvings"], axis=0)
    table = pd.DataFrame(
        {
            "Runs": rows.groupby("records").size(),
            "Sampled": rows.groupby("records")["sampled"].sum(),
            "Halvings by the limit": rows.groupby("records")["limit_halvings"].median(),
            "Halvings / limit": shares["halvings"].groupby(rows["records"]).agg(_spread),
            "Updates / limit": shares["updates"].groupby(rows["records"]).agg(_spread),
        }
    )
    caption = (
        f"Real runs of the median on bases of {rows['classes'].min()} to {rows['classes'].max()} "
        "classes: the median over the runs, then the least and the greatest. Where the surviving "
        "databases were sampled, the halvings are an estimate."
    )
    return Table(table.rename_axis("Records m").reset_index(), caption)


def crossover(frame: pd.DataFrame) -> Finding:
    """The density at which MW and FK change places, at each size where both have learned."""
    crossings = {}
    for size, line in contest(frame).dropna(subset="ratio").groupby("vertices"):
        x, y = np.log(line["density"].to_numpy()), np.log(line["ratio"].to_numpy())
        # Where the lead changes more than once, no single density is the crossover.
        if len(changes := np.flatnonzero(np.diff(y < 0))) == 1 and y[0] < 0:
            around = slice(changes[0], changes[0] + 2)
            crossings[size] = np.exp(np.interp(0, y[around], x[around]))
    if not crossings:
        return Finding(f"The crossover of MW and FK is {NOT_RESOLVED} in these rows.")
    places = ", ".join(f"{density:.2g} at |V| = {size:,}" for size, density in crossings.items())
    return Finding(
        f"MW is ahead of FK below a density of {places}. These are interpolated between the "
        "measured densities, at the sizes where the lead changes exactly once."
    )


def against_noise(frame: pd.DataFrame) -> Finding:
    """Where an online mechanism beats both randomized response and the baselines."""
    points = contest(frame)
    won = points[points["winner"].isin(["fk", "mw"])]
    sentences = [f"An online mechanism has the least error at {len(won)} of {len(points)} points."]
    for epsilon, part in won.groupby("epsilon"):
        lead = (part[NOISE] / part[["fk", "mw"]].min(axis=1)).max()
        sentences.append(
            f"At ε = {epsilon:g} it wins at densities up to {part['density'].max():g} and from "
            f"{part['vertices'].min():,} vertices, and {display_name(NOISE).lower()} has up to "
            f"{readable(lead)} times its error."
        )
    if len(won):
        sentences.append(
            f"At {won['extrapolated'].sum()} of the {len(won)}, the error of "
            f"{display_name(NOISE).lower()} is extrapolated."
        )
    return Finding(" ".join(sentences))


def halted_share(frame: pd.DataFrame) -> Finding:
    """How often a cap that was chosen on other draws was too small."""
    rows = searched(frame)
    sentences = [
        f"{series_name(name, own)} reached its cap in {own['halted'].isin([True]).sum():,} of the "
        f"{len(own):,} trials that made an update."
        for name, own in rows[rows["updates"] > 0].groupby("mechanism")
    ]
    return Finding(" ".join(sentences) or "No trial made an update.")


def _size(size: float, rows: pd.DataFrame) -> str:
    return f"not by {readable(rows['vertices'].max())}" if pd.isna(size) else readable(size)


def _spread(values: pd.Series) -> str:
    return f"{values.median():.2f} ({values.min():.2f} to {values.max():.2f})"
