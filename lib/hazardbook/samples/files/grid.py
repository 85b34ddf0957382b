"""From the bytes of a text file or a workbook to rows of cells."""

import codecs
import contextlib
import csv
import io
import re
import sys
import unicodedata
import zipfile
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from hazardbook.samples.files.spelling import is_number, is_value
from hazardbook.samples.files.workbook import counts_from_1904, workbook_rows

MOST_ROWS = 2_000_000
MOST_BYTES = 200_000_000
_TOO_LARGE = (
    f"it is beyond the limit of {MOST_ROWS:,} rows and {MOST_BYTES // 10**6} MB; "
    "group equal times under a count column, or pass arrays from Python"
)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_INVISIBLE = {**dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a")), ord("−"): "-", ord("٫"): "."}


class Grid(NamedTuple):
    rows: list[list[str]]  # without empty rows, and without empty cells at the end of a row
    numbers: list[int]  # each row's number in the file
    delimiter: str
    notes: list[str]
    serial_of_2000: int = 36526  # a spreadsheet's number for 1 January 2000, which depends on its calendar


def _decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), encoding)
    head = content[:2000]
    if encoding is None and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise ValueError(f"there is no encoding called {encoding!r}") from None
    except UnicodeError:
        if encoding:
            raise ValueError(f"it is not valid {encoding} text") from None
        # Digits are the same in every legacy code page, so only names can come out wrong.
        notes.append("The file is not Unicode, and was read as Windows-1252; if names look wrong, give --encoding.")
        text = content.decode("cp1252", errors="replace")
    if "\0" in text:
        raise ValueError("it is neither text nor an xlsx workbook; save it as CSV or xlsx")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _separates(mark: str, heading: str, split: list[str], numbers: list[str], values: list[str]) -> bool:
    """Whether the heading shows that a mark between digits parts two columns."""
    return mark in heading and (len(split) > len(numbers) / 2 or all(mark in line for line in values))


def _one_number_each(split: list[str], numbers: list[str], mark: str, has_heading: bool, decimal: str | None) -> bool:
    """Whether lines such as "12,5" are each one number. If that cannot be told, the user is asked."""
    flag_follows, all_split = all(re.fullmatch(r"[\d.]+,[012]", line) for line in split), len(split) == len(numbers)
    if decimal:
        return not flag_follows and (has_heading or not all_split)
    if flag_follows or (not has_heading and (mark == " " or all_split)):
        advice = {",": "give --decimal , if it is one number, or --decimal . if not", " ": "use commas between values"}
        raise ValueError(
            f"{split[0]!r} may be one number or several; add a header that names each column, or {advice[mark]}"
        )
    return True


def _bare_column(lines: list[str], decimal: str | None) -> bool:
    """Whether each line is one value, so that any comma or space is inside a number."""
    first = next((i for i, line in enumerate(lines) if is_number(line)), len(lines))
    values, heading = lines[first:], lines[first - 1] if first else ""
    numbers = list(filter(is_number, values))
    several = any(not is_number(line) and re.match(r"[-+.\d]+[, ]+[-+.\d]", line) for line in lines)
    if several or 2 * len(numbers) <= len(values):
        return False
    if not (split := list(filter(re.compile(r"\d[, ]\d").search, numbers))):
        return not ("," in heading and "," in "".join(values))
    mark = "," if "," in split[0] else " "
    if decimal == "," or (decimal and mark == " "):
        return True
    if len(values) == 1 or _separates(mark, heading, split, numbers, values):
        return False
    return _one_number_each(split, numbers, mark, bool(heading), decimal)


def _stand_in(quoted: re.Match[str]) -> str:
    """What is quoted holds no delimiter, and two quoted numbers are never the halves of one."""
    return "0.0" if is_value(quoted[1].strip()) else "text"


