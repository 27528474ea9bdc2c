"""A table as a reader of files gives it: sheets of typed cells, and the limits on their size."""

import datetime
import math
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, Self, TypeAlias

from attrs import field, frozen

from tankframe.kernel.errors import InputError, Problem, UnsuitableError
from tankframe.kernel.units import factor

MOST_CELLS = 5_000_000
MOST_ROWS = 1_048_576
MOST_COLUMNS = 1000
THICKNESS, PIT_DEPTH, LOSS_PERCENT = "thickness", "pit_depth", "loss_percent"
PLAIN_TITLES = ("element", "location", "kind", "value", "unit", "date")
# A row and a column, each counted from 0.
Address: TypeAlias = tuple[int, int]

# A per cent, or a band of them: `35%`, `<20`, `20-30 %`.
PER_CENT_BAND = re.compile(
    r"(?P<bound>[<≤>≥])? ?(?P<first>\d{0,3}[.,]?\d+)(?: ?%? ?[-–] ?(?P<last>\d{1,3}(?:[.,]\d+)?))? ?%?"
)
_DECIMAL = re.compile(r"([-+]?[0-9]*[.,]?[0-9]+)( ?%)?")
_NUMERAL = re.compile(r"""[-+]?[.,]?[0-9](?:[0-9/+-]|[.,eE](?=[0-9+-])| (?=[0-9]))*+\.? ?[^\W\d_]{0,8}[."”]?""")
_SHOWN_NUMBER = re.compile(r"\d(?:[\d\s.,/:'’-]*\d)?(?:[eE][-+]?\d+)?\.?")
# What a spreadsheet writes for a formula that failed, in any language, or for a column that is too narrow.
_ERROR = re.compile(r"#[¡¿]?[^\W\d]{3,10}(?:/0)?[!?]|#(?:N/[ADB]|NV|Н/Д)|#{3,}|Err:\d{3}", re.I)
_NUMERIC_KINDS = frozenset({"number", "percent", "date", "numeral"})
_KINDS = ("blank", "text", *sorted(_NUMERIC_KINDS), "error", "uncomputed")


class Cell(str):
    """One cell of a sheet. It is also a `str`: its value in full, with any unit or per cent sign that it is shown with.

    Parameters
    ----------
    value : str, float, datetime.date or None
        A per cent is given as a share: 0.35 for 35%. Text that is a plain number becomes that number.
    shown : str, optional
        How a spreadsheet shows it. Of a number, the unit or the per cent sign that ends this counts, and any
        rounding does not. By default it is the cell's own text.
    kind : str, optional
        One of `blank`, `text`, `number`, `percent`, `date`, `numeral` (other text in figures, as `3/8` or
        `12.05.2026`), `error` (as `#DIV/0!`) and `uncomputed` (a formula with no saved value). By default it
        follows from `value` and `shown`.
    hidden : bool
        Whether its row or its column is hidden. It is read all the same, with a warning.

    Examples
    --------
    >>> pit = Cell(0.35, "35%")
    >>> pit, pit.kind, pit.value
    ('35%', 'percent', 0.35)
    >>> Cell(0.1234, "0.12 in")
    '0.1234 in'
    """

    __slots__ = ("hidden", "kind", "shown", "value")
    value: Any
    shown: str
    kind: str
    hidden: bool

    def __new__(cls, value: object = None, shown: str = "", kind: str = "", hidden: bool = False) -> Self:
        if kind and kind not in _KINDS:
            raise ValueError(f"a cell cannot be of the kind {kind!r}; the kinds are {', '.join(_KINDS)}")
        if isinstance(value, datetime.date):
            text, own_kind = value.isoformat()[:10], "date"
        elif isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value):
            unit = after_number(shown) if shown else ""
            own_kind = "percent" if unit == "%" or kind == "percent" else "number"
            text = f"{100 * value:.13g}%" if own_kind == "percent" else f"{value:.15g} {unit}".rstrip()
            value = float(value)
        else:
            text = "" if value is None else str(value).strip()
            own_kind, value = _typed(text)
        if kind in _NUMERIC_KINDS and kind != own_kind:
            raise ValueError(f"{text!r} is no {kind}")
        cell = super().__new__(cls, text)
        cell.value, cell.shown, cell.kind, cell.hidden = value, shown or text, kind or own_kind, hidden
        return cell


def after_number(shown: str) -> str:
    """What a cell shows after its number. It may have digits of its own, as `t/m3` has."""
    return _SHOWN_NUMBER.split(shown, maxsplit=1)[-1].strip()


def _typed(text: str) -> tuple[str, Any]:
    """The kind and the value of a cell that was saved as text, as all of a CSV file's are."""
    if not text:
        return "blank", None
    if len(text) <= 400 and (found := _DECIMAL.fullmatch(text)):
        number = float(found[1].replace(",", "."))
        return ("percent", number / 100) if found[2] else ("number", number)
    if _NUMERAL.fullmatch(text) or (text.endswith("%") and PER_CENT_BAND.fullmatch(text)):
        return "numeral", text
    return "error" if _ERROR.fullmatch(text) else "text", text


