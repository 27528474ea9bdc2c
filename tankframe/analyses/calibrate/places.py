"""Which readings stand for themselves: not those of a place that was replaced, nor those that a code averages."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import compress

import numpy as np
from attrs import evolve, frozen

from tankframe.analyses.calibrate.surveys import SourcedSurvey, by_place, by_plate, with_readings
from tankframe.inputs.survey.records import THICKNESS
from tankframe.kernel.arrays import Array, Mask
from tankframe.kernel.errors import InputError, Problem, suggest
from tankframe.kernel.evidence import Patch
from tankframe.kernel.messages import Message, element_name
from tankframe.kernel.model import Model
from tankframe.kernel.places import SurveyedPlaces, within
from tankframe.kernel.repairs import Repair
from tankframe.kernel.spots import reusing_names
from tankframe.kernel.surveys import REPEATABILITY, SAME_TIME
from tankframe.kernel.tank import Tank
from tankframe.numerals import age_text


@frozen(eq=False, kw_only=True)
class ScreenedSurvey:
    """One survey, as each of its users needs it. A view that has no reading left is None.

    `standing` is what a code judges: the readings whose steel is still there. `averaged` marks, by limit state, those
    of them that it accepts within a patch. `everywhere` tells of the plate as a whole, with each patch as one reading.
    """

    standing: SourcedSurvey | None
    averaged: dict[str, Mask]
    everywhere: SourcedSurvey | None


def screened_surveys(model: Model, surveys: Sequence[SourcedSurvey]) -> list[ScreenedSurvey]:
    for repair in model.tank.history:
        _check_place(model.tank, repair, [each for each in surveys if each.element == repair.element])
    records = by_place(model.tank, surveys)
    screened = [
        _screened(model, each, found, _telling(each, found, zip(surveys, records, strict=True)))
        for each, found in zip(surveys, records, strict=True)
    ]
    read = {each.standing.element for each in screened if each.standing and each.standing.kind == THICKNESS}
    unread = {name for name, each in model.tank.elements.items() if each.course} - read
    for each in (each for each in surveys if each.kind == THICKNESS and each.element in unread):
        message = f"every thickness reading of {each.element} is of a place that was replaced"
        raise InputError(each.sources[0].problem(message, "Add readings of the plate that is left."))
    return screened


def reused_locations(surveys: Sequence[SourcedSurvey]) -> Iterator[Message]:
    for plate in by_plate(surveys):
        for sourced, moved in zip(plate, reusing_names([each.survey for each in plate]), strict=True):
            if names := [*dict.fromkeys(compress(sourced.survey.place_names, moved))]:
                yield Message(
                    "location-moved",
                    "At age {age}, {count} of the locations of {element}, such as {name}, lie elsewhere than when they "
                    "were last read. The positions decide which readings are of one place, and a repair's names are "
                    "those of the last survey before it. Check the positions.",
                    age=age_text(sourced.survey.age),
                    count=len(names),
                    element=element_name(sourced.element),
                    name=names[0][:60],
                )


def _telling(
    sourced: SourcedSurvey, found: SurveyedPlaces, every: Iterable[tuple[SourcedSurvey, SurveyedPlaces]]
) -> Mask:
    """New plate must not flatter the old. A thickness of it counts only if it would be the first to wear through."""
    survey, is_old = found.survey, found.fitted <= found.survey.renewed
    if sourced.kind != THICKNESS or is_old.all():
        return np.ones_like(is_old)
    plate = sourced.element, THICKNESS, survey.renewed
    old = [
        _worn_through_at(each, 0.0)[(each.fitted <= survey.renewed) & (each.mended >= survey.age - SAME_TIME)]
        for other, each in every
        if (other.element, other.kind, other.survey.renewed) == plate and other.survey.age <= survey.age
    ]
    latest = next((each for each in reversed(old) if each.size), np.array([-np.inf]))
    is_thinnest = survey.values < survey.values[is_old].min() if is_old.any() else False
    return np.asarray(is_old | is_thinnest | (_worn_through_at(found, REPEATABILITY) < latest.min()))


def _worn_through_at(found: SurveyedPlaces, error: float) -> Array:
    """The service age at which each place is gone, at its rate since it was fitted, less an `error` of its loss."""
    age = found.survey.age
    return np.asarray(age + (age - found.fitted) * found.survey.values / np.maximum(found.depths - error, 1e-9))


def _screened(model: Model, sourced: SourcedSurvey, found: SurveyedPlaces, telling: Mask) -> ScreenedSurvey:
    gone = np.isfinite(found.mended)
    standing, values = with_readings(sourced, ~gone), sourced.survey.values.copy()
    counted, own_limit, averaged = np.ones_like(gone), np.zeros_like(gone), dict[str, Mask]()
    if standing and sourced.kind == THICKNESS:
        indices = np.flatnonzero(~gone)
        checked_by = {check.limit_state for check in model.checks if check.reads == (sourced.element,)}
        for limit_state, patch in _patches(model, standing):
            averaged.setdefault(limit_state, np.zeros(indices.size, dtype=bool))[list(patch.readings)] = True
            members = indices[list(patch.readings)]
            thinnest = members[sourced.survey.values[members].argmin()]
            counted[members] = False
            counted[thinnest], values[thinnest] = True, patch.thickness
            # Another limit state knows nothing of that limit, and must still see the place.
            own_limit[thinnest] = patch.has_own_limit and checked_by <= {limit_state}
    merged = evolve(sourced, survey=evolve(sourced.survey, values=values, followed_apart=own_limit))
    merged = merged if averaged else sourced
    return ScreenedSurvey(standing=standing, averaged=averaged, everywhere=with_readings(merged, counted & telling))


def _patches(model: Model, sourced: SourcedSurvey) -> Iterator[tuple[str, Patch]]:
    element = model.tank.elements[sourced.element]
    for choice in (each for each in model.pipeline.limit_states if each.plugin.patches):
        with choice.blamed():
            patches = list(choice.plugin.patches(model.tank, element, sourced.survey, **choice.options))
        yield from ((choice.name, patch) for patch in patches)


def _check_place(tank: Tank, repair: Repair, surveys: Sequence[SourcedSurvey]) -> None:
    """A place that no reading has is more likely misnamed than unread."""
    place = repair.effect.replaces
    if place is None or not any(each.survey.age <= repair.at + SAME_TIME for each in surveys):
        return
    what = f"the {repair.kind} in {repair.element} at age {age_text(repair.at)}"
    known = {location.casefold(): location for each in surveys for location in each.survey.place_names if location}
    for name in (name for name in place.locations if name.casefold() not in known):
        message = f"{what} names the location {name[:60]!r}, which no reading has"
        raise InputError(Problem(message, suggest(name, known.values()), key="tank.history"))
    if place.x and not any(within(evolve(place, locations=()), each.survey, tank.radius).any() for each in surveys):
        fix = "Its `x` and `y` are in mm, round the shell and up from the tank's bottom."
        raise InputError(Problem(f"{what} covers the position of no reading", fix, key="tank.history"))
