"""Each free parameter's prior, for every sample of a problem."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from hazardbook._types import Array
from hazardbook.estimation.model.problem import Problem
from hazardbook.estimation.model.space import Space
from hazardbook.estimation.search.plan import Search, first_points
from hazardbook.estimation.search.starts import guesses, most_promising
from hazardbook.laws.parameter import Parameter

DEFAULT_SPREAD = 2.5  # of the default normal prior on a coordinate: 95% within a factor of 134 of its centre
QUARTILE = 0.6745  # of the standard normal


class Prior(NamedTuple):
    """A given ``law``, or else a normal one on the coordinate. The arrays have an entry for each sample."""

    parameter: Parameter
    law: Any
    median: Array
    centre: Array  # of the solver's coordinate, as is the spread
    spread: Array
    has_mean: bool = True

    def log_density(self, rows: Array, values: Any, working: Array) -> Array:
        """Of the coordinate, from the parameter's values in the user's unit and in the solver's."""
        if self.law is None:
            return -0.5 * ((self.parameter.to_coordinate(working) - self.centre[rows, None]) / DEFAULT_SPREAD) ** 2
        return self.law.logpdf(values) + self.parameter.log_jacobian(working)


def quantiles_of(law: Any, shares: Any) -> Array:
    """SciPy's frozen distributions have ``ppf``, and its newer objects ``icdf``."""
    return np.asarray((law.icdf if hasattr(law, "icdf") else law.ppf)(np.asarray(shares)), dtype=float)


def in_words(prior: Prior, unit: float) -> str:
    """The first sample's prior."""
    law, own = prior.law, prior.parameter
    if law is None:
        points, where = own.at(prior.centre[0] + 1.96 * DEFAULT_SPREAD * np.array([0, -1, 1])), ""
        if own.power_depends_on:
            where = f", for times in units of {unit:.3g}"
        median, low, high = points if where else own.rescaled(points, unit, own.power_at({}))
        shape = "lognormal" if (own.low, own.high) == (0, np.inf) else "normal on its coordinate"
        return f"{shape}, median {median:.3g} (set from the data), 95% between {low:.3g} and {high:.3g}{where}"
    if not hasattr(law, "dist"):
        return " ".join(str(law).split())
    arguments = [*(f"{value:g}" for value in law.args), *(f"{key}={value:g}" for key, value in law.kwds.items())]
    return f"{law.dist.name}({', '.join(arguments)})"


def _given(space: Space, name: str, law: Any) -> Prior:
    parameter = space.parameters[name]
    try:
        quartiles = quantiles_of(law, [0.25, 0.5, 0.75])
        law.logpdf(1.0)
    except (AttributeError, TypeError):
        raise ValueError(
            f"the prior of {name} must be a proper scipy.stats distribution with all its parameters given, not {law!r}"
        ) from None
    if not np.isfinite(parameter.to_coordinate(quartiles)).all():
        raise ValueError(f"the prior of {name} has much of its mass outside ({parameter.low:g}, {parameter.high:g})")
    low, centre, high = parameter.to_coordinate(space.to_working(name, quartiles)).T
    # A tail that falls no faster than 1/x has no mean. Asking for the mean could start a slow quadrature.
    far, further = np.abs(quantiles_of(law, [[1e-8, 1 - 1e-8], [1e-12, 1 - 1e-12]])).max(axis=1)
    median, spread = np.full(space.size, quartiles[1]), (high - low) / (2 * QUARTILE)
    return Prior(parameter, law, median, centre, spread, bool(further < 9000 * far))


def _plain_point(problem: Problem) -> Array:
    """The plainest member that suits the data. The likeliest start would not do, as it may lie far along a ridge."""
    family = problem.parts[0].family
    if family.as_written and not family.closed:  # nothing tells which of its members is plain at this scale
        return most_promising(problem, first_points(problem, Search()), 1, 0)[0]
    return problem.into_box(problem.space.points(guesses(problem)[0]))


def priors_of(problem: Problem, given: Any) -> dict[str, Prior]:
    space = problem.space
    if not space.free:
        raise ValueError("every parameter is fixed, so there is no posterior to sample")
    if given is not None and not isinstance(given, Mapping):
        raise ValueError(f"priors must be a dict keyed by parameter name, not {given!r}")
    for name in (given := given or {}):
        if name not in space.free:
            raise ValueError(f"priors names {name!r}, but the free parameters are {', '.join(space.free)}")
    point, spread = _plain_point(problem), np.full(space.size, DEFAULT_SPREAD)
    medians, working = space.params(point), space.working_params(point)

    def default(name: str) -> Prior:
        own = space.parameters[name]
        return Prior(own, None, medians[name], own.to_coordinate(working[name]), spread)

    return {name: _given(space, name, given[name]) if name in given else default(name) for name in space.free}
