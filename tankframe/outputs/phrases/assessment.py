"""An assessment in words."""

import math

from tankframe.analyses.assess.run import Assessment, CheckResult
from tankframe.kernel.tank import Tank
from tankframe.numerals import age_text, index_text, life_text, probability_text
from tankframe.outputs.phrases.tables import Table
from tankframe.outputs.units import Units

HOW_TO_READ = (
    "q is the failure probability: that a check is broken and a repair is due, not that the tank collapses. "
    "It is cumulative since the last repair, not annual. The index is the reliability index of q. "
    "Thicknesses are at the mean rates; where a check is of pits, the required one includes the deepest pit. "
    "Lives are service ages in years, with no further repairs."
)


def how_to_read(result: Assessment) -> str:
    if not result.calibration:
        return HOW_TO_READ
    return (
        f"{HOW_TO_READ} On a measured plate, the forecast is the median for its thinnest place today, read or not. "
        "It lies below the least reading where little of the area was read."
    )


def worst_first(result: Assessment) -> list[CheckResult]:
    def urgency(check: CheckResult) -> tuple[float, float]:
        if check.safe_life is None:
            return math.inf, -check.failure_probability[-1]
        return check.safe_life, -check.failure_probability[0]

    return sorted(result.checks, key=urgency)


def tank_summary(tank: Tank, units: Units) -> str:
    diameter, height, fill = (
        units.length.text(size / 1000) for size in (2 * tank.radius, tank.height, tank.product.fill_height)
    )
    strength = tank.steel.design_strength
    steel = f"; design strength {units.stress.text(strength.mean)}" if strength else ""
    gas = f"; overpressure {units.pressure.text(tank.loads.overpressure * 1000)}"
    return f"{diameter} across and {height} high, filled to {fill}{gas}{steel}"


def check_table(result: Assessment, units: Units) -> Table:
    horizon, measured, unit = result.times[-1], bool(result.calibration), units.thickness
    words = result._titles
    surveyed = {each.element for each in result.calibration.surveys} if result.calibration else set()

    def outlook(curve: tuple[float, ...], life: float | None) -> list[str]:
        return [
            probability_text(curve[0], measured),
            probability_text(curve[-1], measured),
            index_text(curve[-1], measured),
            "ended" if life == result.times[0] else life_text(life, horizon),
        ]

    def thicknesses(check: CheckResult) -> list[str]:
        cells = [unit.number(check.thickness), unit.number(check.required_thickness or None)]
        if not measured:
            return cells
        is_unmeasured = check.element in result._tank.elements and check.element not in surveyed
        return ["unmeasured" if is_unmeasured else unit.number(check.thinnest_reading), *cells]

    sizes = ["least\nreading", "thinnest\nforecast", "required"] if measured else ["now", "required"]
    blank = [""] * (len(sizes) + 1)
    rows = [
        [
            words.limit_state(check.limit_state),
            words.label(check.element),
            *thicknesses(check),
            *outlook(check.failure_probability, check.safe_life),
        ]
        for check in worst_first(result)
    ]
    rows += [["NOT ASSESSED", words.label(name), *["-"] * (len(sizes) + 4)] for name in result.not_assessed]
    for part, title in (("wall", "whole wall"), ("body", "wall and its foot")):
        if subtotal := result.subtotals.get(part):
            rows.append([title, *blank, *outlook(subtotal.failure_probability, subtotal.safe_life)])
    whole = "all assessed" if result.not_assessed else "whole tank"
    rows.append([whole, *blank, *outlook(result.system.failure_probability, result.system.safe_life)])
    end = age_text(horizon)
    header = [
        "check",
        "element",
        *(f"{size}\n{unit.name}" for size in sizes),
        "q\nnow",
        f"q\nat {end}",
        f"index\nat {end}",
        "safe\nlife",
    ]
    return Table(header, rows, range(2, len(header)))
