"""Each free parameter's prior, for every sample of a problem."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from hazardbook._types import Array
from hazardbook.estimation.model.problem import Problem
from hazardbook.estimation.solving import usual_starts
from hazardbook.laws.parameter import Parameter

DEFAULT_SPREAD = 2.5  # of the default normal prior on a coordinate: 95% within a factor of 134 of its centre
QUARTILE = 0.6745  # of the standard normal


class Prior(NamedTuple):
    """A given ``law``, or else a normal one on the coordinate. ``centre`` and ``spread`` describe the coordinate."""

    parameter: Parameter
    law: Any
    centre: Array  # one for each sample
    spread: float

    def log_density(self, rows: Array, values: Array) -> Array:
        """Of the coordinate, as a function of the parameter."""
        if self.law is None:
            return -0.5 * ((self.parameter.to_coordinate(values) - self.centre[rows, None]) / self.spread) ** 2
        return self.law.logpdf(values) + self.parameter.log_jacobian(values)

    @property
    def text(self) -> str:
        """The first sample's prior in words."""
        law, own = self.law, self.parameter
        if law is None:
            median, low, high = own.at(self.centre[0] + 1.96 * self.spread * np.array([0, -1, 1]))
            shape = "lognormal" if (own.low, own.high) == (0, np.inf) else "normal on its coordinate"
            return f"{shape}, median {median:.3g} (set from the data), 95% between {low:.3g} and {high:.3g}"
        if not hasattr(law, "dist"):
            return repr(law)
        arguments = [*(f"{value:g}" for value in law.args), *(f"{key}={value:g}" for key, value in law.kwds.items())]
        return f"{law.dist.name}({', '.join(arguments)})"


def _given(name: str, parameter: Parameter, law: Any, samples: int) -> Prior:
    try:
        quartiles = parameter.to_coordinate(law.ppf([0.25, 0.5, 0.75]))
        law.logpdf(1.0)
    except (AttributeError, TypeError):
        raise ValueError(
            f"the prior of {name} must be a proper, frozen scipy.stats distribution, not {law!r}"
        ) from None
    if not np.isfinite(quartiles).all():
        raise ValueError(f"the prior of {name} has much of its mass outside ({parameter.low:g}, {parameter.high:g})")
    return Prior(parameter, law, np.full(samples, quartiles[1]), float(np.ptp(quartiles)) / (2 * QUARTILE))


def priors_of(problem: Problem, given: Any) -> dict[str, Prior]:
    space = problem.space
    if not space.free:
        raise ValueError("every parameter is fixed, so there is no posterior to sample")
    if given is not None and not isinstance(given, Mapping):
        raise ValueError(f"priors must be a dict keyed by parameter name, not {given!r}")
    for name in (given := given or {}):
        if name not in space.free:
            raise ValueError(f"priors names {name!r}, but the free parameters are {', '.join(space.free)}")
    guess = usual_starts(problem)
    return {
        name: _given(name, own, given[name], space.size)
        if name in given
        else Prior(own, None, own.to_coordinate(guess[name]), DEFAULT_SPREAD)
        for name in space.free
        for own in [space.parameters[name]]
    }
