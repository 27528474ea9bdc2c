"""API 653's acceptance of a thin area: t1 ≥ t_min and t2 ≥ 0.6·t_min, with t_min from the area's own head."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from attrs import evolve, frozen

from tankframe.api import (
    Array,
    Check,
    Defect,
    Element,
    Evidence,
    Finding,
    Message,
    Patch,
    Survey,
    Tank,
    TankState,
    UnsuitableError,
    Worksheet,
    element_name,
    part_of,
    phrase,
)
from tankframe_plugins.codes.api653.remaining_life import NO_LIMIT, SAME_DAY, Trend, of_todays_plate, thinning
from tankframe_plugins.codes.api653.shell.courses import (
    ACCEPTED,
    PAST_LIMIT,
    REJECTED,
    CourseSteel,
    MeasuredPlace,
    Shell,
    as_read,
    shell_of,
)
from tankframe_plugins.codes.api653.shell.thin_areas import Stretch, ThinArea, outside, thin_areas
from tankframe_plugins.codes.api653.units import mm

_COLUMNS = {
    phrase("course"): "",
    phrase("place"): "",
    phrase("t2"): "mm",
    phrase("critical length"): "mm",
    phrase("t1"): "mm",
    phrase("head"): "m",
    phrase("E"): "",
    phrase("t_min"): "mm",
    phrase("least t2"): "mm",
    phrase("rate of t1"): "mm/yr",
    phrase("rate of t2"): "mm/yr",
    phrase("remaining life"): "years",
    phrase("result"): "",
}
_NOTE = Message(
    "thin-areas-note",
    "t2 is the least reading, and t1 the lowest mean over the critical length L. The head is from that length's lower "
    "end. A reading counts alone unless it is on a vertical line of five or more, at most L/4 apart.",
)


@frozen(eq=False)
class _Limits:
    """The limits of one area. Thicknesses and heights are in mm."""

    shell: Shell
    course: CourseSteel
    area: ThinArea

    @classmethod
    def of(cls, shell: Shell, element: Element, area: ThinArea) -> "_Limits":
        course = shell.courses[element.course - 1]
        is_clear = not area.locations.isdisjoint(map(str, shell.options.get("clear_of_joints", ())))
        return cls(shell, evolve(course, efficiency=1.0) if is_clear else course, area)

    def t_min(self, foot: float) -> float:
        head = max(self.shell.tank.product.fill_height - foot, 0.0) + self.shell.gas_head
        return max(float(self.shell.options["minimum"]), self.shell.slope(self.course) * head)

    def level(self, foot: float, share: float, thickness: float, *, test: bool = False) -> float:
        if thickness < share * self.shell.options["minimum"]:
            return foot
        return foot + max(thickness / share / self.shell.slope(self.course, test=test) - self.shell.gas_head, 0.0)

    @property
    def means(self) -> list[Stretch]:
        """The stretch of t1; and the stretch nearest to its limit, which may be a thicker one lower down."""
        return [self.area.thinnest, min(self.area.stretches, key=lambda each: each.mean - self.t_min(each.foot))]

    @property
    def points(self) -> list[tuple[float, float]]:
        """t2, and the reading nearest to its limit: each as a thickness and the height that its head is from."""
        area, share, foot = self.area, self.shell.options["least_point_share"], self.area.thinnest.foot
        every = {at: (float(area.survey.values[at]), min(float(area.positions[at, 1]), foot)) for at in area.readings}
        return [every[np.intp(area.least)], min(every.values(), key=lambda each: each[0] - share * self.t_min(each[1]))]

    @property
    def is_accepted(self) -> bool:
        """Whether it kept its limits on the day of its survey."""
        share = self.shell.options["least_point_share"]
        return all(each.mean >= self.t_min(each.foot) for each in self.means) and all(
            thickness >= share * self.t_min(foot) for thickness, foot in self.points
        )


@frozen(eq=False)
class JudgedArea:
    """An area at its latest survey. The first of `means` is t1, and the first of `points` t2."""

    limits: _Limits
    means: list[MeasuredPlace]
    points: list[MeasuredPlace]

    @property
    def places(self) -> list[MeasuredPlace]:
        return [*self.means, *self.points]

    @property
    def defect(self) -> Defect:
        first = min(self.places, key=lambda each: (each.due, each.thickness - each.least))
        whole, indices = as_read(first.evidence, first.survey, pits=False)
        return first.defect(whole, (indices[at] for at in self.limits.area.readings))

    def findings(self, inspected: float) -> Iterator[Finding | Worksheet]:
        limits, area, tank = self.limits, self.limits.area, self.limits.shell.tank
        course, interval = element_name(limits.course.element.name), limits.shell.options["interval"]
        life = min(each.life(inspected) for each in self.places)
        finding = partial(Finding, "thin_area_life", life, "years", title=phrase("remaining life of the thin areas"))
        too_soon = Message("accepted-briefly", "accepted, but not for {years:g} years", years=interval)
        result = ACCEPTED if life >= interval else too_soon
        result = PAST_LIMIT if any(each.due < tank.age for each in self.places) else result
        for measure, places in (
            (Message("least-reading", "least reading"), self.points),
            (Message("mean-over-length", "mean over the critical length"), self.means),
        ):
            if place := next((each for each in places if each.is_rejected), None):
                result = REJECTED
                failure = Message(
                    "thin-area-rejected",
                    "The thin area of {course} at {area} is rejected: its {measure} is {left} today, "
                    "and must be {least}.",
                    course=course,
                    area=area.name,
                    measure=measure,
                    left=mm(max(place.at(tank.age), 0)),
                    least=mm(place.least),
                )
                yield finding(Message("area-rejected", "it is rejected"), failure=failure)
        if result is not REJECTED and np.isfinite(life):
            yield finding(Message("at-thin-area", "at {area}", area=area.name))
        t1, t2 = self.means[0], self.points[0]
        head = max(tank.product.fill_height - area.thinnest.foot, 0.0) / 1000
        sizes = (area.t2, area.length, t1.thickness, head, limits.course.efficiency, t1.least, t2.least)
        row = (course, area.name, *sizes, t1.trend.rate, t2.trend.rate, life if np.isfinite(life) else NO_LIMIT, result)
        yield Worksheet(
            name="thin_areas", title=phrase("Thin areas of the shell"), columns=_COLUMNS, rows=(row,), note=_NOTE
        )


def judged_areas(shell: Shell, evidence: Evidence) -> list[JudgedArea]:
    """The thin areas of a course's present plate, each as it was last read."""
    surveys = of_todays_plate(evidence, evidence.thickness)
    found = [thin_areas(evidence.element, each) for each in surveys]
    return [
        _judged(_Limits.of(shell, evidence.element, area), evidence, list(zip(surveys[:number], found, strict=False)))
        for number, areas in enumerate(found)
        for area in areas
        if not any(each.covers(area) for later in found[number + 1 :] for each in later)
    ]


