"""Walking down the rows of one table, and gathering its readings."""

import datetime
from contextlib import suppress
from functools import lru_cache
from itertools import takewhile

from tankframe.inputs.cells.dates import latest_day
from tankframe.inputs.cells.quantities import split_quantity
from tankframe.inputs.survey.accounting import OUTSIDE
from tankframe.inputs.survey.columns.column import TableColumn, having
from tankframe.inputs.survey.columns.meanings import meaning_of
from tankframe.inputs.survey.columns.table import Table
from tankframe.inputs.survey.contents import Unused
from tankframe.inputs.survey.gathered import WIDTH, Gathered, Group, Reading
from tankframe.inputs.survey.layout.grids import grid_of
from tankframe.inputs.survey.layout.header import Header, header_at, is_finding, is_labelled, titles_to_find
from tankframe.inputs.survey.layout.title_block import Context, context_of
from tankframe.inputs.survey.parts import FITTING, element_of, is_edge
from tankframe.inputs.survey.records import Hints, keys_named, place_text
from tankframe.inputs.survey.rows.places import Places, in_critical_zone
from tankframe.inputs.survey.rows.subjects import CoverDatesError, Subjects
from tankframe.inputs.survey.values import (
    REMAINING,
    is_whole,
    is_zero,
    loss_of,
    millimetres_in,
    reading_of,
    says_hole,
)
from tankframe.inputs.words import is_just, says, without, words_of
from tankframe.kernel.errors import UnsuitableError
from tankframe.kernel.messages import Message, element_name
from tankframe.kernel.sheets import (
    BLANK,
    LOSS_PERCENT,
    PIT_DEPTH,
    THICKNESS,
    Cell,
    Row,
    column_letters,
    is_number,
    padded,
)

_NOT_A_READING = "{title.summary}|{title.not-measured}|{title.derived}|{title.loss}"
# In per cent of the plate: two figures for one pit may differ by this much, if one is rounded to a whole number.
_ROUNDING = 0.501


@lru_cache(maxsize=4096)
def _is_summary(label: str) -> bool:
    """Whether a label is a summary's, as "Minimum thickness" and "Course 1 average" are. "Lowest point" is a place."""
    if not (label[:1].isalpha() and not label[-1].isdigit() and says(words_of(label), _NOT_A_READING)):
        return False
    left = without(without(words_of(label), _NOT_A_READING), "{title.summary-filler}")
    return not left or bool(element_of(left)) or is_just(left, "{title.summary-of}")


