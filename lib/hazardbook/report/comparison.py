"""Several families fitted to one's own data, and ranked."""

import json
import math
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd

from hazardbook._storage import write_atomically
from hazardbook.estimation.fitting import estimate, fit_quietly
from hazardbook.estimation.intervals.wald import regular
from hazardbook.estimation.model.space import ROLES, two_parts
from hazardbook.estimation.ranking import Entry, choose_families, conclusion, rank, to_use
from hazardbook.estimation.result import Result
from hazardbook.estimation.two_sample import StressStrengthFit
from hazardbook.laws.catalogue import SIMPLE
from hazardbook.report.answer import answer
from hazardbook.report.questions import Questions
from hazardbook.report.sections import Section, regression
from hazardbook.report.tables import figures, html_table
from hazardbook.samples.arrays import as_sample
from hazardbook.samples.files.reading import FileLifetimes
from hazardbook.samples.lifetimes import Lifetimes
from hazardbook.samples.sample import Sample

JSON_FORMAT = 1
_FORMATS = {
    **dict.fromkeys(["loglik", "aicc", "delta_aicc", "bic"], ".2f"),
    **dict.fromkeys(["R", "R_lower", "R_upper"], ".4f"),
}
_HEADINGS = {"loglik": "log-lik", "aicc": "AICc", "delta_aicc": "vs best", "bic": "BIC", "parameters": "k"}
_HEADINGS |= {"R_lower": "95% from", "R_upper": "to"}
_LISTED = ("predictions", "acceleration")  # sections that may come more than once
_RESAMPLES = 199  # for each of many families


def _measures(entry: Entry) -> dict[str, Any]:
    fit = entry.fit
    row = {name: getattr(fit, name, math.nan) for name in ("loglik", "aic", "aicc", "bic")}
    if isinstance(fit, StressStrengthFit):
        limits = {"lower": math.nan, "upper": math.nan}
        limits = fit.reliability(resamples=_RESAMPLES).iloc[0] if regular(fit.solution)[0] else limits
        row |= {"R": fit.R, "R_lower": float(limits["lower"]), "R_upper": float(limits["upper"])}
    return row


def _printable(value: Any) -> Any:
    return "".join(c if c.isprintable() else "?" for c in value) if isinstance(value, str) else value


def _as_text(table: pd.DataFrame) -> str:
    return table.map(_printable).to_string(index=False, float_format="{:.5g}".format) if len(table) else ""


def _paragraph(lines: Sequence[str], look: str = "") -> str:
    opening = f'<p class="{look}">' if look else "<p>"
    return f"{opening}{'<br>'.join(map(escape, lines))}</p>" if lines else ""


def section_html(section: Section) -> str:
    if section.key == "answer":
        body = f'<div class="hb-answer">{"".join(_paragraph([line]) for line in section.lines)}</div>'
    else:
        formats = dict.fromkeys(section.table.select_dtypes(float), partial(figures, digits=4))
        body = _paragraph([" ".join(section.lines)]) + html_table(section.table, formats)
    return f"<h2>{escape(section.title)}</h2>{body}"


