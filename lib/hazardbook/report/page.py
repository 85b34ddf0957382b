"""What a chapter's notebook shows.

Each table, figure and ledger also carries its data in the output's metadata, under "hazardbook". So an executed
notebook is the whole record of a run: the site, the CSV files and the ledger are all read from it.
"""

import base64
import re
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from html import escape
from typing import Any

import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

from hazardbook.audit.ledger import COLUMNS, CONSEQUENCES, Ledger
from hazardbook.audit.tolerance import WEAK
from hazardbook.report import style
from hazardbook.report.plots import plotted_values
from hazardbook.report.tables import (
    VERDICT_MARKS,
    Format,
    Html,
    csv_text,
    figures,
    html_table,
    merge_errors,
    verdict_badge,
    verdict_bar,
)

FORMAT = 1  # of the metadata


def _show(bundle: dict[str, str], **record: Any) -> None:
    display(bundle, raw=True, metadata={"hazardbook": {"format": FORMAT, **record}} if record else {})


def _source(function: Callable[..., Any]) -> str:
    return f"{function.__module__}:{function.__qualname__}"


def _caption(name: str, caption: str) -> str:
    """The site fills the empty span with links to the code, the CSV file and the notebook."""
    if not re.fullmatch("[a-z0-9-]+", name):
        raise ValueError(f"the name of a table or figure takes lower-case letters, digits and hyphens, not {name!r}")
    return f'<p class="hb-caption">{escape(caption)} <span class="hb-links" data-name="{name}"></span></p>'


def _show_table(name: str, table: str, data: pd.DataFrame, caption: str, source: str, folded: bool) -> None:
    if folded:
        table = f"<details><summary>Show the table</summary>{table}</details>"
    html = f'<div class="hb-block" id="{name}">{_caption(name, caption)}{table}</div>'
    _show({"text/html": html}, kind="table", name=name, source=source, csv=csv_text(data))


def text(markdown: str) -> None:
    """Prose with computed numbers in it."""
    _show({"text/markdown": markdown})


def table(
    make: Callable[..., pd.DataFrame],
    *arguments: Any,
    caption: str,
    name: str | None = None,
    formats: Mapping[str, Format] | None = None,
    folded: bool = False,
) -> None:
    """Show ``make(*arguments)``, named after the function. A column ``x_se`` is set in brackets after ``x``."""
    data = make(*arguments)
    markup = html_table(merge_errors(data), formats)
    _show_table(name or make.__name__.replace("_", "-"), markup, data, caption, _source(make), folded)


def figure(draw: Callable[..., Figure], *arguments: Any, caption: str, alt: str, name: str | None = None) -> None:
    """Show ``draw(*arguments)`` in the book's style. ``alt`` says what the picture shows to one who cannot see it."""
    name = name or draw.__name__.replace("_", "-")
    with style.styled():
        drawn = draw(*arguments)
        image = base64.b64encode(style.png(drawn)).decode()
    csv = csv_text(plotted_values(drawn), "%.5g")
    _show({"image/png": image}, kind="figure", name=name, source=_source(draw), alt=alt, csv=csv)
    _show({"text/html": _caption(name, caption)})


def _like_printed(value: Any, printed: str, allowed: float) -> str:
    """A recomputed value, to the printed decimals but no further than its tolerance makes meaningful."""
    if isinstance(value, str):
        return value
    if not 0 < abs(value) < 1e6:
        return figures(value)
    useful = Decimal(value).adjusted() - Decimal(allowed).adjusted() + 2
    return figures(value, max(min(len(Decimal(printed).as_tuple().digits), useful, 9), 3))


def _pair(row: Any) -> Html:
    again = escape(_like_printed(row.recomputed, row.printed, row.tolerance))
    mark = f'<span class="hb-badge hb-{row.verdict}">{again} {VERDICT_MARKS[row.verdict]}</span>'
    return Html(f"{escape(row.printed)}<br>{mark}")


