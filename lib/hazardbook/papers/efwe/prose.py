"""The sentences of the chapter that depend on its results."""

import numpy as np

from hazardbook.papers.efwe.moments import implied_centres
from hazardbook.papers.efwe.results import Results
from hazardbook.papers.efwe.settings import PRINTED_SETS
from hazardbook.papers.efwe.simulated import exact, mirrored_exact, printed_exact, printed_rows, reproduced_rows
from hazardbook.papers.efwe.studies import PRINTED_KS, SHARED_SETS
from hazardbook.papers.efwe.tables import by_range
from hazardbook.report.words import decimal_span


def _percent(values: object) -> str:
    return decimal_span(100 * np.asarray(values), 0).replace(" to", "% to") + "%"


def on_moments() -> str:
    centres = ", ".join(f"{centre:.5f}" for centre in implied_centres())
    return (
        "The paper's Table 1 gives four moments at these three sets. Two changes recover it.\n\n"
        "1. **Put λ = 1**, whatever the row states. The printed density then gives the three means.\n"
        "2. **Take the higher moments about one small number**, not about those means. Solving each row's kurtosis for "
        f"that centre gives {centres}.\n\n"
        "The paper does not mention such a centre. It is inferred from printed numbers, so each row below is checked "
        "with the centre from another row."
    )


def on_exact_values() -> str:
    first, second = mirrored_exact()
    misses = sorted(abs(printed_exact()[values] - exact(values)["complement"]) for values in PRINTED_SETS)
    return (
        "Set 5 is set 4 with strength and stress exchanged, so under any law their two values of R add up to 1 at "
        f"most. The printed ones add up to {first + second:.3f}.\n\n"
        "No reading reproduces the printed values, but the second comes nearest. It misses one set by "
        f"{misses[-1]:.2f} and the others by {decimal_span(misses[:-1])}. That reading counts all of the strength's "
        "missing mass as survival, which may be why the printed values are so high."
    )


def on_design(results: Results) -> str:
    settings = results.settings
    return (
        f"Each replicate draws the first *n* upper {settings.k}-records of the strength and of the stress, for *n* = "
        f"{', '.join(map(str, sorted(settings.sample_sizes)))}. There are {settings.replications:,} replicates of each "
        "setting, and every estimator sees the same ones. The side studies of k, the prior and shared parameters use "
        f"{settings.side_replications:,}."
    )


def on_printed_tables(results: Results) -> str:
    (whole, compared), rows = reproduced_rows(results.ledger), results.as_printed()
    boundary, failed = rows["boundary"].sum(), rows["failed"].sum()
    mse = rows.pivot(index=["set", "n"], columns="method", values="mse")
    text = (
        f"The rerun's mean estimates run from {decimal_span(rows['mean'])}, and the printed ones from "
        f"{decimal_span(printed_rows()['estimate'].astype(float))}. Scored against (8), Bayes has the smaller MSE in "
        f"{(mse['bayes'] < mse['mle']).sum()} of the {len(mse)} settings. Of the "
        f"{rows['converged'].sum() + boundary + failed:,} fits, {failed:,} failed; {boundary:,} ended at a boundary "
        "and are included."
    )
    if compared:
        tried = ", ".join(map(str, sorted({results.settings.k, *PRINTED_KS})))
        text += (
            f"\n\nEstimate, bias and MSE all agree in **{whole} of the {compared} rows** compared, even when each "
            "entry may take its own reading. One entry can agree by chance, so a lone tick below says little. A "
            f"question mark means that the entry lies within the range found over k = {tried}."
        )
    return text


def on_variance() -> str:
    rows = printed_rows()
    return (
        f"An MSE is the squared bias plus the variance. In {rows['no_variance'].sum()} of the {len(rows)} printed rows "
        "it equals the squared bias, to within the last printed digits. That happens when a single error is squared, "
        f"instead of averaging many squared errors. In {(rows['squared_error'] & ~rows['no_variance']).sum()} more "
        'rows it is the squared distance from the estimate to the "Exact R". In '
        f"{(~rows['bias_adds_up']).sum()} rows the bias is not that distance, and in {rows['impossible'].sum()} the "
        "MSE is below the squared bias. A zero gained or lost in print or in conversion would explain several of these."
    )


def on_quadrature(results: Results) -> str:
    decades, found = results.settings.prior_decades, results.shortcuts
    return (
        "So this page keeps the shape of the prior and cuts it off. Both α and β are log-uniform from "
        f"$10^{{-{decades:g}}}$ to $10^{{{decades:g}}}$, and maximum likelihood gets the same limits. For λ the prior "
        "is a gamma law close to 1/λ. Then λ integrates out, and [a quadrature in two dimensions](../book/efwe.md) "
        f"does the rest. On {found.posteriors} replicates, a much finer rule moved the posterior mean of R by "
        f"{found.quadrature_error:.3f} (root mean square)."
    )


