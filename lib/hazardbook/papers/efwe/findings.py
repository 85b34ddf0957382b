"""What a reader of the paper should know."""

from math import exp

import numpy as np

from hazardbook.audit.ledger import Finding
from hazardbook.papers.efwe.conclusions import breaches_of_order, printed_bayes_losses
from hazardbook.papers.efwe.improper import CUTS
from hazardbook.papers.efwe.moments import implied_centres, summary, table_1_sets
from hazardbook.papers.efwe.results import Results
from hazardbook.papers.efwe.settings import PRINTED_SETS, is_common
from hazardbook.papers.efwe.simulated import exact, mirrored_exact, printed_exact, printed_rows
from hazardbook.papers.inputs import published
from hazardbook.report.words import decimal_span


def _three_places(values: list[float]) -> str:
    return ", ".join(f"{value:.3f}" for value in values)


def _of_the_formulas(results: Results) -> list[Finding]:
    rows = results.ledger.frame().set_index("item")
    verdicts, plateau = rows["verdict"], results.plateau
    table_1 = rows.query("place == 'table-1'")["verdict"]
    first, growth = table_1_sets()[0], plateau.mass_above(CUTS[-1]) / plateau.mass_above(CUTS[0])
    return [
        Finding(
            "mass",
            r"The printed density integrates to $e^{-\lambda}$, not to 1.",
            verdicts["Eq. (2), total mass"] == "agrees_if_amended",
            "changes numbers",
            rf"By (1), $F(0^+) = 1 - e^{{-\lambda}}$, so at λ = 1 the density (2) leaves out {1 - exp(-1):.0%} of the "
            "probability. The moments, the likelihood and (8) all inherit this.",
            r"Use $F = 1 - \exp\{-\lambda(e^u - 1)\}$ with $u = e^{\alpha x - \beta/x}$, which is (1) given $X > 0$.",
            "printed-and-proper",
            headline=True,
        ),
        Finding(
            "posterior",
            "The printed posterior uses the log-likelihood; with the likelihood it would be improper.",
            verdicts["Eq. (24)"] != "agrees" and growth > 1.5,
            "changes the conclusion",
            "Equations (23), (24) and (27) multiply the prior by the log-likelihood, which takes negative values. The "
            "likelihood itself has a positive limit as β tends to 0, where the prior 1/β has infinite mass. For the "
            f"records of sample X the normalising constant grows {growth:.1f}-fold as the lower limit of β falls from "
            f"$10^{{-{CUTS[0]}}}$ to $10^{{-{CUTS[-1]}}}$.",
            "Use the likelihood with a proper prior, state the prior's range, and report its effect.",
            "posterior-shape",
            headline=True,
        ),
        Finding(
            "moments",
            "Table 1 matches λ = 1 in every row, with central moments not taken about the mean.",
            not (table_1 == "disagrees").any() and (table_1 != "agrees").any(),
            "changes numbers",
            f"At its stated λ the first row has mean {summary(first)['mean']:.4f}, against "
            f"{published('efwe', 'table-1')['mean'][0]} printed. With λ = 1, and higher moments about "
            f"{np.mean(implied_centres()):.4f} in every row, {(table_1 != 'disagrees').sum()} of the {len(table_1)} "
            "entries are recovered. That centre is inferred from the table itself.",
            "Recompute each row at its own λ and about its own mean, under the proper law.",
            "table-1",
        ),
        Finding(
            "slips",
            "Several formulas have small slips.",
            all(verdicts[f"Eq. ({number})"] == "agrees_if_amended" for number in (6, 20, 25, 28)),
            "cosmetic",
            "In (20), extra factors $x_m$ and $y_n$ cancel two divisors that the derivative needs; the likelihood (18) "
            "is not affected. Equation (6) is the square of the usual skewness. "
            "Equations (25) and (28) do not integrate over the parameter whose mean they give. The condition α < β is "
            f"broken by {breaches_of_order()} of the {len(PRINTED_SETS)} simulated sets.",
            "Drop the two factors, name or root (6), integrate over every parameter, and drop the condition.",
            "equations",
        ),
    ]


