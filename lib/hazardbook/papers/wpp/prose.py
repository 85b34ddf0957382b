"""The passages of the page whose numbers or wording depend on a result."""

import numpy as np
import pandas as pd

from hazardbook.papers.wpp import arithmetic
from hazardbook.papers.wpp.arithmetic import PER, SIMPLEX, SYMBOLS
from hazardbook.papers.wpp.estimators import MAIN, WIDTH
from hazardbook.papers.wpp.newton import FLAT, ROOT, SOLVED, STEPS
from hazardbook.papers.wpp.results import CORRECTED, PROPER, Simulations, tabulated_p
from hazardbook.papers.wpp.settings import PRINTED_SETS
from hazardbook.papers.wpp.simplex import STEPS as SIMPLEX_STEPS
from hazardbook.papers.wpp.table_ten import CURVE, SLIPPED, TESTS, investigate, tests_of_curve
from hazardbook.papers.wpp.thalassemia import CLASSES, LEVEL, SIMPLE, WEIGHTED, YEARS, fits
from hazardbook.report.tables import figures
from hazardbook.report.words import listed, span


def _cells(count: int) -> str:
    return "the one cell" if count == 1 else f"{count} cells"


def _of(rows: pd.DataFrame, method: str) -> pd.DataFrame:
    return rows[rows["method"] == method]


def worked_example() -> str:
    row, later = arithmetic.parameters().iloc[0], arithmetic.reliabilities().iloc[0]
    return (
        f"Take the first entry of Table 2. The estimate of α is {row.estimate}, and the truth is {PRINTED_SETS[0][0]}. "
        "An MSE is the squared bias plus a variance. So if that estimate is the mean of the replications, its MSE is "
        f"at least {row.squared:.7f}. The table has {row.mse}: the same digits, divided by 1,000.\n\n"
        f"Put that column's four estimates into Eq. (6) at t = {later.time}. It gives {later.at_estimates:.9f}, and "
        f"Table 5 has {later.estimate}. Subtract the real value, {later.real}, and square: {later.squared:.11f}. The "
        f"printed MSE is {later.mse}, this time with no division."
    )


def whole_tables() -> str:
    parameters, reliabilities = arithmetic.parameters(), arithmetic.reliabilities()
    odd = parameters[~parameters["own"] & ~parameters["borrowed"]].iloc[0]
    slip = reliabilities[~reliabilities["follows"]].iloc[0]
    return (
        f"The pattern holds throughout. Of the {len(parameters)} parameter MSEs, {parameters['own'].sum()} follow from "
        f"their own truth, and {parameters['borrowed'].sum()} in Table 4 follow from Table 3's. The other is "
        f"printed as {odd.mse}, for {odd.squared / 1000:.11f}, which conversion of the text could explain.\n\n"
        f"Of the {len(reliabilities)} estimated reliabilities, "
        f"{reliabilities['follows'].sum()} are Eq. (6) at the printed estimates. One, at t = {slip.time} in Table "
        f"{slip.table}, repeats the row above, perhaps in conversion: its MSE comes from the right value.\n\n"
        "So each column rests on one set of four estimates. Whether that is one fit or an average of many, the tables "
        "hold no measure of how the estimates vary."
    )


def newton(simulations: Simulations) -> str:
    endings = _of(simulations.printed, "mean")["ending"]
    printed = arithmetic.reliabilities().pipe(_of, PER)
    return (
        f"With i/(n+1), {(endings == FLAT).sum():,} of {len(endings):,} searches end at a flat root, and "
        f"{(endings == ROOT).sum():,} at a proper one. The paper's own percentile estimates are nearly flat "
        f"too: every θ is below {np.ceil(printed['theta'].max() * 100) / 100:.2f}, and every reliability is above "
        f"{np.floor(printed['at_estimates'].min() * 100) / 100:.2f}. Their errors seem small because the “real” values "
        "are close to 1 as well."
    )


