"""From a listing to an undirected simple graph, with an account of what was merged or dropped."""

import math
import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any
from unicodedata import normalize

import networkx as nx
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from workbench.arrays import Floats, Integers
from workbench.graphs.adjacency import Adjacency
from workbench.graphs.convert import to_networkx
from workbench.graphs.labels import sort_labels, spellings
from workbench.io.read import native
from workbench.io.read.listing import Listing, as_whole, check_size, to_flag, to_number
from workbench.io.read.options import (
    NAMES,
    TEXT_TABLE,
    NoWeights,
    Options,
    Question,
    either,
    option,
)

INTEGER = re.compile(r"0|-?[1-9][0-9]{0,99}")


@dataclass(frozen=True)
class Reading:
    """A graph and how it was read. `notes` hold true counts; `guesses` hold none.

    `options` repeat this reading and leave nothing open.
    """

    adjacency: Adjacency
    format: str
    self_loops: int
    notes: tuple[str, ...]
    guesses: tuple[str, ...]
    options: Mapping[str, Any]

    @property
    def pinned(self) -> bool:
        """Whether the caller gave a public vertex list and all of `options`."""
        return not self.adjacency.guessed

    @cached_property
    def graph(self) -> nx.Graph:
        """The graph for networkx, sorted by label."""
        read = self.adjacency
        marks = {**read.marks, "pinned": self.pinned}
        return to_networkx(read.vertices, read.matrix, weighted=read.weighted, **marks)


def build(listing: Listing, options: Options) -> Reading:
    """Find each label's vertex, and assemble the graph."""
    labels = listing.labels()
    check_size(vertices=len(labels), edges=len(listing.edges))
    compare_with_declared(listing, len(labels), len(listing.edges))
    if options.listed is None:
        vertex = _own_vertices(labels, listing.guesses)
    else:
        vertex = {label: _listed_vertex(label, options) for label in sorted(labels)}
    vertices = sort_labels(set((options.listed or vertex).values()))
    place = {label: number for number, label in enumerate(vertices)}
    index = {label: place[vertex[label]] for label in labels}
    ends = np.array([index[end] for edge in listing.edges for end in edge], dtype=np.int64)
    return assemble(
        vertices, ends.reshape(-1, 2), listed_weights(listing, options), listing, options
    )


def compare_with_declared(listing: Listing, vertices: int, edges: int) -> None:
    """Remark on it if a comment declares other sizes than were found."""
    if listing.declared_edges > edges and listing.declared_edges != 2 * edges:
        listing.guesses.append("it declares more edges than it lists: it may be cut short")
    if (declared := listing.declared_vertices) not in (None, vertices):
        listing.notes.append(f"it declares {declared:,} vertices; only those listed are kept")


def assemble(
    vertices: tuple[Hashable, ...],
    ends: NDArray[np.integer],
    weights: Floats,
    listing: Listing,
    options: Options,
) -> Reading:
    """Merge directions and repeats, and drop self-loops. `ends` holds positions in `vertices`.

    Of the listing, only the description is used, and not the edges.
    """
    notes, guesses, size = list(listing.notes), list(listing.guesses), len(vertices)
    drop = options.weighted or options.zeros == "drop" or listing.matrix
    if zeros := np.count_nonzero(weights == 0):
        notes.append(f"{'dropped' if drop else 'kept'} {zeros:,} edges of weight 0")
        if drop:
            ends, weights = ends[weights != 0], weights[weights != 0]
        elif options.zeros is None and options.weight is None:
            guesses.append(f"edges of weight 0 were kept; {option('zeros', 'drop')} drops them")
    is_loop = ends[:, 0] == ends[:, 1]
    if loops := len(np.unique(ends[is_loop, 0])):
        notes.append(f"dropped {loops:,} self-loops")
    keys = np.minimum(ends[:, 0], ends[:, 1]).astype(np.int64)
    keys *= size
    keys += np.maximum(ends[:, 0], ends[:, 1])
    keys = keys[~is_loop]
    if options.weighted:
        weights = weights[~is_loop][np.argsort(keys)]
    keys.sort()
    is_new = np.ones(len(keys), dtype=bool)
    is_new[1:] = keys[1:] != keys[:-1]
    if repeats := len(keys) - np.count_nonzero(is_new):
        notes.append(f"merged {repeats:,} repeated or reversed edges")
    if not len(keys) and options.listed is not None:
        guesses.append("no edges were found")
    merged = None
    if options.weighted:
        merged = _merge(weights, np.flatnonzero(is_new), listing, options, notes)
    matrix = _symmetric(keys[is_new] if repeats else keys, merged, size)
    guessed = not options.strict or options.listed is None
    marks = {flag: True for flag in native.flags(listing.comment) if flag in native.PROVENANCE}
    adjacency = Adjacency(vertices, matrix, options.weighted, marks, guessed)
    return Reading(adjacency, listing.format, loops, tuple(notes), tuple(guesses), _pins(options))


