"""What API 653's parts share: the corrosion rate, the remaining life, and the dates and fills that follow."""

import math
from collections.abc import Sequence

import numpy as np
from attrs import frozen

from tankframe.api import Evidence, Finding, Message, Outlook, SpotRates, Survey, place_histories, spot_rates

# In years: how far ahead an outlook follows the wear.
FARTHEST = 200
NO_LIMIT = Message("no-limit", "no limit")
BEYOND_OUTLOOK = Message("life-beyond-outlook", "over {years}", years=FARTHEST)
WEAR_SETS_NO_LIMIT = Message("wear-sets-no-limit", "wear sets no limit")
# Those of a `WearRow`.
COLUMNS = {
    "nominal": "mm",
    "previous": "mm",
    "least": "mm",
    "t_min": "mm",
    "rate": "mm/yr",
    "remaining life": "years",
    "from": "",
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


def thinning_rate(surveys: Sequence[Survey]) -> float:
    """The governing rate of the last survey's least reading, in mm/yr."""
    return governing_rate(spot_rates(surveys, pits=False))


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


def inspection_due(inspection: str, age: float, basis: str) -> Finding:
    """The service age by which the next internal, external or ultrasonic inspection is due."""
    return Finding(f"next_{inspection}_inspection", age, "yr", basis, role="inspection-due", inspection=inspection)


def safe_fill(level: float, basis: str, failure: str = "") -> Finding:
    """The highest fill that a part allows, from its `level` in mm."""
    return Finding("safe_fill_height", level / 1000, "m", basis, failure=failure, role="fill-limit")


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

    `least` is the least reading that still stands, carried on to the last survey; or,
    with no `rate`, today's estimate at the mean rates.
    """

    nominal: float
    previous: float | None
    least: float
    rate: float | None

    def life(self, minimum: float, outlook: Outlook) -> float:
        """Years until the least thickness is down to a fixed minimum."""
        return outlook.life() if self.rate is None else remaining_life(self.least - minimum, self.rate)

    def cells(self, minimum: float, life: float) -> tuple[float | str | None, ...]:
        shown = life if math.isfinite(life) else NO_LIMIT if self.rate == 0 else BEYOND_OUTLOOK
        origin = Message("from-estimate", "estimate") if self.rate is None else Message("from-readings", "readings")
        return self.nominal, self.previous, self.least, minimum, self.rate, shown, origin


def wear_row(outlook: Outlook, element: str) -> WearRow:
    nominal, evidence = float(outlook.state.design_thickness(element)), outlook.evidence.get(element)
    surveys = of_todays_plate(evidence, evidence.thickness) if evidence else []
    if not surveys or (evidence and _is_reinforced_since(evidence, surveys[-1])):
        return WearRow(nominal=nominal, previous=None, least=float(outlook.state[element].thickness), rate=None)
    latest, surveys = surveys[-1], thinnest_history(surveys)
    rate = thinning_rate(surveys)
    return WearRow(
        nominal=nominal,
        previous=float(surveys[-2].values.min()) if len(surveys) > 1 else None,
        least=max(float(surveys[-1].values.min()) - rate * (latest.age - surveys[-1].age), 0.0),
        rate=rate,
    )


def _is_reinforced_since(evidence: Evidence, survey: Survey) -> bool:
    today = evidence.clocks_at(np.asarray(evidence.today))
    return len(today.reinforcements) > len(survey.clocks.reinforcements)
