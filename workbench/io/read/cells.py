"""From delimited text to rows of cells: separators, quotes, comments and blank lines."""

import re
from collections import Counter
from dataclasses import dataclass, field
from operator import methodcaller

from workbench.io.read.listing import is_number
from workbench.io.read.names import named_ends
from workbench.io.read.options import Options, option

Row = list[str]
SEPARATORS = ("\t", ";", ",", "|")
SPELLED = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
# A mark with a space or more marks after it. Without them it may begin a label, such as a hashtag.
COMMENT = r"(?:#+|%+|//)(?:[ \t]|[=*!/-]{2}|$)|##|%%|#!"
QUOTED = r'(?<![^\s,;|])"(?:[^"\\]|""|\\"(?![,;\t\n]|\Z| ")|\\)*+"(?![^\s,;|])'
RULE = re.compile(r"[-=_+|:\s]*[-=]{3}[-=_+|:\s]*")
SHEET_ERROR = re.compile(r"#(N/A|DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!)")
HIDDEN = re.compile("\0([0-9]+)\0")
DICTIONARY = re.compile(r"(?<=[ \t,;])\{(?:\}|'.*\})$")


@dataclass
class Table:
    """Rows without empty cells at their ends. `delimiter` is None for a workbook."""

    rows: list[Row]
    comments: list[str] = field(default_factory=list)
    delimiter: str | None = None
    notes: list[str] = field(default_factory=list)
    guesses: list[str] = field(default_factory=list)


def split(text: str, options: Options) -> Table:
    """Split a text into cells. Only the lines' set matters to the choices made, not their order."""
    text, quoted = _hide_quoted(
        text.split("\n", options.skip)[-1] if options.skip else text, options
    )
    lines = [line.strip(" ") for line in text.split("\n") if line.strip()]
    delimiter = SPELLED.get(options.delimiter or "", options.delimiter)
    if lines and (declared := re.fullmatch(r"sep=(.)", lines[0])):
        delimiter, lines = delimiter or declared[1], lines[1:]
    plain, doubtful, comments = _sort_lines(lines, options)
    plain = _unbracketed(plain)
    delimiter = delimiter or _delimiter(plain or doubtful)
    inline = options.comments != ""
    table = Table(_rows(plain, delimiter, quoted, inline), comments, delimiter)
    if doubtful:
        _admit(table, plain, doubtful, _rows(doubtful, delimiter, quoted, inline))
    if table.comments:
        table.notes.append(f"skipped {len(table.comments):,} comment lines")
    return table


def tidy(rows: list[Row]) -> list[Row]:
    """Drop blank rows, empty cells at the end of a row, and empty columns on the left."""
    for row in rows:
        while row and not row[-1]:
            row.pop()
    rows = [row for row in rows if row]
    margin = 0
    while rows and not any(row[margin] for row in rows):
        margin += 1
    return [row[margin:] for row in rows] if margin else rows


def show(row: Row) -> str:
    """A row as a message quotes it."""
    text = " | ".join(row)
    return repr(text if len(text) < 70 else text[:70] + "...")


def _hide_quoted(text: str, options: Options) -> tuple[str, list[str]]:
    """Put a token in place of each quoted field, so that plain splitting is safe."""
    quoted: list[str] = []

    def hide(match: re.Match[str]) -> str:
        if not match[0].startswith('"'):
            return match[0]
        quoted.append(match[0])
        return f"\0{len(quoted) - 1}\0"

    if '"' not in text:
        return text, quoted
    comment = COMMENT if options.comments is None else re.escape(options.comments) or "(?!)"
    return re.sub(f"(?m)^ *(?:{comment}).*|{QUOTED}", hide, text), quoted


def _sort_lines(lines: list[str], options: Options) -> tuple[list[str], list[str], list[str]]:
    """Data, lines that may be data or comments, and comments."""
    plain, doubtful, comments = [], [], []
    marks = ("#", "%", "//") if options.comments is None else options.comments or ()
    for line in lines:
        if not line.startswith(marks) or SHEET_ERROR.match(line):
            if not RULE.fullmatch(line):
                plain.append(line)
        elif options.comments or re.match(COMMENT, line):
            comments.append(line)
        else:
            doubtful.append(line)
    return plain, doubtful, comments


