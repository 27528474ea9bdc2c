"""Walking the rows of one table, and gathering its readings."""

import re
from collections.abc import Sequence
from functools import lru_cache

from tankframe.inputs.parsing.sheet import Sheet
from tankframe.inputs.readings.cells import is_no_reading, is_number, reading_of
from tankframe.inputs.readings.gathered import Gathered, Group
from tankframe.inputs.readings.header import Header, Row, header_at, is_labelled
from tankframe.inputs.readings.headings import DERIVED, LEAST, LOSS, NOT_MEASURED, PIT, SUMMARY, heading_of
from tankframe.inputs.readings.layout import Layout, named_columns
from tankframe.inputs.readings.names import FITTING, SHELL, element_of, is_element, words_of
from tankframe.inputs.readings.records import PIT_DEPTH, THICKNESS, Hints, place_text
from tankframe.inputs.readings.titles import Context, context_of, sole
from tankframe.kernel.errors import UnsuitableError

# A new value of a key clears those below it.
_NESTING = {"tank": ("element", "course", "date", "age"), "element": ("course",), "course": (), "date": (), "age": ()}
_DITTO = re.compile(r'то же|те саме|ditto|[-–— ]*(?:["»«”]|//)+[-–— ]*', re.I)
_NOT_A_READING = f"{SUMMARY}|{NOT_MEASURED}|{DERIVED}|{LOSS}"


@lru_cache(maxsize=4096)
def _is_summary(text: str) -> bool:
    """ "Minimum thickness" and "Course 1 average" are; "Lowest point" is a place."""
    left, count = re.subn(_NOT_A_READING, "", words_of(text))
    left = re.sub(r"\b(?:thickness|readings?|values?|mm|in|мм|то[лв]щ\w*|знач\w*|по|for|of)\b", "", left).strip()
    return count > 0 and (not left or bool(element_of(left)) or bool(re.fullmatch(r"пояс\w*|course", left)))


