"""A manuscript's table of fits to real data, beside ours."""

import contextlib
import re
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from hazardbook.audit.printed import NO_ENTRY, plain_label, text_table
from hazardbook.audit.tolerance import last_place
from hazardbook.chapters.new_law.tables import criteria
from hazardbook.estimation.fitting import fit as fit_family
from hazardbook.estimation.result import Fit, FitError
from hazardbook.report.ledger import Ledger

PLACE = "printed-fits"
_LAW_HEADINGS = ("law", "model", "models", "distribution", "family")
_LIKELIHOOD = re.compile(r"(-2?)?(l|ll|ℓ|logl|lnl|loglik|loglikelihood)")
_CRITERIA = {"aic": "AIC", "aicc": "AICc", "caic": "AICc", "bic": "BIC", "hqic": "HQIC", "w*": "W*", "a*": "A*"}
_CRITERIA |= {"ks": "KS", "kolmogorovsmirnov": "KS", "p": "classical p", "pvalue": "classical p"}
_CRITERIA |= {"kspvalue": "classical p"}
_AT_PRINTED = "the printed estimates are used in place of the maximum"


def _criterion(heading: str) -> tuple[str, float] | None:
    """Its name among ours, and the factor that the heading puts before it."""
    text = heading.casefold().replace("−", "-").strip()
    text = text[:1] + re.sub(r"[\s_().-]", "", text[1:])
    if found := _LIKELIHOOD.fullmatch(text):
        return "log-lik", {None: 1.0, "-": -1.0, "-2": -2.0}[found[1]]
    return (_CRITERIA[text], 1.0) if text in _CRITERIA else None


def _with_error(text: str) -> tuple[str, str]:
    """ "0.21 (0.04)" is an estimate and its standard error."""
    estimate, _, error = text.replace("−", "-").rstrip(")").partition("(")
    return estimate.strip(), error.strip()


def _shortfall(fit: Fit, printed: Mapping[str, str]) -> tuple[Fit | None, str]:
    """The fit at the printed estimates, and a sentence if no values that round to them are the maximum."""
    values = {name: float(text) for name, text in printed.items()}
    rounding = {name: (values[name] - last_place(t), values[name] + last_place(t)) for name, t in printed.items()}
    try:
        best = fit_family(fit.family, fit.sample, bounds=rounding).loglik
    except (FitError, ValueError):
        return None, f"The printed estimates of {fit.family.name} are outside its domain, or make the data impossible."
    words = (
        f"The printed estimates of {fit.family.name} are not the maximum. Even allowing for rounding, their "
        f"log-likelihood is {best:.2f}, against {fit.loglik:.2f}."
    )
    words = words if fit.loglik - best > 0.01 else ""
    with contextlib.suppress(FitError, ValueError):
        return fit_family(fit.family, fit.sample, fixed=values), words
    return None, words


def _ours_at(there: Fit, count: int) -> dict[str, float]:
    """The criteria at given parameters, with the penalty for having estimated them."""
    n, deviance = there.n, -2 * there.loglik
    penalties = {"AIC": 2, "AICc": 2 * n / max(n - count - 1, 1e-9), "BIC": np.log(n), "HQIC": 2 * np.log(np.log(n))}
    return criteria(there) | {name: deviance + count * each for name, each in penalties.items()}


def _audit_row(ledger: Ledger, fit: Fit, row: Mapping[str, str]) -> str:
    law, names = fit.family.name, {plain_label(name): name for name in fit.params}

    def enter(column: str, text: str, value: float, **options: Any) -> None:
        ledger.number(f"{law}, {column}", text, value, place=PLACE, cell=({"law": law}, column), **options)

    estimates = {column: _with_error(text) for column, text in row.items() if plain_label(column) in names}
    printed = {names[plain_label(column)]: pair[0] for column, pair in estimates.items()}
    there, remark = _shortfall(fit, printed) if set(printed) == set(fit.params) else (None, "")
    ours, at_printed = criteria(fit), _ours_at(there, fit.free_parameters) if there else {}
    for column, text in row.items():
        if column in estimates:
            name, (estimate, error) = names[plain_label(column)], estimates[column]
            enter(column, estimate, fit.params[name], note=remark)
            if error:
                enter(f"se of {column}", error, fit.standard_errors()[name])
        elif found := _criterion(column):
            name, factor = found
            amended = {_AT_PRINTED: factor * at_printed[name]} if name in at_printed else {}
            enter(column, text.replace("−", "-"), factor * ours.get(name, np.nan), amended=amended)
        else:
            raise ValueError(
                f"the printed column {column!r} is neither a parameter of {law} ({', '.join(fit.params)}) nor one of "
                "log-lik, -logL, -2logL, AIC, AICc, BIC, HQIC, W*, A*, KS and p-value"
            )
    return remark


def audit_fits(ledger: Ledger, path: str | Path, fits: Mapping[str, Fit], own: str) -> list[str]:
    """Enter each number, and return what a referee should be told. A row with no law's name is the ``own`` law's."""
    table, by_name, remarks = text_table(path), {plain_label(name): fit for name, fit in fits.items()}, []
    heading = next((column for column in table if plain_label(column) in _LAW_HEADINGS), None)
    for row in table.to_dict("records"):
        law = row.pop(heading, "") or own
        entries = {column: text.strip() for column, text in row.items() if text.strip().casefold() not in NO_ENTRY}
        if plain_label(law) not in by_name:
            remarks.append(f"{law} is not compared, since it was not fitted. Give it as the law's name or as a rival.")
            continue
        with warnings.catch_warnings(action="ignore"):
            remarks.append(_audit_row(ledger, by_name[plain_label(law)], entries))
    return list(filter(None, remarks))
