"""The paper's conclusions, each put to a test, and its main claim."""

import numpy as np
import pandas as pd

from hazardbook.audit.ledger import Claim
from hazardbook.laws.efwe import efwe
from hazardbook.laws.family import x
from hazardbook.papers.efwe.moments import proper_moments, skewed_and_peaked, table_1_sets
from hazardbook.papers.efwe.printed import cdf
from hazardbook.papers.efwe.results import Results
from hazardbook.papers.efwe.settings import PRINTED_SETS, is_common
from hazardbook.papers.efwe.simulated import printed_rows
from hazardbook.papers.inputs import published
from hazardbook.report.words import decimal_span

SATISFACTORY = 0.1  # the RMSE of a probability that is taken to deserve the word


def printed_bayes_losses() -> tuple[int, int]:
    """In how many of the paper's own settings Bayes has the larger MSE, and of how many."""
    mse = printed_rows().pivot(index=["values", "n"], columns="method", values="size_of_mse")
    return int((mse["bayes"] > mse["mle"]).sum()), len(mse)


def breaches_of_order() -> int:
    """How many of the paper's sets have a law that breaks its condition alpha < beta."""
    return sum(values[0] >= values[1] or values[3] >= values[4] for values in PRINTED_SETS)


def _falls(rows: pd.DataFrame, keys: list[str], columns: list[str]) -> pd.DataFrame:
    """For each series over the sample sizes, whether all these measures fall at every step, and from end to end."""

    def falls(block: pd.DataFrame) -> pd.Series:
        steps = block.abs().diff().iloc[1:]
        return pd.Series({"always": (steps < 0).all(axis=None), "overall": (steps.sum() < 0).all()})

    return rows.sort_values("n").groupby(keys, observed=True)[columns].apply(falls)


def _about_the_law(results: Results) -> None:
    ledger, moments = results.ledger, proper_moments()
    hazards = [efwe(*values).hazard(np.geomspace(0.01, 10, 200)) for values in table_1_sets()]
    dips = sum(bool((np.diff(hazard) < 0).any()) for hazard in hazards)
    ledger.conclusion(
        "Section 1, hazard shapes",
        "The law suits bathtub-shaped or multimodal hazards.",
        dips > 0,
        f"In {dips} of the {len(hazards)} sets of Table 1 the hazard rises to a peak, falls and rises again.",
        note="It always starts at 0, so the bathtub comes after that peak.",
    )
    near_zero = cdf().subs(x, 1e-6)
    starts = [float(near_zero.subs(zip(efwe.symbols, values, strict=True))) for values in table_1_sets()]
    ledger.conclusion(
        "Section 2, range of the cdf",
        "The density is properly scaled, and the cdf rises from 0 to 1.",
        max(starts) < 1e-8,
        f"At the sets of Table 1 the printed cdf starts at {decimal_span(starts)}.",
    )
    as_stated = skewed_and_peaked()
    ledger.conclusion(
        "Section 2, skewness and kurtosis",
        "At the sets of Table 1 the law is skewed to the right, with kurtosis above 3.",
        all(as_stated),
        f"By the printed formulas this holds in {sum(as_stated)} of the {len(as_stated)} sets. The proper law has "
        f"skewness {decimal_span(moments['skewness'])} and kurtosis {decimal_span(moments['kurtosis'])}.",
        amended={"λ = 1 in every set": all(skewed_and_peaked(unit_rate=True))},
    )


def _about_the_design(results: Results) -> None:
    ledger, total = results.ledger, len(PRINTED_SETS)
    ledger.conclusion(
        "Section 1, order of the parameters",
        "The parameters satisfy α < β.",
        not breaches_of_order(),
        f"Of the {total} simulated sets, {breaches_of_order()} break this.",
        note="The law does not need it.",
    )
    single = set(printed_rows().query("table in (2, 4)")["values"])
    chained = sum(values[::2] == values[1::2] for values in PRINTED_SETS)
    ledger.conclusion(
        "Section 5, common values",
        "The sets with common values have α₁ = β₁, λ₁ = α₂ and β₂ = λ₂.",
        all(values[::2] == values[1::2] for values in single),
        f"Of the {total} simulated sets, {chained} satisfy this.",
        amended={"α₁ = α₂, β₁ = β₂ and λ₁ = λ₂, as Tables 2 and 4 state": all(map(is_common, single))},
    )


