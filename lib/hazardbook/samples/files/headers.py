"""Finding the header and the first row of data in a grid of cells."""

import re
from itertools import pairwise

from hazardbook._checks import list_some
from hazardbook.samples.files.dates import is_date, is_month
from hazardbook.samples.files.grid import Grid
from hazardbook.samples.files.spelling import MISSING, is_number, is_value
from hazardbook.samples.files.table import TIME_WORDS, WARRANTY, Column, Table, key

_NEARLY_A_NUMBER = re.compile(r"[-+<>~.,]*\d[^ ]*( \w{1,5})?|[-+\d.,; eE]*\d[-+\d.,; ]*")
_UNIT = re.compile(r"[(\[].*[)\]]|[a-z%]{1,2}|min|sec|hrs?|pcs|(second|minute|hour|day|week|month|year|cycle|mile)s?")
_SUMMARY = re.compile(r"(grand |sub)?(totals?|sum|mean|average|median)\b.{0,12}", re.IGNORECASE)


def _could_be_header(row: list[str]) -> bool:
    """A mistyped or missing first value must be refused as data, not swallowed as a header."""
    lone_value = len(row) == 1 and (row[0].lower() in MISSING or _NEARLY_A_NUMBER.fullmatch(row[0]))
    return not any(map(is_value, row)) and not lone_value


def _names_then_units(names: list[str], units: list[str]) -> bool:
    ruled = bool(units) and set(units) <= {"", "-"}
    only_units = any(_UNIT.fullmatch(cell) and cell not in MISSING for cell in units) and all(
        cell.lower() in MISSING or _UNIT.fullmatch(cell) for cell in units
    )
    return (
        len(names) >= max(len(units), 2) and _could_be_header(names) and _mentions_time(names) and (ruled or only_units)
    )


def _mentions_time(cells: list[str]) -> bool:
    return any(TIME_WORDS & set(key(cell).split()) for cell in cells)


def _is_broken(cell: str) -> bool:
    """A value that is missing, a spreadsheet's error, or a mistyped number."""
    return cell.lower() in MISSING | {"*"} or bool(
        re.fullmatch(r"#[A-Z/0]+[!?]", cell) or _NEARLY_A_NUMBER.fullmatch(cell)
    )


def _repeats_a_label(row: list[str], below: list[list[str]]) -> bool:
    return any(cell and other[i : i + 1] == [cell] for i, cell in enumerate(row) for other in below)


def _is_data(rows: list[list[str]], index: int) -> bool:
    """Whether a row without numbers is a unit whose time is missing or garbled, although it stands above the rest."""
    row, above = rows[index], rows[index - 1] if index else []
    below = [other for other in rows[index + 1 : index + 200] if any(map(is_value, other))]
    places = _value_places(below)
    own, upper, repeats = _cells_at(row, places), _cells_at(above, places), _repeats_a_label(row, below)
    is_filled = set(row) <= {"", "-"} or not set(map(str.lower, own)) <= MISSING
    if _mentions_time(own) or (is_filled and not repeats and _names_then_units(above, row)):
        return False
    under_names = len(above) >= max(len(row), len(below[0])) and _could_be_header(above) and all(upper)
    if len(below[0]) == 1:
        return under_names and key(above[0]) in TIME_WORDS and not _UNIT.fullmatch(row[0])
    if all(map(_is_broken, own)):
        return any(own) or repeats or under_names
    return under_names and (repeats or _mentions_time(upper))


def _value_places(rows: list[list[str]]) -> list[int]:
    return sorted({place for row in rows for place, cell in enumerate(row) if is_value(cell)})


def _cells_at(row: list[str], places: list[int]) -> list[str]:
    return [row[place] if place < len(row) else "" for place in places]


def _refuse_warranty_table(rows: list[list[str]]) -> None:
    for row, following in pairwise(rows[:12]):
        months = [i for i, cell in enumerate(row) if is_month(cell) or is_date(cell)]
        under = [following[i] for i in months if i < len(following) and following[i]]
        if len(months) > 2 and len(under) > 1 and all(map(is_number, under)):
            raise ValueError(WARRANTY)


