"""The chapter's data sets, and the check of its ``parameter_sets``."""

from typing import Any

import numpy as np

from hazardbook.chapters.inputs import data_set
from hazardbook.laws.catalogue import FAMILIES
from hazardbook.papers.across.scoring import lifetimes
from hazardbook.samples.lifetimes import Lifetimes


def named_laws(name: str, rows: Any) -> tuple[tuple[Any, ...], ...]:
    """Rows that each hold a family's name and then its parameters. One row may stand alone."""
    rows = [rows] if isinstance(rows, list | tuple) and rows and isinstance(rows[0], str) else rows
    if not isinstance(rows, list | tuple) or not rows or not all(isinstance(row, list | tuple) and row for row in rows):
        raise ValueError(f"each of {name} must be a family's name and its parameters, such as ['apste', 2, 2]")
    names = [str(row[0]).strip().lower().replace("-", "_") for row in rows]
    if len(set(names) & set(FAMILIES)) < len(names):
        raise ValueError(f"{name} takes at most one setting for each of {', '.join(FAMILIES)}, not {names}")
    return tuple((key, *FAMILIES[key](*row[1:]).params.values()) for key, row in zip(names, rows, strict=True))


def sample_of(name: str) -> Lifetimes:
    """One of the book's data sets, whose first column holds the times."""
    frame = data_set(name)
    return lifetimes(frame.iloc[:, 0], frame.get("event"), counts=frame.get("count"))


def as_intervals(sample: Lifetimes, half_width: Any) -> Lifetimes:
    """A complete sample in which each value stands for the interval that rounds to it."""
    times = sample.times[0]
    return lifetimes(times - half_width, upper=times + half_width, counts=sample.count[0])


def papers_samples() -> dict[str, Lifetimes]:
    """The last adds the ten failures that the TLEW paper seems not to list, within the gap in its times."""
    insulation, listed = data_set("insulation"), data_set("nebulizer").query("event == 1")["time"].tolist()
    return {
        "thalassemia": sample_of("thalassemia"),
        "insulation X": lifetimes(insulation["x"]),
        "insulation Y": lifetimes(insulation["y"]),
        "nebulizers, as listed": sample_of("nebulizer"),
        "nebulizers, ten more": lifetimes(
            [*listed, 12.35, listed[-1]], upper=[*listed, 18.14, np.inf], counts=[*[1] * len(listed), 10, 60]
        ),
    }
