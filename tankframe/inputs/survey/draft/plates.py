"""Nominal thicknesses, course heights, grades and nozzles, from the columns of tables."""

import re
from collections.abc import Iterator
from itertools import pairwise

from attrs import frozen

from tankframe.inputs.survey.columns.positions import are_course_heights
from tankframe.inputs.survey.cover.labels import (
    FLAT_PLATES,
    PONTOON_OR_DECK,
    column_of,
    is_bare_thickness,
    only_unit,
    plain,
    plate_key,
    plate_of,
    unit_in,
)
from tankframe.inputs.survey.cover.statements import Source, is_blank
from tankframe.inputs.survey.parts import (
    ANNULAR_PLATE,
    FITTING,
    FLOATING_DECK,
    NOZZLE,
    PONTOON,
    SHELL,
    TANK_KEYS,
    element_of,
    is_course,
)
from tankframe.inputs.words import is_just, pattern
from tankframe.kernel.sheets import Row

_NAMING = ("course", "part", "nozzle", "girder")
_OF_PLATES = ("nominal", "course_height", "steel.grade")
# Columns that repeat a fact of the whole tank on every row.
_OF_TANK = ("name", "diameter", "built", "commissioned")


@frozen
class _Table:
    """`columns` holds the first column of each role, and `title_rows` its title's row if that is not the `top`."""

    source: Source
    top: int
    rows: range
    columns: dict[str, int]
    title_rows: dict[str, int]

    def title(self, role: str) -> str:
        return self.text(self.title_rows.get(role, self.top), role)

    def text(self, row: int, role: str) -> str:
        return self.source.cell(row, self.columns.get(role, -1))

    def state(self, subject: str, row: int, role: str, assumed: str = "") -> None:
        if role in self.columns:
            column, title = self.columns[role], self.title(role)
            unit = unit_in(title) or only_unit(self.text(self.top + 1, role)) or unit_in(self.text(self.top, role))
            self.source.state(subject, self.text(row, role), self.source.place(row, column, title), unit, assumed)


def read_tables(source: Source, *, is_cover: bool) -> set[int]:
    """Returns the rows that the tables take up. On a cover, a bare thickness is the nominal one."""
    taken: set[int] = set()
    for table in _tables(source):
        if is_cover and (
            bare := [at for at, each in enumerate(source.sheet.rows[table.top]) if is_bare_thickness(each)]
        ):
            table.columns.setdefault("nominal", bare[0])
        taken.update(range(table.top, table.rows.stop))
        rows = [row for row in table.rows if not only_unit(table.text(row, "nominal"))]
        for role in _OF_TANK:
            for row in {table.text(row, role): row for row in reversed(rows)}.values():
                table.state(role, row, role)
        if len({table.text(row, "name") for row in rows} - {""}) > 1:
            place = source.place(table.top, table.columns["name"], table.title("name"))
            source.statements.notes.append(f"The table at {place} is of several tanks, so no plate is taken from it.")
        elif "girder" in table.columns:
            _read_girders(table, rows)
        else:
            _read_plates(table, rows)
    return taken


def _tables(source: Source) -> Iterator[_Table]:
    rows = source.sheet.rows
    headers = {row: columns for row, cells in enumerate(rows) if (columns := _header(source, row, cells))}
    for top, following in pairwise([*headers, len(rows)]):
        second = _second_header(source, top, headers[top])
        start = end = top + (2 if second else 1)
        # A table runs over blank rows, and ends at the next title or label.
        while end < following and not _is_title(rows[end]):
            end += 1
        yield _Table(source, top, range(start, end), second | headers[top], dict.fromkeys(second, top + 1))


def _second_header(source: Source, top: int, columns: dict[str, int]) -> dict[str, int]:
    """The roles in a row of titles under the first, such as `Nominal` under `Thickness`."""
    cells = source.sheet.rows[top + 1] if top + 1 < len(source.sheet.rows) else []
    if any(source.cell(top + 1, columns[role]) for role in _NAMING if role in columns):
        return {}
    return {
        role: at for at, text in enumerate(cells) if (role := column_of(text)) in _OF_PLATES and role not in columns
    }


def _is_title(cells: Row) -> bool:
    texts = list(filter(None, cells))
    if not texts:
        return False
    if len(texts) == 1:
        return not texts[0][0].isdecimal()
    return column_of(texts[0]) not in (None, "roof.type", *_NAMING) and not texts[0].isdecimal()


