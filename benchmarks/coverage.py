"""Each sample comes from a life test of its own, drawn at random: a Weibull, lognormal, gamma or log-logistic law with
a shape from 0.5 to 5, and from 10 to 1,500 units. Under Type I and random censoring the number of failures is the
expected one, and a sample counts if it can be fitted. The quantities are both parameters, the B10 life, and reliability
at a time by which 2% to 50% fail. A range runs over those four. A bound is the one-sided 95% one, on its worse side.
"""

import warnings
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import hazardbook as hb
from benchmarks.measuring import markdown, on_two_cores, spread
from benchmarks.settings import CENSORING, SIMPLE, log_uniform, scheme, simple_law
from hazardbook.report import style

SAMPLES = {3: 700, 5: 400, 10: 300, 20: 300, 60: 700, 300: 700}  # by failures, for each kind of censoring
METHODS = {"default": None, "profile": "profile", "Wald": "wald"}
FIGURE = Path(__file__).parents[1] / "book" / "measured" / "coverage.png"


def _one_test(failures: int, censoring: str, seed: int) -> list[dict[str, Any]]:
    random = np.random.default_rng([failures, CENSORING.index(censoring), seed])
    law = simple_law(SIMPLE[seed % len(SIMPLE)], random)
    units = round(log_uniform(max(10, 1.2 * failures), max(300, 5 * failures), random))
    sample, time = (
        scheme(law, censoring, units, failures).draw(law, random_state=random),
        law.ppf(random.uniform(0.02, 0.5)),
    )
    try:
        fit = hb.fit(law.family, sample)
    except (ValueError, hb.FitError):
        return []
    truths = np.array([*law.params.values(), law.ppf(0.1), law.sf(time)])

    def misses(level: float, method: str | None) -> np.ndarray:
        try:
            tables = (
                fit.intervals(level, method),
                fit.quantile(0.1, level, method),
                fit.reliability(time, level, method),
            )
        except ValueError:
            return np.ones((2, len(truths)), dtype=bool)
        lower, upper = np.concatenate([table[["lower", "upper"]] for table in tables]).T
        return np.array([~(lower <= truths), ~(upper >= truths)])

    covered = {name: ~misses(0.95, method).any(axis=0) for name, method in METHODS.items()}
    too_high, too_low = misses(0.9, None)  # the limits of a 90% interval are the one-sided 95% bounds
    columns = {**covered, "too high": too_high, "too low": too_low}
    return [
        {"failures": failures, "censoring": censoring, "quantity": quantity} | {k: v[i] for k, v in columns.items()}
        for i, quantity in enumerate(("first", "second", "B10", "reliability"))
    ]


def _quietly(*arguments: Any) -> list[dict[str, Any]]:
    with warnings.catch_warnings(action="ignore"):
        return _one_test(*arguments)


def _draw(shares: pd.DataFrame) -> None:
    with style.styled():
        figure, panels = style.panels(1, 3, height=3.2)
        for axes, censoring in zip(panels, CENSORING, strict=True):
            own = 100 * shares.xs((censoring, "B10"), level=("censoring", "quantity"))
            axes.axhspan(92, 97, color=style.GREY, alpha=0.2, linewidth=0)
            for name, colour, dash in zip(METHODS, style.PALETTE, style.DASHES, strict=False):
                axes.plot(own.index, own[name], marker="o", markersize=3, color=colour, linestyle=dash, label=name)
            axes.set(xscale="log", ylim=(55, 100), title=f"{censoring} censoring", xlabel="failures")
            axes.set_xticks(list(SAMPLES), list(map(str, SAMPLES)))
            axes.minorticks_off()
        panels[0].set_ylabel("coverage of the B10 life, %")
        style.shared_legend(figure)
        FIGURE.write_bytes(style.png(figure))


def measure(record: bool = False) -> str:
    tasks = [
        partial(_quietly, r, kind, seed) for r, count in SAMPLES.items() for kind in CENSORING for seed in range(count)
    ]
    results = pd.DataFrame([row for rows in on_two_cores(tasks) for row in rows])
    grouped = results.groupby(["failures", "censoring", "quantity"], sort=False)
    shares, counts = grouped.mean(), grouped.size()
    if record:
        _draw(shares)
    rows = [
        [
            *key,
            counts[key].iloc[0],
            *(spread(own[name]) for name in METHODS),
            f"{own[['too high', 'too low']].max(axis=None):.1%}",
        ]
        for key, own in shares.groupby(["failures", "censoring"], sort=False)
    ]
    return markdown(["failures", "censoring", "samples", *METHODS, "a bound errs"], rows)
