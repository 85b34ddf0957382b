"""The rows of one paper's ledger: every printed number, equation and conclusion."""

import math
import sys
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import permutations
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd

from hazardbook._checks import whole_number
from hazardbook.audit.entries import COLUMNS, Entry, Reading, read_gap
from hazardbook.audit.equations import Equation, equations_in
from hazardbook.audit.findings import Claim, Finding
from hazardbook.audit.printed import Lookup
from hazardbook.audit.tolerance import MonteCarlo, Recomputed, last_place, tolerance

_FOR_PAGES = ("weak", "place", "source", "cell", "execution", "printed_tex", "derived_tex", "amended_tex")
_OF_A_NUMBER = ["item", "table", "row", "column", "amendment", "printed", "recomputed", "tolerance", "verdict"]
RUN_AGAIN = "a ledger starts empty whenever its own cell is run, so run the cells below that one too"


def _caller() -> str:
    """The function that made a check, as module:name."""
    frame: Any = sys._getframe(1)
    while frame.f_globals.get("__name__") in (__name__, "hazardbook.report.ledger"):
        frame = frame.f_back
    return f"{frame.f_globals.get('__name__')}:{frame.f_code.co_qualname.partition('.<')[0]}"


def _cell_run() -> int:
    """The count that a notebook shows beside the running cell."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return len(shell.history_manager.input_hist_raw) - 1 if shell else 0


def _request() -> Any:
    """One run of one cell, which may not repeat a row, though a later one may replace it. nbval keeps no count."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return _cell_run(), getattr(shell, "parent_header", {}).get("msg_id")


