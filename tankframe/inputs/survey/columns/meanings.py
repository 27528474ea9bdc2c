"""What a column's title says that it holds, before its cells are looked at."""

import re
from functools import lru_cache
from typing import NamedTuple

from tankframe.inputs.cells.dates import date_in
from tankframe.inputs.cells.quantities import spelling
from tankframe.inputs.survey.coordinates import Axis, axis_of, bearing_of
from tankframe.inputs.survey.parts import FITTING, SHELL, element_of, face_in, fitting_of, is_element
from tankframe.inputs.survey.values import LOST, REMAINING
from tankframe.inputs.words import entries, is_just, says, without, words_of
from tankframe.kernel.sheets import LOSS_PERCENT, PIT_DEPTH, THICKNESS

# The roles of the columns that say what a row is of, and of those that may hold measured values.
KEYS = frozenset({"element", "course", "location", "date", "age", "tank", "unit", "kind"})
VALUE_ROLES = ("reading", "position", "doubtful", "summary")
_READING_UNITS = ("mm", "um", "cm", "mil", "in")
_OF_READINGS = "{title.thickness}|{title.measured}|{title.pit}"


class Meaning(NamedTuple):
    """A column's `role`, and what its title says of the readings under it. A role is one of KEYS, or:

    - `reading`: it holds readings.
    - `position`, such as 3 or North: it holds readings if the table bears that out.
    - `doubtful`: it holds readings if no other column does.
    - `summary`: a minimum, maximum or mean. Once the columns are settled it may be one of the next two.
    - `fallback`: a summary that is used where there are no readings, or where it is worse than all of them.
    - `warn_only`: a minimum that may be the required one. It is not used, but warns if it is below all readings.
    - `coordinate`, `side`, `critical_zone`: it says where a reading was taken. The `axis` says which coordinate.
      A `side` with a `face` is ticked in the rows that are on that face.
    - `projection`: how far the bottom stands out beyond the shell.
    - `paired_date`: it dates only some of the columns of readings.
    - `other`: it is known to hold something else.
    - `unknown`, `blank`: its title is not understood, or it has none.
    """

    role: str
    kind: str | None = None
    unit: str | None = None
    element: str | None = None
    date: str | None = None
    axis: Axis | None = None
    face: str = ""


def reading_unit_in(words: str) -> str | None:
    """The unit among these words in which a thickness or a depth may be given."""
    return next((unit for unit in _READING_UNITS if says(words, spelling(unit))), None)


def strange_words(words: str) -> list[str]:
    """The words that do not belong in the title of a column of readings."""
    left = without(words, _OF_READINGS + "|{title.place}|{title.serial}|{title.filler}|{part.critical-zone}").split()
    return [word for word in left if not is_just(word, r"{title.position}|\d+|" + spelling(*_READING_UNITS))]


def without_reading_words(title: str) -> str:
    """The words for the part or the place in a title, without what it says of the readings."""
    return without(words_of(title), f"{_OF_READINGS}|(?:{spelling(*_READING_UNITS)})$")


def says_measured(title: str) -> bool:
    return bool(says(words_of(title), "{title.measured}"))


def says_surveyed(title: str) -> bool:
    return bool(says(words_of(title), "{title.survey}|{title.measured}"))


def speaks_of_readings(words: str) -> bool:
    return bool(says(words, _OF_READINGS + "|{key-title.unit}"))


def undated_words(title: str) -> str:
    """A title's words, without any date or year."""
    date = date_in(title, years_too=True)
    return words_of(title.replace(date, " ") if date else title)


def per_cent_unit(words: str) -> str | None:
    """Whether a per cent under this title is what is lost or what remains; None if it is neither, or does not say."""
    if says(words, "{title.not-measured}|{title.derived}|{title.other}|{title.not-wear}"):
        return None
    lost, left = says(words, "{title.lost}|{title.pit}"), says(words, "{title.left}")
    if bool(lost) == bool(left) or says(
        without(words, "{title.greatest}" if lost else "{title.least}"), "{title.summary}"
    ):
        return None
    return LOST if lost else REMAINING


@lru_cache(maxsize=4096)
def meaning_of(title: str) -> Meaning:
    date, words = date_in(title, years_too=True), undated_words(title)
    face = face_in(words) if says(words, "{title.pit}|{title.loss}|{title.per-cent}") else ""
    if face:
        words = without(words, "|".join(entries("face").values()))
    if says(words, "{title.per-cent}") and not re.search(r"\d %", words) and (per_cent := per_cent_unit(words)):
        named = element_of(words)
        return Meaning("reading", LOSS_PERCENT, per_cent, named if named != SHELL else None, date, face=face)
    unit = reading_unit_in(words)
    bare = without(words, f"(?:in )?(?:{spelling(unit)})") if unit else words
    axis = axis_of(title)
    element = None if axis else element_of(bare)
    if not (is_element(element) or (element == FITTING and fitting_of(without_reading_words(bare)))):
        element = None
    is_pit, is_thickness = says(bare, "{title.pit}"), says(bare, "{title.thickness}")
    meaning = Meaning("", PIT_DEPTH if is_pit else THICKNESS if is_thickness else None, unit, element, date, axis, face)
    if is_pit and is_thickness:
        return meaning._replace(role="unknown")
    if not bare:
        return meaning._replace(role="reading" if unit or date else "blank")
    role = _role(bare, meaning)
    return meaning._replace(role="other" if axis and role in ("reading", "doubtful") else role)


def _role(words: str, meaning: Meaning) -> str:
    if is_just(words, "{title.nozzle}") and not meaning.unit:
        return "element"
    if says(words, "{title.age}"):
        return "age"
    if says(words, "{title.not-measured}|{title.derived}|{title.other}"):
        return "other"
    if says(words, "{title.loss}"):
        return "unknown"
    if says(words, "{title.summary}") and not says(words, "{title.middle-part}"):
        return "summary"
    if says(words, "{title.date}") and not meaning.date:
        return "other" if says(words, "{title.another-event}") and not says(words, "{title.survey}") else "date"
    if meaning.kind != THICKNESS and not (meaning.unit or meaning.element or re.search(r"\d", words)):
        if key := next((role for role, template in entries("key-title").items() if says(words, template)), None):
            return key
        if says(words, "{title.place}|{title.serial}|^{title.plate}$"):
            return "location"
    if meaning.unit and is_just(words, "{title.corrosion}"):
        return "unknown"
    if meaning.kind or meaning.unit or says(words, "{title.measured}|{title.place}"):
        return "doubtful" if not meaning.element and strange_words(words) else "reading"
    is_place = is_just(words, "{title.position}") or (len(words) > 1 and bearing_of(words) is not None)
    return "position" if meaning.element or is_place else "unknown"
