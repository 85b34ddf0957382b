"""Fits to parts of a sample: its groups, or its modes of failure."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from hazardbook._checks import refuse
from hazardbook._types import Array
from hazardbook.estimation.fitting import fit_quietly, warn_at_boundary
from hazardbook.estimation.hypotheses.ratios import groups_test
from hazardbook.estimation.intervals import quantities
from hazardbook.estimation.intervals.table import interval_table
from hazardbook.estimation.model.problem import Problem
from hazardbook.estimation.model.space import Part
from hazardbook.estimation.result import BoundaryWarning, Fit, FitError
from hazardbook.estimation.search.plan import Search
from hazardbook.estimation.solving import solve
from hazardbook.estimation.status.solution import Solution
from hazardbook.laws.catalogue import as_family
from hazardbook.laws.law import Law
from hazardbook.laws.structures import competing
from hazardbook.samples.arrays import as_sample
from hazardbook.samples.covariates import is_missing, label_of, levels_of
from hazardbook.samples.lifetimes import Lifetimes

if TYPE_CHECKING:
    import pandas as pd

_NO_MODE = {"none", "censored", "suspended", "suspension", "survived", "running", "0", "-", "na", "n/a"}
_MOST_PARTS = 30


def _lifetimes(times: Any, event: Any, labels: Any, name: str, data: Any) -> Lifetimes:
    sample = as_sample(times, event, **data)
    if not isinstance(sample, Lifetimes) or sample.design:
        raise ValueError(f"{name} go with lifetimes, without covariates")
    if np.shape(labels) != sample.times.shape[1:]:
        raise ValueError(f"{name} must have one label for each of the {sample.times.size} rows with units")
    if hasattr(times, "iloc") and hasattr(labels, "iloc") and not times.index.equals(labels.index):
        raise ValueError(f"{name} and the times have different pandas indexes, so their rows cannot be paired")
    return sample


def _text(table: pd.DataFrame) -> str:
    return table.to_string(index=False, float_format="{:.4g}".format)


def _table(fits: Mapping[str, Fit], name: str) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame(
        {name: label, "units": fit.n, "failures": fit.failures, **fit.params, "B10 life": fit.law.ppf(0.1)}
        | {"median": fit.law.median(), "status": fit.status}
        for label, fit in fits.items()
    )


@dataclass(frozen=True, eq=False, repr=False)
class GroupFits:
    """``fits`` by group, a ``table`` of them, those ``left_out`` with the reasons, and a likelihood-ratio ``test``.

    The test's null hypothesis is one law for all the groups fitted.
    """

    fits: dict[str, Fit]
    left_out: dict[str, str]
    test: dict[str, Any]

    @property
    def table(self) -> pd.DataFrame:
        return _table(self.fits, "group")

    def __repr__(self) -> str:
        return f"{_text(self.table)}\nOne law for all: p = {self.test['p_value']:.2g}"


def fit_groups(family: Any, times: Any, groups: Any, event: Any = None, **data: Any) -> GroupFits:
    """Fit one family to each group by maximum likelihood, and test whether they differ. The rest is as for ``fit``."""
    sample, family = _lifetimes(times, event, groups, "groups", data), as_family(family)
    (levels, codes), fits, left_out = levels_of("the group", groups), {}, {}
    if not 2 <= len(levels) <= _MOST_PARTS:
        raise ValueError(f"there must be 2 to {_MOST_PARTS} groups, but there are {len(levels):,}")
    for index, level in enumerate(levels):
        try:
            fits[level] = warn_at_boundary(fit_quietly(family, sample.units(codes == index)))
        except (ValueError, FitError) as error:
            left_out[level] = str(error)
            warnings.warn(f"the group {level} is left out: {error}", BoundaryWarning, stacklevel=2)
    if len(fits) < 2:
        raise ValueError(f"fewer than two groups can be fitted; in {min(left_out)}, {left_out[min(left_out)]}")
    pooled = fit_quietly(family, sample.units(np.isin(levels, list(fits))[codes]))
    return GroupFits(fits, left_out, groups_test([fit.solution for fit in fits.values()], pooled.solution))


@dataclass(frozen=True, eq=False, repr=False)
class ModeFits:
    """``fits`` by mode of failure, a ``table`` of them, and the ``law`` of a unit that is exposed to them all."""

    fits: dict[str, Fit]
    law: Law
    sample: Lifetimes

    @property
    def table(self) -> pd.DataFrame:
        return _table(self.fits, "mode")

    @cached_property
    def _jointly(self) -> Solution:
        """The likelihood factorises, so the modes' own estimates are its maximum."""
        parts, start = [], dict[str, float]()
        for number, fit in enumerate(self.fits.values()):
            parts.append(Part(fit.family, fit.sample, tuple(f"{name}_{number}" for name in fit.params)))
            start |= dict(zip(parts[-1].names, fit.params.values(), strict=True))
        return solve(Problem.over(parts), Search(hints=[start], tries=2))

    def reliability(
        self,
        times: ArrayLike,
        level: float = 0.95,
        method: str | None = None,
        *,
        given: float | None = None,
        **options: Any,
    ) -> pd.DataFrame:
        """The system's, as in :meth:`Fit.reliability`."""
        quantity = quantities.series_reliability(self._jointly.problem.parts, times, given)
        return interval_table(self._jointly, None, quantity, level, method, **options)

    def __repr__(self) -> str:
        return f"{_text(self.table)}\nThe system's B10 life: {self.law.ppf(0.1):.4g}"


