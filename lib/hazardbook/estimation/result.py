"""The result of fitting one sample."""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from hazardbook._types import Array
from hazardbook.estimation.bayes.losses import Loss
from hazardbook.estimation.bayes.posterior import Posterior
from hazardbook.estimation.bayes.priors import in_words
from hazardbook.estimation.hypotheses.goodness import chen_balakrishnan, goodness_of_fit
from hazardbook.estimation.hypotheses.regression import common_shape, term_tests
from hazardbook.estimation.intervals import quantities
from hazardbook.estimation.intervals.errors import covariance
from hazardbook.estimation.intervals.forecasting import Forecast, forecast
from hazardbook.estimation.intervals.table import interval_table
from hazardbook.estimation.model.problem import loglik
from hazardbook.estimation.solving import FitError as FitError
from hazardbook.estimation.status.diagnosis import undetermined
from hazardbook.estimation.status.solution import Solution
from hazardbook.laws.family import Family
from hazardbook.laws.law import Law
from hazardbook.laws.rescaling import stretched

if TYPE_CHECKING:
    import pandas as pd


_SQUARED = Loss()


class BoundaryWarning(UserWarning):
    """The estimate is at, or runs off to, an edge of the parameter space, or is otherwise not to be trusted."""


class ExtrapolationWarning(UserWarning):
    """A prediction is for a setting of the covariates that lies outside the data."""


