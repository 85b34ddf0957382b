"""An objective over a batch of samples, ready for the solver."""

from collections.abc import Collection, Mapping, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from hazardbook._types import Array
from hazardbook.estimation.model.objectives import objective_terms
from hazardbook.estimation.model.procedures import Procedure
from hazardbook.estimation.model.space import Bounds, Part, Space
from hazardbook.estimation.model.terms import tapes
from hazardbook.kernel.chains import objective_at
from hazardbook.kernel.machine import FIRST, ROOT, SECOND, WEIGHT, allocate_registers
from hazardbook.kernel.newton import minimise
from hazardbook.laws.family import Family
from hazardbook.samples.sample import Sample, Term

ITERATIONS = 400
REACH = 50.0  # no coordinate moves further than this from its start: a factor of 5e21 for a positive parameter


class Searches(NamedTuple):
    """The ends of some searches, one to a row."""

    samples: Array
    starts: Array
    points: Array
    boxes: Array
    jets: Array  # [0, 0] is the objective, the rest of row 0 its gradient, and [1:, 1:] its Hessian
    stops: Array  # a kernel.newton.Stop
    evaluations: Array

    @property
    def values(self) -> Array:
        return self.jets[:, 0, 0]

    def take(self, rows: Any) -> "Searches":
        return Searches(*(field[rows] for field in self))

    def replaced(self, rows: Array, others: "Searches") -> "Searches":
        changed = Searches(*(field.copy() for field in self))
        for field, new in zip(changed, others, strict=True):
            field[rows] = new
        return changed

    @property
    def at_edge(self) -> Array:
        return (self.points[:, None, : self.boxes.shape[2]] == self.boxes).any(axis=(1, 2))

    @property
    def at_pole(self) -> Array:
        """At a threshold a density may be infinite, and the objective is as steep as the gap to the data is small."""
        return self.at_edge & (np.abs(self.jets[:, 0, 1:]).max(axis=1, initial=0.0) > 1e8)

    @property
    def distance(self) -> Array:
        """How far the coordinate that moved most is from its start."""
        return np.abs(self.points - self.starts)[:, : self.boxes.shape[2]].max(axis=1, initial=0.0)


