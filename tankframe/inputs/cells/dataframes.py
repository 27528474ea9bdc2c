"""A pandas DataFrame as a sheet of text. pandas is never imported: a DataFrame is known by its attributes."""

import datetime
import hashlib
import json
import re
from typing import Any

from attrs import field, frozen

from tankframe.kernel.sheets import Sheet, check_size

_NAME_START = "<table in memory "


@frozen(eq=False)
class TableInMemory:
    """A copy of a DataFrame's cells, and their SHA-256."""

    sheet: Sheet = field(repr=False)
    sha256: str

    @property
    def name(self) -> str:
        """Stands where a file's name would: in the resolved study, in results and in errors."""
        return f"{_NAME_START}{self.sha256[:12]}>"


def is_dataframe(value: object) -> bool:
    return all(hasattr(type(value), name) for name in ("columns", "index", "iloc"))


def names_table_in_memory(name: str) -> bool:
    return name.startswith(_NAME_START)


def copy_dataframe(frame: Any) -> TableInMemory:
    """The cells as a CSV file of them would be laid out: the headings are row 1, and the index comes first.

    An index of unnamed numbers only counts the rows, and is left out.
    """
    check_size(len(frame), len(frame.columns), "the table in memory")
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    index = [each for each in levels if each.name is not None or each.dtype.kind not in "iuf"]
    columns = [*index, *(frame.iloc[:, place] for place in range(len(frame.columns)))]
    headings = [_heading(label) for label in (*(each.name for each in index), *frame.columns)]
    rows = [list(row) for row in zip(*map(_cells, columns), strict=True)]
    # A sheet read with `header=None` has columns 0, 1, 2..., and its own headings among the rows.
    if headings != [str(place) for place in range(len(headings))]:
        rows.insert(0, headings)
    return TableInMemory(Sheet("", rows), hashlib.sha256(json.dumps(rows).encode()).hexdigest())


def _heading(label: object) -> str:
    """The levels of a heading are joined. pandas calls a blank one `Unnamed: 3`."""
    parts = [_text(part) for part in (label if isinstance(label, tuple) else [label]) if part is not None]
    return " ".join(part for part in parts if part and not re.fullmatch(r"Unnamed: \d+(_level_\d+)?|nan", part))


def _cells(column: Any) -> list[str]:
    return ["" if missing else _text(cell) for cell, missing in zip(column.array, column.isna(), strict=True)]


def _text(cell: object) -> str:
    if isinstance(cell, datetime.date):
        return cell.isoformat()[:10]
    if isinstance(cell, float):
        return f"{cell:.15g}"
    # Whole numbers become floats in a column with a gap, and `3.0` names no course.
    text = str(cell).strip().encode(errors="replace").decode()
    return text if isinstance(cell, str) else text.removesuffix(".0")
