"""The command line. Commands import what they need when they run, so that --help answers at once."""

import argparse
import gc
import logging
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Any, NoReturn

from hazardbook import __version__
from hazardbook._storage import home
from hazardbook.compendium import console


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see --help)\n")


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"must be a whole number of at least 1, not {text!r}")
    return int(text)


def _add_out(parser: Any) -> None:
    parser.add_argument(
        "--out", type=Path, default=Path("_build"), metavar="DIR", help="output folder (default _build)"
    )


def _add_study_options(parser: Any, parameters: bool, resources: bool = True) -> None:
    if parameters:
        parser.add_argument("-p", dest="parameters", nargs=2, action="append", default=[], metavar=("NAME", "VALUE"),
                            help="set a notebook parameter, such as -p sample_sizes '[20, 50]'")  # fmt: skip
    parser.add_argument("--quick", action="store_true", help="few replications, for a first look")
    if resources:
        _add_out(parser)
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        parser.add_argument(
            "--workers", type=_count, default=cores, metavar="N", help="processes (default: one a core)"
        )
        parser.add_argument("--scheduler", metavar="ADDRESS", help="run the studies on this Dask scheduler")


def _add_file_options(parser: Any) -> None:
    parser.add_argument(
        "--family", action="append", metavar="NAME", help="fit this family; repeat for more (default: all)"
    )
    parser.add_argument("--time", metavar="COL", help="the column of times, by name or number")
    flags = parser.add_mutually_exclusive_group()
    flags.add_argument("--event", metavar="COL", help="the column in which 1 or yes marks a failure; or COL=VALUE")
    flags.add_argument(
        "--censored", metavar="COL", help="the column in which 1 or yes marks a censored unit; or COL=VALUE"
    )
    flags.add_argument("--complete", action="store_true", help="every unit failed, whatever other columns say")
    parser.add_argument("--count", metavar="COL", help="the column of how many units each row stands for")
    parser.add_argument("--entry", metavar="COL", help="the column of ages at which observation began")
    parser.add_argument("--upper", metavar="COL", help="the column of the intervals' upper ends; empty if censored")
    parser.add_argument("--survivor-time", metavar="COL", help="the column of survivors' times, if --time has none")
    parser.add_argument(
        "--where", action="append", default=[], metavar="COL=VALUE", help="keep only these rows; or COL!=VALUE"
    )
    parser.add_argument("--ignore", action="append", default=[], metavar="COL", help="a column that has no bearing")
    parser.add_argument("--codes", metavar="LIST", help="what --event's values mean, as in 0=right,1=exact,2=left")
    parser.add_argument("--failures", metavar="COL", help="the column of how many units failed at each time")
    parser.add_argument("--suspensions", metavar="COL", help="the column of how many were still working at each time")
    parser.add_argument("--from", dest="start", metavar="COL", help="the column of dates on which service began")
    parser.add_argument("--to", dest="end", metavar="COL", help="the column of dates of failure; empty if running")
    parser.add_argument("--as-of", metavar="DATE", help="the date up to which units without an end were seen to run")
    parser.add_argument("--dates", choices=["dmy", "mdy", "ymd"], help="the order of day, month and year")
    parser.add_argument("--unit", metavar="NAME", help="the unit of the times; dates and durations are converted to it")
    parser.add_argument("--sheet", metavar="NAME", help="the worksheet of an xlsx file")
    parser.add_argument(
        "--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, . or , where it is ambiguous"
    )
    parser.add_argument("--encoding", metavar="NAME", help="the text encoding, where it is not Unicode")
    parser.add_argument("--json", action="store_true", help="print JSON in place of the table")
    parser.add_argument("--report", type=Path, metavar="FILE.html", help="also write one self-contained page")


