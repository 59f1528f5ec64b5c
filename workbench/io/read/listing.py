"""What each format's parser returns: the vertices and edges as the file lists them."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from workbench import checks, limits
from workbench.graphs.convert import WEIGHT_NAMES
from workbench.io.read.options import Options, either, option

NUMBER = re.compile(r"[-+]?([0-9]+([.,][0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
WHOLE_FLOAT = re.compile(r"-?(\d{1,15}\.0+|\d(\.\d+[eE]\+?|[eE]\+)(0?\d|1[0-4]))")
Attributes = Mapping[str, object]


@dataclass
class Listing:
    """Labels as text, with repeats and self-loops still in.

    `weights` has one entry for each edge, or is None if there is no weight to be had. `matrix`
    marks entries of a matrix, where a zero is no edge, and `by_vertex` a format that lists an
    edge under both its ends. `comment` is the one that belongs to the whole graph. `notes` are
    facts and may hold counts; `guesses` are choices that the caller may want to overrule.
    """

    format: str
    edges: list[tuple[str, str]]
    vertices: Sequence[str] = ()
    weights: Sequence[object] | None = None
    matrix: bool = False
    by_vertex: bool = False
    comment: str = ""
    declared_vertices: int | None = None
    declared_edges: int = 0
    notes: list[str] = field(default_factory=list)
    guesses: list[str] = field(default_factory=list)

    def labels(self) -> set[str]:
        """Those declared and those at the end of an edge."""
        return {*self.vertices, *(end for edge in self.edges for end in edge)}

    def relabel(self, new: Mapping[str, str]) -> None:
        """Replace the labels that `new` has."""
        self.vertices = [new.get(label, label) for label in self.vertices]
        self.edges = [(new.get(u, u), new.get(v, v)) for u, v in self.edges]


def as_whole(label: str) -> str:
    """NumPy, pandas and R write the vertex 7 as 7.0, 7.000000e+00 or 7e+00."""
    whole = WHOLE_FLOAT.fullmatch(label) and float(label).is_integer()
    return str(int(float(label))) if whole else label


def restore_integers(listing: Listing) -> None:
    """Without a public list, 7.0 is 7 if every label is a whole number."""
    others = {label for label in listing.labels() if not re.fullmatch(r"0|-?[1-9]\d*", label)}
    if others and all(as_whole(label) != label for label in others):
        listing.notes.append("read labels such as 7.0 as whole numbers")
        listing.relabel({label: as_whole(label) for label in others})


def check_size(*, vertices: int = 0, edges: int = 0) -> None:
    """Decline a declared or counted size that is past the limit."""
    for unit, count in (("vertices", vertices), ("edges", edges)):
        what = f"it declares or lists {count:,} {unit}"
        limits.require(unit.upper(), count, what, "use a smaller graph")


def numbered(count: int) -> list[str]:
    """The labels 1 to `count`, once that is known to be within the limit."""
    check_size(vertices=count)
    return [str(number) for number in range(1, count + 1)]


def two_sided(listing: Listing, left: Iterable[str] = (), right: Iterable[str] = ()) -> Listing:
    """Keep apart the two sides of a bipartite graph, which may use the same labels."""
    listing.edges = [(f"L{source}", f"R{target}") for source, target in listing.edges]
    listing.vertices = [f"L{label}" for label in left] + [f"R{label}" for label in right]
    listing.notes.append("bipartite: the labels of the two sides start with L and R")
    return listing


def is_number(cell: str) -> bool:
    """Whether the text is a finite decimal number, with a point or a comma."""
    return NUMBER.fullmatch(cell) is not None


def to_number(value: object) -> float | None:
    """The value as a float, or None if it is not a number."""
    text = str(value).strip()
    return float(text.replace(",", ".")) if is_number(text) else None


def to_flag(value: object) -> float | None:
    """The same, with false and true for 0 and 1."""
    return {"false": 0.0, "true": 1.0}.get(str(value).lower(), to_number(value))


def obvious_weight(names: Iterable[str]) -> str | None:
    """The name among these that usually holds the weight."""
    lowered = {name.lower(): name for name in sorted(names)}
    return next((lowered[name] for name in WEIGHT_NAMES if name in lowered), None)


def attribute_weights(attributes: Sequence[Attributes], options: Options) -> list[object] | None:
    """The named or obvious attribute of each edge. An edge without it has weight 1."""
    name, kinds = options.attribute, {tuple(edge) for edge in attributes}
    names = {name for kind in kinds for name in kind}
    if name is None:
        name = obvious_weight(names)
        rivals = sorted(filter(None, set(map(obvious_weight, kinds))))
        if len(rivals) > 1 and (options.weighted or options.zeros == "drop"):
            role = "weight" if options.weighted else "flag"
            raise either(
                "its edges name their weights in several ways", *({role: n} for n in rivals)
            )
    elif attributes and not options.strict:
        if not names:
            raise ValueError(f"the edges have no attributes, so none is called {name!r}")
        checks.choice("attribute", name, sorted(names))
    settle_attribute(name, options)
    return [edge.get(name, 1) for edge in attributes] if name in names else None


def settle_attribute(name: str | None, options: Options) -> None:
    """Record the column or attribute that was read, as the weight or as the flag."""
    if options.weighted:
        options.settle(weight=name or "weight")
    elif options.zeros == "drop":
        options.settle(flag=name, zeros="drop" if name else "keep")


def from_nodes(
    format: str,
    nodes: Sequence[tuple[str, str | None]],
    edges: Sequence[tuple[str, str, Attributes]],
    options: Options,
    *,
    prefer_names: bool = True,
) -> Listing:
    """List a file that declares each vertex as (id, name) and whose edges refer to the ids.

    The names become the labels only if every vertex has its own, so that none are merged.
    """
    listing = Listing(format, [], weights=attribute_weights([edge[2] for edge in edges], options))
    names = dict(nodes)
    if len(names) < len(nodes):
        if len(set(nodes)) > len(names):
            repeated = next(key for key, name in nodes if names[key] != name)
            raise ValueError(f"two different vertices have the id {repeated!r}")
        listing.notes.append(f"merged {len(nodes) - len(names):,} repeated vertex declarations")
    undeclared = {end for edge in edges for end in edge[:2]} - names.keys()
    if undeclared and names:
        raise ValueError(f"an edge ends at {min(undeclared)!r}, which is not a declared vertex")
    names |= dict.fromkeys(undeclared)
    labels = {key: name or key for key, name in names.items()}
    distinct = len(set(labels.values())) == len(labels)
    if options.labels == "name" and not distinct:
        raise ValueError(f"some vertices share a name: use {option('labels', 'id')}")
    by_name = options.labels == "name" or (not options.labels and distinct and prefer_names)
    options.settle(labels="name" if by_name and labels != {key: key for key in names} else "id")
    if not by_name:
        labels = {key: key for key in names}
    if prefer_names and not distinct and not options.labels:
        listing.notes.append("some vertices share a name, so the ids are the labels")
    listing.vertices = list(labels.values())
    listing.edges = [(labels[source], labels[target]) for source, target, _ in edges]
    return listing
