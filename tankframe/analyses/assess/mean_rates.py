"""The deterministic check at the mean rates: when each margin runs out, and the thickness that it needs."""

from typing import Literal

import numpy as np
from attrs import evolve

from tankframe.analyses.study import Study
from tankframe.kernel.arrays import Array, Rows, first_failure
from tankframe.kernel.checks import Check, margin_of, raw_margin
from tankframe.kernel.model import Model
from tankframe.kernel.projection import Projection
from tankframe.kernel.state import TankState

# From thick to thin, in mm: the first failure on the way down is the thickness needed.
_SCAN = -np.append(np.geomspace(2000, 0.01, 40), 1e-9)[None]


def first_breach(model: Model, check: Check, times: Array) -> float | None:
    """The service age at which a margin turns negative, if it does by the last of `times`."""

    def margin(ages: Array, _rows: object = None) -> Array:
        return np.broadcast_to(margin_of(check, TankState(model, model.clocks(ages))), ages.shape)

    margins = margin(times[None])
    return float(first_failure(margin, times[None], 1e-6, scanned=margins, scale=10)[0]) if margins.min() < 0 else None


def coarse_times(study: Study) -> Array:
    """Enough times to find a life: few, if no check can pass again once it has failed."""
    monotone = all(check.monotone for check in study.model.checks)
    return np.unique(np.linspace(study.tank.age, study.horizon, 9)) if monotone else study.times


def with_worst(model: Model, variant: Literal["if_scanned", "at_spots"], *, unread_only: bool = False) -> Model:
    """The model with that variant in place of each `worst`; or, if `unread_only`, of those with area not looked at."""

    def swapped(each: Projection | None) -> Projection | None:
        if each is None or (unread_only and each.share_seen == 1):
            return each
        return evolve(each, worst=getattr(each, variant) or each.worst)

    measured = {
        name: evolve(own, thinning=swapped(own.thinning), pitting=swapped(own.pitting))
        for name, own in model.measured.items()
    }
    return evolve(model, measured=measured) if measured else model


@np.errstate(all="ignore")
def present_thicknesses(model: Model) -> dict[Check, tuple[float | None, float | None]]:
    """For each check: its element's thickness, and that at which its margin is zero, in mm.

    Both are at the tank's age and the mean rates. They are None for a check on several elements, and the
    second also for one that the thickness does not enter.
    """
    clocks = model.clocks(np.asarray(model.tank.age))
    today = TankState(model, clocks)

    def margin(check: Check, thickness: Array) -> Array:
        plate = today[check.element]
        mean = thickness + (plate.mean_thickness - plate.thickness)
        trial = {check.element: evolve(plate, thickness=thickness, mean_thickness=mean)}
        return raw_margin(check, TankState(model, clocks, given=trial))

    single = [check for check in model.checks if check.reads == (check.element,)]
    scanned = {check: margin(check, -_SCAN[0]) for check in single}
    sized = [check for check, values in scanned.items() if values.shape == _SCAN[0].shape and values[0] >= 0]

    def margins(negated: Array, rows: Rows | None) -> Array:
        checks = sized if rows is None else [sized[row] for row in rows]
        return np.array([margin(check, -points) for check, points in zip(checks, negated, strict=True)])

    required = {}
    if sized:
        roots = first_failure(margins, _SCAN, 1e-5, scanned=np.array([scanned[check] for check in sized]))
        required = {check: round(-float(root), 8) for check, root in zip(sized, roots, strict=True)}
    return {
        check: (float(today[check.element].thickness) if check in scanned else None, required.get(check))
        for check in model.checks
    }
