"""A reading in words: each column's role, the first rows, and the options that would state it in full."""

from collections.abc import Iterator, Mapping

import numpy as np

from hazardbook._checks import list_some
from hazardbook._types import Array
from hazardbook.samples.files import contents, flags
from hazardbook.samples.files.flags import Kind, Meanings
from hazardbook.samples.files.roles import Layout
from hazardbook.samples.files.table import Column

_FIRST_ROWS = 3
_WORDS = {
    "time": "the time",
    "from": "the start",
    "to": "the end",
    "as-of": "the end of observation",
    "upper": "the upper end",
    "entry": "the age at entry",
    "survivor-time": "a survivor's time",
    "failures": "the count of failures",
    "suspensions": "the count of survivors",
}


def roles_in_words(layout: Layout, flagged: list[Column], reserved: Mapping[Column, str]) -> Iterator[str]:
    said = {
        column: f"{_WORDS.get(role, f'the {role}')}, {layout.reasons[role]}" for role, column in layout.roles.items()
    }
    said |= dict.fromkeys(flagged, "what happened to each unit") | {
        c: use for c, use in reserved.items() if c not in flagged
    }
    if len(layout.table.columns) > 1:
        yield " ".join(
            f"Column {str(column)[7:]} is {said[column]}." for column in layout.table.columns if column in said
        )
    if unused := [column for column in layout.table.columns if column not in said]:
        named = [f"{column}, an identifier" if contents.is_identifier(column) else column for column in unused]
        yield f"Did not use {list_some(named, 40)}."


def _flag_option(column: Column, meanings: Meanings) -> str:
    held = {cell: meanings[flags.word(cell)] for cell in column.distinct if flags.word(cell) in meanings}
    if flags.self_evident(column) and all(map(flags.is_known, held)):
        return f"--event {column.option}"
    if Kind.CENSORED in held.values() and flags.by_header(column):
        return f"--censored {column.option}"
    failures = [cell for cell, kind in held.items() if kind == Kind.FAILED]
    survivors = [cell for cell in held if cell not in failures]
    return (
        flags.with_labels("--event", column, failures)
        if failures
        else flags.with_labels("--censored", column, survivors)
    )


def options_in_full(layout: Layout, found: Mapping[Column, Meanings], unused: list[Column]) -> list[str]:
    """Those that the reader supplied for itself. A column that speaks only of left or interval censoring has none."""
    roles = [role for role in layout.roles if layout.given.get(role) is None and role != "last inspection"]
    options = [f"--{role} {layout.roles[role].option}" for role in roles]
    deciding = [column for column in found if column.key not in ("left censored", "interval censored")]
    if deciding and not layout.flagged and "suspensions" not in layout.roles:
        options.append(_flag_option(deciding[0], found[deciding[0]]))
    return options + [f"--ignore {column.option}" for column in unused]


def _fate(low: float, high: float) -> str:
    if high == np.inf:
        return f"still working at {low:.10g}"
    if low == high:
        return f"failed at {low:.10g}"
    return f"failed between {low:.10g} and {high:.10g}" if low else f"failed by {high:.10g}"


def first_rows(rows: Array, lower: Array, upper: Array, counts: Array | None, entry: Array | None) -> Iterator[str]:
    for index in range(min(_FIRST_ROWS, len(lower))):
        count = "" if counts is None else f"{counts[index]:,.10g} "
        entered = f", entered at {entry[index]:.10g}" if entry is not None and entry[index] else ""
        yield f"row {rows[index]}: {count}{_fate(lower[index], upper[index])}{entered}"
