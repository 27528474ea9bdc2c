"""A register: a tank on each row, with a base study and its overrides."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from attrs import frozen

from tankframe.errors import InputError, Problem, UnsuitableError, suggest
from tankframe.farm.job import Job
from tankframe.farm.results import Failure
from tankframe.files import read_bytes
from tankframe.parsing.dates import parse_date, possible_dates
from tankframe.parsing.sheet import Sheet, column_letters
from tankframe.parsing.tables import MOST_BYTES, read_sheets
from tankframe.readings.cells import date_of, date_order, is_no_reading, is_rough
from tankframe.readings.names import words_of
from tankframe.readings.records import place_text
from tankframe.study import library
from tankframe.study.overrides import parse_value
from tankframe.study.schemas import Schema, resolved_study_schema

MOST_TITLE_ROWS = 50
_BASE, _UNUSED = "base", ""
_TITLES = {
    _BASE: r"base|study|base study|study file|file|template|баз[ао]\w*(?: \w+)?|шаблон|файл",
    "tank.name": (
        r"name|tank|tag|id|tank (?:name|id|no|number|tag)"
        r"|(?:no |номер )?резервуара?|назва\w*|имя|наименование|найменування"
    ),
    "tank.base": r"type|tank type|тип(?: резервуара)?",
    "tank.age": r"age|years in service|возраст|вік",
    "tank.commissioned": r"commissioned|commissioning date|in service since|дата (?:ввода|введення)(?: в \w+)?",
    "tank.diameter": r"diameter|д[иі]аметр",
    "tank.product.density": r"(?:product )?density|плотность|густина",
    "tank.product.fill_height": r"fill(?: height| level)?|в[ыи]сота (?:вз?лива|налив[ау])",
    "readings": r"readings(?: files?)?|замеры|заміри",
    _UNUSED: r"no|no [пз] п|notes?|comments?|remarks?|description|site|location|owner|product|примечани\w|примітк\w",
}
_TOTAL = r"(?:grand |sub ?)?totals?|sum|average|mean|итого|всего|всього|усього|разом"
_UNIT = re.compile(r"(.*?)\s*(?:[(\[]([^()\[\]]+)[)\]]|,\s*(\S+))$")


@frozen
class _Column:
    key: str
    unit: str = ""


@cache
def _study_keys() -> list[str]:
    def keys(schema: Schema, prefix: str) -> Iterator[str]:
        for name, member in schema.get("properties", {}).items():
            yield prefix + name
            yield from keys(member, f"{prefix}{name}.")

    return list(keys(resolved_study_schema(), ""))


def _column(title: str) -> _Column | None:
    """A plain word, or a study's own key, with any unit after it."""
    with_unit = _UNIT.match(title)
    name, unit = (with_unit[1], with_unit[2] or with_unit[3]) if with_unit else (title, "")
    key = next((key for key, titles in _TITLES.items() if re.fullmatch(titles, words_of(name))), None)
    dotted = re.sub(r"\s+", "_", name.strip().lower())
    if key is None and dotted.partition(".")[0] in resolved_study_schema()["properties"]:
        key = dotted
    return None if key is None else _Column(key, unit)


def register_jobs(path: Path, warnings: list[str]) -> Iterator[Job | Failure]:
    sheets, notes = read_sheets(read_bytes(path, MOST_BYTES), str(path))
    warnings += notes
    headed = {sheet: _header_row(sheet) for sheet in sheets if any(map(any, sheet.rows))}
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
            yield from _rows(path, sheet, place, warnings)


def _header_row(sheet: Sheet) -> int | None:
    keyed = {
        place: [column.key for cell in row if cell and (column := _column(cell))]
        for place, row in enumerate(sheet.rows[:MOST_TITLE_ROWS])
    }
    return max(
        (place for place, keys in keyed.items() if _BASE in keys), key=lambda place: len(keyed[place]), default=None
    )


