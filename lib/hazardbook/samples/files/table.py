"""A file's table, and its columns."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from hazardbook._checks import list_some
from hazardbook._types import Array
from hazardbook.samples.files.dates import clock_hours, is_clock, is_date, is_month
from hazardbook.samples.files.grid import Grid
from hazardbook.samples.files.spelling import (
    FORMULA,
    INFINITE,
    MERGED,
    MISSING,
    OPEN,
    is_number,
    read_numbers,
    unmarked,
    unreadable,
)

UNIT_WORDS = {"seconds", "minutes", "hours", "hrs", "days", "weeks", "months", "years", "cycles", "miles", "km"}
TIME_WORDS = UNIT_WORDS | {"time", "times", "t", "lifetime", "lifetimes", "life", "duration", "ttf", "lower"}
TIME_WORDS |= {"distance", "strength", "stress"}
_DATE_WORDS = {"date", "installed", "install", "commissioned", "removed", "removal", "retired", "year"}
_IN_WORDS = re.compile(
    r"(?i)(\d[\d.,]* ?([smhdy]|mo|(sec|second|min|minute|hr|hour|day|wk|week|month|yr|year|cycle)s?),? ?)+"
    r"|PT?\d[\d.]*[YMDHS][\dYMDTHS.]*"
)
_YEAR_OR_SERIAL = re.compile(r"(19|20)\d\d(\d{4})?|[34]\d{4}(\.\d+)?")
WARRANTY = (
    "it looks like a warranty table of shipments and returns by month, which is not read; give a row for each age in "
    "months, with the units returned at that age and those still in service at it, under months, failures, suspensions"
)
_NO_EVIDENCE = MISSING | INFINITE | {"*"}  # of what a column holds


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

    @cached_property
    def words(self) -> set[str]:
        """Those of its name, with any bracketed unit."""
        return set(self.key.split()) | set(re.findall(r"[^\W_]+", self.name.casefold()))

    @cached_property
    def distinct(self) -> dict[str, int]:
        return {cell: index for index, cell in enumerate(dict.fromkeys(self.cells))}

    @cached_property
    def _codes(self) -> Array:
        return np.fromiter(map(self.distinct.__getitem__, self.cells), np.int32, len(self.cells))

    def each(self, function: Callable[[str], Any]) -> Array:
        """A function of every cell, called once for each different one."""
        return np.array(list(map(function, self.distinct)))[self._codes]

    def _mostly(self, test: Callable[[str], Any]) -> bool:
        filled = list(islice((cell for cell in self.cells if cell.lower() not in _NO_EVIDENCE), 200))
        return 2 * sum(map(bool, map(test, filled))) > len(filled)

    @cached_property
    def is_numeric(self) -> bool:
        return self._mostly(lambda cell: is_number(cell) or cell in (FORMULA, MERGED))

    @cached_property
    def is_clock(self) -> bool:
        return self._mostly(lambda cell: is_clock(unmarked(cell)[0]))

    @property
    def is_in_minutes(self) -> bool:
        """Whether its header says that a duration in two parts is minutes and seconds."""
        return bool(re.search(r"(?i)(?<![a-z:])(m+|min\w*)[:.](s+|sec\w*)\b|\bmin(ute)?s?\b", self.name))

    def refuse_two_spellings(self, alike: Callable[[str], str] = str) -> None:
        """They would make two groups in silence. A stray byte makes one too. Cells that are ``alike`` count as one."""
        seen: dict[str, str] = {}
        for cell in sorted(self.distinct, key=lambda cell: not (cell.isascii() and cell.isprintable())):
            plain = " ".join(unicodedata.normalize("NFKC", cell).casefold().rstrip(".").split())
            first = seen.get(re.sub("[^ -~]", "", plain).strip() or plain) or seen.setdefault(plain, cell)
            if alike(first) != alike(cell):
                raise ValueError(f"{self} has both {first!a} and {cell!a}; spell them alike, or clearly apart")

    @cached_property
    def is_date(self) -> bool:
        """By its cells; or by its name, since a date may be a serial number or a year."""
        named = bool(_DATE_WORDS & self.words) and not (TIME_WORDS - {"years"}) & self.words and self.is_numeric
        return self._mostly(lambda cell: is_date(cell) or is_month(cell)) or (
            named and self._mostly(_YEAR_OR_SERIAL.fullmatch)
        )

    @cached_property
    def has_units(self) -> bool:
        """Whether its cells are durations in words, such as "3 d 4 h" or "PT12H"."""
        return self._mostly(_IN_WORDS.fullmatch)

    @cached_property
    def is_whole(self) -> bool:
        return self.is_numeric and all(re.fullmatch(r"(\d+([., ]\d{3})*([.,]0+)?)?", cell) for cell in self.distinct)

    @property
    def is_row_number(self) -> bool:
        head = self.cells[:200]
        return any(head == [str(i + first) for i in range(len(head))] for first in (0, 1)) and len(head) > 2


@dataclass
class Table:
    columns: list[Column]
    rows: list[int]
    grid: Grid
    decimal: str | None = None
    units: Sequence[str] = ()  # a row of them under the header

    def numbers(self, column: Column, open_end: float | None = None, blank: float | None = None) -> Array:
        """A column's values, clock durations in hours. A missing one is refused, unless a value stands for it."""
        stand_ins = {} if open_end is None else dict.fromkeys(OPEN | (INFINITE if open_end else {"-inf"}), open_end)
        stand_ins |= {} if blank is None else dict.fromkeys(OPEN - {"-1", "-1.0", "-1,0"}, blank)
        bare = {unmarked(cell)[0] for cell in column.distinct if cell.lower() not in stand_ins}
        if column.is_clock:
            values = {cell: clock_hours(cell) for cell in bare if is_clock(cell)}
            values |= {
                cell: hours / 60 for cell, hours in values.items() if column.is_in_minutes and cell.count(":") == 1
            }
            if len({cell.count(":") for cell in values}) > 1:
                raise ValueError(f"{column} mixes durations with and without seconds; write each as h:mm:ss")
        else:
            values = read_numbers(bare, str(column), self.decimal, self.grid.delimiter)
        found = column.each(lambda cell: stand_ins.get(cell.lower(), values.get(unmarked(cell)[0], np.nan)))
        if unread := [(self.rows[index], column.cells[index]) for index in np.flatnonzero(np.isnan(found))]:
            if garbled := [(row, cell) for row, cell in unread if cell.lower() not in MISSING]:
                raise unreadable(str(column), "a duration" if column.is_clock else "a number", garbled)
            lines = list_some([row for row, _ in unread])
            raise ValueError(f"{column} is missing at row{'s' * (len(unread) > 1)} {lines}; fill in or delete each")
        return found

    def with_value(self, option: str) -> tuple[Column, str | None]:
        """From COL or COL=VALUE, where a header may itself hold an equals sign."""
        headers = {column.name for column in self.columns}
        if "=" not in option or option in headers:
            return self.find(option), None
        name, _, value = option.rpartition("=") if option.rpartition("=")[0] in headers else option.partition("=")
        return self.find(name), value

    def only(self, kept: Sequence[int]) -> "Table":
        columns = [Column(one.name, one.position, [one.cells[index] for index in kept]) for one in self.columns]
        return replace(self, columns=columns, rows=[self.rows[index] for index in kept])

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
