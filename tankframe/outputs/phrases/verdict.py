"""The verdict on a tank: the sentences that a terminal, a page and a notebook all begin with."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from tankframe.analyses.assess.caveats import Caveat
from tankframe.analyses.assess.coverage import Coverage, ScanArea
from tankframe.analyses.assess.run import Assessment
from tankframe.analyses.titles import Titles
from tankframe.kernel.tank import Tank
from tankframe.numerals import age_text, life_text, probability_text, share_text, target_text, years_text
from tankframe.outputs.phrases.calibration import alarms
from tankframe.outputs.phrases.findings import failure_lines
from tankframe.outputs.units import UNITS, Units
from tankframe.outputs.wording import Wording

if TYPE_CHECKING:
    from tankframe.analyses.compare.results import Comparison
    from tankframe.analyses.plan.results import Plan

_MOST_AREAS = 3


def is_broken(result: Assessment) -> bool:
    """Whether a reading is below a limit."""
    return bool(result.calibration and result.calibration.below_limit)


def alarm_lines(result: "Assessment | Plan | Comparison", units: Units) -> list[str]:
    """What stands above every verdict: the failures of a code, and the readings below a limit."""
    words = result._titles
    return [*failure_lines(result.code_failures, units, words), *alarms(result.calibration, units, words)]


def is_reliable(result: Assessment) -> bool:
    """Whether the failure probability meets the target today, whatever a code finds."""
    return result.system.failure_probability[0] <= 1 - result.target


def tone(result: Assessment) -> str:
    """`bad` if something is due today, `partial` if part of the tank is not assessed, and else `good`."""
    if not (result.meets_target and result.normative.serviceable) or result.reference_life == result.times[0]:
        return "bad"
    return "partial" if result.not_assessed else "good"


def _is_only_a_scan_due(result: Assessment) -> bool:
    return bool(result.coverage and result.coverage.scan_due and not result.code_failures)


def _age_and_date(age: float, tank: Tank) -> str:
    date = tank.date_at(age)
    return f"age {years_text(age)}" + (f" ({date:%B %Y})" if date else "")


def headline(result: Assessment, tank: Tank) -> str:
    """What an assessment comes down to: the years left, until when, and what governs."""
    system, target = result.system, f"its target reliability of {target_text(result.target)}"
    governing = result._titles.check(system.governing)
    if result.code_failures and is_reliable(result):
        years = life_text(system.remaining_life, result.times[-1] - tank.age).replace(">", "at least ")
        scope = "the assessed part" if result.not_assessed else "it"
        return (
            f"{result.tank} is NOT SERVICEABLE as it stands: it fails the code today. Only once that is put right "
            f"would {scope} meet {target}, for {years} years: {governing} governs."
        )
    if not result.meets_target:
        lead = "A scan is due now" if _is_only_a_scan_due(result) else "No safe life is left"
        return (
            f"{lead}. {result.tank} MISSES {target} today, at age {age_text(tank.age)}: the failure probability is "
            f"{probability_text(system.failure_probability[0])}, and {governing} governs."
        )
    scope, subject = "", result.tank
    if result.not_assessed:
        scope, subject = " in what was assessed", f"{result.tank} is NOT FULLY ASSESSED. The assessed part"
    if system.safe_life is None or system.remaining_life is None:
        nearest = f" Nearest to failure: {governing}." if system.failure_probability[-1] else ""
        return (
            f"At least {years_text(result.times[-1] - tank.age)} years of safe life left{scope}. "
            f"{subject} meets {target} up to the horizon, age {age_text(result.times[-1])}.{nearest}"
        )
    return (
        f"{years_text(system.remaining_life)} years of safe life left{scope}. "
        f"{subject} meets {target} until {_age_and_date(system.safe_life, tank)}: {governing} governs."
    )


def details(result: Assessment, tank: Tank) -> list[str]:
    """What follows the headline."""
    sentences = not_assessed(result.not_assessed, result._titles)
    if result.coverage and not is_broken(result) and not result.code_failures:
        sentences.append(_at_spots(result, result.coverage, tank))
        sentences += _scan(result, result.coverage, tank)
    return [*sentences, check_by_check(result)]


def not_assessed(gaps: Mapping[str, str], words: Titles) -> list[str]:
    by_reason: dict[str, list[str]] = {}
    for element, reason in gaps.items():
        by_reason.setdefault(reason, []).append(element)
    return [
        f"NOT ASSESSED: {words.listed(names)} ({Wording(UNITS['si'], words)(reason)})."
        for reason, names in by_reason.items()
    ]


def caveat_lines(caveats: Sequence[Caveat], units: Units, words: Titles) -> list[str]:
    return [f"Caution: {Wording(units, words)(each.text)}" for each in caveats]


def _at_spots(result: Assessment, coverage: Coverage, tank: Tank) -> str:
    start, life = "At the measured spots, on their own trend and with no margin,", coverage.life_at_spots
    if life is None:
        return f"{start} no limit is reached by the horizon, age {age_text(result.times[-1])}."
    check = result._titles.check(coverage.governing_at_spots)
    if life <= tank.age:
        return f"{start} the limit has been reached since the survey: {check}."
    return f"{start} the limit is {years_text(life - tank.age)} years off, at {_age_and_date(life, tank)}: {check}."


def _scan(result: Assessment, coverage: Coverage, tank: Tank) -> Iterator[str]:
    life, scanned = result.system.safe_life, coverage.life_if_scanned
    if not coverage.scan or life is None:
        return
    end, more = (result.times[-1], "at least ") if scanned is None else (scanned, "")
    gain = f"a scan that finds nothing worse would leave {more}{years_text(end - tank.age)} years of safe life"
    if not coverage.scan_due:
        finding = f"Of the gap, {more}{years_text(end - life)} years are for area not looked at: {gain}."
    elif scanned != life:
        finding = f"The target is missed only for area not looked at: {gain}."
    else:
        finding = (
            "The target is missed only for what was not read. But the worst reading is so near its limit that a "
            "repair is likely to follow the scan."
        )
    seen = [_seen(each, result._titles) for each in coverage.scan[:_MOST_AREAS] if each.share_seen is not None]
    yield f"{finding} Looked at so far: {', '.join(seen)}." if seen else finding


def _seen(area: ScanArea, words: Titles) -> str:
    purpose = " for pits" if area.measure == "pits" else ""
    return f"{share_text(area.share_seen or 0.0)} of {words.element(area.element)}{purpose}"


def _unmeasured_governing(result: Assessment) -> str | None:
    """The governing element, if the study has readings but none of it."""
    element, read = result.system.governing.element, result.calibration.surveys if result.calibration else ()
    is_unmeasured = read and element in result._tank.elements and all(each.element != element for each in read)
    return element if is_unmeasured else None


def due_now(result: Assessment) -> str | None:
    """What to do today, if a target is missed."""
    words = result._titles
    put_right = "put right what fails the code, or have an engineer evaluate it"
    if result.calibration and result.calibration.below_limit:
        low = words.listed(each.element for each in result.calibration.below_limit)
        repair = f"confirm the reading of {low}, and repair it"
        return f"{repair}; {put_right}" if result.code_failures else repair
    if result.code_failures:
        return put_right
    if result.coverage and result.coverage.scan_due:
        unread = words.listed(each.element for each in result.coverage.scan)
        return f"scan {unread}, before any repair"
    if result.meets_target and result.normative.serviceable:
        return None
    governing = result.normative.governing if result.meets_target else result.system.governing
    if not result.meets_target and (element := _unmeasured_governing(result)):
        return f"measure {words.element(element)}, which has no readings, or repair it"
    return f"inspect or repair, for {words.check(governing)}"


def check_by_check(result: Assessment) -> str:
    """A tank that misses a target today is given no later date."""
    normative = result.normative
    if due := due_now(result):
        state = "each meets its own target, but together they miss the tank's"
        if result.code_failures:
            state = "NOT serviceable, because it fails the code"
        elif not normative.serviceable:
            state = f"NOT serviceable, because {result._titles.check(normative.governing)} misses its own target"
        return f"Check by check: {state}. Due now: {due}."
    state = "serviceable up to the horizon"
    if normative.safe_life is not None:
        state = f"serviceable until age {years_text(normative.safe_life)} ({result._titles.check(normative.governing)})"
    capital = "No capital repair is due by the horizon."
    if normative.capital_life is not None:
        capital = f"The first capital repair is due at age {years_text(normative.capital_life)}."
    return f"Check by check{', of what was assessed' if result.not_assessed else ''}: {state}. {capital}"
