"""What people see of what they gave: a study, and a file of readings."""

from collections import Counter
from collections.abc import Iterator, Sequence
from statistics import fmean

from attrs import fields

from tankframe.analyses.calibrate.sections import low_readings
from tankframe.analyses.study import Study
from tankframe.inputs.survey.records import (
    LOSS_PERCENT,
    PIT_DEPTH,
    THICKNESS,
    FoundTable,
    Position,
    Readings,
    Series,
)
from tankframe.inputs.survey.suspects import used_values
from tankframe.kernel.messages import Message, Quantity, joined, phrase
from tankframe.kernel.sections import Paragraph, Section, Table, Value
from tankframe.kernel.tank import Tank
from tankframe.numerals import Numeral, age_text, target_text

KINDS = {THICKNESS: phrase("thickness"), PIT_DEPTH: phrase("pit depth"), LOSS_PERCENT: phrase("loss percent")}
_MOST_TABLES, _MOST_SHOWN = 20, 200


def tank_summary(tank: Tank) -> Message:
    parts = [
        Message(
            "tank-size",
            "{diameter} across and {height} high, filled to {fill}",
            diameter=Quantity(2 * tank.radius / 1000, "m"),
            height=Quantity(tank.height / 1000, "m"),
            fill=Quantity(tank.product.fill_height / 1000, "m"),
        ),
        Message("overpressure", "overpressure {value}", value=Quantity(tank.loads.overpressure * 1000, "kPa")),
    ]
    if strength := tank.steel.design_strength:
        parts.append(Message("load-design-strength", "design strength {value}", value=Quantity(strength.mean, "MPa")))
    return joined(parts, "; ")


def study_sections(study: Study) -> Iterator[Section]:
    """Its plugins go by the names that it gives them."""
    pipeline = study.pipeline
    scope = Message(
        "study-scope",
        "{tank}, from age {age} to {horizon}, with a target reliability of {target}.",
        tank=study.tank.name,
        age=age_text(study.tank.age),
        horizon=age_text(study.horizon),
        target=target_text(study.target),
    )
    yield Section("", [*low_readings(study.calibration), Paragraph(scope, "lead")], prominence="headline")
    rows = [
        ("tank", tank_summary(study.tank)),
        ("wear", " + ".join(each.name for each in pipeline.degradation)),
        ("limit states", ", ".join(dict.fromkeys(each.name for each in pipeline.limit_states))),
        ("probability", pipeline.probability.name),
        ("aggregation", pipeline.aggregation.name),
        *([("planner", pipeline.planner.name)] if pipeline.planner else []),
        *(
            ("readings", Message("readings-from", "{count:,} from {file}", count=each.count, file=each.file))
            for each in study.readings
        ),
    ]
    yield Section("", [Table([("", "")] * 2, rows)])


def readings_sections(result: Readings) -> Iterator[Section]:
    """Elements go by the names that a study must give them."""
    counts = Message(
        "readings-found",
        "{file}: {count:,} readings, {suspect:,} suspect; {blank:,} cells with no reading (blank, n/a or 0).",
        file=result.file,
        count=result.count,
        suspect=len(result.suspects),
        blank=result.no_reading,
    )
    yield Section("", [Paragraph(counts, "lead")], prominence="headline")
    yield Section("", map(_header, result.tables[:_MOST_TABLES]))
    yield Section("", [_series_table(result), *_beside_the_readings(result), *_left_out(result)])


def _header(table: FoundTable) -> Message:
    columns = joined(
        (
            joined([f"{each.letter} '{each.title}': ", each.holds or Message("not-used", "not used"), unit], "")
            for each in table.columns
            for unit in [f" ({each.unit})" if each.unit else ""]
        ),
        "; ",
    )
    if table.sheet:
        values = {"row": table.row, "sheet": table.sheet, "columns": columns}
        return Message("header-in-sheet", "Header in row {row} of sheet '{sheet}'. {columns}.", **values)
    return Message("header", "Header in row {row}. {columns}.", row=table.row, columns=columns)


