"""The notebook for a new law, as an author and a referee use it."""

import io
import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from scipy import stats

import hazardbook as hb
from hazardbook.chapters.new_law import figures, options, tables
from hazardbook.chapters.new_law.printed_fits import audit_fits
from hazardbook.compendium.cli import main
from hazardbook.compendium.notebooks import Notebook
from hazardbook.report.latex import pieces, tabular

TIMES = stats.expon(scale=2).rvs(40, random_state=0)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"survival": "__import__('os').getcwd()"}, "only numbers"),
        ({"parameter_sets": "[[1, 2, 3]]"}, "too many given"),
        ({"parameter_sets": "[[1, -2]]"}, "r must lie"),
        ({"survival": "(1 - c)*exp(-x) + c*exp(-r*x)", "parameter_sets": "[[3, 5]]"}, "not a law at these"),
        ({"scheme": "type_ii"}, "scheme must be one of"),
        ({"scheme": "records 2"}, "needs a complete sample"),
        ({"rivals": "[{'survival': 'exp(-a*x)'}]"}, "needs a name"),
        ({"rivals": "[{'name': 'odd', 'survival': 'exp(a*x)'}]"}, "the rival odd"),
        ({"quantile": "r + c"}, "one name for the probability"),
        ({"methods": "['mle', 'mom']"}, "unknown method"),
    ],
)
def test_a_bad_law_is_refused_before_any_work(values, cause):
    with pytest.raises(ValueError, match=cause):
        Notebook.find("your_law").settings(True, values)


def test_formulas_beside_the_cdf_are_checked_against_it():
    given = {"cdf": "1-exp(-a*x)", "pdf": "exp(-a*x)", "hazard": "a + 0*x", "quantile": "-log(u)/a"}
    family = options.family_of(given)
    failed = options.checks_of(family, [family(2)], given).failed
    assert failed == ["density has mass 1", "density matches S", "quantile matches S"]
    given |= {"pdf": "a*exp(-a*x)", "hazard": "a*x", "quantile": "-log(1-u)/a"}
    assert options.checks_of(family, [family(2)], given).failed == ["hazard matches S"]


def test_rivals_suit_the_support_and_no_lead_over_unfit_ones_is_clear():
    family = options.family_of({"name": "power", "cdf": "x^a"})
    beta, kumaraswamy = options.rivals_of(family, [])
    assert beta(2, 3).cdf(0.4) == pytest.approx(stats.beta.cdf(0.4, 2, 3)) and kumaraswamy.upper == 1
    unfair = hb.compare(family(3).rvs(200, 0), families=[family, "weibull", "gamma"])
    assert unfair.table["delta_aicc"][1] > 20
    assert "clear" not in unfair.conclusion + tables.lead_in_words(unfair, "power")
    typed = options.rivals_of(family, ["weibull", {"name": "Rayleigh", "hazard": "a*x"}])
    assert typed[1](2).sf(1.5) == pytest.approx(np.exp(-2.25))


def test_the_real_data_tables_and_profile_of_an_exponential_law():
    fit, rate = hb.fit(hb.exponential, TIMES), 1 / TIMES.mean()
    assert tables.estimates({"e": fit})["standard error"].item() == pytest.approx(rate / 40**0.5)
    row, test = tables.criteria_table({"e": fit}, 199, 0).iloc[0], stats.kstest(TIMES, "expon", (0, 1 / rate))
    assert (row["KS"], row["classical p"]) == pytest.approx(tuple(test)) and row["bootstrap p"] < row["classical p"]
    rates, heights = figures.profile(fit, "rate")
    assert len(rates) == 17 and heights == pytest.approx(40 * np.log(rates) - rates * TIMES.sum())


def test_ranks_are_summed_over_measures_and_parameters():
    errors = {"bias": [-3, 1, 1, 2], "mae": [2, 1, 1, 2], "mse": [2, 1, 2, 1]}
    summary = pd.DataFrame({"cell": 0, "set": 1, "n": 9, "estimand": list("aabb"), "method": list("xyxy"), **errors})
    assert tables.ranks(summary, ["a", "b"]).to_numpy().tolist() == [[10, 8], [10, 8], [2, 1]]


def test_usual_headings_are_understood_and_a_column_of_another_measure_is_named():
    cells = hb.grid(lambda n: (hb.exponential(1), hb.Complete(n)), n=[50, 200])
    summary = hb.performance(hb.Study(cells, ["mle", "mps", "ad", "cvm", "ad_right"], 300).run(cache=False), ["rate"])
    # The mean absolute error of a normal estimate is sqrt(2 / pi) standard errors, and here the MSE is near 1 / n.
    table = """
        n,parameter,MPSE Est.,ADE Est.,CVME Est.,RTADE Est.,MLE BIAS,MLE RMSE
        50,rate,n/a,1.0,1.0,1.0,0.115,0.022
        200,rate,1.0,1.0,1.0,1.0,0.057,0.005
    """
    audited = hb.Ledger().table("T", table, summary)
    assert audited.remarks == [
        "MLE BIAS disagrees as the bias, but would agree as the mean absolute error.",
        "MLE RMSE disagrees as the RMSE, but would agree as the MSE.",
        "Entries that hold no number: 1.",
    ]
    assert list(audited.rows["verdict"]).count("agrees") == 7 and repr(audited).index("MPSE") < repr(audited).index(
        "ADE"
    )


