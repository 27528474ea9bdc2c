"""The titles and cells that say where a reading was taken."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from tankframe.inputs.cells.quantities import parse_number, unit_named
from tankframe.inputs.words import entries, is_just, pattern, which, words_of
from tankframe.kernel.errors import UnsuitableError
from tankframe.kernel.messages import Message
from tankframe.kernel.units import factor

DEGREES = "deg"
# The fields of `Position`.
COORDINATES = ("above_weld", "y", "height", "x", "angle", "radius", "from_shell", "plate_x", "plate_y")
_UNITS = ("mm", "cm", "m", "ft", DEGREES, "in")
_POINTS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw".split()  # noqa: SIM905
_AMOUNT = re.compile(r"([-+]?(?:\d+ \d+/[1-9]\d*|\d+/[1-9]\d*|[\d.,]*\d)) ?([^\d\s.,-]*)\.?")
FEET_AND_INCHES = r"(\d+) ?(?:{mark.ft}|{unit.ft}\.?)[ -]*(\d[\d./ -]*?) ?(?:{mark.in}|{unit.in}\.?)?"


class Axis(NamedTuple):
    """What a title says: a field of `Position`, or `distance` if it gives no direction; and the unit."""

    name: str
    unit: str | None


class Amount(NamedTuple):
    """A number as it is written, and its unit if it has one."""

    number: str
    unit: str | None


def split_unit(title: str) -> tuple[str, str | None]:
    """A title's words without the unit that ends them, and that unit."""
    before, _, last = words_of(title).rpartition(" ")
    unit = unit_named(last, _UNITS)
    return pattern(" {word.in}$").sub("", before) if unit else words_of(title), unit


@lru_cache(maxsize=4096)
def axis_of(title: str) -> Axis | None:
    words, unit = split_unit(title)
    name = which(words, "axis")
    if name == "angle" or (unit == DEGREES and (name == "x" or is_just(words, "{place.position}?"))):
        return Axis("angle", DEGREES)
    return Axis(name, unit) if name else None


@lru_cache(maxsize=4096)
def bearing_of(text: str) -> float | None:
    """A compass point, in degrees clockwise from north."""
    letters = split_unit(text)[0]
    for letter, names in (*entries("compass").items(), *entries("compass-letter").items()):
        letters = pattern(names).sub(letter, letters)
    letters = letters.replace(" ", "")
    return 22.5 * _POINTS.index(letters) if letters in _POINTS else None


def is_centre(text: str) -> bool:
    return is_just(text, r"(?:{word.at} )?{place.centre}\.?")


def is_in_degrees(text: str) -> bool:
    amount = amount_of(text)
    return amount is not None and amount.unit == DEGREES


def are_compass_points(texts: Iterable[str]) -> bool:
    """A lone E may be a lettered place, and a lone Cyrillic С is north in Russian but east in Ukrainian."""
    distinct = set(texts)
    return all(bearing_of(each) is not None for each in distinct) and (
        len(distinct) > 1 or any(len(each) > 1 for each in distinct)
    )


@lru_cache(maxsize=65536)
def amount_of(text: str) -> Amount | None:
    """Of a cell such as `12.5`, `3 ft` or `90°`; None if it is no such cell."""
    found = _AMOUNT.fullmatch(text.replace("−", "-")[:60])
    unit = unit_named(found[2], _UNITS) if found and found[2] else None
    return Amount(found[1], unit) if found and (unit or not found[2]) else None


@lru_cache(maxsize=65536)
def coordinate_of(text: str, unit: str | None) -> float:
    """In mm, or in degrees if `unit` is. A unit in the cell wins over `unit`."""
    is_angle = unit == DEGREES
    if is_angle and (bearing := bearing_of(text)) is not None:
        return bearing
    if not is_angle and is_centre(text):
        return 0.0
    if not is_angle and (both := pattern(FEET_AND_INCHES).fullmatch(text[:60])):
        return round(int(both[1]) * factor("ft", "mm") + parse_number(both[2]) * factor("in", "mm"), 6)
    amount = amount_of(text)
    if amount is None or (amount.unit and (amount.unit == DEGREES) != is_angle):
        if is_angle:
            raise UnsuitableError(Message("not-an-angle", "'{text}' is not an angle", text=text[:40]))
        raise UnsuitableError(Message("not-a-length", "'{text}' is not a length", text=text[:40]))
    unit = amount.unit or unit
    if unit is None:
        fix = Message("put-unit-in-title", "Put mm, m, in or ft into the heading.")
        raise UnsuitableError(Message("no-unit", "it has no unit"), fix)
    # No tank is a thousand metres round, so there a comma cannot separate thousands.
    value = parse_number(amount.number.replace(",", ".") if unit in ("m", DEGREES) else amount.number)
    if is_angle and abs(value) > 360:
        raise UnsuitableError(Message("over-a-turn", "'{text}' is more than a full turn", text=text[:40]))
    return round(value if is_angle else value * factor(unit, "mm"), 6)
