"""What people see of the forecast below a verdict: the chance that a repair is due, and that of a leak."""

from collections.abc import Iterator

from tankframe.analyses.assess.run import Assessment
from tankframe.analyses.assess.verdict_sections import cautions
from tankframe.analyses.sections import Details
from tankframe.analyses.verdict.cautions import beside_verdict
from tankframe.analyses.verdict.phrases import month
from tankframe.kernel.messages import Message, check_name, element_name, joined, phrase
from tankframe.kernel.sections import Block, Paragraph, Section, Table
from tankframe.numerals import Numeral, probability_text, target_text, years_text


def forecast_section(result: Assessment) -> Section:
    meaning = Message(
        "meaning-of-safe-life",
        "This is the safe life at a target of {target}. It counts places that were not read, and a limit has margin "
        "in it, so it is neither a date of the work list nor the time to a leak.",
        target=target_text(result.target),
    )
    blocks: list[Block] = [Paragraph(joined([_repair_due(result), meaning], " "))]
    above = beside_verdict(result.warnings)
    if own := [each for each in result.caveats if each.text not in above]:
        blocks += [Paragraph(phrase("These cautions concern that life:"), "note"), *cautions(own)]
    return Details(phrase("The forecast, with no further work"), [*blocks, *_leak_table(result)], anchor="forecast")


def _repair_due(result: Assessment) -> Message:
    system, tank, count = result.system, result._tank, round(1 / (1 - result.target), 1)
    values = {"count": Numeral(f"{count:,.12g}", count), "check": check_name(system.governing)}
    if system.safe_life is None:
        text = Message(
            "no-repair-due",
            "There is less than 1 chance in {count} that a repair is due by {when}, the horizon.",
            when=month(tank, result.times[-1]),
            **values,
        )
    elif system.safe_life <= tank.age:
        text = Message(
            "repair-due-today",
            "There is already more than 1 chance in {count} that a repair is due (it is {chance}): {check} governs.",
            chance=probability_text(system.failure_probability[0]),
            **values,
        )
    else:
        when = month(tank, system.safe_life)
        if tank.commissioned:
            when = Message("month-and-age", "{when} (age {age})", when=when, age=years_text(system.safe_life))
        text = Message(
            "repair-due-by",
            "There is 1 chance in {count} that a repair is due by {when}: {check} governs.",
            when=when,
            **values,
        )
    if result.verdict and result.verdict.status == "not-fit" and system.safe_life != tank.age:
        return joined([text, Message("aside-from-verdict", "That leaves aside what makes the tank unfit today.")], " ")
    return text


def _leak_table(result: Assessment) -> Iterator[Table]:
    if not (result.leak and result.leak.parts):
        return
    places = sorted({0, len(result.times) // 2, len(result.times) - 1})
    curves = [(element_name(name), each) for name, each in result.leak.parts.items()]
    rows = (
        (name, *(probability_text(curve[at], True) for at in places))
        for name, curve in [*curves, (phrase("any of these"), result.leak.failure_probability)]
    )
    ages = (Message("by", "by {when}", when=month(result._tank, result.times[at])) for at in places)
    note = phrase("The verdict's own chance is with the listed work done, and only up to each part's next look.")
    yield Table([(each, "") for each in (phrase("part"), *ages)], rows, title=phrase("The chance of a leak"), note=note)