def comparison(ledger: Ledger, place: str, caption: str, folded: bool = True) -> None:
    """The printed table at ``place``, each entry above its recomputed value and verdict."""
    rows = ledger.frame().query("place == @place")
    if rows.empty:
        text(f"*{caption}* These settings are not among those that the paper prints, so nothing is compared.")
        return
    grid: dict[Any, dict[str, Any]] = {}
    for row in rows.itertuples():
        labels, column = row.cell or ({"item": row.item}, "printed and recomputed")
        grid.setdefault(tuple(labels.items()), {key: str(value) for key, value in labels.items()})[column] = _pair(row)
    counts = rows["verdict"].value_counts()
    tally = ", ".join(f"{mark} {v.replace('_', ' ')}: {counts[v]}" for v, mark in VERDICT_MARKS.items() if v in counts)
    caption = f"{caption} Each printed entry stands above its recomputed one. {tally}."
    if weak := int(rows["weak"].sum()):
        caption += f" Agreement says little in {weak}, where the tolerance is over {WEAK:.0%} of the printed value."
    _show_table(
        place, html_table(pd.DataFrame(grid.values())), rows[list(COLUMNS)], caption, rows["source"].iloc[0], folded
    )


def _kind_table(ledger: Ledger, kind: str, caption: str, columns: Mapping[str, str], folded: bool) -> None:
    rows = ledger.frame().query("kind == @kind")
    shown = rows.assign(verdict=list(map(verdict_badge, rows["verdict"])))
    if kind == "conclusion":
        shown["recomputed"] = shown["recomputed"].astype(str) + " " + shown["note"]
    markup = html_table(shown[list(columns)].rename(columns=columns))
    _show_table(f"{kind}s", markup, rows[list(COLUMNS)], caption, rows["source"].iloc[0] if len(rows) else "", folded)


def equations(ledger: Ledger, folded: bool = True) -> None:
    rows = ledger.frame().query("kind == 'equation'")
    agreeing = (rows["verdict"] == "agrees").sum()
    caption = f"Equations against derived ones: {agreeing} of {len(rows)} agree as printed."
    _kind_table(
        ledger,
        "equation",
        caption,
        {"item": "item", "verdict": "verdict", "printed": "printed", "note": "note"},
        folded,
    )


def conclusions(ledger: Ledger) -> None:
    columns = {"printed": "conclusion", "verdict": "verdict", "recomputed": "evidence"}
    _kind_table(ledger, "conclusion", "The paper's conclusions, in paraphrase, each put to a test.", columns, False)


def _by_seriousness(ledger: Ledger) -> list[Any]:
    return sorted(ledger.findings, key=lambda finding: (CONSEQUENCES.index(finding.consequence), not finding.headline))


def verdict(ledger: Ledger, settings: Any) -> None:
    """The chapter's first screen: the claim, whether it holds, the count of verdicts and the headline findings."""
    if ledger.claim is None:
        raise ValueError(f"the ledger of {ledger.paper} states no claim")
    rows, claim, found = ledger.frame(), ledger.claim, _by_seriousness(ledger)
    headlines = "".join(f"<li>{escape(finding.title)}</li>" for finding in found if finding.headline and finding.holds)
    size = "" if settings.is_full_size() else f'<p class="hb-small">{escape(settings.departures())}</p>'
    html = (
        f'<div class="hb-verdict" id="verdict"><p><b>The claim.</b> {escape(claim.text)}</p>'
        f"<p><b>It {'holds' if claim.holds else claim.otherwise}.</b> {escape(claim.reason)}</p>"
        f"{verdict_bar(rows)}<ul>{headlines}</ul>{size}</div>"
    )
    _show(
        {"text/html": html},
        kind="ledger",
        name="verdict",
        csv=csv_text(rows.drop(columns="cell")),
        claim=claim._replace(holds=bool(claim.holds))._asdict(),
        findings=[finding._replace(holds=bool(finding.holds))._asdict() for finding in found],
        full_size=settings.is_full_size(),
    )


def findings(ledger: Ledger) -> None:
    """Every finding, most serious first, with its evidence, consequence and correction."""
    items = "".join(
        f'<li id="finding-{finding.key}"><p><b>{escape(finding.title)}</b> '
        f'<span class="hb-tag">{finding.consequence}</span>'
        + ("" if finding.holds else ' <span class="hb-tag hb-disagrees">not borne out by this run</span>')
        + f"</p><p>{escape(finding.evidence)} <i>Correction:</i> {escape(finding.correction)}</p></li>"
        for finding in _by_seriousness(ledger)
    )
    _show({"text/html": f'<ol class="hb-findings">{items}</ol>'})


def ambiguities(rows: Sequence[tuple[str, str, str]]) -> None:
    """Where the paper is silent: what it leaves open, the choice made here, and why or how much it matters."""
    data = pd.DataFrame(rows, columns=["the paper leaves open", "choice here", "reason, and how much it matters"])
    _show_table("ambiguities", html_table(data), data, "Where the paper is silent, and what this page does.", "", False)
