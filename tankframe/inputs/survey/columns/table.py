"""One table with its columns settled: which hold what, of what kind and in which unit."""

from collections.abc import Iterator

from tankframe.inputs.survey.columns import keys
from tankframe.inputs.survey.columns.column import Columns, TableColumn, columns_of, having
from tankframe.inputs.survey.columns.dates import pair_dates, previous_date_in, settle_years
from tankframe.inputs.survey.columns.meanings import KEYS
from tankframe.inputs.survey.columns.positions import Positions, set_aside_course_heights
from tankframe.inputs.survey.columns.readings import lookalikes, refuse_shares, settle_readings, unit_of_nominal
from tankframe.inputs.survey.columns.unread import raise_doubts
from tankframe.inputs.survey.layout.grids import grid_of
from tankframe.inputs.survey.layout.header import Header
from tankframe.inputs.survey.layout.title_block import Context, sole
from tankframe.inputs.survey.records import Column, FoundTable, Hints
from tankframe.inputs.survey.values import millimetres_in
from tankframe.inputs.words import says
from tankframe.kernel.errors import UnsuitableError
from tankframe.kernel.messages import Message
from tankframe.kernel.sheets import LOSS_PERCENT, PIT_DEPTH, THICKNESS, Sheet, column_letters, is_number

# The columns are settled from this many rows under the header.
_SAMPLE_ROWS = 200
_TITLE_ROWS = 30


class Table:
    """The table under a header. Making one raises an UnsuitableError if its columns cannot be settled.

    `values` are the columns of readings and of their worst summaries, and `keys` the index of each key's column.
    `ranks` has those that are read, each with its place among those of its date, to match it with another date's.
    `lookalikes` are those that may hold readings too, each with its question.
    """

    def __init__(self, sheet: Sheet, header: Header, context: Context, hints: Hints) -> None:
        self.sheet, self.header, self.grid = sheet, header, grid_of(header.titles)
        sample = [row for row in sheet.rows[header.end : header.end + _SAMPLE_ROWS] if any(map(is_number, row))]
        self.columns = columns = columns_of(header.titles, sample, hints)
        refuse_shares(columns)
        keys.settle_tank(columns, hints.tank)
        settle_years(columns, (hints.date,) if hints.date else context.dates)
        previous = previous_date_in(sheet.rows[max(header.start - _TITLE_ROWS, 0) : header.start])
        pair_dates(columns, previous or context.previous, are_partial=hints.are_partial)
        keys.settle_keys(columns)
        settle_readings(columns, context.headings)
        set_aside_course_heights(columns)
        keys.warn_of_hidden_tanks(columns)
        keys.warn_of_hidden_elements(columns)

        self.values = having(columns, "reading", "fallback", "warn_only")
        is_any_titled = any(each.kind in (THICKNESS, PIT_DEPTH) for each in self.values)
        units = [_unit(each, columns, context, hints) for each in self.values]
        for column, unit in zip(self.values, units, strict=True):
            column.kind, column.unit = (
                column.kind or (None if is_any_titled else sole(context.kinds)) or THICKNESS,
                unit,
            )
        used = having(columns, "reading") or having(columns, "fallback")
        surveys = [(each.date, each.dated_by, each.kind == LOSS_PERCENT) for each in used]
        self.ranks = {column: surveys[:place].count(surveys[place]) for place, column in enumerate(used)}
        self.keys = {each.role: each.at for each in having(columns, *KEYS - {"location"})}
        self.positions = Positions(columns, self.grid)
        # Its rows settle these.
        self.is_of_shell = self.is_of_edge = False
        self.is_in_critical_zone = bool(says(context.headings, "{part.critical-zone}")) and not says(
            context.headings, "{word.and}"
        )
        self.lookalikes = dict(lookalikes(columns))
        is_summary = bool(says(context.headings, "{sheet.summary}"))
        raise_doubts(columns, [*self.values, *self.positions.axes, *self.lookalikes], is_summary=is_summary)

    def found(self) -> FoundTable:
        """The table as the result describes it."""
        shown = (each for each in self.columns if each.title or each in self.ranks)
        columns = tuple(Column(column_letters(each.at), each.title, *self._holds(each)) for each in shown)
        return FoundTable(self.sheet.name, self.header.start + 1, columns)

    def _holds(self, column: TableColumn) -> tuple[str | None, str | None]:
        if column in self.ranks:
            return column.kind, column.unit
        if column.role != "location" and (axis := self.positions.axes.get(column)):
            is_within = self.positions.may_be_within_plates and axis.name in ("x", "y") and not self.is_of_shell
            return f"plate_{axis.name}" if is_within else axis.name, axis.unit
        role = "date" if column.role == "paired_date" else column.role
        return role if role in (*KEYS, "side", "critical_zone") or (
            role == "projection" and self.is_of_edge
        ) else None, None

    def warnings(self) -> Iterator[str]:
        unknown = [
            f"'{each.title}'"
            for each in having(self.columns, "unknown")
            if each.doubt and any(map(is_number, each.cells))
        ]
        if unknown:
            yield Message(
                "columns-not-understood",
                "these columns of numbers are not understood, and not used: {titles}.",
                titles=", ".join(unknown),
            )
        yield from self.positions.notes
        yield from (each.warning for each in self.columns if each.warning)


def _unit(column: TableColumn, columns: Columns, context: Context, hints: Hints) -> str | None:
    """A column's unit. One that is given once for a run of columns, or on their summary, holds for them all."""

    def shared(*roles: str) -> str | None:
        return sole(tuple({each.unit for each in having(columns, *roles) if each.unit and each.kind != LOSS_PERCENT}))

    if column.kind == LOSS_PERCENT:
        return column.unit
    own = column.unit or shared("reading")
    if own and hints.unit and not column.restates and millimetres_in(own) != millimetres_in(hints.unit):
        raise UnsuitableError(f"the heading says {own}, and `unit` says {hints.unit}", "Correct one.")
    return (
        own
        or hints.unit
        or shared("summary", "fallback", "warn_only")
        or sole(context.units)
        or unit_of_nominal(column, columns)
    )
