"""The notebook's parameters, turned into a family, its rivals and a design."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from hazardbook.audit.law_check import LawCheck, check_law
from hazardbook.chapters.parameters import Check
from hazardbook.laws.catalogue import SIMPLE, as_family
from hazardbook.laws.custom import define_family
from hazardbook.laws.family import Family
from hazardbook.laws.law import Law
from hazardbook.laws.parsing import formula
from hazardbook.laws.unit_interval import beta_on, kumaraswamy_on
from hazardbook.samples.schemes import Complete, Hybrid, KRecords, ProgressiveTypeII, Scheme, TypeI, TypeII
from hazardbook.simulation.design import Cell
from hazardbook.simulation.maps import sample_cells

EXAMPLE = "exp(-c*(exp(r*x)-1))"
_FORMS = ("survival", "cdf", "pdf", "hazard")
_OF_A_CLAIM = {"identifiable", "density matches S", "hazard matches S", "quantile matches S"}
_BEYOND = 0.7  # how far the map reaches past the author's settings: a factor of 2 for a positive parameter


def _as_list(name: str, value: Any) -> tuple[Any, ...]:
    items = value if isinstance(value, list | tuple) else [value]
    return tuple(_as_list(name, item) if isinstance(item, list | tuple) else item for item in items)


LIMITS: dict[str, Check | int] = {
    **dict.fromkeys(["parameters", "parameter_sets", "reliability_at", "rivals"], _as_list),
    **dict.fromkeys(["lower", "upper"], lambda name, value: str(value)),
    "sample_sizes": 2,
}


def _end(text: Any) -> Any:
    return formula(str(text), time=False) if text not in ("", None) else None


def _forms(given: Mapping[str, Any]) -> dict[str, str]:
    """The example gives way to any formula of the user's."""
    forms = {name: given[name] for name in _FORMS if given.get(name)}
    if len(forms) > 1 and forms.get("survival") == EXAMPLE:
        del forms["survival"]
    if {"survival", "cdf"} <= set(forms):
        raise ValueError("give survival or cdf, not both")
    if not forms:
        raise ValueError(f"give the law by one of {', '.join(_FORMS)}")
    return forms


def is_example(given: Mapping[str, Any]) -> bool:
    return _forms(given) == {"survival": EXAMPLE}


def family_of(given: Mapping[str, Any]) -> Family:
    """From the first of the forms that is given. ``checks_of`` compares the others with it."""
    kind, text = next(iter(_forms(given).items()))
    written: dict[str, Any] = {kind: formula(text, given.get("parameters"))}
    ends = {"lower": _end(given.get("lower")) or 0, "upper": _end(given.get("upper"))}
    name = given.get("name") or ("Gompertz" if is_example(given) else "your law")
    return define_family(name, domains=given.get("domains"), **written, **ends)


def laws_of(family: Family, parameter_sets: Sequence[Any]) -> list[Law]:
    rows = parameter_sets if parameter_sets and isinstance(parameter_sets[0], list | tuple) else [parameter_sets]
    return [family(*_as_list("", row)) for row in rows]


def _quantile(text: str, family: Family) -> Callable[..., Any]:
    """The probability may have any name that no parameter has."""
    function = formula(text, time=None)
    names = list(inspect.signature(function).parameters)
    if len(levels := [name for name in names if name not in family.names]) != 1:
        raise ValueError(f"the quantile function needs one name for the probability, such as u, but has {levels}")
    return formula(text, [*levels, *(name for name in names if name not in levels)], time=None)


def checks_of(family: Family, laws: Sequence[Law], given: Mapping[str, Any]) -> LawCheck:
    """A claimed density, hazard or quantile function may fail, since the study does not use it."""
    _, *others = _forms(given).items()
    claims: dict[str, Any] = {"density" if kind == "pdf" else kind: formula(text) for kind, text in others}
    claims |= {"quantile": _quantile(given["quantile"], family)} if given.get("quantile") else {}
    checks = check_law(family, at=[law.params for law in laws], **claims)
    excused = _OF_A_CLAIM | ({"density is not negative", "density has mass 1"} if "density" in claims else set())
    if faults := [name for name in checks.failed if name not in excused]:
        raise ValueError(f"the formula is not a law at these parameters: {checks.table.loc[faults[0], 'detail']}")
    return checks


