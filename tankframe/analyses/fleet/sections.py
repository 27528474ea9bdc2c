"""What people see of a farm."""

from collections.abc import Iterator, Sequence
from pathlib import PurePath
from typing import Any

from tankframe.analyses.assess.verdict_sections import caution
from tankframe.analyses.fleet.plan_sections import plan_verdict, some_names, what_does_not_fit, year_table
from tankframe.analyses.fleet.results import Fleet, FleetTank
from tankframe.analyses.fleet.tank_sections import has_verdicts, ordered, tanks_section, work_section
from tankframe.analyses.verdict.results import STATUSES
from tankframe.analyses.verdict.sections import standing_of
from tankframe.display import plot
from tankframe.kernel.messages import Message, Name, joined, phrase
from tankframe.kernel.sections import Bullets, Figure, Paragraph, Section, Table, paragraphs

_MOST_IN_A_CAUTION = 6


def fleet_sections(result: Fleet) -> Iterator[Section]:
    # A measured tank is told of by its verdict alone, and any other by its forecast.
    unmeasured = [tank for tank in result.tanks if not tank.verdict]
    sentences = [*_failed(result), *_verdicts(result), *_forecasts(unmeasured, result), *plan_verdict(result)]
    blocks = [*paragraphs(sentences[:1], "lead"), *paragraphs(sentences[1:]), *_cautions(unmeasured)]
    yield Section("", blocks, prominence="headline", standing=_standing(result), anchor="verdict")
    if result.failures:
        rows = ((each.source, joined(each.messages, " ")) for each in result.failures)
        yield Section(
            phrase("Inputs that failed"), [Table({phrase("input"): "", phrase("cause"): ""}, rows)], anchor="failures"
        )
    if has_verdicts(result):
        yield tanks_section(result)
        yield work_section(result)
    if result.plan:
        caption = phrase("Undiscounted spend and outages. The red lines are the shared limits.")
        figure = Figure(plot("spend_by_year", result), phrase("Spend by year"), caption)
        yield Section(phrase("Spend by year"), [figure, year_table(result, result.plan)], anchor="spend")
        yield Section(phrase("Work that is late or does not fit"), [what_does_not_fit(result)], anchor="late")
    if result.tanks and not has_verdicts(result):
        yield tanks_section(result)
    if result.warnings:
        warnings = Bullets(map(_in_plain_words, result.warnings))
        yield Section(phrase("Assumptions and warnings"), [warnings], prominence="detail", anchor="warnings")


def _in_plain_words(value: Any, field: str = "") -> Any:
    """With no key of a study, no flag and no file's folder, for what only the page shows."""
    if isinstance(value, Message):
        return Message(
            value.code, value.template, **{name: _in_plain_words(each, name) for name, each in value.values.items()}
        )
    if field == "file":
        return PurePath(value).name
    return value.plain_words if isinstance(value, Name) and value.kind == "key" else value


def _standing(result: Fleet) -> str:
    def of(tank: FleetTank) -> str:
        if tank.verdict is None:
            return "bad" if not tank.meets_target else "partial" if tank.not_assessed else "good"
        return standing_of(tank.verdict, tank.work, tank.age)

    if result.failures or (result.plan and result.plan.missed):
        return "bad"
    return min(map(of, result.tanks), key=("bad", "partial", "good").index, default="good")


def _failed(result: Fleet) -> Iterator[Message]:
    if result.failures:
        count = len(result.failures)
        yield Message("inputs-failed", "{count:,} of the inputs FAILED, and are named with their causes.", count=count)


def _verdicts(result: Fleet) -> Iterator[Message]:
    names: dict[tuple[str, bool], list[str]] = {}
    for tank in ordered(result, "status"):
        if verdict := tank.verdict:
            names.setdefault((verdict.status, verdict.status == "fit" and bool(verdict.left_out)), []).append(tank.name)
    for (status, is_in_part), own in sorted(names.items(), key=lambda each: (STATUSES.index(each[0][0]), each[0][1])):
        if status == "not-fit":
            yield Message("tanks-not-fit", "NOT FIT for service: {tanks}.", tanks=some_names(own))
        elif status == "incomplete":
            yield Message("tanks-incomplete", "The assessment is INCOMPLETE for {tanks}.", tanks=some_names(own))
        elif is_in_part:
            yield Message("tanks-fit-in-part", "Fit as far as checked: {tanks}.", tanks=some_names(own))
        else:
            yield Message("tanks-fit", "Fit for service: {tanks}.", tanks=some_names(own))


def _forecasts(tanks: Sequence[FleetTank], result: Fleet) -> Iterator[Message]:
    """Of the `tanks` with no readings."""
    if failing := [tank.name for tank in tanks if tank.code_failures]:
        yield Message(
            "tanks-fail-code", "FAILS THE CODE today: {tanks}. The table says how.", tanks=some_names(failing)
        )
    if in_part := [tank.name for tank in tanks if tank.not_assessed]:
        yield Message(
            "tanks-not-fully-assessed",
            "NOT FULLY ASSESSED: {tanks}. Their figures leave out what the table names.",
            tanks=some_names(in_part),
        )
    if not tanks:
        return
    if has_verdicts(result):
        yield Message(
            "tanks-unmeasured",
            "No readings, and so no verdict: {tanks}.",
            tanks=some_names([tank.name for tank in tanks]),
        )
        if short := [tank.name for tank in tanks if not (tank.meets_target or tank.code_failures)]:
            yield Message(
                "measure-first",
                "Measure {tanks} first: by the forecast alone, no safe life is left.",
                tanks=some_names(short),
            )
        return
    riskiest, missing = min(tanks, key=lambda tank: tank.risk_rank), sum(not tank.meets_target for tank in tanks)
    first = Message("first-by-both", "{tank} comes first by remaining life, and by risk.", tank=tanks[0].name)
    if riskiest is not tanks[0]:
        names = {"tank": tanks[0].name, "riskiest": riskiest.name}
        first = Message("first-by-each", "{tank} comes first by remaining life, and {riskiest} by risk.", **names)
    yield Message(
        "tanks-missing-target",
        "Tanks that miss their target today: {missing:,} of {count:,}. {first}",
        missing=missing,
        count=len(tanks),
        first=first,
    )


def _cautions(tanks: Sequence[FleetTank]) -> Iterator[Paragraph]:
    """By the kind of caveat. Each tank's own words are in the JSON result."""

    def having(kind: str) -> Message:
        names = [tank.name for tank in tanks if any(each.kind == kind for each in tank.caveats)]
        count = Message("tank-count", "{count:,} tanks", count=len(names))
        return some_names(names) if len(names) <= _MOST_IN_A_CAUTION else count

    cautions = (
        Message("method", "The probability method may understate the risk of {tanks}.", tanks=having("method")),
        Message(
            "illustrative-rates",
            "Corrosion rates that are only illustrative govern {tanks}.",
            tanks=having("illustrative-rates"),
        ),
        Message(
            "unchecked-element", "There are parts that no check reads in {tanks}.", tanks=having("unchecked-element")
        ),
        Message("even-wear", "Even wear is assumed for unmeasured plates in {tanks}.", tanks=having("even-wear")),
    )
    return (caution(each) for each in cautions if each.values["tanks"])
