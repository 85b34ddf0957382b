"""The passages of the page whose numbers or wording depend on a result."""

import numpy as np

from hazardbook.papers.kmofwe.conclusions import ratio_to_mle
from hazardbook.papers.kmofwe.findings import curve_spread
from hazardbook.papers.kmofwe.procedures import METHODS
from hazardbook.papers.kmofwe.results import Results
from hazardbook.papers.kmofwe.settings import PARAMETERS, PRINTED_SETS
from hazardbook.papers.kmofwe.studies import SHORT_FROM_DATA, STARTS, TEXT_SET, follow_up_size, set_name
from hazardbook.papers.kmofwe.summaries import averages, effect_of_p, part, rmse_by, typical, typical_rmse
from hazardbook.papers.kmofwe.unbounded import GAIN
from hazardbook.report.style import METHOD_NAMES
from hazardbook.report.tables import figures
from hazardbook.report.words import listed

CLOSE = 0.05  # methods whose curve errors differ by less than this share are treated as equals


def design(results: Results) -> str:
    s, fits = results.settings, sum(map(len, results.reading_runs("reference")))
    return (
        f"- **Data.** (a, b, α, β) is {listed([set_name(values) for values in s.parameter_sets], 'or')}, and p is "
        f"{listed([f'{p:g}' for p in s.p_values], 'or')}. Complete samples have n = "
        f"{listed([str(n) for n in s.sample_sizes], 'or')}. [Type II censored](../book/censoring.md) ones have n = "
        f"{listed([str(n) for n in s.censored_sample_sizes], 'or')}, and stop when "
        f"{listed([f'{share:.0%}' for share in s.failure_fractions], 'or')} of the units have failed.\n"
        "- **Estimands.** a, b, α and β. The tables have no row for p, so we hold it at its true value.\n"
        "- **Methods.** Maximum likelihood (MLE), maximum product of spacings (MPS), least squares (LS), weighted "
        "least squares (WLS) and percentile estimation, [all defined here](../book/estimators.md). The censored "
        "samples get MLE only.\n"
        f"- **Measures.** The average estimate (AVG) and its root mean squared error (RMSE), over {s.replications:,} "
        f"samples a cell. That makes {fits:,} fits."
    )


def readings(results: Results) -> str:
    early, reference, wide = (figures(typical_rmse(part(m)), 2) for m in results.readings.values())
    own = part(results.printed)
    return (
        f"On complete samples the typical RMSE is {early} times the true value if the search stops early, {reference} "
        f"under the reference reading, and {wide} in the wide box. The samples and the objectives are the same each "
        "time; only the search differs."
        + (f" In the printed tables the typical RMSE is {figures(typical_rmse(own), 2)}." if len(own) else "")
    )


def verdicts(results: Results) -> str:
    rows = results.ledger.frame().query("kind == 'number'")
    if rows.empty:
        return "The paper prints none of these settings, so no entry is compared."
    counts, outside = rows["verdict"].value_counts(), rows[rows["verdict"] == "disagrees"]
    text = (
        f"Of {len(rows):,} printed numbers, {counts.get('agrees', 0):,} agree with the reference reading, though "
        f"{rows['weak'].sum():,} of those do so only within a tolerance of over half their size. Another "
        f"{counts.get('underspecified', 0):,} lie within the range of the three readings, taken at $p$ and, where "
        r"it was run, at $1-p$, which the paper's $\bar p$ may mean. We call them "
        "*underspecified*: the range is so wide that they are neither confirmed nor refuted."
    )
    if len(outside):
        table = outside["item"].str.split(",").str[0].value_counts()
        column = outside["cell"].str[1].value_counts()
        text += (
            f" The other {len(outside)} lie outside that range: {table.iloc[0]} of them are in {table.index[0]}, and "
            f"{column.iloc[0]} are in the columns for {column.index[0]}. A search that we did not try may still "
            "produce them."
        )
    return text


def bar(results: Results) -> str:
    own = effect_of_p(results.printed)
    if own.empty:
        return "Telling the two apart needs a printed setting, run at both p = 0.3 and p = 0.7."
    links = [own.corr(effect_of_p(measures)) for measures in results.readings.values()]
    return (
        f"Take the change in log RMSE from p = 0.3 to p = 0.7. Over {len(own)} pairs of entries, the printed change "
        f"has a correlation with ours of {listed([figures(link, 2) for link in links])} under the three readings. "
        + (
            "So p tends to act in opposite ways. This suggests that the tables were made with $1-p$ in the cdf, but "
            "with the search unknown it is not proof."
            if max(links) < 0
            else "This gives no consistent sign that the tables were made with $1-p$."
        )
    )


