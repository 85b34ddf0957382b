"""What a column of flags, words or failure modes says of each unit."""

import re
import shlex
from collections import Counter
from collections.abc import Mapping, Sequence
from enum import IntFlag

import numpy as np

from hazardbook._checks import list_some, refuse
from hazardbook._types import Array
from hazardbook.samples.files.spelling import FORMULA, MERGED, MISSING, unreadable
from hazardbook.samples.files.table import Column, Table


class Kind(IntFlag):
    """A piece of evidence allows a set of kinds, and a row is of the one that all of its evidence allows."""

    EXACT = 1
    RIGHT = 2
    LEFT = 4
    INTERVAL = 8
    FAILED = EXACT | LEFT | INTERVAL
    CENSORED = RIGHT | LEFT | INTERVAL
    ANY = FAILED | RIGHT


CODES = {"exact": Kind.EXACT, "right": Kind.RIGHT, "left": Kind.LEFT, "interval": Kind.INTERVAL, "failed": Kind.FAILED}
_YES, _NO = {"1", "true", "t", "yes", "y"}, {"0", "false", "f", "no", "n"}
_FAILED = {"failure", "failed", "fail", "dead", "death", "died", "event", "uncensored"}
_SURVIVED = {"suspension", "suspended", "alive", "survived", "running"}
_ALSO_SURVIVED = {"still running", "in service", "runout", "run out", "not failed", "no failure", "unfailed", "working"}
_SIDES = {f"{side}{end}": CODES[side] for side in ("left", "right", "interval") for end in ("", " censored")}
_MEANINGS = dict.fromkeys(_FAILED, Kind.FAILED) | dict.fromkeys(_SURVIVED | _ALSO_SURVIVED, Kind.RIGHT) | _SIDES
_MEANINGS |= {"censored": Kind.CENSORED, "exact": Kind.EXACT}
_LETTERS = {"f": Kind.FAILED, "s": Kind.RIGHT, "c": Kind.CENSORED}
_MORE_LETTERS = {"l": Kind.LEFT, "r": Kind.RIGHT, "i": Kind.INTERVAL}
_SIGNS = {"<": Kind.LEFT, "≤": Kind.LEFT, "<=": Kind.LEFT, **dict.fromkeys((">", "≥", ">=", "+"), Kind.RIGHT)}
_EVENT_NAMES = _FAILED | {"events", "observed", "event observed", "is event", "is failure", "has failed", "is failed"}
_CENSORED_NAMES = _SURVIVED | {"censored", "is censored", "right censored"}
# Published data sets use each of these in both senses.
_UNCLEAR_WORDS = {"status", "state", "outcome", "indicator", "flag", "delta", "cens", "censor", "censoring"}
_MODE_WORDS = {"mode", "cause", "reason", "mechanism", "fault", "defect"}
_WORDS_FOR = {Kind.FAILED: "a failure", Kind.EXACT: "an exact failure", Kind.RIGHT: "censored"}
_WORDS_FOR |= {Kind.CENSORED: "censored", Kind.LEFT: "left-censored", Kind.INTERVAL: "interval-censored"}
_KNOWN = {*_MEANINGS, *_YES, *_NO, *_LETTERS, *_MORE_LETTERS, *_SIGNS, *MISSING, "="}
Meanings = Mapping[str, Kind]


def word(cell: str) -> str:
    return re.sub(r"(?<=[a-z])[-_ ]+(?=[a-z])", " ", re.sub(r"^(-?\d+)(?:[.,]0+)?(?:e\+?0+)?$", r"\1", cell.casefold()))


def words_in(column: Column) -> set[str]:
    return set(map(word, column.distinct)) - MISSING


def is_known(cell: str) -> bool:
    """Whether a label says by itself what happened, or is a plain code."""
    return word(cell) in _KNOWN or word(cell).lstrip("-").isdecimal()


def says_when(column: Column) -> bool:
    return bool({Kind.LEFT, Kind.INTERVAL} & {(self_evident(column) or {}).get(one) for one in words_in(column)})


