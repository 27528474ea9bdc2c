"""Finding the thin areas of a survey: vertical profiles, the critical length and the means over it. All in mm."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from tankframe.api import Array, Element, Message, Survey, part_of
from tankframe_plugins.codes.api653.units import FOOT, INCH, metres

Indices = NDArray[np.intp]

# Readings this near in x lie on one vertical line.
_SAME_LINE = INCH / 2
# A mean needs five readings, so they are at most a quarter of L apart; an inspector rounds that spacing.
_FEWEST, _WIDEST_STEP = 5, 1.02 / 4


@frozen(eq=False, kw_only=True)
class Stretch:
    """A length of a vertical profile: its `mean` thickness, and the position of its lower end."""

    mean: float
    x: float
    foot: float


@frozen(eq=False, kw_only=True)
class ThinArea:
    """Neighbouring profiles. `readings` and `least`, which is that of t2, are indices in the `survey`."""

    survey: Survey
    positions: Array
    readings: Indices
    least: int
    length: float
    stretches: tuple[Stretch, ...]

    @property
    def t2(self) -> float:
        return float(self.survey.values[self.least])

    @property
    def thinnest(self) -> Stretch:
        """The stretch of t1; of equal ones the lowest, which carries the most."""
        return min(self.stretches, key=lambda each: (round(each.mean, 9), each.foot))

    @property
    def locations(self) -> set[str]:
        names = self.survey.place_names
        return {names[at] for at in self.readings} - {""}

    @property
    def name(self) -> str:
        """The location of its least reading, or else that reading's position."""
        x, y = map(metres, self.positions[self.least] / 1000)
        return self.survey.place_names[self.least] or Message("shell-position", "{x} round, {y} up", x=x, y=y)

    def covers(self, other: "ThinArea") -> bool:
        """Whether its profiles pass through the other's thinnest place."""
        own, place = self.positions[self.readings], other.positions[other.least]
        reach = np.array([self.length * _WIDEST_STEP, 0.0])
        return bool(np.all((own.min(axis=0) - reach <= place) & (place <= own.max(axis=0) + reach)))


def critical_length(diameter: float, t2: float) -> float:
    """The length over which a thin area's readings may be averaged: L = min(40, 3.7·√(D·t2)) in, with D in ft.

    Parameters
    ----------
    diameter : float
        D, in mm.
    t2 : float
        The area's least reading, in mm.

    Returns
    -------
    float
        L, in mm.

    References
    ----------
    API 653, from inspection reports and secondary sources.
    """
    return min(40.0, 3.7 * math.sqrt(diameter / FOOT * t2 / INCH)) * INCH


def thin_areas(course: Element, survey: Survey) -> list[ThinArea]:
    """The survey's thin areas. A reading that lies on no close and complete profile is in none, and is judged alone."""
    if survey.positions is None:
        return []
    positions, values, areas = survey.positions, survey.values, []
    profiles = [each for line in _vertical_lines(positions) for each in _profiles(course, positions, values, line)]
    for group in _neighbours(course, positions, values, profiles):
        length = critical_length(2 * course.radius, min(values[each].min() for each in group))
        close = [each for each in group if np.diff(positions[each, 1]).max() <= length * _WIDEST_STEP]
        readings = np.concatenate(close)
        stretches = tuple(each for profile in close for each in _stretches(positions[profile], values[profile], length))
        least = int(min(readings, key=lambda at: (values[at], positions[at, 1])))
        areas.append(
            ThinArea(
                survey=survey, positions=positions, readings=readings, least=least, length=length, stretches=stretches
            )
        )
    return areas


def outside(survey: Survey, areas: Sequence[ThinArea]) -> Survey:
    """The readings that are in none of these areas."""
    kept = np.ones(survey.values.size, dtype=bool)
    for area in areas:
        kept[area.readings] = False
    return part_of(survey, kept)


def _vertical_lines(positions: Array) -> Iterator[Indices]:
    """The readings of each line, from the bottom up."""
    known = np.flatnonzero(np.isfinite(positions).all(axis=1))
    known = known[np.argsort(positions[known, 0], kind="stable")]
    while known.size:
        count = int(np.searchsorted(positions[known, 0], positions[known[0], 0] + _SAME_LINE))
        line, known = known[:count], known[count:]
        yield line[np.argsort(positions[line, 1], kind="stable")]


def _profiles(course: Element, positions: Array, values: Array, line: Indices) -> Iterator[Indices]:
    """The runs of a line whose readings are close enough to average."""
    if np.unique(positions[line, 1]).size < _FEWEST:
        return
    step = critical_length(2 * course.radius, values[line].min()) * _WIDEST_STEP
    gaps = np.diff(positions[line, 1])
    if gaps.max() > step:
        for run in np.split(line, [int(gaps.argmax()) + 1]):
            yield from _profiles(course, positions, values, run)
        return
    # A profile that stops at its thinnest reading, short of the course's edge, may go on falling beyond it.
    read, heights = values[line], positions[line, 1] - course.elevation
    open_below = read[0] < read[1:].min() - 0.1 * read[0] and heights[0] > step
    open_above = read[-1] < read[:-1].min() - 0.1 * read[-1] and heights[-1] < course.height - step
    if not (open_below or open_above):
        yield line


def _neighbours(course: Element, positions: Array, values: Array, profiles: list[Indices]) -> list[list[Indices]]:
    """Profiles within L of each other are one area. They come in order round the shell."""

    def touch(left: Indices, right: Indices) -> bool:
        reach = critical_length(2 * course.radius, min(values[left].min(), values[right].min()))
        overlap = positions[left[0], 1] <= positions[right[-1], 1] and positions[right[0], 1] <= positions[left[-1], 1]
        return bool(overlap and abs(positions[right[0], 0] - positions[left[0], 0]) <= reach)

    groups: list[list[Indices]] = []
    for profile in profiles:
        group = next((each for each in reversed(groups) if touch(each[-1], profile)), None)
        if group is None:
            groups.append([profile])
        else:
            group.append(profile)
    return groups


def _stretches(positions: Array, values: Array, length: float) -> Iterator[Stretch]:
    """L slid along a profile; or the whole of one that is shorter. Each reading counts for the length about it."""
    heights, level = np.unique(positions[:, 1], return_inverse=True)
    thicknesses = np.full(heights.size, np.inf)
    np.minimum.at(thicknesses, level, values)
    weights = np.gradient(heights)
    for start, foot in enumerate(heights):
        end = max(int(np.searchsorted(heights, foot + length * (1 + 1e-9), side="right")), start + _FEWEST)
        if end > heights.size or (start and heights[-1] + weights[-1] - foot <= length):
            break
        mean = np.average(thicknesses[start:end], weights=weights[start:end])
        yield Stretch(mean=float(mean), x=float(positions[0, 0]), foot=float(foot))
