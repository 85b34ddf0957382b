"""The parts of the README that come from the notebooks' stored outputs."""

import re
from pathlib import Path

from hazardbook.compendium.notebooks import notebook_paths
from hazardbook.compendium.record import Record

PICTURE = "book/fitted-survival.png"


def current_files(root: Path) -> dict[str, bytes]:
    """The README and its picture as they should be, by relative path."""
    records = {path.stem: Record.read(path) for path in notebook_paths(root)}
    rows = ["| paper | its claim | what to use |", "|---|---|---|"]
    for name, record in records.items():
        if record.is_paper:
            claim = record.audit["claim"]
            verdict = "holds" if claim["holds"] else claim["otherwise"]
            link = f"[{record.title.partition(':')[0]}](notebooks/{name}.ipynb)"
            rows.append(f"| {link} | {claim['text']} **It {verdict}.** | {claim['advice']} |")
    table, text = "\n".join([*rows, ""]), (root / "README.md").read_text(encoding="utf-8")
    text = re.sub(r"^\| paper \|.*\n(\|.*\n)*", lambda _: table, text, count=1, flags=re.MULTILINE)
    return {"README.md": text.encode(), PICTURE: records["across"].files()["figures/fitted-survival.png"]}