class TableWalk:
    """Reads the rows under one header into `gathered`."""

    def __init__(self, table: Table, context: Context, hints: Hints, gathered: Gathered) -> None:
        self.table, self.sheet, self.hints, self.gathered = table, table.sheet, hints, gathered
        self.subjects = Subjects(table, context, hints)
        self.places = Places(table, self._warn_once)
        self._of_critical_zone = {each for each in table.values if says(each.words, "{part.critical-zone}")}
        self._projections = having(table.columns, "projection")
        self._explained = [each for each in table.columns if each.reason]
        per_cents = [each for each in having(table.columns, "reading") if each.kind == LOSS_PERCENT]
        # The columns of per cent lost and per cent remaining that could tell of the same pit.
        self._complements = [
            (lost, left)
            for left in per_cents
            if left.unit == REMAINING
            for lost in per_cents
            if lost.unit != REMAINING and lost.subject == left.subject and len({lost.face, left.face} - {""}) < 2
        ]
        # The number of the row that is being read, and the causes that have been warned of.
        self._number = table.header.start + 1
        self._said: set[object] = set()
        # Most rows repeat the keys of the row above, and so its groups.
        self._last_keys: list[Cell] | None = None
        self._groups: dict[TableColumn, tuple[str | None, Group]] = {}

    def walk(self) -> tuple[Header | None, Context]:
        """Read up to the next header. Gives that header, if any, and what the rows just before it say."""
        for warning in self.table.warnings():
            self._warn(warning)
        rows, titles, named = self.sheet.rows, self.table.header.titles, titles_to_find(self.hints)
        # The rows since the last entry, and the number of the last of them that was not understood.
        between: list[Row] = []
        unread_row, words_end = None, 0
        for place in range(self.table.header.end, len(rows)):
            row, self._number = rows[place], place + 1
            if len(row) < len(titles):
                row = padded(row, len(titles))
            if not any(row) or self._number in self.hints.skip_rows:
                continue
            numeric = [is_number(row[each.at]) for each in self.table.values if row[each.at]]
            may_be_header = (
                not all(numeric)
                or not numeric
                or (row[0] and row[0] == titles[0])
                or (self.table.grid and grid_of(row))
            )
            if may_be_header and (following := header_at(rows, place, named)):
                return following, context_of(between)
            if not any(numeric) and place > max(words_end, self.table.header.end) and not any(rows[place - 1]):
                words_end = self._end_of_words(place)
            if place < words_end:
                numbers = (at for at, cell in enumerate(row) if is_number(cell))
                self.gathered.left_out |= {(self.sheet.name, self._number, at): OUTSIDE for at in numbers}
                continue
            if (any(numeric) and not (row[0].endswith(":") and is_labelled(row))) or self._is_entry(row):
                if unread_row:
                    where = place_text(self.gathered.file, self.sheet.name, unread_row)
                    self.gathered.warnings.append(
                        Message("row-not-understood", "{place} is not understood, and was passed over.", place=where)
                    )
                between, unread_row = [], None
                try:
                    self._read_entry(row)
                except CoverDatesError as error:
                    problem = self.gathered.problem(error, error.sheet, error.row)
                    self.gathered.problems.setdefault((self.sheet.name, error.message), problem)
                except UnsuitableError as error:
                    self.gathered.refuse(error, self.sheet.name, self._number)
            else:
                between.append(row)
                self._last_keys = None
                if not self.subjects.read_heading(row):
                    unread_row = self._number
        return None, Context()

    def _warn(self, warning: str) -> None:
        self.gathered.warn(self.sheet.name, self._number, warning)

    def _warn_once(self, cause: object, warning: Message) -> None:
        if self._is_first(cause):
            self._warn(warning)

    def _is_first(self, *cause: object) -> bool:
        """Whether this cause has not come up in the table before."""
        is_first = cause not in self._said
        self._said.add(cause)
        return is_first

    def _end_of_words(self, start: int) -> int:
        """The place after a table with no readings that starts here, such as one of conditions; 0 if none does."""
        block = list(takewhile(any, map(self.sheet.rows.__getitem__, range(start, len(self.sheet.rows)))))
        titles, said = block[0], context_of(block[:1])
        is_heading = said.tanks or said.dates or said.elements or element_of(titles[0]) or is_labelled(titles)
        if len(block) < 2 or is_heading or not any(titles[1:]) or any(map(is_number, titles)):
            return 0
        cells = (row[each.at] for row in block for each in self.table.values if each.at < len(row))
        return 0 if any(is_number(cell) or is_finding(cell) for cell in cells) else start + len(block)

    def _is_entry(self, row: Row) -> bool:
        """Whether a row with no number is one of the table's, and not a heading or a footnote."""
        first = next(at for at, cell in enumerate(row) if cell)
        if sum(map(bool, row)) == 1:
            return any(each.at == first for each in self.table.values) and (first > 0 or len(self.table.columns) == 1)
        return not (row[first].endswith(":") or meaning_of(row[first]).role in ("other", "date", "tank"))

    def _read_entry(self, row: Row) -> None:
        """Gather the row's readings. Of the rows of summaries, only a minimum is noted."""
        table, gathered, number = self.table, self.gathered, self._number
        if len(row) > len(table.columns):
            self._check_width(row)
        places = self.places.cells(row)
        keys = [row[at] for at in table.keys.values()]
        labels = (row[0], *places, *(keys if keys != self._last_keys else ()))
        if summary := next((cell for cell in labels if not cell[-1:].isdigit() and _is_summary(cell)), None):
            if not says(words_of(summary), "{title.least}") or says(words_of(summary), "{title.not-measured}"):
                return
            row = [cell if cell != summary else BLANK for cell in row]
            self._last_keys = None
        if keys != self._last_keys or self.subjects.varies_within_keys:
            self._groups = self.subjects.groups_of(row, places)
            self._last_keys = None if summary else keys
            self._check_element(row)
        location = self.places.location(row, places) if self.places.has_marks else " ".join(places)
        coordinates, face = self.places.coordinates(row) if table.positions.axes else {}, self.places.face(row)
        if self._projections and not summary:
            self._read_projections(row)
        is_placed = coordinates or table.positions.in_titles
        copies = self._copies(row) if self._complements and not summary else {}
        for column, (unit, group) in self._groups.items():
            if column in copies:
                reason = Message("copy-of-a-column", "a copy of '{title}'", title=copies[column].title)
                gathered.left_out[self.sheet.name, number, column.at] = reason
                continue
            role = "warn_only" if summary else self._role(row, column) if column.restates else column.role
            try:
                value = self._value(row, column, unit, group, role)
            except UnsuitableError as error:
                if role != "warn_only" and not (group.kind == LOSS_PERCENT and self._has_length(row)):
                    gathered.refuse(error, self.sheet.name, number, column.at)
                continue
            if value is None:
                gathered.no_reading += role == "reading"
            elif role == "reading":
                own = in_critical_zone(location) if column in self._of_critical_zone else location
                ranked = f"{own} {table.ranks.get(column, 0)}" if own else ""
                position = self.places.position(coordinates, column, group) if is_placed else None
                gathered.groups[group].append(Reading(value, number, ranked, position, column.face or face, column.at))
            elif role == "fallback" or group.kind == THICKNESS:
                reading = Reading(
                    value, number, f"{location} 0" if location else "", None, column.face or face, column.at
                )
                gathered.summaries[role, group].append(reading)
        for column in self._explained:
            if is_number(row[column.at]) and (column not in self._groups or self._role(row, column) != "reading"):
                gathered.left_out.setdefault((self.sheet.name, number, column.at), column.reason)

    def _read_projections(self, row: Row) -> None:
        """A bare width is the edge's only beside its thickness."""
        own_unit, group = next(iter(self._groups.values()))
        for column in self._projections:
            is_of_bottom = group.element == "bottom" or says(words_of(group.name), "{part.annular-plate}")
            if is_edge(group.name) or (is_of_bottom and says(column.words, "{part.projection}")):
                self.table.is_of_edge = True
                width = reading_of(row[column.at], column.unit or own_unit, of_pits=True)
                if width is not None:
                    self.gathered.groups[group._replace(kind=WIDTH)].append(
                        Reading(width, self._number, "", column=column.at)
                    )

    def _copies(self, row: Row) -> dict[TableColumn, TableColumn]:
        """The columns whose per cent restates another's in this row, as 80% remaining does 20% lost; each with it.

        The one that is kept names the side of the plate, or else is the worse.
        """
        copies: dict[TableColumn, TableColumn] = {}
        for pair in self._complements:
            # A cell that cannot be read is refused in its turn.
            with suppress(UnsuitableError):
                losses = {each: loss for each in pair if (loss := loss_of(row[each.at], each.unit)) is not None}
                is_free = {*copies, *copies.values()}.isdisjoint(pair)
                if is_free and len(losses) == 2 and max(losses.values()) - min(losses.values()) <= _ROUNDING:
                    copy, kept = sorted(pair, key=lambda each: (bool(each.face), losses[each], -each.at))
                    copies[copy] = kept
        return copies

    def _check_width(self, row: Row) -> None:
        extra = row[len(self.table.columns) :]
        is_split = any(is_whole(row[each.at]) and is_whole(row[each.at + 1]) for each in self.table.values)
        if self.sheet.delimiter == "," and (any(extra) or is_split):
            fix = "If it has decimal commas, separate the cells with semicolons, or put the numbers in quotes."
            raise UnsuitableError("the row has more cells than the header", fix)
        if any(map(is_number, extra)):
            raise UnsuitableError("the row has a number beyond the header's last column", "Give that column a title.")

    def _check_element(self, row: Row) -> None:
        """Warn where a cell names a part, and its row is filed under another element."""
        if self.subjects.is_of_nozzles:
            # A nozzle's service may well be "Roof drain".
            return
        filed = {group.element for _, group in self._groups.values() if group.element not in (None, FITTING)}
        for column, names in self.subjects.part_cells.items():
            cell = row[column.at]
            if cell in names and filed and element_of(cell) not in (*filed, FITTING) and self._is_first("part", column):
                warning = Message(
                    "cell-names-another-element",
                    "'{cell}' stands under '{title}', but the row is read as {filed}. "
                    "If that column names the elements, name it as {element} under {columns}.",
                    cell=cell[:40],
                    title=column.title,
                    filed=element_name(min(map(str, filed))),
                    **keys_named("element", "columns"),
                )
                self._warn(warning)

    def _role(self, row: Row, column: TableColumn) -> str:
        """A column that restates the readings is itself the reading of a row that has no other."""
        if not (column.restates and is_number(row[column.at])):
            return column.role
        has_another = any(
            is_number(row[each.at])
            for each in self.table.values
            if (each.role == "reading" or (each.restates and each.at < column.at)) and each.subject == column.subject
        )
        return column.role if has_another else "reading"

    def _value(self, row: Row, column: TableColumn, unit: str | None, group: Group, role: str) -> float | None:
        """A cell's value in mm or per cent; None for no reading."""
        cell = row[column.at]
        if role == "reading" and cell.kind == "error" and self._is_first("error"):
            self._warn(
                Message("error-cell", "'{cell}' is a spreadsheet's error. Such cells count as blank.", cell=str(cell))
            )
        is_lost = cell.kind == "uncomputed" and not (group.kind == LOSS_PERCENT and self._has_length(row))
        if is_lost and role == "reading" and self._is_first("uncomputed"):
            why = Message(
                "formulas-not-computed",
                "The formulas under '{title}' have no saved values. {advice}",
                title=column.title,
                advice=Message(
                    "advice",
                    "Open the file in a spreadsheet, and save it.",
                ),
            )
            self.gathered.unused.append(Unused(why, self.sheet.name, self._number, (column_letters(column.at),)))
        if column.dated_by and not group.date and is_number(cell):
            raise UnsuitableError(
                f"a reading has no date under '{column.dated_by.title}'",
                "Fill it in, or `ignore` the readings' column.",
            )
        if group.kind == LOSS_PERCENT:
            return loss_of(cell, unit)
        if group.kind == THICKNESS and role != "warn_only" and is_zero(cell) and any(map(says_hole, row)):
            return 0.0 if self._is_latest(column) else None
        is_blank = (
            role == "reading" and not is_number(cell) and not any(is_number(row[each.at]) for each in self._groups)
        )
        if is_blank and any(map(says_hole, row)):
            self._warn(
                Message(
                    "hole-with-no-reading",
                    "a remark speaks of a hole, but the row has no reading. If it is one, write 0.",
                )
            )
        if unit and cell.kind == "number" and " " in cell:
            _check_format(cell, unit)
        return reading_of(cell, unit, of_pits=group.kind == PIT_DEPTH and role == "reading")

    def _is_latest(self, column: TableColumn) -> bool:
        """Whether a column is of its row's latest survey, which is the one that a remark speaks of."""
        # A column with no date takes the one that the user gives, which is the present survey's.
        days = {
            each: latest_day(group.date) if group.date else datetime.date.max
            for each, (_, group) in self._groups.items()
        }
        return days[column] == max(days.values())

    def _has_length(self, row: Row) -> bool:
        """A per cent beside a measured length is worked out from it, and may be negative or a formula's error."""
        return any(is_number(row[each.at]) for each in self.table.values if each.kind != LOSS_PERCENT)


@lru_cache(maxsize=4096)
def _check_format(cell: Cell, unit: str) -> None:
    """A format may be left over from another sheet, so its unit does not overrule the column's."""
    shown = split_quantity(cell)[1]
    if millimetres_in(shown) != millimetres_in(unit):
        raise UnsuitableError(f"the cells' format says {shown}, and their column is in {unit}", "Correct one.")
