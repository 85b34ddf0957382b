"""Reading the results of a run back from its executed notebook."""

import base64
import csv
import io
import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from hazardbook.audit.entries import COLUMNS
from hazardbook.report.workbook import workbook

NEWEST_FORMAT = 2
TEMPLATE = "template"  # the one notebook whose paper is invented


@dataclass(frozen=True)
class Record:
    name: str
    notebook: dict[str, Any]

    @classmethod
    def read(cls, path: Path) -> "Record":
        return cls(path.stem, json.loads(path.read_bytes()))

    def _outputs(self) -> Iterator[dict[str, Any]]:
        return (output for cell in self.notebook["cells"] for output in cell.get("outputs", ()))

    @cached_property
    def items(self) -> dict[str, dict[str, Any]]:
        """The tables, figures and ledger, by name."""
        found: dict[str, dict[str, Any]] = {}
        for output in self._outputs():
            if item := output.get("metadata", {}).get("hazardbook"):
                if item["format"] > NEWEST_FORMAT:
                    raise ValueError(f"{self.name} was run by a newer hazardbook; upgrade to read it")
                if item["name"] in found:
                    raise ValueError(f"{self.name} has two tables or figures called {item['name']!r}")
                found[item["name"]] = {**item, "png": output["data"].get("image/png")}
        return found

    @property
    def audit(self) -> dict[str, Any]:
        """The claim and the findings; empty for a notebook that audits no paper."""
        return self.items.get("verdict", {})

    @property
    def is_paper(self) -> bool:
        return bool(self.audit) and self.name != TEMPLATE

    @property
    def run(self) -> str:
        """Whether this is the paper's "full" study, a "small" run of it, or a run at "other" settings."""
        return "full" if self.audit["full_size"] else "small" if self.audit.get("judged", True) else "other"

    @cached_property
    def ledger(self) -> list[dict[str, str]]:
        return [row | {"run": self.run} for row in csv.DictReader(io.StringIO(self.audit.get("csv", "")))]

    @property
    def title(self) -> str:
        texts = ("".join(cell["source"]) for cell in self.notebook["cells"] if cell["cell_type"] == "markdown")
        return next(texts, "").partition("\n")[0].lstrip("# ") or self.name

    @property
    def provenance(self) -> dict[str, Any]:
        return dict(self.notebook["metadata"].get("hazardbook", {}).get("run", {}))

    @property
    def warnings(self) -> list[str]:
        return ["".join(output["text"]) for output in self._outputs() if output.get("name") == "stderr"]

    def files(self) -> dict[str, bytes]:
        """Each table and figure as a file, by relative path."""
        files = {}
        for name, item in self.items.items():
            if item["kind"] in ("table", "figure"):
                files[f"{item['kind']}s/{name}.csv"] = item["csv"].encode()
            if item["png"]:
                files[f"figures/{name}.png"] = base64.b64decode("".join(item["png"]))
            if "tex" in item:
                files[f"tables/{name}.tex"] = item["tex"].encode()
            if "pdf" in item:
                files[f"figures/{name}.pdf"] = base64.b64decode(item["pdf"])
        return files

    def workbook(self) -> bytes:
        """A sheet for each table."""
        return workbook({name: item["csv"] for name, item in self.items.items() if item["kind"] == "table"})

    @property
    def exports(self) -> bool:
        return any("tex" in item or "pdf" in item for item in self.items.values())


def ledger_files(records: list[Record]) -> dict[str, bytes]:
    """The ledger for programs, and for spreadsheets."""
    text = io.StringIO()
    writer = csv.DictWriter(text, [*COLUMNS, "run"], extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows(row for record in records for row in record.ledger)
    return {"ledger.csv": text.getvalue().encode(), "ledger.xlsx": workbook({"ledger": text.getvalue()})}
