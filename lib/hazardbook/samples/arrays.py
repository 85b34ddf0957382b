"""From the arrays that a caller passes to a checked sample."""

from dataclasses import replace
from typing import Any

import numpy as np

from hazardbook._checks import numbers, refuse
from hazardbook._types import Array
from hazardbook.samples.covariates import design_of
from hazardbook.samples.lifetimes import Lifetimes
from hazardbook.samples.sample import Sample


def _from_censored_data(data: Any) -> tuple[Array, Array]:
    """SciPy offers no public way to read a CensoredData, so a test guards these attribute names."""
    lower = [data._uncensored, np.zeros(len(data._left)), data._right, data._interval[:, 0]]
    upper = [data._uncensored, data._left, np.full(len(data._right), np.inf), data._interval[:, 1]]
    return np.concatenate(lower), np.concatenate(upper)


def _index(column: Any) -> Any:
    """A pandas column's labels, or None."""
    return column.index if hasattr(getattr(column, "index", None), "equals") else None


def _companion(name: str, values: Any, times: Any, shape: tuple[int, ...]) -> Array:
    if _index(values) is not None and _index(times) is not None and not values.index.equals(times.index):
        raise ValueError(f"{name} and the times have different pandas indexes, so their rows cannot be paired")
    array = numbers(name, values)
    if array.shape not in (shape, shape[-1:], ()):
        raise ValueError(f"{name} has shape {array.shape}, but the times have shape {shape}")
    return array if array.shape == shape else np.broadcast_to(array, shape)


def withdrawals(removed: Any, failures: int | None = None) -> Array:
    counts = numbers("removed", removed)
    if counts.ndim != 1 or not counts.size or len(counts) != (failures or len(counts)):
        raise ValueError("removed must be one list, with a count for each failure")
    refuse(~((counts >= 0) & (counts < 5e6) & (counts == np.floor(counts))), "removed is not a whole number from 0")
    return counts.astype(int)


def _with_covariates(sample: Sample, table: Any, terms: Any, times: Any, counts: Any, rows: Any) -> Lifetimes:
    if not isinstance(sample, Lifetimes):
        raise ValueError("records take no covariates")
    if _index(table) is not None and _index(times) is not None and not table.index.equals(times.index):
        raise ValueError("the covariates and the times have different pandas indexes, so their rows cannot be paired")
    weights = sample.count[0] if np.ndim(counts) != 1 else numbers("counts", counts)
    design, columns = design_of(table, terms, weights, _index(table) if rows is None else rows)
    columns = columns if weights.all() else columns[weights > 0]
    return replace(sample, covariates=np.broadcast_to(columns, (len(sample), *columns.shape)), design=design)


def as_sample(
    times: Any,
    event: Any = None,
    *,
    upper: Any = None,
    entry: Any = None,
    counts: Any = None,
    removed: Any = None,
    cutoff: Any = None,
    covariates: Any = None,
    terms: Any = None,
    many: bool = False,
    rows: Any = None,
) -> Sample:
    """Check the data and drop nothing: whatever cannot be used is refused, with its rows named."""
    if covariates is not None:
        if removed is not None or type(times).__name__ == "CensoredData":
            raise ValueError("covariates need a row for each unit, so they go with neither removed nor CensoredData")
        sample = as_sample(times, event, upper=upper, entry=entry, counts=counts, cutoff=cutoff, many=many, rows=rows)
        return _with_covariates(sample, covariates, terms, times, counts, rows)
    if terms:
        raise ValueError("terms go with covariates")
    if isinstance(times, Sample):
        if any(part is not None for part in (event, upper, entry, counts, removed, cutoff)):
            raise ValueError(
                "event, upper, entry, counts, removed and cutoff go with plain times, not with a prepared sample"
            )
        if len(times) > 1 and not many:
            raise ValueError(f"this is a batch of {len(times)} samples; fit_many fits a batch")
        return times
    if type(times).__name__ == "CensoredData":
        if any(part is not None for part in (event, upper, entry, counts, removed, cutoff)):
            raise ValueError("CensoredData reorders its values, so use plain times with event, upper, entry or counts")
        times, upper = _from_censored_data(times)
    rows = _index(times) if rows is None else rows
    lower = numbers("times", times)
    if lower.ndim != 1 + many:
        wanted = "a table with one row for each sample" if many else "one list of numbers (fit_many takes a table)"
        raise ValueError(f"the times must be {wanted}, not an array of shape {lower.shape}")
    if not lower.size:
        raise ValueError("there are no times to fit: the sample is empty")
    ends = lower if upper is None else _companion("upper", upper, times, lower.shape)
    if not ((lower > 0) & (lower < np.inf)).all():
        refuse(np.isnan(lower), "a time is missing (NaN)", rows)
        refuse(np.isinf(lower), "a time is infinite", rows)
        refuse(lower < 0, "lifetimes must be positive, but a time is negative", rows)
        refuse((lower == 0) & ~((ends > 0) & (ends < np.inf)), "lifetimes must be positive, but a time is zero", rows)
    if upper is not None:
        refuse(~(ends >= lower), "the upper end of an interval is missing or below its lower end", rows)
    if removed is not None:
        if any(part is not None for part in (event, upper, entry, counts, cutoff)):
            raise ValueError("removed goes with the times of the failures alone")
        left = withdrawals(removed if many else _companion("removed", removed, times, lower.shape), lower.shape[-1])
        owner = np.repeat(np.arange(len(left)), left + 1)
        return Lifetimes.observed(lower[..., owner], np.diff(owner, prepend=-1) > 0)
    if event is not None:
        if upper is not None:
            raise ValueError("give event or upper, not both; an upper end of infinity marks a censored unit")
        flags = _companion("event", event, times, lower.shape)
        refuse(
            (flags != 0) & (flags != 1), "event must be 1 for a failure and 0 for a censored unit, but is neither", rows
        )
        ends = np.where(flags == 1, lower, np.inf)
    count, entered = np.ones(lower.shape), np.zeros(lower.shape)
    if entry is not None:
        entered = _companion("entry", entry, times, lower.shape)
        within = (lower < ends) & (ends < np.inf)
        valid = (entered >= 0) & (entered < np.where(within, ends, lower))
        refuse(~valid, "an age at entry must be at least 0 and before the unit's time, but is not", rows)
        lower = np.where(within, np.maximum(lower, entered), lower)  # a unit that was seen to enter had not yet failed
    columns = {}
    if cutoff is not None:
        columns["cutoff"] = _companion("cutoff", cutoff, times, lower.shape)
        valid = np.where(lower == ends, columns["cutoff"] >= lower, columns["cutoff"] > lower)
        refuse(~valid, "a cutoff must not come before the unit's time, but is missing or does", rows)
        ends = np.minimum(ends, columns["cutoff"])  # a unit that is in the sample failed by then
    if counts is not None:
        count = _companion("counts", counts, times, lower.shape)
        refuse(~((count >= 0) & (count < 1e15)), "a count is negative, missing or beyond 1e15", rows)
        if many:
            refuse(count == 0, "a count in a batch is zero")
        elif not count.any():
            raise ValueError("there are no times to fit: every count is zero")
    columns |= {"lower": lower, "upper": ends, "count": count, "entry": entered}
    kept = slice(None) if count.all() else count > 0
    fields: dict[str, Any] = {name: np.array(column[kept], ndmin=2) for name, column in columns.items()}
    return Lifetimes(**fields)
