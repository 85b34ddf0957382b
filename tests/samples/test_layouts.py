"""Life data as other software, textbooks and people lay it out."""

import json
import re
import shlex
import warnings
from datetime import date, datetime, time, timedelta
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given, strategies as st

import hazardbook as hb
from hazardbook.compendium.cli import main

FOLDER = Path(__file__).with_name("layouts")
EXPECTED = json.loads((FOLDER / "expected.json").read_text())  # the fits were computed apart from this package
INF = np.inf
pytestmark = pytest.mark.filterwarnings("error::hazardbook.ReadingWarning")


def units(sample):
    """Each unit's interval, in order."""
    own = sample.one_per_unit()
    return sorted(zip(own.lower[0].round(6).tolist(), own.upper[0].round(6).tolist(), strict=True))


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("files") / "data.csv"

    def read(text, **options):
        path.write_text(text, encoding="utf-8")
        return hb.read_lifetimes(path, **options)

    return read


@pytest.mark.parametrize("name", EXPECTED)
def test_each_layout_gives_its_known_fit(name, capsys):
    command = ["fit", str(FOLDER / name), "--family", "weibull", "--json", *shlex.split(EXPECTED[name]["options"])]
    if (wanted := EXPECTED[name]["weibull"]) is None:
        assert main(command) == 1 and "missing at row 2" in capsys.readouterr().err
        return
    if name == "blank-mode.csv":  # the refusal's first advice is the right one
        assert main(command) == 1
        command += re.search(r"give (\S+ \S+)", capsys.readouterr().err)[1].split()
    assert main(command) == 0
    found = json.loads(capsys.readouterr().out)
    assert not found["warnings"] and sum(found["kinds"].values()) == found["n"]
    assert {"units": found["n"], "failures": found["failures"], **found["fits"][0]["params"]} == pytest.approx(
        wanted, rel=2e-5
    )


def kind(low, high):
    return "exact" if low == high else "right" if high == INF else "left" if low == 0 else "interval"


def one_time(low, high):
    return low or high


def ends(low, high, below, beyond):
    return [low or below, beyond if high == INF else high]


def by_kind(*words):
    return lambda low, high: dict(zip(("exact", "right", "left", "interval"), words, strict=False))[kind(low, high)]


WORDS = by_kind("Exact", "Right", "Left", "Interval")
# The header, how a unit is written, the options, and how many of the kinds the layout can hold.
LAYOUTS = [
    (["hours", "failed"], lambda *u: [u[0], by_kind("yes", "no")(*u)], {}, 2),
    (["Miles", "Failure mode"], lambda *u: [u[0], by_kind("Wear", "Suspended")(*u)], {}, 2),
    (["Miles", "Cause"], lambda *u: [u[0], by_kind("Wear", "")(*u)], {"censored": "Cause="}, 2),
    (["Days", "No. failed", "No. censored"], lambda *u: [u[0], *by_kind((1, 0), (0, 1))(*u)], {}, 2),
    (["run time", "State"], lambda *u: [f"{u[0]}:00:00", by_kind("Failed", "Running")(*u)], {}, 2),
    (["time"], lambda *u: [by_kind("{}", ">{}", "<{}")(*u).format(one_time(*u))], {}, 3),
    (["time"], lambda *u: [by_kind("{}", "{} +", "≤ {}")(*u).format(one_time(*u))], {}, 3),
    (["years", "Censoring"], lambda *u: [one_time(*u), WORDS(*u)], {}, 3),
    (["life", "sign"], lambda *u: [one_time(*u), by_kind("=", ">", "<")(*u)], {}, 3),
    (
        ["t", "c"],
        lambda *u: [one_time(*u), by_kind(0, 1, -1)(*u)],
        {"event": "c", "codes": "0=exact,1=right,-1=left"},
        3,
    ),
    (["lower", "upper"], lambda *u: ends(*u, 0, ""), {}, 4),
    (["left", "right"], lambda *u: ends(*u, "NA", "Inf"), {}, 4),
    (["Start", "End"], lambda *u: ends(*u, "*", "*"), {"time": "Start", "upper": "End"}, 4),
    (["lower", "upper", "Event"], lambda *u: [*ends(*u, u[1], u[0]), WORDS(*u)], {}, 4),
    (["lower", "upper", "failed"], lambda *u: [*ends(*u, -1, u[0]), int(u[1] < INF)], {}, 4),
    (["lower", "upper", "censored"], lambda *u: [*ends(*u, "", -1), int(u[0] != u[1])], {}, 4),
    (
        ["Last Inspected", "State F or S", "State End Time"],
        lambda low, high: [low, "FS"[high == INF], low if high == INF else high],
        {},
        4,
    ),
]


