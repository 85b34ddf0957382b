"""The tables and figure that describe a comparison in depth, and the self-contained page that holds them."""

import base64
from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from hazardbook import __version__
from hazardbook._storage import PACKAGE
from hazardbook.estimation.result import Fit
from hazardbook.report import style
from hazardbook.report.fit_plots import fitted_curves, plot, reliability_band, residual_plots, two_curves
from hazardbook.report.questions import MOST_UNITS_TO_RESAMPLE, Questions, interval_if_any
from hazardbook.report.sections import Section, models_to_try, percent
from hazardbook.report.tables import figures, html_table
from hazardbook.samples.lifetimes import Lifetimes
from hazardbook.samples.resampling import can_be_resampled

RESAMPLES = 199
CURVES_ALT = "Kaplan-Meier and fitted survival curves with shaded bands, a probability plot, and fitted hazards."
CURVES_CAPTION = "The law to use beside the data, with the best simple law if that is another. Bands are pointwise 95%."
ESTIMATES_CAPTION = "Estimates with 95% intervals. B10 is the age by which a tenth of the units fail."
TESTS_CAPTION = f"Goodness of fit, from {RESAMPLES} bootstrap refits. A small p-value speaks against the law."
_PAGE_STYLE = """body{font:16px/1.5 system-ui,sans-serif;margin:2rem auto;max-width:48rem;padding:0 1rem}
h1,p{overflow-wrap:anywhere}.hb-answer{background:#eef5fb;border-left:4px solid #0072b2;padding:.25rem 1rem}
.hb-answer p{margin:.5rem 0}
img{max-width:100%;margin-top:.5rem}.hb-small,.hb-caption{color:#555}"""


def show_answer(comparison: Any) -> None:
    """In a notebook. The lines hold the file's own unit, so they are escaped."""
    from hazardbook.report.blocks import emit  # IPython is slow to import

    lines = comparison.answer or ["No family can be ranked on these data."]
    paragraphs = "".join(f"<p>{escape(line)}</p>" for line in lines)
    emit({"text/html": f'<blockquote class="hb-verdict mathjax_ignore tex2jax_ignore">{paragraphs}</blockquote>'})


def curves(comparison: Any, seed: int = 0) -> Figure:
    fits, sample = comparison.featured() or comparison.fits, comparison.samples[0]
    if len(comparison.samples) > 1:
        return two_curves(next(iter(fits.values())))
    assert isinstance(sample, Lifetimes)
    if sample.design:
        return residual_plots(next(iter(fits.values())))
    bands = {name: interval_if_any(fit, partial(reliability_band, fit, seed)) for name, fit in fits.items()}
    return fitted_curves(sample, [fit.law for fit in fits.values()], bands)


def estimates(comparison: Any, seed: int = 0, level: float = 0.95) -> pd.DataFrame:
    rows: list[tuple[Any, ...]] = []
    for name, fit in comparison.featured().items():
        wanted: list[tuple[Any, ...]] = [(fit.params, "intervals")]
        if comparison.samples[0].design:
            pass  # its life depends on the setting
        elif isinstance(fit, Fit):
            wanted += [({"mean life": fit.law.mean()}, "mean_life"), ({"B10 life": fit.law.ppf(0.1)}, "quantile", 0.1)]
        else:
            wanted.append(({"R": fit.R}, "reliability"))
        for values, *call in wanted:
            table = interval_if_any(fit, partial(getattr(fit, call[0]), *call[1:], level=level, random_state=seed))
            if table is None:
                rows += [(name, label, value, None, None, "none available") for label, value in values.items()]
                continue
            how = table.attrs["method"].replace("wald", "Wald")
            labels = table.index if call == ["intervals"] else values
            rows += [(name, label, *row, how) for label, row in zip(labels, table.to_numpy(), strict=True)]
    return pd.DataFrame(rows, columns=["family", "quantity", "estimate", "lower", "upper", "interval"])


def estimates_in_words(comparison: Any, seed: int = 0, level: float = 0.95) -> pd.DataFrame:
    """A parameter has the digits that give back the fit, and no limit is shown as the end of its domain."""
    table = estimates(comparison, seed, level)
    shown = table.astype(object)
    for index, row in table.iterrows():
        fit = comparison.fits[row["family"]]
        own = fit.solution.problem.space.parameters.get(row["quantity"])
        for column in ("estimate", "lower", "upper"):
            if not pd.isna(value := row[column]):
                shown.loc[index, column] = own.text(value, 4) if own and np.isfinite(value) else figures(value, 4)
        shown.loc[index, "estimate"] = fit.printed.get(row["quantity"], shown.loc[index, "estimate"])
    return shown


