"""The paper's iterative database constructions (IDCs). None of them ever sees the true data."""

from workbench.constructions.frieze_kannan import FriezeKannan
from workbench.constructions.interface import Construction, Problem
from workbench.constructions.median import Median
from workbench.constructions.multiplicative_weights import MultiplicativeWeights

CONSTRUCTIONS: dict[str, type[Construction]] = {
    "mm": Median,
    "mw": MultiplicativeWeights,
    "fk": FriezeKannan,
}

__all__ = [
    "CONSTRUCTIONS",
    "Construction",
    "FriezeKannan",
    "Median",
    "MultiplicativeWeights",
    "Problem",
]
