import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import hazardbook as hb

LAW = hb.weibull(2, 3)
CELLS = [hb.Cell(LAW, hb.Complete(20)), hb.Cell(LAW, hb.TypeII(30, 15))]
STUDY = hb.Study(CELLS, ["mle", "mps"], 50, seed=7)


def same(first, second):
    pd.testing.assert_frame_equal(first.reset_index(drop=True), second.reset_index(drop=True), check_exact=True)


def total_time(trial):
    return {"total": trial.sample.times.sum(axis=1), "status": "converged"}


@pytest.mark.parametrize("options", [{"chunk": 7}, {"workers": 2, "chunk": 11}])
def test_results_do_not_depend_on_chunks_or_workers(options):
    same(STUDY.run(cache=False), STUDY.run(cache=False, **options))


@pytest.mark.parametrize("method", ["mle", "percentile", "moments"])
def test_numerical_quantiles_do_not_depend_on_chunks_either(method):
    study = hb.Study([hb.Cell(hb.apste(3, 1), hb.TypeI(25, 1.5))], [method], 12)
    same(study.run(cache=False), study.run(cache=False, chunk=1))


def test_samples_belong_to_the_cell_and_the_replicate():
    whole = hb.Study(CELLS, {"a": total_time, "b": total_time}, 20, 7).run(cache=False)
    alone = hb.Study(CELLS[1:], {"c": total_time}, 10, 7).run(cache=False)["total"].tolist()
    for method in "ab":
        assert whole.query(f"cell == 1 and method == '{method}'")["total"].tolist()[:10] == alone
    assert whole["total"].nunique() == 40
    assert hb.Study(CELLS[1:], {"c": total_time}, 10, 8).run(cache=False)["total"].tolist() != alone


def test_one_replicate_can_be_regenerated():
    trial, rows = STUDY.replicate(1, 33)
    same(rows, STUDY.run(cache=False).query("cell == 1 and replicate == 33"))
    assert hb.fit(hb.weibull, trial.sample).params["shape"] == rows["shape"][0]
    with pytest.raises(ValueError, match="no replicate 50"):
        STUDY.replicate(0, 50)


def test_bias_mse_and_their_errors_for_the_exponential_rate():
    n, count = 20, 4000
    row = hb.performance(
        hb.Study([hb.Cell(hb.exponential(1), hb.Complete(n))], ["mle"], count).run(cache=False), ["rate"]
    ).iloc[0]
    exact = stats.invgamma(n, scale=n)
    mse, fourth = (exact.expect(lambda rate, k=k: (rate - 1) ** k) for k in (2, 4))
    assert row["bias"] == pytest.approx(1 / (n - 1), abs=4 * row["bias_se"])
    assert row["bias_se"] == pytest.approx(exact.std() / np.sqrt(count), rel=0.1)
    assert row["mse"] == pytest.approx(mse, abs=4 * row["mse_se"])
    assert row["mse_se"] == pytest.approx(np.sqrt((fourth - mse**2) / count), rel=0.25)
    assert row["median"] == pytest.approx(exact.median(), abs=4 * row["median_se"])
    assert row["median_se"] == pytest.approx(0.5 / exact.pdf(exact.median()) / np.sqrt(count), rel=0.3)


def test_the_curve_error_has_its_closed_form():
    results = hb.Study([hb.Cell(hb.exponential(1), hb.Complete(10))], ["mle"], 20).run(cache=False)
    np.testing.assert_allclose(
        results["ise"], 1 / (2 * results["rate"] + 1) - 2 / (results["rate"] + 2) + 1 / 3, atol=1e-5
    )


def test_failed_fits_are_kept_and_counted():
    results = hb.Study([hb.Cell(hb.exponential(1), hb.TypeI(3, 0.3))], ["mle"], 300).run(cache=False)
    row = hb.performance(results).iloc[0]
    assert len(results) == row["converged"] + row["failed"] == 300 and row["used"] == row["converged"]
    assert stats.binomtest(row["failed"], 300, np.exp(-0.9)).pvalue > 1e-3


def test_another_family_is_scored_on_the_curve_only():
    summary = hb.performance(hb.Study(CELLS[:1], {"gamma": hb.Fitter(family=hb.gamma)}, 10).run(cache=False)).set_index(
        "estimand"
    )
    assert np.isnan(summary.loc["shape", "rmse"]) and summary.loc["ise", "mean"] > 0


def test_memory_is_bounded_by_the_chunk_and_the_results():
    tracemalloc.start()
    hb.Study([hb.Cell(LAW, hb.Complete(500))], {"total": total_time}, 20_000).run(cache=False, chunk=100)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20_000 * 500 * 8 / 10


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: hb.Cell(hb.weibull, hb.Complete(5)), "needs a law"),
        (lambda: hb.Cell(LAW, 5), "needs a scheme"),
        (lambda: hb.Study(CELLS, ["mel"]), "unknown method"),
        (lambda: hb.Study(CELLS, replications=0), "replications"),
        (lambda: hb.Study(CELLS, {"x": lambda trial: {"a": 1}}, 2).run(cache=False), "status"),
    ],
)
def test_a_bad_design_is_refused(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()
