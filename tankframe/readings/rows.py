"""Walking the rows of one table, and gathering its readings."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from attrs import define, field

from tankframe.errors import Problem, UnsuitableError
from tankframe.readings.cells import is_no_reading, is_number, millimetres_in, reading_of
from tankframe.readings.columns import settle_columns
from tankframe.readings.header import Header, Row, header_at
from tankframe.readings.headings import NOT_MEASURED, PIT, PIT_DEPTH, SUMMARY, THICKNESS, heading_of
from tankframe.readings.names import FITTING, SHELL, element_of, is_element, words_of
from tankframe.readings.records import Column, Hints, Table
from tankframe.readings.titles import Context, context_of, sole
from tankframe.sheets import Sheet, column_letters

# A new value of a key clears those below it.
_NESTING = {"tank": ("element", "course"), "element": ("course",), "course": (), "date": (), "age": ()}


class Group(NamedTuple):
    """What a reading is of, as written. `name` is the element's, in the file's words."""

    sheet: str
    tank: str | None
    element: str | None
    name: str
    kind: str
    date: str | None
    age: str | None


@define
class Gathered:
    """The readings of a whole file, each with its row and its location."""

    file: str
    groups: dict[Group, list[tuple[float, int, str]]] = field(factory=lambda: defaultdict(list))
    tables: list[Table] = field(factory=list)
    no_reading: int = 0
    problems: dict[tuple[str, str], Problem] = field(factory=dict)
    warnings: list[str] = field(factory=list)

    def refuse(self, error: UnsuitableError, sheet: str, row: int, column: int | None = None) -> None:
        """Each cause is reported once, at its first row."""
        key = ", ".join(
            [f"sheet '{sheet}'"] * bool(sheet) + [f"column {column_letters(column or 0)}"] * (column is not None)
        )
        self.problems.setdefault((sheet, error.message), Problem(error.message, error.fix, self.file, row, key))


@lru_cache(maxsize=4096)
def _is_summary(text: str, *, whole: bool) -> bool:
    pattern = rf"(?:{SUMMARY}|{NOT_MEASURED}|\bstd|\bstandard dev)"
    return bool(re.fullmatch(rf"{pattern}(?: \w+){{0,2}}" if whole else f".*{pattern}.*", words_of(text)))


class TableWalk:
    """A blank tank, element or date means the one above."""

    def __init__(self, sheet: Sheet, header: Header, context: Context, hints: Hints, gathered: Gathered) -> None:
        self.sheet, self.header, self.context, self.hints, self.gathered = sheet, header, context, hints, gathered
        self.named = named_columns(hints)
        self.aliases = {words_of(name): element for name, element in hints.elements.items()}
        headings = settle_columns(header.titles, self._sample(), hints.columns)
        self.keys = {
            each.role: at for at, each in enumerate(headings) if each.role not in ("reading", "other", "location")
        }
        self.locations = [at for at, each in enumerate(headings) if each.role == "location"]
        self.read = {at: each for at, each in enumerate(headings) if each.role == "reading"}
        self.kind = THICKNESS if any(each.kind for each in self.read.values()) else sole(context.kinds) or THICKNESS
        self.units = {at: self._unit(at) for at in self.read}
        # A reading is compared with that in the same place among the columns of another date.
        self.ranks = {
            at: sum(other.date == each.date for before, other in self.read.items() if before < at)
            for at, each in self.read.items()
        }
        self.above = dict.fromkeys(_NESTING, "")
        self._said: list[str] | None = None
        self._groups: list[tuple[int, str | None, Group]] = []
        self._by_location = False
        named = (
            self.aliases.get(words_of(row[at])) or element_of(row[at])
            for row in self._sample()
            for at in self.locations
            if at < len(row)
        )
        self._locations_name_courses = any((each or "").startswith("course") for each in named)
        columns = (
            Column(
                column_letters(at),
                title,
                (each.kind or self.kind) if at in self.read else None if each.role == "other" else each.role,
                self.units.get(at),
            )
            for at, (title, each) in enumerate(zip(header.titles, headings, strict=True))
            if title or at in self.read
        )
        gathered.tables.append(Table(sheet.name, header.start + 1, tuple(columns)))

    def _sample(self) -> list[Row]:
        rows = self.sheet.rows[self.header.end : self.header.end + 200]
        return [row for row in rows if any(map(is_number, row))]

    def _unit(self, at: int) -> str | None:
        """A unit at the end of a run of columns, or on their minimum, stands for them all."""
        beside = {each.unit for each in self.read.values()} - {None}
        summaries = {each.unit for each in map(heading_of, self.header.titles) if each.role == "summary"} - {None}
        own = self.read[at].unit or (beside.pop() if len(beside) == 1 else None)
        if own and self.hints.unit and millimetres_in(own) != millimetres_in(self.hints.unit):
            raise UnsuitableError(f"the heading says {own}, and `unit` says {self.hints.unit}", "Correct one.")
        return own or self.hints.unit or (summaries.pop() if len(summaries) == 1 else None) or sole(self.context.units)

    def walk(self) -> tuple[Header | None, Context]:
        """Up to the next header; gives that, and what the rows just before it say."""
        rows, width, between = self.sheet.rows, len(self.header.titles), list[Row]()
        for place in range(self.header.end, len(rows)):
            row = rows[place] if len(rows[place]) >= width else [*rows[place], *[""] * (width - len(rows[place]))]
            if not any(row) or place + 1 in self.hints.skip_rows:
                continue
            numeric = [is_number(row[at]) for at in self.read if row[at]]
            may_be_header = not all(numeric) or not numeric or (row[0] and row[0] == self.header.titles[0])
            if may_be_header and (following := header_at(rows, place, self.named)):
                return following, context_of(between)
            try:
                if any(numeric) or self._is_entry(row):
                    between.clear()
                    self._take(row, place + 1)
                else:
                    between.append(row)
                    self._note(row)
            except UnsuitableError as error:
                self.gathered.refuse(error, self.sheet.name, place + 1)
        return None, Context()

    def _is_entry(self, row: Row) -> bool:
        """Whether a row with no number is one of the table's, and not a heading or a footnote."""
        first = next(at for at, cell in enumerate(row) if cell)
        if sum(map(bool, row)) == 1:
            return first in self.read and (first > 0 or len(self.header.titles) == 1)
        labelled = row[first].endswith(":") or heading_of(row[first]).role in ("other", "date", "tank")
        return not labelled

    def _note(self, row: Row) -> None:
        """A section's heading names what follows."""
        self._said = None
        said, text = context_of([row]), " ".join(filter(None, row))
        if said.tanks or said.dates:
            self.context = Context(said.dates, (), said.elements, said.tanks).over(self.context)
            self.above |= {
                key: ""
                for key, found in (("tank", said.tanks), ("date", said.dates), ("element", said.elements))
                if found
            }
        elif (
            element_of(text)
            or words_of(text) in self.aliases
            or (not text.endswith(".") and ":" not in text and "element" in self.keys and row[self.keys["element"]])
        ):
            self.above |= {"element": text, "course": ""}
        elif "course" in self.keys and row[self.keys["course"]] and ":" not in text:
            self.above |= {"course": text} | ({} if "element" in self.keys else {"element": ""})

    def _take(self, row: Row, number: int) -> None:
        if len(row) > len(self.header.titles):
            self._check_width(row)
        places, said = [row[at] for at in self.locations], [row[at] for at in self.keys.values()]
        for cell in (row[0], *places):
            if cell[:1].isalpha() and not cell[-1].isdigit() and _is_summary(cell, whole=True):
                return
        # Most rows repeat the keys of the row above.
        if said != self._said or self._by_location:
            if any(_is_summary(row[self.keys[key]], whole=False) for key in ("element", "course") if key in self.keys):
                return
            self._groups, self._said = self._groups_of(row, places), said
        location = " ".join(places)
        for at, unit, group in self._groups:
            try:
                value = reading_of(row[at], unit)
            except UnsuitableError as error:
                self.gathered.refuse(error, self.sheet.name, number, at)
                continue
            if value is None:
                self.gathered.no_reading += 1
            else:
                self.gathered.groups[group].append((value, number, location and f"{location} {self.ranks[at]}"))

    def _groups_of(self, row: Row, places: Sequence[str]) -> list[tuple[int, str | None, Group]]:
        """For each column of readings: its place, its unit, and what this row's reading there is of."""
        cells, above = {key: row[at] for key, at in self.keys.items()}, self.above
        for key, below in _NESTING.items():
            if cells.get(key) and cells[key] != above[key]:
                above |= dict.fromkeys(below if above[key] else (), "") | {key: cells[key]}
        element, name = self._element(places)
        tank, age = above["tank"] or sole(self.context.tanks), above["age"] or None
        is_pit, dated = (
            re.search(PIT, words_of(cells.get("kind", ""))),
            age or self.hints.date or self.hints.age is not None,
        )
        groups = []
        for at, heading in self.read.items():
            date = heading.date or above["date"] or (None if dated else self._title_date())
            own = element if not heading.element or (is_element(element) and "element" in cells) else heading.element
            group = Group(
                self.sheet.name, tank, own, name, PIT_DEPTH if is_pit else heading.kind or self.kind, date, age
            )
            groups.append((at, cells.get("unit") or self.units[at], group))
        return groups

    def _title_date(self) -> str | None:
        if len(self.context.dates) > 1:
            raise UnsuitableError(
                f"the title gives several dates: {', '.join(self.context.dates)}", "Give the survey's `date`."
            )
        return sole(self.context.dates)

    def _check_width(self, row: Row) -> None:
        extra = row[len(self.header.titles) :]
        if (
            extra
            and self.sheet.delimiter == ","
            and (any(extra) or any(row[at].isdecimal() and row[at + 1].isdecimal() for at in self.read))
        ):
            fix = "If it has decimal commas, separate the cells with semicolons, or put the numbers in quotes."
            raise UnsuitableError("the row has more cells than the header", fix)
        if any(is_number(cell) for cell in extra):
            raise UnsuitableError("the row has a number beyond the header's last column", "Give that column a title.")

    def _element(self, places: Sequence[str]) -> tuple[str | None, str]:
        """The element, and its name as written."""
        element, written = self._named(self.above["element"], self.above["course"])
        unsettled = element == SHELL or (element is None and not written)
        self._by_location = unsettled and self._locations_name_courses
        if unsettled:
            found = {self.aliases.get(words_of(cell)) or element_of(cell) for cell in places if self._by_location}
            courses = [each for each in found if each and each.startswith("course")]
            if len(courses) == 1:
                return courses[0], written
            default = self.hints.element or sole(self.context.elements)
            return (default if element is None or (default or "").startswith("course") else element), written
        return element, written

    def _named(self, name: str, course: str) -> tuple[str | None, str]:
        def meaning(text: str, *, numbered: bool) -> str | None:
            alias = self.aliases.get(words_of(text))
            return FITTING if alias == "ignore" else alias or element_of(text, numbers_are_courses=numbered)

        element = meaning(name, numbered=False) if name else None
        if course and not is_no_reading(course) and (not name or element == SHELL or "element" not in self.keys):
            return meaning(course, numbered=True), course
        return element, name


def named_columns(hints: Hints) -> frozenset[str]:
    """The titles that the user has mapped. A lone letter may be a column's own."""
    return frozenset(
        words_of(name) for names in hints.columns.values() for name in names if not re.fullmatch(r"[A-Z]|\d+", name)
    )
