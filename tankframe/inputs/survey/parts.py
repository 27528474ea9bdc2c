"""Which part of a tank a text names: a course, the bottom, the roof or a fitting; which side of it; and which tank."""

import re
import tomllib
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path

from tankframe.inputs.words import LATIN_TO_CYRILLIC, entries, is_just, pattern, says, which, without, words_of
from tankframe.kernel.registry import Registry

# What else a name can mean: the shell with no course, and any part but the standard elements.
SHELL, FITTING = "shell", "fitting"
# The fittings that an element may declare itself to be.
ANNULAR_PLATE, PONTOON, FLOATING_DECK, NOZZLE = "annular-plate", "pontoon", "floating-deck", "nozzle"
TANK_KEYS: Mapping[str, str] = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
SOIL, PRODUCT = "soil", "product"

_NUMERALS = "i ii iii iv v vi vii viii ix x xi xii xiii xiv xv xvi xvii xviii xix xx".split()  # noqa: SIM905
_MARK_TO_LATIN = str.maketrans("нмаверсткхл", "nmabepctkxl")
_FITTING_AS_LANDMARK = "{part.fitting} {part.vicinity}"
# The first group of each is the course's number.
_COURSES = (
    r"^(?:{part.shell} )?(\w+) (?:{part.shell} )?{part.course}\b(?! \d+$)",
    r"\b{part.course} (?:{part.shell} )?(\w+)\b(?! \d)",
    r"\b(\w+) {part.course}$",
    r"^{part.before-course-number} (\d+)(?: {part.station})?$",
)
_COURSES_BY_NUMBER = (r"^(\w+)$", r"^(?:{part.ring-letter} )?(\d+|[ivxіх]+) {part.station}$", r"^([ivx]+)[a-h]$")


@lru_cache(maxsize=4096)
def element_of(text: str, *, numbers_are_courses: bool = False) -> str | None:
    """The element that a text names, or SHELL, or FITTING; None if it names none, or several."""
    if numbers_are_courses:
        # A column with a gap is exported as 1.0, 2.0.
        text = re.sub(r"^(\d+)[.,]0+$", r"\1", text)
    element = _element_in(_without_landmark(text), numbers_are_courses=numbers_are_courses)
    # "Shell at course 2" has no landmark.
    whole = _element_in(words_of(text)) if element == SHELL else None
    return whole if is_course(whole) else element


def is_element(name: str | None) -> bool:
    return name not in (None, SHELL, FITTING)


def is_course(name: str | None) -> bool:
    return bool(name and name.startswith("course-"))


def _element_in(words: str, *, numbers_are_courses: bool = False) -> str | None:
    words = pattern(r"\b{word.number} (?=\w)|(?<=\d) {word.ordinal-ending}\b").sub("", words)
    if says(words, "{part.fitting}|{part.floating-rim}"):
        return FITTING
    if _is_edge(words):
        return FITTING
    if pattern("{part.junction}").search(words):
        return "junction"
    # Roofs and bottoms have rings too, but the "bottom ring" is course 1.
    if says(words, "{part.roof}|^(?!{ordinal.1}){part.bottom}"):
        words = pattern(r"\b{part.course}\b").sub("", words)
    by_number = numbers_are_courses and not pattern("{part.bottom}").search(words)
    for template in _COURSES + _COURSES_BY_NUMBER * by_number:
        if (found := pattern(template).search(words)) and (number := _number(found[1])):
            return f"course-{number}"
    named = [name for name in ("bottom", "roof", SHELL) if says(words, entries("part")[name])]
    return named[0] if len(named) == 1 and not says(words, "{part.course}") else None


def _is_edge(words: str) -> bool:
    is_of_bottom = says(words, "{part.projection}") and says(words, "{part.bottom}|{part.annular-plate}")
    return bool(is_of_bottom or says(words, "{part.chime}")) and not says(words, "{part.nozzle}")


def is_edge(name: str) -> bool:
    """Whether it names the bottom's edge outside the shell."""
    return _is_edge(_without_landmark(name))


def _number(word: str) -> int | None:
    """The number that a word gives, in digits, in Roman numerals or as an ordinal."""
    roman = word.translate(str.maketrans("іх", "ix"))
    if roman in _NUMERALS:
        return _NUMERALS.index(roman) + 1
    if word.isdecimal():
        return int(word) if len(word) < 4 else None
    return next((int(number) for number, start in entries("ordinal").items() if pattern(start).match(word)), None)


def may_name_part(text: str) -> bool:
    """A quick test, for long columns: whether it has a word for the bottom, the roof or a fitting."""
    return bool(pattern(r"\b(?:{part.bottom}|{part.roof}|{part.fitting})").search(text[:300].replace("_", " ")))


def has_landmark(text: str) -> bool:
    """Whether it says what a place is near, as "Near nozzle N1" and "Sump area" do."""
    return bool(says(words_of(text), "{part.near}|" + _FITTING_AS_LANDMARK))


def is_only_landmark(text: str) -> bool:
    """Whether the part that it names is only nearby, as in "300 mm above the floor"."""
    return has_landmark(text) and _without_landmark(text) == words_of(text)


