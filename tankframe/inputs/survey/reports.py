"""What was made of each sheet: its role, its columns' roles, its questions and its warnings."""

from collections.abc import Iterator, Mapping, Sequence

from attrs import evolve, frozen

from tankframe.inputs.cells.tables import TableFile
from tankframe.inputs.survey.columns.column import places_of
from tankframe.inputs.survey.columns.unread import is_of_paperwork
from tankframe.inputs.survey.contents import Unused, unused_for
from tankframe.inputs.survey.gathered import Gathered
from tankframe.inputs.survey.records import (
    COLUMN_ROLES,
    COVER,
    FINDINGS,
    IGNORE,
    LOSS_PERCENT,
    NO_TABLE,
    NOTES,
    READINGS,
    SETTLEMENT,
    Column,
    FoundTable,
    Hints,
)
from tankframe.inputs.survey.values import REMAINING, SHARE_LOST
from tankframe.inputs.words import says, words_of
from tankframe.kernel.messages import Message, joined
from tankframe.kernel.sheets import Sheet, column_index, column_letters, is_number

_HEADER_ROWS = 30
_MOST_TITLE_WORDS = 6


@frozen
class ColumnRole:
    letter: str
    title: str
    role: str | None


@frozen
class TableRoles:
    """`row` is the number of its header's. Its columns' roles are those of a sheet whose role is `holds`."""

    row: int
    columns: tuple[ColumnRole, ...]
    holds: str | None


@frozen(eq=False, kw_only=True)
class SheetReport:
    """`role` is None if it is not known, and `is_given` if it is the user's. `priorities` has ours by the firm's."""

    cells: Sheet
    role: str | None
    is_given: bool
    tables: tuple[TableRoles, ...]
    unused: tuple[Unused, ...]
    priorities: Mapping[str, str | None]

    @property
    def name(self) -> str:
        return self.cells.name

    @property
    def question(self) -> str:
        return self.unused[0].text if self.unused else ""


def sheet_reports(
    table: TableFile, unused: Sequence[Unused], hints: Hints, gathered: Gathered
) -> Iterator[SheetReport]:
    for sheet in (each for each in (*table.sheets, *table.hidden) if any(map(any, each.rows))):
        name, own = sheet.name, hints.for_sheet(sheet.name)
        own_unused = tuple(each for each in unused if each.sheet == name)
        extents = [each for each in gathered.extents if each.sheet == name]
        tables = [_roles(each.table, READINGS) for each in extents if each.table]
        tables += [_roles(each, role) for role, each in gathered.lists if each.sheet == name]
        has_readings = any(each.sheet == name for each in gathered.groups) or any(each.table for each in extents)
        lists = [each.holds for each in tables if each.holds != READINGS]
        role = gathered.roles.get(name) or (READINGS if has_readings else lists[0] if lists else None)
        if role == COVER and lists and not own.role and not says(words_of(name), "{cover.sheet}"):
            role = lists[0]
        # An empty form is no prose: it may be filled in next time.
        is_prose = not extents and any(len(cell.split()) > _MOST_TITLE_WORDS for row in sheet.rows for cell in row)
        is_notes = (is_prose or is_of_paperwork(words_of(name))) and not (own_unused or sheet.hidden)
        role = own.role or role or (NOTES if is_notes else None)
        tables += [_unread(each.titles, each.start, sheet) for each in extents if not each.table]
        tables = tables or [_likeliest(sheet, own)]
        yield SheetReport(
            cells=sheet,
            role=role,
            is_given=bool(own.role),
            tables=tuple(_with_given(each, role, own) for each in sorted(tables, key=lambda each: each.row)),
            unused=own_unused,
            priorities=gathered.priorities[name],
        )


def _roles(table: FoundTable, holds: str) -> TableRoles:
    def role_of(column: Column) -> str | None:
        if column.holds == LOSS_PERCENT:
            return {REMAINING: "remaining_percent", SHARE_LOST: "loss_share"}.get(str(column.unit), LOSS_PERCENT)
        return column.holds if column.holds in COLUMN_ROLES[holds] else None

    return TableRoles(
        table.row, tuple(ColumnRole(each.letter, each.title, role_of(each)) for each in table.columns), holds
    )


