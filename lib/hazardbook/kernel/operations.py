"""The machine's instruction set and memory layout."""

from enum import IntEnum

LANES = 8  # doubles in one vector
BLOCK = 128  # rows that one pass over a tape handles; small enough for the registers to stay in cache


class Op(IntEnum):
    """An instruction is five integers: operation, destination and three operands.

    A register is named by its offset, plus 1 if it holds a value for each row and not one value for all rows.
    """

    ADD = 0
    SUB = 1
    MUL = 2
    DIV = 3
    MULADD = 4  # a * b + c
    MULSUB = 5  # c - a * b
    SELECT = 6  # b where a > 0, else c
    ABS = 7
    SQRT = 8
    EXP = 9
    EXPM1 = 10
    LOG = 11
    LOG1P = 12
    CONSTANT = 13  # the operand holds the bits of a double
    PARAMETER = 14
    COLUMN = 15
    STORE = 16  # the destination is a row of the output
    SUM = 17  # adds the sum of a * b to one cell of the output
    DIFFERENCE = 18  # a less its value in the row before; b holds the bits of its value before the first row
    LGAMMA = 19
    DIGAMMA = 20
    TRIGAMMA = 21
    SIN = 22
    COS = 23
    ATAN = 24
    ERFC = 25
    LOG_NDTR = 26
    GAMMA_LOGIT = 27
    BETA_LOGIT = 28
