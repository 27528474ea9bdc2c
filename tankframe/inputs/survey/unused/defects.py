"""A sheet's words that state a defect outside any list of findings. An ordinary write-up does not count."""

import re
import textwrap
from collections.abc import Iterator, Sequence

from tankframe.inputs.cells.dates import possible_dates
from tankframe.inputs.survey.accounting import ignored_in
from tankframe.inputs.survey.columns.meanings import meaning_of
from tankframe.inputs.survey.columns.unread import is_measurement
from tankframe.inputs.survey.contents import Unused, sheets_key
from tankframe.inputs.survey.cover.labels import subject_of
from tankframe.inputs.survey.gathered import Extent, Gathered
from tankframe.inputs.survey.layout.title_block import labelled_values
from tankframe.inputs.survey.parts import element_of, is_element
from tankframe.inputs.survey.records import Hints, keys_named
from tankframe.inputs.survey.remarks import is_all_clear, is_grave, is_urgent, states
from tankframe.inputs.survey.unused.numbers import restates_readings
from tankframe.inputs.survey.values import is_no_reading
from tankframe.inputs.words import is_just, pattern, says, without, words_of
from tankframe.kernel.messages import Message, key_name, phrase
from tankframe.kernel.sheets import (
    BLANK,
    LOSS_PERCENT,
    PIT_DEPTH,
    THICKNESS,
    Cell,
    Sheet,
    cell_at,
    column_letters,
    is_number,
)

_PRIORITY = "(?:{priority.before-service}|{priority.next-opening}|{priority.monitor})"
_RANKED = f"{{finding.rank}} (?:{_PRIORITY}|[1-5a-d])|{_PRIORITY} {{finding.rank}}"
_SIZE = "{title.pit}|{title.least}|{finding.thin}|{title.thickness}"
_MAY_STATE = (
    "{finding.grave}|{finding.grave-in-a-row}|{finding.rejected}|{finding.rank}|{finding.fit}|{finding.renew}"
    f"|{{finding.work}}|{_PRIORITY}|{_SIZE}"
)
_OF_PITS = (PIT_DEPTH, LOSS_PERCENT)
_MOST_QUOTED = 200
_TITLE_ROWS = 200
# A label is a few words, and no sentence.
_MOST_LABEL_WORDS = 6


def stated_defects(sheet: Sheet, hints: Hints, gathered: Gathered) -> Iterator[Unused]:
    """A leak, a crack or a hole; a defect with a priority; or a size that is worse than the readings."""
    texts = {cell for row in sheet.rows for cell in row if cell.kind == "text"}
    # Most of a large sheet's texts are names of places, as P104.
    marked = {cell for cell in texts if (" " in cell or not cell[-1].isdecimal()) and says(cell, _MAY_STATE)}
    extents = [each for each in gathered.extents if each.sheet == sheet.name]
    passed = {*hints.skip_rows, *gathered.finding_rows[sheet.name], *gathered.scan_rows[sheet.name]}
    passed.update(place + 1 for each in extents for place in range(each.start, each.body))
    for place, row in enumerate(sheet.rows[: min([_TITLE_ROWS, *(each.start for each in extents)])]):
        for label, value, at in labelled_values(row) if place + 1 not in passed else ():
            is_label = len(label.split()) <= _MOST_LABEL_WORDS and not subject_of(label) and not is_number(row[at])
            if (
                is_label
                and is_measurement(label)
                and not (possible_dates(value) or restates_readings(label, value, gathered))
            ):
                passed.add(place + 1)
                yield _remark(sheet, place, at, f"{label.rstrip(': ')}: {value}")
    yield from _ticks(sheet, extents, passed, hints)
    titles = {cell for each in extents for cell in each.titles}
    if not (marked := marked - titles):
        return
    elements = gathered.elements_by_row(sheet.name)
    of_thickness = (
        own for group, own in gathered.groups.items() if (group.sheet, group.kind) == (sheet.name, THICKNESS)
    )
    # A hole that is read as a thickness of 0 counts already.
    passed.update(each.row for own in of_thickness for each in own if not each.value)
    for place, row in enumerate(sheet.rows):
        for at in () if place + 1 in passed or marked.isdisjoint(row) else range(len(row)):
            extent = gathered.extent_at(sheet.name, place, at) if row[at] in marked else None
            if row[at] not in marked or (extent and at in ignored_in(extent, hints)):
                continue
            is_beside = bool(extent and extent.table and sum(map(bool, row)) > 1)
            is_measured = is_beside or says(words_of(row[at]), "{title.measured}|{finding.found}")
            is_worse = is_measured and _gives_a_worse_size(row[at], elements.get(place + 1), gathered)
            # Work that is asked for at a place with no reading would leave no trace.
            is_lost_work = is_beside and place + 1 not in elements and _asks_work(row[at])
            if (
                quote := row[at]
                if is_worse or is_lost_work
                else _defect_in(sheet, place, at, beside_readings=is_beside)
            ):
                yield _remark(sheet, place, at, quote)
                break


def _ticks(sheet: Sheet, extents: Sequence[Extent], passed: set[int], hints: Hints) -> Iterator[Unused]:
    """The first yes in each column of a table of readings whose title is a defect, as "Leak?"."""
    for extent in (each for each in extents if each.table):
        end = min((each.start for each in extents if each.start > extent.start), default=len(sheet.rows))
        for at in _columns_of_defects(extent, hints):
            places = (place for place in range(extent.body, end) if place + 1 not in passed)
            if (place := next((each for each in places if _is_yes(cell_at(sheet, each, at))), None)) is not None:
                yield _remark(sheet, place, at, f"{extent.titles[at]} {sheet.rows[place][at]}")


