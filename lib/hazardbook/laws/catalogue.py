"""Every built-in family, by name."""

from collections.abc import Callable
from functools import cache

from hazardbook.laws import generators
from hazardbook.laws.apste import apste
from hazardbook.laws.classical import exponential, exponentiated_weibull, gamma, loglogistic, lognormal, weibull
from hazardbook.laws.efwe import efwe
from hazardbook.laws.family import Family
from hazardbook.laws.flexible_weibull import flexible_weibull
from hazardbook.laws.kmofwe import kmofwe
from hazardbook.laws.structures import competing, cured, mixture, shifted
from hazardbook.laws.tlew import tlew
from hazardbook.laws.unit_interval import beta_on, kumaraswamy_on
from hazardbook.laws.wpp import wpp

SIMPLE = (exponential, weibull, gamma, lognormal, loglogistic)
FAMILIES = {
    family.name: family for family in (*SIMPLE, flexible_weibull, exponentiated_weibull, apste, wpp, kmofwe, tlew, efwe)
}
_ON_THE_UNIT_INTERVAL = {"beta": beta_on, "kumaraswamy": kumaraswamy_on}

_OF_ONE: tuple[Callable[[Family], Family], ...] = (shifted, cured, generators.inverted, generators.exponentiated)
_OF_ONE += (generators.transmuted, generators.alpha_power, generators.odd_loglogistic, generators.marshall_olkin)
_OF_ONE += (generators.kumaraswamy, generators.topp_leone)


@cache
def _named(name: str) -> Family | None:
    if name in _ON_THE_UNIT_INTERVAL:
        return _ON_THE_UNIT_INTERVAL[name](0, 1)
    if name in FAMILIES or len(name) > 100:
        return FAMILIES.get(name)
    for prefix, make in ({one.__name__: one for one in _OF_ONE} | {"beta": generators.beta_generated}).items():
        if name.startswith(f"{prefix}_") and (base := _named(name[len(prefix) + 1 :])):
            return make(base)
    head, *words = name.split("_")
    for cut in range(1, len(words) + 1) if head in ("mixture", "competing") else ():
        first, second = _named("_".join(words[:cut])), _named("_".join(words[cut:] or words))
        if first and second:
            return mixture(first, second) if head == "mixture" else competing(first, second)
    return None


def as_family(family: Family | str) -> Family:
    if isinstance(family, Family):
        return family
    if isinstance(family, str) and (found := _named(family.strip().lower().replace("-", "_"))):
        return found
    raise ValueError(
        f"{family!r} is not a family; the built-in ones are {', '.join(FAMILIES)}, and from them come such as "
        "shifted_weibull, cured_lognormal, mixture_weibull_gamma and competing_weibull_weibull"
    )
