"""The estimator: one kind of object, which ``fit`` applies to data and ``Study`` to simulated samples."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np

from hazardbook._checks import number_between
from hazardbook._types import Array
from hazardbook.estimation.bayes.losses import Loss
from hazardbook.estimation.bayes.posterior import posteriors
from hazardbook.estimation.bayes.sampler import FOR_STUDIES, THOROUGH
from hazardbook.estimation.columns import point_columns, posterior_columns
from hazardbook.estimation.intervals import quantities
from hazardbook.estimation.intervals.table import CONFIDENCE, CREDIBLE
from hazardbook.estimation.model.objectives import check_method
from hazardbook.estimation.model.problem import ITERATIONS, Problem
from hazardbook.estimation.model.procedures import Procedure
from hazardbook.estimation.model.space import Bounds, Part, for_parts, two_parts
from hazardbook.estimation.solving import solve
from hazardbook.estimation.status.components import in_order
from hazardbook.estimation.stress_strength import stress_strength
from hazardbook.laws.family import Family
from hazardbook.laws.law import Law

Score = Callable[[Any, Law], Mapping[str, Any]]  # of a study's trial and the fitted laws

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(32)


def survival_error(trial: Any, fitted: Law) -> dict[str, Array]:
    """``ise``: the squared error of the fitted survival curve, averaged over the true law's lifetimes."""
    survival = (_NODES + 1) / 2
    times = trial.law.isf(survival)
    survival = trial.law.sf(times) if trial.law.family.defective else survival
    return {"ise": ((fitted.in_doubles.sf(times) - survival) ** 2 * _WEIGHTS / 2).sum(axis=1)}