def _symmetric(keys: Integers, weights: Floats | None, size: int) -> sparse.csr_array:
    """The matrix of distinct pairs, each given as row x size + column. No weights means all 1."""
    both = np.tile(keys, 2)
    mirrored, rows = both[len(keys) :], keys // size
    mirrored %= size
    mirrored *= size
    mirrored += rows
    values = np.ones(len(both)) if weights is None else np.tile(weights, 2)[np.argsort(both)]
    both.sort()
    starts = np.searchsorted(both, np.arange(size + 1) * size)
    both %= size
    matrix = sparse.csr_array((values, both, starts), shape=(size, size))
    matrix.eliminate_zeros()
    return matrix


def public_labels(vertices: Iterable[Hashable]) -> dict[str, Hashable]:
    """Each way to write a public vertex in a file, with that vertex."""
    listed: dict[str, Hashable] = {}
    for vertex in (ordered := sort_labels(vertices)):
        if listed.setdefault(composed(str(vertex)), vertex) != vertex:
            raise ValueError(f"as text, the vertex {vertex!r} is listed twice")
    if not listed:
        raise ValueError("the vertex list is empty")
    floats = (vertex for vertex in ordered if isinstance(vertex, float))
    return {spellings(vertex)[0]: vertex for vertex in floats} | listed


def composed(label: str) -> str:
    """The label with each accent joined to its letter, which macOS stores apart."""
    return normalize("NFC", label)


def typed(labels: Sequence[str]) -> dict[str, Any]:
    """Integers if every label is one, written in the plain way; otherwise the text itself."""
    integers = all(INTEGER.fullmatch(label) for label in labels)
    return {label: int(label) if integers else label for label in labels}


def _own_vertices(labels: set[str], guesses: list[str]) -> dict[str, Hashable]:
    """The vertex of each label, where the file's labels are all that is known."""
    if not labels:
        raise ValueError(
            "it holds no edges and no vertices: for a graph without edges, give the vertex list "
            "with --vertices FILE (vertices=...)"
        )
    vertex = typed(list(map(composed, labels)))
    plain = {normalize("NFKC", label).casefold().strip(" .").lstrip("0") for label in vertex}
    if len(plain) < len(vertex):
        guesses.append("labels that look alike, as Ann and ANN or 01 and 1, were kept apart")
    return {label: vertex[composed(label)] for label in labels}


def _listed_vertex(label: str, options: Options) -> Hashable:
    """The public vertex with this very label, or else with the whole number that it spells."""
    listed, side = options.listed or {}, label[: options.bipartite]
    for text in (composed(label), side + as_whole(label.removeprefix(side))):
        if text in listed:
            return listed[text]
    raise ValueError(f"unknown vertex {label[:60]!r}: it is not in the vertex list")


def _pins(options: Options) -> dict[str, Any]:
    """The options given and settled, without those that say nothing."""
    defaults = {"weight": False, "zeros": "keep", "incomplete": "error", "repeats": "sum"}
    unset: dict[str, Any] = {
        name: value for name, value in defaults.items() if getattr(options, name) is None
    }
    full = replace(options, **unset | options.settled)
    needed = full.needed()
    extras = {*NAMES} - {*defaults, *TEXT_TABLE, "header", "labels", "encoding"}
    return {
        name: getattr(full, name)
        for name in NAMES
        if name in needed or (name in extras and getattr(full, name))
    }


