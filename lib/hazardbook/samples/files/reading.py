"""From a file to a checked sample."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from hazardbook._checks import list_some, refuse
from hazardbook._types import Array
from hazardbook.samples.arrays import as_sample
from hazardbook.samples.files.account import first_rows
from hazardbook.samples.files.dates import ORDERS
from hazardbook.samples.files.flags import looks_like_flags, word
from hazardbook.samples.files.grid import read_grid
from hazardbook.samples.files.headers import find_table
from hazardbook.samples.files.interpreting import Choices, interpret
from hazardbook.samples.files.spelling import MISSING, is_number
from hazardbook.samples.files.table import Column, Table
from hazardbook.samples.files.units import arrhenius_kind
from hazardbook.samples.lifetimes import Lifetimes


class ReadingWarning(UserWarning):
    """A file was read, but its contents allow another reading."""


@dataclass(frozen=True, eq=False, repr=False)
class FileLifetimes(Lifetimes):
    source: str
    notes: tuple[str, ...]  # how the file was read, and whatever in it was not
    unit: str = ""
    first_rows: tuple[str, ...] = ()  # each in words
    warnings: tuple[str, ...] = ()
    columns: Mapping[str, Array] = field(default_factory=dict)  # the others that were asked for, row for row
    rows: Array | None = None  # each one's number in the file
    options: tuple[str, ...] = ()  # those that, with the ones given, would state this reading in full
    as_of: str | None = None


def _as_one_list(table: Table, asked: bool) -> Table:
    """Numbers pasted in one line, or wrapped over several, are all times."""
    rows, columns = table.grid.rows[-len(table.rows) :], table.columns
    if not asked:
        if len(columns) == 1 or any(column.name for column in columns):
            return table
        wrapped = len(set(map(len, rows))) > 1 and len(columns) > 2 and not any(map(looks_like_flags, columns))
        if not (len(rows) == 1 or wrapped and all(is_number(cell) for row in rows[:200] for cell in row)):
            return table
    table.grid.notes.append("Read every number as a time.")
    numbers = [number for number, row in zip(table.rows, rows, strict=True) for _ in row]
    return replace(table, columns=[Column("", 1, [cell for row in rows for cell in row])], rows=numbers)


def _listed(given: Sequence[str]) -> Sequence[str]:
    return [given] if isinstance(given, str) else given


def _own_rows(table: Table, column: Column) -> Table:
    """One of two samples side by side, which may differ in length."""
    return table.only(range(max((i + 1 for i, cell in enumerate(column.cells) if cell), default=1)))


def _where(table: Table, condition: str) -> tuple[Table, int]:
    """The rows that meet COL=VALUE or COL!=VALUE, where commas part several values; and that column's position."""
    name, negation, value = condition.partition("!=")
    column, values = table.with_value(f"{name}={value}" if negation else condition)
    if values is None:
        raise ValueError(f"--where takes COL=VALUE or COL!=VALUE, not {condition!r}")
    column.refuse_two_spellings(word)
    held = set(map(word, column.distinct))
    wanted = {word(values.strip())} & held or {word(one.strip()) for one in values.split(",")}
    if strangers := wanted - held:
        raise ValueError(f"{column} never holds {min(strangers)!r}; it holds {list_some(sorted(held))}")
    if not len(kept := np.flatnonzero(column.each(lambda cell: word(cell) in wanted) != bool(negation))):
        raise ValueError(f"no row has {condition}")
    table.grid.notes.append(f"Kept the {len(kept):,} of {len(table.rows):,} rows with {condition}.")
    return table.only(kept.tolist()), column.position


def _terms(table: Table, covariates: Sequence[str]) -> dict[Column, str]:
    """Each column with its kind of term, if one is given. A header may itself hold a colon."""
    names = {column.name for column in table.columns}
    pairs = [text.rsplit(":", 1) if ":" in text and text not in names else [text, ""] for text in _listed(covariates)]
    if len(terms := {table.find(name): kind for name, kind in pairs}) < len(pairs):
        raise ValueError("a column is given twice as a covariate")
    return terms


def _values(table: Table, column: Column, kind: str) -> Array:
    if kind != "categorical" and (kind or column.is_numeric):
        bounds = column.each(lambda cell: cell[:1] in "<>≤≥" and bool(cell) or cell.endswith("+"))
        refuse(bounds, f"{column} is only a bound", table.rows)
        return table.numbers(column)
    refuse(column.each(lambda cell: cell.lower() in MISSING - {"none"}), f"{column} is missing", table.rows)
    return _texts(column)


def _texts(column: Column) -> Array:
    column.refuse_two_spellings()
    return np.array(column.cells, dtype=object)


def _covariates(table: Table, terms: Mapping[Column, str], places: Array, doubts: list[str]) -> dict[str, Any]:
    values, kinds = {}, dict[str, str]()
    for column, kind in terms.items():
        name = column.name or str(column.position)
        values[name] = _values(table, column, kind)[places]
        if kind.startswith("arrhenius"):
            kind = arrhenius_kind(table, column, kind, values[name].min(), doubts)
        kinds |= {name: kind} if kind else {}
    return {"covariates": values, "terms": kinds} if terms else {}


