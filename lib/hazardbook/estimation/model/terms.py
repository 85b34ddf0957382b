"""What one row of each kind of term contributes, and its tape for a given family."""

from functools import reduce
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from hazardbook._types import Array
from hazardbook.kernel.derivatives import Jet, differentiate, implicit_root
from hazardbook.kernel.functions import Expm1, Select
from hazardbook.kernel.graph import Graph, Value
from hazardbook.kernel.lowering import Lowering
from hazardbook.kernel.machine import COVARIATES, FIRST, ROOT, SECOND, WEIGHT
from hazardbook.kernel.tape import assemble
from hazardbook.laws.family import Family, level, log_excess, x
from hazardbook.laws.primitives import LogRisk, Softplus, log1mexp

y = sp.Symbol("_second", positive=True)
_effect = sp.Symbol("_effect", real=True)
_coordinate = sp.Symbol("_coordinate", real=True)
_quantile = sp.Symbol("_quantile", positive=True)


class Wiring(NamedTuple):
    """Where a family's parameters are found in a point, whose free coordinates come first."""

    slots: tuple[int, ...]
    free: int
    threshold: int | None  # the parameter whose coordinate is the log of the start of the support
    derivatives: bool
    coefficients: tuple[int, ...] = ()  # the slots of those of the covariates
    partner: "Wiring | None" = None  # the other law, for a term that compares two


def _inside(family: Family, expression: sp.Expr, below: Any = None, beyond: Any = None, time: sp.Symbol = x) -> sp.Expr:
    """With its values outside the support, where the formula gets a harmless time: 0 * NaN would spoil derivatives."""
    harmless = 2 * family.lower if family.upper == sp.oo else (family.lower + family.upper) / 2
    for end, margin, value in ((family.lower, time - family.lower, below), (family.upper, family.upper - time, beyond)):
        if value is not None and end not in (0, sp.oo):
            expression = Select(margin, expression.xreplace({time: Select(margin, time, harmless)}), value)
    return expression


def contribution(family: Family, kind: str, boxed: bool = True) -> sp.Expr:
    """``boxed`` says that the search's limits already keep the failures above any threshold."""
    logsf, logcdf, odds, logpdf = (family.expressions[what] for what in ("logsf", "logcdf", "logodds", "logpdf"))
    probability, cumulative_hazard = _inside(family, -Expm1(logsf), 0, 1), _inside(family, -logsf, 0, sp.oo)
    match kind:
        case "density":
            return _inside(family, -logpdf, None if boxed else sp.oo, sp.oo)
        case "hazard":  # an upper k-record, with k in the second column
            return _inside(family, -family.expressions["loghazard"] - sp.log(y), None, sp.oo)
        case "reversed_hazard":  # a lower one
            return _inside(family, logcdf - logpdf - sp.log(y), None, sp.oo)
        case "survival" | "logsf_gap":
            return cumulative_hazard if kind == "survival" else (cumulative_hazard - y) ** 2
        case "cdf":
            return _inside(family, -logcdf, None, 0)
        case "interval":  # F(y) - F(x) = F(y) S(x) (1 - odds(x)/odds(y)), which cancels in neither tail
            start, end = _inside(family, odds, -1000), _inside(family, odds.xreplace({x: y}), None, 1000, y)
            return Softplus(-end) + Softplus(start) - log1mexp(start - end)
        case "spacing":  # the curve alone, from which ``_spacing`` goes on
            return _inside(family, family.curve, -1000, sp.oo)
        case "cdf_gap":
            return (probability - y) ** 2
        case "darling both":
            return (1 - y) * cumulative_hazard - y * logcdf
        case "darling left":
            return probability - y * logcdf
        case "darling right":
            return (1 - y) * cumulative_hazard - probability
        case "curve":
            return _inside(family, family.curve, -sp.oo, sp.oo)
        case "risk":  # of failing by the age in the second column, for a unit that works at the first
            return -Expm1(cumulative_hazard - _inside(family, -logsf.xreplace({x: y}), 0, sp.oo, y))
        case "quantile" | "exceeds":
            return _quantile
        case "life_left":  # once the cumulative hazard has grown by the second column
            return _quantile - x
        case _ if kind.startswith("parameter "):  # the second column is the logarithm of the unit
            own = family.parameters[int(kind.split()[1])]
            return own.unbounded(own.rescaled_by_log(y))
        case _ if kind.startswith("slot "):
            return _coordinate
        case "quantile_gap":
            return (_quantile - y) ** 2
        case "constant":
            return level
        case _ if kind.startswith("coordinate "):
            return (_coordinate - y) ** 2
        case _ if kind.startswith("moment "):
            return (_quantile - y) ** int(kind.split()[1])
    raise ValueError(f"unknown kind of term {kind!r}")


