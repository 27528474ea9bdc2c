"""From a file or a table in memory, and the user's hints to its readings."""

import hashlib
from collections.abc import Iterator
from pathlib import Path

from attrs import evolve

from tankframe.inputs.files import read_bytes
from tankframe.inputs.parsing.dataframes import TableInMemory
from tankframe.inputs.parsing.quantities import parse_quantity
from tankframe.inputs.parsing.sheet import Sheet, column_letters
from tankframe.inputs.parsing.tables import MOST_BYTES, read_sheets
from tankframe.inputs.readings.cells import date_of, date_order, is_number, is_rough
from tankframe.inputs.readings.columns import NoReadingsError
from tankframe.inputs.readings.gathered import Gathered, Group, Reading
from tankframe.inputs.readings.header import Header, header_at, is_labelled
from tankframe.inputs.readings.headings import heading_of
from tankframe.inputs.readings.layout import named_columns
from tankframe.inputs.readings.modelled import modelled
from tankframe.inputs.readings.names import tank_key, words_of
from tankframe.inputs.readings.records import (
    LOSS_PERCENT,
    PIT_DEPTH,
    THICKNESS,
    Hints,
    LeftOut,
    Position,
    Readings,
    Series,
    place_text,
)
from tankframe.inputs.readings.rows import TableWalk
from tankframe.inputs.readings.sides import side_of
from tankframe.inputs.readings.suspects import suspects_of
from tankframe.inputs.readings.titles import context_of, context_of_sheet, sole
from tankframe.kernel.errors import InputError, Problem, UnsuitableError, suggest

