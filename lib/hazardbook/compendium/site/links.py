"""Links from each table and figure to its code, its CSV file and its notebook, and those files themselves."""

import ast
import contextlib
import re
from base64 import b64decode
from collections.abc import Mapping
from functools import cache
from hashlib import sha256
from html import escape, unescape
from pathlib import Path
from typing import Any

from hazardbook.compendium.headlines import recorded
from hazardbook.compendium.notebooks import notebook_paths
from hazardbook.compendium.record import Record, ledger_files
from hazardbook.compendium.site.names import Place, definitions, imports, link_names, modules, source_link


@cache
def records(source: Path) -> dict[str, Record]:
    return {path.stem: Record.read(path) for path in notebook_paths(source)}


def code_link(paper: str, source: str, place: str) -> str:
    """Where a table, figure or check is computed: a function of the package, or the cell that shows it."""
    return source_link(source) if source.partition(":")[0] in modules() else f"../notebooks/{paper}.html#code-{place}"


def check_link(record: Record, row: Mapping[str, str]) -> str:
    """Where a row of the ledger is checked: its own object in the package, or else the cell that entered it."""
    counts = [str(cell["execution_count"]) for cell in record.notebook["cells"] if cell["cell_type"] == "code"]
    if row["source"].partition(":")[0] not in modules() and row.get("execution") in counts:
        return f"../notebooks/{record.name}.html#cell-{counts.index(row['execution'])}"
    return code_link(record.name, row["source"], row["place"])


def _link_cells(body: str) -> str:
    """Give each cell anchors, and link the names in its code to the package or to the cell that defines them."""
    first, *cells = re.split(r'(?=<div class="cell[ "])', body)
    known: dict[str, Place] = {}
    local: dict[str, str] = {}
    for number, cell in enumerate(cells):
        names = [f"cell-{number}", *(f"code-{name}" for name in re.findall(r'"hb-links" data-name="([\w-]+)"', cell))]
        if code := re.search(r"highlight-ipython3.*?<pre>(.*?)</pre>", cell, re.DOTALL):
            with contextlib.suppress(SyntaxError):  # IPython's own commands are not Python
                tree = ast.parse(unescape(re.sub("<[^>]*>", "", code[1])))
                known, own = known | imports(tree), dict(definitions(tree))
                earlier = {name: address for name, address in local.items() if name not in own}
                cell = cell.replace(code[1], link_names(code[1], known, earlier), 1)
                local |= dict.fromkeys(own, f"#cell-{number}")
        cells[number] = "".join(f'<span class="hb-cell" id="{name}"></span>' for name in names) + cell
    return first + "".join(cells)


def _seed_note(record: Record, key: str) -> str:
    row = recorded().get((record.name, key))
    finding = next(item for item in record.audit["findings"] if item["key"] == key)
    if row is None or finding.get("exact") or finding["holds"] is None:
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
            "code": code_link(record.name, item["source"], item["name"]),
            "CSV": f"../results/{record.name}/{item['kind']}s/{item['name']}.csv",
            "Excel": f"../results/{record.name}/tables.xlsx" * (item["kind"] == "table"),
            "notebook": f"../_sources/notebooks/{record.name}.ipynb",
        }
        anchors = (
            f'<a href="{url}"{"" if text == "code" else " download"}>{text}</a>' for text, url in targets.items() if url
        )
        return f'<span class="hb-links">{" · ".join(anchors)}</span>'

    # The site names each image by its digest.
    pictures = {sha256(b64decode("".join(one["png"]))).hexdigest(): one for one in record.items.values() if one["png"]}
    rows = {row["item"]: row for row in record.ledger}

    def check(match: re.Match[str]) -> str:
        return f'<a href="{check_link(record, rows[unescape(match[1])])}">See the check</a>'

    def picture(match: re.Match[str]) -> str:
        if not (item := pictures.get(Path(match[1]).stem)):
            return match[0]
        image = f'<img class="hb-figure dark-light" alt="{escape(item["alt"])}" src="{match[1]}">'
        anchor = f' id="{item["name"]}"' * (item["format"] == 1)  # since then, the caption carries it
        return f'<a{anchor} href="{match[1]}">{image}</a>'

    body = re.sub(r'<span class="hb-links" data-name="([\w-]+)"></span>', links, _link_cells(context["body"]))
    body = re.sub(r'<span class="hb-check" data-item="([^"]*)"></span>', check, body) if rows else body
    body = re.sub(r'<img alt="\.\./_images/[^"]*" src="([^"]*)" />', picture, body)
    context["body"] = re.sub(
        r'<li id="finding-([\w-]+)"><p>.*?(?=</p>)', lambda m: m[0] + _seed_note(record, m[1]), body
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
    files |= {f"{record.name}/tables.xlsx": record.workbook() for record in found}
    for name, content in (files | ledger_files([record for record in found if record.is_paper])).items():
        path = Path(app.outdir) / "results" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    Path(app.outdir, ".nojekyll").touch()  # else GitHub Pages hides the folders that begin with an underscore
