"""The public ledger: the audit's checks, with the means to show them."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from IPython.core.getipython import get_ipython
from matplotlib.figure import Figure

from hazardbook.audit import equations, printed
from hazardbook.audit.entries import Entry
from hazardbook.audit.findings import CONSEQUENCES, Claim, Consequence, Finding
from hazardbook.audit.ledger import RUN_AGAIN, Audit
from hazardbook.report import style, verdicts
from hazardbook.report.blocks import emit
from hazardbook.report.plots import agreement

_SURE = 3.0  # standard errors between a result and its limit, within which a comparison is not decided
_MEASURES = {
    "mean": "the average estimate",
    "bias": "the bias",
    "abs_bias": "the size of the bias",
    "mae": "the mean absolute error",
    "mse": "the MSE",
    "rmse": "the RMSE",
    "median": "the median",
    "median_abs_error": "the median absolute error",
}
_BOX = "hazardbook-verdict"


@dataclass(frozen=True, repr=False)
class Audited:
    """A printed table beside its recomputation. A notebook shows it, and so does ``print``."""

    _ledger: Audit
    _place: str
    _caption: str
    _folded: bool
    missing: int  # entries whose settings the study lacks
    remarks: Sequence[str] = ()
    _order: Sequence[str] = ()  # of the printed columns

    @property
    def rows(self) -> pd.DataFrame:
        return self._ledger.frame(self._place)

    def __repr__(self) -> str:
        rows, absent = self.rows, f"\nNot compared, since the study lacks their settings: {self.missing}."
        shown = verdicts.side_by_side(rows, False, self._order).fillna("").to_string(index=False)
        body = f" Printed | recomputed.\n{shown}\n{verdicts.tally(rows)}" if len(rows) else ""
        return "\n".join([self._caption + body + absent * bool(self.missing), *self.remarks])

    def _ipython_display_(self) -> None:
        caption = " ".join([self._caption, *self.remarks])
        verdicts.comparison(self._ledger, self._place, caption, self._folded, self.missing, self._order)


class Ledger(Audit):
    """The audit of one paper: its printed numbers, equations and conclusions, each with a computed verdict.

    Args:
        paper: A short name.
        printed_replications: The size of the paper's own study, which sets its share of each tolerance.
        comparisons: How many simulated numbers the paper prints, since they share one chance of a false alarm. By
            default it is the count so far, and a table's tolerances widen a little as more tables are added.
        settings: From :func:`settings`. Findings are then tested only in a run that has the paper's own.
    """

    def __init__(
        self, paper: str = "paper", printed_replications: int = 1000, comparisons: int = 0, settings: Any = None
    ) -> None:
        super().__init__(paper, printed_replications, comparisons)
        self._settings, self._box = settings, _BOX
        self._list: dict[str, Any] = {}

    def table(
        self,
        title: str,
        printed_table: pd.DataFrame | str | Path,
        summary: pd.DataFrame | None,
        *,
        where: Mapping[str, Any] | None = None,
        columns: Mapping[str, Mapping[str, Any] | None] | None = None,
        amended: Mapping[str, pd.DataFrame] | None = None,
        item: Callable[[dict[str, Any]], str] | None = None,
        caption: str = "",
        folded: bool = False,
    ) -> Audited:
        """Audit a printed table against a study, and return the two side by side.

        Columns named as the study's labels (``n``, ``method``, ``parameter`` and so on) say what a row is about. Any
        other heading is made of a method, an estimand and a measure, such as "MLE RMSE" or "shape_bias".

        Args:
            title: Such as "Table 2". Auditing a title again replaces its rows.
            printed_table: A CSV file, the text of one, or a DataFrame of text, with trailing zeros kept.
            summary: From :func:`performance`; or None, if the text describes nothing that can be run.
            where: Labels, or the ``measure``, that hold for the whole table.
            columns: For any heading, a dict of what it stands for; or None to leave that column out.
            amended: Summaries of reconstructions, each under a description that lists its departures from the text.
            item: Names an entry's row in the ledger, from the dict of its labels.
            caption: In place of the title.
            folded: Hide the table in a notebook until it is asked for.
        """
        studies = {**({} if summary is None else {"": summary}), **(amended or {})}
        if not studies or not all(isinstance(one, pd.DataFrame) and "used" in one for one in studies.values()):
            raise ValueError("a table is audited against a summary, such as hazardbook.performance(study.run())")
        lookups = {change: printed.Lookup(one) for change, one in studies.items()}
        place = re.sub("[^a-z0-9]+", "-", title.lower().replace(".", "")).strip("-") or "table"
        entries = list(printed.entries(printed_table, next(iter(studies.values())), where or {}, columns or {}))
        found = [
            (entry, {change: value for change, find in lookups.items() if (value := find(entry.key)) is not None})
            for entry in entries
            if entry.text
        ]
        self._begin_table(place, title)
        for entry, values in found:
            if values:
                row = ", ".join(f"{name} = {value}" for name, value in entry.row.items())
                key = lookups[next(iter(values))].own_labels(entry.key)
                self.number(
                    f"{title}, {item(entry.key) if item else ', '.join(filter(None, [row, entry.column]))}",
                    entry.text,
                    values.pop("", None),
                    place=place,
                    cell=(entry.row, entry.column),
                    amended=values,
                    peers=repr([pair for pair in entry.key.items() if pair[0] != "method"]),
                    key=key,
                )
        remarks = [] if summary is None else list(self._as_other_measures(title, summary))
        if blanks := len(entries) - len(found):
            remarks.append(f"Entries that hold no number: {blanks}.")
        order = list(dict.fromkeys(entry.column for entry in entries))
        return Audited(self, place, caption or f"{title}.", folded, len(found) - len(self.frame(place)), remarks, order)

    def _as_other_measures(self, title: str, summary: pd.DataFrame) -> Iterator[str]:
        """Say of each column that mostly disagrees whether it would agree as another measure."""
        numbers = self.numbers()
        if "measure" not in numbers or "bias" not in summary:
            return
        numbers = numbers[numbers["table"] == title]
        summary = summary.assign(abs_bias=summary["bias"].abs(), abs_bias_se=summary["bias_se"])
        find = printed.Lookup(summary)
        for (column, measure), rows in numbers.groupby(["column", "measure"], sort=False):
            if (rows["verdict"] == "disagrees").mean() < 0.5:
                continue
            entries = [self._entries[item] for item in rows["item"]]
            gaps = {other: _gap_as(other, entries, find) for other in _MEASURES if other in summary}
            if gaps[nearest := min(gaps, key=gaps.__getitem__)] < math.inf:
                self.explain(rows, f"the column would agree as {_MEASURES[nearest]}")
                headed = _MEASURES.get(measure, measure)
                yield f"{column} disagrees as {headed}, but would agree as {_MEASURES[nearest]}."

    @staticmethod
    def gap(printed_form: Any, derived_form: Any, points: Sequence[Mapping[str, Any]]) -> float:
        """For ``equation``: the largest relative difference of two forms at some points, to 50 digits.

        A form is a SymPy expression, or a function that takes a point's values as keywords.
        """
        return equations.gap(printed_form, derived_form, points)

    def show(self, place: str, caption: str = "", folded: bool = True) -> None:
        """In a notebook, show the "equations", the "conclusions", the "causes" of misses, or one place's numbers.

        "findings" keeps a place for them, above the checks that they rest on, which ``judge`` fills in.
        """
        if place == "findings":
            self._list = {"display_id": f"hazardbook-findings-{self.paper}"}
            emit({"text/html": "<p>The findings appear here once the notebook has run.</p>"}, self._list)
        elif place in ("equations", "conclusions", "causes"):
            getattr(verdicts, place)(self, folded)
        else:
            verdicts.comparison(self, place, caption, folded)

    def plot(self, groups: Mapping[str, Sequence[str]] | None = None, log: bool | None = None) -> Figure:
        """Recomputed against printed numbers. ``groups`` gives a panel to each titled list of places."""
        rows = self.frame().query("kind == 'number' and tolerance.notna()")
        with style.styled():
            positive = bool((rows["printed"].astype(float) > 0).all())
            return agreement(self, groups or {"": list(rows["place"].unique())}, positive if log is None else log)

    def _tested(self, exact: bool) -> bool:
        return self._settings is None or self._settings.full or (exact and self._settings.within)

    def finding(
        self,
        key: str,
        title: str,
        check: Callable[[], tuple[Any, str]],
        consequence: Consequence,
        correction: str,
        place: str,
        *,
        headline: bool = False,
        exact: bool = False,
        fault: bool = True,
    ) -> None:
        """Something that a reader should know. It holds, fails or is not tested.

        ``check()`` returns True, False or None for too close to tell, and the evidence in words. It is called only at
        the paper's settings, and at full size unless the finding is ``exact``, needing no simulation. ``place`` names
        the table or figure that shows it. A ``headline`` is guarded by ``hazardbook build --check``.
        """
        if consequence not in CONSEQUENCES:
            raise ValueError(f"a finding's consequence is one of {', '.join(CONSEQUENCES)}, not {consequence!r}")
        holds, evidence = check() if self._tested(exact) else (None, "This needs the paper's settings at full size.")
        self.findings[:] = [finding for finding in self.findings if finding.key != key]
        self.findings.append(
            Finding(key, title, holds, consequence, evidence, correction, place, headline, exact, fault)
        )

    @staticmethod
    def above(value: float, error: float, limit: float) -> bool | None:
        """Whether a simulated value is above a limit; None if it is within three standard errors of it."""
        return bool(value > limit) if abs(value - limit) > _SURE * error else None

    @staticmethod
    def verdict_here() -> None:
        """Keep a place at the top of a notebook, which ``judge`` fills in once everything has run."""
        if get_ipython():
            _keep_place(_BOX)

    def judge(
        self, check: Callable[[], Any], *, offer: str, claim: str, verdict: str, reason: str, advice: str
    ) -> None:
        """Fill in the findings, and the verdict on the paper if ``check()`` bears it out.

        Args:
            check: Returns True, False, or None for too close to tell. It is called only in the paper's full study.
            offer: What the paper contributes.
            claim: What it says that it shows.
            verdict: Completes "The claim", such as "holds" or "is not established".
            reason: Why, in a sentence or two.
            advice: What a reader should use.
        """
        self.claim = Claim(claim, verdict == "holds", reason, verdict, offer, advice, None)
        self.close(check)

    def open(self, offer: str, claim: str, verdict: str, reason: str, advice: str) -> None:
        """With ``close``, another way to do what ``verdict_here`` and ``judge`` do, with the words at the top."""
        self.claim = Claim(claim, verdict == "holds", reason, verdict, offer, advice, None)
        self._box = f"{_BOX}-{self.paper}"
        _keep_place(self._box)

    def close(self, check: Callable[[], Any]) -> None:
        """Fill in what ``open`` began."""
        if self.claim is None:
            raise ValueError("close goes with open, which states the paper's claim")
        if not self._entries and not self.findings:
            raise ValueError(f"the ledger of {self.paper} has nothing to judge; {RUN_AGAIN}")
        outcome = check() if self._tested(False) else None
        self.claim = self.claim._replace(borne_out=None if outcome is None else bool(outcome))
        shown = verdicts.verdict(self, self._settings, {"display_id": self._box, "update": True})
        there = self._list and {**self._list, "update": True}
        if self._tested(True):
            shown += verdicts.findings(self, there)
        else:
            emit({"text/html": "<p>These are not the paper's settings, so no finding is tested.</p>"}, there)
        # nbval cannot see an output that is filled in later, so their words are repeated here, out of sight.
        words = re.sub("<[^>]*>", "", shown.replace("</p>", "\n"))
        emit({"text/html": '<p><a href="#verdict">The verdict</a> is now filled in.</p>', "text/plain": words})


def _gap_as(measure: str, entries: Sequence[Entry], find: printed.Lookup) -> float:
    """How far some printed numbers are from one measure; infinite unless all agree with it."""
    readings = [entry.read(find({**entry.key, "measure": measure})) for entry in entries]
    gaps = (abs(reading.shown - float(entry.printed)) for reading, entry in zip(readings, entries, strict=True))
    return sum(gaps) if all(reading.agrees for reading in readings) else math.inf


def _keep_place(name: str) -> None:
    emit({"text/html": "<p>The verdict appears here once the notebook has run.</p>"}, {"display_id": name})
