"""Things to estimate from a fit, each on a scale with no bounds, where its sampling distribution is nearest normal."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hazardbook._checks import numbers
from hazardbook._types import Array
from hazardbook.estimation.model.space import Part, Space
from hazardbook.estimation.stress_strength import stress_strength
from hazardbook.kernel.objective import CARRIED, HELD, HELD_LOG, HELD_LOGIT, HELD_MINUS_LOG
from hazardbook.laws.family import Family
from hazardbook.laws.law import Law, level_of_cdf
from hazardbook.laws.parameter import LogScale, Parameter
from hazardbook.laws.quadrature import BODY, HAZARDS, LEVELS, WEIGHTS, mean_lives_left
from hazardbook.samples.lifetimes import Lifetimes
from hazardbook.samples.sample import Term

Params = Mapping[str, Array]
Setting = Mapping[str, float]  # the centred value of each covariate's column, by label
_NONE: Setting = {}


class Quantity(NamedTuple):
    name: str
    labels: Sequence[Any]
    unbounded: Callable[[Params], Array]  # one row for each set of parameters, one column for each label
    back: Callable[[Array], Array]
    terms: Callable[[Space, int], list[Term]]  # one label's unbounded value as the solver computes it, to hold it
    bounded: bool = False  # whether it is a probability, whose posterior mean always exists
    by_quadrature: bool = False  # whether ``terms`` only approximates it
    ends: Array | None = None  # the least and greatest values for each label, if ``back`` does not keep to them
    linear: Sequence[int] = ()  # the labels whose scale is their own, on which a distance of 1 means nothing

    def at(self, params: Params) -> Array:
        return self.back(self.unbounded(params))


def laws_in_rows(family: Family, params: Params) -> Law:
    """One law for each set of parameters, shaped to broadcast against a row of times."""
    return Law(family, {name: np.asarray(params[name])[:, None] for name in family.names})


def _term(space: Space, kind: str, link: int, weight: Any, first: Any, second: Any = 0.0, at: Setting = _NONE) -> Term:
    shape = np.broadcast_shapes((space.size, 1), *map(np.shape, (weight, first, second)))
    setting = np.broadcast_to([at.get(label, 0.0) for label in space.coefficients], (*shape, len(space.coefficients)))
    return Term(kind, np.broadcast_to(weight, shape), first, second, link, setting)


def _is_real(parameter: Parameter) -> bool:
    return (parameter.low, parameter.high) == (-math.inf, math.inf)


def _parameter_terms(space: Space, index: int) -> list[Term]:
    name = space.free[index]
    if name in space.coefficients:
        return [_term(space, f"slot {index}", HELD, 1 / space.parameters[name].spread, 1.0)]  # type: ignore[attr-defined]
    own = space.parameters[name]
    if own.power == 0 and not _is_real(own) and all(threshold is None for threshold in space.thresholds):
        return [_term(space, f"slot {index}", HELD, 1.0, 1.0)]  # exact even where the value rounds to an end
    number, part = next((number, part) for number, part in enumerate(space.parts) if name in part.names)
    kind = f"parameter {part.names.index(name)}"
    return [_term(space, kind, HELD, 1.0, 1.0, np.log(space.unit)[:, None])._replace(part=number)]


def _parameter_ends(space: Space) -> Array:
    """The user's bounds; and a support that begins or ends at a parameter must hold every failure."""
    ends: dict[str, list[Any]] = {
        name: [*space.bounds.get(name, (own.low, own.high))] for name, own in space.parameters.items()
    }
    for number, part in enumerate(() if space.coefficients else space.parts):
        for name, symbol in zip(part.names, part.family.symbols, strict=True):
            if symbol == part.family.lower:
                ends[name][1] = np.minimum(ends[name][1], space.rough[number].smallest)
            elif symbol == part.family.upper:
                ends[name][0] = np.maximum(ends[name][0], space.rough[number].largest)
    return np.array([[np.broadcast_to(end, space.size) for end in ends[name]] for name in space.free]).transpose(
        1, 2, 0
    )


def parameters(space: Space) -> Quantity:
    """A parameter that may be any number is its own scale."""
    chosen = [space.parameters[name] for name in space.free]
    # Where the others of a product are held at 1, the free factor is the product.
    products = {names[0]: " * ".join(names) for names in space.products if names[-1] in space.fixed}

    def unbounded(params: Params) -> Array:
        pairs = zip(space.free, chosen, strict=True)
        return np.stack([params[name] if _is_real(own) else own.to_coordinate(params[name]) for name, own in pairs], -1)

    def back(values: Array) -> Array:
        columns = zip(np.moveaxis(values, -1, 0), chosen, strict=True)
        return np.stack([column if _is_real(own) else own.at(column) for column, own in columns], axis=-1)

    labels = [products.get(name, name) for name in space.free]
    linear = [index for index, own in enumerate(chosen) if _is_real(own) and not isinstance(own, LogScale)]
    ends = _parameter_ends(space) if labels else None
    return Quantity("parameter", labels, unbounded, back, _parameter_terms, ends=ends, linear=linear)


def _list_between(name: str, values: ArrayLike, high: float, zero: bool = False) -> Array:
    array = np.atleast_1d(numbers(name, values))
    if array.ndim > 1 or not array.size or not (((array > 0) | (zero & (array == 0))) & (array < high)).all():
        raise ValueError(
            f"{name} must be one or more numbers {'from' if zero else 'above'} 0 and below {high:g}, not {values!r}"
        )
    return array