def on_corrected(results: Results) -> str:
    rows = results.corrected()
    mle, bayes = (rows[rows["method"] == method] for method in ("mle", "bayes"))
    given = (mle["coverage"] / mle["with_interval"]).dropna()
    mirrored = {*PRINTED_SETS[3:5]} <= {*results.settings.parameter_sets}
    return (
        "Two of the sets mirror each other, so they repeat one comparison on fresh samples. "
        * mirrored
        + f"The MLE has an RMSE of {decimal_span(mle['rmse'])}, and the posterior mean {decimal_span(bayes['rmse'])}. "
        f"For scale, ignoring the data and answering 1/2 has {decimal_span((mle['truth'] - 0.5).abs())}.\n\n"
        f"The 95% credible intervals cover R in {_percent(bayes['coverage'])} of replicates, and the Wald intervals in "
        f"{_percent(mle['coverage'])}. The {mle['boundary'].sum():,} fits at a boundary have no Wald interval and "
        "count as misses"
        + (f"; without them its coverage is {_percent(given)}." if len(given) else ".")
        + f" The number of failed fits is {mle['failed'].sum() + bayes['failed'].sum():,}."
    )


def on_k(results: Results) -> str:
    by_k, largest = results.worst_rmse_by_k(), max(results.settings.sample_sizes)
    better, worse, cells = results.tally("bayes", "mse", "k")
    return (
        f"With {largest} records, the MLE's RMSE is up to {by_k[1]:.2f} at k = 1. The best order tried is "
        f"k = {by_k.idxmin()}, where it is at most {by_k.min():.3f}. Across these {cells} settings the posterior mean "
        f"has a clearly smaller MSE than the MLE in {better}, and a clearly larger one in {worse}."
    )


def on_prior(results: Results) -> str:
    rows = by_range(results)
    moved = rows.groupby(["method", "set"], observed=True)["mean"].agg(np.ptp)
    return (
        f"Widening the range from ±{rows['decades'].min():g} to ±{rows['decades'].max():g} decades moves the average "
        f"Bayes estimate by {decimal_span(moved['bayes'], 3)}, depending on the set. The average MLE moves by less "
        f"than {np.floor(1000 * moved['mle'].max() + 1) / 1000:g}."
    )


def on_sharing(results: Results) -> str:
    largest = max(results.settings.sample_sizes)
    rmse = results.corrected("shared").query("n == @largest").set_index(["set", "method"])["rmse"]
    right, wrong = SHARED_SETS
    return (
        f"With {largest} records, sharing takes the RMSE from {rmse[right, 'mle']:.3f} to {rmse[right, 'shared']:.3f} "
        f"when the two laws do share α and λ, and from {rmse[wrong, 'mle']:.3f} to {rmse[wrong, 'shared']:.3f} when "
        "they do not."
    )


def on_fit(results: Results) -> str:
    goodness, aic = results.insulation.goodness, results.insulation.total_aic
    likeliest = goodness.groupby("family")["log-likelihood"].sum().idxmax()
    return (
        f"The {likeliest} law has the highest likelihood over both samples. With a charge for each parameter, the "
        f"{aic.idxmin()} law leads: its total AIC is {aic.min():.1f}, against {aic['EFWE']:.1f} for the EFWE and "
        f"{aic['Weibull']:.1f} for the Weibull. The smallest of all the p-values is "
        f"{goodness[['p of KS', 'p of AD']].min(axis=None):.2f}."
    )


def on_table_7(results: Results) -> str:
    found = results.insulation
    complete, rerun = found.estimates.query("data == 'complete'"), found.as_printed
    return (
        f"From the complete samples every method puts R at {decimal_span(complete['R'])}, and the Mann-Whitney "
        f"interval is {found.mann_whitney.lower:.2f} to {found.mann_whitney.upper:.2f}. Records depend on an order of "
        "observation that the paper does not give. Reading Table 6 by rows or by columns, the paper's own estimators "
        f"give {decimal_span(rerun['R'][rerun['order'] != 'sorted'])}. Under the second reading of (8) they give "
        f"{decimal_span(rerun['complement'][rerun['order'] != 'sorted'])}, and "
        f"{decimal_span(rerun['complement'][rerun['order'] == 'sorted'])} if the sorted samples are treated as "
        "records. So Table 7 is too loosely described to rerun, but the complete samples do not support its values."
    )


def ambiguities(results: Results) -> list[tuple[str, str, str]]:
    settings, found, rows = results.settings, results.shortcuts, printed_rows()
    low = rows[rows["estimate"].astype(float) < rows["exact"].astype(float)]
    return [
        ("The order k of the records (z and p there)", f"k = {settings.k} for both series", on_k(results)),
        (
            "What the sizes (n, m) count",
            "Records",
            "They do so in (9) and (10). Two series of 5 values would seldom both hold the three records needed.",
        ),
        (
            "How records are drawn from a law with mass at 0",
            "The positive records",
            "They are exactly the records of the proper law, so both tracks share their samples.",
        ),
        (
            "The second line of (8)",
            "A bracket round $F_Y$, as its first line implies",
            "The other reading and the proper law are tried as amendments for every entry.",
        ),
        (
            "How the Bayes estimates were computed",
            "The likelihood, a proper prior, and posterior means put into (8)",
            f"The printed posterior is not a density. {on_prior(results)}",
        ),
        (
            "Starts and limits of the search",
            "One data-driven start, inside the prior's range",
            f"Six starts found a higher likelihood in {found.improved} of {found.fits} corrected fits.",
        ),
        (
            "The sign of a bias",
            "Its size, unless a minus is printed",
            f"A minus is printed for {low['bias'].str.startswith('-').sum()} of the {len(low)} estimates that are low.",
        ),
        ("The parameters of Figure 1", "Those of Table 1", "The converted text has neither the figure nor its legend."),
        ("The order of the insulation data", "By rows", "Reading by columns, and sorting, are tried too."),
    ]
