"""A highlighted page for each source file, with an anchor for each function and class."""

import ast
from html import escape
from pathlib import Path
from typing import Any

from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from hazardbook._storage import PACKAGE

_PAGE = """<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>{name}</title><link rel="icon" href="data:,"><link rel="stylesheet" href="source.css">
<header><a href="../book/index.html">hazardbook</a> / <b>{name}</b></header><pre class="code">{code}</pre></html>"""
_STYLE = """:root{color-scheme:light dark}body{margin:0;font:15px system-ui,sans-serif}header{padding:.8rem 1rem}
pre{margin:0;padding:1rem;font-size:13px;line-height:1.45;overflow-x:auto}
:target{scroll-margin-top:3rem}:target::before{content:"▶";position:absolute;left:2px;color:#D55E00}"""


def source_link(source: str) -> str:
    """The address, from a page one folder deep, of ``module:function``."""
    module, _, name = source.partition(":")
    return f"../source/{module}.html" + (f"#{name}" if name.isidentifier() else "")


def _render(path: Path) -> str:
    text = path.read_text(encoding="utf-8")
    lines = highlight(text, PythonLexer(stripnl=False), HtmlFormatter(nowrap=True)).split("\n")
    for node in ast.parse(text).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            lines[node.lineno - 1] = f'<span id="{node.name}"></span>{lines[node.lineno - 1]}'
    return _PAGE.format(name=escape(path.relative_to(PACKAGE).as_posix()), code="\n".join(lines))


def write_source_pages(app: Any, error: Exception | None) -> None:
    if error or app.builder.format != "html":
        return
    folder = Path(app.outdir) / "source"
    folder.mkdir(exist_ok=True)
    light, dark = (HtmlFormatter(style=name).get_style_defs(".code") for name in ("default", "github-dark"))
    (folder / "source.css").write_text(
        f"{light}\n@media (prefers-color-scheme:dark){{{dark}}}\n{_STYLE}", encoding="utf-8"
    )
    for part in ("laws", "samples", "estimation", "simulation", "audit", "report", "papers"):
        for path in (PACKAGE / part).rglob("*.py"):
            module = ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")
            (folder / f"{module}.html").write_text(_render(path), encoding="utf-8")
