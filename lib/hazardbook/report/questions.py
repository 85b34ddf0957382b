"""What an engineer asks of a fit, and the tables that answer: lives, reliabilities and forecasts."""

import math
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from hazardbook.estimation.intervals.forecasting import Forecast, forecast_by_groups, forecast_by_modes
from hazardbook.estimation.intervals.wald import regular
from hazardbook.estimation.result import Fit
from hazardbook.estimation.subsets import GroupFits, ModeFits
from hazardbook.laws.catalogue import SIMPLE
from hazardbook.laws.family import Family
from hazardbook.laws.law import Law
from hazardbook.laws.quadrature import mean_lives_left
from hazardbook.report.sections import Section, percent

MOST_UNITS_TO_RESAMPLE = 2000  # beyond this a bootstrap of a many-parameter family takes minutes
LIVES = {"B10 life": 0.1, "median": 0.5}
_SHARES_FAILED = np.array([1e-6, 1e-3, 0.015, 0.05, 0.1, 0.25, 0.5, 0.8, 0.98, 0.99999])


@dataclass(frozen=True)
class Questions:
    level: float = 0.95
    one_sided: bool = False
    times: Sequence[float] = ()  # at which to give the reliability
    given: float | None = None  # the age that a unit has reached
    period: float | None = None  # of a forecast
    settings: Sequence[Mapping[str, Any]] = ()
    by: str | None = None
    mode: str | None = None
    shape: float | None = None
    families: Sequence[Family] = SIMPLE  # to try on groups and modes

    @property
    def limits(self) -> dict[str, Any]:
        return {"level": self.level, "side": "lower" if self.one_sided else "both"}

    @property
    def limits_in_words(self) -> str:
        return f"{percent(self.level)} {'lower bounds' if self.one_sided else 'intervals'}"

    @property
    def reliabilities(self) -> dict[str, float]:
        after = f", given {self.given:g}" if self.given else ""
        return {f"reliability at {time:g}{after}": time for time in self.times}

    @property
    def life_left(self) -> str:
        return f"mean residual life at {self.given:g}"


def interval_if_any(fit: Any, ask: Callable[[], pd.DataFrame]) -> pd.DataFrame | None:
    """The default interval, where that is affordable and works. The report has its own notes on doubtful fits."""
    if regular(fit.solution)[0] or fit.n <= MOST_UNITS_TO_RESAMPLE:
        with suppress(ValueError), warnings.catch_warnings(action="ignore"):
            return ask()
    return None


def point_answers(law: Law, questions: Questions) -> dict[str, float]:
    answers = {name: float(law.ppf(share)) for name, share in LIVES.items()}
    age = questions.given or 0.0
    for name, time in questions.reliabilities.items():
        answers[name] = math.exp(law.logsf(max(time, age)) - law.logsf(age))
    if age:
        answers[questions.life_left] = float(np.squeeze(mean_lives_left(law, np.array([age]))))
    return answers


def _table(law: Law, questions: Questions, limits: Mapping[str, tuple[float, float, str]], unit: str) -> pd.DataFrame:
    rows = [
        (name, value, *limits.get(name, (math.nan, math.nan, "none")), unit * (name not in questions.reliabilities))
        for name, value in point_answers(law, questions).items()
    ]
    table = pd.DataFrame(rows, columns=["quantity", "estimate", "lower", "upper", "interval", "unit"])
    return table[["quantity", "estimate", "lower", "upper", *["unit"] * bool(unit), "interval"]]


def _labelled(names: Sequence[str], table: pd.DataFrame | None) -> Iterator[tuple[str, tuple[float, float, str]]]:
    if table is not None:
        method = table.attrs["method"].replace("wald", "Wald")
        yield from ((name, (row.lower, row.upper, method)) for name, row in zip(names, table.itertuples(), strict=True))


def lives(fit: Fit, questions: Questions, unit: str) -> pd.DataFrame:
    asked: dict[tuple[str, ...], Any] = {tuple(LIVES): partial(fit.quantile, list(LIVES.values()))}
    for name, time in questions.reliabilities.items():
        asked[name,] = partial(fit.reliability, time, given=questions.given)
    if questions.given:
        asked[questions.life_left,] = partial(fit.mean_residual_life, questions.given)
    tables = {names: interval_if_any(fit, partial(ask, **questions.limits)) for names, ask in asked.items()}
    return _table(fit.law, questions, dict(pair for item in tables.items() for pair in _labelled(*item)), unit)


@np.errstate(all="ignore")
def _age_at(share: float, ages: Any, reliabilities: Any) -> float:
    """Between ages, by a straight line on Weibull paper."""
    heights = np.log(-np.log(np.clip(reliabilities, 1e-300, 1 - 1e-16)))
    wanted = math.log(-math.log1p(-share))
    return float(np.exp(np.interp(wanted, np.maximum.accumulate(heights), np.log(ages), -np.inf, np.inf)))


def system_lives(modes: ModeFits, questions: Questions, unit: str) -> pd.DataFrame:
    """A life's limits are the ages at which those of the reliability cross its level."""
    ages = modes.law.ppf(_SHARES_FAILED * modes.law.cdf(np.inf))
    with warnings.catch_warnings(action="ignore"):
        band = modes.reliability(ages, **questions.limits)
        method = band.attrs["method"].replace("wald", "Wald")
        limits = {
            name: (_age_at(share, ages, band["lower"]), _age_at(share, ages, band["upper"]), method)
            for name, share in LIVES.items()
        }
        for name, time in questions.reliabilities.items():
            limits |= _labelled([name], modes.reliability(time, given=questions.given, **questions.limits))
    return _table(modes.law, questions, limits, unit)


def forecast(model: Fit | GroupFits | ModeFits, name: str, questions: Questions, unit: str) -> Section:
    period, labels = questions.period or 0.0, {}
    level = 2 * questions.level - 1 if questions.one_sided else questions.level
    found: list[Forecast]
    if isinstance(model, Fit):
        found = [model.forecast(period, level)]
    elif isinstance(model, ModeFits):
        found = [forecast_by_modes([fit.solution for fit in model.fits.values()], model.sample, period, level)]
    else:
        running = {label: fit.solution for label, fit in model.fits.items() if fit.failures < fit.n}
        if not running:
            raise ValueError("no unit in the groups fitted is still working, so there is nothing to forecast")
        found, labels = forecast_by_groups(list(running.values()), period, level), {"group": ["all fitted", *running]}
    table = pd.DataFrame(found).assign(**labels)
    table = table.assign(lower=0) if questions.one_sided else table
    limits = "upper bound" if questions.one_sided else "prediction interval"
    line = f"By {name}: the survivors' failures as each ages by {f'{period:g} {unit}'.strip()}, "
    line += f"with a {percent(questions.level)} {limits}."
    family = model.family if isinstance(model, Fit) else next(iter(model.fits.values())).family
    return Section("forecast", "Forecast", [line], table, {"family": family.name, "period": period})
