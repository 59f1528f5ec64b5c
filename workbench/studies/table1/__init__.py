"""Table 1 by experiment: on blow-ups, on small graphs, on streams and on real graphs."""

from workbench.plots.sweeps import plot_calibrations, plot_random_cuts
from workbench.reports.summaries import not_measured
from workbench.studies.table1.blow_up_tables import (
    against_noise,
    calibration_sizes_table,
    crossover,
    halted_share,
    learning_table,
    median_table,
)
from workbench.studies.table1.figures import plot_bases, plot_contest, plot_crossover, plot_learning
from workbench.studies.table1.findings import (
    against_baselines,
    against_predictions,
    idle_runs,
    random_cuts_share,
)
from workbench.studies.table1.measuring import (
    check_median,
    measure,
    measure_calibrations,
    measure_random_cuts,
)
from workbench.studies.table1.profiles import PROFILES
from workbench.studies.table1.refits import cut_off_table, logarithm_table
from workbench.studies.table1.tables import (
    exponent_table,
    printed_table,
    real_graph_table,
    table1,
)

__all__ = [
    "PROFILES",
    "against_baselines",
    "against_noise",
    "against_predictions",
    "calibration_sizes_table",
    "check_median",
    "crossover",
    "cut_off_table",
    "exponent_table",
    "halted_share",
    "idle_runs",
    "learning_table",
    "logarithm_table",
    "measure",
    "measure_calibrations",
    "measure_random_cuts",
    "median_table",
    "not_measured",
    "plot_bases",
    "plot_calibrations",
    "plot_contest",
    "plot_crossover",
    "plot_learning",
    "plot_random_cuts",
    "printed_table",
    "random_cuts_share",
    "real_graph_table",
    "table1",
]
