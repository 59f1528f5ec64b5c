"""Putting together labels that hold the separator, as networkx writes them, by the public list."""

from workbench.io.read.cells import Row, Table, show
from workbench.io.read.options import Options

Pieces = dict[tuple[str, ...], str]


def rejoin(table: Table, options: Options) -> None:
    """In each row, replace cells that together spell a listed label by that label."""
    if table.delimiter is None or "-" in str(options.columns):
        return
    separator, labels = table.delimiter, list(options.listed or ())
    if options.bipartite:
        labels = [label[1:] for label in labels]
    pieces = {
        tuple(map(str.strip, label.split(separator))): label
        for label in labels
        if separator in label
    }
    if not pieces:
        return
    backwards = {cells[::-1]: label for cells, label in pieces.items()}
    longest = max(map(len, pieces))

    def unlisted(row: Row) -> int:
        return sum(not options.lists(cell) for cell in row)

    for number, row in enumerate(table.rows):
        left, right = _join(row, pieces, longest), _join(row[::-1], backwards, longest)[::-1]
        if left != right and unlisted(left) == unlisted(right):
            raise ValueError(f"{show(row)} splits into listed labels in two ways: quote them")
        best = min(left, right, key=unlisted)
        # The labels a and b make an edge, even if "a b" is a label too.
        if unlisted(row[:2]) or sum(map(options.lists, best)) > 1:
            table.rows[number] = best


def _join(row: Row, pieces: Pieces, longest: int) -> Row:
    """The row with the longest label taken at each step from the left."""
    joined, start = [], 0
    while start < len(row):
        runs = (tuple(row[start : start + size]) for size in range(longest, 1, -1))
        run = next((run for run in runs if run in pieces), (row[start],))
        joined.append(pieces.get(run, run[0]))
        start += len(run)
    return joined
