"""Runs SymPy expressions at compiled speed, with exact derivatives.

An expression becomes a graph (``lowering``), is differentiated (``derivatives``) and is flattened to a tape
(``tape``). One Numba machine (``machine``) runs every tape, so a new family needs no compilation of its own.
"""