def _unbracketed(lines: list[str]) -> list[str]:
    """The insides of lines such as (1, 2)."""
    if all(re.fullmatch(r"[(\[][^()\[\]]*[)\]],?", line) for line in lines):
        return [line.rstrip(",")[1:-1] for line in lines]
    return lines


def _delimiter(lines: list[str]) -> str:
    """The separator that most lines have equally often. " " stands for any run of blanks."""
    lines = [DICTIONARY.sub("", line) if line.endswith("}") else line for line in lines]
    lines = [line.partition(" # ")[0] if line[0].isdigit() else line for line in lines if line]

    def score(separator: str) -> tuple[int, int]:
        counts = Counter(map(methodcaller("count", separator), lines))
        del counts[0]
        return counts.total(), max(counts.values(), default=0)

    scores = {separator: score(separator) for separator in SEPARATORS}
    best = max(SEPARATORS, key=scores.__getitem__)
    blanks = {
        # Numbers with both tabs and spaces between them, or a last column with a decimal comma.
        "\t": lambda: any(" " in line for line in lines) and all(map(_blank_numbers, lines)),
        ",": lambda: (
            all(re.fullmatch(r"[^\s,]+ +[^\s,]+ +-?\d+(,\d+)?", line) for line in lines[1:])
            and lines[1:]
            and len(lines[0].split()) == 3
        ),
    }
    if 2 * scores[best][0] <= len(lines) - 1 or not scores[best][0]:
        return " "
    return " " if best in blanks and blanks[best]() else best


def _blank_numbers(line: str) -> bool:
    return all(map(is_number, line.split()))


def _rows(lines: list[str], delimiter: str, quoted: list[str], inline: bool) -> list[Row]:
    rows = []
    for line in lines:
        last = []
        if line.endswith("}") and (dictionary := DICTIONARY.search(line)):
            line, last = line[: dictionary.start() - 1], [dictionary[0]]
        if inline and "#" in line:
            line = _without_comment(line, delimiter)
        if delimiter != " ":
            row = [cell.strip() for cell in line.split(delimiter)]
        else:
            row = line.split() if line.isascii() else re.split(r"[ \t]+", line.strip())
        row += last
        rows.append([_restore(cell, quoted) for cell in row] if quoted else row)
    return tidy(rows)


def _without_comment(line: str, delimiter: str) -> str:
    """Cut at a # that stands alone, unless it may be part of a label such as "Room # 5"."""
    data = re.split(r"\s#(?:\s|$)", line, maxsplit=1)[0]
    cells = data.split(None if delimiter == " " else delimiter)
    if len(cells) > 1 and (delimiter == " " or is_number(cells[-1].strip())):
        return data
    return line


def _restore(cell: str, quoted: list[str]) -> str:
    if "\0" not in cell:
        return cell
    if whole := HIDDEN.fullmatch(cell):
        return re.sub(r'""|\\"', '"', quoted[int(whole[1])][1:-1])
    return HIDDEN.sub(lambda match: quoted[int(match[1])], cell)


def _admit(table: Table, plain: list[str], lines: list[str], rows: list[Row]) -> None:
    """Sort lines that start with a bare # or % into comments, a header and edges."""
    widths = set(map(len, table.rows)) or {max(map(len, rows))}
    known = {cell for row in table.rows for cell in row[:2]}
    numeric = sum(map(is_number, known)) > 0.7 * len(known)
    edges = []
    for line, row in zip(lines, rows, strict=True):
        names = [row[0].lstrip("#%") or row[0], *row[1:]]
        if len(row) in widths and named_ends(names) and not known & set(names):
            table.rows.insert(0, names)
        elif len(row) in widths and len(row) > 1 and not (numeric and _no_marked_labels(known)):
            edges.append(row)
        else:
            table.comments.append(line)
    if not edges:
        return
    others = {row[1] for row in edges}
    if _no_marked_labels(known | others) and not known & others and len(edges) < len(plain):
        raise ValueError(
            f"{show(edges[0])} may be a comment or an edge: "
            f"use {option('comments', edges[0][0][0])} or {option('comments', '')}"
        )
    table.rows += edges
    table.guesses.append(
        "lines that start with # or % and no space were read as edges; "
        f"{option('comments', edges[0][0][0])} skips them"
    )


def _no_marked_labels(labels: set[str]) -> bool:
    return not any(label.startswith(("#", "%")) for label in labels)
