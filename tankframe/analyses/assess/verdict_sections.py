"""The verdict on a tank: what every output of an assessment begins with."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from tankframe.analyses.assess.caveats import Caveat
from tankframe.analyses.assess.coverage import Coverage, ScanArea
from tankframe.analyses.assess.run import Assessment
from tankframe.analyses.calibrate.results import CalibrationResult
from tankframe.analyses.calibrate.sections import low_readings
from tankframe.analyses.results import CheckName
from tankframe.kernel.messages import Message, check_name, element_name, joined, name_of, phrase
from tankframe.kernel.sections import Facts, Paragraph, Section, paragraphs
from tankframe.kernel.tank import Tank
from tankframe.numerals import age_text, life_text, probability_text, share_text, target_text, years_text

_MOST_AREAS = 3


def verdict_section(result: Assessment, before: Sequence[Paragraph] = (), after: Iterable[str] = ()) -> Section:
    """A report puts its design `before` the assessment's own sentences, and its plan `after` them."""
    blocks = [
        *alarms(result.code_failures, result.calibration),
        *before,
        Paragraph(headline(result), "" if before else "lead"),
        *paragraphs([*not_assessed(result.not_assessed), *_measured_spots(result), _check_by_check(result), *after]),
        *cautions(result.caveats),
    ]
    is_due = not (result.meets_target and result.normative.serviceable) or result.reference_life == result.times[0]
    standing = "bad" if is_due else "partial" if result.not_assessed else "good"
    return Section("", blocks, prominence="headline", standing=standing, anchor="verdict")


def alarms(code_failures: Iterable[str], calibration: CalibrationResult | None) -> list[Paragraph]:
    """What stands above every verdict: the failures of a code, and the readings below a limit."""
    return [*paragraphs(map(fails_the_code, code_failures), "alarm"), *low_readings(calibration)]


def fails_the_code(failure: str) -> Message:
    return Message("fails-the-code", "FAILS THE CODE: {failure}", failure=failure)


def cautions(caveats: Iterable[Caveat]) -> list[Paragraph]:
    return [caution(each.text) for each in caveats]


def caution(text: str) -> Paragraph:
    return Paragraph(Message("caution", "Caution: {text}", text=text), "caution")


def not_assessed(gaps: Mapping[str, str]) -> list[Message]:
    by_reason: dict[str, list[str]] = {}
    for element, reason in gaps.items():
        by_reason.setdefault(reason, []).append(element)
    return [
        Message("not-assessed", "NOT ASSESSED: {elements} ({reason}).", elements=element_name(*names), reason=reason)
        for reason, names in by_reason.items()
    ]


def not_fully_assessed(tank: str) -> Message:
    return Message("not-fully-assessed", "{tank} is NOT FULLY ASSESSED.", tank=tank)


def named(check: CheckName | None) -> str:
    return check_name(check) if check else "-"


def _dated(age: str, at: float, tank: Tank) -> str:
    """The age as it is written, with its month if that is known."""
    date = tank.date_at(at)
    return Message("age-in-month", "{age} ({date:%B %Y})", age=age, date=date) if date else age


def _at_least(years: str) -> Message:
    return Message("at-least", "at least {years}", years=years)