def likelihoods(results: Results) -> str:
    misfit = results.likelihood_misfit
    if np.isnan(misfit["correct"]):
        return "The paper has no table for these cells."
    nearest = min(misfit, key=misfit.__getitem__)
    return (
        f"The correct likelihood is typically a factor of {figures(misfit['correct'], 2)} from the printed averages, "
        f"and the printed likelihood a factor of {figures(misfit['both, as printed'], 2)}. "
        + (
            "So the misprints do not explain the table. Nor are they needed: a censored test says little "
            "about α, which governs the late failures. Every other fit on this page uses the correct likelihood."
            if nearest == "correct"
            else f"The nearest row is “{nearest}”."
        )
    )


def escape(results: Results) -> str:
    complete, censored = results.escapes
    return (
        f"The measured gain is {complete.gain:.3f} for each tenfold fall in ε, and the derivation predicts "
        f"$\\tfrac12\\ln 10={GAIN:.3f}$. The path passes the local maximum by "
        f"$\\varepsilon=10^{{-{complete.overtakes_at}}}$ in "
        f"the complete sample, and by $10^{{-{censored.overtakes_at}}}$ in the censored one. A search from the truth "
        "need never go there, so the everyday trouble is different: ridges, and more than one local maximum. In "
        f"{results.outclimbed:.0%} of the samples with n = {max(results.settings.sample_sizes)}, starts taken from the "
        "data find a higher likelihood in the reference box than the search from the truth does."
    )


def sensitivity(results: Results) -> str:
    mle = results.sensitivity.xs("mle", level="method")["rmse"]
    starts = mle[["reference", *(name for name in STARTS if name != SHORT_FROM_DATA)]]
    return (
        f"For MLE, the typical RMSE goes from {figures(mle['1 step'], 2)} times the truth after one step to "
        f"{figures(mle['reference'], 2)} at convergence, and from {figures(mle['factor 2'], 2)} in the smallest box to "
        f"{figures(mle['factor 1000'], 2)} in the largest. With the four starts, each run to convergence, it is "
        f"between {figures(starts.min(), 2)} and {figures(starts.max(), 2)}. Meanwhile the box changes no method's "
        f"curve error by more than {curve_spread(results):.0%}."
    )


def ranking(results: Results) -> str:
    rmse, leaders = results.sensitivity["rmse"].unstack("method"), results.leaders
    ratio = rmse["percentile"] / rmse["mle"]
    converged = results.sensitivity["converged"]["8 steps"] / (len(results.runs["sensitivity"]) / rmse.size)
    speeds = [f"{converged[method]:.0%} for {METHOD_NAMES[method]}" for method in ("mle", "ls")]
    speeds.append(f"{converged['percentile']:.0%} for percentile estimation")
    if ratio["5 steps"] >= min(ratio["reference"], 1):
        answer = "So in this run, stopping early does not explain the lead."
    elif ratio["reference"] < 1:
        answer = "So stopping early widens its lead over MLE, but does not create it."
    else:
        answer = "So its lead over MLE comes from stopping early."
    return (
        f"Percentile estimation has the most wins under {leaders['percentile'].sum()} of these {len(leaders)} "
        f"searches, {(leaders['percentile'] & (leaders.sum(axis=1) > 1)).sum()} of them in a tie. Its typical RMSE is "
        f"the lowest of the five under {(rmse.idxmin(axis=1) == 'percentile').sum()}, and below that of MLE under "
        f"{(ratio < 1).sum()}.\n\n"
        "Could its printed lead come from staying near the start? A search that begins at the truth is rewarded for "
        f"being slow, and with our optimiser the methods differ in speed: the share converged after eight steps is "
        f"{listed(speeds)}. "
        f"Five steps from the truth, the typical RMSE of percentile estimation is {ratio['5 steps']:.2f} times that of "
        f"MLE. Five steps from a start taken from the data, the ratio is {ratio[SHORT_FROM_DATA]:.2f}, and at "
        f"convergence it is {ratio['reference']:.2f}. {answer}"
    )


def corrected_design(results: Results) -> str:
    s = results.settings
    return (
        f"Each point pools {len(s.parameter_sets) * len(s.p_values)} laws, with {s.follow_up:,} samples of "
        f"n = {follow_up_size(s)} from each. Bars are two Monte Carlo errors either way."
    )