def _errors(covariances: pd.DataFrame) -> pd.Series:
    import pandas as pd

    return pd.Series(covariances.to_numpy().diagonal() ** 0.5, covariances.index, name="se")


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """What the fits of one and of two samples have in common."""

    params: dict[str, float]
    loglik: float
    status: str
    message: str
    method: str
    solution: Solution = field(kw_only=True)
    posterior: Posterior | None = field(kw_only=True, default=None)
    loss: Loss = field(kw_only=True, default=_SQUARED)

    @property
    def family(self) -> Family:
        return self.solution.problem.parts[0].family

    @cached_property
    def law_params(self) -> dict[str, float]:
        # For Bayes, the law nearest to the posterior's mean curve. The law at the posterior means can be far from it.
        return (
            {name: float(value[0]) for name, value in self.posterior.nearest.items()} if self.posterior else self.params
        )

    @property
    def n(self) -> int:
        return sum(part.sample.counts()[0] for part in self.solution.problem.parts)

    @property
    def failures(self) -> int:
        return sum(part.sample.counts()[1] for part in self.solution.problem.parts)

    @property
    def free_parameters(self) -> int:
        """How many parameters were estimated, counting those that enter only as a product once."""
        space = self.solution.problem.space
        return len(space.parameters) - len(space.given_fixed) - sum(len(names) - 1 for names in space.products)

    @property
    def aic(self) -> float:
        return 2 * self.free_parameters - 2 * self.loglik

    @property
    def aicc(self) -> float:
        """AIC with its small-sample correction; infinite if there are too few observations to make it."""
        count = self.free_parameters
        return self.aic + 2 * count * (count + 1) / (self.n - count - 1) if self.n > count + 1 else math.inf

    @property
    def bic(self) -> float:
        return self.free_parameters * math.log(self.n) - 2 * self.loglik

    @property
    def hqic(self) -> float:
        """Hannan and Quinn's criterion."""
        return 2 * self.free_parameters * math.log(math.log(self.n)) - 2 * self.loglik if self.n > 1 else math.nan

    @property
    def priors(self) -> dict[str, str]:
        """For a Bayesian fit, each free parameter's prior in words."""
        priors = self.posterior.priors if self.posterior else {}
        return {name: in_words(prior, self.solution.problem.space.unit[0]) for name, prior in priors.items()}

    @property
    def draws(self) -> pd.DataFrame:
        """For a Bayesian fit, the sample from the posterior."""
        import pandas as pd

        return pd.DataFrame(self._draws())

    def _draws(self) -> dict[str, Array]:
        if self.posterior is None:
            raise ValueError("only a fit with method='bayes' has posterior draws")
        return {name: draws[0] for name, draws in self.posterior.draws.items()}

    @cached_property
    def _estimands(self) -> dict[str, Array]:
        return self._draws()

    def estimate(self, loss: str = "squared", c: float = 1.0) -> dict[str, float]:
        """For a Bayesian fit, the estimate of each parameter θ (and of R, for two samples) that minimises a loss.

        "squared" gives the posterior mean, "absolute" the median, "linex" -ln E exp(-c θ) / c, and "entropy"
        (E θ^-c)^(-1/c). With c > 0 the last two count too high an estimate as the worse error.
        """
        chosen = Loss.checked(loss, c)
        if loss == "squared":  # as in params
            exists = self.posterior.has_mean if self.posterior else bool
            return {name: float(chosen.reported(draws, exists(name))[0]) for name, draws in self._estimands.items()}
        found = {name: float(chosen.estimate(draws, name)) for name, draws in self._estimands.items()}
        if frail := [name for name, draws in self._estimands.items() if chosen.rests_on_few(draws)]:
            text = (
                f"a few extreme draws decide the estimate of {', '.join(frail)}, which may not exist; use a smaller c"
            )
            warnings.warn(text, BoundaryWarning, stacklevel=2)
        return found

    @property
    def is_routine(self) -> bool:
        """Whether the fit converged with nothing more to say."""
        return self.status == "converged" and not self.posterior and not self.solution.passed_over[0]

    def undetermined(self) -> list[str]:
        """The combinations of parameters that the data leave uncertain by more than a factor of 10 either way."""
        if self.method not in ("mle", "bayes"):
            raise ValueError("this diagnostic reads the curvature of the likelihood, so it needs method='mle'")
        return undetermined(self.solution)

    def _table(self, quantity: quantities.Quantity, **options: Any) -> pd.DataFrame:
        return interval_table(self.solution, self.posterior, quantity, **options, loss=self.loss)

    def _warn_if_undetermined(self) -> None:
        if self.status != "converged":
            reason = self.message
        else:
            weak = undetermined(self.solution) if self.method == "mle" and not self.solution.problem.is_plain else []
            reason = "; ".join(weak)
        if reason:
            text = f"the parameters' intervals and errors are not to be trusted: {reason}"
            warnings.warn(f"{text}. Rely on reliability and quantiles instead", BoundaryWarning, stacklevel=3)

    def _parameter_table(self, **options: Any) -> pd.DataFrame:
        return self._table(quantities.parameters(self.solution.problem.space), **options)

    def intervals(
        self,
        level: float = 0.95,
        method: str | None = None,
        resamples: int | None = None,
        random_state: Any = 0,
        *,
        side: str = "both",
    ) -> pd.DataFrame:
        """Each free parameter's ``estimate``, ``lower`` and ``upper`` limit. ``attrs["method"]`` names the method used.

        ``method`` is "calibrated", "profile", "wald" or "bootstrap", and by default the cheapest that holds its level.
        A Bayesian fit gives equal-tailed "credible" intervals, or with "hpd" the shortest ones. With ``side`` as
        "lower" or "upper" that limit is a one-sided bound, and the other is the end of the domain. Where the data do
        not determine the parameters, this gives a ``BoundaryWarning``.
        """
        table = self._parameter_table(
            level=level, method=method, resamples=resamples, random_state=random_state, side=side
        )
        self._warn_if_undetermined()
        return table

    def _covariance(self, random_state: Any) -> pd.DataFrame:
        import pandas as pd

        matrix = covariance(self.solution, self.posterior, random_state)
        labels = pd.Index(quantities.parameters(self.solution.problem.space).labels, name="parameter")
        return pd.DataFrame(matrix, labels, labels.rename(None))

    def covariance(self, random_state: Any = 0) -> pd.DataFrame:
        """The covariance matrix of the free parameters, on their own scale.

        For maximum likelihood it is the inverse of the observed information, and NaN at an edge. For Bayes it is the
        posterior's, and for other methods the bootstrap's.
        """
        self._warn_if_undetermined()
        return self._covariance(random_state)

    def standard_errors(self, random_state: Any = 0) -> pd.Series:
        """The square roots of the diagonal of :meth:`covariance`."""
        self._warn_if_undetermined()
        return _errors(self._covariance(random_state))

    def summary(self, level: float = 0.95, method: str | None = None, **options: Any) -> pd.DataFrame:
        """Each free parameter's ``estimate``, ``se``, ``lower`` and ``upper``; the options are as for intervals."""
        table = self._parameter_table(level=level, method=method, **options)
        table.insert(1, "se", _errors(self._covariance(options.get("random_state", 0))))
        self._warn_if_undetermined()
        return table

    @cached_property
    def printed(self) -> dict[str, str]:
        """The estimates with enough digits to give back the log-likelihood, which on a ridge may be all of them."""
        problem = self.solution.problem
        for digits in (6, 9, 12, 17):
            texts = {name: problem.space.parameters[name].text(value, digits) for name, value in self.params.items()}
            again = loglik(problem.parts, {name: float(text) for name, text in texts.items()})[0]
            if self.posterior or not math.isfinite(self.loglik) or abs(again - self.loglik) < 0.005:
                break
        return texts

    def _summary(self) -> list[tuple[str, str]]:
        rows = list(self.printed.items())
        rows += [(f"prior of {name}", text) for name, text in self.priors.items()]
        status = self.status if self.is_routine else f"{self.status}: {self.message}"
        return [*rows, ("log-likelihood", f"{self.loglik:.4f}"), ("status", status)]

    def _title(self) -> str:
        parts = self.solution.problem.parts
        data = " and ".join(part.sample.describe() for part in parts)
        return f"{parts[0].family.name} fitted by {self.method} to {data}"

    def __repr__(self) -> str:
        return "\n".join([self._title(), *(f"  {name:<15} {text}" for name, text in self._summary())])

    def _repr_html_(self) -> str:
        rows = "".join(f"<tr><th>{escape(name)}</th><td>{escape(text)}</td></tr>" for name, text in self._summary())
        return (
            f'<div class="mathjax_ignore"><p>{escape(self._title())}</p><table class="dataframe">{rows}</table></div>'
        )


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Result):
    """A fitted law, with ``params`` (fixed ones included), ``loglik``, ``status``, ``message`` and ``law``.

    With covariates, ``params`` also has their coefficients, and the law and its predictions come from :meth:`at`.
    """

    setting: Mapping[str, Any] | None = field(kw_only=True, default=None)

    @property
    def sample(self) -> Any:
        return self.solution.problem.parts[0].sample

    @property
    def _columns(self) -> dict[str, float]:
        if not (design := self.sample.design):
            return {}
        if self.setting is None:
            example = ", ".join(f"{one.name}=..." for one in design.covariates)
            raise ValueError(f"the law depends on the covariates, so choose a setting first: fit.at({example})")
        return dict(zip(design.labels, design.encode(self.setting).tolist(), strict=True))

    @property
    def reference(self) -> dict[str, Any]:
        """The setting at which the law's own parameters hold: each term's mean, and each category's first level."""
        return {one.name: one.reference for one in self.sample.design.covariates} if self.sample.design else {}

    @property
    def extrapolation(self) -> str:
        """Why the setting chosen with :meth:`at` lies outside the data; empty if it does not."""
        return self.sample.design.outside(self.setting, self.sample.covariates[0]) if self.setting else ""

    def at(self, /, **setting: Any) -> Fit:
        """The fit at one value of each covariate. Outside the data it gives an ``ExtrapolationWarning``."""
        if not self.sample.design:
            raise ValueError("this fit has no covariates")
        self.sample.design.encode(setting)
        chosen = replace(self, setting=setting)
        if reason := chosen.extrapolation:
            warnings.warn(reason, ExtrapolationWarning, stacklevel=2)
        return chosen

    @property
    def law(self) -> Law:
        """The fitted law. For a Bayesian fit it is the member of the family nearest to the posterior's mean curve."""
        if columns := self._columns:
            effect = sum(self.law_params[label] * value for label, value in columns.items())
            return stretched(self.family, self.law_params, math.exp(effect))
        return Law(self.family, dict(self.law_params))

    def reliability(
        self,
        times: ArrayLike,
        level: float = 0.95,
        method: str | None = None,
        *,
        given: float | None = None,
        **options: Any,
    ) -> pd.DataFrame:
        """The probability of surviving each time, with intervals as in :meth:`intervals`.

        With ``given``, it is for a unit that has survived to that age. The times are still ages, counted from 0.
        """
        quantity = quantities.reliability(self.family, times, self._columns, given)
        return self._table(quantity, level=level, method=method, **options)

    def quantile(self, q: ArrayLike, level: float = 0.95, method: str | None = None, **options: Any) -> pd.DataFrame:
        """The time by which each fraction ``q`` has failed (0.1 gives the B10 life), with intervals."""
        return self._table(quantities.quantile(self.family, q, self._columns), level=level, method=method, **options)

    def mean_life(self, level: float = 0.95, method: str | None = None, **options: Any) -> pd.DataFrame:
        """The mean lifetime, with an interval as in :meth:`intervals`."""
        return self._table(quantities.mean_life(self.family, self._columns), level=level, method=method, **options)

    def mean_residual_life(
        self, age: ArrayLike, level: float = 0.95, method: str | None = None, **options: Any
    ) -> pd.DataFrame:
        """The mean of the life that is left at each age, with intervals as in :meth:`intervals`."""
        quantity = quantities.mean_residual_life(self.family, age, self._columns)
        return self._table(quantity, level=level, method=method, **options)

    def forecast(self, period: float, level: float = 0.95, random_state: Any = 0) -> Forecast:
        """How many ``survivors`` will fail as each ages by ``period``: ``expected``, ``lower`` and ``upper``.

        The prediction interval allows both for chance and for the uncertainty of the parameters.
        """
        return forecast(self.solution, self.posterior, period, level, random_state)

    def term_tests(self) -> pd.DataFrame:
        """For each covariate, the likelihood-ratio test of leaving it out."""
        return term_tests(self.solution)

    def common_shape(self) -> dict[str, Any]:
        """A likelihood-ratio test that the covariates only stretch the law, against a law of its own for each group.

        The groups are the settings, or if there are over 12, the thirds by predicted life. One with no more failures
        than the law has parameters is left out.
        """
        return common_shape(self.solution)

    def goodness_of_fit(self, resamples: int = 999, random_state: Any = 0) -> pd.DataFrame:
        """Kolmogorov-Smirnov, Anderson-Darling and Cramér-von Mises statistics with parametric bootstrap p-values.

        Coarsely rounded times are tested as the intervals that they stand for, and ``attrs["rounding"]`` is the step.
        """
        return goodness_of_fit(self.solution, resamples, random_state)

    def chen_balakrishnan(self) -> dict[str, float]:
        """Chen and Balakrishnan's W* and A*, as papers print them: smaller is better.

        They measure the normality of the standardised normal scores of F(x), so they forgive an error of location or
        spread there. They are not the statistics of :meth:`goodness_of_fit`, and have no p-value here.
        """
        return chen_balakrishnan(self.solution)
