"""The mark on our own release files, and their edge lists, which are read without any guess.

networkx's edge-list reader knows no quotes, and a spreadsheet runs formulas even inside them. So a
character that would trouble either is written as in a URL: %20 for a space, %3D for a leading =.
"""

import re
from urllib.parse import unquote

from workbench.graphs.read.listing import Listing

VERSION = 1
MARK = re.compile(r"cut-workbench release format (\d+) \((weighted|unweighted)\)")
COLUMNS = re.compile(r"(?m)^# source([ \t,])target")
# Always: comment and quote marks, what would be taken for an escape, and blanks at either end.
# At the start of what a spreadsheet may take for a cell: the signs that begin a formula.
TROUBLE = r'[#"\x00-\x1f\x7f-\x9f\u2028\u2029\ufeff]|%(?=[0-9A-Fa-f]{2})|^\s|\s$|^%'
FORMULA = r"(?<![^\s,;])[-=+@＝＋－＠](?<!\w\s.)"


def mark(weighted: bool) -> str:
    """The line by which a release is known, in any format."""
    return f"cut-workbench release format {VERSION} ({'weighted' if weighted else 'unweighted'})"


def marked_weighted(text: str) -> bool | None:
    """Whether a release has weights, or None if the text is not a release."""
    found = MARK.search(text)
    if found and int(found[1]) > VERSION:
        raise ValueError(f"it is a release in format {found[1]}: upgrade cut-workbench to read it")
    return found[2] == "weighted" if found else None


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


def parse(text: str) -> Listing:
    """List the edges, and the isolated vertices, which have a line each."""
    columns = COLUMNS.search(text)
    if columns is None:
        raise ValueError("the release has lost the comment that names its columns")
    lines = [line for line in text.split("\n") if not line.startswith(("#", '"#'))]
    rows = [[unquote(cell) for cell in line.split(columns[1]) if cell] for line in lines]
    edges = [row for row in rows if len(row) > 1]
    weighted = marked_weighted(text)
    if wrong := [row for row in edges if len(row) != (3 if weighted else 2)]:
        raise ValueError(f"the release was edited: {columns[1].join(wrong[0])[:60]!r} is no edge")
    return Listing(
        "edgelist",
        [(row[0], row[1]) for row in edges],
        [row[0] for row in rows if len(row) == 1],
        weights=[row[2] for row in edges] if weighted else None,
    )
