"""Each element's thickness and deepest pit over time, with their 90 % intervals."""

from functools import cache

import numpy as np
from attrs import frozen
from scipy.special import ndtri

from tankframe.analyses.results import ByTime, by_time
from tankframe.analyses.study import Study
from tankframe.display import short_repr
from tankframe.kernel.arrays import Array
from tankframe.kernel.checks import Check
from tankframe.kernel.clocks import tank_clocks
from tankframe.kernel.dependence import declared_inputs, variables_of
from tankframe.kernel.model import Model
from tankframe.kernel.state import TankState

SHARES = np.array([0.05, 0.5, 0.95])
_TIMES_AT_ONCE = 256
_LATTICE_SIZE = 1597
# In mm.
_DEEPEST = 1000.0


@frozen(repr=False)
class ThicknessBand:
    """An element's thickness, or the depth of its deepest pit, in mm and by time: its 5 %, 50 % and 95 % quantiles."""

    lower: ByTime
    median: ByTime
    upper: ByTime

    __repr__ = short_repr


@np.errstate(all="ignore")
def bands_of(study: Study, measure: str) -> dict[str, ThicknessBand]:
    """`measure` is a field of an element's state. An element has a band if the rates that this needs are known."""
    model, times = study.model, study.times
    every = (variable.name for name in study.tank.elements for variable in variables_of(model, name))
    # The quantiles of a monotone function of one variable are its values at that variable's quantiles.
    at_quantiles = TankState(model, model.clocks(times[:, None]), dict.fromkeys(every, ndtri(SHARES)))
    bands = {}
    for name in study.tank.elements:
        variables = _variables_behind(model, name, measure)
        if model.unknown_rates(Check(name, lambda state: np.zeros(()), depends_on=variables)):
            continue
        is_ordered = model.wear_law.plugin.monotone and set(variables).isdisjoint(model.unordered(name))
        if not variables or (len(variables) == 1 and (is_ordered or name in model.measured)):
            quantiles = np.sort(getattr(at_quantiles[name], measure) + np.zeros((times.size, SHARES.size)))
        else:
            spans = (times[at : at + _TIMES_AT_ONCE] for at in range(0, times.size, _TIMES_AT_ONCE))
            quantiles = np.concatenate([_sampled_quantiles(model, name, measure, variables, each) for each in spans])
        # A law may give any depth once the plate is worn through.
        bands[name] = ThicknessBand(*map(by_time, np.minimum(quantiles, _DEEPEST).T))
    return bands


def _variables_behind(model: Model, name: str, measure: str) -> tuple[str, ...]:
    if declared := declared_inputs(model, name, [measure]):
        used = declared[0] | declared[1]
    else:
        as_margin = Check(name, lambda state: getattr(state[name], measure), limit_state=measure)
        used = set(model.dependence_of(as_margin).variables)
    return tuple(each.name for each in variables_of(model, name) if each.distribution.sd and each.name in used)


@cache
def _lattice(dimensions: int) -> Array:
    """Evenly spread points of standard normal variables: a Kronecker sequence on the generalised golden ratio."""
    ratio, steps = 2.0, np.arange(_LATTICE_SIZE) + 0.5
    for _ in range(60):
        ratio = (1 + ratio) ** (1 / max(dimensions, 2))
    return np.asarray(ndtri([steps / _LATTICE_SIZE, *(steps / ratio**power % 1 for power in range(1, dimensions))]))


def _sampled_quantiles(model: Model, name: str, measure: str, variables: tuple[str, ...], times: Array) -> Array:
    clocks = tank_clocks([model.tank.elements[name]], times[:, None], model.tank.history)
    state = TankState(model, clocks, dict(zip(variables, _lattice(len(variables)), strict=False)))
    values = np.sort(np.broadcast_to(getattr(state[name], measure), (times.size, _LATTICE_SIZE)), axis=1)
    return values[:, (SHARES * _LATTICE_SIZE).astype(int)]
