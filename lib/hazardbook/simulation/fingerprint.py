"""A digest of a computation: its inputs, and all the code that it can be seen to reach."""

import dataclasses
import dis
import hashlib
import io
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from functools import cache, partial
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import cloudpickle
import numpy as np
import sympy as sp

from hazardbook._storage import mathematics_version, paper_version

_INSTALLED = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))
_INSTALL_FOLDERS = {"site-packages", "dist-packages"}  # wherever they are, as under pip install --user
_GLOBAL_GENERATOR = np.random.get_state.__self__  # type: ignore[attr-defined]  # noqa: NPY002


@cache
def environment() -> dict[str, str]:
    """The versions of everything that does arithmetic or draws."""
    packages = ("numpy", "scipy", "pandas", "sympy", "mpmath", "numba", "matplotlib")
    return {
        "code": mathematics_version(),
        "python": sys.version.split()[0],
        **{name: version(name) for name in packages},
    }


@cache
def _library_version(module_name: str | None) -> str | None:
    """A version that stands for a module's code, or None if it is the user's own and has to be read."""
    top = (module_name or "__main__").partition(".")[0]
    file = getattr(sys.modules.get(top), "__file__", None)
    if module_name and module_name.startswith("hazardbook.papers."):
        return paper_version(module_name)
    if top == "hazardbook" or top in sys.stdlib_module_names:
        return "covered by the environment"
    if top != "__main__" and file and (file.startswith(_INSTALLED) or _INSTALL_FOLDERS & {*Path(file).parts}):
        return str(getattr(sys.modules[top], "__version__", None) or Path(file).stat().st_mtime_ns)
    return None


def _code_objects(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _code_objects(constant)


def _function_parts(function: FunctionType) -> list[Any]:
    parts: list[Any] = [
        function.__defaults__,
        function.__kwdefaults__,
        [cell.cell_contents for cell in function.__closure__ or ()],
    ]
    if release := _library_version(function.__module__):
        return [function.__module__, function.__qualname__, release, function.__code__, *parts]
    for code in _code_objects(function.__code__):
        for instruction in dis.get_instructions(code):
            if instruction.opname == "LOAD_GLOBAL" and instruction.argval in function.__globals__:
                parts.append(function.__globals__[instruction.argval])
            elif instruction.opname == "IMPORT_NAME":
                parts.append(import_module(instruction.argval))
    return [function.__code__, *parts]


def _public(namespace: Mapping[str, Any]) -> dict[str, Any]:
    """Leaves out the bookkeeping of modules and classes, but not special methods such as ``__call__``."""
    return {k: v for k, v in namespace.items() if isinstance(v, FunctionType) or not k.startswith(("__", "_abc_"))}


class _Pickler(cloudpickle.Pickler):
    def persistent_id(self, thing: Any) -> str | None:
        """Every SciPy distribution holds NumPy's global generator, whose state differs in each process."""
        return "the global generator" if thing is _GLOBAL_GENERATOR else None


def _parts(thing: Any) -> Any:
    """What identifies an object: bytes, or a list of further objects."""
    if thing is None or isinstance(thing, str | bytes | int | float | complex | range | np.generic):
        return repr(thing).encode()
    if isinstance(thing, np.ndarray):
        return [thing.shape, str(thing.dtype), thing.tolist() if thing.dtype == object else thing.tobytes()]
    if isinstance(thing, Mapping):
        return list(thing.items())
    if isinstance(thing, list | tuple):
        return list(thing)
    if isinstance(thing, set | frozenset):
        return sorted(thing, key=repr)
    if isinstance(thing, sp.Basic):
        return [thing.func, *thing.args] if thing.args else sp.srepr(thing).encode()
    if isinstance(thing, CodeType):
        return [thing.co_code, thing.co_names, thing.co_consts, thing.co_varnames]
    if isinstance(thing, FunctionType):
        return _function_parts(thing)
    if isinstance(thing, MethodType):
        return [thing.__func__, thing.__self__]
    if isinstance(thing, partial):
        return [thing.func, thing.args, thing.keywords]
    if isinstance(thing, property):
        return [thing.fget]
    if isinstance(thing, ModuleType):
        return [thing.__name__, _library_version(thing.__name__) or _public(vars(thing))]
    if isinstance(thing, type):
        return [thing.__qualname__, _library_version(thing.__module__) or [thing.__bases__, _public(vars(thing))]]
    if dataclasses.is_dataclass(thing):
        return [getattr(thing, item.name) for item in dataclasses.fields(thing) if item.init]
    if inner := getattr(thing, "__wrapped__", None):  # a cached, static or compiled function
        return [inner]
    if not _library_version(type(thing).__module__) and hasattr(thing, "__dict__"):
        return [vars(thing)]
    _Pickler(pickled := io.BytesIO()).dump(thing)
    return pickled.getvalue()


def fingerprint(*things: Any) -> str:
    """Equal for the same computation in any process. Files that the code reads are not part of it."""
    seen: dict[int, tuple[Any, bytes]] = {}

    def digest(thing: Any) -> bytes:
        if id(thing) not in seen:
            seen[id(thing)] = (thing, b"cycle")  # the object is kept, so that its id is not used again
            parts = _parts(thing)
            home = type(thing).__module__
            own_class = not isinstance(thing, type) and (".papers." in home or not _library_version(home))
            kind = digest(type(thing)) if own_class else type(thing).__name__.encode()
            content = parts if isinstance(parts, bytes) else b"".join(map(digest, parts))
            seen[id(thing)] = (thing, hashlib.sha256(kind + content).digest())
        return seen[id(thing)][1]

    return digest((environment(), things)).hex()
