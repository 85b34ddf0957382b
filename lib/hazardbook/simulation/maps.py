"""Methods compared over settings that are drawn at random, since advice from a few chosen ones is often reversed."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from hazardbook._checks import number_between, whole_number
from hazardbook._types import Array
from hazardbook.laws.catalogue import as_family
from hazardbook.laws.family import Family
from hazardbook.laws.law import Law
from hazardbook.samples.schemes import Complete, TypeII
from hazardbook.simulation.design import Cell

Rule = Callable[[pd.DataFrame], Any]
_SPARE_FAILURES = 2  # beyond one for each parameter


def _ends(name: str, given: Any) -> tuple[float, float]:
    ends = given if isinstance(given, list | tuple) else (given, given)
    if len(ends) != 2:
        raise ValueError(f"{name} must be one value or a pair (low, high), not {given!r}")
    low, high = (number_between(name, end, -np.inf, np.inf) for end in ends)
    if low > high:
        raise ValueError(f"the range of {name} must have its lower end first, not {given!r}")
    return low, high


def _at(place: float, low: float, high: float, logarithmic: bool) -> float:
    """Rounded, since a cell's random numbers depend on every bit of its parameters."""
    value = low * (high / low) ** place if logarithmic else low + (high - low) * place
    return min(max(float(f"{value:.4g}"), low), high)


def _sobol(dimensions: int, count: int, seed: int) -> Array:
    from scipy.stats import qmc

    return qmc.Sobol(dimensions, rng=seed).random_base2((count - 1).bit_length())[:count]


def _life_test(law: Law, units: int, share: float) -> Cell:
    failures = min(max(round(units * share), len(law.params) + _SPARE_FAILURES), units)
    labels = {"family": law.family.name, "n": units, "failures": failures, "share": failures / units}
    return Cell(law, Complete(units) if failures == units else TypeII(units, failures), labels)


def sample_cells(
    family: Family | str | Callable[..., Law | Cell],
    ranges: Mapping[str, Any],
    n: Any = (20, 200),
    failed: Any = (0.2, 1),
    count: int = 64,
    seed: int = 0,
) -> list[Cell]:
    """Cells spread evenly over ranges of the parameters, the sample size and the share that fails, by a Sobol sample.

    Each is a test that stops at a set failure, with at least two more failures than the law has parameters. Its labels
    are ``family``, ``n``, ``failures`` and ``share``.

    Args:
        family: A family; or a function of the names in ``ranges`` that returns a law. For any other design, it may
            return a whole cell, and ``n`` and ``failed`` are then not used.
        ranges: For each parameter, one value or a pair (low, high). A positive range is covered evenly in its
            logarithm, and any other evenly in itself.
        n: The same for the units on test.
        failed: The same for the share of them that fail, which is covered evenly in itself.
        count: How many cells. A power of 2 is spread best.
        seed: Another seed gives a fresh draw from the same ranges.
    """
    make: Any = as_family(family) if isinstance(family, str) else family
    if not isinstance(ranges, Mapping):
        raise ValueError(f"ranges must be a dict such as {{'shape': (0.5, 5), 'scale': 1}}, not {ranges!r}")
    ends, sizes, shares = (
        {name: _ends(name, one) for name, one in ranges.items()},
        _ends("n", n),
        _ends("failed", failed),
    )
    if sizes[0] < 2 or not 0 < shares[0] <= shares[1] <= 1:
        raise ValueError(f"n must be at least 2, and failed above 0 and at most 1, not {n!r} and {failed!r}")
    cells = []
    for size, share, *places in _sobol(2 + len(ends), whole_number("count", count), whole_number("seed", seed, 0)):
        values = {name: _at(place, *ends[name], ends[name][0] > 0) for name, place in zip(ends, places, strict=True)}
        made = make(**values)
        if not isinstance(made, Cell):
            made = _life_test(made, round(_at(size, *sizes, True)), _at(share, *shares, False))
        cells.append(made)
    return cells


