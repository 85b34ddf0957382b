"""The three regressions: LS1, WLS and LS2.

A form on a line takes the response gamma, the regressor phi, and the intercept and slope that a generic solver finds.
"""

from functools import partial

import sympy as sp

from hazardbook.audit.equations import Equation
from hazardbook.papers.apste import printed
from hazardbook.papers.apste.derived import QUANTILE, at_best_line, coefficient, mean_position
from hazardbook.papers.apste.equations import ABOVE_ONE, CONVERSION, POINTS
from hazardbook.papers.apste.printed import alpha, beta, p, x

_on_line, _on_weighted_line = partial(at_best_line, weighted=False), partial(at_best_line, weighted=True)
_DELTA = sp.log(sp.log(alpha))
_WLS_INTERCEPT = (r"\text{the } \delta \text{ that minimises (34)}", _on_weighted_line(lambda g, phi, delta, mu: delta))
_PSI, _ETA, _OMEGA = printed.ls2_columns()
_BY_BETA, _BY_ALPHA = sp.diff(QUANTILE, beta), sp.diff(QUANTILE, alpha)
_SINGULAR = r"The inverse does not exist, as $\psi=-\hat\beta_0\eta$. The coefficient of ψ should be held at 1."

EQ_13 = Equation(
    "Eq. (13)",
    "the plotting position",
    printed=(r"\frac i{k+1}", lambda i, k: i / (k + 1)),
    derived=(r"\operatorname{E}F(X_{(i)})", mean_position),
    points=[{"i": 2, "k": 5}],
)
EQ_15 = Equation(
    "Eq. (15) to (24)",
    "the quantile as a line",
    printed=(r"\ln\ln(p(1-\alpha)+\alpha)", printed.response()),
    derived=(r"\ln\ln\alpha-\beta x_p", _DELTA - beta * QUANTILE),
    points=ABOVE_ONE,
    note="For α > 1 only.",
)
EQ_18 = Equation(
    "Eq. (18), (32)",
    "α from the intercept δ = ln ln α",
    printed=(r"e^{e^\delta}", sp.exp(sp.exp(_DELTA))),
    derived=(r"\alpha", alpha),
    points=ABOVE_ONE,
    note="For α > 1 only.",
)
EQ_25 = Equation(
    "Eq. (25), (27)",
    "the normal equation for δ",
    printed=(r"k\delta+\mu\sum\varphi_i", _on_line(lambda g, phi, delta, mu: sum(delta + mu * phi))),
    derived=(r"\sum\gamma_i", _on_line(lambda g, phi, delta, mu: sum(g))),
    points=ABOVE_ONE,
)
_NORMAL_EQUATION = r"\sum\gamma_i\varphi_i=\delta\sum\varphi_i+\sum\mu\varphi_i^2"
EQ_26 = Equation(
    "Eq. (26), (28)",
    "the normal equation for μ",
    printed=(
        r"\sum\gamma_i\varphi_i=\delta\sum\varphi_i+\sum\mu\varphi_i",
        _on_line(lambda g, phi, delta, mu: sum(delta * phi + mu * phi)),
    ),
    derived=(_NORMAL_EQUATION, _on_line(lambda g, phi, delta, mu: sum(g * phi))),
    points=ABOVE_ONE,
    amendment="the last φ is squared",
    amended=(_NORMAL_EQUATION, _on_line(lambda g, phi, delta, mu: sum(delta * phi + mu * phi**2))),
    note=CONVERSION,
)
EQ_29 = Equation(
    "Eq. (29), (31)",
    "the LS1 slope",
    printed=(
        r"\frac{\sum\gamma_i\sum\varphi_i-k\sum\gamma_i\varphi_i}{(\sum\varphi_i)^2-k\sum\mu\varphi_i}",
        _on_line(lambda g, phi, delta, mu: printed.ls1_slope(g, phi, sum, sum(mu * phi))),
    ),
    derived=(
        r"\frac{\sum\gamma_i\sum\varphi_i-k\sum\gamma_i\varphi_i}{(\sum\varphi_i)^2-k\sum\varphi_i^2}",
        _on_line(lambda g, phi, delta, mu: mu),
    ),
    points=ABOVE_ONE,
    note="A square lost in conversion would not explain the unknown slope μ in its own formula.",
)
EQ_30 = Equation(
    "Eq. (30)",
    "the LS1 intercept",
    printed=(
        r"\frac{\sum\gamma_i-\hat\mu\sum\varphi_i}k",
        _on_line(lambda g, phi, delta, mu: printed.ls1_intercept(g, phi, sum, mu)),
    ),
    derived=(r"\text{the } \delta \text{ that minimises (24)}", _on_line(lambda g, phi, delta, mu: delta)),
    points=ABOVE_ONE,
)

