"""The deterministic code check: every margin at the mean rates."""

from functools import partial

import numpy as np
from attrs import frozen

from tankframe.analysis.results import CheckName
from tankframe.arrays import Array, first_failure
from tankframe.model.checks import Check
from tankframe.model.state import TankState, margin_of
from tankframe.study.study import Study


@frozen
class CodeCheck:
    """Whether every margin holds today at the mean rates, and the age at which the first one fails."""

    passes: bool
    safe_life: float | None
    governing: CheckName | None


def code_check(study: Study) -> CodeCheck:
    def margin(check: Check, times: Array, _rows: object = None) -> Array:
        return np.broadcast_to(margin_of(check, TankState(study.model, study.model.clocks(times))), times.shape)

    times, lives, passes = study.times[None], {}, True
    for check in study.model.checks:
        margins = margin(check, times)
        passes &= bool(margins[0, 0] >= 0)
        if margins.min() < 0:
            lives[check] = float(first_failure(partial(margin, check), times, 1e-6, scanned=margins, scale=10)[0])
    first = min(lives, key=lives.__getitem__, default=None)
    if first is None:
        return CodeCheck(True, None, None)
    return CodeCheck(passes, lives[first], CheckName(first.limit_state, first.element))