def _conflicts(given: Mapping[str, Any]) -> Iterator[str]:
    named = {name for name, value in given.items() if value not in (None, False) and (name, value) != ("upper", "none")}
    if len(named & {"event", "censored", "complete"}) > 1:
        yield "give only one of event, censored and complete"
    if given["decimal"] not in (None, ".", ","):
        yield f"decimal must be '.' or ',', not {given['decimal']!r}"
    if given["dates"] not in (None, *ORDERS):
        yield f"dates must be one of {', '.join(ORDERS)}, not {given['dates']!r}"
    if "codes" in named and not named & {"event", "censored"}:
        yield "--codes goes with --event COL"
    if ("from" in named) != bool(named & {"to", "as_of"}):
        yield "--from goes with --to, --as-of or both"
    if "from" in named and named & {"time", "upper", "survivor-time"}:
        yield "give either --from and --to, or --time and --upper. For survivors' dates, --as-of takes a column"
    if named & {"failures", "suspensions"} and named & {"event", "censored", "count"}:
        yield "--failures and --suspensions need no other counts or flags"


def _narrowed(
    table: Table, time: str | None, side_by_side: bool, where: Sequence[str]
) -> tuple[Table, dict[Column, str]]:
    """The rows to read, and the columns that have chosen them or that hold another sample."""
    uses = {}
    for condition in _listed(where):
        table, position = _where(table, condition)
        uses[position] = "used to choose the rows"
    if side_by_side and time:
        own = table.find(time).position
        table = _own_rows(table, table.find(time))
        uses |= {
            one.position: "the other sample" for one in table.columns if len(table.columns) == 2 and one.position != own
        }
    return table, {column: uses[column.position] for column in table.columns if column.position in uses}


def _sample(
    table: Table, source: str, choices: Choices, terms: Mapping[Column, str], labels: Sequence[str]
) -> FileLifetimes:
    units, options = interpret(table, choices, doubts := list[str]())
    rows = np.asarray(table.rows)[units.places]
    more = _covariates(table, terms, units.places, doubts)
    sample: Any = as_sample(
        units.lower, upper=units.upper, entry=units.entry, counts=units.counts, cutoff=units.cutoff, rows=rows, **more
    )
    counted = slice(None) if units.counts is None else units.counts > 0
    notes = [
        *table.grid.notes,
        *[f"To state this reading in full, add: {' '.join(options)}"] * (len(table.columns) > 1 and bool(options)),
    ]
    return FileLifetimes(
        sample.lower,
        sample.upper,
        sample.count,
        sample.entry,
        source,
        tuple(notes),
        units.unit,
        tuple(first_rows(rows, units.lower, units.upper, units.counts, units.entry)),
        tuple(doubts),
        {name: _texts(table.find(name))[units.places[counted]] for name in labels},
        rows[counted],
        tuple(options),
        choices.as_of,
        **{name: getattr(sample, name) for name in ("cutoff", "covariates", "design")},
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
    codes: str | None = None,
    failures: str | None = None,
    suspensions: str | None = None,
    start: str | None = None,
    end: str | None = None,
    as_of: object = None,
    dates: str | None = None,
    unit: str | None = None,
    side_by_side: bool = False,
    cutoff: str | None = None,
    covariates: Sequence[str] = (),
    labels: Sequence[str] = (),
    survivor_time: str | None = None,
    where: Sequence[str] = (),
    ignore: Sequence[str] = (),
) -> FileLifetimes:
    """Read a CSV, TSV or xlsx file, or a list of numbers, as a sample for ``fit`` or ``compare``.

    The arguments are the options of ``hazardbook fit``, with ``start`` and ``end`` for ``--from`` and ``--to``. The
    result's ``notes``, ``first_rows`` and ``unit`` say how the file was read. If the contents allow another
    reading, there is a ``ReadingWarning``. With ``side_by_side``, the column ``time`` is one of several
    samples, and may end before the others. ``covariates`` are columns, each as "COL" or "COL:KIND" with a kind of
    term that ``fit`` takes. Columns named in ``labels`` come back as text in the result's ``columns``.
    """
    source = "standard input" if str(path) == "-" else Path(path).name
    columns = {"time": time, "count": count, "entry": entry, "upper": upper, "from": start, "to": end, "cutoff": cutoff}
    columns |= {"failures": failures, "suspensions": suspensions, "survivor-time": survivor_time}
    others = {"event": event, "censored": censored, "complete": complete, "codes": codes}
    for conflict in _conflicts({**columns, **others, "decimal": decimal, "dates": dates, "as_of": as_of}):
        raise ValueError(conflict)
    flags = (event, True) if event is not None else (censored, False) if censored is not None else None
    columns["time"] = None if time == "all" else time
    try:
        table = find_table(read_grid(path, encoding, sheet, decimal), columns["time"] or start, decimal)
        table = table if columns["time"] or start else _as_one_list(table, time == "all")
        table, reserved = _narrowed(table, columns["time"], side_by_side, where)
        terms = _terms(table, covariates)
        reserved |= dict.fromkeys(map(table.find, _listed(ignore)), "ignored, as asked")
        reserved |= dict.fromkeys(terms, "a covariate") | dict.fromkeys(map(table.find, _listed(labels)), "a label")
        until = None if as_of is None else str(as_of)
        choices = Choices(columns, flags, complete, codes, until, dates, unit, reserved)
        sample = _sample(table, source, choices, terms, _listed(labels))
    except ValueError as error:
        raise ValueError(f"{source}: {error}") from None
    for doubt in sample.warnings:
        warnings.warn(f"{source}: {doubt}", ReadingWarning, stacklevel=2)
    return sample
