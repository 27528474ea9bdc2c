"""A sheet's numbers that were not read. Each counts, unless its title, its label or its value shows it harmless."""

import re
from collections.abc import Iterator, Sequence

from attrs import frozen

from tankframe.inputs.cells.dates import possible_dates
from tankframe.inputs.cells.quantities import parse_quantity, split_quantity
from tankframe.inputs.survey.accounting import IN_A_NOTE, IN_TITLE_BLOCK, ON_A_COVER, OUTSIDE, ignored_in
from tankframe.inputs.survey.columns.meanings import meaning_of
from tankframe.inputs.survey.columns.unread import is_harmless, is_measurement, is_of_paperwork
from tankframe.inputs.survey.contents import Unused, sheets_key
from tankframe.inputs.survey.cover.labels import only_unit, subject_of, unit_in
from tankframe.inputs.survey.gathered import Extent, Gathered
from tankframe.inputs.survey.layout.header import fact_asked, is_paragraph
from tankframe.inputs.survey.layout.title_block import headings_in
from tankframe.inputs.survey.parts import element_of, is_course
from tankframe.inputs.survey.records import COVER, NO_COLUMN, NO_TABLE, Hints, LeftOutRun, keys_named
from tankframe.inputs.survey.values import is_no_reading
from tankframe.inputs.words import says, words_of
from tankframe.kernel.errors import UnsuitableError
from tankframe.kernel.messages import Message
from tankframe.kernel.sheets import (
    BLANK,
    LOSS_PERCENT,
    PIT_DEPTH,
    THICKNESS,
    Cell,
    Row,
    Sheet,
    cell_at,
    column_index,
    is_number,
)

_LOOSE = (OUTSIDE, ON_A_COVER, IN_TITLE_BLOCK, IN_A_NOTE, NO_TABLE, NO_COLUMN)
# A stated extreme restates the readings if it is no worse than they are, by this share.
_ROUNDING = 0.01
_TITLE_ROWS = 200


def unused_numbers(sheet: Sheet, runs: Sequence[LeftOutRun], hints: Hints, gathered: Gathered) -> Iterator[Unused]:
    """A question for each column in doubt, and one for all the numbers outside the tables that were read."""
    doubts: dict[Message, Unused] = {}
    is_paperwork = is_of_paperwork(words_of(sheet.name))
    is_asked = any(name == sheet.name for name, _ in gathered.problems)
    for run in runs:
        at = column_index(run.column)
        places = (place for place in range(run.first_row - 1, run.last_row) if place + 1 not in hints.skip_rows)
        extent = gathered.extent_at(sheet.name, run.first_row - 1, at)
        if extent and at in ignored_in(extent, hints):
            continue
        if extent and run.reason != OUTSIDE and (doubt := extent.doubts.get(at)):
            if any(sheet.rows[place][at].value for place in places):
                doubts.setdefault(doubt, Unused(doubt, sheet.name, extent.start + 1, (run.column,)))
        elif is_paperwork:
            place = next(places, None)
            if not (is_asked or place is None or (extent and extent.table)) and _is_of_steel(sheet, place, at):
                is_asked = True
                yield Unused(_question(sheet.rows[place][at], run.column), sheet.name, place + 1, (run.column,))
        elif not is_asked and run.reason in _LOOSE:
            loose = _LooseRun.of(sheet, run, extent, gathered)
            if (place := next((each for each in places if not loose.is_explained(each)), None)) is not None:
                is_asked = True
                yield Unused(_question(sheet.rows[place][at], run.column), sheet.name, place + 1, (run.column,))
    yield from doubts.values()


def _is_of_steel(sheet: Sheet, place: int, at: int) -> bool:
    """On a sheet of paperwork, photographs or coatings: whether a number's title or heading makes it a plate's."""
    title, row = _title_over(sheet, place, at), sheet.rows[place]
    if is_harmless(title) or _is_numbering(row, at) or is_of_paperwork(words_of(title)):
        return False
    is_of_course = is_course(element_of(headings_in(sheet.rows[:1]))) and not says(
        words_of(sheet.name), "{sheet.protection}"
    )
    return is_of_course or bool(
        says(words_of(title), "{title.steel} {title.thickness}|{title.thickness} {title.steel}")
    )


def _question(cell: Cell, column: str) -> Message:
    return Message(
        "numbers-not-read",
        "The {value} in column {column} is not understood, nor are any numbers like it. {advice}",
        value=str(cell.shown),
        column=column,
        advice=Message(
            "advice",
            "What are they? Under {sheets}, give the sheet and its columns their roles; or dismiss it"
            " with {ignore}, or the row with {skip_rows}.",
            sheets=sheets_key(),
            **keys_named("ignore", "skip_rows"),
        ),
    )


