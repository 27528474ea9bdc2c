"""API 653's figures for one course: its worksheet row, fill and hydrotest heights, and next inspections."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

from attrs import evolve

from tankframe.api import (
    Defect,
    Evidence,
    Finding,
    Message,
    Outlook,
    Survey,
    Worksheet,
    element_name,
    joined,
    phrase,
    place_histories,
    spot_rates,
)
from tankframe_plugins.codes.api653.remaining_life import (
    BEYOND_OUTLOOK,
    CHANGE_OF_SERVICE,
    FARTHEST,
    NO_LIMIT,
    NOT_MEASURED,
    WEAR_SETS_NO_LIMIT,
    inspection_due,
    of_todays_plate,
    safe_fill,
    thinnest_history,
    thinning,
)
from tankframe_plugins.codes.api653.shell.courses import CourseSteel, MeasuredPlace, Shell
from tankframe_plugins.codes.api653.shell.pits import JudgedPits, judged_pits
from tankframe_plugins.codes.api653.shell.thin_area_rules import JudgedArea, judged_areas
from tankframe_plugins.codes.api653.shell.thin_areas import outside, thin_areas

_COLUMNS = {
    phrase("course"): "",
    phrase("grade"): "",
    phrase("S"): "MPa",
    phrase("E"): "",
    phrase("nominal"): "mm",
    phrase("previous"): "mm",
    phrase("least"): "mm",
    phrase("long-term rate"): "mm/yr",
    phrase("short-term rate"): "mm/yr",
    phrase("t_min"): "mm",
    phrase("remaining life"): "years",
}


def course_findings(shell: Shell, course: CourseSteel, outlook: Outlook) -> Iterator[Finding | Worksheet | Defect]:
    evidence, options = outlook.evidence.get(course.element.name), shell.options
    if outlook.evidence and evidence is None:
        yield from _unmeasured(shell, course, outlook)
        return
    areas = judged_areas(shell, evidence) if evidence else []
    pits = judged_pits(shell, evidence) if evidence else []
    inspected = _inspected(outlook, evidence)
    judged: list[JudgedArea | JudgedPits] = [*areas, *pits]
    places = [place for each in judged for place in each.places]
    factor = float(outlook.state[course.element.name].strength_factor)
    life, fills, tests = math.inf, [shell.tank.height], [shell.tank.height]
    # An external interval is RCA/4N, so a chosen one needs the allowance of four times its years.
    years, interval_fills = options["external_divisor"] * options["interval"], [shell.tank.height]
    plate = _least_readings(shell, course, evidence, factor) if evidence else []
    places += plate
    if not areas and (factor != 1 or not plate):
        life, today = outlook.life(), float(outlook.state[course.element.name].thickness)
        life += outlook.inspected - inspected if life else 0.0
        fills.append(_level(shell, course, factor, False, today))
        tests.append(_level(shell, course, factor, True, today))
        if not plate:
            left = today - _stated_rate(shell, course, outlook) * (years + inspected - shell.tank.age)
            interval_fills.append(_level(shell, course, factor, False, left))
    for place in places:
        life = min(life, place.life(inspected))
        fills.append(place.fill_for(place.at(shell.tank.age)))
        tests += [place.test_for(place.at(shell.tank.age))] if place.test_for else []
        interval_fills.append(place.fill_for(place.at(inspected + years)))
    not_read_again = [
        *_older(plate, evidence.thickness if evidence else ()),
        *_older([place for each in areas for place in each.places], evidence.thickness if evidence else ()),
        *_older([place for each in pits for place in each.places], evidence.pits if evidence else ()),
    ]
    yield from _heights(shell, course, fill=min(fills), test=min(tests), for_interval=min(*interval_fills, *fills))
    rate_known = bool(evidence.thickness) if evidence else outlook.rate_known
    is_changed = any(each.trend.steps for each in places)
    yield from _inspections(
        shell, inspected, life, not_read_again, _last_seen(shell, outlook), rate_known=rate_known, is_changed=is_changed
    )
    yield _worksheet(shell, course, outlook, life)
    for each in judged[: len(areas) + 1]:
        yield from each.findings(inspected)
    yield from (each.defect for each in areas)
    yield from (defect for each in pits for defect in each.defects)


def _unmeasured(shell: Shell, course: CourseSteel, outlook: Outlook) -> Iterator[Finding | Worksheet]:
    """A course with no readings, in a study that has some. It carries no more than it did when it was new."""
    tank, plate = shell.tank, outlook.state[course.element.name]
    fill, test = (
        min(_level(shell, course, float(plate.strength_factor), test, float(plate.thickness)), tank.height)
        for test in (False, True)
    )
    as_built = Message("carried-as-built", "the plate as built carries it; it was not measured")
    for each in _heights(shell, course, fill=fill, test=test, for_interval=fill):
        yield evolve(each, basis=as_built) if each.value < tank.height / 1000 else each
    if outlook.evidence.keys().isdisjoint(tank.course_names):
        records = (
            record for each in outlook.evidence.values() for pits in (False, True) for record in each.records(pits=pits)
        )
        seen = max([*(each.at for each in tank.looks), *(each.found[-1].survey.age for each in records)])
        cap = shell.options["external_cap"]
        basis = Message("shell-unmeasured", "the shell was not measured; at most {cap:g} from the last look", cap=cap)
        yield inspection_due("external", seen + cap, basis)
    yield _worksheet(shell, course, outlook, math.inf)


def _last_seen(shell: Shell, outlook: Outlook) -> float:
    """The service age at the latest look from outside. A crew that read any course has seen them all."""
    courses = (outlook.evidence[name] for name in shell.tank.course_names if name in outlook.evidence)
    surveys = (each for course in courses for each in (*course.thickness, *course.pits))
    return max([*(each.at for each in shell.tank.looks), *(each.age for each in surveys)], default=0.0)


def _older(places: list[MeasuredPlace], surveys: Sequence[Survey]) -> list[tuple[float, float]]:
    """For each place that the later of these surveys passed over: its own survey's age, and its life then."""

    def is_passed_over(own: Survey) -> bool:
        later = [each for each in surveys if each.age > own.age]
        read_again = {name for each in later for name in each.locations if name}
        return bool(later) and not (own.locations and read_again.issuperset(own.locations))

    return [(each.survey.age, each.life(each.survey.age)) for each in places if is_passed_over(each.survey)]