def _header(source: Source, row: int, cells: Row) -> dict[str, int]:
    texts = [(at, text) for at, text in enumerate(cells) if text]
    if len(texts) < 2 or not any(text[0].isalpha() for _, text in texts[:3]):
        return {}
    columns: dict[str, int] = {}
    for at, text in texts:
        if not text[0].isdigit() and (role := column_of(text)):
            if role in _OF_PLATES and role in columns and column_of(source.cell(row, at - 1)) != role:
                # Tables side by side: which plate each column is of cannot be told from the first table.
                break
            columns.setdefault(role, at)
    names_rows = any(role in columns for role in _NAMING) and bool(source.cell(row + 1, texts[-1][0]) or len(texts) > 2)
    has_plates = "nominal" in columns and not plate_of(cells[columns["nominal"]])
    is_list = has_plates and all(re.search(r"\d", source.cell(row + step, columns["nominal"])) for step in (1, 2))
    first_is_label = texts[0][1].endswith(":") or (texts[1][1][0].isdecimal() and column_of(texts[0][1]) not in _NAMING)
    is_list = is_list and not source.cell(row, columns["nominal"] + 1)[:1].isdecimal()
    return columns if (names_rows or is_list) and not first_is_label else {}


def _read_plates(table: _Table, rows: list[int]) -> None:
    source, parts = table.source, dict(_parts(table, rows))
    courses = [part for part in parts.values() if is_course(part)]
    unplaced = []
    for row, part in parts.items():
        if part == FITTING and "size" in table.columns:
            _read_nozzle(table, row)
        elif key := plate_key(part):
            table.state(f"{key}.thickness", row, "nominal")
            if part in courses:
                table.state(f"{key}.height", row, "course_height")
                table.state(f"{key}.grade", row, "steel.grade")
        elif not is_blank(table.text(row, "nominal")):
            unplaced.append(row)
    if "shell_height" in table.columns and "course_height" not in table.columns and len(set(courses)) == len(courses):
        _read_bare_heights(table, {row: part for row, part in parts.items() if part in courses})
    if unplaced:
        place = source.place(unplaced[0], table.columns["nominal"], table.title("nominal"))
        source.statements.notes.append(
            f"The nominal thickness is not used in {len(unplaced)} of the rows, from {place}: "
            "they name no plate, nor a nozzle with its size."
        )


def _read_girders(table: _Table, rows: list[int]) -> None:
    level = "elevation" if "elevation" in table.columns else "shell_height"
    for row in rows:
        table.state(f"wind_girders.row {row}.elevation", row, level)
        if "section_modulus" in table.columns:
            title = table.title("section_modulus")
            place = table.source.place(row, table.columns["section_modulus"], title)
            unit = unit_in(title)
            table.source.state(
                f"wind_girders.row {row}.section_modulus",
                table.text(row, "section_modulus"),
                place,
                unit and f"{unit}^3",
            )


def _read_bare_heights(table: _Table, courses: dict[int, str | None]) -> None:
    """A column titled only `Height` may hold the levels of the readings."""
    if are_course_heights([table.source.cell(row, table.columns["shell_height"]) for row in courses]):
        for row, part in courses.items():
            table.state(f"{plate_key(part)}.height", row, "shell_height", "the column holds the courses' own heights")


def _parts(table: _Table, rows: list[int]) -> Iterator[tuple[int, str | None]]:
    """Each row's part. A row that names none is of the part above it, or of the table's title."""
    titled = table.source.plate_above(table.top)
    part = titled
    for row in rows:
        cells = list(filter(None, table.source.sheet.rows[row]))
        if not cells or pattern("{draft.summary}").match(cells[0]):
            continue
        named, course = plate_of(table.text(row, "part")), table.text(row, "course")
        within = named or titled
        if table.text(row, "nozzle") or named in (FITTING, ANNULAR_PLATE):
            part = named if named == ANNULAR_PLATE else FITTING
        elif course and (within not in FLAT_PLATES or plate_of(course) in FLAT_PLATES):
            part = plate_of(course) or element_of(course, numbers_are_courses=True)
        elif named and not (is_course(named) and titled in ("bottom", "roof", FLOATING_DECK)):
            part = named if named != SHELL or not is_course(part) else part
        elif table.text(row, "part") and "course" not in table.columns:
            part = titled
        # A location such as `Annular A3` or `Manway` may stand first, under any title.
        first = plate_of(cells[0])
        yield row, first if first in (ANNULAR_PLATE, PONTOON, PONTOON_OR_DECK, FITTING) else part


def _read_nozzle(table: _Table, row: int) -> None:
    name = table.text(row, "nozzle") or table.text(row, "part")
    size, title = plain(table.text(row, "size")), table.title("size")
    if not name or is_blank(size):
        return
    # Dots would split the key.
    key = f"{TANK_KEYS[NOZZLE]}.{name[:60].replace('.', '·')}"
    table.state(f"{key}.name", row, "nozzle" if table.text(row, "nozzle") else "part")
    table.state(f"{key}.thickness", row, "nominal")
    unit = (
        "in" if pattern("{word.nps}").search(title) else unit_in(title) or ("mm" if is_just(title, "{word.dn}") else "")
    )
    place = table.source.place(row, table.columns["size"], title)
    if not re.fullmatch(r"[\d.,/ -]+", size):
        table.source.state(f"{key}.size", table.text(row, "size"), place)
    elif unit:
        table.source.state(f"{key}.size", f"{size} {unit}", place)
