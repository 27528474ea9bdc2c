"""API 653: the least thickness of each course, with the rules for its thin areas and pits."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from tankframe.api import (
    Array,
    Check,
    Element,
    LimitState,
    Message,
    Quantity,
    Tank,
    TankState,
    hookimpl,
    joined,
    key_name,
    one_of,
    per_course,
    phrase,
    quantity,
)
from tankframe_plugins import sources
from tankframe_plugins.codes.api653.remaining_life import governing_rate
from tankframe_plugins.codes.api653.shell.courses import CONSTANTS, Shell, shell_of
from tankframe_plugins.codes.api653.shell.findings import course_findings
from tankframe_plugins.codes.api653.shell.joints import joint_of
from tankframe_plugins.codes.api653.shell.pits import pit_checks
from tankframe_plugins.codes.api653.shell.thin_area_rules import accepted_patches, thin_area_checks

_STRENGTHS = {
    "allowable_stress": key_name("`allowable_stress`", phrase("allowable stress")),
    "yield_strength": key_name("`yield_strength`", phrase("yield strength")),
    "tensile_strength": key_name("`tensile_strength`", phrase("tensile strength")),
}


def api653_shell(tank: Tank, **options: Any) -> Iterator[Check]:
    """Each course keeps its least thickness t_min. By the one-foot method, in inches, feet and psi:

        t_min = max(0.1, 2.6·(H − 1)·D·G/(S·E))

    H is the head on the course's lower edge. A tank over 200 ft across takes the variable design point instead.

    Parameters
    ----------
    tank : Tank
        The tank, in N, mm and MPa.
    **options
        Those of `api653-shell`, with stresses in MPa and thicknesses in mm.

    Yields
    ------
    Check
        One for each course. Its margin is δ − t_min, in mm.

    References
    ----------
    API 653, from inspection reports and secondary sources.
    """
    shell = shell_of(tank, **options)
    caution = joined(_cautions(shell), " ")
    for course, for_strength in zip(shell.courses, shell.for_strength, strict=True):
        yield Check(
            course.element.name,
            partial(_margin, course.element.name, for_strength, options["minimum"]),
            uses=("thickness", "strength_factor"),
            monotone=True,
            caution=caution,
            findings=partial(course_findings, shell, course),
            inspections=shell.inspections(course.element.name),
            demand_and_capacity=partial(_needed_and_left, course.element.name, shell.t_min(course.element)),
        )


def _margin(name: str, for_strength: float, minimum: float, state: TankState) -> Array:
    """δ − t_min, in mm."""
    plate = state[name]
    return np.asarray(np.minimum(plate.thickness - minimum, plate.strength_factor * plate.thickness - for_strength))


def _needed_and_left(name: str, t_min: float, state: TankState) -> tuple[Quantity, Quantity]:
    return Quantity(t_min, "mm"), Quantity(float(state[name].thickness), "mm")


def _yield_strength(tank: Tank, course: Element, **options: Any) -> float | None:
    """In MPa. A design strength that is stated is better than that of an unknown steel."""
    steel = shell_of(tank, **options).courses[course.course - 1]
    if steel.grade == "unknown" and course.design_strength and course.design_strength.mean > steel.stress:
        return None
    # A stated allowable stress may be of a stronger steel than the grade that is assumed.
    return max(steel.yield_strength, steel.stress / float(options["upper_yield_share"]))


def _cautions(shell: Shell) -> Iterator[Message]:
    tank, options = shell.tank, shell.options
    has_grade = "steel.grade" in tank.data or "courses.grade" in tank.data
    stated = [key for name, key in _STRENGTHS.items() if name in options]
    if has_grade and stated:
        yield Message(
            "strength-overrides-grade",
            "The shell is checked with the study's {key}, in place of that of its grade.",
            key=stated[0],
        )
    elif "steel.grade" not in tank.data and any(each.grade == "unknown" and not each.riveted for each in shell.courses):
        yield Message(
            "grade-assumed",
            "Where the shell has no grade, API 653's unknown steel is assumed. {advice}",
            advice=Message("advice", "Give {key}.", key=key_name("tank.steel.grade", phrase("the steel's grade"))),
        )
    assumed = [joint_of(tank, each.element).assumed for each in shell.courses]
    if "joint_efficiency" in options and not all(assumed):
        yield Message(
            "efficiency-overrides-joints",
            "The shell is checked with the study's {key}, in place of that of its joints.",
            key=key_name("`joint_efficiency`", phrase("joint efficiency")),
        )
    elif "joint_efficiency" not in options and any(assumed):
        yield Message(
            "joints-assumed",
            "Where the shell's joints are not given, an efficiency of 0.7 is assumed. {advice}",
            advice=Message("advice", "Give {key}.", key=key_name("tank.joints", phrase("the type of the joints"))),
        )


def _stress(description: str, default: float | None = None) -> dict[str, Any]:
    hint = {"x-hint": "A bare number is in MPa; write other units out, as in '23600 psi'."}
    return quantity(description, "MPa", default=default, minimum=50, maximum=1500) | hint


def _share(description: str, default: float | None = None) -> dict[str, Any]:
    return quantity(description, default=default, minimum=0.1, maximum=1)


def _options() -> dict[str, dict[str, Any]]:
    def years(description: str, default: float | None = None) -> dict[str, Any]:
        return quantity(description, "yr", default=default, above=0, maximum=100)

    options = {
        "method": one_of("`auto` goes by the diameter.", "auto", "one-foot", "variable-design-point"),
        "joint_efficiency": per_course(_share("E, instead of that of the tank's `joints`; 0.7 if those are unknown.")),
        "allowable_stress": per_course(_stress("S, instead of the steel's strengths.")),
        "test_stress": per_course(_stress("S_t, for a hydrotest, instead of the steel's strengths.")),
        "yield_strength": per_course(_stress("Y, instead of the grade's; 30,000 psi for unknown steel.")),
        "tensile_strength": per_course(_stress("T, instead of the grade's; 55,000 psi for unknown steel.")),
        "tensile_cap": _stress("The most that T counts for: 80,000 psi."),
        "riveted_stress": _stress("S and S_t of a riveted course: 21,000 psi."),
        "lower_courses": {"description": "How many courses are the lower ones.", "type": "integer", "minimum": 0},
        "lower_yield_share": _share("S/Y in the lower courses, at most."),
        "lower_tensile_share": _share("S/T in the lower courses, at most."),
        "upper_yield_share": _share("S/Y above them, at most."),
        "upper_tensile_share": _share("S/T above them, at most."),
        "lower_test_yield_share": _share("S_t/Y in the lower courses, at most."),
        "lower_test_tensile_share": _share("S_t/T in the lower courses, at most."),
        "upper_test_yield_share": _share("S_t/Y above them, at most."),
        "upper_test_tensile_share": _share("S_t/T above them, at most."),
        "coefficient": quantity("That of the formula, for in, ft and psi.", minimum=1, maximum=10),
        "design_point": quantity("The one-foot method's: 1 ft.", "m", minimum=0, maximum=1),
        "minimum": quantity("The least thickness of any course: 0.1 in.", "mm", minimum=0, maximum=50),
        "largest_diameter": quantity("For which the one-foot method holds: 200 ft.", "m", above=0),
        "least_point_share": _share("t2/t_min in a thin area, at least."),
        "least_pit_share": _share("What a scattered pit must leave of t_min.", 0.5),
        "pit_length": quantity("Of each pit, to tell whether they are scattered.", "mm", above=0, maximum=1000),
        "clear_of_joints": {
            "description": "Locations in thin areas that are far enough from welds or rivets to have E = 1.",
            "type": "array",
            "items": {"type": ["string", "integer"]},
        },
        "spot_rate_scatter": quantity(
            "The sd of the logarithm of a thin area's rate, in the forecast. It is assumed.",
            minimum=0,
            maximum=2,
        ),
        "interval": years("The external interval that `interval_fill_height` earns, and a thin area should last."),
        "external_divisor": quantity("The external interval is RCA/N over this.", default=4, minimum=1),
        "external_cap": years("The longest external interval.", 5),
        "ultrasonic_divisor": quantity("The ultrasonic interval is RCA/N over this.", default=2, minimum=1),
        "ultrasonic_cap": years("The longest ultrasonic interval.", 15),
        "unknown_rate_cap": years("The same, if the rate is not known.", 5),
    }
    return {
        name: option | {"default": CONSTANTS[name]} if name in CONSTANTS else option for name, option in options.items()
    }


@hookimpl
def tankframe_limit_state() -> Iterator[LimitState]:
    thin_areas = LimitState(
        name="api653-thin-area",
        label="thin areas",
        title="the thin areas of {element}",
        summary="A thin area keeps t_min over the critical length, and 0.6·t_min at its least reading.",
        source=sources.API_653,
        function=thin_area_checks,
        governing_rate=governing_rate,
    )
    pits = LimitState(
        name="api653-shell-pits",
        label="thickness under the pits",
        title="the thickness under the pits of {element}",
        summary="A scattered pit in the shell leaves half of t_min.",
        source=sources.API_653,
        function=pit_checks,
        governing_rate=governing_rate,
    )
    yield LimitState(
        name="api653-shell",
        label="remaining thickness",
        title="the remaining thickness of {element}",
        summary="Each course keeps API 653's least thickness, by the one-foot method or the variable design point.",
        source=sources.API_653,
        function=api653_shell,
        governing_rate=governing_rate,
        yield_strength=_yield_strength,
        patches=accepted_patches,
        follow_ups=(thin_areas, pits),
        options=_options(),
        exclusive=(("allowable_stress", "yield_strength"), ("allowable_stress", "tensile_strength")),
        examples=[{"allowable_stress": "23600 psi", "joint_efficiency": 1}, {"method": "variable-design-point"}],
    )
