"""The header of a grid: a corner cell, and then the distances or angles that head its columns."""

import re
from collections.abc import Sequence
from itertools import pairwise

from attrs import frozen

from tankframe.inputs.readings.coordinates import DEGREES, Axis, amount_of, axis_of
from tankframe.inputs.readings.headings import KEYS, heading_of


@frozen
class Grid:
    """`corner` is the index of the column that heads the rows, and `axes` are the none, one or two that it names.

    `unit` is that of the columns' headings, if they give one or are plainly bearings.
    """

    corner: int
    axes: tuple[Axis, ...]
    unit: str | None


def grid_of(row: Sequence[str]) -> Grid | None:
    """The grid that this row heads, if it cannot be a row of readings."""
    corner = next((at for at, cell in enumerate(row) if not _is_key_title(cell)), len(row))
    if corner == len(row) or amount_of(row[corner]) or row[corner].endswith(":"):
        return None
    axes = _axes_in(row[corner])
    if row[corner] and not axes:
        return None
    cells = [cell for cell in row[corner + 1 :] if cell]
    amounts = [amount for cell in cells if (amount := amount_of(cell))]
    if len(amounts) < len(cells) or len(cells) < (2 if len(axes) == 2 else 3):
        return None
    try:
        values = [float(number.replace(",", ".")) for number, _ in amounts]
    except ValueError:
        return None
    steps = {round(after - before, 6) for before, after in pairwise(values)}
    units = {unit for _, unit in amounts if unit}
    if min(steps) <= 0 <= max(steps) or len(units) > 1:
        return None
    unit = units.pop() if units else None
    if not axes and not (unit and values[0] == 0 and len(steps) == 1):
        return None
    if len(axes) < 2 and not unit:
        if values[0] == 1 and steps == {1}:
            return None
        if 180 in values and all(value % 15 == 0 and 0 <= value <= 360 for value in values):
            unit = DEGREES
    return Grid(corner, axes, unit)


def _is_key_title(cell: str) -> bool:
    # Most cells are numbers, and to judge each as a title would be slow.
    return bool(cell) and not amount_of(cell) and heading_of(cell).role in KEYS


def _axes_in(corner: str) -> tuple[Axis, ...]:
    """A unit that is given once, as in `Y \\ X (mm)`, holds for both lengths."""
    axes = [axis_of(part) for part in re.split(r"[\\/]", corner)]
    if len(axes) > 2 or None in axes:
        return ()
    known = [each for each in axes if each]
    shared = next((each.unit for each in known if each.unit not in (None, DEGREES)), None)
    return tuple(Axis(each.name, each.unit or shared) for each in known)
