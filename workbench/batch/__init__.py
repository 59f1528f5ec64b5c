"""Running notebooks: their parameters, their output folder, and papermill."""

PROFILES = ("smoke", "quick", "paper")

# What `workbench reproduce` runs, in order.
STUDIES = (
    "table1",
    "synthetic_graphs",
    "offline_construction",
    "linear_queries",
    "leaderboard",
    "audit",
)
