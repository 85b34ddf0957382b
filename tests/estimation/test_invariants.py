"""What every listed law promises about its fits, on samples drawn over units, sizes, shapes and censoring."""

import json

import numpy as np
import pytest

import hazardbook as hb
from hazardbook.compendium.cli import main
from listed import BUILT_IN, CLOSED, NAMES, TYPED, cases

pytestmark = pytest.mark.filterwarnings("ignore::hazardbook.BoundaryWarning")
WIDE, QUICK = hb.Fitter(search="wide"), hb.Fitter(search="quick")
SLOW = "beta_exponential"  # its refits crawl along a ridge


def marked(names):
    return [pytest.param(name, marks=[pytest.mark.slow] * (name == SLOW)) for name in names]


def ages(case):
    return np.quantile(case.times[case.event], [0.1, 0.5, 0.9])


def closeness(fit):
    """A search that runs along a ridge ends wherever rounding stops it, so only its curve is pinned, and loosely."""
    return 1e-6 if fit.status == "converged" else 2e-3


@pytest.mark.parametrize("name", marked(CLOSED))
def test_the_unit_changes_neither_curve_nor_status(name):
    for case, method in zip(cases(name, 5), ["mle"] * 4 + ["mps"], strict=True):
        method = "mle" if isinstance(case.scheme, hb.RandomCensoring) else method
        plain, scaled = (hb.fit(case.law.family, case.times * unit, case.event, method) for unit in (1, case.unit))
        assert scaled.status == plain.status
        np.testing.assert_allclose(
            scaled.law.sf(ages(case) * case.unit), plain.law.sf(ages(case)), atol=closeness(plain)
        )
        assert scaled.loglik + plain.failures * np.log(case.unit) == pytest.approx(
            plain.loglik, abs=100 * closeness(plain)
        )
        assert plain.status != "converged" or scaled.undetermined() == plain.undetermined() if method == "mle" else True


@pytest.mark.parametrize("name", marked(CLOSED))
def test_the_unit_changes_neither_intervals_nor_forecasts(name):
    case = next(one for one in cases(name, 20, seed=1) if not one.event.all())
    found = []
    for unit in (1, case.unit):
        fit, age = hb.fit(case.law.family, case.times * unit, case.event), ages(case)[1] * unit
        curve, life = fit.reliability(age, resamples=39), fit.quantile(0.1, resamples=39) / unit
        found.append((np.append(curve, life), fit.forecast(age) if name != SLOW and len(fit.params) < 4 else ()))
    np.testing.assert_allclose(found[1][0], found[0][0], rtol=1e-3 if len(fit.params) < 3 else 0.03)
    np.testing.assert_allclose(found[1][1], found[0][1], rtol=1e-3, atol=len(fit.params) > 2)


@pytest.mark.slow
@pytest.mark.parametrize("name", BUILT_IN)
def test_bayes_agrees_with_itself_in_any_unit(name):
    case = next(one for one in cases(name, 20, seed=2) if not one.event.all())
    curves = []
    for unit in (1, case.unit):
        fit, times = hb.fit(case.law.family, case.times * unit, case.event, "bayes"), ages(case) * unit
        curve, lives = fit.reliability(times), fit.quantile([0.1, 0.3])
        for table in (curve, lives, fit.intervals(), fit.intervals(0.5, "hpd"), fit.reliability(20 * times)):
            assert ((table["lower"] <= table["estimate"]) & (table["estimate"] <= table["upper"])).all()
        width = (curve["upper"] - curve["lower"]).to_numpy()
        assert (np.abs(fit.law.sf(times) - curve["estimate"]) < 0.15 * width).all()
        assert lives["lower"].iloc[0] < fit.law.ppf(0.1) < lives["upper"].iloc[0]
        assert fit.params == pytest.approx(fit.draws.mean().to_dict())
        curves.append(curve["estimate"].to_numpy())
    assert (np.abs(curves[1] - curves[0]) < 0.05 * width).all()  # several Monte Carlo errors


@pytest.mark.parametrize("name", TYPED)
def test_a_typed_law_finds_its_maximum_in_any_unit(name):
    """The rival search starts from the truth, which no user has, and follows its maximum to the new unit."""
    for case in cases(name, 4, seed=3):
        family, followed = case.law.family, case.law.params
        for unit in np.geomspace(1, case.unit, 40):
            row = hb.fit_many(family, [case.times * unit], event=case.event, start=followed).iloc[0]
            followed = row[list(family.names)].to_dict() if row["status"] == "converged" else followed
        found = hb.fit_many(family, [case.times * case.unit], event=case.event).iloc[0]
        assert found["status"] != "failed"
        assert row["status"] != "converged" or found["loglik"] > row["loglik"] - 1e-3


@pytest.mark.parametrize("name", marked(NAMES))
def test_every_route_gives_one_estimate_and_one_status(name):
    case = next(cases(name, 1, seed=4))
    family, cell = case.law.family, hb.Cell(case.law, case.scheme)
    batch = cell.draw(0, range(4)).sample
    study = hb.Study([cell], {"wide": WIDE, "quick": QUICK}, 4).run(cache=False)
    for width, fitter in {"wide": WIDE, "quick": QUICK}.items():
        alone = [hb.fit(family, batch[row : row + 1], method=fitter) for row in range(4)]
        for table in (hb.fit_many(family, batch, fitter), study[study["method"] == width]):
            assert list(table["status"]) == [fit.status for fit in alone]
            np.testing.assert_allclose(
                table[list(family.names)], [list(fit.params.values()) for fit in alone], rtol=1e-9
            )
    assert hb.fit_many(family, batch).equals(hb.fit_many(family, batch, QUICK))
    ranked, usual = hb.compare(batch[:1], families=[family, hb.exponential]), hb.fit(family, batch[:1])
    assert usual.params == ranked.fits[family.name].params == hb.fit(family, batch[:1], method=WIDE).params
    assert ranked.table.set_index("family").loc[family.name, "status"] == usual.status


@pytest.mark.parametrize("name", marked(NAMES))
def test_neither_order_nor_counts_change_anything(name):
    case, random = next(cases(name, 1, seed=5)), np.random.default_rng(0)
    counts = random.integers(1, 3, len(case.times))
    times, event, order = case.times.repeat(counts), case.event.repeat(counts), random.permutation(counts.sum())
    counted, shuffled = (
        hb.fit(case.law.family, case.times * case.unit, case.event, counts=counts),
        hb.fit(case.law.family, times[order] * case.unit, event[order]),
    )
    assert (counted.params, counted.status, counted.loglik) == (shuffled.params, shuffled.status, shuffled.loglik)
    if len(counted.params) < 4:
        assert counted.quantile(0.1, resamples=39).equals(shuffled.quantile(0.1, resamples=39))


@pytest.mark.parametrize("name", ["cured_weibull", "mixture_weibull_weibull", "kmofwe", "lognormal"])
def test_the_command_reads_the_same_answer(name, tmp_path, capsys):
    case = next(cases(name, 1, seed=6))
    rows = "".join(f"{time!r},{int(failed)}\n" for time, failed in zip(case.times.tolist(), case.event, strict=True))
    (path := tmp_path / "lives.csv").write_text("time,failed\n" + rows)
    assert main(["fit", str(path), "--family", name, "--json"]) == 0
    printed, fit = json.loads(capsys.readouterr().out)["fits"][0], hb.fit(name, case.times, case.event)
    assert (printed["params"], printed["status"]) == (fit.params, fit.status)
