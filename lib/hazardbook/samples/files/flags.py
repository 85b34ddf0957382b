"""Deciding which units failed, from a column whose sense may or may not be clear."""

import re
from collections.abc import Sequence

import numpy as np

from hazardbook._checks import list_some, refuse
from hazardbook._types import Array
from hazardbook.samples.files.spelling import MISSING
from hazardbook.samples.files.table import Column, Table

_YES, _NO = {"1", "true", "t", "yes", "y"}, {"0", "false", "f", "no", "n"}
_FAILED = {"failure", "failed", "fail", "dead", "death", "died", "event", "uncensored"}
_SURVIVED = {"censored", "suspension", "suspended", "alive", "survived", "running", "right censored", "right-censored"}
_EVENT_NAMES = _FAILED | {"events", "observed", "event observed", "is event", "is failure", "has failed", "is failed"}
_CENSORED_NAMES = _SURVIVED | {"is censored"}
# Published data sets use each of these in both senses.
_UNCLEAR_WORDS = {"status", "state", "outcome", "indicator", "flag", "delta", "cens", "censor", "censoring"}


def _word(cell: str) -> str:
    return re.sub(r"^(\d+)[.,]0+$", r"\1", cell.casefold())


def _words(column: Column) -> set[str]:
    return {_word(cell) for cell in set(column.cells)} - MISSING


def _self_evident(words: set[str]) -> set[str] | None:
    """The words that mean failure, if the values say so themselves. F alone could be "false"."""
    letters = {"f", "s", "c"} if words & {"s", "c"} and "f" in words and len(words) == 2 else set()
    return words & (_FAILED | {"f"}) if words and words <= _FAILED | _SURVIVED | letters else None


def _ask(column: Column, reason: str) -> ValueError:
    words, option = _words(column), column.option
    if words <= _YES | _NO:
        advice = f"--event {option} if 1 or yes means a failure, or --censored {option} if it means a censored unit"
    else:
        advice = f"--event {option}=VALUE with the value that means a failure"
    held = list_some([repr(word[:20]) for word in sorted(words)], 5)
    return ValueError(f"{column} holds {held}, {reason}; give {advice}, or --complete if every unit failed")


def _failure_words(column: Column, marks_failure: bool | None, value: str | None = None) -> set[str]:
    words = _words(column)
    if value is not None:
        if _word(value) not in words:
            raise ValueError(f"{column} never holds {value!r}; it holds {list_some(sorted(words), 5)}")
        return {_word(value)} if marks_failure else words - {_word(value)}
    if (evident := _self_evident(words)) is not None:
        return evident
    if marks_failure is None or not words <= _YES | _NO or (words == {"f"} and marks_failure):
        raise _ask(column, "and it is not clear which of these means a failure")
    return words & (_YES if marks_failure else _NO)


def _read(table: Table, column: Column, marks_failure: bool | None, value: str | None = None) -> Array:
    absent = {cell for cell in set(column.cells) if cell.casefold() in MISSING}
    refuse(np.array([cell in absent for cell in column.cells]), f"{column} is missing", table.rows)
    failures = _failure_words(column, marks_failure, value)
    senses = (("a failure", failures), ("censored", _words(column) - failures))
    meaning = " and ".join(f"{list_some(sorted(map(repr, words)), 4)} as {sense}" for sense, words in senses if words)
    table.grid.notes.append(f"In {column}, read {meaning}.")
    failed = {cell for cell in set(column.cells) if _word(cell) in failures}
    return np.array([cell in failed for cell in column.cells])


def named_flags(table: Table, option: str, marks_failure: bool) -> tuple[Column, Array]:
    """From --event or --censored, given as COL or COL=VALUE."""
    name, equals, value = option.rpartition("=")
    whole_name = not equals or any(column.name == option for column in table.columns)
    column = table.find(option if whole_name else name)
    return column, _read(table, column, marks_failure, None if whole_name else value.strip())


def _sense(column: Column) -> bool | None:
    """Whether the header says that yes means a failure. A legend in it might say the opposite."""
    if re.search(r"\d|=", column.name):
        return None
    return True if column.key in _EVENT_NAMES else False if column.key in _CENSORED_NAMES else None


def is_flag_by_name(column: Column) -> bool:
    return column.key in _EVENT_NAMES | _CENSORED_NAMES or bool(_UNCLEAR_WORDS & set(column.key.split()))


def looks_like_flags(column: Column) -> bool:
    if len(set(column.cells)) > 12:
        return False
    words = _words(column)
    two_valued = len(words) > 1 and (words <= _YES | _NO or words <= {"0", "1", "2"} or words <= {"-1", "0", "1"})
    return two_valued or bool(words & (_FAILED | _SURVIVED)) or _self_evident(words) is not None


def detected_flags(table: Table, candidates: Sequence[Column]) -> tuple[list[Column], Array | None]:
    """The flag columns among the candidates, and which units failed; None if there is no such column."""
    clear = [column for column in candidates if _sense(column) is not None or _self_evident(_words(column)) is not None]
    if not clear:
        for column in candidates:
            mentions = len(set(column.cells)) <= 4 and re.search("fail|cens|event|susp|dea[dt]", column.key)
            if is_flag_by_name(column) or looks_like_flags(column) or mentions:
                raise _ask(column, "which may say which units failed, but not in which sense")
        return [], None
    first, *others = (_read(table, column, _sense(column)) for column in clear)
    for column, other in zip(clear[1:], others, strict=True):
        refuse(first != other, f"{clear[0]} and {column} disagree (choose with --event or --censored)", table.rows)
    return clear, first
