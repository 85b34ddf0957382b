import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import stats

import hazardbook as hb
from hazardbook.samples.arrays import as_sample
from hazardbook.samples.lifetimes import survival_steps


@given(st.lists(st.integers(0, 20), min_size=4, max_size=40), st.integers(1, 4))
def test_k_records_are_the_values_of_the_running_kth_largest(series, k):
    assert hb.k_records(series, k).tolist() == sorted({sorted(series[:end])[-k] for end in range(k, len(series) + 1)})


@pytest.mark.parametrize("k", [1, 3])
def test_direct_simulation_matches_extraction_from_long_series(k):
    series = stats.weibull_min(2, scale=3).rvs((300, 3000), random_state=k)
    extracted = np.array([records[:3] for row in series if len(records := hb.k_records(row, k)) >= 3])
    direct = hb.KRecords(3, k).draw(hb.weibull(2, 3), 3000, 0).values
    assert len(extracted) > 295
    assert min(stats.ks_2samp(extracted, direct).pvalue) > 1e-3


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: hb.k_records([1, 2], 3), "beyond the length"),
        (lambda: hb.k_records([1, 2], 0), "k must be a whole number"),
        (lambda: hb.k_records([1, np.nan], 1), "missing"),
        (lambda: hb.Records([1, 3, 3]), "must increase.*position 2"),
        (lambda: hb.TypeII(5, 6), "cannot run to 6"),
        (lambda: hb.Complete(2.5), "whole number"),
    ],
)
def test_impossible_samples_are_refused(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()


def test_schemes_censor_as_they_say():
    law = hb.exponential(1)
    assert (hb.TypeII(10, 4).draw(law, 50, 0).failed.sum(axis=1) == 4).all()
    for scheme, share in ((hb.TypeI(100, 0.5), 1 - np.exp(-0.5)), (hb.RandomCensoring(100, hb.exponential(3)), 0.25)):
        assert stats.binomtest(scheme.draw(law, 100, 0).failed.sum(), 10_000, share).pvalue > 1e-3


def test_kaplan_meier_with_ties_matches_scipy():
    times, event = np.ceil(hb.weibull(2, 5).rvs(60, 0)), np.arange(60) % 3 > 0
    steps, survival = survival_steps(as_sample(times, event))
    np.testing.assert_allclose(
        survival, stats.ecdf(stats.CensoredData.right_censored(times, ~event)).sf.evaluate(steps)
    )


def test_late_entry_leaves_the_risk_set_smaller():
    assert survival_steps(as_sample([1, 3, 4, 5], entry=[0, 0, 2, 2]))[1] == pytest.approx([1 / 2, 1 / 3, 1 / 6, 0])


def test_turnbull_on_current_status_data_gives_the_proportions():
    sample = as_sample([0, 1, 0, 2], upper=[1, np.inf, 2, np.inf], counts=[2, 8, 7, 3])
    assert survival_steps(sample)[1] == pytest.approx([0.8, 0.3], abs=1e-6)
