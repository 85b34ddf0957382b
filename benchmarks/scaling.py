"""A KMO-FWE study with five methods and two sample sizes, in a fresh process with the cache of results off. Times
include starting the process and its workers. Memory is the peak of all processes together.
"""

import sys

import hazardbook as hb
from benchmarks.batches import TRUTH
from benchmarks.measuring import cost_of, markdown
from benchmarks.scipy_loop import OBJECTIVES, P
from hazardbook._storage import cache_root

FEW = 6_000


def _run(replications: int, workers: int) -> None:
    cells = [hb.Cell(hb.kmofwe(p=P, **TRUTH), hb.Complete(n)) for n in (50, 100)]
    fitters = {method: hb.Fitter(method, fixed=["p"], start="truth") for method in OBJECTIVES}
    hb.Study(cells, fitters, replications).run(workers, cache=False)


def measure() -> str:
    _run(1, 1)  # compiles the solver, if need be
    sizes = [(FEW, 1), (10 * FEW, 1), (10 * FEW, 2)]
    costs = [cost_of([sys.executable, "-m", __name__, *size], cache_root()) for size in sizes]
    few, many, shared = (cost.seconds for cost in costs)
    ratios = ["", f"**{many / few:.1f}** times as long", f"**{many / shared:.2f}** times as fast"]
    rows = [
        [f"{replications * 2 * len(OBJECTIVES):,}", workers, f"{cost.seconds:.1f}", f"{cost.megabytes:.0f}", ratio]
        for (replications, workers), cost, ratio in zip(sizes, costs, ratios, strict=True)
    ]
    return markdown(["fits", "workers", "seconds", "MB", "against the row above"], rows)


if __name__ == "__main__":
    _run(*map(int, sys.argv[1:]))
