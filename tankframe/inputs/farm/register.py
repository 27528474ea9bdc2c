"""A register: a tank on each row, with a base study and its overrides."""

import re
from collections.abc import Iterator
from contextlib import suppress
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import Any

from attrs import frozen

from tankframe.inputs.cells.dates import date_of, date_order, is_rough, parse_date, possible_dates, rough_date
from tankframe.inputs.cells.tables import read_table
from tankframe.inputs.farm.job import Failure, Job
from tankframe.inputs.study import library
from tankframe.inputs.study.overrides import parse_value
from tankframe.inputs.study.schemas import Schema, resolved_study_schema
from tankframe.inputs.survey.layout.header import bare_unit, is_units_row
from tankframe.inputs.survey.records import place_text
from tankframe.inputs.survey.values import is_no_reading
from tankframe.inputs.text import encoding_hints, with_encoding_hint
from tankframe.inputs.words import is_just, which, words_of
from tankframe.kernel.errors import InputError, Problem, UnsuitableError
from tankframe.kernel.messages import Message, key_name
from tankframe.kernel.registry import Registry
from tankframe.kernel.sheets import BLANK, Cell, Row, Sheet, column_letters

MOST_TITLE_ROWS = 50
BASE, TYPE, _UNUSED = "base", "tank.base", ""
_PLAIN_TITLES = "base, name, type, age, commissioned, diameter, density, fill height, product, readings"
_UNIT = re.compile(r"(.*?)\s*(?:[(\[]([^()\[\]]+)[)\]]|,\s*(\S+))$")
MOST_ROWS_LISTED = 20
_NAMES = ("tank.name", "tank.product.name")
_FAILED = ("error", "uncomputed")


@frozen
class RegisterColumn:
    """The study key that a column gives, or "" if it is not used; and the unit of its title."""

    key: str
    unit: str = ""


@cache
def _study_keys() -> list[str]:
    def keys(schema: Schema, prefix: str) -> Iterator[str]:
        for name, member in schema.get("properties", {}).items():
            yield prefix + name
            yield from keys(member, f"{prefix}{name}.")

    return list(keys(resolved_study_schema(), ""))


def _column(title: str) -> RegisterColumn | None:
    """The column that a title names: a plain word or a study's own key, with any unit after it. None if unknown."""
    with_unit = _UNIT.match(title)
    name, unit = (with_unit[1], with_unit[2] or with_unit[3]) if with_unit else (title, "")
    if is_just(words_of(name), "{register.specific-gravity}"):
        return RegisterColumn("tank.product.density", "t/m^3")
    key = _UNUSED if is_just(words_of(name), "{register.unused}") else which(words_of(name), "register-title")
    dotted = re.sub(r"\s+", "_", name.strip().lower())
    if key is None and dotted.partition(".")[0] in resolved_study_schema()["properties"]:
        key = dotted
    return None if key is None else RegisterColumn(key, unit)


def header_row(sheet: Sheet) -> int | None:
    """The index of the row with the most known titles, among those that title a base study or a type."""
    keyed = {
        place: [column.key for cell in row if cell and (column := _column(cell))]
        for place, row in enumerate(sheet.rows[:MOST_TITLE_ROWS])
    }
    return max(
        (place for place, keys in keyed.items() if BASE in keys or (TYPE in keys and len(keys) > 1)),
        key=lambda place: len(keyed[place]),
        default=None,
    )


def columns_of(path: Path, sheet: Sheet, place: int) -> dict[int, RegisterColumn]:
    """The titled columns by their index, given the index of the header's row."""
    columns: dict[int, RegisterColumn] = {}
    problems = []
    for at, title in enumerate(sheet.rows[place]):
        column = _column(title)
        where = (str(path), place + 1, f"column {column_letters(at)}")
        if column is None and title:
            problems.append(Problem(f"'{title[:60]}' is not a study key", _advice(title), *where))
        elif column and column.key and any(column.key == other.key for other in columns.values()):
            problems.append(Problem(f"a second column gives {column.key}", "Keep one.", *where))
        elif column:
            columns[at] = column
    if problems:
        raise InputError(*problems)
    # Each tank of the library has a study of its own name.
    has_base = any(column.key == BASE for column in columns.values())
    return {at: RegisterColumn(BASE) if each.key == TYPE and not has_base else each for at, each in columns.items()}


