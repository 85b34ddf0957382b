"""run, build, audit, replicate and copy, as a user calls them."""

import contextlib
import csv
import errno
import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from hazardbook.compendium.cli import main
from hazardbook.compendium.publish import publish
from hazardbook.compendium.record import Record


def hazardbook(*arguments):
    return main(list(map(str, arguments)))


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.slow
def test_run_saves_tables_figures_ledger_and_provenance_for_audit(tmp_path, capsys):
    options = ["--quick", "-p", "sample_sizes", "10", "-p", "seed", "5", "--workers", "1", "--out", tmp_path]
    assert hazardbook("run", "apste", *options) == 0
    folder = tmp_path / "apste"
    assert list(folder.glob("tables/*.csv")) and list(folder.glob("figures/*.png"))
    run = json.loads((folder / "provenance.json").read_text())
    assert run["parameters"]["seed"] == 5 and run["parameters"]["sample_sizes"] == [10]
    assert {"code", "numpy"} <= set(run["versions"]) and run["hardware"] and run["seconds"] > 0
    rows = list(csv.DictReader((folder / "ledger.csv").open(encoding="utf-8")))
    assert list(rows[0])[:8] == ["paper", "item", "kind", "printed", "recomputed", "tolerance", "verdict", "note"]
    capsys.readouterr()
    assert hazardbook("audit", "apste", "--out", tmp_path) == 0
    wrong = next(row for row in rows if row["kind"] == "equation" and row["verdict"] == "disagrees")
    shown = capsys.readouterr().out
    assert f"{wrong['item']}: disagrees" in shown and shown.startswith("These counts are from a small run")


@pytest.mark.slow
def test_a_users_file_goes_through_the_notebook_as_text(tmp_path):
    path = tmp_path / "<b>pumps.csv"
    path.write_text("$x$ <i>,broke\n" + "".join(f"{t},{int(t < 70)}\n" for t in (12, 25, 31, 40, 48, 55, 70, 70)))
    options = ["-p", "file", path, "-p", "event", "broke", "-p", "families", "weibull,gamma", "--out", tmp_path]
    assert hazardbook("run", "your_data", *options) == 0
    cells = Record.read(tmp_path / "your_data/your_data.ipynb").notebook["cells"]
    html = "".join("".join(out["data"].get("text/html", "")) for cell in cells for out in cell.get("outputs", ()))
    assert "6 failed, 2 censored" in html and "&lt;b&gt;pumps" in html and "$x$ <i>" not in html


@pytest.mark.slow
def test_a_failed_build_keeps_the_site_and_a_users_files_are_never_touched(tmp_path, capsys):
    source, out = tmp_path / "mine", tmp_path / "out"
    assert hazardbook("copy", source) == 0 and (source / "notebooks/kmofwe.ipynb").is_file()
    assert hazardbook("copy", source) == 1
    (source / "_toc.yml").write_text("format: jb-book\nroot: book/index\n")
    (source / "book/index.md").write_text("# Mine\n")
    (out / "html").mkdir(parents=True)
    (out / "html/notes.txt").write_text("keep me")
    assert hazardbook("build", "--source", source, "--out", out) == 0
    before = contents(out)
    assert b"Mine" in before["html/book/index.html"] and before["html/notes.txt"] == b"keep me"
    (source / "book/index.md").write_text("# Changed\n\n[a broken link](nowhere.md)\n")
    assert hazardbook("build", "--source", source, "--out", out) == 1
    assert "nowhere" in capsys.readouterr().err and contents(out) == before


def test_someone_elses_site_is_not_replaced(tmp_path, capsys):
    (tmp_path / "html").mkdir()
    (tmp_path / "html/index.html").write_text("theirs")
    assert hazardbook("build", "--out", tmp_path) == 1
    assert "not written by hazardbook" in capsys.readouterr().err
    assert contents(tmp_path) == {"html/index.html": b"theirs"}


def test_only_our_own_stale_files_are_removed(tmp_path):
    publish(tmp_path, "site", {"a/old": b"1", "a/kept": b"1"})
    publish(tmp_path, "run", {"b/other": b"1"})
    (tmp_path / "a/theirs").write_text("x")
    publish(tmp_path, "site", {"a/kept": b"2"})
    assert set(contents(tmp_path)) == {".hazardbook.json", "a/kept", "a/theirs", "b/other"}


def test_a_full_disk_leaves_the_old_files(tmp_path, monkeypatch):
    publish(tmp_path, "site", {"one": b"old", "two": b"old"})
    before, write = contents(tmp_path), Path.write_bytes

    def until_full(path, content):
        if content == b"too much":
            raise OSError(errno.ENOSPC, "No space left on device")
        return write(path, content)

    monkeypatch.setattr(Path, "write_bytes", until_full)
    with pytest.raises(OSError):
        publish(tmp_path, "site", {"one": b"new", "two": b"too much"})
    assert contents(tmp_path) == before


@pytest.mark.slow
@pytest.mark.parametrize("paper", ["apste", "efwe", "kmofwe", "tlew", "wpp", "across"])
def test_a_replicate_of_every_study_can_be_regenerated(paper, capsys):
    assert hazardbook("replicate", paper) == 0
    studies = [line.partition(": ")[0] for line in capsys.readouterr().out.splitlines()]
    assert studies
    for study in studies:
        assert hazardbook("replicate", paper, study, 0, 3) == 0
        shown = capsys.readouterr().out
        assert shown.startswith("law: ") and "status" in shown


@pytest.mark.parametrize(
    "arguments, cause",
    [
        (["run", "apst"], "there is no notebook 'apst'"),
        (["audit"], "there is no ledger"),
        (["build", "--quick", "--check"], "full size"),
        (["replicate", "tlew", "advice", "99"], "there is no cell 99"),
        (["fit", "absent.csv"], "absent.csv"),
    ],
)
def test_bad_input_gets_one_line(arguments, cause, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(arguments) == 1
    message = capsys.readouterr().err
    assert cause in message and message.count("\n") == 1


@pytest.mark.slow
@pytest.mark.parametrize("command, stop", [("build", signal.SIGINT), ("run", signal.SIGKILL)])
def test_a_stopped_command_leaves_no_process_behind(command, stop, tmp_path):
    arguments = [command, *["kmofwe", "-p", "seed", "9"] * (command == "run"), "--workers", "2", "--out", tmp_path]
    process = psutil.Popen(
        [Path(sys.executable).with_name("hazardbook"), *arguments],
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job would ignore it
    )

    def running(processes):
        with contextlib.suppress(psutil.NoSuchProcess):
            return [one for one in processes if one.is_running() and one.status() != psutil.STATUS_ZOMBIE]
        return processes

    def eventually(condition):
        return any(condition() or time.sleep(0.2) for _ in range(600))

    def has_workers():
        with contextlib.suppress(psutil.NoSuchProcess):
            return any("popen_loky" in " ".join(child.cmdline()) for child in process.children(recursive=True))

    assert eventually(has_workers)
    family = [process, *process.children(recursive=True)]
    process.send_signal(stop)
    try:
        assert eventually(lambda: not running(family))
    finally:
        for one in running(family):
            one.kill()
    assert not (tmp_path / "html").exists()
