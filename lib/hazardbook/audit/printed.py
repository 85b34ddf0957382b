"""Pairing the entries of a printed table with the rows of a study's summary."""

import io
import re
import unicodedata
from collections.abc import Iterator, Mapping
from itertools import dropwhile
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from hazardbook.audit.tolerance import MonteCarlo, last_place
from hazardbook.estimation.model.objectives import METHODS
from hazardbook.samples.files.grid import read_grid

_OTHER_NAMES = {
    **dict.fromkeys(["parameter", "param", "parm", "par"], "estimand"),
    **dict.fromkeys(["avg", "average", "estimate"], "mean"),
    **{"estimator": "method", "statistic": "measure", "lambda": "lam", "lamda": "lam", "cp": "coverage"},
}
_USUAL_HEADINGS = {  # which yield to a study's own names
    "method": {
        **{f"{name}e": name for name in ("mps", "ls", "wls", "cvm", "ad")},
        **dict.fromkeys(["ols", "olse"], "ls"),
        **dict.fromkeys(["cme", "crvme"], "cvm"),
        **dict.fromkeys(["rtade", "rade"], "ad_right"),
        **dict.fromkeys(["ltade", "lade"], "ad_left"),
        **dict.fromkeys(["pe", "pce"], "percentile"),
        **{"ml": "mle", "mom": "moments", "mme": "moments"},
    },
    "measure": dict.fromkeys(["est", "estimates", "ae", "ave"], "mean") | {"mean_absolute_error": "mae"},
}
NO_ENTRY = ("", "-", "--", "–", "—", "na", "n/a", "nan")


class Printed(NamedTuple):
    """One entry: its text (empty for a dash or "n/a"), where it stands, and the labels that say what it is."""

    text: str
    row: dict[str, str]
    column: str
    key: dict[str, Any]


def plain_label(value: Any) -> Any:
    """0.30 is 0.3, and α is alpha, in any case of letters."""
    try:
        return float(f"{float(value):.12g}")
    except (TypeError, ValueError):
        text = str(value).strip().casefold()
        text = re.sub("[α-ω]", lambda letter: unicodedata.name(letter[0]).split()[-1].lower(), text)
        return "_".join(_OTHER_NAMES.get(word, word) for word in re.split(r"(?:[\s_:/()|-]|\.(?!\d))+", text) if word)


def labels_of(summary: pd.DataFrame) -> list[str]:
    """The columns that are not results. A label may also have been added after them."""
    measures = [name for name in summary if f"{name}_se" in summary]
    results = {"cell", "truth", "used", "converged", "boundary", "failed", *measures, *(f"{m}_se" for m in measures)}
    return [name for name in summary if name not in results]


def _column_key(heading: str, summary: pd.DataFrame) -> dict[str, Any]:
    choices = {
        "method": [*summary.get("method", ()), *METHODS],
        "estimand": summary.get("estimand", ()),
        "measure": [name for name in summary if f"{name}_se" in summary],
    }
    known = {
        str(plain_label(value)): (label, value) for label, values in choices.items() for value in dict.fromkeys(values)
    }
    known = {word: (label, name) for label, names in _USUAL_HEADINGS.items() for word, name in names.items()} | known
    rest, key = f"_{plain_label(heading)}_".replace("_of_", "_"), {}
    for word in sorted(known, key=len, reverse=True):
        if f"_{word}_" in rest and known[word][0] not in key:
            rest, key[known[word][0]] = rest.replace(f"_{word}_", "_", 1), known[word][1]
    if rest.strip("_"):
        names = ", ".join(dict.fromkeys(str(name) for _, name in known.values()))
        raise ValueError(
            f"the printed column {heading!r} is not a label of the study ({', '.join(labels_of(summary))}), nor made "
            f"of its methods, estimands and measures ({names}); rename it, or say what it holds in `columns`"
        )
    return key


def text_table(path: str | Path) -> pd.DataFrame:
    if "\n" in str(path):
        return pd.read_csv(io.StringIO(str(path).strip()), dtype=str, keep_default_na=False, skipinitialspace=True)
    try:
        grid = read_grid(path, None, None, None)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    if grid.delimiter == "xlsx":
        raise ValueError(f"{path}: a workbook drops the trailing zeros that set a tolerance; save it as CSV")
    # Lines of one cell above the table are its title.
    header, *rows = list(dropwhile(lambda row: len(row) < 2, grid.rows)) or [[]]
    if not rows or len(set(header)) < len(header) or max(map(len, rows)) > len(header):
        raise ValueError(f"{path}: a printed table needs a row of headings, a different one over each column")
    if grid.delimiter != ",":  # where commas do not part the cells, they are decimal marks
        rows = [[re.sub(r"^(-?\d+),(\d+(?:[eE].*)?)$", r"\1.\2", cell) for cell in row] for row in rows]
    return pd.DataFrame([row + [""] * (len(header) - len(row)) for row in rows], columns=header)


