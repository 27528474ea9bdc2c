"""What API 653 asks of each course: its strengths, allowable stresses, joint efficiency and least thickness."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from attrs import frozen

from tankframe.api import (
    Array,
    Defect,
    Element,
    Evidence,
    InspectionRule,
    Message,
    Survey,
    Tank,
    UnsuitableError,
    for_element,
)
from tankframe_plugins.codes.api653.remaining_life import SAME_DAY, Trend
from tankframe_plugins.codes.api653.shell.formulas import (
    allowable_stress,
    thickness_per_head,
    variable_point,
    within_range,
)
from tankframe_plugins.codes.api653.shell.grades import grade_of
from tankframe_plugins.codes.api653.shell.joints import joint_of
from tankframe_plugins.codes.api653.units import PSI

# The code's constants, which are the defaults of the options of `api653-shell`.
CONSTANTS: Mapping[str, Any] = {
    "method": "auto",
    "tensile_cap": round(80000 * PSI, 6),
    "riveted_stress": round(21000 * PSI, 6),
    "lower_courses": 2,
    "lower_yield_share": 0.8,
    "lower_tensile_share": 0.429,
    "upper_yield_share": 0.88,
    "upper_tensile_share": 0.472,
    "lower_test_yield_share": 0.88,
    "lower_test_tensile_share": 0.472,
    "upper_test_yield_share": 0.9,
    "upper_test_tensile_share": 0.519,
    "coefficient": 2.6,
    "design_point": 0.3048,
    "minimum": 2.54,
    "largest_diameter": 60.96,
    "least_point_share": 0.6,
    "spot_rate_scatter": 0.3,
    "interval": 5,
}
ACCEPTED, REJECTED = Message("accepted", "accepted"), Message("rejected", "rejected")
PAST_LIMIT = Message("past-limit-by-trend", "accepted as read, but past its limit by now: read it again")
_FILL_STEPS = 2001


@frozen(kw_only=True, eq=False)
class CourseSteel:
    """Y, T, S and the hydrotest's S_t in MPa, and the joints' E."""

    element: Element
    grade: str
    yield_strength: float
    tensile_strength: float
    stress: float
    test_stress: float
    efficiency: float
    riveted: bool


@frozen(eq=False)
class Shell:
    """A tank's shell under the code. Thicknesses and heights are in mm; `courses` run from the bottom up.

    `gas_head` is a gas pressure as a height of product. API 653's own formulas have none.
    """

    tank: Tank
    courses: tuple[CourseSteel, ...]
    options: Mapping[str, Any]
    by_variable_point: bool
    gas_head: float = 0.0

    def t_min(self, course: Element) -> float:
        """The least thickness of a course, or of the junction's, at the tank's fill height."""
        return max(self.for_strength[course.course - 1], float(self.options["minimum"]))

    @cached_property
    def for_strength(self) -> list[float]:
        """The thickness that each course needs to carry the product; negative if it is above the product."""
        return [float(each) for each in self._needed(np.asarray(self.tank.product.fill_height), test=False)]

    @property
    def out_of_range(self) -> bool:
        """Whether the fill is too low for the variable design point, so that each course carries its whole head."""
        first = self.courses[0]
        return self.by_variable_point and not within_range(
            first.element, self.slope(first), self.tank.product.fill_height
        )

    def slope(self, course: CourseSteel, *, test: bool = False) -> float:
        """The thickness needed for each mm of head, of the product or of a test's water."""
        gravity, stress = (1.0, course.test_stress) if test else (self.tank.product.density / 1000, course.stress)
        return thickness_per_head(
            2 * self.tank.radius, gravity, stress * course.efficiency, self.options["coefficient"]
        )

    def level_for(self, course: CourseSteel, thickness: float, *, test: bool = False) -> float:
        """The highest level of product, or of a test's water, that a course of this thickness carries."""
        one_foot = thickness / self.slope(course, test=test) + self._design_point(course)
        if not self.by_variable_point:
            return one_foot
        fills = np.linspace(0, self.tank.height, _FILL_STEPS)
        needed = np.maximum.accumulate(self._needed(fills, test=test)[course.element.course - 1])
        level = max(float(np.interp(thickness, needed, fills)), course.element.elevation)
        # The code's formula for a test is the one-foot method's, whatever the diameter.
        return min(level, one_foot) if test else level

    def inspections(self, course: str) -> tuple[InspectionRule, ...]:
        """For plans: external within min(5, RCA/4N) years, and ultrasonic within min(15, RCA/2N), by default."""
        return (
            InspectionRule(
                name="external",
                elements=(course,),
                life_share=1 / self.options["external_divisor"],
                longest=self.options["external_cap"],
                also_met_by=("ultrasonic", "internal"),
            ),
            InspectionRule(
                name="ultrasonic",
                elements=(course,),
                life_share=1 / self.options["ultrasonic_divisor"],
                longest=self.options["ultrasonic_cap"],
                needs_thickness=True,
            ),
        )

    def _design_point(self, course: CourseSteel) -> float:
        return float(course.element.elevation + self.options["design_point"] * 1000)

    def _needed(self, fill: Array, *, test: bool) -> list[Array]:
        if self.by_variable_point:
            slopes = [self.slope(each, test=test) for each in self.courses]
            return variable_point([each.element for each in self.courses], slopes, fill)
        return [
            self.slope(each, test=test) * (fill + self.gas_head - self._design_point(each)) for each in self.courses
        ]


