"""From delimited text to rows of cells: separators, quotes, comments and blank lines."""

import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import islice
from operator import methodcaller

from workbench.io.read.listing import is_number
from workbench.io.read.names import named_ends
from workbench.io.read.options import Options, either, option

Row = list[str]
MAX_TITLES = 20  # Rows above a header.
SEPARATORS = ("\t", ";", ",", "|")
SPELLED = {"\\t": "\t", "tab": "\t", "space": " ", "comma": ",", "semicolon": ";"}
MARKS = ("#", "%", "//")
# A mark with a space or more marks after it. Without them it may begin a label, such as a hashtag.
COMMENT = r"(?:#+|%+|//)(?:[ \t]|[=*!/-]{2}|$)|##|%%|#!"
QUOTED = r'(?<![^\s,;|])"(?:[^"\\%s]|""|\\"(?![,;|\t\n]|\Z| ")|\\)*+"(?![^\s,;|])'
RULE = re.compile(r"[-=_+|:\s]*[-=]{3}[-=_+|:\s]*|sep=.")
BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]],?")
# Two labels such as "Lee, Ann" or "(0, 1)" with a space between them, and perhaps a weight.
COMMAS_IN_LABELS = re.compile(r"[^\s,]+, [^\s,]+ [^\s,]+, [^\s,]*[^\s\d,]( [^\s,]+)? ?")
# networkx starts an adjacency list with # and the command line, and then with this.
NETWORKX_TIME = re.compile(r"# GMT \w{3} \w{3} ")
SHEET_ERROR = re.compile(r"#(N/A|DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!)")
HIDDEN = re.compile("\0([0-9]+)\0")
DICTIONARY = re.compile(r"(?<=[ \t,;])\{(?:\}|'.*\})$")


@dataclass
class Table:
    """Rows without empty cells at their ends. `delimiter` is None for a workbook.

    `last_lines` holds, for each of the first rows, the number of the line on which it ends.
    """

    rows: list[Row]
    comments: list[str] = field(default_factory=list)
    delimiter: str | None = None
    last_lines: list[int] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    guesses: list[str] = field(default_factory=list)

    def drop_titles(self, count: int, options: Options) -> None:
        """Remove the first rows, as the option `skip` would."""
        if count > len(self.last_lines):
            raise ValueError(f"{show(self.rows[0])} is not part of the table: remove it")
        if count:
            self.notes += [f"skipped the title {show(row)}" for row in self.rows[:count]]
            options.settle(skip=self.last_lines[count - 1])
            del self.rows[:count]


def split(text: str, options: Options) -> Table:
    """Split a text into cells."""
    skip = options.skip or 0
    text, quoted = _hide_quoted("".join(text.split("\n", skip)[skip:]), options)
    every = text.split("\n")
    lines = {number: line.strip(" ") for number, line in enumerate(every) if line.strip()}
    delimiter = SPELLED.get(options.delimiter or "", options.delimiter)
    if declared := re.match(r"\s*sep=(.)\n", text):
        delimiter = delimiter or declared[1]
    comments, doubtful = _take_comments(lines, options)
    if not options.transpose:
        _unbracket(lines, options)
    delimiter = delimiter or _delimiter(list((lines or doubtful).values()), options)
    if options.strict and '"' in text:
        _refuse_open_quotes(lines, delimiter, quoted, options)
    rows = _rows(lines, delimiter, quoted, options)
    table = Table([], delimiter=delimiter)
    if doubtful:
        others = _rows(doubtful, delimiter, quoted, options)
        admitted = _admit(list(filter(None, rows.values())), others, table.guesses)
        rows = dict(sorted((rows | admitted).items()))
        for number, line in doubtful.items():
            (lines if number in admitted else comments)[number] = line
    numbers = [number for number, row in rows.items() if row]
    table.rows = without_margin([rows[number] for number in numbers], options)
    table.comments = [comments[number] for number in sorted(comments)]
    for number in numbers[:MAX_TITLES]:
        above = _restore("\n".join(every[: number + 1]), quoted)
        table.last_lines.append(skip + above.count("\n") + 1)
    if table.comments:
        table.notes.append(f"skipped {len(table.comments):,} comment lines")
    options.settle(
        skip=skip, delimiter={v: k for k, v in SPELLED.items()}.get(delimiter, delimiter)
    )
    if options.transpose:  # Or the first edge could turn a whole row into a comment.
        above_table = table.last_lines[0] - 1 if table.comments and table.rows else skip
        options.settle(skip=above_table, comments="")
    elif options.comments is None:
        options.settle(comments=_marks(table.comments, [*lines.values(), *(options.listed or ())]))
    return table


