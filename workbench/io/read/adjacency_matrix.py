"""Adjacency matrices in a table, with labels on both sides, on one, or on none."""

import re
from collections import Counter
from typing import NamedTuple

from workbench.io.read.cells import MAX_TITLES, Row, Table
from workbench.io.read.header import MISSING
from workbench.io.read.listing import Listing, is_number, to_number, two_sided
from workbench.io.read.options import Options, Question, either, option

ABSENT = MISSING - {"inf", "-inf"}
MARKS = {"true": "1", "false": "0", "x": "1"}


class Layout(NamedTuple):
    """Whether the first row labels the columns, and whether the first column labels the rows."""

    header: bool
    row_labels: bool


def parse(table: Table, options: Options) -> Listing:
    """List a table that the caller says is a matrix."""
    rows = table.rows
    if options.header is not None and options.row_labels is not None:
        return _listing(Layout(options.header, options.row_labels), table, options)
    if listing := recognise(table, options):
        return listing
    if options.bipartite:
        labelled = options.header or not all(map(_is_entry, rows[0])) or not rows[0][0]
        return _listing(Layout(header=labelled, row_labels=labelled), table, options)
    raise Question(
        "it is not a square matrix of numbers with the same labels on rows and columns: if they "
        f"are the two sides of a graph, add {option('bipartite', True)}",
        bipartite=True,
    )


def recognise(table: Table, options: Options) -> Listing | None:
    """The listing, if the table is a square matrix below any titles."""
    for titles in range(min(MAX_TITLES, len(table.rows))):
        if layout := _square(table.rows[titles:], options):
            table.drop_titles(titles, options)
            return _listing(layout, table, options)
        if len(row := table.rows[titles]) > 1 and is_number(row[-1]):
            break
    return None


def looks_like_one(table: Table) -> bool:
    """Whether a table that is no square matrix still has the zeros and width of a matrix."""
    body = [row[1:] for row in table.rows[1:2000]]
    entries = [cell for row in body for cell in row]
    if len(body) < 2 or max(map(len, body)) < 3:
        return False
    if 10 * sum(count for cell, count in Counter(entries).items() if not _is_entry(cell)) > len(
        entries
    ):
        return False
    second = [row[0] for row in body if row]
    return 5 * sum(map(_is_blank, entries)) > len(entries) and (
        4 * sum(map(_is_blank, second)) > len(second)
        and len(set(second)) <= max(3, len(second) / 2)
    )


def _square(rows: list[Row], options: Options) -> Layout | None:
    first, rest = rows[0], rows[1:]
    if len(rest) >= 2 and len(first) - len(rest) in (0, 1):
        names, heads = first[-len(rest) :], [row[0] for row in rest]
        body = [row[1:] for row in rest]
        named = len(rest) > 2 or not first[0] or not is_number(first[-1])
        if named and _match(names, heads) and _all_entries(body, len(rest)):
            if is_number(first[0]) and _is_bare(rows, options):
                return _with_numbered_corner(heads, options)
            return Layout(header=True, row_labels=True)
        if len(set(first)) == len(first) == len(rest) and _is_bare(rest, options):
            numbered = len(first) > 3 and _is_hollow(rest)
            if numbered or not any(map(_is_entry, first)):
                return Layout(header=True, row_labels=False)
    if max(map(len, rows[:50])) not in (len(rows), len(rows) + 1):
        return None
    if _is_bare(rows, options):
        return Layout(header=False, row_labels=False)
    heads, body = [row[0] for row in rows], [row[1:] for row in rows]
    if not any(map(is_number, heads)) and len(set(heads)) == len(heads) and _is_bare(body, options):
        return Layout(header=False, row_labels=True)
    return None


def _with_numbered_corner(heads: list[str], options: Options) -> Layout:
    """A symmetric matrix's first row equals its first column, just as labels would."""
    labelled = options.header
    if labelled is None and all(map(str.isdecimal, heads)):
        labelled = len(heads) > 4 and heads == _counted(len(heads) + 1)[1:]
        if not labelled:
            problem = "the matrix's first row and column may be weights or labels"
            raise either(problem, {"header": False}, {"header": True})
    return Layout(header=bool(labelled), row_labels=bool(labelled))


