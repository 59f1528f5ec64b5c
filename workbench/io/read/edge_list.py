"""Edge lists: SNAP, KONECT, CSV, Gephi, networkx, and sheets of a workbook."""

import re
from collections import Counter

from workbench.io.read import columns
from workbench.io.read.cells import SHEET_ERROR, Row, Table, show
from workbench.io.read.header import MISSING, take_header
from workbench.io.read.listing import (
    Listing,
    attribute_weights,
    is_number,
    numbered,
    obvious_weight,
    restore_integers,
    to_number,
    two_sided,
)
from workbench.io.read.options import Options, option

ITEM = re.compile(r"'([^']*)': (?:np\.\w+\()?'?([^,')}]*)")
FLAGS = {"false": 0.0, "true": 1.0}


def parse(table: Table, options: Options) -> Listing:
    """List one edge for each row."""
    konect = _konect(table.comments)
    requested = columns.requested(options)
    names = [name for name in requested if not name.isdecimal()]
    header = take_header(table, names, options)
    if not table.rows:
        raise ValueError("it holds no edges")
    width = max(map(len, table.rows))
    if width < 2:
        raise ValueError(
            f"rows such as {show(table.rows[0])} have one column, and an edge needs two: "
            f"if they do, name the separator, as in {option('delimiter', ':')}"
        )
    width = max(width, len(header or ()))
    if requested:
        source, target = (columns.position(column, header, width) for column in requested)
        if source == target:
            raise ValueError("columns must name two different columns")
    else:
        _check_shape(table, header, options)
        source, target = (0, 1) if konect else columns.find_ends(table, header, width)
    listing = Listing("edgelist", [], notes=table.notes, guesses=table.guesses)
    _take_incomplete(table, listing, (source, target), options)
    listing.edges = [(row[source], row[target]) for row in table.rows]
    restore_integers(listing)
    _check_labels(listing, options)
    if not (requested or header or options.format):
        _refuse_prose(table, listing)
    _take_weights(table, listing, header, (source, target), options)
    if width > 2:
        listing.notes.append(f"the ends are columns {source + 1} and {target + 1} of {width}")
    return _with_declared(listing, table.comments, options)


def _konect(comments: list[str]) -> str | None:
    kind = re.match(r"%\s*(sym|asym|bip)\b", comments[0]) if comments else None
    return kind[1] if kind else None


def _check_shape(table: Table, header: Row | None, options: Options) -> None:
    """Refuse rows whose lengths suggest that they were split in the wrong places."""
    rows = table.rows
    widths = Counter(len(row) for row in rows if len(row) > 1)
    longest = max(rows, key=len)
    if header and len(longest) <= len(header):
        if table.delimiter != " " or len(widths) == 1 or all(map(is_number, longest[:2])):
            return
    elif header is None or (all(map(is_number, longest)) and len(widths) == 1 and len(header) == 2):
        if len(widths) == 1 or options.format == "edgelist":
            return
        repeats = len({row[0] for row in rows}) < len(rows)  # Unlike in an adjacency list.
        if (
            repeats
            and max(widths) - min(widths) == 1
            and all(is_number(r[-1]) for r in rows if len(r) == len(longest))
        ):
            numbers = table.delimiter == " " and not all(map(is_number, longest))
            if not numbers or not any(is_number(row[1]) for row in rows if len(row) > 1):
                return
    elif len(widths) == 1 and longest[-1].startswith("{"):
        return
    raise ValueError(
        f"its rows differ in length, as {show(longest)} does from "
        f"{show(header or min(rows, key=len))}. Quote labels that hold the separator; for an "
        f"adjacency list use {option('format', 'adjlist')}; "
        f"to ignore further cells use {option('columns', '1,2')}"
    )


def _take_incomplete(
    table: Table, listing: Listing, ends: tuple[int, int], options: Options
) -> None:
    """Remove the rows that lack an end."""
    source, target = ends
    last = max(ends)
    complete, incomplete = list[Row](), list[Row]()
    labels = columns.column_values(table, source) | columns.column_values(table, target)
    text = {label for label in labels if not is_number(label)}
    blank = {"", *filter(SHEET_ERROR.fullmatch, text)}
    if text < labels and all(label.lower() in MISSING for label in text):
        blank |= text  # Among numbers, NA is no vertex.
    for row in table.rows:
        whole = len(row) > last and row[source] not in blank and row[target] not in blank
        (complete if whole else incomplete).append(row)
    if incomplete and options.incomplete is None:
        raise ValueError(
            f"the row {show(incomplete[0])} lacks an end of its edge: if such rows are isolated "
            f"vertices use {option('incomplete', 'vertex')}, or else {option('incomplete', 'skip')}"
        )
    if options.incomplete == "vertex":
        listing.vertices = list(
            {row[i] for row in incomplete for i in ends if i < len(row)} - blank
        )
    elif incomplete:
        listing.notes.append(f"skipped {len(incomplete):,} rows that lack an end")
    table.rows = complete