def _of_the_study(results: Results) -> list[Finding]:
    settings, rows, printed = results.settings, printed_rows(), printed_exact()
    common, distinct = ([values for values in printed if is_common(values) == kind] for kind in (True, False))
    nearest = min(abs(printed[values] - value) for values in printed for value in exact(values).values())
    losses, compared = printed_bayes_losses()
    better, _, cells = results.tally("bayes", "mse")
    smallest, largest, by_k = min(settings.sample_sizes), max(settings.sample_sizes), results.worst_rmse_by_k()
    corrected = results.corrected()
    share = 1 - corrected["bias"] ** 2 / corrected["mse"]
    return [
        Finding(
            "exact",
            f'No "Exact R" reproduces: for identical laws R is 1/2, not {decimal_span(printed[v] for v in common)}.',
            nearest > 0.01,
            "changes the conclusion",
            f"Tables 2 and 4 give X and Y one law and print {_three_places([printed[v] for v in common])}. By symmetry "
            'P(Y < X) cannot exceed 1/2, and under the proper law the "single" estimators are the constant 1/2. '
            f"Tables 3 and 5 print {_three_places([printed[v] for v in distinct])}, where the proper law gives "
            f"{_three_places([exact(v)['proper'] for v in distinct])} and (8) gives "
            f"{_three_places([exact(v)['R'] for v in distinct])}. The first two are P(Y < X) and P(X < Y) for one pair "
            f"of laws, yet add up to {sum(mirrored_exact()):.3f}.",
            "Recompute R and every bias and MSE. For a common model, share α and λ only, as in section 3.",
            "exact-values",
            headline=True,
        ),
        Finding(
            "variance",
            f"In {rows['no_variance'].sum()} of {len(rows)} rows the printed MSE is just the squared bias.",
            rows["no_variance"].mean() > 0.5,
            "changes the conclusion",
            "An MSE is the squared bias plus the variance, so these rows leave out the spread of the 10,000 estimates. "
            f"In the corrected study at k = {settings.k} the variance makes up {decimal_span(100 * share, 0)} per cent "
            "of the MSE.",
            "Average the squared error over the replications, and give Monte Carlo errors.",
            "mse-and-bias",
            headline=True,
        ),
        Finding(
            "ranking",
            "Bayes is not uniformly better than maximum likelihood.",
            results.ledger.claim is not None and not results.ledger.claim.holds,
            "changes the conclusion",
            f"In Tables 2 to 5 Bayes has the larger MSE in {losses} of {compared} settings. In the corrected study at "
            f"k = {settings.k}, R at the parameters' posterior means has a clearly larger MSE than the MLE in "
            f"{results.tally('plug-in', 'mse')[1]} of {cells} settings. The posterior mean of R has a clearly smaller "
            f"MSE in {better}, and a clearly larger bias in {results.tally('bayes', 'bias')[1]}.",
            "Use the posterior mean of R, and report its bias and its dependence on the prior beside its MSE.",
            "corrected-study",
        ),
        Finding(
            "k",
            "The order k of the records is not stated, and it matters more than their number.",
            by_k.max() / by_k.min() > results.rmse("mle", smallest).max() / results.rmse("mle", largest).max(),
            "changes numbers",
            f"At k = {settings.k} the RMSE of the MLE is {decimal_span(results.rmse('mle', smallest))} with {smallest} "
            f"records and {decimal_span(results.rmse('mle', largest))} with {largest}. With {largest} records at "
            f"k = {by_k.idxmin()} it is at most {by_k.min():.2f}. Later records lie far in the upper tail, while R "
            "depends on the bulk.",
            "State k, and let it grow with the number of records.",
            "effect-of-k",
        ),
    ]


def _of_the_data(results: Results) -> Finding:
    found, printed = results.insulation, published("efwe", "table-7")["estimate"]
    check, aic = found.mann_whitney, found.total_aic
    return Finding(
        "insulation",
        f"For the insulation data R is about {check.estimate:.2f}, not {printed[0]} or {printed[1]}.",
        check.upper < printed.astype(float).min(),
        "changes the conclusion",
        f"X exceeds Y in {check.estimate:.1%} of the pairs, ties counting half (95% interval {check.lower:.2f} to "
        f"{check.upper:.2f}). Proper EFWE fits give {found.complete('EFWE, MLE')['R']:.3f} by maximum likelihood and "
        f"{found.complete('EFWE, Bayes')['R']:.3f} by Bayes. The EFWE law's AIC is {aic['EFWE']:.1f}, against "
        f"{aic.min():.1f} for the {aic.idxmin()} law.",
        "Report that the data do not show either insulation to outlast the other. Give intervals in place of bias and "
        "MSE, which need a known truth.",
        "insulation-estimates",
        headline=True,
    )


def findings(results: Results) -> list[Finding]:
    return [*_of_the_study(results), _of_the_data(results), *_of_the_formulas(results)]
