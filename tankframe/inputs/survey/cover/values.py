"""A fact's text as a study's value: a quantity in the file's own unit, a date, a grade or a type."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from attrs import evolve, frozen

from tankframe.inputs.cells.dates import date_in, date_of, is_date, is_rough, year_of
from tankframe.inputs.cells.quantities import parse_number, parse_quantity, split_quantity
from tankframe.inputs.survey.coordinates import FEET_AND_INCHES
from tankframe.inputs.survey.cover.labels import only_unit, plain, subject_of, unit_in
from tankframe.inputs.words import entries, is_just, pattern, says, words_of
from tankframe.kernel.errors import UnsuitableError
from tankframe.kernel.sheets import Sheet
from tankframe.kernel.units import SI_LENGTHS, US_LENGTHS

# 3/16 in and 0.188 in are one plate.
_SAME_WITHIN = 0.005
# As 32 ft and 9.8 m are.
_ROUNDED_WITHIN = 0.03
# API 650's seventh edition is that of 1980.
_EDITION_OF_1980 = 7


@frozen
class Value:
    """`written` goes in the study. `size` is the same in SI units, for a quantity. `assumed` says what was guessed."""

    written: Any
    size: float | None = None
    assumed: str = ""

    def agrees_with(self, other: "Value") -> bool:
        if self.size is None or other.size is None:
            return bool(self.written == other.written)
        return math.isclose(self.size, other.size, rel_tol=_SAME_WITHIN)

    def assuming(self, first: str) -> "Value":
        """The same, with one more thing assumed."""
        return evolve(self, assumed=", and ".join(filter(None, (first, self.assumed))))


@frozen
class Measure:
    """A kind of quantity: its unit in a study, and its plausible range in that unit.

    `usual` holds the units that a bare number may be in, each with the system that the file must then use, if any.
    """

    unit: str
    least: float
    most: float
    usual: Mapping[str, str | None]


_HEIGHT = Measure("m", 1, 40, {"mm": None, "m": "si", "ft": "us"})
COURSE_HEIGHT = Measure("m", 0.3, 4, {"mm": None, "m": "si", "ft": "us", "in": "us"})
# By the last word of a subject, or else by its first.
_MEASURES = {
    "thickness": Measure("mm", 2.4, 60, {"mm": None, "in": None}),
    "diameter": Measure("m", 1, 150, {"mm": None, "m": "si", "ft": "us"}),
    "shell_height": _HEIGHT,
    "fill_height": _HEIGHT,
    "course_height": COURSE_HEIGHT,
    "height": COURSE_HEIGHT,
    "width": Measure("mm", 200, 4000, {"mm": "si", "m": "si", "in": "us", "ft": "us"}),
    "density": Measure("kg/m^3", 300, 2500, {"kg/m^3": None, "SG": None}),
    "design_strength": Measure("MPa", 100, 700, {"MPa": "si", "psi": None, "ksi": "us"}),
    "elevation": Measure("m", 1, 40, {"mm": None, "m": "si", "ft": "us"}),
    "section_modulus": Measure("cm^3", 1, 1e5, {}),
    "corrosion_allowance": Measure("mm", 0, 25, {"mm": "si", "in": "us"}),
    "wind_speed": Measure("km/h", 30, 500, {}),
    "loads": Measure("kPa", 0, 105, {}),
}


def value_of(subject: str, text: str, unit: str, system: str | None) -> Value:
    """`unit` is the label's, and `system` the file's. It raises an UnsuitableError if the text gives no one value."""
    first, last = subject.partition(".")[0], subject.rpartition(".")[2]
    if measure := _MEASURES.get(last) or _MEASURES.get(first):
        return _measured(text, measure, unit, system)
    return _READERS.get(subject, _READERS.get(last, _name))(text)


def system_of(sheets: Iterable[Sheet]) -> str | None:
    """`us` or `si`: as stated, or else by the units of length that most of the different texts name, if any do."""
    sheets = list(sheets)
    lines = ([cell for cell in row if cell] for sheet in sheets for row in sheet.rows[:200])
    for _, stated in (each for each in lines if len(each) == 2 and subject_of(each[0]) == "system"):
        for system in (each for each in ("us", "si") if says(words_of(stated), entries("draft")[each])):
            return system
    texts = {cell for sheet in sheets for row in sheet.rows[:200] for cell in row if not cell[-1:].isdecimal()}
    units = ["in" if re.search(r"""\d['"]$""", plain(text)) else unit_in(text) for text in texts]
    us, si = sum(map(units.count, US_LENGTHS)), sum(map(units.count, SI_LENGTHS))
    if us == si:
        return None
    return "us" if us > si else "si"


def _measured(text: str, measure: Measure, label_unit: str, system: str | None) -> Value:
    """A quantity such as `52'-6"`, `3/8`, `20,92 м` or `35 °API`, if it has just one plausible reading."""
    if (both := re.fullmatch(r"(.*\d.*?) ?[(\[](\d[^()]*)[)\]]", plain(text))) and not label_unit:
        first, second = (_measured(each, measure, "", None) for each in both.groups())
        if not math.isclose(first.size or 0, second.size or 0, rel_tol=_ROUNDED_WITHIN):
            raise UnsuitableError("its two figures differ")
        return first
    # A remark after the value is dropped, unless it is the unit.
    remark = pattern(r"^[ø⌀] ?| ?(?:\([^\d()]*\)|{draft.nominal})$")
    text = remark.sub(lambda found: f" {only_unit(found[0])}", plain(text)).strip()
    if parts := pattern(FEET_AND_INCHES).fullmatch(text):
        inches = int(parts[1]) * 12 + parse_number(parts[2])
        text = f"{inches / 12:g} ft" if inches % 3 == 0 else f"{inches:.10g} in"
    number, rest = split_quantity(re.sub(r"^(sg|api)\b[ =:]*(.+)", r"\2 \1", text))
    unit = (only_unit(rest) or rest) if rest else label_unit
    units = [unit] if unit else [each for each, needs in measure.usual.items() if needs in (None, system)]
    numbers = [number]
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", number):
        numbers = [number.replace(",", "."), number.replace(",", "")]
    numbers = [each if "/" in each else f"{parse_number(each):.10g}" for each in numbers] if units else []
    readings = [f"{each} {one}" for each in numbers for one in units]
    sizes = {each: parse_quantity(each, measure.unit) for each in readings}
    plausible = [each for each, size in sizes.items() if measure.least <= size <= measure.most]
    if len(plausible) != 1:
        raise UnsuitableError(f"it is not plausible in {unit}" if unit else "it has no unit, and its size tells none")
    assumed = "" if unit else f"the unit of {plausible[0]}, from its size"
    if unit and len(numbers) > 1:
        assumed = f"{number} means {plausible[0]}, from its size"
    return Value(plausible[0], sizes[plausible[0]], assumed)


def _name(text: str) -> Value:
    return Value(" ".join(text.split())[:200])


def _date(text: str) -> Value:
    date = date_of(text, None).isoformat()
    if year := year_of(text):
        return Value(date, assumed=f"the middle of {year}, as only the year is given")
    return Value(date, assumed="the middle of the month, as no day is given" if is_rough(text) else "")


def _date_within(text: str) -> Value:
    """As in "Yes, in 2011"."""
    return _date(text if is_date(text) else date_in(text, years_too=True) or text)


def _is_fitted(text: str) -> Value:
    """A safeguard earns credit, so it counts only if it is plainly there and working."""
    words = words_of(text)
    if is_just(words.partition(" ")[0], "{cell.no}") or is_just(words, "{cell.no}"):
        return Value(False)
    is_there = (
        is_just(text.split()[0].strip(",.;"), "{cell.yes}")
        or says(words, "{draft.safeguard}")
        or _first_type(words, "lining-kind")
    )
    if not is_there or says(words, "{draft.not-working}"):
        raise UnsuitableError("it does not plainly say that it is there, and working")
    return Value(True)


def _lining(text: str) -> Value:
    if not _is_fitted(text).written:
        return Value(None)
    kind = _first_type(plain(text), "lining-kind")
    return Value(kind or "thin", assumed="" if kind else "it is thin, which earns the lesser credit")


def _no_girders(text: str) -> Value:
    if not is_just(words_of(text), "{cell.no}"):
        raise UnsuitableError("each girder needs its elevation, under tank.wind_girders")
    return Value([])


def inspection_kind(text: str) -> Value:
    kind = next((name for name, template in entries("inspection-kind").items() if says(words_of(text), template)), None)
    if kind is None:
        raise UnsuitableError("it is not clearly internal or external")
    return Value(kind)


def _count(text: str) -> Value:
    found = pattern(r"([1-9]\d?){draft.after-count}?").fullmatch(plain(text))
    if not found:
        raise UnsuitableError("it is no number of courses")
    return Value(int(found[1]))


def _first_type(text: str, table: str) -> str | None:
    return next((kind for kind, template in entries(table).items() if pattern(template).search(text)), None)


def _roof_type(text: str) -> Value:
    words = pattern("{draft.no-floating-roof}").sub("", plain(text))
    kind = _first_type(words, "roof-type")
    if kind is None or (kind == "fixed" and pattern("{draft.floating}").search(words)):
        raise UnsuitableError("it is not clearly fixed, external-floating, internal-floating or none")
    return Value(kind)


def _joint_type(text: str) -> Value:
    if kind := _first_type(plain(text), "joint-type"):
        return Value(kind)
    raise UnsuitableError("it does not tell which type of joint")


def _grade(text: str) -> Value:
    """ASTM grades are spelt as the study spells them: `ASTM A 283 Gr. C` is `A283-C`."""
    if found := pattern("{draft.astm-grade}").fullmatch(plain(text)):
        return Value("-".join(filter(None, (f"A{found[1]}", found[2]))).upper())
    return _name(text)


def _standard(text: str) -> Value:
    """Only an edition of API 650 with no annex is taken, since an annex may change the joints' efficiency."""
    words = plain(text)
    edition = pattern(r"\b(\d\d?){draft.edition}").search(words)
    if not (re.search(r"api\D{0,10}650", words) and edition) or pattern("{draft.annex}").search(words):
        raise UnsuitableError("the joints' efficiency follows only from an edition of API 650 with no annex")
    if int(edition[1]) < _EDITION_OF_1980:
        return Value("api-650-1961")
    return Value("api-650-1980", assumed="the basic standard and not its Annex A, as no annex is named")


# By the subject, or else by its last word.
_READERS: dict[str, Callable[[str], Value]] = {
    **dict.fromkeys(("commissioned", "built", "survey_date", "bare_date"), _date),
    **dict.fromkeys(("renewed.bottom", "renewed.roof", "last_inspected"), _date_within),
    **dict.fromkeys(("cathodic_protection", "release_barrier", "leak_detection"), _is_fitted),
    "lining": _lining,
    "wind_girders": _no_girders,
    "inspection.kind": inspection_kind,
    "course_count": _count,
    "grade": _grade,
    "roof.type": _roof_type,
    "joints.type": _joint_type,
    "efficiency": lambda text: Value(parse_quantity(text, None)),
    "standard": _standard,
}
