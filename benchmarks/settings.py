"""Life tests drawn at random, over which a claim about a method is measured."""

from typing import Any

import numpy as np

import hazardbook as hb

SIMPLE = ("weibull", "lognormal", "gamma", "loglogistic")
CENSORING = ("Type I", "Type II", "random")
_USUAL = {
    "apste": hb.apste(2, 1),
    "wpp": hb.wpp(1.5, 2, 1, 2),
    "kmofwe": hb.kmofwe(0.75, 1.5, 0.3, 1.5, 1.5),
    "tlew": hb.tlew(1.5, 1, 1.5, 1.2, 1),
    "efwe": hb.efwe(1, 1, 1),
    "shifted_weibull": hb.shifted(hb.weibull)(2, 2, 3),
    "shifted_lognormal": hb.shifted(hb.lognormal)(1, 0.5, 0.6),
    "cured_weibull": hb.cured(hb.weibull)(0.6, 2, 10),
}
WIDER = tuple(_USUAL)


def log_uniform(low: float, high: float, random: np.random.Generator) -> float:
    return float(low * (high / low) ** random.random())


def simple_law(name: str, random: np.random.Generator) -> hb.Law:
    """A shape from 0.5 to 5, in any unit."""
    shape, scale = log_uniform(0.5, 5, random), log_uniform(1e-3, 1e6, random)
    return hb.lognormal(np.log(scale), 1 / shape) if name == "lognormal" else getattr(hb, name)(shape, scale)


def wider_law(name: str, random: np.random.Generator) -> hb.Law:
    """Each parameter within about a factor of 2 of an ordinary member's."""
    usual = _USUAL[name]
    moves = random.uniform(-0.7, 0.7, len(usual.params))
    pairs = zip(usual.family.parameters, moves, strict=True)
    return usual.family(*(own.at(own.to_coordinate(usual.params[own.name]) + move) for own, move in pairs))


def scheme(law: hb.Law, censoring: str, units: int, failures: float) -> Any:
    """A test in which so many units fail, or are expected to."""
    if censoring == "Type II":
        return hb.TypeII(units, round(failures))
    if censoring == "Type I":
        return hb.TypeI(units, law.ppf(failures / units))
    lives = law.ppf((np.arange(2000) + 0.5) / 2000)
    scales = np.geomspace(lives[0] / 10, 100 * lives[np.isfinite(lives)][-1], 400)
    shares = np.exp(-((lives / scales[:, None]) ** 2)).mean(axis=1)
    return hb.RandomCensoring(units, hb.weibull(2, np.interp(failures / units, shares, scales)))