def _without_landmark(text: str) -> str:
    """The words for what was measured: `bottom plate`, of "Bottom plate near sump" or "Bottom plate, sump side"."""
    text = text.replace("@", " at ")
    words = words_of(text)
    subjects = [without(words, _FITTING_AS_LANDMARK)]
    near = says(words, "{part.near}") if subjects[0] == words else None
    if near and not (is_just(near[0], "{part.at-junction}") and pattern("{part.junction}").search(words)):
        phrases = (words_of(phrase) for phrase in re.split(r"[,;:()]| [-–—] ", text[:300]))
        before_landmarks = (pattern(r"\b{part.near}\b").split(phrase)[0] for phrase in phrases)
        subjects[:0] = [words[: near.start()], " ".join(before_landmarks)]
    named = [(subject, element) for each in subjects if (element := _element_in(subject := " ".join(each.split())))]
    # "Shell near manway, course 2" says more at its end.
    return next((subject for subject, element in named if element != SHELL), named[0][0] if named else words)


def element_for(part: str, parts: Mapping[str, str] | None) -> str:
    """The element that is such a part. `parts` has the part that each of the tank's elements declares."""
    declaring = [name for name, declared in (parts or {}).items() if declared == part]
    return declaring[0] if len(declaring) == 1 else TANK_KEYS[part]


def outside_elements(registry: Registry) -> dict[str, str]:
    """With no tank to ask, each kind of element is taken to give one that has the kind's name, or its tank key's.

    They are given as `Hints.elements` has them. The parts that the trade has words for are left to those words.
    """
    names = (name for each in registry.of_hook("element") for name in (each.plugin.name, *each.plugin.options))
    return {name: name for name in names if name not in TANK_KEYS.values()}


def fitting_of(name: str, parts: Mapping[str, str] | None = None, *, under_fixed_roof: bool = False) -> str | None:
    """The element that a fitting's name means: one of `parts`, or else its usual name. None if it has neither."""
    words = _without_landmark(name)
    if says(words, "{part.attachment}|{part.projection}|{part.chime}"):
        return None
    if not says(words, "{part.nozzle}"):
        if says(words, "{part.annular-plate}"):
            return element_for(ANNULAR_PLATE, parts)
        if says(words, "{part.floating-rim}|{part.pontoon}"):
            return element_for(PONTOON, parts)
        if says(words, "{part.pontoon-or-deck}"):
            return element_for(FLOATING_DECK if under_fixed_roof else PONTOON, parts)
    marks = _marks(words)
    for mark in marks:
        if len(same := [each for each in parts or () if _marks(each)[0] == mark]) == 1:
            return same[0]
    return marks[0].upper() if re.fullmatch(r"[a-z]{1,2}\d{1,3}[a-z]?", marks[0]) else None


@lru_cache(maxsize=4096)
def _marks(name: str) -> list[str]:
    """What is left of a nozzle's name to match on. `Nozzle 1` may be N1 or 1, and `Manway 1` M1 or 1."""
    words = words_of(name)
    mark = without(words, "{part.beside-nozzle-mark}").replace(" ", "").translate(_MARK_TO_LATIN)
    if mark[:1].isdecimal() and says(words, "{part.nozzle}"):
        return [("m" if says(words, "{part.manway}") else "n") + mark, mark]
    return [mark]


@lru_cache(maxsize=4096)
def is_nozzle_mark(text: str) -> bool:
    """Whether it is a mark such as N1, N-2A or M1."""
    return is_just(words_of(text).translate(_MARK_TO_LATIN), "{part.nozzle-mark}")


def names_no_one_nozzle(text: str) -> bool:
    """Whether it speaks of nozzles, as a title may, and gives no mark."""
    words = words_of(text)
    return bool(says(words, "{part.nozzle}")) and not re.search(r"\d", without(words, "{part.beside-nozzle-mark}"))


def is_inner_deck(name: str, *, under_fixed_roof: bool) -> bool:
    """Whether a roof's name is that of an internal floating deck."""
    words = words_of(name)
    return bool(
        says(words, "{part.floating-deck}") or (under_fixed_roof and says(words, "{part.deck-under-fixed-roof}"))
    )


def face_in(words: str) -> str:
    """The one face of a plate that these words name: `soil`, `product`, `top`, `under` or `outside`; or else ""."""
    faces = [face for face, phrase in entries("face").items() if says(words, phrase)]
    media = [face for face in faces if face in (SOIL, PRODUCT)]
    return (media or faces)[0] if len(media or faces) == 1 else ""


@lru_cache(maxsize=4096)
def face_of(cell: str) -> str:
    """The face that a cell in a column of sides names."""
    return face_in(words_of(cell)) or which(words_of(cell), "face-in-column") or ""


def side_of(face: str, element: str | None, parts: Mapping[str, str] | None) -> str:
    """The product is above a floor, and below a roof. A face in the open air is on neither side."""
    if face in (SOIL, PRODUCT):
        return face
    if face and element in ("bottom", element_for(ANNULAR_PLATE, parts)):
        return PRODUCT if face == "top" else SOIL
    return PRODUCT if (face, element) == ("under", "roof") else ""


def tank_key(name: str) -> str:
    """What is left of a tank's name to match on: `Tank T-104`, `t104` and a Cyrillic `Т 104` are one."""
    return without(words_of(name), "{tank.word}|no").replace(" ", "").translate(LATIN_TO_CYRILLIC)
