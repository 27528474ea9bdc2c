"""The plainest form of a file, as `tankframe readings --csv` prints it. It is read back with no guess.

Each line is one reading, one station's level, one finding, one size of the bottom's edge, or one thing that was not
used. It keeps the sheet and the row that it came from, since readings of one row are of one place.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from attrs import asdict, fields

from tankframe.inputs.cells.dates import parse_date
from tankframe.inputs.cells.quantities import parse_quantity
from tankframe.inputs.survey.contents import Edge, Observation, Scan, Settlement, Unused
from tankframe.inputs.survey.gathered import WIDTH, Gathered, Group, Reading
from tankframe.inputs.survey.lists.findings import PRIORITIES
from tankframe.inputs.survey.parts import FITTING, TANK_KEYS
from tankframe.inputs.survey.records import (
    IGNORE,
    LOSS_PERCENT,
    PIT_DEPTH,
    READINGS,
    THICKNESS,
    Hints,
    Position,
    Readings,
)
from tankframe.inputs.words import words_of
from tankframe.kernel.errors import UnsuitableError
from tankframe.kernel.sheets import BLANK, Cell, Sheet

_KINDS = {THICKNESS: "thickness_mm", PIT_DEPTH: "pit_depth_mm", LOSS_PERCENT: LOSS_PERCENT}
_COORDINATES = {
    each.name: f"{each.name}_deg" if each.name == "angle" else f"{each.name}_mm" for each in fields(Position)
}
_EDGES = {THICKNESS: "edge_thickness_mm", WIDTH: "edge_width_mm"}
_FIRST = ("tank", "element", "date", "age", _KINDS[THICKNESS], _KINDS[PIT_DEPTH])
_ORIGIN = ("sheet", "row")
_TITLES = (
    *(*_FIRST, LOSS_PERCENT, "side", *_COORDINATES.values(), "location", "point", "scan_threshold", "inspected_share"),
    *(*_EDGES.values(), "elevation_mm", "finding", "part", "recommendation", "priority", "done", "not_used", *_ORIGIN),
)


def plain_rows(result: Readings) -> Iterator[Sequence[object]]:
    """The titles and the lines. Beyond the first six and the last two, only the columns that have values are there."""
    lines = list(_lines(result))
    filled = {title for line in lines for title, value in line.items() if value not in (None, "")}
    titles = [each for each in _TITLES if each in {*_FIRST, *_ORIGIN, *filled}]
    yield titles
    yield from ([line.get(title) for title in titles] for line in lines)


def _lines(result: Readings) -> Iterator[dict[str, object]]:
    for each in result.series:
        shared = {"tank": each.tank, "element": each.element, "date": each.date, "age": each.age, "sheet": each.sheet}
        shared |= {"scan_threshold": each._scan.threshold, "inspected_share": each._scan.share}
        for at, (value, row, place) in enumerate(zip(each.values, each.rows, each.locations, strict=True)):
            location, _, point = place.rpartition(" ")
            line = {
                _KINDS[each.kind]: value,
                "row": row,
                "location": location,
                "point": int(point) + 1 if point else None,
            }
            line["side"] = each.sides[at] if each.sides else None
            position = asdict(each.positions[at]) if each.positions else {}
            yield {**shared, **line, **{_COORDINATES[name]: value for name, value in position.items()}}
    for part in (each for each in result.other_parts if not each._is_edge):
        yield {"element": part.name, _KINDS[part.kind]: part.worst, "sheet": part.sheet, "row": part.row}
    contents = result._contents
    for edge in contents.edges:
        yield {_EDGES[edge.size]: edge.least, "date": edge.date, "sheet": edge.sheet, "row": edge.row}
    for survey in contents.settlements:
        for level in survey.elevations:
            yield {"elevation_mm": level, "date": survey.date, "sheet": survey.sheet, "row": survey.row}
    for found in contents.observations:
        yield asdict(found) | {"tank": None, "finding": found.text, "done": "yes" if found.done == "" else found.done}
    for unused in contents.unused:
        yield {"not_used": unused.text, "finding": unused.quote, "sheet": unused.sheet, "row": unused.row}


def is_plain_form(sheets: Sequence[Sheet]) -> bool:
    titles = [each for each in sheets[0].rows[0] if each] if len(sheets) == 1 and sheets[0].rows else []
    return {*_FIRST, *_ORIGIN} <= {*titles} <= {*_TITLES} and len(set(titles)) == len(titles)


def gather_plain_form(sheet: Sheet, hints: Hints, gathered: Gathered) -> None:
    titles, *rows = sheet.rows
    hints = hints.for_sheet(sheet.name)
    aliases = {words_of(name): element for name, element in hints.elements.items()}
    levels: dict[tuple[str, int, str | None], list[float]] = defaultdict(list)
    for number, row in enumerate(rows, 2):
        if number in hints.skip_rows or not any(row):
            continue
        line = defaultdict(lambda: BLANK, zip(map(str, titles), row, strict=False))
        try:
            if any(row[len(titles) :]):
                raise UnsuitableError("the row has more cells than the header", "Use decimal points.")
            origin, source, date = _text(line["sheet"]), int(_number(line, "row") or number), str(line["date"]) or None
            gathered.roles[origin] = hints.given_for(origin).get("role", READINGS)
            if gathered.roles[origin] == IGNORE:
                continue
            _gather_readings(line, origin, source, aliases, hints, gathered)
            for size, title in _EDGES.items():
                if (least := _number(line, title)) is not None:
                    gathered.edges.append(Edge(sheet=origin, row=source, date=_day(date), size=size, least=least))
            if (level := _number(line, "elevation_mm", signed=True)) is not None:
                levels[origin, source, _day(date)].append(level)
            if line["not_used"]:
                gathered.unused.append(Unused(_text(line["not_used"]), origin, source, quote=_text(line["finding"])))
            elif line["finding"]:
                words = {key: _text(line[key]) for key in ("part", "recommendation")}
                priority = str(line["priority"]) if line["priority"] in PRIORITIES else None
                done = "" if line["done"] == "yes" else _day(str(line["done"]))
                found = Observation(
                    sheet=origin,
                    row=source,
                    date=_day(date),
                    text=_text(line["finding"]),
                    priority=priority,
                    done=done,
                    **words,
                )
                gathered.observations.append(found)
        except UnsuitableError as error:
            gathered.refuse(error, sheet.name, number)
    for (origin, source, date), elevations in levels.items():
        gathered.settlements.append(Settlement(sheet=origin, row=source, date=date, elevations=tuple(elevations)))


def _gather_readings(
    line: Mapping[str, Cell], sheet: str, row: int, aliases: Mapping[str, str], hints: Hints, gathered: Gathered
) -> None:
    name = _text(line["element"])
    element = aliases.get(words_of(name)) or name or hints.element
    is_known = re.fullmatch(r"course-\d+|junction|bottom|roof", element or "roof") or element in aliases.values()
    if element == "ignore" or not (is_known or (hints.parts is None and element in TANK_KEYS.values())):
        element = FITTING
    coordinates = {
        key: value for key, title in _COORDINATES.items() if (value := _number(line, title, signed=True)) is not None
    }
    location = f"{_text(line['location'])} {int(_number(line, 'point') or 1) - 1}" if line["location"] else ""
    scan = Scan(_number(line, "scan_threshold", most=0.95), _number(line, "inspected_share", most=1))
    for kind, title in _KINDS.items():
        if (value := _number(line, title, most=100 if kind == LOSS_PERCENT else 1e6)) is not None:
            when = (str(line[key]) or None for key in ("date", "age"))
            group = Group(
                sheet,
                _text(line["tank"]) or None,
                element,
                name if element == FITTING else "",
                kind,
                next(when),
                next(when),
                scan,
            )
            position = Position(**coordinates) if coordinates else None
            gathered.groups[group].append(Reading(value, row, location, position, str(line["side"])))


def _text(cell: Cell) -> str:
    """Without the mark that keeps a spreadsheet from taking it for a formula."""
    return re.sub(r"""(?:^|(?<=;))'(?=[\s"]*[=+@-])""", "", cell)


def _day(text: str | None) -> str | None:
    return parse_date(text).isoformat() if text else None


def _number(line: Mapping[str, Cell], title: str, *, signed: bool = False, most: float = 1e9) -> float | None:
    cell = line[title]
    if not cell:
        return None
    value = parse_quantity(cell, None)
    if not (-most if signed else 0) <= value <= most:
        raise UnsuitableError(f"'{cell[:40]}' cannot be under '{title}'", "Correct it, or list the row in `skip_rows`.")
    return value
