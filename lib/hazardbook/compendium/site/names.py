"""Links from the names in highlighted code to their definitions."""

import ast
import re
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path

from hazardbook._storage import PACKAGE

Place = tuple[str, str]  # a module, and a name in it or nothing
_NAME = r'<span class="n[cfn]?">(\w+)</span>'
_DOTTED = re.compile(rf'(?<!\.</span>){_NAME}(?:<span class="o">\.</span>{_NAME})?(?!<span class="o">=)')


def source_link(source: str) -> str:
    """The address, from a page one folder deep, of ``module:function``."""
    module, _, name = source.partition(":")
    return f"../source/{module}.html" + (f"#{name}" if name.isidentifier() else "")


@cache
def modules() -> dict[str, Path]:
    return {
        ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): path
        for path in PACKAGE.rglob("*.py")
    }


def definitions(tree: ast.Module) -> Iterator[tuple[str, int]]:
    """Each name that a module or a cell defines at its top level, with its line."""
    for node in tree.body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name, node.lineno
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            for target in node.targets if isinstance(node, ast.Assign) else [node.target]:
                names = (part for part in ast.walk(target) if isinstance(part, ast.Name))
                yield from ((name.id, node.lineno) for name in names if isinstance(name.ctx, ast.Store))


def imports(tree: ast.Module) -> dict[str, Place]:
    found: dict[str, Place] = {}
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            found |= {alias.asname or alias.name: (node.module or "", alias.name) for alias in node.names}
        elif isinstance(node, ast.Import):
            found |= {alias.asname: (alias.name, "") for alias in node.names if alias.asname}
    return found


@cache
def names_in(module: str) -> dict[str, Place]:
    if module == "hazardbook":
        public = imports(ast.parse((PACKAGE / "__init__.pyi").read_bytes()))
        return {name: (f"hazardbook.{home}", name) for name, (home, _) in public.items()}
    tree = ast.parse(modules()[module].read_bytes())
    return imports(tree) | {name: (module, name) for name, _ in definitions(tree)}


def _home(module: str, name: str) -> Place | None:
    """Follow imports to the definition."""
    if module not in modules():
        return None
    if not name or f"{module}.{name}" in modules():
        return f"{module}.{name}".rstrip("."), ""
    place = names_in(module).get(name)
    return place if place in (None, (module, name)) else _home(*place)  # type: ignore[misc]


def link_names(html: str, known: Mapping[str, Place], local: Mapping[str, str] | None = None) -> str:
    """``local`` gives the addresses of names that are not the package's."""

    def link(match: re.Match[str]) -> str:
        place, (first, dot, second) = _home(*known.get(match[1], ("", ""))), match[0].partition('<span class="o">.')
        if place and not place[1] and match[2] and (member := _home(place[0], match[2])):
            return f'<a class="hb-name" href="{source_link(":".join(member))}">{match[0]}</a>'
        address = (local or {}).get(match[1]) or (place and source_link(":".join(place)))
        return f'<a class="hb-name" href="{address}">{first}</a>{dot}{second}' if address else match[0]

    return _DOTTED.sub(link, html)
