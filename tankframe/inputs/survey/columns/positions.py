"""Which of a table's columns, and which of their titles, say where the readings were taken."""

from collections.abc import Collection, Mapping, Sequence

from tankframe.inputs.survey.columns.column import Columns, TableColumn, having, unmapped
from tankframe.inputs.survey.columns.meanings import Meaning, without_reading_words
from tankframe.inputs.survey.coordinates import (
    DEGREES,
    Axis,
    amount_of,
    are_compass_points,
    coordinate_of,
    is_in_degrees,
    split_unit,
)
from tankframe.inputs.survey.layout.grids import Grid
from tankframe.inputs.survey.records import keys_named
from tankframe.inputs.words import is_just, pattern, says
from tankframe.kernel.errors import UnsuitableError
from tankframe.kernel.messages import Message
from tankframe.kernel.sheets import Cell

_ANGLE = Axis("angle", DEGREES)
# No course is this many times as high as another.
_MOST_OVER_LEAST = 2
_UPWARD = ("y", "height", "above_weld")
# By the coordinate that heads a grid's rows: the length that heads its columns.
_ACROSS = dict.fromkeys(_UPWARD, "x") | {"x": "y", "angle": "height"}
# A capital M may be a point's letter.
_AMOUNT_IN_TITLE = r"(?<![\d.])\d+(?:[.,]\d+)? ?(?:°|(?-i:{unit.deg}|{unit.ft}|{unit.m})\b)"


class Positions:
    """`axes` are the columns that hold a coordinate. `in_titles` has the coordinate that heads a column of readings.

    `notes` say what could be read in two ways, and what was done about it.
    """

    def __init__(self, columns: Columns, grid: Grid | None) -> None:
        self.axes: dict[TableColumn, Axis] = {}
        self.in_titles: dict[TableColumn, dict[str, float]] = {}
        self.notes: list[Message] = []
        for column in columns:
            if grid and column.at == grid.corner:
                self._add_grid(grid, column, columns[grid.corner + 1 :])
            elif column.axis:
                self._add(column, column.axis)
            elif column.role in ("location", "unknown") and column.given and _are_angles(column.given):
                self.axes[column] = _ANGLE
        if not grid:
            self._add_titles(having(columns, "reading"))
        # A floor scanner gives X and Y from each plate's corner. The plain form's titles are from the centre.
        self.may_be_within_plates = any(is_just(each.words, "{title.plate-number}") for each in columns) and any(
            is_just(split_unit(each.title)[0], "{place.bare-coordinate}")
            and not (each.mapped or each.title in ("x_mm", "y_mm"))
            for each, axis in self.axes.items()
            if axis.name in ("x", "y")
        )

    def _add_grid(self, grid: Grid, corner: TableColumn, columns: Columns) -> None:
        named, mapped, are_angles = grid.axes, corner.axis, _are_angles(corner.given)
        across: Axis | None
        is_radial = len(named) == 1 and named[0].name in ("radius", "distance") and are_angles
        if is_radial or (len(named) == 1 and not any(map(amount_of, corner.given))):
            # Its rows are headed by names, so the corner speaks of the columns.
            down, across = _ANGLE if are_angles else None, named[0]
        else:
            down = mapped or (named[0] if named else Axis("distance", grid.unit))
            across = named[1] if len(named) == 2 else None
            if mapped and across and across.name == mapped.name:
                down, across = across, named[0]
            is_plain = "\\" in corner.title or (len(named) == 1 and grid.unit == DEGREES)
            is_guess = not (mapped or is_plain) or down.name == "distance"
            if down.name == "distance":
                down = Axis("x" if across and across.name in _UPWARD else "height", down.unit)
            if across is None and grid.unit == DEGREES:
                across = _ANGLE
            elif across is None or across.name == "distance":
                unit = grid.unit or (across.unit if across else None) or (None if down.unit == DEGREES else down.unit)
                across = Axis(_ACROSS.get(down.name, "distance"), unit)
            if is_guess:
                note = Message(
                    "grid-axes-guessed",
                    "the grid's rows are taken to be headed by {down}, and its columns by {across}. "
                    "To settle it, write both in its corner, the rows' first, as 'Height \\ Circumference (mm)'.",
                    down=keys_named(down.name)[down.name],
                    across=keys_named(across.name)[across.name],
                )
                self.notes.append(note)
        if down:
            self._add(corner, down)
        self._read_titles({each: each.title for each in columns if each.title}, across)

    def _add_titles(self, columns: Columns) -> None:
        """Columns of readings may be titled by compass points, by angles or by distances."""
        places = {each: without_reading_words(each.title) for each in columns}
        amounts = {each: found[0] for each in columns if (found := pattern(_AMOUNT_IN_TITLE).search(each.title))}
        if len(places) > 1 and are_compass_points(places.values()):
            self._read_titles(places, _ANGLE)
        elif amounts and _are_angles(amounts.values()):
            self._read_titles(amounts, _ANGLE)
        elif amounts:
            named = [axis.name for axis in self.axes.values()]
            self._read_titles(amounts, Axis(_ACROSS.get(named[0], "distance") if len(named) == 1 else "distance", None))

    def _read_titles(self, titles: Mapping[TableColumn, str], axis: Axis) -> None:
        if axis.name == "distance":
            self.notes.append(
                Message(
                    "distances-with-no-direction",
                    "the distances that head the columns are not used: nothing says which way they run.",
                )
            )
            return
        try:
            self.in_titles = {each: {axis.name: coordinate_of(title, axis.unit)} for each, title in titles.items()}
        except UnsuitableError as error:
            self.notes.append(
                Message(
                    "titles-give-no-positions", "the columns' headings give no positions: {why}.", why=error.message
                )
            )

    def _add(self, column: TableColumn, axis: Axis) -> None:
        if axis.name == "distance":
            note = Message(
                "distance-with-no-direction",
                "'{title}' is not used: it does not say from where or which way. "
                "Name it under {columns}, as {x}, {y}, {above_weld}, {radius} or {from_shell}.",
                title=column.title,
                **keys_named("columns", "x", "y", "above_weld", "radius", "from_shell"),
            )
            self.notes.append(note)
        elif any(each.name == axis.name for each in self.axes.values()):
            self.notes.append(
                Message(
                    "coordinate-twice",
                    "'{title}' is not used: an earlier column gives the same coordinate.",
                    title=column.title,
                )
            )
        else:
            self.axes[column] = axis


def set_aside_course_heights(columns: Columns) -> None:
    """A bare height that is one for each course, beside its nominal thickness, is the course's own."""
    courses = having(columns, "course")
    if not (courses and any(says(each.words, "{term.nominal}") for each in columns)):
        return
    for column in (each for each in unmapped(columns) if each.axis and each.axis.name == "height"):
        pairs = {(course, cell) for course, cell in zip(courses[0].cells, column.cells, strict=True) if cell}
        if len(pairs) == len(column.filled) == len(dict(pairs)) and are_course_heights(column.filled):
            column.take(Meaning("other"), reason="the course's height")


def are_course_heights(cells: Sequence[Cell]) -> bool:
    """One for each course, in order. The levels of readings would rise, or fall, by a course at each step."""
    sizes = [cell.value for cell in cells if cell.kind == "number"]
    is_even = len(sizes) > 1 and max(sizes) < _MOST_OVER_LEAST * min(sizes)
    return len(set(cells)) < len(cells) or is_even


def _are_angles(cells: Collection[str]) -> bool:
    return are_compass_points(cells) or all(map(is_in_degrees, cells))