def simplex(simulations: Simulations) -> str:
    rows, heavy = _of(simulations.printed, "simplex"), _of(simulations.readings, "the corrected law|from_truth")
    values = rows[simulations.at_times]
    beyond = ((values < -0.01) | (values > 1.01)).any(axis=1)
    printed = arithmetic.reliabilities().pipe(_of, SIMPLEX)
    return (
        f"With all four parameters free, the stopping rule is met in {(rows['status'] == 'converged').sum():,} of "
        f"{len(rows):,} searches, after a median of {rows['steps'].median():.0f} steps. In {beyond.sum():,} the "
        "fitted “reliability” is below −0.01 or above 1.01 at a scoring time. In the paper's tables, "
        f"{(printed['time'].astype(float) < printed['lam']).sum()} entries are at a time below the estimated λ.\n\n"
        "The stopping rule has a trap of its own. One very long lifetime adds nearly the same huge term to the "
        "objective at every row, so the relative spread is tiny at once. On samples from the corrected law, a simplex "
        f"started at the truth takes no step at all in {(heavy['steps'] == 0).sum():,} of {len(heavy):,} runs. Such a "
        "run returns a starting row, and looks very accurate."
    )


def reliability(simulations: Simulations) -> str:
    errors = pd.DataFrame({method: simulations.reliability_mse(method) for method in PROPER})
    steps = _of(simulations.corrected, "misfit")["steps"].median()
    best = errors.fillna(np.inf).idxmin(axis=1).value_counts()
    winners = listed([f"{CORRECTED[method]} in {count}" for method, count in best.items()])
    return (
        f"Relative to MLE, the MSE of reliability is {span(simulations.against_mle('mps'), 3)} for MPS, "
        f"{span(simulations.against_mle('log_survival'), 3)} for the percentile method, and "
        f"{span(simulations.against_mle('likelihood'), 3)} for the simplex on the likelihood. Over "
        f"{_cells(len(errors))}, the best is {winners}. Counting "
        f"survivors, with no model, scores {span(simulations.counting_mse / errors['mle'], 3)}. The simplex on "
        f"Eq. (17) scores {span(simulations.against_mle('misfit'))}, after a median of {steps:.0f} steps. With help it "
        f"scores {span(simulations.against_mle('helped'))}, which measures the objective apart from the early stop."
    )


def parameters(simulations: Simulations) -> str:
    def won(method: str) -> str:
        wins = simulations.beats_percentile(method).sum()
        if (wins == cells).all():
            return "all four parameters throughout"
        return listed([f"{SYMBOLS[name]} in {count}" for name, count in wins.items() if count])

    cells, mle = len(simulations.reliability_mse("mle")), _of(simulations.corrected, "mle")
    simplex = _of(simulations.corrected, "likelihood")
    shortfall = np.nanmedian(mle["loglik"].to_numpy() + simplex["objective"].to_numpy())
    return (
        "This makes the MSE of a parameter a poor judge, for it rewards a search that stays where it began. Over "
        f"{_cells(cells)}, the simplex on Eq. (17) beats the percentile method for {won('misfit')}. The random guess, "
        f"which never sees the data, beats it for {won('guess')}. The simplex on the likelihood beats it for "
        f"{won('likelihood')}. But that search stops short of the maximum, by a median of {shortfall:.1f} in "
        "log-likelihood, so its errors also reflect its start."
    )


def threshold(simulations: Simulations) -> str:
    mle = _of(simulations.corrected, "mle")
    jumps = mle[mle["true_gamma"] < 1]["gamma"] > 1
    passage = (
        f"The MLE puts the threshold at the first failure in {mle['at_first'].sum():,.0f} of {len(mle):,} samples."
    )
    if not jumps.any():
        return passage
    return passage + (
        f" To get the jump, it chooses γ > 1 in {jumps.sum():,} of the {len(jumps):,} where the true γ is below 1."
    )


def table_ten() -> str:
    found, distance = investigate(), tests_of_curve()["ks"]
    share, rate, power = found.frechet
    statistic, p_value = TESTS.loc["ks", ["statistic", "p_value"]]
    return (
        f"Table 10 ends at {CURVE[-1]:.3f} when every patient has died. Its Kolmogorov-Smirnov distance from the data "
        f"is therefore {distance:.3f}, and Table 9's {float(statistic):.3f} must belong to some other curve. That "
        f"statistic has the p-value {tabulated_p('ks', float(statistic)):.5f} for {len(YEARS)} observations. The "
        f"printed {p_value} is its p-value for {len(YEARS) - 1}. The chi-square statistic, on {CLASSES - 1} degrees of "
        f"freedom, has the p-value {tabulated_p('chi2', float(TESTS.loc['chi2', 'statistic'])):.8f}, which is the "
        "printed one but for its last digit.\n\n"
        "The estimates behind Table 10 are not printed, so we searched for them. The least-squares fit of Eq. (6) to "
        f"the table, with positive parameters, is still off by up to {np.abs(found.errors).max():.3f}. "
        f"A different formula, with three constants, matches {len(found.errors)} of the rows to within "
        f"{np.abs(found.frechet_errors).max():.7f}:\n\n"
        rf"$$\hat R(x) = 1 - {share:.6f}\,\exp\left(-{rate:.6f}\,x^{{-{power:.6f}}}\right).$$"
        f"\n\nThat is a Fréchet law for {share:.0%} of the patients, while the rest never die. It is not in the "
        f"paper. The remaining row, at {YEARS[SLIPPED][0]} years, has the value of the row below it."
    )


