"""Finished chunks of a study, on disk.

Format 1: a NumPy .npz archive, without pickles, that holds one array for each column, and ``_format`` and ``_key``.
The archive's checksums reveal damage.
"""

import io
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from hazardbook._storage import write_atomically
from hazardbook._types import Array

FORMAT = 1


class CacheWarning(UserWarning):
    """The cache could not be used. Results are not affected."""


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder, self._writable = folder, True

    def _path(self, key: str) -> Path:
        return self.folder / f"{key}.npz"

    def load(self, key: str) -> dict[str, Array] | None:
        try:
            with self._path(key).open("rb") as file, np.load(file, allow_pickle=False) as archive:
                columns = dict(archive)
            if columns.pop("_format") != FORMAT or columns.pop("_key") != key:
                raise ValueError("it has another format or key")
        except (FileNotFoundError, NotADirectoryError):
            return None
        except Exception as error:
            warnings.warn(f"recomputing the damaged cache entry {self._path(key)}: {error}", CacheWarning, stacklevel=3)
            return None
        return columns

    def save(self, key: str, columns: dict[str, Array]) -> None:
        if not self._writable:
            return
        content: dict[str, Any] = {**columns, "_format": FORMAT, "_key": key}
        buffer = io.BytesIO()
        np.savez(buffer, **content)
        try:
            write_atomically(self._path(key), buffer.getvalue())
        except OSError as error:
            self._writable = False
            message = f"results are not being saved in {self.folder} ({error.strerror}), so this run cannot be resumed"
            warnings.warn(message, CacheWarning, stacklevel=3)
