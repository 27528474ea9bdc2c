"""From a file's sheets and the user's hints to its readings."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache

from attrs import evolve, frozen

from tankframe.inputs.cells.dataframes import names_table_in_memory
from tankframe.inputs.cells.dates import date_of, date_order, is_rough, rough_date, sure_dates
from tankframe.inputs.cells.quantities import parse_quantity
from tankframe.inputs.cells.tables import TableFile
from tankframe.inputs.survey.accounting import account
from tankframe.inputs.survey.contents import Contents, Edge, Scan, Unused
from tankframe.inputs.survey.elements import EDGE, elements_of
from tankframe.inputs.survey.gathered import Gathered, Group, Reading
from tankframe.inputs.survey.layout.title_block import sole
from tankframe.inputs.survey.parts import side_of, tank_key
from tankframe.inputs.survey.plain_form import gather_plain_form, is_plain_form
from tankframe.inputs.survey.records import COVER, THICKNESS, Hints, Position, Readings, Series
from tankframe.inputs.survey.reports import SheetReport, sheet_reports, warnings_of
from tankframe.inputs.survey.scans import lists_what_remains, with_scans
from tankframe.inputs.survey.sheets import gather_sheets
from tankframe.inputs.survey.suspects import suspects_of
from tankframe.inputs.survey.tanks import ask_of_like_names, drop_other_tanks, groups_of_tank
from tankframe.inputs.survey.unused.sheets import all_unused
from tankframe.inputs.text import with_encoding_hint
from tankframe.kernel.errors import InputError, Problem, UnsuitableError
from tankframe.kernel.messages import Message
from tankframe.kernel.sheets import Sheet, column_index

MOST_PROBLEMS = 20
MOST_ALIKE = 3
_QUOTED = r"'.*'"
_INHERITED_KEYS = ("tank", "element", "course", "date", "age")


@frozen(eq=False, kw_only=True)
class Workbook:
    """All that was understood of a file. Its `readings` are those that are clear, whatever its `problems`.

    It `is_refused` if nothing in it is clear, or if it is one sheet with a fault. `rest` are its sheets that were
    read, without their lists of levels and of findings.
    """

    readings: Readings
    sheets: tuple[SheetReport, ...]
    problems: tuple[Problem, ...]
    is_refused: bool
    rest: tuple[Sheet, ...]
    table: TableFile
    hints: Hints


def import_readings(table: TableFile, hints: Hints, own_tank: str | None = None) -> Readings:
    """The readings in a file's sheets, unless it is refused."""
    workbook = read_workbook(table, hints, own_tank)
    if workbook.is_refused:
        raise InputError(*workbook.problems)
    return workbook.readings


def read_workbook(table: TableFile, hints: Hints, own_tank: str | None = None) -> Workbook:
    """It raises no error for anything in the file.

    If that holds several tanks, only the one that the hints name is read; or else `own_tank`, if that is given.
    """
    file = table.name
    unhidden = [each for each in table.hidden if hints.given_for(each.name).get("role") or each.name == hints.sheet]
    gathered, sheets = Gathered(file, warnings=list(table.warnings)), [*table.sheets, *unhidden]
    refusals: list[Problem] = []
    of_tank: list[Group] = []
    try:
        if is_plain_form(sheets):
            gather_plain_form(sheets[0], hints, gathered)
            sheets = []
        else:
            sheets = gather_sheets(sheets, hints, gathered)
        _drop_misread_sheets(gathered)
        gathered.settle_summaries()
        of_tank = groups_of_tank(gathered, hints.tank, own_tank)
    except InputError as error:
        refusals += error.problems
    elements = dict(elements_of(of_tank, hints, gathered))
    drop_other_tanks(of_tank, hints.tank or own_tank, gathered)
    if own_tank and not hints.tank:
        ask_of_like_names(of_tank, own_tank, gathered)
    series = list(with_scans(_series(elements, hints, gathered), hints, gathered))
    suspects = tuple(suspects_of(file, series))
    reasons = dict.fromkeys(gathered.groups.keys() - of_tank, "of another tank")
    reasons |= dict.fromkeys(of_tank - elements.keys(), "of a part that is not modelled")
    left_out = account(sheets, gathered, reasons, suspects, hints)
    if names_table_in_memory(file) and sheets:
        _warn_of_blank_keys(sheets[0], series, gathered)
    unused = () if refusals else all_unused(table, sheets, series, left_out, hints, gathered)
    contents = _contents(unused, hints, gathered)
    refusals = refusals or _refusals(table, of_tank, series, contents, hints, gathered)
    problems = refusals or _one_for_each_cause(gathered.problems.values())
    if len(problems) > MOST_PROBLEMS:
        problems[MOST_PROBLEMS:] = [Problem(f"and {len(problems) - MOST_PROBLEMS:,} more problems", file=file)]
    reports = tuple(sheet_reports(table, unused, hints, gathered))
    readings = Readings(
        file=file,
        sha256=table.sha256,
        count=sum(len(each.values) for each in series),
        no_reading=gathered.no_reading,
        tables=tuple(gathered.tables),
        series=tuple(series),
        suspects=suspects,
        warnings=tuple(dict.fromkeys([*gathered.warnings, *warnings_of(table, reports, hints, gathered)])),
        other_parts=tuple(gathered.other_parts),
        left_out_runs=left_out,
        contents=contents,
    )
    return Workbook(
        readings=readings,
        sheets=reports,
        problems=tuple(with_encoding_hint(each, table.encoding_warning) for each in problems),
        is_refused=bool(refusals),
        rest=tuple(sheets),
        table=table,
        hints=hints,
    )


