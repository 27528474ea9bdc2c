"""API 653: the least thickness of the annular plate, by the thickness and the stress of course 1."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from attrs import evolve, frozen

from tankframe.api import (
    Check,
    Defect,
    Finding,
    LimitState,
    Message,
    Outlook,
    Quantity,
    Tank,
    Worksheet,
    flag,
    hookimpl,
    key_name,
    one_of,
    phrase,
    quantity,
)
from tankframe_plugins import sources
from tankframe_plugins.codes.api653.bottom.plate import OPTIONS, BottomPlate, require_within_cap
from tankframe_plugins.codes.api653.remaining_life import governing_rate
from tankframe_plugins.codes.api653.units import FOOT, INCH, PSI

# The thickest course 1 of each row, in inches.
_ROWS = (0.75, 1.0, 1.25, 1.5, math.inf)
# For G < 1: the stress below which each column holds, in psi, and the thicknesses in inches.
_LIGHT_STRESSES = (24_300, 27_000, 29_700, 32_400)
_LIGHT = (
    (0.17, 0.20, 0.23, 0.30),
    (0.17, 0.22, 0.31, 0.38),
    (0.17, 0.26, 0.38, 0.48),
    (0.22, 0.34, 0.47, 0.59),
    (0.27, 0.40, 0.53, 0.68),
)
# For G ≥ 1, from API 650: the stress up to which each column holds, in MPa, and the thicknesses in mm.
_HEAVY_STRESSES = (190, 210, 220, 250)
_HEAVY = ((6, 6, 7, 9), (6, 7, 10, 11), (6, 9, 12, 14), (8, 11, 14, 17), (9, 13, 16, 19))
# That table holds up to this H·G in feet, and this course 1 in inches.
_HEAVY_HEAD, _HEAVY_COURSE = 75, 1.75
_NO_WIDTH = Message(
    "annular-width-assumed",
    "The annular plate has no {key}, so a usual one is assumed for its area. Its limit does not depend on it.",
    key=key_name("`width`", phrase("stated width")),
)


@frozen(kw_only=True)
class _TableEntry:
    """Course 1's `stress` in MPa, and the least `thickness` in mm. If `beyond` the table, it is the nearest entry."""

    stress: float
    thickness: float
    beyond: bool


def _table_entry(tank: Tank, *, interpolate: bool) -> _TableEntry:
    """The annular plate's least thickness, by the thickness t of course 1 and its stress σ. In ft, in and psi:

        σ = 2.34·D·(H − 1)/t for G < 1        σ = 2.6·D·(H − 1)·G/t otherwise

    Parameters
    ----------
    tank : Tank
        The tank, in N, mm and MPa.
    interpolate : bool
        Whether to interpolate between the table's columns. If not, the next higher counts.

    Returns
    -------
    _TableEntry
        σ in MPa, and the thickness in mm.

    References
    ----------
    API 653's table for G < 1, and API 650's for G ≥ 1, from secondary sources.
    """
    diameter, fill = 2 * tank.radius / FOOT, tank.product.fill_height / FOOT
    gravity, course = tank.product.density / 1000, round(float(tank.elements["course-1"].thickness) / INCH, 9)
    row = next(at for at, thickest in enumerate(_ROWS) if course <= thickest)
    stress = (2.34 if gravity < 1 else 2.6 * gravity) * diameter * max(fill - 1, 0) / course * PSI
    if gravity < 1:
        stresses, thicknesses = np.array(_LIGHT_STRESSES) * PSI, np.array(_LIGHT[row]) * INCH
        column, too_large = int(np.sum(stresses <= stress)), False
    else:
        stresses, thicknesses = np.array(_HEAVY_STRESSES, float), np.array(_HEAVY[row], float)
        column, too_large = int(np.sum(stresses < stress)), fill * gravity > _HEAVY_HEAD or course > _HEAVY_COURSE
    last = stresses.size - 1
    thickness = np.interp(stress, stresses, thicknesses) if interpolate else thicknesses[min(column, last)]
    return _TableEntry(stress=stress, thickness=float(thickness), beyond=too_large or column > last)


def api653_annular(
    tank: Tank, *, interpolate: bool, rates: str, internal_cap: float, **options: Any
) -> Iterator[Check]:
    """Under its deepest pit, the annular plate keeps the thickness that the stress in course 1 calls for.

    Parameters
    ----------
    tank : Tank
        The tank, in N, mm and MPa.
    interpolate : bool
        Whether to interpolate between the table's columns.
    rates : str
        With `whole-bottom`, the floor's measured rates count if they are faster than its `own`.
    internal_cap : float
        The longest internal interval, in years.
    **options
        The other options of `api653-annular`, in mm and years.

    Yields
    ------
    Check
        One, if the tank has an annular plate. Its margin is in mm.

    References
    ----------
    API 653, from inspection reports and secondary sources.
    """
    if "annular" not in tank.elements:
        return
    require_within_cap(options, internal_cap, "Shorten it, or see `internal_cap`.")
    entry = _table_entry(tank, interpolate=interpolate)
    plate = BottomPlate(
        tank=tank,
        element=tank.elements["annular"],
        limit=options.get("minimum", entry.thickness),
        cap=internal_cap,
        wanted=options.get("wanted_interval", min(internal_cap, 20)),
        takes_floor_rates=rates == "whole-bottom",
        options=options,
    )
    yield evolve(
        plate.check("" if "width" in tank.data["annular"] else _NO_WIDTH), findings=partial(_findings, plate, entry)
    )


def _findings(plate: BottomPlate, entry: _TableEntry, outlook: Outlook) -> Iterator[Finding | Worksheet | Defect]:
    stress, failure = Quantity(round(entry.stress, 4), "MPa"), ""
    if "minimum" in plate.options:
        basis = Message("as-stated", "as stated")
    elif entry.beyond:
        basis = Message(
            "nearest-entry",
            "only the nearest entry: the tank is beyond the table, with a stress of {stress} in course 1",
            stress=stress,
        )
        failure = Message(
            "annular-beyond-table",
            "The annular plate needs a stress analysis: with a stress of {stress} in course 1, the tank is "
            "beyond API 653's table. {advice}",
            advice=Message(
                "advice",
                "Give the least thickness that the analysis finds as the check's {key}.",
                key=key_name("`minimum`", phrase("minimum")),
            ),
            stress=stress,
        )
    else:
        basis = Message("by-annular-table", "by the table, for a stress of {stress} in course 1", stress=stress)
    yield Finding(
        "annular_minimum",
        plate.limit,
        "mm",
        basis,
        failure="" if outlook.evidence else failure,
        unknown=failure if outlook.evidence else "",
        title=phrase("least thickness allowed in the annular plate"),
    )
    yield from plate.findings(outlook)


@hookimpl
def tankframe_limit_state() -> Iterator[LimitState]:
    yield LimitState(
        name="api653-annular",
        title="the annular plate's remaining thickness",
        label="remaining thickness",
        summary="The annular plate keeps the thickness that the stress in course 1 calls for.",
        source=sources.API_653,
        function=api653_annular,
        governing_rate=governing_rate,
        covers=("annular-plate",),
        options={
            "minimum": quantity("Instead of the table's, as from a stress analysis.", "mm", above=0, maximum=100),
            "interpolate": flag("Whether to interpolate between the table's columns.", default=False),
            "rates": one_of("Whether the floor's measured rates count, if faster.", "whole-bottom", "own"),
            "internal_cap": quantity(
                "The longest interval; `api653-bottom` has the tank's own cap.", "yr", default=30, above=0, maximum=100
            ),
            **OPTIONS,
        },
    )
