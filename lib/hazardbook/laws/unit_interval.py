"""The two usual laws on a bounded range. They take no part in the default ranking."""

from functools import cache

import sympy as sp

from hazardbook.laws.custom import define_family
from hazardbook.laws.family import Family


@cache
def beta_on(lower: sp.Expr, upper: sp.Expr) -> Family:
    def survival(x: sp.Expr, a: sp.Expr, b: sp.Expr) -> sp.Expr:
        return sp.betainc_regularized(a, b, (x - lower) / (upper - lower), 1)

    return define_family("beta", survival, lower=lower, upper=upper)


@cache
def kumaraswamy_on(lower: sp.Expr, upper: sp.Expr) -> Family:
    def survival(x: sp.Expr, a: sp.Expr, b: sp.Expr) -> sp.Expr:
        return (1 - ((x - lower) / (upper - lower)) ** a) ** b

    return define_family("kumaraswamy", survival, lower=lower, upper=upper)
