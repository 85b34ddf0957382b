"""The share of default 95% intervals that contain the truth, over 120 samples of 50 from each family. Each sample has
parameters of its own, within about a factor of 2 of an ordinary member's, and is complete or stops when 60% to 97% of
the failures are due. Fits at an edge count like any other. Reliability is at a time by which 5% to 60% of them are due.
The parameters are scored only where asking for them gives no warning. Each share has a Monte Carlo error of about 2
points.
"""

import warnings
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import hazardbook as hb
from benchmarks.measuring import markdown, on_two_cores
from benchmarks.settings import WIDER, wider_law

SAMPLES, UNITS = 120, 50


def _holds(table: pd.DataFrame, truth: Any) -> float:
    return float(((table["lower"] <= truth) & (truth <= table["upper"])).mean())


def _one_test(name: str, seed: int) -> dict[str, Any]:
    random = np.random.default_rng([WIDER.index(name), seed])
    law = wider_law(name, random)
    stop, time = law.ppf(law.cdf(np.inf) * random.uniform([0.6, 0.05], [0.97, 0.6]))
    test = hb.TypeI(UNITS, stop) if law.family.defective or seed % 2 else hb.Complete(UNITS)
    with warnings.catch_warnings(action="ignore"):
        fit = hb.fit(law.family, test.draw(law, random_state=random))
    with warnings.catch_warnings(record=True, action="always") as told:
        fit.standard_errors()  # which warns whenever the intervals would
    return {
        "family": name,
        "B10 life": _holds(fit.quantile(0.1), law.ppf(0.1)),
        "reliability": _holds(fit.reliability(time), law.sf(time)),
        "at an edge": fit.status == "boundary",
        "warned": bool(told),
        "parameters": np.nan if told else _holds(fit.intervals(), list(law.params.values())),
    }


def measure() -> str:
    results = pd.DataFrame(on_two_cores([partial(_one_test, name, seed) for name in WIDER for seed in range(SAMPLES)]))
    shares = results.groupby("family", sort=False).mean()
    rows = [
        [f"`{name}`", *("–" if np.isnan(share) else f"{share:.0%}" for share in row)] for name, row in shares.iterrows()
    ]
    return markdown(["family", *shares], rows)
