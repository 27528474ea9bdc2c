"""What the tables of an inspection report share."""

from collections.abc import Sequence
from itertools import compress

from tankframe.kernel.messages import phrase
from tankframe.kernel.sections import Table, Value

SIDES = {"soil": phrase("soil"), "product": phrase("product")}


def without_empty_columns(
    columns: Sequence[tuple[str, str]], rows: Sequence[Sequence[Value]], title: str = "", note: str = ""
) -> Table:
    kept = [any(row[place] not in (None, "") for row in rows) for place in range(len(columns))]
    return Table(compress(columns, kept), (compress(row, kept) for row in rows), title=title, note=note)
