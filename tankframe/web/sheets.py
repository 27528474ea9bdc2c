"""A file as the importer sees it: each sheet's cells and roles, what is left out, and the questions that remain."""

from collections import Counter
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from attrs import define, evolve, field, frozen

from tankframe.inputs.plugins import load_registry
from tankframe.inputs.study.roles import file_roles, with_role
from tankframe.inputs.survey.contents import Contents, Unused
from tankframe.inputs.survey.importer import Workbook
from tankframe.inputs.survey.records import COLUMN_ROLES, IGNORE, PIT_DEPTH, READINGS, THICKNESS, Readings, Series
from tankframe.inputs.survey.reports import SheetReport, TableRoles
from tankframe.kernel.errors import InputError, Problem
from tankframe.kernel.sheets import column_letters, padded
from tankframe.outputs.units import units_named

_MOST_ROWS, _MOST_COLUMNS, _MOST_CELLS = 150, 200, 6000
_MOST_QUESTIONS_OF_A_SHEET = 5


@frozen
class ColumnView:
    """The choice of a role for one column of one `table`. `name` is that of its field in the form."""

    name: str
    role: str
    choices: tuple[str, ...]
    table: TableRoles


@frozen
class Question:
    """Something that was not used. `dismissals` are the ways to set it aside: a label by the form's value."""

    unused: Unused
    dismissals: dict[str, str]


@define
class SheetView:
    """`rows` are by their numbers, and `columns` by their header's row and their letters.

    `left_out` gives the reason by row and letter, and `faults` a problem by row.
    """

    report: SheetReport
    letters: list[str]
    columns: dict[int, dict[str, ColumnView]]
    rows: dict[int, list[str]]
    hidden_rows: int
    read_rows: set[int]
    left_out: dict[tuple[int, str], str]
    faults: dict[int, str]

    @property
    def name(self) -> str:
        return self.report.name

    def reasons(self) -> Counter[str]:
        return Counter(self.left_out.values())


@define
class FileView:
    name: str
    readings: Readings | None = None
    problems: tuple[Problem, ...] = ()
    sheets: list[SheetView] = field(factory=list)

    @property
    def warnings(self) -> list[str]:
        return [*self.readings.warnings, *map(str, self.readings.suspects)] if self.readings else []

    @property
    def other_contents(self) -> list[str]:
        """What was read beside the thicknesses and the pits."""
        contents = self.readings._contents if self.readings else Contents()
        return [
            *(f"Settlement: {len(each.elevations)} stations." for each in contents.settlements),
            *dict.fromkeys(f"The {each.size} of the floor's edge." for each in contents.edges),
            *([f"Findings: {len(contents.observations)}."] if contents.observations else []),
        ]


def file_view(folder: Path, entry: Mapping[str, Any], plugins_dirs: tuple[Path, ...]) -> FileView:
    """It has `problems` only if a study would refuse the file."""
    name = str(entry.get("file"))
    try:
        workbook = file_roles(folder / name, entry, load_registry(plugins_dirs))
    except InputError as error:
        return FileView(name, problems=error.problems)
    sheets = [_sheet_view(each, workbook) for each in workbook.sheets]
    return FileView(name, workbook.readings, workbook.problems if workbook.is_refused else (), sheets)


def series_summary(series: Series, unit_system: str) -> str:
    thickness = units_named(unit_system).of("mm")
    when = series.date or ("no date" if series.age is None else f"age {series.age:g}")
    part = (series.element or "an unknown part").replace("-", " ").capitalize()
    if not series.values:
        return f"{part}, {when}: no pits."
    worst = {
        THICKNESS: f"the least is {thickness.text(min(series.values))}",
        PIT_DEPTH: f"the deepest pit is {thickness.text(max(series.values))}",
    }.get(series.kind, f"the greatest loss is {max(series.values):.3g} %")
    return f"{part}, {when}: {len(series.values):,} read; {worst}."


