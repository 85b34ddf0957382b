"""The models that a comparison fits beyond its ranking. Each section appears in the text, the JSON and the report."""

import contextlib
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from hazardbook.estimation.fitting import fit_quietly
from hazardbook.estimation.intervals.forecasting import life_bound
from hazardbook.estimation.ranking import CLEAR, rank
from hazardbook.estimation.result import Fit
from hazardbook.estimation.subsets import fit_groups, fit_modes
from hazardbook.laws.catalogue import as_family
from hazardbook.laws.family import Family
from hazardbook.samples.lifetimes import Lifetimes

_TO_TRY = {
    "shifted_weibull": "a time before which nothing fails",
    "shifted_lognormal": "a time before which nothing fails",
    "cured_weibull": "units that never fail",
    "mixture_weibull_weibull": "two kinds of unit",
    "competing_weibull_weibull": "two causes of failure",
}


class Section(NamedTuple):
    key: str
    title: str
    lines: list[str]
    table: pd.DataFrame
    facts: Mapping[str, Any] = {}  # for the JSON
    plotted: Any = None  # the fits to the parts, which ``plot`` takes
    draw: Callable[[], Any] | None = None  # another figure for the report


def percent(level: float) -> str:
    return f"{100 * level:.6g}%"


def _verdict(test: Mapping[str, Any], small: str, large: str) -> str:
    words = small if test["p_value"] < 0.05 else large
    return words + " (likelihood ratio {statistic:.3g} on {df} degrees of freedom, p = {p_value:.2g}).".format(**test)


def setting_in_words(setting: Mapping[str, Any]) -> str:
    return ", ".join(f"{name} = {v if isinstance(v, str) else format(v, '.6g')}" for name, v in setting.items())


def regression(fit: Fit, level: float = 0.95) -> Section:
    space, terms = fit.solution.problem.space, fit.term_tests()
    with warnings.catch_warnings(action="ignore"):
        limits = fit.intervals(level).loc[space.coefficients]
    owners = [one for one in fit.sample.design.covariates for _ in one.labels]
    table = limits.assign(kind=[one.kind for one in owners], p_value=[terms.loc[one.name, "p_value"] for one in owners])
    lines = [
        f"For {fit.family.name}: coefficients in log time with {percent(level)} intervals, and each term's "
        f"likelihood-ratio test. The law's own parameters hold at {setting_in_words(fit.reference)}."
    ]
    lines += [
        f"The activation energy for {name} is {row.estimate:.3g} eV ({row.lower:.3g} to {row.upper:.3g})."
        for name, row in table.iterrows()
        if row.kind.startswith("arrhenius")
    ]
    shape = None
    try:
        shape = fit.common_shape()
        lines.append(
            _verdict(shape, "The shape differs between settings, against the model", "One shape suits all settings")
        )
    except ValueError as error:
        lines.append(f"Not checked: {error}.")
    facts = {"family": fit.family.name, "reference": fit.reference, "common_shape": shape}
    return Section("regression", "Covariates", lines, table.reset_index(), facts)


def bound(sample: Lifetimes, shape: float, level: float = 0.95) -> Section:
    law = life_bound(sample, shape, level)
    table = pd.DataFrame(
        {"quantity": ["scale", "B10 life", "median"], "above": [law.params["scale"], *law.ppf([0.1, 0.5])]}
    )
    unit = f", in {own}" if (own := getattr(sample, "unit", "")) else ""
    line = f"Lower bounds{unit}, with {percent(level)} confidence, for a Weibull law of the known shape {shape:g}."
    return Section("bound", "A bound on life", [line], table, {"shape": shape, "scale": law.params["scale"]})


def _best_by_parts(families: Sequence[Family], fit: Callable[[Family], Any]) -> Any:
    """The family that fits the most parts, and then has the least total AIC."""
    found, errors = [], []
    with warnings.catch_warnings(action="ignore"):  # the table has the statuses
        for family in families:
            try:
                found.append(fit(family))
            except ValueError as error:
                errors.append(error)
    if not found:
        raise errors[0]
    found = [one for one in found if len(next(iter(one.fits.values())).params) > 1] or found
    return min(found, key=lambda one: (-len(one.fits), sum(fit.aic for fit in one.fits.values())))


def groups(sample: Lifetimes, labels: Any, column: str, families: Sequence[Family]) -> Section:
    found = _best_by_parts(families, lambda family: fit_groups(family, sample, labels))
    name = next(iter(found.fits.values())).law.family.name
    lines = [
        f"Each group by {name}. " + _verdict(found.test, "The groups differ", "The data do not show that they differ")
    ]
    lines += [f"{level} is left out: {reason}." for level, reason in found.left_out.items()]
    facts = {"column": column, "family": name, "test": found.test, "left_out": found.left_out}
    return Section("groups", f"Groups by {column}", lines, found.table, facts, found)


def modes(sample: Lifetimes, labels: Any, column: str, families: Sequence[Family]) -> Section:
    found = _best_by_parts(families, lambda family: fit_modes(family, sample, labels))
    name, (early, median) = next(iter(found.fits.values())).law.family.name, found.law.ppf([0.1, 0.5])
    line = f"Each mode by {name}, as if it acted alone. If they are independent, "
    line += f"the system's B10 life is {early:.4g} and its median {median:.4g}."
    facts = {"column": column, "family": name, "system": {"B10 life": early, "median": median}}
    return Section("modes", f"Modes of failure by {column}", [line], found.table, facts, found)


def models_to_try(best: Fit, rejected: bool) -> Iterator[str]:
    """Advice, if a test rejects the best fit or one of the wider models clearly beats it."""
    sample, better = best.solution.problem.parts[0].sample, []
    with contextlib.suppress(ValueError):
        entries = rank(list(map(as_family, _TO_TRY)), lambda family: fit_quietly(family, sample))
        gains = [(e.family.name, best.aicc - e.fit.aicc) for e in entries if e.fit and e.status == "converged"]
        better = [(name, gain) for name, gain in gains if gain > (0 if rejected else CLEAR)]
    for name, gain in better:
        yield f"Try --family {name}, for {_TO_TRY[name]}: it beats {best.family.name} by {gain:.1f} in AICc."
    if rejected and not better:
        yield (
            f"{best.family.name} fits badly, and no threshold, cure fraction or mixture of Weibull laws does better. "
            "If the units differ in a known way, try --by, --covariate or --mode; if times are rounded, give intervals."
        )
