"""Numbers and quantities as people write them: `14,2 m`, `3/8 in`, `2 mpy`, `10 мм`."""

import re
import unicodedata
from functools import cache
from typing import Any

from tankframe.kernel.errors import UnsuitableError, suggest

# A closed vocabulary, in lower case and with no prefixes. In pint's own, `mil` is an angle and `mPa` is valid.
_UNITS = """
m = [length] = _ = meter = metre = meters = metres = м
mm = m / 1000 = _ = millimeter = millimetre = millimeters = millimetres = мм
cm = m / 100 = _ = см
um = m / 1e6 = _ = μm = мкм
inch = 25.4 * mm = _ = in = inches = дюйм
ft = 12 * inch = _ = foot = feet
mil = inch / 1000 = _ = mils = thou
yr = [time] = _ = y = a = yrs = year = years = год = года = лет = рік = роки = років
month = yr / 12 = _ = months = mo = мес = міс
day = yr / 365.25 = _ = days
mpy = mil / yr
ipy = inch / yr
kg = [mass] = _ = кг
g = kg / 1000 = _ = г
t = 1000 * kg = _ = tonne = tonnes = т
lb = 0.45359237 * kg = _ = lbs
l = m ** 3 / 1000 = _ = л
n = [force] = _ = н
kn = 1000 * n = _ = кн
mn = 1e6 * n = _ = мн
kgf = 9.80665 * n = _ = кгс
tf = 1000 * kgf = _ = тс
lbf = 0.45359237 * kgf
kip = 1000 * lbf
pa = n / m ** 2 = _ = па
kpa = 1000 * pa = _ = кпа
mpa = 1e6 * pa = _ = мпа
gpa = 1e9 * pa = _ = гпа
bar = 1e5 * pa = _ = бар
mbar = 100 * pa = _ = мбар
psi = lbf / inch ** 2 = _ = psig
ksi = 1000 * psi
psf = lbf / ft ** 2
pcf = lb / ft ** 3
mmh2o = 9.80665 * pa
inh2o = 25.4 * mmh2o
mol = [substance] = _ = моль
k = [temperature] = _ = kelvin
sg = 1000 * kg / m ** 3
kmh = [speed] = _ = kph
mph = 1.609344 * kmh
mps = 3.6 * kmh
knot = 1.852 * kmh = _ = knots = kt
"""
# Hours and seconds serve speeds alone, so that no age or rate can be written in them by a slip.
_SPEEDS = {"km/h": "kmh", "km/hr": "kmh", "км/ч": "kmh", "км/год": "kmh", "mi/h": "mph", "m/s": "mps", "м/с": "mps"}
# Each scale's degree in kelvins, and its reading at absolute zero.
_CELSIUS, _FAHRENHEIT, _KELVIN = (1.0, -273.15), (5 / 9, -459.67), (1.0, 0.0)
_SCALES = {
    **dict.fromkeys(("c", "с", "celsius"), _CELSIUS),
    **dict.fromkeys(("f", "fahrenheit"), _FAHRENHEIT),
    **dict.fromkeys(("k", "к", "kelvin"), _KELVIN),
}
_NAMES = [name for line in _UNITS.split("\n") for name in line.split(" = ") if re.fullmatch(r"[^\W_]+", name)]
_NUMBER = re.compile(
    r"(?:(?P<whole>[0-9]{1,4})[ -])?(?P<numerator>[0-9]{1,4})/(?P<denominator>[1-9][0-9]{0,3})"
    r"|(?P<plain>[-+]?(?:[0-9]{1,3}(?: [0-9]{3})+(?![0-9])[0-9.,]*|[0-9.,]*[0-9][0-9.,]*)(?:[eE][-+]?[0-9]+)?)"
)
_FACTOR = re.compile(r"\s*([*/·⋅]?)\s*([^\W\d_]+(?:2o)?|1(?=/))\.?(?:(?:\^|\*\*)?(-?[1-4]))?")


def parse_quantity(text: str, unit: str | None) -> float:
    """The value in `unit`. A bare number is taken to be in it. With no unit, a percentage will do."""
    number, written = split_quantity(re.sub(r"(?i)^\s*(SG|API)\b[\s=:]*(.+)", r"\2 \1", text[:200]))
    value = parse_number(number)
    if not written:
        return value
    if unit is None:
        if written != "%":
            raise UnsuitableError(f"'{text[:60]}' is not a plain number", "This value has no unit.")
        return value / 100
    # Twelve figures drop the noise of conversion, so that '1490 mm' is just 1.49.
    return float(f"{_converted(value, written, unit):.12g}")


def parse_pipe_size(text: str) -> float:
    """A nominal size in mm, from `NPS 6`, `DN150` or a length."""
    if found := re.fullmatch(r"(?i)\s*(?:(NPS)|DN|Ду)\s*(.+)", text[:200]):
        return parse_quantity(found[2], "in") * 25.4 if found[1] else parse_quantity(found[2], "mm")
    return parse_quantity(text, "mm")


