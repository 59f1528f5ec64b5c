"""One sheet of an .xlsx workbook as a table."""

import io
import re
import warnings
from typing import Any

from workbench import checks
from workbench.io.read.cells import MAX_TITLES, Row, Table, comment_mark, trimmed, without_margin
from workbench.io.read.listing import check_size
from workbench.io.read.options import Options, either

EDGE_SHEET = re.compile(r"(?i)edges?|links|edge.?list|ties")
VERTEX_SHEET = re.compile(r"(?i)nodes?|vertices|(node|vertex).?list")


def sheet_table(content: bytes, options: Options, usual: re.Pattern[str] = EDGE_SHEET) -> Table:
    """The named sheet, or the one with the `usual` name, or the only one with two columns."""
    every = _sheets(content, options.skip or 0)
    sheets = {name: rows for name, rows in every.items() if rows}
    if (name := options.sheet or options.member) is not None:
        checks.choice("sheet", name, every)
    else:
        wide = [name for name, rows in sheets.items() if max(map(len, rows.values())) > 1]
        likely = [name for name in sheets if usual.fullmatch(name)] or wide
        if len(sheets) > 1 and len(likely) != 1:
            raise either("the workbook has several sheets", *({"sheet": name} for name in sheets))
        name = next(iter(likely or sheets or every), "")
    comment = comment_mark(options)
    rows = {
        number: row
        for number, row in every.get(name, {}).items()
        if sum(map(bool, row)) > 1 or options.lists(row[-1]) or not re.match(comment, row[-1])
    }
    options.settle(sheet=name, skip=options.skip or 0)
    table = Table(without_margin(list(rows.values()), options), last_lines=list(rows)[:MAX_TITLES])
    if len(sheets) > 1:
        table.notes.append(f"read the sheet {name!r} and no other")
    return table


def _sheets(content: bytes, skip: int) -> dict[str, dict[int, Row]]:
    """Each sheet's rows by their numbers, without the blank ones."""
    import openpyxl  # Slow to import, and most files do not need it.

    try:
        with warnings.catch_warnings(action="ignore"):  # They are about styles.
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            return {sheet.title: _rows(sheet, skip) for sheet in book.worksheets}
    except (ValueError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise.
        raise ValueError(f"the workbook is damaged ({error})") from None


def _rows(sheet: Any, skip: int) -> dict[int, Row]:
    sheet.reset_dimensions()  # Some programs declare a range that is too small, or vast.
    rows, cells = {}, 0
    for number, row in enumerate(sheet.iter_rows(min_row=skip + 1, values_only=True), skip + 1):
        cells += len(row)
        check_size(edges=cells // 8)
        if texts := trimmed([_text(value) for value in row]):
            rows[number] = texts
    return rows


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else str(value).strip()
