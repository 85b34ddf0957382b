import json

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import hazardbook as hb
from hazardbook.compendium.cli import main

MOTORS = hb.data_set("motors")
HOT = MOTORS[MOTORS["temp"] > 150]


def fit_motors(family=hb.weibull, kind="arrhenius", data=MOTORS, **options):
    return hb.fit(family, data["hours"], data["failed"], covariates=data[["temp"]], terms={"temp": kind}, **options)


# From R's survreg: the coefficient and its error, both log-likelihoods, and the log B10 life at 130 °C with its error.
@pytest.mark.parametrize(
    ("family", "expected"),
    [
        ("weibull", [0.83793907, 0.05999784, -169.52670742, -146.25429608, 10.03438205, 0.24644836]),
        ("lognormal", [0.85525815, 0.08662514, -167.86591997, -148.53730621, 9.99596001, 0.31722398]),
        ("loglogistic", [0.83052160, 0.06689647, -168.68527214, -147.03946978, 10.01680347, 0.25705944]),
    ],
)
def test_against_survreg(family, expected):
    fit = fit_motors(family)
    with pytest.warns(hb.ExtrapolationWarning, match="temp = 130 lies outside the data, from 150 to 220"):
        in_use = fit.at(temp=130)
    slope, life = fit.intervals(method="wald").loc["temp"], np.log(in_use.quantile(0.1, method="wald").iloc[0])
    errors = [(row["upper"] - row["estimate"]) / stats.norm.ppf(0.975) for row in (slope, life)]
    without = fit.loglik - fit.term_tests().loc["temp", "statistic"] / 2
    assert [fit.params["temp"], errors[0], without, fit.loglik, life["estimate"], errors[1]] == pytest.approx(
        expected, rel=2e-6
    )
    assert in_use.law.family.name == family and np.log(in_use.law.ppf(0.1)) == pytest.approx(expected[4])


# The upper triangle, by columns, of vcov in R's survival 3.8: the intercept, the centred term, and log(scale).
@pytest.mark.parametrize(
    ("family", "expected"),
    [
        ("weibull", [0.00900990129, 0.00209597666, 0.0035997413, 0.00935551232, 0.00200080416, 0.0441353136]),
        ("lognormal", [0.0176875665, 0.00321668278, 0.00750391555, 0.0126132338, 0.0033616534, 0.0333690708]),
        ("loglogistic", [0.0105463878, 0.00233242498, 0.00447513705, 0.00954951508, 0.00308832382, 0.0462006885]),
    ],
)
def test_the_covariance_against_vcov(family, expected):
    fit = fit_motors(family)
    names = ["mu", "temp", "sigma"] if family == "lognormal" else ["scale", "temp", "shape"]
    location, _, spread = (fit.params[name] for name in names)
    slopes = np.array([1, 1, 1 / spread] if family == "lognormal" else [1 / location, 1, -1 / spread])
    theirs = fit.covariance().loc[names, names].to_numpy() * np.outer(slopes, slopes)
    np.testing.assert_allclose(theirs[np.tril_indices(3)], expected, rtol=1e-6)


def test_levels_and_the_common_shape_against_survreg():
    fit = fit_motors(kind="categorical", data=HOT)
    assert [np.log(fit.params["scale"]), fit.params["temp[190]"], fit.params["temp[220]"]] == pytest.approx(
        [8.5310896, -0.9987967, -2.0707692]
    )
    test = fit_motors().common_shape()
    assert test["statistic"] == pytest.approx(2 * (144.16629 - 140.5952), abs=1e-3) and test["df"] == 2
    groups = hb.fit_groups(hb.weibull, HOT["hours"], HOT["temp"], HOT["failed"])
    assert groups.test["statistic"] == pytest.approx(2 * (155.68172 - 140.5952), abs=1e-3) and groups.test["df"] == 4


def test_every_kind_of_censoring_and_truncation_against_scipy():
    lower, upper = np.array([[1, 2, 0, 3, 5, 1.5, 4, 0.7, 2.5], [1, np.inf, 2, 4, 5, 1.5, np.inf, 0.7, 2.5]])
    entry, cutoff = np.array([[0, 1, 0, 1, 2, 0, 0, 0, 1], [np.inf] * 4 + [9, 6, np.inf, np.inf, np.inf]])
    z = np.array([0, 1, 0, 1, 2, 1, 2, 0, 0.5])

    def cost(point):
        law = stats.gamma(np.exp(point[0]), scale=np.exp(point[1] + point[2] * z))
        seen = np.where(lower == upper, law.pdf(lower), law.cdf(upper) - law.cdf(lower))
        return -np.log(seen / (law.cdf(cutoff) - law.cdf(entry))).sum()

    exact = optimize.minimize(cost, [1, 0, 0], method="Nelder-Mead", options={"xatol": 1e-8, "fatol": 1e-12})
    fit = hb.fit(hb.gamma, lower, upper=upper, entry=entry, cutoff=cutoff, covariates={"z": z})
    assert (fit.params["z"], fit.loglik) == pytest.approx((exact.x[2], -exact.fun), rel=1e-5)