def _spacing(graph: Graph, curve: Jet) -> Jet:
    """Minus the log risk of failing since the row before, plus the second column times the cumulative hazard.

    A spacing begins where the one before ends, so the curve and its derivatives are computed once for both.
    """
    h, rise = sp.symbols("_h _rise", real=True)
    summand = y * sp.exp(h) - LogRisk(h, rise)
    lower = Lowering(graph, {h: curve.value, rise: graph.difference(curve.value, -1e300), y: graph.column(SECOND)})

    def by(*variables: sp.Symbol) -> Value:
        return lower(summand.diff(*variables))

    def combined(by_h: Value, by_rise: Value, derivative: Value) -> Value:
        return graph.add(graph.multiply(by_h, derivative), graph.multiply(by_rise, graph.difference(derivative)))

    gradient, hessian = [], []
    for i, slope in enumerate(curve.gradient):
        gradient.append(combined(by(h), by(rise), slope))
        bends = combined(by(h, h), by(h, rise), slope), combined(by(h, rise), by(rise, rise), slope)
        own = (combined(by(h), by(rise), curve.hessian[i][j]) for j in range(i + 1))
        hessian.append([graph.add(part, combined(*bends, curve.gradient[j])) for j, part in enumerate(own)])
    return Jet(lower(summand), gradient, hessian)


def _bind_parameters(graph: Graph, family: Family, wiring: Wiring) -> dict[sp.Expr, Value]:
    bindings = {}
    for parameter, slot in zip(family.parameters, wiring.slots, strict=True):
        transform = parameter.from_coordinate(level) if slot < wiring.free else level
        bindings[parameter.symbol] = Lowering(graph, {level: graph.parameter(slot)})(transform)
    if wiring.threshold is not None:
        symbol = family.symbols[wiring.threshold]
        bindings[symbol] = Lowering(graph, dict(bindings))(symbol**2 / family.lower)
    return bindings


def _build(family: Family, kind: str, wiring: Wiring) -> tuple[Array, Array]:
    graph = Graph()
    coordinates = [graph.parameter(slot) for slot in range(wiring.free)]
    bindings = {x: graph.column(FIRST), level: graph.column(FIRST), y: graph.column(SECOND)}
    if kind.startswith(("coordinate ", "slot ")):
        bindings[_coordinate] = coordinates[int(kind.split()[1])]
    bindings |= _bind_parameters(graph, family, wiring)

    boxed = wiring.threshold is not None and not wiring.coefficients
    expression, root_tape = contribution(family, kind, boxed), np.zeros((0, 5), dtype=np.int64)
    if wiring.coefficients and not kind.startswith(("coordinate ", "slot ", "parameter ")):
        # Accelerated failure time: a unit's times are divided by exp(effect), and so is its density.
        products = (
            graph.multiply(graph.parameter(slot), graph.column(COVARIATES + j))
            for j, slot in enumerate(wiring.coefficients)
        )
        bindings[_effect] = reduce(graph.add, products)
        for time in (x, y) if kind in ("interval", "risk") else (x,):
            column = Lowering(graph, dict(bindings))
            bindings[sp.log(time)], bindings[time] = column(sp.log(time) - _effect), column(time * sp.exp(-_effect))
        expression += _effect * int(kind == "density")
        expression *= sp.exp(_effect * int(kind in ("quantile", "life_left")))
    if kind == "life_left":
        bindings[level] = Lowering(graph, dict(bindings))(sp.log(contribution(family, "survival") + y))
    if family.inverse is not None:
        expression = expression.xreplace({_quantile: family.inverse})
    elif expression.has(_quantile):
        root = graph.column(ROOT)
        equation, slope = map(Lowering(graph, {**bindings, log_excess: root}), family.quantile_equation)
        root_tape = assemble(graph, {0: equation, 1: slope})
        bindings[log_excess] = implicit_root(graph, equation, root, coordinates) if wiring.derivatives else root
        expression = expression.xreplace({_quantile: family.time_from_excess})

    value = Lowering(graph, bindings)(expression)
    if wiring.partner:  # the chance that the other law's lifetime is below this one's quantile
        other = {**_bind_parameters(graph, family, wiring.partner), x: value}
        value = Lowering(graph, other)(_inside(family, -Expm1(family.expressions["logsf"]), 0, 1))
    jet = differentiate(graph, value, coordinates) if wiring.derivatives else Jet(value, [], [])
    if kind == "spacing":
        jet = _spacing(graph, jet)
    outputs = {0: jet.value}
    for i, slope in enumerate(jet.gradient):
        outputs[i + 1] = slope
        outputs |= {(i + 1) * (wiring.free + 1) + j + 1: jet.hessian[i][j] for j in range(i + 1)}
    return root_tape, assemble(graph, outputs, weight=graph.column(WEIGHT))


def tapes(family: Family, kind: str, wiring: Wiring) -> tuple[Array, Array]:
    """The tape that finds numerical quantiles, if any are needed, and the tape that sums the term."""
    return family.memo((kind, wiring), lambda: _build(family, kind, wiring))