def _first_data_row(rows: list[list[str]], wanted: str | None) -> int:
    names = {key(wanted)} if wanted and not wanted.isdecimal() else TIME_WORDS
    head = rows[:100]
    for index, (row, following) in enumerate(zip(head, head[1:], strict=False)):
        named = [i for i, cell in enumerate(row) if key(cell) in names or names & set(key(cell).split())]
        only_titles_above = not any(all(is_number(cell) or not cell for cell in above) for above in head[:index])
        if (
            _could_be_header(row)
            and only_titles_above
            and any(i < len(following) and is_value(following[i]) for i in named)
        ):
            return index + 1
    shapes = [{i for i, cell in enumerate(row) if is_value(cell)} for row in head]
    if not any(shapes):
        raise ValueError("it holds no numbers")
    usual = next(shape for shape in (*shapes[len(shapes) // 2 :], *shapes) if shape)
    first = next(index for index, shape in enumerate(shapes) if min(usual) in shape)
    while first and not _could_be_header(rows[first - 1]) and len(rows[first - 1]) >= min(usual):
        first -= 1
    return first


def _fitted_header(header: list[str], rows: list[list[str]], delimiter: str) -> list[str]:
    """A name for each column, or none if the row is only a title."""
    width = max(map(len, rows))
    one_short = len(header) == width - 1 and Column("", 1, [row[0] for row in rows[:200]]).is_row_number
    if one_short and delimiter != ",":  # R leaves the heading of its row names out
        return ["", *header]
    if header and len(header) != width and (delimiter == " " or len(header) == 1 < min(map(len, rows[:-1] or rows))):
        return [" ".join(header)] if width == 1 else []
    return header


def _rows_named(numbers: list[int]) -> str:
    return f"row{'s' * (len(numbers) > 1)} {list_some(numbers)}"


def _refuse_misfits(header: list[str], rows: list[list[str]], numbers: list[int]) -> None:
    if header and (wide := [number for number, row in zip(numbers, rows, strict=True) if len(row) > len(header)]):
        raise ValueError(
            f"there are more cells than column names at {_rows_named(wide)}; "
            "name every column, and if the commas are decimal marks separate the columns with semicolons"
        )
    for number, row in zip(numbers[-5:], rows[-5:], strict=True):
        label = next(filter(_SUMMARY.fullmatch, row), None)
        if label and sum(label in other for other in rows[:1000]) <= 1:
            raise ValueError(f"row {number} looks like a summary ({label!r}), not a unit; delete it")
    if len(rows) * max(len(header), max(map(len, rows))) > 50 * sum(map(len, rows)) + 10**6:
        raise ValueError("its rows have very different lengths; put the times in one column")


def _header_and_units(grid: Grid, first: int) -> tuple[list[str], list[str]]:
    nearest = grid.rows[first - 1] if first and _could_be_header(grid.rows[first - 1]) else []
    above = grid.rows[first - 2] if first > 1 else []
    if _names_then_units(above, nearest):
        grid.notes.append(f"Skipped as units: row {grid.numbers[first - 1]}.")
        return above, nearest
    return nearest, []


def _note_skipped(grid: Grid, titles: list[int], numbers: list[int]) -> None:
    empty = (
        sorted(set(range(numbers[0], numbers[-1])) - set(numbers)) if numbers[-1] - numbers[0] >= len(numbers) else []
    )
    grid.notes.extend(
        f"Skipped as {kind}: {_rows_named(own)}." for kind, own in {"titles": titles, "empty": empty}.items() if own
    )


def find_table(grid: Grid, time: str | None, decimal: str | None) -> Table:
    if not grid.rows:
        raise ValueError("it is empty")
    _refuse_warranty_table(grid.rows)
    first = _first_data_row(grid.rows, time)
    while first and _is_data(grid.rows, first - 1):
        first -= 1
    (header, units), rows, numbers = _header_and_units(grid, first), grid.rows[first:], grid.numbers[first:]
    header = _fitted_header(header, rows, grid.delimiter)
    if not header and any(all(map(is_number, filter(None, row))) for row in grid.rows[:first]):
        raise ValueError(
            f"the numbers before row {numbers[0]} do not line up with the rest; put the times in one column"
        )
    _note_skipped(grid, grid.numbers[: first - bool(header) - bool(units)], numbers)
    _refuse_misfits(header, rows, numbers)
    names = header or [""] * max(map(len, rows))
    columns = [Column(name, i + 1, [row[i] if i < len(row) else "" for row in rows]) for i, name in enumerate(names)]
    return Table([column for column in columns if column.name or any(column.cells)], numbers, grid, decimal, units)
