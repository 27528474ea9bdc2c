"""What people see of a comparison."""

from collections.abc import Iterator

from tankframe.analyses.assess.verdict_sections import alarms, named, not_assessed
from tankframe.analyses.calibrate.sections import rate_sections
from tankframe.analyses.compare.results import Comparison, Outcome
from tankframe.analyses.design.run import Design
from tankframe.analyses.design.sections import plate, plate_sizes
from tankframe.analyses.plan.cost_sections import standing
from tankframe.analyses.plan.results import Plan
from tankframe.analyses.plan.sections import work_text
from tankframe.analyses.results import ByTime
from tankframe.kernel.messages import Message, element_name, joined, key_name, name_of, phrase
from tankframe.kernel.sections import Block, Paragraph, Section, Table, Value, paragraphs
from tankframe.numerals import Numeral, age_text, life_text, money_text, probability_text, sample_times

_SIDES = {"unsafe": phrase("unsafe"), "safe": phrase("safe"), "equal": phrase("equal")}


def comparison_sections(result: Comparison) -> Iterator[Section]:
    of_plans = (each.plan.not_assessed for each in result.rules.values() if each.plan)
    gaps = {name: reason for each in (result.not_assessed, *of_plans) for name, reason in each.items()}
    values = {"tank": result.tank, "varied": result.varied}
    lead = Message("compared", "{tank}, by {varied}. {summary}", summary=summary(result), **values)
    leads = [lead, *_normative_lead(result), *not_assessed(gaps)]
    blocks = [*alarms(result.code_failures, result.calibration), *paragraphs(leads, "lead")]
    yield Section("", blocks, prominence="headline", anchor="verdict")
    if answers := {label: answer for label, each in result.rules.items() if (answer := each.plan or each.design)}:
        table = _remedy_table(result) if result.varied == "remedy" else _cost_table(result, answers)
        missed = {outcome_name(result, label): each.reason for label, each in answers.items() if not each.feasible}
        reasons = (joined(each, ": ") for each in missed.items())
        yield Section(Message("cost-of-each", "The cost for each {varied}", **values), [table, *reasons])
    else:
        title = Message("curve-of-each", "The cumulative failure probability by age, for each {varied}", **values)
        notes: list[Block | str] = [*_normative_note(result), code_verdict(result), *_not_the_verdict(result)]
        yield Section(title, [_curve_table(result), _life_table(result), *notes])
    yield from rate_sections(result.calibration)


def _normative_lead(result: Comparison) -> Iterator[str]:
    if result.normative and result.code_failures:
        yield Message(
            "normative-fails-code",
            "By the normative verdict a tank that fails the code is NOT serviceable. Once that is put right: {lives}",
            lives=result._normative_difference,
        )
    elif result.normative:
        yield result._normative_difference


def _normative_note(result: Comparison) -> Iterator[Message]:
    if result.normative:
        yield Message(
            "normative-meaning",
            "Normative means check by check: each is held to its own target, and no probabilities are combined. "
            "Up to the first capital repair, which leaves out what a partial repair mends, the life is {life} years.",
            life=life_text(result.normative.capital_life, result.times[-1]),
        )


def _not_the_verdict(result: Comparison) -> Iterator[Paragraph]:
    if result.calibration:
        text = Message(
            "lives-are-no-verdict",
            "These lives count places that were not read. For fitness for service and the dates to keep, see {assess}.",
            assess=key_name("`assess`", phrase("the verdict")),
        )
        yield Paragraph(text, "note")


def summary(result: Comparison) -> str:
    """What the comparison comes down to."""
    if result.code_failures:
        return Message("aside-from-code", "Leaving aside what fails the code today: {summary}", summary=result.summary)
    return result.summary


def outcome_name(result: Comparison, label: str) -> str:
    """A plugin goes by its title, and any other value by its label."""
    hook = {"rule": "aggregation", "planner": "planner", "preset": "preset"}.get(result.varied)
    return name_of(hook, label) if hook else label


