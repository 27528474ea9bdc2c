"""Finding labels with their values: side by side, one above the other, or in one cell.

The importer and the drafts both read a cover through `entries_of`, and so agree on its tank and its survey's date.
"""

import re
from collections.abc import Container, Iterator

from attrs import evolve, frozen

from tankframe.inputs.cells.dates import date_in, is_date, is_rough
from tankframe.inputs.survey.columns.meanings import reading_unit_in
from tankframe.inputs.survey.cover.labels import column_of, only_unit, subject_of, unit_in
from tankframe.inputs.survey.layout.header import fact_asked
from tankframe.inputs.survey.layout.title_block import dates_another_event, tank_named
from tankframe.inputs.words import entries, pattern, says, which, words_of
from tankframe.kernel.sheets import Cell, Sheet, cell_at, is_number

_LONGEST_LABEL = 80
# How far to the right of its label, or of the label's merged cells, a value may stand.
_MOST_GAP = 3
# The subject of any label that speaks of a survey. It counts only if its value is plainly a date.
OF_SURVEY = "of_survey"
_DATES = ("survey_date", "bare_date", OF_SURVEY)
# What a cover says of the readings.
_OF_READINGS = ("name", "unit", *_DATES)
_WORDED = (
    *("name", "product.name", "steel.grade", "roof.type", "joints.type", "joints.standard", "system", "wind_girders"),
    *("bottom.lining", "bottom.cathodic_protection", "bottom.release_barrier", "bottom.leak_detection"),
    *(each for table in ("label", "cover-label") for each in entries(table) if each.startswith("inspection.")),
)


@frozen
class Entry:
    """A value as its `text`, with its label and any unit. `row` and `column` are the value's, counted from 0.

    `subject` is what `subject_of` gives; or OF_SURVEY; `unit`, for the readings' unit; `title`, for a tank that a
    title names; or `unused`, for a fact that may matter and has no key, such as a repair.
    """

    subject: str
    label: str
    text: str
    unit: str
    row: int
    column: int


def entries_of(sheet: Sheet, *, is_cover: bool, table_rows: Container[int] = ()) -> list[Entry]:
    """A sheet's entries outside its tables. A cover has no readings to mistake for them, so more is taken from it."""
    finder, found = _Finder(sheet, is_cover), []
    for row, cells in enumerate(sheet.rows):
        if row in table_rows and not is_cover:
            continue
        for column, cell in enumerate(cells):
            if cell and not is_number(cell):
                own = finder.entries_at(row, column)
                found += [each for each in own if row not in table_rows or each.subject in _OF_READINGS]
                if is_cover and (tank := tank_named(cell, is_alone=True)) and sum(map(bool, cells)) == 1:
                    found.append(Entry("title", cell, tank, "", row, column))
    return found


