"""What a cell's format adds to the meaning of its value: a unit, a per cent, a name, or a date with no day."""

import datetime
import math
import re
from functools import lru_cache
from typing import Any, NamedTuple

from tankframe.inputs.cells.dates import date_of, is_date
from tankframe.inputs.cells.quantities import is_unit
from tankframe.kernel.sheets import Cell, after_number

# In a number format: quoted text, an escaped sign, and what shows nothing (colours, padding and fills).
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[[^]]*]|[_*].')
_DIGITS = re.compile(r"[0#?](?:.*[0#?])?\.?|General")
# What stands before the number in a name, as in `TK-007` and `Tank #7`.
_START_OF_NAME = re.compile(r"[^\W\d_][\w .#№/-]*")
# Stands for a per cent sign that is only text: it does not multiply the number by 100.
_LITERAL_PER_CENT = "'%"


class Format(NamedTuple):
    """`unit` is shown after a number. A name shows a whole number, of at least `digits`, between `before` and `after`.

    `period` is `month` or `year` if a date is shown with nothing finer.
    """

    unit: str = ""
    before: str = ""
    digits: int = 0
    after: str = ""
    period: str = ""


@lru_cache(maxsize=1024)
def format_of_code(code: str) -> Format | None:
    """From a format of XLSX or XLS, as it shows a positive number. None if it adds nothing."""
    code = code[:300].partition(";")[0]
    signs = _LITERAL.sub(lambda found: " " * len(found[0]), code)
    if "%" in signs:
        return Format("%")
    if not (digits := _DIGITS.search(signs)):
        letters = set(signs.lower())
        return Format(period="month" if "m" in letters else "year") if letters & set("ydh") == {"y"} else None
    before, after = (
        _LITERAL.sub(lambda found: found[1] or found[2] or "", each)
        for each in (code[: digits.start()], code[digits.end() :])
    )
    if unit := _as_unit(after):
        return Format(unit)
    return _name(before, digits[0].count("0"), after) if re.fullmatch("[0#]+|General", digits[0]) else None


def format_of_number(value: float, shown: str) -> Format | None:
    """From the text that a number is shown as, which ODS saves."""
    unit = _as_unit(after_number(shown))
    # A plain number may have a per cent's style. Then it is shown as 100 times its value.
    if unit == _LITERAL_PER_CENT and (cell := Cell(shown)).kind == "percent":
        return Format("%" if abs(cell.value - value) < abs(cell.value - value / 100) else unit)
    if unit:
        return Format(unit)
    before, _, after = shown.rpartition(f"{value:.0f}")
    return None if re.match(r"[.,]?\d", after) else _name(before, 1, after)


def format_of_date(saved: str, shown: str) -> Format | None:
    """From a date as ODS saves it, as 2026-05-01, and the text that it is shown as."""
    numbers = re.findall(r"\d+", shown)
    year = next((each for each in (saved[:4], saved[2:4]) if each in numbers), None)
    if year is None:
        return None
    numbers.remove(year)
    names_month = bool(re.search(r"[^\W\d]{3}", shown))
    if len(numbers) > (0 if names_month else 1):
        return None
    return Format(period="month" if numbers or names_month else "year")


@lru_cache(maxsize=1024)
def _as_unit(text: str) -> str:
    text = text.strip()
    return _LITERAL_PER_CENT if text == "%" else text if is_unit(text.rstrip(".")) else ""


def _name(before: str, digits: int, after: str) -> Format | None:
    return Format(before=before, digits=digits, after=after) if _START_OF_NAME.fullmatch(before) else None


@lru_cache(maxsize=65536, typed=True)
def formatted_cell(value: Any, shown_as: Format | None, hidden: bool) -> Cell:
    """The cell of a value in its format. A name, a month or a year becomes the text that a CSV file would have."""
    if shown_as and shown_as.period and isinstance(value, datetime.date):
        return Cell(_period(value, shown_as.period), hidden=hidden)
    if shown_as and type(value) in (int, float) and math.isfinite(value):
        if shown_as.unit in ("%", _LITERAL_PER_CENT):
            return Cell(value if shown_as.unit == "%" else value / 100, kind="percent", hidden=hidden)
        if shown_as.unit:
            return Cell(value, f"{value:.15g} {shown_as.unit}", hidden=hidden)
        if shown_as.before and value >= 0 and value % 1 == 0:
            return Cell(f"{shown_as.before}{str(int(value)).zfill(shown_as.digits)}{shown_as.after}", hidden=hidden)
    return Cell(value, hidden=hidden)


def _period(date: datetime.date, period: str) -> datetime.date | str:
    """A spreadsheet saves a month as its first day. Any other day was typed, and so stands."""
    if date.day != 1:
        return date
    if period == "year" and date.month == 1:
        return str(date.year)
    # Unlike `strftime`, this is English in every locale.
    month = date.ctime().split()[1]
    short = f"{month}-{date.year % 100:02}"
    return short if is_date(short) and date_of(short, None).year == date.year else f"{month} {date.year}"
