"""Which file to read, and what to fit to it."""

from dataclasses import dataclass
from typing import Any

from hazardbook._storage import compendium_root
from hazardbook.chapters.parameters import existing_file, list_of, text, whole, yes_or_no
from hazardbook.chapters.settings import NotebookSettings, setting
from hazardbook.laws.catalogue import as_family
from hazardbook.samples.files.reading import FileLifetimes, read_lifetimes


def _families(name: str, value: Any) -> tuple[str, ...]:
    names = value.strip("[]").replace(",", " ").split() if isinstance(value, str) else value
    return () if names in ([], ()) else list_of(lambda _, item: as_family(item).name)(name, names)


@dataclass(frozen=True)
class Settings(NotebookSettings):
    file: str = setting("", existing_file)
    time: str = setting("", text)
    event: str = setting("", text)
    censored: str = setting("", text)
    count: str = setting("", text)
    decimal: str = setting("", text)
    families: tuple[str, ...] = setting((), _families)
    seed: int = setting(0, whole(0))
    quick: bool = setting(False, yes_or_no)

    def read(self) -> FileLifetimes:
        complete = self.event == "none"
        columns = {name: getattr(self, name) or None for name in ("time", "event", "censored", "count", "decimal")}
        path = self.file or compendium_root() / "data" / "thalassemia.csv"
        options: dict[str, Any] = {**columns, "event": None} if complete else columns
        return read_lifetimes(path, complete=complete, **options)
