"""Each element's thickness over time, with its 90 % interval."""

import numpy as np
from attrs import frozen
from scipy.special import ndtri

from tankframe.analyses.results import ByTime, by_time
from tankframe.analyses.study import Study
from tankframe.kernel.arrays import Array
from tankframe.kernel.model import Model
from tankframe.kernel.state import TankState

SHARES = np.array([0.05, 0.5, 0.95])
_TIMES_AT_ONCE = 256


@frozen
class ThicknessBand:
    """An element's thickness in mm, by time: its 5 %, 50 % and 95 % quantiles."""

    lower: ByTime
    median: ByTime
    upper: ByTime


def thickness_bands(study: Study) -> dict[str, ThicknessBand]:
    """Of the elements whose general rate is known."""
    model, times = study.model, study.times
    bands = {}
    for name in (name for name, rates in study.corrosion.items() if rates.general):
        parts = [
            _quantiles(model, name, times[at : at + _TIMES_AT_ONCE]) for at in range(0, times.size, _TIMES_AT_ONCE)
        ]
        bands[name] = ThicknessBand(*map(by_time, np.concatenate(parts).T))
    return bands


def _lattice(count: int) -> Array:
    """Evenly spread points of two standard normal variables."""
    steps = np.arange(count) + 0.5
    return ndtri(np.array([steps / count, steps * (5**0.5 - 1) / 2 % 1]))


_LATTICE = _lattice(1597)


def _quantiles(model: Model, name: str, times: Array) -> Array:
    general, measured = model.rates[name][0], model.surpluses.get(name)
    direct = model.wear_law.plugin.monotone and not (measured and measured[0].sd)
    z = {general.name: -ndtri(SHARES) if direct else _LATTICE[0]} | (
        {measured[1].name: _LATTICE[1]} if measured and not direct else {}
    )
    with np.errstate(all="ignore"):
        thickness = TankState(model, model.clocks(times[:, None]), z)[name].thickness
    thickness = np.broadcast_to(thickness, (times.size, z[general.name].size))
    return thickness if direct else np.sort(thickness, axis=1)[:, (SHARES * thickness.shape[1]).astype(int)]
