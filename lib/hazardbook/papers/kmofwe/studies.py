"""Every Monte Carlo study of the chapter."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from hazardbook.laws.flexible_weibull import flexible_weibull
from hazardbook.laws.kmofwe import kmofwe
from hazardbook.papers.kmofwe.procedures import METHODS, Search, b10_error
from hazardbook.papers.kmofwe.settings import PARAMETERS, PRINTED_SETS, Settings, failures
from hazardbook.samples.schemes import Complete, TypeII
from hazardbook.simulation.design import Cell, Estimator, Fitter, survival_error
from hazardbook.simulation.study import Study

# The readings under which every printed cell is recomputed: a timid search, the reference and a bold one.
READINGS = {"early": Search(steps=3), "reference": Search(), "wide": Search(reach=1000)}
READING_NAMES = {"early": "stopped early", "reference": "reference", "wide": "wide box"}

# One choice changed at a time.
STOPS = {f"{steps} step{'s' * (steps > 1)}": Search(steps=steps) for steps in (1, 2, 3, 5, 8, 13)}
BOXES = {f"factor {reach}": Search(reach=reach) for reach in (2, 5, 100, 1000)}
BEST_OF_SEVERAL = "best of 6 data starts"
SHORT_FROM_DATA = "5 steps from the data"
STARTS = {
    "start at 1": Search(start="ones"),
    "one data start": Search(start="data"),
    BEST_OF_SEVERAL: Search(start="data", tries=6),
    SHORT_FROM_DATA: Search(start="data", steps=5),
}
VARIANTS = {"reference": Search(), **STOPS, **BOXES, "no box": Search(reach=None), **STARTS}

LIKELIHOODS = {
    "correct": Search(),
    "printed denominator": Search(printed_denominator=True),
    "printed censoring term": Search(repeated_censoring=True),
    "both, as printed": Search(printed_denominator=True, repeated_censoring=True),
}
TEXT_SET = (1.5, *PRINTED_SETS["c"][1:])  # the third setting as the text gives it; the captions have a = 1.25
CORRECTED_TRIES = 3


def set_name(values: Sequence[float]) -> str:
    return f"({', '.join(f'{value:g}' for value in values)})"


def _cells(
    sets: Iterable[Sequence[float]], p_values: Sequence[float], sizes: Sequence[int], fractions: Sequence[float] = (1,)
) -> list[Cell]:
    return [
        Cell(
            kmofwe(p=p, **dict(zip(PARAMETERS, values, strict=True))),
            Complete(n) if fraction == 1 else TypeII(n, failures(n, fraction)),
            {"set": set_name(values), "tilt": p, "n": n, "fraction": float(fraction)},
        )
        for values in sets
        for p in p_values
        for n in sizes
        for fraction in fractions
    ]


def _every_method(search: Search, prefix: str = "") -> dict[str, Estimator]:
    return {prefix + method: replace(search, method=method) for method in METHODS}


def corrected_estimators() -> dict[str, Estimator]:
    """What an analyst can run: starts from the data, and no box around a truth that is not known."""
    usual = Fitter(fixed=["p"], scores=(survival_error, b10_error), tries=CORRECTED_TRIES)
    return {
        **{method: replace(usual, method=method) for method in METHODS},
        "free p": replace(usual, fixed=()),
        "baseline": replace(usual, fixed=(), family=flexible_weibull),
    }


def follow_up_size(settings: Settings) -> int:
    """The corrected study uses the middle one of the censored sizes."""
    return sorted(settings.censored_sample_sizes)[len(settings.censored_sample_sizes) // 2]


def studies(settings: Settings) -> dict[str, Study]:
    sets, p_values, fractions = settings.parameter_sets, settings.p_values, sorted(settings.failure_fractions)
    sizes, censored_sizes = sorted(settings.sample_sizes), sorted(settings.censored_sample_sizes)

    def follow_up(cells: Sequence[Cell], estimators: Mapping[str, Estimator]) -> Study:
        return Study(cells, estimators, settings.follow_up, settings.seed)

    complete, censored = _cells(sets, p_values, sizes), _cells(sets, p_values, censored_sizes, fractions)
    found = {}
    for name, search in READINGS.items():
        found[f"complete-{name}"] = Study(complete, _every_method(search), settings.replications, settings.seed)
        found[f"censored-{name}"] = Study(censored, {"mle": search}, settings.replications, settings.seed)
    variants = {k: v for name, search in VARIANTS.items() for k, v in _every_method(search, f"{name}/").items()}
    found["sensitivity"] = follow_up(_cells(sets, p_values, sizes[-1:]), variants)
    found["likelihoods"] = follow_up(_cells(sets[:1], p_values, censored_sizes, fractions), LIKELIHOODS)
    if PRINTED_SETS["c"] in sets:
        found["third-set"] = follow_up(
            _cells([PRINTED_SETS["c"], TEXT_SET], p_values, sizes[-1:]), _every_method(Search())
        )
    schemes = _cells(sets, p_values, [follow_up_size(settings)], [*fractions, 1])
    found["corrected"] = follow_up(schemes, corrected_estimators())
    return found
