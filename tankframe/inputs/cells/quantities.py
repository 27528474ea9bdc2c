"""Numbers and quantities as people write them: `14,2 m`, `3/8 in`, `2 mpy`, `10 мм`."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache

from tankframe.inputs.words import entries, is_just, pattern, vocabulary
from tankframe.kernel.errors import UnsuitableError, suggest
from tankframe.kernel.messages import Message
from tankframe.kernel.units import SCALES, SIZES, Size, factor, product_of, size_of

FRACTIONS = "[¼½¾⅛⅜⅝⅞]"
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
    if found := pattern(r"\s*(?:({word.nps})|{word.dn})\s*(.+)").fullmatch(text[:200]):
        return parse_quantity(found[2], "in") * factor("in", "mm") if found[1] else parse_quantity(found[2], "mm")
    return parse_quantity(text, "mm")


def _converted(value: float, written: str, unit: str) -> float:
    """Temperatures and °API are no multiples of their other units."""
    # This spares most studies the loading of the words.
    if written == unit and unit in SIZES and unit not in SCALES:
        return value
    given, wanted = _scale_named(written), _scale_named(unit)
    if given in SCALES:
        if wanted not in SCALES:
            raise _wrong_dimension(written, unit)
        (degree, zero), (wanted_degree, wanted_zero) = SCALES[given], SCALES[wanted]
        if value < zero:
            raise UnsuitableError(f"{value:g} {written} is below absolute zero", "Check the sign and the unit.")
        return round((value - zero) * degree / wanted_degree + wanted_zero, 9)
    if wanted in SCALES:
        raise _wrong_dimension(written, "K, °C or °F")
    if given == "API":
        if _size(unit).kind != SIZES["SG"].kind:
            raise _wrong_dimension(written, unit)
        if value <= -131.5:
            raise UnsuitableError(f"no liquid has {value:g} °API", "Check the sign.")
        return 141.5 / (131.5 + value) * unit_factor("SG", unit)
    return value * unit_factor(written, unit)


def _scale_named(text: str) -> str | None:
    """The scale of temperature, or of API gravity, that the text spells."""
    # The ordinal sign, often typed for a degree, has become an `o` by now.
    return unit_named(re.sub(r"(?i)^(?:°|o|deg(?:rees?)?\.?)[ _]?", "", text), (*SCALES, "API"))


def is_unit(text: str) -> bool:
    """Whether a quantity may be written in it, as in `mils`, `t/m³` or `°API`."""
    plain = unicodedata.normalize("NFKC", text)
    try:
        return bool(plain and (_scale_named(plain) or _size(plain)))
    except UnsuitableError:
        return False


def _wrong_dimension(written: str, unit: str) -> UnsuitableError:
    return UnsuitableError(
        f"the unit '{written[:40]}' has the wrong dimension", f"Give it in {unit}, or a unit that converts to it."
    )


def split_quantity(text: str) -> tuple[str, str]:
    """The number and the unit, as written."""
    plain = unicodedata.normalize("NFKC", re.sub(f"({FRACTIONS})", r" \1", text[:200]))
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
    if "," in digits and re.fullmatch(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}", digits):
        raise UnsuitableError(
            Message(
                "ambiguous-comma", "the comma in '{text}' could be a decimal comma or separate thousands", text=text
            ),
            Message(
                "write-either",
                "Write {one} or {other}.",
                one=digits.replace(",", ".").removesuffix(".000"),
                other=digits.replace(",", ""),
            ),
        )
    if "," in digits and re.fullmatch(r"[-+]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?", digits):
        digits = digits.replace(",", "")
    try:
        return float(digits.replace(",", "."))
    except ValueError:
        message = Message("not-a-number", "'{text}' is not a number", text=text)
        raise UnsuitableError(message, "Use one decimal point or comma.") from None


@cache
def spelling(*units: str) -> str:
    """The template of all the spellings of these units, with the marks for inches and feet."""
    return "|".join(table[unit] for unit in units for table in (entries("unit"), entries("mark")) if unit in table)


def unit_named(text: str, among: Iterable[str]) -> str | None:
    """The one of these units that the whole text spells."""
    return next((unit for unit in among if is_just(text, spelling(unit))), None)


@cache
def unit_factor(written: str, unit: str) -> float:
    """How many of `unit` there are in one of the `written` unit."""
    if written == unit:
        return 1.0
    given, wanted = _size(written), _size(unit)
    # Loads are commonly written in kg/m² or kg/cm², for kilograms of force.
    if wanted.kind == SIZES["Pa"].kind and given.kind == size_of("kg/m^2").kind:
        return given.size * SIZES["kgf"].size / wanted.size
    if given.kind != wanted.kind:
        raise _wrong_dimension(written, unit)
    return given.size / wanted.size


def _size(written: str) -> Size:
    """Of a unit as it is written. The vocabulary is closed, and has no prefixes: else `mPa` would pass for a unit."""
    if written in SIZES:
        return SIZES[written]
    units = [each for each in entries("unit") if each in SIZES or "/" in each]
    if unit := unit_named(written, units):
        return size_of(unit)
    text = pattern(" {word.per} ").sub("/", written.lower())
    end, factors = 0, []
    while end < len(text):
        found = _FACTOR.match(text, end)
        if not found or end > 30:
            raise UnsuitableError(f"'{written[:40]}' is not a unit", "Write one number and one unit, as in '7 mm'.")
        operator, name, power = found.groups()
        end = found.end()
        if unit := unit_named(name, units):
            factors.append((unit, int(power or 1) * (-1 if operator == "/" else 1)))
        elif name != "1":
            spellings = "|".join(each for unit in units for each in vocabulary()["unit"][unit])
            names = dict.fromkeys([*SIZES, *filter(str.isalpha, spellings.split("|"))])
            raise UnsuitableError(f"the unit '{name}' is unknown", suggest(name, names))
    return product_of(factors)
