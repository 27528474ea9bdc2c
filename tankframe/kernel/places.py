"""The record of a plate by place: which readings are of one place, and which places have been mended.

A survey or a repair changes only the places that it covered. The forecast and the codes' worksheets both read this.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from attrs import evolve, frozen

from tankframe.kernel.arrays import Array, Mask, Rows
from tankframe.kernel.repairs import Place, Repair
from tankframe.kernel.spots import (
    first_alike,
    has_position,
    lies_elsewhere,
    name_numbers,
    named_positions,
    names_of,
    position_numbers,
    sides_of,
    spot_numbers,
)
from tankframe.kernel.surveys import SAME_TIME, Survey, median_of, part_of, repeatability_of


@frozen(eq=False, kw_only=True)
class SurveyedPlaces:
    """What one survey found, with an entry in each array for each of its values.

    Attributes
    ----------
    survey : Survey
    depths : array
        The loss from the unworn thickness, or the pit's depth, in mm.
    behind : array
        The depth of a pit on the other side of the same spot, in mm; else 0.
    places : array of int
        A number for each place, the same in every survey that read it. Steel that was put in is a new place.
    named : array of bool
        Whether the place has a name or a position, by which another survey can find it again.
    fitted : array
        The service age at which the place's steel was put in: by a patch or an insert, or else with the plate.
    mended : array
        The service age at which a repair took the place away, or infinity.
    counts : array of bool
        Whether the place is still there, and is not left to a check of its own.
    """

    survey: Survey
    depths: Array
    behind: Array
    places: Rows
    named: Mask
    fitted: Array
    mended: Array
    counts: Mask


@frozen(eq=False, kw_only=True)
class PlaceRecord:
    """The thicknesses, or the pits, of one plate from its fitting to its renewal.

    Attributes
    ----------
    of_pits : bool
    found : tuple
        For each survey, oldest first: the `survey`, and for each of its values the `depths` in mm, the depth `behind`
        it on the other side, the number among `places`, whether it is `named`, the ages at which it was `fitted` and
        `mended`, and whether it still `counts`.
    size : int
        How many places there are.
    """

    of_pits: bool
    found: tuple[SurveyedPlaces, ...]
    size: int

    def standing(self) -> list[Mask]:
        """For each survey, the readings by which a code must still go.

        A place goes by its latest reading. An earlier reading stands too if it is worse than that by more than a
        survey errs, since steel does not grow back. A place that was not read again stands if it is worse than all
        that was read since; or if it is a named defect, and no later survey has covered the whole area.
        """
        masks, latest = [], np.full(self.size, np.nan)
        worst_since, is_covered_since = -math.inf, False
        for each in reversed(self.found):
            tolerance = repeatability_of(each.survey)
            again = latest[each.places]
            is_defect = each.named & (self.of_pits or each.depths > median_of(each.depths) + tolerance)
            unread = (each.depths > worst_since + tolerance) | (is_defect & (not is_covered_since))
            masks.append(each.counts & np.where(np.isnan(again), unread, each.depths > again + tolerance))
            np.fmax.at(latest, each.places, each.depths)
            worst_since = max(worst_since, each.depths.max())
            is_covered_since |= (each.survey.share if self.of_pits else each.survey.scanned_share) == 1
        return masks[::-1]


def place_histories(surveys: Sequence[Survey], *, pits: bool) -> list[list[Survey]]:
    """The readings by which a code must still go, each with the surveys before it.

    Parameters
    ----------
    surveys : sequence of Survey
        Those of one plate, oldest first, without the places that have been mended: as an `Outlook`'s evidence has them.
    pits : bool
        Whether they are of pits.

    Returns
    -------
    list of list of Survey
        For each survey with readings that no later one has taken the place of: the surveys before it, and then those
        readings alone. `spot_rates` takes each such list. Where positions tell, a place has that survey's name in all.
        A reading that was found again, and no worse, has no surveys before it: its short-term rate did not go on.
    """
    record, histories = record_of(surveys, (), 0.0, pits=pits), []
    for at, standing in enumerate(record.standing()):
        if not standing.any():
            continue
        is_found_again = _found_again(record, at)
        if (kept := standing & is_found_again).any():
            histories.append([part_of(surveys[at], kept)])
        if (kept := standing & ~is_found_again).any():
            before = (_renamed(each, record.found[at]) for each in record.found[:at])
            histories.append([*before, part_of(surveys[at], kept)])
    return histories


def _found_again(record: PlaceRecord, at: int) -> Mask:
    """The readings of a survey that a later one came near, by two surveys' errors. It may have missed any other."""
    found, later = record.found[at], np.full(record.size, -np.inf)
    for each in record.found[at + 1 :]:
        np.maximum.at(later, each.places, each.depths)
    return np.asarray(found.depths <= later[found.places] + 2 * repeatability_of(found.survey))


