import os
import subprocess
import sys

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from scipy import special

from hazardbook.kernel import functions as fn
from hazardbook.kernel.derivatives import differentiate
from hazardbook.kernel.formula import Formula
from hazardbook.kernel.graph import Graph
from hazardbook.kernel.lowering import Lowering
from hazardbook.kernel.machine import allocate_registers, run
from hazardbook.kernel.tape import assemble

u, v = sp.symbols("u v", real=True)
RANDOM = np.random.default_rng(0)
SIZES = np.exp(RANDOM.uniform(-700, 700, 400))
SMALL = np.exp(RANDOM.uniform(-60, 0, 400)) * RANDOM.choice([-1, 1], 400)


@pytest.mark.parametrize(
    ("ours", "exact", "points"),
    [
        (sp.exp, mp.exp, np.r_[RANDOM.uniform(-700, 700, 400), SMALL]),
        (fn.Expm1, mp.expm1, np.r_[RANDOM.uniform(-45, 709, 400), SMALL]),
        (sp.log, mp.log, np.r_[SIZES, 1 + SMALL, 5e-324, 1e-310]),
        (fn.Log1p, mp.log1p, np.r_[SIZES, SMALL]),
    ],
)
def test_vector_functions_are_within_two_units_of_the_last_place(ours, exact, points):
    with mp.workdps(40):
        expected = np.array([float(exact(mp.mpf(point))) for point in points])
    np.testing.assert_array_max_ulp(Formula([u], ours(u))(points), expected, 2)


@pytest.mark.parametrize(
    ("ours", "numpy"), [(sp.exp, np.exp), (fn.Expm1, np.expm1), (sp.log, np.log), (fn.Log1p, np.log1p)]
)
def test_special_values_follow_ieee(ours, numpy):
    points = np.array([0.0, -1.0, -2.0, np.inf, -np.inf, np.nan, 709.7, 710, -745, -750, 1e308, -1e308])
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(Formula([u], ours(u))(points), numpy(points), rtol=1e-15)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (fn.Digamma(u), special.digamma),
        (fn.Trigamma(u), lambda x: special.polygamma(1, x)),
        (fn.LogNormalCdf(-u), lambda x: special.log_ndtr(-x)),
        (sp.uppergamma(sp.Rational(7, 3), u), lambda x: special.gammaincc(7 / 3, x) * special.gamma(7 / 3)),
        (sp.tanh(u) + sp.sin(u) * sp.atan(u), lambda x: np.tanh(x) + np.sin(x) * np.arctan(x)),
        (sp.Piecewise((u, u < 1), (sp.sqrt(u), True)), lambda x: np.where(x < 1, x, np.sqrt(x))),
    ],
)
def test_other_functions_match_scipy(expression, expected):
    points = np.geomspace(1e-3, 300, 301)
    np.testing.assert_allclose(Formula([u], expression)(points), expected(points), rtol=1e-12)


@pytest.mark.parametrize(
    "expression",
    [
        u * u * v,
        -sp.exp(u * v) / (u + u * u),
        sp.log(u + v) ** 3 * u**v,
        sp.sqrt(u) - 1 / (v - u),
        sp.loggamma(u * v) - u,
    ],
)
def test_gradient_and_hessian_match_sympy(expression):
    graph = Graph()
    variables = [graph.parameter(0), graph.parameter(1)]
    jet = differentiate(graph, Lowering(graph, dict(zip((u, v), variables, strict=True)))(expression), variables)
    tape, out = assemble(graph, dict(enumerate([*jet.gradient, *jet.hessian[0], *jet.hessian[1]]))), np.empty((6, 1))
    run(tape, np.array([0.7, 1.9]), np.zeros((1, 1)), 0, 1, allocate_registers(tape), out)
    orders = [(u,), (v,), (u, u), (u, v), (v, u), (v, v)]
    expected = [float(expression.diff(*by).subs({u: 0.7, v: 1.9})) for by in orders]
    np.testing.assert_allclose(out[:, 0], expected, rtol=1e-12, atol=1e-14)


def test_an_unknown_function_is_named():
    with pytest.raises(ValueError, match="besselj"):
        Formula([u], sp.besselj(1, u))(1.0)


def test_a_processor_without_vector_units_and_a_blocked_cache_give_the_same_bits(tmp_path):
    script = "import hazardbook as hb; print(hb.kmofwe(.75, 1.5, .3, 1.5, 1.5).rvs(300, 0).tobytes().hex())"
    (tmp_path / "file").touch()
    plain = {"NUMBA_CPU_NAME": "generic", "HAZARDBOOK_CACHE": str(tmp_path / "file" / "cache")}
    outputs = [subprocess.check_output([sys.executable, "-c", script], env=os.environ | extra) for extra in ({}, plain)]
    assert outputs[0] == outputs[1]


@pytest.mark.slow
def test_a_damaged_kernel_cache_is_compiled_again(tmp_path):
    command = [sys.executable, "-c", "import hazardbook as hb; print(round(hb.exponential(2).logsf(3), 9))"]
    variables = os.environ | {"HAZARDBOOK_CACHE": str(tmp_path)}
    subprocess.check_call(command, env=variables)
    stored = list(tmp_path.rglob("*.nb[ic]"))
    assert stored
    for path in stored:
        path.write_bytes(path.read_bytes()[:50])
    assert float(subprocess.check_output(command, env=variables)) == -6
    for path in tmp_path.rglob("*.nbc"):  # the pickle around damaged machine code still loads
        content = path.read_bytes()
        path.write_bytes(content[:4096] + bytes(4096) + content[8192:])
    assert float(subprocess.check_output(command, env=variables)) == -6
