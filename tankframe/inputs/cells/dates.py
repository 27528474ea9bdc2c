"""Dates in their usual spellings."""

import datetime
import re

from tankframe.kernel.errors import UnsuitableError
from tankframe.kernel.tank import DAYS_PER_YEAR

# The start of each month's name in English, Russian and Ukrainian.
_MONTHS = (
    ("jan", "янв", "січ"),
    ("feb", "фев", "лют"),
    ("mar", "мар", "бер"),
    ("apr", "апр", "кві"),
    ("may", "ма", "тра"),
    ("jun", "июн", "чер"),
    ("jul", "июл", "лип"),
    ("aug", "авг", "сер"),
    ("sep", "сен", "вер"),
    ("oct", "окт", "жов"),
    ("nov", "ноя", "лис"),
    ("dec", "дек", "гру"),
)
_WEEKDAY_TIME_OR_SUFFIX = re.compile(
    r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? |[t ,]+[0-9]{1,2}:[0-9]{2}.*$"
    r"| ?(г|р|года|року)\.?$|(?<=[0-9])(st|nd|rd|th)"
)

# A year of two digits is of the 1900s from here up, as in POSIX.
_CENTURY_PIVOT = 69
_FIRST_YEAR, _LAST_YEAR = 1850, 2400


def possible_dates(text: str) -> dict[str, datetime.date]:
    """Each date that the text may mean, by its order: `ymd`, `dmy` or `mdy`. Empty if it is no date."""
    plain = _WEEKDAY_TIME_OR_SUFFIX.sub("", " ".join(text[:80].lower().split()))
    if re.fullmatch("(19|20)[0-9]{6}", plain):
        plain = f"{plain[:4]}-{plain[4:6]}-{plain[6:]}"
    parts = re.findall(r"[0-9]+|[^\W\d_]+", plain)
    if len(parts) != 3 or not re.fullmatch(r"[\w ,./-]+", plain):
        return {}
    word_places = [place for place, part in enumerate(parts) if not part.isdecimal()]
    if len(parts[0]) == 4 and word_places != [0]:
        orders = ["ymd"]
    elif word_places:
        orders = ["mdy"] if word_places == [0] else ["dmy"]
    else:
        # Dots are written only where the day comes first.
        orders = ["dmy"] if "." in plain else ["dmy", "mdy"]
    dates = {order: _date(*(parts[order.index(letter)] for letter in "ymd")) for order in orders}
    return {order: date for order, date in dates.items() if date}


def _date(year: str, month: str, day: str) -> datetime.date | None:
    named = (number for number, starts in enumerate(_MONTHS, 1) if month.startswith(starts))
    try:
        full_year = int(year)
        if len(year) == 2:
            full_year += 2000 if full_year < _CENTURY_PIVOT else 1900
        date = datetime.date(full_year, next(named, 0) or int(month), int(day))
    except (ValueError, OverflowError):
        return None
    return date if _FIRST_YEAR <= date.year <= _LAST_YEAR else None


def parse_date(text: str) -> datetime.date:
    dates = sorted(set(possible_dates(text).values()))
    if not dates:
        raise UnsuitableError(f"'{text[:60]}' is not a date", "Write it as 2016-05-31.")
    if len(dates) > 1:
        raise UnsuitableError(
            f"the date '{text}' is ambiguous: the day or the month may come first",
            f"Write {dates[0]} or {dates[1]}.",
        )
    return dates[0]


def service_age(date: datetime.date, commissioned: datetime.date | None) -> float:
    """The years from commissioning to the date."""
    if commissioned is None:
        raise UnsuitableError(
            f"the date {date} needs the tank's commissioning date",
            "Give tank.commissioned, or a service age.",
        )
    if date < commissioned:
        raise UnsuitableError(f"{date} is before the tank was commissioned, on {commissioned}", "Check both dates.")
    return (date - commissioned).days / DAYS_PER_YEAR
