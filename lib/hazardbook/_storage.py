"""Where the package keeps things on disk, and how it writes them without leaving half a file."""

import hashlib
import os
import tempfile
from collections.abc import Iterable
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parent


def compendium_root() -> Path:
    """The folder that holds book/, notebooks/ and data/: inside an installed wheel, or the checkout."""
    bundle = PACKAGE / "_bundle"
    return bundle if bundle.is_dir() else PACKAGE.parents[1]


def cache_root() -> Path:
    if chosen := os.environ.get("HAZARDBOOK_CACHE"):
        return Path(chosen).absolute()
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "hazardbook"


def digest_files(root: Path, files: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for path in sorted(files):
        digest.update(path.relative_to(root).as_posix().encode() + hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()


@cache
def code_version() -> str:
    """A digest of the package's source, which changes whenever any formula does."""
    return digest_files(PACKAGE, PACKAGE.rglob("*.py"))[:16]


def write_atomically(path: Path, content: bytes) -> None:
    """Readers see the old file or the whole new one, whatever interrupts the write."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".writing-") as folder:
        draft = Path(folder) / path.name
        draft.write_bytes(content)
        draft.replace(path)
