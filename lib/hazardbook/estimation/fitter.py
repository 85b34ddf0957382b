"""The estimator: one kind of object, which ``fit`` applies to data and ``Study`` to simulated samples."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from hazardbook._checks import number_between, whole_number
from hazardbook._types import Array
from hazardbook.estimation.batches import Asked, point_columns, posterior_columns
from hazardbook.estimation.bayes.losses import Loss
from hazardbook.estimation.bayes.posterior import posteriors
from hazardbook.estimation.bayes.sampler import FOR_STUDIES, Effort
from hazardbook.estimation.intervals import quantities
from hazardbook.estimation.intervals.default import ON_THE_CDF
from hazardbook.estimation.intervals.table import CONFIDENCE, CREDIBLE
from hazardbook.estimation.model.objectives import check_method
from hazardbook.estimation.model.problem import ITERATIONS, Problem
from hazardbook.estimation.model.procedures import Procedure
from hazardbook.estimation.model.space import Bounds, Part, for_parts, two_parts
from hazardbook.estimation.search.plan import WIDTHS, Search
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
        tries: How many starts a quick search has; by default two for each free parameter. A wide one has at least
            as many.
        iterations: The most steps in one search.
        search: "wide" or "quick". By default ``fit`` searches widely unless it has a ``start``, and batches and studies
            search quickly. A quick search from a ``start`` is local, and a wide one adds that start to its own.
        batch: The function fits many samples at once. It is given one object with ``family``, ``sample``, ``fixed``,
            ``start``, ``bounds`` and ``generator(row)``, and returns an array for each name.
        shared: In a study of strength and stress, the parameters that the two laws have in common.
        as_reported: In a batch or a study, keep the function's own ``status`` even where its estimate is no law or
            makes the sample impossible. This is for reproducing what other software would have counted.
        name: What a fit calls the method; by default, the function's name.
        priors: For "bayes", as for ``fit``.
        loss: For "bayes", the loss that its estimates minimise; with ``c``, as for :meth:`Fit.estimate`.
        intervals: In a batch, give each estimand ``x`` the columns ``x_lower`` and ``x_upper``, at ``level``:
            "default" for the interval that a single fit gives, "calibrated", "wald", "profile" or "bootstrap" (199
            refits), or for Bayes "credible" or "hpd".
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
    search: str | None = None
    as_reported: bool = False

    def __post_init__(self) -> None:
        if not callable(self.method):
            check_method(self.method)
        if isinstance(self.start, str) and self.start != "truth":
            raise ValueError(f"start must be 'truth' or a dict of values, not {self.start!r}")
        if self.search not in (None, *WIDTHS):
            raise ValueError(f"search must be 'wide' or 'quick', not {self.search!r}")
        if Loss.checked(self.loss, self.c) != Loss() and self.method != "bayes":
            raise ValueError("a loss goes with method='bayes'")
        if self.priors is not None and self.method != "bayes":
            raise ValueError("priors go with method='bayes'")
        allowed: Any = ("calibrated", "bootstrap") if self.method in ON_THE_CDF else ("bootstrap",)
        allowed = CREDIBLE if self.method == "bayes" else CONFIDENCE if self.method == "mle" else allowed
        if self.intervals not in (None, "default", *allowed):
            raise ValueError(f"intervals for {label_of(self)} must be {' or '.join(allowed)}, not {self.intervals!r}")
        number_between("level", self.level, 0, 1)
        whole_number("iterations", self.iterations, 0), whole_number("tries", self.tries or 1)
        _estimands(self, self.family)  # checks the times and fractions

    def __call__(self, trial: Any) -> dict[str, Any]:
        """The columns of a study, for one batch of simulated samples."""
        laws = trial.law if isinstance(trial.law, tuple) else (trial.law,)
        task, truth = _task_in_study(self, trial, laws)
        columns, fitted = task.columns(FOR_STUDIES)
        family = task.problem.parts[0].family
        if len(laws) > 1:
            if "R" not in columns:
                strength, stress = (Law(family, part.own(columns)) for part in task.problem.parts)
                columns["R"] = stress_strength(strength, stress, 1e-7)
            columns |= {f"true_{name}": value for name, value in truth.items()} | {"true_R": stress_strength(*laws)}
        else:
            columns |= _true_columns(task, trial)
            for score in self.scores:
                columns |= score(trial, quantities.laws_in_rows(family, fitted))
        if family.name != laws[0].family.name:  # parameters of different families are not comparable, even by name
            slopes = getattr(trial.scheme, "coefficients", {})
            columns.update((f"true_{name}", np.nan) for name in (*truth, *laws[0].params) if name not in slopes)
        return columns


def label_of(fitter: Fitter) -> str:
    function = getattr(fitter.method, "func", fitter.method)  # inside a partial
    return fitter.name or (function if isinstance(function, str) else getattr(function, "__name__", "a function"))


def as_fitter(method: Any, priors: Any = None) -> Fitter:
    fitter = method if isinstance(method, Fitter) else Fitter(method)
    if isinstance(priors, Mapping) and isinstance(fitter.priors, Mapping):
        priors = {**fitter.priors, **priors}
    return fitter if priors is None else replace(fitter, priors=priors)


def _estimands(fitter: Fitter, family: Any) -> list[tuple[list[str], quantities.Quantity]]:
    """What is asked for besides the parameters, with the names of its columns."""
    asked = {"reliability": fitter.reliability, "quantile": fitter.quantiles}
    made = {kind: getattr(quantities, kind)(family, at) for kind, at in asked.items() if np.size(at)}
    return [([f"{kind}({label:.12g})" for label in one.labels], one) for kind, one in made.items()]


class Task(NamedTuple):
    """An estimator set to work on some samples."""

    fitter: Fitter
    problem: Problem
    start: Any
    generator: Callable[[int], np.random.Generator]  # a row's own random numbers

    @classmethod
    def of(cls, fitter: Fitter, parts: Sequence[Part], fixed: Any, start: Any, bounds: Any, generator: Any) -> "Task":
        method: Any = fitter.method
        if callable(method):
            method = Procedure(method, fitter.batch, label_of(fitter), start, generator, fitter.as_reported)
        priors = for_parts(parts, fitter.priors) if isinstance(fitter.priors, Mapping) else ()
        return cls(fitter, Problem.over(parts, method, fixed, bounds, priors), start, generator)

    @property
    def loss(self) -> Loss:
        return Loss.checked(self.fitter.loss, self.fitter.c)

    @property
    def priors(self) -> Any:
        return for_parts(self.problem.parts, self.fitter.priors)

    def search(self, usual: str) -> Search:
        width = self.fitter.search or ("quick" if self.start else usual)
        return Search(width, self.start, self.fitter.tries, self.fitter.iterations)

    def columns(self, effort: Effort) -> tuple[dict[str, Any], Mapping[str, Any]]:
        """The batch's results, and the parameters of its fitted laws."""
        fitter, parts, space = self.fitter, self.problem.parts, self.problem.space
        bayes = fitter.method == "bayes"
        wanted = [(space.free, quantities.parameters(space))] if fitter.intervals and space.free else []
        if len(parts) == 1:
            wanted += _estimands(fitter, parts[0].family)
        elif _estimands(fitter, parts[0].family):
            raise ValueError("reliability and quantiles are for one sample; with two, the estimand is R")
        elif bayes or fitter.intervals:
            wanted.append((["R"], quantities.strength_exceeds_stress(parts, 1e-4 if bayes else 1e-10)))
        asked = Asked(wanted, fitter.intervals, fitter.level)
        if bayes:
            pieces = posteriors(self.problem, self.priors, self.start, self.generator, effort)
            return posterior_columns(self.problem, pieces, asked, self.loss)
        solution = solve(self.problem, self.search("quick"))
        columns = point_columns(solution, asked, self.generator)
        return columns, columns


