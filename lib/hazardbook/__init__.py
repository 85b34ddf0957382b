"""Lifetime distributions, their estimators and a simulation harness. The names in ``__all__`` are the public ones."""

import lazy_loader

__version__ = "0.2.0"

# The names are listed in __init__.pyi, so that `hazardbook --help` does not wait for SymPy and Numba.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
