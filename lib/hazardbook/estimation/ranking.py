"""Ranking fitted families by AICc, with the fits that only look good set aside."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from tqdm import tqdm

from hazardbook.estimation.result import FitError, Result
from hazardbook.estimation.status.rules import SPIKE
from hazardbook.laws.catalogue import FAMILIES, SIMPLE, as_family
from hazardbook.laws.family import Family
from hazardbook.samples.lifetimes import Lifetimes

WEAK, CLEAR = 2.0, 6.0  # gains in AICc below which the evidence is none, and above which it is clear


class Entry(NamedTuple):
    family: Family
    fit: Result | None
    set_aside: str = ""  # why the fit takes no place in the ranking
    warning: str = ""

    @property
    def status(self) -> str:
        return "failed" if self.fit is None else self.fit.status

    @property
    def message(self) -> str:
        own = "" if self.fit is None or self.fit.is_routine else self.fit.message
        return "; ".join(filter(None, (self.set_aside, self.warning, own)))


def _entry(family: Family, fit: Callable[[Family], Result]) -> Entry:
    try:
        result = fit(family)
    except (FitError, ValueError) as error:
        return Entry(family, None, str(error))
    if result.solution.doubts[SPIKE][0]:
        return Entry(family, result, "degenerate")
    if result.aicc == math.inf:
        return Entry(family, result, f"too few observations to rank {result.free_parameters} parameters")
    return Entry(family, result)


def choose_families(families: Sequence[Family | str] | Family | str | None) -> list[Family]:
    given = [families] if isinstance(families, Family | str) else FAMILIES if families is None else families
    chosen = list(dict.fromkeys(map(as_family, given)))
    if not chosen or len({family.name for family in chosen}) < len(chosen):
        raise ValueError("give one or more families, each with a name of its own")
    return chosen


def rank(families: Sequence[Family], fit: Callable[[Family], Result], progress: bool = False) -> list[Entry]:
    """Best first, then those set aside. Raises if the data allow no fit beyond a single parameter."""
    entries = {}
    with tqdm(families, unit=" families", disable=not progress, leave=False) as bar:
        for family in bar:
            bar.set_description_str(f"fitting {family.name}")
            entries[family] = _entry(family, fit)
    for family, entry in entries.items():
        for inner in (entries[nested.family] for nested in family.nested if nested.family in entries):
            if entry.fit and inner.fit and not inner.set_aside and entry.fit.loglik < inner.fit.loglik - 1e-4:
                warning = f"it fits worse than {inner.family.name}, which it contains, so this is not its maximum"
                entries[family] = entry._replace(warning=warning)
    telling = [entry for entry in entries.values() if len(entry.family.names) > 1] or list(entries.values())
    if not any(entry.fit for entry in telling):
        raise ValueError(telling[0].set_aside)
    return sorted(
        entries.values(),
        key=lambda entry: (entry.fit is None, bool(entry.set_aside), entry.fit.aicc if entry.fit else 0),
    )


def _ties(entry: Entry) -> str:
    """Coarse rounding heaps the data in a way that a flexible family can imitate."""
    for part in entry.fit.solution.problem.parts if entry.fit else ():
        if isinstance(sample := part.sample, Lifetimes):
            exact = sample.lower[0] == sample.upper[0]
            units = np.bincount(np.unique(sample.lower[0][exact], return_inverse=True)[1], sample.count[0][exact])
            if len(units) and units.max() >= max(4, 0.05 * units.sum()):
                return (
                    f" But {units.max():,.0f} failures share one time, and rounding alone can cause such a gain; "
                    "if the times are rounded, give them as intervals."
                )
    return ""


def bounds_are_given(family: Family) -> bool:
    """Whether the family is told where the data end, which gives it a lead that its shape has not earned."""
    return bool(family.upper.is_finite or (family.lower.is_number and family.lower != 0))


def _among_bounded(ranked: Sequence[tuple[Entry, float]]) -> str:
    (first, least), *others = ((entry.family.name, aicc) for entry, aicc in ranked if bounds_are_given(entry.family))
    if not others:
        return (
            f"{first} ranks first, but no rival has a bounded support as it does, so that is no evidence; "
            "for data between 0 and 1, add beta and kumaraswamy."
        )
    gain = others[0][1] - least
    strength = "clear evidence" if gain > CLEAR else "weak evidence" if gain > WEAK else "no evidence"
    return f"{first} leads the next law with a bounded support, {others[0][0]}, by {gain:.1f} in AICc: {strength}."


def to_use(entries: Sequence[Entry]) -> Entry | None:
    """The law that the conclusion names: the best simple one, unless another is ahead by enough to be evidence."""
    ranked = [(entry, entry.fit.aicc) for entry in entries if entry.fit and not entry.set_aside]
    if not ranked:
        return None
    first, least = ranked[0]
    near = (entry for entry, aicc in ranked if entry.family in SIMPLE and aicc - least < WEAK)
    return first if bounds_are_given(first.family) else next(near, first)


def conclusion(entries: Sequence[Entry]) -> str:
    """A plain sentence on whether anything beats the simple laws."""
    ranked = [(entry, entry.fit.aicc) for entry in entries if entry.fit and not entry.set_aside]
    simple = [(entry, aicc) for entry, aicc in ranked if entry.family in SIMPLE]
    others = [(entry, aicc) for entry, aicc in ranked if entry.family not in SIMPLE]
    if not ranked:
        return "No family can be ranked on these data."
    if bounds_are_given(ranked[0][0].family):
        return _among_bounded(ranked)
    if not simple:
        return (
            f"{ranked[0][0].family.name} ranks first, but no simple law was ranked beside it; add weibull to compare."
        )
    name, gain = simple[0][0].family.name, simple[0][1] - others[0][1] if others else -math.inf
    close = [entry.family.name for entry, aicc in simple[1:] if aicc - simple[0][1] < WEAK]
    peers = f" The data do not separate it from {', '.join(close)}." if close else ""
    if not others:
        return f"Of the simple laws fitted, {name} ranks first.{peers}"
    rival = others[0][0]
    if gain < WEAK:
        near = f" {rival.family.name} is ahead by only {gain:.1f} in AICc, which is no evidence." if gain > 0 else ""
        return f"Nothing beats the simple laws, of which {name} is the best.{peers}{near}"
    strength = "clear evidence" if gain > CLEAR else "weak evidence, given that several families were tried"
    edge = (
        " Its fit has the status boundary, so trust the curve and not its parameters."
        if rival.status == "boundary"
        else ""
    )
    return (
        f"{rival.family.name} beats the best simple law, {name}, by {gain:.1f} in AICc: {strength}.{edge}{_ties(rival)}"
    )