@frozen(eq=False, kw_only=True)
class MeasuredPlace:
    """A measured place of a course, which wears by its `trend` towards the `least` thickness allowed there.

    `thickness` is in mm at its `survey`. `fill_for` and `test_for` give the level in mm, of
    product and of a test's water, that a thickness there carries.
    """

    evidence: Evidence
    survey: Survey
    thickness: float
    trend: Trend
    least: float
    fill_for: Callable[[float], float]
    test_for: Callable[[float], float] | None = None

    def at(self, age: float) -> float:
        """The thickness at a service age, with the reinforcements that came after the survey."""
        name, since = self.evidence.element.name, self.survey.age - SAME_DAY
        added = sum(each.effect.adds for each in self.evidence.history if each.element == name and each.at >= since)
        return self.thickness + added - self.trend.loss(self.survey.age, age)

    def life(self, since: float) -> float:
        """The years from a service age until it is at its least."""
        return self.trend.life(self.at(since) - self.least, since)

    @property
    def due(self) -> float:
        """The service age at which it is at its least; or its survey's, if it was below that then."""
        return self.survey.age + self.life(self.survey.age)

    @property
    def is_rejected(self) -> bool:
        """Whether it was below its least as read. A trend alone rejects nothing."""
        return self.at(self.survey.age) < self.least

    def defect(self, survey: Survey, readings: Iterable[int], *, is_pit: bool = False) -> Defect:
        """`survey` is its own, `as_read`."""
        return Defect(
            due=self.due, left=self.thickness, limit=self.least, survey=survey, readings=tuple(readings), is_pit=is_pit
        )


def as_read(evidence: Evidence, part: Survey, *, pits: bool) -> tuple[Survey, list[int]]:
    """The whole survey, with its mended places; and the index in it of each reading of a part of it."""

    def readings(survey: Survey) -> Iterator[tuple[object, ...]]:
        positions = [()] * survey.values.size if survey.positions is None else np.nan_to_num(survey.positions).tolist()
        return zip(survey.values.tolist(), survey.place_names, positions, strict=True)

    whole = next(each.survey for each in evidence.records(pits=pits)[-1].found if each.survey.age == part.age)
    rest = enumerate(readings(whole))
    return whole, [next(at for at, other in rest if other == each) for each in readings(part)]


def shell_of(tank: Tank, **options: Any) -> Shell:
    """The shell by the tank's grades and joints. Any `options` are those of `api653-shell`."""
    options = {**CONSTANTS, **options}
    is_large = 2 * tank.radius > options["largest_diameter"] * 1000 * (1 + 1e-9)
    if is_large and options["method"] == "one-foot":
        message = f"the one-foot method holds up to a diameter of {options['largest_diameter']:g} m"
        raise UnsuitableError(message, "Use the variable design point.", "method")
    courses = tuple(_steel(tank, course, options) for course in tank.select(["courses"]))
    return Shell(tank, courses, options, is_large or options["method"] == "variable-design-point")


def _steel(tank: Tank, course: Element, options: Mapping[str, Any]) -> CourseSteel:
    def given(name: str, otherwise: float) -> float:
        return float(for_element(options.get(name, otherwise), course))

    grade, joint = grade_of(tank, course), joint_of(tank, course)
    y, t = given("yield_strength", grade.yield_strength), given("tensile_strength", grade.tensile_strength)
    part = "lower" if course.course <= options["lower_courses"] else "upper"

    def allowed(case: str) -> float:
        if joint.riveted:
            return float(options["riveted_stress"])
        shares = options[f"{case}_yield_share"], options[f"{case}_tensile_share"]
        return allowable_stress(y, min(t, options["tensile_cap"]), *shares)

    stress = given("allowable_stress", allowed(part))
    # A stated S below the grade's tells of a weaker steel, so the test's stress falls with it.
    test_stress = allowed(f"{part}_test") * min(stress / allowed(part), 1.0)
    is_stated = not options.keys().isdisjoint({"allowable_stress", "yield_strength", "tensile_strength"})
    return CourseSteel(
        element=course,
        grade=Message("as-stated", "as stated") if is_stated else grade.name,
        yield_strength=y,
        tensile_strength=t,
        stress=stress,
        test_stress=given("test_stress", test_stress),
        efficiency=given("joint_efficiency", joint.efficiency),
        riveted=joint.riveted,
    )