def _check_labels(listing: Listing, options: Options) -> None:
    """Refuse labels that show a wrong split, a footer, or a row of counts."""
    counts = Counter(end for edge in listing.edges for end in edge)
    text = {label for label in counts if not is_number(label)}
    if broken := [label for label in text if "\n" in label or re.fullmatch(r'"[^"]*', label)]:
        raise ValueError(f"the label {min(broken)[:60]!r} spans lines or has an unclosed quote")
    unbalanced = list(filter(_is_unbalanced, text))
    if 2 * len(unbalanced) > len(counts) and options.columns is None:
        raise ValueError(
            f"labels such as {min(unbalanced)[:60]!r} were split inside brackets or single quotes: "
            f"put them in double quotes, "
            f"or keep them with {option('columns', '1,2')}"
        )
    if len(counts) == counts.total() > 4:
        listing.guesses.append("no two edges share a vertex: check that this is an edge list")
    if not text or 10 * len(text) > len(counts) + 10 or len(counts) - len(text) < 3:
        return
    for edge in listing.edges:
        stray = all(end in text and counts[end] == 1 for end in edge)
        if (stray or re.match(r"(?i)(total|sum|count)\b", edge[0])) and options.header is not False:
            raise ValueError(
                f"{show(list(edge))} is text among numbered vertices: remove it if it is a header "
                f"or footer, or keep it as an edge with {option('header', False)}"
            )
    listing.guesses.append("nearly all labels are numbers; the few that are text are vertices too")


def _is_unbalanced(label: str) -> bool:
    depth = sum(map(label.count, "([{")) - sum(map(label.count, ")]}"))
    return depth != 0 or label.startswith("'") != label.endswith("'")


def _refuse_prose(table: Table, listing: Listing) -> None:
    """Sentences split into columns too, but there the edges hardly ever meet."""
    labels = [end for edge in listing.edges for end in edge]
    if 2 * len(set(labels)) <= len(labels) or any(map(is_number, labels)):
        return
    if table.delimiter == " " or len(table.rows) == 1:
        wordy = sum(len(row) > 2 and all(map(_is_word, row[:6])) for row in table.rows)
    else:
        wordy = sum(row[-1].count(" ") > 1 and row[-1][-1] in ".!?" for row in table.rows)
    if 2 * min(wordy, len({row[-1] for row in table.rows})) > len(table.rows):
        raise ValueError(
            f"rows such as {show(table.rows[0])} look like prose, or labels that hold the "
            f"separator: if their first two cells are an edge, use {option('columns', '1,2')}"
        )


def _is_word(cell: str) -> bool:
    return cell.lower() not in MISSING and cell.strip(".,;:!?'").replace(" ", "").isalpha()


def _take_weights(
    table: Table, listing: Listing, header: Row | None, ends: tuple[int, int], options: Options
) -> None:
    rows = table.rows
    if rows and all(row[-1].startswith(("{}", "{'")) for row in rows):
        listing.weights = attribute_weights([dict(ITEM.findall(row[-1])) for row in rows], options)
        return
    width = max(map(len, [*rows, header or []]))
    index = columns.find_weight(table, header, ends, width, options)
    if index is not None:
        listing.weights = [row[index] if index < len(row) else "" for row in rows]
    if options.weighted:
        return
    named = header is not None and index is not None and obvious_weight(header[index : index + 1])
    flag = max(ends) + 1 if index is None else index
    cells = Counter(row[flag].lower() if flag < len(row) else "" for row in rows)
    values = {cell: FLAGS.get(cell, to_number(cell)) for cell in cells if cell not in MISSING}
    zeros = sum(cells[cell] for cell, value in values.items() if value == 0)
    binary = set(values.values()) <= {0, 1}
    if options.zeros and zeros:
        listing.weights = [
            values.get(row[flag].lower(), 1) if flag < len(row) else 1 for row in rows
        ]
    elif zeros and (binary or named or (index is not None and 4 * zeros > len(rows))):
        raise ValueError(
            f"column {flag + 1} holds {'only 0 and 1' if binary else 'zeros'}, and a 0 may mean "
            f"that there is no edge: use {option('zeros', 'drop')} or {option('zeros', 'keep')}"
        )


def _with_declared(listing: Listing, comments: list[str], options: Options) -> Listing:
    """Use the sizes that KONECT and SNAP declare in comments."""
    konect = _konect(comments)
    sizes = (
        re.fullmatch(r"%\s*(\d+)\s+(\d+)\s+(\d+)\s*", comments[1])
        if konect and comments[1:]
        else None
    )
    snap = re.search(r"Nodes: (\d+),? Edges: (\d+)", "\n".join(comments))
    sides = [list(listing.vertices), []]
    if sizes:
        sides = [numbered(int(size)) for size in sizes.groups()[1:]]
    declared = int(sizes[1]) if sizes else int(snap[2]) if snap else 0
    if declared > len(listing.edges) and declared != 2 * len(listing.edges):
        listing.guesses.append("it declares more edges than it lists: it may be cut short")
    if snap and int(snap[1]) != len(listing.labels()):
        listing.notes.append(f"it declares {int(snap[1]):,} vertices; only those listed are kept")
    if konect == "bip" or options.bipartite:
        return two_sided(listing, *sides)
    if sizes and not listing.labels() <= set(sides[0]):
        return listing
    listing.vertices = sides[0]
    return listing
