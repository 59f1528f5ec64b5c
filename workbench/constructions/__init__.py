"""The paper's iterative database constructions (IDCs). None of them ever sees the true data."""

from workbench import checks
from workbench.constructions.frieze_kannan import FriezeKannan
from workbench.constructions.interface import Construction, Problem
from workbench.constructions.median import Median
from workbench.constructions.multiplicative_weights import MultiplicativeWeights

CONSTRUCTIONS: dict[str, type[Construction]] = {
    "mm": Median,
    "mw": MultiplicativeWeights,
    "fk": FriezeKannan,
}


def construction_for(choice: str | type[Construction]) -> type[Construction]:
    """The construction of that name, or a user's own class as it is."""
    if isinstance(choice, str):
        return CONSTRUCTIONS[checks.choice("construction", choice, CONSTRUCTIONS)]
    return choice


__all__ = [
    "CONSTRUCTIONS",
    "Construction",
    "FriezeKannan",
    "Median",
    "MultiplicativeWeights",
    "Problem",
    "construction_for",
]