def _advice(title: str) -> str:
    near = get_close_matches(title[:100].lower(), [*_PLAIN_TITLES.split(", "), *_study_keys()], n=1, cutoff=0.7)
    use = f"Did you mean '{near[0]}'?" if near else f"Use one of {_PLAIN_TITLES}, or a key such as tank.loads.snow."
    return f"{use} Head it `notes` if it is not to count."


def register_jobs(path: Path, registry: Registry, warnings: list[str]) -> Iterator[Job | Failure]:
    table = read_table(path, registry)
    warnings += table.warnings
    headed = {sheet: header_row(sheet) for sheet in table.sheets if any(map(any, sheet.rows))}
    if all(place is None for place in headed.values()):
        raise InputError(
            Problem(
                "no header names a base study", "A register needs a `base` column, and a tank on each row.", str(path)
            )
        )
    for sheet, place in headed.items():
        if place is None:
            warning = Message(
                "sheet-with-no-base",
                "{file}: the sheet '{sheet}' has no {base} column, and was not read.",
                file=table.name,
                sheet=sheet.name,
                base=key_name("`base`", "'base'"),
            )
            warnings.append(warning)
        else:
            with encoding_hints(table.encoding_warning):
                yield from _rows(path, sheet, place, table.encoding_warning, warnings)


def _rows(
    path: Path, sheet: Sheet, place: int, encoding_warning: str | None, warnings: list[str]
) -> Iterator[Job | Failure]:
    """A job or a failure for each tank under the header, which is `sheet.rows[place]`."""
    columns = columns_of(path, sheet, place)
    header = sheet.rows[place]
    _fill_merged(sheet, place)
    below = enumerate(sheet.rows[place + 1 :], place + 2)
    rows = [(number, row) for number, row in below if any(cell.kind != "blank" for cell in row) and row != header]
    if rows and is_units_row(units := rows[0][1]):
        columns = _with_units(columns, units, path, rows[0][0])
        rows = [(number, row) for number, row in rows if row != units]
    used = {row[at] for _, row in rows for at, column in columns.items() if column.key and at < len(row)}
    order = date_order(used)
    has_decimal_commas = any(cell.kind == "number" and "," in cell for cell in used)
    find = cache(lambda name: str(library.find("study", name, path.parent).resolve()))
    above: dict[RegisterColumn, Cell] = {}
    rows_lacking: dict[str, list[int]] = {}
    for number, row in rows:
        source = place_text(str(path), sheet.name, number)
        all_cells = {column: row[at] if at < len(row) else BLANK for at, column in columns.items() if column.key}
        cells = {column: cell for column, cell in all_cells.items() if _has_value(cell)}
        has_base = any(column.key == BASE for column in cells)
        if not cells:
            continue
        if not has_base and any(is_just(words_of(cell), "{register.total}") for cell in row[:2]):
            warnings.append(Message("row-is-a-total", "{place} is a total, and no tank.", place=source))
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
                encoding_warning=encoding_warning,
            )
        except (InputError, UnsuitableError) as error:
            problems = (
                error.problems
                if isinstance(error, InputError)
                else [Problem(error.message, error.fix, str(path), number)]
            )
            yield Failure(source, True, tuple(str(with_encoding_hint(each, encoding_warning)) for each in problems))
        else:
            for column in all_cells.keys() - cells.keys():
                if column.key == "tank.age" or (all_cells[column] and column.key != "readings"):
                    rows_lacking.setdefault(column.key, []).append(number)
    for key, numbers in sorted(rows_lacking.items()):
        listed = ", ".join(map(str, numbers[:MOST_ROWS_LISTED]))
        if len(numbers) > MOST_ROWS_LISTED:
            listed += ", …"
        name = key_name(key, key.rpartition(".")[2].replace("_", " "))
        warnings.append(
            Message(
                "value-from-base",
                "{file}: there is no {key} in row {rows}, so that of the base study holds.",
                file=str(path),
                key=name,
                rows=listed,
            )
        )


def _with_units(columns: dict[int, RegisterColumn], units: Row, path: Path, number: int) -> dict[int, RegisterColumn]:
    """The columns, with the units from the row under their titles."""
    found = dict(columns)
    for at, cell in enumerate(units):
        if at not in columns or not (unit := bare_unit(cell)):
            continue
        if columns[at].unit not in ("", unit):
            message = f"{columns[at].key} is in {columns[at].unit} by its title, and in {unit} by the row under it"
            raise InputError(Problem(message, "Keep one.", str(path), number))
        found[at] = RegisterColumn(columns[at].key, unit)
    return found