@frozen(kw_only=True)
class _LooseRun:
    """Numbers in the column `at`, under a `title`. In a table, the words to their left are no labels of theirs.

    In a cover or a title block, which `is_of_facts`, a label that is not known may well be paperwork.
    """

    sheet: Sheet
    at: int
    title: str
    is_in_table: bool
    is_in_a_note: bool
    is_of_facts: bool
    is_summary: bool
    gathered: Gathered

    @classmethod
    def of(cls, sheet: Sheet, run: LeftOutRun, extent: Extent | None, gathered: Gathered) -> "_LooseRun":
        at, first = column_index(run.column), run.first_row - 1
        is_in_table = bool(extent and run.reason == NO_COLUMN and all(map(any, sheet.rows[extent.body : first])))
        title = extent.titles[at] if extent and is_in_table else _title_over(sheet, first, at)
        headings = f"{words_of(sheet.name)} {headings_in(sheet.rows[:3])}"
        is_of_shape = says(headings, "{sheet.geometry}|{settlement-column.drop}")
        is_cover = gathered.roles.get(sheet.name) == COVER
        return cls(
            sheet=sheet,
            at=at,
            title="" if run.reason == IN_A_NOTE else title,
            is_in_table=is_in_table,
            is_in_a_note=run.reason == IN_A_NOTE,
            is_of_facts=run.reason == IN_TITLE_BLOCK or (not is_of_shape and (is_cover or run.reason == OUTSIDE)),
            is_summary=bool(says(headings, "{sheet.summary}")) and not is_of_shape,
            gathered=gathered,
        )

    def is_explained(self, place: int) -> bool:
        row, title = self.sheet.rows[place], self.title
        if _is_numbering(row, self.at) or place + 1 in self.gathered.scan_rows[self.sheet.name]:
            return True
        start = None if self.is_in_table else next((at for at in reversed(range(self.at)) if _is_label(row[at])), None)
        label = "" if start is None else row[start]
        if subject_of(label) and (self.is_of_facts or subject_of(label) != "thickness"):
            return True
        is_levelled = any(each.sheet == self.sheet.name for each in self.gathered.settlements)
        is_levelled = is_levelled and not says(words_of(label), "{settlement.other}")
        if is_levelled and says(words_of(label), "{settlement.mark}|{settlement.derived}|{title.summary}|^r 2$"):
            return True
        if named := next(filter(is_measurement, (label, title)), None):
            return restates_readings(
                named, row[self.at], self.gathered, is_derived=self.is_summary or self.is_in_a_note
            )
        if self.is_summary or is_harmless(title) or is_harmless(label) or fact_asked(label):
            return True
        if says(words_of(label), "{title.summary}|{title.derived}|{title.loss}"):
            return True
        # On a cover, a bare thickness is the design's.
        if self.gathered.roles.get(self.sheet.name) == COVER and says(
            words_of(title), "{title.thickness}|{title.other}"
        ):
            return True
        is_beside = start is not None and not any(map(is_number, row[start : self.at]))
        may_be_read = any(meaning_of(each).role in ("reading", "position") for each in (label, title))
        return self.is_of_facts and is_beside and not may_be_read


def _is_label(cell: Cell) -> bool:
    is_unit = only_unit(cell) and not subject_of(cell)
    return cell.kind == "text" and not is_unit and not is_no_reading(cell)


def _title_over(sheet: Sheet, place: int, at: int) -> str:
    """The nearest words above a cell, if their row has no number and they are no label's value."""
    for above in reversed(range(max(place - _TITLE_ROWS, 0), place)):
        if _is_label(cell := cell_at(sheet, above, at)):
            first, meaning = next(filter(None, sheet.rows[above])), meaning_of(cell)
            is_value = (
                first is not cell and (subject_of(first) or fact_asked(first)) and not (meaning.kind or meaning.unit)
            )
            return "" if is_value or any(each.kind == "number" for each in sheet.rows[above]) else cell
    return ""


def _is_numbering(row: Row, at: int) -> bool:
    """Whether it is a date, or the number of its row or its paragraph."""
    cell = row[at]
    if cell.kind == "date" or possible_dates(cell) or is_paragraph(cell) or re.fullmatch(r"\d+\.", cell):
        return True
    after = next(filter(None, row[at + 1 :]), BLANK)
    if not any(row[:at]):
        return _is_label(after) or (cell.isdecimal() and (bool(after) or cell.value < 100))
    # Paragraphs may stand in two columns.
    return _is_label(after) and len(after.split()) > 3 and not row[at - 1]


def restates_readings(
    label: str, cell: Cell, gathered: Gathered, *, is_derived: bool = False, element: str | None = None
) -> bool:
    """Whether a stated least thickness, deepest pit or greatest loss is no worse than those that were read.

    With no plates to check it by, a loss restates thicknesses only where it `is_derived` from them, as in a summary.
    """
    words = words_of(label)
    try:
        number, written = split_quantity(cell)
        size, unit = parse_quantity(number, None), only_unit(written.partition(" ")[0]) or unit_in(label)
        is_per_cent = written.startswith("%") or says(words, "{title.per-cent}")
        lengths = [parse_quantity(f"{number} {each}", "mm") for each in ([unit] if unit else ["mm", "in"])]
    except UnsuitableError:
        return False
    element = element_of(label) or element
    thicknesses, losses = gathered.extremes_of(THICKNESS, element), gathered.extremes_of(LOSS_PERCENT, element)
    if says(words, "{title.thickness}") and not is_per_cent:
        return bool(thicknesses) and any(
            (1 - _ROUNDING) * min(thicknesses) <= each <= 2 * max(thicknesses) for each in lengths
        )
    if not size:
        return True
    if says(words, "{title.pit}") and not is_per_cent:
        # The depth of a loss in per cent is of a plate that is no thinner than its thickest reading.
        deepest = max(
            [*gathered.extremes_of(PIT_DEPTH, element), max(losses, default=0) / 100 * max(thicknesses, default=0)]
        )
        if not unit and size < 1 < deepest:
            # So small a number is more likely in inches.
            lengths = lengths[1:]
        return lengths[0] <= (1 + _ROUNDING) * deepest
    if says(words, "{title.lost}|{title.pit}"):
        return size <= max(losses) + 0.5 if is_per_cent and losses else bool(thicknesses and is_derived)
    is_of_levels = says(words, "{settlement-column.drop}|{settlement.mark}") and not says(words, "{settlement.other}")
    return bool(is_of_levels and gathered.settlements)
