"""The commands that fit one's own data."""

import re
import sys
import warnings
from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

from hazardbook._checks import number_between, refuse
from hazardbook.compendium.console import tell
from hazardbook.estimation.ranking import Entry, choose_families
from hazardbook.estimation.subsets import with_modes
from hazardbook.kernel.newton import minimise
from hazardbook.laws.catalogue import SIMPLE
from hazardbook.laws.classical import weibull
from hazardbook.report.comparison import Comparison, check_report_path, compare, compare_stress_strength
from hazardbook.report.questions import Questions
from hazardbook.samples.covariates import Design
from hazardbook.samples.files.reading import ReadingWarning, read_lifetimes
from hazardbook.samples.files.table import key

_FILE_OPTIONS = (
    *("event", "censored", "complete", "codes", "count", "failures", "suspensions", "entry", "upper", "survivor_time"),
    *("start", "end", "as_of", "dates", "unit", "sheet", "decimal", "encoding", "where", "ignore"),
)


def _check(options: Namespace) -> None:
    choose_families(options.family)
    if options.report:
        check_report_path(options.report)


def _read(options: Namespace, path: str, column: str | None, **more: Any) -> Any:
    given = {name: getattr(options, name) for name in _FILE_OPTIONS}
    with warnings.catch_warnings(action="ignore", category=ReadingWarning):
        sample = read_lifetimes(path, column or options.time, **given, **more)
    for doubt in sample.warnings if options.json or not sys.stdout.isatty() else ():
        tell(f"hazardbook: warning: {sample.source}: {doubt}")  # the output has it too, but may go unread
    return sample


def _shows_progress(*samples: Any) -> bool:
    """A bar in a terminal, and elsewhere too when the wait will be long."""
    if not any(Path(minimise.stats.cache_path or "-").glob("*minimise*")):
        tell("Compiling the solver. This happens once, and takes about 10 s.")
        return True
    return sys.stderr.isatty() or any(sample.lower.size > 20_000 for sample in samples)


def _present(comparison: Comparison, options: Namespace) -> None:
    text = comparison.to_json() if options.json else repr(comparison)
    try:
        print(text, flush=True)
    finally:  # a closed pipe or a full disk behind standard output is no reason to lose the report
        if options.report:
            comparison.report(options.report)
            tell(f"The report is at {options.report}.")


def _check_questions(options: Namespace) -> None:
    for name in ("given", "forecast", "shape"):
        if getattr(options, name) is not None:
            number_between(f"--{name}", getattr(options, name))
    if not 0.5 < options.confidence < 1:
        raise ValueError(f"--confidence is a level between 0.5 and 1, such as 0.9, not {options.confidence:g}")
    if options.covariate and (options.by or options.mode or options.shape):
        raise ValueError("--covariate goes with none of --by, --mode and --shape; a group can be a covariate too")
    if bool(options.at) != bool(options.covariate) and (options.at or options.reliability or options.given):
        raise ValueError("a prediction from covariates needs both --covariate COL and --at COL=VALUE")


def _setting(text: str, design: Design) -> dict[str, Any]:
    """From "temp=130,lot=A". A name may leave out its header's case, spacing and bracketed unit."""
    names = {key(one.name): one.name for one in design.covariates} | {one.name: one.name for one in design.covariates}
    pairs = [[word.strip() for word in pair.rpartition("=")[::2]] for pair in re.split(r",(?=[^,]*=)", text)]
    setting = {names.get(name) or names.get(key(name), name): value for name, value in pairs}
    design.encode(setting)
    return {one.name: setting[one.name] if one.levels else float(setting[one.name]) for one in design.covariates}


def _questions(options: Namespace, design: Design) -> Questions:
    return Questions(
        options.confidence,
        options.one_sided,
        tuple(options.reliability),
        options.given,
        options.forecast,
        tuple(_setting(text, design) for text in options.at),
        options.by,
        options.mode,
        options.shape,
        tuple(choose_families(options.family or SIMPLE)),
    )


def _with_survivors_by_mode(sample: Any, options: Namespace) -> Any:
    """A unit without a mode survived, unless a flag says that it failed."""
    changed = with_modes(sample, sample.columns[options.mode])[0]
    found_flags = any(option.startswith(("--event", "--censored")) for option in sample.options)
    if found_flags or options.event or options.censored or options.complete:
        lost = (sample.failed & ~changed.failed)[0]
        refuse(lost, "a failure has no mode", sample.rows, "; give such failures a mode of their own")
    return replace(changed, first_rows=())


def fit(options: Namespace) -> None:
    _check(options)
    _check_questions(options)
    labels = [name for name in (options.by, options.mode) if name]
    sample = _read(options, options.file, None, covariates=options.covariate, labels=labels, cutoff=options.cutoff)
    if options.mode:
        sample = _with_survivors_by_mode(sample, options)
    questions = _questions(options, sample.design)
    if options.shape and not sample.failed.any():
        comparison = Comparison((sample,), [Entry(weibull, None, "no unit failed, so life can only be bounded")])
    else:
        comparison = compare(sample, families=options.family, progress=_shows_progress(sample))
    _present(replace(comparison, _questions=questions), options)


def stress_strength(options: Namespace) -> None:
    _check(options)
    one_file = options.stress is None
    columns = options.strength_column, options.stress_column
    if one_file:
        columns = columns[0] or "strength", columns[1] or "stress"
        if options.strength == "-" or any(
            getattr(options, name) for name in ("event", "censored", "count", "entry", "upper")
        ):
            raise ValueError(
                "two samples in one file take no further columns (mark censored values with +); give two files"
            )
    try:
        strength = _read(options, options.strength, columns[0], side_by_side=one_file)
        stress = _read(options, options.stress or options.strength, columns[1], side_by_side=one_file)
    except ValueError as error:
        hint = ". Name the two columns with --strength and --stress" if one_file and "no column" in str(error) else ""
        raise ValueError(f"{error}{hint}") from None
    progress = _shows_progress(strength, stress)
    _present(compare_stress_strength(strength, stress, options.family, options.shared, progress=progress), options)