def goodness_of_fit(comparison: Any, seed: int = 0) -> pd.DataFrame:
    rows = []
    for name, fit in comparison.featured().items():
        sample = comparison.samples[0]
        if isinstance(fit, Fit) and fit.n <= MOST_UNITS_TO_RESAMPLE and can_be_resampled(sample):
            table = fit.goodness_of_fit(RESAMPLES, seed)
            rows += [(name, *row, table.attrs["failed"]) for row in table.itertuples()]
    return pd.DataFrame(rows, columns=["family", "test", "statistic", "p-value", "failed refits"])


def cautions(comparison: Any) -> list[str]:
    notes = [f"{name}: {text}." for name, fit in comparison.featured().items() for text in fit.undetermined()]
    for name, fit in comparison.featured().items():
        sample = comparison.samples[0]
        if (
            isinstance(fit, Fit)
            and isinstance(sample, Lifetimes)
            and not sample.design
            and not fit.family.defective
            and (left := fit.law.sf(sample.times.max())) > 0.5
        ):
            notes.append(
                f"{name}: {left:.1%} of units outlive the last time observed, so the mean life is an extrapolation."
            )
    return notes


def _image(draw: Callable[[], Figure], alt: str) -> str:
    with style.styled():
        image = base64.b64encode(style.png(draw())).decode()
    return f'<img alt="{escape(alt)}" src="data:image/png;base64,{image}">'


def _picture(section: Section) -> str:
    draw = partial(plot, section.plotted) if section.plotted else section.draw
    return _image(draw, f"A figure of: {section.title}.") if draw else ""


def report_page(comparison: Any, questions: Questions) -> str:
    sources = dict.fromkeys(getattr(sample, "source", "your data") for sample in comparison.samples)
    # Fits to groups or modes have their own figure, and a pooled law beside them would be a second answer.
    is_one_law = comparison.fits and not (questions.by or questions.mode)
    in_depth = _curves(comparison) + _estimates_and_tests(comparison, questions.level) if is_one_law else ""
    return html_page(f"Lifetime laws for {' and '.join(sources)}", comparison._repr_html_(_picture, in_depth))


def _curves(comparison: Any) -> str:
    if not all(isinstance(sample, Lifetimes) for sample in comparison.samples):
        return ""
    alt, caption = CURVES_ALT, CURVES_CAPTION
    if len(comparison.samples) > 1:
        alt = caption = "Strength and stress: the data beside the chosen family's curves, and its densities."
    elif comparison.samples[0].design:
        alt = caption = "The fit's residuals. They should follow the line on the left, with no trend on the right."
    return f'<h2>Curves</h2>{_image(lambda: curves(comparison), alt)}<p class="hb-caption">{caption}</p>'


def _estimates_and_tests(comparison: Any, level: float) -> str:
    caption = ESTIMATES_CAPTION.replace("95%", f"two-sided {percent(level)}")
    caption += f" Times are in {unit}." if (unit := getattr(comparison.samples[0], "unit", "")) else ""
    parts = [f'<h2>Estimates</h2><p class="hb-caption">{escape(caption)}</p>']
    parts.append(html_table(estimates_in_words(comparison, level=level)))
    parts += [f"<p>{escape(note)}</p>" for note in cautions(comparison)]
    if len(tests := goodness_of_fit(comparison)):
        parts.append(f'<h2>Goodness of fit</h2><p class="hb-caption">{TESTS_CAPTION}</p>{html_table(tests)}')
    if isinstance(chosen := comparison.chosen, Fit):
        # Three tests are tried, so each is held to a stricter level.
        rejected = bool((tests.loc[tests["family"] == chosen.family.name, "p-value"] <= 0.025).any())
        if advice := list(models_to_try(chosen, rejected)):
            parts.append("<h2>Models to try</h2>" + "".join(f"<p>{escape(line)}</p>" for line in advice))
    return "".join(parts)


def html_page(title: str, body: str) -> str:
    return (
        '<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">'
        f'<title>{escape(title)}</title><link rel="icon" href="data:,">'
        f"<style>{(PACKAGE / 'report/hazardbook.css').read_text(encoding='utf-8')}{_PAGE_STYLE}</style>"
        f'<h1>{escape(title)}</h1>{body}<p class="hb-small">Made by hazardbook {__version__}.</p></html>'
    )
