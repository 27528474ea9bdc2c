"""What a sheet holds that was not read and may bear on the verdict: numbers, and remarks that state a defect.

A number counts unless its title, its label or its value shows it to be harmless.
"""

import re
from collections.abc import Iterator, Sequence

from tankframe.inputs.cells.dates import possible_dates
from tankframe.inputs.cells.quantities import parse_quantity, split_quantity
from tankframe.inputs.survey.accounting import IN_A_NOTE, IN_TITLE_BLOCK, ON_A_COVER, OUTSIDE, ignored_in
from tankframe.inputs.survey.columns.unread import is_harmless, is_measurement
from tankframe.inputs.survey.contents import Unused, sheets_key
from tankframe.inputs.survey.cover.labels import only_unit, subject_of, unit_in
from tankframe.inputs.survey.gathered import Extent, Gathered
from tankframe.inputs.survey.layout.header import fact_asked, is_paragraph
from tankframe.inputs.survey.layout.title_block import headings_in, labelled_values
from tankframe.inputs.survey.records import (
    COVER,
    NO_COLUMN,
    NO_TABLE,
    PIT_DEPTH,
    THICKNESS,
    Hints,
    LeftOutRun,
    keys_named,
)
from tankframe.inputs.survey.remarks import is_grave, is_urgent, states
from tankframe.inputs.survey.values import is_no_reading
from tankframe.inputs.words import is_just, pattern, says, words_of
from tankframe.kernel.errors import UnsuitableError
from tankframe.kernel.messages import Message, key_name, phrase
from tankframe.kernel.sheets import (
    BLANK,
    LOSS_PERCENT,
    Cell,
    Row,
    Sheet,
    cell_at,
    column_index,
    column_letters,
    is_number,
)

_LOOSE = (OUTSIDE, ON_A_COVER, IN_TITLE_BLOCK, IN_A_NOTE, NO_TABLE, NO_COLUMN)
_PRIORITY = "|".join(("{priority.before-service}", "{priority.next-opening}", "{priority.monitor}"))
_RANKED = f"{{finding.rank}} (?:{_PRIORITY}|[1-5a-d])|(?:{_PRIORITY}) {{finding.rank}}"
_MAY_STATE = "{finding.grave}|{finding.grave-in-a-row}|{finding.rejected}|{finding.rank}|" + _PRIORITY
# A stated extreme restates the readings if it is no worse than they are, by this share.
_ROUNDING = 0.01
_MOST_QUOTED = 200


def unused_on(sheet: Sheet, runs: Sequence[LeftOutRun], hints: Hints, gathered: Gathered) -> Iterator[Unused]:
    """`runs` are the sheet's numbers that were not read. Its lists of levels and of findings are blank by now."""
    extents = [each for each in gathered.extents if each.sheet == sheet.name]
    is_paperwork = is_of_paperwork(words_of(sheet.name))
    doubts: dict[Message, Unused] = {}
    loose = None
    for run in runs:
        at = column_index(run.column)
        extent = _extent_at(extents, run.first_row - 1, at)
        if run.first_row in hints.skip_rows or (extent and at in ignored_in(extent, hints)):
            continue
        if extent and (doubt := extent.doubts.get(at)) and not all(_is_zero(sheet, run, at)):
            doubts.setdefault(doubt, Unused(doubt, sheet.name, extent.start + 1, (run.column,)))
        elif loose is None and run.reason in _LOOSE and not is_paperwork:
            loose = _first_unexplained(sheet, run, extent, hints, gathered)
    yield from doubts.values()
    if loose and not any(name == sheet.name for name, _ in gathered.problems):
        yield loose
    yield from _stated_extremes(sheet, extents, hints, gathered)
    yield from remarks_on(sheet, extents, hints, gathered)


def is_of_paperwork(headings: str) -> bool:
    """Whether a sheet's name or a table's title says that it is about the instruments or the report, and no part."""
    return bool(says(headings, "{sheet.paperwork}")) and not says(
        headings, "{part.shell}|{part.bottom}|{part.roof}|{part.course}|{part.fitting}|{finding.title}"
    )


def _is_zero(sheet: Sheet, run: LeftOutRun, at: int) -> Iterator[bool]:
    return (sheet.rows[place][at].value == 0 for place in range(run.first_row - 1, run.last_row))


def _extent_at(extents: Sequence[Extent], place: int, at: int) -> Extent | None:
    above = (each for each in extents if each.start <= place and at in each.columns)
    return max(above, key=lambda each: each.start, default=None)


