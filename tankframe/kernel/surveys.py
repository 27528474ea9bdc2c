"""The readings of one element at one age."""

import re
from functools import cached_property
from itertools import compress

import numpy as np
from attrs import evolve, field, frozen

from tankframe.kernel.arrays import Array, Mask
from tankframe.kernel.clocks import Clocks, clocks_at
from tankframe.kernel.repairs import Repair
from tankframe.kernel.tank import Element

# In years. A date on an anniversary misses its service age by a day or so.
SAME_TIME = 0.005
# In mm: two readings of one place may differ by this much, by the gauge and the crew alone.
REPEATABILITY = 0.3
_COLUMN_NUMBER = re.compile(r" \d+$")


@frozen(eq=False)
class Survey:
    """One element's thicknesses, or its pit depths, at one service age.

    Attributes
    ----------
    age : float
        The tank's service age, in years.
    values : array
        The readings, in mm.
    clocks : Clocks
        The element's clocks, before any repair of the same day.
    unworn : float
        The design thickness plus the reinforcement then in place, in mm.
    renewed : float
        The service age at which the measured plate was put in.
    share : float or None
        The share of the area that was searched for pits, if the study gives it.
    scanned_share : float
        In this share of the area the thinnest place is among the readings.
    locations : tuple of str
        The place of each value, or "" where that is not known.
    positions : array or None
        Shaped (values, 2), in mm, and NaN where not known: on the shell, round it and up from the tank's bottom; on
        a floor or a roof, east and north of the centre.
    sides : tuple of str
        Whether each pit is on the `soil` or the `product` side, or "". It is empty if none is known.
    threshold : float or None
        The least depth that a scan reports, in mm.
    sizing_error : float or None
        The sd of one reading of a scanner, in mm. It is None for a gauge.
    """

    age: float
    values: Array
    clocks: Clocks
    unworn: float
    renewed: float
    share: float | None = None
    scanned_share: float = field(default=0.0, kw_only=True)
    locations: tuple[str, ...] = field(default=(), kw_only=True)
    positions: Array | None = field(default=None, kw_only=True)
    sides: tuple[str, ...] = field(default=(), kw_only=True)
    threshold: float | None = field(default=None, kw_only=True)
    sizing_error: float | None = field(default=None, kw_only=True)
    # The readings that a check of their own follows, such as a thin area that a code accepts.
    _followed_apart: Mask | None = field(default=None, kw_only=True, repr=False)
    # In mm: the plate's thinning, where the pits' depths were found from the thickness under them, less that.
    _thinning: float = field(default=0.0, kw_only=True, repr=False)

    @cached_property
    def place_names(self) -> tuple[str, ...]:
        """Each value's location as its file names it, or "": `locations` end with the number of the value's column."""
        return tuple(_COLUMN_NUMBER.sub("", each) for each in self.locations) or ("",) * self.values.size


def repeatability_of(survey: Survey) -> float:
    """In mm: how far its reading of a place may differ from another survey's by error alone."""
    return REPEATABILITY + (survey.sizing_error or 0.0)


def median_of(values: Array) -> float:
    """Of a survey's few readings, `np.median` takes ten times as long."""
    ordered = np.sort(values)
    return float(ordered[(ordered.size - 1) // 2] + ordered[ordered.size // 2]) / 2


def part_of(survey: Survey, kept: Mask) -> Survey:
    """A survey with some of its readings alone.

    Parameters
    ----------
    survey : Survey
    kept : array of bool
        One for each of its values.

    Returns
    -------
    Survey
    """
    return evolve(
        survey,
        values=survey.values[kept],
        locations=tuple(compress(survey.locations, kept)),
        positions=None if survey.positions is None else survey.positions[kept],
        sides=tuple(compress(survey.sides, kept)),
        followed_apart=None if survey._followed_apart is None else survey._followed_apart[kept],
    )


def last_renewal(element: str, history: tuple[Repair, ...]) -> float:
    return max((each.at for each in history if each.element == element and each.effect.renews), default=0.0)


def survey_of(
    element: Element, history: tuple[Repair, ...], age: float, values: Array, share: float | None = None
) -> Survey:
    """A survey comes before a repair of the same date, since it is what finds the need."""
    earlier = [repair for repair in history if repair.element == element.name and repair.at < age - SAME_TIME]
    clocks = clocks_at(element, np.asarray(age), earlier)
    design = element.thickness if clocks.design_thickness is None else clocks.design_thickness
    unworn = float(design + sum(each.thickness for each in clocks.reinforcements))
    return Survey(age, values, clocks, unworn, last_renewal(element.name, tuple(earlier)), share)
