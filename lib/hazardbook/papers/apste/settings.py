"""The parameters of the APSTE chapter."""

from dataclasses import dataclass

from hazardbook.papers.settings import NotebookSettings, between, list_of, rows_of, setting, whole


@dataclass(frozen=True)
class Settings(NotebookSettings):
    replications: int = setting(1000, whole(2))
    seed: int = setting(0, whole(0))
    sample_sizes: tuple[int, ...] = setting((10, 40, 70, 100), list_of(whole(5)))
    parameter_sets: tuple[tuple[float, ...], ...] = setting(
        ((2, 2), (1.5, 0.5), (0.5, 1.5), (2.5, 3.5)), rows_of(alpha=between(), beta=between())
    )
    epsilon: float = setting(0.1, between(0, 1))
    solver_replications: int = setting(100, whole(2))

    def __post_init__(self) -> None:
        super().__post_init__()
        if any(alpha == 1 for alpha, _ in self.parameter_sets):
            raise ValueError("alpha in parameter_sets must not be 1, where the paper's estimators divide by zero")
