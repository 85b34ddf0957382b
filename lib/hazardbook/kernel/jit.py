"""Numba compilation with a disk cache that can be neither stale nor fatal."""

import contextlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache

from hazardbook._storage import cache_root, digest_files

# Numba notices edits to a function's own file only; the digest covers the files that it calls into as well.
_HERE = Path(__file__).parent
_FOLDER = cache_root() / "kernels" / digest_files(_HERE, _HERE.glob("*.py"))[:16]
_njit: Any = numba.njit  # its type stubs lack the options used here


class _ForgivingCache(FunctionCache):
    """A damaged entry is compiled again, and a full or read-only disk costs only time."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(OSError):
            super().save_overload(sig, data)


def inner(function: Callable[..., Any]) -> Any:
    """Compile a function that only other compiled functions call. No fastmath: every processor rounds alike."""
    return _njit(error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)(function)


def entry(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls, and keep it on disk."""
    dispatcher: Any = _njit(error_model="numpy", nogil=True, no_cfunc_wrapper=True)(function)
    config: Any = numba.config
    usual, config.CACHE_DIR = config.CACHE_DIR, str(_FOLDER)
    try:
        with contextlib.suppress(OSError, RuntimeError):
            _FOLDER.mkdir(parents=True, exist_ok=True)
            cache = _ForgivingCache(function)
            if Path(cache.cache_path).is_relative_to(_FOLDER):
                dispatcher._cache = cache
    finally:
        config.CACHE_DIR = usual
    return dispatcher
