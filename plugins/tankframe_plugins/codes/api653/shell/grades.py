"""Steel grades by name, with their least specified strengths: those that API 653 lists, and GOST's and EN's."""

import math
import re
from collections.abc import Iterator
from difflib import get_close_matches

import numpy as np
from attrs import evolve, frozen

from tankframe.api import Element, Tank, TankData, UnsuitableError, hookimpl
from tankframe_plugins import sources
from tankframe_plugins.codes.api653.units import PSI

# Y and T in ksi. Of two transcriptions of the Canadian grades, each name has its own source's figures.
_STRENGTHS = {
    ("unknown", "A283-C", "A285-C", "A516-55", "A10", "A442-55"): (30, 55),
    ("A36",): (36, 58),
    ("A131-A", "A131-B", "A131-CS"): (34, 58),
    ("A131-EH36",): (51, 71),
    ("A573-58",): (32, 58),
    ("A516-60", "A442-60"): (32, 60),
    ("A516-65", "A573-65"): (35, 65),
    ("A516-70",): (38, 70),
    ("A573-70",): (42, 70),
    ("A662-B",): (40, 65),
    ("A662-C",): (43, 70),
    ("A537-1", "A633-C", "A633-D", "A678-A", "A737-B", "A841"): (50, 70),
    ("A537-2", "A678-B"): (60, 80),
    ("A7",): (33, 60),
    ("G40.21M 260W",): (37.7, 59.5),
    ("G40.21M 300W",): (43.5, 65.3),
    ("G40.21M 350W",): (50.8, 65.3),
    ("G40.21M 350WT",): (50.8, 69.6),
    ("G40.21 38W",): (38, 60),
    ("G40.21 44W",): (44, 65),
    ("G40.21 50W",): (50, 65),
    ("G40.21 50WT",): (50, 70),
}
# Y and T in MPa, and the thickest plate that has them, in mm. A grade that is named in part has its weakest kind's.
_METRIC_STRENGTHS = {
    ("Ст3", "Ст3кп", "С235"): (235, 360, 20),
    ("Ст3пс", "Ст3сп", "Ст3Гпс", "Ст3Гсп", "С245", "С255"): (245, 370, 20),
    ("09Г2С", "С345"): (325, 450, 20),
    ("S235",): (235, 360, 16),
    ("S275",): (275, 410, 16),
    ("S355",): (355, 470, 16),
}
# Assumed: a thicker plate's Y is lower by so many MPa, and the design strength is Y over this factor.
_THICK_PLATE_LOSS, MATERIAL_FACTOR = 20, 1.05
_TO_LATIN = str.maketrans("встгпк", "bctgpk")
_STANDARD = re.compile(r"(?:(?:за|по|to)\s+)?(?:гост|дсту|gost|dstu|\ben)\W*[\d./–-]+|сталь|steel")
# What follows a metric grade, such as its category or its impact class, says nothing of its strength.
_METRIC_NAME = re.compile(
    r"[bv]?([cs]t3g?(?:[cs]p|p[cs]|kp))[1-6]{0,2}|[bv]?([cs]t3)|(09g2[cs])\d{0,2}|(c\d{3})\d?|(s\d{3})(?:[jknm]\w{0,4})?"
)


@frozen(kw_only=True)
class Grade:
    """A steel's least specified strengths, Y and T, in MPa, for plates up to the `thickest`, in mm."""

    name: str
    yield_strength: float
    tensile_strength: float
    thickest: float = math.inf

    @property
    def design_strength(self) -> float:
        """R in MPa, rounded down to 5 as the codes' tables are."""
        return 5 * math.floor(self.yield_strength / MATERIAL_FACTOR / 5)


def _bare(name: str) -> str:
    """A grade's name without its publisher, filler words, metric suffix and punctuation."""
    name = re.sub(r"astm|asme|csa|g\W*40\W*21\W*m?|grade|gr|class|cl", " ", name.lower())
    name = re.sub(r"^\W*s?a\W*(\d+)(m\b|\W*/\W*s?a\W*\1m)?", r"a\1", name)
    return re.sub(r"[\W_]", "", name)


def _metric(name: str) -> str | None:
    """A GOST or EN grade in Latin letters, however the two alphabets are mixed in it."""
    found = _METRIC_NAME.fullmatch(re.sub(r"[\W_]", "", _STANDARD.sub("", name.lower()).translate(_TO_LATIN)))
    grade = next(filter(None, found.groups())) if found else None
    return grade and (grade if grade[1:].isdecimal() else grade.replace("c", "s"))


_GRADES = {
    _bare(name): Grade(name=name, yield_strength=y * 1000 * PSI, tensile_strength=t * 1000 * PSI)
    for names, (y, t) in _STRENGTHS.items()
    for name in names
}
_METRIC_GRADES = {
    _metric(name): Grade(name=name, yield_strength=y, tensile_strength=t, thickest=thickest)
    for names, (y, t, thickest) in _METRIC_STRENGTHS.items()
    for name in names
}


def grade_named(name: str, key: str | None = None) -> Grade:
    """The grade, however it is spelt: "A-36", "ASTM A283 Gr. C", "ВСт3сп5". `key` is where the study gives it."""
    bare = _bare(name[:100])
    if grade := _GRADES.get(bare) or _METRIC_GRADES.get(_metric(name[:100])):
        return grade
    near = [each for each in _GRADES if len(bare) > 3 and each.startswith(bare)] or get_close_matches(bare, _GRADES)
    choices = " or ".join(f"'{_GRADES[each].name}'" for each in near)
    hint = f"Did you mean {choices}? " if near else ""
    fix = (
        f"{hint}For another steel, leave the grade out, and give `tank.steel.design_strength`, or give api653-shell "
        "its `yield_strength` and `tensile_strength`."
    )
    raise UnsuitableError(f"{name[:60]!r} is not a steel grade that is known here", fix, key)


def stated_grade(tank: Tank, element: Element) -> Grade | None:
    """A course's own grade, or else the tank's, with the strengths of a plate as thick as this one."""
    own = tank.data["courses.grade"][element.course - 1] if element.course and "courses.grade" in tank.data else None
    grade = grade_named(own or tank.data.get("steel.grade", "unknown"))
    if grade.name == "unknown":
        return None
    # While plates are being sized, the thickest that is tried counts.
    is_thick = np.max(element.thickness) > grade.thickest
    return evolve(grade, yield_strength=grade.yield_strength - _THICK_PLATE_LOSS) if is_thick else grade


def grade_of(tank: Tank, element: Element) -> Grade:
    """The stated grade, or else the code's unknown steel."""
    return stated_grade(tank, element) or _GRADES["unknown"]


def _validate(tank: Tank) -> None:
    for key in ("steel.grade", "courses.grade"):
        given = tank.data.get(key, ())
        for name in filter(None, [given] if isinstance(given, str) else given):
            grade_named(name, key.replace("courses.grade", "courses"))


@hookimpl
def tankframe_tank_data() -> Iterator[TankData]:
    name = {"type": "string", "minLength": 1}
    yield TankData(
        name="steel-grade",
        label="steel grade",
        summary="The steel's grade, which gives its strengths. A stated design strength wins.",
        source=f"{sources.API_653}. GOST's and EN's grades are from secondary sources too",
        options={
            "steel.grade": {"description": "Such as A36, A283-C, S275JR or ВСт3сп5.", **name},
            "courses.grade": {"description": "The course's grade, if it is not the tank's.", **name},
        },
        validate=_validate,
        examples=[{"steel.grade": "A36"}],
    )
