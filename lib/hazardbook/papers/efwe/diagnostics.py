"""How far the numerical shortcuts of the studies move their results."""

from typing import NamedTuple

import numpy as np

from hazardbook.laws.efwe import efwe
from hazardbook.papers.efwe.estimators import maximise
from hazardbook.papers.efwe.posterior import FINE_GRID, Evidence, Prior, posterior
from hazardbook.papers.efwe.reliability import FINE_LATTICE, reliability_values
from hazardbook.simulation.study import Study

_POSTERIORS, _FITS = 5, 50  # the most replicates of each cell


class Shortcuts(NamedTuple):
    posteriors: int
    quadrature_error: float  # the root mean square change in the posterior mean of R on a much finer rule
    fits: int
    improved: int  # how many of the fits a search from six starts improves on


def shortcuts(study: Study, prior: Prior, replications: int) -> Shortcuts:
    errors, improved = [], []
    for cell in study.cells:
        pair = cell.draw(study.seed, range(min(_FITS, replications))).sample
        evidence = [Evidence.of_records(series[:_POSTERIORS]) for series in pair]
        usual, fine = ([posterior(each, prior, grid) for each in evidence] for grid in (None, FINE_GRID))
        errors += list(
            reliability_values(usual[0], usual[1]).mean(axis=1)
            - reliability_values(fine[0], fine[1], FINE_LATTICE).mean(axis=1)
        )
        improved += list(maximise(efwe, pair, prior, tries=6).loglik > maximise(efwe, pair, prior).loglik + 1e-3)
    return Shortcuts(len(errors), float(np.sqrt(np.mean(np.square(errors)))), len(improved), int(sum(improved)))