EQ_34 = Equation(
    "Eq. (34) to (38)",
    "the WLS objective",
    printed=(
        r"\sum\left(1-\frac\delta{\gamma_i}-\frac{\mu\varphi_i}{\gamma_i}\right)^2",
        _on_weighted_line(lambda g, phi, delta, mu: sum((1 - delta / g - mu * phi / g) ** 2)),
    ),
    derived=(
        r"\sum\left(\frac{\gamma_i-\delta-\mu\varphi_i}{\gamma_i}\right)^2",
        _on_weighted_line(lambda g, phi, delta, mu: sum(((g - delta - mu * phi) / g) ** 2)),
    ),
    points=ABOVE_ONE,
)
_BALANCE = r"\sum(-t_i+t_i^2\delta+t_i\mu\zeta_i)=0"
BEFORE_39 = Equation(  # the first term is compared with minus the other two
    "Display before (39)",
    "the WLS equation for δ",
    printed=(r"\sum(t_i+t_i^2\delta+t_i\mu\zeta_i)=0", _on_weighted_line(lambda g, phi, delta, mu: sum(1 / g))),
    derived=(_BALANCE, _on_weighted_line(lambda g, phi, delta, mu: -sum((delta + mu * phi) / g**2))),
    points=ABOVE_ONE,
    amendment="the first term has a minus sign",
    amended=(_BALANCE, _on_weighted_line(lambda g, phi, delta, mu: -sum(1 / g))),
    note=CONVERSION,
)
EQ_39 = Equation(
    "Eq. (39), (42)",
    "the WLS intercept",
    printed=(
        r"\frac{\sum t_i-\mu\sum t_i\zeta_i}{\sum t_i^2}",
        _on_weighted_line(lambda g, phi, delta, mu: printed.wls_intercepts(g, phi, sum, mu)[0]),
    ),
    derived=_WLS_INTERCEPT,
    points=ABOVE_ONE,
)
EQ_40 = Equation(
    "Eq. (40)",
    "the WLS intercept, in a second form",
    printed=(
        r"\frac{\sum\zeta_i-\mu\sum\zeta_i^2}{\sum\zeta_it_i}",
        _on_weighted_line(lambda g, phi, delta, mu: printed.wls_intercepts(g, phi, sum, mu)[1]),
    ),
    derived=_WLS_INTERCEPT,
    points=ABOVE_ONE,
)
EQ_41 = Equation(
    "Eq. (41), (43)",
    "the WLS slope",
    printed=(
        r"\frac{\sum t_i^2\sum\zeta_i-\sum\zeta_it_i\sum t_i}{\sum t_i^2\sum\zeta_i^2-(\sum t_i\zeta_i)^2}",
        _on_weighted_line(lambda g, phi, delta, mu: printed.wls_slope(g, phi, sum)),
    ),
    derived=(r"\text{the } \mu \text{ that minimises (34)}", _on_weighted_line(lambda g, phi, delta, mu: mu)),
    points=ABOVE_ONE,
)
EQ_44 = Equation(
    "Eq. (44)",
    "α from the WLS intercept",
    printed=(r"\alpha=e^{\delta}", sp.exp(_DELTA)),
    derived=(r"\alpha=e^{e^\delta}", alpha),
    points=ABOVE_ONE,
    amendment="a second exponential is restored, as in (18)",
    amended=(r"\alpha=e^{e^\delta}", sp.exp(sp.exp(_DELTA))),
    note=CONVERSION,
)

EQ_46 = Equation(
    "Eq. (46), (53)",
    "Ω, the quantile's derivative by α, with w = p(1 − α) + α",
    printed=(r"-\frac{(1-p)\ln(\alpha)/w-\ln(w)/\alpha}{\beta\ln(\alpha)\ln w}", _OMEGA),
    derived=(r"\partial x_p/\partial\alpha", _BY_ALPHA),
    points=POINTS,
)
EQ_47 = Equation(
    "Eq. (47), (52)",
    "η, the quantile's derivative by β",
    printed=(r"\frac1{\beta^2}\ln\frac{\ln(p(1-\alpha)+\alpha)}{\ln\alpha}", _ETA),
    derived=(r"\partial x_p/\partial\beta", _BY_BETA),
    points=POINTS,
)
EQ_48 = Equation(  # x and p stand in for any two steps
    "Eq. (48) to (51), (54)",
    "the Taylor expansion",
    printed=(r"\psi+r_1\eta+r_2\Omega", _PSI + x * _ETA + p * _OMEGA),
    derived=(
        r"x_p+r_1\frac{\partial x_p}{\partial\beta}+r_2\frac{\partial x_p}{\partial\alpha}",
        QUANTILE + x * _BY_BETA + p * _BY_ALPHA,
    ),
    points=POINTS,
)
_THREE_COLUMNS = r"(M^TM)^{-1}M^TX,\quad M=(\psi,\ \eta,\ \Omega)"
_TWO_COLUMNS = r"(M^TM)^{-1}M^T(X-\psi),\quad M=(\eta,\ \Omega)"
EQ_55 = Equation(
    "Eq. (55) to (58)",
    "the step in β, as the coefficient of η",
    printed=(_THREE_COLUMNS, coefficient((_PSI, _ETA, _OMEGA), sp.S.Zero, 1)),
    derived=(_TWO_COLUMNS, coefficient((_BY_BETA, _BY_ALPHA), QUANTILE, 0)),
    points=POINTS,
    note=_SINGULAR,
)
EQ_59 = Equation(
    "Eq. (59)",
    "the step in α, as the coefficient of Ω",
    printed=(_THREE_COLUMNS, coefficient((_PSI, _ETA, _OMEGA), sp.S.Zero, 2)),
    derived=(_TWO_COLUMNS, coefficient((_BY_BETA, _BY_ALPHA), QUANTILE, 1)),
    points=POINTS,
    note=_SINGULAR,
)
