"""New samples from a law, observed as a real one was. Survivors stay counted, so their number costs nothing."""

from dataclasses import replace
from typing import Any

import numpy as np

from hazardbook._types import Array
from hazardbook.laws.law import Law, machine_log
from hazardbook.samples.lifetimes import Lifetimes
from hazardbook.samples.nonparametric import unseen_ends
from hazardbook.samples.recording import is_current_status, rounding_step, windows
from hazardbook.samples.records import Records
from hazardbook.samples.sample import Sample

_MOST_GROUPS, _MOST_FAILURES = 30, 5_000_000


def can_be_resampled(sample: Sample) -> bool:
    return not isinstance(sample, Lifetimes) or not (sample.count % 1).any()


def has_set_failures(sample: Sample) -> bool:
    """Whether the design fixed the number of failures, as it does unless a test stops by the clock."""
    if not isinstance(sample, Lifetimes) or sample.failed.all():
        return True
    return all(_withdrawals(group) is not None for group in _groups(sample.in_order))


def resample(sample: Any, law: Law, count: int, random: np.random.Generator) -> Any:
    """``count`` samples with the design of one. With covariates, the law's ``params`` hold their coefficients too."""
    if isinstance(sample, Records):
        return Records.draw(law, 1 - random.random((count, sample.values.shape[1])), sample.k, sample.lower)
    if not can_be_resampled(sample):
        raise ValueError("resampling needs the units one by one, so it takes whole counts and not fractional weights")
    if sample.counts()[1] > _MOST_FAILURES:
        raise ValueError(f"resampling needs the failures one by one, which is possible for up to {_MOST_FAILURES:,}")
    pieces, step = [], rounding_step(sample.in_order)
    for group in _groups(sample.in_order):
        if law.family.defective or (removed := _withdrawals(group)) is None:
            pieces.append(_stopped_by_the_clock(group, law, count, random, step))
        else:
            pieces.append(_stopped_by_failures(group, removed, law, count, random, step))
    return _padded(Lifetimes.side_by_side(pieces))


def _groups(sample: Lifetimes) -> list[Lifetimes]:
    """Each setting of an experiment has its own stopping rule, unless all the survivors show a common one."""
    stops = np.unique(sample.lower[~sample.failed])
    if sample.covariates is None or (len(stops) == 1 and stops[0] >= sample.upper[sample.failed].max(initial=0)):
        return [sample]
    settings, group = np.unique(sample.covariates[0], axis=0, return_inverse=True)
    if len(settings) > min(_MOST_GROUPS, sample.counts()[0] / 3):
        return [sample]
    return [sample.units(group == index) for index in range(len(settings))]


def _withdrawals(group: Lifetimes) -> Array | None:
    """How many units left at each failure, if the group has the pattern of a complete, Type II or progressive test."""
    varied = group.covariates is not None and np.ptp(group.covariates, axis=1).any()
    if varied or group.has_intervals or group.entry.any() or group.cutoff is not None:
        return None
    times, failed, count = group.times[0], group.failed[0], group.count[0].astype(np.int64)
    failures, left = times[failed].repeat(count[failed]), times[~failed]
    if not np.isin(left, failures).all() or ((left < times.max()).any() and not np.diff(failures).all()):
        return None
    return np.bincount(np.searchsorted(failures, left, side="right") - 1, count[~failed], len(failures))


def _rounded(times: Array, step: float) -> Array:
    return np.maximum(np.rint(times / step), 1) * step if step else times


def _like(units: Lifetimes, owners: Array, **columns: Array) -> Lifetimes:
    """New rows that take their entry, cutoff and covariates from the units that ``owners`` gives."""
    return units.with_each(lambda column: column[0][owners], **columns)


