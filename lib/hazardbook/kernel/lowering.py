"""From SymPy expressions to the graph."""

from collections.abc import Mapping
from functools import cache, reduce
from typing import Any

import sympy as sp

from hazardbook.kernel import functions as fn
from hazardbook.kernel.graph import ONE, Graph, Node, Value
from hazardbook.kernel.operations import Op

_INSTRUCTIONS = {
    sp.exp: Op.EXP,
    sp.log: Op.LOG,
    sp.loggamma: Op.LGAMMA,
    sp.sin: Op.SIN,
    sp.cos: Op.COS,
    sp.atan: Op.ATAN,
    sp.erfc: Op.ERFC,
}


def _piecewise(*branches: Any) -> sp.Expr:
    if not branches:
        return sp.nan
    (value, condition), *others = branches
    if condition == sp.true:
        return value
    if isinstance(condition, sp.StrictGreaterThan | sp.StrictLessThan):
        return fn.Select(condition.gts - condition.lts, value, _piecewise(*others))
    if isinstance(condition, sp.GreaterThan | sp.LessThan):
        return fn.Select(condition.lts - condition.gts, _piecewise(*others), value)
    raise ValueError(f"a Piecewise condition must be one inequality, not {condition}")


def _incomplete_beta(a: sp.Expr, b: sp.Expr, start: sp.Expr, end: sp.Expr) -> sp.Expr:
    def share(z: sp.Expr, side: int) -> sp.Expr:
        return 1 / (1 + sp.exp(-side * fn.BetaLogit(a, b, sp.log(z) - fn.Log1p(-z))))

    return share(start, -1) if end == 1 else share(end, 1) - (0 if start == 0 else share(start, 1))


_REWRITES: dict[Any, Any] = {
    sp.Abs: fn.Magnitude,
    sp.sign: lambda u: fn.Select(u, 1, -1),
    sp.Heaviside: lambda u, *_: fn.Select(u, 1, 0),
    sp.Max: lambda *values: reduce(lambda a, b: fn.Select(a - b, a, b), values),
    sp.Min: lambda *values: reduce(lambda a, b: fn.Select(a - b, b, a), values),
    sp.Piecewise: _piecewise,
    sp.gamma: lambda u: sp.exp(sp.loggamma(u)),
    sp.polygamma: lambda order, u: (fn.Digamma, fn.Trigamma)[int(order)](u),
    sp.lowergamma: lambda shape, u: sp.gamma(shape) / (1 + sp.exp(-fn.GammaLogit(shape, u))),
    sp.uppergamma: lambda shape, u: sp.gamma(shape) / (1 + sp.exp(fn.GammaLogit(shape, u))),
    sp.beta: lambda a, b: sp.exp(sp.loggamma(a) + sp.loggamma(b) - sp.loggamma(a + b)),
    sp.betainc_regularized: _incomplete_beta,
    sp.betainc: lambda a, b, start, end: sp.beta(a, b) * _incomplete_beta(a, b, start, end),
    sp.cot: lambda u: sp.cos(u) / sp.sin(u),
    sp.sec: lambda u: 1 / sp.cos(u),
    sp.acos: lambda u: 2 * sp.atan(sp.sqrt((1 - u) / (1 + u))),
    sp.asinh: lambda u: fn.Select(u, 1, -1) * fn.Log1p(fn.Magnitude(u) + u**2 / (1 + sp.sqrt(1 + u**2))),
    sp.csc: lambda u: 1 / sp.sin(u),
    sp.acot: lambda u: sp.atan(1 / u),
    sp.asec: lambda u: sp.acos(1 / u),
    sp.acsc: lambda u: sp.asin(1 / u),
    sp.coth: lambda u: 1 / sp.tanh(u),
    sp.sech: lambda u: 2 * sp.exp(-fn.Magnitude(u)) / (1 + sp.exp(-2 * fn.Magnitude(u))),
    sp.csch: lambda u: 1 / sp.sinh(u),
    sp.acosh: lambda u: fn.Log1p(u - 1 + sp.sqrt(u - 1) * sp.sqrt(u + 1)),
    sp.atanh: lambda u: (fn.Log1p(u) - fn.Log1p(-u)) / 2,
    sp.acoth: lambda u: sp.atanh(1 / u),
    sp.asech: lambda u: sp.acosh(1 / u),
    sp.acsch: lambda u: sp.asinh(1 / u),
    sp.erf: lambda u: 1 - sp.erfc(u),
    sp.tan: lambda u: sp.sin(u) / sp.cos(u),
    sp.asin: lambda u: sp.atan(u / sp.sqrt(1 - u**2)),
    sp.sinh: lambda u: (fn.Expm1(u) - fn.Expm1(-u)) / 2,
    sp.cosh: lambda u: (sp.exp(u) + sp.exp(-u)) / 2,
    sp.tanh: lambda u: -fn.Expm1(-2 * u) / (2 + fn.Expm1(-2 * u)),
}


