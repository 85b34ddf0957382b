"""A graph of machine operations in which every distinct subexpression is held once."""

import math
from collections.abc import Hashable
from typing import Any, NamedTuple

from hazardbook.kernel.operations import Op

# A value is the index of a node. Its negative stands for the negated value, which therefore costs no instruction.
Value = int
ZERO: Value = 0
ONE: Value = 1


class Node(NamedTuple):
    op: Op | None  # None: a function with its own derivative rule, whose result is the value in ``detail``
    operands: tuple[Value, ...]
    detail: Any = None  # a constant's number or an input's index
    function: Hashable = None  # the SymPy function whose derivatives apply


class Graph:
    def __init__(self) -> None:
        self.nodes: list[Node] = []
        self.varies: list[bool] = []  # whether a node differs from row to row
        self._known: dict[Node, Value] = {}
        self.constant(0.0)
        self.constant(1.0)

    def intern(self, node: Node) -> Value:
        if node not in self._known:
            self._known[node] = len(self.nodes)
            self.nodes.append(node)
            self.varies.append(node.op == Op.COLUMN or any(self.varies[abs(value)] for value in node.operands))
        return self._known[node]

    def constant(self, number: float) -> Value:
        return -self.constant(-number) if number < 0 else self.intern(Node(Op.CONSTANT, (), number))

    def parameter(self, index: int) -> Value:
        return self.intern(Node(Op.PARAMETER, (), index))

    def column(self, index: int) -> Value:
        return self.intern(Node(Op.COLUMN, (), index))

    def difference(self, value: Value, before_first: float = 0.0) -> Value:
        """A value less that in the row before. It has no derivative rule: take the differences of the derivatives."""
        return self.intern(Node(Op.DIFFERENCE, (value,), before_first)) if self.varies[abs(value)] else ZERO

    def _number(self, value: Value) -> float | None:
        node = self.nodes[abs(value)]
        return math.copysign(node.detail, value) if node.op == Op.CONSTANT else None

    def add(self, a: Value, b: Value) -> Value:
        if a == ZERO or b == ZERO or a == -b:
            return a + b
        left, right = self._number(a), self._number(b)
        if left is not None and right is not None:
            return self.constant(left + right)
        if a < 0 and b < 0:
            return -self.add(-a, -b)
        return self.intern(Node(Op.ADD, (max(a, b), min(a, b))))

    def multiply(self, a: Value, b: Value) -> Value:
        if abs(a) <= ONE or abs(b) <= ONE:
            return a * b
        left, right = self._number(a), self._number(b)
        if left is not None and right is not None:
            return self.constant(left * right)
        product = self.intern(Node(Op.MUL, tuple(sorted((abs(a), abs(b))))))
        return product if (a < 0) == (b < 0) else -product
