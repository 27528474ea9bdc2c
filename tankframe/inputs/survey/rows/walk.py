"""Walking the rows of one table, and gathering its readings."""

import datetime
import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import takewhile

from tankframe.inputs.survey.columns.dates import previous_date_in
from tankframe.inputs.survey.columns.meanings import DERIVED, LEAST, LOSS, NOT_MEASURED, PIT, SUMMARY, heading_of
from tankframe.inputs.survey.columns.table import Layout, named_columns
from tankframe.inputs.survey.gathered import Gathered, Group, Reading
from tankframe.inputs.survey.labels import cells_naming_parts, word_for_shell
from tankframe.inputs.survey.layout.grids import grid_of
from tankframe.inputs.survey.layout.header import Header, Row, header_at, is_labelled
from tankframe.inputs.survey.layout.title_block import Context, context_of, is_sentence, sole
from tankframe.inputs.survey.names import FITTING, PROJECTION, SHELL, element_of, has_landmark, is_element, words_of
from tankframe.inputs.survey.parts import (
    NOZZLE_TITLE,
    is_fixed_roof,
    is_floating,
    is_nozzle_tag,
    names_no_one_nozzle,
    part_of,
)
from tankframe.inputs.survey.records import LOSS_PERCENT, PIT_DEPTH, THICKNESS, Hints, place_text
from tankframe.inputs.survey.sides import face_of
from tankframe.inputs.survey.values import (
    is_no_reading,
    is_number,
    is_zero,
    latest_day,
    loss_of,
    reading_of,
    says_hole,
)
from tankframe.kernel.errors import UnsuitableError
from tankframe.kernel.sheets import Sheet, is_error

# A new value of a key clears those below it.
_NESTING = {"tank": ("element", "course", "date", "age"), "element": ("course",), "course": (), "date": (), "age": ()}
_DITTO = re.compile(r'то же|те саме|ditto|[-–— ]*(?:["»«”]|//)+[-–— ]*', re.I)
# The columns are settled from this many rows under the header.
_SAMPLE_ROWS = 200
_TITLE_ROWS = 30
_NOT_A_READING = f"{SUMMARY}|{NOT_MEASURED}|{DERIVED}|{LOSS}"


@lru_cache(maxsize=4096)
def _is_summary(text: str) -> bool:
    """Whether a label is a summary's, as "Minimum thickness" and "Course 1 average" are. "Lowest point" is a place."""
    left, count = re.subn(_NOT_A_READING, "", words_of(text))
    left = re.sub(r"\b(?:thickness|readings?|values?|mm|in|мм|то[лв]щ\w*|знач\w*|по|for|of)\b", "", left).strip()
    return count > 0 and (not left or bool(element_of(left)) or bool(re.fullmatch(r"пояс\w*|course", left)))


@lru_cache(maxsize=4096)
def _is_another_part(element: str | None, location: str) -> bool:
    """Whether a location says which of two roofs is meant, or that it is the bottom's edge outside the shell."""
    if element == "roof":
        return is_floating(location) or is_fixed_roof(location)
    return element == "bottom" and bool(re.search(PROJECTION, words_of(location))) and not has_landmark(location)


def _own_rows(sheet: Sheet, header: Header) -> list[Row]:
    """The rows under a header, up to where its titles come again."""
    rows = (sheet.rows[place] for place in range(header.end, len(sheet.rows)))
    return list(takewhile(lambda row: row != sheet.rows[header.start], rows))