def trimmed(row: Row) -> Row:
    """The row without the empty cells at its end."""
    while row and not row[-1]:
        row.pop()
    return row


def without_margin(rows: list[Row], options: Options) -> list[Row]:
    """The rows without the empty columns on their left."""
    margin = options.margin or 0
    if options.margin is None and not options.strict:
        while rows and not any(row[margin] for row in rows):
            margin += 1
    options.settle(margin=margin)
    return [row[margin:] for row in rows if len(row) > margin] if margin else rows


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
        if "\n" in match[0]:
            options.settle(multiline=True)
        quoted.append(match[0])
        return f"\0{len(quoted) - 1}\0"

    if '"' not in text:
        return text, quoted
    # Unless a field is confined to its line, two stray quotes swallow the rows between them.
    one_field = QUOTED % ("\n" if options.strict and not options.multiline else "")
    marked = [label for label in options.listed or () if label.startswith(MARKS + options.marks)]
    data = "|".join([SHEET_ERROR.pattern, *(re.escape(label) + r"[\s,;|]" for label in marked)])
    return re.sub(f"(?m)^ *(?!{data})(?:{comment_mark(options)}).*|{one_field}", hide, text), quoted


def comment_mark(options: Options) -> str:
    """The pattern that starts a comment line. It matches nothing if the caller allows none."""
    given = "|".join(map(re.escape, options.marks)) or "(?!)"
    return COMMENT if options.comments is None else given


def _refuse_open_quotes(
    lines: dict[int, str], delimiter: str, quoted: list[str], options: Options
) -> None:
    """The rest of a cell that runs on past its line would be read as further edges."""
    gap = r"\s" if delimiter == " " else re.escape(delimiter)
    opened = re.compile(f'(?:^|{gap}) *("(?:[^"]|"")*+)$')
    for line in (line for line in lines.values() if '"' in line):
        found = opened.search(_without_comment(DICTIONARY.sub("", line), delimiter))
        if found and not _starts_with_vertex(found[1], options):
            raise ValueError(
                f"the quote in {_restore(found[1], quoted)[:60]!r} is not closed on its line: "
                f"close it, or if cells may span lines use {option('multiline', True)}"
            )


def _starts_with_vertex(line: str, options: Options) -> bool:
    return any(options.lists(line[: gap.start()]) for gap in re.finditer(r"[\s,;|]|$", line))


def _take_comments(lines: dict[int, str], options: Options) -> tuple[dict[int, str], ...]:
    """Remove rules and comments. Return the comments, and the lines that may be either."""
    comments, doubtful = dict[int, str](), dict[int, str]()
    marks = MARKS if options.comments is None else options.marks
    for number, line in list(lines.items()):
        if (line + " ").startswith(marks) and not SHEET_ERROR.match(line):
            if not _starts_with_vertex(line, options):
                above_time = NETWORKX_TIME.match(lines.get(number + 1, ""))
                sure = marks is not MARKS or re.match(COMMENT, line) or above_time
                (comments if sure else doubtful)[number] = lines.pop(number)
            elif marks is not MARKS:
                raise ValueError(
                    f"{line[:60]!r} starts with a listed vertex and with a comment mark: give a "
                    f"longer mark, as in {option('comments', '# ')}, or {option('comments', '')}"
                )
        elif RULE.fullmatch(line) and not _starts_with_vertex(line, options):
            del lines[number]
    return comments, doubtful


def _marks(comments: list[str], data: list[str]) -> str | tuple[str, ...]:
    """The shortest marks that start every comment and none of the data."""
    marked = [text + " " for text in data if text.startswith(MARKS) and not SHEET_ERROR.match(text)]
    marks: list[str] = []
    for line in sorted({"# ", *(comment + " " for comment in comments)}, key=len):
        if not line.startswith(tuple(marks)):
            starts = (line[:end] for end in range(1 + line.startswith("//"), len(line) + 1))
            free = (mark for mark in starts if not any(text.startswith(mark) for text in marked))
            marks += islice(free, 1)
    return tuple(sorted(marks)) if len(marks) > 1 else "".join(marks)


