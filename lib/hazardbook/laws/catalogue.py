"""Every built-in family, by name."""

from hazardbook.laws.apste import apste
from hazardbook.laws.classical import exponential, exponentiated_weibull, gamma, loglogistic, lognormal, weibull
from hazardbook.laws.efwe import efwe
from hazardbook.laws.family import Family
from hazardbook.laws.flexible_weibull import flexible_weibull
from hazardbook.laws.kmofwe import kmofwe
from hazardbook.laws.tlew import tlew
from hazardbook.laws.wpp import wpp

SIMPLE = (exponential, weibull, gamma, lognormal, loglogistic)
FAMILIES = {
    family.name: family for family in (*SIMPLE, flexible_weibull, exponentiated_weibull, apste, wpp, kmofwe, tlew, efwe)
}


def as_family(family: Family | str) -> Family:
    if isinstance(family, Family):
        return family
    if isinstance(family, str) and (name := family.strip().lower().replace("-", "_")) in FAMILIES:
        return FAMILIES[name]
    raise ValueError(f"{family!r} is not a family; the built-in ones are {', '.join(FAMILIES)}")
