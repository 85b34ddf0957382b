"""How much faster life runs at each setting of a test than in use."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from hazardbook.estimation.result import Fit
from hazardbook.report.sections import Section, setting_in_words

MOST_LEVELS = 12


def _draw(fit: Fit, use: Mapping[str, Any]) -> Any:
    from hazardbook.report.stress_plots import accelerated_test  # matplotlib is slow to import

    with warnings.catch_warnings(action="ignore"):  # the answer says that it extrapolates
        return accelerated_test(fit, use, MOST_LEVELS)


def acceleration(
    fit: Fit, uses: Sequence[Mapping[str, Any]], coefficients: pd.DataFrame, unit: str
) -> Iterator[Section]:
    """With no setting in use, the mildest one tested stands for it. Many settings are represented by their ends."""
    design, slopes = fit.sample.design, coefficients["estimate"].to_numpy()
    tested = np.unique(fit.sample.covariates[0], axis=0)
    tested = tested[np.argsort(-tested @ slopes)]
    tested = tested if len(tested) <= MOST_LEVELS else tested[[0, -1]]
    for use in uses or [design.decode(tested[0])]:
        gaps, settings = design.encode(use) - tested, list(map(design.decode, tested))
        table = pd.DataFrame({"tested at": map(setting_in_words, settings), "factor": np.exp(gaps @ slopes)})
        if len(slopes) == 1:  # the factor is then monotone in the coefficient, and takes its limits
            table[["lower", "upper"]] = np.sort(np.exp(gaps * coefficients[["lower", "upper"]].to_numpy()), axis=1)
        table["median"] = [fit.at(**setting).law.median() for setting in settings]
        line = f"The acceleration factor: how many times as long a unit lives at {setting_in_words(use)}."
        lines = [line, *[f"The median is in {unit}."] * bool(unit), *["Give --at for the setting in use."] * (not uses)]
        yield Section("acceleration", "Acceleration", lines, table, {"setting": use}, draw=partial(_draw, fit, use))
