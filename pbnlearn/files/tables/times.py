"""Parsing a cell that gives a time: a number, perhaps with a unit, a clock time or a date."""

import re
from contextlib import suppress
from datetime import UTC, datetime

from .cells import parse_number

SECONDS_PER_DAY = 86_400  # seconds
_SECONDS_PER_UNIT = {"s": 1, "m": 60, "h": 3600, "d": SECONDS_PER_DAY, "w": 7 * SECONDS_PER_DAY}
# hpf, dpi and the like are hours or days post fertilisation, post infection and so on.
_UNIT = r"(s|secs?|seconds?|m|mins?|minutes?|h|hrs?|hours?|hp[a-z]|d|days?|dp[a-z]|wks?|weeks?)"
_DURATION = re.compile(rf"(?:[a-z]+[ _.=]?)??(-?\d+(?:[.,]\d+)?) ?{_UNIT}?\.?", re.IGNORECASE)
_CLOCK = re.compile(r"(?:^|[ T])(\d{1,3}):(\d\d)(?::(\d\d(?:\.\d+)?))? ?(?:([ap])\.?m\.?)?$", re.I)
_DATE_FORMATS = ("%d %b %Y", "%b %d %Y", "%Y %b %d", "%d %b %y", "%Y %m %d", "%b %Y", "%Y %m")
_FORMATS_BY_DAY_FIRST = {True: ("%d %m %Y", "%d %m %y"), False: ("%m %d %Y", "%m %d %y")}


def parse_time(cell: str) -> float | None:
    """Parse a cell as a date or a clock time, or else as a duration. None if it is neither."""
    seconds = parse_datetime(cell)
    return parse_duration(cell) if seconds is None else seconds


def parse_duration(cell: str) -> float | None:
    """Parse an elapsed time such as 3, t3, day 3 or 3 h, or return None.

    If a unit follows the number, the result is in seconds. Otherwise it is the number itself.
    """
    if (value := parse_number(cell)) is not None:
        return value
    if not (found := _DURATION.fullmatch(cell)):
        return None
    return float(found[1].replace(",", ".")) * _SECONDS_PER_UNIT[(found[2] or "s")[0].lower()]


def is_datetime(cell: str) -> bool:
    """Whether the cell is a clock time, or a date with either the day or the month first."""
    return parse_datetime(cell) is not None or parse_datetime(cell, day_first=False) is not None


def parse_datetime(cell: str, day_first: bool = True) -> float | None:
    """Parse a date, a clock time or both as seconds since the start of 1970, or return None.

    ``day_first`` says that 01/02/1970 is 1 February. A clock time alone counts from midnight.

    >>> parse_datetime("2 Jan 1970"), parse_datetime("01/02/1970", day_first=False)
    (86400.0, 86400.0)
    >>> parse_datetime("1:30 pm")
    48600.0
    """
    if len(cell) > 60 or not re.search(r"\d[-/.: ]|[-/ ]\d|^(19|20)\d{6}$", cell):
        return None
    with suppress(ValueError, OverflowError):
        stamp = datetime.fromisoformat(cell)
        return stamp.replace(tzinfo=stamp.tzinfo or UTC).timestamp()
    seconds = 0.0
    if clock := _CLOCK.search(cell):
        hours = int(clock[1])
        if clock[4]:  # am or pm
            hours = hours % 12 + (12 if clock[4] in "pP" else 0)
        seconds = 3600 * hours + 60 * int(clock[2]) + float(clock[3] or 0)
        cell = cell[: clock.start()]
        if not cell:
            return seconds
    cell = re.sub(r"(?i)^(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th)\b", "", cell)
    words = [word[:3] if word.isalpha() else word for word in re.findall(r"[^\W\d]+|\d+", cell)]
    if parse_number(cell) is None:
        for pattern in (*_DATE_FORMATS, *_FORMATS_BY_DAY_FIRST[day_first]):
            with suppress(ValueError):
                date = datetime.strptime(" ".join(words), pattern)
                return date.replace(tzinfo=UTC).timestamp() + seconds
    return None
