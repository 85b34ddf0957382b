"""The sentences that depend on the results."""

import pandas as pd

from hazardbook.estimation.ranking import WEAK
from hazardbook.estimation.solving import STATUSES
from hazardbook.laws.catalogue import SIMPLE
from hazardbook.papers.across.chapter import Results
from hazardbook.papers.across.names import PAPERS, family_name, scheme_name
from hazardbook.papers.across.scores import first_win, standings
from hazardbook.papers.across.studies import has_moments, large_family
from hazardbook.report.tables import figures
from hazardbook.report.words import listed

_IN_WORDS = {
    "mle": "maximum likelihood",
    "mps": "maximum product of spacings",
    "ls": "least squares",
    "wls": "weighted least squares",
    "log_survival": "least squares on the log survival",
    "percentile": "the percentile method",
    "moments": "the method of moments",
}


def _size(n: int) -> str:
    return f"n = {n:,}".replace(" ", "\N{NO-BREAK SPACE}")


def _cell(row: pd.Series) -> str:
    return f"{family_name(row['law'])} ({_size(row['n'])}, {scheme_name(row['percent'])})"


def _statuses(scores: pd.DataFrame, what: str) -> str:
    counts = [int(scores[status].sum()) for status in STATUSES]
    if counts[0] == sum(counts):
        return f"All {counts[0]:,} {what} converged."
    converged, boundary, failed = (f"{count:,}" if count else "none" for count in counts)
    return f"Of {sum(counts):,} {what}, {converged} converged, {boundary} ended at a boundary and {failed} failed."


def _true_families(results: Results) -> list[str]:
    return [law.family.name for law in results.settings.laws if large_family(law) is law.family]


def _data_lesson(results: Results) -> str:
    wins = sum(item.excess[list(PAPERS)].min() <= -WEAK for item in results.data)
    opening = f"On {wins} of the" if wins else "On none of the"
    verb = "a paper's law beats" if wins else "does any paper's law beat"
    return f"{opening} {len(results.data)} real samples {verb} the best simple law by {WEAK:g} or more in AICc."


def _break_even(results: Results, rival: str, percent: int) -> str:
    """Such as "from n = 25 for A and B, and at no size up to 400 for C"."""
    largest = max(results.settings.sample_sizes)
    firsts = {law: first_win(results.payoff(rival, law, percent)) for law in _true_families(results)}
    parts = [
        f"{f'from {_size(n)}' if n else f'at no size up to {largest:,}'} for "
        + listed(family_name(law) for law in firsts if firsts[law] == n)
        for n in sorted(set(firsts.values()), key=lambda n: n or float("inf"))
    ]
    return "; ".join(parts)


def _payoff_lesson(results: Results) -> str:
    if not _true_families(results):
        return ""
    percent = max(results.settings.percent_failed)
    samples = "complete samples" if percent == 100 else f"samples with {scheme_name(percent)}"
    return f"On simulated {samples}, the true family clearly wins {_break_even(results, 'simple', percent)}."


def _method_lesson(results: Results) -> str:
    table, worst = standings(results.methods), results.methods.loc[results.methods["ratio"].idxmax()]
    leader, medians = table.index[0], table["median"]
    gain = f", at {medians.min():.2f} times that of maximum likelihood" * (leader != "mle")
    risk = (
        f" In the worst case the ratio is {figures(worst['ratio'])}: {_IN_WORDS[worst['method']]} on {_cell(worst)}."
        if worst["ratio"] > medians.max()
        else ""
    )
    return (
        f"Of {len(table)} methods, {_IN_WORDS[leader]} has the lowest typical error in the survival curve{gain}. "
        f"No method's typical ratio to maximum likelihood is above {medians.max():.2f}.{risk}"
    )


def _mistake_lesson(results: Results) -> str:
    commonest = max(results.mistakes, key=lambda mistake: len(mistake.papers))
    caught = sum(not check for check in results.checks.values())
    return (
        f"{commonest.text} in {len(commonest.papers)} of the {len(PAPERS)} papers. In {caught}, one call of "
        "`check_law` finds a fault in the law as printed, before any data are fitted."
    )