def questions(readings: Readings) -> Iterator[Question]:
    """No dismissal is offered that would take away a whole sheet or column that is in use."""
    contents, asked = readings._contents, Counter[str]()
    in_use = {each.sheet for each in readings.series}
    in_use |= {each.sheet for each in (*contents.settlements, *contents.observations, *contents.edges)}
    for unused in contents.unused:
        asked[unused.sheet] += 1
        if asked[unused.sheet] > _MOST_QUESTIONS_OF_A_SHEET:
            continue
        tables = [each for each in readings.tables if each.sheet == unused.sheet]
        taken = {column.letter for table in tables for column in table.columns if column.holds}
        dismissals = {}
        if tables and unused.columns and not unused.quote and taken.isdisjoint(unused.columns):
            dismissals[f"columns {' '.join(unused.columns)}"] = f"Dismiss column {', '.join(unused.columns)}"
        if unused.row and unused.row not in (each.row for each in tables):
            dismissals[f"row {unused.row}"] = f"Dismiss row {unused.row}"
        if unused.sheet not in in_use:
            dismissals["sheet"] = "Dismiss the sheet"
        yield Question(unused, dismissals)


def with_choices(entry: Mapping[str, Any], sheet: SheetView, answers: Mapping[str, str]) -> dict[str, Any]:
    """The entry with the roles that the user changed on this sheet, or with what they dismissed."""
    report, (dismissed, *places) = sheet.report, answers.get("dismiss", "").split(" ")
    role = IGNORE if dismissed == "sheet" else answers.get("role", "")
    if role in COLUMN_ROLES and role != report.role:
        # The columns' roles were those of the sheet's last role.
        return with_role(entry, report, role)
    if dismissed == "row":
        rows = {*sheet_keys(entry, sheet.name).get("skip_rows", ()), *map(int, filter(str.isdecimal, places))}
        return with_role(entry, report, skip_rows=sorted(rows))
    if dismissed == "columns":
        return with_role(entry, report, columns={each: IGNORE for each in places if each in sheet.letters})
    changed, role = dict(entry), report.role or READINGS
    for letter, column in (each for row in sheet.columns.values() for each in row.items()):
        if (chosen := answers.get(column.name, column.role)) != column.role and chosen in ("", *column.choices):
            # A letter is named by its title in the first table.
            tables = tuple(sorted(report.tables, key=lambda each: each is not column.table))
            changed = with_role(changed, evolve(report, role=role, tables=tables), role, {letter: chosen})
    return changed


def sheet_keys(entry: Mapping[str, Any], name: str) -> dict[str, Any]:
    """What the entry says of one sheet."""
    keys = sheets.get(name) if isinstance(sheets := entry.get("sheets"), dict) else None
    return dict(keys) if isinstance(keys, dict) else {"role": keys} if keys else {}


def _columns(report: SheetReport, letters: list[str]) -> dict[int, dict[str, ColumnView]]:
    """Tables that stand side by side share a row of choices."""
    rows: dict[int, dict[str, ColumnView]] = {}
    for table in report.tables:
        if not (choices := COLUMN_ROLES[table.holds or report.role or READINGS]) or report.role == IGNORE:
            continue
        row, roles = rows.setdefault(table.row, {}), {each.letter: each.role for each in table.columns}
        for letter in (each for each in letters if each not in row or roles.get(each)):
            name = letter if len(rows) == 1 else f"{letter}{table.row}"
            row[letter] = ColumnView(name, roles.get(letter) or "", choices, table)
    return rows


def _sheet_view(report: SheetReport, workbook: Workbook) -> SheetView:
    readings, name, cells = workbook.readings, report.name, report.cells.rows
    width = min(max(map(len, cells)), _MOST_COLUMNS)
    letters = [column_letters(place) for place in range(width)]
    faults = {each.row: "Not used" for each in report.unused if each.row}
    faults |= {each.row: each.reason for each in readings.suspects if each.sheet == name}
    filled, most = [number for number, row in enumerate(cells, 1) if any(row)], min(_MOST_ROWS, _MOST_CELLS // width)
    marked = sorted({*faults, *(each.row for each in report.tables)}.intersection(filled))
    shown = sorted({*filled[:most], *marked[:most]})
    return SheetView(
        report=report,
        letters=letters,
        columns=_columns(report, letters),
        rows={number: [cell.shown for cell in padded(cells[number - 1], width)[:width]] for number in shown},
        hidden_rows=len(filled) - len(shown),
        read_rows={row for each in readings.series if each.sheet == name for row in each.rows},
        left_out={(each.row, each.column): each.reason for each in readings.left_out if each.sheet == name},
        faults=faults,
    )
