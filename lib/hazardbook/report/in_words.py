"""A fitted law and its lives, in an engineer's words."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from hazardbook.estimation.result import Fit
from hazardbook.laws.law import Law
from hazardbook.report.questions import Questions, interval_if_any
from hazardbook.report.sections import percent
from hazardbook.report.tables import figures

_MEANINGS = {
    "exponential": "a mean life of {mean} (rate = {rate})",
    "weibull": "shape {shape} and scale {scale}, the age by which 63% fail",
    "gamma": "shape {shape} and scale {scale}, whose product is the mean life",
    "lognormal": "a median of {median}, and a standard deviation of {sigma} in the logarithm of life (mu = {mu})",
    "loglogistic": "shape {shape} and scale {scale}, which is the median",
}


def amount(value: float, unit: str) -> str:
    return f"{figures(value, 4)} {unit}".strip()


def parameters(fit: Fit, unit: str) -> str:
    law = fit.law
    if (meaning := _MEANINGS.get(fit.family.name)) and set(law.params) <= {"rate", "shape", "scale", "mu", "sigma"}:
        values = {name: amount(float(value), unit * (name == "scale")) for name, value in law.params.items()}
        mean = amount(1 / law.params.get("rate", math.nan), unit)
        return meaning.format(**values, mean=mean, median=amount(law.median(), unit))
    return ", ".join(f"{name} = {text}" for name, text in fit.printed.items() if name in fit.family.names)


def hazard_trend(law: Law, last: float) -> str:
    """Over the ages that the data cover."""
    with np.errstate(all="ignore"):
        hazards = np.log(law.hazard(law.ppf(law.cdf(last) * np.linspace(0.02, 0.98, 25))))
    if not np.isfinite(hazards).all():
        return ""
    if np.ptp(hazards) < 0.05:
        return "Under this law the chance of failing soon does not change with age."
    ends = hazards[[0, -1]]
    trend = "rises with age" if ends[1] > ends[0] else "falls with age"
    trend = "rises and then falls" if hazards.max() > ends.max() + 0.05 else trend
    trend = "falls and then rises" if hazards.min() < ends.min() - 0.05 else trend
    return f"Under this law the chance of failing soon {trend}."


def weibull_shape(fit: Fit, level: float) -> tuple[str, dict[str, float]]:
    table = interval_if_any(fit, lambda: fit.intervals(level))
    shape = fit.params["shape"]
    lower, upper = (math.nan, math.nan) if table is None else table.loc["shape", ["lower", "upper"]]
    if table is None:
        return f"The Weibull shape is {shape:.3g}.", {"estimate": shape, "lower": lower, "upper": upper}
    sense = "which leaves open whether units wear out"
    sense = "which shows wear-out" if lower > 1 else "which shows early failures" if upper < 1 else sense
    text = f"The Weibull shape is {shape:.3g} ({percent(level)}: {lower:.3g} to {upper:.3g}), {sense}."
    return text, {"estimate": shape, "lower": lower, "upper": upper}


def with_limits(row: Mapping[str, Any], questions: Questions) -> str:
    """One row of a table of lives."""
    unit, confidence = row.get("unit", ""), f"with {percent(questions.level)} confidence"
    estimate = amount(row["estimate"], unit)
    if row["estimate"] == math.inf:
        return "infinite under this law"
    if math.isnan(row["lower"]):
        return f"{estimate}, with no interval"
    if questions.one_sided or row["upper"] == math.inf:
        return f"{estimate}, and {confidence} at least {amount(row['lower'], unit)}"
    return f"{estimate}, and {confidence} between {figures(row['lower'], 4)} and {amount(row['upper'], unit)}"
