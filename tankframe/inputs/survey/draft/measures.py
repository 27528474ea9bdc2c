"""A cell's quantity, in the file's own unit: `52'-6"`, `3/8`, `20,92 м`, `35 °API`."""

import re
import unicodedata
from collections.abc import Iterable, Mapping

from attrs import frozen

from tankframe.inputs.cells.quantities import parse_number, parse_quantity, split_quantity
from tankframe.inputs.survey.draft.statements import Value
from tankframe.kernel.errors import UnsuitableError
from tankframe.kernel.sheets import Sheet

# Each unit's spellings. Compound units come first, since they hold the simple ones.
_SPELLINGS = {
    "kg/m^3": r"(?:kg|кг) ?/ ?[mм]\^?3",
    "t/m^3": r"[tт] ?/ ?[mм]\^?3",
    "g/cm^3": r"(?:g|г) ?/ ?(?:cm\^?3|см\^?3|cc|ml)",
    "lb/ft^3": r"lbs? ?/ ?ft\^?3|pcf",
    "kgf/cm^2": r"(?:kgf?|кгс?) ?/ ?(?:cm|см)\^?2",
    "kgf/mm^2": r"(?:kgf?|кгс?) ?/ ?(?:mm|мм)\^?2",
    "MPa": r"mpa|мпа|[nн] ?/ ?(?:mm|мм)\^?2",
    "kPa": "kpa|кпа",
    "psi": "psig?",
    "ksi": "ksi",
    "mph": "mph",
    "km/h": "km/h|км/ч|км/год",
    "mm": "mm|мм|millimet(?:er|re)s?",
    "cm": "cm|см",
    "m": "m|м|met(?:er|re)s?",
    "ft": "ft|feet|foot",
    "mil": "mils?",
    "in": r"inch(?:es)?|in(?!\.? ?[^\W\d])|дюйм\w*",
    "API": "°? ?api",
    "SG": r"s\.? ?g",
}
_UNIT = re.compile("|".join(rf"(?<![^\W\d])({each})(?!\w)\.?" for each in _SPELLINGS.values()))
_MARKS = {'"': "in", "''": "in", "'": "ft"}
_FEET_AND_INCHES = re.compile(r"""(\d+) ?(?:'|ft\.?|feet)[ -]*(\d[\d./ -]*?) ?(?:"|''|in\.?|inches)?""")
_US_LENGTHS, _SI_LENGTHS = ("in", "ft", "mil"), ("mm", "cm", "m")


@frozen
class Measure:
    """A kind of quantity: its unit in a study, and its plausible range in that unit.

    `usual` holds the units that a bare number may be in, each with the system that the file must then use, if any.
    """

    unit: str
    least: float
    most: float
    usual: Mapping[str, str | None]


THICKNESS = Measure("mm", 2.4, 60, {"mm": None, "in": None})
DIAMETER = Measure("m", 1, 150, {"mm": None, "m": "si", "ft": "us"})
HEIGHT = Measure("m", 1, 40, {"mm": None, "m": "si", "ft": "us"})
COURSE_HEIGHT = Measure("m", 0.3, 4, {"mm": None, "m": "si", "ft": "us", "in": "us"})
WIDTH = Measure("mm", 200, 4000, {"mm": "si", "m": "si", "in": "us", "ft": "us"})
DENSITY = Measure("kg/m^3", 300, 2500, {"kg/m^3": None, "SG": None})
STRENGTH = Measure("MPa", 100, 700, {"MPa": "si", "psi": None, "ksi": "us"})
PRESSURE = Measure("kPa", 0, 105, {})
SPEED = Measure("km/h", 30, 500, {})


def plain(text: str) -> str:
    """Lower case, with straight quotes, single spaces and fractions spelt out."""
    text = re.sub("([¼½¾⅛⅜⅝⅞])", r" \1", text[:200]).translate(str.maketrans("’′”″_º", "''\"\" °"))
    return " ".join(unicodedata.normalize("NFKC", text).replace("⁄", "/").lower().split())


def unit_in(label: str) -> str:
    """The unit that a label names, or nothing."""
    found = _UNIT.search(plain(label))
    return list(_SPELLINGS)[found.lastindex - 1] if found and found.lastindex else ""


def only_unit(text: str) -> str:
    """The unit, if the text is nothing else."""
    bare = plain(text).strip("()[] ")
    return _MARKS.get(bare) or (unit_in(bare) if _UNIT.fullmatch(bare) else "")


def without_units(label: str) -> str:
    return _UNIT.sub(lambda found: found[0] if unit_in(found[0]) in ("API", "SG") else " ", plain(label))


def system_of(sheets: Iterable[Sheet]) -> str | None:
    """`us` or `si`, by the units of length that most of the sheets' different texts name. None if they name none."""
    texts = {cell for sheet in sheets for row in sheet.rows[:200] for cell in row if not cell[-1:].isdecimal()}
    units = ["in" if re.search(r"""\d['"]$""", plain(text)) else unit_in(text) for text in texts]
    us, si = sum(map(units.count, _US_LENGTHS)), sum(map(units.count, _SI_LENGTHS))
    if us == si:
        return None
    return "us" if us > si else "si"


def measured(text: str, measure: Measure, label_unit: str, system: str | None) -> Value:
    """Raises UnsuitableError unless the text has just one plausible reading."""
    text = re.sub(r"^[ø⌀] ?| ?(?:\([^\d()]*\)|nominal|nom\.?)$", _bracketed_unit, plain(text)).strip()
    if parts := _FEET_AND_INCHES.fullmatch(text):
        inches = int(parts[1]) * 12 + parse_number(parts[2])
        text = f"{inches / 12:g} ft" if inches % 3 == 0 else f"{inches:.10g} in"
    number, rest = split_quantity(re.sub(r"^(sg|api)\b[ =:]*(.+)", r"\2 \1", text))
    unit = (only_unit(rest) or rest) if rest else label_unit
    units = [unit] if unit else [each for each, needs in measure.usual.items() if needs in (None, system)]
    numbers = [number.replace(" ", "") if "/" not in number else number]
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", number):
        numbers = [number.replace(",", "."), number.replace(",", "")]
    readings = [f"{_tidy(each)} {one}" for each in numbers for one in units]
    sizes = {each: parse_quantity(each, measure.unit) for each in readings}
    plausible = [each for each, size in sizes.items() if measure.least <= size <= measure.most]
    if len(plausible) != 1:
        raise UnsuitableError(f"it is not plausible in {unit}" if unit else "it has no unit, and its size tells none")
    assumed = "" if unit else f"the unit of {plausible[0]}, from its size"
    if unit and len(numbers) > 1:
        assumed = f"{number} means {plausible[0]}, from its size"
    return Value(plausible[0], sizes[plausible[0]], assumed)


def _bracketed_unit(remark: re.Match[str]) -> str:
    """Drop a remark after a value, unless it is the unit."""
    return f" {only_unit(remark[0])}"


def _tidy(number: str) -> str:
    return number if "/" in number else f"{parse_number(number):.10g}"