MOST_TITLE_ROWS = 100
MOST_PROBLEMS = 20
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
    for sheet in _chosen(sheets, hints, file):
        _gather(sheet, hints, gathered)
    gathered.settle_summaries()
    gathered.warnings += [
        f"{each.file}, {each.key or 'a table'} was not read: {each.message}." for each in gathered.unread_tables
    ]
    if not gathered.groups and not gathered.problems:
        fix = "It needs a header such as `element, date, thickness_mm` above the numbers; or name its `columns`."
        raise InputError(*(gathered.unread_tables or [Problem("no readings were found", fix, file)]))
    series = _series(_of_tank(gathered, hints.tank, own_tank), hints, gathered)
    if gathered.problems:
        problems = sorted(gathered.problems.values(), key=lambda each: each.line or 0)
        more = [Problem(f"and {len(problems) - MOST_PROBLEMS:,} more problems", file=file)] * (
            len(problems) > MOST_PROBLEMS
        )
        raise InputError(*problems[:MOST_PROBLEMS], *more)
    if isinstance(source, TableInMemory):
        gathered.warnings += _missing_labels(source.sheet, series, gathered)
    return Readings(
        file=file,
        sha256=sha256,
        count=sum(len(each.values) for each in series),
        no_reading=gathered.no_reading,
        tables=tuple(gathered.tables),
        series=tuple(series),
        suspects=tuple(suspects_of(file, series)),
        warnings=tuple(dict.fromkeys(gathered.warnings)),
        other_parts=tuple(gathered.other_parts),
        left_out=tuple(
            LeftOut(sheet=sheet, row=row, column=column, reason=reason)
            for (sheet, row, column), reason in gathered.left_out.items()
        ),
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


def _chosen(sheets: list[Sheet], hints: Hints, file: str) -> list[Sheet]:
    chosen = [sheet for sheet in sheets if hints.sheet is None or sheet.name.casefold() == hints.sheet.casefold()]
    if not chosen and hints.sheet is not None:
        fix = suggest(hints.sheet, (sheet.name for sheet in sheets if sheet.name))
        raise InputError(Problem(f"there is no sheet '{hints.sheet}'", fix, file))
    return chosen


def _first_header(sheet: Sheet, hints: Hints, start: int = 0) -> Header | None:
    places = [
        place
        for place, row in enumerate(sheet.rows[start : start + MOST_TITLE_ROWS], start)
        if any(row) and place + 1 not in hints.skip_rows
    ]
    named = named_columns(hints)
    header = next(filter(None, (header_at(sheet.rows, place, named) for place in places)), None)
    first_numbers = next((place for place in places if any(map(is_number, sheet.rows[place]))), None)
    if header or start or first_numbers is None or not hints.columns:
        return header
    # Columns mapped by letter need no header that we can read.
    return Header(("",) * max(map(len, sheet.rows)), first_numbers, first_numbers)


def _with_element_column(sheet: Sheet, header: Header, hints: Hints) -> Hints:
    """The hints, naming as the element's the one column that holds names from `elements`.

    Such names are in no dictionary, so a column of places such as "bottom" would otherwise be taken for it.
    """
    if not hints.elements or "element" in hints.columns:
        return hints
    roles = [heading_of(title).role for title in header.titles]
    wanted = "element" if "element" in roles else "unknown"
    names, rows = {words_of(name) for name in hints.elements}, sheet.rows[header.end :]
    holding = [
        title
        for at, title in enumerate(header.titles)
        if roles[at] == wanted and not names.isdisjoint(map(words_of, {row[at] for row in rows if at < len(row)}))
    ]
    if len(holding) != 1 or header.titles.count(holding[0]) > 1:
        return hints
    return evolve(hints, columns={**hints.columns, "element": (holding[0],)})


def _gather(sheet: Sheet, hints: Hints, gathered: Gathered) -> None:
    header = _first_header(sheet, hints)
    if header is None:
        if hints.scan_threshold is not None and _gather_clean_scan(sheet, hints, gathered):
            return
        if any(any(map(is_number, row)) for row in sheet.rows):
            gathered.warnings.append(f"{gathered.file}: no table of readings was found on the sheet '{sheet.name}'.")
        return
    above = sheet.rows[: header.start]
    numeric = next(
        (place for place, row in enumerate(above, 1) if sum(map(is_number, row)) > 2 and place not in hints.skip_rows),
        None,
    )
    if numeric:
        gathered.warnings.append(
            f"{place_text(gathered.file, sheet.name, numeric)}: numbers above the header were not read."
        )
    context = context_of(above).over(context_of_sheet(sheet.name))
    while header:
        try:
            table = TableWalk(sheet, header, context, _with_element_column(sheet, header, hints), gathered)
        except NoReadingsError as error:
            key = f"sheet '{sheet.name}'" * bool(sheet.name)
            gathered.unread_tables.append(Problem(error.message, error.fix, gathered.file, header.start + 1, key))
            end, header = header.end, _first_header(sheet, hints, header.end)
            context = context_of(sheet.rows[max(end, header.start - 3) : header.start] if header else []).over(context)
            continue
        except UnsuitableError as error:
            gathered.refuse(error, sheet.name, header.start + 1)
            return
        header, said = table.walk()
        context = said.over(table.context)


def _gather_clean_scan(sheet: Sheet, hints: Hints, gathered: Gathered) -> bool:
    """A list of pits that ends with its header is a scan that found none: one pit depth of 0. Says whether it is."""
    last = max((at for at, row in enumerate(sheet.rows) if any(row) and at + 1 not in hints.skip_rows), default=None)
    if last is None:
        return False
    above, titles = sheet.rows[:last], sheet.rows[last]
    mapped = {words_of(name) for role in (PIT_DEPTH, LOSS_PERCENT) for name in hints.columns.get(role, ())}
    lists_pits = any(heading_of(each).kind in (PIT_DEPTH, LOSS_PERCENT) or words_of(each) in mapped for each in titles)
    # Numbers that were not understood must not pass for a clean floor.
    if (
        not lists_pits
        or any(map(is_number, titles))
        or any(any(map(is_number, row)) and not is_labelled(row) for row in above)
    ):
        return False
    context = context_of(above).over(context_of_sheet(sheet.name))
    date = None if hints.date or hints.age is not None else sole(context.dates)
    group = Group(sheet.name, sole(context.tanks), hints.element or sole(context.elements), "", PIT_DEPTH, date, None)
    gathered.groups[group].append(Reading(0.0, last + 1, ""))
    place = place_text(gathered.file, sheet.name, last + 1)
    gathered.warnings.append(
        f"{place}: the list is empty, so the scan is taken to have found nothing above its threshold."
    )
    return True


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


def _series(groups: list[Group], hints: Hints, gathered: Gathered) -> list[Series]:
    order = hints.date_order or date_order({group.date for group in gathered.groups if group.date})
    merged: dict[tuple[str | None, str | None, str, str | None, float | None, str], list[Reading]] = {}
    names: dict[str, str] = {}
    for group, element in modelled(groups, hints, gathered):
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
        values, rows, locations, places, faces = zip(*sorted(readings, key=lambda each: each.row), strict=True)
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
