"""Posterior samples under proper priors."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from hazardbook._types import Array
from hazardbook.estimation.bayes.curve import nearest_member
from hazardbook.estimation.bayes.losses import Loss
from hazardbook.estimation.bayes.priors import DEFAULT_SPREAD, QUARTILE, Prior, priors_of, quantiles_of
from hazardbook.estimation.bayes.sampler import Effort, Mixture, sample
from hazardbook.estimation.model.problem import Problem
from hazardbook.estimation.model.procedures import BOUNDARY, CONVERGED, FAILED
from hazardbook.estimation.search.starts import most_promising, starting_points
from hazardbook.estimation.status.components import in_order
from hazardbook.estimation.status.rules import obstacles
from hazardbook.samples.sample import Term

_DRAWS_AT_ONCE = 100_000  # in one piece of a batch, which bounds the working memory
_SEARCHES = 3


@dataclass(frozen=True)
class Posterior:
    """Draws for some samples of a problem, one sample to a row; NaN where there is no posterior."""

    rows: Array
    draws: dict[str, Array]
    priors: dict[str, Prior]
    effective_draws: Array
    doubts: dict[str, Array]  # each with the samples to which it applies
    nearest: dict[str, Array]  # the parameters of the law that is nearest to the mean curve

    @property
    def codes(self) -> Array:
        doubtful = np.any(list(self.doubts.values()), axis=0)
        return np.where(np.isnan(self.effective_draws), FAILED, np.where(doubtful, BOUNDARY, CONVERGED))

    def has_mean(self, name: str) -> bool:
        return name not in self.priors or self.priors[name].has_mean

    def params(self, loss: Loss) -> dict[str, Array]:
        return {name: loss.reported(draws, self.has_mean(name), name)[0] for name, draws in self.draws.items()}

    def message(self, estimates: str) -> str:
        """For the first sample."""
        count = self.effective_draws[0]
        if doubts := [text.format(count) for text, applies in self.doubts.items() if applies[0]]:
            return "the posterior is not to be trusted: " + "; ".join(doubts)
        return f"{estimates} from about {round(count, -2):,.0f} effective draws"

    def of(self, values: Callable[[Mapping[str, Array]], Array], most: int = 12_000) -> Array:
        """A function of the parameters at up to ``most`` draws, indexed by sample, label and draw."""
        length = next(iter(self.draws.values())).shape[1]
        kept = np.linspace(0, length - 1, min(length, most)).astype(int)
        found = values({name: draws[:, kept].ravel() for name, draws in self.draws.items()})
        return found.reshape(len(self.rows), len(kept), -1).swapaxes(1, 2)


def _modes(problem: Problem, priors: Mapping[str, Prior], start: Any) -> tuple[Array, Array]:
    """Some local modes of each posterior with their covariances, taking the priors for normal. Best first."""
    space, ones = problem.space, np.ones((problem.space.size, 1))
    pulls = [
        Term(f"coordinate {slot}", 0.5 / prior.spread[:, None] ** 2, ones, prior.centre[:, None])
        for slot, prior in enumerate(priors.values())
    ]
    penalised = problem.plus(pulls)
    for slot, (name, prior) in enumerate(priors.items()):
        if prior.law is not None:
            low, high = prior.parameter.to_coordinate(
                space.to_working(name, quantiles_of(prior.law, [1e-12, 1 - 1e-12]))
            ).T
            box = penalised.box[:, :, slot]
            box[:] = np.clip(np.column_stack([np.fmax(low, -np.inf), np.fmin(high, np.inf)]), box[:, :1], box[:, 1:])
    medians = {name: prior.median for name, prior in priors.items()}
    starts = most_promising(penalised, starting_points(penalised, start, [medians]), _SEARCHES, 0)
    found = penalised.search(starts.reshape(-1, starts.shape[-1]), iterations=60)
    values = found.values.reshape(-1, space.size)
    order = np.argsort(values, axis=0, kind="stable")
    order = np.where(np.take_along_axis(values, order, axis=0) < values.min(axis=0) + 8, order, order[0])
    found = found.take((order * space.size + np.arange(space.size)).T)
    spreads = np.column_stack([prior.spread for prior in priors.values()])[:, None, :, None]
    curvature = np.nan_to_num(found.jets[..., 1:, 1:], nan=0, posinf=0, neginf=0)
    slope = np.nan_to_num(found.jets[..., 0, 1:], nan=0, posinf=0, neginf=0)  # at an edge, this sets the width
    curvature = (curvature + np.eye(len(priors)) * slope[..., None] ** 2) * spreads * spreads.swapaxes(2, 3)
    sizes, axes = np.linalg.eigh(curvature)
    axes *= spreads
    return found.points, (axes / np.clip(sizes, 1, 1e14)[..., None, :]) @ axes.swapaxes(-1, -2)


def _doubts(
    problem: Problem, priors: Mapping[str, Prior], draws: Mapping[str, Array], working: Mapping[str, Array]
) -> Iterator[tuple[str, Any]]:
    for names in problem.space.products:
        yield f"{' and '.join(names)} enter only through their product", np.full(len(draws[names[0]]), True)
    for name, prior in priors.items():
        if prior.law is None:
            low, high = prior.parameter.to_coordinate(np.quantile(working[name][:, ::3], [0.25, 0.75], axis=1))
            yield f"the default prior, more than the data, decides {name}", high - low > 0.8 * QUARTILE * DEFAULT_SPREAD
        else:  # a tenth of the posterior lies in an outer 0.5% of the prior, or beyond
            low, high = quantiles_of(prior.law, [0.005, 0.995])
            outer = np.maximum((draws[name] < low).mean(axis=1), (draws[name] > high).mean(axis=1))
            yield f"{name} lies at the edge of its prior, which conflicts with the data or cuts them off", outer > 0.1
        if not prior.has_mean:
            yield f"{name} may have no mean, so its median is given", Loss().reported(draws[name], False)[1]


def needs_priors(problem: Problem, given: Any) -> dict[str, Array]:
    """Reasons why default priors would decide the answer, each with the samples to which it applies."""
    return {} if set(given or ()) >= set(problem.space.free) else obstacles(problem)


def posteriors(
    problem: Problem, given: Any, start: Any, generator: Callable[[int], np.random.Generator], effort: Effort
) -> Iterator[Posterior]:
    """The posteriors of a problem's samples, a few at a time."""
    space, free, priors = problem.space, len(problem.space.free), priors_of(problem, given)
    usable = np.full(space.size, True)
    for applies in needs_priors(problem, given).values():
        usable &= ~applies
    modes, covariances = _modes(problem, priors, start)

    def complete(rows: Array, coordinates: Array) -> Array:
        held = np.broadcast_to(modes[rows, :1, free:], (*coordinates.shape[:2], len(space.fixed)))
        return np.concatenate([coordinates, held], axis=2) if space.fixed else np.ascontiguousarray(coordinates)

    def height(rows: Array, coordinates: Array) -> Array:
        points = complete(rows, coordinates)
        working = space.working_params(points)
        params = space.in_users_unit(working, rows[:, None]) if given else working
        cost = -sum(prior.log_density(rows, params[name], working[name]) for name, prior in priors.items())
        box, outside = problem.box[rows], ~np.isfinite(cost)
        for slot in np.flatnonzero(np.isfinite(box).any(axis=(0, 1))):
            outside |= (points[..., slot] < box[:, :1, slot]) | (points[..., slot] > box[:, 1:, slot])
        return -problem.add_values(np.where(outside, np.inf, cost), points, rows)

    medians = space.points({name: prior.median for name, prior in priors.items()})
    step = max(1, _DRAWS_AT_ONCE // (effort.chains * effort.kept))
    for rows in np.split(np.arange(space.size), range(step, space.size, step)):
        choices = np.concatenate([modes[rows], medians[rows, None]], axis=1)[..., :free]
        heights = height(rows, choices)
        alive = usable[rows] & np.isfinite(heights).any(axis=1)
        chains, effective = np.full((len(rows), effort.chains * effort.kept, free), np.nan), np.full(len(rows), np.nan)
        if len(live := rows[alive]):
            chains[alive], effective[alive] = sample(
                lambda chosen, points, live=live: height(live[chosen], points),  # type: ignore[misc]
                [generator(row) for row in live.tolist()],
                choices[alive, heights[alive].argmax(axis=1)],
                Mixture.of(modes[live, :, :free], covariances[live]),
                effort,
            )
        yield _posterior(problem, priors, rows, complete(rows, chains), effective, effort)


def _posterior(
    problem: Problem, priors: dict[str, Prior], rows: Array, points: Array, effective: Array, effort: Effort
) -> Posterior:
    space, own = problem.space, problem if len(rows) == problem.space.size else problem.rows(rows)
    working = space.working_params(points)
    if len(problem.parts) == 1:
        given = [name for name, prior in priors.items() if prior.law is not None]
        working = in_order(problem.parts[0].family, working, {*space.fixed, *space.bounds, *given})
    draws = space.in_users_unit(working, rows[:, None])
    some = {name: values[:, :: points.shape[1] // effort.for_curve].T for name, values in draws.items()}
    nearest = own.space.params(nearest_member(own, own.space.points(some).swapaxes(0, 1)))
    slow = {"the chains mixed slowly, and are worth only {:,.0f} independent draws": effective < effort.least}
    return Posterior(rows, draws, priors, effective, slow | dict(_doubts(problem, priors, draws, working)), nearest)
