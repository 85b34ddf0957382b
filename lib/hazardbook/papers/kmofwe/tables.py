"""The chapter's tables."""

import math

import pandas as pd

from hazardbook.estimation.solving import STATUSES
from hazardbook.papers.kmofwe import derived, printed
from hazardbook.papers.kmofwe.equations import law_at, printed_mass
from hazardbook.papers.kmofwe.figures import ESTIMATOR_NAMES
from hazardbook.papers.kmofwe.printed import Phi
from hazardbook.papers.kmofwe.results import Results
from hazardbook.papers.kmofwe.settings import Settings
from hazardbook.papers.kmofwe.studies import LIKELIHOODS, READING_NAMES, set_name
from hazardbook.papers.kmofwe.summaries import typical
from hazardbook.report.style import METHOD_NAMES


def measures(settings: Settings) -> pd.DataFrame:
    rows = []
    for a, b, alpha, beta in settings.parameter_sets:
        for p in settings.p_values:
            q = Phi(a, b, p, alpha, beta)
            law = law_at(q)
            mean = float(law.mean())
            rows.append(
                {
                    "a, b, α, β": set_name((a, b, alpha, beta)),
                    "p": f"{p:g}",
                    "mean": mean,
                    "sd": law.std(),
                    "M(−1)": derived.expectation(lambda x: math.exp(-x), law),
                    "Bowley": derived.bowley(law.ppf),
                    "Moors": derived.moors(law.ppf),
                    "Moors, printed": printed.moors(law.ppf),
                    "∫f, printed": printed_mass(q),
                }
            )
    return pd.DataFrame(rows)


def statuses(results: Results) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "reading": name,
            "samples": kind,
            "fits": len(run),
            **run["status"].value_counts().reindex(STATUSES).rename({"failed": "not converged"}).to_dict(),
        }
        for reading, name in READING_NAMES.items()
        for kind, run in zip(("complete", "censored"), results.reading_runs(reading), strict=True)
    )


def likelihoods(results: Results) -> pd.DataFrame:
    means, run = results.likelihoods, results.runs["likelihoods"]
    names = [*LIKELIHOODS, *["printed"] * bool(means["printed"].notna().any())]
    by_parameter = means[names].groupby("estimand").agg(typical)
    at_box = (run["status"] == "boundary").groupby(run["method"], observed=True).mean()
    return pd.DataFrame(
        {
            "likelihood": "the printed table" if name == "printed" else name,
            **dict(zip(("a", "b", "α", "β"), by_parameter[name][["a", "b", "alpha", "beta"]], strict=True)),
            "factor from the table": results.likelihood_misfit.get(name),
            "at the box": at_box.get(name),
        }
        for name in names
    )


def sensitivity_values(results: Results) -> pd.DataFrame:
    table = results.sensitivity.reset_index()
    table[["ise", "ise_se"]] *= 1000
    names = {"rmse": "RMSE / truth", "ise": "curve error", "failed": "not converged", "variant": "search"}
    names |= {f"{key}_se": f"{name}_se" for key, name in names.items()}
    return table.assign(method=table["method"].map(METHOD_NAMES)).rename(columns=names)


def corrected_values(results: Results) -> pd.DataFrame:
    table = results.corrected.reset_index()
    scaled = {
        "mean curve error": ("ise", 1000),
        "median": ("median_ise", 1000),
        "B10 error, %": ("b10", 100),
        "worst parameter": ("worst", 1 / math.log(10)),
    }
    return pd.DataFrame(
        {
            "failed units": table["fraction"].map("{:.0%}".format),
            "estimator": table["method"].map(ESTIMATOR_NAMES),
            **{
                name + suffix: factor * table[column + suffix]
                for name, (column, factor) in scaled.items()
                for suffix in ("", "_se")
            },
            **{status: table[status] for status in STATUSES},
        }
    )


def real_data(results: Results) -> pd.DataFrame:
    columns: dict[str, pd.Series] = {}
    for sample, found in results.real_data.items():
        table = found.table.set_index("family")
        columns |= {
            "parameters": table["parameters"],
            f"AICc, {sample}": table["aicc"],
            f"status, {sample}": table["status"],
        }
    return pd.DataFrame(columns).sort_index().sort_values("parameters", kind="stable").reset_index(names="family")
