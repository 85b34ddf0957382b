"""A Weibull regression on three covariates, with about 30% of the units censored. Each time is the median of 15 warm
calls, or for the large samples one call. R times itself, without reading the data. The peers also compute standard
errors, so our time includes the table of intervals. Memory is the peak that the fit allocates.
"""

import shutil
import subprocess
import tempfile
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import lifelines
import numpy as np
import pandas as pd

import hazardbook as hb
from benchmarks.measuring import markdown, timed

COLUMNS = ["a", "b", "c"]
_SURVREG = """library(survival); d <- read.csv(commandArgs(TRUE)); f <- function() survreg(Surv(t, e) ~ a + b + c, d)
cat(coef(f())[["a"]], median(replicate(15, system.time(for (i in 1:10) f())[["elapsed"]])) / 10)"""


def _data(rows: int) -> pd.DataFrame:
    random = np.random.default_rng(0)
    frame = pd.DataFrame(random.standard_normal((rows, 3)), columns=COLUMNS)
    lives, ends = random.weibull(1.5, rows) * np.exp(frame @ np.array([0.5, -0.3, 0.1])), random.exponential(3, rows)
    return frame.assign(t=np.minimum(lives, ends), e=1 * (lives <= ends))


def _ours(frame: pd.DataFrame) -> Any:
    return (
        hb.fit(hb.weibull, frame["t"], frame["e"], covariates=frame[COLUMNS])
        .intervals(method="wald")
        .loc["a", "estimate"]
    )


def _lifelines(frame: pd.DataFrame) -> Any:
    return lifelines.WeibullAFTFitter().fit(frame, "t", "e").params_["lambda_", "a"]


def _warm(call: Callable[[], float]) -> tuple[float, float]:
    return call(), float(np.median([timed(call)[0] for _ in range(15)]))


def measure() -> str:
    frame = _data(1000)
    found = {name: _warm(partial(fit, frame)) for name, fit in (("hazardbook", _ours), ("lifelines", _lifelines))}
    with tempfile.TemporaryDirectory() as folder:
        frame.to_csv(path := Path(folder) / "data.csv", index=False)
        if shutil.which("Rscript"):
            words = subprocess.run(["Rscript", "-e", _SURVREG, path], capture_output=True, check=True).stdout.split()
            found["R's `survreg`"] = float(words[0]), float(words[1])
    least = found["hazardbook"][1]
    peers = [[name, f"{1000 * time:.1f}", f"**{time / least:.1f}**", f"{a:.5f}"] for name, (a, time) in found.items()]
    sizes = []
    for rows in (100_000, 1_000_000):
        seconds = timed(partial(_ours, frame := _data(rows)))[0]
        tracemalloc.start()
        _ours(frame)
        sizes.append([f"{rows:,}", f"{seconds:.2f}", f"{tracemalloc.get_traced_memory()[1] / 1e6:.0f}"])
        tracemalloc.stop()
    first = markdown(["1,000 rows", "ms", "times ours", "first coefficient"], peers)
    return f"{first}\n\n{markdown(['rows', 'seconds', 'MB'], sizes)}"
