"""One worker against two on the sweep behind Table 1, with no stored trials."""

import itertools
import time

import joblib
import pandas as pd
from joblib.externals.loky import get_reusable_executor

from workbench.batch.runner import Execution
from workbench.batch.store import Row
from workbench.errors import Declined


def measure(profile: str = "quick", rounds: int = 3) -> list[Row]:
    """A row for each round and number of workers, by the clock and with the workers' start.

    The two alternate, because a shared machine's speed drifts from one minute to the next.
    """
    from workbench.studies import table1  # Not at the top: fresh processes would load it too.

    if joblib.cpu_count() < 2:
        raise Declined("two workers need two cores")
    rows: list[Row] = []
    for turn, jobs in itertools.product(range(1, rounds + 1), (1, 2)):
        get_reusable_executor().shutdown()
        start = time.perf_counter()
        frame = table1.measure(table1.PROFILES[profile], Execution(jobs=jobs, progress=False))
        seconds = time.perf_counter() - start
        failed = frame["reason"][frame["status"] == "failed"]
        if len(failed):
            raise RuntimeError(f"a trial failed, so the time means nothing: {failed.iloc[0]}")
        run = {"profile": profile, "rows": len(frame), "round": turn, "workers": jobs}
        rows.append(run | {"seconds": seconds})
    return rows


def table(frame: pd.DataFrame) -> pd.DataFrame:
    """The times, and how they compare with one worker's."""
    times = frame.pivot(index="round", columns="workers", values="seconds").rename(index=str)
    times.loc["all"] = times.sum()
    shown = times.set_axis(["one worker (s)", "two workers (s)"], axis=1)
    return shown.assign(**{"times faster": times[1] / times[2]}).reset_index()
