"""Edge lists: SNAP, KONECT, CSV, Gephi, networkx, and sheets of a workbook."""

import re
from collections import Counter

from workbench.io.read import columns
from workbench.io.read.cells import SHEET_ERROR, Row, Table, show
from workbench.io.read.header import MISSING, drop_repeated_headers, take_header
from workbench.io.read.listing import (
    Listing,
    attribute_weights,
    is_number,
    numbered,
    obvious_weight,
    restore_integers,
    settle_attribute,
    to_flag,
    two_sided,
)
from workbench.io.read.names import named_ends
from workbench.io.read.options import Options, Question, either, option

ITEM = re.compile(r"'([^']*)': (?:np\.\w+\()?'?([^,')}]*)")


def parse(table: Table, options: Options) -> Listing:
    """List one edge for each row, or for each further column that the caller names."""
    requested = columns.requested(options)
    names = [name for name in requested if not re.fullmatch(r"\d+(-\d+)?", name)]
    header = take_header(table, names, options)
    drop_repeated_headers(table, header, options)
    width = _width(table, header, options)
    if requested:
        spans = [columns.span(column, header, width) for column in requested]
    else:
        spans = [range(end, end + 1) for end in _find_ends(table, header, width, options)]
    used = [index for span in spans for index in span]
    if len(set(used)) < len(used):
        raise ValueError("columns must name different columns")
    if options.strict and header and (names or options.attribute in header):
        _check_against_header(table, header)
    runs = (f"{s.start + 1}-{s.stop}" if len(s) > 1 else str(s.stop) for s in spans)
    options.settle(format="edgelist", columns=",".join(runs))
    listing = Listing("edgelist", [], notes=table.notes, guesses=table.guesses)
    _take_edges(table, listing, spans, options)
    if options.listed is None:
        restore_integers(listing)
        _check_labels(listing, options)
        if not (requested or header or options.format):
            _refuse_prose(table, listing)
    _take_weights(table, listing, header, used, width, options)
    if 2 < width < columns.ANY_WIDTH and len(used) == 2:
        listing.notes.append(f"the ends are columns {used[0] + 1} and {used[1] + 1} of {width}")
    if options.strict and options.listed is not None:
        return two_sided(listing, listing.vertices) if options.bipartite else listing
    return _with_declared(listing, table.comments, options)


def _width(table: Table, header: Row | None, options: Options) -> int:
    if options.strict or not table.rows:
        return columns.ANY_WIDTH
    width = max(map(len, table.rows))
    if width < 2:
        raise ValueError(
            f"rows such as {show(table.rows[0])} have one column, and an edge needs two: "
            f"if they do, name the separator, as in {option('delimiter', ':')}"
        )
    return max(width, len(header or ()))


def _find_ends(table: Table, header: Row | None, width: int, options: Options) -> columns.Ends:
    if not table.rows:
        return (header and named_ends(header)) or (0, 1)
    _check_attributes(table, header)
    _check_shape(table, header, options)
    if _konect(table.comments):
        return 0, 1
    ends = columns.find_ends(table, header, width)
    columns.check_dropped(table, header, ends, width)
    return ends


def _check_against_header(table: Table, header: Row) -> None:
    """R leaves the row names out of the header, which puts each name above the wrong column."""
    if longer := [row for row in table.rows if len(row) > len(header)]:
        raise ValueError(f"{show(longer[0])} is longer than the header: give columns by number")


def _has_attributes(row: Row) -> bool:
    return row[-1].startswith(("{}", "{'"))


def _check_attributes(table: Table, header: Row | None) -> None:
    """networkx writes two labels and a dictionary, so a further cell is part of a label."""
    if header or not all(map(_has_attributes, table.rows)):
        return
    widths = {len(row) - 1 for row in table.rows}
    if max(widths) <= 2:
        return
    problem = f"labels hold the separator in rows such as {show(max(table.rows, key=len))}"
    if len(widths) > 1:
        raise ValueError(f"{problem}: give the vertex list with --vertices FILE (vertices=...)")
    width = max(widths)
    cuts = sorted(range(1, width), key=lambda cut: abs(cut - width / 2 - 0.25))
    runs = (re.sub(r"\b(\d+)-\1\b", r"\1", f"1-{cut},{cut + 1}-{width}") for cut in cuts)
    also = ", or give the vertex list with --vertices FILE (vertices=...)"
    raise either(problem, *({"columns": run} for run in runs), also=also)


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
            # A number before the last column is the weight after a label with fewer spaces.
            if not numbers or not any(
                is_number(row[-1]) for row in rows if 1 < len(row) < len(longest)
            ):
                return
    elif len(widths) == 1 and longest[-1].startswith("{"):
        return
    raise Question(
        f"its rows differ in length, as {show(longest)} does from "
        f"{show(header or min(rows, key=len))}. For an adjacency list use "
        f"{option('format', 'adjlist')}; to ignore further cells use {option('columns', '1,2')}; "
        "if labels hold the separator, quote them or give the vertex list with --vertices FILE",
        format="adjlist",
    )


