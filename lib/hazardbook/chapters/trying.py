"""Several estimators on one sample, where any of them may refuse it or fail."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pandas as pd

from hazardbook.estimation.fitter import as_fitter, label_of
from hazardbook.estimation.fitting import fit
from hazardbook.estimation.result import BoundaryWarning, FitError
from hazardbook.estimation.two_sample import fit_stress_strength
from hazardbook.laws.catalogue import as_family
from hazardbook.laws.family import Family


def _estimates(result: Any) -> dict[str, Any]:
    return {**result.params, "loglik": result.loglik}


def try_methods(
    family: Family | str,
    times: Any,
    methods: Mapping[str, Any] | Sequence[Any],
    *,
    stress: Any = None,
    report: Callable[[Any], Mapping[str, Any]] = _estimates,
    **options: Any,
) -> pd.DataFrame:
    """Fit one sample by each of several methods, and return a row for each.

    The last column, ``outcome``, has the fit's status, or the reason why there is no fit. Nothing is warned.

    Args:
        family: The family to fit, for any method that is not a :class:`Fitter` with a family of its own.
        times: The sample, as for :func:`fit`.
        methods: A list of methods or estimators, or a dict of them by label.
        stress: A second sample, which makes each fit one of strength against stress.
        report: Gives the columns from a fit. By default they are its parameters and log-likelihood.
        options: For :func:`fit`, or with ``stress`` for :func:`fit_stress_strength`.
    """
    labelled = methods if isinstance(methods, Mapping) else {label_of(as_fitter(one)): one for one in methods}
    family, rows = as_family(family), []
    fitting: Any = fit if stress is None else fit_stress_strength
    samples = [times] if stress is None else [times, stress]
    for label, fitter in ((label, as_fitter(one)) for label, one in labelled.items()):
        try:
            with warnings.catch_warnings(action="ignore", category=BoundaryWarning):
                result = fitting(fitter.family or family, *samples, method=fitter, **options)
        except (FitError, ValueError) as error:
            rows.append({"method": label, "outcome": str(error)})
        else:
            rows.append({"method": label, **report(result), "outcome": result.status})
    table = pd.DataFrame(rows)
    return table[[*table.columns.drop("outcome"), "outcome"]]