def _losses(results: pd.DataFrame, estimand: str) -> pd.DataFrame:
    """A row for each sample and a column for each method."""
    loss, truth = results[estimand], results.get(f"true_{estimand}")
    if truth is not None:
        with np.errstate(all="ignore"):
            loss = (np.log(loss / truth) if estimand.startswith("quantile") else loss - truth) ** 2
    loss = loss.where(np.isfinite(loss) & (results["status"] != "failed"))
    if (unscored := loss.groupby(results["cell"]).count() == 0).any():
        raise ValueError(f"no method has a value of {estimand} in cell {unscored.idxmax()}")
    return _by_sample(results, loss.fillna(loss.groupby(results["cell"]).transform("max")))


def _by_sample(results: pd.DataFrame, values: pd.Series) -> pd.DataFrame:
    table = results[["cell", "replicate"]].assign(method=results["method"].astype(str), value=values)
    if table.duplicated(["cell", "replicate", "method"]).any():
        raise ValueError("these results join several studies whose cells have the same numbers; take each by itself")
    return table.pivot(index=["cell", "replicate"], columns="method", values="value")[table["method"].unique()]


def _followed(name: str, rule: Rule, seen: pd.DataFrame, losses: pd.DataFrame) -> Array:
    choices = np.broadcast_to(np.asarray(rule(seen), dtype=object), len(losses))
    if unknown := set(choices) - set(losses):
        raise ValueError(f"the rule {name!r} names {unknown.pop()!r}, but the methods are {', '.join(losses)}")
    return losses.to_numpy()[np.arange(len(losses)), losses.columns.get_indexer(pd.Index(choices))]


def _held_out_best(losses: pd.DataFrame) -> pd.Series:
    """In each cell, the error on one half of the samples of the method that is best on the other half."""
    odd = losses.index.get_level_values("replicate") % 2 == 1
    if not odd.any():
        return losses.groupby("cell").mean().min(axis=1) * np.nan
    one, other = (losses[half].groupby("cell").mean() for half in (odd, ~odd))
    picks = (scored.where(judge.rank(axis=1, method="first") == 1) for scored, judge in ((one, other), (other, one)))
    return sum(pick.sum(axis=1) for pick in picks) / 2


def regret(
    results: pd.DataFrame, estimand: str | Sequence[str] | None = None, rules: Mapping[str, Rule] | None = None
) -> pd.DataFrame:
    """For each cell and method, its mean ``error`` and its ``regret``: that over the least of any method there.

    A fit that fails is charged the largest error seen in its cell. The least of several noisy errors is too low, which
    raises every regret a little. ``held_out`` errs the other way: it divides by the error of the method that is best
    on the other half of the samples.

    Args:
        results: From :meth:`Study.run`.
        estimand: One or several; by default ``ise``, or ``R`` for strength and stress. The error of a quantile is its
            squared log ratio to the truth, that of any other estimand its squared difference, and a score is its own.
        rules: Ways to choose a method, by name, each of which gets rows as a method does. A rule is given a table of
            what a user could see: a row for each sample, with its cell's labels less ``family``, and each method's
            log-likelihood under that method's name. It returns a method's name, or one for each row.
    """
    estimands = [estimand] if isinstance(estimand, str) else list(estimand or ["ise" if "ise" in results else "R"])
    if missing := [name for name in ("cell", "method", "replicate", "status", *estimands) if name not in results]:
        raise ValueError(f"regret takes a study's results, but these have no column {missing[0]!r}")
    before_method = results.columns[: results.columns.get_loc("method")]
    labels = results[before_method].drop_duplicates("cell").set_index("cell")
    seen = _by_sample(results, results.get("loglik", np.nan)).join(labels.drop(columns="family", errors="ignore"))
    tables = []
    for name in estimands:
        losses = _losses(results, name)
        followed = {title: _followed(title, rule, seen, losses) for title, rule in (rules or {}).items()}
        errors = losses.assign(**followed).groupby("cell").mean()
        table = errors.melt(ignore_index=False, var_name="method", value_name="error").dropna()
        least, held_out = errors[losses.columns].min(axis=1), _held_out_best(losses)
        table["regret"] = (table["error"] / least[table.index]).fillna(1.0).to_numpy()
        table["held_out"] = table["error"].to_numpy() / held_out[table.index].to_numpy()
        tables.append(labels.join(table.assign(estimand=name), how="right").reset_index())
    return pd.concat(tables, ignore_index=True)[[*before_method, "method", "estimand", "error", "regret", "held_out"]]
