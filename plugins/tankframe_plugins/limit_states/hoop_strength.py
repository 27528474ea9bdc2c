"""The hoop strength of each course."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from tankframe.api import (
    Array,
    Check,
    Element,
    Evidence,
    LimitState,
    Patch,
    Survey,
    Tank,
    TankState,
    UnsuitableError,
    element_list,
    hookimpl,
    per_course,
    quantity,
)
from tankframe_plugins import sources
from tankframe_plugins.codes.api653.shell.grades import stated_grade
from tankframe_plugins.limit_states import hoop_thin_areas
from tankframe_plugins.limit_states.capacity import (
    DEFECT_FACTORS,
    OVERPRESSURE_FACTOR,
    Capacity,
    factor_option,
)


def hoop_margin(capacity: Capacity, hoop_force: float, state: TankState) -> Array:
    """φ·R·f·δ − N, in N/mm."""
    return capacity.stress(state) * state[capacity.element].thickness - hoop_force


def hoop_strength(tank: Tank, *, design_point: float, overpressure_factor: float, **options: Any) -> Iterator[Check]:
    """Each course carries its hoop force: φ·R·f·δ − p·r ≥ 0.

    R is the design strength, f the strength factor, δ the worn thickness and p the pressure. φ is the working-condition
    factor times those for defects; each may be random.

    Parameters
    ----------
    tank : Tank
        The tank, in N, mm and MPa.
    design_point : float
        Where p is taken, in m above the course's lower edge.
    overpressure_factor : float
        The load factor on the overpressure.
    **options
        The `elements` to check, and the factors: for working conditions, and η1, η2 and ξ4 for shape, tolerance and
        settlement.

    Yields
    ------
    Check
        One for each course, with its margin in N/mm.

    References
    ----------
    The paper on planning the restoration of steel oil tanks. Grinchenko, Sokolov and Fedorenko, Determination of the
    safe use of wall vertical tanks to store petroleum products in service.
    """
    for name, capacity in _capacities(tank, **options).items():
        course = tank.elements[name]
        if design_point * 1000 > course.height:
            raise UnsuitableError(f"it lies above the top of {course.name}", "It is in m.", "design_point")
        pressure = tank.product_pressure(course.elevation + design_point * 1000)
        pressure += overpressure_factor * tank.loads.overpressure
        margin = partial(hoop_margin, capacity, pressure * tank.radius)
        yield Check(
            course.name,
            margin,
            variables=capacity.variables,
            uses=("thickness", "strength_factor"),
            monotone=True,
            caution=capacity.caution,
            demand_and_capacity=partial(capacity.against, force=pressure * tank.radius),
        )


def _capacities(
    tank: Tank,
    *,
    elements: list[str],
    factor: Any,
    first_course_factor: Any = None,
    first_course_geometry_factor: Any = None,
    **options: Any,
) -> dict[str, Capacity]:
    if first_course_factor is None:
        first_course_factor = factor if isinstance(factor, list) else 0.6
    defects, capacities = {name: value for name, value in options.items() if name in DEFECT_FACTORS}, {}
    for course in tank.select(elements):
        if course.name not in tank.course_names:
            raise UnsuitableError(f"{course.name} is not a course", "List courses only.", "elements")
        factors = {"hoop-strength.factor": first_course_factor if course.course == 1 else factor, **defects}
        if course.course == 1 and first_course_geometry_factor is not None:
            factors["geometry_factor"] = first_course_geometry_factor
        capacities[course.name] = Capacity.of(tank, course, factors)
    return capacities


def _yield_strength(tank: Tank, course: Element, **_: Any) -> float | None:
    """In MPa. A design strength that is stated may stand for a weaker steel than the grade's, and then counts."""
    grade = None if course.design_strength else stated_grade(tank, course)
    return grade.yield_strength if grade else None


def _patches(tank: Tank, element: Element, survey: Survey, **options: Any) -> Iterator[Patch]:
    is_placed = survey.positions is not None
    if options.get("thin_areas") and is_placed and (capacity := _capacities(tank, **options).get(element.name)):
        yield from hoop_thin_areas.patches(tank, capacity, survey, options)


def _thin_areas(tank: Tank, evidence: Mapping[str, Evidence], **options: Any) -> Iterator[Check]:
    """A thin area keeps the thickness that its own head needs over the critical length, and 0.6 of it everywhere."""
    for name, capacity in _capacities(tank, **options).items() if options.get("thin_areas") else ():
        if name in evidence and any(each.positions is not None for each in evidence[name].thickness):
            yield from hoop_thin_areas.checks(tank, capacity, evidence[name], options)


@hookimpl
def tankframe_limit_state() -> Iterator[LimitState]:
    thin_areas = LimitState(
        name="hoop-thin-area",
        label="thin areas",
        title="the thin areas of {element}",
        summary="A thin area carries its hoop force over the critical length, and 0.6 of it at its least reading.",
        source=f"{sources.API_653}, for the averaging. Its use with this limit is our choice",
        function=_thin_areas,
    )
    yield LimitState(
        name="hoop-strength",
        label="hoop strength",
        title="the hoop strength of {element}",
        summary="Each course carries its hoop force.",
        source=f"{sources.RESTORATION}; {sources.SAFE_LIFE}",
        function=hoop_strength,
        patches=_patches,
        yield_strength=_yield_strength,
        follow_ups=(thin_areas,),
        examples=[{"settlement_factor": {"distribution": "lognormal", "mean": 0.95, "sd": 0.05}}],
        options={
            "elements": element_list("courses"),
            "first_course_factor": factor_option(
                "The working-condition factor of course 1: 0.6, unless `factor` lists every course.", None
            ),
            "factor": per_course(factor_option("The working-condition factor of the other courses.", 0.9)),
            "design_point": quantity(
                "Where the pressure is taken, above the course's lower edge.", "m", default=0, minimum=0
            ),
            "first_course_geometry_factor": factor_option("η1 of course 1, if it differs.", None),
            **{name: per_course(option) for name, option in DEFECT_FACTORS.items()},
            "overpressure_factor": OVERPRESSURE_FACTOR,
            "thin_areas": {
                "description": "Whether close readings are averaged as API 653 does. If not given, each counts alone.",
                "type": "boolean",
            },
        },
    )
