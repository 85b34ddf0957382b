"""The rows of a worksheet, as text. A cell whose value cannot be known is marked, never left empty."""

import contextlib
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from functools import cache
from typing import Any

from hazardbook.samples.files.spelling import FORMULA, MERGED, is_value


@cache
def _shown_as(number_format: str) -> str:
    """ "date", "duration" or nothing. A format with no day or year shows a duration, however long that is."""
    from openpyxl.styles.numbers import is_date_format

    if not is_date_format(number_format):
        return ""
    plain = re.sub(r'"[^"]*"|\[(?![hms]+\])[^]]*\]|\\.', "", number_format.split(";")[0].lower())
    return "date" if re.search("[dy]|mmm", plain) else "duration"


def _value(cell: Any, epoch: datetime) -> Any:
    from openpyxl.utils.datetime import from_excel

    if cell.data_type != "n" or cell.value is None or not (kind := _shown_as(cell.number_format)):
        return cell.value
    try:
        is_duration = kind == "duration" or (0 <= cell.value < 367 and "h" in cell.number_format.lower())
        return timedelta(days=cell.value) if is_duration else from_excel(cell.value, epoch)
    except (OverflowError, ValueError):
        return "#VALUE!"


def counts_from_1904(content: bytes) -> bool:
    with contextlib.suppress(KeyError):
        return bool(re.search(rb'date1904="(1|true)"', zipfile.ZipFile(io.BytesIO(content)).read("xl/workbook.xml")))
    return False


def _cell_text(value: Any) -> str:
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
    if isinstance(value, float) and not value.is_integer():
        return f"{value:.17e}" if re.fullmatch(r"\d+\.\d{3}", repr(value)) else repr(value)  # never read as thousands
    return "" if value is None else f"{value:.0f}" if isinstance(value, float) else str(value).removesuffix(" 00:00:00")


def _load(content: bytes, values: bool) -> Any:
    import openpyxl

    with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=values)
    # openpyxl would make a date of any long duration, and two different ones the same date.
    book._date_formats = book._timedelta_formats = set()
    for page in book.worksheets:
        page.reset_dimensions()  # some writers record a wrong size, which would cut rows off
    return book


def _rows(content: bytes, page: Any, last: int | None = None) -> Iterator[list[str]]:
    from openpyxl.utils import range_boundaries

    markup = zipfile.ZipFile(io.BytesIO(content)).read(page._worksheet_path)
    merged: dict[int, list[Any]] = {}
    for area in re.findall(rb'mergeCell ref="([\w:]+)"', markup):
        left, top, right, bottom = range_boundaries(area.decode())
        merged.setdefault(top, []).append((left - 1, right, bottom))
    formulas = None
    if re.search(rb"<(\w+:)?f[ />]", markup):
        formulas = _load(content, False)[page.title].iter_rows(max_row=last)
    del markup
    open_areas: list[Any] = []
    for number, cells in enumerate(page.iter_rows(max_row=last), 1):
        row = [_cell_text(_value(cell, page.parent.epoch)) for cell in cells]
        for index, written in enumerate(next(formulas) if formulas else ()):
            if written.data_type == "f" and not row[index] and cells[index].data_type != "str":  # "str": it gave ""
                row[index] = FORMULA
        starting = [area for area in merged.get(number, ()) if area[0] < len(row) and is_value(row[area[0]])]
        open_areas = [area for area in open_areas if area[2] >= number] + starting
        for left, right, _ in open_areas:
            row += [""] * (right - len(row))
            row[left:right] = [cell or MERGED for cell in row[left:right]]
        yield row


def workbook_rows(content: bytes, sheet: str | None, notes: list[str]) -> Iterator[tuple[int, list[str]]]:
    try:
        pages = _load(content, True).worksheets
        filled = {
            page.title: page
            for page in pages
            if any(is_value(cell.strip()) for row in _rows(content, page, 200) for cell in row)
        }
        visible = [name for name, page in filled.items() if page.sheet_state == "visible"]
        chosen = visible if sheet is None else [name for name in filled if name.casefold() == sheet.casefold()]
        if len(chosen) != 1:
            names = ", ".join(repr(name) + " (hidden)" * (name not in visible) for name in filled)
            raise ValueError(f"choose a worksheet with --sheet, from {names}" if names else "it holds no numbers")
        notes += [f"Read the worksheet {chosen[0]!r}."] if len(pages) > 1 else []
        yield from enumerate(_rows(content, filled[chosen[0]]), 1)
    except (zipfile.BadZipFile, LookupError, OSError, SyntaxError, TypeError, EOFError):
        raise ValueError("it is an archive, but not a readable xlsx workbook; save it as CSV or xlsx") from None
