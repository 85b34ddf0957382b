"""Every Monte Carlo study of the chapter."""

from collections.abc import Iterable, Mapping

from hazardbook.laws.efwe import efwe
from hazardbook.papers.efwe.estimators import AsPrinted, Bayes, MaximumLikelihood
from hazardbook.papers.efwe.posterior import Prior
from hazardbook.papers.efwe.settings import PRINTED_SETS, ParameterSet, Settings
from hazardbook.samples.schemes import KRecords
from hazardbook.simulation.design import Cell, Estimator
from hazardbook.simulation.study import Study

METHODS = ("mle", "bayes")
PRINTED_KS = (2, 5, 10)  # tried besides the main k, since the paper states none
KS = (1, 3, 10, 30, 100)
DECADES = (4.0, 6.0, 12.0, 24.0)
# The paper prints no set for the model of its section 3. The first is its third set with the strength's beta raised.
SHARED_SETS = {"α and λ are shared": (0.5, 1.6, 0.5, 0.5, 0.4, 0.5), "α and λ differ": PRINTED_SETS[3]}


def _cells(sets: Mapping[str, ParameterSet], sizes: Iterable[int], ks: Iterable[int]) -> list[Cell]:
    return [
        Cell((efwe(*values[:3]), efwe(*values[3:])), (KRecords(n, k),) * 2, {"set": label, "n": n, "k": k})
        for label, values in sets.items()
        for n in sorted(sizes)
        for k in sorted(ks)
    ]


def _corrected(prior: Prior) -> dict[str, Estimator]:
    return {"mle": MaximumLikelihood(prior), "bayes": Bayes(prior)}


def studies(settings: Settings) -> dict[str, Study]:
    """The samples belong to the laws and the scheme, so the printed and the corrected estimators see the same ones."""
    prior, sizes, k, seed = Prior(settings.prior_decades), settings.sample_sizes, {settings.k}, settings.seed
    many, few, found = settings.replications, settings.side_replications, {}
    for name, chosen in (("single", settings.common_sets), ("double", settings.distinct_sets)):
        if sets := {settings.label(values): values for values in chosen}:
            estimators = {method: AsPrinted(method, name == "single", prior) for method in METHODS}
            found[name] = Study(_cells(sets, sizes, k), estimators, many, seed)
            found[f"{name}-other-k"] = Study(_cells(sets, sizes, {*PRINTED_KS} - k), estimators, few, seed)

    sets, largest = {settings.label(values): values for values in settings.corrected_sets}, [max(sizes)]
    by_range = {
        f"{method} {decades:g}": estimator
        for decades in sorted({*DECADES, settings.prior_decades})
        for method, estimator in _corrected(Prior(decades)).items()
    }
    sharing = {"mle": MaximumLikelihood(prior), "shared": MaximumLikelihood(prior, ("alpha", "lam"))}
    return found | {
        "corrected": Study(_cells(sets, sizes, k), _corrected(prior), many, seed),
        "k": Study(_cells(sets, largest, {*KS} | k), _corrected(prior), few, seed),
        "prior": Study(_cells(sets, largest, k), by_range, few, seed),
        "shared": Study(_cells(SHARED_SETS, sizes, k), sharing, few, seed),
    }
