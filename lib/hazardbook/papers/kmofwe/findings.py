"""What a reader of the paper should know."""

import math
from statistics import NormalDist

from hazardbook.audit.ledger import Finding
from hazardbook.papers.kmofwe import derived
from hazardbook.papers.kmofwe.conclusions import ratio_to_mle
from hazardbook.papers.kmofwe.equations import POINTS, complex_share, printed_mass
from hazardbook.papers.kmofwe.results import Results
from hazardbook.papers.kmofwe.studies import BOXES
from hazardbook.papers.kmofwe.summaries import part, typical_rmse
from hazardbook.papers.kmofwe.unbounded import GAIN
from hazardbook.report.style import METHOD_NAMES
from hazardbook.report.tables import figures, with_error


def curve_spread(results: Results) -> float:
    """The most that the box changes any method's error in the survival curve, as a share of that error."""
    ise = results.sensitivity["ise"].unstack("method").loc[["reference", *BOXES, "no box"]]
    return float((ise.max() / ise.min()).max() - 1)


def _about_the_search(results: Results) -> list[Finding]:
    path, leaders = results.escapes[0], results.leaders
    early, reference, wide = (typical_rmse(part(results.readings[name])) for name in ("early", "reference", "wide"))
    tally = ", ".join(f"{METHOD_NAMES[str(method)]} under {count}" for method, count in leaders.sum().items())
    percentile = results.corrected.loc[1.0].loc["percentile"]
    ise = results.runs["corrected"].query("fraction == 1").groupby(["method", "set"], observed=True)["ise"].mean()
    by_set = ", ".join(f"{ratio:.2f} at {name}" for name, ratio in (ise["percentile"] / ise["mle"]).items())
    return [
        Finding(
            "unbounded",
            "The likelihood is unbounded, so a maximum likelihood estimate can only be a local one.",
            all(math.isclose(escape.gain, GAIN, rel_tol=1e-3) for escape in results.escapes),
            "changes the conclusion",
            f"On a path that puts a spike of density at the last failure, the log-likelihood gains {path.gain:.3f} "
            f"for each tenfold fall in a. In a sample of {path.test.n} it passes the local maximum by "
            f"$a=10^{{-{path.overtakes_at}}}$. Such a path exists for complete and for Type II censored samples. A "
            "search from the truth need not find it, so it does not by itself put the tables in doubt.",
            "Say which local maximum is meant, or use MPS, whose objective is bounded if no failures are tied.",
            "escape",
            headline=True,
        ),
        Finding(
            "search",
            "The RMSEs depend on bounds and a stopping rule that the paper does not state.",
            wide > 2 * early,
            "changes the conclusion",
            f"On the same complete samples, the typical RMSE is {figures(early, 2)} times the true value after three "
            f"steps from the truth, {figures(reference, 2)} at convergence within a factor of 20 of it, and "
            f"{figures(wide, 2)} within a factor of 1,000.",
            "State the search, count the fits that do not converge, and report medians.",
            "sensitivity",
            headline=True,
        ),
        Finding(
            "ranking",
            "Which method has the lowest RMSE changes with the search.",
            not leaders.all().any(),
            "changes the conclusion",
            f"Over {len(leaders)} ways to search, the most wins, ties included, go to {tally}.",
            "Do not rank these methods by the RMSE of the parameters.",
            "ranking",
            headline=True,
        ),
        Finding(
            "curve",
            "Averaged over the settings, percentile estimation fits the survival curve less well than MLE.",
            percentile["ratio"] > 1,
            "changes the conclusion",
            f"On complete samples its squared error is {with_error(percentile['ratio'], percentile['ratio_se'])} times "
            f"that of MLE, with the Monte Carlo error in brackets. By parameter set, the ratio is {by_set}. Unlike "
            f"the RMSE, this error moves by at most {curve_spread(results):.0%} with the box.",
            "Score the survival curve, and choose the method by that.",
            "against-mle",
            headline=True,
        ),
    ]