def _take_edges(table: Table, listing: Listing, spans: list[range], options: Options) -> None:
    """List the edges, and leave in the table the row of each."""
    glue = table.delimiter or " "
    ends = [[glue.join(row[span.start : span.stop]) for row in table.rows] for span in spans]
    blank = _blanks({label for column in ends for label in column}, options)
    rows, incomplete, lone = [], [], set[str]()
    for row, source, *targets in zip(table.rows, *ends, strict=True):
        named = [target for target in targets if target not in blank]
        if source in blank or not (named or targets[1:]):
            incomplete.append(row)
            lone.update([source, *named] if options.incomplete == "vertex" else ())
            continue
        lone.update(() if named else [source])
        for target in named:
            listing.edges.append((source, target))
            rows.append(row)
    if incomplete and options.incomplete in (None, "error"):
        raise Question(
            f"the row {show(incomplete[0])} lacks an end of its edge: if such rows are "
            f"isolated vertices use {option('incomplete', 'vertex')}, "
            f"or else {option('incomplete', 'skip')}",
            incomplete="vertex",
        )
    if incomplete and options.incomplete == "skip":
        listing.notes.append(f"skipped {len(incomplete):,} rows that lack an end")
    listing.vertices, table.rows = list(lone - blank), rows


def _blanks(labels: set[str], options: Options) -> set[str]:
    """The cells that stand for no vertex, as NA does unless it is listed or stands among words."""
    text = {label for label in labels if not is_number(label)} - {""}
    missing = {label for label in text if label.lower() in MISSING}
    errors = set(filter(SHEET_ERROR.fullmatch, text))
    if options.listed is not None:
        return {"", *(label for label in missing | errors if not options.lists(label))}
    return {"", *errors, *(missing if missing == text < labels - {""} else ())}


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
    table: Table,
    listing: Listing,
    header: Row | None,
    ends: list[int],
    width: int,
    options: Options,
) -> None:
    """List the weights, or the flags whose 0 may say that a row is no edge."""
    rows, name = table.rows, options.attribute
    if options.strict and name is None:
        return
    names = [cell.casefold() for cell in header or ()]
    is_column = name is not None and (name.isdecimal() or name.casefold() in names)
    if not is_column and (options.strict or (rows and all(map(_has_attributes, rows)))):
        if bare := [row for row in rows if not _has_attributes(row)]:
            raise ValueError(f"neither the header nor the row {show(bare[0])} has {name!r}")
        listing.weights = attribute_weights([dict(ITEM.findall(row[-1])) for row in rows], options)
        return
    seen = width if rows or name else len(header or ())
    index = columns.find_weight(table, header, ends, seen, options)
    flag = max(ends) + 1 if index is None else index
    cells = [row[flag] if flag < len(row) else "" for row in rows]
    values = {cell: to_flag(cell) for cell in set(cells) if cell.lower() not in MISSING}
    zeros = 0 if options.weighted else sum(values.get(cell) == 0 for cell in cells)
    if index is not None or (zeros and options.zeros):
        listing.weights = cells
    settle_attribute(None if listing.weights is None else str(flag + 1), options)
    named = header is not None and index is not None and obvious_weight(header[index : index + 1])
    binary = set(values.values()) <= {0, 1}
    many = index is not None and 4 * zeros > len(rows)
    if zeros and not options.zeros and (binary or named or many or name):
        raise either(
            f"column {flag + 1} holds {'only 0 and 1' if binary else 'zeros'}, and a 0 may mean "
            "that there is no edge",
            {"zeros": "drop"},
            {"zeros": "keep"},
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
    left, right = listing.vertices, list[str]()
    if sizes:
        left, right = numbered(int(sizes[2])), numbered(int(sizes[3]))
    listing.declared_edges = int(sizes[1]) if sizes else int(snap[2]) if snap else 0
    listing.declared_vertices = int(snap[1]) if snap else None
    if konect == "bip" or options.bipartite:
        options.settle(bipartite=True)
        return two_sided(listing, left, right)
    if sizes and not listing.labels() <= set(left):
        return listing
    listing.vertices = left
    return listing