def _judged(limits: _Limits, evidence: Evidence, earlier: Sequence[tuple[Survey, list[ThinArea]]]) -> JudgedArea:
    area, share = limits.area, limits.shell.options["least_point_share"]

    def alone(survey: Survey, thickness: float) -> Survey:
        return evolve(survey, values=np.array([thickness]), locations=(), positions=None, sides=())

    def trend(*, of_mean: bool) -> Trend:
        """An earlier survey gives the same area if it has it, or else its least reading outside any other."""
        series = []
        for survey, areas in earlier:
            if same := [each for each in areas if each.covers(area)]:
                series.append(alone(survey, min(each.thinnest.mean if of_mean else each.t2 for each in same)))
            elif (rest := outside(survey, areas)).values.size:
                there = [value for value, at in zip(rest.values, rest.place_names, strict=True) if at in area.locations]
                series.append(alone(survey, min(there or rest.values)))
        # Its place tells whether it lies in an insert.
        last = part_of(area.survey, np.arange(area.survey.values.size) == area.least)
        last = evolve(last, values=np.array([area.thinnest.mean if of_mean else area.t2]))
        return thinning(evidence, [*series, last])[0][1]

    def place(thickness: float, foot: float, *, is_mean: bool) -> MeasuredPlace:
        own_share = 1.0 if is_mean else share
        return MeasuredPlace(
            evidence=evidence,
            survey=area.survey,
            thickness=thickness,
            trend=trend(of_mean=is_mean),
            least=own_share * limits.t_min(foot),
            fill_for=partial(limits.level, foot, own_share),
            test_for=partial(limits.level, foot, own_share, test=True) if is_mean else None,
        )

    means = [place(each.mean, each.foot, is_mean=True) for each in limits.means]
    return JudgedArea(limits, means, [place(*each, is_mean=False) for each in limits.points])


