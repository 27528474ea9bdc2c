"""Each element's thickness over time, with its 90 % interval."""

from functools import cache

import numpy as np
from attrs import evolve, frozen
from scipy.special import ndtri

from tankframe.analyses.results import ByTime, by_time
from tankframe.analyses.study import Study
from tankframe.display import short_repr
from tankframe.kernel.arrays import Array
from tankframe.kernel.checks import Check
from tankframe.kernel.dependence import declared_inputs, variables_of
from tankframe.kernel.model import Model
from tankframe.kernel.state import TankState

SHARES = np.array([0.05, 0.5, 0.95])
_TIMES_AT_ONCE = 256
_LATTICE_SIZE = 1597


@frozen(repr=False)
class ThicknessBand:
    """An element's thickness in mm, by time: its 5 %, 50 % and 95 % quantiles."""

    lower: ByTime
    median: ByTime
    upper: ByTime

    __repr__ = short_repr


def thickness_bands(study: Study) -> dict[str, ThicknessBand]:
    """Of the elements whose thinning is known."""
    model, times = study.model, study.times
    bands = {}
    for name in study.tank.elements:
        thinning = _thinning(model, name)
        if not model.unknown_rates(thinning):
            spans = (times[at : at + _TIMES_AT_ONCE] for at in range(0, times.size, _TIMES_AT_ONCE))
            bands[name] = ThicknessBand(
                *map(by_time, np.concatenate([_quantiles(model, thinning, each) for each in spans]).T)
            )
    return bands


def _thinning(model: Model, name: str) -> Check:
    """The element's thickness as a margin, with the variables that it depends on."""
    check = Check(name, lambda state: state[name].thickness, uses=("thickness",), limit_state="the thickness")
    declared = declared_inputs(model, name, ["thickness"])
    used = declared[0] | declared[1] if declared else model.dependence_of(check).variables
    variables = (each.name for each in variables_of(model, name) if each.distribution.sd and each.name in used)
    return evolve(check, depends_on=tuple(variables))


@cache
def _lattice(dimensions: int) -> Array:
    """Evenly spread points of standard normal variables: a Kronecker sequence on the generalised golden ratio."""
    ratio, steps = 2.0, np.arange(_LATTICE_SIZE) + 0.5
    for _ in range(60):
        ratio = (1 + ratio) ** (1 / max(dimensions, 2))
    return np.asarray(ndtri([steps / _LATTICE_SIZE, *(steps / ratio**power % 1 for power in range(1, dimensions))]))


def _quantiles(model: Model, thinning: Check, times: Array) -> Array:
    name, variables = thinning.element, thinning.depends_on
    is_ordered = model.wear_law.plugin.monotone and not set(variables) & set(model.unordered(name))
    # The quantiles of a monotone function of one variable are its values at that variable's quantiles.
    direct = not variables or (is_ordered and len(variables) == 1)
    points = -ndtri(SHARES)[None] if direct else _lattice(len(variables))
    state = TankState(model, model.clocks(times[:, None]), dict(zip(variables, points, strict=False)))
    with np.errstate(all="ignore"):
        thickness = state[name].thickness
    thickness = np.broadcast_to(thickness, (times.size, points.shape[1]))
    return thickness if direct else np.sort(thickness, axis=1)[:, (SHARES * thickness.shape[1]).astype(int)]