def _columns(path: Path, sheet: Sheet, place: int) -> dict[int, _Column]:
    columns, problems = dict[int, _Column](), []
    for at, title in enumerate(sheet.rows[place]):
        column, where = _column(title), (str(path), place + 1, f"column {column_letters(at)}")
        if column is None and title:
            problems.append(
                Problem(
                    f"'{title[:60]}' is not a study key",
                    f"{suggest(title, _study_keys())} Head it `notes` to ignore it.",
                    *where,
                )
            )
        elif column and column.key and any(column.key == other.key for other in columns.values()):
            problems.append(Problem(f"a second column gives {column.key}", "Keep one.", *where))
        elif column:
            columns[at] = column
    if problems:
        raise InputError(*problems)
    return columns


def _rows(path: Path, sheet: Sheet, place: int, warnings: list[str]) -> Iterator[Job | Failure]:
    columns, header, base = _columns(path, sheet, place), sheet.rows[place], ""
    _fill_merged(sheet, place)
    rows = [
        (number, row) for number, row in enumerate(sheet.rows[place + 1 :], place + 2) if any(row) and row != header
    ]
    order = date_order({row[at] for _, row in rows for at in columns if at < len(row)})
    find = cache(lambda name: str(library.find("study", name, path.parent).resolve()))
    for number, row in rows:
        source = place_text(str(path), sheet.name, number)
        cells = {
            column: row[at]
            for at, column in columns.items()
            if at < len(row) and column.key and _says_something(row[at])
        }
        named = next((cells.pop(column) for column in list(cells) if column.key == _BASE), "")
        if not cells and not named:
            continue
        if not named and any(re.fullmatch(_TOTAL, words_of(cell)) for cell in row[:2]):
            warnings.append(f"{source} is a total, and no tank.")
            continue
        try:
            if not named:
                _check_is_a_tank([column.key for column in cells], columns)
            _check_width(row, columns, len(header), sheet)
            # A blank base means the one above.
            base = named or base
            if not base:
                raise UnsuitableError("the row names no base study", "Give a file, or a name from the library.")
            overrides = {column.key: _value(column, cell, path, order, warnings) for column, cell in cells.items()}
            preset = overrides.pop("preset", None)
            yield Job(
                source, find(base), tuple(overrides.items()), preset and str(preset), register=(str(path), number)
            )
        except UnsuitableError as error:
            yield Failure(source, True, (str(Problem(error.message, error.fix, str(path), number)),))
        except InputError as error:
            yield Failure(source, True, tuple(map(str, error.problems)))


def _fill_merged(sheet: Sheet, header: int) -> None:
    """A value that is merged down several rows holds for each, where a blank would mean the base's own."""
    for (top, column), (bottom, _) in sheet.merged:
        for row in sheet.rows[top + 1 : bottom + 1] if top > header else ():
            if column < len(row) and any(row):
                row[column] = sheet.rows[top][column]


def _says_something(cell: str) -> bool:
    # `none` is a budget and a discounting rule.
    return cell == "none" or not is_no_reading(cell) or cell.lower() in ("x", "х")


def _check_is_a_tank(given: list[str], columns: dict[int, _Column]) -> None:
    """With no base of its own, a footnote or a row of sums would pass for a tank like the one above."""
    has_names = any(column.key == "tank.name" for column in columns.values())
    if has_names and (len(given) < 2 or "tank.name" not in given):
        raise UnsuitableError("the row may be a note, and not a tank", "Give its base study, or delete it.")


def _check_width(row: Sequence[str], columns: dict[int, _Column], width: int, sheet: Sheet) -> None:
    if any(cell for at, cell in enumerate(row) if at not in columns) or (len(row) > width and sheet.delimiter == ","):
        raise UnsuitableError(
            "the row has a cell with no title above it", "If that is a decimal comma, put the number in quotes."
        )


def _value(column: _Column, cell: str, path: Path, order: str | None, warnings: list[str]) -> Any:
    if column.key == "tank.name":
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
        warnings += [f"{path}: the date '{cell}' is taken as {date}."] * is_rough(cell)
        return date
    if cell.startswith(("[", "{")) or cell.lower() in ("true", "false"):
        return parse_value(cell, f"{path}, {column.key}")
    if re.fullmatch(r"[-+]?[0-9]{1,15}(\.[0-9]+)?", cell) and not column.unit:
        return float(cell) if "." in cell else int(cell)
    return f"{cell} {column.unit}" if column.unit and cell[-1].isdigit() else cell
