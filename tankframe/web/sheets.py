"""A file of readings as the importer sees it: each sheet's cells, each column's role, and what is left out."""

import copy
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from attrs import define, field

from tankframe.inputs.cells.tables import MOST_BYTES, read_content
from tankframe.inputs.files import read_bytes
from tankframe.inputs.plugins import load_registry
from tankframe.inputs.study.inspections import load_readings
from tankframe.inputs.survey.records import PIT_DEPTH, THICKNESS, Readings, Series
from tankframe.kernel.errors import InputError, Problem
from tankframe.kernel.sheets import Sheet, column_letters, is_number, padded
from tankframe.outputs.units import units_named

MOST_ROWS_SHOWN, MOST_COLUMNS_SHOWN = 150, 40
_HEADER_ROWS = 30


@define
class ColumnView:
    """`name` is what a study calls it: its title if that is its own, or else its letter."""

    letter: str
    name: str
    role: str


@define
class SheetView:
    """`rows` are by their numbers. `left_out` gives the reason by row and letter, and `faults` a problem by row."""

    name: str
    columns: list[ColumnView]
    rows: dict[int, list[str]]
    hidden_rows: int
    header_rows: set[int]
    read_rows: set[int]
    left_out: dict[tuple[int, str], str]
    faults: dict[int, str]

    def reasons(self) -> Counter[str]:
        return Counter(self.left_out.values())


@define
class FileView:
    name: str
    readings: Readings | None = None
    problems: tuple[Problem, ...] = ()
    sheets: list[SheetView] = field(factory=list)


def file_view(folder: Path, entry: Mapping[str, Any], plugins_dirs: tuple[Path, ...]) -> FileView:
    view = FileView(str(entry.get("file")))
    path = folder / view.name
    try:
        sheets = read_content(read_bytes(path, MOST_BYTES), view.name, load_registry(plugins_dirs)).sheets
    except InputError as error:
        view.problems = error.problems
        return view
    try:
        view.readings = readings_of(folder, entry, plugins_dirs)
    except InputError as error:
        view.problems = error.problems
    if picked := [each for each in sheets if each.name.casefold() == str(entry.get("sheet")).casefold()]:
        sheets = picked
    view.sheets = [_sheet_view(sheet, view, entry.get("columns", {})) for sheet in sheets if any(map(any, sheet.rows))]
    return view


def readings_of(folder: Path, entry: Mapping[str, Any], plugins_dirs: tuple[Path, ...]) -> Readings:
    options = {key: value for key, value in entry.items() if key not in ("file", "plugins_dirs")}
    return load_readings(folder / str(entry.get("file")), plugins_dirs=plugins_dirs, **options)


def series_summary(series: Series, unit_system: str) -> str:
    thickness = units_named(unit_system).of("mm")
    worst = {
        THICKNESS: f"the least is {thickness.text(min(series.values))}",
        PIT_DEPTH: f"the deepest pit is {thickness.text(max(series.values))}",
    }.get(series.kind, f"the greatest loss is {max(series.values):.3g} %")
    when = series.date or ("no date" if series.age is None else f"age {series.age:g}")
    part = (series.element or "an unknown part").replace("-", " ")
    return f"{part.capitalize()}, {when}: {len(series.values):,} read; {worst}."


def corrected(
    entry: Mapping[str, Any], view: FileView, sheet: SheetView, roles: Mapping[str, str]
) -> list[dict[str, Any]]:
    """What takes the entry's place once the user has chosen the `roles` of a sheet's columns, by letter.

    An entry's roles hold on all its sheets, so each sheet of readings then gets an entry of its own.
    """
    changed = _with_roles(entry, sheet, roles)
    others = [each.name for each in view.sheets if each.header_rows and each is not sheet]
    if changed == entry or not others:
        return [changed]
    return [changed | {"sheet": sheet.name}, *({**copy.deepcopy(dict(entry)), "sheet": name} for name in others)]


def _with_roles(entry: Mapping[str, Any], sheet: SheetView, roles: Mapping[str, str]) -> dict[str, Any]:
    chosen = {column.name: roles.get(column.letter, column.role) for column in sheet.columns}
    changed = {column.name for column in sheet.columns if chosen[column.name] != column.role}
    named = _roles_by_name(entry.get("columns", {}))
    # A study that names one column of a role must name them all.
    touched = {chosen[name] for name in changed} - {"", "ignore"}
    named |= {name: role for name, role in chosen.items() if name in changed or role in touched}
    columns: dict[str, list[str]] = {}
    for name, role in named.items():
        if role:
            columns.setdefault(role, []).append(name)
    return {key: value for key, value in {**entry, "columns": columns}.items() if value != {}}


def _roles_by_name(columns: Any) -> dict[str, str]:
    pairs = columns.items() if isinstance(columns, dict) else ()
    return {str(name): role for role, names in pairs for name in (names if isinstance(names, list) else [names])}


def _sheet_view(sheet: Sheet, view: FileView, named: Any) -> SheetView:
    readings, given = view.readings, _roles_by_name(named)
    tables = [each for each in (readings.tables if readings else ()) if each.sheet == sheet.name]
    found = {column.letter: column for table in reversed(tables) for column in table.columns}
    width = min(max(map(len, sheet.rows)), MOST_COLUMNS_SHOWN)
    letters = [column_letters(place) for place in range(width)]
    likely = max(sheet.rows[:_HEADER_ROWS], key=lambda row: sum(bool(cell) and not is_number(cell) for cell in row))
    titles = (
        [found[each].title if each in found else "" for each in letters]
        if tables
        else [*map(str, padded(likely, width)[:width])]
    )
    columns = []
    for letter, title in zip(letters, titles, strict=True):
        name = title if title and titles.count(title) == 1 and letter not in given else letter
        columns.append(
            ColumnView(letter, name, given.get(name) or (found[letter].holds if letter in found else "") or "")
        )
    left_out = {
        (each.row, each.column): each.reason
        for each in (readings.left_out if readings else ())
        if each.sheet == sheet.name
    }
    is_here = f"'{sheet.name}'" if sheet.name else ""
    faults = {each.line: each.message for each in view.problems if each.line and is_here in each.key}
    faults |= {each.row: each.reason for each in (readings.suspects if readings else ()) if each.sheet == sheet.name}
    filled = [number for number, row in enumerate(sheet.rows, 1) if any(row)]
    shown = sorted({*filled[:MOST_ROWS_SHOWN], *sorted(faults.keys() & set(filled))[:MOST_ROWS_SHOWN]})
    return SheetView(
        name=sheet.name,
        columns=columns,
        rows={number: [cell.shown for cell in padded(sheet.rows[number - 1], width)[:width]] for number in shown},
        hidden_rows=len(filled) - len(shown),
        header_rows={table.row for table in tables},
        read_rows={
            row for each in (readings.series if readings else ()) if each.sheet == sheet.name for row in each.rows
        },
        left_out=left_out,
        faults=faults,
    )
