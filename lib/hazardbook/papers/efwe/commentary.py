"""The sentences of the chapter that depend on its results."""

import numpy as np

from hazardbook.papers.efwe.conclusions import span
from hazardbook.papers.efwe.moments import implied_centres
from hazardbook.papers.efwe.results import CLEAR, Results
from hazardbook.papers.efwe.simulated import printed_rows, reproduced_rows
from hazardbook.papers.efwe.studies import SHARED_SETS
from hazardbook.papers.efwe.tables import by_range


def _percent(values: object) -> str:
    return span(100 * np.asarray(values), 0).replace(" to", "% to") + "%"


def on_moments() -> str:
    centres = ", ".join(f"{centre:.5f}" for centre in implied_centres())
    return (
        "The printed means are those of the printed density at λ = 1, whatever λ the row states. The other columns are "
        "not moments about those means. Solving each row's kurtosis for the centre of its moments gives "
        f"{centres}. That centre is inferred from printed numbers, so each row below is checked with the centre from "
        "another row."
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
    text = (
        f"The rerun's mean estimates run from {span(rows['mean'])}; the printed ones from "
        f"{span(printed_rows()['estimate'].astype(float))}. Of the {rows['converged'].sum() + rows['boundary'].sum():,} "
        f"fits, {rows['boundary'].sum():,} ended at a boundary and are included; {rows['failed'].sum():,} more failed."
    )
    if compared:
        text += (
            f" Estimate, bias and MSE all agree in **{whole} of the {compared} rows** compared, even when each entry may "
            "take its own reading. A small bias or MSE can agree by chance, so a lone tick below says little."
        )
    return text


def on_variance() -> str:
    rows = printed_rows()
    return (
        f"The printed tables can also be checked against themselves. In {rows['no_variance'].sum()} of their "
        f"{len(rows)} rows the MSE equals the squared bias to the printed digits. That is what one estimate gives, not "
        f"an average over many. In {(~rows['bias_adds_up']).sum()} rows the bias is not the distance from the estimate "
        'to the "Exact R".'
    )


def on_quadrature(results: Results) -> str:
    decades, found = results.settings.prior_decades, results.shortcuts
    return (
        f"So this page keeps the shape of the prior and cuts it off: α and β are log-uniform from $10^{{-{decades:g}}}$ "
        f"to $10^{{{decades:g}}}$, and λ has a nearly flat gamma prior. Maximum likelihood gets the same limits. Then λ "
        "integrates out, and [a quadrature in two dimensions](../book/efwe.md) does the rest. On "
        f"{found.posteriors} replicates, a much finer rule moved the posterior mean of R by {found.quadrature_error:.3f} "
        "(root mean square)."
    )


def on_corrected(results: Results) -> str:
    def outcome(form: str, measure: str) -> str:
        better, worse, cells = results.tally(form, measure)
        return f"smaller in {better} and larger in {worse} of the {cells} settings"

    rows = results.corrected()
    mle, bayes = (rows[rows["method"] == method] for method in ("mle", "bayes"))
    given = (mle["coverage"] / mle["with_interval"]).dropna()
    return (
        f"Against the MLE, counting only differences beyond {CLEAR:g} paired Monte Carlo errors:\n\n"
        f"- **The paper's plug-in estimate** has an MSE that is {outcome('plug-in', 'mse')}, and a bias that is "
        f"{outcome('plug-in', 'bias')}.\n"
        f"- **The posterior mean of R** has an MSE that is {outcome('bayes', 'mse')}, and a bias that is "
        f"{outcome('bayes', 'bias')}.\n\n"
        f"For scale, ignoring the data and answering 1/2 has an RMSE of {span((mle['truth'] - 0.5).abs())}; the MLE has "
        f"{span(mle['rmse'])} and the posterior mean {span(bayes['rmse'])}. The 95% credible intervals cover R in "
        f"{_percent(bayes['coverage'])} of replicates, and the Wald intervals in {_percent(mle['coverage'])}. The "
        f"{mle['boundary'].sum():,} fits at a boundary have no Wald interval and count as misses"
        + (f"; without them its coverage is {_percent(given)}." if len(given) else ".")
        + f" {mle['failed'].sum() + bayes['failed'].sum():,} fits failed."
    )


def on_k(results: Results) -> str:
    by_k, largest = results.worst_rmse_by_k(), max(results.settings.sample_sizes)
    better, worse, cells = results.tally("bayes", "mse", "k")
    return (
        f"With {largest} records, the MLE's largest RMSE over the sets is {by_k[1]:.3f} at k = 1 and is least, "
        f"{by_k.min():.3f}, at k = {by_k.idxmin()}. Across these {cells} settings the posterior mean has a clearly "
        f"smaller MSE than the MLE in {better} and a clearly larger one in {worse}."
    )


def on_prior(results: Results) -> str:
    rows = by_range(results)
    moved = rows.groupby(["method", "set"], observed=True)["mean"].agg(np.ptp)
    return (
        f"Widening the range from ±{rows['decades'].min():g} to ±{rows['decades'].max():g} decades moves the average "
        f"Bayes estimate by {span(moved['bayes'], 3)}, depending on the set, and the average MLE by at most "
        f"{moved['mle'].max():.3f}."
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
        f"From the complete samples every method puts R at {span(complete['R'])}, and the Mann-Whitney interval is "
        f"{found.mann_whitney.lower:.2f} to {found.mann_whitney.upper:.2f}. Records depend on an order of observation "
        "that the paper does not give. Reading Table 6 by rows or by columns, the paper's own estimators give "
        f"{span(rerun['R'][rerun['order'] != 'sorted'])}. Under the other bracketing of (8) they give "
        f"{span(rerun['complement'][rerun['order'] != 'sorted'])}, and "
        f"{span(rerun['complement'][rerun['order'] == 'sorted'])} if the sorted samples are treated as records. So "
        "Table 7 is too loosely described to rerun, but its values are not supported by the data."
    )


def ambiguities(results: Results) -> list[tuple[str, str, str]]:
    settings, found = results.settings, results.shortcuts
    return [
        ("The order k of the records", f"k = {settings.k}", f"k = 1 gives ordinary records. {on_k(results)}"),
        (
            "How records are drawn from a law with mass at 0",
            "The positive records",
            "They are exactly the records of the proper law, so both tracks share their samples.",
        ),
        (
            "The bracket missing from (8)",
            "Round $F_Y$, as in its first line",
            "The other placing and the proper law are tried as amendments for every entry.",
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
            "Most printed estimates that fall below the exact value have an unsigned bias.",
        ),
        ("The parameters of Figure 1", "Those of Table 1", "The converted text has neither the figure nor its legend."),
        ("The order of the insulation data", "By rows", "Reading by columns, and sorting, are tried too."),
    ]
