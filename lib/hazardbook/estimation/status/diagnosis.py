"""Words for what a search found, and for what the data cannot determine."""

import math
from collections.abc import Sequence

import numpy as np

from hazardbook._types import Array
from hazardbook.estimation.model.problem import REACH
from hazardbook.estimation.solving import CONVERGED, FAILED, FAR, MOMENTS_SOLVED, Estimates, usual_start
from hazardbook.estimation.status.components import collapsed, vague_fractions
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


def _products(estimates: Estimates) -> list[str]:
    return [
        f"{' and '.join(names)} are not identifiable: they enter only through their product, "
        f"{' * '.join(names)} = {math.prod(float(estimates.params[name][0]) for name in names):.6g}, "
        "and the split shown is arbitrary (fix all but one of them)"
        for names in estimates.problem.space.products
    ]


def undetermined(estimates: Estimates) -> list[str]:
    """Combinations of parameters that the first sample leaves uncertain by more than a factor of 10 either way."""
    space, hessian = estimates.problem.space, estimates.searches.jets[0, 1:, 1:]
    inside = ~(estimates.searches.points[0, : len(space.free)] == estimates.searches.boxes[0]).any(axis=0)
    names = [name for name, free in zip(space.free, inside, strict=True) if free]
    curvatures, directions = np.linalg.eigh(hessian[np.ix_(inside, inside)])
    weak = curvatures < (1.96 / math.log(10)) ** 2
    found = [describe_direction(names, direction) for direction in directions.T[weak]]
    return [*_products(estimates), *(f"the data cannot determine {text}" for text in found)]


def _edges(estimates: Estimates) -> list[str]:
    problem, search = estimates.problem, estimates.searches.take(0)
    space, free = problem.space, len(problem.space.free)
    moved = search.points[:free] - search.starts[:free]
    at_low, at_high = search.points[:free] == problem.box[0]
    notes = []
    for slot in np.flatnonzero(at_low | at_high):
        name, value = space.free[slot], estimates.params[space.free[slot]][0]
        limit = space.bounds.get(name, (math.nan, math.nan))[int(at_high[slot])]
        if math.isclose(value, limit, rel_tol=1e-9, abs_tol=1e-300):
            notes.append(f"{name} is at its {'upper' if at_high[slot] else 'lower'} bound, {limit:g}")
        elif at_low[slot]:
            notes.append(f"the end of the support, {name}, is at the largest time")
        else:
            notes.append(f"the threshold set by {name} is at the smallest failure time")
    inside = np.flatnonzero(~(at_low | at_high))
    ended_in_reach = search.stops == Stop.STATIONARY and np.abs(moved).max(initial=0) < REACH - 1e-6
    running = (np.abs(moved) > FAR) & ~ended_in_reach
    if search.stops == Stop.FLAT and len(inside):
        # A search may begin far out, from a nested family's fit, so distance also counts from the usual start.
        from_usual = (search.points - usual_start(problem))[:free]
        moved = np.where(running, moved, from_usual)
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
    if problem.method == "moments" and search.jets[0, 0] >= MOMENTS_SOLVED:
        notes.append("no member of the family was found with exactly the sample's moments, so this is the nearest")
    return notes


def _traps(estimates: Estimates) -> list[str]:
    problem, sample = estimates.problem, estimates.problem.parts[0].sample
    notes = [
        f"the data cannot determine {name}: they end before the survival curve is seen to level off"
        for name, vague in vague_fractions(problem, estimates.searches).items()
        if vague[0]
    ]
    if collapsed(problem, estimates.searches)[0]:
        notes.append("a component has collapsed on a few failures, or vanished")
    if isinstance(sample, Lifetimes) and sample.covariates is not None:
        for group in sample.design.groups_without_failures(sample.covariates[0], sample.failed[0]):
            notes.append(f"no unit failed where {group}, which sends a coefficient to infinity")
    return notes


def outside_domain(estimates: Estimates) -> str:
    """A procedure that knows no bounds may end where the formula is not a law."""
    for name, parameter in estimates.problem.space.parameters.items():
        value = estimates.given.get(name, [math.nan])[0]
        if value <= parameter.low or value >= parameter.high:
            return f"ended at {name} = {value:.6g}, outside ({parameter.low:g}, {parameter.high:g})"
    return ""


def impossible(estimates: Estimates) -> str:
    """Words for a fit whose likelihood is zero."""
    for part in estimates.problem.parts:
        if isinstance(sample := part.sample, Lifetimes):
            low = Law(part.family, part.own({name: value[0] for name, value in estimates.params.items()})).support()[0]
            if early := sample.count[0] @ (sample.at_reference(estimates.params).upper[0] <= low):
                return f"the fitted law begins at {low:.6g}, which makes {early:,g} of the observed failures impossible"
    return "the fitted law gives an observation no probability, which makes the sample impossible"


def rounding_trouble(estimates: Estimates) -> str:
    """The solver has doubles only, which a user's formula may defeat at an observation far in a tail."""
    for part in estimates.problem.parts:
        if part.family.as_written and isinstance(sample := part.sample, Lifetimes):
            law = Law(part.family, part.own({name: value[0] for name, value in estimates.params.items()}))
            times = sample.at_reference(estimates.params).lower[0]
            times = times[times > law.support()[0]]
            with np.errstate(invalid="ignore"):
                wrong = np.abs(law.in_doubles.logpdf(times) - law.logpdf(times)) > 1e-6
            if wrong.any():
                return f"the formula loses its digits at the time {times[wrong][0]:.6g}, so the fit may be inexact"
    return ""


def explain(estimates: Estimates) -> str:
    """The message for the first sample's fit."""
    if estimates.given:
        reported = ("reports no trouble", "reports a doubtful estimate", "did not converge")[estimates.codes[0]]
        return f"the estimator {estimates.problem.method} {outside_domain(estimates) or reported}"
    if estimates.codes[0] == FAILED:
        return {
            Stop.NO_START: "the objective is not finite at any starting value; the data may lie outside the support",
            Stop.FLAT: "the objective is flat at the starting value; try a start nearer the data",
            Stop.STALLED: "the search stalled at a point that is not a smooth optimum; try another start",
            Stop.EXHAUSTED: "the search did not converge; try another start",
        }[Stop(estimates.searches.stops[0])]
    if estimates.codes[0] == CONVERGED:
        notes = ["an interior optimum, with zero gradient and positive curvature"]
    else:
        notes = [*_products(estimates), *_traps(estimates), *_edges(estimates)]
    if estimates.passed_over[0]:
        notes.append("it is local, since another start ran off toward an edge with a better objective")
    return "; ".join(notes)
