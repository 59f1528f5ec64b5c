"""One sheet of an .xlsx workbook as a table."""

import io
import re
import warnings
from typing import Any

from workbench import checks
from workbench.io.read.cells import COMMENT, Row, Table, tidy
from workbench.io.read.listing import check_size
from workbench.io.read.options import Options, option

EDGE_SHEET = re.compile(r"(?i)edges?|links|edge.?list|ties")
VERTEX_SHEET = re.compile(r"(?i)nodes?|vertices|(node|vertex).?list")


def sheet_table(content: bytes, options: Options, usual: re.Pattern[str] = EDGE_SHEET) -> Table:
    """The named sheet, or the one with the `usual` name, or the only one with two columns."""
    sheets = _sheets(content, options.skip)
    if options.member in sheets or (len(sheets) < 2 and options.member is None):
        name = options.member or next(iter(sheets), "")
    elif options.member is not None:
        name = checks.choice("sheet", options.member, sheets)
    else:
        wide = [name for name, rows in sheets.items() if max(map(len, rows)) > 1]
        likely = [name for name in sheets if usual.fullmatch(name)] or wide
        if len(likely) != 1:
            raise ValueError(
                f"the workbook has several sheets ({', '.join(sheets)}): "
                f"choose one, as in {option('member', next(iter(sheets)))}"
            )
        name = likely[0]
    comment = COMMENT if options.comments is None else re.escape(options.comments) or "(?!)"
    rows = sheets.get(name, [])
    table = Table([row for row in rows if not re.match(comment, row[0]) or len(row) > 1])
    if len(sheets) > 1:
        table.notes.append(f"read the sheet {name!r} and no other")
    return table


def _sheets(content: bytes, skip: int) -> dict[str, list[Row]]:
    """The sheets that are not empty."""
    import openpyxl  # Slow to import, and most files do not need it.

    try:
        with warnings.catch_warnings(action="ignore"):  # They are about styles.
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sheets = {sheet.title: _rows(sheet, skip) for sheet in book.worksheets}
    except (ValueError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise.
        raise ValueError(f"the workbook is damaged ({error})") from None
    return {name: rows for name, rows in sheets.items() if rows}


def _rows(sheet: Any, skip: int) -> list[Row]:
    sheet.reset_dimensions()  # Some programs declare a range that is too small, or vast.
    rows, cells = [], 0
    for row in sheet.iter_rows(min_row=skip + 1, values_only=True):
        cells += len(row)
        check_size(edges=cells // 8)
        rows.append([_text(value) for value in row])
    return tidy(rows)


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else str(value).strip()
