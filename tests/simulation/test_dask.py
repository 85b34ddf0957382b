import os
import signal

import pandas as pd
import pytest
from sympy import exp

import hazardbook as hb


@pytest.fixture(scope="module")
def cluster():
    from distributed import LocalCluster

    options = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "worker_dashboard_address": "127.0.0.1:0",
        "silence_logs": 50,
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **options) as cluster:
        yield cluster


def test_one_worker_two_workers_and_dask_agree_though_a_worker_is_killed(cluster, tmp_path):
    gompertz = hb.define_family("gompertz", lambda x, c, r: exp(-c * (exp(r * x) - 1)))
    cells = [
        hb.Cell(hb.marshall_olkin(gompertz)(0.5, 0.2, 1), hb.TypeII(40, 30)),
        hb.Cell(gompertz(1, 2), hb.Complete(20)),
    ]
    marker, fit = tmp_path / "killed", hb.Fitter(start="truth")

    def fatal_once(trial):
        if trial.replicates.start == 40 and not marker.exists():
            marker.write_text(str(os.getpid()))
            os.kill(os.getpid(), signal.SIGKILL)
        return fit(trial)

    expected = hb.Study(cells, {"mle": fit}, 80).run(cache=False)
    on_two = hb.Study(cells, {"mle": fit}, 80).run(workers=2, cache=False, chunk=10)
    on_dask = hb.Study(cells, {"mle": fatal_once}, 80).run(scheduler=cluster.scheduler_address, cache=False, chunk=10)
    assert int(marker.read_text()) != os.getpid()
    pd.testing.assert_frame_equal(on_two, expected, check_exact=True)
    pd.testing.assert_frame_equal(on_dask, expected, check_exact=True)


@pytest.mark.slow
def test_the_command_line_runs_a_chapter_on_a_scheduler(cluster, tmp_path, monkeypatch):
    from hazardbook.compendium.cli import main

    def run(name, *options):
        cache = tmp_path / f"cache-{name}"
        cache.mkdir()
        (cache / "kernels").symlink_to(os.path.join(os.environ["HAZARDBOOK_CACHE"], "kernels"))
        with monkeypatch.context() as patch:
            patch.setenv("HAZARDBOOK_CACHE", str(cache))
            assert (
                main(["run", "apste", "--quick", "-p", "sample_sizes", "10", "--out", str(tmp_path / name), *options])
                == 0
            )
        return (tmp_path / name / "apste/ledger.csv").read_bytes()

    before = cluster.scheduler.n_tasks
    assert run("dask", "--scheduler", cluster.scheduler_address) == run("local")
    assert cluster.scheduler.n_tasks > before
