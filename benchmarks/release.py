"""The time of each job, divided by its time in the last release, commit bee1f4e. The two run in processes of their own,
in five alternating rounds on one core, and each job's least time counts. A batch has samples of 100.
"""

import json
import os
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import hazardbook as hb
from benchmarks.measuring import markdown, timed

RELEASE, ROUNDS, ROOT = "bee1f4e", 5, Path(__file__).parents[1]


def _jobs() -> dict[str, Callable[[], Any]]:
    def batch(law: Any, count: int, method: str = "mle", **options: Any) -> Callable[[], Any]:
        return partial(hb.fit_many, law.family, law.rvs((count, 100), random_state=0), method, **options)

    weibull, truth = hb.weibull(2, 10), {"a": 0.75, "b": 1.5, "alpha": 1.5, "beta": 1.5}
    kmofwe, cured = hb.kmofwe(p=0.3, **truth), hb.cured(hb.weibull)(0.6, 2, 10)
    typed = hb.define_family("gompertz", hb.formula("exp(-a/b*(exp(b*x)-1))"))(a=0.2, b=1)
    large = hb.fit(hb.weibull, weibull.rvs(100_000, random_state=0))
    return {
        "Weibull batch": batch(weibull, 5000),
        "Weibull batch, `mps`": batch(weibull, 5000, "mps"),
        "KMO-FWE batch from the truth": batch(kmofwe, 1000, fixed={"p": 0.3}, start=truth),
        "KMO-FWE batch from the truth, `mps`": batch(kmofwe, 1000, "mps", fixed={"p": 0.3}, start=truth),
        "KMO-FWE batch": batch(kmofwe, 60),
        "KMO-FWE batch, `mps`": batch(kmofwe, 60, "mps"),
        "APSTE batch": batch(hb.apste(2, 1), 1000),
        "APSTE batch, `mps`": batch(hb.apste(2, 1), 1000, "mps"),
        "TLEW batch": batch(hb.tlew(1.5, 1, 1.5, 1.2, 1), 60),
        "weighted Pareto-Poisson batch": batch(hb.wpp(1.5, 2, 1, 2), 60),
        "EFWE batch": batch(hb.efwe(1, 1, 1), 500),
        "cured Weibull batch": partial(hb.fit_many, cured.family, hb.TypeI(100, 20).draw(cured, 1000, 0)),
        "batch of a typed Gompertz law": batch(typed, 1000),
        "Weibull batch, `bayes`": batch(weibull, 20, "bayes"),
        "default interval, 100,000 failures": partial(large.quantile, 0.1),
    }


def _times() -> dict[str, float]:
    """The first run of each also derives its formulas."""
    with warnings.catch_warnings(action="ignore"):
        return {name: min(timed(job)[0] for _ in range(3)) for name, job in _jobs().items()}


def _times_with(library: Path) -> dict[str, float]:
    variables = {**os.environ, "PYTHONPATH": os.pathsep.join([str(library), str(ROOT)])}
    command = [sys.executable, "-m", "benchmarks.release"]
    return dict(json.loads(subprocess.run(command, env=variables, capture_output=True, check=True).stdout))


def _interval_times() -> list[list[str]]:
    rows = []
    for law in (hb.weibull(2, 10), hb.lognormal(2, 0.5), hb.gamma(3, 3), hb.loglogistic(3, 10)):
        tests = [hb.TypeII(100, r) for r in (5, 15, 59, 100)] + [
            hb.RandomCensoring(100, hb.weibull(2, s)) for s in (3, 9)
        ]
        seconds = [
            min(timed(partial(hb.fit(law.family, test.draw(law, random_state=0)).quantile, 0.1))[0] for _ in range(3))
            for test in tests
        ]
        rows.append([f"`{law.family.name}`", f"{max(seconds):.3f}"])
    return rows


def measure() -> str:
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(["git", "archive", RELEASE, "lib"], cwd=ROOT, capture_output=True, check=True).stdout
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        rounds = [[_times_with(place / "lib") for place in (ROOT, Path(folder))] for _ in range(ROUNDS)]
    now, then = ({name: min(one[side][name] for one in rounds) for name in rounds[0][0]} for side in (0, 1))
    rows = []
    for name in now:
        plain = name.removesuffix(", `mps`")
        rows.append(
            [
                name,
                f"{1000 * now[name]:.4g}",
                f"**{now[name] / then[name]:.2f}**",
                f"{now[name] / now[plain]:.2f}" * (plain != name),
            ]
        )
    slowest = markdown(
        ["family", "seconds for the default B10 interval, at worst over six tests of 100 units"], _interval_times()
    )
    return markdown(["job", "ms", "against the release", "against `mle`"], rows) + f"\n\n{slowest}"


if __name__ == "__main__":
    print(json.dumps(_times()))
