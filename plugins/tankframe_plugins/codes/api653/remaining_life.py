"""The columns that the worksheets of roofs and nozzles share."""

import math

import numpy as np
from attrs import frozen

from tankframe.api import Evidence, Outlook, Survey, spot_rates

COLUMNS = {
    "nominal": "mm",
    "previous": "mm",
    "least": "mm",
    "t_min": "mm",
    "rate": "mm/yr",
    "remaining life": "years",
    "from": "",
}


@frozen(kw_only=True)
class WearRow:
    """A plate's least thickness at its last survey; or, with no `rate`, today's estimate at the mean rates."""

    nominal: float
    previous: float | None
    least: float
    rate: float | None

    def life(self, minimum: float, outlook: Outlook) -> float:
        """Years until the least thickness is down to a fixed minimum."""
        if self.rate is None:
            return outlook.life()
        if self.least < minimum:
            return 0.0
        return (self.least - minimum) / self.rate if self.rate else math.inf

    def cells(self, minimum: float, life: float) -> tuple[float | str | None, ...]:
        # An outlook follows the wear for two centuries.
        shown = life if math.isfinite(life) else "no limit" if self.rate == 0 else "over 200"
        origin = "estimate" if self.rate is None else "readings"
        return self.nominal, self.previous, self.least, minimum, self.rate, shown, origin


def wear_row(outlook: Outlook, element: str) -> WearRow:
    nominal, evidence = float(outlook.state.design_thickness(element)), outlook.evidence.get(element)
    surveys = [each for each in evidence.thickness if each.renewed == evidence.renewed] if evidence else []
    if not surveys or (evidence and _is_reinforced_since(evidence, surveys[-1])):
        return WearRow(nominal=nominal, previous=None, least=float(outlook.state[element].thickness), rate=None)
    return WearRow(
        nominal=nominal,
        previous=float(surveys[-2].values.min()) if len(surveys) > 1 else None,
        least=float(surveys[-1].values.min()),
        rate=spot_rates(surveys, pits=False).rate,
    )


def _is_reinforced_since(evidence: Evidence, survey: Survey) -> bool:
    today = evidence.clocks_at(np.asarray(evidence.today))
    return len(today.reinforcements) > len(survey.clocks.reinforcements)
