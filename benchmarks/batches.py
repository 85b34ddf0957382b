"""KMO-FWE at a = 0.75, b = α = β = 1.5, with p = 0.3 fixed, n = 100, started at the truth, on one core each. The loop
calls `scipy.optimize.minimize` (L-BFGS-B) on a stable NumPy objective, for 300 samples. `fit_many` fits the same
samples. Times are medians of three alternating rounds. *As good* means that the loop's own objective, at our estimate,
is within 1e-6 of its value at the loop's, or better.
"""

from functools import partial

import numpy as np

import hazardbook as hb
from benchmarks.measuring import markdown, timed
from benchmarks.scipy_loop import OBJECTIVES, P, fit_each, objective_values

TRUTH = {"a": 0.75, "b": 1.5, "alpha": 1.5, "beta": 1.5}
SAMPLES = 300


def measure() -> str:
    samples, rows = np.sort(hb.kmofwe(p=P, **TRUTH).rvs((SAMPLES, 100), random_state=0), axis=1), []
    for method in OBJECTIVES:
        ours = partial(hb.fit_many, hb.kmofwe, samples, method, fixed={"p": P}, start=TRUTH)
        loop = partial(fit_each, method, samples, np.array(list(TRUTH.values())))
        table = ours()  # also derives the formulas, which is done once in a process
        rounds = [(timed(ours), timed(loop)) for _ in range(3)]
        fast, slow = np.median([[a[0], b[0]] for a, b in rounds], axis=0) * 1000 / SAMPLES
        mine, theirs = (objective_values(method, e, samples) for e in (table[list(TRUTH)].to_numpy(), rounds[0][1][1]))
        as_good = np.mean(mine <= theirs + 1e-6)
        rows.append([f"`{method}`", f"{fast:.3f}", f"{slow:.1f}", f"**{slow / fast:.0f}**", f"{as_good:.1%}"])
    return markdown(["method", "`fit_many`, ms a fit", "SciPy loop, ms a fit", "times faster", "as good"], rows)