def _inspected(outlook: Outlook, evidence: Evidence | None) -> float:
    """The service age at the latest survey or repair. An insert plate is no inspection of the whole course."""
    if evidence is None:
        return outlook.inspected
    name = evidence.element.name
    repairs = (each.at for each in evidence.history if each.element == name and not each.effect.replaces)
    return max([*repairs, *(each.age for each in (*evidence.thickness, *evidence.pits))], default=outlook.inspected)


def _least_readings(shell: Shell, course: CourseSteel, evidence: Evidence, factor: float) -> list[MeasuredPlace]:
    """Outside thin areas: the least reading of the latest survey, and any earlier one that still stands."""
    rest = (outside(each, thin_areas(course.element, each)) for each in of_todays_plate(evidence, evidence.thickness))
    for_strength = shell.for_strength[course.element.course - 1] / max(factor, 1e-9)
    return [
        MeasuredPlace(
            evidence=evidence,
            survey=history[-1],
            thickness=thickness,
            trend=trend,
            least=max(for_strength, shell.options["minimum"]),
            fill_for=partial(_level, shell, course, factor, False),
            test_for=partial(_level, shell, course, factor, True),
        )
        for history in place_histories([each for each in rest if each.values.size], pits=False)
        for thickness, trend in thinning(evidence, history)
    ]


def _stated_rate(shell: Shell, course: CourseSteel, outlook: Outlook) -> float:
    """In mm/yr, of a plate with no readings: over its remaining life, or else over its life so far."""
    plate, tank = outlook.state[course.element.name], shell.tank
    spare, left = float(plate.thickness) - shell.t_min(course.element), outlook.life() + outlook.inspected - tank.age
    if spare > 0 and left > 0:
        # A plate that outlasts the outlook may still be used up just beyond it.
        return spare / min(left, FARTHEST) if math.isfinite(left) or not tank.age else float(plate.loss) / tank.age
    renewals = (each.at for each in tank.history if each.element == course.element.name and each.effect.renews)
    age = tank.age - max(renewals, default=0.0)
    return float(plate.loss) / age if age > 0 else 0.0


def _level(shell: Shell, course: CourseSteel, factor: float, test: bool, thickness: float) -> float:
    if thickness < shell.options["minimum"]:
        return course.element.elevation
    return shell.level_for(course, factor * thickness, test=test)


