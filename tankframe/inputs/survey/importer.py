"""From a file or a table in memory, and the user's hints to its readings."""

import hashlib
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from attrs import evolve

from tankframe.inputs.cells.dataframes import TableInMemory
from tankframe.inputs.cells.quantities import parse_quantity
from tankframe.inputs.cells.tables import MOST_BYTES, read_sheets
from tankframe.inputs.files import read_bytes
from tankframe.inputs.survey.accounting import account
from tankframe.inputs.survey.elements import modelled
from tankframe.inputs.survey.gathered import Gathered, Group, Reading
from tankframe.inputs.survey.names import tank_key
from tankframe.inputs.survey.records import (
    THICKNESS,
    Hints,
    Position,
    Readings,
    Series,
    place_text,
)
from tankframe.inputs.survey.sheets import gather_sheets
from tankframe.inputs.survey.sides import side_of
from tankframe.inputs.survey.suspects import suspects_of
from tankframe.inputs.survey.values import date_of, date_order, is_rough
from tankframe.inputs.text import encoding_hints
from tankframe.kernel.errors import InputError, Problem, UnsuitableError
from tankframe.kernel.sheets import Sheet, column_letters

MOST_PROBLEMS = 20
MOST_ALIKE = 3
_QUOTED = r"'.*'"
LABELS = ("tank", "element", "course", "date", "age")


def import_readings(source: Path | TableInMemory, hints: Hints, own_tank: str | None = None) -> Readings:
    """The readings in a file or a table.

    If it holds several tanks, only the one that the hints name is read; or else `own_tank`, if that is given.
    """
    if isinstance(source, TableInMemory):
        file, sha256, sheets, warnings = source.name, source.sha256, [source.sheet], list[str]()
    else:
        content, file = read_bytes(source, MOST_BYTES), str(source)
        sha256 = hashlib.sha256(content).hexdigest()
        sheets, warnings = read_sheets(content, file)
    gathered = Gathered(file, warnings=warnings)
    with encoding_hints(sheets[0].encoding_warning if sheets else None):
        return _readings(source, sheets, sha256, hints, own_tank, gathered)


def _readings(
    source: Path | TableInMemory,
    sheets: list[Sheet],
    sha256: str,
    hints: Hints,
    own_tank: str | None,
    gathered: Gathered,
) -> Readings:
    file = gathered.file
    gather_sheets(sheets, hints, gathered)
    gathered.settle_summaries()
    gathered.warnings += [
        f"{each.file}, {each.key or 'a table'} was not read: {each.message}." for each in gathered.unread_tables
    ]
    if not gathered.groups and not gathered.problems:
        fix = "It needs a header such as `element, date, thickness_mm` above the numbers; or name its `columns`."
        raise InputError(*(gathered.unread_tables or [Problem("no readings were found", fix, file)]))
    of_tank = _of_tank(gathered, hints.tank, own_tank)
    elements = dict(modelled(of_tank, hints, gathered))
    series = _series(elements, hints, gathered)
    if gathered.problems:
        problems = _one_for_each_cause(gathered.problems.values())
        more = [Problem(f"and {len(problems) - MOST_PROBLEMS:,} more problems", file=file)] * (
            len(problems) > MOST_PROBLEMS
        )
        raise InputError(*problems[:MOST_PROBLEMS], *more)
    # A study names the parts that it lacks in its verdict, so there they are not lost.
    if not series and hints.parts is None:
        raise InputError(_only_other_parts(of_tank, gathered))
    suspects = tuple(suspects_of(file, series))
    reasons = dict.fromkeys(gathered.groups.keys() - of_tank, "of another tank")
    reasons |= dict.fromkeys(of_tank - elements.keys(), "of a part that is not modelled")
    left_out = account(sheets, gathered, reasons, suspects, hints)
    if isinstance(source, TableInMemory):
        gathered.warnings += _missing_labels(source.sheet, series, gathered)
    return Readings(
        file=file,
        sha256=sha256,
        count=sum(len(each.values) for each in series),
        no_reading=gathered.no_reading,
        tables=tuple(gathered.tables),
        series=tuple(series),
        suspects=suspects,
        warnings=tuple(dict.fromkeys(gathered.warnings)),
        other_parts=tuple(gathered.other_parts),
        left_out_runs=left_out,
    )


