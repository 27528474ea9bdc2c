"""Quantiles of a depth by years of exposure, and reading them off."""

import numpy as np
from attrs import frozen

from tankframe.api import Array
from tankframe_plugins.calibration.uneven.draws import Z_STEP, Z


@frozen(eq=False)
class Table:
    """Depths in mm, shaped (years, Z). It is linear between the entries, and goes on straight after the last year."""

    years: Array
    depths: Array

    @classmethod
    def of(cls, years: Array, depths: Array) -> "Table":
        """`years` may stand still, as under a lining that stops all wear."""
        depths = np.maximum.accumulate(np.maximum.accumulate(np.broadcast_to(depths, (years.size, Z.size))), axis=1)
        moving = np.append(True, np.diff(years) > 1e-9)
        if moving.sum() < 2:
            return cls(np.array([years[0], years[0] + 1]), depths[[0, 0]])
        return cls(years[moving], depths[moving])

    def at(self, years: Array, z: Array) -> Array:
        row = np.clip(np.searchsorted(self.years, years, side="right") - 1, 0, self.years.size - 2)
        later = np.maximum(years - self.years[row], 0.0) / (self.years[row + 1] - self.years[row])
        place = (np.minimum(np.maximum(z, Z[0]), Z[-1] - 1e-9) - Z[0]) / Z_STEP
        column = place.astype(np.intp)
        higher, cell, flat = place - column, row * Z.size + column, self.depths.ravel()
        before, after = flat[cell], flat[Z.size :][cell]
        before, after = before + higher * (flat[1:][cell] - before), after + higher * (flat[Z.size + 1 :][cell] - after)
        return np.asarray(before + later * (after - before))
