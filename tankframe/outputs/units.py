"""The units in which results are shown. JSON and CSV keep their own."""

import math
import re
from typing import Any

from attrs import frozen

from tankframe.kernel.errors import InputError, Problem, suggest
from tankframe.numerals import years_text

NUMBER = r"[-+]?(?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d+)?(?:[eE][-+]?\d+)?"

# A quantity in a warning, or two that share a unit. Text in quotes is the user's own, and is passed over.
_BARE = re.compile(
    rf"(?<!\w)'[^']*'|(?<![\w./-])(?:({NUMBER})( against | to | and | ± ))?"
    rf"({NUMBER}) (mm/yr|mm|m|MPa|kPa)(?![\w/^²³]|\.\w)"
)
_ABOUT_UNITS = re.compile(r"\b(mpy|mils|inch|inches)\b")


@frozen
class Unit:
    """`size` is in the unit that results have, and `zero` is what their zero reads in this one."""

    name: str
    size: float
    decimals: int
    zero: float = 0.0

    def converted(self, value: Any) -> Any:
        """A number or an array, from the unit that results have."""
        return value / self.size + self.zero

    def number(self, value: float | None) -> str:
        return "-" if value is None else f"{self.converted(value):z,.{self.decimals}f}"

    def text(self, value: float) -> str:
        return f"{self.number(value)} {self.name}"

    def as_given(self, value: float) -> str:
        """A size that someone chose, with no idle zeros."""
        return f"{value:g}" if self.size == 1 else f"{float(f'{self.converted(value):.4g}'):g}"

    def rounded(self, value: float, sign: int) -> float:
        """The next value that shows exactly: above it if `sign` is 1, and below it if −1."""
        steps = sign * math.ceil(sign * self.converted(value) * 10**self.decimals - 1e-6)
        return float((steps / 10**self.decimals - self.zero) * self.size)


@frozen
class Units:
    name: str
    thickness: Unit
    length: Unit
    rate: Unit
    stress: Unit
    pressure: Unit
    section_modulus: Unit
    area: Unit
    volume: Unit
    speed: Unit
    wind_speed: Unit
    density: Unit
    temperature: Unit

    def of(self, unit: str) -> Unit:
        """What a finding's unit is shown in."""
        return {
            "mm": self.thickness,
            "m": self.length,
            "mm/yr": self.rate,
            "MPa": self.stress,
            "kPa": self.pressure,
            "cm^3": self.section_modulus,
            "m^2": self.area,
            "m^3": self.volume,
            "1/m^3": Unit(f"per {self.volume.name}", 1 / self.volume.size, 2),
            "m/s": self.speed,
            "km/h": self.wind_speed,
            "kg/m^3": self.density,
            "°C": self.temperature,
        }.get(unit, Unit(unit, 1, 1))

    def figure(self, value: float | None, unit: str) -> str:
        """A number in one of the findings' units, without the unit's name."""
        if value is not None and unit in ("yr", "years"):
            return years_text(value)
        if value is not None and not unit:
            return f"{value:z,.0f}" if abs(value) >= 1000 else f"{value:z.4g}"
        return self.of(unit).number(value)

    def warning(self, text: str) -> str:
        """A warning's quantities need no braces. One that asks which unit was meant stays as it is."""

        def shown(match: re.Match[str]) -> str:
            if not match[3]:
                return match[0]
            unit = self.of(match[4])
            first = unit.number(float(match[1].replace(",", ""))) + match[2] if match[1] else ""
            return first + unit.text(float(match[3].replace(",", "")))

        return text if self.name == "si" or _ABOUT_UNITS.search(text) else _BARE.sub(shown, text)


UNITS = {
    "si": Units(
        "si",
        Unit("mm", 1, 2),
        Unit("m", 1, 2),
        Unit("mm/yr", 1, 3),
        Unit("MPa", 1, 0),
        Unit("kPa", 1, 2),
        Unit("cm³", 1, 1),
        Unit("m²", 1, 1),
        Unit("m³", 1, 0),
        Unit("m/s", 1, 1),
        Unit("km/h", 1, 0),
        Unit("kg/m³", 1, 0),
        Unit("°C", 1, 0),
    ),
    "us": Units(
        "us",
        Unit("in", 25.4, 3),
        Unit("ft", 0.3048, 2),
        Unit("mpy", 0.0254, 2),
        Unit("psi", 0.006894757293168361, 0),
        Unit("psi", 6.894757293168361, 3),
        Unit("in³", 2.54**3, 2),
        Unit("ft²", 0.3048**2, 0),
        Unit("bbl", 0.158987294928, 0),
        Unit("mph", 0.44704, 0),
        Unit("mph", 1.609344, 0),
        Unit("lb/ft³", 16.01846337, 1),
        Unit("°F", 1 / 1.8, 0, zero=32),
    ),
}


def units_named(name: str) -> Units:
    if name not in UNITS:
        raise InputError(Problem(f"there are no units '{name}'", suggest(name, UNITS)))
    return UNITS[name]
