"""The unit that a header names. It is used or questioned, and never ignored."""

import re

from hazardbook.samples.files.dates import DAYS_IN
from hazardbook.samples.files.table import UNIT_WORDS, Column, Table

_SHORT = {"s": "seconds", "sec": "seconds", "min": "minutes", "h": "hours", "hr": "hours", "d": "days"}
_SHORT |= {"wk": "weeks", "mo": "months", "y": "years", "yr": "years", "mi": "miles"}
_SIZES = (DAYS_IN, {"km": 1.0, "miles": 1.609344})  # each converts among its own
_SCALES = {"kelvin": r"k|kelvins?", "Celsius": r"(deg)? ?c|celsius", "Fahrenheit": r"(deg)? ?f|fahrenheit"}
_HOTTEST_TEST = 230  # in degrees Celsius; a coolest level above it is likelier in kelvins


def unit_of(table: Table, column: Column | None) -> str:
    """From the row of units, from brackets in the header, or from a word of it."""
    if column is None:
        return ""
    under = table.units[column.position - 1] if len(table.units) >= column.position else ""
    bracketed = re.search(r"[(\[](.{1,20}?)[)\]]", column.name)
    words = column.key.split()
    named = [word for word in words if word in UNIT_WORDS] + [word for word in words[1:][-1:] if word in _SHORT]
    return under.strip("()[]-") or (bracketed[1].strip() if bracketed else "".join(named[:1]))


def _spelt_out(unit: str) -> str:
    word = unit.casefold().rstrip(".")
    forms = (word, f"{word}s", _SHORT.get(word), _SHORT.get(word.removesuffix("s")))
    return next((form for form in forms if form and any(form in sizes for sizes in _SIZES)), word)


def factor(source: str, target: str) -> float | None:
    """What converts one unit to another; None if that is not known."""
    source, target = _spelt_out(source), _spelt_out(target)
    if source == target:
        return 1.0
    return next((sizes[source] / sizes[target] for sizes in _SIZES if source in sizes and target in sizes), None)


def into(table: Table, column: Column, target: str) -> float:
    """The factor that brings a second column of times to the unit of the first."""
    own = "hours" if column.is_clock else unit_of(table, column)
    found = factor(own, target) if own and target else 1.0
    if found is None and (factor(own, "days") or factor(target, "days") or {own, target} & UNIT_WORDS):
        raise ValueError(f"{column} is in {own}, but the times are in {target}; put both in one unit")
    if found not in (None, 1.0) and not column.is_clock:
        table.grid.notes.append(f"Converted {column} from {own} to {target}.")
    return found or 1.0


def _temperature_scale(table: Table, column: Column) -> str:
    texts = [unit_of(table, column), *column.key.split()[-1:]]
    plain = [" ".join(re.findall(r"[a-z]+", text.casefold())) for text in texts]
    return next((scale for text in plain for scale, spelling in _SCALES.items() if re.fullmatch(spelling, text)), "")


def arrhenius_kind(table: Table, column: Column, kind: str, coolest: float, warnings: list[str]) -> str:
    """The kind of term that suits the header's scale of temperature."""
    scale = _temperature_scale(table, column)
    if scale == "Fahrenheit":
        raise ValueError(f"{column} is in degrees Fahrenheit; convert it to Celsius or kelvins for an Arrhenius term")
    if (scale, kind) == ("Celsius", "arrhenius_kelvin"):
        raise ValueError(f"{column} is in degrees Celsius; give --covariate {column.option}:arrhenius")
    if (scale, kind) == ("kelvin", "arrhenius"):
        table.grid.notes.append(f"Read {column} in kelvins, as its header says.")
        return "arrhenius_kelvin"
    if not scale and (kind == "arrhenius") == (coolest > _HOTTEST_TEST):
        read, other, term = ("degrees Celsius", "kelvins", "arrhenius_kelvin")
        read, other, term = (read, other, term) if kind == "arrhenius" else (other, read, "arrhenius")
        warnings.append(
            f"{column} was read in {read}, but its least value is {coolest:g}. If it is in {other}, give --covariate "
            f"{column.option}:{term}. Otherwise put the unit in its header."
        )
    return kind
