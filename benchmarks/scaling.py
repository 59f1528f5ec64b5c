"""Time and peak memory at 1, 3 and 10 times the usual number of vertices."""

from collections.abc import Sequence

import pandas as pd

from benchmarks.meters import in_fresh_process, peak_megabytes, timed
from workbench import cut_norm, release, seeds
from workbench.arrays import pair_count, to_matrix
from workbench.batch.store import Row
from workbench.graphs.adjacency import Adjacency
from workbench.graphs.generate import random_adjacency
from workbench.reports.table import readable

SIZES = (400, 1_200, 4_000)
TASKS = ("cut_norm", "randomized_response", "bit_flip", "degrees", "posterior", "auto")
MEAN_DEGREE = 40


def measure(sizes: Sequence[int] = SIZES, tasks: Sequence[str] = TASKS) -> list[Row]:
    """One row for each task and size. A task is the bracket, or a release by that mechanism."""
    graphs = [random_adjacency("planted", size, MEAN_DEGREE / (size - 1), 0) for size in sizes]
    return [in_fresh_process(_run, task, graph) for task in tasks for graph in graphs]


def _run(task: str, graph: Adjacency) -> Row:
    before = peak_megabytes()
    if task == "cut_norm":
        noise = to_matrix(seeds.stream(0, "benchmark").laplace(size=pair_count(graph.size)))
        seconds = timed(cut_norm, noise)[1]
    else:
        seconds = timed(release, graph, mechanism=task, seed=0)[1]
    return {
        "task": task,
        "vertices": graph.size,
        "seconds": seconds,
        "peak_megabytes": peak_megabytes(),
        "megabytes_before": before,
    }


def table(frame: pd.DataFrame) -> pd.DataFrame:
    """A row for each task and a column for each size."""
    cells = frame["seconds"].map(readable) + " s, " + frame["peak_megabytes"].map(readable) + " MB"
    wide = frame.assign(cell=cells).pivot(index="task", columns="vertices", values="cell")
    return wide.loc[frame["task"].unique()].rename(columns="{:,} vertices".format).reset_index()