def _unread(titles: Sequence[str], place: int, sheet: Sheet) -> TableRoles:
    width = max(len(titles), *(len(row) for row in sheet.rows[place : place + _HEADER_ROWS]))
    titles = [*titles, *[""] * (width - len(titles))]
    return TableRoles(
        place + 1, tuple(ColumnRole(column_letters(at), str(each), None) for at, each in enumerate(titles)), None
    )


def _likeliest(sheet: Sheet, hints: Hints) -> TableRoles:
    """The table under the user's header, or else under the row with the most words."""
    rows = sheet.rows[:_HEADER_ROWS]
    place = max(range(len(rows)), key=lambda at: sum(bool(cell) and not is_number(cell) for cell in rows[at]))
    place = min(hints.header_row, len(sheet.rows)) - 1 if hints.header_row else place
    return _unread(sheet.rows[place], place, sheet)


def _with_given(table: TableRoles, role: str | None, hints: Hints) -> TableRoles:
    titles = [""] * (1 + max((column_index(each.letter) for each in table.columns), default=0))
    for each in table.columns:
        titles[column_index(each.letter)] = each.title
    given = {
        column_letters(at): each
        for each, names in hints.columns.items()
        if each in COLUMN_ROLES[table.holds or role or READINGS]
        for name in names
        for at in places_of(name, titles)
    }
    return evolve(table, columns=tuple(evolve(each, role=given.get(each.letter, each.role)) for each in table.columns))


def warnings_of(
    table: TableFile, reports: Sequence[SheetReport], hints: Hints, gathered: Gathered
) -> Iterator[Message]:
    """Of the sheets that were not read, of the priorities that were guessed, and of roles that found no use."""
    file = gathered.file
    for sheet in (
        each for each in table.hidden if not hints.given_for(each.name).get("role") and each.name != hints.sheet
    ):
        yield Message("hidden-sheet", "{file}: the hidden sheet '{sheet}' was not read.", file=file, sheet=sheet.name)
    for report in reports:
        name, given = report.name, hints.given_for(report.name)
        faults = [each for (sheet, _), each in gathered.problems.items() if sheet == name]
        yield from (unused_for(each, name).text_in(file) for each in faults[:1])
        has_numbers = any(each.columns and not each.quote for each in report.unused)
        unread = [each for sheet, each in gathered.unread_tables if sheet == name and has_numbers]
        for problem in unread:
            what = Message("sheet", "sheet '{sheet}'", sheet=name) if name else Message("a-table", "a table")
            yield Message(
                "table-not-read", "{file}, {what} was not read: {why}.", file=file, what=what, why=problem.message
            )
        if has_numbers and gathered.unread_sheets.get(name) == NO_TABLE and report.role not in (FINDINGS, SETTLEMENT):
            yield Message(
                "no-table", "{file}: no table of readings was found on the sheet '{sheet}'.", file=file, sheet=name
            )
        known = {words_of(each) for each in given.get("priorities", ())}
        if guessed := {
            word: ours
            for word, ours in report.priorities.items()
            if ours and words_of(word) not in {*known, words_of(ours)}
        }:
            pairs = (Message("taken-as", "'{word}' as {ours}", word=word, ours=ours) for word, ours in guessed.items())
            yield Message(
                "priorities-guessed",
                "{file}: the findings' priorities are taken so: {pairs}.",
                file=file,
                pairs=joined(pairs, "; "),
            )
        columns = [each for one in report.tables for each in one.columns]
        have = {words_of(each.title) for each in columns} | {each.letter for each in columns}
        for names in given.get("columns", {}).values() if report.role != IGNORE else ():
            for title in (each for each in names if each not in have and words_of(each) not in have):
                yield Message(
                    "no-such-column",
                    "{file}: the sheet '{sheet}' has no column '{title}'.",
                    file=file,
                    sheet=name,
                    title=title,
                )
    names = {
        each.strip().casefold() for each in (*gathered.roles, *(one.name for one in (*table.sheets, *table.hidden)))
    }
    for name in (each for each in hints.sheets if each.strip().casefold() not in names):
        yield Message(
            "no-such-sheet", "{file} has no sheet '{sheet}', so its role has no effect.", file=file, sheet=name
        )
