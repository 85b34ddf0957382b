"""Which column holds what: the options first, and then an ordered list of rules, each with its reason."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from hazardbook._checks import list_some
from hazardbook.samples.files import contents, names
from hazardbook.samples.files.flags import is_flag_by_name, looks_like_flags, words_in
from hazardbook.samples.files.table import TIME_WORDS, WARRANTY, Column, Table

Roles = dict[str, Column]  # by the name of the option that would give the role
BY_OPTION = "as asked"


class Claim(NamedTuple):
    role: str
    column: Column
    reason: str


@dataclass
class Layout:
    table: Table
    given: Mapping[str, str | None]  # by role; "none" says that no column has it
    flagged: bool  # whether an option names the column that says who failed
    taken: list[Column]  # by other options
    roles: Roles = field(default_factory=dict)
    reasons: dict[str, str] = field(default_factory=dict)

    @property
    def free(self) -> list[Column]:
        return [column for column in self.table.columns if column not in (*self.taken, *self.roles.values())]

    def is_open(self, role: str) -> bool:
        return role not in self.roles and self.given.get(role) is None

    def named(self, role: str, headers: set[str]) -> Column | None:
        found = [column for column in self.free if column.key in headers and not column.is_date]
        if len(found) > 1:
            raise ValueError(f"both {found[0]} and {found[1]} could be the {role}; choose with --{role}")
        return found[0] if found and len(self.table.columns) > 1 else None


def _options(layout: Layout) -> Iterator[Claim]:
    for role, name in layout.given.items():
        if name not in (None, "none"):
            yield Claim(role, layout.table.find(name), BY_OPTION)


def _no_warranty_table(layout: Layout) -> Iterator[Claim]:
    whole = [column for column in layout.free if column.is_whole and not column.is_date]
    shipped = any(names.SHIPPED & column.words and not TIME_WORDS & column.words for column in whole)
    returned = len(whole) > 3 or any(names.RETURNED & column.words for column in whole)
    if shipped and returned and "time" not in layout.roles:
        raise ValueError(WARRANTY)
    yield from ()


def _plain_names(layout: Layout) -> Iterator[Claim]:
    for role, headers in names.OF_ROLES.items():
        applies = layout.is_open(role) and not (role == "upper" and "from" in layout.roles)
        if applies and (column := layout.named(role, headers)):
            yield Claim(role, column, "by its name")


def _counts_of_both_kinds(layout: Layout) -> Iterator[Claim]:
    """One column that is plainly a count makes its partner one too."""
    if layout.flagged or layout.roles.keys() & {"failures", "suspensions", "count"}:
        return
    found = {role: [c for c in layout.free if names.may_count(c, role)] for role in ("failures", "suspensions")}
    if any(len(own) != 1 for own in found.values()):
        return
    pair = {role: own[0] for role, own in found.items()}
    values = words_in(pair["failures"]) | words_in(pair["suspensions"])
    are_counts = {"0", "2"} <= values or any(names.counts(column, role) for role, column in pair.items())
    others = (column for column in layout.free if column not in pair.values())
    if are_counts and (layout.roles.keys() & {"from", "time"} or any(map(contents.is_quantity, others))):
        yield from (Claim(role, column, "by its name and its whole numbers") for role, column in pair.items())


def _left_and_right(layout: Layout) -> Iterator[Claim]:
    right = layout.named("upper", {"right"}) if layout.is_open("upper") and "from" not in layout.roles else None
    has_left = any(column.key == "left" for column in layout.table.columns)
    if right and has_left and right.is_numeric and not words_in(right) <= {"0", "1"}:
        yield Claim("upper", right, "by its name, beside left")


def _other_end(layout: Layout) -> Iterator[Claim]:
    if "from" in layout.roles:
        return
    if "upper" in layout.roles and "time" not in layout.roles and (column := layout.named("time", names.LOWER_ENDS)):
        yield Claim("time", column, "by its name, as the lower end")
    if layout.is_open("upper") and (column := layout.named("time", names.LAST_SEEN)):
        yield Claim("last inspection", column, "by its name")


def _two_columns_of_times(layout: Layout) -> Iterator[Claim]:
    """One for the units that failed, and one that fills its gaps for the others."""
    if layout.roles.keys() & {"from", "upper", "last inspection", "survivor-time"}:
        return
    numeric = list(filter(contents.is_quantity, layout.free))
    firsts = [layout.roles["time"]] if "time" in layout.roles else list(filter(names.is_about_failure, numeric))
    pairs = [(one, other) for one in firsts for other in numeric if contents.fills_gaps(layout.table, other, one)]
    if len(pairs) == 1 and names.is_about_survivors(pairs[0][1]):
        yield from [Claim("time", pairs[0][0], "by its name")] * ("time" not in layout.roles)
        yield Claim("survivor-time", pairs[0][1], f"by its name, and as it fills the gaps in {pairs[0][0]}")
    elif pairs:
        one, other = pairs[0]
        raise ValueError(
            f"{other} has a value wherever {one} has none. If it holds the times of the units that survived, give "
            f"--time {one.option} --survivor-time {other.option}"
        )


def _candidates(columns: list[Column]) -> Iterator[tuple[list[Column], str]]:
    """The columns that could be the times, in ranks from the likeliest."""
    rest = [column for column in columns if not column.is_date]
    numeric = [c for c in rest if contents.is_quantity(c) and (not is_flag_by_name(c) or "time" in c.words)]
    named = [column for column in numeric if names.is_about_time(column)]
    yield [column for column in rest if column.key in ("time", "times")], "by its name"
    yield [column for column in named if not is_flag_by_name(column)], "by its name"
    yield [column for column in named if not looks_like_flags(column)], "by its name"
    if len(columns) - len(rest) < 2:  # two dates are likelier than any number without a name
        # Durations that cannot be read, such as "3 d 4 h", are refused; they never leave the place to another number.
        others = [c for c in numeric if not (contents.is_identifier(c) or looks_like_flags(c))]
        others = others or [c for c in numeric if not (names.is_label(c) or c.is_row_number or looks_like_flags(c))]
        yield [*filter(contents.is_unread_duration, rest), *others], "as the only column that could be"


def _choose_one(found: list[Column]) -> ValueError:
    choices = list_some([f"--time {column.option}" for column in found], 6)
    if not found[0].name:
        return ValueError(
            f"several columns could hold the times; choose from {choices}, or --time all if every number is a time"
        )
    return ValueError(
        f"several columns could hold the times ({list_some([column.name for column in found], 6)}); choose from "
        f"{choices}. For the ends of intervals add --upper COL, and for ages at entry, --entry COL"
    )


def dates_advice(dates: list[Column]) -> str:
    named = "--from COL --to COL"
    if len(dates) == 2:
        start, end = sorted(dates, key=lambda column: contents.has_blanks(column) or names.is_an_end(column))
        named = f"--from {start.option} --to {end.option}"
    column = ", or --as-of COL if a column has their dates" * (len(dates) > 2)
    return f"give {named}, and --as-of DATE for the units that are still running{column}"


def _no_times(columns: list[Column]) -> ValueError:
    if not (dates := [column for column in columns if column.is_date]):
        return ValueError(
            f"no column clearly holds times; give --time with one of {list_some([c.option for c in columns])}"
        )
    ages = [column for column in columns if contents.could_be_times(column)]
    otherwise = f"; or else name a column of ages, as in --time {ages[0].option}" if ages else ""
    return ValueError(f"the times seem to be dates, in {list_some(dates)}; {dates_advice(dates)}{otherwise}")


def _times(layout: Layout) -> Iterator[Claim]:
    if layout.roles.keys() & {"time", "from"}:
        return
    columns = layout.free or layout.table.columns
    if len(columns) == 1 and not columns[0].is_date:
        yield Claim("time", columns[0], "as the only column left")
        return
    found, reason = next(((found, reason) for found, reason in _candidates(columns) if found), ([], ""))
    if not found:
        raise _no_times(columns)
    if not names.is_plainly_time(found[0]):  # a few repeated levels are a setting of the test, whatever their name
        found += [c for c in columns if contents.could_be_times(c) and len(c.distinct) >= 2 * len(found[0].distinct)]
    if len(found := list(dict.fromkeys(found))) > 1:
        raise _choose_one(found)
    yield Claim("time", found[0], reason)


RULES: tuple[Callable[[Layout], Iterator[Claim]], ...] = (
    _options,
    _no_warranty_table,
    _plain_names,
    _counts_of_both_kinds,
    _left_and_right,
    _other_end,
    _two_columns_of_times,
    _times,
)


def assign(layout: Layout, flags: list[Column]) -> None:
    for rule in RULES:
        for role, column, reason in rule(layout):
            layout.roles[role], layout.reasons[role] = column, reason
    if len({*flags, *layout.roles.values()}) < len(flags) + len(layout.roles):
        raise ValueError("one column is given two roles; name a different column for each")
