"""Setting a user's mechanism beside the built-in ones."""

from workbench.studies.your_mechanism.measuring import PROFILES, measure

__all__ = ["PROFILES", "measure"]
