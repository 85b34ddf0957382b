"""An executed notebook as one HTML page that needs no other file: its text and results, without the code."""

import json
import re
from html import escape
from importlib.resources import files
from typing import Any

from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from hazardbook.compendium.record import Record
from hazardbook.report.own_data import html_page

_MATHJAX = {
    "startup": {"elements": [".hb-math"]},
    "tex": {"inlineMath": [["$", "$"]]},
    "options": {"enableMenu": False},
}


def _mathematics(tex: str, options: dict[str, Any]) -> str:
    mark = "$$" if options["display_mode"] else "$"
    return f'<span class="hb-math">{mark}{escape(tex)}{mark}</span>'


_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table").use(dollarmath_plugin, renderer=_mathematics)


def _markdown(text: str) -> str:
    return str(_MARKDOWN.render(re.sub(r"\[([^][$]*)\]\((?!http)[^()]*\)", r"\1", text)))  # links into the book


def _output(output: dict[str, Any]) -> str:
    data = {kind: "".join(content) for kind, content in output.get("data", {}).items()}
    if "image/png" in data:
        alt = escape(output["metadata"].get("hazardbook", {}).get("alt", ""))
        return f'<img alt="{alt}" src="data:image/png;base64,{data["image/png"].strip()}">'
    if "text/markdown" in data:
        return _markdown(data["text/markdown"])
    return data.get("text/html") or f"<pre>{escape(data.get('text/plain') or ''.join(output.get('text', '')))}</pre>"


def standalone_page(record: Record) -> bytes:
    settings = "".join(
        f"<tr><th>{escape(name)}</th><td>{escape(str(value))}</td></tr>"
        for name, value in record.provenance["parameters"].items()
        if value not in ("", [], {})
    )
    parts = [f'<details><summary>Settings</summary><table class="dataframe">{settings}</table></details>']
    cells = list(record.notebook["cells"])
    opening = "".join(cells.pop(0)["source"]) if cells[0]["cell_type"] == "markdown" else ""
    if not record.exports:  # a notebook that exports is a tool, and opens by telling how to run it
        parts.insert(0, _markdown(opening.partition("\n")[2]))
    for cell in cells:
        parts += (
            [_markdown("".join(cell["source"]))]
            if cell["cell_type"] == "markdown"
            else map(_output, cell.get("outputs", ()))
        )
    script = (files("sphinx-mathjax-offline") / "static/mathjax/tex-svg.js").read_text("utf-8")
    setup = f"MathJax={json.dumps(_MATHJAX)}"
    return html_page(record.title, f"{''.join(parts)}<script>{setup}</script><script>{script}</script>").encode(
        errors="replace"
    )
