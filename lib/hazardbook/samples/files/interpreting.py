"""From a table to units: each row becomes exact, right-, left- or interval-censored, by all of its evidence."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import reduce
from typing import NamedTuple

import numpy as np

from hazardbook._checks import list_some, refuse
from hazardbook._types import Array
from hazardbook.samples.files import account, doubts, flags, units
from hazardbook.samples.files.ages import Ages, conversion, marks, read_ages
from hazardbook.samples.files.flags import Kind, Meanings
from hazardbook.samples.files.roles import Layout, Roles, assign
from hazardbook.samples.files.spelling import is_number, read_numbers, unmarked
from hazardbook.samples.files.table import Column, Table

_TIMED_BY = ("last inspection", "time", "upper", "survivor-time", "to")


@dataclass(frozen=True)
class Choices:
    """What the user has settled."""

    columns: dict[str, str | None]  # by role
    flags: tuple[str, bool] | None = None  # the option's text, and whether it marks failures
    complete: bool = False
    codes: str | None = None
    as_of: str | None = None
    dates: str | None = None
    unit: str | None = None
    reserved: Mapping[Column, str] = field(default_factory=dict)  # columns that have another use, and that use


class Units(NamedTuple):
    lower: Array
    upper: Array
    counts: Array | None
    entry: Array | None
    cutoff: Array | None
    places: Array  # the index of each one's row in the table
    unit: str


def _marks_beside(table: Table, column: Column, ages: Ages) -> Array | None:
    """A column that repeats the times as they were reported, such as "<0.005" beside 0.005."""
    if not column.is_numeric and not any(is_number(cell) and unmarked(cell)[1] for cell in column.cells[:200]):
        return None
    if not any(cell[:1] in "<>≤≥" or cell.endswith("+") for cell in column.distinct if cell):
        return None
    own = marks(column)
    values = read_numbers({unmarked(cell)[0] for cell in column.distinct}, str(column), table.decimal, ",")
    reported = column.each(lambda cell: values.get(unmarked(cell)[0], np.nan))
    return own if (reported == ages.lower)[own != Kind.ANY].all() else None


def _resolve(table: Table, ages: Ages, evidence: dict[Column, Array], timed_by: str) -> Array:
    allowed, sources = ages.allowed, [timed_by]
    for column, own in evidence.items():
        if not (allowed & own).all():
            marked = (ages.allowed == Kind.RIGHT) & (ages.upper < np.inf) & (own & Kind.RIGHT == 0)
            refuse(marked, f"a unit that {timed_by} shows to be censored is also said to be a failure", table.rows)
            how = "; mend the rows, or choose with --event, --censored or --complete"
            how += ". If the first of two times is the age at which observation began, give it as --entry" * (
                " and " in timed_by
            )
            refuse(allowed & own == 0, f"{column} and {' and '.join(sources)} disagree", table.rows, how)
        allowed, sources = allowed & own, [*sources, str(column)]
    said, usual = reduce(np.bitwise_and, evidence.values(), np.full(len(allowed), Kind.ANY)), ages.usual_kinds()
    vague = (ages.upper == np.inf) & (said == Kind.FAILED)
    refuse(vague, "a failure has no upper end", table.rows, "; if its time is exact, repeat that as the upper end")
    # Where several kinds are still possible, the times decide, and then the commonest sense of "censored".
    kinds = np.select([allowed & usual > 0, allowed & Kind.RIGHT > 0], [allowed & usual, Kind.RIGHT], allowed)
    kinds = np.where(kinds & Kind.LEFT, Kind.LEFT, kinds)
    plain = (said == Kind.CENSORED) & (ages.lower == ages.upper)
    if (plain & (kinds == Kind.LEFT)).any():
        refuse(
            plain & (kinds == Kind.RIGHT), "some censored times are marked <, but not", table.rows, "; mark each < or >"
        )
    return kinds


def _ends(ages: Ages, kinds: Array) -> tuple[Array, Array]:
    latest = np.where(ages.upper == np.inf, ages.lower, ages.upper)
    lower = np.select([kinds == Kind.LEFT, kinds == Kind.INTERVAL], [0.0, ages.lower], latest)
    return lower, np.where(kinds == Kind.RIGHT, np.inf, latest)


def _with_counts(table: Table, roles: Roles, ages: Ages, kinds: Array, warnings: list[str]) -> tuple[Array, ...]:
    """A row with counts of failures and of suspensions is two rows."""
    none = np.zeros(len(kinds))
    failures, survivors = (
        table.numbers(roles[r], blank=0) if r in roles else none for r in ("failures", "suspensions")
    )
    refuse((kinds == Kind.RIGHT) & (failures > 0), "failures are counted at a censored time", table.rows)
    if ((kinds & (Kind.LEFT | Kind.INTERVAL) > 0) & (survivors > 0)).any():
        warnings.append(
            f"The units in {roles['suspensions']} were taken to survive to the end of their intervals. If they left "
            "earlier, give them rows of their own, with no upper end."
        )
    halves = zip(_ends(ages, kinds), _ends(ages, np.full(len(kinds), Kind.RIGHT)), strict=True)
    pairs = (*halves, (failures, survivors), (np.arange(len(kinds)),) * 2)
    parts = [np.column_stack(pair).ravel() for pair in pairs]
    return tuple(part[parts[2] != 0] for part in parts)


def _speaking(columns: list[Column], settled: bool) -> dict[Column, Meanings]:
    """The columns that explain themselves. Once an option says who failed, only those that say when still count."""
    found = {column: own for column in columns if (own := flags.self_evident(column) or flags.by_header(column))}
    return {column: own for column, own in found.items() if not settled or flags.says_when(column)}


def _evidence(layout: Layout, ages: Ages, meanings: Mapping[Column, Meanings]) -> dict[Column, Array]:
    """A blank says nothing beside a unit that is still running, and a blank mode nothing if something else speaks."""
    modes = [column for column in meanings if flags.is_mode_by_name(column) and not layout.flagged]
    spoken = len(modes) < len(meanings) or bool(layout.roles.keys() & {"upper", "last inspection", "failures"})
    running = ages.allowed == Kind.RIGHT
    return {
        column: flags.kinds_by(layout.table, column, own, running | (spoken and column in modes))
        for column, own in meanings.items()
    }


def _told(layout: Layout, meanings: Mapping[Column, Meanings], kinds: Array) -> str:
    if layout.flagged:
        return "option"
    if meanings or "suspensions" in layout.roles:
        return "flags"
    return "ends" if layout.roles.keys() & {"upper", "last inspection"} else "marks" * bool((kinds != Kind.EXACT).any())


def _as_of(table: Table, ages: Ages, kinds: Array, as_of: str | None) -> tuple[Ages, Array]:
    """Whatever happened after that date was not yet known."""
    if as_of:
        table.grid.notes.append(f"Ages are counted as of {as_of}.")
    if ages.limit is None or not (late := ~np.isnan(ages.limit)).any():
        return ages, kinds
    rows = list_some(np.asarray(table.rows)[late].tolist())
    table.grid.notes.append(f"Units that ended after {as_of} are read as still running then: row {rows}.")
    times = np.where(late, ages.limit, ages.lower)
    return ages._replace(lower=times, upper=times), np.where(late, Kind.RIGHT, kinds)


def _about_labels(reading: doubts.Reading, choices: Choices, meanings: Mapping[Column, Meanings]) -> list[str]:
    """Labels are doubted unless an option lists the failures, or some column says in plain words who failed."""
    option, marks_failure = choices.flags or ("", False)
    if choices.codes or (marks_failure and "=" in option):
        return []
    if any(all(map(flags.is_known, column.distinct)) for column in meanings):
        return []
    first = next(iter(meanings.values())) if option else {}
    stated = {word for word, kind in first.items() if kind == Kind.RIGHT and not flags.is_known(word)}
    return [doubts.about_labels(column, reading, stated) for column in meanings]


def _question(
    reading: doubts.Reading, choices: Choices, meanings: Mapping[Column, Meanings], unused: list[Column]
) -> list[str]:
    """Raise if the reading is too doubtful to go on with, and otherwise return the warnings."""
    if not choices.complete:
        doubts.ask(unused, reading)
    found = [doubts.about_unused(column, reading, choices.complete) for column in unused]
    found += _about_labels(reading, choices, meanings)
    return [*filter(None, found), *([] if choices.complete else doubts.about_ends(reading))]


def _in_units(layout: Layout, ages: Ages, kinds: Array, wanted: str | None, warnings: list[str]) -> Units:
    table, roles = layout.table, layout.roles
    count: Array | None = table.numbers(roles["count"]) if "count" in roles else None
    (lower, upper), places = _ends(ages, kinds), np.arange(len(kinds))
    if roles.keys() & {"failures", "suspensions"}:
        lower, upper, count, places = _with_counts(table, roles, ages, kinds, warnings)
    if (unborn := (lower == 0) & (upper == np.inf)).any() and not unborn.all():
        rows = list_some(np.asarray(table.rows)[places[unborn]].tolist())
        table.grid.notes.append(f"Left out, since a survivor of age 0 tells nothing: row {rows}.")
        lower, upper, places, count = (
            lower[~unborn],
            upper[~unborn],
            places[~unborn],
            None if count is None else count[~unborn],
        )
    is_fixed = "from" in roles and roles["from"].is_date or any(column.is_clock for column in roles.values())
    scale = conversion(ages.unit, wanted, is_fixed, warnings)

    def beside(role: str, open_end: float | None) -> Array | None:
        if role not in roles:
            return None
        return table.numbers(roles[role], open_end)[places] * units.into(table, roles[role], ages.unit) * scale

    if scale != 1 or is_fixed:
        table.grid.notes.append(f"Times are in {wanted or ages.unit}{_clock_remark(roles)}.")
    return Units(
        lower * scale,
        upper * scale,
        count,
        beside("entry", None),
        beside("cutoff", np.inf),
        places,
        wanted or ages.unit,
    )


def _clock_remark(roles: Roles) -> str:
    time = roles.get("time")
    if not (time and time.is_clock) or any(cell.count(":") > 1 for cell in time.distinct):
        return ""
    return f", with two-part durations read as {'m:ss' if time.is_in_minutes else 'h:mm'}"


def interpret(table: Table, choices: Choices, warnings: list[str]) -> tuple[Units, list[str]]:
    """With the further options that would state this reading in full."""
    given = dict(choices.columns)
    if any(choices.as_of and choices.as_of.casefold() == column.name.casefold() for column in table.columns):
        given["as-of"] = choices.as_of
    named = dict([flags.named_flags(table, *choices.flags, choices.codes)] if choices.flags else [])
    layout = Layout(table, given, bool(named), [*named, *choices.reserved])
    assign(layout, list(named))
    doubts.refuse_counts(layout.free, layout)
    ages = read_ages(table, layout.roles, choices.as_of, choices.dates)
    if choices.complete:
        refuse(ages.allowed == Kind.RIGHT, "a censored unit is also said to be a failure, by --complete,", table.rows)

    meanings = named | ({} if choices.complete else _speaking(layout.free, bool(named)))
    evidence = _evidence(layout, ages, meanings)
    evidence |= {column: own for column in layout.free if (own := _marks_beside(table, column, ages)) is not None}
    timed_by = " and ".join(str(layout.roles[role]) for role in _TIMED_BY if role in layout.roles)
    ages, kinds = _as_of(table, ages, _resolve(table, ages, evidence, timed_by or "--as-of"), choices.as_of)

    unused = [column for column in layout.free if column not in evidence]
    warnings += _question(
        doubts.Reading(layout, ages, kinds, _told(layout, meanings, kinds)), choices, meanings, unused
    )
    if "time" in layout.roles and any(cell.endswith("+") for cell in layout.roles["time"].distinct):
        table.grid.notes.append("Read times with a trailing + as censored.")
    table.grid.notes[:0] = account.roles_in_words(layout, list(evidence), choices.reserved)
    return _in_units(layout, ages, kinds, choices.unit, warnings), account.options_in_full(layout, meanings, unused)