def _add_model_options(parser: Any) -> None:
    many: dict[str, Any] = {"action": "append", "default": []}
    parser.add_argument(
        "--covariate",
        **many,
        metavar="COL[:KIND]",
        help="stretches life; KIND is arrhenius (Celsius), arrhenius_kelvin, power or categorical",
    )
    parser.add_argument("--at", **many, metavar="COL=VALUE,...", help="predict life at this setting of the covariates")
    parser.add_argument("--by", metavar="COL", help="fit each group, and test whether they differ")
    parser.add_argument("--mode", metavar="COL", help="fit each mode of failure, and give the system's curve")
    parser.add_argument("--cutoff", metavar="COL", help="the column of ages by which units had to fail to be seen")
    parser.add_argument("--reliability", **many, type=float, metavar="TIME", help="give the reliability at this age")
    parser.add_argument(
        "--given", type=float, metavar="AGE", help="for a unit of this age, with its mean residual life"
    )
    parser.add_argument(
        "--forecast", type=float, metavar="PERIOD", help="predict the survivors' failures in this period"
    )
    parser.add_argument("--shape", type=float, help="bound life by a Weibull law of this shape, even with no failures")
    parser.add_argument("--confidence", type=float, default=0.95, metavar="LEVEL", help="of intervals (default 0.95)")
    parser.add_argument(
        "--one-sided", action="store_true", help="give lower bounds on life, and an upper bound on a forecast"
    )


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="hazardbook", description="Rerun and audit five papers on lifetime laws, or fit your own data."
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(name: str, module: str, summary: str) -> Any:
        sub = commands.add_parser(name, help=summary, description=summary[0].upper() + summary[1:] + ".")
        sub.set_defaults(handler=(module, name.replace("-", "_")))
        return sub

    sub = command("build", "book_commands", "run every notebook, and build the site in DIR/html and DIR/ledger.csv")
    _add_study_options(sub, parameters=False)
    sub.add_argument("--source", type=Path, metavar="DIR", help="build an edited copy made by `hazardbook copy`")
    sub.add_argument("--check", action="store_true", help="fail if a headline finding differs from the recorded one")

    sub = command("run", "book_commands", "run one notebook, and save its page, tables and figures in DIR/PAPER")
    sub.add_argument(
        "paper", metavar="PAPER", help="apste, wpp, kmofwe, tlew, efwe, across, your_data, your_law, or a path"
    )
    _add_study_options(sub, parameters=True)

    sub = command("audit", "book_commands", "summarise the ledger of the last build")
    sub.add_argument("paper", nargs="?", metavar="PAPER", help="also list this paper's disagreements")
    _add_out(sub)

    sub = command(
        "replicate", "book_commands", "regenerate one replicate of a study; leave out arguments to list the choices"
    )
    sub.add_argument("paper", metavar="PAPER")
    sub.add_argument("study", nargs="?", metavar="STUDY")
    sub.add_argument("cell", nargs="?", type=int, metavar="CELL")
    sub.add_argument("number", nargs="?", type=int, default=0, metavar="REPLICATE")
    _add_study_options(sub, parameters=True, resources=False)

    sub = command("copy", "book_commands", "copy the notebooks and pages to a new folder, for editing")
    sub.add_argument("folder", type=Path, metavar="DIR")

    sub = command("within", "book_commands", "run a program, such as Jupyter, with the library that a copy needs")
    sub.add_argument("folder", type=Path, metavar="DIR", help="a folder that `hazardbook copy` made")
    sub.add_argument("command", nargs=argparse.REMAINDER, metavar="COMMAND", help="such as: jupyter lab")

    sub = command("cache", "cache_commands", "show the size of the cache of results, or clear it")
    sub.add_argument("--clear", nargs="?", const="all", choices=["all", "old"], help="old: only other versions'")

    sub = command("fit", "data_commands", "fit every family to a file of lifetimes, and rank them")
    sub.add_argument("file", metavar="FILE", help="CSV, TSV, xlsx or a list of numbers; - reads standard input")
    _add_file_options(sub)
    _add_model_options(sub.add_argument_group("models and questions"))

    sub = command("stress-strength", "data_commands", "estimate P(stress < strength) from two samples")
    sub.add_argument("strength", metavar="STRENGTH_FILE")
    sub.add_argument("stress", nargs="?", metavar="STRESS_FILE", help="leave out if one file has a column for each")
    sub.add_argument("--strength", dest="strength_column", metavar="COL", help="the column of strengths")
    sub.add_argument("--stress", dest="stress_column", metavar="COL", help="the column of stresses")
    sub.add_argument("--shared", action="append", default=[], metavar="PARAMETER", help="make it common to both laws")
    _add_file_options(sub)
    return parser


def _imported(module: str) -> Any:
    """Imports make many objects and no garbage, so the collector is kept off them, both now and at exit."""
    if (name := f"hazardbook.compendium.{module}") not in sys.modules:
        gc.disable()
        try:
            import_module(name)
            gc.freeze()
        finally:
            gc.enable()
    return sys.modules[name]


def main(arguments: Sequence[str] | None = None) -> int:
    console.prepare()
    if os.name == "posix":  # Jupyter and matplotlib, too, need a home
        os.environ.setdefault("HOME", str(home()))
    options = _parser().parse_args(arguments)
    options.arguments = list(sys.argv[1:] if arguments is None else arguments)
    module, name = options.handler
    if os.environ.get("HAZARDBOOK_DEBUG"):
        logging.basicConfig()
        logging.getLogger("hazardbook").setLevel(logging.DEBUG)
    try:
        getattr(_imported(module), name)(options)
    except SystemExit as stop:
        return int(stop.code or 0)
    except KeyboardInterrupt:
        print("\nhazardbook: stopped. Finished work is kept, and the same command resumes it.", file=sys.stderr)
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (ValueError, OSError) as error:
        logging.getLogger("hazardbook").debug("the cause", exc_info=True)
        cause = f"{error.filename}: {error.strerror}" if isinstance(error, OSError) and error.filename else error
        print(f"hazardbook: {cause}", file=sys.stderr)
        return 1
    return 0
