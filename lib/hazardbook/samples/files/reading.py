"""From a file to a checked sample."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from hazardbook._checks import list_some, refuse
from hazardbook._types import Array
from hazardbook.samples.arrays import as_sample
from hazardbook.samples.files.flags import detected_flags, is_flag_by_name, looks_like_flags, named_flags
from hazardbook.samples.files.grid import read_grid
from hazardbook.samples.files.spelling import is_number, parse_numbers
from hazardbook.samples.files.table import TIME_WORDS, Column, Table, find_table
from hazardbook.samples.lifetimes import Lifetimes

_ROLE_NAMES = {
    "count": {"count", "counts", "freq", "frequency", "qty", "quantity", "number of units", "number in state"},
    "entry": {"entry", "entry time", "entry age", "age at entry"},
    "upper": {"upper"},
}
_PERHAPS_COUNTS = {"n", "number", "units", "num", "weight", "weights"}
_LABEL_WORDS = {"id", "no", "nr", "index", "serial", "unit", "row", "sequence", "sample", "patient", "subject", "item"}


@dataclass(frozen=True, eq=False, repr=False)
class FileLifetimes(Lifetimes):
    source: str
    notes: tuple[str, ...]  # how the file was read, and whatever in it was not


def _as_one_list(table: Table, asked: bool) -> Table:
    """Numbers pasted in one line, or wrapped over several, are all times."""
    rows, columns = table.grid.rows[-len(table.rows) :], table.columns
    if not asked:
        wrapped = len(set(map(len, rows))) > 1 and len(columns) > 2 and not any(map(looks_like_flags, columns))
        numbers_only = all(is_number(cell) for row in rows[:200] for cell in row)
        if (
            len(columns) == 1
            or any(column.name for column in columns)
            or not (len(rows) == 1 or wrapped and numbers_only)
        ):
            return table
    table.grid.notes.append("Read every number as a time.")
    numbers = [number for number, row in zip(table.rows, rows, strict=True) for _ in row]
    return Table([Column("", 1, [cell for row in rows for cell in row])], numbers, table.grid)


def _time_column(columns: list[Column]) -> Column:
    if len(columns) == 1:
        return columns[0]
    numeric = [column for column in columns if column.is_numeric and not is_flag_by_name(column)]
    measured = [column for column in numeric if not _LABEL_WORDS & set(column.key.split())]
    for found in (
        [column for column in columns if column.key in ("time", "times")],
        [column for column in numeric if TIME_WORDS & set(column.key.split())],
        [column for column in measured if not column.is_row_number and not looks_like_flags(column)],
    ):
        if len(found) == 1:
            return found[0]
        if found:
            everything = "" if found[0].name else ", or --time all if every number is a time"
            choices = list_some([f"--time {column.option}" for column in found], 6)
            raise ValueError(f"several columns could hold the times; choose from {choices}{everything}")
    raise ValueError(f"no column clearly holds times; give --time with one of {list_some([c.option for c in columns])}")


def _roles(table: Table, given: dict[str, str | None]) -> dict[str, Column]:
    roles = {role: table.find(name) for role, name in given.items() if name not in (None, "none")}
    for role, names in _ROLE_NAMES.items():
        found = [column for column in table.columns if column.key in names and column not in roles.values()]
        if given[role] is None and found and len(table.columns) > 1:
            if len(found) > 1:
                raise ValueError(f"both {found[0]} and {found[1]} could be the {role}; choose with --{role}")
            roles[role] = found[0]
    return roles


def _trim_short_column(table: Table, column: Column) -> Table:
    """Two samples side by side may differ in length."""
    size = max((i + 1 for i, cell in enumerate(column.cells) if cell), default=1)
    return Table([Column(c.name, c.position, c.cells[:size]) for c in table.columns], table.rows[:size], table.grid)


def _interpret(
    table: Table, given: dict[str, str | None], flags: tuple[str, bool] | None, complete: bool, decimal: str | None
) -> Any:
    roles, notes = _roles(table, given), table.grid.notes
    used, failed = list(roles.values()), None
    if flags:
        column, failed = named_flags(table, *flags)
        used.append(column)
    if "time" not in roles:
        roles["time"] = _time_column([column for column in table.columns if column not in used] or table.columns)
        used.append(roles["time"])
    if len(set(used)) < len(used):
        raise ValueError("one column is given two roles; name a different column for each")
    others = [column for column in table.columns if column not in used]
    for column in others:
        whole = all(cell.isdecimal() for cell in column.cells[:200])
        if (
            given["count"] is None
            and "count" not in roles
            and column.key in _PERHAPS_COUNTS
            and whole
            and not column.is_row_number
        ):
            raise ValueError(f"{column} may count the units in each row; give --count {column.option} or --count none")

    def numbers(role: str, blank: float | None = None) -> tuple[Array, Array]:
        return parse_numbers(roles[role].cells, table.rows, str(roles[role]), decimal, table.grid.delimiter, blank)

    times, marked = numbers("time", 0.0 if "upper" in roles else None)
    if failed is None and not (complete or "upper" in roles):
        found, failed = detected_flags(
            table, [column for column in others if is_flag_by_name(column) or not marked.any()]
        )
        others = [column for column in others if column not in found]
    if marked.any():
        contradicted = marked & (complete or "upper" in roles or (False if failed is None else failed))
        refuse(contradicted, "a time marked + as censored is also said to be a failure", table.rows)
        failed = ~marked if failed is None else failed
        notes.append("Read times with a trailing + as censored.")
    if len(table.columns) > 1:
        notes.append(f"Took {', '.join(f'the {role} from {column}' for role, column in roles.items())}.")
    notes += [f"Did not use {list_some(list(map(str, others)))}."] if others else []
    extras = {role: numbers(role, np.inf if role == "upper" else None)[0] for role in _ROLE_NAMES if role in roles}
    return as_sample(
        times, failed, upper=extras.get("upper"), entry=extras.get("entry"), counts=extras.get("count"), rows=table.rows
    )


def read_lifetimes(
    path: str | Path,
    time: str | None = None,
    event: str | None = None,
    censored: str | None = None,
    *,
    complete: bool = False,
    count: str | None = None,
    entry: str | None = None,
    upper: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    _side_by_side: bool = False,
) -> FileLifetimes:
    """Read a CSV, TSV or xlsx file, or a list of numbers, as a sample for ``fit`` or ``compare``.

    The arguments are the options of ``hazardbook fit``. The result's ``notes`` say how the file was read.
    """
    source = "standard input" if str(path) == "-" else Path(path).name
    if (event is not None) + (censored is not None) + complete > 1:
        raise ValueError("give only one of event, censored and complete")
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', not {decimal!r}")
    flags = (event, True) if event is not None else (censored, False) if censored is not None else None
    everything = time == "all"
    try:
        table = find_table(read_grid(path, encoding, sheet, decimal), None if everything else time)
        if everything or time is None:
            table, time = _as_one_list(table, everything), None
        elif _side_by_side:
            table = _trim_short_column(table, table.find(time))
        sample = _interpret(
            table, {"time": time, "count": count, "entry": entry, "upper": upper}, flags, complete, decimal
        )
    except ValueError as error:
        raise ValueError(f"{source}: {error}") from None
    other_is_used = _side_by_side and len(table.columns) == 2
    notes = tuple(note for note in table.grid.notes if not (other_is_used and note.startswith("Did not use")))
    return FileLifetimes(sample.lower, sample.upper, sample.count, sample.entry, source, notes)
