"""A survey of the level of the shell's foot, as elevations at evenly spaced stations."""

import re
from collections.abc import Sequence
from itertools import pairwise, zip_longest
from typing import NamedTuple

import numpy as np
from attrs import evolve

from tankframe.inputs.cells.dates import date_in, latest_day
from tankframe.inputs.cells.quantities import parse_quantity, split_quantity
from tankframe.inputs.survey.columns.meanings import meaning_of
from tankframe.inputs.survey.contents import Settlement, Unused
from tankframe.inputs.survey.coordinates import DEGREES, are_compass_points, coordinate_of, is_in_degrees
from tankframe.inputs.survey.cover.labels import only_unit, unit_in
from tankframe.inputs.survey.gathered import Gathered
from tankframe.inputs.survey.layout.header import is_labelled, is_units_row
from tankframe.inputs.survey.lists.table import TitledTable, headings_over, titled_table
from tankframe.inputs.survey.records import SETTLEMENT, Hints, keys_named
from tankframe.inputs.survey.values import is_no_reading
from tankframe.inputs.words import says, words_of
from tankframe.kernel.errors import UnsuitableError
from tankframe.kernel.messages import Message
from tankframe.kernel.sheets import BLANK, Cell, Sheet, cell_at, column_letters, is_number

_FEWEST_STATIONS = 8
# The roles of the columns that may hold the levels, from the most trusted. A rod's reading and a drop grow downwards.
_LEVELS = {"elevation": 1, "rod_reading": -1, "reading": 1, "drop": -1}
_OF_THICKNESS = "{title.thickness}|{title.pit}|{block.gauging}"
_SUMMARY = "{title.summary}|{settlement.derived}|{title.not-measured}|{settlement.mark}"
# Stations are evenly spaced if each step is within this share of the mean.
_UNEVEN = 0.1


class _Station(NamedTuple):
    place: int
    name: Cell
    angle: Cell
    level: Cell


def settlement_at(sheet: Sheet, place: int, hints: Hints) -> TitledTable | None:
    """The survey whose header is in this row, if one is. One with a station in each column is turned round."""
    row, is_given = sheet.rows[place], hints.role == SETTLEMENT
    filled = [cell for cell in row if cell]
    table: TitledTable | None
    if len(filled) > _FEWEST_STATIONS and all(re.search(r"\d", cell) for cell in filled[1:]) and not hints.header_row:
        table = _table(_turned(sheet, place), 0, hints)
        table = evolve(table, start=place) if table.having("station", "angle")[:1] == [0] else None
    elif (is_given and hints.header_row == place + 1) or not (is_labelled(row) or any(map(_is_figure, row))):
        table = _table(sheet, place, hints)
    else:
        return None
    if table is None or (is_given and hints.header_row == place + 1):
        return table
    titles = " ".join(map(words_of, table.titles))
    has_numbers = any(_is_number(table, table.body + step, at) for at in _levels(table) for step in (0, 1, 2))
    if not (has_numbers and table.having("station", "angle")) or says(titles, _OF_THICKNESS):
        return None
    headings = " ".join(headings_over(sheet, place))
    is_other = says(headings, "{settlement.other}|" + _OF_THICKNESS) and not says(headings, "{settlement.of-shell}")
    if is_other and not is_given:
        return None
    if is_given or says(headings, "{settlement.subject}") or table.having("drop", "rod_reading"):
        return table
    # With nothing else to go by, elevations must be all that was read.
    is_plain = all(table.roles.get(at) == "elevation" for at in _levels(table))
    return (
        table if is_plain and says(titles, "{settlement.subject}") and not says(titles, "{settlement.other}") else None
    )


def _is_figure(cell: Cell) -> bool:
    """A year may head a column."""
    return cell.kind in ("number", "numeral") and not date_in(cell, years_too=True)


def _turned(sheet: Sheet, place: int) -> Sheet:
    end = next((at for at in range(place, len(sheet.rows)) if not any(sheet.rows[at])), len(sheet.rows))
    rows = zip_longest(*sheet.rows[place:end], fillvalue=BLANK)
    return evolve(sheet, rows=[row for row in rows if any(row)], merged=())


def _table(sheet: Sheet, place: int, hints: Hints) -> TitledTable:
    titles: list[str] = list(sheet.rows[place])
    under, body = sheet.rows[place + 1 : place + 2], place + 1
    if under and any(under[0]) and (is_units_row(under[0]) or not (any(map(_is_figure, under[0])) or under[0][0])):
        pairs, titles, body = zip_longest(titles, under[0], fillvalue=""), [], body + 1
        above = ""
        for title, sub in pairs:
            above = title or above
            titles.append(f"{above} {sub}".strip() if sub else title)
    return titled_table(sheet, place, body, titles, SETTLEMENT, hints)


