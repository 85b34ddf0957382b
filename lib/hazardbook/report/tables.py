"""Tables as HTML and CSV, in which text stays text."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from html import escape
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

VERDICT_MARKS = {"agrees": "✓", "agrees_if_amended": "≈", "disagrees": "✗", "underspecified": "?"}
WEAK_WORDS = "the tolerance is over half of the printed value"
FITTED_WORDS = "were checked by arithmetic on the paper's other numbers, and not by a rerun"
Format = str | Callable[[Any], str]


class Html(str):
    """Markup of our own making, which is not escaped again."""


def figures(value: float, digits: int = 3) -> str:
    """A number to so many significant digits, written out unless it is very large or small."""
    if not math.isfinite(value):
        return "–" if math.isnan(value) else "∞" if value > 0 else "−∞"
    if value == 0:
        return "0"
    exponent = math.floor(math.log10(abs(float(f"{value:.{digits}g}"))))
    text = f"{value:.{max(digits - 1 - exponent, 0)}f}" if -5 < exponent < 6 else f"{value:.{digits - 1}e}"
    return text.replace("-", "−")


def span(values: ArrayLike, form: str = ".2f") -> str:
    """The range of some numbers for a sentence, such as "0.65 to 0.69"; or one number, if both ends read alike."""
    ends = np.nanmin(numbers := np.asarray(values, dtype=float)), np.nanmax(numbers)
    return " to ".join(dict.fromkeys(format(end, form).replace("-", "−") for end in ends))


def with_error(value: float, error: float, digits: int = 3) -> str:
    """A value with its Monte Carlo error in brackets."""
    return f"{figures(value, digits)} ({figures(error, min(2, digits - 1))})"


def merge_errors(table: pd.DataFrame) -> pd.DataFrame:
    """Each column ``x_se`` goes in brackets after ``x``."""
    shown = table.copy()
    for column in [column for column in table if f"{column}_se" in table]:
        shown[column] = list(map(with_error, table[column], shown.pop(f"{column}_se")))
    return shown


def _cell(value: Any, form: Format | None) -> str:
    numeric = isinstance(value, Real) and not isinstance(value, bool)
    if value is None or value is pd.NA or (numeric and math.isnan(value)):
        text = "–"
    elif form is not None:
        text = form(value) if callable(form) else re.sub("^-", "−", format(value, form))
    elif pd.api.types.is_bool(value):
        text = "yes" if value else "no"
    else:
        text = f"{value:,}" if isinstance(value, Integral) else figures(value) if numeric else value
    text = text if isinstance(text, Html) else escape(str(text))
    short = numeric or len(re.sub("<[^>]*>", "", text)) <= 22
    return f"<td>{text}</td>" if short else f'<td class="hb-prose">{text}</td>'


def html_table(
    frame: pd.DataFrame, formats: Mapping[str, Format] | None = None, row_attributes: Sequence[str] = ()
) -> Html:
    """The index is left out. Floats get three significant digits unless ``formats`` says otherwise."""
    forms = [(formats or {}).get(name) for name in frame.columns]
    head = "".join(f'<th scope="col">{escape(str(name))}</th>' for name in frame.columns)
    body = "\n".join(
        f"<tr{row_attributes[i] if row_attributes else ''}>{''.join(map(_cell, row, forms))}</tr>"
        for i, row in enumerate(frame.itertuples(index=False))
    )
    table = f'<table class="hb-table"><thead><tr>{head}</tr></thead><tbody>\n{body}\n</tbody></table>'
    return Html(f'<div class="hb-scroll" tabindex="0">{table}</div>')


def verdict_badge(verdict: str) -> Html:
    return Html(f'<span class="hb-badge hb-{verdict}">{VERDICT_MARKS[verdict]} {verdict.replace("_", " ")}</span>')


def verdict_bar(rows: pd.DataFrame) -> Html:
    """The count of each verdict in a ledger, and of the agreements whose tolerance is too wide to say much."""
    counts = {verdict: int((rows["verdict"] == verdict).sum()) for verdict in VERDICT_MARKS}
    bar = "".join(
        f'<span class="hb-{verdict}" style="flex:{count}"></span>' for verdict, count in counts.items() if count
    )
    key = '<span class="hb-plain"> · </span>'.join(
        f'<span class="hb-count">{verdict_badge(verdict)} {count:,}</span>' for verdict, count in counts.items()
    )
    if weak := int((rows["weak"].astype(str) == "True").sum()):
        key += (
            f'<span class="hb-plain">. </span><span>Of the matches, {weak:,} say little, because {WEAK_WORDS}. </span>'
        )
    if fitted := int((rows.get("basis", pd.Series()) == "fitted").sum()):
        key += f"<span>Of all these, {fitted:,} {FITTED_WORDS}. </span>"
    return Html(f'<div class="hb-bar" aria-hidden="true">{bar}</div><div class="hb-key">{key}</div>')


def _inert(value: Any) -> Any:
    """A spreadsheet would run text that begins like a formula, unless an apostrophe comes first."""
    if (
        isinstance(value, str)
        and value.lstrip()[:1] in tuple("=+-@")
        and not re.fullmatch(r"[-+]?[\d.]+([eE][-+]?\d+)?", value)
    ):
        return "'" + value
    return value


def without_guard(text: str) -> str:
    """A value from one of our CSV files, less any apostrophe that was put before it."""
    return text[1:] if text[:1] == "'" and _inert(text[1:]) == text else text


def csv_text(frame: pd.DataFrame, float_format: str | None = None) -> str:
    safe = frame.rename(columns=_inert).apply(
        lambda column: column if column.dtype.kind in "biuf" else column.astype(object).map(_inert)
    )
    return str(safe.to_csv(index=False, float_format=float_format, lineterminator="\n"))