@pytest.mark.parametrize(
    "header, write, options, kinds", LAYOUTS, ids=lambda part: isinstance(part, list) and "+".join(part) or ""
)
@given(data=st.data())
def test_a_sample_comes_back_from_any_layout(read, header, write, options, kinds, data):
    shapes = [lambda t: (t, t), lambda t: (t, INF), lambda t: (0, t), lambda t: (t, t + 7)][:kinds]
    chosen = [*shapes, *data.draw(st.lists(st.sampled_from(shapes), max_size=6))]
    truth = [shape(data.draw(st.integers(3, 900))) for shape in data.draw(st.permutations(chosen))]
    rows = [header, *(write(*unit) for unit in truth)]
    counts = [1] * len(truth)
    if "No. failed" not in header and data.draw(st.booleans()):
        counts = [data.draw(st.integers(1, 4)) for _ in truth]
        rows = [[*row, count] for row, count in zip(rows, ["Qty", *counts], strict=True)]
    if data.draw(st.booleans()):
        rows = [[f"P-{i}" if i else "Serial", *row, 40 + i if i else "Rig no"] for i, row in enumerate(rows)]
    order, mark = data.draw(st.permutations(range(len(rows[0])))), data.draw(st.sampled_from(",;\t"))
    text = data.draw(st.sampled_from(["", "Pump trial\n\n"])) + "".join(
        mark.join(str(row[i]) for i in order) + "\n" for row in rows
    )
    assert units(read(text, **options)) == sorted(
        unit for unit, count in zip(truth, counts, strict=True) for _ in range(count)
    )


@given(
    lives=st.lists(st.tuples(st.integers(0, 400), st.integers(1, 900)), min_size=2, max_size=8),
    form=st.sampled_from(
        ["%Y-%m-%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d-%b-%Y", '"%B %d, %Y"', "%Y-%m-%dT%H:%M"]
    ),
)
def test_dates_come_back_as_days(read, lives, form):
    origin, cutoff = date(2020, 1, 1), 700
    written = [
        [(origin + timedelta(day)).strftime(form) * (day <= cutoff) for day in (start, start + life)]
        for start, life in lives
    ]
    order = {"%d/%m/%Y": "dmy", "%m/%d/%Y": "mdy", "%d.%m.%y": "dmy"}.get(form)
    text = "kW,in,out\n" + "".join(f"55,{start},{end}\n" for start, end in written)
    sample = read(text, start="in", end="out", as_of=origin + timedelta(cutoff), dates=order)
    assert units(sample) == sorted(
        (life, life) if start + life <= cutoff else (cutoff - start, INF) for start, life in lives
    )
    assert sample.unit == "days"


DATES = "kW,Installed,Removed\n55,01/02/2021,03/04/2021\n70,05/02/2021,\n"


