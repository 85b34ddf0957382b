"""The checkout's files agree with each other."""

import ast
import re
import subprocess
import sys
import tomllib
from graphlib import TopologicalSorter

import pytest
import yaml
from packaging.requirements import Requirement

import hazardbook as hb
from hazardbook._storage import PACKAGE, compendium_root
from hazardbook.compendium.notebooks import notebook_paths
from hazardbook.compendium.readme import PICTURE, current_files
from hazardbook.compendium.site.names import imports, modules

ROOT = compendium_root()
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
LAYERS = [
    "kernel",
    "laws",
    "samples",
    "estimation",
    "simulation",
    "audit",
    "report",
    "chapters",
    "papers",
    "compendium",
]


def test_the_conda_environment_has_the_same_requirements():
    *conda, from_pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    expected = {
        *(item for item in PROJECT["dependencies"] if ";" not in item),
        f"python{PROJECT['requires-python']}",
        "pip",
        "-e .",
    }
    assert {*conda, *from_pip["pip"]} == expected


@pytest.mark.parametrize("system, processor", [("linux", "x86_64"), ("darwin", "x86_64"), ("win32", "AMD64")])
def test_the_pins_satisfy_the_requirements_and_name_no_registry(system, processor):
    text = (ROOT / "pins.txt").read_text()
    machine = {"sys_platform": system, "platform_machine": processor}
    pinned = [Requirement(line) for line in text.splitlines()]
    pins = {pin.name: str(pin.specifier)[2:] for pin in pinned if not pin.marker or pin.marker.evaluate(machine)}
    assert "://" not in text
    for requirement in map(Requirement, PROJECT["dependencies"] + PROJECT["optional-dependencies"]["test"]):
        if not requirement.marker or requirement.marker.evaluate(machine):
            assert pins[requirement.name] in requirement.specifier


def test_one_version():
    assert "version" not in {*PROJECT, *yaml.safe_load((ROOT / "CITATION.cff").read_text())}
    assert re.search("^## (.*)", (ROOT / "CHANGELOG.md").read_text(), re.MULTILINE)[1] == hb.__version__


def test_every_notebook_and_page_is_in_the_contents():
    assert set(notebook_paths(ROOT)) == set(ROOT.glob("notebooks/*.ipynb"))
    listed = set(re.findall(r"book/([\w-]+)", (ROOT / "_toc.yml").read_text()))
    assert listed == {path.stem for path in ROOT.glob("book/*.md")}


@pytest.mark.parametrize("name", hb.__all__)
def test_every_public_name_exists_and_is_documented(name):
    assert getattr(hb, name) is not None
    assert f"hazardbook.{name}" in (ROOT / "book/api.md").read_text() or f"| `{name}` |" in (
        ROOT / "book/notation.md"
    ).read_text(encoding="utf-8")


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_one_way(layer):
    for path in (PACKAGE / layer).rglob("*.py"):
        modules = [node.module for node in ast.walk(ast.parse(path.read_bytes())) if isinstance(node, ast.ImportFrom)]
        used = {module.split(".")[1] for module in modules if module and module.startswith("hazardbook.")}
        assert not used & set(LAYERS[LAYERS.index(layer) + 1 :]), path


def test_help_imports_nothing_heavy():
    code = "import sys; from hazardbook.compendium.cli import _parser; _parser().format_help(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "argparse" in loaded and not {"numpy", "sympy", "numba", "pandas"} & set(loaded)


def test_no_imports_form_a_cycle():
    files, graph = {name: path for name, path in modules().items() if path.name != "__init__.py"}, {}
    for name, path in files.items():
        tree = ast.parse(path.read_bytes())
        tree.body = [node for node in tree.body if not ast.unparse(node).startswith("if TYPE_CHECKING")]
        places = imports(tree).values()
        graph[name] = {module for place in places for module in (place[0], ".".join(place)) if module in files}
    assert len(list(TopologicalSorter(graph).static_order())) == len(graph)


def test_the_readme_has_the_chapters_verdicts_and_picture():
    for name, content in current_files(ROOT).items():
        assert (ROOT / name).read_bytes() == content, f"{name} is out of date; run make notebooks"
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert readme.count("**It ") == 5 and f"]({PICTURE})" in readme
