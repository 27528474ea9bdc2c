"""The last pass over a file: each number that no reading claimed gets a reason for being left out."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from statistics import median

from attrs import evolve

from tankframe.inputs.cells.dates import possible_dates
from tankframe.inputs.survey.columns.column import places_of
from tankframe.inputs.survey.columns.meanings import meaning_of
from tankframe.inputs.survey.gathered import Extent, Gathered, Group
from tankframe.inputs.survey.records import (
    LOSS_PERCENT,
    PIT_DEPTH,
    THICKNESS,
    Hints,
    LeftOutRun,
    Suspect,
    place_text,
)
from tankframe.inputs.survey.values import is_whole
from tankframe.inputs.words import says, words_of
from tankframe.kernel.messages import Message, key_name, phrase
from tankframe.kernel.sheets import Row, Sheet, column_index, column_letters, is_number
from tankframe.kernel.units import factor

NOT_UNDERSTOOD, NO_TITLE = phrase("its column's title is not understood"), phrase("its column has no title")
OUTSIDE = phrase("outside any table")
ON_A_COVER, IN_TITLE_BLOCK = phrase("on a cover sheet"), phrase("in the title block")
IN_A_NOTE = phrase("its row is a summary or a note")
_SUMMARY = phrase("a minimum, maximum or mean of the readings")
_SKIPPED = Message(
    "row-skipped", "its row is listed in {key}", key=key_name("`skip_rows`", phrase("the rows to leave out"))
)
_KINDS = (THICKNESS, PIT_DEPTH, LOSS_PERCENT)
# Numbers look like thicknesses if they are between these multiples of the median of those that were read.
_ALIKE_FROM, _ALIKE_TO = 0.4, 2.0
_READ = ""

# By row number, and then by column index: why a cell is left out, or _READ.
Fates = dict[int, dict[int, str]]


def account(
    sheets: Sequence[Sheet],
    gathered: Gathered,
    reasons: Mapping[Group, str],
    suspects: Iterable[Suspect],
    hints: Hints,
) -> tuple[LeftOutRun, ...]:
    """Every numeric cell that was not read. `reasons` say why a group of readings is in no series.

    Numbers that look like the thicknesses, and are left out only because they were not understood, add a warning.
    """
    fates = _fates(gathered, reasons, suspects)
    runs = [run for sheet in sheets for run in _runs(sheet, _left_out(sheet, fates[sheet.name], gathered, hints))]
    _warn_of_lookalikes({sheet.name: sheet for sheet in sheets}, runs, gathered)
    return tuple(runs)


def _fates(gathered: Gathered, reasons: Mapping[Group, str], suspects: Iterable[Suspect]) -> dict[str, Fates]:
    """By sheet: the cells whose fate was settled while the tables were walked."""
    fates: dict[str, Fates] = defaultdict(lambda: defaultdict(dict))
    unused = {(each.sheet, each.row, each.kind, each.value) for each in suspects if not each.used}
    for (_, group), summaries in gathered.summaries.items():
        for each in summaries:
            fates[group.sheet][each.row][each.column] = _SUMMARY
    for (sheet, row, at), reason in gathered.left_out.items():
        fates[sheet][row][at] = reason
    for group, readings in gathered.groups.items():
        own, fate = fates[group.sheet], reasons.get(group, _READ)
        for each in readings:
            is_unused = unused and (group.sheet, each.row, group.kind, each.value) in unused
            own[each.row][each.column] = "suspect: it would flatter the tank" if is_unused else fate
    return fates


def _left_out(sheet: Sheet, fates: Fates, gathered: Gathered, hints: Hints) -> Iterator[tuple[int, int, str]]:
    """The row number, column index and reason of each cell."""
    waiting = sorted((each for each in gathered.extents if each.sheet == sheet.name), key=lambda each: -each.start)
    whole = gathered.unread_sheets.get(sheet.name)
    outside = whole or IN_TITLE_BLOCK
    # By column index: the table that it is in by now, what it holds there, and why it is not used.
    columns: dict[int, tuple[Extent, str | None, str]] = {}
    dates, hints = {group.date for group in gathered.groups}, hints.for_sheet(sheet.name)
    taken = gathered.scan_rows[sheet.name]
    for place, row in enumerate(sheet.rows):
        while waiting and waiting[-1].start <= place:
            columns |= _columns(waiting.pop(), hints)
        if place + 1 in taken:
            continue
        known = fates.get(place + 1, {})
        for at, cell in enumerate(row):
            if cell.kind == "text":
                continue
            fate = known.get(at)
            if fate is None and is_number(cell):
                if place + 1 in hints.skip_rows and not whole:
                    fate = _SKIPPED
                elif cell in dates and at not in columns and whole in (None, ON_A_COVER):
                    fate = _READ
                elif at not in columns:
                    fate = OUTSIDE if columns or not (whole or _follows_label(row, at)) else outside
                else:
                    fate = _fate_in_table(row, place, at, known, *columns[at])
            if fate:
                yield place + 1, at, fate


def _columns(extent: Extent, hints: Hints) -> dict[int, tuple[Extent, str | None, str]]:
    found: dict[int, tuple[Extent, str | None, str]] = dict.fromkeys(extent.columns, (extent, None, NO_TITLE))
    for column in extent.table.columns if extent.table else ():
        ignored = column_index(column.letter) in ignored_in(extent, hints)
        reason = "its column is to be ignored" if ignored else _why_unused(column.title, hints)
        found[column_index(column.letter)] = extent, column.holds, reason
    return found


def ignored_in(extent: Extent, hints: Hints) -> set[int]:
    return {at for name in hints.columns.get("ignore", ()) for at in places_of(name, extent.titles)}


def _why_unused(title: str, hints: Hints) -> str:
    words, role = words_of(title), meaning_of(title).role
    if says(words, "{title.not-measured}"):
        return "a nominal, required or earlier value"
    if says(words, "{title.derived}|{title.loss}"):
        return "worked out from the readings"
    if role == "summary":
        return _SUMMARY
    if role in ("unknown", "doubtful", "blank") and not hints.columns.keys() & {THICKNESS, PIT_DEPTH}:
        return NOT_UNDERSTOOD if title else NO_TITLE
    return "its column holds no readings"


def _follows_label(row: Row, at: int) -> bool:
    return possible_dates(row[at]) != {} or (any(row[:at]) and sum(map(is_number, row)) <= sum(map(bool, row)) / 2)


def _fate_in_table(
    row: Row, place: int, at: int, known: Mapping[int, str], extent: Extent, holds: str | None, unused: str
) -> str:
    if extent.table is None:
        return extent.reason
    if place < extent.body:
        return _READ
    if holds is None:
        return unused
    if holds in _KINDS:
        if not re.search("[1-9]", row[at]):
            return "0 stands for no reading"
        return IN_A_NOTE
    # A date, a course number or a position shares the fate of its row's readings.
    return _READ if _READ in known.values() else "its row has no reading that is used"


def _runs(sheet: Sheet, cells: Iterable[tuple[int, int, str]]) -> list[LeftOutRun]:
    runs: list[LeftOutRun] = []
    last_rows: list[int] = []
    # By column index: the place in `runs` of its latest.
    latest: dict[int, int] = {}
    for row, at, reason in cells:
        run = latest.get(at)
        if run is not None and last_rows[run] == row - 1 and runs[run].reason == reason:
            last_rows[run] = row
        else:
            latest[at] = len(runs)
            runs.append(
                LeftOutRun(sheet=sheet.name, column=column_letters(at), first_row=row, last_row=row, reason=reason)
            )
            last_rows.append(row)
    return [evolve(run, last_row=last) for run, last in zip(runs, last_rows, strict=True)]


def _warn_of_lookalikes(sheets: Mapping[str, Sheet], runs: Collection[LeftOutRun], gathered: Gathered) -> None:
    doubtful = [run for run in runs if run.reason in (NO_TITLE, OUTSIDE)]
    levels = [
        median(each.value for each in readings)
        for group, readings in gathered.groups.items()
        if doubtful and group.kind == THICKNESS and readings
    ]
    if not levels:
        return
    least, greatest = _ALIKE_FROM * min(levels), _ALIKE_TO * max(levels)
    alike: dict[str, list[tuple[int, LeftOutRun]]] = defaultdict(list)
    for run in doubtful:
        for row in range(run.first_row, run.last_row + 1):
            cell = sheets[run.sheet].rows[row - 1][column_index(run.column)]
            is_decimal = cell.kind == "number" and not is_whole(cell)
            if is_decimal and any(least < cell.value * factor(unit, "mm") < greatest for unit in ("mm", "in")):
                alike[run.sheet].append((row, run))
    for sheet, cells in alike.items():
        row, run = cells[0]
        warning = Message(
            "number-like-a-thickness",
            "{place}, column {column}: a number that looks like a thickness was not read ({reason}; {count:,} in all). "
            "If it is a reading, put it under a title that says so.",
            place=place_text(gathered.file, sheet, row),
            column=run.column,
            reason=run.reason,
            count=len(cells),
        )
        gathered.warnings.append(warning)
