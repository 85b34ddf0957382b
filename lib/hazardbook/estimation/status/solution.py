"""The answer to a problem, which every route reads."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from hazardbook._types import Array
from hazardbook.estimation.model.problem import Problem, Searches, loglik
from hazardbook.estimation.model.procedures import FAILED, STATUSES
from hazardbook.kernel.newton import Stop


@dataclass(frozen=True, eq=False)
class Solution:
    """The chosen search for each sample of a problem."""

    problem: Problem
    searches: Searches
    codes: Array  # indexes STATUSES
    passed_over: Array  # whether a search that ran off, or found a spike, had a better objective than the chosen one
    given: Mapping[str, Array] = field(default_factory=dict)  # a procedure's own columns, even where it failed
    doubts: Mapping[str, Array] = field(default_factory=dict)  # the rules that lowered a status, and for which samples

    @property
    def status(self) -> Array:
        return np.array(STATUSES)[self.codes]

    @cached_property
    def ends(self) -> dict[str, Array]:
        """Where each search ended, even if it failed."""
        space = self.problem.space
        params = {name: self.given.get(name, value) for name, value in space.params(self.searches.points).items()}
        for name in space.free:
            if name in space.bounds and not self.given:  # exp(log(bound)) may miss the bound by a last bit
                params[name] = np.clip(params[name], *space.bounds[name])
        return params

    @cached_property
    def params(self) -> dict[str, Array]:
        """NaN where the fit failed: a starting value is never passed off as an estimate."""
        failed, held = self.codes == FAILED, self.problem.space.given_fixed
        return {name: value if name in held else np.where(failed, np.nan, value) for name, value in self.ends.items()}

    @cached_property
    def loglik(self) -> Array:
        problem = self.problem
        if problem.method == "mle":
            heights = problem.loglik_from(self.searches.values)
        elif self.given or problem.parts[0].family.has_ends:
            heights = loglik(problem.parts, self.params)
        else:
            likelihood = Problem(problem.space)
            heights = likelihood.loglik_from(likelihood.values(self.searches.points))
        return np.where(self.codes == FAILED, np.nan, heights)

    @property
    def values(self) -> dict[str, Array]:
        return {**self.given, **self.params}

    @property
    def has_curvature(self) -> Array:
        """Which fits are interior maxima of the likelihood, with an information matrix."""
        interior = (self.searches.stops == Stop.STATIONARY.value) & ~self.searches.at_edge
        return interior & (self.codes != FAILED) & (self.problem.method == "mle")

    def row(self, index: int) -> "Solution":
        """One sample's fit, as if it had been made alone."""
        rows: Any = slice(index, index + 1)
        given, doubts = ({name: column[rows] for name, column in each.items()} for each in (self.given, self.doubts))
        searches = self.searches.take(rows)._replace(samples=np.zeros(1, dtype=np.int64))
        return Solution(self.problem.rows(rows), searches, self.codes[rows], self.passed_over[rows], given, doubts)

    def columns(self) -> dict[str, Array]:
        return {**self.params, "loglik": self.loglik, **self.given, "status": self.status}
