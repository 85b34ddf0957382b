"""Finding the header and the columns in a grid of cells."""

import re
from dataclasses import dataclass
from functools import cached_property

from hazardbook._checks import list_some
from hazardbook.samples.files.grid import Grid
from hazardbook.samples.files.spelling import MISSING, is_number

TIME_WORDS = {"time", "times", "t", "lifetime", "lifetimes", "life", "duration", "ttf", "lower"}
TIME_WORDS |= {"seconds", "minutes", "hours", "hrs", "days", "weeks", "months", "years", "cycles", "miles", "km"}
TIME_WORDS |= {"distance", "strength", "stress"}
_NEARLY_A_NUMBER = re.compile(r"[-+<>~.,]*\d[^ ]*( \w{1,5})?|[-+\d.,; eE]*\d[-+\d.,; ]*")
_UNIT = re.compile(r"[(\[].*[)\]]|[a-z%]{1,2}|min|sec|hrs?|pcs|(second|minute|hour|day|week|month|year|cycle|mile)s?")
_SUMMARY = re.compile(r"(grand |sub)?(totals?|sum|mean|average|median)\b.{0,12}", re.IGNORECASE)


def key(name: str) -> str:
    """A header without its case, spacing, punctuation and bracketed unit."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", re.sub(r"[(\[].*?[)\]]", " ", name))
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


@dataclass(eq=False)
class Column:
    name: str  # empty if there is no header
    position: int  # from 1
    cells: list[str]

    def __str__(self) -> str:
        return f"column {self.name!r}" if self.name else f"column {self.position}"

    @property
    def option(self) -> str:
        """How to name the column on the command line."""
        return self.name if re.fullmatch(r"[^\W\d][\w.]*", self.name) else str(self.position)

    @cached_property
    def key(self) -> str:
        return key(self.name)

    @property
    def is_numeric(self) -> bool:
        filled = [cell for cell in self.cells[:200] if cell.lower() not in MISSING]
        return 2 * sum(map(is_number, filled)) > len(filled)

    @property
    def is_row_number(self) -> bool:
        head = self.cells[:200]
        return any(head == [str(i + first) for i in range(len(head))] for first in (0, 1)) and len(head) > 2


@dataclass
class Table:
    columns: list[Column]
    rows: list[int]
    grid: Grid

    def find(self, wanted: str) -> Column:
        """The column with this name (in any case or spacing), or else at this position."""
        loose = key(wanted).replace(" ", "")
        for matches in (
            [column for column in self.columns if column.name == wanted],
            [column for column in self.columns if loose and column.key.replace(" ", "") == loose],
            [column for column in self.columns if str(column.position) == wanted],
        ):
            if len(matches) > 1:
                positions = " and ".join(str(column.position) for column in matches)
                raise ValueError(
                    f"columns {positions} are both called {wanted!r}; give the number in place of the name"
                )
            if matches:
                return matches[0]
        names = list_some([repr(column.name) if column.name else column.position for column in self.columns], 12)
        raise ValueError(f"there is no column {wanted!r}; the columns are {names}")


def _could_be_header(row: list[str]) -> bool:
    """A mistyped or missing first value must be refused as data, not swallowed as a header."""
    lone_value = len(row) == 1 and (row[0].lower() in MISSING or _NEARLY_A_NUMBER.fullmatch(row[0]))
    return not any(map(is_number, row)) and not lone_value


def _names_then_units(names: list[str], units: list[str]) -> bool:
    mentions_time = any(TIME_WORDS & set(key(name).split()) for name in names)
    only_units = bool(units) and all(cell.lower() in MISSING or _UNIT.fullmatch(cell) for cell in units)
    return len(names) >= max(len(units), 2) and _could_be_header(names) and mentions_time and only_units


def _first_data_row(rows: list[list[str]], wanted: str | None) -> int:
    names = {key(wanted)} if wanted and not wanted.isdecimal() else TIME_WORDS
    head = rows[:100]
    for index, (row, following) in enumerate(zip(head, head[1:], strict=False)):
        named = [i for i, cell in enumerate(row) if key(cell) in names or names & set(key(cell).split())]
        only_titles_above = not any(all(is_number(cell) or not cell for cell in above) for above in head[:index])
        if (
            _could_be_header(row)
            and only_titles_above
            and any(i < len(following) and is_number(following[i]) for i in named)
        ):
            return index + 1
    shapes = [{i for i, cell in enumerate(row) if is_number(cell)} for row in head]
    if not any(shapes):
        raise ValueError("it holds no numbers")
    usual = next(shape for shape in (*shapes[len(shapes) // 2 :], *shapes) if shape)
    first = next(index for index, shape in enumerate(shapes) if min(usual) in shape)
    while first and not _could_be_header(rows[first - 1]) and len(rows[first - 1]) >= min(usual):
        first -= 1
    return first


def find_table(grid: Grid, time: str | None) -> Table:
    if not grid.rows:
        raise ValueError("it is empty")
    first = _first_data_row(grid.rows, time)
    header = grid.rows[first - 1] if first and _could_be_header(grid.rows[first - 1]) else []
    above = grid.rows[first - 2] if first > 1 else []
    has_units = _names_then_units(above, header)
    if has_units:
        header = above
        grid.notes.append(f"Skipped as units: row {grid.numbers[first - 1]}.")
    rows, numbers = grid.rows[first:], grid.numbers[first:]
    width = max(map(len, rows))
    one_short = len(header) == width - 1 and Column("", 1, [row[0] for row in rows[:200]]).is_row_number
    if one_short and grid.delimiter != ",":  # R leaves the heading of its row names out
        header = ["", *header]
    elif (
        header
        and len(header) != width
        and (grid.delimiter == " " or len(header) == 1 < min(map(len, rows[:-1] or rows)))
    ):
        header = [" ".join(header)] if width == 1 else []  # a title, not a name for each column
    if not header and any(all(map(is_number, filter(None, row))) for row in grid.rows[:first]):
        raise ValueError(
            f"the numbers before row {numbers[0]} do not line up with the rest; put the times in one column"
        )
    if titles := grid.numbers[: first - bool(header) - has_units]:
        grid.notes.append(f"Skipped as titles: row{'s' * (len(titles) > 1)} {list_some(titles)}.")
    if empty := sorted(set(range(numbers[0], numbers[-1])) - set(numbers)):
        grid.notes.append(f"Skipped as empty: row{'s' * (len(empty) > 1)} {list_some(empty)}.")
    if header and (wide := [number for number, row in zip(numbers, rows, strict=True) if len(row) > len(header)]):
        raise ValueError(
            f"there are more cells than column names at row{'s' * (len(wide) > 1)} {list_some(wide)}; "
            "name every column, and if the commas are decimal marks separate the columns with semicolons"
        )
    for number, row in zip(numbers[-5:], rows[-5:], strict=True):
        label = next(filter(_SUMMARY.fullmatch, row), None)
        if label and sum(label in other for other in rows[:1000]) <= 1:
            raise ValueError(f"row {number} looks like a summary ({label!r}), not a unit; delete it")
    if len(rows) * max(width, len(header)) > 50 * sum(map(len, rows)) + 10**6:
        raise ValueError("its rows have very different lengths; put the times in one column")
    names = header or [""] * width
    columns = [Column(name, i + 1, [row[i] if i < len(row) else "" for row in rows]) for i, name in enumerate(names)]
    return Table([column for column in columns if column.name or any(column.cells)], numbers, grid)
