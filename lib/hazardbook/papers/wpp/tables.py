"""The chapter's tables."""

import numpy as np
import pandas as pd
from scipy import stats

from hazardbook.laws.wpp import wpp
from hazardbook.papers.wpp import derived
from hazardbook.papers.wpp.arithmetic import SYMBOLS
from hazardbook.papers.wpp.estimators import MAIN
from hazardbook.papers.wpp.figures import PAIRS
from hazardbook.papers.wpp.newton import ENDINGS
from hazardbook.papers.wpp.results import AS_PRINTED, CORRECTED, PROPER, Simulations
from hazardbook.papers.wpp.settings import PRINTED_SETS, Settings
from hazardbook.papers.wpp.thalassemia import YEARS, alive, fits
from hazardbook.simulation.performance import status_counts

AGES = (5, 11, 27.3)  # at which the paper quotes Table 10


def construction(seed: int) -> pd.DataFrame:
    rows = []
    for values in PRINTED_SETS:
        kept = derived.construct(*values, PAIRS, seed)
        test = stats.ks_1samp(kept, wpp(*values).cdf, method="asymp")
        setting = ", ".join(map(str, values))
        rows.append((setting, derived.floor(*values, m=np), len(kept), test.statistic, test.pvalue))
    return pd.DataFrame(rows, columns=["α, θ, λ, γ", "limit of Eq. (6)", "pairs kept", "distance", "p-value"])


def design(settings: Settings) -> pd.DataFrame:
    return pd.DataFrame(
        {"setting": number}
        | {SYMBOLS[name]: f"{value:g}" for name, value in zip(wpp.names, values, strict=True)}
        | {f"R({time:g})": wpp(*values).sf(time) for time in settings.times}
        for number, values in enumerate(settings.parameter_sets, 1)
    )


def newton_endings(simulations: Simulations) -> pd.DataFrame:
    variants = simulations.readings.astype({"method": str})
    variants = variants[variants["method"].isin([f"{MAIN}|blom", f"{MAIN}|amended"])]
    variants["method"] = variants["method"].str.removeprefix(f"{MAIN}|")
    rows = pd.concat([simulations.printed.astype({"method": str}), variants]).dropna(subset="ending")
    return pd.DataFrame(
        {"method": AS_PRINTED[method]} | {name: int((group == k).sum()) for k, name in enumerate(ENDINGS)}
        for method, group in rows.groupby("method", sort=False)["ending"]
    )


def other_readings(simulations: Simulations) -> pd.DataFrame:
    rows = []
    for key, group in simulations.readings.groupby("method", observed=True):
        generator, method = str(key).split("|")
        medians = {SYMBOLS[name]: group[name].median() for name in wpp.names}
        rows.append({"samples from": generator, "method": AS_PRINTED[method]} | medians | status_counts(group))
    return pd.DataFrame(rows)


def _by_cell(summary: pd.DataFrame, names: dict[str, str], estimands: dict[str, str], measure: str) -> pd.DataFrame:
    """One row for each setting, size and method, with a measure and its error for each estimand."""
    table = pd.concat(
        {
            label + suffix: summary.loc[estimand, measure + suffix]
            for estimand, label in estimands.items()
            for suffix in ("", "_se")
        }
        | {"failed": summary.loc["error", "failed"]},
        axis=1,
    ).reset_index()
    table = table.assign(order=table["method"].map(list(names).index), method=table["method"].map(names))
    table = table.sort_values(["set", "n", "order"]).drop(columns="order")
    return table[["set", "n", *table.columns.drop(["set", "n"])]].rename(columns={"set": "setting"})


def _parameters(*more: str) -> dict[str, str]:
    return {name: SYMBOLS[name] for name in (*wpp.names, *more)}


def _times(simulations: Simulations) -> dict[str, str]:
    return {name: f"R({t:g})" for name, t in zip(simulations.at_times, simulations.settings.times, strict=True)}


def rerun_parameters(simulations: Simulations) -> pd.DataFrame:
    return _by_cell(simulations.rerun, AS_PRINTED, _parameters(), "mse")


def rerun_reliabilities(simulations: Simulations) -> pd.DataFrame:
    return _by_cell(simulations.rerun, AS_PRINTED, _times(simulations), "mse")


def corrected_reliabilities(simulations: Simulations) -> pd.DataFrame:
    return _by_cell(simulations.scores, CORRECTED, _times(simulations), "mse")


def corrected_parameters(simulations: Simulations) -> pd.DataFrame:
    return _by_cell(simulations.scores, CORRECTED, _parameters("threshold"), "median_abs_error")


def corrected_mse(simulations: Simulations) -> pd.DataFrame:
    """Where a search runs off, the MSE depends on where it stopped, so large values are only marked as such."""
    table = _by_cell(simulations.scores, CORRECTED, _parameters("threshold"), "mse")
    for name in _parameters("threshold").values():
        table.loc[table[name] > 1000, [name, f"{name}_se"]] = np.inf, np.nan
    return table


def statuses(simulations: Simulations) -> pd.DataFrame:
    groups = dict(list(simulations.corrected.groupby("method", observed=True)))
    return pd.DataFrame(
        {"method": CORRECTED[method]}
        | status_counts(rows := groups[method])
        | {
            "threshold at the first failure": int(rows["at_first"].sum()),
            "θ < 0.001": int((rows["theta"] < 1e-3).sum()),
        }
        for method in (*PROPER, "misfit", "helped")
    )


def fitted_laws() -> pd.DataFrame:
    laws = [
        {"law": name, "log-likelihood": fit.loglik, "AIC": fit.aic, "AIC, months": fits(months=True)[name].aic}
        | {f"R({age})": fit.law.sf(age) for age in AGES}
        | {"status": fit.status}
        for name, fit in fits().items()
    ]
    return pd.DataFrame([*laws, {"law": f"the {len(YEARS)} patients"} | {f"R({age})": alive(age) for age in AGES}])


def p_value(value: float) -> str:
    return "<0.001" if value < 0.001 else f"{value:.3f}"


def tests(simulations: Simulations) -> pd.DataFrame:
    rows = []
    for law, group in simulations.tests.groupby("law", sort=False):
        row = {"law": law}
        for name, test in zip(("KS", "χ²"), group.itertuples(), strict=True):
            row |= {name: test.statistic, f"{name} p": test.tabulated, f"{name} p*": test.bootstrap}
        counts = status_counts(simulations.bootstrap[simulations.bootstrap["law"] == law])
        rows.append(row | {"boundary, failed": f"{counts['boundary']:,}, {counts['failed']:,}"})
    return pd.DataFrame(rows)