@pytest.mark.parametrize(
    "text, options, cause",
    [
        (DATES, {}, "--from Installed --to Removed"),
        (DATES, {"start": "Installed", "end": "Removed", "dates": "dmy"}, "row 3; .*--as-of"),
        (DATES, {"start": "Installed", "end": "Removed", "as_of": "2022-01-01"}, "--dates dmy or --dates mdy"),
        (DATES, {"start": "Installed", "end": "Removed", "as_of": "soon", "dates": "dmy"}, "--as-of must be a date"),
        ("a,b\n13/01/2021,01/14/2021\n15/01/2021,20/01/2021\n", {"start": "a", "end": "b"}, "row 2 .'01/14/2021"),
        ("a,b\n2021-02-01,2021-01-01\n", {"start": "a", "end": "b"}, "comes before"),
        ("kW,Install date,Failure date\n55,44200,44452\n70,44237,44900\n", {}, "seem to be dates"),
        ("volts,elapsed\n220,3 d 4 h\n240,1 d 2 h\n", {}, "several columns"),
        ("volts,duration\n220,12:30\n240,1:10:05\n", {}, "with and without seconds"),
        ("Shipped,Qty,Jul 2020,Aug 2020,Sep 2020\nJun 2020,100,3,3,5\nJul 2020,140,,2,4\n", {}, "warranty"),
        ("Month,Shipped,Returned\n1,100,3\n2,140,5\n3,90,7\n", {}, "warranty"),
        ("months,at risk,failures\n3,100,2\n6,90,5\n", {}, "'at risk' may count"),
        ("months,failures\n3,2\n6,5\n", {}, "--failures failures"),
        ("failure time,suspension time\n12,30\n15,45\n22,\n", {"time": "failure time"}, "units that survived"),
        ("lower,upper,event\n1,5,0\n2,4,1\n", {}, "disagree at row 2.*--entry"),
        ("lower,upper,event\n1,,1\n2,4,1\n", {}, "no upper end at row 2"),
        ("lower,upper,status\n5,9,1\n25,25,0\n", {}, "not in which sense"),
        ("lower,upper\n1,#N/A\n2,4\n", {}, "missing at row 2"),
        ("lower,upper\n1,#DIV/0!\n2,4\n", {}, "not a number at row 2"),
        ("time,event\n3,Interval\n4,Right\n", {}, "disagree at row 2"),
        ("time,failed,mode\n3,1,Suspended\n4,1,Wear\n", {}, "disagree at row 2"),
        ("conc,censored\n<3,yes\n4,yes\n5,no\n", {}, "marked <, but not at row 3"),
        ("time,c\n3,-1\n4,0\n5,1\n", {}, "--codes"),
        *(
            (f"hours,mode\n{first}\n12,wear\n30,leak\n", {}, "row 2")
            for first in (",x", "NA,x", "unknown,x", "1O,wear", "#REF!,x")
        ),
        ("hours\nunknown\n12\n30\n", {}, "row 2"),
        ("NA,dead\n12,dead\n30,alive\n", {}, "row 1"),
    ],
)
def test_what_would_be_misread_is_refused(read, text, options, cause):
    with pytest.raises(ValueError, match=cause):
        read(text, **options)


@pytest.mark.parametrize(
    "text, column, options",
    [
        ("hours,remark\n5,seal\n9,still running\n12,bearing\n", "remark", {"censored": "remark=still running"}),
        ("hours,Removed on\n5,2021-01-04\n9,\n12,2021-02-01\n", "Removed on", {"censored": "2="}),
        ("hours,Zustand\n5,defekt\n9,intakt\n12,defekt\n14,defekt\n", "Zustand", {"event": "Zustand=defekt"}),
    ],
)
def test_a_column_that_may_say_who_survived_is_named_with_its_option(read, text, column, options):
    with pytest.warns(hb.ReadingWarning, match=f"'{column}'.*--(censored|event)"):
        assert column in repr(hb.compare(read(text), families=["exponential"])).partition("Warning:")[2]
    assert (9, INF) in units(read(text, **options)) and (9, 9) in units(read(text, complete=True))


