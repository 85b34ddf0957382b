"""A printed table against a study, as a referee would check it."""

import pandas as pd
import pytest

import hazardbook as hb
from hazardbook.chapters.settings import settings


@pytest.fixture(scope="module")
def summary():
    cells = [hb.Cell(hb.exponential(1), hb.Complete(n)) for n in (6, 11)]
    halved = hb.Fitter(lambda batch: {"rate": 0.5 / batch.sample.times.mean(axis=1)}, batch=True)
    return hb.performance(hb.Study(cells, {"mle": "mle", "half": halved}, 20_000).run(cache=False))


def audited(tmp_path, summary, text, **options):
    (tmp_path / "table.csv").write_text(text, encoding="utf-8")
    ledger = hb.Ledger(printed_replications=20_000)
    return ledger, ledger.table("Table 1", tmp_path / "table.csv", summary, **options)


# The exact mean of the estimate of the rate is n / (n - 1), and its MSE is (n + 2) / ((n - 1)(n - 2)).
@pytest.mark.parametrize(
    "text, where",
    [
        ("n,parameter,MLE mean,MLE bias\n6,rate,1.200,0.200\n11,rate,1.100,0.300\n", {}),
        ("\ufeffTable 1\nN;Method;Average of rate;rate_bias\n6;MLE;1,200;0,200\n11;;1,100;−0,100\n", {}),
        ("measure,n,mle\nAVG,6,1.200\n,11,1.100\nMSE,6,0.400\n,11,0.244\n", {"parameter": "rate"}),
    ],
)
def test_any_layout_gives_three_exact_entries_and_one_spoilt(tmp_path, summary, text, where):
    _, table = audited(tmp_path, summary, text, where=where)
    assert table.rows["verdict"].tolist() == ["agrees"] * 3 + ["disagrees"]
    assert "1.200 | 1." in repr(table) and "disagrees: 1" in repr(table)


@pytest.mark.parametrize(
    "text, cause",
    [
        ("n,parameter,XYZ mean\n6,rate,1.2\n", "'XYZ mean' is not a label"),
        ("parameter,MLE mean\nrate,1.2\n", "differ in n"),
        ("n,parameter,MLE\n6,rate,1.2\n", "needs a measure"),
        ("n,parameter,MLE mean\n6,rate,1.2 (0.1)\n", "'MLE mean'"),
        ("n,n,MLE mean\n6,6,1.2\n", "a different one"),
    ],
)
def test_what_cannot_be_paired_is_refused(tmp_path, summary, text, cause):
    with pytest.raises(ValueError, match=cause):
        audited(tmp_path, summary, text)


def test_rows_that_were_not_run_are_counted_and_a_second_audit_replaces_the_first(tmp_path, summary):
    ledger, table = audited(tmp_path, summary, "n,MLE mean rate\n6,1.200\n7,1.167\n")
    assert table.missing == 1 and "lacks their settings: 1" in repr(table)
    ledger.table("Table 1", pd.DataFrame({"n": ["6"], "MLE mean rate": ["9.000"]}), summary)
    assert ledger.frame()["verdict"].tolist() == ["disagrees"]


def test_a_reconstruction_can_match_or_fail_but_never_agrees_outright(tmp_path, summary):
    ledger, _ = audited(tmp_path, None, "n,MLE mean rate\n6,1.200\n11,1.500\n", amended={"our guess": summary})
    assert ledger.frame()["verdict"].tolist() == ["agrees_if_amended", "disagrees"]
    assert ledger.frame()["note"].str.contains("our guess").all() and ledger.score()["matched"] == 1


def test_power_counts_spoilt_entries_that_are_caught(tmp_path, summary):
    ledger, _ = audited(tmp_path, summary, "n,MLE mean rate,half mean rate\n6,1.200,0.600\n11,1,1\n")
    assert ledger.power(1.5) == {"scaled": 0.5, "shuffled": 0.5}  # a whole number has a tolerance of 1
    assert ledger.frame()["weak"].tolist() == [False, False, True, True]


@pytest.mark.parametrize(
    "run, simulated, exact",
    [
        ({}, True, True),
        ({"replications": 5000, "seed": 3, "sizes": [20, 10]}, True, True),
        ({"replications": 20}, None, True),
        ({"sizes": "[10]"}, None, True),
        ({"sizes": [10, 30]}, None, None),
    ],
)
def test_a_finding_is_tested_only_by_a_run_that_can_tell(run, simulated, exact):
    ledger = hb.Ledger(settings=settings(run, {"replications": 1000, "seed": 0, "sizes": [10, 20]}))
    for key in (False, True):
        ledger.finding(str(key), "A slip.", lambda: (True, "So."), "cosmetic", "Mend it.", "table", exact=key)
    assert [finding.holds for finding in ledger.findings] == [simulated, exact]


def test_a_result_too_close_to_call_is_no_support():
    assert [hb.Ledger.above(value, 0.1, 1) for value in (0.6, 1.2, 1.4)] == [False, None, True]
