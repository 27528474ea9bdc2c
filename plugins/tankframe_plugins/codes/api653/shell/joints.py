"""The efficiency E of the shell's joints, from their type and the standard that the tank was built to."""

from collections.abc import Iterator, Mapping
from typing import Any

from attrs import frozen

from tankframe.api import Element, Tank, TankData, UnsuitableError, hookimpl, quantity
from tankframe_plugins import sources
from tankframe_plugins.codes.api653.units import INCH

# By standard, named for its first year, and by type: E, and the thickest plate in inches that it holds for.
_WELDED: Mapping[str, Mapping[str, tuple[float, float | None]]] = {
    "unknown": {
        "butt": (0.7, None),
        "double-lap": (0.7, 7 / 16),
        "part-welded-lap": (0.5, 1 / 4),
        "single-lap": (0.35, None),
    },
    "api-650-1980": {"butt": (1.0, None)},
    "api-650-1980-annex-a-spot": {"butt": (0.85, None)},
    "api-650-1980-annex-a": {"butt": (0.7, None)},
    "api-650-1961": {"butt": (0.85, None)},
    "api-650-1961-annex-d-g": {"butt": (1.0, None)},
    "api-12c-1957": {"butt": (0.85, None)},
    "api-12c-1940": {"butt": (0.85, None), "double-lap": (0.75, 3 / 8)},
    "api-12c-1936": {"butt": (0.85, None), "double-lap": (0.7, 7 / 16), "part-welded-lap": (0.5, 1 / 4)},
}
# By type and rows of rivets; a butt joint's are counted on each side.
_RIVETED = {
    "riveted-lap": {1: 0.45, 2: 0.6, 3: 0.7, 4: 0.75},
    "riveted-butt": {2: 0.75, 3: 0.85, 4: 0.9, 5: 0.91, 6: 0.92},
}
_LEAST_WELD_SHARE = 0.25
# A plate of 0.438 in, or of 6.4 mm, is one of 7/16 or of 1/4 in.
_ROUNDING = 1.01


@frozen(kw_only=True)
class Joint:
    """A course's vertical joints. They are `assumed` if the study says nothing of them."""

    efficiency: float
    riveted: bool
    assumed: bool


def joint_of(tank: Tank, course: Element) -> Joint:
    """A course's joint efficiency E, by the joint's type and the standard that the tank was built to.

    Parameters
    ----------
    tank : Tank
        Its `joints` hold wherever a course's own `joint` says nothing.
    course : Element
        The course.

    Returns
    -------
    Joint
        E is 0.7 if nothing is given.

    References
    ----------
    API 653, from inspection reports and secondary sources.
    """
    own = tank.data["courses.joint"][course.course - 1] if "courses.joint" in tank.data else None
    shared = tank.data.get("joints", {})
    if own and own.get("type", shared.get("type")) != shared.get("type"):
        shared = {key: value for key, value in shared.items() if key == "standard"}
    given = {**shared, **(own or {})}
    kind = given.get("type", "butt")
    for key, kinds in (("rivet_rows", _RIVETED), ("weld_share", ["part-welded-lap"])):
        if key in given and kind not in kinds:
            raise _refusal(course, f"`{key}` has no effect on a joint of the type {kind}", "Give the joint's `type`.")
    if "efficiency" in given:
        efficiency = given["efficiency"]
    elif kind in _RIVETED:
        efficiency = _riveted(course, kind, given)
    else:
        efficiency = _welded(course, tank.courses[course.course - 1].thickness, kind, given)
    return Joint(efficiency=float(efficiency), riveted=kind in _RIVETED, assumed=not given)


def _refusal(course: Element, message: str, fix: str) -> UnsuitableError:
    return UnsuitableError(f"the joints of {course.name}: {message}", fix, "joints")


def _title(standard: str) -> str:
    """As "API 650 (1980), Annex A, spot", for a report."""
    if standard == "unknown":
        return standard
    _, number, year, *annex = standard.split("-")
    letters = "/".join(each.upper() for each in annex if len(each) == 1)
    return f"API {number.upper()} ({year})" + f", Annex {letters}" * bool(letters) + ", spot" * ("spot" in annex)


def _riveted(course: Element, kind: str, given: Mapping[str, Any]) -> float:
    table = _RIVETED[kind]
    if given.get("rivet_rows") not in table:
        message = f"a {kind} joint needs `rivet_rows`, from {min(table)} to {max(table)}"
        raise _refusal(course, message, "Give them, or the joint's `efficiency`.")
    return table[given["rivet_rows"]]


def _welded(course: Element, as_built: float, kind: str, given: Mapping[str, Any]) -> float:
    standard = given.get("standard", "unknown")
    if kind not in _WELDED[standard]:
        raise _refusal(course, f"{standard} has no {kind} joint", f"It has: {', '.join(_WELDED[standard])}.")
    efficiency, thickest = _WELDED[standard][kind]
    if thickest and as_built > thickest * INCH * _ROUNDING:
        message = f"a {kind} joint has an efficiency only in plates of up to {thickest:g} in"
        raise _refusal(course, message, "Give this course a `joint` of its own.")
    if kind == "part-welded-lap":
        efficiency += given.get("weld_share", _LEAST_WELD_SHARE) / 5
    return efficiency


def _validate(tank: Tank) -> None:
    for course in tank.select(["courses"]):
        joint_of(tank, course)


@hookimpl
def tankframe_tank_data() -> Iterator[TankData]:
    joint = {
        "type": "object",
        "properties": {
            "standard": {
                "description": "What it was built to, by that edition's first year.",
                "enum": list(_WELDED),
                "x-enum-titles": list(map(_title, _WELDED)),
            },
            "type": {"description": "Of the vertical joints; else butt.", "enum": [*_WELDED["unknown"], *_RIVETED]},
            "rivet_rows": {"description": "On each side of a butt joint.", "type": "integer", "minimum": 1},
            "weld_share": quantity(
                "Of a part-welded lap: k, the share that the intermittent weld covers; else 0.25.",
                minimum=_LEAST_WELD_SHARE,
                maximum=1,
            ),
            "efficiency": quantity("E itself, instead of the code's.", minimum=0.1, maximum=1),
        },
        "additionalProperties": False,
    }
    yield TankData(
        name="shell-joints",
        label="shell joints",
        summary="The shell's welded or riveted joints, which give API 653's checks their efficiency.",
        source=sources.API_653,
        options={
            "joints": {"description": "The shell's joints: `standard`, `type`, `rivet_rows` and so on.", **joint},
            "courses.joint": {"description": "Where the course's joints differ from the tank's.", **joint},
        },
        validate=_validate,
        examples=[{"joints": {"standard": "api-650-1980"}}],
    )