def _plain_delimiter(data: list[str]) -> str:
    """One that no number holds."""
    for mark in "\t;|":
        if 2 * sum(mark in line.strip("\t") for line in data) > len(data) - 1 and data:
            return mark
    halves = (line.partition("\t") for line in data[len(data) // 2 :])
    return "\t" * any(tab and (is_number(before) or "," not in before + after) for before, tab, after in halves)


def _comma_or_space(lines: list[str], data: list[str]) -> str:
    tail = [line for line in data if not re.search(r"[^\W\deE]", line)] or data[len(data) // 2 :]
    spaced = [re.split(r",?\s+", line.rstrip(",")) for line in tail]
    only_numbers = all(is_number(cell) for row in spaced for cell in row) and max(map(len, spaced), default=0) > 1
    if only_numbers and not any("," in line for line in lines if not re.search(r"\d", line)):
        return " "
    return next((mark for mark in ", " if mark in "".join(tail)), "")


def _delimiter(text: str, decimal: str | None) -> str:
    """A character, " " for any white space, or "" for none."""
    sample = text[:200_000].split("\n")
    lines = [re.sub(r'"([^"]*)"', _stand_in, line).strip(" ") for line in islice(filter(str.strip, sample), 500)]
    data = [line for line in lines if re.search(r"\d", line)][-400:]
    if mark := _plain_delimiter(data):
        return mark
    is_bare = _bare_column([unicodedata.normalize("NFKC", line).strip() for line in lines], decimal)
    return "" if is_bare else _comma_or_space(lines, data)


def _text_rows(text: str, decimal: str | None) -> tuple[Iterator[tuple[int, list[str]]], str]:
    if text.count("\n") > MOST_ROWS + 1:
        raise ValueError(_TOO_LARGE)
    if pasted := re.fullmatch(r"\s*(?:\w+\s*(?:=|<-)\s*)?c?[\[({](.*)[\])}];?\s*", text[:MOST_BYTES], re.DOTALL):
        text = pasted[1] if not re.search(r"[\[\](){}]", pasted[1]) else text
    text = re.sub(r"\A\s*```\w*|```\s*\Z", "", text) if "```" in text[:100] else text  # copied from Markdown
    declared = re.match(r'"?sep=(.)"?\n', text)
    text = text[declared.end() - 1 :] if declared else text
    delimiter = declared[1] if declared else _delimiter(text, decimal)
    if delimiter in ("", " "):
        split = (lambda line: re.split(r",?\s+", line.strip().rstrip(","))) if delimiter else (lambda line: [line])
        cells = ([cell.strip().strip('"') for cell in split(line)] for line in text.split("\n"))
        return enumerate(cells, 1), delimiter
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=False)

    def rows() -> Iterator[tuple[int, list[str]]]:
        try:
            for row in reader:
                # An unclosed quote would swallow the rows after it without a word.
                if any(
                    cell.count("\n") and re.search(rf"\n[^\n]*\d[^\n]*{re.escape(delimiter)}|\n$", cell) for cell in row
                ):
                    raise csv.Error("a quotation mark is not closed")
                yield reader.line_num, row
        except csv.Error as error:
            raise ValueError(f"it is not valid CSV at or before row {reader.line_num}: {error}") from None

    return rows(), delimiter


def _tidy(numbered: Iterable[tuple[int, list[str]]]) -> tuple[list[list[str]], list[int]]:
    rows, numbers = [], []
    for number, cells in numbered:
        row = [(cell if cell.isascii() and "\x1a" not in cell else _plain(cell)).strip() for cell in cells]
        while row and not row[-1]:
            row.pop()
        if row:
            rows.append(row)
            numbers.append(number)
        if len(rows) > MOST_ROWS + 1 or len(row) > MOST_ROWS:
            raise ValueError(_TOO_LARGE)
    return rows, numbers


def _aligned(rows: list[list[str]]) -> list[list[str]]:
    """Tabs may be repeated to line columns up. That is sure only if every row then has a cell under each heading."""
    top = next((index for index, row in enumerate(rows) if sum(map(bool, row)) > 1), 0)
    names = list(filter(None, rows[top])) if rows else []
    if len(names) < 2 or any(map(is_number, names)) or any(len(r) - r.count("") != len(names) for r in rows[top:]):
        return rows
    same_places = all(
        list(map(bool, row)) == list(map(bool, rows[top])) for row in rows[top:] if "" in row or "" in rows[top]
    )
    return rows if same_places else [list(filter(None, row)) for row in rows]


def _plain(cell: str) -> str:
    """Full-width digits and unusual spaces become ordinary ones; a superscript must not become a digit."""
    cell = cell.translate(_INVISIBLE)
    return "".join(c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c) for c in cell)


def read_grid(path: str | Path, encoding: str | None, sheet: str | None, decimal: str | None) -> Grid:
    if str(path) == "-":
        content = sys.stdin.buffer.read(MOST_BYTES + 1)
    else:
        if Path(path).stat().st_size > MOST_BYTES:
            raise ValueError(_TOO_LARGE)
        with open(path, "rb") as file:
            content = file.read(MOST_BYTES + 1)
    if len(content) > MOST_BYTES:
        raise ValueError(_TOO_LARGE)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("it is an old xls workbook, or is protected by a password; save it as xlsx or CSV")
    notes: list[str] = []
    if content.startswith(b"PK\x03\x04"):
        with contextlib.suppress(zipfile.BadZipFile):
            if sum(item.file_size for item in zipfile.ZipFile(io.BytesIO(content)).infolist()) > 2 * MOST_BYTES:
                raise ValueError(_TOO_LARGE)
        rows, delimiter = workbook_rows(content, sheet, notes), "xlsx"
    else:
        rows, delimiter = _text_rows(_decode(content, encoding, notes), decimal)
    cells, numbers = _tidy(rows)
    grid = Grid(_aligned(cells) if delimiter == "\t" else cells, numbers, delimiter, notes)
    return grid._replace(serial_of_2000=35064) if delimiter == "xlsx" and counts_from_1904(content) else grid
