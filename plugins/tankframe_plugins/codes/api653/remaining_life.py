"""What API 653's parts share: the corrosion rate, the remaining life, and the dates and fills that follow."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from attrs import frozen

from tankframe.api import Evidence, Finding, Message, Outlook, SpotRates, Survey, phrase, place_histories, spot_rates

# In years: how far ahead an outlook follows the wear.
FARTHEST = 200
NO_LIMIT = Message("no-limit", "no limit")
BEYOND_OUTLOOK = Message("life-beyond-outlook", "over {years}", years=FARTHEST)
NOT_MEASURED = Message("not-measured", "not measured")
CHANGE_OF_SERVICE = Message("with-change-of-service", "with the stated change of service")
# In years: a survey comes before a repair of the same day.
SAME_DAY = 0.005
WEAR_SETS_NO_LIMIT = Message("wear-sets-no-limit", "wear sets no limit")
# Those of a `WearRow`.
_NEXT = {
    "internal": phrase("next internal inspection"),
    "external": phrase("next external inspection"),
    "ultrasonic": phrase("next ultrasonic inspection"),
}
COLUMNS = {
    phrase("nominal"): "mm",
    phrase("previous"): "mm",
    phrase("least"): "mm",
    phrase("t_min"): "mm",
    phrase("rate"): "mm/yr",
    phrase("remaining life"): "years",
    Message("source", "from"): "",
}


def governing_rate(rates: SpotRates) -> float:
    """The rate at which a measured place is taken to go on wearing: the greater of long-term and short-term.

    Parameters
    ----------
    rates : SpotRates
        In mm/yr: since new, and since the survey before.

    Returns
    -------
    float
        In mm/yr, and never below zero.

    References
    ----------
    API 653, from inspection reports and secondary sources.
    """
    return max(rates.long_term, rates.short_term or 0.0, 0.0)


def remaining_life(allowance: float, rate: float) -> float:
    """The years until a plate is at its least thickness: RCA/N.

    Parameters
    ----------
    allowance : float
        RCA, the thickness above that least, in mm.
    rate : float
        N, in mm/yr.

    Returns
    -------
    float
        In years: 0 if the plate is already too thin, and infinite if it does not wear.

    References
    ----------
    API 653, from inspection reports and secondary sources.
    """
    if allowance < 0:
        return 0.0
    return allowance / rate if rate > 0 else math.inf


@frozen
class Trend:
    """Wear at a `rate` in mm/yr. At each service age of `steps`, a change of service adds so many mm/yr to it."""

    rate: float
    steps: tuple[tuple[float, float], ...] = ()

    @classmethod
    def of(cls, rates: SpotRates, rate: float | None = None) -> "Trend":
        """At the governing rate, unless another is given."""
        factors = [(0.0, 1.0), *rates.speedups]
        steps = tuple((at, factor - before) for (_, before), (at, factor) in pairwise(factors) if factor != before)
        return cls(1.0, steps) * (governing_rate(rates) if rate is None else rate)

    def __add__(self, other: "Trend") -> "Trend":
        return Trend(self.rate + other.rate, tuple(sorted(self.steps + other.steps)))

    def __mul__(self, factor: float) -> "Trend":
        return Trend(self.rate * factor, tuple((at, step * factor) for at, step in self.steps))

    def loss(self, start: float, end: float) -> float:
        """In mm, between two service ages."""
        return self.rate * (end - start) + sum(step * (max(end, at) - max(start, at)) for at, step in self.steps)

    def rate_before(self, age: float) -> float:
        return self.rate + sum(step for at, step in self.steps if at < age - SAME_DAY)

    def life(self, allowance: float, since: float) -> float:
        """The years from a service age until it has lost so many mm more."""
        start, rate = since, self.rate
        for at, step in self.steps:
            if at > start:
                if allowance < rate * (at - start):
                    break
                allowance, start = allowance - rate * (at - start), at
            rate += step
        return start - since + remaining_life(allowance, rate)


def thinning(evidence: Evidence, surveys: Sequence[Survey]) -> list[tuple[float, Trend]]:
    """The last survey's least reading in mm, with its trend; and then that of each other steel, as of an insert."""
    worst = spot_rates(surveys, pits=False, evidence=evidence)
    return [(float(surveys[-1].values[list(each.readings)].min()), Trend.of(each)) for each in (worst, *worst.others)]


