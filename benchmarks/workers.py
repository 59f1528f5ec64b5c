"""One worker against two on the sweep behind Table 1, with no stored trials."""

import time

import joblib
import pandas as pd

from workbench.errors import Declined
from workbench.experiments.runner import Execution
from workbench.experiments.store import Row


def measure(profile: str = "quick") -> list[Row]:
    """One row for each number of workers. The time is by the clock, and includes their start."""
    from workbench.studies import table1  # Not at the top: fresh processes would load it too.

    if joblib.cpu_count() < 2:
        raise Declined("two workers need two cores")
    rows: list[Row] = []
    for jobs in (1, 2):
        start = time.perf_counter()
        frame = table1.measure(table1.PROFILES[profile], Execution(jobs=jobs, progress=False))
        seconds = time.perf_counter() - start
        failed = frame["reason"][frame["status"] == "failed"]
        if len(failed):
            raise RuntimeError(f"a trial failed, so the time means nothing: {failed.iloc[0]}")
        rows.append({"profile": profile, "workers": jobs, "rows": len(frame), "seconds": seconds})
    return rows


def table(frame: pd.DataFrame) -> pd.DataFrame:
    """The times, and how they compare with one worker's."""
    shown = frame[["profile", "workers", "rows"]]
    speedup = frame["seconds"].iloc[0] / frame["seconds"]
    return shown.assign(**{"time (s)": frame["seconds"], "times faster": speedup})
