"""The readings found in a file or a DataFrame, and the user's hints for finding them."""

import re
from collections.abc import Mapping, Sequence
from itertools import compress
from typing import Any

from attrs import evolve, field, frozen

from tankframe.display import Tabular
from tankframe.inputs.survey.contents import Contents, Scan
from tankframe.inputs.words import words_of
from tankframe.kernel.errors import Problem
from tankframe.kernel.messages import Message, Name, Quantity, element_name, key_name
from tankframe.kernel.sheets import LOSS_PERCENT as LOSS_PERCENT
from tankframe.kernel.sheets import PIT_DEPTH as PIT_DEPTH
from tankframe.kernel.sheets import THICKNESS as THICKNESS
from tankframe.plain import plain

READINGS, SETTLEMENT, FINDINGS, COVER, NOTES, IGNORE = "readings", "settlement", "findings", "cover", "notes", "ignore"
SHEET_ROLES = (READINGS, SETTLEMENT, FINDINGS, COVER, NOTES, IGNORE)
# By a sheet's role: those that its columns may have.
COLUMN_ROLES = {
    READINGS: (
        *(THICKNESS, PIT_DEPTH, LOSS_PERCENT, "remaining_percent", "loss_share", "element", "course", "location"),
        *("date", "age", "tank", "unit", "kind", "side", "critical_zone", "projection", "x", "y", "above_weld"),
        *("angle", "radius", "from_shell", "plate_x", "plate_y", IGNORE),
    ),
    SETTLEMENT: ("station", "angle", "elevation", "rod_reading", IGNORE),
    FINDINGS: ("text", "part", "recommendation", "priority", "done", IGNORE),
    COVER: (),
    NOTES: (),
    IGNORE: (),
}


@frozen
class Column:
    """`holds` is `thickness`, `pit_depth`, `element`, `date` or the like; or null if the column is not used."""

    letter: str
    title: str
    holds: str | None
    unit: str | None


@frozen
class FoundTable:
    """A table that was found, and the row of its header."""

    sheet: str
    row: int
    columns: tuple[Column, ...]


@frozen(kw_only=True)
class Position:
    """Where a reading was taken, as the file has it, in mm and degrees. What it does not give is null.

    On the shell `x` runs round it and `y` up from the floor; on a floor or a roof, east and north of the centre.
    `above_weld` is from the course's lower weld, and `height` from either that or the floor.
    `angle` is clockwise from north. `radius` is from the centre, and `from_shell` inwards from the shell.
    `plate_x` and `plate_y` are within the plate that the reading's location names, from its corner.
    """

    x: float | None = None
    y: float | None = None
    above_weld: float | None = None
    height: float | None = None
    angle: float | None = None
    radius: float | None = None
    from_shell: float | None = None
    plate_x: float | None = None
    plate_y: float | None = None


@frozen
class Series:
    """One element's readings of one `kind`, `thickness` or `pit_depth`, on one date and sheet. `values` are in mm.

    Of the kind `loss_percent`, they are per cent of the design thickness, and a study takes them as pit depths.
    `element` is null if it is not known, and so may `tank`, `date` and `age` be.
    `positions` and `sides` are empty if none is known. A side is `soil`, `product` or "".
    """

    tank: str | None
    element: str | None
    kind: str
    date: str | None
    age: float | None
    sheet: str
    values: tuple[float, ...] = field(repr=False)
    rows: tuple[int, ...] = field(repr=False)
    locations: tuple[str, ...] = field(repr=False)
    positions: tuple[Position, ...] = field(default=(), repr=False, kw_only=True)
    sides: tuple[str, ...] = field(default=(), repr=False, kw_only=True)
    _scan: Scan = field(default=Scan(), repr=False, kw_only=True)

    def only(self, kept: Sequence[bool]) -> "Series":
        """The series with only the readings that are marked. Those beyond the last mark are dropped."""
        return evolve(
            self,
            values=tuple(compress(self.values, kept)),
            rows=tuple(compress(self.rows, kept)),
            locations=tuple(compress(self.locations, kept)),
            positions=tuple(compress(self.positions, kept)),
            sides=tuple(compress(self.sides, kept)),
        )


