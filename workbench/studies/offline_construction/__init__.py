"""The study of the offline mechanism: its distinguishers, its theorem, its rounds, its releases."""

from workbench.studies.offline_construction.figures import (
    plot_releases,
    plot_rounds,
    plot_shortfall,
    plot_utility,
)
from workbench.studies.offline_construction.measuring import (
    PROFILES,
    releases,
    rounds,
    shortfalls,
    utility,
)
from workbench.studies.offline_construction.tables import (
    distinguisher_table,
    release_finding,
    release_table,
    utility_finding,
    utility_table,
)

__all__ = [
    "PROFILES",
    "distinguisher_table",
    "plot_releases",
    "plot_rounds",
    "plot_shortfall",
    "plot_utility",
    "release_finding",
    "release_table",
    "releases",
    "rounds",
    "shortfalls",
    "utility",
    "utility_finding",
    "utility_table",
]