def accepted_patches(tank: Tank, element: Element, survey: Survey, **options: Any) -> Iterator[Patch]:
    """What the forecast takes in place of the areas that the code accepts."""
    if element.name in tank.course_names and thin_areas(element, survey):
        yield from patches_of(shell_of(tank, **options), element, survey)


def patches_of(shell: Shell, element: Element, survey: Survey) -> Iterator[Patch]:
    """What the forecast takes in place of an accepted area's readings.

    The square of side L about t1 counts as one reading of t1. The area's other readings count for no less than t1.
    """
    for area in thin_areas(element, survey):
        limits, thinnest = _Limits.of(shell, element, area), area.thinnest
        if not limits.is_accepted:
            continue
        centre = np.array([thinnest.x, thinnest.foot + area.length / 2])
        near = (np.abs(area.positions[area.readings] - centre) <= area.length / 2 + 1e-6).all(axis=1)
        t_min = shell.t_min(element)
        yield Patch(
            readings=tuple(area.readings[near].tolist()), thickness=thinnest.mean, has_own_limit=thinnest.mean < t_min
        )
        for at in area.readings[~near].tolist():
            thickness = max(float(survey.values[at]), thinnest.mean)
            yield Patch(readings=(at,), thickness=thickness, has_own_limit=thickness < t_min)


def thin_area_checks(tank: Tank, evidence: Mapping[str, Evidence], **options: Any) -> Iterator[Check]:
    """A thin area keeps t1 ≥ t_min and t2 ≥ 0.6·t_min, with t_min = max(0.1 in, 2.6·H·D·G/(S·E)) at its own head.

    t2 is its least reading, and t1 its lowest mean over the critical length.

    Parameters
    ----------
    tank : Tank
        The tank, in N, mm and MPa.
    evidence : mapping
        Each measured element's surveys, by its name.
    **options
        Those of `api653-shell`, with stresses in MPa and thicknesses in mm.

    Yields
    ------
    Check
        One for each course with thin areas. Its margin is the least of theirs, in mm.

    References
    ----------
    API 653, from inspection reports and secondary sources.
    """
    shell, named = shell_of(tank, **options), set[str]()
    for name in (name for name in tank.course_names if name in evidence):
        areas = judged_areas(shell, evidence[name])
        named.update(location for survey in evidence[name].thickness for location in survey.place_names)
        if places := [place for area in areas for place in area.places]:
            margin = partial(least_margin, name, places, options["spot_rate_scatter"])
            yield Check(name, margin, uses=("thickness",), monotone=True, inspections=shell.inspections(name))
    for location in (each for each in map(str, options.get("clear_of_joints", ())) if each not in named):
        message = f"no reading of the shell has the location {location[:60]!r}"
        raise UnsuitableError(message, "Name a location in the thin area.", "clear_of_joints")


def least_margin(
    name: str, places: Sequence[MeasuredPlace], scatter: float, state: TankState, strength: Array | float = 1.0
) -> Array:
    """In mm. `strength` is the steel's, over that for which the places' limits hold."""
    # A renewal leaves no thin area, and then the whole plate is the margin.
    margin = state.design_thickness(name)
    for place in places:
        # The clocks apply the stated changes of service, so the rate must not hold them already.
        changes = reversed(place.evidence.element.service_changes)
        factor = next((factor for at, factor in changes if at < place.survey.age - SAME_DAY), 1.0)
        thickness = state.at_spot(
            name, place.thickness, place.trend.rate / max(factor, 1.0), place.survey.clocks, scatter
        )
        margin = np.minimum(margin, thickness - place.least / np.maximum(strength, 1e-9))
    return margin
