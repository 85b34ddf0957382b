"""Links from each table and figure to its code, its CSV file and its notebook, and those files themselves."""

import re
from functools import cache
from html import escape
from pathlib import Path
from typing import Any

from hazardbook.compendium.headlines import recorded
from hazardbook.compendium.notebooks import notebook_paths
from hazardbook.compendium.record import Record, ledger_csv
from hazardbook.compendium.site.sources import source_link


@cache
def records(source: Path) -> dict[str, Record]:
    return {path.stem: Record.read(path) for path in notebook_paths(source)}


def _seed_note(paper: str, key: str) -> str:
    row = recorded().get((paper, key))
    if row is None:
        return ""
    same, tried = row["same_under_other_seeds"], row["other_seeds"]
    text = f"same outcome under {same} of {tried} other seeds"
    return f' <span class="hb-tag{"" if same == tried else " hb-disagrees"}">{text}</span>'


def link_outputs(app: Any, page: str, template: str, context: dict[str, Any], doctree: Any) -> None:
    record = records(Path(app.srcdir)).get(page.removeprefix("notebooks/"))
    if record is None or "body" not in context:
        return

    def links(match: re.Match[str]) -> str:
        item = record.items[match[1]]
        targets = {
            "code": source_link(item["source"]) if item["source"].startswith("hazardbook.") else "",
            "CSV": f"../results/{record.name}/{item['kind']}s/{item['name']}.csv",
            "notebook": f"../_sources/notebooks/{record.name}.ipynb",
        }
        anchors = (
            f'<a href="{url}"{"" if text == "code" else " download"}>{text}</a>' for text, url in targets.items() if url
        )
        return f'<span class="hb-links">{" · ".join(anchors)}</span>'

    pictures = (item for item in record.items.values() if item["kind"] == "figure")

    def picture(match: re.Match[str]) -> str:
        item = next(pictures)
        image = f'<img class="hb-figure dark-light" alt="{escape(item["alt"])}" src="{match[1]}">'
        return f'<a id="{item["name"]}" href="{match[1]}">{image}</a>'

    body = re.sub(r'<span class="hb-links" data-name="([\w-]+)"></span>', links, context["body"])
    body = re.sub(r'<img alt="\.\./_images/[^"]*" src="([^"]*)" />', picture, body)
    context["body"] = re.sub(
        r'<li id="finding-([\w-]+)"><p>.*?(?=</p>)', lambda m: m[0] + _seed_note(record.name, m[1]), body
    )


def write_downloads(app: Any, error: Exception | None) -> None:
    if error or app.builder.format != "html":
        return
    found = list(records(Path(app.srcdir)).values())
    files = {
        f"{record.name}/{name}": data
        for record in found
        for name, data in record.files().items()
        if name.endswith(".csv")
    }
    for name, content in {**files, "ledger.csv": ledger_csv(found)}.items():
        path = Path(app.outdir) / "results" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    Path(app.outdir, ".nojekyll").touch()  # else GitHub Pages hides the folders that begin with an underscore
