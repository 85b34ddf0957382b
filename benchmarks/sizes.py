"""How often each 5% test rejects a true hypothesis, over 1,600 drawn Weibull or lognormal tests. The groups have 5 to
15 units each, and each stops at its own fifth failure. The tests of fit have 400 samples of 300 Weibull lives, rounded
or inspected in steps of a tenth to a half of their standard deviation. The Monte Carlo error of a share is about 0.6
points for the groups, and 1.1 for the tests of fit.
"""

import warnings
from functools import partial

import numpy as np
from scipy.stats import chi2

import hazardbook as hb
from benchmarks.measuring import markdown, on_two_cores
from benchmarks.settings import log_uniform, simple_law

SAMPLES, GROUPS, FAILURES = 1600, 4, 5


def ratio_tests(seed: int) -> dict[str, tuple[float, float]]:
    """Each test's p-value, and the one that the plain chi-square law would give."""
    random = np.random.default_rng([0, seed])
    law, units = simple_law(("weibull", "lognormal")[seed % 2], random), int(random.integers(FAILURES, 16))
    drawn, group = hb.TypeII(units, FAILURES).draw(law, GROUPS, random), np.arange(GROUPS).repeat(units)
    times, event = drawn.times.ravel(), drawn.failed.ravel()
    fit = hb.fit(law.family, times, event, covariates={"group": group}, terms={"group": "categorical"})
    tests = {
        "`fit_groups`, 4 groups of 5 failures": hb.fit_groups(law.family, times, group, event).test,
        "`term_tests`, the same": fit.term_tests().iloc[0],
        "`common_shape`, the same": fit.common_shape(),
    }
    return {name: (test["p_value"], chi2.sf(test["statistic"], test["df"])) for name, test in tests.items()}


def fit_tests(seed: int) -> dict[str, tuple[float, float]]:
    random = np.random.default_rng([1, seed])
    law = hb.weibull(log_uniform(1, 4, random), 100)
    step, lives = law.std() * log_uniform(0.1, 0.5, random), law.rvs(300, random)
    fits = {
        "rounded to the nearest step": hb.fit(hb.weibull, np.maximum(np.rint(lives / step), 1) * step),
        "rounded up": hb.fit(hb.weibull, np.ceil(lives / step) * step),
        "inspected": hb.fit(hb.weibull, np.floor(lives / step) * step, upper=np.ceil(lives / step) * step),
    }
    tests = {name: fit.goodness_of_fit(99, seed).loc["Anderson-Darling", "p_value"] for name, fit in fits.items()}
    return {f"Anderson-Darling, {name}": (p_value, np.nan) for name, p_value in tests.items()}


def _both(seed: int) -> dict[str, tuple[float, float]]:
    with warnings.catch_warnings(action="ignore"):
        return ratio_tests(seed) | (fit_tests(seed) if seed < SAMPLES / 4 else {})


def measure() -> str:
    found, rows = on_two_cores([partial(_both, seed) for seed in range(SAMPLES)]), []
    for name in found[0]:
        ours, plain = np.transpose([one[name] for one in found if name in one])
        rows.append(
            [name, f"{np.mean(ours <= 0.05):.1%}", "–" if np.isnan(plain[0]) else f"{np.mean(plain <= 0.05):.1%}"]
        )
    return markdown(["test", "rejects", "by the plain chi-square law"], rows)