def _own_name(label: str, value: Any, summary: pd.DataFrame) -> Any:
    """A row's method or measure, which may go by a usual heading."""
    if label not in _USUAL_HEADINGS or plain_label(value) in map(plain_label, set(summary.get(label, ()))):
        return value
    return _USUAL_HEADINGS[label].get(plain_label(value), value)


def entries(
    printed: pd.DataFrame | str | Path, summary: pd.DataFrame, where: Mapping[str, Any], columns: Mapping[str, Any]
) -> Iterator[Printed]:
    table = printed if isinstance(printed, pd.DataFrame) else text_table(printed)
    known = {plain_label(name): name for name in (*labels_of(summary), "measure")}
    if strangers := [name for name in where if plain_label(name) not in known]:
        raise ValueError(f"where names {strangers[0]!r}, but the study's labels are {', '.join(known.values())}")
    labels = {name: known[plain_label(name)] for name in table if plain_label(name) in known and name not in columns}
    keys = {
        name: columns[name] if name in columns else _column_key(name, summary) for name in table if name not in labels
    }
    row: dict[str, str] = {}
    for values in table.to_dict("records"):
        row = {name: str(values[name]).strip() or row.get(name, "") for name in labels}  # a blank repeats the one above
        for name, own in keys.items():
            text = values[name].strip().replace("−", "-") if isinstance(values[name], str) else values[name]
            if own is None or text == "":
                continue
            if isinstance(text, str) and text.casefold() in NO_ENTRY:
                yield Printed("", row, name, {})
                continue
            try:
                last_place(text)
            except ValueError as error:
                raise ValueError(f"in the printed column {name!r}, at {row}: {error}") from None
            given = {
                **{known[plain_label(k)]: v for k, v in where.items()},
                **{labels[k]: _own_name(labels[k], v, summary) for k, v in row.items()},
            }
            yield Printed(text, row, name, given | own)


class Lookup:
    """A summary's values by key."""

    def __init__(self, summary: pd.DataFrame) -> None:
        self._summary, self._rows = summary, summary.to_dict("records")
        self._measures = {plain_label(name): name for name in summary if f"{name}_se" in summary}
        self._indexes: dict[tuple[str, ...], dict[Any, list[dict[str, Any]]]] = {}

    def __call__(self, key: Mapping[str, Any]) -> MonteCarlo | None:
        """None where the study has no such row."""
        if (row := self._row(key)) is None:
            return None
        measure = self._measures[plain_label(key["measure"])]
        return MonteCarlo(float(row[measure]), float(row[f"{measure}_se"]), int(row["used"]))

    def own_labels(self, key: Mapping[str, Any]) -> dict[str, Any]:
        """A key that the study has, as the study spells it."""
        row = {**(self._row(key) or key), "measure": self._measures[plain_label(key["measure"])]}
        return {name: row[name] for name in key}

    def _row(self, key: Mapping[str, Any]) -> dict[str, Any] | None:
        if plain_label(key.get("measure")) not in self._measures:
            raise ValueError(
                f"the entry {dict(key)} needs a measure, one of {', '.join(self._measures.values())}; "
                "put it in the column's heading, or give where={'measure': ...}"
            )
        names = tuple(name for name in key if name != "measure")
        if names not in self._indexes:
            if absent := [name for name in names if name not in self._summary]:
                raise ValueError(f"the entry {dict(key)} has the label {absent[0]!r}, which the study lacks")
            index = self._indexes[names] = {}
            plain = {name: {value: plain_label(value) for value in set(self._summary[name].dropna())} for name in names}
            for row in self._rows:
                index.setdefault(tuple(plain[name].get(row[name]) for name in names), []).append(row)
        if not (rows := self._indexes[names].get(tuple(plain_label(key[name]) for name in names))):
            return None
        row, *others = rows
        if others:
            differ = [name for name in labels_of(self._summary) if str(row[name]) != str(others[0][name])] or ["cell"]
            raise ValueError(
                f"the entry {dict(key)} fits several rows of the study, which differ in {', '.join(differ)}; "
                "give the table a column for that, or name its value in where="
            )
        return row
