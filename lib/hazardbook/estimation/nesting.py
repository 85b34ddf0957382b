"""``likelihood_ratio``, which first finds out whether, and where, one fit's model lies inside another's."""

from typing import Any

import numpy as np

from hazardbook._checks import whole_number
from hazardbook._types import Array
from hazardbook.estimation.hypotheses.ratios import RESAMPLES, nested_gains, ratio_test, simulated_statistics
from hazardbook.estimation.intervals.default import has_few_failures
from hazardbook.estimation.model.procedures import CONVERGED
from hazardbook.estimation.result import Result
from hazardbook.estimation.search.plan import Search
from hazardbook.estimation.solving import WIDE, solve
from hazardbook.estimation.status.solution import Solution
from hazardbook.laws.law import Law
from hazardbook.samples.lifetimes import Lifetimes
from hazardbook.samples.records import Records

_SHARES = np.array([0.001, 0.01, 0.05, 0.12, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.88, 0.95, 0.99, 0.999])
_UNITS, _SAME = 10_000, 1e-3  # a law that loses less log-likelihood than this, on so many units, is the same law
_MOST_SETTINGS, _AT_AN_EDGE = 200, 199


def _same_data(one: Any, other: Any) -> bool:
    if isinstance(one, Records) or isinstance(other, Records):
        return type(one) is type(other) and one.k == other.k and np.array_equal(one.values, other.values)
    if not (one.design or other.design):  # covariates pair with the rows, whose order then matters
        one, other = one.in_order, other.in_order
    names = ("lower", "upper", "count", "entry", "cutoff")
    return all(np.array_equal(getattr(one, name), getattr(other, name)) for name in names)


def _settings(*samples: Any) -> Array:
    """Some units that between them show all the variety of the covariates."""
    columns = np.concatenate([sample.covariates[0] for sample in samples if sample.design], axis=1)
    distinct = np.unique(columns, axis=0, return_index=True)[1]
    return np.union1d(distinct[:: 1 + len(distinct) // _MOST_SETTINGS], [columns.argmin(0), columns.argmax(0)])


def _ideal_sample(law: Law, params: dict[str, float], own: Any, other: Any) -> tuple[Lifetimes, float]:
    """The law's expected counts between some of its quantiles, for the other model; and their best log-likelihood."""
    shares = _SHARES * law.cdf(np.inf)
    edges, chances = np.concatenate([[0.0], law.ppf(shares), [np.inf]]), np.diff(shares, prepend=0.0, append=1.0)
    units = _settings(own, other) if own.design or other.design else np.zeros(1, dtype=int)
    stretch = own.stretch(params)[0][units] if own.design else np.ones(len(units))
    lower, upper = (np.outer(stretch, ends).reshape(1, -1) for ends in (edges[:-1], edges[1:]))
    count = np.tile(chances, (1, len(units))) * _UNITS / len(units)
    covariates = other.covariates[:, units.repeat(len(chances))] if other.design else None
    ideal = Lifetimes(lower, upper, count, np.zeros(count.shape), covariates=covariates, design=other.design)
    return ideal, _UNITS * float(chances @ np.log(chances))


def _inside(smaller: Result, larger: Result) -> Solution:
    """The larger model's member that is the smaller fit's law."""
    pairs = zip(smaller.solution.problem.parts, larger.solution.problem.parts, strict=True)
    ideals = [
        _ideal_sample(Law(one.family, one.own(smaller.params)), smaller.params, one.sample, other.sample)
        for one, other in pairs
    ]
    member = solve(larger.solution.problem.on([ideal for ideal, _ in ideals]), WIDE)
    if not -member.searches.values[0] > sum(best for _, best in ideals) - _SAME:
        raise ValueError(
            f"the fits are not nested: no member of the larger model ({larger.family.name}) is the smaller fit's law "
            f"({smaller.family.name}); compare them by AICc"
        )
    return member


def _check(smaller: Any, larger: Any) -> int:
    """Returns the degrees of freedom."""
    if not all(isinstance(one, Result) and one.method == "mle" for one in (smaller, larger)):
        raise ValueError("likelihood_ratio takes two fits by maximum likelihood, the smaller model first")
    ours, theirs = (one.solution.problem.parts for one in (smaller, larger))
    if len(ours) != len(theirs) or not all(_same_data(a.sample, b.sample) for a, b in zip(ours, theirs, strict=True)):
        raise ValueError("the two fits must be to the same data, and with covariates in the same order")
    if larger.free_parameters <= smaller.free_parameters:
        raise ValueError(
            f"the second fit must be the larger, but has {larger.free_parameters} free parameters against "
            f"{smaller.free_parameters}; if the models are not nested, compare them by AICc"
        )
    return larger.free_parameters - smaller.free_parameters


@np.errstate(all="ignore")
def likelihood_ratio(
    smaller: Result, larger: Result, resamples: int | None = None, random_state: Any = 0
) -> dict[str, Any]:
    """Test a fit against a larger one that contains it, and return the ``statistic``, ``df`` and ``p_value``.

    The p-value comes from the chi-square law, which is corrected by simulation where failures are few. It allows for a
    smaller model that lies on an edge of the larger, as the Weibull does in a cured or a mixed one. ``resamples`` sets
    the size of the simulation, and 0 gives the large-sample p-value that other software prints.

    Raises:
        ValueError: If the fits are to different data, or are not nested.
    """
    freedom, problem = _check(smaller, larger), larger.solution.problem
    member, samples = _inside(smaller, larger), [part.sample for part in problem.parts]
    # Parameters that enter only as a product lower the status, but put no edge near the law.
    is_regular = member.codes[0] == CONVERGED or (bool(problem.space.products) and member.has_curvature[0])
    at_edge = not is_regular or bool(np.linalg.eigvalsh(member.searches.jets[0, 1:, 1:])[0] < 1e-4)
    no_formula = at_edge and freedom > 1
    if resamples is None:
        resamples = _AT_AN_EDGE if no_formula else RESAMPLES if has_few_failures(problem) else 0
    simulated = None
    if whole_number("resamples", resamples, 0):
        search = Search("wide" if no_formula else "quick", hints=[member.ends])
        simulated = simulated_statistics(
            nested_gains(smaller.solution, larger.solution, search), samples, resamples, random_state
        )
    return ratio_test(larger.loglik - smaller.loglik, freedom, simulated, at_edge and (freedom == 1 or bool(resamples)))
