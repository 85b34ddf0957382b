"""From the graph to a tape: a list of instructions over as few registers as it needs."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from hazardbook._types import Array
from hazardbook.kernel.graph import ONE, ZERO, Graph, Node, Value
from hazardbook.kernel.lanes import bits_of
from hazardbook.kernel.operations import BLOCK, LANES, Op

_INPUTS = (Op.CONSTANT, Op.PARAMETER, Op.COLUMN)
Instructions = dict[int, tuple[Op, tuple[int, ...]]]  # by the node that each computes, operands first


def _select_instructions(graph: Graph, outputs: list[Value]) -> tuple[Instructions, list[int]]:
    """Keep what the outputs need, and turn signs into subtractions."""
    instructions: Instructions = {}

    def resolve(value: Value) -> Value:
        node = graph.nodes[abs(value)]
        return value if node.op is not None else resolve(node.detail if value > 0 else -node.detail)

    def emit(value: Value) -> int:
        value = resolve(value)
        if value in instructions:
            return value
        op: Any
        op, operands = (Op.SUB, (ZERO, -value)) if value < 0 else graph.nodes[value][:2]
        if op == Op.ADD:
            high, low = sorted(map(resolve, operands), reverse=True)
            op, operands = (Op.SUB, (high, -low)) if low < 0 else (Op.ADD, (high, low))
        elif op == Op.DIV:
            operands = (ONE, *operands)
        instructions[value] = (op, tuple(map(emit, operands)))
        return value

    return instructions, [emit(output) for output in outputs]


def _fuse_products(graph: Graph, instructions: Instructions, results: list[int]) -> None:
    """Fold a product that is used once into its sum, which saves a pass over memory and changes no rounding."""
    uses = Counter([*results, *(operand for _, operands in instructions.values() for operand in operands)])
    for index, (op, operands) in list(instructions.items()):
        for side in {Op.ADD: (0, 1), Op.SUB: (1,)}.get(op, ()):
            product = operands[side]
            same_width = graph.varies[abs(product)] == graph.varies[abs(index)]
            if instructions[product][0] == Op.MUL and uses[product] == 1 and same_width:
                fused = Op.MULADD if op == Op.ADD else Op.MULSUB
                instructions[index] = (fused, (*instructions.pop(product)[1], operands[1 - side]))
                break


def assemble(graph: Graph, outputs: Mapping[int, Value], weight: Value | None = None) -> Array:
    """A tape that stores each output in its numbered row or, given a weight column, adds up its weighted sum."""
    instructions, results = _select_instructions(graph, [*outputs.values(), ZERO if weight is None else weight])
    _fuse_products(graph, instructions, results)
    steps: list[tuple[Op, int, tuple[int, ...]]] = []
    weight_first = sorted(instructions, key=lambda index: index != results[-1])
    for index in weight_first:
        steps.append((instructions[index][0], index, instructions[index][1]))
        for row, result in zip(outputs, results, strict=False):
            if result == index:
                steps.append((Op.STORE, row, (index,)) if weight is None else (Op.SUM, row, (index, results[-1])))

    last_use = {operand: line for line, (_, _, operands) in enumerate(steps) for operand in operands}
    registers: dict[int, int] = {}
    spare: list[int] = []
    size = 0
    tape = np.zeros((len(steps), 5), dtype=np.int64)
    for line, (op, index, operands) in enumerate(steps):
        fields = [registers[operand] for operand in operands]
        spare += [registers[i] for i in dict.fromkeys(operands) if last_use[i] == line and registers[i] & 1]
        if op in _INPUTS:
            fields = _input_fields(graph.nodes[index], index == weight)
        elif op == Op.DIFFERENCE:
            fields.append(bits_of(graph.nodes[index].detail))
        if op not in (Op.STORE, Op.SUM):
            varies = graph.varies[abs(index)]
            if varies and spare:
                registers[index] = spare.pop()
            else:
                registers[index] = size + varies
                size += BLOCK + LANES if varies else LANES  # the odd spacing spreads registers over cache sets
            index = registers[index]
        tape[line, : 2 + len(fields)] = [op, index, *fields]
    return tape


def _input_fields(node: Node, is_weight: bool) -> list[int]:
    return [bits_of(node.detail)] if node.op == Op.CONSTANT else [node.detail, is_weight]
