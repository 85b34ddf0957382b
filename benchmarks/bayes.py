"""Samples of 50, on one core each, with lognormal priors (median 1.5, log standard deviation 1). The ratios are of
effective draws a second. Ours is `fit_many` on 40 samples, with all its searching and warming up. The loop gives each
of 4 samples to emcee, with a vectorised NumPy likelihood, 64 walkers started near the truth, and 2,000 steps of which
the first quarter is dropped, which yields about as many effective draws. It is timed with the SciPy priors that ours is
given, and with those written out in NumPy. *Gap* is the largest difference of the two posterior means of a log
parameter, in posterior standard deviations.
"""

from functools import partial
from typing import Any

import emcee
import numpy as np
from scipy import stats

import hazardbook as hb
from benchmarks.measuring import markdown, timed
from hazardbook._types import Array
from hazardbook.laws.law import Law

PRIOR = stats.lognorm(1, scale=1.5)


def _log_posterior(points: Array, logs: Array, prior: Any) -> Array:
    """Of an exponentiated Weibull law, or without the first coordinate a Weibull, in the logs of the parameters."""
    shape = np.exp(points[:, -2:-1])
    z = shape * (logs - points[:, -1:])
    hazard = np.exp(z)
    each = points[:, -2:-1] + z - hazard
    if points.shape[1] == 3:
        each += points[:, :1] + np.expm1(points[:, :1]) * np.log(-np.expm1(-hazard))
    priors = [prior.logpdf(np.exp(one)) + one for one in points.T] if prior else -0.5 * (points.T - np.log(1.5)) ** 2
    total = each.sum(axis=1) + sum(priors)
    return np.where(np.isfinite(total), total, -np.inf)


def _by_emcee(law: Law, times: Array, prior: Any) -> tuple[float, Array]:
    size, moves = len(law.params), [(emcee.moves.DEMove(), 0.7), (emcee.moves.StretchMove(), 0.3)]
    sampler = emcee.EnsembleSampler(64, size, _log_posterior, args=[np.log(times), prior], vectorize=True, moves=moves)
    with np.errstate(all="ignore"):
        sampler.run_mcmc(np.log(list(law.params.values())) + np.random.default_rng(0).normal(0, 0.05, (64, size)), 2000)
    chains = sampler.get_chain(discard=500)
    return 64 * len(chains) / emcee.autocorr.integrated_time(chains, tol=0).max(), chains.reshape(-1, size)


def measure() -> str:
    rows = []
    for law in (hb.weibull(1.5, 2), hb.exponentiated_weibull(2, 1.5, 2)):
        samples, priors = law.rvs((40, 50), 0), dict.fromkeys(law.params, PRIOR)
        fitter = hb.Fitter("bayes", priors=priors)
        theirs = []
        for prior in (PRIOR, None):
            runs = [timed(partial(_by_emcee, law, times, prior)) for times in samples[:4]]
            theirs.append(sum(effective for _, (effective, _) in runs) / sum(seconds for seconds, _ in runs))
        fits = [hb.fit(law.family, times, method=fitter) for times in samples]
        gap = max(
            np.abs((np.log(fit.draws.to_numpy()).mean(axis=0) - draws.mean(axis=0)) / draws.std(axis=0)).max()
            for fit, (_, (_, draws)) in zip(fits, runs, strict=False)
        )
        each = np.mean([fit.posterior.effective_draws[0] for fit in fits if fit.posterior])
        batch = timed(partial(hb.fit_many, law.family, samples, fitter))[0] / len(samples)
        ratios = (f"**{each / batch / rate:.0f}**" for rate in theirs)
        rows.append([f"`{law.family.name}`", f"{1000 * batch:.0f}", f"{each:,.0f}", *ratios, f"{gap:.2f}"])
    faster = ["times faster, SciPy's priors", "priors written out"]
    return markdown(["law", "ms a sample", "effective draws", *faster, "gap"], rows)