class TableWalk:
    """A blank tank, element or date means the one above."""

    def __init__(self, sheet: Sheet, header: Header, context: Context, hints: Hints, gathered: Gathered) -> None:
        self.sheet, self.header, self.context, self.hints, self.gathered = sheet, header, context, hints, gathered
        self.aliases = {words_of(name): element for name, element in hints.elements.items()}
        sample = [row for row in sheet.rows[header.end : header.end + 200] if any(map(is_number, row))]
        self.layout = Layout.of(sheet.name, header, sample, context, hints)
        gathered.tables.append(self.layout.table)
        if self.layout.unknown:
            place = place_text(gathered.file, sheet.name, header.start + 1)
            gathered.warnings.append(
                f"{place}: these columns of numbers are not understood, and not used: {', '.join(self.layout.unknown)}."
            )
        places = {row[at] for row in sample for at in self.layout.locations if at < len(row)}
        self.places_name_parts = any(map(self._part_at, places))
        self.above = dict.fromkeys(_NESTING, "")
        self._said: list[str] | None = None
        self._groups: dict[int, tuple[str | None, Group]] = {}

    def walk(self) -> tuple[Header | None, Context]:
        """Up to the next header; gives that, and what the rows just before it say."""
        rows, titles, between, strange = self.sheet.rows, self.header.titles, list[Row](), 0
        for place in range(self.header.end, len(rows)):
            row = (
                rows[place]
                if len(rows[place]) >= len(titles)
                else [*rows[place], *[""] * (len(titles) - len(rows[place]))]
            )
            if not any(row) or place + 1 in self.hints.skip_rows:
                continue
            numeric = [is_number(row[at]) for at in self.layout.valued if row[at]]
            may_be_header = not all(numeric) or not numeric or (row[0] and row[0] == titles[0])
            if may_be_header and (following := header_at(rows, place, named_columns(self.hints))):
                return following, context_of(between)
            if (any(numeric) and not (row[0].endswith(":") and is_labelled(row))) or self._is_entry(row):
                if strange:
                    where = place_text(self.gathered.file, self.sheet.name, strange)
                    self.gathered.warnings.append(f"{where} is not understood, and was passed over.")
                between, strange = [], 0
                try:
                    self._take(row, place + 1)
                except UnsuitableError as error:
                    self.gathered.refuse(error, self.sheet.name, place + 1)
            else:
                between.append(row)
                strange = strange if self._note(row) else place + 1
        return None, Context()

    def _is_entry(self, row: Row) -> bool:
        """Whether a row with no number is one of the table's, and not a heading or a footnote."""
        first = next(at for at, cell in enumerate(row) if cell)
        if sum(map(bool, row)) == 1:
            return first in self.layout.valued and (first > 0 or len(self.header.titles) == 1)
        return not (row[first].endswith(":") or heading_of(row[first]).role in ("other", "date", "tank"))

    def _note(self, row: Row) -> bool:
        """A section's heading names what follows. Says whether it was understood."""
        self._said, said, text = None, context_of([row]), " ".join(filter(None, row))
        key = next(
            (key for key in ("element", "course") if key in self.layout.keys and row[self.layout.keys[key]]), None
        )
        if said.tanks or said.dates:
            self.context = Context(said.dates, (), said.elements, said.tanks).over(self.context)
            self.above |= {
                key: ""
                for key, found in (("tank", said.tanks), ("date", said.dates), ("element", said.elements))
                if found
            }
            return True
        known = self._meaning(text) is not None
        # An unknown name is an error only if readings rely on it.
        if known or (key and ":" not in text and not text.endswith(".")):
            self.above |= {"course": text} if key == "course" and not known else {"element": text, "course": ""}
        return known or (key == "course" and self._meaning(text, numbered=True) is not None)

    def _take(self, row: Row, number: int) -> None:
        layout = self.layout
        if len(row) > len(self.header.titles):
            self._check_width(row)
        places, said = [row[at] for at in layout.locations], [row[at] for at in layout.keys.values()]
        labels = (row[0], *places, *(said if said != self._said else ()))
        if summary := next(
            (cell for cell in labels if cell[:1].isalpha() and not cell[-1].isdigit() and _is_summary(cell)), None
        ):
            if not re.search(LEAST, words_of(summary)) or re.search(NOT_MEASURED, words_of(summary)):
                return
            row, self._said = [cell if cell != summary else "" for cell in row], None
        # Most rows repeat the keys of the row above.
        if said != self._said or self.places_name_parts:
            self._groups, self._said = self._groups_of(row, places), None if summary else said
        location = " ".join(places)
        for at, (unit, group) in self._groups.items():
            role = layout.valued[at].role if not summary else "watched"
            try:
                value = reading_of(row[at], unit)
            except UnsuitableError as error:
                if role != "watched":
                    self.gathered.refuse(error, self.sheet.name, number, at)
                continue
            if value is None:
                self.gathered.no_reading += role == "reading"
            elif role == "reading":
                self.gathered.groups[group].append((value, number, location and f"{location} {layout.ranks[at]}"))
            elif role == "reserve" or group.kind == THICKNESS:
                self.gathered.summaries[role, group].append((value, number, location))

    def _groups_of(self, row: Row, places: Sequence[str]) -> dict[int, tuple[str | None, Group]]:
        """By column: its unit, and what this row's value there is of."""
        cells, above = {key: row[at] for key, at in self.layout.keys.items()}, self.above
        for key, below in _NESTING.items():
            if cells.get(key) and cells[key] != above[key] and not _DITTO.fullmatch(cells[key]):
                above |= dict.fromkeys(below if above[key] else (), "") | {key: cells[key]}
        element, name = self._element(places)
        tank, age = above["tank"] or sole(self.context.tanks), above["age"] or None
        is_pit, dated = (
            re.search(PIT, words_of(cells.get("kind", ""))),
            age or self.hints.date or self.hints.age is not None,
        )
        groups = {}
        for at, heading in self.layout.valued.items():
            date = heading.date or above["date"] or (None if dated else self._title_date())
            own = element if not heading.element or (is_element(element) and "element" in cells) else heading.element
            group = Group(self.sheet.name, tank, own, name, PIT_DEPTH if is_pit else str(heading.kind), date, age)
            groups[at] = cells.get("unit") or heading.unit, group
        return groups

    def _title_date(self) -> str | None:
        if len(self.context.dates) > 1:
            raise UnsuitableError(
                f"the title gives several dates: {', '.join(self.context.dates)}", "Give the survey's `date`."
            )
        return sole(self.context.dates)

    def _check_width(self, row: Row) -> None:
        extra = row[len(self.header.titles) :]
        if self.sheet.delimiter == "," and (
            any(extra) or any(row[at].isdecimal() and row[at + 1].isdecimal() for at in self.layout.valued)
        ):
            fix = "If it has decimal commas, separate the cells with semicolons, or put the numbers in quotes."
            raise UnsuitableError("the row has more cells than the header", fix)
        if any(is_number(cell) for cell in extra):
            raise UnsuitableError("the row has a number beyond the header's last column", "Give that column a title.")

    def _meaning(self, text: str, *, numbered: bool = False) -> str | None:
        alias = self.aliases.get(words_of(text))
        return FITTING if alias == "ignore" else alias or element_of(text, numbers_are_courses=numbered)

    def _part_at(self, location: str) -> str | None:
        """A location may name a course, or a part of the bottom that is not its plate."""
        if re.match("sump|annular|окра[йеїи]|зумпф", words_of(location)):
            return self._meaning(location)
        return next((each for each in [self._meaning(location)] if each and each.startswith("course")), None)

    def _element(self, places: Sequence[str]) -> tuple[str | None, str]:
        """The element, and its name as written."""
        name, course = self.above["element"], self.above["course"]
        element, default = self._meaning(name) if name else None, self.hints.element or sole(self.context.elements)
        if not name and default in ("roof", "bottom", FITTING) and course[-1:].isdigit():
            return default, self.sheet.name or default
        if course and not is_no_reading(course) and (not name or element == SHELL or "element" not in self.layout.keys):
            element, name = self._meaning(course, numbered=True), course
        parts = {part: cell for cell in places if self.places_name_parts and (part := self._part_at(cell))}
        unsettled = element == SHELL or (element is None and not name)
        if len(parts) == 1 and (unsettled or FITTING in parts):
            return next(iter(parts.items()))
        if unsettled and (element is None or (default or "").startswith("course")):
            return default, name or (self.sheet.name or "the titled table") * (default == FITTING)
        return element, name
