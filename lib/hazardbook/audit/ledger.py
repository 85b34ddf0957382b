"""The ledger of one paper: every printed number, equation and conclusion, with a computed verdict."""

import math
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, get_args

import pandas as pd

from hazardbook.audit.tolerance import EQUATION_TOLERANCE, WEAK, MonteCarlo, last_place, tolerance

VERDICTS = ("agrees", "agrees_if_amended", "disagrees", "underspecified")
COLUMNS = ("paper", "item", "kind", "printed", "recomputed", "tolerance", "verdict", "note")
Consequence = Literal["changes the conclusion", "changes numbers", "cosmetic"]
CONSEQUENCES = get_args(Consequence)  # most serious first
Recomputed = float | MonteCarlo


class Claim(NamedTuple):
    """What a paper says it shows, whether that holds, and why in a sentence or two."""

    text: str
    holds: bool
    reason: str
    otherwise: str = "does not hold"  # or a milder verdict, where that is fairer


class Finding(NamedTuple):
    """Something a reader should know. ``holds`` is computed, so that a run with other settings can contradict it."""

    key: str
    title: str
    holds: bool
    consequence: Consequence
    evidence: str
    correction: str
    place: str  # the name of the table or figure that shows it
    headline: bool = False  # guarded: a full build fails if its outcome changes


class _Reading(NamedTuple):
    agrees: bool
    shown: Any
    tolerance: float = math.nan


@dataclass(frozen=True)
class _Entry:
    item: str
    kind: str
    printed: str
    read: Callable[[Any], _Reading]  # deferred, because a tolerance depends on how many numbers are compared
    value: Any
    amended: Mapping[str, Any]
    omitted: str
    within_reach: Callable[[_Reading], bool]
    note: str
    place: str
    cell: tuple[Mapping[str, Any], str] | None
    source: str


def _caller() -> str:
    """The function that made a check, as module:name."""
    frame: Any = sys._getframe(1)
    while frame.f_globals.get("__name__") == __name__:
        frame = frame.f_back
    return f"{frame.f_globals.get('__name__')}:{frame.f_code.co_qualname.partition('.<')[0]}"