def _drop_misread_sheets(gathered: Gathered) -> None:
    """Where most cells are no readings, the table was misunderstood, and the rest are none either."""
    for sheet, count in gathered.bad_cells.items():
        groups = [each for each in gathered.groups if each.sheet == sheet]
        if count > sum(len(gathered.groups[each]) for each in groups):
            for each in groups:
                del gathered.groups[each]


def _contents(unused: tuple[Unused, ...], hints: Hints, gathered: Gathered) -> Contents:
    """A list with no date of its own takes the cover's."""
    date = hints.date
    with suppress(UnsuitableError):
        date = date or (date_of(text, hints.date_order).isoformat() if (text := sole(gathered.cover.dates)) else None)
    return Contents(
        tuple(evolve(each, date=each.date or date) for each in gathered.settlements),
        tuple(evolve(each, date=each.date or date) for each in gathered.observations),
        tuple(gathered.edges),
        unused,
    )


def _refusals(
    table: TableFile, groups: list[Group], series: list[Series], contents: Contents, hints: Hints, gathered: Gathered
) -> list[Problem]:
    problems = _one_for_each_cause(gathered.problems.values())
    has_lists = bool(contents.settlements or contents.observations or contents.edges)
    if problems:
        return problems if len(table.sheets) == 1 or hints.sheet or not (series or has_lists) else []
    # A study names the parts that it lacks in its verdict, so there they are not lost.
    if (
        series
        or has_lists
        or (groups and hints.parts is not None)
        or any(hints.given_for(each.name).get("role") == COVER for each in table.sheets)
    ):
        return []
    if groups:
        return [_only_other_parts(groups, gathered)]
    fix = "It needs a header such as `element, date, thickness_mm` above the numbers; or name its `columns`."
    unread = [problem for _, problem in gathered.unread_tables]
    return unread or [Problem(Message("no-readings", "no readings were found"), fix, gathered.file)]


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


def _series(elements: Mapping[Group, str | None], every: Hints, gathered: Gathered) -> list[Series]:
    """The groups of the bottom's edge go into `gathered.edges`."""
    texts = {group.date for group in gathered.groups if group.date}
    order, sure = date_order(texts), sure_dates(texts)
    merged: dict[tuple[str | None, str | None, str, str | None, float | None, str, Scan], list[Reading]] = {}
    names: dict[str, str] = {}
    file, warn, hints_of = gathered.file, gathered.warnings.append, cache(every.for_sheet)
    for group, element in elements.items():
        hints = hints_of(group.sheet)
        try:
            date = date_of(group.date, hints.date_order or order, sure).isoformat() if group.date else None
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
        if element == EDGE:
            least = min(gathered.groups[group], key=lambda each: each.value)
            gathered.edges.append(Edge(sheet=group.sheet, row=least.row, date=date, size=group.kind, least=least.value))
            continue
        if hints.element and element != hints.element:
            warn(
                Message(
                    "own-elements", "{file} names its own elements, which stand in place of the one given.", file=file
                )
            )
        tank = group.tank and names.setdefault(tank_key(group.tank), str(group.tank))
        key = (tank, element, group.kind, date, age, group.sheet, group.scan)
        merged.setdefault(key, []).extend(gathered.groups[group])
    series, remains = [], lists_what_remains(every, gathered)
    for (tank, element, kind, date, age, sheet, scan), readings in merged.items():
        values, rows, locations, places, faces, *_ = zip(*sorted(readings, key=lambda each: each.row), strict=True)
        positions = tuple(each or Position() for each in places) if any(places) else ()
        locations = locations if any(locations) else _named_by_angle(positions) or locations
        side = hints_of(sheet).side or ""
        has_sides = kind != THICKNESS or scan.threshold or sheet in remains
        sides = tuple(side_of(face or side, element, every.parts) for face in faces) if has_sides else ()
        own = Series(tank, element, kind, date, age, sheet, values, rows, locations, positions=positions, scan=scan)
        series.append(evolve(own, sides=sides) if any(sides) else own)
    return series


def _named_by_angle(positions: tuple[Position, ...]) -> tuple[str, ...]:
    """Readings that only their directions tell apart are named by those, so that surveys and repairs can match them."""
    angles = [each.angle for each in positions if each.angle is not None and each == Position(angle=each.angle)]
    return tuple(f"{each:g}° 0" for each in angles) if len(set(angles)) == len(positions) else ()


def _age(text: str) -> float:
    age = parse_quantity(text, "yr")
    if not 0 <= age <= 300:
        raise UnsuitableError(f"'{text}' is not a service age", "Give years in service, or head the column `date`.")
    return age
