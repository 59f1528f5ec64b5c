"""From a listing to an undirected simple graph, with an account of what was merged or dropped."""

import math
import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any
from unicodedata import normalize

import networkx as nx

from workbench.io.read.listing import Listing, check_size, to_number
from workbench.io.read.options import NoWeights, Options, option

INTEGER = re.compile(r"0|-?[1-9][0-9]{0,99}")
Pair = tuple[str, str]


@dataclass(frozen=True)
class Reading:
    """A graph and how it was read. `notes` hold true counts; `guesses` hold none."""

    graph: nx.Graph
    format: str
    self_loops: int
    notes: tuple[str, ...]
    guesses: tuple[str, ...]


def build(listing: Listing, options: Options) -> Reading:
    """Merge directions and repeats, drop self-loops, and sort by label."""
    labels = listing.labels()
    if changed := {label: composed(label) for label in labels if composed(label) != label}:
        listing.relabel(changed)
        labels = listing.labels()
    if not labels:
        raise ValueError("it holds no vertices")
    check_size(vertices=len(labels), edges=len(listing.edges))
    if len({normalize("NFKC", label).casefold().strip(" .").lstrip("0") for label in labels}) < len(
        labels
    ):
        listing.guesses.append(
            "labels that look alike, as Ann and ANN or 01 and 1, were kept apart"
        )
    notes = list(listing.notes)
    pairs = _group(listing, options, notes)
    loops = [pair for pair in pairs if pair[0] == pair[1]]
    for loop in loops:
        del pairs[loop]
    if loops:
        notes.append(f"dropped {len(loops):,} self-loops")
    if repeats := sum(map(len, pairs.values())) - len(pairs):
        notes.append(f"merged {repeats:,} repeated or reversed edges")

    vertex = typed(labels)
    graph = nx.Graph()
    graph.add_nodes_from(sorted(vertex.values()))
    ends = {pair: sorted((vertex[pair[0]], vertex[pair[1]])) for pair in pairs}
    if options.weighted:
        graph.graph["weight"] = "weight"
        weights = _merge(pairs, listing.matrix or listing.by_vertex, options, notes)
        graph.add_weighted_edges_from(sorted((*ends[pair], weights[pair]) for pair in pairs))
    else:
        graph.add_edges_from(sorted(ends.values()))
    return Reading(graph, listing.format, len(loops), tuple(notes), tuple(listing.guesses))


def composed(label: str) -> str:
    """The label with each accent joined to its letter, which macOS stores apart."""
    return normalize("NFC", label)


def typed(labels: Collection[str]) -> dict[str, Any]:
    """Integers if every label is one, written in the plain way; otherwise the text itself."""
    integers = all(INTEGER.fullmatch(label) for label in labels)
    return {label: int(label) if integers else label for label in labels}


def _group(listing: Listing, options: Options, notes: list[str]) -> dict[Pair, list[float]]:
    """The weights listed for each unordered pair."""
    weights = _weights(listing, options, notes)
    drop = options.weighted or options.zeros == "drop" or listing.matrix
    if zeros := weights.count(0):
        notes.append(f"{'dropped' if drop else 'kept'} {zeros:,} edges of weight 0")
    pairs = defaultdict(list)
    for (source, target), weight in zip(listing.edges, weights, strict=True):
        if weight != 0 or not drop:
            pairs[(source, target) if source < target else (target, source)].append(weight)
    return pairs


def _weights(listing: Listing, options: Options, notes: list[str]) -> list[float]:
    if listing.weights is None:
        if options.weighted and listing.edges:
            raise NoWeights("it has no column or attribute that is clearly a weight: name one")
        return [1.0] * len(listing.edges)
    texts = [str(weight) for weight in listing.weights]
    numbers = {text: to_number(text) for text in set(texts)}
    if options.weighted:
        for (source, target), text in zip(listing.edges, texts, strict=True):
            if fault := _fault(text, numbers[text], options):
                raise ValueError(f"the weight of {source!r} - {target!r} is {text!r}, {fault}")
    elif options.weight is None and (bad := [t for t in numbers if _is_doubtful(t, numbers[t])]):
        source, target = listing.edges[texts.index(min(bad))]
        raise ValueError(
            f"the weight of {source!r} - {target!r} is {min(bad)!r}, and weights must be finite "
            "and not negative: to take every such row for an edge, use --weight none (weight=False)"
        )
    elif set(numbers.values()) - {0, 1, None}:
        notes.append(f"ignored the weights; {option('weight', 'auto')} reads them")
    known = {text: 1.0 if number is None else number for text, number in numbers.items()}
    return [known[text] for text in texts]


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
    pairs: dict[Pair, list[float]], matrix: bool, options: Options, notes: list[str]
) -> dict[Pair, float]:
    """One weight a pair: a list's weights add up, and a matrix gives each of them twice.

    A list that has every pair twice alike is asked about. If the rule followed the data, one more
    row would double every weight, and no budget covers that. A `signed` file is a release already.
    """
    rule = options.repeats
    if any(len(weights) > 1 for weights in pairs.values()):
        mirrored = all(len(both) == 2 and math.isclose(*both) for both in pairs.values())
        if matrix and all(set(weights) == {1} for weights in pairs.values()):
            mirrored = True  # A matrix of 0 and 1 says who is linked, in one direction or both.
        how = f"join the two weights with {option('repeats', 'sum')} or {option('repeats', 'max')}"
        if rule is None and matrix and not mirrored:
            raise ValueError(f"the matrix is not symmetric: {how}")
        if rule is None and mirrored and not (matrix or options.signed):
            raise ValueError(f"every pair is listed twice, perhaps once for each direction: {how}")
        rule = rule or ("max" if mirrored else "sum")
        other = "max" if rule == "sum" else "sum"
        notes.append(f"took the {rule} of a pair's weights; see {option('repeats', other)}")
    try:
        return {pair: max(ws) if rule == "max" else math.fsum(ws) for pair, ws in pairs.items()}
    except OverflowError:
        raise ValueError("the weights are too large to add up") from None
