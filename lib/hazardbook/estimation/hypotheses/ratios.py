"""Likelihood-ratio tests. Where failures are few, simulation corrects the chi-square law."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from types import SimpleNamespace
from typing import Any

import numpy as np

from hazardbook._types import Array
from hazardbook.estimation.intervals.bootstrap import batch_sizes, coarsened
from hazardbook.estimation.intervals.default import FEW, can_be_simulated
from hazardbook.estimation.search.plan import Search
from hazardbook.estimation.solving import solve
from hazardbook.estimation.status.components import collapsed
from hazardbook.estimation.status.rules import SPIKE
from hazardbook.estimation.status.solution import Solution
from hazardbook.laws.law import Law
from hazardbook.laws.rescaling import stretched
from hazardbook.samples.lifetimes import Lifetimes
from hazardbook.samples.resampling import resample

RESAMPLES = 999
_NO_GAIN = 1e-5
Gains = Callable[[int, np.random.Generator], Array]  # in log-likelihood, for so many samples under the null hypothesis


def simulated_statistics(gains: Gains, samples: Sequence[Any], resamples: int, random_state: Any) -> Array:
    """Samples that cannot be fitted are left out, as the real one can."""
    random = np.random.default_rng(random_state)
    found = np.concatenate([gains(count, random) for count in batch_sizes(list(samples), resamples)])
    return 2 * np.maximum(found[np.isfinite(found)], 0)


def seed_for(gain: float) -> int:
    """One seed for all data sets would give them all one error in Bartlett's factor, and so change the test's size."""
    return round(100 * gain) if 0 < gain < np.inf else 0


def ratio_test(gain: float, freedom: int, simulated: Array | None = None, at_edge: bool = False) -> dict[str, Any]:
    """Bartlett's correction scales the statistic to have the mean of its chi-square law.

    With one parameter at an edge the statistic is 0 half the time, or as often as simulated. With more its law has no
    simple form, and the p-value is the share of simulated statistics that are as large.
    """
    from scipy.special import chdtrc

    statistic, share, mean = 2 * float(np.maximum(gain, 0.0)), 0.5 if at_edge else 1.0, float(freedom)
    if simulated is not None and (positive := simulated > _NO_GAIN * at_edge).sum() >= 10:
        share, mean = positive.mean() if at_edge else 1.0, simulated[positive].mean()
    p_value = share * chdtrc(freedom, statistic * freedom / mean) if freedom else np.nan
    if at_edge and freedom > 1 and simulated is not None:
        p_value = (np.sum(simulated >= statistic) + 1) / (len(simulated) + 1)
    return {
        "statistic": statistic,
        "df": freedom,
        "p_value": 1.0 if at_edge and statistic < _NO_GAIN else float(p_value),
    }


def _fitted(solution: Solution) -> dict[str, float]:
    return {name: float(value[0]) for name, value in solution.params.items()}


def _with_both_designs(smaller: Any, larger: Any) -> tuple[Any, int]:
    """The units with the smaller model's covariates and then the larger's, and how many are the smaller's."""
    if not larger.design:
        return smaller, 0
    own = list(smaller.design.labels) if smaller.design else []
    columns = np.concatenate([*([smaller.covariates] if own else []), larger.covariates], axis=2)
    design = SimpleNamespace(labels=own + [None] * len(larger.design.labels))
    return replace(larger, covariates=columns, design=design, is_in_order=False), len(own)


def _with_design(batch: Any, like: Any, columns: slice) -> Any:
    if not batch.design:
        return batch
    return replace(batch, covariates=batch.covariates[..., columns] if like.design else None, design=like.design)


def _is_degenerate(solution: Solution) -> Array:
    """Whether a fit owes its likelihood to a few points, which can make that as large as one likes."""
    return solution.doubts[SPIKE] | solution.searches.at_pole | collapsed(solution.problem, solution.searches)


def nested_gains(smaller: Solution, observed: Solution, search: Search) -> Gains:
    """Samples from the smaller fit, fitted by both models. A degenerate fit counts only if the real one is one too."""
    larger, keeps_all = observed.problem, _is_degenerate(observed)[0]
    null, parts = _fitted(smaller), smaller.problem.parts
    slopes: dict[Any, float] = {None: 0.0} | {name: null[name] for name in smaller.problem.space.coefficients}
    laws = [Law(part.family, part.own(null) | slopes) for part in parts]
    designs = [_with_both_designs(one.sample, other.sample) for one, other in zip(parts, larger.parts, strict=True)]
    designs = [(coarsened(design, law.params), own) for (design, own), law in zip(designs, laws, strict=True)]

    def gains(count: int, random: np.random.Generator) -> Array:
        drawn = [resample(design, law, count, random) for (design, _), law in zip(designs, laws, strict=True)]
        own = designs[0][1]
        small = [_with_design(one, part.sample, slice(own)) for one, part in zip(drawn, parts, strict=True)]
        large = [
            _with_design(one, part.sample, slice(own, None)) for one, part in zip(drawn, larger.parts, strict=True)
        ]
        worse = solve(smaller.problem.on(small), Search(tries=2, hints=[null]))
        better = solve(larger.on(large), search)
        return np.where(keeps_all | ~_is_degenerate(better), better.loglik - worse.loglik, np.nan)

    return gains


def groups_test(alone: Sequence[Solution], together: Solution, columns: Array | None = None) -> dict[str, Any]:
    """A law for each group against one for all, which a row of ``columns`` for each group may stretch."""
    family, whole, _ = together.problem.parts[0]
    null, samples = _fitted(together), [one.problem.parts[0].sample for one in alone]
    slopes = np.array([null[name] for name in together.problem.space.coefficients])
    factors = np.ones(len(alone)) if columns is None else np.exp(columns @ slopes)
    laws = [stretched(family, null, factor) for factor in factors]
    designs = [coarsened(sample, law.params) for sample, law in zip(samples, laws, strict=True)]

    def gains(count: int, random: np.random.Generator) -> Array:
        drawn = [resample(design, law, count, random) for design, law in zip(designs, laws, strict=True)]
        apart = sum(solve(one.problem.on([own]), Search(tries=2)).loglik for one, own in zip(alone, drawn, strict=True))
        if columns is not None:
            drawn = [
                replace(own, covariates=np.tile(row, (*own.lower.shape, 1)), design=whole.design)
                for own, row in zip(drawn, columns, strict=True)
            ]
        pooled = together.problem.on([Lifetimes.side_by_side(drawn)])
        return apart - solve(pooled, Search(tries=2, hints=[null])).loglik

    free = [len(one.problem.space.free) for one in alone]
    few = min(sample.counts()[1] for sample in samples) < FEW and can_be_simulated(together.problem)
    gain = sum(one.loglik[0] for one in alone) - together.loglik[0]
    simulated = simulated_statistics(gains, samples, RESAMPLES, seed_for(gain)) if few else None
    return ratio_test(gain, sum(free) - len(together.problem.space.free), simulated)