def _stretch(setting: Setting, params: Params) -> Any:
    return np.exp(sum(value * np.asarray(params[label])[:, None] for label, value in setting.items()))


def _survival(values: Array) -> Array:
    return np.exp(-np.exp(-values))


def reliability(family: Family, times: ArrayLike, setting: Setting = _NONE, given: float | None = None) -> Quantity:
    ages = _list_between("times", times, np.inf, zero=True)
    age = 0.0 if given is None else float(_list_between("given", [given], np.inf, zero=True)[0])

    def unbounded(params: Params) -> Array:
        laws, stretch = laws_in_rows(family, params), _stretch(setting, params)
        spent = laws.logsf(age / stretch) if age else 0.0
        return -np.log(np.abs(spent - laws.logsf(np.maximum(ages, age) / stretch)))

    def terms(space: Space, index: int) -> list[Term]:
        if ages[index] <= age:
            return []
        if not age:
            return [_term(space, "curve", HELD, -1.0, ages[index] / space.unit[:, None], at=setting)]
        both = np.array([ages[index], age]) / space.unit[:, None]
        return [_term(space, "survival", HELD_MINUS_LOG, np.array([1.0, -1.0]), both, at=setting)]

    return Quantity("time", ages.tolist(), unbounded, _survival, terms, bounded=True)


def series_reliability(parts: Sequence[Part], times: ArrayLike, given: float | None = None) -> Quantity:
    """Of a unit that fails with the first of the parts, whose cumulative hazards add."""
    ages = _list_between("times", times, np.inf, zero=True)
    age = 0.0 if given is None else float(_list_between("given", [given], np.inf, zero=True)[0])

    def unbounded(params: Params) -> Array:
        laws = [laws_in_rows(part.family, part.own(params)) for part in parts]
        return -np.log(np.abs(sum(law.logsf(np.maximum(ages, age)) - (law.logsf(age) if age else 0) for law in laws)))

    def terms(space: Space, index: int) -> list[Term]:
        weights, at = ([1.0, -1.0], [ages[index], age]) if age else ([1.0], [ages[index]])
        term = _term(space, "survival", CARRIED, np.array(weights), np.array(at) / space.unit[:, None])
        each = [term._replace(part=number) for number in range(len(parts))]
        return [*each[:-1], each[-1]._replace(link=HELD_MINUS_LOG)] if ages[index] > age else []

    return Quantity("time", ages.tolist(), unbounded, _survival, terms, bounded=True)


def quantile(family: Family, q: ArrayLike, setting: Setting = _NONE) -> Quantity:
    fractions = _list_between("q", q, 1)

    def unbounded(params: Params) -> Array:
        return np.log(laws_in_rows(family, params).ppf(fractions) * _stretch(setting, params))

    def terms(space: Space, index: int) -> list[Term]:
        return [_term(space, "quantile", HELD_LOG, space.unit[:, None], level_of_cdf(fractions[index]), at=setting)]

    return Quantity("q", fractions.tolist(), unbounded, np.exp, terms)


def mean_life(family: Family, setting: Setting = _NONE) -> Quantity:
    return mean_residual_life(family, 0.0, setting)._replace(name="", labels=["mean life"])


def mean_residual_life(family: Family, age: ArrayLike, setting: Setting = _NONE) -> Quantity:
    ages = _list_between("age", age, np.inf, zero=True)

    def unbounded(params: Params) -> Array:
        stretch = _stretch(setting, params)
        return np.log(stretch * mean_lives_left(laws_in_rows(family, params), ages / stretch))

    def terms(space: Space, index: int) -> list[Term]:
        unit = space.unit[:, None]
        if family.defective:
            return []
        if not ages[index]:
            return [_term(space, "quantile", HELD_LOG, unit * WEIGHTS, LEVELS, at=setting)]
        return [_term(space, "life_left", HELD_LOG, unit * WEIGHTS, ages[index] / unit, HAZARDS, setting)]

    return Quantity("age", ages.tolist(), unbounded, np.exp, terms, by_quadrature=True)


def expit(odds: Array) -> Array:
    return 1 / (1 + np.exp(-odds))


def risks(family: Family, units: Lifetimes, period: float, params: Params) -> Array:
    """For each set of parameters, the chance that each unit fails as it ages by ``period``."""
    laws, stretch = laws_in_rows(family, params), units.stretch(params)
    with np.errstate(invalid="ignore"):
        risk = -np.expm1(laws.logsf((units.times + period) / stretch) - laws.logsf(units.times / stretch))
    return np.clip(np.nan_to_num(risk, nan=1.0), 0, 1)


def mean_risk(family: Family, units: Lifetimes, period: float) -> Quantity:
    shares = units.count / units.count.sum()

    def log_odds(params: Params) -> Array:
        mean = np.minimum(risks(family, units, period, params) @ shares.T, 1)
        return np.log(mean) - np.log1p(-mean)

    def terms(space: Space, index: int) -> list[Term]:
        now, later = units.times / space.unit[:, None], (units.times + period) / space.unit[:, None]
        return [_term(space, "risk", HELD_LOGIT, shares, now, later)._replace(covariates=units.covariates)]

    return Quantity("", ["risk"], log_odds, expit, terms, bounded=True)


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

    def terms(space: Space, index: int) -> list[Term]:
        return [_term(space, "exceeds", HELD_LOGIT, WEIGHTS[BODY] / WEIGHTS[BODY].sum(), LEVELS[BODY])]

    return Quantity("", ["R"], log_odds, expit, terms, bounded=True, by_quadrature=True)
