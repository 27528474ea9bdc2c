"""Which readings of a plate's surveys are of one spot. Positions decide where both have one, and else names do."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from tankframe.kernel.arrays import Array, Mask, Rows
from tankframe.kernel.surveys import Survey

# In mm, assumed: a crew finds a position again within the first. Beyond the second, one name is of two spots.
_FOUND_AGAIN, _ELSEWHERE = 100.0, 500.0


def names_of(survey: Survey) -> NDArray[np.str_]:
    return np.array([each.casefold() for each in survey.place_names], dtype=str)


def positions_of(survey: Survey) -> Array:
    """Shaped (values, 2), with both NaN unless both are known."""
    if survey.positions is None:
        return np.full((survey.values.size, 2), np.nan)
    return np.where(np.isfinite(survey.positions).all(axis=1, keepdims=True), survey.positions, np.nan)


def whole_positions(survey: Survey) -> list[tuple[int, int] | None]:
    return [None if math.isnan(x) else (round(x), round(y)) for x, y in positions_of(survey).tolist()]


def named_positions(survey: Survey) -> dict[str, tuple[int, int]]:
    """The position of each name that has just one. A name with several is of an area, such as a plate."""
    if survey.positions is None:
        return {}
    positions: dict[str, set[tuple[int, int]]] = {}
    for name, position in zip(names_of(survey).tolist(), whole_positions(survey), strict=True):
        if name and position:
            positions.setdefault(name, set()).add(position)
    return {name: each.pop() for name, each in positions.items() if len(each) == 1}


def lies_elsewhere(survey: Survey, positions: Mapping[str, tuple[int, int]]) -> Mask:
    """Which readings are far from the position that their name has among these."""
    if not positions:
        return np.zeros(survey.values.size, dtype=bool)
    expected = np.array([positions.get(name, (np.nan, np.nan)) for name in names_of(survey).tolist()]).reshape(-1, 2)
    return np.asarray(np.hypot(*(positions_of(survey) - expected).T) > _ELSEWHERE)


def reusing_names(surveys: Sequence[Survey]) -> Iterator[Mask]:
    """For each survey: the readings of single spots whose names were last used for a spot elsewhere."""
    known: dict[str, tuple[int, int]] = {}
    for survey in surveys:
        own = named_positions(survey)
        yield lies_elsewhere(survey, {name: known[name] for name in own.keys() & known.keys()})
        known |= own


def spot_numbers(surveys: Sequence[Survey], *, pits: bool) -> list[Rows]:
    """For each survey: a number for each reading, the same for all of one spot and, of pits, one side.

    Thicknesses under one name are one spot, unless their positions differ. Pits under one name, which may be a whole
    plate's, are as many pits: the deepest is matched with the deepest of another survey, and so on.
    """
    if all(each.positions is None for each in surveys):
        return _by_names_alone(surveys, pits=pits)
    size = sum(each.values.size for each in surveys)
    last_at, sides = np.full((size, 2), np.nan), np.full(size, "", dtype=object)
    by_key: dict[tuple[object, ...], int] = {}
    numbers, start = [], 0
    for survey in surveys:
        at, count = positions_of(survey), survey.values.size
        own_sides = np.array(survey.sides if pits and survey.sides else [""] * count, dtype=object)
        first, exact, by_name = _keys(survey, own_sides, pits=pits)
        own = np.full(count, -1)
        for index, key in exact.items():
            own[index] = by_key.get(key, -1)
        for side in set(own_sides.tolist()):
            readings = np.flatnonzero((own < 0) & (first == np.arange(count)) & (own_sides == side))
            spots = np.setdiff1d(np.flatnonzero(sides[:start] == side), own)
            new, old = _nearest_pairs(at[readings], last_at[spots])
            own[readings[new]] = spots[old]
        taken = set(own.tolist())
        for index, key in by_name.items():
            spot = by_key.get(key, -1)
            if own[index] < 0 <= spot and spot not in taken and not math.dist(at[index], last_at[spot]) > _ELSEWHERE:
                own[index] = spot
        own = np.where(own < 0, start + np.arange(count), own)[first]
        by_key |= {key: int(own[index]) for index, key in (*exact.items(), *by_name.items())}
        last_at[own], sides[own] = np.where(np.isnan(at), last_at[own], at), own_sides
        numbers.append(own)
        start += count
    return numbers


def _by_names_alone(surveys: Sequence[Survey], *, pits: bool) -> list[Rows]:
    """The same numbers where no survey has positions, which is usual, in a tenth of the time."""
    known: dict[object, int] = {}
    numbers, start = [], 0
    for survey in surveys:
        own, seen = np.arange(start, start + survey.values.size), Counter[object]()
        for at in np.argsort(-survey.values if pits else survey.values, kind="stable").tolist():
            if name := survey.locations and survey.locations[at].casefold():
                key = name, survey.sides[at] if pits and survey.sides else ""
                own[at] = known.setdefault((key, seen[key]), start + at)
                seen[key] += pits
        numbers.append(own)
        start += own.size
    return numbers


_Keys = dict[int, tuple[object, ...]]


def _keys(survey: Survey, sides: NDArray[np.object_], *, pits: bool) -> tuple[Rows, _Keys, _Keys]:
    """For each reading, the one that stands for its spot; and the keys of those, with their positions and without."""
    names, positions = survey.locations or ("",) * sides.size, whole_positions(survey)
    first, exact, by_name = np.arange(sides.size), _Keys(), _Keys()
    firsts: dict[tuple[object, ...], int] = {}
    seen: Counter[tuple[object, ...]] = Counter()
    for at in np.argsort(-survey.values if pits else survey.values, kind="stable").tolist():
        name, position = names[at].casefold(), positions[at]
        if not pits and (name or position):
            first[at] = firsts.setdefault((name, position), at)
        for keys, key, is_known in ((exact, (name, sides[at], position), position), (by_name, (name, sides[at]), name)):
            if is_known and first[at] == at:
                keys[at] = (*key, seen[key])
                seen[key] += 1
    return first, exact, by_name


def _nearest_pairs(new: Array, old: Array) -> tuple[Rows, Rows]:
    """The indices of the positions that are near, and each the other's nearest. So a dense grid keeps its points."""
    ours, theirs = np.flatnonzero(np.isfinite(new[:, 0])), np.flatnonzero(np.isfinite(old[:, 0]))
    if not (ours.size and theirs.size):
        return ours[:0], theirs[:0]
    from scipy.spatial import KDTree

    distance, nearest = map(np.asarray, KDTree(old[theirs]).query(new[ours]))
    back = np.asarray(KDTree(new[ours]).query(old[theirs])[1])
    paired = (distance <= _FOUND_AGAIN) & (back[nearest] == np.arange(ours.size))
    return ours[paired], theirs[nearest[paired]]
