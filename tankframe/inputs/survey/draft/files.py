"""One file of a draft: what it states of the tank, its readings, and the roles that its entry is to keep."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from attrs import define, field

from tankframe.inputs.study.roles import file_roles, roles_for, sheets_mapping
from tankframe.inputs.survey.cover.entries import Entry, entries_of
from tankframe.inputs.survey.cover.sheets import is_only_a_cover
from tankframe.inputs.survey.cover.statements import Source, Statement, Statements, is_blank, state_entries
from tankframe.inputs.survey.cover.values import system_of
from tankframe.inputs.survey.draft.plates import read_tables
from tankframe.inputs.survey.importer import Workbook
from tankframe.inputs.survey.records import COVER, IGNORE, Series
from tankframe.inputs.words import says, words_of
from tankframe.kernel.errors import InputError
from tankframe.kernel.registry import Registry
from tankframe.kernel.sheets import Sheet

_NEEDS_NO_NOTE = "{scan.threshold}|{scan.coverage}|{date.previous}|{title.harmless}"


@define
class File:
    """One that `is_cover` describes the tank, and has no readings. One that `needs_date` is refused for want of it.

    `entry` has the keys that go beside it under `readings`, and `has_lists` tells of levels, findings or doubts.
    """

    path: Path
    entry: dict[str, Any] = field(factory=dict)
    sheets: list[Sheet] = field(factory=list)
    series: Sequence[Series] = ()
    survey_dates: list[Statement] = field(factory=list)
    is_cover: bool = False
    has_lists: bool = False
    needs_date: bool = False


def read_file(path: Path, roles: Sequence[Mapping[str, Any] | str], statements: Statements, registry: Registry) -> File:
    """`roles` are the entries of another study's `readings`."""
    try:
        entry = _entry(path, roles, registry)
        workbook = file_roles(path, entry, registry)
    except InputError:
        # Loading the draft meets the same fault, and notes it.
        return File(path)
    contents, series = workbook.readings._contents, () if workbook.is_refused else workbook.readings.series
    faults = {getattr(each.message, "code", "") for each in workbook.problems}
    ignored = {each.name for each in workbook.sheets if each.role == IGNORE and each.is_given}
    sheets = [each for each in workbook.rest if each.name not in ignored]
    has_table = bool(workbook.readings.series or faults - {"no-readings", "no-column-of-readings"})
    has_lists = bool(contents.settlements or contents.observations or contents.edges)
    is_cover = not has_lists and is_only_a_cover(sheets, has_table=has_table)
    if is_cover:
        entry["sheets"] = {each.name: COVER for each in sheets} | entry.get("sheets", {})
        workbook = file_roles(path, entry, registry)
    if mapping := sheets_mapping(workbook):
        entry["sheets"] = mapping
    covers = {each.name for each in workbook.sheets if each.role == COVER}
    system = system_of(sheets)
    for sheet in (each for each in sheets if not each._is_plain):
        source = Source(path, sheet, system, statements)
        table_rows = read_tables(source, is_cover=sheet.name in covers) | {
            row - 1 for each in series if each.sheet == sheet.name and not is_cover for row in each.rows
        }
        skipped = workbook.hints.given_for(sheet.name).get("skip_rows", ())
        entries = entries_of(sheet, is_cover=sheet.name in covers, table_rows=table_rows)
        state_entries(source, [each for each in entries if each.row + 1 not in skipped])
        if sheet.name in covers:
            statements.notes += _lines_not_used(source, entries, table_rows)
    statements.notes += _notes(workbook)
    # Each file may be of another survey, so these dates do not conflict across files.
    bare_dates = statements.by_subject.pop("bare_date", [])
    dates = statements.by_subject.pop("survey_date", []) or [
        Statement(each.value.assuming("it is the date of the survey"), each.place) for each in bare_dates
    ]
    return File(
        path,
        entry,
        sheets,
        () if is_cover else series,
        dates,
        is_cover,
        has_lists or bool(workbook.readings._contents.unused),
        needs_date="cover-dates" in faults,
    )


def _entry(path: Path, roles: Sequence[Mapping[str, Any] | str], registry: Registry) -> dict[str, Any]:
    """A file keeps all of an entry that names it."""
    entries = [each for each in roles if not isinstance(each, str)]
    own = next((each for each in entries if Path(str(each.get("file"))).name == path.name), None)
    if own is None:
        return roles_for(path, entries, registry) if entries else {}
    return {key: value for key, value in own.items() if key != "file"}


def _lines_not_used(source: Source, entries: Sequence[Entry], table_rows: set[int]) -> Iterator[str]:
    """Of a cover: each label with a value that gave nothing, unless it is paperwork or is read with the readings."""
    used = {each.label for each in entries}
    # Values may stand in a row of their own, under their labels.
    taken = table_rows | {each.row for each in entries if source.cell(each.row - 1, each.column) == each.label}
    for row, cells in enumerate(source.sheet.rows[:200]):
        filled = [(at, cell) for at, cell in enumerate(cells) if cell]
        pairs: list[tuple[str, str, int]] = [
            (label, value, at) for (_, label), (at, value) in zip(filled[::2], filled[1::2], strict=False)
        ]
        if len(filled) == 1 and ": " in filled[0][1]:
            label, _, value = filled[0][1].partition(": ")
            pairs = [(label, value, filled[0][0])]
        for label, value, at in pairs if row not in taken else ():
            if not (label in used or is_blank(value) or says(words_of(label), _NEEDS_NO_NOTE)):
                yield f"'{value[:60]}' ({source.place(row, at, label)}) is not used. Add it if it bears on the study."


def _notes(workbook: Workbook) -> Iterator[str]:
    """What a study will read from the file at each run, and what it will not."""
    contents, name = workbook.readings._contents, Path(workbook.readings.file).name
    if not workbook.is_refused:
        yield from (each.text_in(name) for each in contents.unused)
    for survey in contents.settlements:
        yield f"The settlement survey of {len(survey.elevations)} stations is read from {name} at each run."
    if contents.edges:
        yield f"The sizes of the bottom's edge outside the shell are read from {name} at each run."
    if contents.observations:
        yield (
            f"The findings ({len(contents.observations)}) are read from {name} at each run. To mark one as done, or to "
            "give it photographs or another priority, repeat its `text` under inspection.observations."
        )
    for report in workbook.sheets:
        if unknown := ", ".join(f"'{word}'" for word, ours in report.priorities.items() if ours is None):
            yield f"These priorities in {name} are not known: {unknown}. Give ours under the sheet's `priorities`."
