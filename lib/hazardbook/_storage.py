"""Where the package keeps things on disk, and how it writes them without leaving half a file."""

import ast
import atexit
import contextlib
import errno
import hashlib
import os
import secrets
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parent
_NEARLY_FULL = 5_000_000  # bytes; a failed write may have given back what it took


def compendium_root() -> Path:
    """The folder that holds book/, notebooks/ and data/: inside an installed wheel, or the checkout."""
    bundle = PACKAGE / "_bundle"
    return bundle if bundle.is_dir() else PACKAGE.parents[1]


@cache
def home() -> Path:
    """An account without a home, as in some containers, gets a temporary one."""
    with contextlib.suppress(RuntimeError):
        return Path.home()
    atexit.register(shutil.rmtree, name := tempfile.mkdtemp(prefix="hazardbook-"), ignore_errors=True)
    return Path(name)


def cache_root() -> Path:
    if chosen := os.environ.get("HAZARDBOOK_CACHE"):
        return Path(chosen).absolute()
    return Path(os.environ.get("XDG_CACHE_HOME") or home() / ".cache") / "hazardbook"


def digest_files(root: Path, files: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for path in sorted(files, key=Path.as_posix):  # Windows sorts paths without regard to case
        text = path.read_bytes().replace(b"\r\n", b"\n")  # a checkout on Windows is the same code
        digest.update(path.relative_to(root).as_posix().encode() + hashlib.sha256(text).digest())
    return digest.hexdigest()


@cache
def code_version() -> str:
    """A digest of all the package's source."""
    return digest_files(PACKAGE, PACKAGE.rglob("*.py"))[:16]


def kernel_version() -> str:
    """Numba notices edits to a function's own file only; this covers the files that it calls into as well."""
    return digest_files(PACKAGE, (PACKAGE / "kernel").glob("*.py"))[:16]


@cache
def mathematics_version() -> str:
    """A digest of the source that a study's numbers can depend on, the papers' own estimators aside."""
    layers = ("kernel", "laws", "samples", "estimation", "simulation")
    files = [path for layer in layers for path in (PACKAGE / layer).rglob("*.py")]
    files = [path for path in files if path.parent != PACKAGE / "samples" / "files"]  # a study's key holds its data
    return digest_files(PACKAGE, [*files, PACKAGE / "_checks.py"])[:16]


_FOLLOWED = ("hazardbook.papers", "hazardbook.report.comparison")  # some estimators choose by a ranking


def _imported_by(path: Path) -> Iterator[str]:
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith(_FOLLOWED):
            yield from (node.module or "", *(f"{node.module}.{alias.name}" for alias in node.names))


@cache
def paper_version(module: str) -> str:
    """A digest of one module in papers/, and of any other there that it imports."""
    modules, files = [module], set[Path]()
    for name in modules:
        if (path := PACKAGE.parent.joinpath(*name.split(".")).with_suffix(".py")).is_file():
            files.add(path)
            modules += set(_imported_by(path)) - set(modules)
    return digest_files(PACKAGE, files)[:16]


@contextlib.contextmanager
def scratch_folder() -> Iterator[Path]:
    """A temporary folder. A full disk makes other programs fail in odd ways, so it is named as the cause."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        try:
            yield Path(name)
        except (OSError, ValueError) as error:
            if shutil.disk_usage(name).free < _NEARLY_FULL:
                cause = "the disk for temporary files is full; free some of it, or set TMPDIR to another folder"
                raise OSError(errno.ENOSPC, cause, tempfile.gettempdir()) from error
            raise


@contextlib.contextmanager
def drafts_in(folder: Path) -> Iterator[Path]:
    """A scratch folder. Unlike tempfile's, it has its parent's permissions, which on Windows its files then keep."""
    scratch = folder / f".writing-{secrets.token_hex(6)}"
    scratch.mkdir()
    try:
        yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def write_atomically(path: Path, content: bytes) -> None:
    """Readers see the old file or the whole new one, whatever interrupts the write."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with drafts_in(path.parent) as folder:
        draft = folder / path.name
        draft.write_bytes(content)
        draft.replace(path)
