"""What a reader of the paper should know."""

import numpy as np

from hazardbook.audit.ledger import Finding, Ledger
from hazardbook.papers.wpp import arithmetic, derived
from hazardbook.papers.wpp.conclusions import parameter_wins, reliability_wins
from hazardbook.papers.wpp.newton import FLAT, ROOT
from hazardbook.papers.wpp.results import Simulations
from hazardbook.papers.wpp.settings import PRINTED_SETS
from hazardbook.papers.wpp.table_ten import CURVE, TESTS, investigate, tests_of_curve
from hazardbook.papers.wpp.thalassemia import LEVEL, SIMPLE, WEIGHTED, YEARS, fits
from hazardbook.report.words import span


def _about_the_methods(verdicts: dict[str, str], simulations: Simulations) -> list[Finding]:
    floors = [derived.floor(*values, m=np) for values in PRINTED_SETS]
    endings = simulations.printed.query("method == 'mean'")["ending"]
    ratio, helped = simulations.against_mle("misfit"), simulations.against_mle("helped")
    return [
        Finding(
            "floor",
            "Eq. (6) is not a reliability function: at the paper's settings most units never fail.",
            verdicts["Eq. (6)"] == "disagrees" and min(floors) > 0.5,
            "changes the conclusion",
            f"It lacks a constant of integration, and falls only to {floors[0]:.3f}, {floors[1]:.3f} and "
            f"{floors[2]:.3f}. The density is negative from λ to λ/γ. Eq. (2) is a survival function, not a cdf, and "
            "the condition λ ≥ 1 is neither needed nor met by Table 1.",
            "Subtract the limit, start the support at λ max(1, 1/γ), and normalise again.",
            "defects",
            headline=True,
        ),
        Finding(
            "objective",
            "The simplex fits the density to the observed times themselves, which does not estimate the law.",
            verdicts["Eq. (17)"] == "disagrees" and bool(ratio.median() > 1 and helped.median() > 1),
            "changes the conclusion",
            f"Eq. (17) is least when f(x) = x. Even with the corrected density, its MSE for reliability is "
            f"{span(ratio)} times that of maximum likelihood, or {span(helped)} with a good start and no early stop.",
            "Let the simplex maximise the likelihood. The ratio is then "
            f"{span(simulations.against_mle('likelihood'), 3)}.",
            "simplex-steps",
            headline=True,
        ),
        Finding(
            "roots",
            "Newton-Raphson on the percentile equations ends at a flat curve, if it ends at all.",
            bool((endings == ROOT).mean() < 0.05),
            "changes the conclusion",
            f"The paper gives neither its gamma law nor its start. With ours, it reached a flat root in "
            f"{(endings == FLAT).sum():,} of {len(endings):,} samples, and a proper root in "
            f"{(endings == ROOT).sum():,}. Eq. (9) has two slips, and the plotting position (i + 0.375)/(n + 0.25) "
            "exceeds 1 at i = n.",
            "Minimise the sum of squares directly, with the corrected law and i − 0.375.",
            "newton-steps",
        ),
    ]


def _about_the_tables(verdicts: dict[str, str]) -> list[Finding]:
    parameters, reliabilities = arithmetic.parameters(), arithmetic.reliabilities()
    explained, borrowed = parameters["own"] | parameters["borrowed"], parameters[parameters["borrowed"]]
    wins, percentiles = parameter_wins(), ~reliability_wins()
    ties, largest = wins.groupby(["table", "n"]).mean() == 0.5, percentiles.xs(90, level="n")
    rescored = arithmetic.simplex_wins(parameters.assign(mse=parameters["squared"]), "parameter").loc[4]
    return [
        Finding(
            "single",
            "The printed MSEs are single squared errors, not means over 1,000 replications.",
            bool(explained.mean() > 0.9 and reliabilities["single"].mean() > 0.9),
            "changes the conclusion",
            f"In Tables 2 to 4, {explained.sum()} of {len(explained)} equal one squared error divided by 1,000, to the "
            f"last digit. In Tables 5 to 7, {reliabilities['single'].sum()} of {len(reliabilities)} equal one squared "
            "error, undivided. Neither leaves room for a variance.",
            "Average the squared errors of all replications, and give their Monte Carlo errors.",
            "mse-arithmetic",
            headline=True,
        ),
        Finding(
            "borrowed",
            "Table 4 is scored against the true values of Table 3.",
            set(borrowed["table"]) == {4},
            "changes numbers",
            f"Its {len(borrowed)} MSEs for θ, λ and γ follow from 0.8, 0.2 and 0.6, where its caption has 0.4, 0.1 and "
            f"0.5. The two tables share α. Rescored, the simplex wins {rescored.sum()} of its {len(rescored)} "
            f"comparisons; as printed it wins {wins.loc[4].sum()}.",
            "Score Table 4 against its own setting.",
            "table-4",
        ),
        Finding(
            "ranking",
            "Both rankings are stated for every size, but the printed tables support them only in part.",
            all(verdicts[f"Conclusion on {what}, by the tables"] != "agrees" for what in ("parameters", "reliability")),
            "changes the conclusion",
            f"The simplex has the lower parameter MSE in {wins.sum()} of {len(wins)} comparisons, but only ties in "
            f"{ties.sum()} of the {len(ties)} cells. For reliability the percentiles have it in {percentiles.sum()} of "
            f"{len(percentiles)}, but at n = 90 in only {largest.sum()} of {len(largest)}.",
            "Qualify both rankings, and base them on a replicated study.",
            "conclusions",
        ),
    ]


def _about_the_data(simulations: Simulations) -> list[Finding]:
    distance, printed = tests_of_curve()["ks"], float(TESTS.loc["ks", "statistic"])
    p_values, fitted = simulations.bootstrap_p(WEIGHTED), fits()
    best = min(SIMPLE, key=lambda name: fitted[name].aic)
    return [
        Finding(
            "table-10",
            f"Table 10 leaves {CURVE[-1]:.0%} of the patients alive when all {len(YEARS)} have died.",
            distance > 2 * printed,
            "changes the conclusion",
            f"Its Kolmogorov-Smirnov distance is {distance:.3f}, against {printed:.3f} in Table 9, so the "
            f"tests are not of this curve. Nor do any parameters tried give it from Eq. (6): the best fit is off by "
            f"{np.abs(investigate().errors).max():.3f}.",
            "Print the estimates, and test the curve that is tabulated.",
            "survival-curves",
            headline=True,
        ),
        Finding(
            "rejected",
            "Even the corrected law does not fit the thalassemia data. A two-parameter law does.",
            bool((p_values <= LEVEL).all() and (simulations.bootstrap_p(best) > LEVEL).all()),
            "changes the conclusion",
            f"Its bootstrap p-values are {p_values['ks']:.3f} and {p_values['chi2']:.3f}, and its AIC is "
            f"{fitted[WEIGHTED].aic - fitted[best].aic:.1f} above that of the {best} law.",
            f"Use the {best} law, or the empirical curve.",
            "tests",
            headline=True,
        ),
    ]


def add_findings(ledger: Ledger, simulations: Simulations) -> None:
    verdicts = ledger.frame().set_index("item")["verdict"].to_dict()
    ledger.findings += [
        *_about_the_methods(verdicts, simulations),
        *_about_the_tables(verdicts),
        *_about_the_data(simulations),
    ]