@cache
def placeholders(count: int) -> tuple[sp.Symbol, ...]:
    return tuple(sp.Symbol(f"_argument{i}", real=True) for i in range(count))


@cache
def _recipe(function: Any, count: int) -> sp.Expr:
    return function.recipe(*placeholders(count))


class Lowering:
    """Adds expressions to a graph, with each symbol standing for a value that is already there."""

    def __init__(self, graph: Graph, bindings: Mapping[sp.Expr, Value]) -> None:
        self.graph = graph
        self._done = dict(bindings)

    def __call__(self, expression: sp.Expr) -> Value:
        if expression not in self._done:
            self._done[expression] = self._lower(expression)
        return self._done[expression]

    def _lower(self, expression: sp.Expr) -> Value:
        graph = self.graph
        if not expression.free_symbols:
            return graph.constant(float(expression))
        if expression.is_Add or expression.is_Mul:
            # What is the same for all rows is combined first, and so only once.
            values = sorted(map(self, expression.args), key=lambda value: graph.varies[abs(value)])
            return reduce(graph.add if expression.is_Add else graph.multiply, values)
        if expression.is_Pow:
            return self._power(*expression.args)
        if expression.func in _REWRITES:
            return self(_REWRITES[expression.func](*expression.args))
        if expression.func in _INSTRUCTIONS or isinstance(expression, fn.Primitive):
            return self._call(expression.func, *map(self, expression.args))
        if expression.is_Symbol:
            raise ValueError(f"the formula uses {expression}, which is neither the time nor a parameter")
        known = ", ".join(sorted(function.__name__ for function in (*_INSTRUCTIONS, *_REWRITES)))
        raise ValueError(f"the formula uses {expression.func.__name__}; write it with powers and {known}")

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> Value:
        if not (exponent.is_Rational and exponent.q <= 2 and abs(exponent.p) <= 16):
            return self._call(sp.exp, self.graph.multiply(self(exponent), self(sp.log(base))))
        factor = self(base) if exponent.q == 1 else self._call(fn.Root, self(base))
        if exponent < 0:
            factor = self._call(fn.Reciprocal, factor)
        return reduce(self.graph.multiply, [factor] * abs(exponent.p), ONE)

    def _call(self, function: Any, *operands: Value) -> Value:
        if operands[0] < 0 and function in (fn.Magnitude, fn.Reciprocal):
            return self._call(function, -operands[0]) * (1 if function is fn.Magnitude else -1)
        op = _INSTRUCTIONS.get(function) or function.op
        result = None if op is not None else substitute(self.graph, _recipe(function, len(operands)), operands)
        return self.graph.intern(Node(op, operands, result, function))


def substitute(graph: Graph, template: sp.Expr, operands: tuple[Value, ...]) -> Value:
    """Lower an expression written in ``placeholders``."""
    return Lowering(graph, dict(zip(placeholders(len(operands)), operands, strict=True)))(template)
