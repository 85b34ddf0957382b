"""CSV tables as a workbook, since a spreadsheet garbles their Greek and drops a printed number's trailing zeros."""

import csv
import io
import math
from collections.abc import Mapping

from hazardbook.report.tables import without_guard

_LONGEST_TITLE = 31


def _value(text: str, column: str) -> str | float | None:
    try:
        number = float(text)
    except ValueError:
        return without_guard(text) or None
    return number if math.isfinite(number) and column != "printed" and "_" not in text else text


def workbook(tables: Mapping[str, str]) -> bytes:
    """A sheet for each table. Text is stored as text, so none of it can run as a formula."""
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    book = Workbook(write_only=True)
    for title, table in (tables or {"no tables": ""}).items():
        sheet = book.create_sheet(title[: _LONGEST_TITLE - 2])  # room for the number that tells two alike apart
        rows = list(csv.reader(io.StringIO(ILLEGAL_CHARACTERS_RE.sub(" ", table))))
        for row in rows:
            cells = [WriteOnlyCell(sheet, _value(*pair)) for pair in zip(row, rows[0], strict=False)]
            for cell in (cell for cell in cells if isinstance(cell.value, str)):
                cell.data_type = "s"
            sheet.append(cells)
    book.save(content := io.BytesIO())
    return content.getvalue()
