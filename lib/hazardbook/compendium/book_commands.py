"""The commands that run, build and audit the book."""

import sys
from argparse import Namespace
from pathlib import Path

import numpy as np
import pandas as pd

from hazardbook.audit.entries import FIRST_COLUMNS, VERDICTS
from hazardbook.compendium import build as building
from hazardbook.compendium.copies import make_copy
from hazardbook.compendium.executing import Resources
from hazardbook.compendium.headlines import changed_headlines
from hazardbook.compendium.notebooks import Notebook, notebook_paths
from hazardbook.compendium.older_copies import own_library, run_command, run_with
from hazardbook.samples.records import Records
from hazardbook.simulation.study import Study

_RUNS = {"small": "a small run", "other": "a run at settings that are not the paper's"}


def _hand_over(options: Namespace, notebooks: list[Path]) -> None:
    """Notebooks from an older copy are run by its own package, and the command ends there."""
    if library := own_library(notebooks):
        raise SystemExit(run_with(library, options.arguments))


def build(options: Namespace) -> None:
    _hand_over(options, notebook_paths(options.source) if options.source else [])
    if options.check and options.quick:
        raise ValueError("--check compares findings at full size, so it cannot go with --quick")
    records = building.build(options.out, options.quick, Resources(options.workers, options.scheduler), options.source)
    print(f"The site is at {options.out / 'html/index.html'}, and the ledger at {options.out / 'ledger.csv'}.")
    if options.check:
        if changes := changed_headlines(records):
            raise ValueError("headline findings differ from data/headlines.csv:\n  " + "\n  ".join(changes))
        print("Every headline finding is as recorded.")


def run(options: Namespace) -> None:
    _hand_over(options, [Path(options.paper)])
    resources = Resources(options.workers, options.scheduler)
    record = building.run_notebook(options.paper, dict(options.parameters), options.quick, options.out, resources)
    if record.ledger:
        print(_tally(pd.DataFrame(record.ledger)))
    print(f"The executed notebook, its tables and its figures are in {options.out / record.name}.")
    print(f"To read them, open {options.out / record.name / record.name}.html.")


def _tally(rows: pd.DataFrame) -> str:
    counts = rows.groupby(["paper", "kind"], sort=False)["verdict"].value_counts().unstack(fill_value=0)
    runs = set(rows.get("run", ()))
    warnings = [
        f"These counts are from {words}, and are not the book's.\n" for run, words in _RUNS.items() if run in runs
    ]
    return "".join(warnings) + counts.reindex(columns=VERDICTS, fill_value=0).rename_axis(columns=None).to_string()


def audit(options: Namespace) -> None:
    paper = options.paper and options.paper.lower()
    candidates = [options.out / "ledger.csv", *sorted(options.out.glob(f"{paper or '*'}/ledger.csv"))]
    paths = [path for path in candidates if path.is_file()]
    if not paths:
        raise ValueError(f"there is no ledger in {options.out}; `hazardbook build` or `hazardbook run` writes one")
    paths = paths[:1] if paths[0] == candidates[0] else paths  # the whole build's, or else those of single runs
    rows = pd.concat([pd.read_csv(path, dtype=str, keep_default_na=False) for path in paths])
    if not set(FIRST_COLUMNS) <= set(rows.columns):
        raise ValueError(f"{paths[0]} is not a ledger: it needs the columns {', '.join(FIRST_COLUMNS)}")
    if paper and paper not in set(rows["paper"]):
        raise ValueError(f"the ledger has no paper {options.paper!r}; it has {', '.join(rows['paper'].unique())}")
    print(_tally(rows[rows["paper"] == paper] if paper else rows))
    for row in rows[(rows["paper"] == paper) & (rows["kind"] != "number") & (rows["verdict"] != "agrees")].itertuples():
        detail = f"{row.printed} {row.recomputed}" if row.kind == "conclusion" else row.note
        print(f"\n{row.item}: {row.verdict}\n  {detail}")
    print(f"\nEvery row is in {', '.join(map(str, paths))}.")


def replicate(options: Namespace) -> None:
    _hand_over(options, [Path(options.paper)])
    notebook = Notebook.find(options.paper)
    studies = notebook.studies(notebook.settings(options.quick, dict(options.parameters)))
    if not studies:
        raise ValueError(f"{notebook.name} has no simulation study")
    if options.study is None:
        for name, study in studies.items():
            print(f"{name}: {len(study.cells)} cells of {study.replications} replicates; {', '.join(study.estimators)}")
    elif options.study not in studies:
        raise ValueError(f"{notebook.name} has no study {options.study!r}; it has {', '.join(studies)}")
    elif options.cell is None:
        print(pd.DataFrame([cell.labels for cell in studies[options.study].cells]).rename_axis("cell").to_string())
    else:
        study = studies[options.study]
        if options.number >= study.replications:  # a replicate does not depend on how many others there are
            print(f"The study runs {study.replications} replicates; this one is from a longer run.", file=sys.stderr)
            study = Study(study.cells, study.estimators, options.number + 1, study.seed)
        trial, rows = study.replicate(options.cell, options.number)
        print(f"law: {trial.law}\nscheme: {trial.scheme}")
        for sample in trial.sample if isinstance(trial.sample, tuple) else [trial.sample]:
            values = sample.values[0] if isinstance(sample, Records) else sample.times[0]
            marks = [""] * len(values) if isinstance(sample, Records) else np.where(sample.failed[0], "", "+")
            print(
                f"{sample.describe()}:",
                *(f"{value!r}{mark}" for value, mark in zip(values.tolist(), marks, strict=True)),
            )
        print(rows.to_string(index=False))


def copy(options: Namespace) -> None:
    make_copy(options.folder)
    notebooks = options.folder / "notebooks"
    print(f"The notebooks are in {notebooks}. Run one with `hazardbook run PATH`.")
    print(f"For a paper of your own, start from {notebooks / 'template.ipynb'}.")


def within(options: Namespace) -> None:
    if not options.command:
        raise ValueError("give a command after the folder, such as: hazardbook within mine jupyter lab")
    raise SystemExit(run_command(own_library(notebook_paths(options.folder)), options.command))
