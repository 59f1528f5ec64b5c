"""A user's own function as a mechanism."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import networkx as nx
import numpy as np
from scipy import sparse

from workbench.graphs.adjacency import Adjacency
from workbench.mechanisms.interface import Estimate
from workbench.privacy.budget import Budget
from workbench.privacy.noise import Noise


def name_of(given: Any) -> str:
    """A name as it is, or a function's name, also through `functools.partial`."""
    inner = getattr(given, "func", given)
    return given if isinstance(given, str) else getattr(inner, "__name__", type(inner).__name__)


@dataclass(frozen=True)
class Custom:
    """Wraps `function(adjacency, epsilon, rng)`, whose privacy is its author's claim.

    It gets a dense copy of the adjacency matrix and a NumPy generator, and also `delta` if it has
    a parameter of that name. It returns a matrix of the same shape, or a networkx graph on the
    vertices 0, 1, 2, ... The result is averaged with its transpose and its diagonal is dropped.
    """

    function: Callable[..., Any]

    def __post_init__(self) -> None:
        try:
            inspect.signature(self.function).bind_partial(None, None, None)
        except TypeError:
            raise ValueError(
                f"mechanism {self.name!r} must be a name, or a function that takes "
                "(adjacency, epsilon, rng) and returns a matrix"
            ) from None

    @property
    def name(self) -> str:
        """The function's name."""
        return name_of(self.function)

    def __call__(self, graph: Adjacency, budget: Budget, noise: Noise, **options: Any) -> Estimate:
        delta = 0.0
        if "delta" in inspect.signature(self.function).parameters:
            delta = options["delta"] = budget.delta
        epsilon = budget.spend(f"{self.name} (claimed by its author)", delta=delta)
        result = self.function(graph.dense(self.name), epsilon, noise.rng, **options)
        if isinstance(result, nx.Graph):
            if not set(result) <= set(range(graph.size)):
                raise ValueError(f"{self.name} must return a graph on 0 to {graph.size - 1}")
            result = nx.compose(nx.empty_graph(graph.size), nx.Graph(result))
            result = nx.to_numpy_array(result, nodelist=range(graph.size))
        matrix = np.asarray(result.toarray() if sparse.issparse(result) else result)
        if matrix.shape != graph.matrix.shape or matrix.dtype.kind not in "biuf":
            raise ValueError(
                f"{self.name} must return a real matrix of shape {graph.matrix.shape}, "
                f"not {type(result).__name__} of shape {matrix.shape}"
            )
        if not np.isfinite(matrix).all():
            raise ValueError(f"{self.name} returned NaN or infinite weights")
        symmetric = matrix / 2.0 + matrix.T / 2.0
        np.fill_diagonal(symmetric, 0)
        return Estimate(symmetric.astype(np.float64))
