"""The chapter's parameters. The paper has no simulation, so the design is this book's."""

from dataclasses import dataclass

from hazardbook.papers.settings import NotebookSettings, between, list_of, rows_of, setting, whole

FREE = 4  # the parameters that data can identify, and so the fewest failures that can fit them


def failures(n: int, percent: int) -> int:
    return (n * percent + 50) // 100


@dataclass(frozen=True)
class Settings(NotebookSettings):
    replications: int = setting(400, whole(2))
    seed: int = setting(0, whole(0))
    sample_sizes: tuple[int, ...] = setting((20, 50, 100), list_of(whole(FREE)))
    parameter_sets: tuple[tuple[float, ...], ...] = setting(
        ((2.8, 3.3, 3.4, 1.4, 5.1), (0.8, 1.5, 1.2, 0.05, 1.0)),
        rows_of(alpha=between(), theta=between(), beta=between(), gamma=between(), eta=between()),
    )
    percent_failed: tuple[int, ...] = setting((40, 70), list_of(whole(1)))

    def __post_init__(self) -> None:
        super().__post_init__()
        if max(self.percent_failed) > 100:
            raise ValueError(f"percent_failed cannot exceed 100, but has {max(self.percent_failed)}")
        n, percent = min(self.sample_sizes), min(self.percent_failed)
        if failures(n, percent) < FREE:
            raise ValueError(
                f"{percent}% of {n} units is fewer than the {FREE} failures that {FREE} parameters need; "
                "raise sample_sizes or percent_failed"
            )
