"""Words for what a search found, and for what the data cannot determine."""

import math
from collections.abc import Sequence

import numpy as np

from hazardbook._types import Array
from hazardbook.estimation.model.problem import REACH
from hazardbook.estimation.model.procedures import CONVERGED, FAILED
from hazardbook.estimation.search.starts import usual_points
from hazardbook.estimation.status.choosing import FAR, MOMENTS_SOLVED
from hazardbook.estimation.status.components import collapsed
from hazardbook.estimation.status.rules import IMPOSSIBLE, OUTSIDE, SPIKE, TENFOLD
from hazardbook.estimation.status.solution import Solution
from hazardbook.estimation.status.spikes import spike_times
from hazardbook.kernel.newton import Stop
from hazardbook.laws.law import Law
from hazardbook.samples.lifetimes import Lifetimes


def _power(name: str, exponent: float) -> str:
    rounded = float(f"{abs(exponent):.2g}")
    return name if rounded == 1 else f"{name}^{rounded:g}"


def describe_direction(names: Sequence[str], direction: Array) -> str:
    """Name a direction, in log parameters, along which the fit does not change."""
    direction = direction / direction[np.abs(direction).argmax()]
    involved = [(name, weight) for name, weight in zip(names, direction, strict=True) if abs(weight) > 0.1]
    if len(involved) == 1:
        return involved[0][0]
    if len(involved) == 2:
        (first, a), (second, b) = involved
        return f"{first} and {second} separately, only {first} {'*' if a * b < 0 else '/'} {_power(second, a / b)}"
    moves = ", ".join(f"{name} is {'multiplied' if w > 0 else 'divided'} by {_power('c', w)}" for name, w in involved)
    return f"the common factor c when {moves}"


def _products(solution: Solution) -> list[str]:
    return [
        f"{' and '.join(names)} are not identifiable: they enter only through their product, "
        f"{' * '.join(names)} = {math.prod(float(solution.params[name][0]) for name in names):.6g}, "
        "and the split shown is arbitrary (fix all but one of them)"
        for names in solution.problem.space.products
    ]


def undetermined(solution: Solution) -> list[str]:
    """Combinations of parameters that the first sample leaves uncertain by more than a factor of 10 either way."""
    space, hessian = solution.problem.space, solution.searches.jets[0, 1:, 1:]
    inside = ~(solution.searches.points[0, : len(space.free)] == solution.searches.boxes[0]).any(axis=0)
    names = [name for name, free in zip(space.free, inside, strict=True) if free]
    curvatures, directions = np.linalg.eigh(hessian[np.ix_(inside, inside)])
    weak = curvatures < TENFOLD**-2
    found = [describe_direction(names, direction) for direction in directions.T[weak]]
    return [*_products(solution), *(f"the data cannot determine {text}" for text in found)]


def _limits_reached(solution: Solution) -> list[str]:
    problem, space = solution.problem, solution.problem.space
    at_low, at_high = solution.searches.points[0, : len(space.free)] == problem.box[0]
    notes = []
    for slot in np.flatnonzero(at_low | at_high):
        name, value = space.free[slot], solution.params[space.free[slot]][0]
        limit = space.bounds.get(name, (math.nan, math.nan))[int(at_high[slot])]
        if math.isclose(value, limit, rel_tol=1e-9, abs_tol=1e-300):
            notes.append(f"{name} is at its {'upper' if at_high[slot] else 'lower'} bound, {limit:g}")
        elif at_low[slot]:
            notes.append(f"the end of the support, {name}, is at the largest time")
        else:
            notes.append(f"the threshold set by {name} is at the smallest failure time")
    return notes


def _running_off(solution: Solution) -> list[str]:
    problem, search = solution.problem, solution.searches.take(0)
    space, free = problem.space, len(problem.space.free)
    if search.stops == Stop.BLOCKED:  # nothing is known of what lies beyond
        return ["the search stopped where the formula overflows or ceases to hold, and a better fit may lie beyond"]
    moved, notes = search.points[:free] - search.starts[:free], []
    inside = np.flatnonzero(~(search.points[:free] == problem.box[0]).any(axis=0))
    ended_in_reach = search.stops == Stop.STATIONARY and np.abs(moved).max(initial=0) < REACH - 1e-6
    running = (np.abs(moved) > FAR) & ~ended_in_reach
    if search.stops == Stop.FLAT and len(inside):
        # A search may begin far out, from a nested family's fit, so distance also counts from the usual start.
        moved = np.where(running, moved, (search.points - usual_points(problem)[0])[:free])
        running = np.abs(moved) > FAR
        curvatures, directions = np.linalg.eigh(search.jets[1:, 1:][np.ix_(inside, inside)])
        flat = directions[:, curvatures <= max(curvatures[0], 1e-8)]
        running[inside] &= np.abs(flat).max(axis=1) > 0.02
        if not running[inside].any() and not space.products:
            notes.append(f"the data cannot determine {describe_direction([space.free[i] for i in inside], flat[:, 0])}")
    for slot in inside[running[inside]]:
        parameter = space.parameters[space.free[slot]]
        limit = parameter.high if moved[slot] > 0 else parameter.low
        notes.append(f"{space.free[slot]} runs off toward {limit:g}".replace("inf", "infinity", math.isinf(limit)))
    if search.stops in (Stop.STALLED, Stop.EXHAUSTED):
        notes.append("the objective was still improving there and may have no optimum")
    return notes