@frozen
class Suspect:
    """A reading that may be wrong, in mm. One that would flatter the tank is not `used`; a low one always is."""

    file: str
    sheet: str
    row: int
    element: str | None
    kind: str
    value: float
    reason: str
    used: bool

    def __str__(self) -> Message:
        """The whole warning. `str(suspect)` is this message itself."""
        if getattr(self.reason, "code", "").startswith("unit-slip"):
            # In other units, the reason would not fit the figure.
            value = Message("as-read", "{value:.4g} mm", value=self.value)
        else:
            value = Message("reading", "{value:.4g}", value=Quantity(self.value, "mm"))
        owner = element_name(self.element) if self.element else Message("any-element", "the")
        if self.kind == THICKNESS:
            reading = Message("thickness-of", "{owner} thickness of {value}", owner=owner, value=value)
        else:
            reading = Message("pit-depth-of", "{owner} pit depth of {value}", owner=owner, value=value)
        said = {"place": place_text(self.file, self.sheet, self.row), "reading": reading, "reason": self.reason}
        if self.used:
            return Message("suspect", "{place}: {reading} {reason}.", **said)
        return Message("suspect-left-out", "{place}: {reading} {reason}; it is left out.", **said)


@frozen(kw_only=True)
class OtherPart:
    """A part that was measured and is no element. `worst` is its least thickness, or its greatest depth or loss."""

    name: str
    kind: str
    worst: float
    sheet: str
    row: int
    # The bottom's edge outside the shell is no element, and is judged all the same.
    _is_edge: bool = field(default=False, repr=False)

    def worst_text(self) -> Message:
        """Such as "its least reading is 4.2 mm"."""
        if self.kind == LOSS_PERCENT:
            return Message("greatest-loss", "its greatest loss is {loss:.3g}%", loss=self.worst)
        if self.kind == THICKNESS:
            return Message("least-reading", "its least reading is {least:.4g}", least=Quantity(self.worst, "mm"))
        return Message("deepest-pit", "its deepest pit is {depth:.4g}", depth=Quantity(self.worst, "mm"))


@frozen(kw_only=True)
class LeftOut:
    """A cell that was not read, and why. `column` is its letter."""

    sheet: str
    row: int
    column: str
    reason: str


NO_TABLE, NO_COLUMN = "no table of readings on its sheet", "its table has no column of readings"


@frozen(kw_only=True)
class LeftOutRun:
    """Cells, one under the other, that were not read for the same reason."""

    sheet: str
    column: str
    first_row: int
    last_row: int
    reason: str


@frozen(kw_only=True)
class Readings(Tabular):
    """The result of `load_readings`. `no_reading` counts the cells that were blank, n/a or a thickness of 0.

    Attributes
    ----------
    format : int
        The version of its JSON.
    file, sha256 : str
        The file's name, and the checksum of its bytes.
    count, no_reading : int
        How many readings there are, and how many cells gave none.
    tables : tuple of FoundTable
        Each table, with what each of its columns was taken to hold.
    series : tuple of Series
        The readings, in mm or per cent, by tank, element, kind, date and sheet.
    suspects : tuple of Suspect
        The readings that may be wrong.
    warnings : tuple of str
        What was guessed or passed over.
    other_parts : tuple of OtherPart
        The parts that were measured and are no element.
    left_out_runs : tuple of LeftOutRun
        Every number that was not read, with the reason.
    """

    format: int = 1
    file: str
    sha256: str
    count: int
    no_reading: int
    tables: tuple[FoundTable, ...]
    series: tuple[Series, ...]
    suspects: tuple[Suspect, ...]
    warnings: tuple[str, ...]
    other_parts: tuple[OtherPart, ...] = ()
    left_out_runs: tuple[LeftOutRun, ...] = field(default=(), repr=False)
    _contents: Contents = field(default=Contents(), repr=False)

    @property
    def left_out(self) -> tuple[LeftOut, ...]:
        """Each numeric cell that was not read, with the reason. It is made anew from `left_out_runs` at each use."""
        return tuple(
            LeftOut(sheet=run.sheet, row=row, column=run.column, reason=run.reason)
            for run in self.left_out_runs
            for row in range(run.first_row, run.last_row + 1)
        )

    def to_dict(self) -> dict[str, Any]:
        """The result as `--json` prints it."""
        data: dict[str, Any] = plain(self)
        return data


