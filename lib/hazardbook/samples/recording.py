"""How a sample's failure times were recorded: rounded to a step, or only placed between two inspections."""

from dataclasses import replace

import numpy as np

from hazardbook._types import Array
from hazardbook.samples.lifetimes import Lifetimes
from hazardbook.samples.nonparametric import unseen_ends

ROUNDINGS = (0.5, 1.0, 0.0)  # the share of a step that lies below the recorded time: to the nearest, up, and down
_MOST_STEPS = 1e6
_COARSE = 0.25  # the fullest step's share of the failures, in units of the sampling error of a cdf


def rounding_step(sample: Lifetimes) -> float:
    """The step of which all failure times are multiples, if some of them tie; else 0."""
    exact = sample.lower[0] == sample.upper[0]
    times = np.unique(sample.lower[0][exact])
    if sample.has_intervals or len(times) < 2 or len(times) == sample.count[0] @ exact:
        return 0.0
    for parts in range(1, 21):
        steps = times / (np.diff(times).min() / parts)
        if steps[-1] < _MOST_STEPS and (np.abs(steps - np.rint(steps)) < 1e-5).all():
            return float(times[-1] / np.rint(steps[-1]))
    return 0.0


def is_coarse(sample: Lifetimes) -> bool:
    """Whether ties are so heavy that they, and not the law, would decide a test of fit."""
    failed = sample.failed[0]
    units = np.bincount(np.unique(sample.lower[0][failed], return_inverse=True)[1], sample.count[0][failed])
    return bool(units.max() - 1 > _COARSE * np.sqrt(units.sum()))


def as_intervals(sample: Lifetimes, step: float, below: float) -> Lifetimes:
    """Each rounded failure as the interval that it stands for. No time is 0, so the first may reach back to there."""
    failed, times = sample.failed, sample.lower
    lower = np.where((times < 1.5 * step) & (below > 0), 0.0, times - below * step)
    upper = times + (1 - below) * step
    if below and times.max(where=~failed, initial=0) == times.max():
        upper = np.minimum(upper, times.max())  # the test stopped there
    lower, upper = np.maximum(lower, sample.entry), upper if sample.cutoff is None else np.minimum(upper, sample.cutoff)
    return replace(
        sample, lower=np.where(failed, lower, times), upper=np.where(failed, upper, np.inf), is_in_order=False
    )


def is_current_status(sample: Lifetimes) -> bool:
    """Whether each unit was looked at once."""
    return not (sample.failed & (sample.lower > sample.entry)).any()


def schedule(sample: Lifetimes) -> Array | None:
    """The times at which all units were inspected, if their windows show that they shared them."""
    windows = np.unique(np.column_stack([sample.lower[sample.failed], sample.upper[sample.failed]]), axis=0)
    starts, ends = windows.T
    if (starts == ends).any() or (starts[1:] < ends[:-1] * (1 - 1e-9)).any():
        return None
    widths = (ends - starts)[(starts > 0) & (ends < sample.lower.max(where=~sample.failed, initial=0) * (1 - 1e-9))]
    widths = widths if len(widths) else (ends - starts)[starts > 0]
    if len(widths) and np.ptp(widths) < 1e-6 * widths[0] and ends[-1] < _MOST_STEPS * widths[0]:
        # Regular inspections went on where they found nothing, too.
        first = ends[0] if starts[0] == 0 else starts[0] % widths[0]
        first = first if first > 1e-6 * widths[0] else widths[0]
        return np.append(0.0, first + widths[0] * np.arange(np.ceil(10 * ends[-1] / widths[0])))
    return np.union1d(0.0, windows)


def windows(units: Lifetimes, lives: Array, owners: Array, random: np.random.Generator) -> tuple[Array, Array]:
    """What would have been known of some new lives, each of the unit that ``owners`` gives."""
    lower, upper, failed = units.lower[0], units.upper[0], units.failed[0]
    if is_current_status(units):
        return np.zeros(lives.shape), np.full(lives.shape, np.inf)
    if (times := schedule(units)) is not None:
        place = np.maximum(np.searchsorted(times, lives), 1)
        return times[place - 1], np.append(times, np.inf)[place]
    # Each unit is taken to be inspected regularly, as often as when it failed.
    some_exact, left = (lower == upper).any(), lower == 0
    widths = np.where(left & some_exact, 0.0, upper - lower)
    widths = np.where(failed, widths, np.median(widths[failed]))[owners]
    with np.errstate(invalid="ignore", divide="ignore"):
        starts = np.where(widths > 0, lives - (lives - lower[owners]) % widths, lives)
    ends = starts + widths
    if some_exact and left.any():  # a limit of detection is a censoring time, with time running backward
        seen = -np.where(left, upper, lower)
        limits = -unseen_ends(seen, left, units.count[0], np.full(len(seen), -np.inf), owners, random)
        return np.where(lives < limits, 0.0, starts), np.where(lives < limits, limits, ends)
    return starts, ends
