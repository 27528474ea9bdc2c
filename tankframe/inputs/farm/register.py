"""A register: a tank on each row, with a base study and its overrides."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from tankframe.inputs.cells.dates import parse_date, possible_dates
from tankframe.inputs.cells.tables import MOST_BYTES, read_sheets
from tankframe.inputs.farm.job import Failure, Job
from tankframe.inputs.farm.register_headings import BASE, TYPE, Column, columns_of, header_row
from tankframe.inputs.files import read_bytes
from tankframe.inputs.study import library
from tankframe.inputs.study.overrides import parse_value
from tankframe.inputs.survey.layout.unit_rows import bare_unit, is_units_row
from tankframe.inputs.survey.names import words_of
from tankframe.inputs.survey.records import place_text
from tankframe.inputs.survey.values import date_of, date_order, is_no_reading, is_rough
from tankframe.inputs.text import encoding_hints, with_encoding_hint
from tankframe.kernel.errors import InputError, Problem, UnsuitableError
from tankframe.kernel.sheets import Sheet, column_letters, is_error

MOST_ROWS_LISTED = 20
# Stands in a cell whose formula was never computed, so that it does not pass for a blank.
_UNCOMPUTED = "#UNCOMPUTED!"
_TOTAL = r"(?:grand |sub ?)?totals?|sum|average|mean|итого|всего|всього|усього|разом"


def register_jobs(path: Path, warnings: list[str]) -> Iterator[Job | Failure]:
    sheets, notes = read_sheets(read_bytes(path, MOST_BYTES), str(path))
    warnings += notes
    headed = {sheet: header_row(sheet) for sheet in sheets if any(map(any, sheet.rows))}
    if all(place is None for place in headed.values()):
        raise InputError(
            Problem(
                "no header names a base study", "A register needs a `base` column, and a tank on each row.", str(path)
            )
        )
    for sheet, place in headed.items():
        if place is None:
            warnings.append(f"{path}: the sheet '{sheet.name}' has no `base` column, and was not read.")
        else:
            with encoding_hints(sheet.encoding_warning):
                yield from _rows(path, sheet, place, warnings)


def _rows(path: Path, sheet: Sheet, place: int, warnings: list[str]) -> Iterator[Job | Failure]:
    """A job or a failure for each tank under the header, which is `sheet.rows[place]`."""
    columns = columns_of(path, sheet, place)
    header = sheet.rows[place]
    _mark_uncomputed(sheet, place, columns)
    _fill_merged(sheet, place)
    rows = [
        (number, row) for number, row in enumerate(sheet.rows[place + 1 :], place + 2) if any(row) and row != header
    ]
    if rows and is_units_row(units := rows[0][1]):
        columns = _with_units(columns, units, path, rows[0][0])
        rows = [(number, row) for number, row in rows if row != units]
    used = {row[at] for _, row in rows for at, column in columns.items() if column.key and at < len(row)}
    order = date_order(used)
    has_decimal_commas = any(re.fullmatch(r"\d+,\d+", cell) for cell in used)
    find = cache(lambda name: str(library.find("study", name, path.parent).resolve()))
    above: dict[Column, str] = {}
    rows_lacking: dict[str, list[int]] = {}
    for number, row in rows:
        source = place_text(str(path), sheet.name, number)
        all_cells = {column: row[at] if at < len(row) else "" for at, column in columns.items() if column.key}
        cells = {column: cell for column, cell in all_cells.items() if _has_value(cell)}
        has_base = any(column.key == BASE for column in cells)
        if not cells:
            continue
        if not has_base and any(re.fullmatch(_TOTAL, words_of(cell)) for cell in row[:2]):
            warnings.append(f"{source} is a total, and no tank.")
            continue
        try:
            _check_width(row, columns, len(header), sheet)
            if not has_base:
                _check_is_a_tank([column.key for column in cells], columns)
            # A blank base means the one above, with its type.
            cells = cells if has_base else above | cells
            above = {column: cell for column, cell in cells.items() if column.key in (BASE, TYPE)}
            _check_no_errors(row, number, columns, cells)
            _check_cells(all_cells, has_decimal_commas)
            overrides = {column.key: _value(column, cell, path, order, warnings) for column, cell in cells.items()}
            if BASE not in overrides:
                raise UnsuitableError("the row names no base study", "Give a file, or a name from the library.")
            base = find(overrides.pop(BASE))
            preset = overrides.pop("preset", None)
            yield Job(
                source,
                base,
                tuple(overrides.items()),
                preset and str(preset),
                register=(str(path), number),
                encoding_warning=sheet.encoding_warning,
            )
        except UnsuitableError as error:
            yield _failure(source, [Problem(error.message, error.fix, str(path), number)], sheet)
        except InputError as error:
            yield _failure(source, error.problems, sheet)
        else:
            for column in all_cells.keys() - cells.keys():
                if column.key == "tank.age" or (all_cells[column] and column.key != "readings"):
                    rows_lacking.setdefault(column.key, []).append(number)
    for key, numbers in sorted(rows_lacking.items()):
        listed = ", ".join(map(str, numbers[:MOST_ROWS_LISTED]))
        if len(numbers) > MOST_ROWS_LISTED:
            listed += ", …"
        warnings.append(f"{path}: there is no {key} in row {listed}, so that of the base study holds.")


def _failure(source: str, problems: Sequence[Problem], sheet: Sheet) -> Failure:
    return Failure(source, True, tuple(str(with_encoding_hint(each, sheet.encoding_warning)) for each in problems))


def _mark_uncomputed(sheet: Sheet, header: int, columns: dict[int, Column]) -> None:
    for row, at in sheet.uncomputed:
        if row > header and at in columns and columns[at].key:
            sheet.rows[row][at] = _UNCOMPUTED


def _with_units(columns: dict[int, Column], units: Sequence[str], path: Path, number: int) -> dict[int, Column]:
    """The columns, with the units from the row under their titles."""
    found = dict(columns)
    for at, cell in enumerate(units):
        if at not in columns or not (unit := bare_unit(cell)):
            continue
        if columns[at].unit not in ("", unit):
            message = f"{columns[at].key} is in {columns[at].unit} by its title, and in {unit} by the row under it"
            raise InputError(Problem(message, "Keep one.", str(path), number))
        found[at] = Column(columns[at].key, unit)
    return found


def _check_no_errors(row: Sequence[str], number: int, columns: dict[int, Column], cells: dict[Column, str]) -> None:
    """Refuse a failed formula: as a blank it would mean the base study's value. `cells` has those from above too."""
    for at, column in columns.items():
        if is_error(cell := cells.get(column, "")):
            place = f"the cell {column_letters(at)}{number}"
            if not (at < len(row) and row[at] == cell):
                place = f"the cell above {column_letters(at)}{number}"
            holds = "a formula with no saved value" if cell == _UNCOMPUTED else f"the error {cell}"
            raise UnsuitableError(
                f"{place} ({column.key}) holds {holds}", "Mend it in a spreadsheet and save it, or type the value."
            )