def advice(results: Results) -> str:
    table, heaviest = results.corrected, min(results.settings.failure_fractions)

    def near_best(fraction: float) -> str:
        ise = table.loc[fraction, "ise"][list(METHODS)].sort_values()
        return listed([METHOD_NAMES[name] for name in ise.index[ise <= (1 + CLOSE) * ise.min()]], "or")

    ratios = table["ratio"].unstack("method")[list(METHODS)]
    simpler = table["ratio"].xs("baseline", level="method") < table["ratio"].xs("free p", level="method")
    shares = listed([f"{share:.0%}" for share in simpler.index[simpler]], "or")
    complete = table.loc[1.0].loc["mle"]
    return (
        f"- **With complete samples, use {near_best(1.0)}.** Any other method is over {CLOSE:.0%} behind the "
        f"best in curve error. Percentile estimation has {ratio_to_mle(results, 'percentile', 1):.2f} times that of "
        "MLE. These are averages over the laws, and the order can differ for any one of them.\n"
        f"- **With only {heaviest:.0%} failed, use {near_best(heaviest)}**, by the same rule. But methods differ by "
        f"at most {(ratios.max(axis=1) / ratios.min(axis=1)).max() - 1:.0%} at any level of censoring, while that much "
        f"censoring multiplies MLE's error by {figures(table['ise'][heaviest, 'mle'] / complete['ise'], 2)}.\n"
        "- **If p is not known, try the two-parameter flexible Weibull too.** "
        + (
            f"With {shares} failed it predicts better than the five-parameter fit, although it is the wrong law.\n"
            if shares
            else "Here, though, the five-parameter fit predicts better at every level of censoring.\n"
        )
        + "- **Report probabilities and quantiles, not parameters.** In the median complete sample, MLE misses "
        f"the B10 life by {complete['b10']:.0%}, and its worst parameter by a factor of "
        f"{figures(np.exp(complete['worst']), 2)}."
    )


def _third_setting(results: Results) -> str:
    if "third-set" not in results.runs:
        return "This run does not use that setting."
    means = averages(results.runs["third-set"])["mean"].xs("a", level="estimand").groupby("set").agg(typical)
    change = means[set_name(TEXT_SET)] / means[set_name(PRINTED_SETS["c"])]
    return f"Two captions outvote one line. With a = 1.5, the typical AVG of a is {change:.2f} times as large."


def _without_boundary(results: Results) -> str:
    run = results.runs["complete-reference"]
    kept = run.assign(**{name: run[name].where(run["status"] == "converged") for name in PARAMETERS})
    before, after = (figures(typical_rmse(averages(own)), 2) for own in (run, kept))
    return f"Dropping those at the box takes the typical RMSE on complete samples from {before} to {after}."


def ambiguities(results: Results) -> list[tuple[str, str, str]]:
    mle = results.sensitivity.xs("mle", level="method")["rmse"]
    by_reading = [figures(rmse_by(part(m), "method")["mle"], 2) for m in results.readings.values()]
    return [
        (
            "Where the search starts",
            "At the truth",
            f"Comment 1a calls the true values initial ones. MLE's typical RMSE is {figures(mle['reference'], 2)} from "
            f"there, and {figures(mle['one data start'], 2)} from a start taken from the data.",
        ),
        (
            "Bounds and stopping rule",
            "Convergence, within a factor of 20 of the truth",
            f"Some bound is needed for an RMSE to settle. MLE's typical RMSE is {listed(by_reading)} under the three "
            "readings.",
        ),
        ("What became of fits that did not converge", "Counted, and those at the box kept", _without_boundary(results)),
        (
            "Whether p is estimated",
            "Held at its true value",
            f"No table has a row for it. Freeing it multiplies MLE's curve error by "
            f"{ratio_to_mle(results, 'free p', 1):.2f} on complete samples.",
        ),
        (
            r"$\bar p$ or $p$ in the cdf",
            "$p$",
            r"Sections 3 to 5 use $p$. The other reading exchanges 0.3 and 0.7, so an entry may match either.",
        ),
        ("a = 1.50 (text) or 1.25 (captions) in the third setting", "1.25", _third_setting(results)),
        ("Type I (introduction) or Type II censoring", "Type II", "The title, Section 5.2 and the tables have it."),
        ("The method in Tables 2.a to 2.c", "MLE", "The title names it, and only its censored form is given."),
        (
            "The objectives of MPS, LS, WLS and PE",
            "The usual ones, with plotting positions i/(n + 1)",
            "The paper names them without formulas.",
        ),
        (
            "The parameters of the three shape graphs",
            "Those of the simulation",
            "The graphs are not in the text conversion used here, so they are redrawn and not compared.",
        ),
    ]