def lessons(results: Results) -> str:
    lines = [
        f"1. **When do extra parameters pay?** {_data_lesson(results)} {_payoff_lesson(results)}",
        f"2. **Which estimator?** {_method_lesson(results)}",
        f"3. **Which mistakes recur?** {_mistake_lesson(results)}",
    ]
    if not results.settings.is_full_size():
        count = results.settings.replications
        lines.append(f"\n*This is not the full study. With {count:,} samples a cell, its lessons may differ.*")
    return "\n".join(lines)


def real_data(results: Results) -> str:
    fits = pd.concat([item.comparison.table.assign(data=item.name) for item in results.data])
    own = listed(f"{figures(item.excess[item.paper], 2)} on {item.name}" for item in results.data)
    simple = listed(f"{family_name(item.best_simple)} for {item.name}" for item in results.data)
    counts = pd.DataFrame({status: fits["status"] == status for status in STATUSES})
    aside = "".join(
        f" {family_name(row.family)} on {row.data} is set aside ({row.message.partition(';')[0]})."
        for row in fits[fits["delta_aicc"].isna()].itertuples()
    )
    return (
        f"{_data_lesson(results)} The best simple law is {simple}. The AICc of the paper's own law differs from it by "
        f"{own}, where a positive difference is worse.\n\n{_statuses(counts, 'fits')}{aside}"
    )


def design(results: Results) -> str:
    settings = results.settings
    schemes = " or ".join(
        "complete" if percent == 100 else f"Type II censored when {percent}% have failed"
        for percent in settings.percent_failed
    )
    search = "the most promising" if settings.tries == 1 else f"up to {settings.tries}"
    return (
        f"A sample is {schemes}. A *cell* is one law, one size and one kind of sample, and has "
        f"{settings.replications:,} samples. Each fit searches from {search} of the library's starting values, which "
        "are made from the data alone."
    )


def payoff(results: Results) -> str:
    scores = results.families["simple"]
    large, rivals = scores[scores["method"] == "large"], scores[scores["method"] != "large"]
    true, paragraphs = large[large["law"].isin(_true_families(results))].dropna(subset="ratio"), []
    if len(true):
        low, high = (
            f"{figures(row['ratio'], 2)} for {_cell(row)}"
            for row in (true.loc[true["ratio"].idxmin()], true.loc[true["ratio"].idxmax()])
        )
        paragraphs.append(
            f"Against the best simple law, the true family is clearly better in {(true['side'] < 0).sum()} of "
            f"{len(true)} cells, and clearly worse in {(true['side'] > 0).sum()}. The ratio of their errors runs from "
            f"{low} to {high}."
        )
    for law in (law for law in results.settings.laws if law.family in SIMPLE):
        medians = listed(
            f"{results.payoff('weibull', law.family.name, percent)['ratio'].median():.2f} ({scheme_name(percent)})"
            for percent in results.settings.percent_failed
        )
        paragraphs.append(
            f"When the truth is {family_name(law.family.name)}, a simple law is enough. As a median over "
            f"the sizes, the error of {family_name(large_family(law).name)} relative to a Weibull fit is {medians}."
        )
    paragraphs.append(_statuses(large, "fits of the papers' families") + " " + _statuses(rivals, "fits of the rivals"))
    return "\n\n".join(paragraphs)


def methods(results: Results) -> str:
    omitted = "".join(
        f" The {family_name(law.family.name)} law has too few finite moments at its setting, so the method of moments "
        "is not tried on it."
        for law in results.settings.laws
        if not has_moments(law)
    )
    return f"{_method_lesson(results)} *Typical* means the median over the cells.{omitted}"


def mistake_table(results: Results) -> str:
    """In Markdown, so that its links work both in the book and in Jupyter."""

    def mark(paper: str, tested_here: bool) -> str:
        return f"[{'●' if tested_here else '○'}](../notebooks/{paper}.ipynb)"

    rows = [
        ["mistake", *(f"[{name}](../notebooks/{paper}.ipynb)" for paper, name in PAPERS.items())],
        [":--", *[":-:"] * len(PAPERS)],
        *(
            [item.text, *(mark(paper, item.tested_here) if paper in item.papers else "" for paper in PAPERS)]
            for item in results.mistakes
        ),
    ]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)
