"""What a column could be, by its cells."""

import contextlib
from itertools import pairwise

import numpy as np

from hazardbook._types import Array
from hazardbook.samples.files import names
from hazardbook.samples.files.flags import looks_like_flags
from hazardbook.samples.files.spelling import MISSING
from hazardbook.samples.files.table import Column, Table

_MOST_LABELS = 12


def blanks(column: Column) -> Array:
    return column.each(lambda cell: cell.lower() in MISSING)


def has_blanks(column: Column) -> bool:
    return any(len(cell) < 8 and cell.lower() in MISSING for cell in column.distinct)


def is_quantity(column: Column) -> bool:
    return (column.is_numeric or column.is_clock) and not column.is_date


def is_identifier(column: Column) -> bool:
    """Text that never repeats, or whole numbers that are named as labels or that run like serial numbers."""
    head = column.cells[:200]
    if not is_quantity(column):
        return len(set(head)) == len(head) and not column.is_date and not is_unread_duration(column)
    if names.is_about_time(column) or not all(map(str.isdecimal, head)):
        return False
    values = list(map(int, head))
    in_sequence = len(values) > 2 and {b - a for a, b in pairwise(sorted(values))} == {1}
    clustered = len(set(values)) == len(values) > 4 and min(values) >= max(1000, 0.9 * max(values))
    return names.is_label(column) or in_sequence or clustered


def is_unread_duration(column: Column) -> bool:
    is_named = names.is_about_time(column) or column.has_units
    return is_named and not is_quantity(column) and any(map(str.isdigit, "".join(column.cells[:50])))


def could_be_times(column: Column) -> bool:
    varies = len(column.distinct) > 1 and not any(cell.startswith("-") and len(cell) > 1 for cell in column.cells[:200])
    return varies and is_quantity(column) and not (is_identifier(column) or looks_like_flags(column))


def labels_among(column: Column, chosen: Array) -> list[str]:
    """The few labels that some rows have, if they repeat as categories do."""
    if len(column.distinct) > _MOST_LABELS or len(column.distinct) == len(column.cells) or column.is_date:
        return []
    present = set(column.each(column.distinct.__getitem__)[chosen].tolist())
    return [cell for cell, code in column.distinct.items() if code in present]


def values_of(table: Table, column: Column) -> Array | None:
    """Its numbers, with NaN for blanks; or None if some cannot be read."""
    with contextlib.suppress(ValueError):
        if is_quantity(column):
            return np.where(blanks(column), np.nan, table.numbers(column, blank=0.0))
    return None


def fills_gaps(table: Table, column: Column, other: Column) -> bool:
    """Whether a column has a value wherever the other has none, and is blank, or no later, in the other rows."""
    if column is other or not has_blanks(other) or looks_like_flags(column) or is_identifier(column):
        return False
    own, theirs = values_of(table, column), values_of(table, other)
    if own is None or theirs is None or np.isnan(own[np.isnan(theirs)]).any() or (own > theirs).any():
        return False
    return bool(np.isnan(own).any()) or names.is_about_survivors(column)
