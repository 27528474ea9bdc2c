"""Dates in their usual spellings."""

import datetime
import re
from collections.abc import Collection, Iterable

from tankframe.inputs.words import entries, is_just, pattern
from tankframe.kernel.errors import UnsuitableError
from tankframe.kernel.messages import Message
from tankframe.kernel.tank import DAYS_PER_YEAR

_WEEKDAY_TIME_OR_SUFFIX = (
    r"^{date.weekday},? |[t ,]+[0-9]{1,2}:[0-9]{2}.*$| ?{date.after-year}\.?$|(?<=[0-9]){word.ordinal-ending}"
)
_DATE_IN_TEXT = re.compile(
    r"(?<![\w.])(?:\d{1,4}[-./]\d{1,2}[-./]\d{2,4}"
    r"|\d{1,2}[ -][^\W\d]{3,9}\.?,?[ -]\d{4}|[^\W\d]{3,9}\.? \d{1,2},? \d{4})(?!\d)"
)
_YEAR_IN_TEXT = re.compile(r"(?<![\w.,-])(?:19|20)\d\d(?![\d.,])|(?<=[a-z]_)(?:19|20)\d\d")
# As a spreadsheet shows a month: May-24.
SHORT_MONTH = r"(?<![\w./-]){date.short-month}(?:\.?-|[./])\d\d(?![\w./-])"
_SPREADSHEET_EPOCH = datetime.date(1899, 12, 30)
# A year of two digits is of the 1900s from here up, as in POSIX.
_CENTURY_PIVOT = 69
_FIRST_YEAR, _LAST_YEAR = 1850, 2400


def possible_dates(text: str) -> dict[str, datetime.date]:
    """Each date that the text may mean, by its order: `ymd`, `dmy` or `mdy`. Empty if it is no date."""
    plain = " ".join(text[:80].lower().split())
    # Most studies have only dates in figures, and so need not load the words.
    if re.search(r"[^\d./-]", plain):
        plain = pattern(_WEEKDAY_TIME_OR_SUFFIX).sub("", plain)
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
    if not month.isdecimal():
        month = next((number for number, start in entries("month").items() if pattern(start).match(month)), month)
    try:
        full_year = int(year)
        if len(year) == 2:
            full_year += 2000 if full_year < _CENTURY_PIVOT else 1900
        date = datetime.date(full_year, int(month), int(day))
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


def date_in(text: str, *, years_too: bool = False) -> str | None:
    """The date in a longer text, as it is written."""
    dates = (found[0] for found in _DATE_IN_TEXT.finditer(text[:300]) if possible_dates(found[0]))
    year = _YEAR_IN_TEXT.search(text[:300]) if years_too else None
    rough = pattern(SHORT_MONTH).search(text[:300]) or year
    return next(dates, rough[0] if rough else None)


def year_of(text: str) -> int | None:
    """The year, if the text is only that."""
    found = pattern(r"((?:1[89]|20)\d\d)(?: ?{date.after-year}\.?)?").fullmatch(text)
    return int(found[1]) if found else None


def is_rough(text: str) -> bool:
    """Whether a date gives only a year or a month."""
    return not possible_dates(text) and not re.fullmatch(r"\d{5}([.,]\d*)?", text)


def rough_date(file: str, text: str, date: str) -> Message:
    """The warning that a year or a month was taken as this day."""
    return Message("rough-date", "{file}: the date '{text}' is taken as {date}.", file=file, text=str(text), date=date)


def _dates_in_cell(text: str) -> dict[str, datetime.date]:
    """Like `possible_dates`, with a spreadsheet's forms too. A year or a month alone stands for its middle."""
    # Of a span of days, such as 3-5.06.2020, the last counts.
    text = re.sub(r"^\d\d?[-–](?=\d\d?\.\d\d?\.)", "", text)
    # A date that has lost its format is a count of days.
    if re.fullmatch(r"[1-7]\d{4}([.,]\d*)?", text):
        return {"ymd": _SPREADSHEET_EPOCH + datetime.timedelta(days=int(text[:5]))}
    if year := year_of(text):
        return {"ymd": datetime.date(year, 7, 1)}
    if dates := possible_dates(text):
        return dates
    if not re.search(r"\d{4}", text) and not is_just(text, SHORT_MONTH):
        return {}
    mid_month = possible_dates(f"{text}-15" if re.match(r"\d{4}", text) else f"15 {text}")
    return {"ymd": next(iter(mid_month.values()))} if mid_month else {}


def is_date(text: str) -> bool:
    """Whether a cell can be read as a date, if only a rough one."""
    return bool(_dates_in_cell(text))


def latest_day(text: str) -> datetime.date:
    """The latest day that a cell's date may mean. What is no date comes before all."""
    return max(_dates_in_cell(text).values(), default=datetime.date.min)


def date_order(texts: Iterable[str]) -> str | None:
    """`dmy` or `mdy`, if the dates that can be read only one way agree on it."""
    slashed = (_dates_in_cell(text) for text in texts if re.match(r"\d+[-/ ]\d+[-/ ]\d", text))
    orders = {next(iter(dates)) for dates in slashed if len(dates) == 1} - {"ymd"}
    return orders.pop() if len(orders) == 1 else None


def sure_dates(texts: Iterable[str]) -> set[datetime.date]:
    """Those of the texts that can be read only one way."""
    return {dates.pop() for text in texts if len(dates := set(_dates_in_cell(text).values())) == 1}


def date_of(text: str, order: str | None, sure: Collection[datetime.date] = ()) -> datetime.date:
    """A cell's date. `order` is `dmy` or `mdy`, if it is known. Else it is the one among the file's `sure` dates."""
    dates = _dates_in_cell(text)
    if not dates:
        raise UnsuitableError(f"'{text[:40]}' is not a date", "Write it as 2016-05-31.")
    if len(set(dates.values())) == 1:
        return next(iter(dates.values()))
    if order is None and len(alike := [each for each in dates.values() if each in sure]) == 1:
        return alike[0]
    if order is None:
        fix = f"Give `date_order`: dmy for {dates['dmy']}, or mdy for {dates['mdy']}."
        raise UnsuitableError(f"the date '{text}' is ambiguous: the day or the month may come first", fix)
    return dates[order]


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