def _unbracket(lines: dict[int, str], options: Options) -> None:
    """Keep the insides of lines such as (1, 2)."""
    if options.listed is not None or all(map(BRACKETED.fullmatch, lines.values())):
        for number, line in lines.items():
            if (inside := BRACKETED.fullmatch(line)) and not _starts_with_vertex(line, options):
                lines[number] = inside[1]


def _delimiter(lines: list[str], options: Options) -> str:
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
    inside = tuple(f"{label} " for label in options.listed or () if best in label)
    if all(map(COMMAS_IN_LABELS.fullmatch, lines)) or any(
        line.startswith(inside) for line in lines[:MAX_TITLES]
    ):
        return " "
    if 2 * scores[best][0] <= len(lines) - 1 or not scores[best][0]:
        return " "
    return " " if best in blanks and blanks[best]() else best


def _blank_numbers(line: str) -> bool:
    return all(map(is_number, line.split()))


def _rows(
    lines: dict[int, str], delimiter: str, quoted: list[str], options: Options
) -> dict[int, Row]:
    # A transposed line holds many edges, and none of them may cut the others off.
    tails = not options.transpose
    hashes = any("#" in label.split() for label in options.listed or () if "#" in label)
    inline = tails and not hashes and (options.comments is None or bool(options.marks))
    return {n: _row(line, delimiter, quoted, tails, inline) for n, line in lines.items()}


def _row(line: str, delimiter: str, quoted: list[str], attributes: bool, inline: bool) -> Row:
    """The cells of a line that may end in a dictionary of `attributes` or an `inline` comment."""
    last = []
    if attributes and line.endswith("}") and (dictionary := DICTIONARY.search(line)):
        line, last = line[: dictionary.start() - 1], [dictionary[0]]
    if inline and "#" in line:
        line = _without_comment(line, delimiter)
    if delimiter != " ":
        row = [cell.strip() for cell in line.split(delimiter)]
    else:
        row = line.split() if line.isascii() else re.split(r"[ \t]+", line.strip())
    row += last
    return trimmed([_restore(cell, quoted) for cell in row] if quoted else row)


def _without_comment(line: str, delimiter: str) -> str:
    """Cut at a # that stands alone, unless it may be part of a label such as "Room # 5"."""
    data = re.split(r"\s#(?:\s|$)", line, maxsplit=1)[0]
    cells = data.split(None if delimiter == " " else delimiter)
    if len(cells) < 2:
        return line
    return data if delimiter == " " or is_number(cells[-1].strip()) else line


def _restore(cell: str, quoted: list[str]) -> str:
    if "\0" not in cell:
        return cell
    if whole := HIDDEN.fullmatch(cell):
        return re.sub(r'""|\\"', '"', quoted[int(whole[1])][1:-1])
    return HIDDEN.sub(lambda match: quoted[int(match[1])], cell)


def _admit(plain: list[Row], doubtful: dict[int, Row], guesses: list[str]) -> dict[int, Row]:
    """Of the rows that start with a bare # or %, those that are a header or edges."""
    widths = set(map(len, plain)) or {max(map(len, doubtful.values()))}
    known = {cell for row in plain for cell in row[:2]}
    numeric = sum(map(is_number, known)) > 0.7 * len(known) and _no_marked_labels(known)
    headers, edges = {}, {}
    for number, row in doubtful.items():
        names = [row[0].lstrip("#%") or row[0], *row[1:]]
        if len(row) in widths and named_ends(names) and not known & set(names):
            headers[number] = names
        elif len(row) in widths and len(row) > 1 and not numeric:
            edges[number] = row
    if edges:
        first, others = edges[min(edges)], {row[1] for row in edges.values()}
        if _no_marked_labels(known | others) and not known & others and len(edges) < len(plain):
            problem = f"{show(first)} may be a comment or an edge"
            raise either(problem, {"comments": first[0][0]}, {"comments": ""})
        guesses.append(
            "lines that start with # or % and no space were read as edges; "
            f"{option('comments', first[0][0])} skips them"
        )
    return headers | edges


def _no_marked_labels(labels: set[str]) -> bool:
    return not any(label.startswith(("#", "%")) for label in labels)
