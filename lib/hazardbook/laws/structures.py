"""Families for data that one plain law does not fit: thresholds, cure fractions, mixtures and competing risks."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import reduce
from itertools import product
from typing import Any

import numpy as np
import sympy as sp

from hazardbook.kernel.functions import Log1p, Select
from hazardbook.laws.family import Component, Family, Nested, Rough, from_odds, x
from hazardbook.laws.generators import check_base
from hazardbook.laws.parameter import Parameter
from hazardbook.laws.primitives import LogAddExp, Softplus

_SPLITS = (0.5, 0.15, 0.85, 0.3, 0.7)  # shares of the failures that a start gives to the first component


def shifted(base: Family, threshold: str = "threshold") -> Family:
    """The family of ``threshold`` + X: no unit fails before that positive age."""
    check_base(base, threshold)
    own = (parameter := Parameter(threshold, power=int(base.closed))).symbol
    base_starts = base.starts

    def starts(rough: Rough) -> list[Mapping[str, Any]]:
        found: list[Mapping[str, Any]] = []
        for start in (share * rough.smallest for share in (0.5, 0.9, 0.02)):
            kept = np.maximum(1 - start / rough.scale, 0.05)
            rest = Rough(np.maximum(rough.shape * kept, 1.1), rough.scale * kept, rough.smallest - start, rough.largest)
            found += [{threshold: start, **guess} for guess in base_starts(rest)]
        return found

    return replace(
        base.retimed(shift=own),
        name=f"shifted_{base.name}",
        parameters=(parameter, *base.parameters),
        starts=starts,
        nested=(Nested(base, lambda params: {**params, threshold: 1e-6 * base.time_at(-8.0, params)}),),
    )


def _extended(family: Family, below: bool = True) -> Family:
    """The same family with formulas that hold outside its support too, and that cannot overflow."""
    curve, log_slope, survival = family.curve, family.log_slope, family.survival
    harmless = 2 * family.lower if family.upper == sp.oo else (family.lower + family.upper) / 2
    for end, margin, level in (
        (family.lower if below else 0, x - family.lower, -800),
        (family.upper, family.upper - x, 30),
    ):
        if end not in (0, sp.oo):
            inside = {x: Select(margin, x, harmless)}
            curve, log_slope = (
                Select(margin, curve.xreplace(inside), level),
                Select(margin, log_slope.xreplace(inside), 0),
            )
            survival = sp.Piecewise((survival, margin > 0), (int(level < 0), True))
    return replace(family, survival=survival, curve=Select(200 - curve, curve, 200), log_slope=log_slope, upper=sp.oo)


def cured(base: Family, fraction: str = "fraction") -> Family:
    """The family in which only a ``fraction`` of the units ever fail. The others' lifetimes are infinite."""
    check_base(base, fraction)
    own, base_starts = (parameter := Parameter(fraction, 0.0, 1.0)).symbol, base.starts

    def starts(rough: Rough) -> list[Mapping[str, Any]]:
        seen, failures = np.clip(rough.failed, 1e-9, 0.95), rough.between(0, 1)
        pairs = (seen, failures), (seen**0.5, failures._replace(scale=2 * failures.scale)), (0.9, rough)
        return [{fraction: share, **guess} for share, part in pairs for guess in base_starts(part)]

    return replace(
        _extended(base, below=False).through_odds(
            lambda survival: 1 - own + own * survival,
            lambda odds: sp.log(own) - Log1p(-own) - Softplus(-odds - Log1p(-own)),
            lambda odds: -Softplus(odds + Log1p(-own)),
        ),
        name=f"cured_{base.name}",
        parameters=(parameter, *base.parameters),
        starts=starts,
        nested=(Nested(base, lambda params: {**params, fraction: 1 - 1e-6}),),
        defective=True,
        fractions=(fraction, *base.fractions),
    )


