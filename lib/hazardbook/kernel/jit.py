"""Numba compilation."""

import contextlib
from collections.abc import Callable
from typing import Any

import numba

from hazardbook._storage import cache_root, kernel_version

_FOLDER = cache_root() / "kernels" / kernel_version()
_njit: Any = numba.njit  # its type stubs lack the options used here

if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
    raise ValueError("NUMBA_DISABLE_JIT is set, but hazardbook's solver runs only when compiled; unset it")


def inner(function: Callable[..., Any]) -> Any:
    """Compile a function that only other compiled functions call. No fastmath: every processor rounds alike."""
    return _njit(error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)(function)


def entry(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls, and keep it on disk."""
    dispatcher: Any = _njit(error_model="numpy", nogil=True, no_cfunc_wrapper=True)(function)
    with contextlib.suppress(Exception):  # if the disk refuses or Numba changes, each process compiles for itself
        from hazardbook.kernel.disk_cache import attach

        attach(dispatcher, function, _FOLDER)
    return dispatcher
