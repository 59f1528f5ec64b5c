"""Running a mechanism on a graph, and what can be done with the result."""

import html
import inspect
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import ArrayLike

from workbench import checks, seeds
from workbench.arrays import Floats
from workbench.blocks import BlockMatrix
from workbench.graphs.convert import GraphLike, Weight, as_adjacency, to_networkx
from workbench.graphs.labels import cut_side
from workbench.mechanisms.custom import Custom
from workbench.mechanisms.interface import Detail, Mechanism
from workbench.mechanisms.registry import lookup
from workbench.privacy.budget import Budget, Charge
from workbench.privacy.noise import noise_source
from workbench.queries import unit_vector
from workbench.rounding import round_balanced


@dataclass(frozen=True, eq=False, repr=False)
class Release:
    """A private estimate of a graph. It holds nothing else of the true graph, and using it is free.

    `vertices` gives the order of the matrix. `epsilon` and `delta` are what was spent, itemised in
    `charges`. A `seeded` release is reproducible and therefore unfit to publish. So is a
    `floating_point` one, whose mechanism has no sampler that is safe against rounding.
    """

    vertices: tuple[Hashable, ...]
    matrix: Floats | BlockMatrix
    mechanism: str
    epsilon: float
    delta: float
    charges: tuple[Charge, ...]
    details: Mapping[str, Detail]
    weighted: bool
    seeded: bool
    custom: bool
    vertices_inferred: bool
    floating_point: bool = False

    def cut(self, rows: Iterable[Hashable], columns: Iterable[Hashable]) -> float:
        """The weight between two sets of vertices. An edge inside both counts twice."""
        sides = np.zeros((2, len(self.vertices)))
        sides[0, cut_side(self.vertices, rows)] = 1
        sides[1, cut_side(self.vertices, columns)] = 1
        return self.rank_one(*sides)

    def rank_one(self, left: ArrayLike, right: ArrayLike) -> float:
        """The rank-1 query u'Hv, for vectors in [0, 1] in the order of `vertices`."""
        u, v = (unit_vector(side, len(self.vertices)) for side in (left, right))
        return float(u @ (self.matrix @ v))

    def to_numpy(self) -> Floats:
        """A copy of the matrix. Unbiased mechanisms have weights outside [0, 1]."""
        return self.matrix.toarray() if isinstance(self.matrix, BlockMatrix) else self.matrix.copy()

    def to_networkx(self) -> nx.Graph:
        """The matrix as a weighted graph, with an edge for each nonzero weight."""
        matrix = self.matrix.stored() if isinstance(self.matrix, BlockMatrix) else self.matrix
        return to_networkx(self.vertices, matrix, weighted=True, **self._provenance())

    def sample(self, seed: int | None = None) -> nx.Graph:
        """An unweighted graph by randomized rounding, or one with whole weights if `weighted`."""
        ceiling = np.inf if self.weighted else 1.0
        rounded = round_balanced(self.matrix, seeds.stream(seed, "rounding"), ceiling=ceiling)
        return to_networkx(self.vertices, rounded, weighted=self.weighted, **self._provenance())

    def _provenance(self) -> dict[str, bool]:
        """Graph attributes that travel into files, and that tell `cut_error` how to score."""
        return {
            "from_weights": self.weighted,
            "public_vertices": not self.vertices_inferred,
            "seeded_not_private": self.seeded,
            **({"floating_point_not_private": True} if self.floating_point else {}),
        }

    def statement(self) -> list[str]:
        """What was spent and the conditions of the guarantee, a sentence a line."""
        protected = "a change of 1 in one pair's weight" if self.weighted else "one edge"
        lines = [
            f"Mechanism {self.mechanism} spent epsilon = {self.epsilon:.12g} and "
            f"delta = {self.delta:.12g}, protecting {protected}. The vertices are public."
        ]
        for purpose, epsilon, delta in self.charges:
            amount = f"epsilon {epsilon:.6g}" + (f" and delta {delta:.6g}" if delta else "")
            lines.append(f"Paid {amount} for {purpose}.")
        if self.details:
            details = (
                f"{name} {value:.4g}" if isinstance(value, float) else f"{name} {value}"
                for name, value in self.details.items()
            )
            lines.append(f"Details, all public or paid for: {'; '.join(details)}.")
        if self.vertices_inferred:
            lines.append(
                "The vertex list was taken from the input. If it was built from the edges, it "
                "shows who has an edge: give a public vertex list."
            )
        if self.custom:
            lines.append("This mechanism is user code: its privacy is claimed, not checked.")
        if self.floating_point:
            lines.append(
                "NOT PRIVATE as computed: the guarantee holds over the real numbers, but this "
                "mechanism samples with NumPy in floating point, seeded or not, and rounding can "
                "leak. It is for experiments, and unfit to publish."
            )
        if self.seeded:
            lines.append("NOT PRIVATE: seeded, so reproducible and unfit to publish.")
        return lines

    def __repr__(self) -> str:
        flaws = ["seeded"] * self.seeded + ["floating-point noise"] * self.floating_point
        caveat = f", {', '.join(flaws)}: unfit to publish" if flaws else ""
        return (
            f"<Release of {len(self.vertices):,} vertices by {self.mechanism}, "
            f"epsilon={self.epsilon:g}, delta={self.delta:g}{caveat}>"
        )

    def _repr_html_(self) -> str:
        items = "".join(f"<li>{html.escape(line)}</li>" for line in self.statement())
        return f"<b>Release of {len(self.vertices):,} vertices</b><ul>{items}</ul>"


def release(
    graph: GraphLike,
    epsilon: float = 1.0,
    delta: float = 0.0,
    mechanism: str | Callable[..., Any] = "auto",
    seed: int | None = None,
    *,
    weight: Weight = None,
    vertices: Iterable[Hashable] | None = None,
    **options: Any,
) -> Release:
    """Release `graph` with (epsilon, delta) edge-level differential privacy.

    `mechanism` is a registered name, or your own `function(adjacency, epsilon, rng)`; `options` go
    to it. Without a seed the noise is OpenDP's. `weight` names the weights, if any are to be used,
    and `vertices` is the public vertex list.
    """
    budget = Budget(epsilon, delta)
    noise = noise_source(checks.seed(seed))
    name, function = resolve(mechanism)
    if not isinstance(function, Custom):
        _check_options(name, function, options)
    adjacency = as_adjacency(graph, weight=weight, vertices=vertices)
    estimate = function(adjacency, budget, noise, **options)
    return Release(
        adjacency.vertices,
        estimate.matrix,
        name,
        *budget.spent,
        charges=tuple(budget.charges),
        details=dict(estimate.details),
        weighted=adjacency.weighted,
        seeded=seed is not None,
        custom=isinstance(function, Custom),
        vertices_inferred=vertices is None,
        floating_point=estimate.floating_point,
    )


def resolve(mechanism: str | Callable[..., Any]) -> tuple[str, Mechanism]:
    """The name and the function of a registered or a user's mechanism."""
    if isinstance(mechanism, str):
        return mechanism, lookup(mechanism)
    custom = Custom(mechanism)
    return custom.name, custom


def _check_options(name: str, function: Mechanism, options: Iterable[str]) -> None:
    parameters = inspect.signature(function).parameters.values()
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters):
        return
    known = [parameter.name for parameter in parameters if parameter.kind is parameter.KEYWORD_ONLY]
    for option in options:
        checks.choice(f"option of {name}", option, [*known, "weight", "vertices"])
