"""Adjacency matrices in a table, with labels on both sides, on one, or on none."""

import re
from collections import Counter

from workbench.io.read.cells import Row, Table, show
from workbench.io.read.header import MAX_TITLES, MISSING
from workbench.io.read.listing import Listing, is_number, to_number, two_sided
from workbench.io.read.options import Options, option

ABSENT = MISSING - {"inf", "-inf"}
MARKS = {"true": "1", "false": "0", "x": "1"}
Layout = tuple[list[str], list[str], list[Row]]  # Row labels, column labels, entries.


def parse(table: Table, options: Options) -> Listing:
    """List a table that the caller says is a matrix."""
    if listing := recognise(table, options):
        return listing
    rows = table.rows
    if options.bipartite:
        if options.header or not all(map(_is_entry, rows[0])) or not rows[0][0]:
            width = max(map(len, rows)) - 1
            layout = [row[0] for row in rows[1:]], rows[0][-width:], [row[1:] for row in rows[1:]]
        else:
            layout = _counted(len(rows)), _counted(max(map(len, rows))), rows
        return _listing(layout, table, options)
    raise ValueError(
        "it is not a square matrix of numbers with the same labels on rows and columns: if they "
        f"are the two sides of a graph, add {option('bipartite', True)}"
    )


def recognise(table: Table, options: Options) -> Listing | None:
    """The listing, if the table is a square matrix below any titles."""
    for titles in range(min(MAX_TITLES, len(table.rows))):
        if layout := _square(table.rows[titles:], options):
            table.notes += [f"skipped the title {show(row)}" for row in table.rows[:titles]]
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
        if named and (matched := _match(names, heads)) and _all_entries(body, len(rest)):
            return heads, matched, body
        if len(set(first)) == len(first) == len(rest) and _is_bare(rest, options):
            numbered = len(first) > 3 and _is_hollow(rest)
            if numbered or not any(map(_is_entry, first)):
                return first, first, rest
    if max(map(len, rows[:50])) not in (len(rows), len(rows) + 1):
        return None
    if _is_bare(rows, options):
        return _counted(len(rows)), _counted(len(rows)), rows
    heads, body = [row[0] for row in rows], [row[1:] for row in rows]
    if not any(map(is_number, heads)) and len(set(heads)) == len(heads) and _is_bare(body, options):
        return heads, heads, body
    return None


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


def _listing(layout: Layout, table: Table, options: Options) -> Listing:
    heads, names, body = layout
    cells = {cell for row in body for cell in row}
    if not _all_entries(body, len(names)):
        raise ValueError("the matrix has rows that are too long, or entries that are not numbers")
    if options.weighted and options.weight is not True:
        raise ValueError(f"a matrix's weights are its entries: use {option('weight', 'auto')}")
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