def _first_unexplained(
    sheet: Sheet, run: LeftOutRun, extent: Extent | None, hints: Hints, gathered: Gathered
) -> Unused | None:
    at, first = column_index(run.column), run.first_row - 1
    title = _title_over(sheet, first, at)
    is_in_table = bool(
        extent and run.reason == NO_COLUMN and not any(not any(row) for row in sheet.rows[extent.body : first])
    )
    if extent and is_in_table:
        title = extent.titles[at]
    is_cover = gathered.roles.get(sheet.name) == COVER
    headings = f"{words_of(sheet.name)} {headings_in(sheet.rows[:3])}"
    is_summary = says(headings, "{sheet.summary}") and not says(headings, "{sheet.geometry}|{settlement.subject}")
    is_lenient = is_cover or run.reason in (IN_TITLE_BLOCK, OUTSIDE)
    for place in range(first, run.last_row):
        row = sheet.rows[place]
        label = "" if is_in_table else next((cell for cell in reversed(row[:at]) if _is_label(cell)), "")
        cell = row[at]
        if _is_numbering(row, at) or place + 1 in gathered.scan_rows[sheet.name]:
            continue
        if subject_of(label):
            continue
        if named := next(filter(is_measurement, (label, "" if run.reason == IN_A_NOTE else title)), None):
            is_explained = _restates(named, cell, gathered)
        else:
            is_beside = bool(label) and not any(map(is_number, row[row.index(label) + 1 : at + 0]))  # type: ignore[arg-type]
            is_known = bool(label) and (
                is_harmless(label)
                or fact_asked(label)
                or says(words_of(label), "{title.summary}|{title.derived}|{title.loss}")
            )
            is_design = run.reason != IN_A_NOTE and (
                is_harmless(title) or (is_cover and says(words_of(title), "{title.thickness}|{title.other}"))
            )
            is_explained = bool(
                is_known or is_design or is_summary or (is_lenient and is_beside and not is_measurement(headings))
            )
        if not is_explained:
            why = Message(
                "numbers-not-read",
                "What does the {value} in column {column} mean, with any numbers like it? Under {sheets}, give the "
                "sheet a role and name its {columns}; or dismiss it with {ignore}, or the row with {skip_rows}.",
                value=str(cell.shown),
                column=run.column,
                sheets=sheets_key(),
                **keys_named("columns", "ignore", "skip_rows"),
            )
            return Unused(why, sheet.name, place + 1, (run.column,))
    return None


def _is_label(cell: Cell) -> bool:
    return cell.kind == "text" and not only_unit(cell) and not is_no_reading(cell)


def _title_over(sheet: Sheet, place: int, at: int) -> str:
    """The nearest words above a cell, if their row is all words."""
    for above in range(place - 1, max(place - 200, -1), -1):
        if _is_label(cell := cell_at(sheet, above, at)):
            return "" if any(each.kind == "number" for each in sheet.rows[above]) else cell
    return ""


def _is_numbering(row: Row, at: int) -> bool:
    """Whether it is a date, or the number of its row or its paragraph."""
    cell = row[at]
    if cell.kind == "date" or possible_dates(cell) or is_paragraph(cell) or re.fullmatch(r"\d+\.", cell):
        return True
    after = next(filter(None, row[at + 1 :]), BLANK)
    is_before_words = after.kind == "text" and not only_unit(after)
    return (not any(row[:at]) and (is_before_words or cell.isdecimal())) or (
        is_before_words and len(after.split()) > 3 and not any(row[max(at - 1, 0) : at])
    )


def _restates(label: str, cell: Cell, gathered: Gathered) -> bool:
    """Whether a stated least thickness, deepest pit or greatest loss is no worse than those that were read."""
    words = words_of(label)
    try:
        number, unit = split_quantity(cell)
        size = parse_quantity(number, None)
        if not size:
            return not says(words, "{title.thickness}")
        is_per_cent = unit == "%" or says(words, "{title.per-cent}")
        units = [only_unit(unit) or unit_in(label)] if only_unit(unit) or unit_in(label) else ["mm", "in"]
        sizes = [size] if is_per_cent else [parse_quantity(f"{number} {each}", "mm") for each in units]
    except UnsuitableError:
        return False

    def read(kind: str) -> list[float]:
        return [each.value for group, own in gathered.groups.items() if group.kind == kind for each in own]

    if says(words, "{title.thickness}") and not is_per_cent and (thicknesses := read(THICKNESS)):
        return any((1 - _ROUNDING) * min(thicknesses) <= each <= 2 * max(thicknesses) for each in sizes)
    if says(words, "{title.pit}") and not is_per_cent:
        return min(sizes) <= (1 + _ROUNDING) * max(read(PIT_DEPTH), default=0)
    if says(words, "{title.lost}|{title.pit}"):
        # A loss that is worked out from thicknesses cannot be checked without the plates.
        return size <= max(read(LOSS_PERCENT)) + 0.5 if is_per_cent and read(LOSS_PERCENT) else bool(read(THICKNESS))
    return bool(says(words, "{settlement-column.drop}|{settlement.mark}") and gathered.settlements)


