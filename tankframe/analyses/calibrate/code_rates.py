"""Wear as a code of practice extrapolates it: the worst reading, at its own rate. No prior enters."""

from collections.abc import Callable, Sequence
from functools import partial, reduce
from operator import attrgetter

import numpy as np
from attrs import evolve, frozen

from tankframe.analyses.calibrate.places import ScreenedSurvey
from tankframe.kernel.arrays import Array
from tankframe.kernel.clocks import Clocks
from tankframe.kernel.evidence import Evidence
from tankframe.kernel.places import place_histories
from tankframe.kernel.projection import Projection
from tankframe.kernel.spot_rates import SpotRates, spot_rates
from tankframe.kernel.surveys import Survey, part_of


@frozen
class _Line:
    """A depth in mm that grows at a `rate` in mm/yr, times each factor of `speedups` from its service age on."""

    when_new: float
    rate: float
    speedups: tuple[tuple[float, float], ...] = ()

    def depth(self, years: Array, service_age: Array) -> Array:
        total, before = years, 1.0
        for at, factor in self.speedups:
            total, before = total + (factor - before) * np.clip(service_age - at, 0.0, years), factor
        return self.when_new + self.rate * total


def code_projection(
    evidence: Evidence, *, pits: bool, rate_of: Callable[[SpotRates], float] = attrgetter("rate")
) -> Projection:
    """The worst of the trends from each survey's worst reading that still stands. With none, no such wear."""
    every = evidence.pits if pits else evidence.thickness
    # A repair of all the pits, or a new plate, begins a new series.
    since_repair = [each for each in every if not _is_repaired(every[-1].clocks, every[-1].age, each, pits=pits)]
    lines = []
    for history in place_histories(since_repair, pits=pits):
        worst, last = spot_rates(history, pits=pits, evidence=evidence), history[-1]
        now = max(evidence.today, last.age)
        is_repaired = _is_repaired(evidence.clocks_at(np.asarray(now)), now, last, pits=pits)
        for found in (worst, *worst.others):
            rate = rate_of(found)
            when_new = 0.0 if is_repaired else found.depth - rate * float(_years(last.clocks, pits=pits))
            lines.append(_Line(when_new, rate, found.speedups))
    return Projection(worst=partial(_worst_line, pits, tuple(lines or [_Line(0.0, 0.0)])))


def without_averaged(evidence: Evidence, screened: Sequence[ScreenedSurvey]) -> Evidence:
    """Without the readings that a code accepts within a thin area, which has its own check and limit.

    A survey that has no others keeps its thickest reading, for the plate around the area.
    """
    averaged = {each.standing.survey: [*each.averaged.values()] for each in screened if each.averaged and each.standing}

    def rest(survey: Survey) -> Survey:
        if survey not in averaged:
            return survey
        kept = ~np.any(averaged[survey], axis=0)
        return part_of(survey, kept if kept.any() else survey.values == survey.values.max())

    return evolve(evidence, thickness=tuple(map(rest, evidence.thickness)))


def _years(clocks: Clocks, *, pits: bool) -> Array:
    return clocks.pit_age if pits else clocks.age


def _is_repaired(clocks: Clocks, age: float, survey: Survey, *, pits: bool) -> bool:
    """Whether the wear that a survey found is gone by a later age, at which the plate has these clocks."""
    return bool(_years(clocks, pits=pits) < _years(survey.clocks, pits=pits) + (age - survey.age) - 1e-6)


def _worst_line(pits: bool, lines: Sequence[_Line], clocks: Clocks, z: Array) -> Array:
    service_age = clocks.age if clocks.service_age is None else clocks.service_age
    return reduce(np.maximum, (each.depth(_years(clocks, pits=pits), service_age) for each in lines))
