"""Which file to read, and what to fit to it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hazardbook._storage import compendium_root
from hazardbook.laws.catalogue import as_family
from hazardbook.papers.settings import NotebookSettings, list_of, setting, whole
from hazardbook.samples.files.reading import FileLifetimes, read_lifetimes


def _text(name: str, value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise ValueError(f"{name} must be text, not {value!r}")
    return str(value)


def _file(name: str, value: Any) -> str:
    if _text(name, value) and not Path(str(value)).is_file():
        raise ValueError(f"there is no file {value!r}")
    return str(value)


def _families(name: str, value: Any) -> tuple[str, ...]:
    names = value.strip("[]").replace(",", " ").split() if isinstance(value, str) else value
    return () if names in ([], ()) else list_of(lambda _, item: as_family(item).name)(name, names)


@dataclass(frozen=True)
class Settings(NotebookSettings):
    file: str = setting("", _file)
    time: str = setting("", _text)
    event: str = setting("", _text)
    censored: str = setting("", _text)
    count: str = setting("", _text)
    decimal: str = setting("", _text)
    families: tuple[str, ...] = setting((), _families)
    seed: int = setting(0, whole(0))

    def read(self) -> FileLifetimes:
        complete = self.event == "none"
        columns = {name: getattr(self, name) or None for name in ("time", "event", "censored", "count", "decimal")}
        path = self.file or compendium_root() / "data" / "thalassemia.csv"
        options: dict[str, Any] = {**columns, "event": None} if complete else columns
        return read_lifetimes(path, complete=complete, **options)
