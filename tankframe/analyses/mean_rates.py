"""The deterministic code check: every margin at the mean rates."""

import numpy as np
from attrs import frozen

from tankframe.analyses.results import CheckName
from tankframe.analyses.study import Study
from tankframe.kernel.arrays import Array, first_failure
from tankframe.kernel.checks import Check, margin_of
from tankframe.kernel.model import Model
from tankframe.kernel.state import TankState


@frozen
class CodeCheck:
    """Whether every margin holds today at the mean rates, and the age at which the first one fails."""

    passes: bool
    safe_life: float | None
    governing: CheckName | None


def first_breach(model: Model, check: Check, times: Array) -> float | None:
    """The service age at which a margin turns negative, if it does by the last of `times`."""

    def margin(ages: Array, _rows: object = None) -> Array:
        return np.broadcast_to(margin_of(check, TankState(model, model.clocks(ages))), ages.shape)

    margins = margin(times[None])
    return float(first_failure(margin, times[None], 1e-6, scanned=margins, scale=10)[0]) if margins.min() < 0 else None


def code_check(study: Study) -> CodeCheck:
    model, times = study.model, study.times
    lives = {check: life for check in model.checks if (life := first_breach(model, check, times)) is not None}
    first = min(lives, key=lives.__getitem__, default=None)
    if first is None:
        return CodeCheck(True, None, None)
    passes = first_breach(model, first, times[:1]) is None
    return CodeCheck(passes, lives[first], CheckName(first.limit_state, first.element))