def _stated_extremes(sheet: Sheet, extents: Sequence[Extent], hints: Hints, gathered: Gathered) -> Iterator[Unused]:
    """Those that share a cell with their label or their unit, above the tables."""
    end = min((each.start for each in extents), default=len(sheet.rows))
    for number, row in enumerate(sheet.rows[: min(end, 200)], 1):
        if number in hints.skip_rows or number in gathered.scan_rows[sheet.name]:
            continue
        for label, value, at in labelled_values(row):
            is_short = len(label.split()) <= 6 and not subject_of(label) and not possible_dates(value)
            if is_short and not is_number(row[at]) and is_measurement(label) and not _restates(label, value, gathered):
                yield _remark(sheet, number, at, f"{label.rstrip(': ')}: {value}")


def remarks_on(sheet: Sheet, extents: Sequence[Extent], hints: Hints, gathered: Gathered) -> Iterator[Unused]:
    """Those that tell of a leak, a crack or a hole, or of a defect with a priority, outside the lists of findings."""
    texts = {cell for row in sheet.rows for cell in row if cell.kind == "text"}
    marked = {cell for cell in texts if not cell[-1].isdecimal() or " " in cell if says(cell, _MAY_STATE)}
    if not marked:
        return
    holes = {
        each.row
        for group, own in gathered.groups.items()
        if group[::4] == (sheet.name, THICKNESS)
        for each in own
        if not each.value
    }
    passed = {*hints.skip_rows, *gathered.finding_rows[sheet.name], *holes}
    passed.update(place + 1 for each in extents for place in range(each.start, each.body))
    for place, row in enumerate(sheet.rows):
        if place + 1 in passed or marked.isdisjoint(row):
            continue
        for at in (at for at, cell in enumerate(row) if cell in marked):
            extent = _extent_at(extents, place, at)
            if extent and at in ignored_in(extent, hints):
                continue
            if quote := _defect_in(
                sheet, place, at, beside_readings=bool(extent and extent.table and sum(map(bool, row)) > 1)
            ):
                yield _remark(sheet, place + 1, at, quote)
                break


def _defect_in(sheet: Sheet, place: int, at: int, *, beside_readings: bool) -> str | None:
    """The words for a defect, if the cell states one or gives it a priority."""
    row = sheet.rows[place]
    cell, after = row[at], next(filter(None, row[at + 1 :]), BLANK)
    words, first = words_of(cell), words_of(next(filter(None, row)))
    is_answered = is_just(words_of(after), "{cell.no}|{finding.all-clear}") and not beside_readings
    if not is_answered and is_grave(cell, beside_readings=beside_readings or is_just(after, "{cell.yes}")):
        return cell
    if is_just(words, "{finding.rejected}") and not any(
        is_just(words_of(each), "{finding.all-clear}") for each in row if not is_no_reading(each)
    ):
        return max(row, key=len)
    # As in a key to the priorities: "High: repair before service".
    if pattern(f"(?:{{finding.rank}} \\w+|{_PRIORITY})\\b").match(first) and not any(
        states(each, "{finding.defect}") for each in row
    ):
        return None if not says(first, _RANKED) or len(" ".join(row).split()) > 3 else _defect_above(sheet, place)
    if is_urgent(cell) and any(states(each, "{finding.defect}|{finding.work}") for each in row):
        return cell
    is_ranked = (
        says(words, _RANKED)
        or is_just(words, _PRIORITY)
        or pattern(f"[(\\[]{_PRIORITY.join(('(?:', ')'))}[)\\]]").search(cell)
    )
    return next((each for each in row if states(each, "{finding.defect}")), None) if is_ranked else None


def _defect_above(sheet: Sheet, place: int) -> str | None:
    """That of the lines over one that gives only a priority."""
    above = (cell for row in reversed(sheet.rows[max(place - 3, 0) : place]) for cell in row)
    return next((cell for cell in above if states(cell, "{finding.defect}|{finding.work}")), None)


def _remark(sheet: Sheet, number: int, at: int, quote: str) -> Unused:
    quote = " ".join(quote.split())
    why = Message(
        "remark-not-used",
        "It says '{quote}'. How urgent is that? Give those words a priority under {observations}, or dismiss the row "
        "with {skip_rows} under {sheets}.",
        quote=quote[:_MOST_QUOTED],
        observations=key_name("`inspection.observations`", phrase("the findings")),
        sheets=sheets_key(),
        **keys_named("skip_rows"),
    )
    return Unused(why, sheet.name, number, (column_letters(at),), quote[:_MOST_QUOTED])
