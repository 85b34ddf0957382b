"""The guard on headline findings.

data/headlines.csv records what a full build found under the book's seed and under others. It is an expectation to
compare with, and no page takes a verdict from it. To record it again:
python -m hazardbook.compendium.headlines [NAME]...
"""

import csv
import io
import os
import sys

from hazardbook._storage import compendium_root, write_atomically
from hazardbook.compendium.record import Record

OTHER_SEEDS = (101, 202, 303)
_PATH = compendium_root() / "data" / "headlines.csv"
Key = tuple[str, str]


def outcomes(records: list[Record]) -> dict[Key, bool | None]:
    """Whether each chapter's verdict, and each of its headline findings, holds; None if it was not tested."""
    found = {}
    for record in records:
        if record.is_paper:
            found[record.name, "verdict"] = record.audit["claim"].get("borne_out", True)
            found |= {
                (record.name, item["key"]): item["holds"] for item in record.audit["findings"] if item["headline"]
            }
    return found


def recorded() -> dict[Key, dict[str, str]]:
    text = _PATH.read_text() if _PATH.is_file() else ""
    return {(row["paper"], row["finding"]): row for row in csv.DictReader(io.StringIO(text))}


def changed_headlines(records: list[Record]) -> list[str]:
    now, before = outcomes(records), {key: row["holds"] == "True" for key, row in recorded().items()}
    words = {True: "holds", False: "does not hold", None: "is not tested"}
    return [
        f"{' '.join(key)} {words[now.get(key)]}; in the record it {words[before.get(key)]}"
        for key in {**before, **now}
        if now.get(key) != before.get(key)
    ]


def _record_again(names: list[str]) -> None:
    from hazardbook.compendium.executing import Resources
    from hazardbook.compendium.notebooks import Notebook, notebook_paths

    for name in names or [path.stem for path in notebook_paths(compendium_root())]:
        notebook, resources = Notebook.find(name), Resources(os.cpu_count() or 1)
        if not Record.read(notebook.path).is_paper:
            continue
        seeds = ({}, *({"seed": seed} for seed in OTHER_SEEDS))
        own, *others = (outcomes([notebook.run(notebook.settings(False, seed), resources)]) for seed in seeds)
        rows = [list(row.values()) for key, row in recorded().items() if key[0] != name]
        for key, holds in own.items():
            rows.append([*key, str(holds), str(len(others)), str(sum(other.get(key) == holds for other in others))])
        lines = ["paper,finding,holds,other_seeds,same_under_other_seeds", *map(",".join, sorted(rows)), ""]
        write_atomically(_PATH, "\n".join(lines).encode())


if __name__ == "__main__":
    _record_again(sys.argv[1:])