def _columns_of_defects(extent: Extent, hints: Hints) -> Iterator[int]:
    """Those titled with a defect, or with work: but a list of pits earns its own repairs."""
    for at, title in enumerate(each.rstrip("?") for each in extent.titles):
        is_of_work = _asks_work(title) and not any(meaning_of(each).kind in _OF_PITS for each in extent.titles)
        if (is_of_work or is_grave(title, is_bare=True)) and at not in ignored_in(extent, hints):
            yield at


def _asks_work(text: str) -> bool:
    return states(text, "{finding.work}") and not says(words_of(text), "{finding.mended}|{finding.not-steel}")


def _is_yes(cell: Cell) -> bool:
    return cell.kind == "text" and is_just(cell, "{cell.yes}")


def _gives_a_worse_size(remark: Cell, element: str | None, gathered: Gathered) -> bool:
    """As "pit 0.12 deep" may. "Pit 3" names one, and "pit at 1.5 m" places it. `element` is that of its row."""
    size = re.search(r"(?<![\w.,])\d*[.,]\d+(?![.,]\d) ?[^\W\d]*", remark)
    if not size or not states(remark, _SIZE) or says(words_of(remark), "{title.not-measured}|{title.size}"):
        return False
    before, after = words_of(remark[: size.start()]), words_of(remark[size.start() :])
    if says(before, "{part.near}$") or says(after, r"^\d+(?: \d+)? (?:{unit.m}|{unit.ft})"):
        return False
    label = "pit" if says(words_of(remark), "{title.pit}") else "thickness"
    return not restates_readings(label, Cell(size[0].strip()), gathered, element=element_of(before) or element)


def _defect_in(sheet: Sheet, place: int, at: int, *, beside_readings: bool) -> str | None:
    """The words for a defect, if the cell states one or gives it a priority."""
    row = sheet.rows[place]
    cell, after = row[at], next(filter(None, row[at + 1 :]), BLANK)
    words, filled = words_of(cell), [words_of(each) for each in row if not is_no_reading(each)] or [""]
    # A checklist asks "Cracks observed", and the next cell answers.
    is_denied = is_just(words_of(after), "{cell.no}|{finding.all-clear}") and not beside_readings
    is_affirmed = len(after) > 1 and is_just(after, "{cell.yes}")
    asked = without(words, "{finding.any}") if is_affirmed else cell
    if not is_denied and is_grave(asked, is_bare=beside_readings or is_affirmed):
        return cell
    if (
        (states(cell.rstrip("?"), "{finding.fit}") or says(words, "{finding.free} {finding.grave-in-a-row}"))
        and is_just(words_of(after), "{word.not}|{cell.no}")
        and len(after) > 1
    ):
        return f"{cell} {after}"
    if len(filled) > 1 and states(cell, "{finding.renew}") and not says(words, "{finding.not-steel}"):
        is_of_plate = beside_readings or any(is_element(element_of(each)) for each in row if each is not cell)
        return cell if is_of_plate else None
    below = [each for each in sheet.rows[place + 1 : place + _TITLE_ROWS] if any(each)]
    if is_just(words, "{finding.rejected}"):
        # Beside "Acceptable", "Unacceptable" is the title of a column of ticks.
        is_title = any(is_just(each, "{finding.all-clear}") for each in filled)
        ticked = (each for each in below if is_just("".join(each[at : at + 1]), "{cell.yes}"))
        texts = [each for each in (next(ticked, []) if is_title else row) if each.kind == "text"]
        return f"{max(texts, key=len)}: {cell}".removeprefix(f"{cell}: ") if texts else None
    is_heading = len(filled) == 1 and len(words.split()) <= _MOST_LABEL_WORDS and not re.search(r":\s*\S", cell)
    if is_heading and below and says(words, "{priority.before-service}") and says(words, "{finding.heading}"):
        # As "Mandatory repairs" is.
        first = max(below[0], key=len)
        return None if is_all_clear(first) or says(words_of(first), "^(?:\\w+ ){0,2}{finding.heading}$") else first
    defect = next((each for each in row if states(each, "{finding.defect}")), None)
    if defect is None and pattern(rf"(?:{{finding.rank}}|{_PRIORITY})\b").match(filled[0]):
        # It is a line of a key, as "High: repair before service", or the priority of the lines above.
        above = (each for one in reversed(sheet.rows[max(place - 3, 0) : place]) for each in one)
        is_alone = is_just(" ".join(filled), _RANKED)
        return (
            next((each for each in above if states(each, "{finding.defect}|{finding.work}")), None)
            if is_alone
            else None
        )
    if is_urgent(cell) and (defect or any(states(each, "{finding.work}") for each in row)):
        return defect or cell
    is_bracketed = pattern(rf"[(\[]{_PRIORITY}[)\]]|^{_PRIORITY} ?[:–-] ").search(cell)
    return defect if says(words, _RANKED) or is_just(words, _PRIORITY) or is_bracketed else None


def _remark(sheet: Sheet, place: int, at: int, text: str) -> Unused:
    quote = textwrap.shorten(text, _MOST_QUOTED, placeholder="") or text[:_MOST_QUOTED]
    why = Message(
        "remark-not-used",
        "It says '{quote}', which is in no list of findings. {advice}",
        quote=quote,
        advice=Message(
            "advice",
            "How urgent is that? Give those words a priority under {observations}, or dismiss the row"
            " with {skip_rows} under {sheets}.",
            observations=key_name("`inspection.observations`", phrase("the findings")),
            sheets=sheets_key(),
            **keys_named("skip_rows"),
        ),
    )
    return Unused(why, sheet.name, place + 1, (column_letters(at),), quote)
