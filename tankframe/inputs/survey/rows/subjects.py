"""What each row's readings are of: which tank, element and survey. A blank key means the one above."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import takewhile

from tankframe.inputs.survey.columns.column import TableColumn, having
from tankframe.inputs.survey.columns.keys import cells_naming_parts, word_for_shell
from tankframe.inputs.survey.columns.table import Table
from tankframe.inputs.survey.gathered import Group
from tankframe.inputs.survey.layout.title_block import Context, context_of, is_sentence, sole
from tankframe.inputs.survey.parts import (
    FITTING,
    SHELL,
    element_of,
    fitting_of,
    has_landmark,
    is_course,
    is_element,
    is_nozzle_mark,
    names_no_one_nozzle,
)
from tankframe.inputs.survey.records import Hints
from tankframe.inputs.survey.values import is_no_reading
from tankframe.inputs.words import is_just, pattern, says, words_of
from tankframe.kernel.errors import UnsuitableError
from tankframe.kernel.messages import Message
from tankframe.kernel.sheets import BLANK, LOSS_PERCENT, PIT_DEPTH, Cell, Row

# A new value of a key clears those below it.
_NESTING = {"tank": ("element", "course", "date", "age"), "element": ("course",), "course": (), "date": (), "age": ()}


@lru_cache(maxsize=4096)
def _is_another_part(element: str | None, location: str) -> bool:
    """Whether a location says which of two roofs is meant, or that it is the bottom's edge outside the shell."""
    if element == "roof":
        return bool(says(words_of(location), "{part.floating}|{part.fixed}"))
    return element == "bottom" and bool(says(words_of(location), "{part.projection}")) and not has_landmark(location)


class CoverDatesError(UnsuitableError):
    """Readings rely on a cover that gives several dates. The fault lies in the `sheet` and `row` of the second."""

    def __init__(self, cover: Context) -> None:
        message = Message("cover-dates", "the cover gives several dates: {dates}", dates=", ".join(cover.dates))
        super().__init__(message, "Give the survey's `date`.")
        self.sheet, self.row = cover.date_places[1]


