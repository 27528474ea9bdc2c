"""The units in which results are shown. JSON and CSV keep their own."""

import math
from collections.abc import Mapping
from typing import Any

from attrs import evolve, field, frozen

from tankframe.kernel.errors import InputError, Problem, suggest
from tankframe.kernel.units import SCALES, factor
from tankframe.numerals import years_text
from tankframe.outputs.languages import current_catalog, local_number


@frozen
class Unit:
    """`size` is in the unit that results have, and `zero` is what their zero reads in this one."""

    name: str
    size: float
    decimals: int
    zero: float = 0.0
    # Shown to three digits, as a stress in psi is.
    is_coarse: bool = False

    def converted(self, value: Any) -> Any:
        """A number or an array, from the unit that results have."""
        return value / self.size + self.zero

    def number(self, value: float | None) -> str:
        if value is None:
            return "-"
        shown = self.converted(value)
        return local_number(f"{float(f'{shown:.3g}') if self.is_coarse else shown:z,.{self.decimals}f}")

    def text(self, value: float) -> str:
        return f"{self.number(value)} {self.name}"

    def as_given(self, value: float) -> str:
        """A size that someone chose, with no idle zeros."""
        return local_number(f"{value:g}" if self.size == 1 else f"{float(f'{self.converted(value):.4g}'):g}")

    def rounded(self, value: float, sign: int) -> float:
        """The next value that shows exactly: above it if `sign` is 1, and below it if −1."""
        steps = sign * math.ceil(sign * self.converted(value) * 10**self.decimals - 1e-6)
        return float((steps / 10**self.decimals - self.zero) * self.size)


@frozen
class Units:
    name: str
    _shown: Mapping[str, Unit] = field(hash=False)

    def of(self, unit: str) -> Unit:
        """What a quantity in one of the results' units is shown in."""
        shown, catalog = self._shown.get(unit) or Unit(unit, 1, 1), current_catalog()
        return evolve(shown, name=catalog.translated(shown.name, "unit")) if catalog else shown

    def figure(self, value: float | None, unit: str) -> str:
        """A number in one of the findings' units, without the unit's name."""
        if value is not None and unit in ("yr", "years"):
            return local_number(years_text(value))
        if value is not None and not unit:
            return local_number(f"{value:z,.0f}" if abs(value) >= 1000 else f"{value:z.4g}")
        return self.of(unit).number(value)


# By the unit that results have: the decimals in SI, and the US unit with its decimals.
_SHOWN = {
    "mm": (2, "in", 3),
    "m": (2, "ft", 2),
    "mm/yr": (3, "mpy", 2),
    "MPa": (0, "psi", 0),
    "kPa": (2, "psi", 3),
    "cm^3": (1, "in^3", 2),
    "m^2": (1, "ft^2", 0),
    "m^3": (0, "bbl", 0),
    "m/s": (1, "mph", 0),
    "km/h": (0, "mph", 0),
    "kg/m^3": (0, "lb/ft^3", 1),
}


def _system(name: str, shown: Mapping[str, tuple[str, int]], temperature: Unit) -> Units:
    units = {
        own: Unit(
            unit.replace("^2", "²").replace("^3", "³"),
            factor(unit, own),
            decimals,
            is_coarse=(own, unit) == ("MPa", "psi"),
        )
        for own, (unit, decimals) in shown.items()
    }
    volume = units["m^3"]
    return Units(name, units | {"1/m^3": Unit(f"per {volume.name}", 1 / volume.size, 2), "°C": temperature})


UNITS = {
    "si": _system("si", {own: (own, each[0]) for own, each in _SHOWN.items()}, Unit("°C", 1, 0)),
    "us": _system("us", {own: each[1:] for own, each in _SHOWN.items()}, Unit("°F", SCALES["degF"][0], 0, zero=32)),
}


def units_named(name: str) -> Units:
    if name not in UNITS:
        raise InputError(Problem(f"there are no units '{name}'", suggest(name, UNITS)))
    return UNITS[name]
