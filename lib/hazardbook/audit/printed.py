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
_NO_ENTRY = ("", "-", "--", "–", "—", "na", "n/a", "nan")


class Printed(NamedTuple):
    """One entry: its text, where it stands, and the labels that say what it is."""

    text: str
    row: dict[str, str]
    column: str
    key: dict[str, Any]


def _plain(value: Any) -> Any:
    """0.30 is 0.3, and α is alpha, in any case of letters."""
    try:
        return float(f"{float(value):.12g}")
    except (TypeError, ValueError):
        text = str(value).strip().casefold()
        text = re.sub("[α-ω]", lambda letter: unicodedata.name(letter[0]).split()[-1].lower(), text)
        return "_".join(_OTHER_NAMES.get(word, word) for word in re.split(r"[\s_:/()-]+", text) if word)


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
    known = {str(_plain(value)): (label, value) for label, values in choices.items() for value in dict.fromkeys(values)}
    rest, key = f"_{_plain(heading)}_".replace("_of_", "_"), {}
    for word in sorted(known, key=len, reverse=True):
        if f"_{word}_" in rest and known[word][0] not in key:
            rest, key[known[word][0]] = rest.replace(f"_{word}_", "_", 1), known[word][1]
    if rest.strip("_"):
        raise ValueError(
            f"the printed column {heading!r} is not a label of the study ({', '.join(labels_of(summary))}), nor made "
            f"of its methods, estimands and measures ({', '.join(known)}); rename it, or describe it in columns="
        )
    return key


def _text_table(path: str | Path) -> pd.DataFrame:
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


def entries(
    printed: pd.DataFrame | str | Path, summary: pd.DataFrame, where: Mapping[str, Any], columns: Mapping[str, Any]
) -> Iterator[Printed]:
    table = printed if isinstance(printed, pd.DataFrame) else _text_table(printed)
    known = {_plain(name): name for name in (*labels_of(summary), "measure")}
    if strangers := [name for name in where if _plain(name) not in known]:
        raise ValueError(f"where names {strangers[0]!r}, but the study's labels are {', '.join(known.values())}")
    labels = {name: known[_plain(name)] for name in table if _plain(name) in known and name not in columns}
    keys = {
        name: columns[name] if name in columns else _column_key(name, summary) for name in table if name not in labels
    }
    row: dict[str, str] = {}
    for values in table.to_dict("records"):
        row = {name: str(values[name]).strip() or row.get(name, "") for name in labels}  # a blank repeats the one above
        for name, own in keys.items():
            text = values[name].strip().replace("−", "-") if isinstance(values[name], str) else values[name]
            if own is None or (isinstance(text, str) and text.casefold() in _NO_ENTRY):
                continue
            try:
                last_place(text)
            except ValueError as error:
                raise ValueError(f"in the printed column {name!r}, at {row}: {error}") from None
            given = {**{known[_plain(k)]: v for k, v in where.items()}, **{labels[k]: v for k, v in row.items()}}
            yield Printed(text, row, name, given | own)


class Lookup:
    """A summary's values by key."""

    def __init__(self, summary: pd.DataFrame) -> None:
        self._summary, self._rows = summary, summary.to_dict("records")
        self._measures = {_plain(name): name for name in summary if f"{name}_se" in summary}
        self._indexes: dict[tuple[str, ...], dict[Any, list[dict[str, Any]]]] = {}

    def __call__(self, key: Mapping[str, Any]) -> MonteCarlo | None:
        """None where the study has no such row."""
        if (row := self._row(key)) is None:
            return None
        measure = self._measures[_plain(key["measure"])]
        return MonteCarlo(float(row[measure]), float(row[f"{measure}_se"]), int(row["used"]))

    def own_labels(self, key: Mapping[str, Any]) -> dict[str, Any]:
        """A key that the study has, as the study spells it."""
        row = {**(self._row(key) or key), "measure": self._measures[_plain(key["measure"])]}
        return {name: row[name] for name in key}

    def _row(self, key: Mapping[str, Any]) -> dict[str, Any] | None:
        if _plain(key.get("measure")) not in self._measures:
            raise ValueError(
                f"the entry {dict(key)} needs a measure, one of {', '.join(self._measures.values())}; "
                "put it in the column's heading, or give where={'measure': ...}"
            )
        names = tuple(name for name in key if name != "measure")
        if names not in self._indexes:
            if absent := [name for name in names if name not in self._summary]:
                raise ValueError(f"the entry {dict(key)} has the label {absent[0]!r}, which the study lacks")
            index = self._indexes[names] = {}
            plain = {name: {value: _plain(value) for value in set(self._summary[name].dropna())} for name in names}
            for row in self._rows:
                index.setdefault(tuple(plain[name].get(row[name]) for name in names), []).append(row)
        if not (rows := self._indexes[names].get(tuple(_plain(key[name]) for name in names))):
            return None
        row, *others = rows
        if others:
            differ = [name for name in labels_of(self._summary) if str(row[name]) != str(others[0][name])] or ["cell"]
            raise ValueError(
                f"the entry {dict(key)} fits several rows of the study, which differ in {', '.join(differ)}; "
                "give the table a column for that, or name its value in where="
            )
        return row
