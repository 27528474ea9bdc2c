"""A study's model, calibrated by its readings."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import compress

from attrs import evolve, frozen

from tankframe.analyses.calibrate.breaches import with_breaches
from tankframe.analyses.calibrate.follow_ups import with_follow_ups
from tankframe.analyses.calibrate.gaps import with_gaps_named
from tankframe.analyses.calibrate.places import ScreenedSurvey, reused_locations, screened_surveys
from tankframe.analyses.calibrate.repeats import counted_once
from tankframe.analyses.calibrate.results import CalibrationResult, RateUpdate
from tankframe.analyses.calibrate.summary import low_readings, rate_updates, survey_summary
from tankframe.analyses.calibrate.surveys import SourcedSurvey, surveys_of
from tankframe.analyses.calibrate.updating import evidence_of, update_rates, with_other_courses
from tankframe.inputs.survey.records import THICKNESS, DatedSeries, Suspect
from tankframe.kernel.choice import Choice
from tankframe.kernel.evidence import Evidence, Update
from tankframe.kernel.messages import (
    Message,
    element_name,
    from_plugin,
    key_name,
    phrase,
)
from tankframe.kernel.model import Model
from tankframe.kernel.projection import Measured
from tankframe.kernel.surveys import REPEATABILITY, SAME_TIME
from tankframe.kernel.tank import JUNCTION_HEIGHT, Tank
from tankframe.numerals import age_text

MOST_SUSPECTS_SHOWN = 10


@frozen(eq=False, kw_only=True)
class Calibrated:
    """`not_assessed` gives, by element, why it or a part of its wear is left out."""

    uncalibrated: Model
    screened: tuple[ScreenedSurvey, ...]
    updates: Mapping[str, Update]
    model: Model
    evidence: Mapping[str, Evidence]
    result: CalibrationResult
    not_assessed: Mapping[str, str]
    warnings: tuple[str, ...]


def calibrate(
    uncalibrated: Model, series: Sequence[DatedSeries], no_reading: int, known: Mapping[str, Update] | None = None
) -> Calibrated:
    calibration = uncalibrated.pipeline.calibration
    assert calibration is not None
    surveys, suspects = surveys_of(uncalibrated.tank, series)
    surveys, repeats = counted_once(surveys, pits_checked(uncalibrated))
    screened = screened_surveys(uncalibrated, surveys)
    suspects = _unexplained(suspects, surveys, screened)
    updated = update_rates(uncalibrated, screened, known or {})
    # An element whose pits were all cut out has still been measured.
    evidence = {name: evolve(each, thickness=(), pits=()) for name, each in updated.evidence.items()}
    evidence |= evidence_of(uncalibrated, (each.standing for each in screened))
    is_as_read = all(each.everywhere is survey for each, survey in zip(screened, surveys, strict=True))
    as_read = (
        updated.evidence if is_as_read else with_other_courses(uncalibrated.tank, evidence_of(uncalibrated, surveys))
    )
    evidence = {name: evolve(each, as_read=as_read[name]) for name, each in evidence.items()}
    model = uncalibrated.rebuilt(
        corrosion=updated.corrosion,
        surpluses=updated.surpluses,
        measured={
            name: Measured(thinning=each.thinning, pitting=each.pitting)
            for name, each in updated.updates.items()
            if each.thinning or each.pitting
        },
        scope=evolve(uncalibrated.scope, leaves_out_unknown=True),
    )
    model, not_assessed = with_gaps_named(with_follow_ups(model, evidence), evidence)
    result = CalibrationResult(
        method=calibration.name,
        below_limit=tuple(low_readings(model, screened, suspects)),
        rates=tuple(rate_updates(uncalibrated.corrosion, updated)),
        surveys=tuple(map(survey_summary, surveys)),
        suspects=tuple(suspects),
        no_reading=no_reading,
    )
    warnings = (
        *_warnings(model, result),
        *_unknown_share(surveys, calibration),
        *repeats,
        *reused_locations(surveys),
        *_unread_likes(updated.evidence),
        *_unread_foot(uncalibrated.tank, evidence),
        *(from_plugin(warning) for each in updated.updates.values() for warning in each.warnings),
    )
    return Calibrated(
        uncalibrated=uncalibrated,
        screened=tuple(screened),
        updates=updated.updates,
        model=with_breaches(model, result.below_limit),
        evidence=evidence,
        result=result,
        not_assessed=not_assessed,
        warnings=warnings,
    )


def pits_checked(model: Model) -> set[str]:
    return {check.element for check in model.checks if check.local}


def _unread_foot(tank: Tank, evidence: Mapping[str, Evidence]) -> Iterator[str]:
    """Water lies under the product, and wears a band that spots higher up all miss."""
    lowest = evidence.get(tank.course_names[0])
    if not (lowest and lowest.thickness) or any(tank.elements[name].plate != name for name in evidence):
        return
    heights = (each.positions[:, 1] for each in lowest.thickness if each.positions is not None)
    if not (
        any(each.scanned_share for each in lowest.thickness) or any((each <= JUNCTION_HEIGHT).any() for each in heights)
    ):
        yield Message(
            "foot-unread",
            "Water may wear a band at the foot of {course}, and no reading is known to lie there. {advice}",
            advice=Message("advice", "Read it, or give the readings' heights."),
            course=element_name(lowest.element.name),
        )


def _unexplained(
    suspects: Sequence[Suspect], surveys: Sequence[SourcedSurvey], screened: Sequence[ScreenedSurvey]
) -> list[Suspect]:
    """A low reading is no suspect if its place was cut out, or lies in a profile that a code accepts."""

    def readings(sourced: SourcedSurvey | None) -> list[tuple[str, str, int, float]]:
        return [
            (source.file, source.series.sheet, row, value)
            for source in (sourced.sources if sourced else ())
            for row, value in zip(source.series.rows, source.series.values, strict=True)
        ]

    explained = set()
    for survey, each in zip(surveys, screened, strict=True) if suspects else ():
        standing = readings(each.standing)
        explained |= set(readings(survey)) - set(standing)
        explained |= {reading for mask in each.averaged.values() for reading in compress(standing, mask)}
    return [each for each in suspects if (each.file, each.sheet, each.row, each.value) not in explained]


def _unread_likes(evidence: Mapping[str, Evidence]) -> Iterator[str]:
    records = {name: each.records(pits=False)[-1].found for name, each in evidence.items() if each.thickness}
    if elements := [
        name
        for name, found in records.items()
        if not all(each.counts.all() for each in found) and max(each.survey.scanned_share for each in found) < 1
    ]:
        yield Message(
            "like-of-replaced-place",
            "A place in {elements} was replaced, or is accepted by a limit of its own. The forecast "
            "still allows for its like in the area that was not read; a scan ({key}) would settle that.",
            elements=element_name(*elements),
            key=key_name("`scanned_share`", phrase("with its share of the area")),
        )


def _warnings(model: Model, result: CalibrationResult) -> Iterator[str]:
    tank = model.tank
    yield from (each.sentence() for each in result.below_limit)
    conflicts: dict[str, list[str]] = {}
    for rate in (each for each in result.rates if each.conflict):
        conflicts.setdefault(rate.conflict or "", []).append(rate.element)
    for conflict, elements in conflicts.items():
        yield Message(
            "conflict",
            "The readings of {elements} conflict with the study: {conflict}",
            elements=element_name(*elements),
            conflict=conflict,
        )
    if faster := [each.element for each in result.rates if _outruns(each, result)]:
        yield Message(
            "rate-outruns-forecast",
            "A measured rate of {elements} is far above the updated one. Compare the calibrations.",
            elements=element_name(*faster),
        )
    watched = pits_checked(model)
    if unused := [each.element for each in result.surveys if each.kind != THICKNESS and each.element not in watched]:
        names = element_name(*unused)
        yield Message(
            "unchecked-pits",
            "No check uses the pits of {names}. {advice}",
            advice=Message("advice", "Add a limit state that does."),
            names=names,
        )
    suspects = sorted(result.suspects, key=lambda each: _harmlessness(tank, each))
    yield from map(str, suspects[:MOST_SUSPECTS_SHOWN])
    if len(suspects) > MOST_SUSPECTS_SHOWN:
        yield Message(
            "more-suspects",
            "{count:,} more readings are suspect. {advice}",
            advice=Message("advice", "{flag} lists them all.", flag=key_name("--json", phrase("the result in JSON"))),
            count=len(suspects) - MOST_SUSPECTS_SHOWN,
        )
    measured = {each.element for each in result.surveys}
    if unmeasured := [name for name in tank.elements if name not in measured and tank.elements[name].plate == name]:
        yield Message("no-readings", "There are no readings of {elements}.", elements=element_name(*unmeasured))
    for repair in tank.history:
        if any(each.element == repair.element and abs(each.age - repair.at) <= SAME_TIME for each in result.surveys):
            yield Message(
                "survey-before-repair",
                "The survey of {element} at age {age} is taken to come before its repair.",
                element=element_name(repair.element),
                age=age_text(repair.at),
            )


def _harmlessness(tank: Tank, suspect: Suspect) -> tuple[bool, float]:
    """Least for a suspect that is used, and that leaves the smallest share of its plate."""
    element = tank.elements.get(suspect.element or "")
    share = suspect.value / float(element.thickness) if element else 1.0
    return not suspect.used, share if suspect.kind == THICKNESS else 1 - share


def _unknown_share(surveys: Sequence[SourcedSurvey], calibration: Choice) -> Iterator[str]:
    elements = dict.fromkeys(each.element for each in surveys if each.kind != THICKNESS and each.survey.share is None)
    if elements and (share := calibration.options.get("inspected_share")):
        yield Message(
            "assumed-share",
            "The pits of {elements} have no {key}, so it is assumed that {share:g} of the area was searched. {advice}",
            advice=Message("advice", "Give the true share."),
            elements=element_name(*elements),
            key=key_name("`inspected_share`", phrase("stated share of the area")),
            share=share,
        )


def _outruns(rate: RateUpdate, result: CalibrationResult) -> bool:
    """Whether the rate since new, or since the last survey, exceeds the forecast's by more than a gauge could err."""
    ages = [each.age for each in result.surveys if each.element == rate.element and each.kind == THICKNESS]
    if rate.rate != "general" or not ages or not rate.updated:
        return False
    spans = ((rate.measured, ages[-1]), (rate.short_term, ages[-1] - ages[max(len(ages) - 2, 0)]))
    return any(measured and (measured - 1.25 * rate.updated.upper) * years > REPEATABILITY for measured, years in spans)