class Problem:
    """A method's objective in a space; or, given ``terms`` for each part in the space's own unit, their sum."""

    def __init__(
        self,
        space: Space,
        method: str | Procedure = "mle",
        terms: Sequence[Sequence[Term]] = (),
        extra: Sequence[Term] = (),
    ) -> None:
        self.space, self.parts, self.method = space, space.parts, method
        self.terms = terms or [
            objective_terms(method if isinstance(method, str) else "mle", part.sample, space.free_in(part))
            for part in space.working_parts
        ]
        self._terms = [
            (index, term) for index, own in enumerate(self.terms) for term in own if term is own[0] or term.weight.any()
        ]
        self._terms += [(term.part, term) for term in extra]
        self._ends = list(accumulate(term.weight.shape[1] for _, term in self._terms))
        self._data = np.empty((space.size, ROOT + len(space.coefficients), self._ends[-1]))
        sample: Any = space.working_parts[0].sample
        for (_, term), end in zip(self._terms, self._ends, strict=True):
            rows = self._data[:, :, end - term.weight.shape[1] : end]
            rows[:, FIRST], rows[:, SECOND], rows[:, WEIGHT] = term.first, term.second, term.weight
            for j, name in enumerate(space.coefficients):
                columns = sample.covariates if term.covariates is None else term.covariates
                rows[:, ROOT + j] = columns[:, : rows.shape[2], j] / space.parameters[name].spread  # type: ignore[attr-defined]
        self._programs: dict[bool, tuple[Array, Array]] = {}
        self.box = space.box(below_data=method in ("mle", "mps", "bayes", "ad", "ad_left"))

    @classmethod
    def over(
        cls,
        parts: Sequence[Part],
        method: str | Procedure = "mle",
        fixed: Mapping[str, Any] | None = None,
        bounds: Bounds | None = None,
        as_given: Collection[str] = (),
    ) -> "Problem":
        return cls(Space(parts, fixed, bounds, isinstance(method, str), as_given), method)

    @classmethod
    def of(
        cls, family: Family, sample: Sample, method: str | Procedure = "mle", fixed: Any = None, bounds: Any = None
    ) -> "Problem":
        return cls.over([Part(family, sample, family.names)], method, fixed, bounds)

    def on(self, samples: Sequence[Sample], rows: Any = slice(None)) -> "Problem":
        """The same problem for other samples. ``rows`` picks from any fixed values that differ by sample."""
        space = self.space
        parts = [part._replace(sample=sample) for part, sample in zip(self.parts, samples, strict=True)]
        fixed = {
            name: space.fixed[name][rows] if np.ndim(value) else value for name, value in space.given_fixed.items()
        }
        return Problem.over(parts, self.method, fixed, space.given_bounds, space.as_given)

    def rows(self, rows: Any) -> "Problem":
        return self.on([part.sample[rows] for part in self.parts], rows)

    def plus(self, terms: Sequence[Term]) -> "Problem":
        """With more terms, such as a prior's or a constraint's."""
        return Problem(self.space, self.method, self.terms, terms)

    @property
    def is_plain(self) -> bool:
        """Whether each law has at most two free parameters, and none that moves an end of its support."""
        return all(
            self.space.free_in(part) <= 2 and not (part.family.has_ends or part.family.defective) for part in self.parts
        )

    def loglik_from(self, values: Array) -> Array:
        """Each sample's log-likelihood in the user's unit, from the objective of maximum likelihood."""
        return -values - sum(part.sample.densities() for part in self.space.working_parts) * np.log(self.space.unit)

    def _program(self, derivatives: bool) -> tuple[Array, Array]:
        if derivatives in self._programs:
            return self._programs[derivatives]
        pieces, table, length = [], [], 0
        for (index, term), end in zip(self._terms, self._ends, strict=True):
            wiring = self.space.wiring(index, derivatives)
            if term.kind == "exceeds":
                wiring = wiring._replace(partner=self.space.wiring(1 - index, derivatives))
            roots, main = tapes(self.parts[index].family, term.kind, wiring)
            table.append([length, length + len(roots), length + len(roots) + len(main), end, term.link])
            pieces += [roots, main]
            length += len(roots) + len(main)
        return self._programs.setdefault(derivatives, (np.concatenate(pieces), np.array(table, dtype=np.int64)))

    def _run(
        self, starts: Array, samples: Any, iterations: int, derivatives: bool, held: Sequence[int] = ()
    ) -> Searches:
        free, count = len(self.space.free), len(starts)
        samples = np.arange(count) % self.space.size if samples is None else np.array(samples, dtype=np.int64)
        points, boxes = np.array(starts, dtype=float, order="C"), self.box[samples]
        for slot in held:
            boxes[:, :, slot] = points[:, slot, None]
        if iterations:
            np.maximum(boxes[:, 0], points[:, :free] - REACH, out=boxes[:, 0])
            np.minimum(boxes[:, 1], points[:, :free] + REACH, out=boxes[:, 1])
        program, table = self._program(derivatives)
        size = 1 + free * derivatives
        jets, stops = np.empty((count, size, size)), np.empty((count, 2), dtype=np.int64)
        minimise(
            program, table, self._data, samples, points, boxes, iterations, allocate_registers(program), jets, stops
        )
        return Searches(samples, starts, points, boxes, jets, stops[:, 0], stops[:, 1])

    def search(
        self, starts: Array, samples: Any = None, iterations: int = ITERATIONS, held: Sequence[int] = ()
    ) -> Searches:
        """Local searches, one from each row of ``starts``; by default the rows cycle through the samples.

        The coordinates in ``held`` stay at their starts.
        """
        return self._run(starts, samples, iterations, True, held)

    def values(self, points: Array, samples: Any = None) -> Array:
        """The objective alone, which is infinite outside the domain."""
        return self._run(points, samples, 0, False).values

    def add_values(self, totals: Array, points: Array, samples: Array) -> Array:
        """Add the objective of each of ``samples`` at a row of points, wherever the total is still finite."""
        program, table = self._program(False)
        objective_at(program, table, self._data, samples, points, allocate_registers(program), totals)
        return totals

    def into_box(self, points: Array, samples: Any = slice(None)) -> Array:
        """Starting points moved inside the box, and rounded so that processors which differ in a last bit agree."""
        free = len(self.space.free)
        rounded = np.rint(points[..., :free] * 2.0**30) / 2.0**30
        points[..., :free] = np.minimum(np.maximum(rounded, self.box[samples, 0]), self.box[samples, 1])
        return points


def loglik(parts: Sequence[Part], params: Mapping[str, Any]) -> Array:
    """Each sample's log-likelihood, at one set of parameters for all or at one for each; NaN where those are NaN."""
    placeholders = {
        name: parameter.at(np.array(0.0))
        for part in parts
        for name, parameter in zip(part.names, part.family.parameters, strict=True)
    }
    placeholders |= dict.fromkeys(parts[0].sample.design.labels if parts[0].sample.design else (), np.array(0.0))
    space = Space(parts, placeholders, None)
    space.fixed = {name: np.asarray(params[name], dtype=float) for name in space.fixed}  # unchecked: they may be NaN
    problem, points = Problem(space), space.points({})
    return np.where(np.isnan(points).any(axis=1), np.nan, problem.loglik_from(problem.values(points)))