@pytest.mark.parametrize("factor", [1, 1.3])
def test_a_printed_estimate_that_is_not_the_maximum_is_called_so(factor):
    rate, ledger = round(factor / TIMES.mean(), 3), hb.Ledger()
    deviance = -2 * stats.expon.logpdf(TIMES, scale=1 / rate).sum()
    table = f"model,rate,-2logL,AIC\nExponential,{rate:.3f},{deviance:.1f},{deviance + 2:.1f}\nBurr,,1.0,\n"
    remarks = audit_fits(ledger, table, {"exponential": hb.fit(hb.exponential, TIMES)}, "exponential")
    expected = ["agrees"] * 3 if factor == 1 else ["disagrees", "agrees_if_amended", "agrees_if_amended"]
    assert list(ledger.frame()["verdict"]) == expected and "Burr is not compared" in remarks[-1]
    assert ("not the maximum" in remarks[0]) == (factor != 1)


def test_a_latex_table_has_symbols_and_aligned_numbers_and_a_large_one_is_cut():
    text = tabular(pd.DataFrame({"method": ["ad_right", "50% & 漢"], "lam": [-1.5, 2e-7], "α1": [1, 20]}))
    assert r"{$\lambda$}" in text and r"{$\alpha_{1}$}" in text and r"50\% \& ? & 2 & .00${}\times10^{-7}$" in text
    assert "AD, right tail & $-$1 & .50" in text and text.isascii()
    parts = pieces(pd.DataFrame(np.full((100, 20), 0.12345), columns=[f"c{i}" for i in range(20)]))
    assert len(parts) == 4 and sum(part.count(".123") for part in parts) == 2000


def inkless_words(path, page):
    """The words that a page's text layer has, but its picture does not show."""
    pages = ["-f", str(page), "-l", str(page)]
    picture = subprocess.check_output(["pdftoppm", "-r", "144", "-gray", *pages, path])
    pixels = np.asarray(Image.open(io.BytesIO(picture)))
    layer = subprocess.check_output(["pdftotext", "-bbox", *pages, path, "-"], text=True)
    words = re.findall(r'xMin="([\d.]+)" yMin="([\d.]+)" xMax="([\d.]+)" yMax="([\d.]+)">([^<]{3,})<', layer)
    assert words
    boxes = [(text, [round(2 * float(edge)) for edge in edges]) for *edges, text in words]
    return [text for text, (left, top, right, bottom) in boxes if (pixels[top:bottom, left:right] < 128).mean() < 0.02]


@pytest.mark.skipif(not (shutil.which("pdflatex") and shutil.which("pdftotext")), reason="needs pdflatex and poppler")
def test_a_new_law_leaves_a_page_and_a_manuscript_that_compiles(tmp_path):
    (tmp_path / "table.csv").write_text("set,n,parameter,first\n1,200,α,2.0\n1,200,lam,9.00\n", encoding="utf-8")
    (tmp_path / "<b>shares.csv").write_text("0.2\n0.35\n0.4\n0.5\n0.55\n0.7\n0.8\n")
    values = {"name": "Müller & 50%", "pdf": "α*lam*x^(α-1)*(1-x^α)^(lam-1)", "upper": "1", "parameter_sets": "[2, 3]"}
    values |= {"sample_sizes": "200", "methods": "mle", "scheme": "progressive 0.7", "data": tmp_path / "<b>shares.csv"}
    values |= {"printed": tmp_path / "table.csv", "columns": '{"first": {"method": "mle", "measure": "mean"}}'}
    options = [str(word) for pair in values.items() for word in ("-p", *pair)]
    assert main(["run", "your_law", "--quick", "--workers", "1", "--out", str(tmp_path / "out"), *options]) == 0
    folder = tmp_path / "out/your_law"
    page = (folder / "your_law.html").read_text("utf-8")
    assert "&lt;b&gt;shares.csv" in page and "<b>shares" not in page and "✗" in page and "✓" in page
    assert (folder / "tables/rmse.tex").read_text().startswith(r"\begin{tabular}")

    command = ["pdflatex", "-interaction=nonstopmode", "manuscript.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0 and "Overfull" not in done.stdout, done.stdout
    text = subprocess.check_output(["pdftotext", folder / "manuscript.pdf", "-"], text=True)
    assert "ller & 50% law" in text and "your law" not in text and "bootstrap p" in text
    drawn = {path.stem: inkless_words(path, 1) for path in folder.glob("figures/*.pdf")}
    assert {"shapes", "densities", "pp-qq", "profiles", "map"} <= set(drawn) and not any(drawn.values())
    assert inkless_words(folder / "manuscript.pdf", 1) == []


def test_a_table_with_none_of_the_studys_settings_is_counted_and_not_compared(tmp_path):
    (path := tmp_path / "table.csv").write_text("n,parameter,MLE bias\n20,shape,0.15\n")
    results = hb.Study([hb.Cell(hb.weibull(2, 10), hb.Complete(9))], ["mle"], replications=5).run()
    ledger = hb.Ledger(printed_replications=1000)
    ledger.number("Table 1, the true shape", "2.0", 2.0, place="truth", table="Table 1")
    ledger.table("Table 1", path, hb.performance(results))
    assert ledger.numbers()["item"].tolist() == ["Table 1, the true shape"]
