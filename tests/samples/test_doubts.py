"""The reader is silent only when it is right, and its advice leads to the right fit."""

import json
import re
import shlex
import string
import warnings
from datetime import date, datetime, timedelta
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given, strategies as st
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import hazardbook as hb
from hazardbook.compendium.cli import main

FOLDER = Path(__file__).with_name("exports")
EXPECTED = json.loads((FOLDER / "expected.json").read_text())  # the fits were computed apart from this package
AS_OF = "--as-of 2024-06-30"
# For each file: what its owner knows, in the order in which it is asked for. Each must be offered by the message.
DIALOGUES = {
    "stress-beside-kcycles.csv": ["--time kCycles"],
    "open-end-9999.csv": ["--from Installed --to Removed", AS_OF],
    "stata-t0.csv": ["--event _d", "--entry _t0"],
    "removal-reason.csv": ["--from Installed --to Removed", AS_OF, "--censored '4=Scheduled overhaul'"],
    "overhaul-as-mode.csv": ["--censored '3=Scheduled overhaul'"],
    "quoted-dates.csv": ["--from Installed --to Removed", AS_OF],
    "sas-dates.csv": ["--from Installed --to Removed", AS_OF],
    "death-or-followup-days.csv": [],
    "survivors-at-age-zero.csv": ["--event Churn"],
    "arm-before-status.csv": ["--event status"],
}


def run(capsys, path, options):
    """The JSON, or None if the file is refused; and all that was said on standard error."""
    status = main(["fit", str(path), "--json", *options, *["--family", "weibull"] * ("weibull" not in options)])
    out, err = capsys.readouterr()
    return None if status else json.loads(out), err


def assert_is_the_known_fit(found, name):
    wanted, fit = EXPECTED[name]["weibull"], next(fit for fit in found["fits"] if fit["family"] == "weibull")
    assert {kind: found["kinds"].get(kind, 0) for kind in ("exact", "right")} == {
        kind: wanted[kind] for kind in ("exact", "right")
    }
    assert fit["loglik"] == pytest.approx(wanted["loglik"], abs=2e-4)
    values = [wanted["shape"], wanted["scale"], *wanted.get("coefficients", ())]
    assert list(fit["params"].values()) == pytest.approx(values, rel=5e-5)


@pytest.mark.parametrize("name", EXPECTED)
def test_each_export_gives_its_known_fit_or_says_how_to(name, capsys):
    found, said = run(capsys, FOLDER / name, options := EXPECTED[name]["options"])
    for advice in {"stress-beside-kcycles.csv": ["--time kCycles"], "stata-t0.csv": ["--entry _t0"]}.get(name, ()):
        assert advice in said
        found, said = run(capsys, FOLDER / name, [*options, *advice.split()])
    assert_is_the_known_fit(found, name)


@pytest.mark.parametrize("name", DIALOGUES)
def test_following_the_advice_leads_to_the_known_fit(name, capsys):
    options = []
    for answer in DIALOGUES[name]:
        assert answer.replace("2024-06-30", "") in run(capsys, FOLDER / name, options)[1]
        options += shlex.split(answer)
    found, said = run(capsys, FOLDER / name, options)
    assert_is_the_known_fit(found, name)
    options += shlex.split(" ".join(re.findall(r"Otherwise give (--ignore \S+)\.", said)))
    again, said = run(capsys, FOLDER / name, [*options, *shlex.split(" ".join(found["options"]))])
    assert_is_the_known_fit(again, name)
    assert "not used" not in said


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    """The sample, or None if it is refused; and what was said against it."""
    path = tmp_path_factory.mktemp("files") / "data.csv"

    def read(content, **options):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        try:
            with warnings.catch_warnings(action="ignore"):
                sample = hb.read_lifetimes(path, **options)
        except ValueError as error:
            return None, str(error)
        return sample, " ".join(sample.warnings)

    return read


def ages(sample):
    return sample.lower[0].tolist(), sample.failed[0].tolist()


NAMES = st.text(string.ascii_lowercase, min_size=4, max_size=7).map("zq{}".format)
# Columns that would change the fit, from the ages and a mark on some of the units.
MEANINGFUL = {
    "fate in words": lambda age, marked: "kaputt" if marked else "heil",
    "fate in codes": lambda age, marked: 1 + marked,
    "fate by blanks": lambda age, marked: "" if marked else f"ticket {age}",
    "age at entry": lambda age, marked: age // 3 + 0.5,
    "upper end": lambda age, marked: age + 50.5,
    "other times": lambda age, marked: (age * 7919) % 1000 + 0.25,
    "counts": lambda age, marked: 3 + age % 4 if marked else 2,
}


