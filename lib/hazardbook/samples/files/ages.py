"""Each row's ends, from its times, its interval or its dates, and the kinds that those allow."""

import re
from datetime import date
from typing import NamedTuple

import numpy as np

from hazardbook._checks import refuse
from hazardbook._types import Array
from hazardbook.samples.files import units
from hazardbook.samples.files.contents import blanks
from hazardbook.samples.files.dates import DAYS_IN, day_numbers, is_date
from hazardbook.samples.files.flags import Kind
from hazardbook.samples.files.roles import Roles
from hazardbook.samples.files.spelling import ABOVE, BELOW, OPEN, is_number, unmarked, unreadable
from hazardbook.samples.files.table import Column, Table

_IF_RUNNING = "; if that marks a unit that is still running, empty the cell and give --as-of DATE"
_STILL_RUNNING = OPEN | {"running", "still running", "in service", "active", "ongoing", "present", "current", "nat"}
_BY_MARK = {"": Kind.ANY, BELOW: Kind.LEFT, ABOVE: Kind.RIGHT}
_AT_ONE_TIME = Kind.ANY & ~Kind.INTERVAL


class Ages(NamedTuple):
    lower: Array
    upper: Array  # equal to lower where a row has one time
    allowed: Array  # the kinds that the times leave possible
    unit: str = ""
    limit: Array | None = None  # for a unit that ended after the as-of date, its age on that date; else NaN
    shared_end: str = ""  # the last date, if suspiciously many units end on it

    def usual_kinds(self) -> Array:
        """What each row is if nothing else speaks."""
        single = np.where(self.allowed & Kind.EXACT, Kind.EXACT, self.allowed)
        return np.where(
            self.upper == np.inf, Kind.RIGHT, np.where(self.lower == self.upper, single, self.allowed & Kind.FAILED)
        )


def marks(column: Column) -> Array:
    return column.each(lambda cell: int(_BY_MARK[unmarked(cell)[1]]))


def _unit(table: Table, column: Column) -> str:
    return "hours" if column.is_clock else units.unit_of(table, column)


def _of_one_time(table: Table, time: Column) -> Ages:
    times = table.numbers(time)
    return Ages(times, times, marks(time) & ~Kind.INTERVAL, _unit(table, time))


def _of_two_columns(table: Table, time: Column, survivors: Column) -> Ages:
    unit, survived = _unit(table, time), blanks(time)
    first, second = (
        table.numbers(time, blank=0.0),
        table.numbers(survivors, blank=0.0) * units.into(table, survivors, unit),
    )
    refuse(survived & blanks(survivors), f"both {time} and {survivors} are missing", table.rows)
    remedy = "; if the two columns list different units, put all in one column, with a + after each survivor's time"
    refuse(~survived & (second > first), f"{survivors} is later than {time}", table.rows, remedy)
    times = np.where(survived, second, first)
    return Ages(times, times, np.where(survived, Kind.RIGHT, marks(time) & ~Kind.INTERVAL), unit)


def _of_intervals(table: Table, low: Column, high: Column, inspected: bool) -> Ages:
    """If ``inspected``, the first column is the last inspection, and a suspension is at the later time."""
    if low.is_clock != high.is_clock and low.is_numeric != high.is_numeric:
        raise ValueError(f"only one of {low} and {high} holds clock durations, so their units may differ")
    unit = "hours" if high.is_clock else _unit(table, low) or _unit(table, high)
    lower = table.numbers(low, 0.0)
    upper = table.numbers(high, None if inspected else np.inf) * units.into(table, high, unit)
    if inspected:  # without an earlier inspection, the time is all that is known
        lower = np.where(low.each(lambda cell: not cell), upper, lower)
    refuse(upper < lower, f"{high} is below {low}", table.rows)
    allowed = np.select(
        [lower == upper, upper == np.inf, lower == 0],
        [_AT_ONE_TIME, Kind.RIGHT | Kind.EXACT | Kind.LEFT, Kind.LEFT | Kind.INTERVAL],
        Kind.INTERVAL,
    )
    return Ages(lower, upper, (allowed | Kind.RIGHT * inspected) & marks(low) & marks(high), unit)


def _are_readings(start: Column) -> bool:
    """Of a clock or an odometer, or years, whose difference is in their own unit."""
    return start.is_clock or (
        start.is_numeric and not all(len(cell) == 8 and cell.isdigit() for cell in start.distinct)
    )


def _days(table: Table, columns: list[Column], order: str | None) -> list[Array]:
    """Each cell as a day's number, and NaN where a column after the first is empty."""
    days = day_numbers((cell for column in columns for cell in column.distinct), order)
    values: list[Array] = []
    for column in columns:
        known = days | {cell: np.nan for cell in column.distinct if values and cell.lower() in _STILL_RUNNING}
        bad = [(row, cell) for row, cell in zip(table.rows, column.cells, strict=True) if cell not in known]
        if bad and column.name == "--as-of":
            raise ValueError(f"--as-of must be a date such as 2024-12-31, or a column of dates, not {bad[0][1]!r}")
        if bad:
            raise unreadable(
                str(column), "a date in the same order as the rest" if is_number(bad[0][1][:1]) else "a date", bad
            )
        values.append(column.each(known.__getitem__))
    return values


