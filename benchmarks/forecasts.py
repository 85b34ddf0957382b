"""The share of 95% prediction intervals that contain the number of later failures, over 400 drawn Weibull or lognormal
tests for each size. A test stops by the clock or at a failure, after 3 to 500 failures but at most half of the units.
The period is one in which a quarter to four times as many more are due. Each share has a Monte Carlo error of about 1
point, and whole-number limits make small forecasts cover too often.
"""

import warnings
from functools import partial

import numpy as np

import hazardbook as hb
from benchmarks.measuring import markdown, on_two_cores
from benchmarks.settings import log_uniform, simple_law

SAMPLES, SIZES = 400, (20, 200, 20_000, 1_000_000)


def covers(units: int, seed: int) -> float:
    """The failures are the first order statistics, so a million units need not be drawn."""
    random = np.random.default_rng([units, seed])
    law, due = (
        simple_law(("weibull", "lognormal")[seed % 2], random),
        round(log_uniform(3, min(500, units / 2), random)),
    )
    hazards = np.cumsum(random.exponential(size=min(units, 2000)) / (units - np.arange(min(units, 2000))))
    lives = law.time_at(np.log(hazards))
    stop = lives[due - 1] if seed % 4 < 2 else law.ppf(due / units)
    failures, end = lives[lives <= stop], law.ppf(min(0.9, due / units * (1 + log_uniform(0.25, 4, random))))
    left, period = units - len(failures), max(end - stop, 0.1 * stop)
    try:
        with warnings.catch_warnings(action="ignore"):
            ones = np.ones(len(failures))
            fit = hb.fit(law.family, [*failures, stop], [*ones, 0], counts=[*ones, left])
    except (ValueError, hb.FitError):
        return np.nan
    forecast = fit.forecast(period)
    return forecast.lower <= random.binomial(left, 1 - law.sf(stop + period) / law.sf(stop)) <= forecast.upper


def measure() -> str:
    hits = np.reshape(
        on_two_cores([partial(covers, n, seed) for n in SIZES for seed in range(SAMPLES)]), (len(SIZES), -1)
    )
    return markdown(
        ["units", *(f"{n:,}" for n in SIZES)], [["coverage", *(f"{one:.1%}" for one in np.nanmean(hits, axis=1))]]
    )
