"""The study of general linear queries: Table 1's general column, and the K-norm mechanism."""

from workbench.studies.linear_queries.figures import (
    plot_general,
    plot_k_norm,
    plot_median,
    plot_trade,
)
from workbench.studies.linear_queries.measuring import (
    PROFILES,
    general_column,
    k_norm,
    median_column,
)
from workbench.studies.linear_queries.tables import general_table, k_norm_table, trade_finding

__all__ = [
    "PROFILES",
    "general_column",
    "general_table",
    "k_norm",
    "k_norm_table",
    "median_column",
    "plot_general",
    "plot_k_norm",
    "plot_median",
    "plot_trade",
    "trade_finding",
]
