"""One Weibull fit by maximum likelihood to 100 units, complete or with the last 30 censored. Each is the median of warm
calls in nine alternating rounds, with plots and printing off. The last column is the largest relative difference from
our estimates. Some peers also compute standard errors in the call, which hazardbook does on request.
"""

import warnings
from collections.abc import Callable, Sequence
from functools import partial
from importlib.metadata import version

import lifelines
import numpy as np
import surpyval
from reliability.Fitters import Fit_Weibull_2P
from scipy import stats

import hazardbook as hb
from benchmarks.measuring import markdown, timed
from hazardbook._types import Array


def _ours(times: Array, failed: Array) -> Sequence[float]:
    return list(hb.fit(hb.weibull, times, event=failed).params.values())


def _scipy(times: Array, failed: Array) -> Sequence[float]:
    data = times if failed.all() else stats.CensoredData.right_censored(times, ~failed)
    return list(stats.weibull_min.fit(data, floc=0)[::2])


def _surpyval(times: Array, failed: Array) -> Sequence[float]:
    return list(surpyval.Weibull.fit(times, c=1 * ~failed).params[::-1])


def _reliability(times: Array, failed: Array) -> Sequence[float]:
    survivors = None if failed.all() else times[~failed]
    fit = Fit_Weibull_2P(times[failed], survivors, show_probability_plot=False, print_results=False)
    return fit.beta, fit.alpha


def _lifelines(times: Array, failed: Array) -> Sequence[float]:
    fit = lifelines.WeibullFitter().fit(times, failed)
    return fit.rho_, fit.lambda_


FITTERS: dict[str, Callable[[Array, Array], Sequence[float]]] = {
    "hazardbook": _ours,
    "scipy": _scipy,
    "surpyval": _surpyval,
    "reliability": _reliability,
    "lifelines": _lifelines,
}


def _median_time(call: Callable[[], object]) -> float:
    times: list[float] = []
    while len(times) < 3 or sum(times) < 0.2:
        times.append(timed(call)[0])
    return float(np.median(times))


def measure() -> str:
    lives = np.sort(hb.weibull(1.5, 100).rvs(100, random_state=0))
    cases = [(np.minimum(lives, lives[r - 1]), np.arange(100) < r) for r in (100, 70)]
    with warnings.catch_warnings(action="ignore"):
        gaps = [max(np.abs(np.divide(f(*case), _ours(*case)) - 1).max() for case in cases) for f in FITTERS.values()]
        rounds = [[[_median_time(partial(f, *case)) for case in cases] for f in FITTERS.values()] for _ in range(9)]
    times, rows = np.median(rounds, axis=0), []
    for name, own, gap in zip(FITTERS, times, gaps, strict=True):
        shown = (f"{1000 * time:.2f} (**{time / ours:.0f}×**)" for time, ours in zip(own, times[0], strict=True))
        rows.append([f"{name} {version(name)}", *shown, f"{gap:.0e}" if gap else "–"])
    return markdown(["library", "complete, ms", "censored, ms", "estimates differ by"], rows)