def inspection_due(inspection: str, age: float, basis: str) -> Finding:
    """The service age by which the next internal, external or ultrasonic inspection is due."""
    name, title = f"next_{inspection}_inspection", _NEXT[inspection]
    return Finding(name, age, "yr", basis, role="inspection-due", inspection=inspection, title=title)


def safe_fill(level: float, basis: str, failure: str = "") -> Finding:
    """The highest fill that a part allows, from its `level` in mm."""
    return Finding(
        "safe_fill_height",
        level / 1000,
        "m",
        basis,
        failure=failure,
        role="fill-limit",
        title=phrase("safe fill height"),
    )


def of_todays_plate(evidence: Evidence, surveys: Sequence[Survey]) -> list[Survey]:
    """The surveys since the plate was last renewed."""
    return [each for each in surveys if each.renewed == evidence.renewed]


def thinnest_history(surveys: Sequence[Survey]) -> list[Survey]:
    """The surveys up to that of the least reading which still stands, with the standing readings alone in that one."""
    histories = place_histories(surveys, pits=False)
    return max(histories[::-1], key=lambda each: each[-1].unworn - each[-1].values.min(), default=[])


@frozen(kw_only=True)
class WearRow:
    """The cells that the worksheets of roofs and nozzles share, in mm and mm/yr.

    `least` is the least reading that still stands, carried on to the last survey; or, with no `rate`, today's
    estimate at the mean rates. It is None for a part that was not measured, in a study with readings.
    """

    nominal: float
    previous: float | None = None
    least: float | None = None
    rate: float | None = None

    def cells(self, minimum: float, life: float) -> tuple[float | str | None, ...]:
        shown = life if math.isfinite(life) else NO_LIMIT if self.rate == 0 else BEYOND_OUTLOOK
        if self.least is None:
            return self.nominal, None, None, minimum, None, life if math.isfinite(life) else None, NOT_MEASURED
        origin = Message("from-estimate", "estimate") if self.rate is None else Message("from-readings", "readings")
        return self.nominal, self.previous, self.least, minimum, self.rate, shown, origin


def wear_row(outlook: Outlook, element: str) -> WearRow:
    nominal, evidence = float(outlook.state.design_thickness(element)), outlook.evidence.get(element)
    if outlook.evidence and not (evidence and evidence.thickness):
        return WearRow(nominal=nominal)
    surveys = of_todays_plate(evidence, evidence.thickness) if evidence else []
    if not (evidence and surveys) or _is_reinforced_since(evidence, surveys[-1]):
        return WearRow(nominal=nominal, least=float(outlook.state[element].thickness))
    latest, surveys = surveys[-1], thinnest_history(surveys)
    least, trend = thinning(evidence, surveys)[0]
    return WearRow(
        nominal=nominal,
        previous=float(surveys[-2].values.min()) if len(surveys) > 1 else None,
        least=max(least - trend.loss(surveys[-1].age, latest.age), 0.0),
        rate=trend.rate,
    )


def thinning_life(outlook: Outlook, element: str, row: WearRow, minimum: float) -> float:
    """The years from the last survey until the first place is down to a fixed minimum in mm."""
    if row.rate is None:
        return math.inf if row.least is None else outlook.life()
    evidence = outlook.evidence[element]
    surveys = of_todays_plate(evidence, evidence.thickness)
    return min(
        trend.life(least - trend.loss(history[-1].age, surveys[-1].age) - minimum, surveys[-1].age)
        for history in place_histories(surveys, pits=False)
        for least, trend in thinning(evidence, history)
    )


def _is_reinforced_since(evidence: Evidence, survey: Survey) -> bool:
    today = evidence.clocks_at(np.asarray(evidence.today))
    return len(today.reinforcements) > len(survey.clocks.reinforcements)