def listed_weights(listing: Listing, options: Options) -> Floats:
    """The weight or flag of each edge, as a number."""
    if listing.weights is None:
        if options.weighted and listing.edges:
            if not options.strict:
                raise NoWeights("it has no column or attribute that is clearly a weight: name one")
            listing.guesses.append("no edge has a weight, so each counts as 1")
        return np.ones(len(listing.edges))
    texts = [str(weight) for weight in listing.weights]
    numbers = {text: (to_number if options.weighted else to_flag)(text) for text in set(texts)}

    def describe(text: str) -> str:
        source, target = listing.edges[texts.index(text)]
        return f"the weight of {source!r} - {target!r} is {text!r}"

    if options.weighted:
        if bad := [text for text in numbers if _fault(text, numbers[text], options)]:
            text = min(bad)
            raise ValueError(f"{describe(text)}, {_fault(text, numbers[text], options)}")
    elif options.weight is None and (bad := [t for t in numbers if _is_doubtful(t, numbers[t])]):
        raise Question(
            f"{describe(min(bad))}, and weights must be finite and not negative: to take every "
            f"such row for an edge, use {option('weight', False)}",
            weight=False,
        )
    elif set(numbers.values()) - {0, 1, None}:
        note_ignored_weights(listing)
    known = {text: 1.0 if number is None else number for text, number in numbers.items()}
    return np.array([known[text] for text in texts])


def note_ignored_weights(listing: Listing) -> None:
    """Say that the file has weights, which nobody asked for."""
    listing.notes.append(f"ignored the weights; {option('weight', True)} reads them")


def _is_doubtful(text: str, number: float | None) -> bool:
    """Whether a weight that nobody asked for leaves it unclear that there is an edge."""
    return (number or 0) < 0 or text.lower().lstrip("+-") in ("nan", "inf", "infinity")


def _fault(text: str, number: float | None, options: Options) -> str | None:
    if number is None or not math.isfinite(number):
        return "which is not a finite number"
    if number < 0 and not options.signed:
        return "and weights must not be negative"
    if re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", text):
        return "where the comma may mark thousands or decimals: write it without one"
    return None


def _merge(
    weights: Floats, starts: NDArray[np.intp], listing: Listing, options: Options, notes: list[str]
) -> Floats:
    """One weight a pair: a list's weights add up, and a matrix gives each of them twice.

    Each pair's weights begin at one of `starts`. A list that has every pair twice alike is asked
    about. If the rule followed the data, one more row would double every weight, and no budget
    covers that. A `signed` file is a release already.
    """
    matrix, rule = listing.matrix or listing.by_vertex, options.repeats
    if len(starts) == len(weights):
        options.settle(repeats=rule or ("max" if matrix else "sum"))
        return weights
    counts = np.diff(starts, append=len(weights))
    mirrored = (counts == 2).all() and np.allclose(weights[::2], weights[1::2], rtol=1e-9, atol=0)
    if matrix and (weights == 1).all():
        mirrored = True  # A matrix of 0 and 1 says who is linked, in one direction or both.
    answers = {"repeats": "sum"}, {"repeats": "max"}
    if rule is None and matrix and not mirrored:
        raise either("the matrix is not symmetric, so a pair has two weights to join", *answers)
    if rule is None and mirrored and not (matrix or options.signed):
        raise either("every pair is listed twice, perhaps once for each direction", *answers)
    rule = rule or ("max" if mirrored else "sum")
    options.settle(repeats=rule)
    other = "max" if rule == "sum" else "sum"
    notes.append(f"took the {rule} of a pair's weights; see {option('repeats', other)}")
    if rule == "max":
        return np.maximum.reduceat(weights, starts)
    merged = weights[starts]
    try:
        for pair in np.flatnonzero(counts > 1):  # An exact sum does not depend on the rows' order.
            merged[pair] = math.fsum(weights[starts[pair] : starts[pair] + counts[pair]])
    except OverflowError:
        raise ValueError("the weights are too large to add up") from None
    return merged
