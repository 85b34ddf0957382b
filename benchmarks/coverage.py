"""The share of 95% intervals that contain the truth, over 1,000 samples from a Weibull law with shape 1.5. Each has a
Monte Carlo error of about 0.7 points. The bootstrap has 399 resamples. A sample with no interval counts as a miss.
"""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

import hazardbook as hb
from benchmarks.measuring import markdown
from hazardbook.simulation.design import Trial

LAW, TIME = hb.weibull(1.5, 100), 50.0
TRUTHS = {"shape": 1.5, "scale": 100.0, "reliability at 50": LAW.sf(TIME), "B10 life": LAW.ppf(0.1)}
SCHEMES = {"20, complete": hb.Complete(20), "100, complete": hb.Complete(100), "100, 20 fail": hb.TypeII(100, 20)}


@dataclass(frozen=True)
class Covers:
    method: str

    def _one(self, sample: Any, seed: Any) -> list[bool]:
        options = {"method": self.method, "resamples": 399, "random_state": seed}
        try:
            fit = hb.fit(hb.weibull, sample)
            tables = fit.intervals(**options), fit.reliability(TIME, **options), fit.quantile(0.1, **options)
        except (ValueError, hb.FitError):
            return [False] * len(TRUTHS)
        limits = np.concatenate([table[["lower", "upper"]] for table in tables])
        return [low <= truth <= high for (low, high), truth in zip(limits, TRUTHS.values(), strict=True)]

    def __call__(self, trial: Trial) -> dict[str, Any]:
        with warnings.catch_warnings(action="ignore"):
            hits = [self._one(trial.sample[i : i + 1], trial.generator(r)) for i, r in enumerate(trial.replicates)]
        return {**dict(zip(TRUTHS, np.transpose(hits), strict=True)), "status": "converged"}


def measure() -> str:
    cells = [hb.Cell(LAW, scheme, {"units": label}) for label, scheme in SCHEMES.items()]
    study = hb.Study(cells, {method: Covers(method) for method in ("wald", "profile", "bootstrap")}, 1000)
    shares = study.run(2, cache=False, chunk=250).groupby(["units", "method"], observed=True)[list(TRUTHS)].mean()
    rows = [[*labels, *(f"{share:.1%}" for share in row)] for labels, row in shares.iterrows()]
    return markdown(["units", "interval", *TRUTHS], rows)
