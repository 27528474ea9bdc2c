"""What a label states about the tank, and in which unit.

A label must match as a whole, so that `Nozzle diameter` and `Next inspection date` are not taken for the tank's.
"""

import re
import unicodedata
from functools import cache, lru_cache

from tankframe.inputs.cells.quantities import FRACTIONS
from tankframe.inputs.survey.parts import (
    ANNULAR_PLATE,
    FLOATING_DECK,
    PONTOON,
    TANK_KEYS,
    element_of,
    is_course,
    is_inner_deck,
)
from tankframe.inputs.words import entries, is_just, pattern, says, which, without, words_of
from tankframe.kernel.units import SI_LENGTHS, US_LENGTHS

# In Ukrainian, one word is the deck under a fixed roof, and else the pontoons.
PONTOON_OR_DECK = "pontoon_or_deck"
FLAT_PLATES = ("bottom", "roof", ANNULAR_PLATE, FLOATING_DECK, PONTOON, PONTOON_OR_DECK)
_GRAVITIES = ("API", "SG")
# Compound units come first, since they hold the simple ones.
_UNITS = (
    *("kg/m^3", "t/m^3", "g/cm^3", "lb/ft^3", "kgf/cm^2", "kgf/mm^2", "MPa", "kPa", "psi", "ksi", "mph", "km/h", "m/s"),
    *(*SI_LENGTHS, *US_LENGTHS, *_GRAVITIES),
)


def plain(text: str) -> str:
    """Lower case, with straight quotes, single spaces and fractions spelt out."""
    text = re.sub(f"({FRACTIONS})", r" \1", text[:200]).translate(str.maketrans("’′”″_º", "''\"\" °"))
    return " ".join(unicodedata.normalize("NFKC", text).replace("⁄", "/").lower().split())


@cache
def _any_unit() -> re.Pattern[str]:
    """It has a group for each unit."""
    return pattern(r"(?<![^\W\d])(?:" + "|".join(f"({entries('unit')[each]})" for each in _UNITS) + r")(?!\w)\.?")


def _unit_of(found: re.Match[str] | None) -> str:
    return _UNITS[found.lastindex - 1] if found and found.lastindex else ""


def unit_in(label: str) -> str:
    """The unit that a label names, or nothing."""
    return _unit_of(_any_unit().search(plain(label)))


def only_unit(text: str) -> str:
    """The unit, if the text is nothing else."""
    bare = plain(text).strip("()[] ")
    return which(bare, "mark") or _unit_of(_any_unit().fullmatch(bare))


@lru_cache(maxsize=4096)
def _words(label: str) -> str:
    """A label's words, without its unit and the words that add nothing."""
    text = _any_unit().sub(
        lambda found: found[0] if _unit_of(found) in _GRAVITIES else " ", plain(label.replace("№", "#"))
    )
    return without(words_of(pattern("{term.at-temperature}").sub("", text)), '{term.filler}|"')


@lru_cache(maxsize=4096)
def subject_of(label: str) -> str | None:
    """What a label states. `nominal` is a nominal thickness, and `thickness` one that may be nominal or measured."""
    words = _words(label)
    bare = pattern("{term.of-tank}").sub("", words)
    for subject, template in entries("label").items():
        if is_just(words, template) or is_just(bare, template):
            return subject
    rest, plate = without(bare, "{term.plate}"), plate_of(label)
    if is_just(rest, "(?:{term.thickness} )?{term.nominal}(?: {term.nominal})?(?: {term.thickness})?"):
        return "nominal"
    if (plate and is_just(rest, "{term.thickness}")) or (
        plate_key(plate) and not rest and unit_in(label) in ("in", "mm")
    ):
        return "thickness"
    return "course_height" if is_course(plate) and is_just(rest, "{term.height}") else None


def is_bare_thickness(title: str) -> bool:
    return is_just(without(_words(title), "{term.plate}"), "{term.thickness}")


def column_of(title: str) -> str | None:
    """What a column of a table of plates holds: a subject, or `course`, `part`, `nozzle` or `size`."""
    return which(_words(title), "plate-column") or subject_of(title)


@lru_cache(maxsize=4096)
def plate_of(label: str) -> str | None:
    """As `element_of`, but it knows the annular plate and what floats, and passes over the words for a size."""
    words = without(_words(label), "{term.nominal}|{term.thickness}|{term.height}")
    if says(words, "{part.annular-plate}"):
        return ANNULAR_PLATE
    if says(words, "{part.pontoon-or-deck}"):
        return PONTOON_OR_DECK
    if says(words, "{part.pontoon}") and not says(words, "{part.attachment}|{part.nozzle}"):
        return PONTOON
    element = element_of(words)
    return FLOATING_DECK if element == "roof" and is_inner_deck(words, under_fixed_roof=True) else element


def plate_key(plate: str | None) -> str | None:
    """Where a part stands under a study's `tank`, if it is a plate. The roof's type may yet move what floats."""
    if plate and is_course(plate):
        return f"courses.{int(plate.removeprefix('course-')) - 1}"
    return TANK_KEYS.get(str(plate), plate) if plate in FLAT_PLATES else None
