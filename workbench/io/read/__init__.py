"""Reading a graph from a file: unpack, decode, detect the format, list the edges, build."""

import dataclasses
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import networkx as nx

from workbench import checks
from workbench.errors import Declined
from workbench.io.read import (
    cells,
    gml,
    markup,
    matrix_market,
    native,
    node_link,
    pajek,
    table,
    vertex_list,
    workbook,
)
from workbench.io.read.build import Reading, build
from workbench.io.read.decode import decode
from workbench.io.read.detect import detect
from workbench.io.read.listing import Listing, check_size
from workbench.io.read.options import MissingFile, NoWeights, Options
from workbench.io.read.unpack import is_zip, unpack

__all__ = ["Reading", "read", "read_graph", "read_vertices"]

PARSERS = {
    "gml": gml.parse,
    "graphml": markup.parse_graphml,
    "gexf": markup.parse_gexf,
    "json": node_link.parse,
    "mtx": matrix_market.parse,
    "pajek": pajek.parse,
}


def read_graph(path: str | os.PathLike[str], **options: Any) -> nx.Graph:
    """The undirected simple graph in a file, sorted by label, with no attributes but the weight.

    Reads edge lists (text or .xlsx), adjacency lists and matrices, Matrix Market, GML, GraphML,
    GEXF, Pajek and node-link JSON, compressed or not. `graph.graph["notes"]` says what was merged
    or dropped. A choice that may be wrong is a warning, and an ambiguous file is a `ValueError`
    that names the option that settles it:

    weight      a column or attribute, or True for the obvious one; otherwise there are no weights
    format      edgelist, adjlist, matrix, mtx, gml, graphml, gexf, pajek or json
    columns     the two ends, by name or by number from 1: (2, 3) or "from,to"
    header      whether the first row is a header
    skip        the number of lines to skip at the top
    delimiter   the separator; " " is any run of blanks
    comments    what starts a comment line; "" for nothing
    encoding    such as "cp1251"
    zeros       "drop" or "keep" rows whose weight or flag is 0
    incomplete  "vertex" or "skip" for rows with one end
    repeats     "sum" or "max" of the weights listed for one pair
    labels      "id" or "name", where vertices have both
    member      the file in an archive, or the sheet of a workbook
    bipartite   keep the two columns, or rows and columns, apart as L... and R...
    signed      allow negative weights, as in a noisy release
    """
    reading = read(path, **options)
    for guess in reading.guesses:
        warnings.warn(f"{Path(path).name}: {guess}", stacklevel=2)
    reading.graph.graph.update(
        format=reading.format,
        self_loops=reading.self_loops,
        notes="\n".join(reading.guesses + reading.notes),
    )
    return reading.graph


def read(path: str | os.PathLike[str], **given: Any) -> Reading:
    """The graph and how it was read, without warnings. Errors begin with the file's name."""
    for name in given:
        checks.choice("option", name, (field.name for field in dataclasses.fields(Options)))
    options = Options(**given)
    with _blaming(path) as file:
        name, content = unpack(file, options.member)
        if is_zip(content):
            listing = table.parse(workbook.sheet_table(content, options), options.format, options)
            return build(dataclasses.replace(listing, format=f"xlsx {listing.format}"), options)
        return _read_text(name, content, options)


def read_vertices(path: str | os.PathLike[str], column: str | None = None) -> Reading:
    """A list of vertices, one a line or in a table's `column`, as a graph without edges."""
    options, guesses = Options(), list[str]()
    with _blaming(path) as file:
        name, content = unpack(file, None)
        if is_zip(content):
            rows = workbook.sheet_table(content, options, workbook.VERTEX_SHEET)
        else:
            text = decode(content, None, guesses)
            if not name.lower().endswith(".nodes") and (format := detect(name, text)):
                raise ValueError(f"it is in the format {format}, and one vertex a line is needed")
            rows = vertex_list.split_lines(text)
        rows.guesses += guesses
        return build(vertex_list.parse(rows, column), options)


@contextmanager
def _blaming(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield the file, and put its name before any error."""
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"the path of a graph file is needed, not a {type(path).__name__}")
    file = Path(path).expanduser()
    try:
        yield file
    except FileNotFoundError:
        raise MissingFile(f"{file}: there is no such file") from None
    except OSError as error:
        raise ValueError(f"{file}: {error.strerror or error}") from None
    except RecursionError:
        raise ValueError(f"{file.name}: it is nested too deeply to be a graph") from None
    except ValueError as error:
        kind = type(error) if isinstance(error, Declined | NoWeights) else ValueError
        raise kind(f"{file.name}: {error}") from None


def _read_text(name: str, content: bytes, options: Options) -> Reading:
    guesses: list[str] = []
    text = decode(content, options.encoding, guesses)
    flags = native.flags(text)
    if "weighted" in flags and options.weight is not False:
        options = dataclasses.replace(options, weight=options.weight or True, signed=True)
    listing = native.parse(text, "weighted" in flags) if flags else None
    listing = listing or _list(name, text, options)
    listing.guesses += guesses
    reading = build(listing, options)
    reading.graph.graph.update({flag: True for flag in flags if flag in native.PROVENANCE})
    return reading


def _list(name: str, text: str, options: Options) -> Listing:
    format = options.format or detect(name, text)
    if format not in ("gml", "graphml", "gexf", "json"):
        check_size(edges=text.count("\n"))  # Before each line becomes several objects.
    if format in PARSERS:
        return PARSERS[format](text, options)
    return table.parse(cells.split(text, options), format, options)
