"""A plugin's tank key that takes its lists from a table: it has a key `file`, and lists marked with `x-column`."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tankframe.inputs.cells.quantities import parse_quantity, split_quantity
from tankframe.inputs.cells.tables import read_table
from tankframe.inputs.files import file_in
from tankframe.inputs.study.documents import Document
from tankframe.inputs.study.layers import Layer
from tankframe.inputs.study.schemas import Schema, study_schema
from tankframe.inputs.study.validation import Validation
from tankframe.inputs.text import encoding_hints
from tankframe.kernel.errors import InputError, Problem, UnsuitableError
from tankframe.kernel.messages import joined
from tankframe.kernel.sheets import Row, Sheet

# Title rows may stand above the headings.
_HEADING_ROWS = 30


def read_tank_tables(tank: dict[str, Any], validation: Validation) -> None:
    """Put each file's columns in its place, with its path and checksum as `source`: results then hold the figures."""
    for name, schema in study_schema(validation.registry)["properties"]["tank"]["properties"].items():
        columns = {key: part for key, part in schema.get("properties", {}).items() if "x-column" in part}
        if columns and name in tank and validation.is_sound("tank", name) and "file" in tank[name]:
            try:
                tank[name] = validation.checked(_filled(tank[name], name, columns, validation), schema, ("tank", name))
            except UnsuitableError as error:
                validation.report(("tank", name, "file"), error.message, error.fix)
            except InputError as error:
                validation.refuse(("tank", name), error)


def _filled(given: dict[str, Any], name: str, columns: Mapping[str, Schema], validation: Validation) -> dict[str, Any]:
    key = ("tank", name, "file")
    for column in columns.keys() & given.keys():
        raise UnsuitableError(f"cannot be given with `{column}`", "Keep one.")
    document = validation.stack.origin(key).document
    origin = document.tables.get(given["file"]) or file_in(document.folder, given["file"])
    table = read_table(origin, validation.registry)
    if isinstance(origin, Path):
        # As one of the study's documents, a change to it is seen by a fleet's cache.
        warning = joined(table.warnings, " ") if table.warnings else None
        read = Document(table.name, {}, origin, sha256=table.sha256, warning=warning)
        validation.stack.layers.insert(0, Layer(read, given["file"], key))
    path = origin.resolve() if isinstance(origin, Path) else table.name
    source = "; ".join(filter(None, [given.get("source"), f"{path}, sha256 {table.sha256}"]))
    others = {key: value for key, value in given.items() if key != "file"}
    with encoding_hints(table.encoding_warning):
        return others | _columns(table.sheets, table.name, columns) | {"source": source[-2000:]}


def _columns(sheets: list[Sheet], file: str, columns: Mapping[str, Schema]) -> dict[str, list[float]]:
    """The table is known by the heading of the first of the columns. The others are optional."""
    main = next(iter(columns.values()))["x-column"]
    tables = {}
    for sheet in sheets:
        for number, row in enumerate(sheet.rows[:_HEADING_ROWS]):
            if _headed(row, main):
                tables[sheet.name] = sheet, number
    if len(tables) != 1:
        message = f"{'more than one sheet has' if tables else 'there is no'} column headed '{main}'"
        raise InputError(Problem(message, f"Give one such column, as '{main} (mm)'.", file))
    ((sheet, top),) = tables.values()
    rows = {number: row for number, row in enumerate(sheet.rows[top + 1 :], top + 2) if any(row)}
    found = {}
    for name, schema in columns.items():
        places = _headed(sheet.rows[top], schema["x-column"])
        if len(places) > 1:
            raise InputError(Problem(f"two columns are headed '{schema['x-column']}'", "Keep one.", file, top + 1))
        for place, unit in places.items():
            found[name] = [_number(row, place, unit, schema, file, number) for number, row in rows.items()]
    for number, row in rows.items():
        if sheet.delimiter == "," and any(row[len(sheet.rows[top]) :]):
            raise InputError(Problem("the row has more cells than the headings", "Use decimal points.", file, number))
    return found


def _headed(row: Row, word: str) -> dict[int, str]:
    """The places of the headings that are this word, each with any unit that follows it."""
    pattern = re.compile(rf"{re.escape(word)}s?(?:[\s_,(\[]+([^\s()\[\]]+)[)\]]?)?", re.IGNORECASE)
    return {place: found[1] or "" for place, cell in enumerate(row) if (found := pattern.fullmatch(cell.strip()))}


def _number(row: Row, place: int, written_unit: str, schema: Schema, file: str, line: int) -> float:
    heading, unit = schema["x-column"], schema["items"].get("x-unit")
    cell = row[place] if place < len(row) else ""
    try:
        if not cell:
            raise UnsuitableError("the cell is empty", "Every row needs a value.")
        if unit is None:
            # As in `S3` or `45°`.
            return parse_quantity(re.sub(r"^[^\W\d]+[ .-]?|°$", "", cell), None)
        if split_quantity(cell)[1]:
            return parse_quantity(cell, unit)
        if not written_unit:
            raise UnsuitableError("it has no unit", f"Put one in the heading, as '{heading} ({unit})'.")
        return parse_quantity(f"{cell} {written_unit}", unit)
    except UnsuitableError as error:
        raise InputError(Problem(f"{heading}: {error.message}", error.fix, file, line)) from None
