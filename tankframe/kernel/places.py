"""The record of a plate by place: which readings are of one place, and which places have been mended.

A survey or a repair changes only the places that it covered. The forecast and the codes' worksheets both read this.
"""

import math
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np
from attrs import frozen

from tankframe.kernel.arrays import Array, Mask, Rows
from tankframe.kernel.repairs import Place, Repair
from tankframe.kernel.surveys import REPEATABILITY, SAME_TIME, Survey, part_of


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
        it on the other side, the number among `places`, whether it is `named`, the age at which it was `mended` or
        infinity, and whether it still `counts`.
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
            tolerance = REPEATABILITY + (each.survey.sizing_error or 0.0)
            again = latest[each.places]
            is_defect = each.named & (self.of_pits or each.depths > np.median(each.depths) + tolerance)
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
        readings alone. `spot_rates` takes each such list.
    """
    standing = record_of(surveys, (), 0.0, pits=pits).standing()
    return [[*surveys[:at], part_of(surveys[at], kept)] for at, kept in enumerate(standing) if kept.any()]


def record_of(surveys: Sequence[Survey], repairs: Sequence[Repair], radius: float, *, pits: bool) -> PlaceRecord:
    """`surveys` are those of one plate, oldest first, and `repairs` those of its element."""
    numbers: dict[tuple[object, ...], int] = {}
    deepest: dict[tuple[object, ...], float] = {}
    found, size = [], 0
    for survey in surveys:
        depths = survey.values if pits else survey.unworn - survey.values
        mended = mended_at(survey, repairs, radius, pits=pits)
        places, named = np.arange(size, size + depths.size), np.zeros(depths.size, dtype=bool)
        for at, key in _keys(survey, depths, pits=pits):
            # What is read after a repair of the place is other steel, and has another date of mending or none.
            places[at], named[at] = numbers.setdefault((*key, mended[at]), size + at), True
        size += depths.size
        counts = np.isinf(mended) if survey._followed_apart is None else np.isinf(mended) & ~survey._followed_apart
        behind = _behind(survey, mended, deepest) if pits and survey.sides else np.zeros(depths.size)
        found.append(
            SurveyedPlaces(
                survey=survey, depths=depths, behind=behind, places=places, named=named, mended=mended, counts=counts
            )
        )
    return PlaceRecord(of_pits=pits, found=tuple(found), size=size)


def _positions(survey: Survey) -> list[tuple[int, int] | None]:
    if survey.positions is None:
        return [None] * survey.values.size
    return [(round(x), round(y)) if math.isfinite(x + y) else None for x, y in survey.positions.tolist()]


def _keys(survey: Survey, depths: Array, *, pits: bool) -> Iterable[tuple[int, tuple[object, ...]]]:
    """The index of each reading that has a name or a position, with what tells its place.

    Thicknesses under one name are one place, unless their positions differ. Pits under one name, which may be a whole
    plate's, are as many pits: the deepest is matched with the deepest of another survey, and so on.
    """
    names = survey.locations or ("",) * depths.size
    sides, positions = survey.sides or ("",) * depths.size, _positions(survey)
    ranks: dict[tuple[object, ...], int] = {}
    seen: Counter[tuple[object, ...]] = Counter()
    for at in np.argsort(-depths, kind="stable").tolist():
        if label := names[at].casefold() or positions[at]:
            key = label, sides[at] if pits else ""
            one = (*key, at if pits else positions[at])
            if one not in ranks:
                ranks[one] = seen[key]
                seen[key] += 1
            yield at, (*key, ranks[one])


def _behind(survey: Survey, mended: Array, deepest: dict[tuple[object, ...], float]) -> Array:
    """`deepest` gathers each spot's deepest pit on each side, from survey to survey."""
    spots = list(zip(map(str.casefold, survey.place_names), _positions(survey), mended.tolist(), strict=True))
    for spot, side, depth in zip(spots, survey.sides, survey.values.tolist(), strict=True):
        if side and (spot[0] or spot[1]):
            deepest[*spot, side] = max(deepest.get((*spot, side), 0.0), depth)
    other = {"soil": "product", "product": "soil"}
    return np.array(
        [deepest.get((*spot, other.get(side)), 0.0) for spot, side in zip(spots, survey.sides, strict=True)]
    )


def mended_at(survey: Survey, repairs: Iterable[Repair], radius: float, *, pits: bool) -> Array:
    """For each reading, the service age of the first repair of its place since; or infinity."""
    mended = np.full(survey.values.size, np.inf)
    for repair in (each for each in repairs if each.at >= survey.age - SAME_TIME):
        if pits and repair.effect.resets_pits:
            mended = np.minimum(mended, repair.at)
        elif repair.effect.replaces:
            mended = np.where(within(repair.effect.replaces, survey, radius), np.minimum(mended, repair.at), mended)
    return mended


def within(place: Place, survey: Survey, radius: float) -> Mask:
    """Which readings lie in a place."""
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
