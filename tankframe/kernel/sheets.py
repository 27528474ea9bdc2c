"""A table of text, and the limits on its size."""

import re

from attrs import frozen

from tankframe.kernel.errors import InputError, Problem

MOST_CELLS = 5_000_000
MOST_ROWS = 1_048_576
MOST_COLUMNS = 1000
# A row and a column, each counted from 0.
Cell = tuple[int, int]
# What a spreadsheet writes for a formula that failed, in any language, or for a column that is too narrow.
_ERROR = re.compile(r"#[¡¿]?[^\W\d]{3,10}(?:/0)?[!?]|#(?:N/[ADB]|NV|Н/Д)|#{3,}|Err:\d{3}", re.I)


@frozen(eq=False)
class Sheet:
    """Row 1 is `rows[0]`. A text file is one sheet with no name, and has a `delimiter`.

    `merged` holds the first and the last (row, column) of each merged range. Only the first cell has the text.
    `uncomputed` holds the formulas that were saved with no value, which are blank in `rows`.
    A text file has an `encoding_warning` if its code page was guessed.
    """

    name: str
    rows: list[list[str]]
    delimiter: str = ""
    merged: tuple[tuple[Cell, Cell], ...] = ()
    uncomputed: tuple[Cell, ...] = ()
    encoding_warning: str | None = None


def is_error(text: str) -> bool:
    return bool(_ERROR.fullmatch(text))


def column_letters(place: int) -> str:
    """A spreadsheet's name for a column: A for 0, and AA for 26."""
    leading = column_letters(place // 26 - 1) if place >= 26 else ""
    return leading + chr(ord("A") + place % 26)


def check_size(rows: int, columns: int, file: str) -> None:
    if columns > MOST_COLUMNS or rows > MOST_ROWS or rows * columns > MOST_CELLS:
        message = f"a sheet is past the limit of {MOST_COLUMNS:,} columns, {MOST_ROWS:,} rows or {MOST_CELLS:,} cells"
        raise InputError(Problem(message, "Delete stray cells far from the table, or split it.", file))
