"""The shapes that a family's hazard can take."""

import numpy as np
import pandas as pd

from hazardbook._types import Array
from hazardbook.laws.family import Family

SHAPES = {"+": "rising", "-": "falling", "-+": "bathtub", "+-": "hump", "+-+": "rise, dip, rise"}
_FLAT = 1e-6  # a smaller step in the log hazard has no direction


def shape_of(hazards: Array) -> str:
    """The name of the course that a hazard takes through some ages in order."""
    steps = np.diff(np.log(hazards))
    signs = np.sign(steps[np.abs(steps) > _FLAT])
    stretches = signs[np.diff(signs, prepend=0) != 0]
    return SHAPES.get("".join(np.where(stretches > 0, "+", "-")), "other")


def shapes_found(family: Family, count: int = 2000) -> pd.Series:
    """Whether any of many random members has each shape between its 1% and 99% quantiles."""
    coordinates = np.random.default_rng(0).uniform(-3, 3, (len(family.names), count, 1))
    law = family(*(parameter.at(values) for parameter, values in zip(family.parameters, coordinates, strict=True)))
    with np.errstate(all="ignore"):
        hazards = law.hazard(law.ppf(np.linspace(0.01, 0.99, 99)))
    found = {shape_of(row) for row in hazards if (np.isfinite(row) & (row > 0)).all()}
    return pd.Series({name: name in found for name in SHAPES.values()})
