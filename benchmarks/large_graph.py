"""A large sparse graph released by `auto`, sampled and scored, in one fresh process."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from benchmarks.meters import in_fresh_process, peak_megabytes, timed
from workbench import cut_error, load_graph, release
from workbench.batch.store import Row
from workbench.cutnorm import Bracket


def measure(name: str = "email_enron") -> list[Row]:
    """One row for each step. `load_graph` declines if the graph is not available."""
    return in_fresh_process(_steps, name)


def _steps(name: str) -> list[Row]:
    rows: list[Row] = []

    def step(what: str, function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        result, seconds = timed(function, *arguments, **options)
        row = {"graph": name, "step": what, "seconds": seconds, "peak_megabytes": peak_megabytes()}
        if isinstance(result, Bracket):
            row |= {"lower": result.lower, "upper": result.upper, "upper_proved": result.certified}
        rows.append(row)
        return result

    graph = step("read and verify", load_graph, name)
    released = step("release, seeded", release, graph, seed=0)
    step("score the release", cut_error, graph, released)
    sampled = step("sample a graph", released.sample, seed=0)
    step("score the sample", cut_error, graph, sampled)
    step("release, with OpenDP's noise", release, graph)
    return rows


def table(frame: pd.DataFrame) -> pd.DataFrame:
    """The steps, and their total."""
    total = {"step": "all", "seconds": frame["seconds"].sum()}
    total["peak_megabytes"] = frame["peak_megabytes"].max()
    headings = {
        "step": "step",
        "seconds": "time (s)",
        "peak_megabytes": "peak so far (MB)",
        "lower": "error, lower",
        "upper": "error, upper",
        "upper_proved": "upper proved",
    }
    rows = pd.DataFrame([*frame.to_dict("records"), total])
    return rows[list(headings)].rename(columns=headings)
