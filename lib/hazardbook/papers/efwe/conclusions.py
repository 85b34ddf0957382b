"""The paper's conclusions, each put to a test, and its main claim."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from hazardbook.audit.ledger import Claim
from hazardbook.laws.efwe import efwe
from hazardbook.papers.efwe.moments import proper_moments, table_1_sets
from hazardbook.papers.efwe.results import Results
from hazardbook.papers.efwe.settings import PRINTED_SETS
from hazardbook.papers.efwe.simulated import printed_rows
from hazardbook.papers.inputs import published

SATISFACTORY = 0.1  # the RMSE of a probability that is taken to deserve the word


def span(values: Iterable[float], digits: int = 2) -> str:
    """The least and the greatest of some values, in words."""
    ordered = sorted(values)
    low, high = (f"{value:.{digits}f}".replace("-", "−") for value in (ordered[0], ordered[-1]))
    return low if low == high else f"{low} to {high}"


def printed_bayes_losses() -> tuple[int, int]:
    """In how many of the paper's own settings Bayes has the larger MSE, and of how many."""
    mse = printed_rows().pivot(index=["values", "n"], columns="method", values="size_of_mse")
    return int((mse["bayes"] > mse["mle"]).sum()), len(mse)


def breaches_of_order() -> int:
    """How many of the paper's sets have a law that breaks its condition alpha < beta."""
    return sum(values[0] >= values[1] or values[3] >= values[4] for values in PRINTED_SETS)


def _falls(rows: pd.DataFrame, keys: list[str], columns: list[str]) -> pd.Series:
    """For each series over the sample sizes, whether every step lowers all of these measures."""
    blocks = rows.sort_values("n").groupby(keys, observed=True)[columns]
    return blocks.apply(lambda block: bool((block.abs().diff().iloc[1:] < 0).all(axis=None)))


def _about_the_law(results: Results) -> None:
    ledger, moments = results.ledger, proper_moments()
    hazards = [efwe(*values).hazard(np.geomspace(0.01, 10, 200)) for values in table_1_sets()]
    dips = sum(bool((np.diff(hazard) < 0).any()) for hazard in hazards)
    ledger.conclusion(
        "Section 1, hazard shapes",
        "The law can have a bathtub-shaped or multimodal hazard.",
        dips > 0,
        f"In {dips} of the {len(hazards)} sets of Table 1 the hazard rises from 0, falls and rises again.",
    )
    ledger.conclusion(
        "Section 2, skewness and kurtosis",
        "At the sets of Table 1 the law is skewed to the right, with kurtosis above 3.",
        bool(((moments["skewness"] > 0) & (moments["kurtosis"] > 3)).all()),
        f"At the stated λ the proper law has skewness {span(moments['skewness'])} and kurtosis "
        f"{span(moments['kurtosis'])}.",
    )
    chained = sum(values[::2] == values[1::2] for values in PRINTED_SETS)
    ledger.conclusion(
        "Section 5, parameter sets",
        "The simulated sets satisfy α₁ = β₁, λ₁ = α₂ and β₂ = λ₂, and the law needs α < β.",
        chained == len(PRINTED_SETS) and not breaches_of_order(),
        f"Of the {len(PRINTED_SETS)} sets, {chained} satisfy the equalities and {breaches_of_order()} break α < β.",
        note="Neither condition is needed.",
    )


def _about_the_estimators(results: Results) -> None:
    ledger, settings = results.ledger, results.settings
    printed = _falls(printed_rows(), ["table", "values"], ["size_of_bias", "size_of_mse"])
    again = _falls(results.corrected(), ["set", "method"], ["bias", "mse"])
    ledger.conclusion(
        "Section 5, sample size",
        "Bias and MSE fall as the number of records grows, for every method.",
        bool(printed.all() and again.all()),
        f"Both fall at every step in {printed.sum()} of the paper's own {len(printed)} blocks, and in {again.sum()} of "
        f"the {len(again)} series of the corrected study.",
    )

    losses, compared = printed_bayes_losses()
    better, worse, cells = results.tally("bayes", "mse")
    more_biased, plug_in_worse = results.tally("bayes", "bias")[1], results.tally("plug-in", "mse")[1]
    holds = not (losses or worse or more_biased or plug_in_worse)
    reason = (
        f"In the paper's own tables Bayes has the larger MSE in {losses} of {compared} settings. Rerun properly at "
        f"k = {settings.k}, its Bayes estimator has a clearly larger MSE in {plug_in_worse} of {cells} settings; the "
        f"posterior mean of R has a clearly smaller MSE in {better} and a clearly larger bias in {more_biased}."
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
        f"With {largest} records its RMSE is {span(rmse)} at k = {settings.k}, and at most {by_k.min():.2f} at "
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
        f"The true R is unknown. The printed Bayes estimate is {abs(bayes - check):.2f} from the Mann-Whitney estimate, "
        f"and the printed MLE {abs(mle - check):.2f}.",
    )
    ledger.conclusion(
        "Section 7, fit",
        "The EFWE law gives a superior fit to the insulation data.",
        aic.idxmin() == "EFWE",
        f"Over both samples its AIC is {aic['EFWE']:.1f}, against {span(aic.drop('EFWE'), 1)} for {len(aic) - 1} "
        f"two-parameter laws, of which {(aic < aic['EFWE']).sum()} do better.",
        note="The paper names no rival and reports no measure of fit.",
    )


def check_conclusions(results: Results) -> None:
    _about_the_law(results)
    _about_the_estimators(results)
    _about_the_data(results)
