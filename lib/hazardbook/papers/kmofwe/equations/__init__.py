"""Each equation that the paper prints, beside the derived form.

Throughout, υ = exp(αx - β/x), ω = exp(-υ), G = 1 - ω and H = G / (1 - pω). A point gives the parameters as ``q``.
"""

from collections.abc import Sequence
from typing import Any

import mpmath as mp

from hazardbook.papers.kmofwe.derived import POINTS
from hazardbook.papers.kmofwe.printed import Phi

CONVERSION = "Conversion to text could explain this, so it is not charged to the authors."


def points(name: str, values: Sequence[Any]) -> list[dict[str, Any]]:
    """Some values of one argument, at each of three of the paper's settings."""
    return [{name: value, "q": Phi(*map(mp.mpf, q))} for q in POINTS for value in values]


TIMES = points("x", (0.6, 0.9))
