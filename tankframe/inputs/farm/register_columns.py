"""What each column of a register holds."""

import re
from collections.abc import Iterator
from difflib import get_close_matches
from functools import cache
from pathlib import Path

from attrs import frozen

from tankframe.inputs.study.schemas import Schema, resolved_study_schema
from tankframe.inputs.words import is_just, which, words_of
from tankframe.kernel.errors import InputError, Problem
from tankframe.kernel.sheets import Sheet, column_letters

MOST_TITLE_ROWS = 50
BASE, TYPE, _UNUSED = "base", "tank.base", ""
_PLAIN_TITLES = "base, name, type, age, commissioned, diameter, density, fill height, readings"
_UNIT = re.compile(r"(.*?)\s*(?:[(\[]([^()\[\]]+)[)\]]|,\s*(\S+))$")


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
