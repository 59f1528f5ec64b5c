"""Which columns of a table hold the two ends of an edge, and which its weight."""

import re
from itertools import combinations

from workbench import checks
from workbench.io.read.cells import Row, Table, show
from workbench.io.read.header import MISSING
from workbench.io.read.listing import is_number, obvious_weight
from workbench.io.read.names import MEASURES, named_ends, words
from workbench.io.read.options import Options, option

Ends = tuple[int, int]
COLUMNS_COMPARED = 8


def requested(options: Options) -> list[str]:
    """The two names or numbers in `columns`, if that was given."""
    if options.columns is None:
        return []
    given = options.columns
    parts = given.split(",") if isinstance(given, str) else given
    if not isinstance(parts, list | tuple) or len(parts) != 2:
        raise ValueError(f"columns must be two names or numbers, such as '2,3', not {given!r}")
    return [str(part).strip() for part in parts]


def position(column: str, header: Row | None, width: int) -> int:
    """The index of a column given by its number, from 1, or by its name."""
    if column.isdecimal():
        if not 1 <= int(column) <= width:
            raise ValueError(f"there is no column {column}: they count from 1 to {width}")
        return int(column) - 1
    if header is None:
        raise ValueError(f"there is no header to find {column!r} in: give the column's number")
    alike = [name for name in header if name.casefold() == column.casefold()]
    return header.index(checks.choice("column", alike[0] if len(alike) == 1 else column, header))


def find_ends(table: Table, header: Row | None, width: int) -> Ends:
    """The columns that the header names, or else those that share their labels."""
    if header and (ends := named_ends(header)):
        return ends
    values = [column_values(table, index) for index in range(min(width, COLUMNS_COMPARED))]
    usable = [i for i in range(len(values)) if not (header and _is_no_vertex(header, i))]
    first: Ends = (usable[0], usable[1]) if len(usable) > 1 else (0, 1)

    def shared(pair: Ends) -> int:
        return len(values[pair[0]] & values[pair[1]])

    def overlap(pair: Ends) -> float:
        return shared(pair) / max(1, len(values[pair[0]] | values[pair[1]]))

    varied = [index for index in usable if index in first or values[index] != {"1"}]
    rivals = [pair for pair in combinations(varied, 2) if shared(pair) > shared(first)]
    rival = max(rivals, key=overlap, default=first)
    if (1, 2) in rivals and _is_clear(table, (1, 2), values, overlap(first), overlap((1, 2))):
        rival = 1, 2  # A time, the two ends, and perhaps the class of each end.
    better = overlap(rival) > min(overlap(first) + 0.25, 2 * overlap(first) + 0.05)
    if better or (rival == (1, 2) and _loops(table, first) >= 3 > 3 * _loops(table, rival)):
        if not _is_clear(table, rival, values, overlap(first), overlap(rival)):
            cause = "the first may be a time or a row number" if rival[0] else "they share labels"
            raise ValueError(
                f"the ends of an edge may be columns {rival[0] + 1} and {rival[1] + 1} ({cause}) "
                f"in rows such as {show(table.rows[0])}: use {_choose(rival)} or {_choose(first)}"
            )
        first = rival
    elif not shared(first) and not _may_be_two_sided(table, header, first, values):
        raise ValueError(
            f"no two columns share a label in rows such as {show(table.rows[0])}, so this may be "
            f"a table of vertices or measurements: if it lists edges, use {_choose(first)}"
        )
    if first != (0, 1):
        table.guesses.append(
            f"the ends of an edge were taken from columns {first[0] + 1} and {first[1] + 1}; "
            f"choose others as in {_choose((0, 1))}"
        )
    return first


def find_weight(
    table: Table, header: Row | None, ends: Ends, width: int, options: Options
) -> int | None:
    """The named weight column, or the obvious one, if there is any."""
    if options.weighted and options.weight is not True:
        index = position(str(options.weight), header, width)
        if index in ends:
            raise ValueError(f"column {index + 1} cannot be both an end of an edge and its weight")
        return index
    others = [index for index in range(width) if index not in ends]
    if header:
        names = {header[index]: index for index in others if index < len(header)}
        if name := obvious_weight(names):
            return names[name]
    index = max(ends) + 1
    if index >= width or (header and (others != [index] or _is_time(header, index))):
        return None
    cells = [cell for cell in column_values(table, index) if cell.lower() not in MISSING]
    return index if any(map(is_number, cells)) or not cells else None


def column_values(table: Table, index: int) -> set[str]:
    """The distinct cells of a column."""
    return {row[index] for row in table.rows if index < len(row)} - {""}


def _is_time(header: Row, index: int) -> bool:
    name = words(header[index]) if index < len(header) else []
    return name == ["t"] or bool({"time", "date", "year", "day", "timestamp", "ts"} & set(name))


def _is_no_vertex(header: Row, index: int) -> bool:
    """A column that by its name holds a row number, a time or a measurement."""
    name = header[index] if index < len(header) else "?"
    return (
        name.lower() in ("", "#", "index", "unnamed: 0")
        or _is_time(header, index)
        or bool(words(name) and set(words(name)) <= MEASURES)
    )


def _loops(table: Table, pair: Ends) -> int:
    return sum(len(row) > pair[1] and row[pair[0]] == row[pair[1]] for row in table.rows)


def _is_clear(table: Table, rival: Ends, values: list[set[str]], old: float, new: float) -> bool:
    """Whether the rival columns are beyond doubt: after a time, or around an arrow or a number."""
    if rival == (1, 2):
        times = len(values[0]) >= 10 and old < 0.05 and len(table.rows) >= 50
        return times and new > 0.5 and 100 * _loops(table, rival) < len(table.rows)
    if rival != (0, 2) or old:
        return False
    if all(re.fullmatch(r"[-<>=]+", cell) for cell in values[1]):
        return True
    names = not any(map(is_number, values[0] & values[2]))
    return names and table.delimiter != " " and all(map(is_number, values[1]))


def _may_be_two_sided(table: Table, header: Row | None, ends: Ends, values: list[set[str]]) -> bool:
    """Whether columns with no label in common still look like edges: a star, or users and items."""
    left, right = values[ends[0]], values[ends[1]]
    if all(map(is_number, right)) and not all(
        re.fullmatch(r"-?\d+(\.0*)?", cell) for cell in right
    ):
        return False
    keyed = len(left) == len(table.rows)
    if keyed and (header or len(table.rows) > 3) and _is_numeric(left) != _is_numeric(right):
        return False
    return not (keyed and header)


def _is_numeric(cells: set[str]) -> bool:
    return all(map(is_number, cells))


def _choose(ends: Ends) -> str:
    return option("columns", f"{ends[0] + 1},{ends[1] + 1}")
