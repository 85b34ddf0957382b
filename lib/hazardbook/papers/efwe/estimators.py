"""The paper's estimators of R = P(stress < strength), as printed and repaired, for data and for studies."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from statistics import NormalDist
from typing import Any

import numpy as np

from hazardbook._checks import number_between
from hazardbook._types import Array
from hazardbook.estimation.fitter import Fitter
from hazardbook.estimation.intervals.quantities import strength_exceeds_stress
from hazardbook.estimation.intervals.wald import standard_errors
from hazardbook.estimation.model.problem import Problem
from hazardbook.estimation.model.procedures import Batch
from hazardbook.estimation.model.space import ROLES, two_parts
from hazardbook.estimation.search.plan import Search
from hazardbook.estimation.solving import solve
from hazardbook.estimation.stress_strength import stress_strength
from hazardbook.estimation.two_sample import fit_stress_strength
from hazardbook.laws.classical import weibull
from hazardbook.laws.efwe import efwe
from hazardbook.laws.law import Law
from hazardbook.papers.efwe.posterior import RULES, Evidence, Prior, Rule, posterior, reliability_values
from hazardbook.papers.efwe.printed import equation_8, printed_law
from hazardbook.samples.arrays import as_sample

_TOLERANCE = 1e-6  # of each R, far below its sampling error
Params = Mapping[str, Array]


def _plug_in(strength: Params, stress: Params, as_printed: bool) -> dict[str, Array]:
    if all(np.array_equal(strength[name], stress[name], equal_nan=True) for name in efwe.names):
        proper = np.where(np.isnan(strength["lam"]), np.nan, 0.5)
    else:
        proper = stress_strength(Law(efwe, dict(strength)), Law(efwe, dict(stress)), _TOLERANCE)
    return equation_8(proper, strength["lam"], stress["lam"]) if as_printed else {"R": proper}


def _named(pair: Sequence[Params], shared: Sequence[str]) -> dict[str, Array]:
    own = {f"{name}_{role}": params[name] for role, params in zip(ROLES, pair, strict=True) for name in efwe.names}
    return own | {name: pair[0][name] for name in shared}


def _shared(batch: Batch, own: Sequence[str]) -> list[str]:
    """The estimator's shared parameters and the call's. The latter keep their plain names among the bounds."""
    if not isinstance(batch.sample, tuple):
        raise ValueError("this estimator needs a strength and a stress, so give it to fit_stress_strength")
    return [name for name in efwe.names if name in own or name in batch.bounds]


def _fitter(function: Callable[[Batch], Any], prior: Prior, name: str, as_printed: bool) -> Fitter:
    bounds = {"alpha": prior.limits, "beta": prior.limits, "lam": (None, None)}
    return Fitter(function, efwe, bounds=bounds, batch=True, name=name + " as printed" * as_printed)


def _prior(decades: float) -> Prior:
    return Prior(number_between("decades", decades, 0, 100))


def _maximise(as_printed: bool, own: Sequence[str], tries: int, interval: bool, batch: Batch) -> dict[str, Any]:
    shared, cautious, bounds = _shared(batch, own), dict[str, Array](), {}
    parts = two_parts(printed_law if as_printed else efwe, batch.sample[0], batch.sample[1], shared)
    for role, part in zip(ROLES, parts, strict=True):
        rough = part.sample.rough()
        # This start keeps alpha x - beta / x between -1 and 1 at every record, however widely they are spread.
        start = (
            1 / rough.largest,
            rough.smallest,
            np.array(part.sample.counts()[1] / getattr(part.sample, "k", 15) / 15),
        )
        for name, known_as, value in zip(efwe.names, part.names, start, strict=True):
            cautious[known_as] = np.minimum(cautious.get(known_as, np.inf), value)
            bounds[known_as] = batch.bounds.get(name) or batch.bounds[f"{name}_{role}"]
    fixed, given = (
        {_merged(name, shared): v for name, v in (each or {}).items()} for each in (batch.fixed, batch.start)
    )
    found = solve(Problem.over(parts, fixed=fixed, bounds=bounds), Search(start=given, tries=tries, hints=[cautious]))
    pair = [part.own(found.params) for part in parts]
    columns = {**_named(pair, shared), **_plug_in(pair[0], pair[1], as_printed), "status": found.status}
    if interval:
        quantity = strength_exceeds_stress(parts, _TOLERANCE)
        centre = quantity.unbounded(found.params)[:, 0]
        reach = NormalDist().inv_cdf(0.975) * standard_errors(found, quantity)[:, 0]
        with np.errstate(over="ignore"):
            columns |= {"R_lower": quantity.back(centre - reach), "R_upper": quantity.back(centre + reach)}
    return columns


def _merged(name: str, shared: Sequence[str]) -> str:
    plain = name.partition("_")[0]
    return plain if plain in shared else name


def maximum_likelihood(
    as_printed: bool = False, shared: Sequence[str] = (), decades: float = 6, tries: int = 12, interval: bool = False
) -> Fitter:
    """R at the maximum of the likelihood, with alpha and beta within 10^±decades.

    Without a lower limit both betas can run to 0, and R then depends on where the search stops. ``as_printed`` uses
    the likelihood (11) and equation (8). Sharing all three parameters gives the paper's "single" estimator. In a
    study, ``interval`` adds a 95% Wald interval on the log odds, wherever the maximum is interior.
    """
    shared = [shared] if isinstance(shared, str) else list(shared)
    efwe.check_names(shared, "shared: ")
    if as_printed and interval:
        raise ValueError("the interval is for the proper law, so it does not go with as_printed")
    search = partial(_maximise, as_printed, shared, tries, interval)
    return _fitter(search, _prior(decades), "maximum likelihood", as_printed)


def _summary(values: Array) -> dict[str, Array]:
    lower, upper = np.quantile(values, [0.025, 0.975], axis=1, method="hazen")
    return {"R": values.mean(axis=1), "R_lower": lower, "R_upper": upper}


def _bayes(plug_in: bool, as_printed: bool, single: bool, prior: Prior, rule: Rule, batch: Batch) -> dict[str, Any]:
    shared = _shared(batch, efwe.names if single else ())
    if batch.fixed or set(batch.bounds.values()) - {prior.limits, (None, None)}:
        raise ValueError("this posterior takes no fixed values or bounds; set decades, or use method='bayes'")
    if shared and not (plug_in and len(shared) == len(efwe.names)):
        raise ValueError("this posterior cannot share those parameters; use method='bayes'")
    groups = [batch.sample] if shared else [[sample] for sample in batch.sample]
    found = [posterior(Evidence.of(*group, as_printed=as_printed), prior, rule) for group in groups]
    means = [each.means() for each in found]
    if plug_in:
        estimate = _plug_in(means[0], means[-1], as_printed)
    else:
        estimate = _summary(reliability_values(found[0], found[1], rule))
    too_few = np.any([applies for sample in batch.sample for applies in sample.obstacles(3).values()], axis=0)
    return _named([means[0], means[-1]], shared) | estimate | {"status": np.where(too_few, "failed", "converged")}


def _rule(name: str) -> Rule:
    if name not in RULES:
        raise ValueError(f"rule must be one of {', '.join(RULES)}, not {name!r}")
    return RULES[name]


def bayes_plug_in(as_printed: bool = False, single: bool = False, decades: float = 6, rule: str = "fine") -> Fitter:
    """The paper's Bayes estimator: R at the posterior means of the parameters, under its prior cut at 10^±decades.

    ``as_printed`` uses the printed law, in the likelihood (11) and equation (8), and ``single`` gives both samples one
    law. The prior always multiplies the likelihood, since the log-likelihood that the paper prints gives no density.
    """
    prior = _prior(decades)
    return _fitter(partial(_bayes, True, as_printed, single, prior, _rule(rule)), prior, "Bayes plug-in", as_printed)


def posterior_mean(decades: float = 6, rule: str = "fine") -> Fitter:
    """The posterior mean of R itself, under the proper law. In a study it also gives a 95% credible interval."""
    prior = _prior(decades)
    return _fitter(partial(_bayes, False, False, False, prior, _rule(rule)), prior, "posterior mean", False)


def credible_interval(strength: Any, stress: Any, decades: float = 6) -> tuple[float, float]:
    """The equal-tailed 95% interval that goes with ``posterior_mean``, for one pair of samples."""
    samples: list[Any] = [as_sample(strength), as_sample(stress)]
    first, second = (posterior(Evidence.of(sample), _prior(decades), RULES["fine"]) for sample in samples)
    found = _summary(reliability_values(first, second, RULES["fine"]))
    return float(found["R_lower"][0]), float(found["R_upper"][0])


def lower_bound(strength: Any, stress: Any, decades: float = 6) -> float:
    """The chapter's bound on R: the lower end of ``credible_interval`` or of a Weibull fit's Wald interval.

    Each covers poorly where its own law is wrong, so the smaller of the two is taken.
    """
    wald = fit_stress_strength(weibull, strength, stress).reliability(method="wald")["lower"].item()
    return float(np.fmin(credible_interval(strength, stress, decades)[0], wald))