@frozen(kw_only=True)
class Hints:
    """What the user says about a file, as the keys of an entry of `readings` have it.

    A study adds whether its tank `has_inner_deck`, and its `parts`: the elements beyond the standard ones, each with
    the `Element.part` that it declares. `sheets` has the fields that the user gives for single sheets. Of the hints
    `for_sheet`, `columns` may leave columns to be guessed: then they `are_partial`.
    """

    sheet: str | None = None
    tank: str | None = None
    date: str | None = None
    age: float | None = None
    date_order: str | None = None
    unit: str | None = None
    element: str | None = None
    side: str | None = None
    scan_threshold: float | None = None
    columns: Mapping[str, tuple[str, ...]] = field(factory=dict)
    elements: Mapping[str, str] = field(factory=dict)
    skip_rows: frozenset[int] = frozenset()
    parts: Mapping[str, str] | None = None
    has_inner_deck: bool = False
    inspected_share: float | None = None
    scanned_share: float = 0.0
    sizing_error: float | None = None
    sheets: Mapping[str, Mapping[str, Any]] = field(factory=dict)
    role: str | None = None
    header_row: int | None = None
    priorities: Mapping[str, str] = field(factory=dict)
    are_partial: bool = False

    def given_for(self, sheet: str) -> Mapping[str, Any]:
        key = sheet.strip().casefold()
        alike = (each for name, each in self.sheets.items() if name.strip().casefold() == key)
        return self.sheets.get(sheet) or next(alike, {})

    def for_sheet(self, name: str) -> "Hints":
        given = dict(self.given_for(name))
        if "date" in given or "age" in given:
            given = {"date": None, "age": None} | given
        given["elements"] = {**self.elements, **given.get("elements", {})}
        given["skip_rows"] = self.skip_rows | given.get("skip_rows", frozenset())
        return evolve(self, **given, are_partial="columns" in given)

    @property
    def titles(self) -> frozenset[str]:
        """The words of the titles under `columns`. A lone letter may be a column's own, and is left out."""
        names = (name for names in self.columns.values() for name in names)
        return frozenset(words_of(name) for name in names if not re.fullmatch(r"[A-Za-z]|\d+", name))


def keys_named(*keys: str) -> dict[str, Name]:
    """Keys of an entry of `readings`, and roles under its `columns`, as the values of a message."""
    plain = {key: "the study's list of columns" if key == "columns" else f"'{key.replace('_', ' ')}'" for key in keys}
    return {key: key_name(f"`{key}`", words) for key, words in plain.items()}


def place_text(file: str, sheet: str, row: int) -> Message:
    if sheet:
        return Message("row-of-sheet", "{file}, sheet '{sheet}', row {row}", file=file, sheet=sheet, row=row)
    return Message("row-of-file", "{file}, row {row}", file=file, row=row)


@frozen
class DatedSeries:
    """A series of this tank, at a service `age`."""

    file: str
    series: Series
    age: float
    share: float | None
    scanned_share: float = 0.0
    scan_threshold: float | None = field(default=None, kw_only=True)
    sizing_error: float | None = field(default=None, kw_only=True)

    def problem(self, message: str, fix: str, at: int = 0) -> Problem:
        return Problem(
            message, fix, self.file, self.series.rows[at], f"sheet '{self.series.sheet}'" if self.series.sheet else ""
        )
