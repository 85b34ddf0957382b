"""The paper's conclusions, each put to a test."""

import numpy as np
import pandas as pd

from hazardbook.audit.ledger import Claim, Ledger
from hazardbook.papers.wpp import arithmetic
from hazardbook.papers.wpp.results import Simulations
from hazardbook.papers.wpp.table_ten import CURVE, TESTS, tests_of_curve
from hazardbook.papers.wpp.thalassemia import LEVEL, WEIGHTED, YEARS, alive
from hazardbook.report.tables import figures

# The sizes at which the note under each table names the simplex as best. At the others it names the percentiles.
SIMPLEX_NAMED = {2: (30, 60, 90), 3: (30, 60, 90), 5: (30, 90), 6: (60, 90), 7: (90,)}
QUOTED_TIMES = (0.6, 5.0, 11.0, 27.3)


def parameter_wins() -> pd.Series:
    return arithmetic.simplex_wins(arithmetic.parameters(), "parameter")


def reliability_wins() -> pd.Series:
    return arithmetic.simplex_wins(arithmetic.reliabilities(), "time")


def span(values: pd.Series, digits: int = 2) -> str:
    low, high = figures(values.min(), digits), figures(values.max(), digits)
    return low if low == high else f"{low} to {high}"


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


def _rankings(ledger: Ledger, simulations: Simulations) -> None:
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
        f"Of {by_size.size().iloc[0]} printed comparisons at each size, it wins {', '.join(map(str, by_size.sum()))}.",
    )
    simplex, guess = (simulations.beats_percentile(method).to_numpy() for method in ("misfit", "guess"))
    ratio = simulations.reliability_mse("misfit") / simulations.reliability_mse("log_survival")
    replicated = (
        f"With the corrected law and real replications, the simplex on Eq. (17) has the lower parameter MSE in "
        f"{simplex.sum()} of {simplex.size} comparisons, and a random guess has it in {guess.sum()}."
    )
    ledger.conclusion(
        "Conclusion on parameters, replicated", "The simplex is best for the parameters.", simplex.all(), replicated
    )
    ledger.conclusion(
        "Conclusion on reliability, replicated",
        "The percentile method is better than the simplex for reliability.",
        bool((ratio > 1).all()),
        f"With the corrected law, the simplex on Eq. (17) has {span(ratio)} times the percentile method's MSE.",
    )
    ledger.claim = Claim(
        "The downhill simplex estimates the law's parameters best, and percentiles its reliability.",
        bool(simplex.all() and (ratio > 1).all()),
        f"Rerun with the corrected law, the paper's simplex beats the percentiles in {simplex.sum()} of {simplex.size} "
        f"comparisons of parameters. A random guess does so in {guess.sum()}. For reliability the simplex has "
        f"{span(ratio)} times the percentiles' mean squared error"
        + (", so that part survives." if (ratio > 1).all() else "."),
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
        f"Its printed p-value is above {LEVEL}, as the preceding sentences of the paper say.",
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
    _rankings(ledger, simulations)
    _application(ledger, simulations)
