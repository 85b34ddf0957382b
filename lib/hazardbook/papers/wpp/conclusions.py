"""The paper's conclusions, each put to a test."""

import numpy as np
import pandas as pd

from hazardbook.audit.ledger import Claim, Ledger
from hazardbook.papers.wpp import arithmetic
from hazardbook.papers.wpp.estimators import MAIN
from hazardbook.papers.wpp.results import Simulations
from hazardbook.papers.wpp.simplex import spread
from hazardbook.papers.wpp.table_ten import CURVE, TESTS, tests_of_curve
from hazardbook.papers.wpp.thalassemia import LEVEL, WEIGHTED, YEARS, alive
from hazardbook.report.words import span

# The sizes at which the note under each table names the simplex as best. At the others it names the percentiles.
SIMPLEX_NAMED = {2: (30, 60, 90), 3: (30, 60, 90), 5: (30, 90), 6: (60, 90), 7: (90,)}
QUOTED_TIMES = (0.6, 5.0, 11.0, 27.3)


def parameter_wins() -> pd.Series:
    return arithmetic.simplex_wins(arithmetic.parameters(), "parameter")


def reliability_wins() -> pd.Series:
    return arithmetic.simplex_wins(arithmetic.reliabilities(), "time")


def _as_named(wins: pd.Series, sizes: tuple[int, ...]) -> bool:
    """Whether the method named as best wins most of the comparisons at every size."""
    return all(share > 0.5 if n in sizes else share < 0.5 for n, share in wins.groupby("n").mean().items())


def _ties_allowed(wins: pd.Series) -> dict[str, bool]:
    shares = wins.groupby(wins.index.names[:-1]).mean()
    return {"two parameters of four counted as a win": bool((shares >= 0.5).all())}


def _notes_under_tables(ledger: Ledger) -> None:
    for table, sizes in SIMPLEX_NAMED.items():
        wins = (parameter_wins() if table < 5 else reliability_wins()).loc[table]
        counts, each = wins.groupby("n").sum(), len(wins.loc[sizes[0]])
        others = "" if len(sizes) == len(counts) else ", and the percentiles otherwise"
        ledger.conclusion(
            f"Note on Table {table}",
            f"In Table {table} the simplex is best at n = {', '.join(map(str, sizes))}{others}.",
            _as_named(wins, sizes),
            f"Of {each} printed MSEs at each size, the simplex has the lower in {', '.join(map(str, counts))}.",
            amended={"only the first time compared": _as_named(wins.groupby("n").head(1), sizes)}
            if table >= 5
            else _ties_allowed(wins),
        )


def _rankings(ledger: Ledger) -> None:
    wins, by_size = parameter_wins(), (~reliability_wins()).groupby("n")
    ledger.conclusion(
        "Conclusion on parameters, by the tables",
        "In the tables, the simplex has the lowest parameter MSE at every setting and size.",
        bool((wins.groupby(["table", "n"]).mean() > 0.5).all()),
        f"It has the lower MSE in {wins.sum()} of the {len(wins)} printed comparisons.",
        amended=_ties_allowed(wins),
    )
    ledger.conclusion(
        "Conclusion on reliability, by the tables",
        "In the tables, the percentiles have the lowest reliability MSE at every size.",
        bool((by_size.mean() > 0.5).all()),
        f"Of {by_size.size().iloc[0]} printed comparisons at each size, they win {', '.join(map(str, by_size.sum()))}.",
    )
    ledger.conclusion(
        "Choice of method for the data",
        "The simplex was best in the simulation, so it is used for the patients' reliability.",
        bool(reliability_wins().mean() > 0.5),
        f"It has the lower reliability MSE in {reliability_wins().sum()} of the {len(reliability_wins())} printed "
        "comparisons, and the paper's conclusion names the percentiles.",
    )


def _best_in_every_cell(wins: np.ndarray) -> bool:
    """The rule used for the printed tables: the lower MSE for most of the four parameters."""
    return bool((wins.mean(axis=1) > 0.5).all())


