"""What an audit says of a paper as a whole."""

from typing import Literal, NamedTuple, get_args

Consequence = Literal["changes the conclusion", "changes numbers", "cosmetic"]
CONSEQUENCES = get_args(Consequence)  # most serious first


class Claim(NamedTuple):
    """What a paper says it shows, whether that holds, and why in a sentence or two."""

    text: str
    holds: bool
    reason: str
    otherwise: str = "does not hold"  # or a milder verdict, where that is fairer
    offer: str = ""  # what the paper contributes
    advice: str = ""
    borne_out: bool | None = True  # whether this run supports the verdict; None if it cannot tell


class Finding(NamedTuple):
    """Something a reader should know. ``holds`` is computed, so that a run with other settings can contradict it."""

    key: str
    title: str
    holds: bool | None  # None: not tested
    consequence: Consequence
    evidence: str
    correction: str
    place: str  # the name of the table or figure that shows it
    headline: bool = False  # guarded: a full build fails if its outcome changes
    exact: bool = False  # it rests on no simulation
    fault: bool = True  # of the paper, as against something that is only worth knowing
