"""Every release on every real graph."""

from workbench.reports.summaries import by_epsilon
from workbench.studies.leaderboard.measuring import PROFILES, measure
from workbench.studies.leaderboard.rates import known_rates
from workbench.studies.leaderboard.tables import against_rate, credits, leaderboard, leaders

__all__ = [
    "PROFILES",
    "against_rate",
    "by_epsilon",
    "credits",
    "known_rates",
    "leaderboard",
    "leaders",
    "measure",
]