def _series_table(result: Readings) -> Table:
    has_tanks = any(each.tank for each in result.series)
    are_placed = any(each.positions or each.sides for each in result.series)
    rows = (
        [
            *[each.tank] * has_tanks,
            each.element or "?",
            KINDS[each.kind],
            each.date or ("?" if each.age is None else Message("age", "age {age}", age=age_text(each.age))),
            len(each.values),
            *_statistics(each, used_values(result, each)),
            *([_places(each)] if are_placed else []),
        ]
        for each in result.series[:_MOST_SHOWN]
    )
    columns = dict.fromkeys([*["tank"] * has_tanks, "element", "kind", "when", "readings"], "")
    columns |= dict.fromkeys(("least", "mean", "greatest"), "mm") | ({"where": ""} if are_placed else {})
    return Table(columns, rows)


def _statistics(series: Series, used: Sequence[float]) -> list[Value]:
    values = (statistic(used) for statistic in (min, fmean, max))
    return [Numeral(f"{value:.3g}%", value) if series.kind == LOSS_PERCENT else value for value in values]


def coordinates(series: Sequence[Series]) -> list[str]:
    """The fields of a position that any reading gives."""
    places = [place for each in series for place in each.positions]
    return [each.name for each in fields(Position) if any(getattr(place, each.name) is not None for place in places)]


def _places(series: Series) -> Value:
    """The coordinates and the sides that are known."""
    sides = (Message("side", "{side} side", side=side) for side in sorted(set(series.sides)) if side)
    return joined([*(name.replace("_", " ") for name in coordinates([series])), *sides]) or None


def _beside_the_readings(result: Readings) -> Iterator[Message]:
    contents = result._contents
    for scan in dict.fromkeys(each._scan for each in result.series):
        if scan.threshold:
            yield Message("scan-reports", "The scan reports losses from {least:.3g}%.", least=100 * scan.threshold)
        if scan.share:
            yield Message(
                "scan-covered", "The search for pits covered {share:.3g}% of the area.", share=100 * scan.share
            )
    for survey in contents.settlements:
        yield Message(
            "settlement-found",
            "A settlement survey has {count} stations, whose levels differ by up to {spread}.",
            count=len(survey.elevations),
            spread=Quantity(max(survey.elevations) - min(survey.elevations), "mm"),
        )
    for edge in contents.edges:
        least = Quantity(edge.least, "mm")
        if edge.size == THICKNESS:
            yield Message("edge-thickness-found", "The bottom's edge is at least {least} thick.", least=least)
        else:
            yield Message("edge-width-found", "The bottom stands out from the shell by at least {least}.", least=least)
    for found in contents.observations[:_MOST_SHOWN]:
        state = phrase("done") if found.done is not None else found.priority or phrase("no priority")
        yield Message("finding-found", "Finding ({state}): {text}", state=state, text=found.text)
    yield from (each.text_in(result.file) for each in contents.unused[:_MOST_SHOWN])


def _left_out(result: Readings) -> Iterator[Message]:
    tally = Counter[str]()
    for run in result.left_out_runs:
        tally[run.reason] += run.last_row - run.first_row + 1
    if tally:
        counts = (Message("count-for", "{count:,} ({why})", count=count, why=why) for why, count in tally.most_common())
        yield Message("numbers-left-out", "Numbers left out: {counts}.", counts=joined(counts, "; "))
    for part in [each for each in result.other_parts if not each._is_edge][:_MOST_SHOWN]:
        yield Message("not-an-element", "Not an element: {name}; {worst}.", name=part.name, worst=part.worst_text())
    for suspect in result.suspects[:_MOST_SHOWN]:
        yield Message("suspect-reading", "Suspect: {warning}", warning=str(suspect))
    if len(result.tables) > _MOST_TABLES or max(len(result.series), len(result.suspects)) > _MOST_SHOWN:
        yield Message("more-in-json", "There is more: --json lists it all.")