class Ledger:
    """Collects checks, and turns them into verdicts.

    For every kind of row, ``amended`` maps the description of one change to the outcome under it, and ``omitted``
    says what the paper leaves out, if that decides the outcome. The verdict is the first that applies of agrees,
    agrees_if_amended, underspecified and disagrees.
    """

    def __init__(self, paper: str, printed_replications: int = 1000) -> None:
        self.paper, self.printed_replications = paper, printed_replications
        self.claim: Claim | None = None
        self.findings: list[Finding] = []
        self._entries: dict[str, _Entry] = {}
        self._simulated = 0

    def _add(
        self,
        item: str,
        kind: str,
        printed: str,
        read: Any,
        value: Any,
        amended: Any,
        omitted: str,
        note: str,
        place: str,
        cell: Any = None,
        within_reach: Any = lambda reading: True,
    ) -> None:
        if item in self._entries:
            raise ValueError(f"the ledger of {self.paper} already has the item {item!r}")
        self._entries[item] = _Entry(
            item, kind, printed, read, value, amended or {}, omitted, within_reach, note, place, cell, _caller()
        )

    def number(
        self,
        item: str,
        printed: str,
        recomputed: Recomputed,
        *,
        place: str,
        cell: tuple[Mapping[str, Any], str] | None = None,
        amended: Mapping[str, Recomputed] | None = None,
        omitted: str = "",
        span: tuple[float, float] | None = None,
        note: str = "",
    ) -> None:
        """A printed number. ``place`` names its table on the page, and ``cell`` is (row labels, column) there.

        With ``omitted``, ``span`` is the range of values over the readings tried, and the number is underspecified
        only if it lies in that range. Without a span it is so only if it cannot be recomputed at all (NaN).
        """
        last_place(printed)
        self._simulated += isinstance(recomputed, MonteCarlo)

        def read(value: Recomputed) -> _Reading:
            centre = float(value.value if isinstance(value, MonteCarlo) else value)
            allowed = tolerance(printed, value, self.printed_replications, self._simulated)
            return _Reading(abs(centre - float(printed)) <= allowed, centre, allowed)

        def within_reach(reading: _Reading) -> bool:
            if span is None:
                return math.isnan(reading.shown)
            return span[0] - reading.tolerance <= float(printed) <= span[1] + reading.tolerance

        self._add(item, "number", printed, read, recomputed, amended, omitted, note, place, cell, within_reach)

    def label(
        self,
        item: str,
        printed: str,
        recomputed: str,
        *,
        place: str,
        cell: tuple[Mapping[str, Any], str] | None = None,
        amended: Mapping[str, str] | None = None,
        omitted: str = "",
        note: str = "",
    ) -> None:
        """A table entry that is a word, such as the name of the best method."""
        self._add(
            item,
            "number",
            printed,
            lambda v: _Reading(v == printed, v),
            recomputed,
            amended,
            omitted,
            note,
            place,
            cell,
        )

    def equation(
        self,
        item: str,
        printed: str,
        gap: float,
        *,
        amended: Mapping[str, float] | None = None,
        omitted: str = "",
        note: str = "",
    ) -> None:
        """An equation, with its ``equations.gap`` from the derived form; NaN if it cannot be evaluated."""

        def read(size: float) -> _Reading:
            agrees = size <= EQUATION_TOLERANCE
            other = "cannot be evaluated" if math.isnan(size) else "no finite real value"
            shown = "same as derived" if agrees else f"relative gap {size:.2g}" if math.isfinite(size) else other
            return _Reading(agrees, shown, EQUATION_TOLERANCE)

        self._add(item, "equation", printed, read, gap, amended, omitted, note, "equations")

    def conclusion(
        self,
        item: str,
        printed: str,
        holds: bool,
        evidence: str,
        *,
        amended: Mapping[str, bool] | None = None,
        omitted: str = "",
        note: str = "",
    ) -> None:
        """A stated conclusion, in paraphrase, with whether it holds and the figures that say so."""
        self._add(
            item,
            "conclusion",
            printed,
            lambda v: _Reading(bool(v), evidence),
            holds,
            amended,
            omitted,
            note,
            "conclusions",
        )

    def _judge(self, entry: _Entry) -> dict[str, Any]:
        reading, verdict, reason = entry.read(entry.value), "agrees", ""
        if not reading.agrees:
            readings = ((change, entry.read(value)) for change, value in entry.amended.items())
            if found := next(((change, other) for change, other in readings if other.agrees), None):
                verdict, reason = "agrees_if_amended", f"Agrees if amended: {found[0].rstrip('.')}."
                if isinstance(reading.shown, float):
                    plain = f"is {reading.shown:.4g}" if math.isfinite(reading.shown) else "has no finite value"
                    reason, reading = f"{reason} As described it {plain}.", found[1]
            elif entry.omitted and entry.within_reach(reading):
                verdict, reason = "underspecified", f"Not stated: {entry.omitted.rstrip('.')}."
            else:
                verdict = "disagrees"
        numeric = isinstance(reading.shown, float)
        return {
            "paper": self.paper,
            "item": entry.item,
            "kind": entry.kind,
            "printed": entry.printed,
            "recomputed": reading.shown,
            "tolerance": reading.tolerance,
            "verdict": verdict,
            "note": f"{reason} {entry.note}".strip(),
            "weak": numeric and reading.agrees and reading.tolerance > WEAK * abs(float(entry.printed)),
            "place": entry.place,
            "source": entry.source,
            "cell": entry.cell,
        }

    def frame(self) -> pd.DataFrame:
        """The rows so far: ``COLUMNS``, then whether agreement is ``weak``, and ``place``, ``source`` and ``cell``."""
        rows = [self._judge(entry) for entry in self._entries.values()]
        return pd.DataFrame(rows, columns=[*COLUMNS, "weak", "place", "source", "cell"])
