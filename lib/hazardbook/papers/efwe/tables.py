"""The chapter's own tables."""

import pandas as pd

from hazardbook.papers.efwe.results import Results
from hazardbook.papers.efwe.settings import Settings, is_common
from hazardbook.papers.efwe.simulated import describe_set, exact

NAMES = {"mle": "MLE", "bayes": "Bayes, mean of R", "plug-in": "Bayes, plug-in", "shared": "MLE, shared α and λ"}
_SHOWN = ["bias", "bias_se", "mse", "mse_se", "coverage", "coverage_se", "boundary", "failed"]


def parameter_sets(settings: Settings) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "name": settings.label(values),
            "strength and stress (α, β, λ)": describe_set(values),
            "estimators": "single" if is_common(values) else "double",
            "R, proper law": exact(values)["proper"],
            "R by (8)": exact(values)["R"],
        }
        for values in settings.parameter_sets
    )


def printed_fits(results: Results) -> pd.DataFrame:
    rows = results.as_printed()[["set", "n", "method", "mean", "mean_se", "converged", "boundary", "failed"]]
    return rows.assign(method=rows["method"].map({"mle": "MLE", "bayes": "Bayes"}))


def measures(results: Results, study: str, varied: str) -> pd.DataFrame:
    """Bias, MSE, coverage and the count of irregular fits, against the label that the study varies."""
    rows = by_range(results) if study == "prior" else results.corrected(study)
    rows = rows.assign(method=rows["method"].map(NAMES))[["set", varied, "method", *_SHOWN]]
    return rows.rename(columns={"mse": "MSE", "mse_se": "MSE_se"})


def by_range(results: Results) -> pd.DataFrame:
    """The study of the prior's range, whose methods are labelled with their number of decades."""
    rows = results.summaries["prior"].query("estimand == 'R'")
    parts = rows["method"].astype(str).str.split(expand=True)
    return rows.assign(method=parts[0], decades=parts[1].astype(float))


def bayes_against_mle(results: Results) -> pd.DataFrame:
    rows = []
    for form in ("plug-in", "bayes"):
        for measure, name in (("mse", "MSE"), ("bias", "size of bias")):
            better, worse, cells = results.tally(form, measure)
            rows.append([NAMES[form], name, better, worse, cells - better - worse])
    return pd.DataFrame(rows, columns=["estimator", "measure", "beats the MLE", "loses to it", "too close to call"])


def paired_differences(results: Results) -> pd.DataFrame:
    rows = results.contrasts["corrected"].drop(columns="k")
    names = {"form": "method", "bias": "size of bias", "bias_se": "size of bias_se", "mse": "MSE", "mse_se": "MSE_se"}
    return rows.assign(form=rows["form"].map(NAMES)).rename(columns=names)


def goodness_of_fit(results: Results) -> pd.DataFrame:
    return results.insulation.goodness


def insulation_table(results: Results) -> pd.DataFrame:
    return results.insulation.estimates
