"""Parts of pages that are generated from the executed notebooks."""

from html import escape
from pathlib import Path
from typing import Any

import pandas as pd
from docutils import nodes
from sphinx.util.docutils import SphinxDirective

from hazardbook.compendium.record import Record
from hazardbook.compendium.site.links import check_link, records
from hazardbook.report.blocks import inline
from hazardbook.report.equations import check_item, check_list
from hazardbook.report.tables import Html, figures, html_table, verdict_badge, verdict_bar
from hazardbook.report.verdicts import fault_count


def _place_link(record: Record, place: str, text: str) -> Html:
    return Html(f'<a href="../notebooks/{record.name}.html#{place}">{escape(text)}</a>')


def _if_small(papers: list[Record]) -> str:
    """This stands before any count."""
    warning = (
        '<p class="hb-warning">This is not a full build. Its counts come from smaller or other runs, and are not the '
        "book's. The verdicts are those of the full studies, which it cannot test.</p>"
    )
    return warning * any(record.run != "full" for record in papers)


def _number(text: str, digits: int) -> str:
    try:
        return figures(float(text), digits)
    except ValueError:
        return text or "–"


def _item(record: Record, row: dict[str, str]) -> Html:
    return Html(f"{row['paper']}: {_place_link(record, row['place'], row['item'])}<br>{verdict_badge(row['verdict'])}")


def _recomputed(row: dict[str, str]) -> str:
    value = _number(row["recomputed"], 5)
    has_tolerance = row["kind"] == "number" and row["recomputed"] and row["tolerance"]
    return f"{value} ± {_number(row['tolerance'], 2)}" if has_tolerance else value


class Generated(SphinxDirective):
    has_content = True
    optional_arguments = 1

    @property
    def records(self) -> dict[str, Record]:
        return records(Path(self.env.srcdir))

    @property
    def papers(self) -> list[Record]:
        return [record for record in self.records.values() if record.is_paper]

    def html(self) -> str:
        raise NotImplementedError

    def run(self) -> list[Any]:
        return [nodes.raw("", f'<div class="text_html">{self.html()}</div>', format="html")]


def _card(record: Record) -> str:
    claim, link = record.audit["claim"], _place_link(record, "verdict", record.title.partition(":")[0])
    verdict = f"<b>It {'holds' if claim['holds'] else claim['otherwise']}.</b>"
    advice = f"<p><i>What to use.</i> {inline(claim['advice'])}</p>" if claim.get("advice") else ""
    if claim.get("borne_out") is False or record.run == "other":
        verdict, advice = "<b>This run gives no verdict.</b>", ""
    return (
        f'<div class="hb-paper"><p>{link}</p><p><i>The claim.</i> {inline(claim["text"])} {verdict}</p>{advice}</div>'
    )


def _tally(record: Record) -> str:
    counts = verdict_bar(pd.DataFrame(record.ledger))
    title, faults = escape(record.title.partition(":")[0]), fault_count(record.audit["findings"])
    return (
        f'<div class="hb-tally" data-paper="{record.name}"><b>{title}</b>{counts}<p class="hb-small">{faults}</p></div>'
    )


class Verdicts(Generated):
    """A card for each paper with its claim, the verdict and what to use; and, folded, the count of verdicts."""

    def html(self) -> str:
        cards, tallies = "".join(map(_card, self.papers)), "".join(map(_tally, self.papers))
        return (
            f'{_if_small(self.papers)}<div class="hb-papers">{cards}</div><details class="hb-tallies">'
            f"<summary>How many printed numbers, equations and conclusions reproduce?</summary>{tallies}</details>"
        )


