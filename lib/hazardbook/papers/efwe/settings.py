"""The parameters of the EFWE chapter."""

from dataclasses import dataclass

from hazardbook.papers.settings import NotebookSettings, between, list_of, rows_of, setting, whole

ParameterSet = tuple[float, ...]  # alpha, beta and lam of the strength, then of the stress

PRINTED_SETS: tuple[ParameterSet, ...] = (
    (0.00001, 0.001, 1, 0.00001, 0.001, 1),
    (0.2, 0.3, 0.1, 0.2, 0.3, 0.1),
    (0.5, 0.4, 0.5, 0.5, 0.4, 0.5),
    (0.2, 0.1, 1, 0.4, 0.4, 0.5),
    (0.4, 0.4, 0.5, 0.2, 0.1, 1),
    (0.5, 0.6, 0.7, 0.002, 0.001, 1),
)
NAMES = ("alpha1", "beta1", "lam1", "alpha2", "beta2", "lam2")


def is_common(values: ParameterSet) -> bool:
    """Whether strength and stress have one law, as the paper's "single" estimators assume."""
    return values[:3] == values[3:]


@dataclass(frozen=True)
class Settings(NotebookSettings):
    replications: int = setting(10_000, whole(2))
    side_replications: int = setting(500, whole(2))
    seed: int = setting(0, whole(0))
    sample_sizes: tuple[int, ...] = setting((5, 15, 50, 100), list_of(whole(1)))
    parameter_sets: tuple[ParameterSet, ...] = setting(PRINTED_SETS, rows_of(**dict.fromkeys(NAMES, between())))
    k: int = setting(1, whole(1))
    prior_decades: float = setting(6.0, between(1, 50))

    def __post_init__(self) -> None:
        super().__post_init__()
        if min(self.sample_sizes) < 3:
            raise ValueError("each of sample_sizes must be at least 3: fewer records cannot identify three parameters")
        for values in self.parameter_sets:
            if not all(10**-self.prior_decades < value < 10**self.prior_decades for value in values):
                raise ValueError(
                    f"prior_decades = {self.prior_decades:g} leaves the parameter set {list(values)} outside the "
                    "prior's range; raise it"
                )

    @property
    def common_sets(self) -> list[ParameterSet]:
        return [values for values in self.parameter_sets if is_common(values)]

    @property
    def distinct_sets(self) -> list[ParameterSet]:
        return [values for values in self.parameter_sets if not is_common(values)]

    @property
    def corrected_sets(self) -> list[ParameterSet]:
        """The sets in which there is an R to estimate, or else all of them."""
        return self.distinct_sets or self.common_sets

    def label(self, values: ParameterSet) -> str:
        return f"set {self.parameter_sets.index(values) + 1}"