def _finite_or_none(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite_or_none(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_finite_or_none, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """Fits ranked by AICc: ``table``, ``fits`` by family name, the ``best``, a ``conclusion`` and its ``chosen``."""

    samples: tuple[Sample, ...]
    _entries: list[Entry]
    _questions: Questions | None = None  # with these, it is displayed as a report is, with the answer first

    @property
    def fits(self) -> dict[str, Any]:
        return {entry.family.name: entry.fit for entry in self._entries if entry.fit}

    @property
    def best(self) -> Any:
        """The fit that ranks first, or None if none could be ranked."""
        return None if self._entries[0].set_aside else self._entries[0].fit

    @property
    def chosen(self) -> Any:
        """The fit to use, as the conclusion names it: the best simple law's, unless another leads by 2 in AICc."""
        return entry.fit if (entry := to_use(self._entries)) else None

    @cached_property
    def _sections(self) -> list[Section]:
        if len(self.samples) > 1 or not isinstance(sample := self.samples[0], Lifetimes):
            return []
        ranked = [entry.fit for entry in self._entries if entry.fit and not entry.set_aside]
        return answer(sample, self.chosen, ranked, self._questions or Questions())

    @property
    def answer(self) -> list[str]:
        """For one sample of lifetimes, the sentences that open the report: the law to use, and its B10 life."""
        return [line for section in self._sections if section.key == "answer" for line in section.lines]

    def _sections_shown(self) -> list[Section]:
        if self._questions:
            return self._sections
        return [regression(self.chosen)] if len(self.samples) == 1 and self.samples[0].design and self.chosen else []

    @property
    def conclusion(self) -> str:
        return conclusion(self._entries)

    @cached_property
    def table(self) -> pd.DataFrame:
        """One row for each family, best first. A fit that is set aside has no ``delta_aicc``; ``message`` says why."""
        least = self.best.aicc if self.best else math.nan
        return pd.DataFrame(
            {
                "family": entry.family.name,
                "parameters": entry.fit.free_parameters if entry.fit else len(entry.family.names) * len(self.samples),
                **_measures(entry),
                "delta_aicc": entry.fit.aicc - least if entry.fit and not entry.set_aside else math.nan,
                "status": entry.status,
                "message": entry.message,
            }
            for entry in self._entries
        )

    def featured(self) -> dict[str, Any]:
        """The fit to use, and the best of the simple laws if that is another."""
        simple = [entry for entry in self._entries if not entry.set_aside and entry.family in SIMPLE]
        return {entry.family.name: entry.fit for entry in (to_use(self._entries), *simple[:1]) if entry}

    def _reading(self) -> list[str]:
        """What was read. These lines hold the user's own file and column names."""
        lines = []
        for role, sample in zip(ROLES if len(self.samples) > 1 else ["data"], self.samples, strict=True):
            source = f" from {sample.source}" if hasattr(sample, "source") else ""
            lines += [f"{role.capitalize()}{source}: {sample.describe()}.", *getattr(sample, "notes", ())]
            if isinstance(sample, FileLifetimes):
                kinds = (f"{count:,} {kind}{'-censored' * (kind != 'exact')}" for kind, count in sample.kinds().items())
                lines.append(f"By kind: {', '.join(kinds)}.")
                lines += [f"Understood as: {'; '.join(sample.first_rows)}."] * bool(sample.first_rows)
        return lines

    def _warnings(self) -> list[str]:
        return [f"Warning: {text}" for sample in self.samples for text in getattr(sample, "warnings", ())]

    def _closing(self) -> list[str]:
        lines = [self.conclusion]
        for name, fit in self.featured().items():
            lines.append(f"{name}: " + ", ".join(f"{key} = {text}" for key, text in fit.printed.items()))
        if check := self._mann_whitney():
            interval = f" (95%: {check.lower:.4f} to {check.upper:.4f})" if math.isfinite(check.lower) else ""
            lines.append(f"Mann-Whitney, which assumes no family: R = {check.estimate:.4f}{interval}.")
        return lines

    def _mann_whitney(self) -> Any:
        return getattr(self._entries[0].fit, "mann_whitney", None)

    def _shown(self) -> pd.DataFrame:
        order = ["family", "parameters", "loglik", "aicc", "delta_aicc", "bic", "R", "R_lower", "R_upper", "status"]
        shown = self.table[[name for name in order if name in self.table]].copy()
        for name in shown.columns.intersection(list(_FORMATS)):
            shown[name] = [format(value, _FORMATS[name]) if math.isfinite(value) else "-" for value in shown[name]]
        return shown.rename(columns=_HEADINGS)

    def _remarks(self) -> list[str]:
        return [f"{entry.family.name}: {entry.message}." for entry in self._entries if entry.message]

    def _in_order(self, sections: list[str], ranking: str, data: str, heading: Callable[[str], str]) -> list[str]:
        if not self._questions or not sections:
            return [data, ranking, *sections]
        pooled = ", with all units pooled" * bool(self._questions.by or self._questions.mode)
        return [*sections, heading(f"Ranking{pooled}") + ranking, heading("The data") + data]

    def __repr__(self) -> str:
        def paragraph(lines: list[str]) -> str:
            return "\n".join(textwrap.fill(_printable(line), 100, subsequent_indent="  ") for line in lines)

        sections = [f"{paragraph([one.title, *one.lines])}\n{_as_text(one.table)}" for one in self._sections_shown()]
        ranking = self._shown().to_string(index=False), paragraph(self._closing()), paragraph(self._remarks())
        parts = self._in_order(sections, "\n\n".join(ranking), paragraph(self._reading()), "{}\n".format)
        return "\n\n".join(part.rstrip() for part in (paragraph(self._warnings()), *parts) if part)

    def _repr_html_(self, picture: Callable[[Section], str] = lambda _: "", in_depth: str = "") -> str:
        sections = [section_html(one) + picture(one) for one in self._sections_shown()]
        verdict, *details = self._closing()
        ranking = f"<p><b>{escape(verdict)}</b></p>{html_table(self._shown())}"
        ranking += _paragraph(details) + _paragraph(self._remarks(), "hb-small")
        sections, last = ([*sections, in_depth], "") if sections else (sections, in_depth)
        parts = self._in_order(sections, ranking, _paragraph(self._reading()), "<h2>{}</h2>".format)
        doubts = [_paragraph([text], "hb-warning") for text in self._warnings()]
        return f'<div class="mathjax_ignore tex2jax_ignore">{"".join([*doubts, *parts, last])}</div>'

    def to_json(self) -> str:
        """What ``--json`` prints. A value that does not exist is null."""
        counts = [sample.counts() for sample in self.samples]
        content: dict[str, Any] = {
            "format": JSON_FORMAT,
            "n": sum(n for n, _ in counts),
            "failures": sum(r for _, r in counts),
        }
        if len(counts) > 1:
            content |= {role: {"n": n, "failures": r} for role, (n, r) in zip(ROLES, counts, strict=True)}
            content["mann_whitney"] = _finite_or_none(check._asdict()) if (check := self._mann_whitney()) else None
        content |= {"conclusion": self.conclusion, "notes": self._reading(), "warnings": self._warnings()}
        if len(counts) == 1 and isinstance(sample := self.samples[0], Lifetimes):
            content |= {"kinds": sample.kinds(), "unit": getattr(sample, "unit", "") or None}
            content |= {"as_of": getattr(sample, "as_of", None), "options": getattr(sample, "options", ())}
        questions = self._questions or Questions()
        content |= {"confidence": questions.level, "one_sided": questions.one_sided}
        content["fits"] = [
            _finite_or_none({"family": entry.family.name, "params": entry.fit.params if entry.fit else {}, **row})
            for entry, row in zip(self._entries, self.table.to_dict("records"), strict=True)
        ]
        for one in self._sections:
            section = _finite_or_none({**one.facts, "notes": one.lines, "rows": one.table.to_dict("records")})
            content[one.key] = [*content.get(one.key, ()), section] if one.key in _LISTED else section
        return json.dumps(content, indent=1, allow_nan=False)

    def report(self, path: str | Path) -> None:
        """Write one self-contained HTML page, with plots, estimates and their intervals."""
        from hazardbook.report.own_data import report_page  # matplotlib is slow to import

        check_report_path(Path(path))
        questions = self._questions or Questions()
        page = report_page(self if self._questions else replace(self, _questions=questions), questions)
        write_atomically(Path(path), page.encode(errors="replace"))


def check_report_path(path: Path) -> None:
    if path.suffix.lower() not in (".html", ".htm") or path.is_dir():
        raise ValueError(f"a report's name must end in .html, so that no data file is overwritten, not {path.name!r}")


def compare(
    times: Any, event: Any = None, families: Sequence[Any] | None = None, *, progress: bool = False, **data: Any
) -> Comparison:
    """Fit several families by maximum likelihood, and rank them by AICc.

    ``times`` and ``event``, and the keywords for censoring, truncation and covariates, are as for :func:`fit`.
    ``families`` are names or families, your own included; by default, all the built-in ones.
    """
    sample = as_sample(times, event, **data)
    entries = rank(choose_families(families), lambda family: fit_quietly(family, sample), progress)
    return Comparison((sample,), entries)


def compare_stress_strength(
    strength: Any,
    stress: Any,
    families: Sequence[Any] | None = None,
    shared: Sequence[str] = (),
    *,
    progress: bool = False,
) -> Comparison:
    """As :func:`compare`, for two samples, with each family's R = P(stress < strength) and its 95% interval.

    By default the families are the built-in ones that have every parameter named in ``shared``.
    """
    samples, names = (as_sample(strength), as_sample(stress)), {shared} if isinstance(shared, str) else set(shared)
    chosen = [family for family in choose_families(families) if families is not None or names <= set(family.names)]
    if not chosen:
        raise ValueError(f"no built-in family has the parameters {', '.join(sorted(names))}")
    parts = {family: two_parts(family, *samples, shared) for family in chosen}

    def fit(family: Any) -> Result:
        return estimate(StressStrengthFit, parts[family])

    return Comparison(samples, rank(chosen, fit, progress))
