"""The chapter's parameters. The design is this book's, and each paper's law is at a setting from that paper."""

from dataclasses import dataclass
from typing import Any

from hazardbook.laws.catalogue import as_family
from hazardbook.laws.law import Law
from hazardbook.papers.settings import NotebookSettings, between, list_of, setting, whole

FEWEST_FAILURES = 7  # AICc needs two more than the five parameters of the largest family

PARAMETER_SETS = (
    ("kmofwe", 0.75, 1.5, 0.3, 1.5, 1.5),
    ("apste", 2, 2),
    ("wpp", 0.5, 0.8, 0.1, 0.5),
    ("tlew", 2.8, 3.3, 3.4, 1.4, 5.1),
    ("efwe", 0.2, 0.3, 0.1),
    ("weibull", 1.5, 1),
)


def failures(n: int, percent: int) -> int:
    return round(n * percent / 100)


def _named_law(name: str, row: Any) -> tuple[Any, ...]:
    if not isinstance(row, list | tuple) or not row:
        raise ValueError(
            f"{name} must be a family's name and then its parameters, such as ['apste', 2, 2], not {row!r}"
        )
    law = as_family(row[0])(*(between(float("-inf"))(f"a parameter in {name}", value) for value in row[1:]))
    return (law.family.name, *law.params.values())


def _named_laws(name: str, value: Any) -> Any:
    alone = isinstance(value, list | tuple) and value and isinstance(value[0], str)
    rows = list_of(_named_law)(name, [value] if alone else value)
    if len({row[0] for row in rows}) < len(rows):
        raise ValueError(f"{name} takes one setting for each family, since the page names a law by its family")
    return rows


@dataclass(frozen=True)
class Settings(NotebookSettings):
    replications: int = setting(150, whole(2))
    seed: int = setting(0, whole(0))
    sample_sizes: tuple[int, ...] = setting((25, 100, 400, 1600), list_of(whole(FEWEST_FAILURES)))
    estimator_sizes: tuple[int, ...] = setting((25, 100), list_of(whole(FEWEST_FAILURES)))
    percent_failed: tuple[int, ...] = setting((100, 60), list_of(whole(1)))
    parameter_sets: tuple[tuple[Any, ...], ...] = setting(PARAMETER_SETS, _named_laws)
    tries: int = setting(1, whole(1))

    def __post_init__(self) -> None:
        super().__post_init__()
        if max(self.percent_failed) > 100:
            raise ValueError(f"percent_failed cannot exceed 100, but has {max(self.percent_failed)}")
        n, percent = min(*self.sample_sizes, *self.estimator_sizes), min(self.percent_failed)
        if failures(n, percent) < FEWEST_FAILURES:
            raise ValueError(
                f"{percent}% of {n} units is fewer than {FEWEST_FAILURES} failures; "
                "raise sample_sizes, estimator_sizes or percent_failed"
            )

    @property
    def laws(self) -> list[Law]:
        return [as_family(name)(*values) for name, *values in self.parameter_sets]
