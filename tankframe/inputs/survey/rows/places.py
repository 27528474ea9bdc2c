"""Where a row's readings were taken: their location's name, their side, their zone and their position."""

from collections.abc import Callable, Sequence
from functools import lru_cache

from tankframe.inputs.survey.columns.column import TableColumn, having, unmapped
from tankframe.inputs.survey.columns.table import Table
from tankframe.inputs.survey.coordinates import coordinate_of
from tankframe.inputs.survey.gathered import Group
from tankframe.inputs.survey.parts import face_of, is_course
from tankframe.inputs.survey.records import Position, keys_named
from tankframe.inputs.survey.values import (
    is_no_reading,
)
from tankframe.inputs.words import is_just, says, words_of
from tankframe.kernel.errors import UnsuitableError
from tankframe.kernel.messages import Message, joined
from tankframe.kernel.sheets import (
    Cell,
    Row,
)

_WITHIN_PLATE = {"x": "plate_x", "y": "plate_y"}
_WITHIN_PLATES = Message(
    "positions-within-plates",
    "beside a plate's number, X and Y are taken to be within the plate, from its corner. "
    "If they are from the tank's centre, name them as {x} and {y} under {columns}.",
    **keys_named("x", "y", "columns"),
)


class Places:
    """Of one table. `warn_once` takes a cause, and the warning to give at its first row."""

    def __init__(self, table: Table, warn_once: Callable[[object, Message], None]) -> None:
        self.table, self._warn_once = table, warn_once
        locations = having(table.columns, "location")
        # A scan's own number for a pit comes after its plate's, as in "14 #3".
        serials = [each.at for each in locations if says(each.words, "{title.indication}")]
        self._serial = serials[0] if serials and len(locations) > 1 else None
        self._locations = [each.at for each in locations if each.at != self._serial]
        self._sides = having(table.columns, "side")
        free = (each for each in unmapped(having(table.columns, "unknown", "other")) if not each.unit)
        self._zones = [
            (each.at, each.role == "critical_zone", bool(says(each.words, "{title.zone}")))
            for each in (*having(table.columns, "critical_zone"), *free)
        ]
        # Whether a location's name may be more than its cells.
        self.has_marks = bool(self._zones or table.is_in_critical_zone or self._serial is not None)

    def cells(self, row: Row) -> list[Cell]:
        return [row[at] for at in self._locations]

    def location(self, row: Row, cells: Sequence[Cell]) -> str:
        """A code knows the critical zone by a location's name."""
        location = " ".join(cells)
        if self._serial is not None and row[self._serial]:
            location = f"{location} #{row[self._serial]}".lstrip()
        if self.table.is_in_critical_zone:
            return in_critical_zone(location)
        for at, is_ticked, is_of_zones in self._zones:
            if row[at] and _is_critical(row[at], is_ticked, is_of_zones):
                return in_critical_zone(location)
        return location

    def face(self, row: Row) -> str:
        if not self._sides:
            return ""
        if self._sides[0].face:
            ticked = {each.face for each in self._sides if is_just(row[each.at], "{cell.yes}")}
            return ticked.pop() if len(ticked) == 1 else ""
        cell = row[self._sides[0].at]
        if not (face_of(cell) or is_no_reading(cell)):
            warning = Message(
                "unknown-side",
                "'{cell}' names no one side, so the side is not known here, or in rows like it.",
                cell=cell[:40],
            )
            self._warn_once("side", warning)
        return face_of(cell)

    def coordinates(self, row: Row) -> dict[str, float]:
        found = {}
        for column, axis in self.table.positions.axes.items():
            try:
                if not is_no_reading(row[column.at]):
                    found[axis.name] = coordinate_of(row[column.at], axis.unit)
            except UnsuitableError as error:
                warning = Message(
                    "cell-gives-no-position",
                    "'{title}' gives no position here, or in rows like it: {why}.",
                    title=column.title,
                    why=error.message,
                )
                self._warn_once(column, joined([warning, error.fix], " ") if error.fix else warning)
        return found

    def position(self, of_row: dict[str, float], column: TableColumn, group: Group) -> Position | None:
        """From the row's coordinates and the column's title. Beside a plate's number, X and Y are within the plate."""
        positions = self.table.positions
        if positions.may_be_within_plates and is_course(group.element):
            self.table.is_of_shell = True
        elif positions.may_be_within_plates:
            of_row = {_WITHIN_PLATE.get(name, name): value for name, value in of_row.items()}
            self._warn_once("within plates", _WITHIN_PLATES)
        coordinates = of_row | positions.in_titles[column] if column in positions.in_titles else of_row
        return Position(**coordinates) if coordinates else None


def in_critical_zone(location: str) -> str:
    return location if says(words_of(location), "{part.critical-zone}") else f"{location} critical zone".lstrip()


@lru_cache(maxsize=4096)
def _is_critical(cell: Cell, is_ticked: bool, is_of_zones: bool) -> bool:
    """In the critical zone's own column any mark counts, unless it says no."""
    words = words_of(cell)
    if is_ticked:
        is_denied = (
            is_no_reading(cell) or is_just(cell, "{cell.no}") or says(words, "{word.not}|{face-in-column.outside}")
        )
        return is_just(cell, "{cell.yes}") or not is_denied
    return bool(says(words, "{part.critical-zone}|^{part.critical}" if is_of_zones else "{part.critical-zone}"))
