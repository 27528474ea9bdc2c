"""A table of text, and the limits on its size."""

from attrs import frozen

from tankframe.kernel.errors import InputError, Problem

MOST_CELLS = 5_000_000
MOST_ROWS = 1_048_576
MOST_COLUMNS = 1000


@frozen(eq=False)
class Sheet:
    """Row 1 is `rows[0]`. A text file is one sheet with no name, and has a `delimiter`.

    `merged` holds the first and the last (row, column) of each merged range. Only the first cell has the text.
    """

    name: str
    rows: list[list[str]]
    delimiter: str = ""
    merged: tuple[tuple[tuple[int, int], tuple[int, int]], ...] = ()


def column_letters(place: int) -> str:
    """A spreadsheet's name for a column: A for 0, and AA for 26."""
    leading = column_letters(place // 26 - 1) if place >= 26 else ""
    return leading + chr(ord("A") + place % 26)


def check_size(rows: int, columns: int, file: str) -> None:
    if columns > MOST_COLUMNS or rows > MOST_ROWS or rows * columns > MOST_CELLS:
        message = f"a sheet is past the limit of {MOST_COLUMNS:,} columns, {MOST_ROWS:,} rows or {MOST_CELLS:,} cells"
        raise InputError(Problem(message, "Delete stray cells far from the table, or split it.", file))