def _replicated(ledger: Ledger, simulations: Simulations) -> None:
    simplex, guess, likelihood = (simulations.beats_percentile(m).to_numpy() for m in ("misfit", "guess", "likelihood"))
    ratio, likelihood_ratio = (simulations.against_percentile(method) for method in ("misfit", "likelihood"))
    first, second = _best_in_every_cell(simplex), bool((ratio > 1).all())
    ledger.conclusion(
        "Conclusion on parameters, replicated",
        "The simplex is best for the parameters.",
        first,
        f"With the corrected law and real replications, the simplex on Eq. (17) has the lower parameter MSE in "
        f"{simplex.sum()} of {simplex.size} comparisons, and a random guess has it in {guess.sum()}.",
        amended={"the likelihood in place of Eq. (17)": _best_in_every_cell(likelihood)},
    )
    ledger.conclusion(
        "Conclusion on reliability, replicated",
        "The percentile method is better than the simplex for reliability.",
        second,
        f"With the corrected law, the simplex on Eq. (17) has {span(ratio)} times the percentile method's MSE. On the "
        f"likelihood it has {span(likelihood_ratio)} times.",
    )
    halves = (("Neither half", "Only the second half"), ("Only the first half", "Each half"))[first][second]
    ledger.claim = Claim(
        "The downhill simplex estimates the law's parameters best, and percentiles its reliability.",
        first and second,
        f"{halves} survives a rerun with the corrected law. For reliability, the paper's simplex has {span(ratio)} "
        f"times the percentiles' mean squared error. For the parameters it wins {simplex.sum()} of {simplex.size} "
        f"comparisons, and a random guess wins {guess.sum()}. With the likelihood as its objective it wins "
        f"{likelihood.sum()} of them, and {(likelihood_ratio < 1).sum()} of {len(likelihood_ratio)} for reliability.",
        "holds only in part" if first or second else "does not hold",
    )


def _stopping_rule(ledger: Ledger, simulations: Simulations) -> None:
    """Two searches of one sample cannot both be at the lowest value if their values differ."""
    stopped = simulations.readings.query("status == 'converged'").astype({"method": str})
    values = stopped.pivot(index="replicate", columns="method", values="objective")
    pairs = values.reindex(columns=[f"{MAIN}|simplex", f"{MAIN}|from_truth"]).dropna().to_numpy()
    apart = spread(pairs) > 0.01
    ledger.conclusion(
        "Eq. (24)",
        "Once Eq. (24) is met, the best row has the lowest value that the objective can take.",
        bool(len(pairs) and not apart.any()),
        f"From two starts, the final values differ by over 1% in {apart.sum():,} of {len(pairs):,} samples.",
        note="This stopping rule shows only that the rows have nearly equal values, not that they are at a minimum.",
    )


def _application(ledger: Ledger, simulations: Simulations) -> None:
    p_values = simulations.bootstrap_p(WEIGHTED)
    ledger.conclusion(
        "Fit to the data",
        "The thalassemia times follow the weighted Pareto-Poisson law.",
        bool((p_values > LEVEL).all()),
        f"Table 10 is at a distance of {tests_of_curve()['ks']:.3f} from the data. For the corrected law, the "
        f"bootstrap p-values are {p_values['ks']:.3f} and {p_values['chi2']:.3f}.",
    )
    ledger.conclusion(
        "Reading of the chi-square test",
        "The chi-square test in Table 9 supports the alternative hypothesis.",
        float(TESTS.loc["chi2", "p_value"]) < LEVEL,
        f"Its printed p-value is above {LEVEL}, as the paper says just before. This may be a slip of wording.",
    )
    quoted, seen = CURVE[np.searchsorted(YEARS, QUOTED_TIMES)], np.array([alive(time) for time in QUOTED_TIMES])
    ledger.conclusion(
        "Survival probabilities",
        f"Survival to {', '.join(f'{t:g}' for t in QUOTED_TIMES)} years has the probabilities "
        f"{', '.join(f'{value:.2f}' for value in quoted)}.",
        bool((np.abs(quoted - seen) < 3 * np.sqrt(quoted * (1 - quoted) / len(YEARS))).all()),
        f"The shares of the patients who lived longer are {', '.join(f'{value:.2f}' for value in seen)}.",
    )
    ledger.conclusion(
        "Survival falls",
        "The estimated probability of survival falls with time.",
        bool((np.diff(CURVE) <= 0).all()),
        f"Table 10 runs from {CURVE[0]:.3f} to {CURVE[-1]:.3f}.",
    )


def check_conclusions(ledger: Ledger, simulations: Simulations) -> None:
    _notes_under_tables(ledger)
    _rankings(ledger)
    _replicated(ledger, simulations)
    _stopping_rule(ledger, simulations)
    _application(ledger, simulations)