def _readings(table: Table, columns: list[Column], unit: str) -> list[Array]:
    values = [table.numbers(columns[0])]
    for column in columns[1:]:
        running = column.each(lambda cell: cell.lower() in _STILL_RUNNING)
        filled = Column(column.name, column.position, np.where(running, columns[0].cells, column.cells).tolist())
        scale = units.into(table, filled, unit) if column.position else 1
        values.append(np.where(running, np.nan, table.numbers(filled) * scale))
    return values


def _as_of_column(table: Table, start: Column, as_of: str | None, order: str | None) -> tuple[Column, bool]:
    """With whether the dates are a spreadsheet's day numbers."""
    days = day_numbers([as_of], order) if as_of and is_date(as_of) else {}
    is_serial = bool(days) and bool(re.fullmatch(r"[1-7]\d{4}(\.\d+)?", start.cells[0]))
    text = f"{days[str(as_of)] + table.grid.serial_of_2000:.10g}" if is_serial else as_of or ""
    return Column("--as-of", 0, [text] * len(table.rows)), is_serial


def _refuse_placeholder(table: Table, end: Column, ages: Array, future: Array) -> None:
    """An export may write 9999-12-31 for no end."""
    longest = np.unique(ages)[::-1]
    is_far = len(longest) > 3 and longest[0] > 30 * longest[1]
    if (suspect := future | (is_far & (ages == longest[0]))).any():
        problem = f"{end} is {end.cells[suspect.argmax()]}, which is in the future or far beyond the rest,"
        refuse(suspect, problem, table.rows, "; if such units are still running, give --as-of DATE")


def _shared_end(end: Column, ends: Array) -> str:
    last = ends == ends.max()
    return end.cells[last.argmax()] if last.sum() >= max(3, 0.1 * len(ends)) else ""


def _of_dates(table: Table, roles: Roles, as_of: str | None, order: str | None) -> Ages:
    start, end = roles["from"], roles.get("to") or Column("the end", 0, [""] * len(table.rows))
    cutoff, is_serial = (roles["as-of"], False) if "as-of" in roles else _as_of_column(table, start, as_of, order)
    are_dates = not _are_readings(start)
    unit = "days" if are_dates or is_serial else _unit(table, start)
    columns = [start, end, cutoff]
    starts, ends, cutoffs = _days(table, columns, order) if are_dates else _readings(table, columns, unit)
    running = np.isnan(ends)
    remedy = f", and so is {cutoff}" if as_of else "; if those units are still running, give --as-of DATE"
    refuse(running & np.isnan(cutoffs), f"{end} is empty", table.rows, remedy)
    refuse(ends < starts, f"{end} comes before {start}", table.rows, _IF_RUNNING)
    ages = np.where(running, np.maximum(cutoffs - starts, 0), ends - starts)
    if not as_of:
        today = day_numbers([f"{date.today()}"], "ymd").popitem()[1] if are_dates else np.inf
        _refuse_placeholder(table, end, ages, ends > today + 1)
    late = ends >= cutoffs + 1 if are_dates or is_serial else ends > cutoffs  # the whole of that day counts
    limit = np.where(late, np.maximum(cutoffs - starts, 0), np.nan)
    shared = "" if as_of else _shared_end(end, ends)
    return Ages(ages, ages, np.where(running, Kind.RIGHT, _AT_ONE_TIME), unit, limit, shared)


def read_ages(table: Table, roles: Roles, as_of: str | None, order: str | None) -> Ages:
    if "from" in roles:
        return _of_dates(table, roles, as_of, order)
    if "survivor-time" in roles:
        return _of_two_columns(table, roles["time"], roles["survivor-time"])
    if "last inspection" in roles:
        return _of_intervals(table, roles["last inspection"], roles["time"], True)
    if "upper" in roles:
        return _of_intervals(table, roles["time"], roles["upper"], False)
    return _of_one_time(table, roles["time"])


def conversion(own: str, wanted: str | None, is_fixed: bool, warnings: list[str]) -> float:
    """For --unit. Dates and durations have a fixed unit, where a header only names one."""
    if not own or not wanted or (found := units.factor(own, wanted)) == 1:
        return 1.0
    if found is None and is_fixed:
        raise ValueError(f"dates and durations can be given in {', '.join(DAYS_IN)}, not {wanted!r}")
    if found is None:
        warnings.append(f"The header says {own}, but --unit says {wanted}. The times are only labelled, not converted.")
    return found or 1.0
