"""The one table of units: each one's kind and size. Their spellings are among the words of each language."""

import re
from collections import Counter
from typing import NamedTuple

_POUND, _GRAVITY = 0.45359237, 9.80665
_POUND_FORCE = _POUND * _GRAVITY
_PRESSURE = {"force": 1, "length": -2}
# Each row has a kind, as powers of the basic kinds, and its units' sizes in mm, years, kg, N, mol, K, km/h and degrees.
# Speed is basic, so that no age or rate can be written in hours or seconds by a slip.
_TABLE: list[tuple[dict[str, int], dict[str, float]]] = [
    ({"length": 1}, {"m": 1000, "mm": 1, "cm": 10, "um": 1e-3, "in": 25.4, "ft": 304.8, "mil": 0.0254}),
    ({"length": 3}, {"l": 1e6, "bbl": 158_987_294.928}),
    ({"time": 1}, {"yr": 1, "month": 1 / 12, "day": 1 / 365.25}),
    ({"length": 1, "time": -1}, {"mpy": 0.0254, "ipy": 25.4}),
    ({"mass": 1}, {"kg": 1, "g": 1e-3, "t": 1000, "lb": _POUND}),
    ({"mass": 1, "length": -3}, {"SG": 1e-6}),
    ({"force": 1}, {"N": 1, "kN": 1e3, "MN": 1e6, "kgf": _GRAVITY, "tf": 1e3 * _GRAVITY}),
    ({"force": 1}, {"lbf": _POUND_FORCE, "kip": 1e3 * _POUND_FORCE}),
    (_PRESSURE, {"Pa": 1e-6, "kPa": 1e-3, "MPa": 1, "GPa": 1e3, "bar": 0.1, "mbar": 1e-4}),
    (_PRESSURE, {"psi": _POUND_FORCE / 25.4**2, "ksi": 1e3 * _POUND_FORCE / 25.4**2, "psf": _POUND_FORCE / 304.8**2}),
    (_PRESSURE, {"mmH2O": 1e-6 * _GRAVITY, "inH2O": 25.4e-6 * _GRAVITY}),
    ({"substance": 1}, {"mol": 1}),
    ({"temperature": 1}, {"K": 1}),
    ({"speed": 1}, {"km/h": 1, "mph": 1.609344, "m/s": 3.6, "knot": 1.852}),
    ({"angle": 1}, {"deg": 1}),
]
# Scales of temperature are no multiples of each other: each has its degree in kelvins, and its absolute zero.
SCALES = {"degC": (1.0, -273.15), "degF": (5 / 9, -459.67), "K": (1.0, 0.0)}
US_LENGTHS, SI_LENGTHS = ("in", "ft", "mil"), ("mm", "cm", "m")


class Size(NamedTuple):
    """How large a unit is in the basic units, and its `kind`: its power of each of them."""

    size: float
    kind: dict[str, int]


SIZES = {symbol: Size(float(size), kind) for kind, sizes in _TABLE for symbol, size in sizes.items()}


def product_of(factors: list[tuple[str, int]]) -> Size:
    """The unit that is made of these, each with its power."""
    size, kind = 1.0, Counter[str]()
    for unit, power in factors:
        own = size_of(unit)
        size *= own.size**power
        kind.update({basic: each * power for basic, each in own.kind.items()})
    return Size(size, {basic: power for basic, power in kind.items() if power})


def size_of(unit: str) -> Size:
    """Of a unit of the table, or of one that is made of them, as `kg/m^3` and `in^3` are."""
    if unit in SIZES:
        return SIZES[unit]
    factors = re.findall(r"(/?)([^/^]+)(?:\^(\d))?", unit)
    if not factors or any(symbol not in SIZES for _, symbol, _ in factors):
        raise ValueError(f"there is no unit {unit!r}")
    return product_of([(symbol, int(power or 1) * (-1 if per else 1)) for per, symbol, power in factors])


def factor(unit: str, wanted: str) -> float:
    """How many of the `wanted` unit there are in one `unit`: 25.4 for "in" and "mm"."""
    given, other = size_of(unit), size_of(wanted)
    if given.kind != other.kind:
        raise ValueError(f"{unit} cannot be converted to {wanted}")
    return given.size / other.size
