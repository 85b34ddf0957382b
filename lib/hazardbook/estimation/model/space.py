"""The parameters of a problem: which are free, their bounds, and the coordinates that the solver moves in."""

import math
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property, reduce
from typing import Any, NamedTuple

import numpy as np

from hazardbook._types import Array
from hazardbook.estimation.model.terms import Wiring
from hazardbook.laws.family import Family, Rough
from hazardbook.laws.parameter import Coefficient, Parameter
from hazardbook.samples.sample import Sample

Bounds = Mapping[str, tuple[float | None, float | None]]


class Part(NamedTuple):
    """A sample and its family. ``names`` are the problem's names for the family's parameters; parts may share some."""

    family: Family
    sample: Sample
    names: tuple[str, ...]

    def own(self, params: Mapping[str, Any]) -> dict[str, Any]:
        return {name: params[known_as] for name, known_as in zip(self.family.names, self.names, strict=True)}


ROLES = ("strength", "stress")


def two_parts(family: Family, strength: Sample, stress: Sample, shared: Sequence[str] = ()) -> list[Part]:
    """A shared parameter keeps its name; the others become ``name_strength`` and ``name_stress``."""
    shared = [shared] if isinstance(shared, str) else list(shared)
    family.check_names(shared, "shared: ")
    return [
        Part(family, sample, tuple(name if name in shared else f"{name}_{role}" for name in family.names))
        for role, sample in zip(ROLES, (strength, stress), strict=True)
    ]


def for_parts(parts: Sequence[Part], given: Any) -> Any:
    """In a dict keyed by parameter, a family's plain name stands for that parameter in every part."""
    if not isinstance(given, Mapping):
        return given
    plain = {
        known_as: given[name]
        for part in parts
        for name, known_as in zip(part.family.names, part.names, strict=True)
        if name in given
    }
    return plain | {name: value for name, value in given.items() if name not in parts[0].family.names}


