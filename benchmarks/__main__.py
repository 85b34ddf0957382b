import argparse
import os
from importlib import import_module
from pathlib import Path

NAMES = (
    "batches",
    "simplex",
    "bayes",
    "peers",
    "regression",
    "commands",
    "scaling",
    "builds",
    "coverage",
    "wider_laws",
    "forecasts",
    "sizes",
    "searches",
    "release",
)
PAGES = Path(__file__).parents[1] / "book" / "measured"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(NAMES)} (default: all)")
    parser.add_argument("--record", action="store_true", help="also replace the figures in the book")
    options = parser.parse_args()
    if unknown := set(options.names) - set(NAMES):
        parser.error(f"there is no benchmark {min(unknown)!r}; choose from {', '.join(NAMES)}")
    os.environ |= {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "MPLBACKEND": "agg"}  # before NumPy loads
    from hazardbook.compendium.notebooks import hardware

    for name in options.names or NAMES:
        module = import_module(f"benchmarks.{name}")
        table = module.measure(options.record) if name == "coverage" else module.measure()  # that one has a figure
        text = f"{table}\n\n{module.__doc__.strip() if module.__doc__ else ''}\nMeasured on {hardware()}.\n"
        print(f"## {name}\n\n{text}", flush=True)
        if options.record:
            PAGES.mkdir(exist_ok=True)
            (PAGES / f"{name}.md").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