def _one_for_each_cause(problems: Iterable[Problem]) -> list[Problem]:
    """Problems that differ only in their place, or many that differ only in the text they quote, are one question."""
    causes: dict[str, dict[str, Problem]] = {}
    for each in sorted(problems, key=lambda each: each.line or 0):
        causes.setdefault(re.sub(_QUOTED, "", each.message), {}).setdefault(each.message, each)
    found = []
    for first, *rest in (alike.values() for alike in causes.values()):
        if len(rest) < MOST_ALIKE:
            found += [first, *rest]
            continue
        listed = ", ".join(f"{''.join(re.findall(_QUOTED, each.message)[:1])} in row {each.line}" for each in rest[:8])
        found.append(evolve(first, message=f"{first.message}; so too {len(rest):,} more, such as {listed}"))
    return sorted(found, key=lambda each: each.line or 0)


def _only_other_parts(groups: list[Group], gathered: Gathered) -> Problem:
    names = ", ".join(f"'{name[:60]}'" for name in list(dict.fromkeys(each.name for each in groups))[:5])
    return Problem(
        f"no readings are left: all are of parts that are not modelled ({names})",
        "If they are of an element, say which: with `element` for a title, or under `elements` for a name in a row.",
        gathered.file,
    )


def _missing_labels(sheet: Sheet, series: list[Series], gathered: Gathered) -> Iterator[str]:
    """In a spreadsheet a blank label means "as above". In a DataFrame it may well mean "not known", so this warns."""
    rows = sorted({row for each in series for row in each.rows})
    places = {column_letters(place): place for place in range(len(sheet.rows[0]))}
    for column in (column for table in gathered.tables for column in table.columns if column.holds in LABELS):
        if blank := [row for row in rows if not sheet.rows[row - 1][places[column.letter]]]:
            yield (
                f"{place_text(gathered.file, '', blank[0])}: the {column.holds} is missing (in {len(blank):,} of the "
                "rows in all). Such a row takes that of the row above it, if there is one. Fill it in, or drop the row."
            )


def _of_tank(gathered: Gathered, wanted: str | None, own: str | None) -> list[Group]:
    tanks = {tank_key(group.tank): group.tank for group in gathered.groups if group.tank}
    name = wanted or own
    if name is None or not tanks or tank_key(name) in tanks:
        return [
            group for group in gathered.groups if not name or not group.tank or tank_key(group.tank) == tank_key(name)
        ]
    if wanted or len(tanks) > 1:
        listed = ", ".join(list(tanks.values())[:20])
        raise InputError(
            Problem(f"it has no readings of the tank '{name}'", f"Give `tank`, one of: {listed}.", gathered.file)
        )
    gathered.warnings.append(f"{gathered.file} is of the tank '{tanks.popitem()[1]}', and the study is of '{name}'.")
    return list(gathered.groups)


def _series(elements: Mapping[Group, str | None], hints: Hints, gathered: Gathered) -> list[Series]:
    order = hints.date_order or date_order({group.date for group in gathered.groups if group.date})
    merged: dict[tuple[str | None, str | None, str, str | None, float | None, str], list[Reading]] = {}
    names: dict[str, str] = {}
    for group, element in elements.items():
        try:
            date = date_of(group.date, order).isoformat() if group.date else None
            age = _age(group.age) if group.age else None
        except UnsuitableError as error:
            gathered.refuse(error, group.sheet, gathered.groups[group][0][1])
            continue
        if group.date and is_rough(group.date):
            gathered.warnings.append(f"{gathered.file}: the date '{group.date}' is taken as {date}.")
        if date is None and age is None:
            date, age = hints.date, hints.age
        elif hints.date or hints.age is not None:
            gathered.warnings.append(f"{gathered.file} has its own dates, which stand in place of the one given.")
        if hints.element and element != hints.element:
            gathered.warnings.append(f"{gathered.file} names its own elements, which stand in place of the one given.")
        tank = group.tank and names.setdefault(tank_key(group.tank), group.tank)
        merged.setdefault((tank, element, group.kind, date, age, group.sheet), []).extend(gathered.groups[group])
    series = []
    for key, readings in merged.items():
        values, rows, locations, places, faces, *_ = zip(*sorted(readings, key=lambda each: each.row), strict=True)
        _, element, kind, *_ = key
        positions = tuple(each or Position() for each in places) if any(places) else ()
        sides = tuple(side_of(face or hints.side or "", element) for face in faces) if kind != THICKNESS else ()
        series.append(Series(*key, values, rows, locations, positions=positions, sides=sides if any(sides) else ()))
    return series


def _age(text: str) -> float:
    age = parse_quantity(text, "yr")
    if not 0 <= age <= 300:
        raise UnsuitableError(f"'{text}' is not a service age", "Give years in service, or head the column `date`.")
    return age
