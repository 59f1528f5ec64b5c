"""The default release on graphs that did not set its constants."""

from workbench.studies.default_release.figures import plot_against_best
from workbench.studies.default_release.measuring import PROFILES, against_the_best
from workbench.studies.default_release.tables import best_table, budget_table, rate_table

__all__ = [
    "PROFILES",
    "against_the_best",
    "best_table",
    "budget_table",
    "plot_against_best",
    "rate_table",
]
