"""An odd machine gets a result or the true cause, and never a traceback."""

import errno
import os
import shutil
import subprocess
import sys
from types import SimpleNamespace

import pytest

from hazardbook._storage import scratch_folder
from hazardbook.compendium.cli import main


def python(code, **variables):
    environment = {name: value for name, value in (os.environ | variables).items() if value is not None}
    return subprocess.run([sys.executable, "-c", code], env=environment, capture_output=True, text=True)


def test_an_account_without_a_home():
    code = (
        "import pwd; pwd.getpwuid = lambda uid: {}[uid]\n"
        "from hazardbook.compendium.cli import main; raise SystemExit(main(['cache']))"
    )
    done = python(code, HOME=None, HAZARDBOOK_CACHE=None, XDG_CACHE_HOME=None)
    assert done.returncode == 0 and "hazardbook-" in done.stdout, done.stderr


def test_numba_switched_off():
    done = python("from hazardbook.compendium.cli import main; main(['fit', 'a.csv'])", NUMBA_DISABLE_JIT="1")
    assert done.stderr.startswith("hazardbook: NUMBA_DISABLE_JIT") and done.stderr.count("\n") == 1


def test_numba_without_the_private_parts_that_the_disk_cache_uses():
    code = (
        "import numba.core.caching as caching; del caching.IndexDataCacheFile\n"
        "from hazardbook.kernel.jit import entry; print(entry(lambda x: x + 1)(1))"
    )
    assert python(code).stdout == "2\n"


def test_workers_with_a_temporary_folder_that_is_not_ascii(tmp_path):
    (folder := tmp_path / "größe").mkdir()
    code = "from hazardbook.simulation.executors import execute; print(sorted(execute([int, int], 2, None)))"
    done = python(code, TMPDIR=str(folder), JOBLIB_TEMP_FOLDER=str(folder))
    assert done.stdout == "[(0, 0), (1, 0)]\n", done.stderr


def test_a_full_temporary_disk_is_named_as_the_cause(monkeypatch):
    with pytest.raises(ValueError, match="another cause"), scratch_folder():
        raise ValueError("another cause")
    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=0))
    with pytest.raises(OSError, match="set TMPDIR"), scratch_folder():
        raise ValueError("the notebook stopped with nothing")


def test_a_copy_onto_a_full_disk_leaves_nothing(tmp_path, monkeypatch, capsys):
    copy = shutil.copyfile

    def until_full(source, target):
        if source.name == "_toc.yml":
            raise OSError(errno.ENOSPC, "No space left on device")
        return copy(source, target)

    monkeypatch.setattr(shutil, "copyfile", until_full)
    assert main(["copy", str(tmp_path / "mine")]) == 1
    assert "mine: No space left on device" in capsys.readouterr().err and not list(tmp_path.iterdir())


def test_a_study_with_a_scipy_prior_has_one_key_in_every_process():
    code = (
        "import hazardbook as hb; from scipy import stats; from hazardbook.simulation.fingerprint import fingerprint\n"
        "priors = stats.gamma(2), stats.gamma(3), stats.Uniform(a=1, b=2)\n"
        "print(*(fingerprint(hb.Fitter('bayes', priors={'shape': prior})) for prior in priors))"
    )
    keys = python(code).stdout.split()
    assert len(set(keys)) == 3 and keys == python(code).stdout.split()