class TableWalk:
    """Reads the rows under one header into `gathered`. A blank tank, element or date means the one above."""

    def __init__(self, sheet: Sheet, header: Header, context: Context, hints: Hints, gathered: Gathered) -> None:
        self.sheet = sheet
        self.header = header
        self.context = context
        self.hints = hints
        self.gathered = gathered
        self.aliases = {words_of(name): element for name, element in hints.elements.items()}
        sample = [row for row in sheet.rows[header.end : header.end + _SAMPLE_ROWS] if any(map(is_number, row))]
        title_block = sheet.rows[max(header.start - _TITLE_ROWS, 0) : header.start]
        self.layout = Layout.of(sheet.name, header, sample, context, hints, previous_date_in(title_block))
        gathered.tables.append(self.layout.table)
        if self.layout.unknown:
            place = place_text(gathered.file, sheet.name, header.start + 1)
            gathered.warnings.append(
                f"{place}: these columns of numbers are not understood, and not used: {', '.join(self.layout.unknown)}."
            )
        for note in self.layout.whereabouts.notes:
            self._warn(header.start + 1, f"{note}.")
        for heading in self.layout.headings:
            if heading.warning:
                self._warn(header.start + 1, heading.warning)
        self._within_plates = self.layout.whereabouts.may_be_within_plates() and "x" not in hints.columns
        self._is_grid = grid_of(header.titles) is not None
        title = header.titles[self.layout.keys["element"]] if "element" in self.layout.keys else ""
        # Under a title such as "Nozzle", a cell gives only the nozzle's mark.
        self._nozzle_title = title if re.fullmatch(NOZZLE_TITLE, words_of(title)) else ""
        self._said_within_plates = self._said_unknown_side = False
        places = {row[at] for row in sample for at in self.layout.locations if at < len(row)}
        self.places_name_parts = any(
            self._part_at(each)
            or self._is_nozzle(each)
            or _is_another_part("roof", each)
            or _is_another_part("bottom", each)
            for each in places
        )
        if shell := word_for_shell(self.layout.keys, sample):
            self.aliases.setdefault(words_of(shell), SHELL)
        self._part_cells = cells_naming_parts(self.layout.headings, header.titles, _own_rows(sheet, header))
        # By column: the last date in it, for the columns that date only some of the readings.
        self._paired_dates = {at: "" for at, each in enumerate(self.layout.headings) if each.role == "paired_date"}
        self._reasons = {at: each.reason for at, each in enumerate(self.layout.headings) if each.reason}
        self._said: set[str] = set()
        self.above = dict.fromkeys(_NESTING, "")
        self._last_keys: list[str] | None = None
        self._groups: dict[int, tuple[str | None, Group]] = {}

    def walk(self) -> tuple[Header | None, Context]:
        """Read up to the next header. Gives that header, if any, and what the rows just before it say."""
        rows, titles = self.sheet.rows, self.header.titles
        # The rows since the last entry, and the number of the last of them that was not understood.
        between: list[Row] = []
        unread_row = None
        for place in range(self.header.end, len(rows)):
            row = rows[place]
            if len(row) < len(titles):
                row = row + [""] * (len(titles) - len(row))
            if not any(row) or place + 1 in self.hints.skip_rows:
                continue
            numeric = [is_number(row[at]) for at in self.layout.value_columns if row[at]]
            may_be_header = (
                not all(numeric) or not numeric or (row[0] and row[0] == titles[0]) or (self._is_grid and grid_of(row))
            )
            if may_be_header and (following := header_at(rows, place, named_columns(self.hints))):
                return following, context_of(between)
            if (any(numeric) and not (row[0].endswith(":") and is_labelled(row))) or self._is_entry(row):
                if unread_row:
                    where = place_text(self.gathered.file, self.sheet.name, unread_row)
                    self.gathered.warnings.append(f"{where} is not understood, and was passed over.")
                between, unread_row = [], None
                try:
                    self._read_entry(row, place + 1)
                except UnsuitableError as error:
                    self.gathered.refuse(error, self.sheet.name, place + 1)
            else:
                between.append(row)
                if not self._read_heading(row):
                    unread_row = place + 1
        return None, Context()

    def _warn(self, number: int, text: str) -> None:
        self.gathered.warnings.append(f"{place_text(self.gathered.file, self.sheet.name, number)}: {text.strip()}")

    def _warn_once(self, cause: str, number: int, text: str) -> None:
        if cause not in self._said:
            self._said.add(cause)
            self._warn(number, text)

    def _is_entry(self, row: Row) -> bool:
        """Whether a row with no number is one of the table's, and not a heading or a footnote."""
        first = next(at for at, cell in enumerate(row) if cell)
        if sum(map(bool, row)) == 1:
            return first in self.layout.value_columns and (first > 0 or len(self.header.titles) == 1)
        return not (row[first].endswith(":") or heading_of(row[first]).role in ("other", "date", "tank"))

    def _read_heading(self, row: Row) -> bool:
        """Take a section's heading as the tank, date or element of the rows below. Says whether it was understood."""
        self._last_keys = None
        said = context_of([row])
        text = " ".join(filter(None, row))
        key = next(
            (key for key in ("element", "course") if key in self.layout.keys and row[self.layout.keys[key]]), None
        )
        if said.tanks or said.dates:
            self.context = Context(said.dates, (), said.elements, said.tanks, names=said.names).over(self.context)
            self.above |= {
                key: ""
                for key, found in (("tank", said.tanks), ("date", said.dates), ("element", said.elements))
                if found
            }
            return True
        if is_sentence(text) and self._element_named(text) == FITTING and words_of(text) not in self.aliases:
            return False
        known = self._element_named(text) is not None
        # An unknown name is an error only if readings rely on it.
        if known or (key and ":" not in text and not text.endswith(".")):
            self.above |= {"course": text} if key == "course" and not known else {"element": text, "course": ""}
        return known or (key == "course" and self._element_named(text, numbered=True) is not None)

    def _read_entry(self, row: Row, number: int) -> None:
        """Gather the readings of the row with this number. Of the rows of summaries, only a minimum is noted."""
        layout = self.layout
        if len(row) > len(self.header.titles):
            self._check_width(row)
        places = [row[at] for at in layout.locations]
        keys = [row[at] for at in layout.keys.values()]
        labels = (row[0], *places, *(keys if keys != self._last_keys else ()))
        if summary := next(
            (cell for cell in labels if cell[:1].isalpha() and not cell[-1].isdigit() and _is_summary(cell)), None
        ):
            if not re.search(LEAST, words_of(summary)) or re.search(NOT_MEASURED, words_of(summary)):
                return
            row = [cell if cell != summary else "" for cell in row]
            self._last_keys = None
        # Most rows repeat the keys of the row above.
        if keys != self._last_keys or self.places_name_parts or self._paired_dates or self._part_cells:
            self._groups = self._groups_of(row, places)
            self._last_keys = None if summary else keys
            self._check_element(row, number)
        location = " ".join(places)
        coordinates = layout.whereabouts.in_row(row, lambda text: self._warn(number, text))
        face = self._face(row, number)
        for at, (unit, group) in self._groups.items():
            role = self._role(row, at) if not summary else "warn_only"
            try:
                value = self._value(row, number, at, unit, group, role)
            except UnsuitableError as error:
                if role != "warn_only" and not (group.kind == LOSS_PERCENT and self._has_length(row)):
                    self.gathered.refuse(error, self.sheet.name, number, at)
                continue
            if value is None:
                if role == "reading":
                    self.gathered.no_reading += 1
            elif role == "reading":
                ranked_location = f"{location} {layout.ranks.get(at, 0)}" if location else ""
                position = layout.whereabouts.position(self._on_tank(coordinates, group), at)
                own_face = layout.value_columns[at].face or face
                self.gathered.groups[group].append(Reading(value, number, ranked_location, position, own_face, at))
            elif role == "fallback" or group.kind == THICKNESS:
                self.gathered.summaries[role, group].append(
                    Reading(value, number, location, None, layout.value_columns[at].face or face, at)
                )
        for at, reason in self._reasons.items():
            if is_number(row[at]) and (at not in self._groups or self._role(row, at) != "reading"):
                self.gathered.leave_out(self.sheet.name, number, at, reason)

    def _role(self, row: Row, at: int) -> str:
        """A column that restates the readings is itself the reading of a row that has no other."""
        columns = self.layout.value_columns
        own = columns[at]
        if own.restates and not any(
            is_number(row[other])
            for other, each in columns.items()
            if (each.role == "reading" or (each.restates and other < at))
            and (each.kind, each.element, each.date, each.date_column)
            == (own.kind, own.element, own.date, own.date_column)
        ):
            return "reading" if is_number(row[at]) else own.role
        return own.role

    def _value(self, row: Row, number: int, at: int, unit: str | None, group: Group, role: str) -> float | None:
        """A cell's value in mm or per cent; None for no reading."""
        cell, heading = row[at], self.layout.value_columns[at]
        if role == "reading" and not is_number(cell) and is_error(cell):
            self._warn_once("error", number, f"'{cell}' is a spreadsheet's error. Such cells count as blank.")
        if heading.date_column is not None and not group.date and is_number(cell):
            title = self.header.titles[heading.date_column]
            raise UnsuitableError(
                f"a reading has no date under '{title}'", "Fill it in, or `ignore` the readings' column."
            )
        if group.kind == LOSS_PERCENT:
            return loss_of(cell, unit)
        if group.kind == THICKNESS and role != "warn_only" and is_zero(cell) and any(map(says_hole, row)):
            return 0.0 if self._is_latest(at) else None
        is_blank = role == "reading" and not is_number(cell) and not any(is_number(row[each]) for each in self._groups)
        if is_blank and any(map(says_hole, row)):
            self._warn(number, "a remark speaks of a hole, but the row has no reading. If it is one, write 0.")
        return reading_of(cell, unit, of_pits=group.kind == PIT_DEPTH and role == "reading")

    def _is_latest(self, at: int) -> bool:
        """Whether a column is of its row's latest survey, which is the one that a remark speaks of."""
        dates = {each: group.date for each, (_, group) in self._groups.items()}
        if len(set(dates.values())) == 1:
            return True
        # A column with no date takes the one that the user gives, which is the present survey's.
        days = {each: latest_day(date) if date else datetime.date.max for each, date in dates.items()}
        return days[at] == max(days.values())

    def _check_element(self, row: Row, number: int) -> None:
        """Warn where a cell names a part, and its row is filed under another element."""
        filed = {group.element for _, group in self._groups.values()} - {None, FITTING}
        for at, names in self._part_cells.items():
            if row[at] in names and filed and element_of(row[at]) not in (*filed, FITTING):
                self._warn_once(
                    f"element in {at}",
                    number,
                    f"'{row[at][:40]}' stands under '{self.header.titles[at]}', but the row is read as "
                    f"{min(map(str, filed))}. If that column names the elements, name it as `element` under `columns`.",
                )

    def _has_length(self, row: Row) -> bool:
        """A per cent beside a measured length is worked out from it, and may be negative or a formula's error."""
        return any(is_number(row[at]) for at, each in self.layout.value_columns.items() if each.kind != LOSS_PERCENT)

    def _face(self, row: Row, number: int) -> str:
        cell = "" if self.layout.side is None else row[self.layout.side]
        if cell and not (face_of(cell) or is_no_reading(cell) or self._said_unknown_side):
            self._said_unknown_side = True
            self._warn(number, f"'{cell[:40]}' names no one side, so the side is not known here, or in rows like it.")
        return face_of(cell)

    def _on_tank(self, coordinates: dict[str, float], group: Group) -> dict[str, float]:
        """The coordinates, less any that may be measured from a floor plate's corner."""
        if not self._within_plates or (group.element or "").startswith("course"):
            return coordinates
        if not self._said_within_plates:
            self._said_within_plates = True
            self._warn(
                self.header.start + 1,
                "X and Y are not used: beside a plate's number, they may be measured from its corner. "
                "If they are from the tank's centre, name them as `x` and `y` under `columns`.",
            )
        return {name: value for name, value in coordinates.items() if name not in ("x", "y")}

    def _groups_of(self, row: Row, places: Sequence[str]) -> dict[int, tuple[str | None, Group]]:
        """By column: its unit, and what this row's value there is of."""
        cells = {key: row[at] for key, at in self.layout.keys.items()}
        above = self.above
        for key, below in _NESTING.items():
            if cells.get(key) and cells[key] != above[key] and not _DITTO.fullmatch(cells[key]):
                if above[key]:
                    above |= dict.fromkeys(below, "")
                above[key] = cells[key]
        if self._nozzle_title and cells.get("course") and not cells["element"]:
            above["element"] = ""
        if "course" in cells and "element" not in cells and is_no_reading(cells["course"]):
            # A row with no course is of the course above, unless another of its cells names a part.
            for at, names in self._part_cells.items():
                if row[at] in names and self.layout.headings[at].role == "location":
                    above |= {"element": row[at], "course": ""}
        for at in self._paired_dates:
            if row[at] and not _DITTO.fullmatch(row[at]):
                self._paired_dates[at] = "" if is_no_reading(row[at]) else row[at]
        element, name = self._element(places)
        if part := next((place for place in places if _is_another_part(element, place)), None):
            name = f"{name} {part}"
            element = element_of(name) or element
        if element == FITTING and names_no_one_nozzle(name) and not part_of(name, self.hints.parts or ()):
            name = next(filter(self._is_nozzle, places), name)
        tank = above["tank"] or sole(self.context.tanks)
        age = above["age"] or None
        is_pit = re.search(PIT, words_of(cells.get("kind", "")))
        dated = age or self.hints.date or self.hints.age is not None
        groups = {}
        for at, heading in self.layout.value_columns.items():
            if heading.date_column is not None:
                date = self._paired_dates[heading.date_column] or None
            else:
                date = heading.date or above["date"] or (None if dated else self._title_date())
            own = element if not heading.element or (is_element(element) and "element" in cells) else heading.element
            own_name = name if own == element else self.header.titles[at]
            if heading.kind == LOSS_PERCENT:
                kind, unit = LOSS_PERCENT, heading.unit
            else:
                kind, unit = PIT_DEPTH if is_pit else str(heading.kind), cells.get("unit") or heading.unit
            groups[at] = (
                unit,
                Group(self.sheet.name, tank, own, own_name, kind, date, age if heading.date_column is None else None),
            )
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
            any(extra) or any(row[at].isdecimal() and row[at + 1].isdecimal() for at in self.layout.value_columns)
        ):
            fix = "If it has decimal commas, separate the cells with semicolons, or put the numbers in quotes."
            raise UnsuitableError("the row has more cells than the header", fix)
        if any(is_number(cell) for cell in extra):
            raise UnsuitableError("the row has a number beyond the header's last column", "Give that column a title.")

    def _element_named(self, text: str, *, numbered: bool = False) -> str | None:
        alias = self.aliases.get(words_of(text))
        if alias:
            return FITTING if alias == "ignore" else alias
        return element_of(text, numbers_are_courses=numbered) or (FITTING if is_nozzle_tag(text) else None)

    def _is_nozzle(self, location: str) -> bool:
        return is_nozzle_tag(location) or location in (self.hints.parts or ())

    def _part_at(self, location: str) -> str | None:
        """A location may name a course, or a part of the bottom that is not its plate."""
        if re.match("sump|annul(?:ar|us)|pontoon|окра[йеїи]|зумпф|понтон|короб", words_of(location)):
            # "Sump area" is the floor around the sump, but "Annular zone" is the annular plate.
            is_near = has_landmark(location) and re.match(r"\w+ (?:side|area|zone|vicinity)", words_of(location))
            return None if is_near and not part_of(location) else self._element_named(location)
        element = self._element_named(location)
        return element if element and element.startswith("course") else None

    def _element(self, places: Sequence[str]) -> tuple[str | None, str]:
        """The element, and its name as written."""
        name, course = self.above["element"], self.above["course"]
        element = self._element_named(name) if name else None
        if name and self._nozzle_title and element is None:
            element, name = FITTING, f"{self._nozzle_title} {name}"
        default = self.hints.element or sole(self.context.elements)
        titled = "" if self.hints.element else ", ".join(self.context.names)
        if not name and default in ("roof", "bottom", FITTING) and (course[-1:].isdigit() or course[:1].isdigit()):
            return default, titled
        if course and not is_no_reading(course) and (not name or element == SHELL or "element" not in self.layout.keys):
            element, name = self._element_named(course, numbered=True), course
        parts = {part: cell for cell in places if self.places_name_parts and (part := self._part_at(cell))}
        unsettled = element == SHELL or (element is None and not name)
        if len(parts) == 1 and (unsettled or not next(iter(parts)).startswith("course")):
            return next(iter(parts.items()))
        if unsettled and (element is None or (default or "").startswith("course")):
            return default, name or (titled if default else "")
        return element, name
