"""The titles and cells that say where a reading was taken, in English, Ukrainian and Russian."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from tankframe.inputs.cells.quantities import parse_number
from tankframe.inputs.survey.names import words_of
from tankframe.kernel.errors import UnsuitableError

DEGREES = "deg"
_SIZES = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4, "ft": 304.8, DEGREES: 1.0}
_UNITS = {
    "mm": "mm|мм",
    "cm": "cm|см",
    "m": "m|м|met(?:er|re)s?|метр\\w*",
    "ft": "ft|feet|foot|фут\\w*|'|′",
    DEGREES: "°|º|deg|degrees?|град\\w*",
    "in": 'in|inch(?:es)?|дюйм\\w*|"|”|″',
}
_UP = r"(?:(?:height|elevation|elev|distance|dist|в[ыи]сота|отметка|відмітка|позначка|расстояние|відстань|y|h) )?"
_FROM = r"(?:above|from|over|над|от|від) (?:the )?"
# By the field of `Position` that they fill. A title must match as a whole: "pit height" is a size.
_TITLES = {
    "above_weld": rf"{_UP}(?:{_FROM}(?:(?:lower|bottom|course|courses|girth|horizontal|нижн\w+|горизонт\w+) )*"
    r"(?:weld|seam|шв\w+|шов\w*)(?: пояс\w+)?|(?:in|on|within) (?:the )?course|"
    rf"{_FROM}(?:course (?:bottom|base)|(?:bottom|base) of (?:the )?course|низ\w+ пояс\w+))",
    "y": rf"y|у|y (?:coord\w*|pos\w*)|координата [yу]|northing|{_UP}{_FROM}(?:tank )?(?:floor|bottom|днищ\w+|дн[ао]м?)",
    "height": r"height|elevation|elev|vertical(?: position| distance)?|в[ыи]сота|отметка|відмітка|позначка",
    "x": r"x|х|x (?:coord\w*|pos\w*)|координата [xх]|easting|circumferen\w+(?: position| distance)?|arc(?: length)?"
    r"|horizontal(?: position| distance)?|(?:distance )?(?:a?round|along)(?: the)?(?: shell| tank| circumference)?"
    r"|(?:(?:расстояние|відстань) )?по (?:периметру|окружности|колу)",
    "angle": r"(?:angle|azimuth|bearing|orientation|direction|theta|θ)(?: from north)?|угол|кут|азимут|напрям\w*"
    r"|направление",
    "radius": rf"radius|radial(?: position| distance)?|рад[иі]ус|{_UP}{_FROM}(?:tank )?(?:cent(?:er|re)|центр\w+)",
    "from_shell": rf"{_UP}(?:{_FROM}|to (?:the )?|до )(?:shell|wall|стенки|стінки)",
    "distance": r"distance|dist|расстояние|відстань",
}
COORDINATES = tuple(name for name in _TITLES if name != "distance")
_WINDS = {
    "n": "north|север|північ|пн|с",
    "e": "east|восток|схід|сх|в",
    "s": "south|юг|південь|пд|ю",
    "w": "west|запад|захід|зх|з",
}
_POINTS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw".split()  # noqa: SIM905
_STEMS = {"северо": "n", "юго": "s", "північний": "n", "південний": "s"}
_AMOUNT = re.compile(r"([-+]?(?:\d+ \d+/[1-9]\d*|\d+/[1-9]\d*|[\d.,]*\d)) ?([^\d\s.,-]*)\.?")
_FEET_AND_INCHES = re.compile(r"""(\d+) ?(?:'|′|ft)[ -]*(\d[\d./ ]*?) ?(?:"|”|″|''|in)?""")


class Axis(NamedTuple):
    """What a title says: a field of `Position`, or `distance` if it gives no direction; and the unit."""

    name: str
    unit: str | None


def _unit_named(word: str) -> str | None:
    return next((unit for unit, names in _UNITS.items() if re.fullmatch(names, word)), None)


def split_unit(title: str) -> tuple[str, str | None]:
    """A title's words without the unit that ends them, and that unit."""
    words = words_of(title).split()
    unit = _unit_named(words[-1]) if words else None
    return re.sub(r" (?:in|в|у)$", "", " ".join(words[:-1])) if unit else " ".join(words), unit


@lru_cache(maxsize=4096)
def axis_of(title: str) -> Axis | None:
    words, unit = split_unit(title)
    name = next((name for name, pattern in _TITLES.items() if re.fullmatch(pattern, words)), None)
    if name == "angle" or (unit == DEGREES and (name == "x" or words in ("", "position", "location", "положение"))):
        return Axis("angle", DEGREES)
    return Axis(name, unit) if name else None


@lru_cache(maxsize=4096)
def bearing_of(text: str) -> float | None:
    """A compass point, in degrees clockwise from north."""
    letters = split_unit(text)[0]
    for stem, letter in _STEMS.items():
        letters = letters.replace(stem, letter)
    for letter, names in _WINDS.items():
        letters = re.sub(names.rpartition("|")[0], letter, letters)
    letters = letters.translate(str.maketrans("свюз", "nesw", " "))
    return 22.5 * _POINTS.index(letters) if letters in _POINTS else None


def is_centre(text: str) -> bool:
    return bool(re.fullmatch(r"(?:at |[ув] )?(?:cent(?:er|re)|ctr|middle|apex|crown|центр\w?)\.?", text.lower()))


def are_compass_points(texts: Iterable[str]) -> bool:
    """A lone E may be a lettered place, and a lone Cyrillic С is north in Russian but east in Ukrainian."""
    distinct = set(texts)
    return all(bearing_of(each) is not None for each in distinct) and (
        len(distinct) > 1 or any(len(each) > 1 for each in distinct)
    )


@lru_cache(maxsize=65536)
def amount_of(text: str) -> tuple[str, str | None] | None:
    """The number and the unit of a cell such as `12.5`, `3 ft` or `90°`; None if it is no such cell."""
    found = _AMOUNT.fullmatch(text.replace("−", "-")[:60])
    unit = _unit_named(found[2].lower()) if found else None
    return (found[1], unit) if found and (unit or not found[2]) else None


@lru_cache(maxsize=65536)
def coordinate_of(text: str, unit: str | None) -> float:
    """In mm, or in degrees if `unit` is. A unit in the cell wins over `unit`."""
    if unit == DEGREES and (bearing := bearing_of(text)) is not None:
        return bearing
    if unit != DEGREES and is_centre(text):
        return 0.0
    if unit != DEGREES and (both := _FEET_AND_INCHES.fullmatch(text[:60])):
        return round(int(both[1]) * _SIZES["ft"] + parse_number(both[2]) * _SIZES["in"], 6)
    amount = amount_of(text)
    if amount is None or (amount[1] and (amount[1] == DEGREES) != (unit == DEGREES)):
        raise UnsuitableError(f"'{text[:40]}' is not {'an angle' if unit == DEGREES else 'a length'}")
    number, unit = amount[0], amount[1] or unit
    if unit is None:
        raise UnsuitableError("it has no unit", "Put mm, m, in or ft into the heading.")
    # No tank is a thousand metres round, so there a comma cannot separate thousands.
    value = parse_number(number.replace(",", ".") if unit in ("m", DEGREES) else number)
    if unit == DEGREES and abs(value) > 360:
        raise UnsuitableError(f"'{text[:40]}' is more than a full turn")
    return round(value * _SIZES[unit], 6)
