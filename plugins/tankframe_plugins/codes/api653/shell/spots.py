"""A measured place of the shell, followed in a straight line to the least thickness that the code allows it."""

import math
from collections.abc import Callable, Sequence

from attrs import frozen

from tankframe.api import Evidence, Survey

# In years: a survey comes before a repair of the same day.
_SAME_DAY = 0.005


@frozen(eq=False, kw_only=True)
class Spot:
    """A `thickness` in mm at a `survey`, its `rate` in mm/yr, and the `least` that it may come to.

    `fill_for` and `test_for` give the level in mm, of product and of a test's water, that a thickness there carries.
    """

    evidence: Evidence
    survey: Survey
    thickness: float
    rate: float
    least: float
    fill_for: Callable[[float], float]
    test_for: Callable[[float], float] | None = None

    def at(self, age: float) -> float:
        """The thickness at a service age, with the reinforcements that came after the survey."""
        name, since = self.evidence.element.name, self.survey.age - _SAME_DAY
        added = sum(each.effect.adds for each in self.evidence.history if each.element == name and each.at >= since)
        return self.thickness + added - self.rate * (age - self.survey.age)

    def life(self, since: float) -> float:
        """The years from a service age until it is at its least."""
        spare = self.at(since) - self.least
        return 0.0 if spare < 0 else spare / self.rate if self.rate > 0 else math.inf


def of_todays_plate(evidence: Evidence, surveys: Sequence[Survey]) -> list[Survey]:
    return [each for each in surveys if each.renewed == evidence.renewed]


def pits_still_there(evidence: Evidence) -> list[Survey]:
    """The pit surveys since the pits were last mended."""
    own = (each for each in evidence.history if each.element == evidence.element.name and each.effect.resets_pits)
    mended = max((each.at for each in own), default=-math.inf)
    return [each for each in of_todays_plate(evidence, evidence.pits) if each.age > mended + _SAME_DAY]
