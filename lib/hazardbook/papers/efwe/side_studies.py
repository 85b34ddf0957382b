"""The arithmetic of the chapter's smaller studies."""

from collections.abc import Sequence
from itertools import permutations, product
from typing import Any

import numpy as np
import pandas as pd
import sympy as sp
from scipy.optimize import brentq

from hazardbook._types import Array
from hazardbook.audit.tolerance import last_place
from hazardbook.estimation.stress_strength import stress_strength
from hazardbook.laws.efwe import efwe
from hazardbook.papers.efwe import printed

LOG_BETAS = np.arange(-23.95, 3, 0.1)
_ROW = ["set", "n", "method"]  # what tells the rows of Tables 2 to 5 apart


def reliabilities(values: Sequence[float]) -> dict[str, float]:
    """For the parameters of a strength and then a stress: R under the ``proper`` law, and both forms of (8)."""
    proper = stress_strength(efwe(*values[:3]), efwe(*values[3:]))
    forms = printed.equation_8(proper, values[2], values[5])
    return {"proper": proper, **{name: float(value) for name, value in forms.items()}}


def signed_as_printed(summary: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """A study's summary with the size of each bias, except where the printed ``rows`` show a minus."""
    negative = rows.loc[rows["bias"].str.startswith("-"), _ROW]
    keeps_sign = pd.MultiIndex.from_frame(summary[_ROW]).isin(list(negative.itertuples(index=False)))
    return summary.assign(bias=summary["bias"].where(keeps_sign, summary["bias"].abs()))


def self_checks(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows of Tables 2 to 5 as numbers, with a column for each relation that may hold among a row's entries.

    The *distance* is that of the estimate from the "Exact R". Each block must be in order of n.
    """
    entries = ["exact", "estimate", "bias", "mse"]
    table = rows[["table", *_ROW]].join(rows[entries].astype(float))
    unit = rows[entries].map(last_place)
    bias, mse, distance = table["bias"].abs(), table["mse"], (table["estimate"] - table["exact"]).abs()
    blocks = table.groupby(["table", "set"])
    from_second = (table["estimate"] - blocks["estimate"].transform(lambda block: block.iloc[1])).abs()

    least = (bias - unit["bias"]).clip(lower=0) ** 2 - unit["mse"]
    most = (bias + unit["bias"]) ** 2 + unit["mse"]
    is_distance = (bias - distance).abs() <= unit[entries[:3]].sum(axis=1) * (1 + 1e-9)

    def is_square_of(root: pd.Series) -> pd.Series:
        return (mse - root**2).abs() <= unit["mse"] / 2

    return table.assign(
        mse_is_squared_bias=mse.between(least, most),
        mse_is_squared_distance=is_square_of(distance),
        mse_is_a_tenth=np.isclose(10 * mse, distance**2, atol=0),
        mse_is_from_second=is_square_of(from_second) & ~is_square_of(distance),
        mse_repeats=mse == blocks["mse"].shift(),
        last_digit_differs=(mse < least) & ((np.sqrt(mse) - bias).abs() < 2 * unit["bias"]),
        bias_is_distance=is_distance,
        bias_is_a_tenth=np.isclose(10 * bias, distance, atol=0),
        estimate_is_cut=table["estimate"] == np.floor(10 * table["exact"]) / 10,
    )


def trends(table: pd.DataFrame, series: list[str]) -> pd.DataFrame:
    """For each series, whether the MSE and the size of the bias fall at every step in n, and from end to end."""

    def of_one(rows: pd.DataFrame) -> pd.Series:
        errors = rows.sort_values("n")[["bias", "mse"]].abs()
        steps = errors.diff().iloc[1:] < 0
        by_ends = (errors.iloc[-1] < errors.iloc[0]).all()
        return pd.Series({"mse throughout": steps["mse"].all(), "throughout": steps.all(axis=None), "ends": by_ends})

    return table.groupby(series, observed=True)[["n", "bias", "mse"]].apply(of_one)


def centre_for(values: tuple[float, ...], measure: str, target: float) -> float:
    """The centre about which the printed law's "central" moments give this variance, skewness or kurtosis."""
    return float(brentq(lambda centre: printed.moments(values, centre)[measure] - target, -0.1, 0.1))


def one_centre_gives(table: pd.DataFrame, offset: float) -> bool:
    """Whether some one centre gives every higher moment of Table 1, at lam = 1.

    A value counts if it is from ``offset`` to ``offset + 1`` last places above the printed one. So 0 stands for
    truncation, and -0.5 for rounding.
    """
    ranges = []
    for row, measure in product(table.to_dict("records"), ("variance", "skewness", "kurtosis")):
        values, text = (float(row["alpha"]), float(row["beta"]), 1.0), row[measure]
        ends = (float(text) + last_place(text) * shift for shift in (offset, offset + 1))
        ranges.append(sorted(centre_for(values, measure, end) for end in ends))
    return max(low for low, _ in ranges) < min(high for _, high in ranges)


def riemann_sums(sets: Sequence[Sequence[float]]) -> Array:
    """Ways in which (8) might have been summed: a row for each way, and a column for each set of six parameters.

    They cross four steps, five upper limits, lam as stated or 1, every order of the three parameters, F or 1 - F in
    the integrand, and the sum or its complement. The first row is (8) itself, by the finest and longest sum.
    """
    cdf, pdf = (sp.lambdify([printed.x, *efwe.symbols], form, "numpy") for form in (printed.cdf(), printed.pdf()))
    limits, found = np.array([100, 10, 5, 2, 1]), []
    for step, order, unit_lam in product((0.02, 0.1, 0.5, 1), permutations(range(3)), (False, True)):
        laws = np.array(sets, dtype=float).reshape(-1, 2, 3)[..., list(order)]
        if unit_lam:
            laws[..., 2] = 1
        times = step * np.arange(1, round(limits.max() / step) + 1)[:, None]
        with np.errstate(all="ignore"):  # far in the tail the printed density is infinity times zero
            mass = step * np.nan_to_num(pdf(times, *laws[:, 0].T), posinf=0)
            below = cdf(times, *laws[:, 1].T)
        for share in (below, 1 - below):
            sums = np.cumsum(share * mass, axis=0)[np.rint(limits / step).astype(int) - 1]
            found += [sums, 1 - sums]
    return np.concatenate(found)


def growth_of_mass(records: Array) -> float:
    """The factor by which the posterior's mass grows as the lower limit of beta falls from 1e-6 to 1e-24."""
    density = printed.marginal_likelihood(records, LOG_BETAS)
    return float(density.sum() / density[LOG_BETAS > -6].sum())


def differences(first: Any, second: Any, trials: Sequence[Any], columns: list[str]) -> pd.DataFrame:
    """Some columns of a second estimator less those of a first, with a row for each sample of the trials."""
    with np.errstate(all="ignore"):
        one, other = (pd.concat(pd.DataFrame(each(trial))[columns] for trial in trials) for each in (first, second))
    return other - one