def _check_no_errors(
    row: Row, number: int, columns: dict[int, RegisterColumn], cells: dict[RegisterColumn, Cell]
) -> None:
    """Refuse a failed formula: as a blank it would mean the base study's value. `cells` has those from above too."""
    for at, column in columns.items():
        if (cell := cells.get(column, BLANK)).kind in _FAILED:
            place = f"the cell {column_letters(at)}{number}"
            if not (at < len(row) and row[at] is cell):
                place = f"the cell above {column_letters(at)}{number}"
            holds = "a formula with no saved value" if cell.kind == "uncomputed" else f"the error {cell}"
            raise UnsuitableError(
                f"{place} ({column.key}) holds {holds}", "Mend it in a spreadsheet and save it, or type the value."
            )


def _check_cells(cells: dict[RegisterColumn, Cell], has_decimal_commas: bool) -> None:
    for column, cell in cells.items():
        if column.key == "tank.age" and cell and not _has_value(cell):
            raise UnsuitableError(f"the age is '{cell}'", "Give it; or leave it blank, if the base study gives it.")
        if has_decimal_commas and column.key not in _NAMES and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", cell):
            message = f"beside decimal commas, the point in '{cell}' could separate thousands"
            raise UnsuitableError(message, f"Write {cell.replace('.', '')} or {float(cell):.4f}.")


def _fill_merged(sheet: Sheet, header: int) -> None:
    """Copy a value that is merged down several rows into each, since a blank would mean the base study's value."""
    for (top, column), (bottom, _) in sheet.merged:
        for row in sheet.rows[top + 1 : bottom + 1] if top > header else ():
            if column < len(row) and any(cell.kind != "blank" for cell in row):
                row[column] = sheet.rows[top][column]


def _has_value(cell: Cell) -> bool:
    # `none` is a budget and a discounting rule.
    return cell == "none" or cell.kind in _FAILED or not is_no_reading(cell) or is_just(cell, "{cell.cross}")


def _check_is_a_tank(given: list[str], columns: dict[int, RegisterColumn]) -> None:
    """Refuse a row with no base that may be a footnote or sums: it would pass for a tank like the one above."""
    has_names = any(column.key == "tank.name" for column in columns.values())
    if has_names and (len(given) < 2 or "tank.name" not in given):
        raise UnsuitableError("the row may be a note, and not a tank", "Give its base study, or delete it.")


def _check_width(row: Row, columns: dict[int, RegisterColumn], width: int, sheet: Sheet) -> None:
    if any(cell for at, cell in enumerate(row) if at not in columns) or (len(row) > width and sheet.delimiter == ","):
        raise UnsuitableError(
            "the row has a cell with no title above it", "If that is a decimal comma, put the number in quotes."
        )


def _value(column: RegisterColumn, cell: Cell, path: Path, order: str | None, warnings: list[str]) -> Any:
    """The cell as a study file would give it. `order` is that of the register's dates, if it is known."""
    if column.key in (BASE, *_NAMES):
        return str(cell)
    if column.key == "readings":
        return [
            str((path.parent / name.strip().replace("\\", "/")).resolve())
            for name in re.split(r"[;|\n]", cell)
            if name.strip()
        ]
    if column.key.endswith(".base"):
        with suppress(UnsuitableError):
            return str(library.find(column.key.partition(".")[0], cell, path.parent).resolve())
    if column.key == "tank.commissioned" or (column.key in ("tank.age", "horizon") and not is_rough(cell)):
        # With no order to go by, the error must not ask for an option that a register lacks.
        date = (parse_date(cell) if order is None and possible_dates(cell) else date_of(cell, order)).isoformat()
        if is_rough(cell):
            warnings.append(rough_date(str(path), cell, date))
        return date
    if cell.startswith(("[", "{")) or cell.lower() in ("true", "false"):
        return parse_value(cell, f"{path}, {column.key}")
    # A comma could separate thousands, which is for the study's loader to judge.
    if cell.kind == "number" and not column.unit and not re.search("[, ]", cell):
        return int(cell.value) if cell.value.is_integer() and "." not in cell else cell.value
    return f"{cell} {column.unit}" if column.unit and cell[-1].isdigit() else str(cell)
