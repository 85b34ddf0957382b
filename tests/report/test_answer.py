"""The report answers first, by one law, and its questions follow the groups and the modes."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import hazardbook as hb
from hazardbook.compendium.cli import main
from hazardbook.estimation.intervals.forecasting import forecast_by_groups, forecast_by_modes

EXPORTS = Path(__file__).parents[1] / "samples" / "exports"
PUMPS = [EXPORTS / "quoted-dates.csv", *["--from", "Installed", "--to", "Removed", "--as-of", "2024-06-30"]]
SIMPLE = ["--family", "exponential", "--family", "weibull"]


@pytest.fixture
def ask(capsys):
    def ask(*options, as_json=True):
        assert main(["fit", *map(str, options), *["--json"] * as_json]) == 0
        text = capsys.readouterr().out
        return json.loads(text) if as_json else " ".join(text.split())

    return ask


def rows(section):
    return {row["quantity"]: row for row in section["rows"]}


def test_the_answer_comes_first_in_the_files_unit_with_the_weibull_shape(ask):
    text = ask(*PUMPS, *SIMPLE, as_json=False)
    answer = text.partition("Ranking")[0]
    assert text.startswith("Answer Use the exponential law") and "as of 2024-06-30" in answer
    assert "The Weibull shape is 1.7 " in answer
    assert re.search(r"B10 life, by which a tenth fail, is [\d.]+ days, and with 95% confidence between", answer)


def test_near_rivals_show_how_much_the_answer_could_change(ask):
    found = ask(*PUMPS, *SIMPLE)
    lives = {row["family"]: row["B10 life"] for row in found["rivals"]["rows"]}
    assert lives["weibull"] == pytest.approx(stats.weibull_min(1.70241, scale=2257.74).ppf(0.1), rel=1e-4)
    assert found["rivals"]["largest_change"] == pytest.approx(lives["weibull"] / lives["exponential"] - 1)


def test_every_life_comes_from_the_law_that_the_verdict_names(ask, tmp_path):
    families, path = ["weibull", "flexible_weibull"], tmp_path / "times.txt"
    samples = (hb.weibull(1.5, 1).rvs(25, random_state=seed) for seed in range(100))
    comparisons = ((times, hb.compare(times, families=families)) for times in samples)
    times, comparison = next(pair for pair in comparisons if "ahead by only" in pair[1].conclusion)
    assert (comparison.best.family.name, comparison.chosen.family.name) == ("flexible_weibull", "weibull")
    np.savetxt(path, times)
    found = ask(path, "--family", families[0], "--family", families[1], "--reliability", 1)
    shape, _, scale = stats.weibull_min.fit(times, floc=0)
    assert found["answer"]["family"] == found["predictions"][0]["family"] == "weibull"
    assert rows(found["predictions"][0])["reliability at 1"]["estimate"] == pytest.approx(
        np.exp(-(scale**-shape)), rel=1e-3
    )


def test_a_one_sided_bound_has_the_confidence_asked_for(ask, tmp_path):
    times = stats.expon.rvs(scale=100, size=12, random_state=0)
    np.savetxt(path := tmp_path / "times.txt", times)
    found = ask(path, "--family", "exponential", "--confidence", 0.9, "--one-sided")
    exact = -np.log(0.9) * 2 * times.sum() / stats.chi2.ppf(0.9, 2 * len(times))
    b10 = rows(found["predictions"][0])["B10 life"]
    assert (b10["lower"], b10["upper"]) == (pytest.approx(exact, rel=0.02), None)
    assert (found["confidence"], found["one_sided"]) == (0.9, True)


def test_a_confidence_in_percent_is_refused(capsys):
    assert main(["fit", str(PUMPS[0]), "--confidence", "90"]) == 1 and "such as 0.9" in capsys.readouterr().err


def test_questions_follow_the_modes(ask):
    options = ["--mode", "Mode", "--forecast", "200", "--reliability", "1150", "--family", "weibull"]
    found = ask(EXPORTS / "modes-then-forecast.csv", *options)
    system = rows(found["predictions"][0])
    assert found["forecast"]["rows"][0]["expected"] == pytest.approx(2.7753, abs=1e-4)
    assert system["reliability at 1150"]["estimate"] == pytest.approx(0.28687, abs=2e-5)
    assert all(row["lower"] < row["estimate"] < row["upper"] for row in system.values())


def test_a_systems_reliability_given_an_age():
    lives = np.array([hb.weibull(shape, 10).rvs(40, random_state=seed) for seed, shape in enumerate((0.8, 3))])
    modes = hb.fit_modes("weibull", lives.min(axis=0), np.array(["early", "wear"])[lives.argmin(axis=0)])
    row, wald = (modes.reliability(8, given=5, method=method).iloc[0] for method in ("profile", "wald"))
    assert row["estimate"] == pytest.approx(modes.law.sf(8) / modes.law.sf(5))
    assert row.tolist() == pytest.approx(wald.tolist(), abs=0.03)


def test_questions_follow_the_groups(ask, tmp_path):
    groups = {"A": [3, 8, 12, 15, 20, 20, 20], "B": [30, 70, 110, 160, 200, 200]}
    lines = [f"{label},{time},{int(time < own[-1])}" for label, own in groups.items() for time in own]
    (path := tmp_path / "lots.csv").write_text("\n".join(["lot,hours,failed", *lines]))
    found = ask(path, *["--by", "lot", "--family", "exponential", "--reliability", "10", "--forecast", "10"])
    risks = {label: 1 - np.exp(-10 * 4 / sum(own)) for label, own in groups.items()}
    assert {one["group"]: 1 - rows(one)["reliability at 10"]["estimate"] for one in found["predictions"]} == (
        pytest.approx(risks)
    )
    each = [3 * risks["A"], 2 * risks["B"]]
    assert [row["expected"] for row in found["forecast"]["rows"]] == pytest.approx([sum(each), *each])


@pytest.mark.parametrize("parts", ["groups", "modes"])
def test_a_forecast_from_two_exponential_parts_is_that_from_their_sum(parts):
    times, failed = np.r_[np.linspace(1, 99, 40), np.full(400, 100)], np.arange(440) < 40
    labels, pooled = np.where(np.arange(440) % 2, "a", "b"), hb.fit("exponential", times, failed).forecast(200)
    if parts == "groups":
        fits = hb.fit_groups("exponential", times, labels, failed).fits
        found = forecast_by_groups([fit.solution for fit in fits.values()], 200, 0.95)[0]
    else:
        modes = hb.fit_modes("exponential", times, np.where(failed, labels, ""))
        found = forecast_by_modes([fit.solution for fit in modes.fits.values()], modes.sample, 200, 0.95)
    assert found == pytest.approx(pooled, abs=3)


def test_an_accelerated_test_has_its_factor_energy_and_figure(ask, tmp_path):
    options = ["--covariate", "Temp:arrhenius", "--at", "Temp=40", "--family", "weibull"]
    found = ask(EXPORTS / "mixture-spike.csv", *options, "--report", page := tmp_path / "report.html")
    for row in found["acceleration"][0]["rows"]:
        kelvins = float(row["tested at"].partition("=")[2]) + 273.15
        assert row["factor"] == pytest.approx(np.exp(0.54482 / 8.617333e-5 * (1 / 313.15 - 1 / kelvins)), rel=1e-3)
    text = page.read_text(encoding="utf-8")
    assert "0.545 eV" in text and 'alt="A figure of: Acceleration."' in text
    assert text.index("Use the weibull law") < text.index("<h2>Ranking")
