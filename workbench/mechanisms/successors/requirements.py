"""What these mechanisms decline. Each refusal rests on what is public or paid for."""

from workbench import limits
from workbench.errors import Declined
from workbench.graphs.adjacency import Adjacency
from workbench.privacy.budget import Budget


def require_delta(budget: Budget, name: str) -> None:
    """Decline a budget of pure differential privacy."""
    if budget.delta == 0:
        raise Declined(
            f"{name} needs delta > 0, such as delta=1e-6 (--delta 1e-6): for delta = 0 use 'auto'"
        )


def require_unweighted(graph: Adjacency, name: str) -> None:
    """Decline a graph that is declared weighted."""
    if graph.weighted:
        raise Declined(f"{name} takes only unweighted graphs: use 'auto' or 'high_pass'")


def require_size(graph: Adjacency, name: str, most: int) -> None:
    """Decline a graph of more than `most` vertices."""
    if graph.size > most:
        raise Declined(
            f"{name} takes at most {most:,} vertices and this graph has {graph.size:,}: use 'auto'"
        )


def require_edges(noisy_count: float, name: str) -> None:
    """Decline to draw more edges than the limit, as a tiny epsilon can ask of a large graph."""
    if noisy_count > (most := limits.limit("WORKBENCH_MAX_EDGES")):
        raise Declined(
            f"{name} would release about {noisy_count:,.0f} edges and the limit is {most:,}: "
            "use 'auto' or a larger epsilon, or raise WORKBENCH_MAX_EDGES"
        )
