"""Telling what a table holds: an edge list, a matrix or an adjacency list."""

import re

from workbench.io.read import adjacency_matrix, edge_list
from workbench.io.read.cells import Row, Table, show
from workbench.io.read.decode import unsupported
from workbench.io.read.listing import Listing
from workbench.io.read.names import named_ends
from workbench.io.read.options import Options, option


def parse(table: Table, format: str | None, options: Options) -> Listing:
    """List the table in the given format, or in the one that its cells show."""
    rows = table.rows
    if not rows:
        raise ValueError("it holds no data, only comments or blank rows")
    if format == "matrix":
        return adjacency_matrix.parse(table, options)
    if format == "adjlist":
        return _adjacency_list(table, options)
    if format is None and options.columns is None:
        if listing := adjacency_matrix.recognise(table, options):
            return listing
        _refuse_other_layouts(table, options)
        if _is_adjacency_list(table):
            table.guesses.append(
                f"it was read as an adjacency list; see {option('format', 'edgelist')}"
            )
            return _adjacency_list(table, options)
    return edge_list.parse(table, options)


def _refuse_other_layouts(table: Table, options: Options) -> None:
    rows = table.rows
    if _is_metis(rows):
        raise unsupported("METIS")
    if adjacency_matrix.looks_like_one(table) and not any(map(_names_ends, rows[:5])):
        raise ValueError(
            "it looks like a matrix that is not square, has an entry that is no number, or has "
            "other labels on its rows than on its columns: "
            f"for two kinds of vertex use {option('format', 'matrix')} with "
            f"{option('bipartite', True)}; for an edge list use {option('format', 'edgelist')}"
        )
    if options.header is None and not options.skip and _starts_with_counts(rows):
        raise ValueError(
            f"the first row, {show(rows[0])}, may count the vertices and edges: skip it with "
            f"{option('header', True)}, or keep it as an edge with {option('header', False)}"
        )
    if all(re.match(r"[^\s:]+:(\s|$)", " ".join(row[:2]).replace(" :", ":")) for row in rows):
        raise ValueError(
            f"rows such as {show(rows[0])} are not pairs: if each is a vertex and its neighbours, "
            f"use {option('format', 'adjlist')}"
        )


def _names_ends(row: Row) -> bool:
    return len(row) < 8 and named_ends(row) == (0, 1) and not row[0][-1:].isdigit()


def _counts(row: Row) -> list[int]:
    return (
        [int(cell) for cell in row] if all(re.fullmatch(r"\d{1,18}", cell) for cell in row) else []
    )


def _is_metis(rows: list[Row]) -> bool:
    """A line "n m", then each vertex's neighbours, with or without weights."""
    counts = _counts(rows[0])
    if not 2 <= len(counts) <= 4 or len(rows) - 1 > counts[0]:
        return False
    size, edges = counts[:2]
    cells = sum(map(len, rows[1:]))
    if {len(row) for row in rows} == {len(counts)} and (len(rows) - 1 != size or size < 3):
        return False
    extra = (0,) if len(counts) == 2 else (0, size, 2 * edges, 2 * edges + size)
    return edges > 0 and cells - 2 * edges in extra


def _starts_with_counts(rows: list[Row]) -> bool:
    """A first row "n m" or "n n m" above m rows on about n vertices."""
    counts = _counts(rows[0])
    if len(counts) not in (2, 3) or counts[-1] != len(rows) - 1 or len(rows) < 3:
        return False
    labels = _counts(list({cell for row in rows[1:] for cell in row[:2]}))
    if not labels or len(set(counts[:-1])) > 1:
        return False
    exact = counts[0] == len(labels) and max(labels) <= counts[0]
    return exact or (max(labels) <= counts[0] and len(rows) > 10)


def _is_adjacency_list(table: Table) -> bool:
    """Each vertex heads one row, and every neighbour heads a row too."""
    rows = table.rows
    heads = {row[0] for row in rows}
    if len(heads) < len(rows) or max(map(len, rows)) < 3:
        return False
    if not all(cell in heads for row in rows for cell in row):
        return False
    arcs = {(row[0], cell) for row in rows for cell in row[1:]}
    mutual = len(arcs) == sum(len(row) - 1 for row in rows) and all((v, u) in arcs for u, v in arcs)
    widths = set(map(len, rows))
    return (mutual and len(rows) > 2) or (1 in widths and len(widths) > 2) or len(widths) > 3


def _adjacency_list(table: Table, options: Options) -> Listing:
    rows = table.rows[1:] if options.header else table.rows
    if all(re.match(r"[^:]+:(\s|$)", " ".join(row[:2])) for row in rows):
        rows = [re.findall(r"[^\s,\[\]]+", " ".join(row).replace(":", " ", 1)) for row in rows]
    for row in rows:
        if not row[0] or any(re.match(r"\{|\d+[:,]\d", cell) for cell in row):
            raise unsupported(f"an adjacency list with weights or gaps ({show(row)})")
    edges = [(row[0], other) for row in rows for other in row[1:] if other]
    heads = [row[0] for row in rows]
    return Listing("adjlist", edges, heads, notes=table.notes, guesses=table.guesses)