@dataclass(frozen=True, eq=False)
class Fitter:
    """An estimator. Give it to ``fit``, ``fit_many`` or ``fit_stress_strength`` as the ``method``, or to a ``Study``.

    Args:
        method: One of ``fit``'s methods by name, or your own function. That takes one sample's sorted times, and
            ``event`` too if it can use censored ones. It returns a dict of the parameters, or None if it fails. Any
            other numbers in the dict, and a ``status``, become columns of a study.
        family: The family to fit, if not the true one.
        fixed: Values to hold, or names to hold at their true values. On real data, ``fit`` must supply those.
        start: Values to search from, or "truth". By default, and on real data, the starts come from the data.
        bounds: As for ``fit``.
        scores: Functions of the trial and the fitted laws that return more columns. The default gives ``ise``, the
            squared error of the survival curve averaged over the true law.
        tries: How many starts to search from.
        iterations: The most steps in one search.
        batch: The function fits many samples at once. It is given one object with ``family``, ``sample``, ``fixed``,
            ``start``, ``bounds`` and ``generator(row)``, and returns an array for each name.
        shared: In a study of strength and stress, the parameters that the two laws have in common.
        name: What a fit calls the method; by default, the function's name.
        priors: For "bayes", as for ``fit``.
        loss: For "bayes", the loss that its estimates minimise; with ``c``, as for :meth:`Fit.estimate`.
        intervals: In a batch, give each estimand ``x`` the columns ``x_lower`` and ``x_upper``, at ``level``: "wald",
            "profile" or "bootstrap" (199 refits), or for Bayes "credible" or "hpd".
        reliability: Times ``t`` at which a batch also estimates the survival function, as ``reliability(t)``.
        quantiles: Fractions ``q`` for which it also estimates the time, as ``quantile(q)``.
    """

    method: str | Callable[..., Any] = "mle"
    family: Family | None = None
    fixed: Mapping[str, float] | Sequence[str] = ()
    start: Mapping[str, float] | str | None = None
    bounds: Bounds | None = None
    scores: Sequence[Score] = (survival_error,)
    tries: int | None = None
    iterations: int = ITERATIONS
    _: KW_ONLY
    batch: bool = False
    shared: Sequence[str] = ()
    name: str | None = None
    priors: Mapping[str, Any] | None = None
    loss: str = "squared"
    c: float = 1.0
    intervals: str | None = None
    level: float = 0.95
    reliability: Sequence[float] | float = ()
    quantiles: Sequence[float] | float = ()

    def __post_init__(self) -> None:
        if not callable(self.method):
            check_method(self.method)
        if isinstance(self.start, str) and self.start != "truth":
            raise ValueError(f"start must be 'truth' or a dict of values, not {self.start!r}")
        if self.method != "bayes" and (self.priors is not None or self._loss != Loss()):
            raise ValueError(f"{'a loss goes' if self.priors is None else 'priors go'} with method='bayes'")
        allowed = CREDIBLE if self.method == "bayes" else CONFIDENCE if self.method == "mle" else ("bootstrap",)
        if self.intervals not in (None, *allowed):
            raise ValueError(f"intervals for {self._label} must be {' or '.join(allowed)}, not {self.intervals!r}")
        number_between("level", self.level, 0, 1)
        self._estimands(self.family), self._loss  # noqa: B018 (each checks its arguments)

    @property
    def _loss(self) -> Loss:
        return Loss.checked(self.loss, self.c)

    def _estimands(self, family: Any) -> list[tuple[list[str], quantities.Quantity]]:
        """What is asked for besides the parameters, with the names of its columns."""
        asked = {"reliability": self.reliability, "quantile": self.quantiles}
        made = {kind: getattr(quantities, kind)(family, at) for kind, at in asked.items() if np.size(at)}
        return [([f"{kind}({label:.12g})" for label in one.labels], one) for kind, one in made.items()]

    def _columns(self, problem: Problem, start: Any, generator: Any, in_study: bool) -> dict[str, Any]:
        parts, space, bayes = problem.parts, problem.space, self.method == "bayes"
        wanted = [(space.free, quantities.parameters(space))] if self.intervals and space.free else []
        if len(parts) == 1:
            wanted += self._estimands(parts[0].family)
        elif self._estimands(parts[0].family):
            raise ValueError("reliability and quantiles are for one sample; with two, the estimand is R")
        elif bayes or self.intervals:
            wanted.append((["R"], quantities.strength_exceeds_stress(parts, 1e-4 if bayes else 1e-10)))
        if bayes:
            pieces = posteriors(
                problem, for_parts(parts, self.priors), start, generator, FOR_STUDIES if in_study else THOROUGH
            )
            return posterior_columns(problem, pieces, wanted, self.intervals, self.level, self._loss)
        estimates = solve(problem, start, self.tries, self.iterations)
        columns = point_columns(estimates, wanted, self.intervals, self.level, generator)
        return columns if in_study else columns | estimates.params  # a study keeps where a failed procedure ended

    @property
    def _label(self) -> str:
        function = getattr(self.method, "func", self.method)  # inside a partial
        return self.name or (function if isinstance(function, str) else getattr(function, "__name__", "a function"))

    @property
    def _held_names(self) -> list[str]:
        return [self.fixed] if isinstance(self.fixed, str) else list(self.fixed)

    def _problem(self, parts: Sequence[Part], fixed: Any, start: Any, bounds: Any, generator: Any) -> Problem:
        method: Any = self.method
        if callable(method):
            method = Procedure(method, self.batch, self._label, start, generator)
        return Problem(parts, method, fixed, bounds)

    def _on_data(
        self, parts: Sequence[Part], fixed: Any, start: Any, bounds: Any, seed: Any, first: int = 0
    ) -> tuple[Problem, Any]:
        """The problem and its start, where there is no truth. What the call gives wins over what is stored here."""
        family = parts[0].family
        if self.family is not None and self.family.name != family.name:
            raise ValueError(f"the estimator {self._label} is for {self.family.name}, not {family.name}")

        def merged(own: Any, given: Any) -> Any:
            if isinstance(own, Mapping) and isinstance(given, Mapping | None):
                return for_parts(parts, own) | for_parts(parts, given or {})
            return for_parts(parts, given)

        if not isinstance(self.fixed, Mapping) and (open_ := [n for n in self._held_names if n not in (fixed or {})]):
            raise ValueError(f"this estimator takes {open_[0]} as known; give it as fixed={{{open_[0]!r}: ...}}")
        start = merged(self.start, start)

        def generator(row: int) -> np.random.Generator:
            return np.random.default_rng([seed, first + row] if isinstance(seed, int) else seed)

        return self._problem(parts, merged(self.fixed, fixed), start, merged(self.bounds, bounds), generator), start

    def __call__(self, trial: Any) -> dict[str, Any]:
        """The columns of a study, for one batch of simulated samples."""
        several = isinstance(trial.law, tuple)
        laws = trial.law if several else (trial.law,)
        family = self.family or laws[0].family
        parts = [Part(family, trial.sample, family.names)]
        if several:
            parts = two_parts(family, trial.sample[0], trial.sample[1], self.shared)
        truth = {
            known_as: law.params[name]
            for part, law in zip(parts, laws, strict=True)
            for name, known_as in zip(family.names, part.names, strict=True)
            if name in law.params
        }
        slopes = getattr(trial.scheme, "coefficients", {})
        truth |= slopes
        fixed: Any = for_parts(parts, self.fixed)
        if not isinstance(fixed, Mapping):
            laws[0].family.check_names(self._held_names, "fixed: ")
            fixed = {name: truth[name] for name in for_parts(parts, dict.fromkeys(self._held_names))}
        start = truth if self.start == "truth" else for_parts(parts, self.start)

        def generator(row: int) -> np.random.Generator:
            return trial.generator(trial.replicates[row])  # type: ignore[no-any-return]

        problem = self._problem(parts, fixed, start, for_parts(parts, self.bounds), generator)
        columns = self._columns(problem, start, generator, True)
        if several:
            if "R" not in columns:
                strength, stress = (Law(family, part.own(columns)) for part in parts)
                columns["R"] = stress_strength(strength, stress, 1e-7)
            columns |= {f"true_{name}": value for name, value in truth.items()} | {"true_R": stress_strength(*laws)}
        else:
            for names, quantity in self._estimands(laws[0].family):
                values = quantity.at({name: np.array([value]) for name, value in laws[0].params.items()})[0]
                columns |= {f"true_{name}": value for name, value in zip(names, values, strict=True)}
            ordered = in_order(
                laws[0].family, laws[0].params, {*problem.space.fixed, *problem.space.bounds, *(self.priors or ())}
            )
            columns |= {
                f"true_{name}": value for name, value in ((ordered if family.components else {}) | slopes).items()
            }
            for score in self.scores:
                columns |= score(trial, quantities.laws_in_rows(family, columns))
        if family.name != laws[0].family.name:  # parameters of different families are not comparable, even by name
            columns.update((f"true_{name}", np.nan) for name in (*truth, *laws[0].params) if name not in slopes)
        return columns


def as_fitter(method: Any, priors: Any = None) -> Fitter:
    fitter = method if isinstance(method, Fitter) else Fitter(method)
    if isinstance(priors, Mapping) and isinstance(fitter.priors, Mapping):
        priors = {**fitter.priors, **priors}
    return fitter if priors is None else replace(fitter, priors=priors)
