"""What headers suggest. No list can be complete, so a name only ranks the columns that the contents allow."""

import re

from hazardbook.samples.files.flags import words_in
from hazardbook.samples.files.table import TIME_WORDS, Column

OF_ROLES = {
    "count": {"count", "counts", "freq", "frequency", "qty", "quantity", "number of units", "number in state"},
    "entry": {"entry", "entry time", "entry age", "age at entry"},
    "upper": {"upper", "upper bound", "upper limit", "upper time", "interval end"},
}
LOWER_ENDS = {"lower", "lower bound", "lower limit", "lower time", "interval start", "left"}
LAST_SEEN = {"last inspected", "last inspection", "last inspected time", "previous inspection", "last seen working"}
SHIPPED = {"shipped", "shipments", "shipment", "ship", "sold", "sales", "produced", "delivered"}
RETURNED = {"returns", "returned", "claims", "failures"}
_COUNT_WORDS = {"n", "no", "num", "number", "count", "qty", "quantity", "of", "units", "items"}
_PLURALS = {
    "failures": {"failures", "deaths", "events", "returns"},
    "suspensions": {"suspensions", "survivors", "withdrawals", "removals", "runouts"},
}
_SINGULARS = {
    "failures": {"failed", "failure", "dead", "died", "event", "f"},
    "suspensions": {"suspended", "suspension", "censored", "survived", "withdrawn", "removed", "unfailed", "lost", "s"},
}
_PLAIN_TIME = (TIME_WORDS - {"stress", "strength"}) | {"to", "failure", "in", "at", "on", "of", "test", "service", "h"}
_PLAIN_TIME |= {"run", "running", "operating", "total", "age", "survival", "state", "end", "follow", "up"}
_LABEL_WORDS = {"id", "no", "nr", "index", "serial", "unit", "row", "sequence", "sample", "patient", "subject", "item"}
_LABEL_WORDS |= {"sn", "tag", "asset", "specimen", "case", "obs", "key"}
_COUNTING = re.compile(r"\b(count|qty|quantity|freq|frequency|number of|no of|at risk|tested|inspected|on test)\b")


def may_count(column: Column, role: str) -> bool:
    """Whether its name is about failures, or about suspensions, and it holds whole numbers."""
    core = set(column.key.split()) - _COUNT_WORDS
    return bool(core) and core <= _PLURALS[role] | _SINGULARS[role] and column.is_whole


def counts(column: Column, role: str) -> bool:
    """Whether it surely counts them: by a plural name, or by values that no flag has."""
    core = set(column.key.split()) - _COUNT_WORDS
    if len(core) != 1 or not may_count(column, role):
        return False
    return core <= _PLURALS[role] or len(column.key.split()) > 1 or not words_in(column) <= {"0", "1", "2"}


def may_count_units(column: Column) -> bool:
    named = column.key in ("n", "number", "units", "num", "weight", "weights") or _COUNTING.search(column.key)
    return bool(named) and column.is_whole and not column.is_row_number


def is_about_time(column: Column) -> bool:
    return bool(TIME_WORDS & set(column.key.split()))


def is_plainly_time(column: Column) -> bool:
    return bool(column.words) and column.words <= _PLAIN_TIME


def is_label(column: Column) -> bool:
    return bool(_LABEL_WORDS & set(column.key.split())) or column.key == "s n" or column.name.strip() == "#"


def is_an_end(column: Column) -> bool:
    return bool(column.words & {"removed", "failed", "failure", "end"})


def is_about_fate(column: Column) -> bool:
    return bool(re.search(r"fail|cens|event|susp|dea[dt]|surviv|alive|detect|run ?out|withdr", column.key))


def is_about_failure(column: Column) -> bool:
    return bool(re.search(r"fail|event|dea[dt]|died|ttf", column.key)) and not is_about_survivors(column)


def is_about_survivors(column: Column) -> bool:
    return bool(re.search(r"susp|cens|surviv(?!al)|run ?out|withdr|unfailed|follow|last (seen|contact)", column.key))