def with_labels(option: str, column: Column, labels: Sequence[str]) -> str:
    """An option that names some labels, ready to paste into a shell."""
    return f"{option} {shlex.quote(f'''{column.option}={','.join(labels)}''')}"


def is_flag_by_name(column: Column) -> bool:
    return column.key in _EVENT_NAMES | _CENSORED_NAMES or bool(_UNCLEAR_WORDS & set(column.key.split()))


def is_mode_by_name(column: Column) -> bool:
    return bool(_MODE_WORDS & column.words)


def self_evident(column: Column) -> Meanings | None:
    """What each value means, if the values say so themselves."""
    if len(column.distinct) > 200 or not (words := words_in(column)):
        return None
    if words - {"="} and words - {"="} <= _SIGNS.keys():
        return dict.fromkeys(map(word, column.distinct), Kind.EXACT) | _SIGNS
    named = is_flag_by_name(column)
    if words <= _MEANINGS.keys() and (named or not words <= {"left", "right"}):  # else they may be sides of a car
        return _MEANINGS
    letters = _LETTERS | (_MORE_LETTERS if named else {})
    if "f" in words and len(words) > 1 and words <= letters.keys() and not {"s", "c"} <= words:  # F alone may be false
        return letters
    survivors = {one for one in words if Kind.RIGHT in _MEANINGS.get(one, Kind.FAILED)} - {"right"}
    if is_mode_by_name(column) and survivors and not {"reason"} & column.words:  # a reason may be for a removal
        return dict.fromkeys(words, Kind.FAILED) | dict.fromkeys(survivors, Kind.RIGHT)
    return None


def by_header(column: Column) -> Meanings | None:
    """What yes and no mean, if the header says so. A legend in it might say the opposite."""
    if re.search(r"\d|=", column.name) or column.key not in {*_EVENT_NAMES, *_CENSORED_NAMES, *_SIDES} - {*CODES} | {
        "failed"
    }:
        return None
    if column.key in ("left censored", "interval censored"):
        side = _SIDES[column.key]
        return dict.fromkeys(_YES, side) | dict.fromkeys(_NO, Kind.ANY & ~side)
    return _yes_and_no(column, column.key in _EVENT_NAMES)


def _yes_and_no(column: Column, yes_failed: bool) -> Meanings:
    words = words_in(column)
    if not words <= _YES | _NO or (words == {"f"} and yes_failed):
        raise ask(column, "and it is not clear which of these means a failure")
    other = Kind.RIGHT if yes_failed or column.key in _CENSORED_NAMES - {"censored", "is censored"} else Kind.CENSORED
    return dict.fromkeys(_YES, Kind.FAILED if yes_failed else other) | dict.fromkeys(
        _NO, other if yes_failed else Kind.FAILED
    )


def looks_like_flags(column: Column) -> bool:
    if len(column.distinct) > 12:
        return False
    words = words_in(column)
    coded = len(words) > 1 and (words <= _YES | _NO or words <= {"0", "1", "2"} or words <= {"-1", "0", "1", "2"})
    return (
        coded
        or bool(words & (_FAILED | _SURVIVED | {"censored", "right censored"}))
        or self_evident(column) is not None
    )


def advice(column: Column) -> str:
    """The options that settle what a column means."""
    words, option = words_in(column), column.option
    if absent := sorted(set(map(word, column.distinct)) & MISSING):
        ways = (
            f"--censored {option}={absent[0]} if {repr(absent[0]) if absent[0] else 'an empty cell'} marks a survivor"
        )
        ways += f" (with any other survivors' labels after commas), --event {option}={absent[0]} if it marks a failure"
    elif words <= _YES | _NO:
        ways = f"--event {option} if 1 or yes means a failure, or --censored {option} if it means a censored unit"
    else:
        ways = f"--event {option}=VALUE with the value that means a failure (or several, with commas), "
        ways += f"or --censored {option}=VALUE"
        if len(words) > 2 and not is_mode_by_name(column):
            ways += (
                f"; if some are left- or interval-censored, --event {option} --codes VALUE=left,VALUE=right,VALUE=exact"
            )
    return f"give {ways}, or --complete if every unit failed"


