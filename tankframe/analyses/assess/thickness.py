"""The thickness that each check has today, and the thickness that it needs."""

import numpy as np
from attrs import evolve

from tankframe.kernel.arrays import Array, Rows, first_failure
from tankframe.kernel.checks import Check, raw_margin
from tankframe.kernel.model import Model
from tankframe.kernel.state import TankState

# From thick to thin, in mm: the first failure on the way down is the thickness needed.
_SCAN = -np.append(np.geomspace(2000, 0.01, 40), 1e-9)[None]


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