def _match(names: list[str], heads: list[str]) -> list[str] | None:
    """The row label of each column. R writes the column 1 as X1 or V1, and "a b" as a.b."""
    if len(set(heads)) < len(heads) or "" in heads:
        return None
    if set(names) == set(heads):
        return names
    mangled = (
        re.sub(r"\W", ".", head) == re.sub(r"^[XV](?=\d)", "", name)
        for name, head in zip(names, heads, strict=True)
    )
    return heads if all(mangled) else None


def _is_bare(rows: list[Row], options: Options) -> bool:
    """A square of numbers. A small one is an edge list unless it has a matrix's zeros."""
    size = len(rows)
    if any(len(row) != size for row in rows) or not _all_entries(rows, size):
        return False
    binary = all(_is_blank(cell) or to_number(cell) == 1 for row in rows[:5] for cell in row)
    return options.format == "matrix" or size > 5 or (size > 2 and (binary or _is_hollow(rows)))


def _is_hollow(rows: list[Row]) -> bool:
    return all(_is_blank(row[i]) for i, row in enumerate(rows))


def _all_entries(body: list[Row], width: int) -> bool:
    cells = {cell for row in body for cell in row}
    return all(len(row) <= width for row in body) and all(map(_is_entry, cells))


def _is_entry(cell: str) -> bool:
    return is_number(cell) or cell.lower() in ABSENT or cell.lower() in MARKS


def _is_blank(cell: str) -> bool:
    return cell.lower() in ABSENT or to_number(MARKS.get(cell.lower(), cell)) == 0


def _counted(size: int) -> list[str]:
    return [str(number) for number in range(size)]


def _labels(layout: Layout, rows: list[Row], options: Options) -> tuple[list[str], list[str]]:
    """The labels of the rows and of the columns."""
    top, rest = rows[0], rows[layout.header :]
    heads = [row[0] for row in rest] if layout.row_labels else _counted(len(rest))
    width = max(map(len, rest), default=0) - layout.row_labels
    if options.strict and not layout.row_labels and any(len(r) < width or "" in r for r in rest):
        raise ValueError("a matrix without row labels needs every entry: write 0 for no edge")
    if options.bipartite:
        if not layout.header:
            return heads, _counted(width)
        short = options.lists(top[0]) if options.listed is not None else len(top) == width
        return heads, top[layout.row_labels and not short :]
    names: list[str] | None = heads
    if layout.header and len(top) - len(rest) not in (0, layout.row_labels):
        names = None
    elif layout.header:
        names = _match(top[-len(rest) :], heads) if layout.row_labels else top
    if names is None or not (layout.row_labels or width == len(rest)):
        raise ValueError("it is not a square matrix with the same labels on rows and columns")
    return heads if layout.row_labels else names, names


def _listing(layout: Layout, table: Table, options: Options) -> Listing:
    heads, names = _labels(layout, table.rows, options)
    body = [row[layout.row_labels :] for row in table.rows[layout.header :]]
    options.settle(format="matrix", header=layout.header, row_labels=layout.row_labels)
    cells = {cell for row in body for cell in row}
    if not _all_entries(body, len(names)):
        raise ValueError("the matrix has rows that are too long, or entries that are not numbers")
    if options.weighted and options.weight is not True:
        raise ValueError(f"a matrix's weights are its entries: use {option('weight', True)}")
    values = {cell: MARKS.get(cell.lower(), cell) for cell in cells if not _is_blank(cell)}
    entries = [
        (head, name, values[cell])
        for head, row in zip(heads, body, strict=True)
        for name, cell in zip(names, row, strict=False)
        if cell in values
    ]
    listing = Listing(
        "matrix",
        [(head, name) for head, name, _ in entries],
        heads,
        weights=[value for *_, value in entries],
        matrix=True,
        notes=table.notes,
        guesses=table.guesses,
    )
    if {cell.lower() for cell in cells} & (ABSENT - {""}):
        listing.guesses.append("missing entries of the matrix, such as NA, were read as no edge")
    return two_sided(listing, heads, names) if options.bipartite else listing
