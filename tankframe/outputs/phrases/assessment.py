"""An assessment in words."""

import math

from tankframe.analyses.assessment import Assessment, CheckResult
from tankframe.kernel.tank import Tank
from tankframe.numerals import age_text, index_text, life_text, probability_text, target_text, years_text
from tankframe.outputs.phrases.tables import Table
from tankframe.outputs.units import Units

HOW_TO_READ = (
    "q is the failure probability: that a check is broken and a repair is due, not that the tank collapses. "
    "It is cumulative since the last repair, not annual. The index is the reliability index of q. "
    "Thicknesses are at the mean rates. Lives are service ages in years, with no further repairs."
)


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
    normative = result.normative
    if not normative.serviceable:
        state = f"NOT serviceable, because {normative.governing} misses its own target"
    elif normative.safe_life is None:
        state = "serviceable up to the horizon"
    else:
        state = f"serviceable until age {years_text(normative.safe_life)} ({normative.governing})"
    capital = "No capital repair is due by the horizon."
    if normative.capital_life is not None:
        capital = f"The first capital repair is due at age {years_text(normative.capital_life)}."
    return f"Check by check: {state}. {capital}"


def tank_summary(tank: Tank, units: Units) -> str:
    diameter, height, fill = (
        units.length.text(size / 1000) for size in (2 * tank.radius, tank.height, tank.product.fill_height)
    )
    strength = tank.steel.design_strength
    steel = f"; design strength {units.stress.text(strength.mean)}" if strength else ""
    gas = f"; overpressure {units.pressure.text(tank.loads.overpressure * 1000)}"
    return f"{diameter} across and {height} high, filled to {fill}{gas}{steel}"


def finding_table(result: Assessment, tank: Tank, units: Units) -> Table:
    """The code's figures, and our own date beside them."""

    def when(age: float) -> str:
        date = tank.date_at(age)
        return f"age {years_text(age)}" + (f" ({date})" if date else "") + ": DUE NOW" * (age <= tank.age)

    def level(height: float) -> str:
        # Rounded down, as a limit must be.
        shown = math.floor(height / units.length.size * 100 + 1e-6) / 100 * units.length.size
        return units.length.text(shown) + ": BELOW THE FILL" * (height * 1000 < tank.product.fill_height - 1e-6)

    rows = [
        [name.replace("_", " "), when(each.value) if each.unit == "yr" else level(each.value), each.element, each.basis]
        for name, each in result.findings.items()
    ]
    system = result.system
    own = f"after age {age_text(result.times[-1])}" if system.safe_life is None else when(system.safe_life)
    basis = f"reliability falls to {target_text(result.target)}"
    return Table(
        ["by the code", "value", "governs", "basis"], [*rows, ["risk-based date", own, system.governing.element, basis]]
    )


def check_table(result: Assessment, units: Units) -> Table:
    horizon = result.times[-1]

    def outlook(curve: tuple[float, ...], life: float | None) -> list[str]:
        return [
            probability_text(curve[0]),
            probability_text(curve[-1]),
            index_text(curve[-1]),
            life_text(life, horizon),
        ]

    rows = [
        [
            check.limit_state,
            check.element,
            units.thickness.number(check.thickness),
            units.thickness.number(check.required_thickness),
            *outlook(check.failure_probability, check.safe_life),
        ]
        for check in worst_first(result)
    ]
    for part in ("wall", "body"):
        if subtotal := result.subtotals.get(part):
            rows.append([f"whole {part}", "", "", "", *outlook(subtotal.failure_probability, subtotal.safe_life)])
    rows.append(["whole tank", "", "", "", *outlook(result.system.failure_probability, result.system.safe_life)])
    end = age_text(horizon)
    header = [
        "check",
        "element",
        f"now\n{units.thickness.name}",
        f"required\n{units.thickness.name}",
        "q\nnow",
        f"q\nat {end}",
        f"index\nat {end}",
        "safe\nlife",
    ]
    return Table(header, rows, range(2, 8))
