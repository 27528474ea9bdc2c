"""Wear as a code of practice extrapolates it: the worst reading, at its own rate. No prior enters."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from attrs import frozen

from tankframe.kernel.arrays import Array
from tankframe.kernel.clocks import Clocks
from tankframe.kernel.evidence import Evidence, Survey
from tankframe.kernel.projection import Projection


@frozen(kw_only=True)
class SpotRates:
    """The worst reading of a survey as a `depth` in mm, with its rates in mm/yr. `short_term` needs an earlier one."""

    depth: float
    long_term: float
    short_term: float | None

    @property
    def rate(self) -> float:
        return max(self.long_term, self.short_term or 0.0, 0.0)


def spot_rates(surveys: Sequence[Survey], *, pits: bool) -> SpotRates:
    """Of the last survey. An earlier one gives the same location if it has it, and else its own worst reading."""

    def depths(survey: Survey) -> Array:
        return survey.values if pits else survey.unworn - survey.values

    def years(survey: Survey) -> float:
        return float(survey.clocks.pit_age if pits else survey.clocks.age)

    last = surveys[-1]
    depth = float(depths(last).max())
    # Of readings that tie, the one that has worn the fastest counts.
    places = {place for place, each in zip(last.locations, depths(last), strict=False) if place and each == depth}

    def rate_since(survey: Survey) -> float:
        same = [each for place, each in zip(survey.locations, depths(survey), strict=False) if place in places]
        return (depth - float(min(same) if same else depths(survey).max())) / (last.age - survey.age)

    earlier = [each for each in surveys[:-1] if abs((last.age - each.age) - (years(last) - years(each))) < 1e-6]
    long_term = depth / years(last) if years(last) > 0 else 0.0
    if earlier and depths(earlier[0]).max() < 0:
        # A plate that once measured above its design was at least that thick when new.
        long_term = max(long_term, rate_since(earlier[0]))
    return SpotRates(depth=depth, long_term=long_term, short_term=rate_since(earlier[-1]) if earlier else None)


def code_projection(evidence: Evidence, *, pits: bool) -> Projection:
    """A straight line in time. With no such readings there is no such wear."""
    surveys = evidence.pits if pits else evidence.thickness
    if not surveys:
        return Projection(worst=partial(_line, pits, 0.0, 0.0))
    found, last = spot_rates(surveys, pits=pits), surveys[-1]
    now = max(evidence.today, last.age)
    then, today = (
        float(each.pit_age if pits else each.age) for each in (last.clocks, evidence.clocks_at(np.asarray(now)))
    )
    repaired_since = today < then + (now - last.age) - 1e-6
    return Projection(
        worst=partial(_line, pits, 0.0 if repaired_since else found.depth - found.rate * then, found.rate)
    )


def _line(pits: bool, when_new: float, rate: float, clocks: Clocks, z: Array) -> Array:
    return when_new + rate * (clocks.pit_age if pits else clocks.age)
