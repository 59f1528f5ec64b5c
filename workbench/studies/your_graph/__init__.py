"""Comparing the mechanisms on one graph of the user's."""

from workbench.studies.your_graph.measuring import PROFILES, describe, load, measure, suited

__all__ = ["PROFILES", "describe", "load", "measure", "suited"]