def _held_names(fitter: Fitter) -> list[str]:
    return [fitter.fixed] if isinstance(fitter.fixed, str) else list(fitter.fixed)


def task_on_data(fitter: Fitter, parts: Sequence[Part], fixed: Any, start: Any, bounds: Any, generator: Any) -> Task:
    """Where there is no truth. What the call gives wins over what the estimator holds."""
    family = parts[0].family
    if fitter.family is not None and fitter.family.name != family.name:
        raise ValueError(f"the estimator {label_of(fitter)} is for {fitter.family.name}, not {family.name}")

    def merged(own: Any, given: Any) -> Any:
        if isinstance(own, Mapping) and isinstance(given, Mapping | None):
            return for_parts(parts, own) | for_parts(parts, given or {})
        return for_parts(parts, given)

    if not isinstance(fitter.fixed, Mapping) and (open_ := [n for n in _held_names(fitter) if n not in (fixed or {})]):
        raise ValueError(f"this estimator takes {open_[0]} as known; give it as fixed={{{open_[0]!r}: ...}}")
    return Task.of(
        fitter,
        parts,
        merged(fitter.fixed, fixed),
        merged(fitter.start, start),
        merged(fitter.bounds, bounds),
        generator,
    )


def _task_in_study(fitter: Fitter, trial: Any, laws: Sequence[Law]) -> tuple[Task, dict[str, Any]]:
    """With the true values of the parameters."""
    family = fitter.family or laws[0].family
    parts = [Part(family, trial.sample, family.names)]
    if len(laws) > 1:
        parts = two_parts(family, trial.sample[0], trial.sample[1], fitter.shared)
    truth = {
        known_as: law.params[name]
        for part, law in zip(parts, laws, strict=True)
        for name, known_as in zip(family.names, part.names, strict=True)
        if name in law.params
    }
    truth |= getattr(trial.scheme, "coefficients", {})
    fixed: Any = for_parts(parts, fitter.fixed)
    if not isinstance(fixed, Mapping):
        laws[0].family.check_names(_held_names(fitter), "fixed: ")
        fixed = {name: truth[name] for name in for_parts(parts, dict.fromkeys(_held_names(fitter)))}
    start = truth if fitter.start == "truth" else for_parts(parts, fitter.start)
    bounds = for_parts(parts, fitter.bounds)
    return Task.of(fitter, parts, fixed, start, bounds, lambda row: trial.generator(trial.replicates[row])), truth


def _true_columns(task: Task, trial: Any) -> dict[str, Any]:
    """Those that a study cannot take from the true law as it stands."""
    law, space, truth = trial.law, task.problem.space, dict[str, Any]()
    for names, quantity in _estimands(task.fitter, law.family):
        truth |= zip(
            names, quantity.at({name: np.array([value]) for name, value in law.params.items()})[0], strict=True
        )
    if task.problem.parts[0].family.components:
        truth |= in_order(law.family, law.params, {*space.fixed, *space.bounds, *(task.fitter.priors or ())})
    return {f"true_{name}": value for name, value in (truth | getattr(trial.scheme, "coefficients", {})).items()}
