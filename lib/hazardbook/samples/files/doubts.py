"""A reading is silent only if no other is plausible. Each column without a role is asked what else it could be."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hazardbook._checks import list_some
from hazardbook._types import Array
from hazardbook.samples.files import contents, flags, names
from hazardbook.samples.files.ages import Ages
from hazardbook.samples.files.flags import Kind
from hazardbook.samples.files.roles import BY_OPTION, Layout, dates_advice
from hazardbook.samples.files.table import Column

_REMARK = re.compile(
    r"\b(still|running|surviv\w*|suspen\w*|censor\w*|no fail\w*|not fail\w*|did ?n.?o?t \w+|unfailed|removed|in service"
    r"|withdr\w+|lost|alive|ok|okay|pass(ed)?|run-? ?out|working|operating|operational|active|intact|good|stopped"
    r"|ended|terminated|aborted|preventive|scheduled|planned|ongoing|retired|nd|bdl|lod|non-? ?detect\w*|below)\b",
    re.IGNORECASE,
)
_UNCLEAR = "which may say which units failed, but not in which sense"


@dataclass(frozen=True)
class Reading:
    """What has been understood, against which the other columns are tried."""

    layout: Layout
    ages: Ages
    kinds: Array
    told: str  # what said who failed: "option", "flags", the "ends" of intervals, "marks" on the times, or nothing

    @cached_property
    def failed(self) -> Array:
        return self.kinds != Kind.RIGHT

    @cached_property
    def could_be_grouped(self) -> bool:
        """A table of counts has few rows that are alike."""
        rows = set(zip(self.ages.upper[:500].tolist(), self.kinds[:500].tolist(), strict=True))
        return len(rows) > 0.7 * min(len(self.kinds), 500)


def refuse_counts(columns: list[Column], layout: Layout) -> None:
    """A count that is left out makes every number wrong."""
    for column in columns if layout.is_open("count") and "failures" not in layout.roles else ():
        if names.counts(column, "failures") and not flags.words_in(column) <= {"0", "1"}:
            raise ValueError(
                f"{column} seems to count failures; give --failures {column.option}, and --suspensions COL if one "
                "counts the units that were still working. Units at risk or inspected must first be made into those"
            )
        if names.may_count_units(column):
            raise ValueError(f"{column} may count the units in each row; give --count {column.option} or --count none")


def _explains(column: Column, kinds: Array) -> bool:
    """Whether a column of codes only repeats the kinds that were found without it."""
    codes = column.each(column.distinct.__getitem__)
    seen = {kind: set(codes[kinds == kind].tolist()) for kind in np.unique(kinds).tolist()}
    if any(len(own) > 1 for own in seen.values()):
        return False
    # With no open end, equal ends under a code of their own may be survivors.
    return Kind.RIGHT in seen or Kind.EXACT not in seen or len(column.distinct) == 1


def _is_named_as_flag(column: Column) -> bool:
    named = flags.is_flag_by_name(column) or (len(column.distinct) <= 4 and names.is_about_fate(column))
    return named and not (column.is_date or flags.is_mode_by_name(column) or contents.blanks(column).all())


def _ask_of_a_named_flag(column: Column, reading: Reading) -> None:
    if not _is_named_as_flag(column) or reading.told in ("option", "flags"):
        return
    is_beside_marks = reading.told == "marks" and not flags.is_flag_by_name(column)
    if not (reading.told and _explains(column, reading.kinds)) and not is_beside_marks:
        raise flags.ask(column, _UNCLEAR)


def _ask_of_survivors(column: Column, reading: Reading) -> None:
    if reading.told or not column.is_numeric or not names.is_about_survivors(column):
        return
    if not flags.words_in(column) <= {"-1", "0", "1", "2", "3"}:
        raise ValueError(
            f"{column} may be about the units that survived. If it counts them, give --failures COL --suspensions "
            f"{column.option}; if it holds their times, add those to the column of times, each with a + after it; "
            "or give --complete"
        )


def _ask_of_codes(column: Column, reading: Reading) -> None:
    if reading.told or contents.blanks(column).all():
        return
    if flags.looks_like_flags(column):
        raise flags.ask(column, _UNCLEAR)
    if flags.is_mode_by_name(column) and contents.has_blanks(column):
        raise flags.ask(column, "and a unit without a failure mode may have survived")


def ask(columns: list[Column], reading: Reading) -> None:
    """Refuse if a column very likely says who survived. The likeliest kind of column is asked about first."""
    for question in (_ask_of_survivors, _ask_of_a_named_flag, _ask_of_codes):
        for column in columns:
            question(column, reading)


def _as_times(column: Column, reading: Reading) -> Iterator[str]:
    layout = reading.layout
    if layout.reasons.get("time", BY_OPTION) == BY_OPTION:
        return
    dates = [other for other in layout.free if other.is_date]
    if contents.could_be_times(column) or contents.is_unread_duration(column):
        yield f"If it holds the times, give --time {column.option}."
    elif dates[:1] == [column] and not names.is_plainly_time(layout.roles["time"]):
        yield f"If the times lie between two dates, {dates_advice(dates)}."


def _as_an_end(column: Column, reading: Reading) -> Iterator[str]:
    layout, ages = reading.layout, reading.ages
    if not contents.could_be_times(column) or (values := contents.values_of(layout.table, column)) is None:
        return
    if layout.is_open("entry") and not (values >= ages.upper).any() and (values > 0).any():
        yield f"It is always below the times; if observation began at that age, give --entry {column.option}."
    if layout.is_open("upper") and "time" in layout.roles and not (values < ages.lower).any():
        ends = f"--time {layout.roles['time'].option} --upper {column.option}"
        yield f"It is never below the times; if each unit failed between the two, give {ends}."


def _as_counts(column: Column, reading: Reading) -> Iterator[str]:
    if not reading.layout.is_open("count") or "failures" in reading.layout.roles or len(column.distinct) < 2:
        return
    if column.is_whole and not contents.is_identifier(column) and not flags.words_in(column) <= {"0", "1"}:
        is_small = any(cell in ("1", "2", "3", "4", "5") for cell in column.distinct)
        if is_small and reading.could_be_grouped and not contents.has_blanks(column):
            yield f"If it counts the units in each row, give --count {column.option}."


def _as_fates(column: Column, reading: Reading) -> Iterator[str]:
    if reading.told in ("option", "flags"):
        if _is_named_as_flag(column) and len(column.distinct) <= 4 and not _explains(column, reading.kinds):
            yield f"It does not match the flags that were used; if it is the right one, {flags.advice(column)}."
        return
    labels = contents.labels_among(column, reading.failed)
    is_partly_blank = 0 < contents.blanks(column)[reading.failed].mean() < 1 if reading.failed.any() else False
    if len(labels) > 1 or is_partly_blank:
        holds = f"holds {list_some([repr(label[:20]) for label in labels], 5)}" if labels else "is partly empty"
        yield f"It {holds} among the units read as failures; if it says who survived, {flags.advice(column)}."


def remarks(column: Column, reading: Reading) -> Iterator[str]:
    """Words that suggest a survivor, beside a unit that was read as a failure."""
    if column.is_numeric or column.is_date or not _REMARK.search("\n".join(column.distinct)):
        return
    found = column.each(lambda cell: bool(_REMARK.search(cell))) & (reading.kinds == Kind.EXACT)
    if found.any():
        first, rows = column.cells[found.argmax()], np.asarray(reading.layout.table.rows)[found].tolist()
        yield (
            f"It says {first[:40]!r} of a unit that was read as a failure (row {list_some(rows, 4)}); if such units "
            f"survived, give {flags.with_labels('--censored', column, [first])}."
        )


_POSSIBILITIES: tuple[Callable[[Column, Reading], Iterator[str]], ...] = (_as_times, _as_an_end, _as_counts)


def about_unused(column: Column, reading: Reading, complete: bool) -> str:
    """A warning with each role that the column could have, or nothing."""
    roles = [text for possibility in _POSSIBILITIES for text in possibility(column, reading)]
    if not complete:
        roles = [*(list(remarks(column, reading)) or _as_fates(column, reading)), *roles]
    return " ".join([f"{column} was not used.", *roles, f"Otherwise give --ignore {column.option}."]) if roles else ""


def about_labels(column: Column, reading: Reading, stated: set[str]) -> str:
    """In a column that says who failed, labels were taken for failures only because they say nothing else."""
    held = contents.labels_among(column, reading.failed) or dict.fromkeys(
        np.array(column.cells, object)[reading.failed]
    )
    assumed = [cell for cell in held if flags.word(cell) not in stated and not flags.is_known(cell)]
    doubtful = assumed if len(assumed) > 1 and reading.told != "option" else list(filter(_REMARK.search, assumed))
    if not doubtful:
        return ""
    example = next(filter(_REMARK.search, doubtful), "VALUE")
    return (
        f"In {column}, each unit with {list_some([repr(cell[:30]) for cell in doubtful])} was read as a failure. "
        "If a label means something else, "
        f"add it to the labels under {flags.with_labels('--censored', column, [*sorted(stated), example])}. Otherwise "
        f"give {flags.with_labels('--event', column, list(held)[:20])}."
    )


def about_ends(reading: Reading) -> Iterator[str]:
    """Exports often write one and the same value where a unit has no end."""
    roles, exact = reading.layout.roles, reading.kinds == Kind.EXACT
    if reading.told in ("option", "flags") or not exact.any():
        return
    if "to" in roles and (shared := reading.ages.shared_end):
        yield (
            f"Several units end on {shared}, the last date. If they were still running then, empty those cells and "
            f"give --as-of {shared}."
        )
    times = np.unique(reading.ages.upper[exact])
    if len(times) > 2 and times[-1] > 5 * times[-2] and re.fullmatch(r"9{3,}", f"{times[-1]:.0f}"):
        yield f"The time {times[-1]:.0f} is far beyond the rest. If it marks a survivor, give its age and a + instead."
