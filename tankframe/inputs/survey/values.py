"""The numbers and dates in an inspector's cells."""

import datetime
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from tankframe.inputs.cells.dates import possible_dates
from tankframe.inputs.cells.quantities import parse_number, split_quantity, unit_factor
from tankframe.kernel.errors import UnsuitableError
from tankframe.kernel.sheets import is_error

_MILLIMETRES = {"mm": 1.0, "in": 25.4, "mil": 0.0254, "cm": 10.0, "um": 1e-3}
_NO_READING = re.compile(
    r"[-–—_*.?xх/ ]*|#?n\.?/?[amrd]\.?|nan|null|none|no (reading|access)|н\.?/?[двз]\.?|нет|нема[єе]?", re.I
)
_HOLE = re.compile(
    r"\b(?:hole[ds]?|pinholes?|through|thru|perforat\w*|наскр[іi]зн\w*|сквозн\w*|отв[іо]р\w*|отверсти\w*|свищ\w*"
    r"|д[іы]р[каи]\w*|перфора\w*)\b",
    re.I,
)
_NO_HOLE = re.compile(
    r"\b(?:no|not|without|без|не|нет|нема[єе]?)\s+(?:\w+\s+)?(?:hole|pinhole|thr|perfor|наскр|сквозн|отв|свищ|д[іы]р)"
    r"|\b(?:man|weep|bolt|tell.?tale|vent|drain|gauge)[ -]hole"
    r"|\b(?:through|thru)[ -](?:the )?(?:paint|coat|insul|lin|scale)"
    r"|\bне (?:виявлен|обнаружен|выявлен)",
    re.I,
)
# As a spreadsheet shows a month: May-24.
_MONTH_AND_YEAR = re.compile(
    r"(?<![\w./-])(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sept?(?:ember)?"
    r"|oct(?:ober)?|(?:nov|dec)(?:ember)?|янв|февр?|март?|апр|май|июнь?|июль?|авг|сент?|окт|нояб?|дек"
    r"|січ|лют|бер|квіт?|трав?|черв?|лип|серп?|вер|жовт?|лис|груд?)(?:\.?-|[./])\d\d(?![\w./-])",
    re.I,
)
_NO_PITS = re.compile(r"no pit(s|ting)( found)?|(none|not) (found|detected)|не (виявлен|обнаружен|выявлен)[оыі]", re.I)
_NUMERIC = re.compile(r"""[-+]?[.,]?[0-9](?:[0-9/+-]|[.,eE](?=[0-9+-])| (?=[0-9]))*+\.? ?[^\W\d_]{0,8}[."”]?""")
_DATE = re.compile(
    r"(?<![\w.])(?:\d{1,4}[-./]\d{1,2}[-./]\d{2,4}"
    r"|\d{1,2}[ -][^\W\d]{3,9}\.?,?[ -]\d{4}|[^\W\d]{3,9}\.? \d{1,2},? \d{4})(?!\d)"
)
_YEAR = re.compile(r"(?<![\w.,-])(?:19|20)\d\d(?![\d.,])|(?<=[a-z]_)(?:19|20)\d\d")
# The units of a column that gives wear as a part of the plate.
LOST, REMAINING, SHARE_LOST = PER_CENT = "% lost", "% remaining", "share lost"
_PER_CENT = re.compile(
    r"(?P<bound>[<≤>≥])? ?(?P<first>\d{0,3}[.,]?\d+)(?: ?%? ?[-–] ?(?P<last>\d{1,3}(?:[.,]\d+)?))? ?%?"
)
_SPREADSHEET_EPOCH = datetime.date(1899, 12, 30)


@lru_cache(maxsize=65536)
def is_number(text: str) -> bool:
    return bool(_NUMERIC.fullmatch(text) or (text.endswith("%") and _PER_CENT.fullmatch(text)))


@lru_cache(maxsize=65536)
def is_no_reading(text: str) -> bool:
    return bool(_NO_READING.fullmatch(text)) or is_error(text)


def says_hole(text: str) -> bool:
    """Whether a remark says that the plate is holed. "No holes" and "no echo through the paint" do not."""
    return any(_HOLE.search(clause) and not _NO_HOLE.search(clause) for clause in re.split("[,;]", text[:300]))


@lru_cache(maxsize=65536)
def is_zero(text: str) -> bool:
    """Whether it is 0, alone or before a unit or a remark."""
    return bool(re.match(r"(?:0+(?:[.,]0*)?|[.,]0+)(?![\d.,/]| \d)", text))


def millimetres_in(unit: str) -> float:
    return _MILLIMETRES.get(unit) or unit_factor(unicodedata.normalize("NFKC", unit), "mm")


