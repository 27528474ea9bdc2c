"""One column of a table while its role is being settled, and its first role: from its title, or from the user."""

import re
from collections.abc import Callable, Iterable, Sequence

from attrs import define

from tankframe.inputs.survey.columns.meanings import (
    KEYS,
    VALUE_ROLES,
    Meaning,
    meaning_of,
    per_cent_unit,
    undated_words,
)
from tankframe.inputs.survey.coordinates import COORDINATES, DEGREES, Axis, are_compass_points, split_unit
from tankframe.inputs.survey.layout.grids import grid_of
from tankframe.inputs.survey.parts import SHELL, element_of, face_in, face_of
from tankframe.inputs.survey.records import COLUMN_ROLES, READINGS, Hints
from tankframe.inputs.survey.values import LOST, REMAINING, SHARE_LOST, is_no_reading
from tankframe.inputs.words import is_just, says, without, words_of
from tankframe.kernel.errors import UnsuitableError, suggest
from tankframe.kernel.messages import Message
from tankframe.kernel.sheets import BLANK, LOSS_PERCENT, PIT_DEPTH, THICKNESS, Cell, Row, column_letters, is_number

_PER_CENT_ROLES = {LOSS_PERCENT: LOST, "remaining_percent": REMAINING, "loss_share": SHARE_LOST}


@define(eq=False)
class TableColumn:
    """The column at the index `at`. `cells` are those of a sample of the table's rows.

    `mapped` is the role that the user gives it, if any. It is `in_run` if it is one of several such as "UT 1", "UT 2".
    From `role` to `face`, the fields are those of `Meaning`, and change as the table is settled.
    `dated_by` is the column of its readings' dates, where a row holds several surveys.
    A `fallback` that `restates` its row's readings is the reading of a row that has no other.
    `reason` says why its numbers are not read, and `warning` what the user should check. A `doubt` asks what to do
    with numbers that may bear on the verdict. It `is_ruled_out` if the user has named all the columns of its kind.
    """

    at: int
    title: str
    cells: list[Cell]
    mapped: str | None
    in_run: bool
    role: str = ""
    kind: str | None = None
    unit: str | None = None
    element: str | None = None
    date: str | None = None
    axis: Axis | None = None
    face: str = ""
    dated_by: "TableColumn | None" = None
    restates: bool = False
    reason: str = ""
    warning: str = ""
    doubt: Message | None = None
    is_ruled_out: bool = False

    @property
    def words(self) -> str:
        return words_of(self.title)

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell]

    @property
    def given(self) -> list[Cell]:
        """Its cells, less blanks and marks such as n/a."""
        return [cell for cell in self.cells if not is_no_reading(cell)]

    @property
    def meaning(self) -> Meaning:
        return Meaning(self.role, self.kind, self.unit, self.element, self.date, self.axis, self.face)

    @property
    def subject(self) -> tuple[object, ...]:
        """Columns of one subject measure the same thing in the same survey."""
        return self.kind or THICKNESS, self.element, self.date, self.dated_by

    def take(self, meaning: Meaning, *, reason: str = "", warning: str = "") -> None:
        """Give it this meaning, in place of all that was thought of it."""
        self.role, self.kind, self.unit, self.element, self.date, self.axis, self.face = meaning
        self.dated_by, self.restates, self.reason, self.warning = None, False, reason, warning
        self.doubt = None


Columns = Sequence[TableColumn]


def having(columns: Iterable[TableColumn], *roles: str) -> list[TableColumn]:
    return [each for each in columns if each.role in roles]


def unmapped(columns: Iterable[TableColumn]) -> list[TableColumn]:
    return [each for each in columns if not each.mapped]


def share_of(cells: Sequence[Cell], test: Callable[[Cell], object]) -> float:
    return sum(bool(test(cell)) for cell in cells) / max(len(cells), 1)


def keys_by_row(columns: Columns, *roles: str) -> list[tuple[Cell, ...]]:
    """For each row of the sample, its cells in the columns of these roles."""
    keys = having(columns, *roles)
    return [tuple(key.cells[row] for key in keys) for row in range(len(columns[0].cells))]


def columns_of(titles: Row, sample: Sequence[Row], hints: Hints) -> list[TableColumn]:
    """The columns, each judged alone, or as the user names it."""
    mapped, grid, columns = _mapped(titles, hints), grid_of(titles), []
    named = set(mapped.values())
    for at, title in enumerate(titles):
        cells = [row[at] if at < len(row) else BLANK for row in sample]
        column = TableColumn(at, str(title), cells, mapped.get(at), _is_in_run(titles, at))
        column.take(meaning_of(title))
        if grid and at >= grid.corner:
            # A distance's unit is not that of the readings under it.
            column.take(Meaning("location" if at == grid.corner else "reading" if title else "blank"))
        if column.mapped:
            _take_mapped_role(column, column.mapped)
        else:
            _yield_to_named(column, named, hints.are_partial)
            _judge_by_cells(column)
        columns.append(column)
    return columns


