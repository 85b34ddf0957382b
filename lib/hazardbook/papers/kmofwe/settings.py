"""The parameters of the KMO-FWE notebook."""

from dataclasses import dataclass

from hazardbook.papers.settings import NotebookSettings, between, list_of, rows_of, setting, whole

PARAMETERS = ("a", "b", "alpha", "beta")  # the estimated ones; the paper's tables hold p at its true value
PRINTED_SETS = {"a": (0.75, 1.5, 0.5, 0.5), "b": (0.75, 1.5, 1.5, 1.5), "c": (1.25, 2.5, 2.5, 2.5)}  # by table letter
FEWEST_FAILURES = len(PARAMETERS) + 2

_positive = between(1e-3, 1e3)


def failures(n: int, fraction: float) -> int:
    return round(n * fraction)


@dataclass(frozen=True)
class Settings(NotebookSettings):
    replications: int = setting(1000, whole(2))
    follow_up_replications: int = setting(300, whole(2))
    seed: int = setting(0, whole(0))
    sample_sizes: tuple[int, ...] = setting((40, 60, 100), list_of(whole(FEWEST_FAILURES)))
    censored_sample_sizes: tuple[int, ...] = setting((60, 100, 150), list_of(whole(FEWEST_FAILURES)))
    failure_fractions: tuple[float, ...] = setting((0.4, 0.6, 0.8), list_of(between(0, 1)))
    parameter_sets: tuple[tuple[float, ...], ...] = setting(
        tuple(PRINTED_SETS.values()), rows_of(**dict.fromkeys(PARAMETERS, _positive))
    )
    p_values: tuple[float, ...] = setting((0.3, 0.7), list_of(between(-1e3, 1)))

    @property
    def follow_up(self) -> int:
        """The replications of the studies that are not the paper's, which never have more than the paper's own."""
        return min(self.follow_up_replications, self.replications)

    def __post_init__(self) -> None:
        super().__post_init__()
        n, fraction = min(self.censored_sample_sizes), min(self.failure_fractions)
        if failures(n, fraction) < FEWEST_FAILURES:
            raise ValueError(
                f"censored_sample_sizes and failure_fractions must leave at least {FEWEST_FAILURES} failures, "
                f"but {fraction:g} of {n} is {failures(n, fraction)}"
            )