@lru_cache(maxsize=65536)
def reading_of(text: str, unit: str | None, *, of_pits: bool = False) -> float | None:
    """In mm; None for no reading. A unit in the cell wins over `unit`.

    A gauge shows a thickness of 0 when it gets no echo, but a pit depth of 0 says that no pit was found.
    """
    if of_pits and _NO_PITS.fullmatch(text):
        return 0.0
    if is_no_reading(text):
        return None
    if says_hole(text):
        raise UnsuitableError(f"'{text[:40]}' is not a reading", "For a hole, write a thickness of `0 hole`.")
    if possible_dates(text) or _MONTH_AND_YEAR.fullmatch(text):
        raise UnsuitableError(f"'{text}' is a date", "A spreadsheet may have turned a number into it: type it again.")
    if re.search(r"[.,]\d+-\d", text) or not (is_number(text) or re.search("[¼½¾⅛⅜⅝⅞]", text)):
        raise UnsuitableError(
            f"'{text[:40]}' is not a reading", "Give a number, or n/a; or list the row in `skip_rows`."
        )
    number, written = split_quantity(text)
    unit = written or unit
    # No plate is a thousand millimetres or inches thick, so there a comma cannot separate thousands.
    value = parse_number(number.replace(",", ".") if not unit or millimetres_in(unit) >= 1 else number)
    if value == 0:
        return 0.0 if of_pits else None
    if not unit:
        raise UnsuitableError("the readings have no unit", "Put mm or in into the heading, or give `unit`.")
    value = float(f"{value * millimetres_in(unit):.12g}")
    if not 0 < value < float("inf"):
        raise UnsuitableError(
            f"'{text}' cannot be a thickness or a depth", "Correct it, or list the row in `skip_rows`."
        )
    return value


@lru_cache(maxsize=65536)
def loss_of(text: str, unit: str | None) -> float | None:
    """In per cent of the plate; None for no reading. `unit` is one of PER_CENT. Of a band, the worse end counts."""
    if _NO_PITS.fullmatch(text):
        return 0.0
    if is_no_reading(text):
        return None
    remaining = unit == REMAINING
    found = _PER_CENT.fullmatch(text)
    if not found or (found["bound"] and (found["bound"] in "<≤") == remaining):
        fix = "Give a number from 0 to 100, or n/a; or list the row in `skip_rows`."
        raise UnsuitableError(f"'{text[:40]}' is not a per cent of the plate", fix)
    scale = 100 if unit == SHARE_LOST and "%" not in text else 1
    ends = [scale * float(each.replace(",", ".")) for each in (found["first"], found["last"]) if each]
    if max(ends) > 100 and not remaining:
        raise UnsuitableError(f"'{text}' is more than the whole plate", "Correct it, or list the row in `skip_rows`.")
    return round(max(100 - min(ends), 0.0) if remaining else max(ends), 9)


def date_in(text: str, *, years_too: bool = False) -> str | None:
    """The date in a longer text, as it is written."""
    dates = (found[0] for found in _DATE.finditer(text[:300]) if possible_dates(found[0]))
    year = _YEAR.search(text[:300]) if years_too else None
    rough = _MONTH_AND_YEAR.search(text[:300]) or year
    return next(dates, rough[0] if rough else None)


def is_rough(text: str) -> bool:
    """Whether a date gives only a year or a month."""
    return not possible_dates(text) and not re.fullmatch(r"\d{5}([.,]\d*)?", text)


def _dates_by_order(text: str) -> dict[str, datetime.date]:
    """Like `possible_dates`, with an inspector's forms too. A year or a month alone stands for its middle."""
    # Of a span of days, such as 3-5.06.2020, the last counts.
    text = re.sub(r"^\d\d?[-–](?=\d\d?\.\d\d?\.)", "", text)
    if re.fullmatch(r"[1-7]\d{4}([.,]\d*)?", text):
        return {"ymd": _SPREADSHEET_EPOCH + datetime.timedelta(days=int(text[:5]))}
    if year := re.fullmatch(r"((?:19|20)\d\d)(?: ?[гр]\.?)?", text):
        return {"ymd": datetime.date(int(year[1]), 7, 1)}
    if dates := possible_dates(text):
        return dates
    if not re.search(r"\d{4}", text) and not _MONTH_AND_YEAR.fullmatch(text):
        return {}
    mid_month = possible_dates(f"{text}-15" if re.match(r"\d{4}", text) else f"15 {text}")
    return {"ymd": next(iter(mid_month.values()))} if mid_month else {}


def latest_day(text: str) -> datetime.date:
    """The latest day that a date may mean. What is no date comes before all."""
    return max(_dates_by_order(text).values(), default=datetime.date.min)


def date_order(texts: Iterable[str]) -> str | None:
    """`dmy` or `mdy`, if the dates that can be read only one way agree on it."""
    slashed = (_dates_by_order(text) for text in texts if re.match(r"\d+[-/ ]\d+[-/ ]\d", text))
    orders = {next(iter(dates)) for dates in slashed if len(dates) == 1} - {"ymd"}
    return orders.pop() if len(orders) == 1 else None


def date_of(text: str, order: str | None) -> datetime.date:
    dates = _dates_by_order(text)
    if not dates:
        raise UnsuitableError(f"'{text[:40]}' is not a date", "Write it as 2016-05-31.")
    if len(set(dates.values())) == 1:
        return next(iter(dates.values()))
    if order is None:
        fix = f"Give `date_order`: dmy for {dates['dmy']}, or mdy for {dates['mdy']}."
        raise UnsuitableError(f"the date '{text}' is ambiguous: the day or the month may come first", fix)
    return dates[order]