def _renamed(earlier: SurveyedPlaces, later: SurveyedPlaces) -> Survey:
    """The earlier survey with the later one's names, and without those that the later one gives to other spots."""
    survey, names = earlier.survey, later.survey.locations
    if survey.positions is None or later.survey.positions is None or not any(names):
        return survey
    by_place = dict(zip(later.places.tolist(), names, strict=True))
    moved = lies_elsewhere(survey, named_positions(later.survey))
    own = np.where(moved, "", survey.locations or "").tolist()
    return evolve(survey, locations=tuple(map(by_place.get, earlier.places.tolist(), own)))


def record_of(surveys: Sequence[Survey], repairs: Sequence[Repair], radius: float, *, pits: bool) -> PlaceRecord:
    """`surveys` are those of one plate, oldest first, and `repairs` those of its element."""
    spots = spot_numbers(surveys, pits=pits)
    numbers: dict[tuple[int, float], int] = {}
    found, size = [], 0
    replaced = [
        (each.at, _replaced(each.effect.replaces, each.at, surveys, spots, radius))
        for each in repairs
        if each.effect.replaces
    ]
    cleared = [each.at for each in repairs if pits and each.effect.resets_pits]
    for number, (survey, own) in enumerate(zip(surveys, spots, strict=True)):
        depths = survey.values if pits else survey.unworn - survey.values
        fitted = np.full(depths.size, float(survey.renewed))
        mended = np.full(
            depths.size, min((at for at in cleared if at >= survey.age - SAME_TIME), default=np.inf), float
        )
        for age, masks in replaced:
            dates, choose = (mended, np.minimum) if age >= survey.age - SAME_TIME else (fitted, np.maximum)
            choose(dates, age, out=dates, where=masks[number])
        # What is read after a repair of the place is other steel, and has another date of mending or none.
        keys = enumerate(zip(own.tolist(), mended.tolist(), strict=True), size)
        places = np.array([numbers.setdefault(key, at) for at, key in keys], dtype=np.intp)
        size += depths.size
        found.append(
            SurveyedPlaces(
                survey=survey,
                depths=depths,
                behind=np.zeros(depths.size),
                places=places,
                named=np.array([*map(bool, survey.locations)] or False) | has_position(survey),
                fitted=fitted,
                mended=mended,
                counts=np.isinf(mended) & (True if survey._followed_apart is None else ~survey._followed_apart),
            )
        )
    has_both_sides = pits and all(any(side in each.sides for each in surveys) for side in ("soil", "product"))
    return PlaceRecord(of_pits=pits, found=tuple(_with_behind(found) if has_both_sides else found), size=size)


def _replaced(place: Place, age: float, surveys: Sequence[Survey], spots: Sequence[Rows], radius: float) -> list[Mask]:
    """For each survey, the readings in a place that was repaired at this age, whatever that survey calls them.

    A name means what it did in the last survey that used it before the repair.
    """
    left, names = {each.casefold() for each in place.locations}, [names_of(each) for each in surveys]
    inside = [np.zeros(each.size, dtype=bool) for each in spots]
    for naming in reversed([at for at, each in enumerate(surveys) if each.age <= age + SAME_TIME]):
        if used := left.intersection(names[naming].tolist()):
            left -= used
            meant, where = spots[naming][np.isin(names[naming], [*used])], named_positions(surveys[naming])
            for at, survey in enumerate(surveys):
                is_other = np.isin(spots[at], spots[naming]) | lies_elsewhere(survey, where)
                inside[at] |= np.isin(spots[at], meant) | (np.isin(names[at], [*used]) & ~is_other)
    rest = evolve(place, locations=tuple(left))
    return [own | within(rest, survey, radius) for own, survey in zip(inside, surveys, strict=True)]


def _with_behind(found: Sequence[SurveyedPlaces]) -> Iterator[SurveyedPlaces]:
    """Each with the deepest pit so far on the other side of its spots, which go by position, or else by name."""
    positions = position_numbers([each.survey for each in found])
    names = name_numbers(name for each in found for name in each.survey.place_names) * (positions == 0)
    spots = first_alike(positions, names, np.concatenate([each.mended for each in found]))
    deepest, start = np.zeros((2, spots.size)), 0
    for each in found:
        sides, rows = np.array(sides_of(each.survey)), start + np.arange(each.depths.size)
        is_known, is_soil = (sides != "") & (positions[rows] + names[rows] > 0), (sides == "soil").astype(np.intp)
        np.maximum.at(deepest, (is_soil, spots[rows]), each.depths * is_known)
        yield evolve(each, behind=deepest[1 - is_soil, spots[rows]] * is_known)
        start += rows.size


def within(place: Place, survey: Survey, radius: float) -> Mask:
    """Which readings lie in a place, by their own names and positions."""
    named = {each.casefold() for each in place.locations}
    inside = np.array([each.casefold() in named for each in survey.place_names])
    if place._unnamed:
        inside |= [(survey.age, each) in place._unnamed for each in survey.values.tolist()]
    if place.x and place.y and survey.positions is not None:
        (x, y), circumference = survey.positions.T, 2 * np.pi * radius
        # A plate may lie across the line from which x is measured.
        along, width = (x - place.x[0]) % circumference, (place.x[1] - place.x[0]) % circumference
        inside |= (along <= width + 1e-6) & (y >= place.y[0] - 1e-6) & (y <= place.y[1] + 1e-6)
    return inside
