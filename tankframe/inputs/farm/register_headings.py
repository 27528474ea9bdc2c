"""What each column of a register holds."""

import re
from collections.abc import Iterator
from difflib import get_close_matches
from functools import cache
from pathlib import Path

from attrs import frozen

from tankframe.inputs.study.schemas import Schema, resolved_study_schema
from tankframe.inputs.survey.names import words_of
from tankframe.kernel.errors import InputError, Problem
from tankframe.kernel.sheets import Sheet, column_letters

MOST_TITLE_ROWS = 50
BASE, TYPE, _UNUSED = "base", "tank.base", ""
_PLAIN_TITLES = "base, name, type, age, commissioned, diameter, density, fill height, readings"
_TITLES = {
    BASE: r"base|study|base study|study file|file|template|баз[ао]\w*(?: \w+)?|шаблон|файл",
    "tank.name": (
        r"name|tank|tag|id|tank (?:name|id|no|number|tag)"
        r"|(?:no |номер )?резервуара?|назва\w*|имя|наименование|найменування"
    ),
    TYPE: r"type|tank type|тип(?: резервуара)?",
    "tank.age": r"age|years in service|возраст|вік",
    "tank.commissioned": (
        r"commissioned|commissioning date|(?:year )?built"
        r"|in service since|дата (?:ввода|введення)(?: в \w+)?"
    ),
    "tank.diameter": r"diameter|д[иі]аметр",
    "tank.product.density": r"(?:product )?density|плотность|густина",
    "tank.product.fill_height": r"(?:max |maximum )?fill(?: height| level)?|в[ыи]сота (?:вз?лива|налив[ау])",
    "readings": r"readings(?: files?)?|замеры|заміри",
    _UNUSED: r"no|no [пз] п|notes?|comments?|remarks?|description|site|location|owner|product|примечани\w|примітк\w",
}
_UNIT = re.compile(r"(.*?)\s*(?:[(\[]([^()\[\]]+)[)\]]|,\s*(\S+))$")


@frozen
class Column:
    key: str
    unit: str = ""


@cache
def _study_keys() -> list[str]:
    def keys(schema: Schema, prefix: str) -> Iterator[str]:
        for name, member in schema.get("properties", {}).items():
            yield prefix + name
            yield from keys(member, f"{prefix}{name}.")

    return list(keys(resolved_study_schema(), ""))


def _column(title: str) -> Column | None:
    """The column that a title names: a plain word or a study's own key, with any unit after it. None if unknown."""
    with_unit = _UNIT.match(title)
    name, unit = (with_unit[1], with_unit[2] or with_unit[3]) if with_unit else (title, "")
    if re.fullmatch("sg|specific gravity", words_of(name)):
        return Column("tank.product.density", "t/m^3")
    key = next((key for key, titles in _TITLES.items() if re.fullmatch(titles, words_of(name))), None)
    dotted = re.sub(r"\s+", "_", name.strip().lower())
    if key is None and dotted.partition(".")[0] in resolved_study_schema()["properties"]:
        key = dotted
    return None if key is None else Column(key, unit)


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


def columns_of(path: Path, sheet: Sheet, place: int) -> dict[int, Column]:
    """The titled columns by their index, given the index of the header's row."""
    columns: dict[int, Column] = {}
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
    return {at: Column(BASE) if each.key == TYPE and not has_base else each for at, each in columns.items()}


def _advice(title: str) -> str:
    near = get_close_matches(title[:100].lower(), [*_PLAIN_TITLES.split(", "), *_study_keys()], n=1, cutoff=0.7)
    use = f"Did you mean '{near[0]}'?" if near else f"Use one of {_PLAIN_TITLES}, or a key such as tank.loads.snow."
    return f"{use} Head it `notes` if it is not to count."
