"""What a comparison says before its ranking: the law to use, and the lives that follow from it."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from hazardbook.estimation.fitting import fit_quietly
from hazardbook.estimation.ranking import WEAK
from hazardbook.estimation.result import Fit, FitError
from hazardbook.laws.catalogue import SIMPLE
from hazardbook.laws.classical import weibull
from hazardbook.report import in_words, sections
from hazardbook.report.acceleration import acceleration
from hazardbook.report.questions import Questions, forecast, lives, point_answers, system_lives
from hazardbook.report.sections import Section, setting_in_words
from hazardbook.samples.lifetimes import Lifetimes

_NOTICEABLE = 0.1  # a relative change in a life, or in the chance of failure


def _unit(sample: Lifetimes) -> str:
    return getattr(sample, "unit", "")


def _prediction(title: str, name: str, table: pd.DataFrame, questions: Questions, **facts: Any) -> Section:
    line = f"By {name}, with {questions.limits_in_words}."
    line += " The B10 life and the median are a new unit's." * bool(questions.given)
    facts = {"family": name.split()[0], "setting": None, "given": questions.given, "extrapolated": False, **facts}
    return Section("predictions", title, [line], table, facts)


def _life_at(fit: Fit, questions: Questions, unit: str) -> Section:
    title = f"Life at {setting_in_words(fit.setting)}" if fit.setting else "Life"
    facts = {"setting": fit.setting, "extrapolated": bool(fit.extrapolation)}
    section = _prediction(title, fit.family.name, lives(fit, questions, unit), questions, **facts)
    if fit.extrapolation:
        section.lines.append(f"This is an extrapolation: {fit.extrapolation}. The limits assume that the model holds.")
    return section


def _rivals(own: Sequence[Fit], rivals: Sequence[Fit], questions: Questions, unit: str) -> Iterator[Section]:
    """The same answers by each law that the data do not rule out, if any differs enough to matter."""
    rows, changes = [], [0.0]
    for fit in own:
        ours = point_answers(fit.law, questions)
        for other in (fit, *rivals):
            theirs = point_answers((other.at(**fit.setting) if fit.setting else other).law, questions)
            where = {"setting": setting_in_words(fit.setting)} if fit.setting else {}
            rows.append({**where, "family": other.family.name, **theirs})
            for name, value in ours.items():
                pair = (1 - theirs[name], 1 - value) if name in questions.reliabilities else (theirs[name], value)
                changes.append(abs(np.divide(*pair) - 1))
    if (most := np.nanmax(changes)) > _NOTICEABLE:
        line = f"These laws fit about as well, and change a life or a chance of failure by up to {most:.0%}."
        lines = [f"{line} The limits above do not allow for that.", *[f"Times are in {unit}."] * bool(unit)]
        yield Section("rivals", "If another law is right", lines, pd.DataFrame(rows), {"largest_change": most})


def _by_one_law(sample: Lifetimes, fit: Fit, ranked: Sequence[Fit], questions: Questions) -> Iterator[Section]:
    unit, settings = _unit(sample), questions.settings or [fit.reference]
    fits = [fit.at(**setting) for setting in settings] if sample.design else [fit]
    yield from (_life_at(one, questions, unit) for one in fits)
    if questions.period:
        yield forecast(fit, fit.family.name, questions, unit)
    yield from _rivals(fits, [one for one in ranked if one is not fit and one.aicc < fit.aicc + WEAK], questions, unit)
    if sample.design:
        covariates = sections.regression(fit, questions.level)
        yield from acceleration(fit, questions.settings, covariates.table, unit)
        yield covariates


def _by_parts(sample: Any, questions: Questions) -> list[Section]:
    """With both groups and modes, the questions follow the groups."""
    pairs = (questions.by, sections.groups), (questions.mode, sections.modes)
    parts = [make(sample, sample.columns[column], column, questions.families) for column, make in pairs if column]
    model, unit = parts[0].plotted, _unit(sample)
    name = f"{parts[0].facts['family']} for each {'group' if questions.by else 'mode'}"
    if questions.by:
        found = [
            _prediction(f"Life at {questions.by} = {label}", name, lives(fit, questions, unit), questions, group=label)
            for label, fit in model.fits.items()
        ]
    else:
        found = [_prediction("Life of the system", name, system_lives(model, questions, unit), questions)]
    return [*found, *([forecast(model, name, questions, unit)] if questions.period else ()), *parts]


def _weibull_beside(fit: Fit, ranked: Sequence[Fit] = ()) -> Fit | None:
    with suppress(ValueError, FitError):
        return next((one for one in (fit, *ranked) if one.family is weibull), None) or fit_quietly(weibull, fit.sample)
    return None


def _one_law_in_words(fit: Fit, ranked: Sequence[Fit], questions: Questions) -> tuple[list[str], dict[str, Any]]:
    sample, unit = fit.sample, _unit(fit.sample)
    own = fit.at(**fit.reference) if sample.design else fit
    where = f" These hold at {setting_in_words(fit.reference)}." if sample.design else ""
    lines = [f"Use the {fit.family.name} law, with {in_words.parameters(own, unit)}.{where}"]
    if fit.status != "converged":
        lines.append("Its fit is at an edge, so trust its curve and not its parameters.")
    if fit.family not in SIMPLE:
        lines.append("A flexible law can be far off beyond the ages observed.")
    if fit.family is not weibull:
        lines.append(in_words.hazard_trend(own.law, sample.at_reference(fit.params).times.max()))
    facts: dict[str, Any] = {"family": fit.family.name, "params": fit.params, "weibull_shape": None}
    if other := _weibull_beside(fit, ranked):
        text, facts["weibull_shape"] = in_words.weibull_shape(other, questions.level)
        lines.append(text)
    return list(filter(None, lines)), facts


def _parts_in_words(section: Section, questions: Questions, unit: str) -> tuple[list[str], dict[str, Any]]:
    kind, family = section.key.removesuffix("s"), section.facts["family"]
    lines = [f"Use a {family} law for each {kind}."]
    if section.key == "groups" and section.facts["test"]["p_value"] >= 0.05:
        lines[0] += " The data do not show that the groups differ, so one law for all may do as well."
    shapes = {}
    for label, fit in section.plotted.fits.items():
        text = ""
        if other := _weibull_beside(fit):
            text, shapes[label] = in_words.weibull_shape(other, questions.level)
        lines.append(f"{label} has {in_words.parameters(fit, unit)}. {text}".strip())
    params = {label: fit.params for label, fit in section.plotted.fits.items()}
    return lines, {"family": family, "params": params, "weibull_shape": shapes}


def _results_in_words(section: Section, questions: Questions) -> Iterator[str]:
    rows: list[Mapping[str, Any]] = section.table.to_dict("records")
    if section.key == "predictions":
        where = section.title.removeprefix("Life").strip().replace("of the system", "for the system")
        opening = f"{where[:1].upper()}{where[1:]}, the" if where else "The"
        for row in (rows[0], *rows[2:]):
            meaning = ", by which a tenth fail," * (row is rows[0])
            doubt = " That is an extrapolation." * section.facts["extrapolated"]
            yield f"{opening} {row['quantity']}{meaning} is {in_words.with_limits(row, questions)}.{doubt}"
    elif section.key == "forecast":
        row, confidence = rows[0], sections.percent(questions.level)
        limits = f"at most {row['upper']:,}" if questions.one_sided else f"{row['lower']:,} to {row['upper']:,}"
        yield (
            f"Of the {row['survivors']:,} survivors, {row['expected']:.3g} are expected to fail as each ages by "
            f"{questions.period:g}, and with {confidence} confidence {limits}."
        )
    elif section.key == "rivals":
        change = section.facts["largest_change"]
        yield f"Other laws fit about as well, and would change these results by up to {change:.0%}."


def _basis(sample: Lifetimes) -> str:
    as_of = f", as of {date}" if (date := getattr(sample, "as_of", None)) else ""
    return f"This rests on {sample.describe()}{as_of}."


def answer(sample: Lifetimes, chosen: Fit | None, ranked: Sequence[Any], questions: Questions) -> list[Section]:
    """The answer in words, and then the tables behind it."""
    bound = [sections.bound(sample, questions.shape, questions.level)] if questions.shape else []
    with warnings.catch_warnings(action="ignore"):  # the sections say what is doubtful
        if questions.by or questions.mode:
            found = _by_parts(sample, questions)
            lines, facts = _parts_in_words(next(one for one in found if one.plotted), questions, _unit(sample))
        elif chosen:
            found = list(_by_one_law(sample, chosen, ranked, questions))
            lines, facts = _one_law_in_words(chosen, ranked, questions)
        elif questions.times or questions.given or questions.period or questions.settings:
            raise ValueError("no family can be ranked on these data, so there is no fit to predict from")
        else:
            return bound
    lines += [line for section in found for line in _results_in_words(section, questions)]
    return [Section("answer", "Answer", [*lines, _basis(sample)], pd.DataFrame(), facts), *found, *bound]