def _levels(table: TitledTable) -> dict[int, str]:
    """The columns that may hold the levels, each with its role."""
    if given := {at: table.roles[at] for at in table.having(*_LEVELS) if at in table.given}:
        return given
    found = {}
    for at, title in enumerate(table.titles):
        words, role = words_of(title), table.roles.get(at)
        is_plain = (
            date_in(title, years_too=True) or only_unit(title) or says(words, "{title.measured}|{settlement.earlier}")
        )
        is_other = says(words, "{settlement.derived}") or meaning_of(title).role == "date"
        if not is_other and (role in _LEVELS or (is_plain and role != "angle" and at not in table.given)):
            found[at] = role if role in _LEVELS else "reading"
    return found


def read_settlement(
    table: TitledTable, sheet: Sheet, end: int, date: str | None, hints: Hints, gathered: Gathered
) -> set[int]:
    """Gather the survey, or the question about it. Gives the places of the rows of `sheet` that it takes up."""
    is_turned = table.sheet is not sheet
    places = _places(table, len(table.sheet.rows) if is_turned else end, hints)
    levels = {at: role for at, role in _levels(table).items() if any(_is_number(table, place, at) for place in places)}
    used = {at: role for at, role in table.roles.items() if role in ("station", "angle", "ignore") and at not in levels}
    try:
        if not levels:
            raise UnsuitableError("no column is known to hold the levels", "Name it as `elevation` or `rod_reading`.")
        best = max(levels, key=lambda at: _rank(table, at, levels[at]))
        # A long survey may be set in blocks, side by side.
        blocks = [at for at in levels if table.titles[at] == table.titles[best]]
        used |= dict.fromkeys(blocks, "rod_reading" if _LEVELS[levels[best]] < 0 else "elevation")
        stations = _in_order([each for at in blocks for each in _stations(table, places, at, used)])
        unit = unit_in(table.titles[best]) or hints.unit or _unit_above(sheet, table.start)
        elevations = tuple(_LEVELS[levels[best]] * _length(each.level, unit) + 0.0 for each in stations)
        own_date = date_in(table.titles[best], years_too=True)
        date = latest_day(own_date).isoformat() if own_date else date
        gathered.settlements.append(Settlement(sheet=sheet.name, row=table.start + 1, date=date, elevations=elevations))
        if others := [at for at in range(len(table.titles)) if at not in used and _may_matter(table, places, at, best)]:
            why = Message(
                "levels-not-used",
                "The levels are read from '{read}', and not from {titles}. {advice}",
                read=str(table.titles[best]),
                titles=", ".join(f"'{table.titles[at]}'" for at in others),
                advice=Message(
                    "advice",
                    "Is that right? Name each column as {elevation} or as {ignore}.",
                    **keys_named("elevation", "ignore"),
                ),
            )
            gathered.unused.append(Unused(why, sheet.name, table.start + 1, tuple(map(column_letters, others))))
    except UnsuitableError as error:
        gathered.refuse(error, sheet.name, table.start + 1)
    if is_turned:
        gathered.lists.append((SETTLEMENT, evolve(table.found({}), columns=())))
        return set(range(table.start, table.start + len(table.titles)))
    gathered.lists.append((SETTLEMENT, table.found(used)))
    return set(range(table.start, max(places, default=table.start) + 1)) | _summaries(
        table, max(places, default=end), end
    )


def _is_number(table: TitledTable, place: int, at: int) -> bool:
    """Thousands may be set apart by any kind of space."""
    cell = cell_at(table.sheet, place, at)
    return is_number(cell) or bool(re.fullmatch(r"[-−+]?\d[\d\s.,]*", cell))


def _is_summary(row: Sequence[Cell]) -> bool:
    first = next(filter(None, row), BLANK)
    return (
        len(first) > 2
        and first.kind == "text"
        and not re.search(r"\d$", first)
        and bool(says(words_of(first), _SUMMARY))
    )


def _places(table: TitledTable, end: int, hints: Hints) -> list[int]:
    """Those of the stations' rows: up to a summary, or to a row of words."""
    places: list[int] = []
    for place in range(table.body, end):
        row = table.sheet.rows[place]
        if not any(row) or place + 1 in hints.skip_rows:
            continue
        is_station = any(map(is_number, row)) or len(next(filter(None, row))) <= 4
        if not is_station or is_labelled(row) or _is_summary(row):
            if places:
                break
        else:
            places.append(place)
    return places


def _summaries(table: TitledTable, last: int, end: int) -> set[int]:
    """The rows under the stations that restate them. The greatest edge settlement does not."""
    rows = {place: table.sheet.rows[place] for place in range(last + 1, end) if _is_summary(table.sheet.rows[place])}
    return {place for place, row in rows.items() if not says(words_of(" ".join(row)), "{settlement.other}")}


