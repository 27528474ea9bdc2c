"""Which of a table's columns say where its readings were taken, and what they say in each row."""

import re
from collections.abc import Callable, Mapping, Sequence

from attrs import define, field

from tankframe.inputs.readings.cells import is_no_reading
from tankframe.inputs.readings.coordinates import (
    DEGREES,
    Axis,
    amount_of,
    are_compass_points,
    coordinate_of,
    split_unit,
)
from tankframe.inputs.readings.header import Row
from tankframe.inputs.readings.headings import Heading
from tankframe.inputs.readings.names import words_of
from tankframe.inputs.readings.records import Position
from tankframe.kernel.errors import UnsuitableError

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
        found = cls(titles)
        for at, heading in headings.items():
            cells = {row[at] for row in sample if at < len(row) and not is_no_reading(row[at])}
            if heading.axis:
                found._add(at, heading.axis)
            elif heading.role in ("location", "unknown") and cells and _are_angles(cells):
                found.axes.setdefault(at, Axis("angle", DEGREES))
        return found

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
        bare = any(split_unit(title)[0] in "xyху" and title not in ("x_mm", "y_mm") for title in titles)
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