def _about_the_design(results: Results) -> list[Finding]:
    heaviest = min(results.settings.failure_fractions)
    free = [ratio_to_mle(results, "free p", fraction) for fraction in (1, heaviest)]
    return [
        Finding(
            "squares",
            "In the survival curve, LS and WLS lose no more to censoring than maximum likelihood does.",
            all(ratio_to_mle(results, m, heaviest) <= ratio_to_mle(results, m, 1) for m in ("ls", "wls")),
            "changes the conclusion",
            f"The paper calls them less robust, but has no table for them under censoring. With {heaviest:.0%} failed, "
            f"their errors in the survival curve are {ratio_to_mle(results, 'ls', heaviest):.2f} and "
            f"{ratio_to_mle(results, 'wls', heaviest):.2f} times that of MLE.",
            "Give the censored forms of LS and WLS, and the results on which the statement rests.",
            "against-mle",
        ),
        Finding(
            "known-p",
            "The tables report four parameters of five, and estimating p too costs accuracy.",
            min(free) > 1,
            "changes numbers",
            f"With p free, MLE's error in the survival curve is {free[0]:.2f} times as large on complete samples, and "
            f"{free[1]:.2f} times with {heaviest:.0%} failed.",
            "Say that p is held at its true value, or estimate it.",
            "against-mle",
        ),
    ]


def _about_the_formulas(results: Results, verdicts: dict[str, str]) -> list[Finding]:
    def wrong(*items: str) -> bool:
        return all(verdicts[item] == "disagrees" for item in items)

    masses, shares = ([measure(q) for q in POINTS] for measure in (printed_mass, complex_share))
    misfit = results.likelihood_misfit
    unused = misfit["correct"] < misfit["both, as printed"]
    return [
        Finding(
            "likelihood",
            "The printed density and likelihood do not belong to the printed cdf.",
            wrong("Density of Section 2", "Log-likelihood"),
            "changes numbers",
            r"They have $1-p(1-\omega)$ where the cdf gives $1-p\omega$, so the density integrates to between "
            f"{min(masses):.2f} and {max(masses):.2f} at three of the paper's settings. The likelihood also counts "
            "each survivor once for every failure." + unused * " Table 2.a is nearer to the correct likelihood.",
            r"Write $1-p\omega$, and take the censoring term out of the sum. The five score equations change with it.",
            "printed-forms",
            headline=True,
        ),
        Finding(
            "quantile",
            "The quantile function does not invert the cdf, and Moors' kurtosis has two wrong signs.",
            wrong("Quantile, N(u)", "Moors' kurtosis", "Moors' kurtosis of the normal law"),
            "changes numbers",
            f"The printed quantile has no real value for {min(shares):.0%} to {max(shares):.0%} of all u at three of "
            "the paper's settings. The printed kurtosis is zero for every symmetric law, and the right one is "
            f"{derived.moors(NormalDist().inv_cdf):.3f} for the normal law, not 3.",
            r"Use $N=\ln\ln\{(1-pH)/(1-H)\}$ with $H=\{1-(1-u)^{1/b}\}^{1/a}$. Add Moors' two spreads.",
            "printed-forms",
        ),
        Finding(
            "series",
            "The series for the density has the wrong sum, and that for the moments has none.",
            wrong("Series for the density", "Series for the moments"),
            "changes numbers",
            "The series for the moments integrates term by term, and each of those integrals diverges. Every moment "
            "of the law is finite.",
            r"Find $E X^r=\int_0^1 Q(u)^r\,du$ by quadrature.",
            "equations",
        ),
    ]


def add_findings(results: Results) -> None:
    verdicts = results.ledger.frame().set_index("item")["verdict"].to_dict()
    results.ledger.findings.extend(
        [*_about_the_search(results), *_about_the_design(results), *_about_the_formulas(results, verdicts)]
    )
