"""The one solver behind every estimator: a trust-region Newton method in a box."""

import math
from enum import IntEnum

import numpy as np

from hazardbook._types import Array
from hazardbook.kernel.jit import entry, inner
from hazardbook.kernel.objective import evaluate, pack
from hazardbook.kernel.steps import bounded_step, damped_step, predicted_gain


class Stop(IntEnum):
    """Why a search ended."""

    STATIONARY = 0  # zero gradient and positive curvature in every coordinate that is not held at the box
    FLAT = 1  # nothing more to gain, yet no curvature to pin the point down
    STALLED = 2  # no step, however short, improves the objective
    EXHAUSTED = 3  # still improving at the last iteration
    NO_START = 4  # the objective is not finite at the start
    BLOCKED = 5  # still improving, but the objective is not finite just beyond: it overflows, or its domain ends


@inner
def _step_in_box(
    jet: Array, point: Array, box: Array, radius: float, held: Array, factor: Array, step: Array
) -> tuple[float, bool]:
    """Choose the next step. Returns its length, and whether it is Newton's own, neither damped nor cut short."""
    size = step.shape[0]
    for i in range(size):
        held[i] = (point[i] <= box[0, i] and jet[0, i + 1] >= 0) or (point[i] >= box[1, i] and jet[0, i + 1] <= 0)
    pure = True
    while True:
        length = damped_step(jet, held, np.float64(0), factor, step)
        if not length <= radius:
            length, pure = bounded_step(jet, held, radius, factor, step), False
        fraction, blocked = 1.0, -1
        for i in range(size):
            room = box[1 if step[i] > 0 else 0, i] - point[i]
            if abs(room) < fraction * abs(step[i]):
                fraction, blocked = abs(room / step[i]), i
        if blocked < 0:
            return length, pure
        if fraction > 0:
            for i in range(size):
                step[i] *= fraction
            return length * fraction, False
        held[blocked], pure = True, False


@entry
def minimise(
    program: Array,
    terms: Array,
    data: Array,
    samples: Array,
    points: Array,
    boxes: Array,
    iterations: int,
    registers: Array,
    jets: Array,
    stops: Array,
) -> None:
    """Search from ``points[s]`` on ``data[samples[s]]`` for each s, and leave the end point there.

    ``jets[s]`` receives the objective with its derivatives, and ``stops[s]`` the reason and the count of evaluations.
    With no iterations this only evaluates.
    """
    size = jets.shape[1] - 1
    columns, ends = np.empty((data.shape[1] + 1, data.shape[2])), np.empty(terms.shape[0], np.int64)
    sums, trial_jet = np.empty(((size + 1) * (size + 1), 1)), np.empty((size + 1, size + 1))
    factor, step, held, trial = np.empty((size, size)), np.empty(size), np.empty(size), np.empty(points.shape[1])
    for search in range(points.shape[0]):
        point, box, jet = points[search], boxes[search], jets[search]
        pack(terms, data[samples[search]], columns, ends)
        evaluate(program, terms, ends, columns, point, registers, sums, jet)
        stop, evaluations, polishes, radius = Stop.EXHAUSTED, 1, 0, 1.0
        blocked = False  # whether the last step that was refused led out of the finite
        for i in range(point.shape[0]):
            trial[i] = point[i]
        if jet[0, 0] == math.inf:
            stop = Stop.NO_START
        while stop == Stop.EXHAUSTED and evaluations <= iterations:
            length, pure = _step_in_box(jet, point, box, radius, held, factor, step)
            gain = predicted_gain(jet, step)
            noise = 1e-11 + 1e-14 * (abs(jet[0, 0]) + ends[-1])
            arrives = False
            for i in range(size):
                trial[i] = point[i] + step[i]
                edge = box[1 if step[i] > 0 else 0, i]
                if step[i] != 0 and (edge - trial[i]) * math.copysign(1.0, step[i]) < 1e-13:
                    trial[i], arrives = edge, True
            if pure and length < 1e-5 and gain < 1e-9 + noise:
                for i in range(size):  # convergence is quadratic, so this last step needs no check
                    point[i] = trial[i]
                jet[0, 0] -= gain
                stop = Stop.STATIONARY
                break
            # Gains below the objective's rounding cannot be confirmed, but the gradient still shows the way.
            unconfirmable = gain < noise and (arrives or (pure and length < 0.1)) and polishes < 8
            if not (gain >= noise or unconfirmable):
                stop = Stop.FLAT if radius > 1e-3 else Stop.BLOCKED if blocked else Stop.STALLED
                break
            evaluate(program, terms, ends, columns, trial, registers, sums, trial_jet)
            evaluations += 1
            polishes += unconfirmable
            achieved = jet[0, 0] - trial_jet[0, 0]
            ratio = 0.5 if unconfirmable and achieved > -100 * noise else achieved / gain
            if ratio > 1e-4:
                for i in range(size):
                    point[i] = trial[i]
                for i in range(size + 1):
                    for j in range(size + 1):
                        jet[i, j] = trial_jet[i, j]
            if not ratio > 0.1:
                radius, blocked = 0.4 * length, trial_jet[0, 0] == math.inf
            elif ratio > 0.6:
                radius = min(max(radius, 2 * length), 8.0)
        stops[search, 0], stops[search, 1] = stop.value, evaluations
