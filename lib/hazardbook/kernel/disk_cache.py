"""A disk cache of compiled code that can be neither stale nor fatal. It rests on parts of Numba that are private."""

import contextlib
import hashlib
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.runtime import rtsys


class _CheckedFile(IndexDataCacheFile):
    """Machine code that is damaged still loads, and then crashes the process; so it is stored behind a checksum."""

    def _save_data(self, name: str, data: Any) -> None:
        content = self._dump(data)
        with self._open_for_write(self._data_path(name)) as file:
            file.write(hashlib.sha256(content).digest() + content)

    def _load_data(self, name: str) -> Any:
        stored = Path(self._data_path(name)).read_bytes()
        if hashlib.sha256(stored[32:]).digest() != stored[:32]:
            raise ValueError("the compiled code is damaged")
        return pickle.loads(stored[32:])


class _ForgivingCache(FunctionCache):
    """A damaged entry is compiled again, and a full or read-only disk costs only time."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with contextlib.suppress(Exception):
            # Numba would first import all that it needs to compile, which takes half a second. Loading needs only this.
            rtsys.initialize(target_context)
            return self._load_overload(sig, target_context)
        try:
            return super().load_overload(sig, target_context)
        except Exception:
            with contextlib.suppress(Exception):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(sig, data)


def attach(dispatcher: Any, function: Callable[..., Any], folder: Path) -> None:
    config: Any = numba.config
    usual, config.CACHE_DIR = config.CACHE_DIR, str(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        cache = _ForgivingCache(function)
        cache._cache_file.__class__ = _CheckedFile
        if Path(cache.cache_path).is_relative_to(folder):
            dispatcher._cache = cache
    finally:
        config.CACHE_DIR = usual