@frozen
class _Finder:
    sheet: Sheet
    is_cover: bool

    def cell(self, row: int, column: int) -> Cell:
        return cell_at(self.sheet, row, column)

    def entries_at(self, row: int, column: int) -> Iterator[Entry]:
        """Those whose label is in this cell."""
        text = self.cell(row, column)
        date = date_in(text) if self.is_cover and not re.search(r"\D:\s*\S", text) else None
        if date:
            # As in "Inspected on 12 May 2026".
            pairs = [(text.replace(date, "").strip(), date)]
        elif re.search(r"[:=]\s*\S", text):
            pieces = re.split(r"(?:\n|[;|,] |\s{2,})(?=\s*[^\W\d][^:=;|,\n]{0,60}[:=])", text[:2000])
            pairs = [
                (found[1].strip(), found[2].strip())
                for each in pieces
                if (found := re.match(r"(?s)(.*?)[:=](.*)", each))
            ]
        else:
            beside_or_below = (
                self._beside(each, row, column) or self._below(each, row, column) for each in self._subjects(text)
            )
            yield from _first_sound(beside_or_below)
            return
        for label, value in pairs:
            unit = unit_in(label) or only_unit(self.cell(row, column + 1))
            subjects = (each for each in self._subjects(label) if not date or each in _DATES)
            yield from _first_sound(Entry(each, label, value, unit, row, column) for each in subjects)

    def _subjects(self, label: str) -> list[str]:
        """What a label may state, the likeliest first."""
        is_label = len(label) <= _LONGEST_LABEL and not label[:1].isdecimal()
        subjects = [subject_of(label) if is_label else None]
        if self.is_cover and subjects[0] == "system":
            subjects.insert(0, "unit")
        elif self.is_cover and not subjects[0]:
            words = words_of(label)
            is_of_survey = says(words, "{date.of-survey}") and not dates_another_event(words)
            subjects = [OF_SURVEY if is_of_survey else None, which(words, "cover-label")]
        if is_label and not subject_of(label) and pattern("{cover.may-matter}").search(label):
            subjects.append("unused")
        return list(filter(None, subjects))

    def _is_lenient(self, subject: str) -> bool:
        return self.is_cover and subject in _OF_READINGS

    def _beside(self, subject: str, row: int, column: int) -> Entry | None:
        label, cells, is_lenient = self.cell(row, column), self.sheet.rows[row], self._is_lenient(subject)
        end = next((last[1] for first, last in self.sheet.merged if first == (row, column)), column)
        filled = [at for at in range(end + 1, len(cells) if is_lenient else end + 2 + _MOST_GAP) if self.cell(row, at)]
        unit = unit_in(label)
        if filled and subject != "unit" and only_unit(cells[filled[0]]):
            unit = only_unit(cells[filled.pop(0)])
        if not filled or not _is_value(text := str(cells[filled[0]]), subject):
            return None
        after = self.cell(row, filled[0] + 1)
        # Numbers side by side are a row of a table, but for a list of the courses' thicknesses.
        in_table = _is_bare(after) and (subject in _WORDED or _is_bare(cells[filled[0]])) and not is_lenient
        may_be_title = subject in _WORDED and not (is_lenient and re.search(r"\d", text))
        if (in_table and subject != "nominal") or (may_be_title and self._heads_a_table(row)):
            return None
        if in_table:
            text = "; ".join(cell for cell in cells[filled[0] :] if _is_bare(cell))
        return Entry(subject, label, text, only_unit(after) or unit, row, filled[0])

    def _heads_a_table(self, row: int) -> bool:
        """Whether the row has no number, and the next has one under each of its first few cells."""
        columns = [at for at, cell in enumerate(self.sheet.rows[row]) if cell]
        below = [self.cell(row + 1, at) for at in columns]
        has_digits = any(re.search(r"\d", cell) for cell in self.sheet.rows[row][: columns[0] + 2])
        return not has_digits and bool(re.search(r"\d", below[0])) and not self._subjects(below[0]) and all(below[:2])

    def _below(self, subject: str, row: int, column: int) -> Entry | None:
        label, text, further = (self.cell(row + step, column) for step in range(3))
        unit = unit_in(label) or only_unit(self.cell(row + 1, column + 1)) or only_unit(further)
        ends_there = not further or only_unit(further) or subject_of(further)
        # A label with something beside it that is no value has a label below it too.
        is_label = self.cell(row + 1, column + 1) and not self.cell(row, column + 1) and not unit
        if self._is_lenient(subject):
            is_plain = subject != "name" and (date_in(text) or only_unit(text))
            ends_there, is_label = ends_there or is_plain or fact_asked(further), is_label and not is_plain
        if subject != "unused" and _is_value(text, subject) and ends_there and not is_label:
            return Entry(subject, label, str(text), unit, row + 1, column)
        return None


def _is_bare(cell: Cell) -> bool:
    """Whether it is only figures, with no unit typed after them."""
    return cell.kind == "number" or bool(re.fullmatch(r"[\d.,/ -]*\d", cell))


def _is_value(text: str, subject: str) -> bool:
    if not text or text.endswith(":") or ": " in text:
        return False
    if subject == "unit":
        return bool(reading_unit_in(words_of(text)))
    if subject == "name":
        is_label = pattern("{cover.no-name}").search(text) or (fact_asked(text) and not says(text, "{tank.word}"))
        return not column_of(text) and bool(re.search(r"\d", text) or not is_label)
    if subject in (*_WORDED, "unused"):
        return subject_of(text) in (None, subject) and not only_unit(text)
    return bool(re.search(r"\d", text)) and not subject_of(text)


def _first_sound(entries: Iterator[Entry | None]) -> Iterator[Entry]:
    """The first whose value bears out its subject, if there is one. A date is cut out of any words around it."""
    for entry in filter(None, entries):
        if entry.subject not in _DATES:
            yield entry
            return
        text, within = entry.text, date_in(entry.text)
        if within and dates_another_event(words_of(text.partition(within)[0])):
            within = None
        # A count of days could be any number, unless its label says that it is a date.
        is_plain = within or (is_date(text) and not is_rough(text) and says(words_of(entry.label), "{label.bare_date}"))
        # A bare "Date" with only a year or a month is more likely the report's.
        if is_plain or entry.subject == "survey_date" or (entry.subject == "bare_date" and not is_date(text)):
            yield evolve(entry, text=text if is_date(text) else within or text)
            return