def _check_cells(cells: dict[Column, str], has_decimal_commas: bool) -> None:
    for column, cell in cells.items():
        if column.key == "tank.age" and cell and not _has_value(cell):
            raise UnsuitableError(f"the age is '{cell}'", "Give it; or leave it blank, if the base study gives it.")
        if has_decimal_commas and column.key != "tank.name" and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", cell):
            message = f"beside decimal commas, the point in '{cell}' could separate thousands"
            raise UnsuitableError(message, f"Write {cell.replace('.', '')} or {float(cell):.4f}.")


def _fill_merged(sheet: Sheet, header: int) -> None:
    """Copy a value that is merged down several rows into each, since a blank would mean the base study's value."""
    for (top, column), (bottom, _) in sheet.merged:
        for row in sheet.rows[top + 1 : bottom + 1] if top > header else ():
            if column < len(row) and any(row):
                row[column] = sheet.rows[top][column]


def _has_value(cell: str) -> bool:
    # `none` is a budget and a discounting rule.
    return cell == "none" or not is_no_reading(cell) or is_error(cell) or cell.lower() in ("x", "х")


def _check_is_a_tank(given: list[str], columns: dict[int, Column]) -> None:
    """Refuse a row with no base that may be a footnote or sums: it would pass for a tank like the one above."""
    has_names = any(column.key == "tank.name" for column in columns.values())
    if has_names and (len(given) < 2 or "tank.name" not in given):
        raise UnsuitableError("the row may be a note, and not a tank", "Give its base study, or delete it.")


def _check_width(row: Sequence[str], columns: dict[int, Column], width: int, sheet: Sheet) -> None:
    if any(cell for at, cell in enumerate(row) if at not in columns) or (len(row) > width and sheet.delimiter == ","):
        raise UnsuitableError(
            "the row has a cell with no title above it", "If that is a decimal comma, put the number in quotes."
        )


def _value(column: Column, cell: str, path: Path, order: str | None, warnings: list[str]) -> Any:
    """The cell as a study file would give it. `order` is that of the register's dates, if it is known."""
    if column.key in (BASE, "tank.name"):
        return cell
    if column.key == "readings":
        return [
            str((path.parent / name.strip().replace("\\", "/")).resolve())
            for name in re.split(r"[;|\n]", cell)
            if name.strip()
        ]
    if column.key.endswith(".base"):
        with suppress(UnsuitableError):
            return str(library.find(column.key.partition(".")[0], cell, path.parent).resolve())
    if column.key == "tank.commissioned" or (column.key in ("tank.age", "horizon") and possible_dates(cell)):
        # With no order to go by, the error must not ask for an option that a register lacks.
        date = (parse_date(cell) if order is None and possible_dates(cell) else date_of(cell, order)).isoformat()
        if is_rough(cell):
            warnings.append(f"{path}: the date '{cell}' is taken as {date}.")
        return date
    if cell.startswith(("[", "{")) or cell.lower() in ("true", "false"):
        return parse_value(cell, f"{path}, {column.key}")
    if re.fullmatch(r"[-+]?[0-9]{1,15}(\.[0-9]+)?", cell) and not column.unit:
        return float(cell) if "." in cell else int(cell)
    return f"{cell} {column.unit}" if column.unit and cell[-1].isdigit() else cell
