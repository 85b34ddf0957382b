"""Things to estimate from a fit, each on a scale with no bounds, where its sampling distribution is nearest normal."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hazardbook._checks import numbers
from hazardbook._types import Array
from hazardbook.estimation.model.space import Part, Space
from hazardbook.estimation.stress_strength import stress_strength
from hazardbook.laws.family import Family
from hazardbook.laws.law import Law, level_of_cdf

Params = Mapping[str, Array]
Setting = Mapping[str, float]  # the centred value of each covariate's column, by label
_NONE: Setting = {}


class Quantity(NamedTuple):
    name: str
    labels: Sequence[Any]
    unbounded: Callable[[Params], Array]  # one row for each set of parameters, one column for each label
    back: Callable[[Array], Array]
    # For a profile: what to hold so that column j takes a value. Either parameters, or (time, curve, setting).
    constraint: Callable[[int, float], Mapping[str, Any] | tuple[float, float, Setting]] | None = None
    bounded: bool = False  # whether it is a probability, whose posterior mean always exists

    def at(self, params: Params) -> Array:
        return self.back(self.unbounded(params))


def laws_in_rows(family: Family, params: Params) -> Law:
    """One law for each set of parameters, shaped to broadcast against a row of times."""
    return Law(family, {name: np.asarray(params[name])[:, None] for name in family.names})


def parameters(space: Space) -> Quantity:
    chosen = [space.parameters[name] for name in space.free]
    # Where the others of a product are held at 1, the free factor is the product.
    products = {names[0]: " * ".join(names) for names in space.products if names[-1] in space.fixed}
    return Quantity(
        "parameter",
        [products.get(name, name) for name in space.free],
        lambda params: np.stack([space.parameters[name].to_coordinate(params[name]) for name in space.free], axis=-1),
        lambda values: np.stack([parameter.at(values[..., j]) for j, parameter in enumerate(chosen)], axis=-1),
        lambda j, value: {space.free[j]: chosen[j].at(np.array(value))},
    )


def _list_between(name: str, values: ArrayLike, high: float, zero: bool = False) -> Array:
    array = np.atleast_1d(numbers(name, values))
    if array.ndim > 1 or not array.size or not (((array > 0) | (zero & (array == 0))) & (array < high)).all():
        raise ValueError(
            f"{name} must be one or more numbers {'from' if zero else 'above'} 0 and below {high:g}, not {values!r}"
        )
    return array


def _stretch(setting: Setting, params: Params) -> Any:
    return np.exp(sum(value * np.asarray(params[label])[:, None] for label, value in setting.items()))


def reliability(family: Family, times: ArrayLike, setting: Setting = _NONE, given: float | None = None) -> Quantity:
    ages = _list_between("times", times, np.inf, zero=True)
    age = 0.0 if given is None else float(_list_between("given", [given], np.inf, zero=True)[0])

    def unbounded(params: Params) -> Array:
        laws, stretch = laws_in_rows(family, params), _stretch(setting, params)
        spent = laws.logsf(age / stretch) if age else 0.0
        return -np.log(np.abs(spent - laws.logsf(np.maximum(ages, age) / stretch)))

    constraint = None if age else lambda j, value: (ages[j], -value, setting)
    return Quantity("time", ages.tolist(), unbounded, lambda values: np.exp(-np.exp(-values)), constraint, True)


def quantile(family: Family, q: ArrayLike, setting: Setting = _NONE) -> Quantity:
    fractions = _list_between("q", q, 1)
    return Quantity(
        "q",
        fractions.tolist(),
        lambda params: np.log(laws_in_rows(family, params).ppf(fractions) * _stretch(setting, params)),
        np.exp,
        lambda j, value: (np.exp(value), float(level_of_cdf(fractions[j])), setting),
    )


def mean_life(family: Family, setting: Setting = _NONE) -> Quantity:
    return Quantity(
        "",
        ["mean life"],
        lambda params: np.log(laws_in_rows(family, params).mean() * _stretch(setting, params)),
        np.exp,
    )


def mean_residual_life(family: Family, age: ArrayLike, setting: Setting = _NONE) -> Quantity:
    ages = _list_between("age", age, np.inf, zero=True)

    def unbounded(params: Params) -> Array:
        stretch = _stretch(setting, params)
        return np.log(stretch * laws_in_rows(family, params).mean_residual_life(ages / stretch))

    return Quantity("age", ages.tolist(), unbounded, np.exp)


def expit(odds: Array) -> Array:
    return 1 / (1 + np.exp(-odds))


def strength_exceeds_stress(parts: Sequence[Part], tolerance: float = 1e-10) -> Quantity:
    """R on the scale of its log odds."""

    def log_odds(params: Params) -> Array:
        strength, stress = (Law(part.family, part.own(params)) for part in parts)
        r = stress_strength(strength, stress, tolerance)
        rest = 1 - r
        if (near_one := rest < 1e-3).any():  # the small probability is the one that quadrature gets to many digits
            swapped = (Law(part.family, part.own({k: v[near_one] for k, v in params.items()})) for part in parts[::-1])
            rest[near_one] = stress_strength(next(swapped), next(swapped), tolerance)
        return (np.log(np.maximum(r, 1e-300)) - np.log(np.maximum(rest, 1e-300)))[:, None]

    return Quantity("", ["R"], log_odds, expit, bounded=True)
