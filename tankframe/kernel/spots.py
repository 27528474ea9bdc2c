"""Which readings of a plate's surveys are of one spot. Positions decide where both have one, and else names do."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence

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
    return np.where(has_position(survey)[:, None], survey.positions, np.nan)


def has_position(survey: Survey) -> Mask:
    if survey.positions is None:
        return np.zeros(survey.values.size, dtype=bool)
    return np.asarray(np.isfinite(survey.positions).all(axis=1))


def name_numbers(names: Iterable[str]) -> Rows:
    """A number for each name, whatever its case; and 0 for none."""
    known = {"": 0}
    return np.array([known.setdefault(each.casefold(), len(known)) for each in names], dtype=np.intp)


def position_numbers(surveys: Sequence[Survey]) -> Rows:
    """For the readings of all the surveys: a number for each position, to the mm; and 0 for none."""
    x, y = np.concatenate([positions_of(each) for each in surveys]).round().T
    return np.where(np.isnan(x), 0, 1 + first_alike(x, y))


def first_alike(*columns: Array | Rows) -> Rows:
    """For each row: the index of the first that is the same in every column."""
    order = np.lexsort(columns)
    is_new, first = np.ones(order.size, dtype=bool), np.empty_like(order)
    is_new[1:] = np.any([each[order[1:]] != each[order[:-1]] for each in columns], axis=0)
    first[order] = order[is_new][is_new.cumsum() - 1]
    return first


def sides_of(survey: Survey) -> tuple[str, ...]:
    return survey.sides or ("",) * survey.values.size


def named_positions(survey: Survey) -> dict[str, tuple[int, int]]:
    """The position of each name that has just one. A name with several is of an area, such as a plate."""
    if survey.positions is None or not any(survey.locations):
        return {}
    positions: dict[str, set[tuple[int, int]]] = {}
    for name, (x, y) in zip(names_of(survey).tolist(), positions_of(survey).tolist(), strict=True):
        if name and not math.isnan(x):
            positions.setdefault(name, set()).add((round(x), round(y)))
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
    if pits and len(surveys) == 1:
        return [np.arange(surveys[0].values.size)]
    sides = name_numbers(side for each in surveys for side in sides_of(each)) * pits
    first, exact, by_name = _keys(surveys, sides, pits=pits)
    last_at, (by_exact_key, by_name_key) = np.full((first.size, 2), np.nan), np.full((2, first.size + 1), -1)
    numbers, start = [], 0
    for survey in surveys:
        at, rows = positions_of(survey), start + np.arange(survey.values.size)
        own = by_exact_key[exact[rows]]
        for side in np.unique(sides[rows]):
            readings = np.flatnonzero((own < 0) & (first[rows] == rows) & (sides[rows] == side))
            spots = np.flatnonzero((sides[:start] == side) & ~np.isin(np.arange(start), own))
            new, old = _nearest_pairs(at[readings], last_at[spots])
            own[readings[new]] = spots[old]
        named = by_name_key[by_name[rows]]
        is_other = np.isin(named, own) | (np.hypot(*(at - last_at[named]).T) > _ELSEWHERE)
        own = np.where((own < 0) & ~is_other, named, own)
        own = np.where(own < 0, rows, own)[first[rows] - start]
        for by_key, keys in ((by_exact_key, exact[rows]), (by_name_key, by_name[rows])):
            by_key[keys[keys >= 0]] = own[keys >= 0]
        last_at[own] = np.where(np.isnan(at), last_at[own], at)
        numbers.append(own)
        start += rows.size
    return numbers


def _by_names_alone(surveys: Sequence[Survey], *, pits: bool) -> list[Rows]:
    """The same numbers where no survey has positions, which is usual, in a tenth of the time."""
    known: dict[object, int] = {}
    numbers, start = [], 0
    for survey in surveys:
        own, seen = list(range(start, start + survey.values.size)), dict[object, int]()
        for at in (-survey.values if pits else survey.values).argsort(kind="stable").tolist():
            if name := survey.locations and survey.locations[at].casefold():
                key = name, survey.sides[at] if pits and survey.sides else ""
                rank = seen[key] = seen.get(key, 0) + pits
                own[at] = known.setdefault((key, rank), start + at)
        numbers.append(np.array(own, dtype=np.intp))
        start += len(own)
    return numbers


def _keys(surveys: Sequence[Survey], sides: Rows, *, pits: bool) -> tuple[Rows, Rows, Rows]:
    """For the readings of all the surveys: the one that stands for each one's spot in its survey; and the keys of those
    that do, with their positions and without, or −1. A key holds the rank among the survey's readings that are alike.
    """
    values = np.concatenate([each.values for each in surveys])
    order = np.argsort(-values if pits else values, kind="stable")
    survey = np.repeat(np.arange(len(surveys)), [each.values.size for each in surveys])
    names = name_numbers(name for each in surveys for name in each.locations or ("",) * each.values.size)
    positions, first = position_numbers(surveys), np.arange(order.size)
    if not pits:
        known = order[(names + positions)[order] > 0]
        first[known] = known[first_alike(survey[known], names[known], positions[known])]

    def keys(given: Rows, *columns: Rows) -> Rows:
        rows, found = order[(given[order] > 0) & (first[order] == order)], np.full(order.size, -1)
        alike = first_alike(survey[rows], *(each[rows] for each in columns))
        together = alike.argsort(kind="stable")
        rows, alike = rows[together], alike[together]
        found[rows] = first_alike(np.arange(rows.size) - alike.searchsorted(alike), *(each[rows] for each in columns))
        return found

    return first, keys(positions, names, sides, positions), keys(names, names, sides)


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
