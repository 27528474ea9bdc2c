"""The maps of the shell and the floor. A reading with no known position is shown by its name, and never placed."""

import math
import re
from collections.abc import Iterator, Sequence

import numpy as np
from attrs import evolve, frozen

from tankframe.analyses.report.tables import known_positions, per_cent_lost
from tankframe.analyses.report.work_sections import position_of, spots_to_mend
from tankframe.analyses.study import Study
from tankframe.analyses.verdict.trends import trends_of
from tankframe.display import plot
from tankframe.kernel.arrays import Array
from tankframe.kernel.messages import joined, phrase
from tankframe.kernel.sections import Figure
from tankframe.kernel.spots import positions_of

_MOST_OF_A_COURSE, _MOST_COURSES, _MOST_OF_A_FLOOR = 12, 20, 56


@frozen(kw_only=True)
class NamedPlace:
    """The worst reading under one name: the thickness `left` in mm, and the per cent of the plate that is lost."""

    name: str
    left: float
    loss: float
    is_to_mend: bool = False


@frozen(eq=False, kw_only=True)
class FloorReadings:
    """Each row of `placed` is east and north in mm, and the per cent lost. `patches` are by their spots' numbers."""

    placed: Array
    patches: dict[int, tuple[float, float]]
    named: dict[str, list[NamedPlace]]


def placed_readings(study: Study) -> Array:
    """A row for each of the courses' latest readings: x, y and thickness in mm, and the per cent that is lost."""
    placed = [np.empty((0, 4))]
    for name in study.tank.course_names:
        evidence = study.evidence.get(name)
        if evidence is None or not evidence.thickness:
            continue
        survey = evidence.thickness[-1]
        if survey.positions is not None and survey.renewed == evidence.renewed:
            rows = np.column_stack([survey.positions, survey.values, 100 * (1 - survey.values / survey.unworn)])
            placed.append(rows[np.isfinite(rows).all(axis=1)])
    return np.concatenate(placed)


def shell_maps(study: Study) -> Iterator[Figure]:
    if (placed := placed_readings(study)).size:
        caption = phrase("The shell, unrolled: the latest readings of each course whose positions are known.")
        yield Figure(plot("shell_map", placed, study.tank), phrase("The readings on the unrolled shell"), caption)
    courses = {name: places for name in study.tank.course_names if (places := _unplaced_of_course(study, name))}
    if not courses:
        return
    captions = [
        phrase("The shell, unrolled, as a schematic: the latest readings with no full position, in the file's order.")
    ]
    if max(map(len, courses.values())) > _MOST_OF_A_COURSE or len(courses) > _MOST_COURSES:
        captions.append(phrase("Only the worst are shown."))
    lowest = list(courses)[:_MOST_COURSES]
    shown = {name: _worst(courses[name], _MOST_OF_A_COURSE) for name in lowest[::-1]}
    yield Figure(plot("shell_schematic", shown), phrase("The readings of each course"), joined(captions, " "))


def _unplaced_of_course(study: Study, name: str) -> list[NamedPlace]:
    evidence = study.evidence.get(name)
    if not (evidence and evidence.thickness) or (survey := evidence.thickness[-1]).renewed != evidence.renewed:
        return []
    unplaced = np.flatnonzero(np.isnan(positions_of(survey)[:, 0]))
    # One more than are shown tells that there are more.
    worst = np.sort(unplaced[np.argsort(survey.values[unplaced], kind="stable")[: _MOST_OF_A_COURSE + 1]])

    def called(at: int) -> str:
        """By its name, or else by its angle round the shell."""
        angle = math.nan if survey.positions is None else math.degrees(survey.positions[at, 0] / study.tank.radius)
        return survey.place_names[at] or (f"{angle % 360:.0f}°" if math.isfinite(angle) else "")

    return [
        NamedPlace(name=called(at), left=left, loss=100 * (1 - left / survey.unworn))
        for at, left in zip(worst.tolist(), survey.values[worst].tolist(), strict=True)
    ]


def _worst(places: Sequence[NamedPlace], most: int) -> list[NamedPlace]:
    """In their own order."""
    kept = sorted(range(len(places)), key=lambda at: (not places[at].is_to_mend, -places[at].loss))[:most]
    return [places[at] for at in sorted(kept)]


def floor_map(study: Study) -> Iterator[Figure]:
    readings = floor_readings(study)
    if not (readings.placed.size or readings.named):
        return
    captions = [phrase("The floor, with the readings that still stand. The critical zone is drawn wider than it is.")]
    if readings.patches:
        captions.append(phrase("The patches are numbered as in the table of spots."))
    if readings.named:
        captions.append(
            phrase(
                "Readings with no position from the tank's centre are not on the plan. The tiles give the greatest "
                "loss under each of their names, in the order of those names, and are no map."
            )
        )
    count = sum(map(len, readings.named.values()))
    if count > _MOST_OF_A_FLOOR:
        captions.append(phrase("Only the worst are shown."))
        kept = {
            id(each) for each in _worst([each for own in readings.named.values() for each in own], _MOST_OF_A_FLOOR)
        }
        named = {name: [each for each in own if id(each) in kept] for name, own in readings.named.items()}
        readings = evolve(readings, named={name: own for name, own in named.items() if own})
    yield Figure(plot("floor_map", readings, study.tank), phrase("The map of the floor"), joined(captions, " "))


def floor_readings(study: Study) -> FloorReadings:
    plates = [name for name, each in study.tank.elements.items() if name == "bottom" or each.part == "annular-plate"]
    spots = {number: each for number, each in enumerate(spots_to_mend(study), 1) if each.element in plates}
    patches = {number: at for number, each in spots.items() if (at := position_of(each, study))}
    placed, named = [np.empty((0, 3))], dict[str, list[NamedPlace]]()
    for name in (name for name in plates if name in study.evidence):
        worst: dict[str, NamedPlace] = {}
        for trends in trends_of(study.evidence[name], np.zeros(1)):
            survey, depths = trends.survey, trends.depths[:, 0]
            rows = np.column_stack(
                [known_positions(study, name, survey)[trends.readings], per_cent_lost(survey, depths)]
            )
            is_placed = np.isfinite(rows).all(axis=1)
            placed.append(rows[is_placed])
            for at, loss in zip(trends.readings[~is_placed].tolist(), rows[~is_placed, 2].tolist(), strict=True):
                own = survey.place_names[at]
                if own.casefold() not in worst or loss > worst[own.casefold()].loss:
                    worst[own.casefold()] = NamedPlace(name=own, left=survey.unworn * (1 - loss / 100), loss=loss)
        if worst:
            unplaced = (each for number, each in spots.items() if each.element == name and number not in patches)
            to_mend = {own.casefold() for each in unplaced for own in each.names or [""]}
            named[name] = [evolve(worst[key], is_to_mend=key in to_mend) for key in sorted(worst, key=_by_number)]
    return FloorReadings(placed=np.concatenate(placed), patches=patches, named=named)


def _by_number(name: str) -> str:
    """So that plate 2 comes before plate 10."""
    return re.sub(r"\d+", lambda number: number[0].zfill(9), name)
