"""The header of a grid: a corner cell, and then the distances or angles that head its columns."""

import re
from collections.abc import Sequence
from itertools import pairwise

from attrs import frozen

from tankframe.inputs.cells.quantities import unit_named
from tankframe.inputs.survey.columns.meanings import KEYS, meaning_of
from tankframe.inputs.survey.coordinates import (
    DEGREES,
    Axis,
    amount_of,
    axis_of,
    bearing_of,
    is_centre,
    is_in_degrees,
    split_unit,
)
from tankframe.inputs.survey.parts import element_of
from tankframe.inputs.words import is_just, pattern, words_of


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
    landmarks = sum(map(_is_landmark, cells)) if axes and len(amounts) > 1 else 0
    if len(amounts) + landmarks < len(cells) or len(cells) < (2 if len(axes) == 2 else 3):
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
        if values[0] == 1 and steps == {1} and not landmarks:
            return None
        if 180 in values and all(value % 15 == 0 and 0 <= value <= 360 for value in values):
            unit = DEGREES
    return Grid(corner, axes, unit)


def radial_corner(titles: Sequence[str], under: Sequence[Sequence[str]]) -> str | None:
    """A corner that says what the columns' distances are, for a grid with a direction on each row whose own does not.

    They are radii if they grow from a column for the centre. Towards it, they may as well be from the shell.
    """
    cells = [cell for cell in titles[1:] if cell]
    amounts = [amount for cell in cells if (amount := amount_of(cell))]
    if len(amounts) < 2 or len(amounts) + sum(map(_is_landmark, cells)) < len(cells) or _is_direction(titles[0]):
        return None
    first = [row[0] for row in under if any(row)]
    axes = _axes_in(titles[0])
    if not first or not all(map(_is_direction, first[:2])) or any(each.name != "angle" for each in axes):
        return None
    unit = amounts[0].unit or split_unit(titles[0])[1]
    has_landmark = len(amounts) < len(cells)
    are_whole = all(number.isdecimal() for number, _ in amounts)
    # Else it may be a row of readings, or points that are numbered.
    if unit == DEGREES or (element_of(titles[0]) and not has_landmark and not split_unit(titles[0])[1]):
        return None
    if not (has_landmark or split_unit(titles[0])[1] or (are_whole and not unit) or axes):
        return None
    name = "Radius" if is_centre(cells[0]) or pattern("{place.radial}").search(words_of(titles[0])) else "Distance"
    corner = f"{name} ({unit})" if unit else name
    return corner if grid_of([corner, *titles[1:]]) else None


def _is_direction(cell: str) -> bool:
    return bearing_of(cell) is not None or is_in_degrees(cell)


def _is_landmark(cell: str) -> bool:
    return is_centre(cell) or is_just(cell, "{place.edge}")


def _is_key_title(cell: str) -> bool:
    # Most cells are numbers, and to judge each as a title would be slow.
    return bool(cell) and not amount_of(cell) and meaning_of(cell).role in KEYS


def _axes_in(corner: str) -> tuple[Axis, ...]:
    """A unit that is given once, as in `Y \\ X (mm)`, holds for both lengths."""
    if unit := unit_named(corner.strip("()[]"), ("mm", "in")):
        return (Axis("distance", unit),)
    axes = [axis_of(part) for part in re.split(r"[\\/]", corner)]
    if len(axes) > 2 or None in axes:
        return ()
    known = [each for each in axes if each]
    shared = next((each.unit for each in known if each.unit not in (None, DEGREES)), None)
    return tuple(Axis(each.name, each.unit or shared) for each in known)
