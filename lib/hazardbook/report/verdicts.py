"""How a ledger appears in a notebook."""

import math
import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from html import escape
from typing import Any

import pandas as pd

from hazardbook.audit.entries import COLUMNS
from hazardbook.audit.findings import CONSEQUENCES, Claim, Finding
from hazardbook.audit.ledger import Audit
from hazardbook.report.blocks import emit, inline, show, show_table
from hazardbook.report.equations import check_item, check_list
from hazardbook.report.tables import (
    FITTED_WORDS,
    VERDICT_MARKS,
    WEAK_WORDS,
    Html,
    csv_text,
    figures,
    html_table,
    verdict_badge,
    verdict_bar,
)

WEAK_MARK, FITTED_MARK = "†", "‡"
_WIDEST = 84  # characters that fit across the page, counting two between columns


def _like_printed(value: Any, printed: str, allowed: float) -> str:
    """A recomputed value, to the printed decimals but no further than its tolerance makes meaningful."""
    if isinstance(value, str):
        return value
    if not 0 < abs(value) < 1e6:
        return figures(value)
    useful = Decimal(value).adjusted() - Decimal(allowed).adjusted() + 2
    return figures(value, max(min(len(Decimal(printed).as_tuple().digits), useful, 9), 3))


def side_by_side(rows: pd.DataFrame, markup: bool = True, order: Sequence[str] = ()) -> pd.DataFrame:
    """The printed layout, with each entry's recomputed value and verdict beside it."""
    grid: dict[Any, dict[str, Any]] = {}
    for row in rows.itertuples():
        labels, column = row.cell or ({"item": row.item}, "printed and recomputed")
        again = _like_printed(row.recomputed, row.printed, row.tolerance)
        again = f"{again} {VERDICT_MARKS[row.verdict]}{WEAK_MARK * row.weak}{FITTED_MARK * (row.basis == 'fitted')}"
        html = Html(f'{escape(row.printed)}<br><span class="hb-badge hb-{row.verdict}">{escape(again)}</span>')
        line = grid.setdefault(tuple(labels.items()), {key: str(value) for key, value in labels.items()})
        line[column] = html if markup else f"{row.printed} | {again}"
    table = pd.DataFrame(grid.values())
    if not set(rows["column"]) <= set(order):
        return table
    return table[sorted(table, key=lambda name: order.index(name) if name in order else -1)]


def _in_parts(table: pd.DataFrame) -> str:
    """A table too wide for the page is cut between its columns, and each part repeats the labels."""

    def width(name: str) -> int:
        lines = (re.sub("<[^>]*>", "", line) for cell in table[name].fillna("") for line in cell.split("<br>"))
        return 2 + max(map(len, [*lines, *str(name).split()]))

    labels = [name for name in table if not any(isinstance(cell, Html) for cell in table[name])]
    entries = [name for name in table if name not in labels]
    room = max(_WIDEST - sum(map(width, labels)), 1)
    step = math.ceil(len(entries) / math.ceil(sum(map(width, entries)) / room))
    return "".join(html_table(table[labels + entries[first : first + step]]) for first in range(0, len(entries), step))


def tally(rows: pd.DataFrame) -> str:
    counts = rows["verdict"].value_counts()
    text = ", ".join(f"{mark} {v.replace('_', ' ')}: {counts[v]}" for v, mark in VERDICT_MARKS.items() if v in counts)
    if weak := int(rows["weak"].sum()):
        text += f". {WEAK_MARK} marks {weak} weak: {WEAK_WORDS}"
    if fitted := int((rows["basis"] == "fitted").sum()):
        text += f". {FITTED_MARK} marks {fitted} that {FITTED_WORDS}"
    return f"{text}."


def comparison(
    ledger: Audit, place: str, caption: str, folded: bool = True, missing: int = 0, order: Sequence[str] = ()
) -> None:
    """The printed table at ``place``, each entry above its recomputed value and verdict."""
    rows = ledger.frame(place)
    if rows.empty:
        emit({"text/html": f'<p class="hb-small">{inline(caption)} This run has none of its settings.</p>'})
        return
    caption = f"{caption} Each printed entry stands above ours. {tally(rows)}"
    caption += f" {missing} more have settings that were not run." * bool(missing)
    markup, source = _in_parts(side_by_side(rows, order=order)), rows["source"].iloc[0]
    show_table(place, markup, rows[list(COLUMNS)], caption, folded, source, "Printed and recomputed")


def equations(ledger: Audit, folded: bool = True) -> None:
    """Those that do not agree, each with its forms. The site fills the empty spans with links to their checks."""
    if (rows := ledger.frame("equations")).empty:
        return
    right = rows["verdict"] == "agrees"
    items = [
        check_item(row, f'<span class="hb-check" data-item="{escape(row["item"])}"></span>')
        for row in rows[~right].to_dict("records")
    ]
    others = f"<p>These agree: {escape('; '.join(rows.loc[right, 'item']))}.</p>" * bool(right.any())
    caption = f"Printed equations against derived ones: {right.sum()} of {len(rows)} agree as they stand."
    show_table("equations", check_list(items) + others, rows[list(COLUMNS)], caption, folded)


