"""The sweeps behind Table 1. docs/method.md gives the reasons for their shape."""

from workbench.reports.summaries import not_measured
from workbench.studies.table1.findings import (
    against_baselines,
    against_predictions,
    idle_runs,
    random_cuts_share,
)
from workbench.studies.table1.measuring import (
    PROFILES,
    measure,
    measure_calibrations,
    measure_random_cuts,
)
from workbench.studies.table1.tables import printed_table, real_graph_table, table1

__all__ = [
    "PROFILES",
    "against_baselines",
    "against_predictions",
    "idle_runs",
    "measure",
    "measure_calibrations",
    "measure_random_cuts",
    "not_measured",
    "printed_table",
    "random_cuts_share",
    "real_graph_table",
    "table1",
]