def _numbered(family: Family, number: int, closed: bool) -> Family:
    parameters = tuple(replace(own, name=f"{own.name}_{number}") for own in family.parameters)
    symbols = dict(zip(family.symbols, (own.symbol for own in parameters), strict=True))
    parameters = tuple(
        replace(own, power=sp.sympify(own.power if closed else 0).xreplace(symbols)) for own in parameters
    )
    formulas = {
        name: getattr(family, name).xreplace(symbols) for name in ("survival", "curve", "log_slope", "lower", "upper")
    }
    return replace(family, parameters=parameters, **formulas)


def _joined(label: str, given: Sequence[Family], weight: Parameter | None, formulas: Any) -> Family:
    """Components side by side, with their parameters numbered from 1. ``formulas`` combines their curves."""
    for family in given:
        check_base(family)
    closed = all(family.closed for family in given)
    numbered = [_numbered(family, number, closed) for number, family in enumerate(given, 1)]
    rest = len(given) - 1

    def starts(rough: Rough) -> list[Mapping[str, Any]]:
        choices = [(split, rough.between(0, split), rough.between(split, 1)) for split in _SPLITS]
        choices += [(split * rough.failed, part, rough) for split, part, _ in choices[:3]]  # for heavy censoring
        for early, late in ((0.5, 3.0), (3.0, 0.5)):  # one inside the other
            choices.append((0.5, rough._replace(shape=early * rough.shape), rough._replace(shape=late * rough.shape)))
        found: list[Mapping[str, Any]] = []
        for share, first, second in choices + [(1 - s, b, a) for s, a, b in choices if given[0] is not given[1]]:
            parts = [first, *(second._replace(scale=second.scale * (1 + i)) for i in range(rest))]
            if weight is None:  # an early mode that claims only some units has a long, flat tail
                parts[0] = first._replace(shape=first.shape / 2, scale=np.maximum(first.scale, rough.scale))
            for guesses in product(*(family.starts(part)[:3] for family, part in zip(given, parts, strict=True))):
                named = {f"{name}_{i}": value for i, one in enumerate(guesses, 1) for name, value in one.items()}
                found.append(named | ({weight.name: np.clip(share, 1e-9, 0.99)} if weight else {}))
        return found

    components = tuple(Component(family, own.names) for family, own in zip(given, numbered, strict=True))
    return Family(
        "_".join([label, *(family.name for family in given)]),
        (*([weight] if weight else []), *(own for family in numbered for own in family.parameters)),
        **formulas([_extended(family) for family in numbered]),
        starts=starts,
        lower=sp.Min(*(family.lower for family in numbered)),
        upper=(sp.Max if weight else sp.Min)(*(family.upper for family in numbered)),
        as_written=any(family.as_written for family in given),
        defective=(any if weight else all)(family.defective for family in given),
        fractions=tuple(f"{name}_{i}" for i, family in enumerate(given, 1) for name in family.fractions),
        components=components,
        weight=weight.name if weight else None,
    )


def mixture(first: Family, second: Family) -> Family:
    """A share ``weight`` of the units follow ``first`` and the rest ``second``. Their parameters end in _1 and _2.

    Of two components from one family, a fit puts the one with the smaller median first.
    """
    share = (weight := Parameter("weight", 0.0, 1.0)).symbol

    def formulas(both: list[Family]) -> dict[str, sp.Expr]:
        def mixed(what: str) -> sp.Expr:
            return LogAddExp(sp.log(share) + both[0].expressions[what], Log1p(-share) + both[1].expressions[what])

        survival = share * both[0].survival + (1 - share) * both[1].survival
        return {"survival": survival, **from_odds(mixed("logcdf") - mixed("logsf"), mixed("logpdf"))}

    return _joined("mixture", (first, second), weight, formulas)


def competing(first: Family, second: Family, *others: Family) -> Family:
    """Each unit fails by the earliest of independent causes. Parameters are numbered and ordered as in a mixture."""

    def formulas(causes: list[Family]) -> dict[str, sp.Expr]:
        curve = reduce(LogAddExp, (cause.curve for cause in causes))
        log_slope = reduce(LogAddExp, (cause.expressions["loghazard"] for cause in causes)) - curve
        return {"survival": sp.Mul(*(cause.survival for cause in causes)), "curve": curve, "log_slope": log_slope}

    return _joined("competing", (first, second, *others), None, formulas)