class Subjects:
    """Follows the keys down one table.

    `context` is what its title and the headings of its sections say. `part_cells` has, by column of free text, the
    cells that name a part. If the subject `varies_within_keys`, rows with the same keys may be of different things.
    """

    def __init__(self, table: Table, context: Context, hints: Hints) -> None:
        self.table, self.context, self.hints = table, context, hints
        self._aliases = {words_of(name): element for name, element in hints.elements.items()}
        self._above = dict.fromkeys(_NESTING, BLANK)
        self._paired_dates = dict.fromkeys(having(table.columns, "paired_date"), "")
        title = table.header.titles[table.keys["element"]] if "element" in table.keys else ""
        # Under a title such as "Nozzle", a cell gives only the nozzle's mark.
        self._nozzle_title = title if is_just(words_of(title), "{title.nozzle}") else ""
        self.is_of_nozzles = bool(self._nozzle_title) and "course" not in table.keys
        self._places_name_parts = any(
            self._part_at(each)
            or self._is_nozzle(each)
            or _is_another_part("roof", each)
            or _is_another_part("bottom", each)
            for each in {cell for column in having(table.columns, "location") for cell in column.cells}
        )
        if shell := word_for_shell(table.columns):
            self._aliases.setdefault(words_of(shell), SHELL)
        rows, header = table.sheet.rows, table.header
        own_rows = takewhile(lambda row: row != rows[header.start], (rows[at] for at in range(header.end, len(rows))))
        self.part_cells = cells_naming_parts(table.columns, list(own_rows))
        self.varies_within_keys = bool(self._places_name_parts or self._paired_dates or self.part_cells)

    def read_heading(self, row: Row) -> bool:
        """Take a section's heading as the tank, date or element of the rows below. Says whether it was understood."""
        said, text, keys = context_of([row]), Cell(" ".join(filter(None, row))), self.table.keys
        if said.tanks or said.dates:
            self.context = Context(said.dates, (), said.elements, said.tanks, names=said.names).over(self.context)
            found = {"tank": said.tanks, "date": said.dates, "element": said.elements}
            self._above |= {key: BLANK for key in found if found[key]}
            return True
        element = self._element_named(text)
        if element == FITTING and is_sentence(text) and words_of(text) not in self._aliases:
            return False
        key = next((key for key in ("element", "course") if key in keys and row[keys[key]]), None)
        # An unknown name is an error only if readings rely on it.
        if element or (key and ":" not in text and not text.endswith(".")):
            self._above |= {"course": text} if key == "course" and not element else {"element": text, "course": BLANK}
        return bool(element or (key == "course" and self._element_named(text, numbered=True)))

    def groups_of(self, row: Row, places: Sequence[str]) -> dict[TableColumn, tuple[str | None, Group]]:
        """By column of values: its unit, and what this row's value there is of. `places` are the row's locations."""
        cells = {key: row[at] for key, at in self.table.keys.items()}
        self._follow(row, cells)
        element, name = self._element(places)
        if part := next((place for place in places if _is_another_part(element, place)), None):
            name = f"{name} {part}"
            element = element_of(name) or element
        if element == FITTING and names_no_one_nozzle(name) and not fitting_of(name, self.hints.parts):
            name = next(filter(self._is_nozzle, places), name)
        tank, age = self._above["tank"] or sole(self.context.tanks), self._above["age"] or None
        is_pit = says(words_of(cells.get("kind", "")), "{title.pit}")
        is_dated = age or self.hints.date or self.hints.age is not None
        groups = {}
        when: tuple[str | None, str | None]
        for column in self.table.values:
            if column.dated_by:
                when = self._paired_dates[column.dated_by] or None, None
            else:
                when = column.date or self._above["date"] or (None if is_dated else self._title_date()), age
            own = element if not column.element or (is_element(element) and "element" in cells) else column.element
            if column.kind == LOSS_PERCENT:
                kind, unit = LOSS_PERCENT, column.unit
            else:
                kind, unit = PIT_DEPTH if is_pit else str(column.kind), cells.get("unit") or column.unit
            own_name = name if own == element else column.title
            groups[column] = unit, Group(self.table.sheet.name, tank, own, own_name, kind, *when)
        return groups

    def _follow(self, row: Row, cells: dict[str, Cell]) -> None:
        """Take in the row's keys, which then hold until they are given anew."""
        above = self._above
        for key, below in _NESTING.items():
            if cells.get(key) and cells[key] != above[key] and not is_just(cells[key], "{cell.ditto}"):
                if above[key]:
                    above |= dict.fromkeys(below, BLANK)
                above[key] = cells[key]
        if self._nozzle_title and cells.get("course") and not cells["element"]:
            above["element"] = BLANK
        if "course" in cells and "element" not in cells and is_no_reading(cells["course"]):
            # A row with no course is of the course above, unless another of its cells names a part.
            for column in having(self.part_cells, "location"):
                if row[column.at] in self.part_cells[column]:
                    above |= {"element": row[column.at], "course": BLANK}
        for column in self._paired_dates:
            if (cell := row[column.at]) and not is_just(cell, "{cell.ditto}"):
                self._paired_dates[column] = "" if is_no_reading(cell) else cell

    def _title_date(self) -> str | None:
        if len(dates := self.context.dates) > 1:
            if self.context.date_places:
                raise CoverDatesError(self.context)
            raise UnsuitableError(f"the title gives several dates: {', '.join(dates)}", "Give the survey's `date`.")
        return sole(dates)

    def _element(self, places: Sequence[str]) -> tuple[str | None, str]:
        """The row's element, and its name as written."""
        name: str = self._above["element"]
        course = self._above["course"]
        element = self._element_named(name) if name else None
        if name and self._nozzle_title and element is None:
            element, name = FITTING, f"{self._nozzle_title} {name}"
        default = self.hints.element or sole(self.context.elements)
        titled = "" if self.hints.element else ", ".join(self.context.names)
        if not name and default in ("roof", "bottom", FITTING) and (course[-1:].isdigit() or course[:1].isdigit()):
            return default, titled
        if not is_no_reading(course) and (not name or element == SHELL or "element" not in self.table.keys):
            element, name = self._element_named(course, numbered=True), course
        parts = {part: cell for cell in places if self._places_name_parts and (part := self._part_at(cell))}
        is_open = element == SHELL or (element is None and not name)
        if len(parts) == 1 and (is_open or not is_course(min(parts))):
            return parts.popitem()
        if is_open and (element is None or is_course(default)):
            return default, name or (titled if default else "")
        return element, name

    def _element_named(self, text: str, *, numbered: bool = False) -> str | None:
        if alias := self._aliases.get(words_of(text)):
            return FITTING if alias == "ignore" else alias
        return element_of(text, numbers_are_courses=numbered) or (FITTING if is_nozzle_mark(text) else None)

    def _is_nozzle(self, location: str) -> bool:
        return is_nozzle_mark(location) or location in (self.hints.parts or ())

    def _part_at(self, location: str) -> str | None:
        """A location may name a course, or a part of the bottom or the roof that is not its plate."""
        words, element = words_of(location), self._element_named(location)
        if pattern("{part.sump}|{part.annular-plate}|{part.pontoon}|{part.pontoon-or-deck}").match(words):
            # "Sump area" is the floor around the sump, but "Annular zone" is the annular plate.
            is_near = has_landmark(location) and pattern(r"\w+ {part.vicinity}").match(words)
            return None if is_near and not fitting_of(location) else element
        return element if is_course(element) else None
