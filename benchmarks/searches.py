"""For 300 samples from each family, of 20 to 200 units, complete or with down to half failed. Each has parameters of
its own, within about a factor of 2 of an ordinary member's. *Lower* means that the quick search's log-likelihood is
over 0.01 below the wide one's. It can also be higher, where it runs off toward an edge and the wide search prefers an
interior maximum.
"""

from functools import partial

import numpy as np

import hazardbook as hb
from benchmarks.measuring import markdown, on_two_cores
from benchmarks.settings import WIDER, log_uniform, wider_law

SAMPLES = 300


def _loss(name: str, seed: int) -> tuple[float, bool]:
    random = np.random.default_rng([WIDER.index(name), seed])
    law, units = wider_law(name, random), round(log_uniform(20, 200, random))
    sample = hb.TypeII(units, round(units * (1 if seed % 2 else random.uniform(0.5, 1)))).draw(law, 1, random)
    quick, wide = (hb.fit_many(law.family, sample, hb.Fitter(search=width)).iloc[0] for width in ("quick", "wide"))
    return wide["loglik"] - quick["loglik"], wide["status"] != quick["status"]


def measure() -> str:
    rows = []
    for name in WIDER[:5]:
        losses, differs = np.transpose(on_two_cores([partial(_loss, name, seed) for seed in range(SAMPLES)]))
        shares = (losses > 0.01, losses > 1, losses < -0.01, differs)
        rows.append([f"`{name}`", *(f"{np.mean(share):.1%}" for share in shares)])
    return markdown(["family", "lower", "lower by over 1", "higher", "another status"], rows)
