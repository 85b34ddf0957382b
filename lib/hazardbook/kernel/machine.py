"""The interpreter that runs tapes over columns of data, and the root finder behind numerical quantiles."""

import math

import numpy as np

from hazardbook._types import Array
from hazardbook.kernel.jit import entry
from hazardbook.kernel.operations import BLOCK, LANES, Op
from hazardbook.kernel.special import special
from hazardbook.kernel.sweeps import dot, sweep

# The columns of a table of terms. A root search reads its target from FIRST and keeps its unknown in ROOT.
# Any covariates follow; in the data, which have no ROOT, they begin one place earlier.
FIRST, SECOND, WEIGHT, ROOT, COVARIATES = range(5)


def allocate_registers(tape: Array) -> Array:
    """Working memory for a tape, starting on a cache line. It ends with a cell for each line to carry a value in."""
    memory = np.empty(int(tape[:, 1].max()) + BLOCK + LANES + len(tape))
    return memory[-memory.ctypes.data // 8 % LANES :]


@entry
def run(tape: Array, parameters: Array, columns: Array, start: int, stop: int, registers: Array, out: Array) -> None:
    """Run a tape over rows ``start`` to ``stop``. STORE fills ``out[i, row - start]``; SUM adds to ``out[i, 0]``."""
    for first in range(start, stop, BLOCK):
        count = min(BLOCK, stop - first)
        padded = (count + LANES - 1) & -LANES
        for line in range(tape.shape[0]):
            # Unsigned indices spare Numba's test for negative ones, which would cost as much as the arithmetic.
            at = np.uint64(line)
            op, target, a, b, c = tape[at, 0], tape[at, 1], tape[at, 2], tape[at, 3], tape[at, 4]
            if op < Op.CONSTANT:
                sweep(registers, op, target, a, b, c, padded if target & 1 else LANES)
            elif op == Op.SUM:
                out[target, 0] += dot(registers, a, b, padded)
            elif op <= Op.PARAMETER:
                value = np.int64(a).view(np.float64) if op == Op.CONSTANT else parameters[a]
                for i in range(LANES):
                    registers[np.uint64(target + i)] = value
            elif op == Op.COLUMN:
                for i in range(count):
                    registers[np.uint64(target - 1 + i)] = columns[np.uint64(a), np.uint64(first + i)]
                for i in range(count, padded):  # spare lanes repeat a real row, or are zero where b says so
                    registers[np.uint64(target - 1 + i)] = 0.0 if b else columns[a, first]
            elif op == Op.STORE:
                for i in range(count):
                    out[np.uint64(target), np.uint64(first - start + i)] = registers[np.uint64((a & -2) + i * (a & 1))]
            elif op == Op.DIFFERENCE:
                carry, source, result = np.uint64(registers.shape[0] - 1 - line), a - 1, target - 1
                before = np.int64(b).view(np.float64) if first == start else registers[carry]
                for i in range(count):
                    value = registers[np.uint64(source + i)]
                    registers[np.uint64(result + i)], before = value - before, value
                for i in range(count, padded):
                    registers[np.uint64(result + i)] = registers[np.uint64(result)]
                registers[carry] = before
            else:
                real = count if target & 1 else 1
                for i in range(padded if target & 1 else LANES):
                    if i < real:
                        one, two = registers[(a & -2) + i * (a & 1)], registers[(b & -2) + i * (b & 1)]
                        value = special(op, one, two, registers[(c & -2) + i * (c & 1)])
                    else:
                        value = registers[target & -2]
                    registers[(target & -2) + i] = value


@entry
def find_roots(tape: Array, parameters: Array, columns: Array, start: int, stop: int, registers: Array) -> None:
    """Solve g(y) = 0 in each row, for an increasing g whose value and slope the tape stores.

    Newton's method inside a shrinking bracket. y is the logarithm of a time, and starts from ``columns[ROOT]``.
    """
    out = np.empty((5, BLOCK))
    low, high, stride = 2, 3, 4
    for first in range(start, stop, BLOCK):
        count = min(BLOCK, stop - first)
        for i in range(count):
            out[low, i], out[high, i], out[stride, i] = -750.0, 710.0, 16.0
            if not abs(columns[ROOT, first + i]) < 700:
                columns[ROOT, first + i] = 0.0
        for _ in range(200):
            run(tape, parameters, columns, first, first + count, registers, out)
            unsettled = False
            for i in range(count):
                if out[stride, i] == 0:  # a settled row stays put, so its answer never depends on its neighbours
                    continue
                y, g = columns[ROOT, first + i], out[0, i]
                below = g < 0 or (math.isnan(g) and y < 0)  # NaN comes from overflow, far out on one side
                out[low if below else high, i] = y
                step = -g / out[1, i]
                settled = abs(step) < 1e-9 and out[1, i] < math.inf
                if not settled and not (out[low, i] < y + step < out[high, i] and abs(step) <= out[stride, i]):
                    half = 0.5 * (out[high, i] - out[low, i])
                    step = min(half, 2 * abs(y) + 4) * (1 if below else -1)
                    settled = half < 1e-14 * (1 + abs(y))
                columns[ROOT, first + i] = y + step
                out[stride, i] = 0.0 if settled else 0.9 * abs(step)
                unsettled |= not settled
            if not unsettled:
                break
