"""The simplex's objective and its moves, and the error by which the two methods are compared.

H_1 is the best row and H_n the worst. Each move is compared with the usual Nelder-Mead one about the same centre M.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from hazardbook._types import Array
from hazardbook.audit.equations import Equation
from hazardbook.papers.wpp import derived, printed
from hazardbook.papers.wpp.equations import ABOVE_ONE, SAMPLE

_SIMPLEX = [{"rows": np.array([[11.0, 12.0], [13.0, 15.0], [18.0, 14.0]])}]
_BETTER_ROWS = r"\frac1{n-1}\sum_{i=1}^{n-1}H_i"


def _slope_of_misfit(**law: Any) -> float:
    with_density, with_time = derived.misfit_balance(**{name: float(value) for name, value in law.items()})
    return 2 * (with_density - with_time)


def _usual(multiple: float) -> Callable[..., Array]:
    """The point at a multiple of the step from the worst row to the centre, beyond the centre."""
    return lambda rows: (1 + multiple) * rows.mean(axis=0) - multiple * rows[-1]


def _expanded_from_centre(rows: Array) -> Array:
    reflected, expanded, _, _ = printed.trial_points(rows)
    return expanded - reflected + rows.mean(axis=0)


EQ_17 = Equation(
    "Eq. (17)",
    "the simplex's objective, whose mean must have no slope at the true parameters",
    printed=(r"\frac\partial{\partial\alpha}\,E\,\frac1n\sum\{f(X_i)-X_i\}^2", _slope_of_misfit),
    derived=("0", 0),
    points=[ABOVE_ONE],
    note="It subtracts a time from a density. It fails this test even with the corrected density, which is used here.",
)
EQ_18 = Equation(
    "Eq. (18)",
    "the centre M",
    printed=(r"\frac1n\sum_{i=1}^nH_i", lambda rows: rows.mean(axis=0)),
    derived=(_BETTER_ROWS, lambda rows: rows[:-1].mean(axis=0)),
    points=_SIMPLEX,
    amendment="the worst row left out",
    amended=(_BETTER_ROWS, lambda rows: (rows.sum(axis=0) - rows[-1]) / (len(rows) - 1)),
    note="That is the usual Nelder-Mead centre. With the worst row in, each reflection also shrinks the simplex.",
)
EQ_19 = Equation(
    "Eq. (19)",
    "the reflection",
    printed=("M+(M-H_n)", lambda rows: printed.trial_points(rows)[0]),
    derived=("2M-H_n", _usual(1)),
    points=_SIMPLEX,
)
EQ_20 = Equation(
    "Eq. (20)",
    "the expansion",
    printed=(r"R_p+2\,(R_p-M)", lambda rows: printed.trial_points(rows)[1]),
    derived=(r"M+2\,(R_p-M)", _usual(2)),
    points=_SIMPLEX,
    amendment="measured from M",
    amended=(r"M+2\,(R_p-M)", _expanded_from_centre),
    note="As printed it goes three times as far from M as the reflection $R_p$, where the usual move goes twice.",
)
EQ_21 = Equation(
    "Eq. (21)",
    "the outer contraction",
    printed=(r"M+0.5\,(R_p-M)", lambda rows: printed.trial_points(rows)[2]),
    derived=(r"1.5\,M-0.5\,H_n", _usual(0.5)),
    points=_SIMPLEX,
    note="It is never reached, since step 8 accepts the reflection first.",
)
EQ_22 = Equation(
    "Eq. (22)",
    "the inner contraction",
    printed=(r"M-0.5\,(M-H_n)", lambda rows: printed.trial_points(rows)[3]),
    derived=(r"0.5\,(M+H_n)", _usual(-0.5)),
    points=_SIMPLEX,
)
EQ_23 = Equation(
    "Eq. (23)",
    "the shrink",
    printed=(r"H_1+0.5\,(H_i-H_1)", printed.shrunk),
    derived=(r"0.5\,(H_1+H_i)", lambda rows: (rows + rows[0]) / 2),
    points=_SIMPLEX,
)
MSE_FORMULA = Equation(
    "MSE formula",
    "the mean squared error of R estimates of φ",
    printed=(r"\frac1R\sum(\varphi-\hat\varphi)^2", lambda truth, estimates: np.mean((truth - estimates) ** 2)),
    derived=(
        r"\text{bias}^2+\text{variance}",
        lambda truth, estimates: (estimates.mean() - truth) ** 2 + estimates.var(),
    ),
    points=[{"truth": 2, "estimates": np.array(SAMPLE)}],
)
