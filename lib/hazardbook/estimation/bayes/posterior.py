"""Posterior samples under proper priors."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from hazardbook._types import Array
from hazardbook.estimation.bayes.priors import QUARTILE, Prior, priors_of
from hazardbook.estimation.bayes.sampler import Effort, Mixture, sample
from hazardbook.estimation.model.problem import Problem
from hazardbook.estimation.solving import BOUNDARY, CONVERGED, FAILED, most_promising, obstacles, starting_points
from hazardbook.estimation.status.components import in_order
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

    @property
    def codes(self) -> Array:
        doubtful = np.any(list(self.doubts.values()), axis=0)
        return np.where(np.isnan(self.effective_draws), FAILED, np.where(doubtful, BOUNDARY, CONVERGED))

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
        Term(f"coordinate {slot}", ones / (2 * prior.spread**2), ones, prior.centre[:, None])
        for slot, prior in enumerate(priors.values())
    ]
    penalised = Problem(problem.parts, "bayes", space.given_fixed, space.given_bounds, pulls)
    for slot, prior in enumerate(priors.values()):
        if prior.law is not None:
            low, high = prior.parameter.to_coordinate(prior.law.ppf([1e-12, 1 - 1e-12]))
            box = penalised.box[:, :, slot]
            box[:] = np.clip([np.fmax(low, -np.inf), np.fmin(high, np.inf)], box[:, :1], box[:, 1:])
    medians = {name: prior.parameter.at(prior.centre) for name, prior in priors.items()}
    starts = most_promising(penalised, starting_points(penalised, start, [medians]), _SEARCHES, 0)
    found = penalised.search(starts.reshape(-1, starts.shape[-1]), iterations=60)
    values = found.values.reshape(-1, space.size)
    order = np.argsort(values, axis=0, kind="stable")
    order = np.where(np.take_along_axis(values, order, axis=0) < values.min(axis=0) + 8, order, order[0])
    found = found.take((order * space.size + np.arange(space.size)).T)
    spreads = np.array([prior.spread for prior in priors.values()])
    curvature = np.nan_to_num(found.jets[..., 1:, 1:], nan=0, posinf=0, neginf=0)
    slope = np.nan_to_num(found.jets[..., 0, 1:], nan=0, posinf=0, neginf=0)  # at an edge, this sets the width
    curvature = (curvature + np.eye(len(priors)) * slope[..., None] ** 2) * np.outer(spreads, spreads)
    sizes, axes = np.linalg.eigh(curvature)
    axes *= spreads[:, None]
    return found.points, (axes / np.clip(sizes, 1, 1e14)[..., None, :]) @ axes.swapaxes(-1, -2)


def _doubts(problem: Problem, priors: Mapping[str, Prior], draws: Mapping[str, Array]) -> Iterator[tuple[str, Any]]:
    for names in problem.space.products:
        yield f"{' and '.join(names)} enter only through their product", np.full(len(draws[names[0]]), True)
    for name, prior in priors.items():
        if prior.law is None:
            low, high = prior.parameter.to_coordinate(np.quantile(draws[name][:, ::3], [0.25, 0.75], axis=1))
            yield f"the default prior, more than the data, decides {name}", high - low > 0.8 * QUARTILE * prior.spread
        else:  # a tenth of the posterior lies in an outer 0.5% of the prior, or beyond
            low, high = prior.law.ppf([0.005, 0.995])
            outer = np.maximum((draws[name] < low).mean(axis=1), (draws[name] > high).mean(axis=1))
            yield f"{name} lies at the edge of its prior, which conflicts with the data or cuts them off", outer > 0.1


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
        params = space.params(points)
        cost = -sum(prior.log_density(rows, params[name]) for name, prior in priors.items())
        box, outside = problem.box[rows], ~np.isfinite(cost)
        for slot in np.flatnonzero(np.isfinite(box).any(axis=(0, 1))):
            outside |= (points[..., slot] < box[:, :1, slot]) | (points[..., slot] > box[:, 1:, slot])
        return -problem.add_values(np.where(outside, np.inf, cost), points, rows)

    medians = space.points({name: prior.parameter.at(prior.centre) for name, prior in priors.items()})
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
        draws = space.params(complete(rows, chains))
        if len(problem.parts) == 1:
            draws = in_order(problem.parts[0].family, draws, {*space.fixed, *space.bounds, *(given or ())})
        slow = {"the chains mixed slowly, and are worth only {:,.0f} independent draws": effective < effort.least}
        yield Posterior(rows, draws, priors, effective, slow | dict(_doubts(problem, priors, draws)))
