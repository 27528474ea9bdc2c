"""From a file's sheets and the user's hints to its readings."""

import re
from collections.abc import Iterable, Mapping

from attrs import evolve

from tankframe.inputs.cells.dataframes import names_table_in_memory
from tankframe.inputs.cells.dates import date_of, date_order, is_rough, rough_date
from tankframe.inputs.cells.quantities import parse_quantity
from tankframe.inputs.cells.tables import TableFile
from tankframe.inputs.survey.accounting import account
from tankframe.inputs.survey.elements import elements_of
from tankframe.inputs.survey.gathered import Gathered, Group, Reading
from tankframe.inputs.survey.parts import side_of, tank_key
from tankframe.inputs.survey.records import THICKNESS, Hints, Position, Readings, Series
from tankframe.inputs.survey.sheets import gather_sheets
from tankframe.inputs.survey.suspects import suspects_of
from tankframe.inputs.text import encoding_hints
from tankframe.kernel.errors import InputError, Problem, UnsuitableError
from tankframe.kernel.messages import Message
from tankframe.kernel.sheets import Sheet, column_index

MOST_PROBLEMS = 20
MOST_ALIKE = 3
_QUOTED = r"'.*'"
_INHERITED_KEYS = ("tank", "element", "course", "date", "age")


def import_readings(table: TableFile, hints: Hints, own_tank: str | None = None) -> Readings:
    """The readings in a file's sheets.

    If it holds several tanks, only the one that the hints name is read; or else `own_tank`, if that is given.
    """
    with encoding_hints(table.encoding_warning):
        return _readings(table, hints, own_tank)


def _readings(table: TableFile, hints: Hints, own_tank: str | None) -> Readings:
    file, sheets = table.name, table.sheets
    gathered = Gathered(file, warnings=list(table.warnings))
    gather_sheets(sheets, hints, gathered)
    gathered.settle_summaries()
    for sheet, problem in gathered.unread_tables:
        what = Message("sheet", "sheet '{sheet}'", sheet=sheet) if sheet else Message("a-table", "a table")
        gathered.warnings.append(
            Message("table-not-read", "{file}, {what} was not read: {why}.", file=file, what=what, why=problem.message)
        )
    if not gathered.groups and not gathered.problems:
        fix = "It needs a header such as `element, date, thickness_mm` above the numbers; or name its `columns`."
        unread = [problem for _, problem in gathered.unread_tables]
        raise InputError(*(unread or [Problem(Message("no-readings", "no readings were found"), fix, file)]))
    of_tank = _of_tank(gathered, hints.tank, own_tank)
    elements = dict(elements_of(of_tank, hints, gathered))
    series = _series(elements, hints, gathered)
    if gathered.problems:
        problems = _one_for_each_cause(gathered.problems.values())
        if len(problems) > MOST_PROBLEMS:
            problems[MOST_PROBLEMS:] = [Problem(f"and {len(problems) - MOST_PROBLEMS:,} more problems", file=file)]
        raise InputError(*problems)
    # A study names the parts that it lacks in its verdict, so there they are not lost.
    if not series and hints.parts is None:
        raise InputError(_only_other_parts(of_tank, gathered))
    suspects = tuple(suspects_of(file, series))
    reasons = dict.fromkeys(gathered.groups.keys() - of_tank, "of another tank")
    reasons |= dict.fromkeys(of_tank - elements.keys(), "of a part that is not modelled")
    left_out = account(sheets, gathered, reasons, suspects, hints)
    if names_table_in_memory(file):
        _warn_of_blank_keys(sheets[0], series, gathered)
    return Readings(
        file=file,
        sha256=table.sha256,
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


def _warn_of_blank_keys(sheet: Sheet, series: list[Series], gathered: Gathered) -> None:
    """In a spreadsheet a blank key means "as above". In a DataFrame it may well mean "not known"."""
    rows = sorted({row for each in series for row in each.rows})
    for column in (column for table in gathered.tables for column in table.columns if column.holds in _INHERITED_KEYS):
        if blank := [row for row in rows if not sheet.rows[row - 1][column_index(column.letter)]]:
            warning = Message(
                "key-missing",
                "the {key} is missing (in {count:,} of the rows in all). "
                "Such a row takes that of the row above it, if there is one. Fill it in, or drop the row.",
                key=column.holds,
                count=len(blank),
            )
            gathered.warn("", blank[0], warning)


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
    gathered.warnings.append(
        Message(
            "another-tank",
            "{file} is of the tank '{tank}', and the study is of '{own}'.",
            file=gathered.file,
            tank=str(tanks.popitem()[1]),
            own=name,
        )
    )
    return list(gathered.groups)


def _series(elements: Mapping[Group, str | None], hints: Hints, gathered: Gathered) -> list[Series]:
    order = hints.date_order or date_order({group.date for group in gathered.groups if group.date})
    merged: dict[tuple[str | None, str | None, str, str | None, float | None, str], list[Reading]] = {}
    names: dict[str, str] = {}
    file, warn = gathered.file, gathered.warnings.append
    for group, element in elements.items():
        try:
            date = date_of(group.date, order).isoformat() if group.date else None
            age = _age(group.age) if group.age else None
        except UnsuitableError as error:
            gathered.refuse(error, group.sheet, gathered.groups[group][0].row)
            continue
        if group.date and date and is_rough(group.date):
            warn(rough_date(file, group.date, date))
        if date is None and age is None:
            date, age = hints.date, hints.age
        elif hints.date or hints.age is not None:
            warn(Message("own-dates", "{file} has its own dates, which stand in place of the one given.", file=file))
        if hints.element and element != hints.element:
            warn(
                Message(
                    "own-elements", "{file} names its own elements, which stand in place of the one given.", file=file
                )
            )
        tank = group.tank and names.setdefault(tank_key(group.tank), str(group.tank))
        merged.setdefault((tank, element, group.kind, date, age, group.sheet), []).extend(gathered.groups[group])
    series = []
    for key, readings in merged.items():
        values, rows, locations, places, faces, *_ = zip(*sorted(readings, key=lambda each: each.row), strict=True)
        _, element, kind, *_ = key
        positions = tuple(each or Position() for each in places) if any(places) else ()
        sides = tuple(side_of(face or hints.side or "", element, hints.parts) for face in faces if kind != THICKNESS)
        series.append(Series(*key, values, rows, locations, positions=positions, sides=sides if any(sides) else ()))
    return series


def _age(text: str) -> float:
    age = parse_quantity(text, "yr")
    if not 0 <= age <= 300:
        raise UnsuitableError(f"'{text}' is not a service age", "Give years in service, or head the column `date`.")
    return age