def _heights(shell: Shell, course: CourseSteel, *, fill: float, test: float, for_interval: float) -> Iterator[Finding]:
    """The levels, given in mm, that the course allows in service, in a hydrotest, and for the chosen interval."""

    def basis(level: float, within_shell: Message) -> Message:
        if level >= shell.tank.height:
            return Message("top-of-shell", "the top of the shell")
        if level <= course.element.elevation:
            return Message("below-thin-course", "below the course that is too thin")
        return within_shell

    yield safe_fill(fill, basis(fill, Message("carries-fill", "today's thickness carries it")))
    carries = Message("carries-test", "today's thickness carries that much water")
    yield Finding("hydrotest_height", test / 1000, "m", basis(test, carries), title=phrase("hydrotest height"))
    earns = Message(
        "earns-interval", "it earns an external interval of {years:g} years", years=shell.options["interval"]
    )
    yield Finding(
        "interval_fill_height",
        for_interval / 1000,
        "m",
        basis(for_interval, earns),
        role="fill-limit",
        title=phrase("fill height for the interval"),
    )


def _inspections(
    shell: Shell,
    inspected: float,
    life: float,
    not_read_again: list[tuple[float, float]],
    last_seen: float,
    *,
    rate_known: bool,
    is_changed: bool,
) -> Iterator[Finding]:
    """A place that was `not_read_again` keeps the dates of its own survey: each has that age, and its life then.

    A later look moves the external inspection on, by the life that is left then. It reads no thickness.
    """
    options = shell.options
    for name in ("external", "ultrasonic"):
        divisor, cap = options[f"{name}_divisor"], options[f"{name}_cap"]
        looked = last_seen if name == "external" else 0.0
        lives = [(inspected, life), *not_read_again]
        since, years = min(
            ((max(age, looked), max(left - max(looked - age, 0.0), 0.0) / divisor) for age, left in lives), key=sum
        )
        by_rate = Message("share-of-life", "RCA/{divisor:g}N is {years:.1f} years", divisor=divisor, years=years)
        basis = by_rate if math.isfinite(years) else WEAR_SETS_NO_LIMIT
        basis = joined([basis, CHANGE_OF_SERVICE]) if is_changed else basis
        if name == "ultrasonic" and not rate_known:
            cap, basis = options["unknown_rate_cap"], Message("rate-unknown", "the rate is not known")
        # Of the courses that reach the cap, the one nearest to its limit is shown.
        due = min(since + years, max(inspected, looked) + cap * (1 - 1e-10 / (1 + years)))
        yield inspection_due(name, due, Message("capped-interval", "{basis}; at most {cap:g}", basis=basis, cap=cap))


def _worksheet(shell: Shell, course: CourseSteel, outlook: Outlook, life: float) -> Worksheet:
    evidence = outlook.evidence.get(course.element.name)
    element, surveys = course.element, of_todays_plate(evidence, evidence.thickness) if evidence else []
    surveys = thinnest_history(surveys)
    previous, least = [None, None, *(float(each.values.min()) for each in surveys)][-2:]
    rates = spot_rates(surveys, pits=False, evidence=evidence) if surveys else None
    is_unmeasured = bool(outlook.evidence) and not (evidence and evidence.thickness)
    row = (
        *(element_name(element.name), course.grade, course.stress, course.efficiency),
        *(float(element.thickness), previous, least),
        *((rates.long_term, rates.short_term) if rates else (None, None)),
        shell.t_min(element),
        life if math.isfinite(life) else NO_LIMIT if surveys else NOT_MEASURED if is_unmeasured else BEYOND_OUTLOOK,
    )
    if shell.out_of_range:
        method = Message(
            "whole-head", "whole head on each course, since the fill is too low for the variable design point"
        )
    elif shell.by_variable_point:
        method = Message("variable-design-point", "variable design point")
    else:
        method = Message("one-foot-method", "one-foot method")
    note = Message(
        "shell-note",
        "t_min is by the {method}. Rates are those of the least reading. The remaining life runs from the latest "
        "survey, and counts any thin areas and pits by their own limits; with no readings it is at the study's rate.",
        method=method,
    )
    if outlook.evidence:
        note = Message(
            "measured-shell-note",
            "t_min is by the {method}. Rates are those of the least reading. The remaining life runs from the latest "
            "survey, and counts any thin areas and pits by their own limits, and any change to a harsher service.",
            method=method,
        )
    return Worksheet(
        name="shell", title=phrase("Shell courses"), columns=_COLUMNS, rows=(row,), note=note, lists_courses=True
    )
