"""Which of a table's columns say where its readings were taken, and what they say in each row."""

import re
from collections.abc import Callable, Mapping, Sequence

from attrs import define, field

from tankframe.inputs.survey.columns.meanings import Heading, without_reading_words
from tankframe.inputs.survey.coordinates import (
    DEGREES,
    Axis,
    amount_of,
    are_compass_points,
    coordinate_of,
    split_unit,
)
from tankframe.inputs.survey.layout.grids import Grid, grid_of
from tankframe.inputs.survey.layout.header import Row
from tankframe.inputs.survey.names import words_of
from tankframe.inputs.survey.records import Position
from tankframe.inputs.survey.values import is_no_reading
from tankframe.kernel.errors import UnsuitableError

_UPWARD = ("y", "height", "above_weld")
# By the coordinate that heads a grid's rows: the length that heads its columns.
_ACROSS = dict.fromkeys(_UPWARD, "x") | {"x": "y", "angle": "height"}
_AMOUNT_IN_TITLE = re.compile(r"(?<![\d.])\d+(?:[.,]\d+)? ?(?:°|(?:deg|ft|m|м)\b)")
_PLATE = r"(?:floor |bottom )?(?:plate|sheet|лист\w*)(?: (?:no|id|number))?|(?:no|номер) лист\w+"


@define
class Whereabouts:
    """`axes` are the columns that hold a coordinate. `of_columns` is the coordinate that heads a column of readings.

    `notes` say what could be read in two ways, and what was done about it.
    """

    titles: Row
    axes: dict[int, Axis] = field(factory=dict)
    of_columns: dict[int, dict[str, float]] = field(factory=dict)
    notes: list[str] = field(factory=list)
    _faulty: set[int] = field(factory=set)

    @classmethod
    def of(cls, titles: Row, sample: Sequence[Row], headings: Mapping[int, Heading]) -> "Whereabouts":
        found, grid = cls(titles), grid_of(titles)
        for at, heading in headings.items():
            cells = {row[at] for row in sample if at < len(row) and not is_no_reading(row[at])}
            if grid and at == grid.corner:
                found._add_grid(grid, heading.axis, cells)
            elif heading.axis:
                found._add(at, heading.axis)
            elif heading.role in ("location", "unknown") and cells and _are_angles(cells):
                found.axes.setdefault(at, Axis("angle", DEGREES))
        if not grid:
            found._add_column_titles([at for at, heading in headings.items() if heading.role == "reading"])
        return found

    def _add_grid(self, grid: Grid, mapped: Axis | None, row_headings: set[str]) -> None:
        corner, named = self.titles[grid.corner], list(grid.axes)
        across: Axis | None
        is_radial = len(named) == 1 and named[0].name in ("radius", "distance") and _are_angles(row_headings)
        if is_radial or (len(named) == 1 and not any(map(amount_of, row_headings))):
            # Its rows are headed by names, so the corner speaks of the columns.
            down, across = (Axis("angle", DEGREES) if _are_angles(row_headings) else None), named[0]
        else:
            down = mapped or (named[0] if named else Axis("distance", grid.unit))
            across = named[1] if len(named) == 2 else None
            if mapped and across and across.name == mapped.name:
                down, across = across, named[0]
            is_plain = "\\" in corner or (len(named) == 1 and grid.unit == DEGREES)
            is_guess = not (mapped or is_plain) or down.name == "distance"
            if down.name == "distance":
                down = Axis("x" if across and across.name in _UPWARD else "height", down.unit)
            if across is None and grid.unit == DEGREES:
                across = Axis("angle", DEGREES)
            elif across is None or across.name == "distance":
                unit = grid.unit or (across.unit if across else None) or (None if down.unit == DEGREES else down.unit)
                across = Axis(_ACROSS.get(down.name, "distance"), unit)
            if is_guess:
                self.notes.append(
                    f"the grid's rows are taken to be headed by `{down.name}`, and its columns by `{across.name}`. "
                    "To settle it, write both in its corner, the rows' first, as 'Height \\ Circumference (mm)'"
                )
        if down:
            self._add(grid.corner, down)
        self._head_columns({at: title for at, title in enumerate(self.titles) if at > grid.corner and title}, across)

    def _add_column_titles(self, columns: Sequence[int]) -> None:
        """Columns of readings may be titled by compass points, by angles or by distances."""
        places = {at: without_reading_words(words_of(self.titles[at])) for at in columns}
        if len(places) > 1 and are_compass_points(places.values()):
            self._head_columns(places, Axis("angle", DEGREES))
            return
        amounts = {at: found[0] for at in columns if (found := _AMOUNT_IN_TITLE.search(self.titles[at]))}
        if amounts and _are_angles(set(amounts.values())):
            self._head_columns(amounts, Axis("angle", DEGREES))
        elif amounts:
            named = [axis.name for axis in self.axes.values()]
            self._head_columns(
                amounts, Axis(_ACROSS.get(named[0], "distance") if len(named) == 1 else "distance", None)
            )

    def _head_columns(self, titles: Mapping[int, str], axis: Axis) -> None:
        if axis.name == "distance":
            self.notes.append("the distances that head the columns are not used: nothing says which way they run")
            return
        try:
            self.of_columns = {at: {axis.name: coordinate_of(title, axis.unit)} for at, title in titles.items()}
        except UnsuitableError as error:
            self.notes.append(f"the columns' headings give no positions: {error.message}")

    def _add(self, at: int, axis: Axis) -> None:
        if axis.name == "distance":
            self.notes.append(
                f"'{self.titles[at]}' is not used: it does not say from where or which way. "
                "Name it under `columns`, as `x`, `y`, `above_weld`, `radius` or `from_shell`"
            )
        elif any(each.name == axis.name for each in self.axes.values()):
            self.notes.append(f"'{self.titles[at]}' is not used: an earlier column gives the same coordinate")
        else:
            self.axes[at] = axis

    def may_be_within_plates(self) -> bool:
        """A floor scanner gives X and Y from each plate's corner. The plain form's titles are from the centre."""
        titles = [self.titles[at] for at, axis in self.axes.items() if axis.name in ("x", "y")]
        bare = any(split_unit(title)[0] in ("x", "y", "х", "у") and title not in ("x_mm", "y_mm") for title in titles)
        return bare and any(re.fullmatch(_PLATE, words_of(title)) for title in self.titles)

    def in_row(self, row: Row, warn: Callable[[str], None]) -> dict[str, float]:
        """The row's coordinates. Only the first cell of a column that cannot be read is warned of."""
        found = {}
        for at, axis in self.axes.items():
            try:
                if not is_no_reading(row[at]):
                    found[axis.name] = coordinate_of(row[at], axis.unit)
            except UnsuitableError as error:
                if at not in self._faulty:
                    self._faulty.add(at)
                    warn(
                        f"'{self.titles[at]}' gives no position here, or in rows like it: {error.message}. {error.fix}"
                    )
        return found

    def position(self, of_row: Mapping[str, float], column: int) -> Position | None:
        coordinates = {**of_row, **self.of_columns.get(column, {})}
        return Position(**coordinates) if coordinates else None


def _are_angles(cells: set[str]) -> bool:
    return are_compass_points(cells) or all((amount_of(cell) or ("", None))[1] == DEGREES for cell in cells)
