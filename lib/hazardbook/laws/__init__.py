"""Lifetime distributions, each defined once in SymPy."""
