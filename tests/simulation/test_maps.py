"""Drawn settings, and regret against arithmetic that can be done on paper."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import hazardbook as hb


def test_cells_are_spread_evenly_and_repeat():
    ranges = {"alpha": (0.02, 50), "beta": 1}
    cells = hb.sample_cells(hb.apste, ranges, count=64, seed=3)
    places = np.log([cell.law.params["alpha"] / 0.02 for cell in cells]) / np.log(2500)
    assert np.histogram(places, 8, (0, 1))[0].tolist() == [8] * 8  # which only a Sobol sample or a lattice gives
    sizes, shares = np.transpose([(cell.scheme.n, cell.labels["share"]) for cell in cells])
    assert stats.kstest(np.log10(sizes / 20), "uniform").statistic < 0.05
    assert stats.kstest(shares, "uniform", (0.2, 0.8)).statistic < 0.06
    assert {cell.law.params["beta"] for cell in cells} == {1}
    again, fresh = ([c.law.params for c in hb.sample_cells("apste", ranges, seed=seed)] for seed in (3, 4))
    assert again == [cell.law.params for cell in cells] != fresh


def test_a_cell_has_enough_failures_and_a_function_may_make_it():
    cells = hb.sample_cells(hb.lognormal, {"mu": (-1, 1), "sigma": 1}, n=10, failed=(0.01, 0.1), count=5)
    assert len(cells) == 5 and {cell.scheme.failures for cell in cells} == {4}
    own = hb.sample_cells(lambda k: hb.Cell(hb.weibull(2, 1), hb.KRecords(5, round(k))), {"k": (1, 10)}, count=16)
    assert {cell.scheme.k for cell in own} >= {1, 2, 3}


@pytest.mark.parametrize(
    "options, cause",
    [
        ({"ranges": {"shape": (3, 1), "scale": 1}}, "lower end first"),
        ({"ranges": {"shape": (1, 2)}}, "scale"),
        ({"ranges": {"shape": (1, 2, 3), "scale": 1}}, "a pair"),
        ({"failed": (20, 100)}, "at most 1"),
        ({"count": 0}, "count"),
    ],
)
def test_bad_ranges_are_refused(options, cause):
    with pytest.raises(ValueError, match=cause):
        hb.sample_cells(hb.weibull, **{"ranges": {"shape": (1, 2), "scale": 1}} | options)


def results(**errors):
    rows = [
        {"cell": 0, "n": 9, "method": name, "replicate": i, "ise": error, "loglik": -i * (name == "a")}
        for name, own in errors.items()
        for i, error in enumerate(own)
    ]
    return pd.DataFrame(rows).assign(status=lambda rows: np.where(rows["ise"].isna(), "failed", "converged"))


def test_regret_is_error_over_the_least_and_a_failure_counts():
    table = hb.regret(results(a=[1, 3], b=[4, 2], c=[1, np.nan])).set_index("method")
    assert table["regret"].to_dict() == {"a": 1, "b": 1.5, "c": 1.25}
    assert table["held_out"]["a"] == pytest.approx(2 / 3.5)  # each half picks the method that is worse on the other


def test_a_rule_chooses_sample_by_sample_from_what_can_be_seen():
    def rule(seen):
        assert list(seen) == ["a", "b", "n"]
        return np.where(seen["a"] >= seen["b"], "a", "b")

    assert hb.regret(results(a=[1, 3], b=[4, 2]), rules={"rule": rule})["regret"].iloc[-1] == 0.75
    with pytest.raises(ValueError, match="names 'z'"):
        hb.regret(results(a=[1, 3]), rules={"rule": lambda seen: "z"})


def test_a_study_of_drawn_cells_finds_the_efficiency_of_the_median():
    """For an exponential law, the mean is 1 / ln(2)^2 times as efficient as the median."""
    by_median = hb.Fitter(lambda times: {"rate": np.log(2) / np.median(times)}, quantiles=0.1)
    cells = hb.sample_cells(hb.exponential, {"rate": (0.1, 10)}, n=(100, 200), failed=1, count=8)
    fits = hb.Study(cells, {"mle": hb.Fitter(quantiles=0.1), "median": by_median}, 300).run(cache=False)
    table = hb.regret(fits, ["ise", "quantile(0.1)"])
    typical = table.query("method == 'median'").groupby("estimand")["regret"].median()
    assert typical.to_numpy() == pytest.approx(1 / np.log(2) ** 2, rel=0.12)
    assert hb.plot_regret(table).data.query("method == 'median'")["median"].tolist() == typical.tolist()
    assert len(hb.plot_regret(fits, by="family").axes) == 1


def test_a_grid_labels_every_combination():
    def setting(law, n):
        return hb.weibull(*law), hb.Complete(n)

    cells = hb.grid(setting, law=[[0.5, 2], [1, 1]], n={"small": 5, "large": 50})
    assert [tuple(cell.labels.values()) for cell in cells[:3]] == [
        ("(0.5, 2)", "small"),
        ("(0.5, 2)", "large"),
        ("(1, 1)", "small"),
    ]
    assert (cells[1].law.params["shape"], cells[1].scheme.n) == (0.5, 50)
    with pytest.raises(ValueError, match="n must be a list"):
        hb.grid(setting, law=[[1, 1]], n=5)
