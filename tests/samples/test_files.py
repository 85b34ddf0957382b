import openpyxl
import pytest

import hazardbook as hb
from hazardbook.samples.files import grid

pytestmark = pytest.mark.filterwarnings("ignore::hazardbook.ReadingWarning")  # test_doubts.py has those
TIMES, FAILED = [12.5, 1340.0, 7.25, 99.0], [True, False, True, True]
CLEAN = "time,event\n12.5,1\n1340,0\n7.25,1\n99,1\n"


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "data.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return hb.read_lifetimes(path, **options)

    return read


def flagged(header, failure, survivor):
    return f"time,{header}\n12.5,{failure}\n1340,{survivor}\n7.25,{failure}\n99,{failure}\n"


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        CLEAN.replace("time", "durée").encode("cp1252"),
        CLEAN.replace("time", "время").encode("cp1251"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", " | "),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", ";").replace(".", ",").replace("1340", "1.340,0"),
        CLEAN.replace("1340", '"1,340"'),
        '"time","event"\n"12.5","1"\n"1340","0"\n"7.25","1"\n"99","1"\n',
        '"","time","event"\n"1",12.5,1\n"2",1340,0\n"3",7.25,1\n"4",99,1\n',
        f"```csv\n{CLEAN}```\n",
        CLEAN.replace("event", "event\nhours,-"),
        CLEAN.replace("event", "event\n(h)"),
        CLEAN.replace("event", "event\n-,-"),
        "note,time,event\na,12.5,1\nb,1340,0\nc,7.25,1\nd\te,99,1\n",
        "sep=;\n" + CLEAN.replace(",", ";"),
        CLEAN.replace("time,event", " Failure  TIME (h) , EVENT "),
        "Pump test\nLot,17\n\n" + CLEAN.replace("0\n", "0\n\n,\n"),
        'id,note,time,event,batch\n1,"a, b",12.5,1,7\n2,,1340,0,7\n3,x,7.25,1,9\n4,y,99,1,9\n',
        "12.5\n1340+\n7.25\n99\n",
        "hours\n12,5\n1340+\n7,25\n99\n",
        "12.5, 1340+, 7.25, 99",
        "12,5 1340+ 7,25 99",
        "x <- c(12.5, 1340+, 7.25,\n 99)",
        flagged("failed", "yes", "No"),
        flagged("Censored", 0, 1),
        flagged("censored", "F", "T"),
        flagged("event", "TRUE", "FALSE"),
        flagged("event", "1.0", "0.0"),
        flagged("status", "F", "S"),
        flagged("censored", "F", "S"),
        flagged("outcome", "Dead", "alive"),
    ],
)
def test_each_form_gives_the_clean_result(read, content):
    sample = read(content)
    assert (sample.times[0].tolist(), sample.failed[0].tolist()) == (TIMES, FAILED)


@pytest.mark.parametrize(
    ("content", "cause", "options"),
    [
        (flagged("status", 1, 0), "--event status if 1", {"event": "status"}),
        (flagged("cens", 0, 1), "--censored cens", {"censored": "CENS"}),
        (flagged("status", 2, 1), "--event status=VALUE", {"event": "status=2"}),
        (flagged("event", 1, 2), "--event event=VALUE", {"censored": "event=2"}),
        (flagged("event (0 = failed)", 0, 1), "which sense", {"censored": "2"}),
        (flagged("not failed", 0, 1), "which sense", {"censored": "not_failed"}),
        (CLEAN.partition("\n")[2], "--event 2", {"event": "2"}),
        ("a,b,event\n12.5,5,1\n1340,9,0\n7.25,8,1\n99,3,1\n", "--time a, --time b", {"time": "a"}),
    ],
)
def test_an_ambiguity_is_named_and_can_be_settled(read, content, cause, options):
    with pytest.raises(ValueError, match=cause):
        read(content)
    sample = read(content, **options)
    assert (sample.times[0].tolist(), sample.failed[0].tolist()) == (TIMES, FAILED)


