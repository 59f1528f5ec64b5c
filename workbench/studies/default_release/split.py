"""Which graphs set the constants of `auto`, and which are kept for reporting its error.

The real graphs were dealt to the two parts by size and kind, before any constant was set.
"""

SETTING_GRAPHS = (
    "florentine",
    "karate",
    "dolphins",
    "radoslaw_email",
    "workplace",
    "caltech36",
    "polblogs",
    "ego_facebook",
    "ca_grqc",
)
SETTING_FAMILIES = ("gnp", "planted", "heavy_tailed")

REPORTING_GRAPHS = (
    "davis",
    "les_miserables",
    "football",
    "jazz",
    "primary_school",
    "sfhh",
    "email_eu_core",
    "chameleon",
    "email_enron",
)
REPORTING_FAMILIES = ("bipartite", "geometric", "clustered")