@pytest.mark.parametrize("role", MEANINGFUL)
@given(name=NAMES, times=st.lists(st.integers(10, 900), min_size=6, max_size=14, unique=True), data=st.data())
def test_a_column_that_could_change_the_fit_is_never_passed_over(read, role, name, times, data):
    marks = data.draw(st.permutations([index % 3 == 0 for index in range(len(times))]))
    rows = [["hours", name], *([age, MEANINGFUL[role](age, mark)] for age, mark in zip(times, marks, strict=True))]
    step = data.draw(st.sampled_from([1, -1]))
    text = "".join(",".join(map(str, row[::step])) + "\n" for row in rows)
    assert name in read(text)[1]
    sample, said = read(text, ignore=[name])
    assert ages(sample) == (times, [True] * len(times)) and not said


@given(name=NAMES, times=st.lists(st.integers(10, 900), min_size=4, max_size=14), first=st.integers(1, 5000))
def test_identifiers_raise_no_doubt(read, name, times, first):
    rows = "".join(f"{first + i},SN-{7 * i},{age},{i % 2}\n" for i, age in enumerate(times))
    sample, said = read(f"{name},{name}x,hours,failed\n{rows}")
    assert ages(sample) == (times, [i % 2 == 1 for i in range(len(times))]) and not said


def test_rows_are_chosen_by_their_values(read):
    text = "site,hours,failed\nA,5,1\nB,6,1\nA,9,0\nC,12,1\n"
    assert ages(read(text, where=["site=A"])[0]) == ([5, 9], [True, False])
    assert ages(read(text, where=["site!=A,B"])[0]) == ([12], [True])
    assert read(text, where=["site=A", "failed=1"])[0].rows.tolist() == [2]
    assert "never holds 'd'" in read(text, where=["site=D"])[1]


def test_a_unit_in_a_header_is_used_or_questioned(read):
    sample, _ = read("age (days),entry (weeks),failed\n30,1,1\n40,2,0\n", entry="2")
    assert sample.entry[0].tolist() == [7, 14] and sample.unit == "days"
    assert "one unit" in read("age (days),entry (km),failed\n30,1,1\n40,2,0\n", entry="2")[1]
    levels = "hours,{}\n30,393\n40,393\n10,423\n15,423\n"
    assert "Fahrenheit" in read(levels.format("temp (F)"), covariates=["2:arrhenius"])[1]
    assert "temp:arrhenius_kelvin" in read(levels.format("temp"), covariates=["temp:arrhenius"])[1]


def test_flags_named_left_and_right_are_not_the_ends_of_intervals(read):
    sample, _ = read("time,event,left,right\n5,1,0,1\n9,0,1,0\n12,1,1,1\n")
    assert ages(sample) == ([5, 9, 12], [True, False, True])


def test_a_stray_byte_makes_no_new_group(read):
    sample, said = read(b"hours,site\n5,north\n7,south\n8,nor\x81th\n9,south\n", labels=["site"])
    assert sample is None and "spell them alike" in said


def test_a_row_is_named_by_its_number_in_the_file(tmp_path, capsys):
    (path := tmp_path / "modes.csv").write_text("Trial\nhours,failed,how\n5,1,wear\n6,1,\n7,1,leak\n")
    assert "no mode at row 4" in run(capsys, path, ["--mode", "how"])[1]


def test_long_durations_in_a_workbook_keep_their_days(tmp_path):
    book, hours = openpyxl.Workbook(), [20, 1439, 1440, 2000]
    book.active.append(["duration"])
    for value in hours:
        book.active.append([value / 24])
        book.active.cell(book.active.max_row, 1).number_format = "h:mm"
    book.save(tmp_path / "data.xlsx")
    assert hb.read_lifetimes(tmp_path / "data.xlsx").times[0] == pytest.approx(hours)


def test_day_numbers_in_a_1904_workbook(tmp_path):
    book, origin = openpyxl.Workbook(), datetime(1904, 1, 1)
    book.epoch = CALENDAR_MAC_1904
    start = (datetime(2021, 1, 1) - origin) // timedelta(1)
    for row in (["in", "out"], [start, start + 10], [start + 1, None]):
        book.active.append(row)
    book.save(tmp_path / "data.xlsx")
    sample = hb.read_lifetimes(tmp_path / "data.xlsx", start="in", end="out", as_of=date(2021, 2, 1))
    assert np.array_equal(sample.times[0], [10, 30])
