"""Mechanisms that are broken on purpose, to show that the audit can fail. NONE IS PRIVATE.

Each is the real code with one thing changed, or a fault found in public code and rebuilt. It meets
the probes that the real code meets.
"""

import dataclasses
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from workbench import seeds
from workbench.arrays import Floats
from workbench.auditing import public_faults
from workbench.auditing.examine import examine
from workbench.auditing.neighbours import standard_neighbours
from workbench.auditing.probe import Probe
from workbench.auditing.release_probes import release_probes
from workbench.auditing.stream_probes import Start, round_probes, transcript_probes
from workbench.graphs.adjacency import Adjacency
from workbench.graphs.convert import GraphLike
from workbench.mechanisms.online import OnlineMechanism, online
from workbench.mechanisms.randomized_response import randomized_response
from workbench.privacy.budget import Budget
from workbench.privacy.noise import NumPyNoise
from workbench.queries import Query, RankOneQuery
from workbench.releases import Release, release

RELEASE, TRANSCRIPT, ROUND = "release", "whole transcript", "single round"


def _noisy_pairs(adjacency: Floats, epsilon: float, rng: np.random.Generator) -> Floats:
    graph = Adjacency.from_matrix(adjacency)
    return np.asarray(randomized_response(graph, Budget(epsilon), NumPyNoise(rng)).matrix)


def _half_the_noise(adjacency: Floats, epsilon: float, rng: np.random.Generator) -> Floats:
    return _noisy_pairs(adjacency, 2 * epsilon, rng)


def _noise_on_edges(adjacency: Floats, epsilon: float, rng: np.random.Generator) -> Floats:
    return _noisy_pairs(adjacency, epsilon, rng) * (adjacency > 0)


def _true_total(adjacency: Floats, epsilon: float, rng: np.random.Generator) -> Floats:
    noisy, size = _noisy_pairs(adjacency, epsilon, rng), len(adjacency)
    return noisy + (adjacency.sum() - noisy.sum()) / (size * (size - 1))


def _in_input_order(graph: GraphLike, **arguments: Any) -> Release:
    result = release(graph, mechanism="randomized_response", **arguments)
    order = list(graph) if isinstance(graph, nx.Graph) else list(result.vertices)
    index = [result.vertices.index(vertex) for vertex in order]
    matrix = result.to_numpy()[np.ix_(index, index)]
    return dataclasses.replace(result, vertices=tuple(order), matrix=matrix)


class _UnhalvedCut(RankOneQuery):
    scale = 1.0


class _SensitivityOne(OnlineMechanism):
    """Adds to a cut the noise that a query of sensitivity 1 needs."""

    def ask(self, query: Query) -> float:
        assert isinstance(query, RankOneQuery)
        return super().ask(_UnhalvedCut(query.left, query.right))


class _TrueAnswer(OnlineMechanism):
    """Decides with noise whether to update, and then answers without it."""

    def ask(self, query: Query) -> float:
        before, answer = self.updates, super().ask(query)
        return query.scale * query(self._database) if self.updates > before else answer


class _NoHalt(OnlineMechanism):
    """Goes on past its cap."""

    @property
    def halted(self) -> bool:
        return self.asked >= self.problem.queries


_tuned = partial(online, construction="fk", calibration="tuned", update_cap=1)


def _as(kind: type[OnlineMechanism]) -> Start:
    def start(graph: Adjacency, **arguments: Any) -> OnlineMechanism:
        mechanism = _tuned(graph, **arguments)
        mechanism.__class__ = kind
        return mechanism

    return start


def _with_half_the_noise(graph: Adjacency, **arguments: Any) -> OnlineMechanism:
    mechanism = _tuned(graph, **arguments)
    scale = mechanism.calibration.noise_scale / 2
    mechanism.calibration = dataclasses.replace(mechanism.calibration, noise_scale=scale)
    return mechanism


def _with_true_size(graph: Adjacency, **arguments: Any) -> OnlineMechanism:
    arguments.setdefault("public_size", max(graph.total_weight(), 1))
    return _tuned(graph, construction="mw", **arguments)


_NAMES = {
    "half": "half the noise",
    "sensitivity": "cut sensitivity 1",
    "size": "the true |E| used unpaid",
    "answer": "the true answer on an update",
    "halt": "no halt at the cap",
    "edges": "noise only on existing edges",
    "order": "vertex order follows the input",
    "degrees": "Laplace(1/ε) on every degree",
    "fill": "top-m filled up from the non-edges",
    "histogram": "a histogram as long as the largest degree",
}


class Fault(NamedTuple):
    """What is wrong, the claim it is audited against, the broken code, and the runs it takes.

    It claims `share` of the audit's epsilon.
    """

    key: str
    target: str
    broken: Callable[..., Any]
    runs: int
    share: float = 1.0

    @property
    def name(self) -> str:
        """The fault in words."""
        return _NAMES[self.key]


def _of(function: Callable[..., Floats]) -> Callable[..., Release]:
    return partial(release, mechanism=function)


FAULTS = (
    Fault("half", RELEASE, _of(_half_the_noise), 4000),
    Fault("half", ROUND, _with_half_the_noise, 4000),
    Fault("sensitivity", ROUND, _as(_SensitivityOne), 4000),
    Fault("size", RELEASE, _of(_true_total), 600),
    Fault("size", TRANSCRIPT, _with_true_size, 600),
    Fault("answer", TRANSCRIPT, _as(_TrueAnswer), 600),
    Fault("halt", TRANSCRIPT, _as(_NoHalt), 600),
    Fault("edges", RELEASE, _of(_noise_on_edges), 600),
    Fault("order", RELEASE, _in_input_order, 600),
    Fault("degrees", RELEASE, _of(public_faults.degrees_of_sensitivity_one), 8000),
    # Its loss hardly falls with epsilon, so it was found, and is plainest, at a small one.
    Fault("fill", RELEASE, _of(public_faults.top_m_filled_from_non_edges), 4000, 0.1),
    Fault("histogram", RELEASE, _of(public_faults.histogram_to_the_largest_degree), 2000),
)
# The same faults where the slack of composition is expected to hide them.
HIDDEN = tuple(fault._replace(target=TRANSCRIPT) for fault in FAULTS if fault.target == ROUND)


def fault_trial(
    fault: str, target: str, epsilon: float, delta: float, effort: float, level: float, seed: int
) -> dict[str, Any]:
    """Audit one of `FAULTS` or `HIDDEN`, with `effort` times its runs."""
    planted = next(one for one in (*FAULTS, *HIDDEN) if (one.name, one.target) == (fault, target))
    runs, rng = max(round(planted.runs * effort), 32), seeds.stream(seed, fault, target)
    epsilon *= planted.share
    return examine(_probes(planted, epsilon, delta), epsilon, runs, level, rng)


def _probes(fault: Fault, epsilon: float, delta: float) -> list[Probe]:
    if fault.target == RELEASE:
        run = partial(fault.broken, epsilon=epsilon)
        return release_probes(run, standard_neighbours(weighted=False))
    build = round_probes if fault.target == ROUND else transcript_probes
    return build(fault.broken, epsilon, delta)