def _rank(table: TitledTable, at: int, role: str) -> tuple[object, ...]:
    """The present survey comes before an earlier one."""
    title = table.titles[at]
    date = date_in(title, years_too=True)
    return (
        not says(words_of(title), "{settlement.earlier}"),
        -list(_LEVELS).index(role),
        latest_day(date or "2400"),
        -at,
    )


def _may_matter(table: TitledTable, places: list[int], at: int, read: int) -> bool:
    """Whether a column of numbers is neither an earlier survey nor worked out from the one that is read."""
    title = table.titles[at]
    pairs = [
        (first.value, second.value)
        for place in places
        if (first := cell_at(table.sheet, place, at)).kind
        == (second := cell_at(table.sheet, place, read)).kind
        == "number"
    ]
    is_earlier = date_in(title, years_too=True) and date_in(table.titles[read], years_too=True)
    if not pairs or is_earlier or says(words_of(title), "{settlement.derived}|{settlement.earlier}|{title.harmless}"):
        return False
    own, levels = np.array(pairs).T
    has_earlier = any(
        says(words_of(each), "{settlement.earlier}") or date_in(each, years_too=True) for each in table.titles
    )
    if not np.ptp(own) or (table.roles.get(at) == "drop" and has_earlier):
        return False
    return not (np.ptp(levels) and abs(np.corrcoef(own, levels)[0, 1]) > 0.98)


def _stations(table: TitledTable, places: list[int], at: int, used: dict[int, str]) -> list[_Station]:
    """Those of one column of levels, each named by the nearest columns before it."""

    def key(role: str) -> int:
        columns = [each for each in used if used[each] == role]
        return max((each for each in columns if each < at), default=min(columns, default=-1))

    found = [
        _Station(place, *(cell_at(table.sheet, place, each) for each in (key("station"), key("angle"), at)))
        for place in places
    ]
    # A form may number more stations than the tank has.
    while found and not found[-1].level and not found[-1].angle:
        found.pop()
    return found


def _in_order(stations: list[_Station]) -> list[_Station]:
    """Once round the shell. A survey that closes on its first station lists that twice."""
    if blank := next((each for each in stations if is_no_reading(each.level)), None):
        fix = "The check needs every station: fill it in, or give this sheet the role `ignore`."
        raise UnsuitableError(f"the station '{blank.name or blank.angle}' has no level", fix)
    names = [each.name for each in stations]
    angles = [each.angle for each in stations]
    if not all(angles) and all(names) and (are_compass_points(names) or all(map(is_in_degrees, names))):
        angles = names
    numbers = [re.findall(r"\d+(?:[.,]\d+)?", name) for name in names]
    if all(angles):
        positions = [coordinate_of(each, DEGREES) % 360 for each in angles]
    elif all(len(each) == 1 for each in numbers):
        positions = [float(each[0].replace(",", ".")) for each in numbers]
        if positions[:1] == [0] and positions[-1] == 360:
            positions[-1] = 0
    else:
        positions = [float(names.index(name) if name else at) for at, name in enumerate(names)]
    if len(positions) > 1 and positions[-1] == positions[0]:
        stations, positions = stations[:-1], positions[:-1]
    if len(stations) < _FEWEST_STATIONS:
        fix = "Survey more, or give this sheet the role `ignore`."
        raise UnsuitableError(f"the check needs {_FEWEST_STATIONS} stations, and there are {len(stations)}", fix)
    ordered = sorted(positions)
    steps = [after - before for before, after in pairwise([*ordered, ordered[0] + 360] if all(angles) else ordered)]
    if not min(steps) or not np.allclose(steps, np.mean(steps), rtol=_UNEVEN):
        raise UnsuitableError("the stations are not evenly spaced", "List each once, with none missing.")
    return [each for _, each in sorted(zip(positions, stations, strict=True))]


def _unit_above(sheet: Sheet, start: int) -> str:
    """The one unit that the title block gives, if not beside a number."""
    units = {
        only_unit(cell) or unit_in(cell)
        for row in sheet.rows[:start]
        if not any(cell.kind == "number" for cell in row)
        for cell in row
        if not re.search(r"\d", cell)
    } - {""}
    return units.pop() if len(units) == 1 else ""


def _length(cell: Cell, unit: str) -> float:
    """In mm."""
    number, written = split_quantity(cell)
    if not (written or unit):
        raise UnsuitableError("the levels have no unit", "Put mm, m, in or ft into the heading, or give `unit`.")
    # No level is a thousand metres or feet from its datum, so there a comma cannot separate thousands.
    if (written or unit) in ("m", "ft", "in"):
        number = number.replace(",", ".")
    return parse_quantity(f"{number} {written or unit}", "mm")