def headline(result: Assessment) -> Message:
    """What an assessment comes down to: the years left, until when, and what governs."""
    system, tank, horizon = result.system, result._tank, result.times[-1]
    values = {"tank": result.tank, "target": target_text(result.target), "check": check_name(system.governing)}
    if result.code_failures and system.failure_probability[0] <= 1 - result.target:
        life = system.remaining_life
        return Message(
            "reliable-but-fails-code",
            "{tank} is NOT SERVICEABLE as it stands: it fails the code today. Only once that is put right would "
            "{subject} meet its target reliability of {target}, for {years} years: {check} governs.",
            subject=Message("assessed-part", "the assessed part") if result.not_assessed else Message("it", "it"),
            years=_at_least(age_text(horizon - tank.age)) if life is None else years_text(life),
            **values,
        )
    if not result.meets_target:
        is_scan_due = result.coverage and result.coverage.scan_due and not result.code_failures
        lead = (
            Message("assess-scan-due", "A scan is due now.")
            if is_scan_due
            else Message("no-life", "No safe life is left.")
        )
        missed = Message(
            "misses-target",
            "{tank} MISSES its target reliability of {target} today, at age {age}: the failure probability is "
            "{probability}, and {check} governs.",
            age=age_text(tank.age),
            probability=probability_text(system.failure_probability[0]),
            **values,
        )
        return joined([lead, missed], " ")
    subject = Message("assessed-part-opening", "The assessed part") if result.not_assessed else result.tank
    if system.safe_life is None or system.remaining_life is None:
        years: str = Message("at-least-opening", "At least {years}", years=years_text(horizon - tank.age))
        held = Message(
            "meets-target-to-horizon",
            "{subject} meets its target reliability of {target} up to the horizon, age {age}.",
            subject=subject,
            age=age_text(horizon),
            **values,
        )
        if system.failure_probability[-1]:
            held = joined([held, Message("nearest-to-failure", "Nearest to failure: {check}.", **values)], " ")
    else:
        years = years_text(system.remaining_life)
        held = Message(
            "meets-target-until",
            "{subject} meets its target reliability of {target} until age {age}: {check} governs.",
            subject=subject,
            age=_dated(years_text(system.safe_life), system.safe_life, tank),
            **values,
        )
    if result.not_assessed:
        left = Message("life-left-in-part", "{years} years of safe life left in what was assessed.", years=years)
        return joined([left, not_fully_assessed(result.tank), held], " ")
    return joined([Message("life-left", "{years} years of safe life left.", years=years), held], " ")


def _measured_spots(result: Assessment) -> Iterator[Message]:
    coverage, tank = result.coverage, result._tank
    if not coverage or result.code_failures or (result.calibration and result.calibration.below_limit):
        return
    life, check = coverage.life_at_spots, named(coverage.governing_at_spots)
    if life is None:
        yield Message(
            "spots-hold",
            "At the measured spots, on their own trend and with no margin, no limit is reached by the horizon, "
            "age {age}.",
            age=age_text(result.times[-1]),
        )
    elif life <= tank.age:
        yield Message(
            "spots-past-limit",
            "At the measured spots, on their own trend and with no margin, the limit has been reached since the "
            "survey: {check}.",
            check=check,
        )
    else:
        yield Message(
            "spots-reach-limit",
            "At the measured spots, on their own trend and with no margin, the limit is {years} years off, "
            "at age {age}: {check}.",
            years=years_text(life - tank.age),
            age=_dated(years_text(life), life, tank),
            check=check,
        )
    if coverage.scan and result.system.safe_life is not None:
        gain = _gain_of_a_scan(result, coverage, result.system.safe_life)
        seen = [_seen(each) for each in coverage.scan[:_MOST_AREAS] if each.share_seen is not None]
        yield joined([gain, Message("seen", "Looked at so far: {areas}.", areas=joined(seen))], " ") if seen else gain


def _gain_of_a_scan(result: Assessment, coverage: Coverage, life: float) -> Message:
    scanned = coverage.life_if_scanned

    def years_from(age: float) -> str:
        return _at_least(years_text(result.times[-1] - age)) if scanned is None else years_text(scanned - age)

    if not coverage.scan_due:
        return Message(
            "gap-is-unread-area",
            "Of the gap, {gain} years are for area not looked at: a scan that finds nothing worse would leave "
            "{years} years of safe life.",
            gain=years_from(life),
            years=years_from(result._tank.age),
        )
    if scanned != life:
        return Message(
            "missed-for-unread-area",
            "The target is missed only for area not looked at: a scan that finds nothing worse would leave "
            "{years} years of safe life.",
            years=years_from(result._tank.age),
        )
    return Message(
        "repair-likely-after-scan",
        "The target is missed only for what was not read. But the worst reading is so near its limit that a "
        "repair is likely to follow the scan.",
    )


def _seen(area: ScanArea) -> Message:
    values = {"share": share_text(area.share_seen or 0.0), "element": element_name(area.element)}
    if area.measure == "pits":
        return Message("share-seen-for-pits", "{share} of {element} for pits", **values)
    return Message("share-seen", "{share} of {element}", **values)


def _inspect_or_repair(check: CheckName | None) -> Message:
    return Message("inspect-or-repair", "inspect or repair, for {check}", check=named(check))