def _traps(solution: Solution) -> list[str]:
    problem, sample, notes = solution.problem, solution.problem.parts[0].sample, []
    if collapsed(problem, solution.searches)[0]:
        notes.append("a component has collapsed on a few failures, or vanished")
    if isinstance(sample, Lifetimes) and sample.covariates is not None:
        for group in sample.design.groups_without_failures(sample.covariates[0], sample.failed[0]):
            notes.append(f"no unit failed where {group}, which sends a coefficient to infinity")
    if problem.method == "moments" and solution.searches.values[0] >= MOMENTS_SOLVED:
        notes.append("no member of the family was found with exactly the sample's moments, so this is the nearest")
    return notes


def _outside_domain(solution: Solution) -> str:
    space = solution.problem.space
    name = next(n for n in space.free if not space.parameters[n].low < solution.ends[n][0] < space.parameters[n].high)
    if not solution.given:
        return f"{name} is too large or too small to be held in this unit of time; divide the times by a typical one"
    own = space.parameters[name]
    return f"ended at {name} = {solution.ends[name][0]:.6g}, outside ({own.low:g}, {own.high:g})"


def _impossible(solution: Solution) -> str:
    for part in solution.problem.parts:
        if isinstance(sample := part.sample, Lifetimes):
            low = Law(part.family, part.own({name: value[0] for name, value in solution.params.items()})).support()[0]
            if early := sample.count[0] @ (sample.at_reference(solution.params).upper[0] <= low):
                return f"the fitted law begins at {low:.6g}, which makes {early:,g} of the observed failures impossible"
    return "the fitted law gives an observation no probability, which makes the sample impossible"


def _spike(solution: Solution) -> str:
    if time := spike_times(solution.problem, solution.searches)[0]:
        return f"its likelihood comes from a spike of density at the time {time:.6g}"
    return "one component is a narrow spike, on a cluster of failures that chance could have made"


def _doubts(solution: Solution) -> list[str]:
    words = {SPIKE: _spike, IMPOSSIBLE: _impossible, OUTSIDE: _outside_domain}
    return [words[key](solution) if key in words else key for key, applies in solution.doubts.items() if applies[0]]


_FAILURES = {
    Stop.NO_START: "the objective is not finite at any starting value; the data may lie outside the support",
    Stop.BLOCKED: "the formula overflows or ceases to hold just beyond the starting value; try another start",
    Stop.FLAT: "the objective is flat at the starting value; try a start nearer the data",
    Stop.STALLED: "the search stalled at a point that is not a smooth optimum; try another start",
    Stop.EXHAUSTED: "the search did not converge; try another start",
}


@np.errstate(all="ignore")
def explain(solution: Solution) -> str:
    """The message for the first sample's fit."""
    code, outside = solution.codes[0], solution.doubts.get(OUTSIDE, [False])[0]
    if solution.given:
        reported = ("reports no trouble", "reports a doubtful estimate", "did not converge")[code]
        own = f"the estimator {solution.problem.method} {_outside_domain(solution) if outside else reported}"
        return own if code == FAILED else "; ".join(_doubts(solution)) or own
    if code == FAILED:
        return _outside_domain(solution) if outside else _FAILURES[Stop(solution.searches.stops[0])]
    notes = ["an interior optimum, with zero gradient and positive curvature"]
    if code != CONVERGED:
        notes = [
            *_products(solution),
            *_doubts(solution),
            *_traps(solution),
            *_limits_reached(solution),
            *_running_off(solution),
        ]
    if solution.passed_over[0]:
        notes.append("it is local, since another start ran off toward an edge or a spike with a better objective")
    return "; ".join(notes)
