import errno
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hazardbook as hb
from hazardbook._storage import PACKAGE
from hazardbook.simulation.fingerprint import fingerprint
from hazardbook.simulation.store import CacheWarning, Store

STUDY = hb.Study([hb.Cell(hb.weibull(2, 3), hb.Complete(20))], ["mle", "ls"], 30)

# A user's script. It logs each chunk that it computes, and sends itself a signal at the chunk named in the environment.
SCRIPT = """
import os, sys
import hazardbook as hb
from sympy import exp
import mine

family = hb.define_family("mine", lambda x, s: exp(-((x / s) ** 2)))

def estimator(trial):
    print(trial.replicates.start, flush=True)
    if str(trial.replicates.start) == os.environ.get("STOP_AT"):
        os.kill(os.getpid(), int(os.environ["SIGNAL"]))
    return {**hb.Fitter()(trial), "extra": mine.extra()}

study = hb.Study([hb.Cell(family(2), hb.Complete(9))], {"e": estimator}, 40)
study.run(cache=sys.argv[1], chunk=10).to_csv(sys.argv[2])
"""


@pytest.fixture
def script(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    (tmp_path / "mine.py").write_text("FACTOR = 1\ndef extra(): return FACTOR\n")

    def start(cache, out, **variables):
        command = [sys.executable, "-B", "script.py", cache, out]
        return subprocess.Popen(
            command, cwd=tmp_path, env=os.environ | variables, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
        )

    return start


def computed(process):
    return process.communicate()[0].split()


@pytest.mark.slow
def test_a_killed_or_interrupted_run_resumes_and_equals_an_unbroken_one(script, tmp_path):
    assert computed(script("a", "whole.csv")) == ["0", "10", "20", "30"]
    assert computed(script("b", "resumed.csv", STOP_AT="10", SIGNAL="9")) == ["0", "10"]
    assert computed(script("b", "resumed.csv", STOP_AT="30", SIGNAL="2")) == ["10", "20", "30"]
    assert computed(script("b", "resumed.csv")) == ["30"]
    assert (tmp_path / "whole.csv").read_bytes() == (tmp_path / "resumed.csv").read_bytes()


@pytest.mark.slow
def test_two_runs_share_a_cache_and_changed_code_is_never_served_from_it(script, tmp_path):
    runs = [script("cache", name) for name in ("one.csv", "two.csv")]
    assert [run.communicate()[1] for run in runs] == ["", ""]
    assert (tmp_path / "one.csv").read_bytes() == (tmp_path / "two.csv").read_bytes()
    assert computed(script("cache", "out.csv")) == []
    (tmp_path / "mine.py").write_text("FACTOR = 2\ndef extra(): return FACTOR\n")
    assert len(computed(script("cache", "out.csv"))) == 4
    (tmp_path / "script.py").write_text(SCRIPT.replace("** 2", "** 3"))
    assert len(computed(script("cache", "out.csv"))) == 4


def test_everything_that_decides_a_result_is_in_its_key():
    def closure(value):
        return lambda trial: value

    def instance(value):
        class Estimator:
            def __call__(self, trial):
                return value

        return Estimator()

    def make():
        return [
            *(closure(value) for value in (1, 1.0, "1", np.ones(2), np.ones(3))),
            *map(instance, (1, 2)),
            lambda trial, a=1: a,
            lambda trial, a=2: a,
            lambda trial: np.exp(trial),
            lambda trial: np.log(trial),
            hb.Fitter(),
            hb.Fitter(start="truth"),
            hb.Fitter(bounds={"shape": (1, 2)}),
            hb.weibull(2, 3),
            hb.weibull(2, 3 + 1e-15),
            hb.gamma(2, 3),
            hb.TypeII(9, 5),
            hb.KRecords(9, 5),
        ]

    keys = [fingerprint(thing) for thing in make()]
    assert len(set(keys)) == len(keys)
    assert keys == [fingerprint(thing) for thing in make()]


@pytest.mark.parametrize(
    "damage", [lambda data: data[:100], lambda data: b"", lambda data: data[:200] + b"\xff" * 8 + data[208:]]
)
def test_a_damaged_entry_is_recomputed_with_a_warning(tmp_path, damage):
    expected = STUDY.run(cache=tmp_path)
    entry = next(tmp_path.glob("*.npz"))
    entry.write_bytes(damage(entry.read_bytes()))
    with pytest.warns(CacheWarning, match="damaged"):
        pd.testing.assert_frame_equal(STUDY.run(cache=tmp_path), expected, check_exact=True)


def test_a_full_disk_costs_only_the_cache(tmp_path, monkeypatch):
    def half_write(path, content):
        with open(path, "wb") as file:
            file.write(content[:10])
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", half_write)
    with pytest.warns(CacheWarning, match="No space left"):
        pd.testing.assert_frame_equal(STUDY.run(cache=tmp_path), STUDY.run(cache=False))
    assert not list(tmp_path.iterdir())


def test_format_one_is_a_plain_numpy_archive(tmp_path):
    np.savez(tmp_path / "key.npz", shape=[1.5], status=np.array([0], np.int8), _format=1, _key="key")
    assert Store(tmp_path).load("key") == {"shape": [1.5], "status": [0]}


@pytest.mark.slow
def test_editing_a_figure_or_another_paper_keeps_a_studys_key(tmp_path):
    shutil.copytree(PACKAGE, tmp_path / "hazardbook", ignore=shutil.ignore_patterns("__pycache__"))
    code = (
        "from hazardbook.papers.kmofwe.estimators import simplex\n"
        "from hazardbook.simulation.fingerprint import fingerprint\n"
        "print(fingerprint(simplex('mle')))"
    )

    def key_after(*edited):
        for name in edited:
            with (tmp_path / "hazardbook" / name).open("a") as file:
                file.write("# edited\n")
        return subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, check=True).stdout

    before = key_after()
    assert key_after("report/study_plots.py", "papers/tlew/__init__.py") == before
    assert key_after("papers/kmofwe/estimators.py") != before
