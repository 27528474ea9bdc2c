"""A file of readings on a terminal."""

from collections.abc import Iterator, Sequence
from statistics import fmean

from tankframe.cli.views.screen import Screen
from tankframe.inputs.readings.records import THICKNESS, Readings
from tankframe.numerals import age_text
from tankframe.outputs.units import Units

MOST_SHOWN = 200


def show_readings(result: Readings, units: Units) -> None:
    screen, number = Screen(), units.thickness.number
    counts = f"{result.count:,} readings, {len(result.suspects):,} suspect"
    screen.say(f"{result.file}: {counts}; {result.no_reading:,} cells with no reading (blank, n/a or 0).", "bold")
    for table in result.tables[:20]:
        columns = (
            f"{each.letter} '{each.title}': {each.holds or 'not used'}" + f" ({each.unit})" * bool(each.unit)
            for each in table.columns
        )
        sheet = f" of sheet '{table.sheet}'" * bool(table.sheet)
        screen.say(f"Header in row {table.row}{sheet}. {'; '.join(columns)}.")
    screen.say()
    tanks = any(each.tank for each in result.series)
    rows = [
        [
            *[each.tank or "-"] * tanks,
            each.element or "?",
            each.kind.replace("_", " "),
            each.date or ("?" if each.age is None else f"age {age_text(each.age)}"),
            f"{len(each.values):,}",
            *(number(statistic(each.values)) for statistic in (min, fmean, max)),
        ]
        for each in result.series[:MOST_SHOWN]
    ]
    header = [
        *["tank"] * tanks,
        "element",
        "kind",
        "when",
        "readings",
        *(f"{word}\n{units.thickness.name}" for word in ("least", "mean", "greatest")),
    ]
    screen.table(header, rows, numbers=range(3 + tanks, 7 + tanks))
    for suspect in result.suspects[:MOST_SHOWN]:
        screen.say(f"Suspect: {suspect}")
    if max(len(result.series), len(result.suspects), 10 * len(result.tables)) > MOST_SHOWN:
        screen.say("There is more: --json lists it all.")


def wanting(result: Readings) -> Iterator[str]:
    """What a study will have to add."""
    if any(each.element is None for each in result.series):
        yield "Some readings name no element: a study must give `element` beside the file."
    if any(each.date is None and each.age is None for each in result.series):
        yield "Some readings have no date: a study must give `date` or `age` beside the file."


def plain_rows(result: Readings) -> Iterator[Sequence[object]]:
    yield "tank", "element", "date", "age", "thickness_mm", "pit_depth_mm"
    for each in result.series:
        for value in each.values:
            yield (
                each.tank,
                each.element,
                each.date,
                each.age,
                *((value, None) if each.kind == THICKNESS else (None, value)),
            )
