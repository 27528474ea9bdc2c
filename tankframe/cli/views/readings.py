"""A file of readings on a terminal."""

from collections import Counter
from collections.abc import Iterator, Sequence
from statistics import fmean

from tankframe.cli.views.screen import Screen
from tankframe.inputs.survey.records import LOSS_PERCENT, PIT_DEPTH, THICKNESS, Readings, Series
from tankframe.inputs.survey.suspects import used_values
from tankframe.numerals import age_text
from tankframe.outputs.units import Units

MOST_SHOWN = 200
_COORDINATE_TITLES = {
    "x": "x_mm",
    "y": "y_mm",
    "above_weld": "above_weld_mm",
    "height": "height_mm",
    "angle": "angle_deg",
    "radius": "radius_mm",
    "from_shell": "from_shell_mm",
}


def show_readings(result: Readings, units: Units) -> None:
    screen = Screen()
    counts = f"{result.count:,} readings, {len(result.suspects):,} suspect"
    screen.say(f"{result.file}: {counts}; {result.no_reading:,} cells with no reading (blank, n/a or 0).", "bold")
    for table in result.tables[:20]:
        columns = (
            f"{each.letter} '{each.title}': {each.holds or 'not used'}" + (f" ({each.unit})" if each.unit else "")
            for each in table.columns
        )
        sheet = f" of sheet '{table.sheet}'" if table.sheet else ""
        screen.say(f"Header in row {table.row}{sheet}. {'; '.join(columns)}.")
    screen.say()
    tanks = any(each.tank for each in result.series)
    are_placed = any(each.positions or each.sides for each in result.series)
    rows = [
        [
            *[each.tank or "-"] * tanks,
            each.element or "?",
            each.kind.replace("_", " "),
            each.date or ("?" if each.age is None else f"age {age_text(each.age)}"),
            f"{len(each.values):,}",
            *_statistics(each, used_values(result, each), units),
            *([_whereabouts(each)] if are_placed else []),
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
        *(["where"] if are_placed else []),
    ]
    screen.table(header, rows, numbers=range(3 + tanks, 7 + tanks))
    if tally := _tally(result):
        reasons = "; ".join(f"{count:,} ({reason})" for reason, count in tally.most_common())
        screen.say(f"Numbers left out: {reasons}.")
    for part in result.other_parts[:MOST_SHOWN]:
        screen.say(f"Not an element: {part.name}; {part.worst_text()}.")
    for suspect in result.suspects[:MOST_SHOWN]:
        screen.say(f"Suspect: {suspect}")
    if max(len(result.series), len(result.suspects), 10 * len(result.tables)) > MOST_SHOWN:
        screen.say("There is more: --json lists it all.")


def _tally(result: Readings) -> Counter[str]:
    tally = Counter[str]()
    for run in result.left_out_runs:
        tally[run.reason] += run.last_row - run.first_row + 1
    return tally


def wanting(result: Readings) -> Iterator[str]:
    """What a study will have to add."""
    if any(each.element is None for each in result.series):
        yield "Some readings name no element: a study must give `element` beside the file."
    if any(each.date is None and each.age is None for each in result.series):
        yield "Some readings have no date: a study must give `date` or `age` beside the file."


def plain_rows(result: Readings) -> Iterator[Sequence[object]]:
    """Columns of per cent loss, side and position are there only if the file gives them."""
    kinds = [THICKNESS, PIT_DEPTH]
    if any(each.kind == LOSS_PERCENT for each in result.series):
        kinds.append(LOSS_PERCENT)
    side = ["side"] if any(each.sides for each in result.series) else []
    coordinates = _coordinates(result.series)
    yield (
        *("tank", "element", "date", "age"),
        *(kind if kind == LOSS_PERCENT else f"{kind}_mm" for kind in kinds),
        *side,
        *(_COORDINATE_TITLES[name] for name in coordinates),
    )
    for each in result.series:
        for at, value in enumerate(each.values):
            yield (
                *(each.tank, each.element, each.date, each.age),
                *(value if kind == each.kind else None for kind in kinds),
                *(each.sides[at] if each.sides else None for _ in side),
                *(getattr(each.positions[at], name) if each.positions else None for name in coordinates),
            )


def _coordinates(series: Sequence[Series]) -> list[str]:
    places = [place for each in series for place in each.positions]
    return [name for name in _COORDINATE_TITLES if any(getattr(place, name) is not None for place in places)]


def _statistics(series: Series, used: Sequence[float], units: Units) -> list[str]:
    values = [statistic(used) for statistic in (min, fmean, max)]
    return [f"{value:.3g}%" if series.kind == LOSS_PERCENT else units.thickness.number(value) for value in values]


def _whereabouts(series: Series) -> str:
    """The coordinates and the sides that are known."""
    sides = (f"{side} side" for side in sorted(set(series.sides)) if side)
    return ", ".join([*(name.replace("_", " ") for name in _coordinates([series])), *sides]) or "-"
