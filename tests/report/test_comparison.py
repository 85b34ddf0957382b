import csv
import json
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import hazardbook as hb
from hazardbook.compendium.cli import main
from hazardbook.estimation.ranking import conclusion, rank

TIMES = stats.weibull_min(2, scale=5).ppf(np.arange(1, 41) / 41)


def test_criteria_and_a_plain_conclusion():
    comparison = hb.compare(pd.Series(TIMES))
    row, loglik = (
        comparison.table.set_index("family").loc["weibull"],
        stats.weibull_min.logpdf(TIMES, *stats.weibull_min.fit(TIMES, floc=0)).sum(),
    )
    assert comparison.table["aicc"].is_monotonic_increasing and len(comparison.table) == 12
    assert list(row[["aic", "aicc", "bic"]]) == pytest.approx(-2 * loglik + np.array([4, 4 + 12 / 37, 2 * np.log(40)]))
    assert comparison.conclusion.startswith("Nothing beats the simple laws, of which weibull")


def test_a_real_gain_is_reported():
    comparison = hb.compare(
        hb.flexible_weibull(0.2, 0.1).rvs(200, 0), families=["weibull", "lognormal", "flexible_weibull"]
    )
    assert "flexible_weibull beats" in comparison.conclusion and "clear evidence" in comparison.conclusion


@pytest.mark.filterwarnings("ignore::hazardbook.BoundaryWarning")
def test_a_degenerate_spike_does_not_win():
    spike = {"a": 1e-12, "p": 0.0, "alpha": 1e12, "beta": 4e12}
    times = np.r_[hb.kmofwe(b=0.5, **spike).ppf(np.arange(1, 20) / 21), 2.0]

    def fit(family):
        return hb.fit(family, times, fixed=spike if family is hb.kmofwe else None)

    first, second = entries = rank([hb.kmofwe, hb.exponential], fit)
    assert second.fit.aicc < first.fit.aicc
    assert second.family is hb.kmofwe and second.status == "boundary" and "spike" in second.message
    assert "kmofwe" not in conclusion(entries)


@pytest.mark.filterwarnings("ignore::hazardbook.BoundaryWarning")
def test_a_family_that_fits_worse_than_one_inside_it_is_flagged():
    entries = rank(
        [hb.weibull, hb.exponentiated_weibull],
        lambda family: hb.fit(family, TIMES, bounds={"shape": (len(family.names) ** 2 - 3, None)}),
    )
    assert "fits worse than weibull" in entries[1].message


def test_too_few_observations_are_not_ranked():
    table = hb.compare([1, 2, 4, 7]).table.set_index("family")
    assert np.isnan(table.loc["efwe", "delta_aicc"]) and "too few" in table.loc["efwe", "message"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("5\n5\n5\n", "all values are equal"),
        ("1+\n2+\n", "no failures"),
        ("1+\n2+\n3\n", "only failure"),
        ("1\n0\n", "row 2"),
    ],
)
def test_the_command_refuses_with_one_line(tmp_path, capsys, content, cause):
    (tmp_path / "data.txt").write_text(content)
    assert main(["fit", str(tmp_path / "data.txt")]) == 1
    out, err = capsys.readouterr()
    assert not out and cause in err and err.count("\n") == 1


def test_json_is_strict(tmp_path, capsys):
    (tmp_path / "data.csv").write_text("time,event\n1,1\n2,0\n4,1\n9,1\n")
    assert main(["fit", str(tmp_path / "data.csv"), "--json"]) == 0
    result = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)
    fits = {fit["family"]: fit for fit in result["fits"]}
    assert (result["n"], result["failures"], fits["kmofwe"]["aicc"]) == (4, 3, None)
    assert fits["exponential"]["params"] == {"rate": pytest.approx(3 / 16)}


def test_names_stay_text_in_a_self_contained_report(tmp_path):
    name, path = "<script>alert(1)</script> $\\frac$", tmp_path / "<img src=x>.csv"
    pd.DataFrame({name: TIMES, "<b>": "a"}).to_csv(path, index=False)
    assert main(["fit", str(path), "--family", "weibull", "--family", "wpp", "--report", str(tmp_path / "r.html")]) == 0
    tags, text = [], []
    parser = HTMLParser()
    parser.handle_starttag, parser.handle_data = (
        lambda tag, attributes: tags.append((tag, dict(attributes))),
        text.append,
    )
    parser.feed((tmp_path / "r.html").read_text())
    assert "script" not in dict(tags) and [tag for tag, _ in tags].count("img") == 1
    assert all(
        value.startswith("data:")
        for _, attributes in tags
        for key, value in attributes.items()
        if key in ("src", "href")
    )
    assert all(part in "".join(text) for part in ("<script>alert(1)</script>", path.name, "B10 life", "mean life"))


def test_a_report_never_overwrites_the_data(tmp_path):
    path = tmp_path / "data.csv"
    path.write_text("1\n2\n4\n")
    assert main(["fit", str(path), "--report", str(path)]) == 1
    assert path.read_text() == "1\n2\n4\n"


@pytest.mark.parametrize(
    "data",
    [
        {"times": [0, 0, 1, 2, 3, 4, 6], "upper": [2, 3, 4, 5, np.inf, 4, np.inf]},
        {"times": [3, 8, 20, 21], "event": [1, 1, 1, 0], "counts": [1, 1, 1, 50_000]},
        {"times": [1, 2, 3], "event": [1, 0, 0]},
        {"times": TIMES * 1e-9, "entry": TIMES * 0.5e-9},
    ],
)
def test_awkward_data_still_get_a_report(tmp_path, data):
    hb.compare(**data).report(tmp_path / "r.html")
    assert "mean life" in (tmp_path / "r.html").read_text()


def test_stress_strength_from_two_columns_of_unequal_length(tmp_path, capsys):
    (tmp_path / "both.csv").write_text("Strength,Stress\n3,1\n5,2\n9,6\n4,3\n9,\n")
    report = str(tmp_path / "r.html")
    assert (
        main(["stress-strength", str(tmp_path / "both.csv"), "--family", "exponential", "--json", "--report", report])
        == 0
    )
    result = json.loads(capsys.readouterr().out)
    assert result["fits"][0]["R"] == pytest.approx(6 / 9)
    assert result["mann_whitney"]["estimate"] == pytest.approx(16.5 / 20)


def test_exported_text_stays_text(tmp_path):
    cells = [hb.Cell(hb.weibull(2, 3), hb.Complete(10), {"case": "=1+1 & 50%_\\x"})]
    table = hb.method_table(hb.performance(hb.Study(cells, ["mle", "mps"], 20).run(cache=False)), "bias")
    hb.export(table, tmp_path / "t.csv")
    hb.export(table, tmp_path / "t.tex")
    rows = list(csv.DictReader((tmp_path / "t.csv").read_text().splitlines()))
    assert rows[0]["case"] == "'=1+1 & 50%_\\x" and float(rows[0]["mps"]) == table["mps"][0]
    assert r"=1+1 \& 50\%\_\textbackslash{}x & shape & bias" in (tmp_path / "t.tex").read_text()


def test_a_gain_that_comes_from_rounding_is_flagged_and_intervals_remove_it():
    days = np.ceil(stats.weibull_min(0.6, scale=4).rvs(400, random_state=0))
    families = ["weibull", "lognormal", "kmofwe"]
    assert "rounding alone" in hb.compare(days, families=families).conclusion
    assert hb.compare(days - 1, upper=days, families=families).conclusion.startswith("Nothing beats")
