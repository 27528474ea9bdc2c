"""Numbers and verdicts in words, for terminals and pages alike. Rounding never makes a tank look safer."""

import math
from collections.abc import Sequence
from statistics import NormalDist

from tankframe.analysis.assessment import Assessment, CheckResult
from tankframe.model.tank import Tank


def probability_text(probability: float) -> str:
    if probability < 1e-30:
        return "<1e-30" if probability else "0"
    if 0.9995 < probability < 1:
        return ">0.999"
    return f"{probability:.2e}" if probability < 1e-3 else f"{probability:#.3g}"


def index_text(probability: float) -> str:
    """The reliability index β = −Φ⁻¹(q)."""
    if not 1e-30 < probability < 1 - 1e-15:
        return ">11" if probability < 0.5 else "<-7"
    return f"{-NormalDist().inv_cdf(probability):.2f}"


def years_text(years: float) -> str:
    """Rounded down to a tenth."""
    return f"{math.floor(years * 10 + 0.02) / 10:.1f}"


def age_text(age: float) -> str:
    """A control point, which is mostly a whole number."""
    return f"{round(age, 2):g}"


def life_text(life: float | None, horizon: float) -> str:
    return f">{age_text(horizon)}" if life is None else years_text(life)


def target_text(target: float) -> str:
    return f"{target:.12g}"


def sample_times(times: Sequence[float]) -> list[float]:
    """About ten of them, with the first and the last."""
    return [*times[: -1 : math.ceil(len(times) / 9)], times[-1]]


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
