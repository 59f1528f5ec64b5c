"""The mark on the files that `write_graph` writes, and its edge lists, which need no guess.

networkx's edge-list reader knows no quotes, and a spreadsheet runs formulas even inside them. So a
character that would trouble either is written as in a URL: %20 for a space, %3D for a leading =.
"""

import re
from collections.abc import Iterable
from urllib.parse import unquote

from workbench.io.read.listing import Listing, check_size
from workbench.io.read.options import Options

VERSION = 1
# Graph attributes that tell `cut_error` what a release was made from.
PROVENANCE = ("from_weights", "public_vertices", "seeded_not_private", "floating_point_not_private")
MARK = re.compile(r"cut-workbench format (\d+) \(([\w ]*)\)")
MARK_LINE = re.compile(rf'(?m)^ *"?# ({MARK.pattern})"?[ \t,;]*$')
COLUMNS = re.compile(r'(?mi)^"?# source"? *?([ \t,;]) *"?target')
# Always: comment and quote marks, what would be taken for an escape, and blanks at either end.
TROUBLE = r'[#"\x00-\x1f\x7f-\x9f\u2028\u2029\ufeff]|%(?=[0-9A-Fa-f]{2})|^\s|\s$'
# At the start of what a spreadsheet may take for a cell: the signs that begin a formula.
FORMULA = r"(?<![^\s,;])[-=+@＝＋－＠](?<!\w\s.)"


def mark(flags: Iterable[str]) -> str:
    """The words by which our files are known, in any format."""
    return f"cut-workbench format {VERSION} ({' '.join(flags)})"


def flags(comment: str) -> list[str]:
    """The words of the mark that starts a graph's comment: weighted or not, and `PROVENANCE`."""
    found = MARK.match(comment)
    if found and int(found[1]) > VERSION:
        raise ValueError(f"it is in format {found[1]}: upgrade cut-workbench to read it")
    return found[2].split() if found else []


def is_marked(text: str, options: Options) -> bool:
    """Whether a text is one of our edge lists. The mark has a line to itself, and no cell."""
    if options.strict or options.format not in (None, "edgelist"):
        return False
    find = MARK_LINE.search if options.columns is None else MARK_LINE.match
    return find(text) is not None


def escape(label: str, delimiter: str) -> str:
    """The label as one cell that stays text."""
    if re.fullmatch(r"-[0-9]+", label):
        return label
    separator = r"\s" if delimiter == " " else delimiter
    return re.sub(
        f"{TROUBLE}|{FORMULA}|{separator}",
        lambda match: "".join(f"%{byte:02X}" for byte in match[0].encode()),
        label,
    )


def parse(text: str, options: Options) -> Listing:
    """List the edges, and the isolated vertices, which have a comment each."""
    marked, columns = MARK_LINE.search(text), COLUMNS.search(text)
    weighted = marked is not None and "weighted" in flags(marked[1])
    if marked is None or columns is None:
        raise ValueError("the file was edited: it has lost its mark or the names of its columns")
    separator = columns[1]
    check_size(edges=text.count("\n", columns.end()) - 1)
    isolated, edges = [], []
    # Quotes and empty cells are what a spreadsheet adds when it saves the file again.
    for line in text.replace('"', "").split("\n"):
        rest = re.sub("(?i)^# isolated", "", line)
        row = [unquote(cell) for cell in map(str.strip, rest.split(separator)) if cell]
        if rest != line:
            isolated += row
        elif row and not line.startswith("#"):
            if len(row) != 2 + weighted:
                raise ValueError(f"the file was edited or cut short: {line[:60]!r} is no edge")
            edges.append(row)
    weights = [row[2] for row in edges] if weighted else None
    pairs = [(row[0], row[1]) for row in edges]
    return Listing("edgelist", pairs, isolated, weights, comment=marked[1])