class LedgerTable(Generated):
    """Every row of every paper, with filters."""

    def html(self) -> str:
        pairs = [(record, row) for record in self.papers for row in record.ledger]
        table = pd.DataFrame(
            {
                "item": _item(record, row),
                "printed": row["printed"],
                "recomputed ± tolerance": _recomputed(row),
                "note": Html(f'{escape(row["note"])} <a href="{check_link(record, row)}">check</a>'),
            }
            for record, row in pairs
        )
        keys = ("paper", "kind", "verdict")
        attributes = ["".join(f' data-{key}="{row[key]}"' for key in keys) for _, row in pairs]
        filters = "".join(
            f'<label>{key} <select name="{key}"><option value="">all</option>'
            + "".join(
                f'<option value="{v}">{v.replace("_", " ")}</option>' for v in sorted({row[key] for _, row in pairs})
            )
            + "</select></label>"
            for key in keys
        )
        return (
            f'{_if_small(self.papers)}<div id="hb-ledger"><form class="hb-filters">{filters}'
            '<label>text <input name="text" type="search"></label></form>'
            '<p><output></output> Download the ledger <a href="../results/ledger.csv" download>as CSV</a> or '
            '<a href="../results/ledger.xlsx" download>for a spreadsheet</a>.</p>'
            f'{html_table(table, row_attributes=attributes)}<button type="button" hidden>Show more rows</button></div>'
        )


class Errata(Generated):
    """One paper's findings that this run bears out, most serious first."""

    def html(self) -> str:
        record = self.records[self.arguments[0]]
        items = "".join(
            f'<li><p><b>{escape(item["title"])}</b> <span class="hb-tag">{item["consequence"]}</span></p>'
            f"<p>{inline(item['evidence'])} <i>Correction:</i> {inline(item['correction'])} "
            f"{_place_link(record, item['place'], 'Details')}</p></li>"
            for item in record.audit["findings"]
            if item["holds"] and item.get("fault", True)
        )
        count = fault_count(record.audit["findings"])
        return f'{_if_small([record])}<ol class="hb-findings">{items}</ol><p class="hb-small">{count}</p>'


class Checks(Generated):
    """Some of a paper's equations, named one to a line; or, with none named, those that the page has not yet shown."""

    def html(self) -> str:
        record, shown = self.records[self.arguments[0]], self.env.temp_data.setdefault("hazardbook_checks", set())
        rows = {row["item"]: row for row in record.ledger}
        items = [line.strip() for line in self.content if line.strip()]
        if unknown := [item for item in items if item not in rows]:
            raise self.error(f"the ledger of {record.name} has no item {unknown[0]!r}")
        items = items or [item for item, row in rows.items() if row["kind"] == "equation" and item not in shown]
        shown.update(items)
        links = {item: f'<a href="{check_link(record, rows[item])}">See the check</a>' for item in items}
        return check_list([check_item(rows[item], link) for item, link in links.items()])


class Provenance(Generated):
    """How each notebook of this site was run."""

    def html(self) -> str:
        runs = {name: record.provenance for name, record in self.records.items() if record.provenance}
        if not runs:
            return "<p>This site shows the outputs stored in the notebooks; <code>make book</code> runs them.</p>"
        table = pd.DataFrame(
            {
                "notebook": name,
                "seed": str(run["parameters"].get("seed", "–")),
                "seconds": run["seconds"],
                "finished (UTC)": run["finished"][:16].replace("T", " "),
                "workers": str(run["workers"]),
            }
            for name, run in runs.items()
        )
        parameters = "".join(
            f"<details><summary>Parameters of {escape(name)}</summary><pre>"
            + escape("\n".join(f"{key} = {value!r}" for key, value in run["parameters"].items()))
            + "</pre></details>"
            for name, run in runs.items()
        )
        machines = sorted({run["hardware"] for run in runs.values()})
        versions = pd.DataFrame(dict.fromkeys(pair for run in runs.values() for pair in run["versions"].items()).keys())
        versions.columns = ["software", "version"]
        return f"{html_table(table)}<p>Hardware: {escape('; '.join(machines))}.</p>{parameters}{html_table(versions)}"


DIRECTIVES = {"verdicts": Verdicts, "ledger": LedgerTable, "errata": Errata, "checks": Checks, "provenance": Provenance}
