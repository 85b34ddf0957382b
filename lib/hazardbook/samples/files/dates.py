"""Dates and clock durations, as people write them."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta

DAYS_IN = {"seconds": 1 / 86400, "minutes": 1 / 1440, "hours": 1 / 24, "days": 1.0, "weeks": 7.0}
DAYS_IN |= {"months": 365.25 / 12, "years": 365.25}
ORDERS = ("dmy", "mdy", "ymd")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = (
    "jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?|oct(?:ober)?"
    "|nov(?:ember)?|dec(?:ember)?"
)
_PART, _GAP = rf"(\d{{1,4}}|{_MONTH})(?:st|nd|rd|th)?", r"(?:[-/.] ?|[,.]? )"
_TIME_OF_DAY = r"(?:(?:t|,? )(\d{1,2}):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)? ?(z|utc|[+-]\d\d(?::?\d\d)?)?)?"
_DATE = re.compile(rf"(?!\d+(?:[,. ]+\d{{3}})+$){_PART}{_GAP}{_PART}{_GAP}{_PART}{_TIME_OF_DAY}", re.IGNORECASE)
_WHOLE_MONTH = re.compile(rf"(?:{_MONTH})\.?(?:[-/ ']*\d\d(?:\d\d)?)?|\d{{4}}[-/]\d\d?|\d\d?[-/]\d{{4}}", re.IGNORECASE)
_RUN_TOGETHER = re.compile(rf"^(\d\d?)({_MONTH})(\d{{4}}|\d\d)(?:$|[: ])", re.IGNORECASE)
_CLOCK = re.compile(r"(?:(\d+) ?d(?:ays?)?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?")


def _spaced(cell: str) -> str:
    """SAS and Stata write 10JUN2019, and SAS puts a colon before the time of day."""
    return _RUN_TOGETHER.sub(r"\1 \2 \3 ", cell).rstrip() if cell[:1].isdigit() and cell[2:4].isalpha() else cell


def is_date(cell: str) -> bool:
    return bool(_DATE.fullmatch(_spaced(cell))) and not re.fullmatch(
        r"[\d.]+,? [\d.,\s]+", cell
    )  # that is a list of numbers


def is_month(cell: str) -> bool:
    return bool(_WHOLE_MONTH.fullmatch(cell))


def is_clock(cell: str) -> bool:
    return bool(_CLOCK.fullmatch(cell))


def clock_hours(cell: str) -> float:
    days, hours, minutes, seconds = (float(part.replace(",", ".") or 0) for part in _CLOCK.findall(cell)[0])
    return 24 * days + hours + minutes / 60 + seconds / 3600


def _moment(cell: str, order: str) -> datetime | None:
    if re.fullmatch(r"(19|20)\d{6}", cell):
        cell = f"{cell[:4]}-{cell[4:6]}-{cell[6:]}"
    if not is_date(cell):
        return None
    *parts, hour, minute, second, half, zone = _DATE.findall(_spaced(cell).lower())[0]
    if len(parts[0]) == 4 and parts[0].isdigit():
        order = "ymd"
    elif not (parts[0].isdigit() and parts[1].isdigit()):
        order = "dmy" if parts[0].isdigit() else "mdy"
    day, month, year = (parts[order.index(letter)] for letter in "dmy")
    if len(year) not in (2, 4) or len(day) > 2 or not (year + day).isdigit():
        return None
    try:
        moment = datetime(
            int(year) + (len(year) == 2) * (2000 if int(year) < 69 else 1900),
            int(month) if month.isdigit() else _MONTHS.index(month[:3]) + 1,
            int(day),
            int(hour) % 12 + 12 * (half == "pm") if half else int(hour or 0),
            int(minute or 0),
            tzinfo=datetime.fromisoformat(f"2000-01-01T00:00{zone}").tzinfo if zone[1:2].isdigit() else UTC,
        )
    except ValueError:
        return None
    return moment + timedelta(seconds=float(second or 0))


def day_numbers(cells: Iterable[str], order: str | None) -> dict[str, float]:
    """Each date that can be read, in days from one origin. All must put the day and month in one order."""
    cells, origin = sorted(set(cells)), datetime(2000, 1, 1, tzinfo=UTC)
    doubtful = any(re.match(r"\d\d?\D+\d", cell) for cell in cells)
    readings = [
        {cell: (moment - origin) / timedelta(days=1) for cell in cells if (moment := _moment(cell, one))}
        for one in ([order] if order else ORDERS if doubtful else ORDERS[:1])
    ]
    best, *rivals = [reading for reading in readings if len(reading) == max(map(len, readings))]
    if differing := [cell for rival in rivals for cell in best if rival.get(cell) != best[cell]]:
        choices = " or ".join(
            f"--dates {one}" for one, own in zip(ORDERS, readings, strict=True) if len(own) == len(best)
        )
        raise ValueError(f"in dates such as {differing[0]}, the day and the month could be swapped; give {choices}")
    return best