def code_verdict(result: Comparison) -> Message:
    code = result.code_check
    if result.code_failures and code.passes:
        return Message(
            "lives-once-mended",
            "The tank FAILS the code today, as said above. These lives hold only once that is put right.",
        )
    basis = Message("at-mean-rates", "at the mean rates")
    if result.calibration:
        basis = Message("at-spots", "at the measured spots, and elsewhere at the mean rates,")
    values = {"basis": basis, "check": named(code.governing)}
    if code.safe_life is None:
        return Message("code-check-passes", "The deterministic code check {basis} passes up to the horizon.", **values)
    if code.passes:
        return Message(
            "code-check-passes-until",
            "The deterministic code check {basis} passes until age {age} ({check}).",
            age=life_text(code.safe_life, 0),
            **values,
        )
    return Message("code-check-fails", "The deterministic code check {basis} FAILS today ({check}).", **values)


def _curve_table(result: Comparison) -> Table:
    measured = bool(result.calibration)
    curves = [dict(zip(each.times, each.failure_probability, strict=True)) for each in result.rules.values()]
    rows = (
        [age_text(time), *(probability_text(curve[time], measured) if time in curve else None for curve in curves)]
        for time in sample_times(sorted({time for curve in curves for time in curve}))
    )
    return Table([("age", ""), *((outcome_name(result, label), "") for label in result.rules)], rows)


def rule_table(result: Comparison) -> Table:
    def errors(outcome: Outcome) -> list[Value]:
        error = outcome.error
        if error is None:
            return ["", "", phrase("the reference")] if result.reference else []
        life = None if error.safe_life is None else Numeral(f"{error.safe_life:+z.2f}", error.safe_life)
        return [life, Numeral(f"{error.probability:+z.1%}", error.probability), _SIDES[error.direction]]

    rows = (
        [outcome_name(result, label), _life(each.safe_life, each.times), named(each.governing), *errors(each)]
        for label, each in result.rules.items()
    )
    headings = [phrase("rule") if result.varied == "rule" else result.varied, phrase("safe life"), phrase("governs")]
    if result.reference:
        headings += [phrase("life\nerror"), phrase("largest\nq error"), phrase("side")]
    return Table([(each, "") for each in headings], rows)


def _life_table(result: Comparison) -> Table:
    """The normative verdict has no probability for the whole tank, and so no error against the reference."""
    table, normative = rule_table(result), result.normative
    if normative is None:
        return table
    governs = named(normative.governing) if normative.governing else None
    row = [phrase("normative"), _life(normative.safe_life, result.times), governs]
    return Table(table.columns, [row + [""] * (len(table.columns) - len(row)), *table.rows])


def _life(life: float | None, times: ByTime) -> str:
    return phrase("ended") if life == times[0] else life_text(life, times[-1])


def _cost_table(result: Comparison, answers: dict[str, Plan | Design]) -> Table:
    rows = (
        [
            outcome_name(result, label),
            standing(each),
            *((money_text(each.cost.risk), money_text(each.cost.total)) if each.cost else (None, None)),
            _in_brief(each),
        ]
        for label, each in answers.items()
    )
    return Table([(each, "") for each in (result.varied, "standing", "risk", "total", "answer")], rows)


def _in_brief(answer: Plan | Design) -> str:
    if isinstance(answer, Plan):
        return joined(joined([age_text(each.at), name_of("action", each.action)], " ") for each in answer.actions)
    if not answer.courses:
        return ""
    others = (
        Message("plate-of-size", "{name:label} {size}", name=element_name(name), size=plate(size))
        for name, size in list(plate_sizes(answer).items())[len(answer.courses) :]
    )
    courses = joined((plate(size).number for size in answer.courses), " ")
    return Message("plates-in-brief", "courses {courses}, {others}", courses=courses, others=joined(others))


def _remedy_table(result: Comparison) -> Table:
    rows: list[list[Value]] = []
    for label, plan in ((label, each.plan) for label, each in result.rules.items() if each.plan):
        if not (plan.feasible and plan.cost):
            rows.append([label, standing(plan), None, None, None, None])
            continue
        first, when = [each for each in plan.actions if each.at == plan.actions[0].at], None
        if first:
            when = Numeral(age_text(first[0].at) + (f" ({first[0].year})" if first[0].year else ""), first[0].at)
        what = joined((work_text(each) or name_of("action", each.action) for each in first), "; ")
        amounts = money_text(plan.cost.total), money_text(plan.cost.capacity)
        rows.append([label, standing(plan), *amounts, when, what or "none"])
    headings = ("remedy", "standing", "total", "of it, lost\ncapacity", "at age", "first action")
    return Table(dict.fromkeys(headings, ""), rows)
