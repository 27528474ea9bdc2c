"""The readings of a whole file, while it is being read."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from attrs import define, field, frozen

from tankframe.inputs.survey.contents import Edge, Observation, Scan, Settlement, Unused
from tankframe.inputs.survey.layout.title_block import Context
from tankframe.inputs.survey.parts import FITTING, SHELL, is_course
from tankframe.inputs.survey.records import (
    NO_COLUMN,
    THICKNESS,
    FoundTable,
    OtherPart,
    Position,
    keys_named,
    place_text,
)
from tankframe.kernel.errors import Problem, UnsuitableError
from tankframe.kernel.messages import Message, Quantity
from tankframe.kernel.sheets import Address, column_letters

# A summary within this share of the worst reading is that reading, rounded.
_ROUNDING = 0.01
# A further kind of reading: how far the bottom stands out beyond the shell.
WIDTH = "width"


class Reading(NamedTuple):
    """A value in mm, the number of its row, and the name of its location, if it has one.

    `face` is the side of the plate as the file has it, such as `top`. `column` is the index of its cell.
    """

    value: float
    row: int
    location: str
    position: Position | None = None
    face: str = ""
    column: int = -1


class Group(NamedTuple):
    """What a reading is of, as written. `name` is the element's, in the file's words."""

    sheet: str
    tank: str | None
    element: str | None
    name: str
    kind: str
    date: str | None
    age: str | None
    scan: Scan = Scan()


@frozen(kw_only=True)
class Extent:
    """Where a table lies: the places of its header and of the first row under it, and the indices of its columns.

    It runs down to the next table in those columns. If it was not read, it has no `table`, and `reason` says why.
    `doubts` has, by a column's index, the question that any number in it raises.
    """

    sheet: str
    start: int
    body: int
    columns: range
    table: FoundTable | None = None
    reason: str = NO_COLUMN
    titles: tuple[str, ...] = ()
    doubts: Mapping[int, Message] = field(factory=dict)


@define
class Gathered:
    """What has been found so far. `summaries` are by their column's role, `fallback` or `warn_only`, and group."""

    file: str
    groups: dict[Group, list[Reading]] = field(factory=lambda: defaultdict(list))
    summaries: dict[tuple[str, Group], list[Reading]] = field(factory=lambda: defaultdict(list))
    # The tables with no column of readings, each with its sheet.
    unread_tables: list[tuple[str, Problem]] = field(factory=list)
    other_parts: list[OtherPart] = field(factory=list)
    no_reading: int = 0
    problems: dict[tuple[str, str], Problem] = field(factory=dict)
    warnings: list[str] = field(factory=list)
    extents: list[Extent] = field(factory=list)
    # The reason, by the sheet's name.
    unread_sheets: dict[str, str] = field(factory=dict)
    # The reason, by sheet, row number and column index.
    left_out: dict[tuple[str, int, int], str] = field(factory=dict)
    settlements: list[Settlement] = field(factory=list)
    observations: list[Observation] = field(factory=list)
    edges: list[Edge] = field(factory=list)
    unused: list[Unused] = field(factory=list)
    # The tables of levels and of findings, each with its role.
    lists: list[tuple[str, FoundTable]] = field(factory=list)
    scans: dict[str, Scan] = field(factory=dict)
    # By the sheet's name: the tank that its own title or its cover names.
    tanks: dict[str, str | None] = field(factory=dict)
    # What the first cover says.
    cover: Context = field(factory=Context)
    # By the sheet's name: the numbers of the rows of its findings, and of a scan's terms.
    finding_rows: dict[str, set[int]] = field(factory=lambda: defaultdict(set))
    scan_rows: dict[str, set[int]] = field(factory=lambda: defaultdict(set))
    # By the sheet's name: the terms that have a cell for their label and one for their value.
    scan_cells: dict[str, list[Address]] = field(factory=lambda: defaultdict(list))
    # By the sheet's name: our priority for each of the firm's words.
    priorities: dict[str, dict[str, str | None]] = field(factory=lambda: defaultdict(dict))
    # By the sheet's name: its role, and how many of its cells should be readings and are not.
    roles: dict[str, str] = field(factory=dict)
    bad_cells: Counter[str] = field(factory=Counter)
    _extremes: dict[tuple[str, str | None], list[float]] = field(factory=dict)

    @property
    def tables(self) -> list[FoundTable]:
        return [each.table for each in self.extents if each.table]

    def extent_at(self, sheet: str, place: int, at: int) -> Extent | None:
        """The table that a cell is in or under."""
        above = (each for each in self.extents if each.sheet == sheet and each.start <= place and at in each.columns)
        return max(above, key=lambda each: each.start, default=None)

    def elements_by_row(self, sheet: str) -> dict[int, str | None]:
        """By the number of each row that has a reading."""
        return {each.row: group.element for group, own in self.groups.items() if group.sheet == sheet for each in own}

    def extremes_of(self, kind: str, element: str | None = None) -> list[float]:
        """The least and the greatest of the readings, if there are any: of the `element`, if that has any.

        It is asked only once all are gathered.
        """
        if (kind, element) not in self._extremes:
            groups = [each for each in self.groups if each.kind == kind]
            own = [each for each in groups if element in (each.element, SHELL if is_course(each.element) else "")]
            values = [each.value for group in (element and own) or groups for each in self.groups[group]]
            self._extremes[kind, element] = [min(values), max(values)] if values else []
        return self._extremes[kind, element]

    def warn(self, sheet: str, row: int, warning: str) -> None:
        """A warning about the row with this number."""
        place = place_text(self.file, sheet, row)
        self.warnings.append(Message("at-row", "{place}: {warning}", place=place, warning=warning))

    def refuse(self, error: UnsuitableError, sheet: str, row: int, column: int | None = None) -> None:
        """Each cause is reported once, at its first row."""
        self.problems.setdefault((sheet, error.message), self.problem(error, sheet, row, column))
        self.bad_cells[sheet] += column is not None

    def problem(self, error: UnsuitableError, sheet: str, row: int, column: int | None = None) -> Problem:
        where = [f"sheet '{sheet}'"] if sheet else []
        if column is not None:
            where.append(f"column {column_letters(column)}")
        return Problem(error.message, error.fix, self.file, row, ", ".join(where))

    def settle_summaries(self) -> None:
        """A summary is no further reading, but one that is worse than all the readings must not be lost."""

        def badness(kind: str, value: float) -> float:
            return -value if kind == THICKNESS else value

        def subject(group: Group) -> tuple[str | None, ...]:
            return group.tank, group.element, group.name if group.element == FITTING else None, group.kind

        worst: dict[tuple[str | None, ...], float] = {}
        for group, readings in self.groups.items():
            own = max(badness(group.kind, each.value) for each in readings)
            key = subject(group)
            for dated in ((*key, group.date, group.age), (*key, None, None)):
                worst[dated] = max(own, worst.get(dated, own))

        def is_restated(kind: str, values: list[Reading]) -> bool:
            known = [each for key, each in worst.items() if key[3] == kind]
            return all(any(abs(abs(each) - one.value) <= _ROUNDING * one.value for each in known) for one in values)

        for (role, group), values in self.summaries.items():
            known = worst.get((*subject(group), group.date, group.age))
            summary = max(values, key=lambda each: badness(group.kind, each.value))
            if known is not None and badness(group.kind, summary.value) <= known + _ROUNDING * abs(known):
                continue
            # A summary may name its part otherwise than the readings do, as "Shell" for the thinnest course.
            if known is None and group.element in (None, SHELL, FITTING) and is_restated(group.kind, values):
                continue
            if role == "fallback":
                self.groups[group] += values if known is None else [summary]
            else:
                warning = Message(
                    "minimum-below-readings",
                    "a minimum of {least:.4g} is below every reading. It is not used, since it may be the required "
                    "one: if it was measured, say so in its title.",
                    least=Quantity(summary.value, "mm"),
                )
                self.warn(group.sheet, summary.row, warning)
                why = Message(
                    "minimum-not-used",
                    "A minimum of {least:.4g} is below every reading. {advice}",
                    least=Quantity(summary.value, "mm"),
                    advice=Message(
                        "advice",
                        "Was it measured? Name its column as {thickness} if it was, and else as {ignore}.",
                        **keys_named("thickness", "ignore"),
                    ),
                )
                self.unused.append(Unused(why, group.sheet, summary.row, (column_letters(summary.column),)))
