"""An editor sees the public names with their types, though they are imported lazily."""

import pydoc

import jedi
from mypy import api

import hazardbook as hb
from hazardbook._storage import PACKAGE

PROGRAM = "import hazardbook as hb\nfit = hb.fit(hb.weibull, [1, 2, 3])\n"


def completions(text):
    script = jedi.Script(
        PROGRAM + text, project=jedi.Project(PACKAGE.parent), environment=jedi.InterpreterEnvironment()
    )
    return {one.name for one in script.complete()}


def test_names_are_completed():
    assert set(hb.__all__) <= completions("hb.")
    assert {"summary", "quantile", "law"} <= completions("fit.")
    assert "ppf" in completions("fit.law.")


def test_a_checker_knows_the_types_and_flags_a_misspelling(tmp_path):
    (tmp_path / "mine.py").write_text(PROGRAM + "reveal_type(fit.law)\nhb.fitt\n")
    report = api.run([str(tmp_path / "mine.py"), str(PACKAGE / "__init__.pyi")])[0]
    assert "laws.law.Law" in report and 'no attribute "fitt"' in report


def test_help_on_a_family_gives_its_formula_and_domains():
    text = pydoc.render_doc(hb.weibull)
    assert "exp(-(x/scale)**shape)" in text and "shape: above 0" in text and "in units of time" in text
