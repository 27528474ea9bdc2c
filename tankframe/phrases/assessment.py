"""An assessment in words."""

import math

from tankframe.analysis.assessment import Assessment, CheckResult
from tankframe.model.tank import Tank
from tankframe.numerals import age_text, life_text, probability_text, target_text, years_text


def worst_first(result: Assessment) -> list[CheckResult]:
    def urgency(check: CheckResult) -> tuple[float, float]:
        if check.safe_life is None:
            return math.inf, -check.failure_probability[-1]
        return check.safe_life, -check.failure_probability[0]

    return sorted(result.checks, key=urgency)


def verdict(result: Assessment, tank: Tank) -> str:
    """The one sentence that an assessment comes down to."""
    system, target = result.system, f"its target reliability of {target_text(result.target)}"
    if not result.meets_target:
        return (
            f"{result.tank} MISSES {target} today, at age {age_text(tank.age)}: the failure probability is "
            f"{probability_text(system.failure_probability[0])}, and {system.governing} governs."
        )
    if system.safe_life is None or system.remaining_life is None:
        nearest = f" Nearest to failure: {system.governing}." if system.failure_probability[-1] else ""
        return f"{result.tank} meets {target} up to the horizon, age {age_text(result.times[-1])}.{nearest}"
    date = tank.date_at(system.safe_life)
    return (
        f"{result.tank} meets {target} until age {years_text(system.safe_life)}"
        f"{f' ({date:%B %Y})' if date else ''}: the remaining safe life is {years_text(system.remaining_life)} "
        f"years, and {system.governing} governs."
    )


def normative_verdict(result: Assessment) -> str:
    normative, horizon = result.normative, result.times[-1]
    if not normative.serviceable:
        state = f"NOT serviceable, because {normative.governing} misses its own target"
    elif normative.safe_life is None:
        state = "serviceable up to the horizon"
    else:
        state = f"serviceable until age {years_text(normative.safe_life)} ({normative.governing})"
    capital = life_text(normative.capital_life, horizon)
    return f"Check by check: {state}. Life up to the first capital repair: {capital} years."
