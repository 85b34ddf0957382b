"""One thing that a paper prints, and the rule that gives it a verdict."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from hazardbook.audit.tolerance import EQUATION_TOLERANCE, WEAK, MonteCarlo

VERDICTS = ("agrees", "agrees_if_amended", "disagrees", "underspecified")
FIRST_COLUMNS = ("paper", "item", "kind", "printed", "recomputed", "tolerance", "verdict", "note")  # every ledger's
COLUMNS = (*FIRST_COLUMNS, "table", "row", "column", "amendment", "basis", "cause")
UNEXPLAINED = "unexplained"


class Reading(NamedTuple):
    agrees: bool
    shown: Any
    tolerance: float = math.nan


def read_gap(size: float) -> Reading:
    if size <= EQUATION_TOLERANCE:
        return Reading(True, "same as derived", EQUATION_TOLERANCE)
    if math.isfinite(size):
        return Reading(False, f"relative gap {size:.2g}", EQUATION_TOLERANCE)
    return Reading(False, "cannot be evaluated" if math.isnan(size) else "no finite real value", EQUATION_TOLERANCE)


class Outcome(NamedTuple):
    verdict: str
    reading: Reading
    reason: str = ""
    amendment: str = ""


@dataclass(frozen=True, kw_only=True)
class Entry:
    item: str
    kind: str
    printed: str
    read: Callable[[Any], Reading]  # deferred, because a tolerance depends on how many numbers are compared
    value: Any
    place: str
    amended: Mapping[str, Any] = field(default_factory=dict)
    omitted: str = ""
    within_reach: Callable[[Reading], bool] = lambda reading: True
    note: str = ""
    table: str = ""
    cell: tuple[Mapping[str, Any], str] | None = None  # the row's labels and the column, as printed
    key: Mapping[str, Any] = field(default_factory=dict)  # the same in a study's terms
    peers: str = ""  # shared by the entries of one table that differ only in their method
    forms: Mapping[str, str] = field(default_factory=dict)  # an equation's TeX
    fitted: bool = False  # our value comes from a formula fitted to other printed numbers
    cause: str = ""  # of a miss
    discounted: bool = False  # a match would be chance
    source: str = ""  # the object or function that made the check, as module:name
    execution: int = 0  # which execution of a notebook's cell entered it
    request: Any = None  # the same, where a notebook keeps no count

    @property
    def values(self) -> list[Any]:
        return [value for value in (self.value, *self.amended.values()) if value is not None]

    @property
    def simulated(self) -> bool:
        return isinstance(self.values[0], MonteCarlo)

    def _amended_outcome(self, plain: Reading, change: str, reading: Reading) -> Outcome:
        reason = f"Agrees if amended: {change}."
        if self.value is not None and not isinstance(plain.shown, float):
            reading = plain
        elif self.value is not None:
            described = f"is {plain.shown:.4g}" if math.isfinite(plain.shown) else "has no finite value"
            reason += f" As described it {described}."
        return Outcome("agrees_if_amended", reading, reason, change)

    def outcome(self) -> Outcome:
        plain = self.read(self.values[0])
        if self.discounted:
            return Outcome(
                "disagrees", plain._replace(agrees=False), "A match here would be chance, and is not counted."
            )
        if plain.agrees and self.value is not None:
            return Outcome("agrees", plain)
        for change, value in self.amended.items():
            if (reading := self.read(value)).agrees:
                return self._amended_outcome(plain, change.rstrip("."), reading)
        if self.omitted and self.within_reach(plain):
            return Outcome("underspecified", plain, f"Not stated: {self.omitted.rstrip('.')}.")
        if self.value is None:
            tried = next(iter(self.amended)).rstrip(".")
            return Outcome("disagrees", plain, f"Not reproduced by the reconstruction: {tried}.")
        return Outcome("disagrees", plain)

    def row(self) -> dict[str, Any]:
        verdict, reading, reason, amendment = self.outcome()
        labels, column = self.cell or ({}, "")
        matched = isinstance(reading.shown, float) and reading.agrees
        missed = self.kind == "number" and verdict == "disagrees"
        cause = (self.cause.rstrip(".") or UNEXPLAINED) * missed
        basis = ("fitted" if self.fitted else "rerun") * (self.kind == "number" and verdict.startswith("agrees"))
        return {
            "item": self.item,
            "kind": self.kind,
            "printed": self.printed,
            "recomputed": reading.shown,
            "tolerance": reading.tolerance,
            "verdict": verdict,
            "note": " ".join(filter(None, [reason, self.note, f"Cause: {cause}." * missed])),
            "table": self.table,
            "row": ", ".join(f"{name} = {value}" for name, value in labels.items()),
            "column": column,
            "amendment": amendment,
            "basis": basis,
            "cause": cause,
            "weak": matched and reading.tolerance > WEAK * abs(float(self.printed)),
            "place": self.place,
            "source": self.source,
            "cell": self.cell,
            "execution": self.execution,
            **{f"{role}_tex": f"${tex}$" for role, tex in self.forms.items()},
        }
