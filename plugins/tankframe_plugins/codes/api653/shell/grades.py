"""Steel grades by name, with the strengths that API 653 gives them."""

import re
from collections.abc import Iterator
from difflib import get_close_matches

from attrs import frozen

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


@frozen(kw_only=True)
class Grade:
    """A steel's least specified strengths, Y and T, in MPa."""

    name: str
    yield_strength: float
    tensile_strength: float


def _bare(name: str) -> str:
    """A grade's name without its publisher, filler words, metric suffix and punctuation."""
    name = re.sub(r"astm|asme|csa|g\W*40\W*21\W*m?|grade|gr|class|cl", " ", name.lower())
    name = re.sub(r"^\W*s?a\W*(\d+)(m\b|\W*/\W*s?a\W*\1m)?", r"a\1", name)
    return re.sub(r"[\W_]", "", name)


_GRADES = {
    _bare(name): Grade(name=name, yield_strength=y * 1000 * PSI, tensile_strength=t * 1000 * PSI)
    for names, (y, t) in _STRENGTHS.items()
    for name in names
}


def grade_named(name: str, key: str | None = None) -> Grade:
    """The grade, however it is spelt: "A36", "A-36", "ASTM A283 Gr. C". `key` is where the study gives it."""
    bare = _bare(name[:100])
    if bare in _GRADES:
        return _GRADES[bare]
    near = [each for each in _GRADES if len(bare) > 3 and each.startswith(bare)] or get_close_matches(bare, _GRADES)
    choices = " or ".join(f"'{_GRADES[each].name}'" for each in near)
    hint = f"Did you mean {choices}? " if near else ""
    fix = f"{hint}For another steel, give api653-shell its `yield_strength` and `tensile_strength`."
    raise UnsuitableError(f"{name[:60]!r} is not one of API 653's steel grades", fix, key)


def grade_of(tank: Tank, element: Element) -> Grade:
    """A course's own grade, or else the tank's, or else the code's unknown steel."""
    own = tank.data["courses.grade"][element.course - 1] if element.course and "courses.grade" in tank.data else None
    return grade_named(own or tank.data.get("steel.grade", "unknown"))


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
        summary="The steel's grade, which gives API 653's checks its yield and tensile strengths.",
        source=sources.API_653,
        options={
            "steel.grade": {"description": "Such as A36, A283-C or A516-70.", **name},
            "courses.grade": {"description": "The course's grade, if it is not the tank's.", **name},
        },
        validate=_validate,
        examples=[{"steel.grade": "A36"}],
    )
