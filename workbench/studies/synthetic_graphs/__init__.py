"""The measurements of the `synthetic_graphs` notebook."""

from workbench.studies.synthetic_graphs.figures import (
    error_by_cut_size,
    error_by_density,
    error_by_size,
    laplace_tails,
    solver_gaps,
)
from workbench.studies.synthetic_graphs.measuring import (
    PROFILES,
    by_density,
    by_size,
    per_cut,
    rank_one,
    solvers,
    tails,
)
from workbench.studies.synthetic_graphs.tables import (
    bounds_finding,
    error_finding,
    error_table,
    rank_one_table,
    solver_table,
)

__all__ = [
    "PROFILES",
    "bounds_finding",
    "by_density",
    "by_size",
    "error_by_cut_size",
    "error_by_density",
    "error_by_size",
    "error_finding",
    "error_table",
    "laplace_tails",
    "per_cut",
    "rank_one",
    "rank_one_table",
    "solver_gaps",
    "solver_table",
    "solvers",
    "tails",
]
