"""Lifetimes of independent units: exact, censored on either side or to an interval, and perhaps truncated."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from hazardbook._types import Array
from hazardbook.laws.family import Rough
from hazardbook.laws.law import Law, machine_log
from hazardbook.samples.nonparametric import product_limit, turnbull
from hazardbook.samples.sample import Sample, Term

_COLUMNS = ("lower", "upper", "count", "entry", "cutoff", "covariates")


@dataclass(frozen=True, eq=False, repr=False)
class Lifetimes(Sample):
    """Each unit failed between ``lower`` and ``upper``: equal if seen to fail, infinite ``upper`` if it survived."""

    lower: Array
    upper: Array
    count: Array  # how many units each column stands for
    entry: Array  # the age at which a unit came under observation
    cutoff: Array | None = field(default=None, kw_only=True)  # a unit is in the sample only if it failed by this age
    covariates: Array | None = field(default=None, kw_only=True)  # centred, along a last axis
    design: Any = field(default=None, kw_only=True)
    is_in_order: bool = field(default=False, kw_only=True)

    @classmethod
    def observed(cls, times: Array, failed: Any = True) -> Lifetimes:
        """Right-censored lifetimes that are known to be valid."""
        times = np.atleast_2d(times)
        return cls(times, np.where(failed, times, np.inf), np.ones(times.shape), np.zeros(times.shape))

    @classmethod
    def progressive(cls, law: Law, uniforms: Array, removed: Array) -> Lifetimes:
        """Between failures the cumulative hazard grows by an exponential variate over the number at risk."""
        at_risk = np.cumsum((removed + 1)[::-1])[::-1]
        times = law.time_at(machine_log(np.cumsum(-machine_log(uniforms) / at_risk, axis=1)))
        owner = np.repeat(np.arange(len(removed)), removed + 1)
        return cls.observed(times[:, owner], np.diff(owner, prepend=-1) > 0)

    @classmethod
    def side_by_side(cls, pieces: Sequence[Lifetimes]) -> Lifetimes:
        """The units of all the pieces together."""
        names = [name for name in _COLUMNS if getattr(pieces[0], name) is not None]
        joined: dict[str, Any] = {name: np.concatenate([getattr(one, name) for one in pieces], 1) for name in names}
        return cls(**joined, design=pieces[0].design)

    def with_each(self, change: Callable[[Array], Array], **given: Any) -> Lifetimes:
        """The sample with one change made to all its columns."""
        own = {name: getattr(self, name) for name in _COLUMNS}
        changed: dict[str, Any] = {name: change(one) for name, one in own.items() if one is not None}
        return Lifetimes(**changed | given, design=self.design)

    def units(self, chosen: Array) -> Lifetimes:
        return self.with_each(lambda column: column[:, chosen])

    def _keys(self) -> list[Array]:
        """All that tells one unit from another."""
        more = [] if self.covariates is None else list(np.moveaxis(self.covariates, -1, 0))
        return [self.lower, self.upper, self.entry, *([] if self.cutoff is None else [self.cutoff]), *more]

    @cached_property
    def _sorted(self) -> Lifetimes:
        if self.is_right_censored and (self.count == 1).all():
            # Positive doubles sort as their bits do, and the sign's bit is spare to carry the flag.
            bits = self.lower.view(np.uint64) << np.uint64(1) | ~self.failed
            bits.sort(axis=1)
            lower, censored = (bits >> np.uint64(1)).view(float), (bits & np.uint64(1)).astype(bool)
            ordered = Lifetimes(lower, np.where(censored, np.inf, lower), self.count, self.entry, is_in_order=True)
        else:
            keys = [key for key in self._keys() if key is self.lower or (key != key[:, :1]).any()]
            places = np.arange(len(self))[:, None], np.lexsort(keys[::-1])
            ordered = self.with_each(lambda column: column[places], is_in_order=True)
        return ordered._merged() if len(self) == 1 else ordered

    def _merged(self) -> Lifetimes:
        differs = np.logical_or.reduce([key[0, 1:] != key[0, :-1] for key in self._keys()])
        if differs.all():
            return self
        firsts = np.flatnonzero(np.append(True, differs))
        count = np.add.reduceat(self.count, firsts, axis=1)
        return self.with_each(lambda column: column[:, firsts], count=count, is_in_order=True)

    @property
    def in_order(self) -> Lifetimes:
        """By time, with failures before survivors. A single sample also has its repeats replaced by counts."""
        return self if self.is_in_order else self._sorted

    def typical_time(self) -> Array:
        """The median failure time, or the last time if none failed."""
        ordered = self.in_order
        failures = np.cumsum(ordered.count * ordered.failed, axis=1)
        middle = np.arange(len(self)), (failures > failures[:, -1:] / 2).argmax(axis=1)
        return np.where(failures[:, -1] > 0, ordered.upper[middle], ordered.lower[:, -1])

    def in_unit(self, unit: Array) -> Lifetimes:
        ordered, unit = self.in_order, unit[:, None]
        entry = ordered.entry / unit if ordered.entry.any() else ordered.entry
        cutoff = None if ordered.cutoff is None else ordered.cutoff / unit
        return replace(ordered, lower=ordered.lower / unit, upper=ordered.upper / unit, entry=entry, cutoff=cutoff)

    def densities(self) -> Array:
        return np.sum(self.count, axis=1, where=self.lower == self.upper)

    def stretch(self, params: Mapping[str, Any]) -> Any:
        """How many times as long as one at the reference setting each unit lives."""
        if self.covariates is None:
            return 1.0
        slopes = np.stack(np.broadcast_arrays(*(np.atleast_1d(params[label]) for label in self.design.labels)), axis=-1)
        with np.errstate(over="ignore"):
            return np.exp((self.covariates @ slopes[..., None])[..., 0])

    def at_reference(self, params: Mapping[str, Any]) -> Lifetimes:
        """The times that the units would have had at the reference setting of the covariates."""
        if self.covariates is None:
            return self
        stretch = self.stretch(params)
        cutoff = None if self.cutoff is None else self.cutoff / stretch
        return Lifetimes(self.lower / stretch, self.upper / stretch, self.count, self.entry / stretch, cutoff=cutoff)

    def __len__(self) -> int:
        return len(self.lower)

    def __getitem__(self, rows: slice | Array) -> Lifetimes:
        return self.with_each(lambda column: column[rows], is_in_order=self.is_in_order)

    def __repr__(self) -> str:
        return f"<{self.describe()}>" if len(self) == 1 else f"<{len(self)} samples of {self.counts()[0]} units>"

    @property
    def times(self) -> Array:
        """The time of failure or of right censoring; for an interval, its lower end."""
        return self.lower

    @cached_property
    def failed(self) -> Array:
        return self.upper < np.inf

    @cached_property
    def has_intervals(self) -> bool:
        return bool((self.failed & (self.lower < self.upper)).any())

    @property
    def is_right_censored(self) -> bool:
        """Whether each unit has just a time and a flag, as in a complete or right-censored sample."""
        return not self.has_intervals and not self.entry.any() and self.cutoff is None and not self.design

    def _total(self, chosen: Any = True) -> Any:
        """A whole number, unless the weights are not."""
        total = float(np.sum(self.count[0], where=chosen))
        return int(total) if total.is_integer() else float(f"{total:.12g}")

    def counts(self) -> tuple[int, int]:
        return self._total(), self._total(self.failed[0])

    def kinds(self) -> dict[str, int]:
        """How many units of the first sample were observed in each way."""
        lower, upper, failed = self.lower[0], self.upper[0], self.failed[0]
        masks = (lower == upper, ~failed, failed & (lower == 0), failed & (lower > 0) & (lower < upper))
        return dict(zip(("exact", "right", "left", "interval"), map(self._total, masks), strict=True))

    def describe(self) -> str:
        units, failures = self.counts()
        vague, late = (self._total(mask[0]) for mask in (self.failed & (self.lower < self.upper), self.entry > 0))
        text = f"{units:,} units: {failures:,} failed" + (f" ({vague:,} within an interval)" if vague else "")
        text += f", {self._total(~self.failed[0]):,} censored" + (f"; {late:,} entered late" if late else "")
        return text if self.cutoff is None else f"{text}; {self._total(self.cutoff[0] < np.inf):,} right-truncated"

    def likelihood_terms(self) -> list[Term]:
        lower, upper, count = self.lower, self.upper, self.count
        exact, survived = lower == upper, upper == np.inf
        terms = [Term("density", count * exact, lower), Term("survival", count * survived, lower)]
        if (vague := ~(exact | survived)).any():
            terms += [
                Term("cdf", count * (lower == 0), upper),
                Term("interval", count * vague * (lower > 0), lower, upper),
            ]
        late, cut = self.entry > 0, np.False_ if self.cutoff is None else self.cutoff < np.inf
        if late.any():
            terms.append(Term("survival", -count * (late & ~cut), self.entry))
        if self.cutoff is not None:
            terms.append(Term("cdf", -count * (cut & ~late), self.cutoff))
            terms.append(Term("interval", -count * (cut & late), self.entry, self.cutoff))
        return terms

    def _logs(self) -> Array:
        return np.log(np.where(self.failed, 0.5 * (self.lower + self.upper), self.lower))

    def _of_failures(self, low: float, high: float) -> Rough:
        order = np.argsort(logs := self._logs(), axis=1)
        logs, counts = (np.take_along_axis(part, order, axis=1) for part in (logs, self.count * self.failed + 1e-12))
        weights = np.diff(np.clip(np.cumsum(counts, axis=1) / counts.sum(axis=1)[:, None], low, high), prepend=low)
        mean = (weights * logs).sum(axis=1) / (high - low)
        shape = 1.28 / np.sqrt((weights * (logs - mean[:, None]) ** 2).sum(axis=1) / (high - low) + 1e-4)
        return Rough(shape, np.exp(mean + 0.577 / shape), self.upper.min(axis=1), np.exp(logs[:, -1]))

    def rough(self) -> Rough:
        failed, logs = self.failed, self._logs()
        if self.covariates is not None:  # least squares, with censored times taken as they stand
            centred = self.covariates - (self.count[:, None] @ self.covariates) / self.count.sum(axis=1)[:, None, None]
            centred /= (spread := np.sqrt(np.einsum("sij,sij->sj", centred, centred))[:, None] + 1e-300)
            weighted = (centred * self.count[..., None]).swapaxes(1, 2)
            found = np.linalg.solve(weighted @ centred + 1e-12 * np.eye(spread.shape[2]), weighted @ logs[..., None])
            slopes = dict(zip(self.design.labels, (found[..., 0] / spread[:, 0]).T, strict=True))
            return self.at_reference(slopes).rough()._replace(slopes=slopes)
        top = logs.max(axis=1, keepdims=True)
        logs = logs - top
        failures = np.maximum((self.count * failed).sum(axis=1), 1)
        mean_failure = (self.count * failed * logs).sum(axis=1) / failures
        shape = 1 / np.maximum(-mean_failure, 1e-9)
        for _ in range(3):  # damped steps toward the root of the Weibull profile score
            tilted = self.count * np.exp(shape[:, None] * logs)
            shape = np.sqrt(shape / np.maximum((tilted * logs).sum(axis=1) / tilted.sum(axis=1) - mean_failure, 1e-9))
        shape = np.where(shape < 1e8, shape, 1.0)
        exposure = (self.count * np.exp(shape[:, None] * logs)).sum(axis=1)
        return Rough(
            shape,
            np.exp(np.minimum(top[:, 0] + np.log(exposure / failures) / shape, 700)),
            np.where(failed.any(axis=1), self.upper.min(axis=1), np.exp(top[:, 0])),
            np.exp(top[:, 0]),
            failures / self.count.sum(axis=1),
            self._of_failures,
        )

    def obstacles(self, free: int) -> dict[str, Array]:
        earliest_end, latest_start = self.upper.min(axis=1), self.lower.max(axis=1)
        none_failed = earliest_end == np.inf
        reasons = {
            "there are no failures, so the likelihood keeps rising with the lifetime and has no maximum": none_failed,
            "every unit is left-censored, so the likelihood keeps rising as the lifetime shrinks": latest_start == 0,
        }
        if free > 1 and not self.design and (one_point := (latest_start <= earliest_end) & ~none_failed).any():
            tail = "so the likelihood has no maximum (it rises as the spread shrinks); only one parameter can be fitted"
            lone = (self.count * self.failed).sum(axis=1) == 1
            reasons[f"all values are equal, {tail}"] = one_point & (self.lower == self.upper).all(axis=1) & ~lone
            reasons[f"the only failure is the largest time, {tail}"] = one_point & lone
            reasons[f"all failures may be at one time that no unit outlives, {tail}"] = one_point
        return reasons

    def thinned(self, rows: int, params: Mapping[str, Any] | None = None, tails: int = 20) -> Lifetimes:
        """The first sample summarised in about so many weighted rows, each standing for a run of similar units."""
        kind = (self.lower[0] < self.upper[0]) + 1 * ~self.failed[0]
        order = np.lexsort(((self.at_reference(params) if params else self).lower[0], kind))
        changes = np.flatnonzero(np.diff(kind[order], prepend=-1, append=-1))
        extremes = np.clip(changes[:, None] + np.arange(-tails, tails + 1), 0, len(order))  # kept as they are
        edges = np.union1d(np.linspace(0, len(order), rows + 1).astype(int), extremes)
        chosen, count = order[(edges[:-1] + edges[1:]) // 2], np.add.reduceat(self.count[0][order], edges[:-1])
        return self.with_each(lambda column: column[:1, chosen], count=count[None])

    def one_per_unit(self) -> Lifetimes:
        """The same sample with each counted column repeated."""
        if (self.count == 1).all():
            return self
        if (self.count % 1).any():
            raise ValueError("this needs the units one by one, so it takes whole counts and not fractional weights")
        if self.counts()[0] > 5_000_000 or np.ptp(self.count.sum(axis=1)):
            raise ValueError("this needs the units one by one, which is possible for up to 5,000,000 counted units")
        owners = np.tile(np.arange(self.count.shape[1]), len(self)).repeat(self.count.astype(int).ravel())
        places = np.arange(len(self))[:, None], owners.reshape(len(self), -1)
        return self.with_each(lambda column: column[places], count=np.ones(places[1].shape))

    def residuals(self, law: Law) -> tuple[Array, Array]:
        if self.has_intervals:
            raise ValueError("this needs exact or right-censored times, not left or interval censoring")
        units = self.one_per_unit()
        hazard = law.logsf(units.entry) - law.logsf(units.times)
        if units.cutoff is not None:
            hazard = -np.log1p(-np.expm1(-hazard) / np.expm1(law.logsf(units.cutoff) - law.logsf(units.entry)))
        return hazard, units.failed


def survival_steps(sample: Lifetimes) -> tuple[Array, Array]:
    """Kaplan and Meier's estimate for the first sample, or Turnbull's (which ignores late entry) for intervals.

    Under right truncation it is Lynden-Bell's, which is conditional on failure by the last time observed.
    """
    if sample.cutoff is not None and sample.failed.all():  # in reversed time, a cutoff is a late entry
        times, entered = -sample.upper[0], np.nextafter(-sample.cutoff[0], -np.inf)
        steps, before = product_limit(times, sample.failed[0], sample.count[0], entered)
        return -steps[::-1], 1 - np.append(1.0, before[:-1])[::-1]
    if sample.has_intervals:
        return turnbull(sample.lower[0], sample.upper[0], sample.count[0])
    return product_limit(sample.times[0], sample.failed[0], sample.count[0], sample.entry[0])