def with_modes(sample: Any, modes: Any) -> tuple[Any, Array]:
    """The sample and its units' modes. If nothing else says who survived, those without a mode did."""
    labels = np.array(["" if is_missing(one) else label_of(one) for one in np.asarray(modes, dtype=object)])
    unnamed, rows = np.isin(np.char.lower(labels), ["", *_NO_MODE]), getattr(sample, "rows", None)
    if sample.failed.all():
        refuse(unnamed & (sample.lower < sample.upper)[0], "a failure within an interval has no mode", rows)
        sample = replace(sample, upper=np.where(unnamed, np.inf, sample.upper))
    refuse(unnamed & sample.failed[0], "a failure has no mode", rows, "; give such failures a mode of their own")
    return sample, np.where(sample.failed[0], labels, "")


def fit_modes(family: Any, times: Any, modes: Any, event: Any = None, **data: Any) -> ModeFits:
    """Fit each known mode of failure, taking the others for censoring. That assumes that the modes act independently.

    ``family`` is one for all, or a dict by mode. A unit that survived has no mode: None, empty or "censored".
    """
    sample, labels = with_modes(_lifetimes(times, event, modes, "modes", data), modes)
    if sample.has_intervals or sample.cutoff is not None:
        raise ValueError("modes can be fitted one by one only from exact or right-censored times")
    names, fits = sorted(set(labels.tolist()) - {""}), {}
    if not 2 <= len(names) <= _MOST_PARTS:
        raise ValueError(f"there must be 2 to {_MOST_PARTS} modes of failure, but there are {len(names):,}")
    chosen = (
        {label_of(k): v for k, v in family.items()} if isinstance(family, Mapping) else dict.fromkeys(names, family)
    )
    for name in names:
        if name not in chosen:
            raise ValueError(f"no family is given for the mode {name}")
        try:
            own = replace(sample, upper=np.where(labels == name, sample.upper, np.inf))
            fits[name] = warn_at_boundary(fit_quietly(as_family(chosen[name]), own))
        except (ValueError, FitError) as error:
            raise ValueError(f"the mode {name}: {error}") from None
    system = competing(*(fit.law.family for fit in fits.values()))
    return ModeFits(fits, system(*(value for fit in fits.values() for value in fit.params.values())), sample)
