"""A ledger's equations as HTML: the printed form above the right one, with the gap between them."""

from collections.abc import Mapping
from html import escape
from typing import Any

from hazardbook.report.tables import Html, verdict_badge

_ROLES = {"printed": "As printed", "derived": "Derived", "amended": "As amended"}


def _measured(row: Mapping[str, Any]) -> str:
    if row["verdict"] == "agrees":
        return "The two are equal at every point tried."
    if (size := row["recomputed"].removeprefix("relative gap ")) != row["recomputed"]:
        return f"Their largest relative gap is {size}."
    return f"The printed form {'has ' * row['recomputed'].startswith('no ')}{row['recomputed']}."


def _forms(row: Mapping[str, Any]) -> str:
    texts = {title: row.get(f"{role}_tex") for role, title in _ROLES.items()}
    shown = {title: tex for title, tex in texts.items() if tex and isinstance(tex, str)}
    # An amendment that restores the derived form would only repeat it.
    if shown.get(_ROLES["amended"]) == shown.get(_ROLES["derived"]):
        shown.pop(_ROLES["amended"], None)
    return "".join(f"<dt>{title}</dt><dd>${escape(tex)}$</dd>" for title, tex in shown.items())


def check_item(row: Mapping[str, Any], link: str) -> Html:
    """An item of a list. An equation that agrees keeps its forms folded."""
    heading = f"{verdict_badge(row['verdict'])} <b>{escape(row['item'])}</b>"
    note = escape(row["note"].replace("Agrees if amended:", "Amendment:"))
    if not (forms := _forms(row)):
        return Html(f"<li>{heading}. {note} {link}</li>")
    heading += f": {escape(row['printed'])}"
    body = f'<dl class="hb-forms">{forms}</dl><p>{_measured(row)} {note} {link}</p>'
    if row["verdict"] == "agrees":
        return Html(f"<li><details><summary>{heading}</summary>{body}</details></li>")
    return Html(f"<li><p>{heading}</p>{body}</li>")


def check_list(items: list[Html]) -> Html:
    return Html(f'<ul class="hb-checks hb-math">{"".join(items)}</ul>')