class Space:
    """The solver sees each sample in a ``unit`` of its own, so that the user's unit of time cannot matter to it.

    ``points`` and ``params`` translate between its coordinates and the user's parameters. Those named in ``as_given``
    must keep a coordinate of their own, as a prior needs.
    """

    def __init__(
        self,
        parts: Sequence[Part],
        fixed: Mapping[str, Any] | None,
        bounds: Bounds | None,
        pin: bool = True,
        as_given: Collection[str] = (),
    ) -> None:
        self.parts, self.size = parts, len(parts[0].sample)
        self.parameters: dict[str, Parameter] = {
            name: parameter
            for part in parts
            for name, parameter in zip(part.names, part.family.parameters, strict=True)
        }
        self.coefficients = self._add_coefficients()
        self.given_fixed, self.given_bounds = dict(self._named(fixed, "fixed")), dict(self._named(bounds, "bounds"))
        self.fixed = self.checked(fixed, "fixed")
        self.bounds = {name: self._interval(name, pair) for name, pair in self.given_bounds.items()}
        self._check_within_bounds(self.fixed, "fixed")
        self.products = self._pin_redundant(pin)
        self.free = [name for name in self.parameters if name not in self.fixed]
        self.order = [*self.free, *self.fixed]
        self.thresholds = [self._threshold(part) for part in parts]
        self.as_given = as_given
        self.rescales = self._can_rescale({*self.fixed, *self.bounds, *as_given})

    def _can_rescale(self, held: Collection[str]) -> bool:
        """To hold the a of a x^k while k is free is to prefer one unit of time."""
        return all(
            part.family.closed
            and not (name in held and any(known[other.name] not in self.fixed for other in own.power_depends_on))
            for part in self.parts
            for known in [dict(zip(part.family.names, part.names, strict=True))]
            for name, own in zip(part.names, part.family.parameters, strict=True)
        )

    @cached_property
    def unit(self) -> Array:
        if not self.rescales:
            return np.ones(self.size)
        times = [part.sample.typical_time() for part in self.parts]
        return reduce(lambda one, other: np.sqrt(one) * np.sqrt(other), times)

    @cached_property
    def working_parts(self) -> list[Part]:
        """The parts as the solver sees them."""
        return [part._replace(sample=part.sample.in_unit(self.unit)) for part in self.parts]

    def _rescaled(self, params: Mapping[str, Any], factor: Any) -> dict[str, Any]:
        found = dict(params)
        for part in self.parts if self.rescales else ():
            found |= zip(part.names, part.family.rescaled(part.own(params), factor).values(), strict=True)
        return found

    def to_working(self, name: str, values: Any) -> Array:
        """Some values of a parameter that is held or ``as_given``, in a row for each sample's unit."""
        stand_ins = {other: self.fixed.get(other, np.ones(1))[..., None] for other in self.parameters}
        found = self._rescaled(stand_ins | {name: np.asarray(values, dtype=float)}, 1 / self.unit[:, None])[name]
        return np.broadcast_to(found, (self.size, np.shape(values)[-1]))

    def _add_coefficients(self) -> list[str]:
        if not any(part.sample.design for part in self.parts):
            return []
        if len(self.parts) > 1:
            raise ValueError("stress and strength take no covariates")
        sample: Any = self.parts[0].sample
        ordered = sample[:1].in_order if self.size > 1 else sample.in_order
        spreads = np.sqrt(ordered.count[0] @ ordered.covariates[0] ** 2 / ordered.count[0].sum())
        for label, spread in zip(sample.design.labels, spreads.tolist(), strict=True):
            if label in self.parameters:
                raise ValueError(f"{label} names both a covariate and a parameter; rename the column")
            self.parameters[label] = Coefficient(label, spread=spread or 1.0)
        return list(sample.design.labels)

    @cached_property
    def rough(self) -> list[Rough]:
        return [part.sample.in_order.rough() for part in self.parts]

    def _named(self, given: Mapping[str, Any] | None, role: str) -> Mapping[str, Any]:
        if given is not None and not isinstance(given, Mapping):
            raise ValueError(f"{role} must be a dict keyed by parameter name, not {given!r}")
        for name in given or {}:
            if name not in self.parameters:
                raise ValueError(f"{role} names {name!r}, but the parameters are {', '.join(self.parameters)}")
        return given or {}

    def checked(self, given: Mapping[str, Any] | None, role: str) -> dict[str, Array]:
        """Values in their domains: one for all samples, or one for each."""
        values = {
            name: self.parameters[name].check(value, f"{role} ") for name, value in self._named(given, role).items()
        }
        for name, value in values.items():
            if value.shape not in ((), (self.size,)):
                raise ValueError(f"{role} {name} must be one number, or one for each of the {self.size} samples")
        if role == "start":
            self._check_within_bounds(values, role)
        return values

    def _check_within_bounds(self, values: Mapping[str, Array], role: str) -> None:
        for name, (low, high) in self.bounds.items():
            if name in values and not np.all((low <= values[name]) & (values[name] <= high)):
                raise ValueError(f"{role} {name} lies outside its bounds ({low:g}, {high:g})")

    def _interval(self, name: str, pair: Any) -> tuple[float, float]:
        try:
            low, high = (
                end if given is None else float(given) for given, end in zip(pair, (-math.inf, math.inf), strict=True)
            )
        except (TypeError, ValueError):
            raise ValueError(f"bounds for {name} must be a pair (low, high), not {pair!r}") from None
        low, high = max(low, self.parameters[name].low), min(high, self.parameters[name].high)
        if not low < high:
            raise ValueError(f"bounds {pair!r} leave no room for {name}; use fixed to hold a parameter")
        return low, high

    def _pin_redundant(self, pin: bool) -> list[tuple[str, ...]]:
        """Of parameters that enter only as a product, one carries the product and the others are held."""
        products = []
        for part in self.parts:
            names = [part.names[part.family.names.index(name)] for name in part.family.only_product]
            names = [name for name in names if name not in self.fixed]
            # A shared parameter is the one to hold, so that each part keeps a product of its own.
            names.sort(key=lambda name: sum(name in other.names for other in self.parts))
            if len(names) > 1:
                products.append(tuple(names))
                if pin and not self.bounds.keys() & set(names):
                    self.fixed |= dict.fromkeys(names[1:], np.array(1.0))
        return products

    def _threshold(self, part: Part) -> int | None:
        """If the support starts at a multiple of one parameter, searching on that start makes its limit a box."""
        if part.family.lower == 0:
            return None
        for index, (name, symbol) in enumerate(zip(part.names, part.family.symbols, strict=True)):
            proportional = not (part.family.lower / symbol).has(symbol) and part.family.parameters[index].low == 0
            alone = name not in self.bounds and sum(name in other.names for other in self.parts) == 1
            if name in self.free and proportional and (alone or part.family.lower == symbol):
                return index
        return None

    def free_in(self, part: Part) -> int:
        return sum(name in self.free for name in part.names)

    def wiring(self, index: int, derivatives: bool) -> Wiring:
        slots = tuple(self.order.index(name) for name in self.parts[index].names)
        return Wiring(
            slots, len(self.free), self.thresholds[index], derivatives, tuple(map(self.order.index, self.coefficients))
        )

    def _as_it_is(self, name: str) -> bool:
        """Whether a point holds the value, and not the coordinate."""
        return name in self.fixed and name not in self.coefficients

    def points(self, params: Mapping[str, Any]) -> Array:
        """Coordinates of the free parameters followed by the fixed values, along a last axis."""
        values = self._rescaled({**params, **self.fixed}, 1 / self.unit)
        for part, index in zip(self.parts, self.thresholds, strict=True):
            if index is not None:
                values[part.names[index]] = part.family.evaluate("lower", 1.0, part.own(values))
        shapes = {(self.size,), *(getattr(values[name], "shape", ()) for name in self.order)} - {()}
        points = np.empty((*(np.broadcast_shapes(*shapes) if len(shapes) > 1 else shapes.pop()), len(self.order)))
        for slot, name in enumerate(self.order):
            points[..., slot] = (
                values[name] if self._as_it_is(name) else self.parameters[name].to_coordinate(values[name])
            )
        return points

    def params(self, points: Array, samples: Any = slice(None)) -> dict[str, Array]:
        """The user's parameters, at points for these samples."""
        return self.in_users_unit(self.working_params(points), samples)

    def in_users_unit(self, working: Mapping[str, Array], samples: Any = slice(None)) -> dict[str, Array]:
        found = self._rescaled(working, self.unit[samples])
        for name, value in self.fixed.items():  # exactly as given
            found[name] = np.broadcast_to(value[samples] if value.ndim else value, found[name].shape)
        return found

    def working_params(self, points: Array) -> dict[str, Array]:
        values = {
            name: points[..., slot] if self._as_it_is(name) else self.parameters[name].at(points[..., slot])
            for slot, name in enumerate(self.order)
        }
        for part, index in zip(self.parts, self.thresholds, strict=True):
            if index is not None:
                unit = part.family.evaluate("lower", 1.0, part.own({**values, part.names[index]: 1.0}))
                values[part.names[index]] = values[part.names[index]] / unit
        return {name: values[name] for name in self.parameters}

    def box(self, below_data: bool) -> Array:
        """Each sample's lowest and highest coordinates; ``below_data`` keeps a threshold under the first failure."""
        box = np.empty((self.size, 2, len(self.free)))
        box[:, 0], box[:, 1] = -np.inf, np.inf
        for name, ends in self.bounds.items():
            if name in self.free:
                box[:, :, self.free.index(name)] = self.parameters[name].to_coordinate(self.to_working(name, ends))
        below_data &= not self.coefficients  # each unit then has a support of its own, which no box describes
        for number, (part, index) in enumerate(zip(self.parts, self.thresholds, strict=True)):
            if index is not None and below_data:
                slot = self.free.index(part.names[index])
                box[:, 1, slot] = np.minimum(box[:, 1, slot], np.log(self.rough[number].smallest / self.unit) - 1e-11)
        for number, part in enumerate(self.parts if below_data else ()):
            for name, symbol in zip(part.names, part.family.symbols, strict=True):
                if part.family.upper == symbol and name in self.free:  # the end of the support stays above the data
                    slot, least = self.free.index(name), self.rough[number].largest / self.unit * (1 + 1e-11)
                    box[:, 0, slot] = np.fmax(box[:, 0, slot], self.parameters[name].to_coordinate(least))
        return box