@pytest.mark.parametrize(
    "text",
    [
        "hours,side,batch\n5,Left,A\n9,Right,B\n",
        "hours,mode\n5,Wear\n9,Leak\n",
        "hours,failed,mode,note\n5,1,Wear,\n9,1,,seal\n",
        "lower,upper,status\n5,5,1\n9,9,1\n",
        "Tested on,Installed,hours\n2021-01-04,2020-01-04,5\n2021-01-05,2020-01-04,9\n",
        "Failure times\nPump A\n5\n9\n",
    ],
)
def test_columns_that_are_beside_the_point_raise_nothing(read, text):
    assert units(read(text)) == [(5, 5), (9, 9)]


def test_the_report_shows_the_reading_and_its_unit(read, tmp_path):
    sample = read("Distance (km),Event,Count\n10,Left,1\n20,Exact,2\n30,Right,4\n25,Exact,1\n")
    comparison = hb.compare(sample, families=["weibull"])
    comparison.report(tmp_path / "report.html")
    for text in (" ".join(repr(comparison).split()), (tmp_path / "report.html").read_text(encoding="utf-8")):
        assert (
            "3 exact, 4 right-censored, 1 left-censored" in text
            and "row 2: 1 failed by 10; row 3: 2 failed at 20" in text
        )
    assert all("(km" in axes.get_xlabel() for axes in hb.plot(comparison.best).axes)
    assert read("in,out\n2021-01-01,2021-01-15\n", start="in", end="out", unit="weeks").times[0, 0] == pytest.approx(2)


def workbook(path, rows, change=lambda book: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    change(book)
    book.save(path / "data.xlsx")
    return path / "data.xlsx"


@pytest.mark.parametrize(
    "rows, change, cause",
    [
        ([["lower", "upper"], [1, 2], [2, "=A3+1"], [3, 5]], None, "row 3.*formula"),
        ([["time"], [1], [2], ["=A3+1"]], None, "row 4.*formula"),
        ([["time", "failed"], [1, 1], [2, "=A3>1"], [3, 0]], None, "formula|FORMULA|formula!"),
        ([["lower", "upper"], [1, 4], [2], [3, 5]], lambda book: book.active.merge_cells("B2:B3"), "row 3.*unmerge"),
        (
            [["time"], ["=B1"], ["=B2"]],
            lambda book: (book.create_sheet().append([1, 2, 3]), setattr(book.worksheets[1], "sheet_state", "hidden")),
            "formula",
        ),
        ([["in", "out"], [date(2021, 1, 1), date(2021, 3, 1)], [date(2021, 1, 2), None]], None, "--from in --to out"),
    ],
)
def test_a_cell_that_cannot_be_read_is_never_an_empty_one(tmp_path, rows, change, cause):
    with pytest.raises(ValueError, match=cause):
        hb.read_lifetimes(workbook(tmp_path, rows, *filter(None, [change])))


def test_dates_and_durations_in_a_workbook(tmp_path):
    rows = [["voltage", "duration", "failed"], [220, timedelta(hours=30.5), 1], [240, time(7, 45), 0]]
    sample = hb.read_lifetimes(workbook(tmp_path, rows), ignore=["voltage"])
    assert (units(sample), sample.unit) == ([(7.75, INF), (30.5, 30.5)], "hours")
    rows = [["Trial"], ["in", "out"], [datetime(2021, 1, 1, 12), date(2021, 1, 11)], [date(2021, 1, 2), None]]
    path = workbook(tmp_path, rows, lambda book: book.active.merge_cells("A1:B1"))
    with warnings.catch_warnings(action="error"):
        assert units(hb.read_lifetimes(path, start="in", end="out", as_of="2021-02-01")) == [(9.5, 9.5), (30, INF)]


def test_a_spreadsheets_day_numbers_go_with_a_date(read):
    sample = read("in,out\n44197,44207\n44198,\n", start="in", end="out", as_of="2021-02-01")
    assert units(sample) == [(10, 10), (30, INF)]


def test_an_upper_end_that_is_mostly_infinite(read):
    assert units(read("left,right\n3,Inf\n4,Inf\nNA,5\n6,Inf\n")) == [(0, 5), (3, INF), (4, INF), (6, INF)]