def conclusions(ledger: Audit, folded: bool = False) -> None:
    if (rows := ledger.frame("conclusions")).empty:
        return
    shown = {
        "conclusion": rows["printed"],
        "verdict": list(map(verdict_badge, rows["verdict"])),
        "evidence": rows["recomputed"].astype(str) + " " + rows["note"],
    }
    caption = "The paper's conclusions, in paraphrase, each put to a test."
    show_table("conclusions", html_table(pd.DataFrame(shown)), rows[list(COLUMNS)], caption, folded)


def causes(ledger: Audit, folded: bool = False) -> None:
    if (rows := ledger.frame().query("cause != ''")).empty:
        return
    groups = rows.groupby("cause", sort=False)["table"]
    table = pd.DataFrame({"numbers": groups.size(), "in": groups.agg(lambda titles: ", ".join(titles.unique()))})
    caption = "The printed numbers that we do not reproduce, by the cause that we infer."
    show(table.sort_values("numbers", ascending=False, kind="stable"), "causes", caption, folded=folded)


def _by_seriousness(ledger: Audit) -> list[Finding]:
    return sorted(ledger.findings, key=lambda finding: (CONSEQUENCES.index(finding.consequence), not finding.headline))


def _outcome(holds: Any) -> bool | None:
    return None if holds is None else bool(holds)


def fault_count(findings: list[dict[str, Any]]) -> str:
    """One fault can spoil hundreds of entries, so faults are counted beside them."""
    faults = [item for item in findings if item["holds"] and item.get("fault", True)]
    grave = sum(item["consequence"] == CONSEQUENCES[0] for item in faults)
    untested = sum(item["holds"] is None for item in findings)
    return f"Distinct faults: {len(faults)}, of which {grave} bear{'s' * (grave == 1)} on a conclusion." + (
        f" Findings not tested by this run: {untested}." * bool(untested)
    )


def _paragraphs(claim: Claim, settings: Any) -> list[tuple[str, str]]:
    parts = [("What it offers.", claim.offer), ("Its claim.", claim.text)]
    if settings is not None and not settings.within:
        return [(settings.departures(), "So this page passes no judgement on the paper."), *parts]
    if settings is not None and not settings.full:
        warning = "Its counts are not the book's, and it cannot test the text, which describes the full study."
        parts.insert(0, (settings.departures(), warning))
    if claim.borne_out is False:
        return [*parts, ("No verdict.", "This run does not bear out the book's verdict, so read its text with care.")]
    lead = "The claim" if claim.borne_out else "In the full study, the claim"
    return [
        *parts,
        (f"{lead} {'holds' if claim.holds else claim.otherwise}.", claim.reason),
        ("What to use.", claim.advice),
    ]


def verdict(ledger: Audit, settings: Any, options: Mapping[str, Any] | None = None) -> str:
    """Show and return the chapter's first screen: what the paper offers and claims, the verdict, and what to use."""
    if (claim := ledger.claim) is None:
        raise ValueError(f"the ledger of {ledger.paper} states no claim")
    rows, full, judged = ledger.frame(), settings is None or settings.full, settings is None or settings.within
    found = [finding._replace(holds=_outcome(finding.holds))._asdict() for finding in _by_seriousness(ledger)]
    html = "".join(
        f"<p><b>{escape(lead)}</b> {inline(text)}</p>" for lead, text in _paragraphs(claim, settings) if text
    )
    if judged:
        html += f'{verdict_bar(rows)}<p class="hb-small">{escape(fault_count(found))}</p>'
    emit(
        {"text/html": f'<blockquote class="hb-verdict hb-math" id="verdict">{html}</blockquote>'},
        options,
        kind="ledger",
        name="verdict",
        csv=csv_text(rows.drop(columns="cell")),
        claim=claim._replace(holds=bool(claim.holds), borne_out=_outcome(claim.borne_out))._asdict(),
        findings=found,
        full_size=full,
        judged=judged,
    )
    return html


def findings(ledger: Audit, options: Mapping[str, Any] | None = None) -> str:
    """Show and return every finding, most serious first, with its evidence, consequence and correction."""
    items = []
    for finding in _by_seriousness(ledger):
        tag = {True: finding.consequence, False: "fails in this run", None: "not tested"}[_outcome(finding.holds)]
        tag = "no fault" if finding.holds and not finding.fault else tag
        remedy = f" <i>Correction:</i> {inline(finding.correction)}" if finding.holds and finding.correction else ""
        title = f"<b>{inline(finding.title)}</b>" if finding.holds else inline(finding.title)
        items.append(
            f'<li id="finding-{finding.key}"><p>{title} {tagged(tag)}</p><p>{inline(finding.evidence)}{remedy}</p></li>'
        )
    emit({"text/html": f'<ol class="hb-findings hb-math">{"".join(items)}</ol>'}, options)
    return "".join(items)


def tagged(words: str) -> Html:
    """The stylesheet draws a frame in place of the brackets."""
    return Html(f'<span class="hb-tag"><span class="hb-plain">[</span>{words}<span class="hb-plain">]</span></span>')


def ambiguities(rows: Any, folded: bool = False) -> None:
    """Where the paper is silent: what it leaves open, the choice made here, and why or how much it matters."""
    data = pd.DataFrame(rows, columns=["the paper leaves open", "choice here", "reason, and how much it matters"])
    show(data, "ambiguities", "Where the paper is silent, and what this page does.", folded=folded)