@pytest.mark.parametrize(
    "family", [hb.weibull, hb.flexible_weibull, hb.define_family("chen", hb.formula("exp(l*(1-exp(x^b)))"))]
)
def test_a_covariates_unit_and_origin_do_not_matter(family):
    times, temp = MOTORS["hours"] / 1000, MOTORS["temp"]
    one, other = (hb.fit(family, times, MOTORS["failed"], covariates={"t": t}) for t in (temp, 1e-9 * temp + 1e-4))
    assert one.status == "converged" and one.params["t"] == pytest.approx(1e-9 * other.params["t"], rel=1e-6)
    median = one.at(t=200).law.median()
    assert median == pytest.approx(other.at(t=1e-4 + 2e-7).quantile(0.5).iloc[0, 0], rel=1e-6)


def test_other_intervals_agree_with_walds_in_a_large_sample():
    scheme = hb.Accelerated(600, 3.0, {"z": np.arange(600) % 3}, {"z": -0.5})
    sample = scheme.draw(hb.weibull(2, 2), random_state=0)
    fit = hb.fit(hb.weibull, sample).at(z=0.2)
    others = [fit.quantile(0.5, method=how) for how in ("profile", "bootstrap")]
    for table in (*others, hb.fit(hb.weibull, sample, method="bayes").at(z=0.2).quantile(0.5)):
        np.testing.assert_allclose(table, fit.quantile(0.5), rtol=0.015)
    assert fit.goodness_of_fit(99)["p_value"].min() > 0.02
    results = hb.Study([hb.Cell(hb.weibull(2, 2), scheme)], [hb.Fitter(intervals="wald")], 300).run(cache=False)
    slope = hb.performance(results, "z").iloc[0]
    assert abs(slope["bias"]) < 4 * slope["bias_se"] and slope["coverage"] == pytest.approx(0.95, abs=0.045)


def test_a_level_without_failures():
    with pytest.warns(hb.BoundaryWarning, match="no unit failed where temp is 150, which sends a coefficient to inf"):
        fit_motors(kind="categorical")


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"a": [1, np.nan, 3, 4]}, "covariate a is missing or infinite at row 1"),
        ({"a": ["x", None, "y", "x"]}, "covariate a is missing at row 1"),
        ({"a": [1, 2, 3, 5], "b": [0, 1, 0, 0], "c": [3, 5, 7, 11]}, "covariates a, c are collinear"),
        ({"a": [2, 2, 2, 2]}, "a is the same for every unit"),
        ({"shape": [1, 2, 3, 5]}, "both a covariate and a parameter"),
    ],
)
def test_unusable_covariates_are_refused_by_name(columns, cause):
    with pytest.raises(ValueError, match=cause):
        hb.fit(hb.weibull, [1, 2, 4, 3], covariates=pd.DataFrame(columns))


def test_a_prediction_needs_a_setting():
    with pytest.raises(ValueError, match=r"fit.at\(temp=...\)"):
        fit_motors().quantile(0.1)
    with pytest.raises(ValueError, match="use 'mle'"):
        fit_motors(method="mps")


def test_the_command(tmp_path, capsys):
    lots = MOTORS.assign(lot=["<i>a", "b"] * 20).rename(columns={"temp": "Temp (C)"})
    lots.to_csv(path := tmp_path / "motors.csv", index=False)
    common = ["fit", str(path), "--family", "weibull", "--json", "--report", str(page := tmp_path / "r.html")]
    assert main([*common, "--covariate", "temp:arrhenius", "--at", "temp=130", "--forecast", "500"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["regression"]["rows"][0]["estimate"] == pytest.approx(0.83793907)
    assert found["predictions"][0]["extrapolated"] and found["forecast"]["rows"][0]["survivors"] == 23
    assert found["predictions"][0]["rows"][0]["estimate"] == pytest.approx(np.exp(10.03438205))
    assert main([*common, "--by", "lot", "--given", "100", "--reliability", "900"]) == 0
    assert json.loads(capsys.readouterr().out)["groups"]["test"]["df"] == 2
    assert "&lt;i&gt;a" in page.read_text("utf-8") and "<i>a" not in page.read_text("utf-8")
    path.write_text("1000+\n" * 5)
    assert main([*common, "--shape", "2"]) == 0
    assert json.loads(capsys.readouterr().out)["bound"]["scale"] == pytest.approx(1291.9, abs=0.05)


def test_every_family_takes_covariates():
    found = hb.compare(MOTORS["hours"], MOTORS["failed"], covariates=MOTORS[["temp"]])
    assert len(found.fits) >= 11 and all(-0.1 < fit.params["temp"] < 0 for fit in found.fits.values())


@pytest.mark.parametrize("other", ["Caf\u00e9", "caf\u00e9.", "cafe\u0301"])
@pytest.mark.parametrize("role", ["covariates", "labels"])
def test_two_spellings_of_a_level_are_refused(tmp_path, role, other):
    (path := tmp_path / "lots.csv").write_text(f"hours,lot\n1,caf\u00e9\n2,bar\n3,{other}\n", "utf-8")
    with pytest.raises(ValueError, match="spell them alike"):
        hb.read_lifetimes(path, **{role: ["lot"]})
