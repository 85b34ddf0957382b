"""Wall time with two workers, and the peak memory of all processes together. *Empty* caches include compiling the
solver. Each chapter is run alone, at full size, with no stored results.
"""

import shutil
import tempfile
from pathlib import Path

from benchmarks.measuring import HAZARDBOOK, cost_of, markdown

CHAPTER_LIMITS = {"kmofwe": 240, "apste": 120, "wpp": 120, "tlew": 120, "efwe": 300}


def measure() -> str:
    rows = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)

        def run(label: str, arguments: list[str], cache: str, limit: int) -> None:
            cost = cost_of([HAZARDBOOK, *arguments, "--workers", 2, "--out", folder / "out"], folder / cache)
            rows.append([label, f"{cost.seconds:.0f}", limit, f"{cost.seconds / limit:.2f}", f"{cost.megabytes:.0f}"])

        run("`build`, empty cache", ["build"], "full", 600)
        run("`build` again", ["build"], "full", 45)
        run("`build --quick`, empty cache", ["build", "--quick"], "quick", 180)
        shutil.rmtree(folder / "full" / "results")
        for paper, limit in CHAPTER_LIMITS.items():
            run(f"`run {paper}`", ["run", paper], "full", limit)
    return markdown(["command", "seconds", "aim: at most", "share of the aim", "MB"], rows)