def _yield_to_named(column: TableColumn, named: set[str], are_partial: bool) -> None:
    """A role that the user has given to other columns is not this one's. A sheet's own may gain one more of a run."""
    if column.role in named and column.role in KEYS:
        column.role = "location"
    elif column.role in (*VALUE_ROLES, "unknown", "blank") and (column.kind or THICKNESS) in named:
        if not are_partial:
            column.role, column.is_ruled_out = "other", True
        elif column.role in ("reading", "doubtful") and not (
            column.in_run or column.date or column.element or column.face
        ):
            column.role = "unknown"


def places_of(name: str, titles: Sequence[str]) -> list[int]:
    """The indices of the columns that the user names by their title, or else by a letter."""
    places = [at for at, title in enumerate(titles) if title and words_of(title) == words_of(name)]
    return places or [at for at in range(len(titles)) if column_letters(at) == name]


def _mapped(titles: Row, hints: Hints) -> dict[int, str]:
    """The roles that the user gives, by column index. A sheet's own may be of another of its tables."""
    roles: dict[int, str] = {}
    for role, names in hints.columns.items():
        for name in names if role in COLUMN_ROLES[READINGS] else ():
            places = places_of(name, titles)
            if not places and not hints.are_partial:
                raise UnsuitableError(f"there is no column '{name}'", suggest(name, filter(None, titles)))
            roles |= dict.fromkeys(places, role)
    return roles


def _is_in_run(titles: Row, at: int) -> bool:
    """Whether a title has a number or a direction, as "TML 2" and "UT north" have, or spans untitled columns."""
    if not titles[at] or (at + 1 < len(titles) and titles[at + 1] in ("", "2")):
        return True
    words = without(undated_words(titles[at]), "{word.in} {unit.mm}")
    return any(is_just(word, "{title.one-of-a-run}") for word in words.split())


def _take_mapped_role(column: TableColumn, role: str) -> None:
    column.axis = None
    if role in (THICKNESS, PIT_DEPTH):
        column.role, column.kind, column.unit = "reading", role, None if column.kind == LOSS_PERCENT else column.unit
    elif role in _PER_CENT_ROLES:
        column.role, column.kind, column.unit = "reading", LOSS_PERCENT, _PER_CENT_ROLES[role]
    elif role in COORDINATES:
        column.take(Meaning("coordinate", axis=Axis(role, DEGREES if role == "angle" else split_unit(column.title)[1])))
    else:
        column.role = "other" if role == "ignore" else role
        column.face = face_in(column.words) if role == "side" and _are_ticks(column) else ""


def _are_marks(column: TableColumn) -> bool:
    return all(not is_number(cell) or cell in ("0", "1") for cell in column.filled)


def _are_ticks(column: TableColumn) -> bool:
    are_answers = all(is_just(cell, "{cell.yes}|{cell.no}") or is_no_reading(cell) for cell in column.filled)
    return are_answers and not (column.kind or column.unit)


def _judge_by_cells(column: TableColumn) -> None:
    """Find whether it holds a coordinate, the side, the zone or a per cent."""
    cells = column.given
    if column.axis and column.axis.name != "angle" and cells and are_compass_points(cells):
        column.take(Meaning("location"))
    elif column.axis:
        if column.role != "location":
            column.take(Meaning("coordinate", axis=column.axis))
    elif (face := face_of(column.title)) and _are_ticks(column) and (column.filled or column.role == "unknown"):
        column.take(Meaning("side", face=face))
    elif is_just(column.words, "{title.side}") and (not cells or any(map(face_of, cells))):
        # "Surface" may head shell, bottom and roof.
        if not any(element_of(cell) in (SHELL, "roof") and not face_of(cell) for cell in cells):
            column.take(Meaning("side"))
    elif (
        says(column.words, "{part.critical-zone}|^{part.critical}$")
        and not (column.kind or column.unit)
        and _are_marks(column)
    ):
        column.take(Meaning("critical_zone"))
    elif is_just(split_unit(column.title)[0], "{title.projection}") and not column.is_ruled_out:
        column.take(Meaning("projection", unit=column.unit))
    elif (
        column.role == "date"
        and cells
        and not is_just(column.words, "{label.bare_date}")
        and not re.search(r"\d", "".join(cells))
    ):
        column.take(Meaning("other"))
    elif cells and all(cell.endswith("%") for cell in cells) and (unit := per_cent_unit(column.words)):
        column.role, column.kind, column.unit = "reading", LOSS_PERCENT, unit