BLANK = Cell()
Row: TypeAlias = Sequence[Cell]
# A sheet repeats most of its values, and those share one cell.
_shared_cell = lru_cache(maxsize=65536, typed=True)(Cell)


def is_number(cell: Cell) -> bool:
    """Whether the cell is in figures, as a reading, a count or a date is, and no title or remark."""
    return cell.kind in _NUMERIC_KINDS


def _as_cells(rows: Iterable[Iterable[Any]]) -> list[list[Cell]]:
    return [[each if type(each) is Cell else _shared_cell(each) for each in row] for row in rows]


@frozen(eq=False)
class Sheet:
    """One sheet of a file, as a `Reader` gives it. Its tables are then found as those of any workbook are.

    Parameters
    ----------
    name : str
        It is "" if the file has only one.
    rows : iterable of iterables
        Row 1 comes first. Each item is a `Cell`, or the value of one.
    merged : tuple
        The first and the last (row, column) of each merged range, counted from 0. Only the first has the value.
    delimiter : str
        That of a text file. If it is a comma, rows are checked for numbers that a decimal comma has split.
    hidden : bool
        A hidden sheet is not read unless the study gives it a role, and a warning says so.
    warnings : tuple of str
        What the user should know of how it was read. Each should name the file.
    """

    name: str
    rows: list[list[Cell]] = field(converter=_as_cells, repr=False)
    merged: tuple[tuple[Address, Address], ...] = field(default=(), kw_only=True)
    delimiter: str = field(default="", kw_only=True)
    hidden: bool = field(default=False, kw_only=True)
    warnings: tuple[str, ...] = field(default=(), kw_only=True)
    _is_plain: bool = field(default=False, kw_only=True, repr=False)

    @classmethod
    def of_readings(cls, readings: Iterable[Sequence[Any]], name: str = "") -> "Sheet":
        """A sheet of plain readings, which are taken as they are given, with no guess.

        Parameters
        ----------
        readings : iterable of (element, location, kind, value, unit, date)
            `element` is its name in the study, as "course-1", and `location` is any text. `kind` is "thickness" or
            "pit_depth", in a `unit` of length ("mm", "in", "mil", "cm" or "um"), or "loss_percent", in "%".
            A `value` of None is no reading, and a thickness of 0 is a hole. `date` is a `datetime.date`.
            Where the element or the date is None, the study gives it.
        name : str
            The sheet's name.

        Returns
        -------
        Sheet
            Row 1 has the titles, and so the first reading is in row 2.

        Examples
        --------
        >>> Sheet.of_readings([("course-1", "A1", "thickness", 0.372, "in", datetime.date(2026, 5, 12))]).rows[1]
        ['course-1', 'A1', 'thickness', '0.372', 'in', '2026-05-12']
        """
        rows: list[Sequence[Any]] = [PLAIN_TITLES]
        for element, location, kind, value, unit, date in readings:
            if kind not in (THICKNESS, PIT_DEPTH, LOSS_PERCENT) or (kind == LOSS_PERCENT) != (unit == "%"):
                raise ValueError(f"a reading cannot be of the kind {kind!r} in {unit!r}")
            if not isinstance(date, datetime.date | None):
                raise TypeError(f"the date {date!r} is no datetime.date")
            size = float(value or 0) * (1 if unit == "%" else factor(unit, "mm"))
            if not 0 <= size <= (100 if unit == "%" else 1e300):
                raise UnsuitableError(f"reading {len(rows)} cannot be {value} {unit}", "Correct the file.")
            rows.append((element, location, kind, None if value is None else float(value), unit, date))
        return cls(name, rows, is_plain=True)


def cell_at(sheet: Sheet, row: int, column: int) -> Cell:
    """The cell at an address. Beyond the sheet, it is blank."""
    rows = sheet.rows
    return rows[row][column] if 0 <= row < len(rows) and 0 <= column < len(rows[row]) else BLANK


def padded(row: Row, width: int) -> list[Cell]:
    """The row, with blanks up to that width."""
    return [*row, *[BLANK] * (width - len(row))]


def column_letters(place: int) -> str:
    """A spreadsheet's name for a column: A for 0, and AA for 26."""
    leading = column_letters(place // 26 - 1) if place >= 26 else ""
    return leading + chr(ord("A") + place % 26)


def column_index(letters: str) -> int:
    """0 for A, and 26 for AA."""
    number = 0
    for letter in letters:
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1


def check_size(rows: int, columns: int, file: str) -> None:
    if columns > MOST_COLUMNS or rows > MOST_ROWS or rows * columns > MOST_CELLS:
        message = f"a sheet is past the limit of {MOST_COLUMNS:,} columns, {MOST_ROWS:,} rows or {MOST_CELLS:,} cells"
        raise InputError(Problem(message, "Delete stray cells far from the table, or split it.", file))
