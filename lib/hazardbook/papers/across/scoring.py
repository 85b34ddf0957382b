"""How well a family predicts lifetimes that it was not fitted to."""

import warnings
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from hazardbook._checks import whole_number
from hazardbook._types import Array
from hazardbook.estimation.fitting import fit
from hazardbook.estimation.result import BoundaryWarning, FitError
from hazardbook.laws.family import Family
from hazardbook.laws.law import Law
from hazardbook.samples.arrays import as_sample
from hazardbook.samples.lifetimes import Lifetimes


def lifetimes(times: Any, event: Any = None, **data: Any) -> Lifetimes:
    """One sample, given as to ``fit``, with a column for each distinct observation in order of time."""
    sample = as_sample(times, event, **data)
    if not isinstance(sample, Lifetimes) or sample.design:
        raise ValueError("families are compared here on lifetimes without covariates")
    return sample.in_order


def _log_between(law: Law, lower: Array, upper: Array) -> Array:
    before, after = law.logsf(lower), np.where(upper < np.inf, law.logsf(upper), -np.inf)
    return np.where(before > -np.inf, before + np.log(-np.expm1(after - before)), -np.inf)


def log_scores(law: Law, sample: Lifetimes) -> Array:
    """The log-likelihood of one unit from each column of the sample."""
    lower, upper, entry = sample.lower[0], sample.upper[0], sample.entry[0]
    cutoff = np.full(len(lower), np.inf) if sample.cutoff is None else sample.cutoff[0]
    with np.errstate(all="ignore"):
        seen = np.where(lower == upper, law.logpdf(lower), _log_between(law, lower, upper))
        return np.where(seen > -np.inf, seen - _log_between(law, entry, cutoff), -np.inf)


def splits(sample: Lifetimes, folds: int) -> Iterator[tuple[Array, Lifetimes]]:
    """Which columns each fold holds out, and the sample with one unit of each taken away.

    The columns are dealt to the folds in turn. With as many folds as columns, this is leaving out one unit at a time.
    """
    fold_of = np.arange(sample.lower.shape[1]) % whole_number("folds", folds, 2)
    for fold in np.unique(fold_of):
        held = fold_of == fold
        left = sample.count - held
        yield held, sample.with_each(np.asarray, count=left).units(left[0] > 0)


def _fitted_law(family: Family, sample: Lifetimes) -> Law | None:
    try:
        with warnings.catch_warnings(action="ignore", category=BoundaryWarning):
            return fit(family, sample).law
    except (FitError, ValueError):
        return None


def held_out(families: Mapping[str, Family], sample: Lifetimes, folds: int) -> pd.DataFrame:
    """For each observation and family, its log-likelihood under a fit that did not see it. No fit scores -inf."""
    scores = {name: np.full(sample.lower.shape[1], -np.inf) for name in families}
    for held, rest in splits(sample, folds):
        for name, family in families.items():
            if (law := _fitted_law(family, rest)) is not None:
                scores[name][held] = log_scores(law, sample.units(held))
    return pd.DataFrame(scores)


def deviances(scores: pd.DataFrame, sample: Lifetimes) -> pd.Series:
    """Minus twice each family's total score, which is what AICc estimates."""
    return -2 * scores.mul(sample.count[0], axis=0).sum()


def lead_with_error(ours: pd.Series, theirs: pd.Series, sample: Lifetimes) -> tuple[float, float]:
    """By how much one family's deviance is below another's, and the standard error if units scored independently."""
    gains, count = 2 * (ours - theirs).to_numpy(), sample.count[0]
    variance = np.cov(gains, aweights=count, ddof=0) * count.sum() / (count.sum() - 1)
    return float(count @ gains), float(np.sqrt(count.sum() * variance))


def beyond_the_last(family: Family, sample: Lifetimes) -> float:
    """The chance of outliving the last failure, by a fit that is told only that its unit outlived the one before."""
    failures = np.flatnonzero(sample.failed[0])
    last, end = sample.lower[0, failures[-1]], sample.lower[0, failures[-2]]
    is_later = sample.lower > end
    stopped = sample.with_each(
        np.asarray, lower=np.minimum(sample.lower, end), upper=np.where(is_later, np.inf, sample.upper)
    )
    law = _fitted_law(family, stopped)
    return np.nan if law is None else float(law.sf(last))