def ask(column: Column, reason: str) -> ValueError:
    held = list_some([repr(one[:20]) for one in sorted(set(map(word, column.distinct)))], 5)
    return ValueError(f"{column} holds {held}, {reason}; {advice(column)}")


def _labels_in_words(column: Column, meanings: Meanings) -> str:
    counts, senses = Counter[str](), dict[str, list[str]]()
    for cell, count in Counter(column.cells).items():
        counts[word(cell)] += count
    for one in sorted(counts.keys() & meanings.keys()):
        senses.setdefault(_WORDS_FOR.get(meanings[one], "not so"), []).append(f"{one!r} ({counts[one]:,})")
    parts = (f"{list_some(own, 30)} as {sense}" for sense, own in sorted(senses.items()))
    return f"In {column}, read {' and '.join(parts)}."


def kinds_by(table: Table, column: Column, meanings: Meanings, may_be_blank: Array) -> Array:
    """The kinds that a column allows in each row."""
    if FORMULA in column.distinct or MERGED in column.distinct:
        lost = [(row, cell) for row, cell in zip(table.rows, column.cells, strict=True) if cell in (FORMULA, MERGED)]
        raise unreadable(str(column), "known", lost)
    kinds = column.each(lambda cell: int(meanings.get(word(cell), 0)))
    kinds = np.where((kinds == 0) & may_be_blank, Kind.ANY, kinds)
    if not kinds.all() and is_mode_by_name(column):
        raise ask(column, "and a unit without a failure mode may have survived")
    refuse(kinds == 0, f"{column} is missing", table.rows, f"; fill it in, or {advice(column)}")
    table.grid.notes.append(_labels_in_words(column, meanings))
    return kinds


def _by_codes(column: Column, codes: str) -> Meanings:
    pairs = dict(pair.strip().rpartition("=")[::2] for pair in codes.split(","))
    left_out = set(map(word, column.distinct)) - set(map(word, pairs))
    if (are_kinds := set(pairs.values()) <= CODES.keys()) and not left_out:
        return {word(code): CODES[kind] for code, kind in pairs.items()}
    lacking = f"; it lacks {min(left_out)!r}" if are_kinds else ""
    raise ValueError(f"--codes must give each value of {column} as VALUE=KIND, with one of {', '.join(CODES)}{lacking}")


def _by_labels(column: Column, labels: str, marks_failure: bool, evident: Meanings) -> Meanings:
    column.refuse_two_spellings(word)
    held = set(map(word, column.distinct))
    chosen = (
        {word(labels.strip())} if word(labels.strip()) in held else {word(one.strip()) for one in labels.split(",")}
    )
    if strangers := chosen - held:
        raise ValueError(f"{column} never holds {min(strangers)!r}; it holds {list_some(sorted(held), 5)}")
    named, other = (Kind.FAILED, Kind.RIGHT) if marks_failure else (Kind.RIGHT, Kind.FAILED)
    meanings = dict.fromkeys(words_in(column), other) | dict.fromkeys(chosen, named)
    # To name one kind of survivor does not make Running a failure.
    meanings |= dict.fromkeys(
        (held - chosen) & (_SURVIVED | _ALSO_SURVIVED | {"censored", "right censored"}), Kind.RIGHT
    )
    # Left and Interval say more than that a unit failed, and no choice of a value makes them anything else.
    return meanings | {one: kind for one, kind in evident.items() if kind in (Kind.LEFT, Kind.INTERVAL)}


def named_flags(table: Table, option: str, marks_failure: bool, codes: str | None) -> tuple[Column, Meanings]:
    """From --event or --censored, given as COL or COL=VALUE, and from --codes."""
    column, labels = table.with_value(option)
    if codes:
        return column, _by_codes(column, codes)
    evident = self_evident(column) or (_MEANINGS if words_in(column) <= _MEANINGS.keys() else {})
    if labels is None:
        return column, evident or _yes_and_no(column, marks_failure)
    return column, _by_labels(column, labels, marks_failure, evident)
