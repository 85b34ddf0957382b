"""R's default search, on formulas taken literally: no change of scale, no bounds and no care for the tails."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
import sympy as sp

from hazardbook._types import Array
from hazardbook.kernel.graph import Graph
from hazardbook.kernel.lowering import Lowering
from hazardbook.kernel.machine import FIRST, SECOND, WEIGHT, allocate_registers
from hazardbook.kernel.objective import ADDED
from hazardbook.kernel.simplex import simplex
from hazardbook.kernel.tape import assemble

first, second = sp.symbols("_first _second", real=True)  # the two columns of data that a summand may use
Summand = tuple[sp.Expr, Array, Any, Any]  # a formula, then its weights and two columns, with a row for each sample


@cache
def _tape(formula: sp.Expr, names: tuple[str, ...]) -> Array:
    graph = Graph()
    bindings = {first: graph.column(FIRST), second: graph.column(SECOND)}
    bindings |= {symbol: graph.parameter(names.index(symbol.name)) for symbol in formula.free_symbols - {*bindings}}
    return assemble(graph, {0: Lowering(graph, bindings)(formula)}, weight=graph.column(WEIGHT))


def nelder_mead(
    summands: Sequence[Summand], start: Mapping[str, Any], fixed: Mapping[str, Any], budget: int = 500
) -> dict[str, Array]:
    """Minimise each sample's weighted sum. A search that uses up its budget has failed, but keeps its end point."""
    names, size = (*start, *fixed), len(summands[0][1])
    tapes = [_tape(formula, names) for formula, *_ in summands]
    data = np.concatenate([np.stack(np.broadcast_arrays(a, b, w), axis=1) for _, w, a, b in summands], 2, dtype=float)
    lines, rows = np.cumsum([0, *map(len, tapes)]), np.cumsum([weight.shape[1] for _, weight, *_ in summands])
    terms = np.column_stack([lines[:-1], lines[:-1], lines[1:], rows, np.full(len(rows), ADDED)])
    points = np.stack([np.broadcast_to(value, size) for value in (*start.values(), *fixed.values())], 1, dtype=float)
    program, ends = np.concatenate(tapes), np.empty((size, 3))
    simplex(program, terms, np.ascontiguousarray(data), points, len(start), budget, allocate_registers(program), ends)
    return {
        **{name: np.where(ends[:, 1] > 1, points[:, i], np.nan) for i, name in enumerate(start)},
        "objective": ends[:, 0],
        "evaluations": ends[:, 1],
        "status": np.where(ends[:, 2] == 1, "converged", "failed"),
    }
