"""Lettered tables and figures in a notebook.

Each also carries its data in the output's metadata, under "hazardbook". So an executed notebook is the whole record of
a run: the site, the CSV files and the ledger are all read from it.
"""

import base64
import io
import re
import textwrap
from collections.abc import Mapping
from html import escape
from string import ascii_uppercase
from typing import Any

import matplotlib
import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

from hazardbook.report import style
from hazardbook.report.drawn import outline, plotted_values
from hazardbook.report.latex import pieces, tabular
from hazardbook.report.tables import Format, Html, csv_text, html_table, merge_errors

FORMAT = 2  # of the metadata
_shown: dict[str, list[str]] = {"Table": [], "Figure": []}  # by name, so that a cell run again keeps its letter


def restart_lettering() -> None:
    for names in _shown.values():
        names.clear()


def _lettered(kind: str, name: str) -> str:
    """Ours have letters, so that "Table 2" can only be the paper's."""
    if name not in _shown[kind]:
        _shown[kind].append(name)
    rounds, place = divmod(_shown[kind].index(name), 26)
    return f"{kind} {ascii_uppercase[place] * (rounds + 1)}"


def emit(bundle: dict[str, str], options: Mapping[str, Any] | None = None, **record: Any) -> None:
    display(bundle, raw=True, metadata={"hazardbook": {"format": FORMAT, **record}} if record else {}, **options or {})


def inline(text: str) -> Html:
    """Plain text, in which backticks mark code."""
    return Html(re.sub("`([^`]+)`", r"<code>\1</code>", escape(text)))


def _caption(kind: str, name: str, caption: str, heading: str = "") -> str:
    """The site fills the empty span with links to the code, the CSV file and the notebook."""
    if not re.fullmatch("[a-z0-9-]+", name):
        raise ValueError(f"the name of a table or figure takes lower-case letters, digits and hyphens, not {name!r}")
    links = f'<span class="hb-links" data-name="{name}"></span>'
    return f'<p class="hb-caption" id="{name}"><b>{heading or _lettered(kind, name)}.</b> {inline(caption)} {links}</p>'


def show_table(
    name: str,
    table: str,
    data: pd.DataFrame,
    caption: str,
    folded: bool,
    source: str = "",
    heading: str = "",
    **more: Any,
) -> None:
    if folded:
        table = f"<details><summary>Show the table</summary>{table}</details>"
    html = f'<div class="hb-block">{_caption("Table", name, caption, heading)}{table}</div>'
    emit({"text/html": html}, kind="table", name=name, source=source, csv=csv_text(data), **more)


def show_figure(
    name: str, figure: Figure, caption: str, alt: str, data: Any = None, source: str = "", export: bool = False
) -> None:
    more, vector = dict[str, Any](), io.BytesIO()
    with style.styled():
        if not figure.legends and not any(axes.get_legend() for axes in figure.axes):
            style.shared_legend(figure)
        if export:
            with matplotlib.rc_context({"pdf.fonttype": 42}):  # journals refuse Type 3 fonts
                figure.savefig(vector, format="pdf", metadata={"CreationDate": None})
            more["pdf"] = base64.b64encode(vector.getvalue()).decode()
            more["words"] = caption
        image = base64.b64encode(style.png(figure)).decode()
    data = getattr(figure, "data", None) if data is None else data
    csv = csv_text(plotted_values(figure) if data is None else data, "%.5g")
    emit({"text/html": f'<div class="hb-block hb-above">{_caption("Figure", name, caption)}</div>'})
    emit(
        {"image/png": image, "text/plain": outline(figure)},
        kind="figure",
        name=name,
        source=source,
        alt=alt,
        csv=csv,
        **more,
    )


def _show_for_manuscript(name: str, text: str, caption: str) -> None:
    if formula := re.fullmatch(r"\$\$(.*)\$\$", text):
        emit({"text/markdown": text}, kind="text", name=name, words=caption, formula=formula[1])
    else:
        emit({"text/html": f'<p class="mathjax_ignore">{escape(text)}</p>'}, kind="text", name=name, words=text)


def show(
    thing: pd.DataFrame | Figure | str,
    name: str = "",
    caption: str = "",
    *,
    alt: str = "",
    formats: Mapping[str, Format] | None = None,
    folded: bool = False,
    data: pd.DataFrame | None = None,
    export: bool = False,
) -> None:
    """In a notebook, show a table or a figure under its letter and caption, or show Markdown text.

    Args:
        thing: A DataFrame, whose column ``x_se`` is set in brackets after ``x``; a figure; or text.
        name: Its anchor on the site, and the name of its files in what ``hazardbook run`` saves.
        caption: What it shows.
        alt: A figure in words, for one who cannot see it.
        formats: For any column, a format such as ".1%", or a function.
        folded: Hide a long table until it is asked for.
        data: A figure's CSV file, if not the points that it draws.
        export: Have ``hazardbook run`` save it as LaTeX or PDF too, and gather it in ``manuscript.tex``. Exported
            text needs a name, and is one displayed formula or else plain words.
    """
    if isinstance(thing, str) and export:
        _show_for_manuscript(name, thing, caption)
    elif isinstance(thing, str):
        emit({"text/markdown": textwrap.dedent(thing).strip("\n")})
    elif isinstance(thing, Figure):
        show_figure(name, thing, caption, alt or caption, data, export=export)
    elif isinstance(thing, pd.DataFrame):
        table = thing.reset_index(drop=not any(thing.index.names))
        more: dict[str, Any] = {}
        if export:
            more = {"tex": tabular(table, formats), "pieces": pieces(table, formats), "words": caption}
        show_table(name, html_table(merge_errors(table), formats), table, caption, folded, **more)
    else:
        raise ValueError(f"show takes a DataFrame, a matplotlib figure or text, not {type(thing).__name__}")