def _about_the_estimators(results: Results) -> None:
    ledger, settings = results.ledger, results.settings
    printed = _falls(printed_rows(), ["table", "values"], ["size_of_bias", "size_of_mse"])
    holds = printed["overall"].all()
    evidence = (
        f"From the smallest size to the largest, both fall in {printed['overall'].sum()} of the paper's {len(printed)} "
        f"blocks ({printed['always'].sum()} at every step)."
    )
    if len(settings.sample_sizes) > 1:
        both, mse = (_falls(results.corrected(), ["set", "method"], each) for each in (["bias", "mse"], ["mse"]))
        holds &= both["overall"].all()
        evidence += (
            f" In the corrected study at k = {settings.k} the MSE falls in {mse['overall'].sum()} of {len(both)} "
            f"series, and both fall in {both['overall'].sum()}."
        )
    ledger.conclusion(
        "Section 5, sample size", "Bias and MSE fall as the number of records grows, for every method.", holds, evidence
    )

    losses, compared = printed_bayes_losses()
    better, worse, cells = results.tally("bayes", "mse")
    more_biased, plug_in_worse = results.tally("bayes", "bias")[1], results.tally("plug-in", "mse")[1]
    holds = not (losses or worse or more_biased or plug_in_worse)
    reason = (
        f"In the paper's own tables Bayes has the larger MSE in {losses} of {compared} settings. Corrected and rerun "
        f"at k = {settings.k}, its Bayes estimator loses on MSE in {plug_in_worse} of {cells}. Another Bayes "
        f"estimator, the posterior mean of R, wins on MSE in {better} and loses on bias in {more_biased}."
    )
    claim = "From k-records, Bayes estimates of P(Y < X) always have less bias and MSE than maximum likelihood."
    ledger.conclusion("Section 5, Bayes against maximum likelihood", claim, holds, reason)
    ledger.claim = Claim(claim, holds, reason)

    largest, by_k = max(settings.sample_sizes), results.worst_rmse_by_k()
    rmse = results.rmse("mle", largest)
    ledger.conclusion(
        "Section 7, maximum likelihood",
        "Maximum likelihood becomes satisfactory as the number of records grows.",
        bool(rmse.max() < SATISFACTORY),
        f"With {largest} records its RMSE is {decimal_span(rmse)} at k = {settings.k}, and at most {by_k.min():.2f} at "
        f"k = {by_k.idxmin()}.",
        omitted="k" if by_k.min() < SATISFACTORY else "",
        note=f"Satisfactory is taken to mean an RMSE under {SATISFACTORY}.",
    )


def _about_the_data(results: Results) -> None:
    ledger, found = results.ledger, results.insulation
    mle, bayes = published("efwe", "table-7")["estimate"].astype(float)
    check, aic = found.mann_whitney.estimate, found.total_aic
    ledger.conclusion(
        "Section 6, Bayes on the data",
        "On the insulation data the Bayes estimate is better than maximum likelihood.",
        abs(bayes - check) < abs(mle - check),
        f"The true R is unknown. The printed Bayes estimate is {abs(bayes - check):.2f} from the Mann-Whitney "
        f"estimate, and the printed MLE {abs(mle - check):.2f}.",
    )
    ledger.conclusion(
        "Section 7, fit",
        "The EFWE law gives a superior fit to the insulation data.",
        aic.idxmin() == "EFWE",
        f"Over both samples its AIC is {aic['EFWE']:.1f}, against {decimal_span(aic.drop('EFWE'), 1)} for "
        f"{len(aic) - 1} two-parameter laws, of which {(aic < aic['EFWE']).sum()} do better.",
        note="The paper names no rival and reports no measure of fit.",
    )


def check_conclusions(results: Results) -> None:
    _about_the_law(results)
    _about_the_design(results)
    _about_the_estimators(results)
    _about_the_data(results)
