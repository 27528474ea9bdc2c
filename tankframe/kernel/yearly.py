"""Variables that are drawn anew each year, as the greatest wind or earthquake is.

Given the other variables, the years are independent. So some checks hold through them all with the probability
S = Π Φ(z*), where z* is the mildest draw that fails one of them in that year. They fail just as often as one standard
normal variable exceeds Φ⁻¹(S), and that is the margin which probability methods get: they need know nothing of years.
"""

from collections.abc import Iterable, Mapping
from functools import reduce
from typing import Protocol

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from tankframe.kernel.arrays import Array, Rows, first_failure
from tankframe.kernel.checks import Check
from tankframe.kernel.clocks import Clocks
from tankframe.kernel.errors import PluginError
from tankframe.kernel.model import Model

# In standard deviations. A draw beyond the reach never happens.
_REACH, _TOLERANCE = 12.0, 1e-4
_SCAN = np.array([[-_REACH, 0, 2, 3, 4, 6, _REACH]])
# Stands for the infinite index of checks that no draw can fail.
_LARGEST_INDEX = 40.0
# Arrays of this many cases stay in the processor's cache.
_CASES_AT_ONCE = 8192


class _Event(Protocol):
    """What is used of an `Event`, whose module imports this one."""

    @property
    def checks(self) -> tuple[Check, ...]: ...
    @property
    def size(self) -> int: ...
    @property
    def variables(self) -> tuple[str, ...]: ...
    @property
    def _model(self) -> Model: ...
    @property
    def _clocks(self) -> Mapping[str, Clocks]: ...
    def take(self, rows: Rows) -> "_Event": ...
    def only(self, checks: Iterable[Check]) -> "_Event": ...
    def _wound_back(self, years: Array) -> "_Event": ...
    def _present_margin(self, values: Mapping[str, Array], linear: bool) -> Array: ...


def yearly_margin(event: _Event, load: str, z: Mapping[str, Array], linear: bool) -> Array:
    """Φ⁻¹(S) less the z of `load`, shaped (rows, points), for an event whose checks all have that yearly variable."""
    exposed = np.hstack([_years_exposed(event, check) for check in event.checks])
    rows, back, lengths = _spans(exposed)
    # A year's load meets the plate as it is at the end of that year.
    years, counts = event.take(rows)._wound_back(np.floor(back)), back[:, None] < exposed[rows]
    others = [name for name in event.variables if name != load]
    points = max((z[name].shape[-1] for name in others), default=1)
    held = {name: np.broadcast_to(z[name], (event.size, points)) for name in others}
    log_holding, step = np.zeros((event.size, points)), max(_CASES_AT_ONCE // points, 1)
    for start in range(0, rows.size, step):
        spans = np.arange(start, min(start + step, rows.size))
        of_case = np.repeat(spans, points)
        values = {name: each[rows[spans]].reshape(-1, 1) for name, each in held.items()}
        critical = np.full(of_case.size, _REACH)
        for place, check in enumerate(event.checks):
            cases = np.flatnonzero(counts[of_case, place])
            _lower_to_failure(critical, cases, years.only([check]).take(of_case), load, values, linear)
        by_year = np.where(critical < _REACH, log_ndtr(critical), 0.0).reshape(-1, points)
        np.add.at(log_holding, rows[spans], lengths[spans, None] * by_year)
    return np.asarray(np.minimum(ndtri_exp(log_holding), _LARGEST_INDEX) - z[load])


def _years_exposed(event: _Event, check: Check) -> Array:
    """The years since today, or since all that the check reads was made new. One year's load always counts.

    A lesser repair starts no new count, or a planner would buy the cheapest one for that alone.
    """
    model, since = event._model, list[Array]()
    worn_by = [name for name in ("age", "pit_age", "crack_age") if name in model.dependence[check].clocks]
    for clocks in (event._clocks[name] for name in check.reads):
        if clocks.service_age is None:
            raise PluginError(f"a planner gave Clocks with no `service_age`, which the yearly load of {check} needs")
        made_new = reduce(np.minimum, (getattr(clocks, name) for name in worn_by))
        since.append(np.minimum(clocks.service_age - model.tank.age, made_new))
    return np.asarray(np.maximum(np.round(reduce(np.maximum, since), 9), 1.0))


def _spans(exposed: Array) -> tuple[Rows, Array, Array]:
    """Each row's past, cut at whole years back and where a check's exposure begins. `exposed` is (rows, checks).

    Gives each span's row, how many years back it ends, and its length.
    """
    whole = np.minimum(np.arange(np.ceil(exposed.max())), exposed.max(axis=1, keepdims=True))
    cuts = np.sort(np.hstack([whole, exposed]), axis=1)
    lengths = np.diff(cuts, axis=1)
    rows, places = np.nonzero(lengths)
    return rows, cuts[rows, places], lengths[rows, places]


def _lower_to_failure(
    critical: Array, cases: Rows, event: _Event, load: str, held: Mapping[str, Array], linear: bool
) -> None:
    """In these `cases`, lower `critical` to the z of `load` at which the event's check fails, if that is less."""

    def margin(z: Array, some: Rows | None) -> Array:
        chosen = cases if some is None else cases[some]
        values = {name: held[name][chosen] for name in event.variables if name != load}
        return event.take(chosen)._present_margin(values | {load: z}, linear)

    if cases.size:
        cases = cases[margin(critical[cases, None], None)[:, 0] < 0]
    if cases.size:
        critical[cases] = first_failure(margin, _SCAN, _TOLERANCE)