def _converted(value: float, written: str, unit: str) -> float:
    """Temperatures and °API are no multiples of their other units."""
    given, wanted = _without_degrees(written), _without_degrees(unit)
    if given in _SCALES:
        if wanted not in _SCALES:
            raise _wrong_dimension(written, unit)
        (degree, zero), (wanted_degree, wanted_zero) = _SCALES[given], _SCALES[wanted]
        if value < zero:
            raise UnsuitableError(f"{value:g} {written} is below absolute zero", "Check the sign and the unit.")
        return round((value - zero) * degree / wanted_degree + wanted_zero, 9)
    if wanted in _SCALES:
        raise _wrong_dimension(written, "K, °C or °F")
    if given == "api":
        if not _unit(unit).is_compatible_with(_unit("sg")):
            raise _wrong_dimension(written, unit)
        if value <= -131.5:
            raise UnsuitableError(f"no liquid has {value:g} °API", "Check the sign.")
        return 141.5 / (131.5 + value) * unit_factor("sg", unit)
    return value * unit_factor(written, unit)


def _without_degrees(written: str) -> str:
    # The ordinal sign, often typed for a degree, has become an `o` by now.
    return re.sub(r"^(?:°|o|deg(?:rees?)?\.?)[ _]?", "", written.lower())


def _wrong_dimension(written: str, unit: str) -> UnsuitableError:
    return UnsuitableError(
        f"the unit '{written[:40]}' has the wrong dimension", f"Give it in {unit}, or a unit that converts to it."
    )


def split_quantity(text: str) -> tuple[str, str]:
    """The number and the unit, as written."""
    plain = unicodedata.normalize("NFKC", re.sub("([¼½¾⅛⅜⅝⅞])", r" \1", text[:200]))
    plain = " ".join(plain.replace("−", "-").replace("⁄", "/").split())
    found = _NUMBER.match(plain)
    if not found:
        raise UnsuitableError(f"'{text[:60]}' is not a number", "Write a number, such as 12.5.")
    return found[0], plain[found.end() :].strip()


def parse_number(text: str) -> float:
    """A number with a decimal point or comma, or a fraction. One that could be read two ways is refused."""
    parts = _NUMBER.fullmatch(text)
    if parts and parts["numerator"]:
        return int(parts["whole"] or 0) + int(parts["numerator"]) / int(parts["denominator"])
    digits = text.replace(" ", "")
    if re.fullmatch(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}", digits):
        raise UnsuitableError(
            f"the comma in '{text}' could be a decimal comma or separate thousands",
            f"Write {digits.replace(',', '.')} or {digits.replace(',', '')}.",
        )
    if re.fullmatch(r"[-+]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?", digits):
        digits = digits.replace(",", "")
    try:
        return float(digits.replace(",", "."))
    except ValueError:
        raise UnsuitableError(f"'{text}' is not a number", "Use one decimal point or comma.") from None


@cache
def unit_factor(written: str, unit: str) -> float:
    """How many of `unit` there are in one of the `written` unit."""
    if written == unit:
        return 1.0
    given, wanted = _unit(written), _unit(unit)
    # Loads are commonly written in kg/m² or kg/cm², for kilograms of force.
    if wanted.is_compatible_with(_unit("pa")) and given.is_compatible_with(_unit("kg/m^2")):
        given = given * _unit("kgf/kg")
    if not given.is_compatible_with(wanted):
        raise _wrong_dimension(written, unit)
    return float(given.to(wanted.units).magnitude)


def _unit(written: str) -> Any:
    """One of the written unit, as a pint quantity."""
    text = {'"': "in", "”": "in", "''": "in", "′′": "in", "'": "ft", "′": "ft"}.get(written, written)
    text = text.lower().replace(" per ", "/").replace("мм вод. ст.", "mmh2o").replace(" h2o", "h2o")
    text = _SPEEDS.get(text, text)
    registry = _registry()
    end = 0
    total = registry.Quantity(1.0)
    while end < len(text):
        factor = _FACTOR.match(text, end)
        if not factor or end > 30:
            raise UnsuitableError(f"'{written[:40]}' is not a unit", "Write one number and one unit, as in '7 mm'.")
        operator, name, power = factor.groups()
        end = factor.end()
        if name == "1":
            continue
        if name not in _NAMES:
            raise UnsuitableError(f"the unit '{name}' is unknown", suggest(name, _NAMES))
        total = total * registry.Unit(name) ** (int(power or 1) * (-1 if operator == "/" else 1))
    return total


@cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry(None)
    registry.load_definitions(_UNITS.strip().split("\n"))
    return registry
