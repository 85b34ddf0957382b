"""The chapter's parameters. The defaults are the paper's design."""

from dataclasses import dataclass

from hazardbook.papers.settings import NotebookSettings, between, list_of, rows_of, setting, whole

PRINTED_SETS = ((0.5, 0.8, 0.1, 0.5), (0.5, 0.8, 0.2, 0.6), (0.5, 0.4, 0.1, 0.5))  # Table 1
PRINTED_SIZES = (30, 60, 90)
PRINTED_TIMES = (1.09, 2.09, 3.0, 4.0, 5.0)
PRINTED_REPLICATIONS = 1000


@dataclass(frozen=True)
class Settings(NotebookSettings):
    replications: int = setting(PRINTED_REPLICATIONS, whole(2))
    seed: int = setting(0, whole(0))
    sample_sizes: tuple[int, ...] = setting(PRINTED_SIZES, list_of(whole(5)))
    # Beyond these limits Eq. (6) overflows, or the lifetimes themselves do.
    parameter_sets: tuple[tuple[float, ...], ...] = setting(
        PRINTED_SETS, rows_of(alpha=between(0.1, 50), theta=between(0, 100), lam=between(), gamma=between())
    )
    times: tuple[float, ...] = setting(PRINTED_TIMES, list_of(between()))
    resamples: int = setting(999, whole(19))

    def __post_init__(self) -> None:
        super().__post_init__()
        for alpha, theta, lam, gamma in self.parameter_sets:
            if max(self.times) <= (threshold := lam * max(1, 1 / gamma)):
                raise ValueError(
                    f"no unit fails before {threshold:g} in the setting {[alpha, theta, lam, gamma]}, so there is no "
                    "reliability to estimate; add a later time to times"
                )
