"""Quantiles of a depth by years of exposure, and reading them off."""

from functools import cached_property

import numpy as np
from attrs import frozen

from tankframe.api import Array
from tankframe_plugins.calibration.uneven.draws import Z_STEP, Z

_LOWEST_Z, _HIGHEST_Z = float(Z[0]), float(Z[-1]) - 1e-9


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

    @cached_property
    def _cells(self) -> tuple[Array, Array, Array, Array]:
        """Flat, by year and z: the depth, its rise to the next z, and the rise of each of those to the next year."""
        rises = np.diff(self.depths, axis=1, append=self.depths[:, -1:])
        return self.depths.ravel(), rises.ravel(), np.diff(self.depths, axis=0).ravel(), np.diff(rises, axis=0).ravel()

    def at(self, years: Array, z: Array) -> Array:
        row = self.years[1:-1].searchsorted(years, side="right")
        start = self.years[row]
        later = np.maximum(years - start, 0.0) / (self.years[1:][row] - start)
        place = (np.minimum(np.maximum(z, _LOWEST_Z), _HIGHEST_Z) - _LOWEST_Z) / Z_STEP
        column = np.floor(place)
        higher, cell = place - column, row * Z.size + column.astype(np.intp)
        depth, rise, growth, growth_of_rise = self._cells
        # depth + higher·rise + later·(growth + higher·growth_of_rise), in place: an assessment spends most here.
        result, gain = rise[cell], growth_of_rise[cell]
        result *= higher
        result += depth[cell]
        gain *= higher
        gain += growth[cell]
        gain *= later
        result += gain
        return np.asarray(result)