def _usual_rivals(family: Family) -> list[Family]:
    if family.upper.is_finite and family.upper.is_number and family.lower.is_number:
        return [make(family.lower, family.upper) for make in (beta_on, kumaraswamy_on)]
    if family.lower != 0:
        return [*SIMPLE, *map(as_family, ("shifted_weibull", "shifted_lognormal"))]
    return list(SIMPLE)


def _rival(given: Any) -> Family:
    if not isinstance(given, Mapping):
        return as_family(given)
    known = ("name", *_FORMS, "parameters", "domains", "lower", "upper")
    if not given.get("name") or set(given) - set(known):
        raise ValueError(f"a rival needs a name and a formula, and may have only {', '.join(known)}, not {given!r}")
    try:
        return family_of(given)
    except ValueError as error:
        raise ValueError(f"the rival {given['name']}: {error}") from None


def rivals_of(family: Family, rivals: Sequence[Any]) -> list[Family]:
    """Those named or typed; by default, the usual ones for the law's support."""
    chosen = list(map(_rival, rivals)) or [one for one in _usual_rivals(family) if one.name != family.name]
    if len({one.name for one in (family, *chosen)}) <= len(chosen):
        raise ValueError("the law and each of its rivals need a name of their own")
    return chosen


def scheme_for(scheme: str, n: int) -> Scheme:
    """SHARE is the part of the units that fail. A progressive test spreads its withdrawals evenly over the failures."""

    def failures(share: float) -> int:
        if not 0 < share <= 1:
            raise ValueError(f"the share in scheme must be above 0 and at most 1, not {share:g}")
        return max(1, round(n * share))

    def spread(count: int) -> Any:
        return np.diff(np.ceil(np.linspace(0, n - count, count + 1)))

    makers: dict[str, Callable[..., Scheme]] = {
        "complete": lambda: Complete(n),
        "type_i TIME": lambda time: TypeI(n, time),
        "type_ii SHARE": lambda share: TypeII(n, failures(share)),
        "progressive SHARE": lambda share: ProgressiveTypeII(n, spread(failures(share))),
        "hybrid SHARE TIME": lambda share, time: Hybrid(n, failures(share), time),
        "records K": lambda k: KRecords(n, k),
        "lower_records K": lambda k: KRecords(n, k, lower=True),
    }
    name, *given = scheme.lower().split() or [""]
    values = pd.to_numeric(given, errors="coerce").astype(float)
    for form, make in makers.items():
        if form.split()[0] == name and form.count(" ") == len(given) and np.isfinite(values).all():
            return make(*values.tolist())
    raise ValueError(f"scheme must be one of {', '.join(map(repr, makers))}, not {scheme!r}")


def _is_proper(law: Law) -> bool:
    """Parameters that are each in their domain may still make no law together."""
    levels = np.array([0.001, 0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99, 0.999])
    with np.errstate(all="ignore"):
        times = law.in_doubles.ppf(levels)
        return bool(np.allclose(law.in_doubles.cdf(times), levels) and np.isfinite(law.in_doubles.logpdf(times)).all())


def drawn_cells(laws: Sequence[Law], sizes: Sequence[int], scheme: str, count: int, seed: int) -> list[Cell]:
    """Settings around and beyond the author's. A complete sample gives way to a test with 30% to 100% failed."""
    family, ranges = laws[0].family, {}
    for parameter in family.parameters:
        places = [float(parameter.to_coordinate(law.params[parameter.name])) for law in laws]
        ends = (float(parameter.at(np.array(place))) for place in (min(places) - _BEYOND, max(places) + _BEYOND))
        ranges[parameter.name] = tuple(sorted(ends))
    units = (min(sizes), 2 * max(sizes))
    cells = [cell for cell in sample_cells(family, ranges, units, (0.3, 1), count, seed) if _is_proper(cell.law)]
    if scheme.lower().split()[0] in ("complete", "type_ii"):
        return cells
    return [Cell(cell.law, scheme_for(scheme, cell.scheme.n)) for cell in cells]