def refits(simulations: Simulations) -> str:
    fitted, law = fits(), fits()[WEIGHTED].params
    best = min(SIMPLE, key=lambda name: fitted[name].aic)
    rejected = [name for name in fitted if (simulations.bootstrap_p(name) <= LEVEL).any()]
    return (
        f"The corrected fit has α = {law['alpha']:.3f}, λ = {law['lam']:.3g} and γ = {law['gamma']:.3f}. It is at "
        f"a boundary: {fitted[WEIGHTED].message.replace('lam', 'λ').replace('theta', 'θ')}. Its Pareto tail leaves "
        f"{fitted[WEIGHTED].law.sf(100):.0%} of the patients alive after 100 years. Weighting does improve on the "
        f"Pareto-Poisson law, by {fitted['Pareto-Poisson'].aic - fitted[WEIGHTED].aic:.1f} in AIC. But the {best} law, "
        f"with two parameters, is better by a further {fitted[WEIGHTED].aic - fitted[best].aic:.1f}. At the "
        f"{LEVEL:.0%} level, the bootstrap tests reject these laws: {listed(rejected)}."
    )


def ambiguities(simulations: Simulations) -> list[tuple[str, str, str]]:
    readings = simulations.readings
    newton = readings.dropna(subset="ending")
    random, near = (_of(readings, f"{MAIN}|{name}") for name in ("simplex", "from_truth"))
    errors = [figures((rows["gamma"] - rows["true_gamma"]).abs().median(), 2) for rows in (random, near)]
    return [
        (
            "Which gamma law is sampled",
            "Shape α and scale θ, shifted by λ",
            "It uses the stated values and respects x ≥ λ. Over four readings, as printed and amended, "
            f"{(newton['ending'] == ROOT).sum():,} of {len(newton):,} Newton searches find a proper root.",
        ),
        ("Which plotting position is used", "Both, and Blom's", "(i + 0.375)/(n + 0.25) fails in every sample."),
        (
            "How Newton-Raphson starts and stops",
            f"At the truth; when every sum is below {SOLVED:g}, or after {STEPS} steps",
            "The paper names no other point. An earlier stop gives a point on the way to the flat root.",
        ),
        (
            "What f is in Eq. (17)",
            "The density, Eq. (4)",
            "Steps 1 and 4 name it, though a note calls its values data. Fitted quantiles would make a sound "
            "objective, but at the true values Eq. (5) never reaches most levels. The corrected study also tries "
            "the likelihood.",
        ),
        (
            "The simplex's first rows, Eq. (16)",
            f"Five, uniform from 0 to {WIDTH:g}",
            f"It matters greatly. The median error in γ is {errors[0]}, and {errors[1]} from rows beside the truth.",
        ),
        (
            "Whether the mean in Eq. (18) includes the worst row",
            "It does",
            "Eq. (16) has n rows and Eq. (18) sums n. Eq. (23) suggests n + 1 rows, which would give the usual method.",
        ),
        (
            "A failed expansion, a negative parameter, an endless search",
            f"Keep the reflection; reject the point; fail after {SIMPLEX_STEPS:,} steps",
            "These are the usual rules. Diagram 1 may say more, but it was lost in conversion.",
        ),
        (
            "What “best” means",
            "The lower MSE in most of the entries at a size",
            "The conclusions table also tries counting ties as wins, and using the first time alone.",
        ),
        (
            "The classes of the chi-square test",
            f"{CLASSES}, ending at the sample's octiles",
            f"The printed p-value fits {CLASSES - 1} degrees of freedom. The bootstrap is valid for any classes.",
        ),
        (
            "Whether 27.3 means 27 years and 3 months",
            "Decimal years",
            f"Table 10 is smooth in decimal years. With months, the corrected law's AIC is "
            f"{fits(months=True)[WEIGHTED].aic - fits(months=True)['gamma'].aic:.1f} above the gamma's.",
        ),
    ]