def _stopped_by_failures(
    group: Lifetimes, removed: Array, law: Law, count: int, random: np.random.Generator, step: float
) -> Lifetimes:
    """Between failures the cumulative hazard grows by an exponential variate over the number at risk."""
    at_risk, leaves = np.cumsum((removed + 1)[::-1])[::-1], removed > 0
    hazards = np.cumsum(-machine_log(1 - random.random((count, len(removed)))) / at_risk, axis=1)
    times = _rounded(np.ravel(group.stretch(law.params))[0] * law.time_at(machine_log(hazards)), step)
    lower = np.concatenate([times, times[:, leaves]], axis=1)
    upper = np.where(np.arange(lower.shape[1]) < len(removed), lower, np.inf)
    units = np.broadcast_to(np.append(np.ones(len(removed)), removed[leaves]), lower.shape)
    return _like(group, np.zeros(lower.shape, dtype=int), lower=lower, upper=upper, count=units)


def _ends(units: Lifetimes, law: Law, count: int, random: np.random.Generator) -> Array:
    """The age until which each cohort is watched, in each new sample."""
    times, failed = np.where(units.failed, units.upper, units.lower)[0], units.failed[0]
    everyone = np.broadcast_to(np.arange(len(times)), (count, len(times)))
    if is_current_status(units):
        return times[everyone]
    ends = unseen_ends(times, ~failed, units.count[0], units.entry[0], everyone, random)
    if units.cutoff is not None:
        return np.minimum(ends, units.cutoff)
    return np.minimum(ends, times.max()) if law.family.defective else ends


def _stopped_by_the_clock(
    group: Lifetimes, law: Law, count: int, random: np.random.Generator, step: float
) -> Lifetimes:
    """Each failure is a cohort of one and each row of survivors a larger one, of which a binomial number now fail."""
    repeats = np.where(group.failed, group.count, 1)[0].astype(np.int64)
    sizes = np.where(group.failed, 1, group.count).repeat(repeats, axis=1)
    units = group.with_each(lambda column: column.repeat(repeats, axis=1), count=sizes)
    stretch, ends = np.broadcast_to(units.stretch(law.params), sizes.shape)[0], _ends(units, law, count, random)
    spent = -law.logsf(units.entry[0] / stretch)

    def risk(ages: Array) -> Array:
        return -np.expm1(law.logsf(ages / stretch) + spent)

    risks = np.clip(np.nan_to_num(risk(ends), nan=1.0), 0, 1)
    chances = risks if units.cutoff is None else np.clip(np.nan_to_num(risks / risk(units.cutoff), nan=1.0), 0, 1)
    failures = random.binomial(sizes.astype(np.int64), chances)

    totals = failures.sum(axis=1)
    present = np.arange(max(totals.max(), 1)) < totals[:, None]
    owners = np.zeros(present.shape, dtype=int)
    owners[present] = np.tile(np.arange(sizes.size), count).repeat(failures.ravel())
    own_risks, own_ends = (np.take_along_axis(each, owners, axis=1) for each in (risks, ends))
    hazards = spent[owners] - np.log1p(-own_risks * (1 - random.random(owners.shape)))
    lives = np.ones(owners.shape)
    lives[present] = stretch[owners[present]] * law.time_at(machine_log(hazards[present]))
    lower, upper = windows(units, lives, owners, random) if units.has_intervals else [_rounded(lives, step)] * 2
    entry = units.entry[0][owners]
    lower, upper = (np.clip(each, entry, own_ends) for each in (lower, upper))
    failed = _like(units, owners, lower=lower, upper=upper, count=1.0 * present)

    everyone = np.broadcast_to(np.arange(sizes.size), ends.shape)
    beyond = np.full(ends.shape, np.inf) if units.cutoff is None else units.cutoff[0][everyone]
    left = _like(units, everyone, lower=ends, upper=beyond, count=1.0 * sizes - failures)
    return Lifetimes.side_by_side([failed, left])


def _padded(batch: Lifetimes) -> Lifetimes:
    """A row that stands for no unit becomes a copy of a real one, so that it is never a sample's first or last."""
    batch = batch.units(np.flatnonzero(batch.count.any(axis=0)))
    if batch.count.all():
        return batch
    real = np.where(batch.count > 0, np.arange(batch.count.shape[1]), batch.count.argmax(axis=1)[:, None])
    copied = batch.with_each(lambda column: column[np.arange(len(batch))[:, None], real])
    return replace(copied, count=batch.count)
