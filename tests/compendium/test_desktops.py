"""What differs on Windows, on a Mac or in another installation, as far as it can be simulated here."""

import io
import os
import shutil
import subprocess
import sys
import sysconfig
import time
from pathlib import Path

import matplotlib as mpl
import numpy as np
import psutil
import pytest
from matplotlib import pyplot
from PIL import Image

import hazardbook as hb
from hazardbook._storage import PACKAGE, compendium_root, digest_files, mathematics_version
from hazardbook.compendium.cli import main
from hazardbook.compendium.record import Record, ledger_files
from hazardbook.simulation import executors

LEGACY = {"PYTHONIOENCODING": "cp1252", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "LC_ALL": "C"}
COMMAND = [sys.executable, "-m", "hazardbook"]
STUDY = """
import hazardbook as hb
study = hb.Study([hb.Cell(hb.define_family("mine", lambda x, s: 1 / (1 + x / s) ** 2)(2), hb.Complete(9))], ["mle"], 20)
"""


def run(*command, folder, variables=None, **options):
    options = {"stdout": subprocess.PIPE, **options}
    return subprocess.run(command, cwd=folder, env=os.environ | (variables or {}), stderr=subprocess.PIPE, **options)


@pytest.mark.slow
def test_a_legacy_code_page_and_a_path_with_braces(tmp_path):
    (folder := tmp_path / "{a}").mkdir()
    shutil.copy(compendium_root() / "notebooks/your_data.ipynb", folder)
    (folder / "a.csv").write_text("time (μs) α\n3\n5\n8\n12\n", encoding="utf-8")
    ledger = ledger_files([Record.read(compendium_root() / "notebooks/kmofwe.ipynb")])["ledger.csv"]
    (folder / "ledger.csv").write_bytes(ledger)
    for arguments in (
        ["audit", "kmofwe", "--out", "."],
        ["fit", "a.csv", "--family", "weibull", "--report", "a.html"],
        ["run", str(folder / "your_data.ipynb"), "-p", "file", "a.csv", "-p", "families", "weibull"],
    ):
        done = run(*COMMAND, *arguments, folder=folder, variables=LEGACY)
        assert done.returncode == 0, done.stderr
    assert (folder / "a.html").is_file() and (folder / "_build/your_data/your_data.ipynb").is_file()


@pytest.mark.slow
@pytest.mark.parametrize("output", ["closed pipe", "full disk"])
def test_the_report_is_written_whatever_happens_to_standard_output(output, tmp_path):
    (tmp_path / "a.csv").write_text("3 5 8 12")
    reader, writer = os.pipe()
    os.close(reader)
    if output == "full disk" and Path("/dev/full").exists():
        os.dup2(os.open("/dev/full", os.O_WRONLY), writer)
    run(*COMMAND, "fit", "a.csv", "--family", "weibull", "--report", "a.html", folder=tmp_path, stdout=writer)
    os.close(writer)
    assert "weibull" in (tmp_path / "a.html").read_text(encoding="utf-8")


def test_a_dark_style_does_not_reach_our_figures_and_they_can_be_shown(monkeypatch):
    def pixels():
        hb.plot(hb.fit(hb.weibull, [3, 5, 8, 12])).savefig(image := io.BytesIO())
        return np.asarray(Image.open(image))

    plain = pixels()
    with mpl.style.context("dark_background"):
        assert (pixels() == plain).all()
    mpl.use("agg")
    shown, figure = [], hb.plot(hb.weibull(2, 1))
    monkeypatch.setattr(pyplot, "show", lambda: shown.append(pyplot.gcf()))
    figure.show()
    assert shown == [figure]


def test_tick_labels_do_not_collide():
    figure = hb.plot(hb.fit(hb.weibull, [6700, 9120, 12200, 14300, 20100, 22700, 26510, 31000]))
    figure.draw_without_rendering()
    boxes = [label.get_window_extent() for label in figure.axes[2].get_xticklabels()]
    assert all(right.x0 - left.x1 > 5 for left, right in zip(boxes, boxes[1:], strict=False))


def test_line_ends_do_not_change_the_codes_digest(tmp_path):
    digests = set()
    for end in (b"\n", b"\r\n"):
        (tmp_path / "code.py").write_bytes(b"x = 1" + end)
        digests.add(digest_files(tmp_path, [tmp_path / "code.py"]))
    assert len(digests) == 1


def test_a_worker_with_other_packages_is_refused():
    with pytest.raises(ValueError, match="different version of scipy"):
        executors._numbered(0, dict, executors._versions() | {"scipy": "0.1"})


@pytest.mark.slow
def test_packages_in_the_user_site_and_spawned_workers(tmp_path):
    site = Path(sysconfig.get_path("purelib", "posix_user", {"userbase": str(tmp_path)}))
    site.parent.mkdir(parents=True)
    site.symlink_to(sysconfig.get_path("purelib"))
    (tmp_path / "script.py").write_text(
        f"{STUDY}\nif __name__ == '__main__':\n    import multiprocessing, sympy\n"
        "    multiprocessing.set_start_method('spawn')\n"
        f"    assert sympy.__file__.startswith({str(site)!r})\n"
        "    assert study.run(2, cache='kept', chunk=10).equals(study.run(cache=False))\n"
    )
    variables = {"PYTHONUSERBASE": str(tmp_path), "PYTHONPATH": str(PACKAGE.parent)}
    done = run(sys._base_executable, "script.py", folder=tmp_path, variables=variables)
    assert done.returncode == 0 and len(list(tmp_path.glob("kept/*.npz"))) == 2, done.stderr


def test_a_worker_ends_with_its_parent_as_on_windows():
    parent = subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE)
    code = f"import time, hazardbook._processes as p; p.end_with({parent.pid}, False); time.sleep(60)"
    worker = psutil.Popen([sys.executable, "-c", code])
    time.sleep(1)
    assert worker.poll() is None
    parent.communicate(b"\n")
    assert worker.wait(30) == 1


def test_the_cache_is_shown_and_cleared_and_nothing_else_is(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("HAZARDBOOK_CACHE", str(tmp_path))
    for name in (mathematics_version(), "0" * 16, "mine"):
        (tmp_path / "results" / name).mkdir(parents=True)
        (tmp_path / "results" / name / "file").write_bytes(bytes(2_000_000))
    assert main(["cache"]) == 0 and "2.0 MB  results of other versions" in capsys.readouterr().out
    for option, left in ((["old"], {mathematics_version(), "mine"}), ([], {"mine"})):
        assert main(["cache", "--clear", *option]) == 0
        assert {path.name for path in (tmp_path / "results").iterdir()} == left