def _due_now(result: Assessment) -> Message | None:
    """What to do today, if a target is missed."""
    calibration, due = result.calibration, []
    if calibration and calibration.below_limit:
        low = element_name(*(each.element for each in calibration.below_limit))
        due.append(Message("confirm-reading", "confirm the reading of {elements}, and repair it", elements=low))
    if result.code_failures:
        due.append(Message("put-code-right", "put right what fails the code, or have an engineer evaluate it"))
    if due:
        return joined(due, "; ")
    if result.coverage and result.coverage.scan_due:
        unread = element_name(*(each.element for each in result.coverage.scan))
        return Message("scan-before-repair", "scan {elements}, before any repair", elements=unread)
    if result.meets_target:
        return None if result.normative.serviceable else _inspect_or_repair(result.normative.governing)
    element, surveys = result.system.governing.element, calibration.surveys if calibration else ()
    if surveys and element in result._tank.elements and all(each.element != element for each in surveys):
        return Message("measure-it", "measure {part}, which has no readings, or repair it", part=element_name(element))
    return _inspect_or_repair(result.system.governing)


def _check_by_check(result: Assessment) -> Message:
    """A tank that misses a target today is given no later date."""
    normative, check = result.normative, named(result.normative.governing)
    if due := _due_now(result):
        state = Message("missed-together", "each meets its own target, but together they miss the tank's")
        if result.code_failures:
            state = Message("unserviceable-by-code", "NOT serviceable, because it fails the code")
        elif not normative.serviceable:
            state = Message("unserviceable", "NOT serviceable, because {check} misses its own target", check=check)
        return Message("checks-due", "Check by check: {state}. Due now: {due}.", state=state, due=due)
    state = Message("serviceable", "serviceable up to the horizon")
    if normative.safe_life is not None:
        age = years_text(normative.safe_life)
        state = Message("serviceable-until", "serviceable until age {age} ({check})", age=age, check=check)
    capital = Message("no-capital-repair", "No capital repair is due by the horizon.")
    if normative.capital_life is not None:
        age = years_text(normative.capital_life)
        capital = Message("capital-repair", "The first capital repair is due at age {age}.", age=age)
    if result.not_assessed:
        return Message(
            "checks-in-part", "Check by check, of what was assessed: {state}. {then}", state=state, then=capital
        )
    return Message("checks", "Check by check: {state}. {then}", state=state, then=capital)


def summary_section(result: Assessment, first_visit: tuple[float, str] | None = None) -> Section:
    """The verdict in four figures. `first_visit` is the age and the work of a plan's first actions."""
    system = result.system
    life = phrase("Remaining safe life of the assessed part") if result.not_assessed else phrase("Remaining safe life")
    facts = {
        life: _remaining_life(result),
        phrase("Governing check"): check_name(system.governing),
        phrase("Next action"): _next_action(result, first_visit),
        phrase("Failure probability today"): probability_text(system.failure_probability[0], bool(result.calibration)),
    }
    return Section("", [Facts(facts)], prominence="overview", anchor="summary")


def _remaining_life(result: Assessment) -> str:
    if result.meets_target:
        years = life_text(result.system.remaining_life, result.times[-1] - result.times[0])
        return Message("assess-years", "{years} years", years=years)
    if result.code_failures:
        return phrase("None as it stands")
    return phrase("Not assured") if result.coverage and result.coverage.scan_due else phrase("None")


def _next_action(result: Assessment, first_visit: tuple[float, str] | None) -> str:
    system, normative, tank = result.system, result.normative, result._tank
    steps: list[tuple[float, str]] = []
    if first_visit:
        steps.append(first_visit)
    elif lives := [life for life in (system.safe_life, normative.safe_life) if life is not None]:
        governing = system.governing if min(lives) == system.safe_life else normative.governing
        steps.append((min(lives), _inspect_or_repair(governing)))
    if result.reference_life is not None:
        together = Message("inspect-for-all", "inspect or repair, for all checks counted together")
        steps.append((result.reference_life, together))
    for each in (each for each in result.findings.values() if each.unit == "yr"):
        inspection = Message("inspection", "{kind} inspection", kind=name_of("inspection", each._given.inspection))
        steps.append((each.value, inspection if each._given.role == "inspection-due" else each._given.title))
    if due := _due_now(result):
        steps = [(tank.age, due)]
    if not steps and result.not_assessed:
        return Message("measure-rest", "Measure what is not assessed: {rest}", rest=element_name(*result.not_assessed))
    if not steps:
        return phrase("None is needed up to the horizon")
    at, what = min(steps)
    if at <= tank.age:
        return Message("action-now", "Now: {what}", what=what)
    age = _dated(age_text(at) if at % 1 == 0 else years_text(at), at, tank)
    return Message("action-at", "At age {age}: {what}", age=age, what=what)
