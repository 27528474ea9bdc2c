"""How long the forecast lets each part go without a closer look."""

import math
from functools import cached_property

import numpy as np
from attrs import frozen

from tankframe.analyses.assess.failure_curves import FailureCurves
from tankframe.analyses.study import Study
from tankframe.analyses.verdict.dates import longest_interval
from tankframe.analyses.verdict.defects import Condition
from tankframe.analyses.verdict.leaks import Chances, leak_model, most_chance
from tankframe.kernel.checks import margin_of
from tankframe.kernel.state import TankState
from tankframe.kernel.surveys import Survey

# No scanner reaches the whole area. A survey of this share of it is a scan.
SCAN_SHARE = 0.9
# In years from today. The last must lie beyond any code's longest interval.
_AHEAD = np.array([0, 0.5, 1, 2, 3, 4, 5, 6.5, 8, 10, 12, 14, 17, 20, 25, 30])


@frozen(kw_only=True)
class Deadline:
    """The service age at which a part's chance passes the `most` that is allowed: that of a leak, or of a limit."""

    at: float
    most: float
    of_leak: bool


class Doubt:
    """What the forecast adds to a tank's `condition`."""

    def __init__(self, condition: Condition) -> None:
        self.condition, self.study = condition, condition.study
        today = self.study.tank.age
        surveyed = [age for name in self.study.evidence if (age := condition.surveyed(name)) is not None]
        # A look may have fallen due since the latest survey.
        past = np.linspace(min(max(surveyed), today), today, 5)
        self.ages = np.unique([*past, *(today + _AHEAD), today + longest_interval(condition, "open")])
        self.leaks = Chances(self.study, leak_model(self.study), self.ages)
        self.limits = Chances(self.study, self.study.model, self.ages)

    @property
    def parts(self) -> list[str]:
        held = self.limits.parts if self.study.resolved["hold_target"] else ()
        return [name for name in self.study.tank.elements if name in self.leaks.parts or name in held]

    def deadline(self, part: str, *, if_scanned: bool = False) -> Deadline:
        leaks, limits = (each.if_scanned if if_scanned else each for each in (self.leaks, self.limits))
        most = most_chance(self.study, part)
        found = [Deadline(at=leaks.first_above(part, most), most=most, of_leak=True)]
        if self.study.resolved["hold_target"]:
            most = self._most_for_a_limit
            found.append(Deadline(at=limits.first_above(part, most), most=most, of_leak=False))
        return min(found, key=lambda each: each.at)

    @cached_property
    def _most_for_a_limit(self) -> float:
        """The chance that each part may have, so that the tank holds its `target` by the study's own rule."""
        most = 1 - self.study.target
        curves = FailureCurves(self.limits.reliability, self.ages)
        of_tank = curves.values(curves.of_rule(self.study.pipeline.aggregation, self.study.model.checks))
        at = int((of_tank > most).argmax())
        worst = max((float(self.limits.of(part)[at]) for part in self.limits.parts), default=0.0)
        return most * worst / float(of_tank[at]) if 0 < worst < of_tank[at] and of_tank[at] > most else most

    def likely_under_limit(self, part: str) -> float:
        """The service age from which the part, read or not, is more likely than not to be under a limit somewhere."""
        model = self.study.model
        checks = [each for each in self.limits.parts.get(part, ()) if each.reads == (part,)]
        state = TankState(model, model.clocks(self.ages))
        margins = [np.broadcast_to(margin_of(check, state), self.ages.shape) for check in checks]
        ends = (np.interp(0, -np.minimum.accumulate(each), self.ages) for each in margins if each.min() < 0)
        return float(min(ends, default=math.inf))


def last_scan(study: Study, part: str) -> Survey | None:
    """Of today's plate: for pits if any were reported, and always in the floor; else for thickness."""
    evidence = study.evidence.get(part)
    if evidence is None:
        return None
    pits = part == "bottom" or bool(evidence.records(pits=True))
    surveys = [each.survey for record in evidence.records(pits=pits)[-1:] for each in record.found]
    scans = (each for each in surveys[::-1] if ((each.share or 0.0) if pits else each.scanned_share) >= SCAN_SHARE)
    return next((each for each in scans if each.renewed == evidence.renewed), None)
