"""Searches for two things that spoil many proposed laws, though each is a proper distribution."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache

import numpy as np

from hazardbook.estimation.model.problem import Problem
from hazardbook.estimation.model.procedures import CONVERGED
from hazardbook.estimation.search.plan import Search
from hazardbook.estimation.solving import solve
from hazardbook.estimation.status.choosing import classify
from hazardbook.laws.catalogue import FAMILIES
from hazardbook.laws.classical import exponential, gamma, loglogistic, weibull
from hazardbook.laws.family import Family
from hazardbook.laws.generators import alpha_power, exponentiated, inverted, kumaraswamy, marshall_olkin, transmuted
from hazardbook.laws.law import Law
from hazardbook.samples.lifetimes import Lifetimes

_SIZE, _STARTS = 12, 300  # a small sample is the likeliest to be outweighed by one spike


@cache
def _known() -> list[Family]:
    """Smallest first. The two papers' laws with a threshold or a redundant parameter are left out."""
    built_in = [family for family in FAMILIES.values() if family.lower == 0 and not family.only_product]
    more = [exponentiated(exponential), inverted(weibull), inverted(gamma), marshall_olkin(exponential)]
    more += [marshall_olkin(weibull), exponentiated(loglogistic), kumaraswamy(loglogistic), kumaraswamy(weibull)]
    more += [make(base) for make in (alpha_power, transmuted) for base in (exponential, weibull)]
    return sorted([*built_in, *more], key=lambda family: len(family.names))


def _ideal(laws: Sequence[Law], size: int) -> Lifetimes:
    """Samples that lie exactly on their plotting positions."""
    times = np.array([law.ppf(np.arange(1, size + 1) / (size + 1)) for law in laws])
    sound = np.isfinite(times).all(axis=1) & (np.diff(times, prepend=0.0) > 0).all(axis=1)
    if not sound.any():
        raise ValueError("its quantiles are beyond the range of doubles")
    return Lifetimes.observed(times[sound])


def _known_as(family: Family, laws: Sequence[Law]) -> Iterator[str]:
    sample = _ideal(laws, 60)
    for known in _known() if family.lower == 0 else ():
        if known.name == family.name or len(known.names) > len(family.names):
            continue
        found = solve(Problem.of(known, sample, "log_survival"), Search(tries=10))
        if (np.abs(found.searches.values) < 1e-15).all():
            own, other = (
                ", ".join(f"{name} = {np.ravel(value)[0]:.6g}" for name, value in params.items())
                for params in (laws[0].params, found.params)
            )
            example = f": {own} gives {other}" if len(sample) == len(laws) else ""
            yield f"at every point checked it is {known.name} under other parameters{example}"
            return


def _without_maximum(family: Family, law: Law) -> Iterator[str]:
    problem = Problem.of(family, _ideal([law], _SIZE))
    truth, random = problem.space.points(law.params), np.random.default_rng(0)
    starts = np.repeat(truth, _STARTS, axis=0)
    free = len(problem.space.free)
    starts[1:, :free] += random.standard_normal((_STARTS - 1, free)) * random.uniform(0, 4, (_STARTS - 1, 1))
    found = problem.search(problem.into_box(starts))
    interior = classify(problem, found)[0] == CONVERGED
    regular = min(problem.values(truth)[0], found.values[interior].min(initial=np.inf))
    for best in np.argsort(found.values)[:5]:
        params = {name: float(value) for name, value in problem.space.params(found.points[best], 0).items()}
        heights = Law(family, params).logpdf(times := problem.parts[0].sample.times[0])  # type: ignore[attr-defined]
        if (
            (gain := heights.sum() - problem.loglik_from(regular)[0]) > 4
            and gain < np.inf
            and (heights - law.logpdf(times)).max() > 7
        ):
            where = ", ".join(f"{name} = {value:.3g}" for name, value in params.items())
            yield (
                f"the likelihood seems to have no maximum: on {_SIZE} ideal observations a spike of density at one of "
                f"them gains {gain:.0f} over any regular fit, toward {where}"
            )
            return


def notes_on(family: Family, points: Sequence[Mapping[str, float]]) -> list[str]:
    """A note is evidence from a numerical search, and the lack of one proves nothing."""
    laws = [family(**point) for point in points]
    with np.errstate(all="ignore"):
        return [*_without_maximum(family, laws[0]), *_known_as(family, laws)]