class Audit:
    """Collects checks, and turns them into verdicts.

    For every kind of row, ``amended`` maps the description of one change to the outcome under it, and ``omitted``
    says what the paper leaves out, if that decides the outcome. The verdict is the first that applies of agrees,
    agrees_if_amended, underspecified and disagrees.
    """

    def __init__(self, paper: str, printed_replications: int = 1000, comparisons: int = 0) -> None:
        self.paper, self.printed_replications = paper, whole_number("printed_replications", printed_replications)
        self._comparisons = whole_number("comparisons", comparisons, 0)
        self.claim: Claim | None = None
        self.findings: list[Finding] = []
        self._entries: dict[str, Entry] = {}
        self._titles: dict[str, str] = {}  # of the printed tables, by place
        self._simulated = 0

    def _add(self, entry: Entry) -> None:
        if not entry.values:
            raise ValueError(f"{entry.item!r} needs a recomputed value, or an amended one")
        earlier = self._entries.get(entry.item)
        if earlier and earlier.request == _request():
            raise ValueError(f"the ledger of {self.paper} already has the item {entry.item!r}")
        self._simulated += entry.simulated - bool(earlier and earlier.simulated)
        table = entry.table or self._titles.get(entry.place, "")
        origin = {"source": entry.source or _caller(), "execution": _cell_run(), "request": _request()}
        self._entries[entry.item] = replace(entry, table=table, **origin)

    def _begin_table(self, place: str, title: str) -> None:
        self._titles[place] = title
        self._entries = {item: entry for item, entry in self._entries.items() if entry.place != place}
        self._simulated = sum(entry.simulated for entry in self._entries.values())

    def _read(self, printed: str, value: Recomputed, factor: float = 1.0) -> Reading:
        centre = float(value.value if isinstance(value, MonteCarlo) else value)
        allowed = tolerance(printed, value, self.printed_replications, max(self._simulated, self._comparisons))
        return Reading(abs(centre - factor * float(printed)) <= allowed, centre, allowed)

    def number(
        self,
        item: str,
        printed: str,
        recomputed: Recomputed | None,
        *,
        place: str,
        cell: tuple[Mapping[str, Any], str] | None = None,
        amended: Mapping[str, Recomputed] | None = None,
        omitted: str = "",
        span: tuple[float, float] | None = None,
        note: str = "",
        peers: str = "",
        table: str = "",
        key: Mapping[str, Any] | None = None,
        fitted: bool = False,
    ) -> None:
        """A printed number. ``place`` names its table on the page, and ``cell`` is (row labels, column) there.

        ``table`` is the paper's title for that table, and ``key`` gives the labels that :meth:`numbers` joins on.
        With ``omitted``, ``span`` is the range of values over the readings tried, and the number is underspecified
        only if it lies in that range. Without a span it is so only if it cannot be recomputed at all (NaN).
        ``recomputed`` is None where only a reconstruction in ``amended`` can be run. ``fitted`` says that our
        value is no rerun, but comes from a formula in other printed numbers; such matches are counted apart.
        """
        last_place(printed)

        def within_reach(reading: Reading) -> bool:
            if span is None:
                return math.isnan(reading.shown)
            return span[0] - reading.tolerance <= float(printed) <= span[1] + reading.tolerance

        self._add(
            Entry(
                item=item,
                kind="number",
                printed=printed,
                read=partial(self._read, printed),
                value=recomputed,
                place=place,
                amended=amended or {},
                omitted=omitted,
                within_reach=within_reach,
                note=note,
                table=table,
                cell=cell,
                key=key or {},
                peers=peers,
                fitted=fitted,
            )
        )

    def label(
        self,
        item: str,
        printed: str,
        recomputed: str | None,
        *,
        place: str,
        cell: tuple[Mapping[str, Any], str] | None = None,
        amended: Mapping[str, str] | None = None,
        omitted: str = "",
        note: str = "",
        table: str = "",
    ) -> None:
        """A table entry that is a word, such as the name of the best method."""
        self._add(
            Entry(
                item=item,
                kind="number",
                printed=printed,
                read=lambda word: Reading(word == printed, word),
                value=recomputed,
                place=place,
                amended=amended or {},
                omitted=omitted,
                note=note,
                table=table,
                cell=cell,
            )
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
        """An equation by its ``gap`` alone, which is NaN if it cannot be evaluated. ``equations`` also shows it."""
        self._add(_equation_entry(item, printed, gap, amended=amended or {}, omitted=omitted, note=note))

    def equations(self, *equations: Equation | ModuleType) -> None:
        """Check and enter each :class:`Equation`. A module stands for all those that it names."""
        for given in equations:
            if isinstance(given, Equation):
                self._add(_checked(given))
            elif isinstance(given, ModuleType):
                for name, equation in equations_in(given):
                    self._add(replace(_checked(equation), source=f"{given.__name__}:{name}"))
            else:
                raise ValueError(f"equations takes Equation objects, or modules of them, not {given!r}")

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
            Entry(
                item=item,
                kind="conclusion",
                printed=printed,
                read=lambda outcome: Reading(bool(outcome), evidence),
                value=holds,
                place="conclusions",
                amended=amended or {},
                omitted=omitted,
                note=note,
            )
        )

    def _entry(self, item: str) -> Entry:
        if item not in self._entries:
            raise ValueError(f"the ledger of {self.paper} has no item {item!r}; {RUN_AGAIN}")
        return self._entries[item]

    def disagrees(self, *items: str) -> bool:
        """Whether each of these items has the verdict *disagrees*."""
        return all(entry.outcome().verdict == "disagrees" for entry in list(map(self._entry, items)))

    def explain(self, rows: pd.DataFrame, cause: str, discount: bool = False) -> None:
        """Give the cause for any of some ``rows``, from ``numbers`` or ``frame``, that are not reproduced.

        A miss without one is called unexplained. With ``discount``, none of the rows counts as a match, since that
        could only be chance.
        """
        for entry in list(map(self._entry, rows["item"])):
            self._entries[entry.item] = replace(entry, cause=cause, discounted=discount or entry.discounted)

    def frame(self, place: str | None = None) -> pd.DataFrame:
        """The rows so far: the columns of ``ledger.csv``, then whether agreement is ``weak``, and more for pages."""
        entries = (entry for entry in self._entries.values() if place in (None, entry.place))
        rows = [{"paper": self.paper, **entry.row()} for entry in entries]
        return pd.DataFrame(rows, columns=[*COLUMNS, *_FOR_PAGES])

    def numbers(self, summary: pd.DataFrame | None = None) -> pd.DataFrame:
        """The printed numbers, ready to join: each has its study's labels, such as ``n`` and ``method``, as columns.

        ``table``, ``row`` and ``column`` say where a number is printed, and ``printed`` is a float. Given another
        ``summary`` from :func:`performance`, only the numbers that it has are kept. Its own value for each is in
        ``other``, with ``other_se``, and ``ratio`` is that over the printed one.
        """
        find, rows = None if summary is None else Lookup(summary), []
        for entry in self._entries.values():
            row = entry.row()
            if entry.kind != "number" or not isinstance(row["recomputed"], float):
                continue
            number = {**entry.key, **{name: row[name] for name in _OF_A_NUMBER}, "printed": float(entry.printed)}
            if find is None:
                rows.append(number)
            elif entry.key and (other := find(entry.key)) is not None:
                rows.append({**number, "other": other.value, "other_se": other.se})
        labels = dict.fromkeys(name for entry in self._entries.values() for name in entry.key)
        table = pd.DataFrame(rows, columns=[*labels, *_OF_A_NUMBER, *(["other", "other_se"] if find else [])])
        return table.assign(ratio=table["other"] / table["printed"]) if find else table

    def score(self) -> dict[str, float]:
        """How many printed ``numbers`` were compared and ``matched``, and the median relative ``gap`` from ours."""
        rows = self.numbers()
        gaps = (rows["recomputed"].astype(float) / rows["printed"].astype(float) - 1).abs()
        matched = int(rows["verdict"].isin(["agrees", "agrees_if_amended"]).sum())
        return {"numbers": len(rows), "matched": matched, "gap": float(gaps.fillna(np.inf).median())}

    def power(self, factor: float = 1.5) -> dict[str, float]:
        """The share of simulated entries that the audit would reject, had they been spoilt.

        ``scaled`` multiplies each by ``factor``. ``shuffled`` puts each under every other method of its row in turn.
        """
        entries = [entry for entry in self._entries.values() if entry.simulated]
        rows: dict[tuple[str, str], list[Entry]] = {}
        for entry in entries:
            rows.setdefault((entry.place, entry.peers or entry.item), []).append(entry)

        def rejected(printed: str, entry: Entry, factor: float = 1.0) -> bool:
            return not any(self._read(printed, value, factor).agrees for value in entry.values)

        trials = {
            "scaled": [rejected(entry.printed, entry, factor) for entry in entries],
            "shuffled": [rejected(a.printed, b) for row in rows.values() for a, b in permutations(row, 2)],
        }
        return {name: float(np.mean(found)) if found else math.nan for name, found in trials.items()}


def _equation_entry(item: str, printed: str, gap: float, **more: Any) -> Entry:
    return Entry(item=item, kind="equation", printed=printed, read=read_gap, value=gap, place="equations", **more)


def _checked(equation: Equation) -> Entry:
    forms = {"printed": equation.printed, "derived": equation.derived, "amended": equation.amended}
    return _equation_entry(
        equation.item,
        equation.about,
        equation.gap(),
        amended={equation.amendment: equation.amended_gap()} if equation.amended else {},
        omitted=equation.omitted,
        note=equation.note() if callable(equation.note) else equation.note,
        forms={role: form[0] for role, form in forms.items() if form},
    )


Ledger = Audit  # its name in the first release's manual