@pytest.mark.parametrize(
    ("content", "options", "times"),
    [
        ("time\tx\n1,234\t7\n2,500\t9\n", {"decimal": ","}, [1.234, 2.5]),
        ("time\tx\n1,234\t7\n2,500\t9\n", {"decimal": "."}, [1234, 2500]),
        ("time;x\n1.234;7\n987;9\n", {"decimal": ","}, [1234, 987]),
        ("12,1\n15,0\n", {"decimal": ","}, [12.1, 15]),
        ("1.5 2.5 4\n7 8.5 9\n", {"time": "all"}, [1.5, 2.5, 4, 7, 8.5, 9]),
        ("time,group\n3,0\n4,1\n", {"complete": True}, [3, 4]),
        ("time,n\n3,5\n4,2\n", {"count": "none"}, [3, 4]),
    ],
)
def test_numbers_that_could_be_read_two_ways_are_not_guessed(read, content, options, times):
    with pytest.raises(ValueError, match="--" + next(iter(options))):
        read(content)
    assert read(content, **options).times[0].tolist() == times


def test_a_flag_after_three_decimals_is_not_a_decimal_part(read):
    assert read("time,event\n1.901,1\n2.35,1\n2.132,1\n2.203,0\n").times[0].tolist() == [1.901, 2.35, 2.132, 2.203]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("time,event\n", "no numbers"),
        ("time\n1\n0\n3\n", "zero at row 3"),
        ("Title\n\ntime\n1\n-2\n3\n-4\n", "negative at rows 5, 7"),
        ("time,event\n1,1\n,1\nNA,0\n4,1\n", "missing at rows 3, 4"),
        ("time,event\nNA,1\n2,1\n4,1\n", "missing at row 2"),
        ("NA\n2\n3\n", "missing at row 1"),
        ("1.2x\n2\n3\n", "not a number at row 1"),
        ("time\n1\n2\nl3\n4\n", "not a number at row 4"),
        ("time\n1\n10²\n4\n", "not a number at row 3"),
        ("time,event\n1,1\n2,\n3,0\n", "'event' is missing at row 3"),
        ("time,event\n1,5,1\n2,5,0\n", "more cells than column names"),
        ("time;event\n1,5;1\n2.5;0\n", "mixes decimal"),
        ("time,event\n1+,1\n2,0\n3,1\n", "also said to be a failure at row 2"),
        ("time,event,censored\n1,1,0\n2,0,0\n3,1,0\n", "disagree"),
        ("unit,time\na,1\nb,2\nTotal,3\n", "row 4 looks like a summary"),
        ('time,note\n1,"open\n2,b\n3,c\n', "quotation mark"),
        (b"\xd0\xcf\x11\xe0rest", "xls"),
        (b"PK\x03\x04broken", "not a readable xlsx"),
        (b"%PDF-1.4\n\x00\x01 12 binary", "neither text"),
    ],
)
def test_what_cannot_be_used_is_refused_by_row(read, content, cause):
    with pytest.raises(ValueError, match=f"data.csv: .*{cause}"):
        read(content)


def test_counts_intervals_and_late_entry(read):
    assert read("Time,State,Qty\n5,F,2\n9,S,40\n").counts() == (42, 2)
    sample = read("entry,lower,upper\n0,0,2\n1,2,4\n0,3,3\n2,5,\n")
    assert sample.describe() == "4 units: 3 failed (2 within an interval), 1 censored; 2 entered late"


def test_nothing_is_skipped_without_a_note(read):
    notes = " ".join(read("A title\ntime,lot\n1,7\n\n2,9\n").notes)
    assert "titles: row 1" in notes and "empty: row 4" in notes and "Did not use column 'lot'" in notes


def test_a_workbook(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "data.xlsx"
    for row in (["Pump test"], [], ["Time", "Failed"], [1.234, True], [987, False], ["7.5", True]):
        book.active.append(row)
    book.save(path)
    assert hb.read_lifetimes(path).times[0].tolist() == [1.234, 987, 7.5]
    book.create_sheet("Second").append([4, 5, 6])
    book.save(path)
    with pytest.raises(ValueError, match="--sheet"):
        hb.read_lifetimes(path)
    assert hb.read_lifetimes(path, sheet="second").times[0].tolist() == [4, 5, 6]


def test_the_size_limit(read):
    with pytest.raises(ValueError, match="limit of 2,000,000 rows"):
        read("1\n" * (grid.MOST_ROWS + 2))


def test_a_sheet_of_prose_is_not_a_rival(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Exported in 2024"])
    sheet = book.create_sheet("data")
    for time in TIMES:
        sheet.append([time])
    book.save(tmp_path / "two.xlsx")
    assert hb.read_lifetimes(tmp_path / "two.xlsx").times[0].tolist() == TIMES
