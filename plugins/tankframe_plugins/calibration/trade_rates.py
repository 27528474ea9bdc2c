"""The trade's plain corrosion rates: a loss over the time that it took, with no scatter."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from tankframe.api import (
    Calibration,
    Distribution,
    Evidence,
    Surplus,
    Survey,
    UnsuitableError,
    Update,
    hookimpl,
    one_of,
    part_of,
)
from tankframe_plugins import sources

NO_LOSS = "they show no loss, so the study's rate is kept."
# In mm: a loss that a gauge alone may show.
_GAUGE_ERROR = 0.3


def trade_rate(evidence: Evidence, *, reading: str, recent: bool) -> Update:
    """The forecast starts from the latest survey, and the deepest pit found is taken as the deepest there is."""

    def loss(survey: Survey) -> float:
        return survey.unworn - float(survey.values.mean() if reading == "mean" else survey.values.min())

    general = local = surplus = None
    conflicts, thickness, pits = dict[str, str](), _unreplaced(evidence, pits=False), _unreplaced(evidence, pits=True)
    if thickness:
        last = thickness[-1]
        earlier = [each for each in thickness[:-1] if each.renewed == last.renewed]
        # A plate that once measured above its design was at least that thick when new.
        starts = [earlier[-1]] if recent and earlier else [None, *(each for each in earlier[:1] if loss(each) < 0)]
        losses = {since: loss(last) - (loss(since) if since else 0) for since in starts}
        found = {since: evidence.general_rate(lost, last, since) for since, lost in losses.items()}
        if unexplained := [lost for since, lost in losses.items() if found[since] is None and lost > _GAUGE_ERROR]:
            message = (
                f"no rate in the wear law explains that {evidence.element.name} has lost {max(unexplained):.3g} mm"
            )
            raise UnsuitableError(message, "Check the law's options, or take the calibration `bayesian`.")
        rate = max(each or 0.0 for each in found.values())
        conflicts = {} if rate > 1e-9 else {"general": NO_LOSS}
        general = Distribution(rate) if rate > 1e-9 else None
        law = general or evidence.prior.general
        if law and last.renewed == evidence.renewed:
            rates = np.maximum(law.at(np.linspace(-12, 12, 97)), 0)
            surplus = Surplus(rates, np.minimum(evidence.wear(last, rates).loss, last.unworn) - loss(last))
    if pits:
        last, law = pits[-1], general or evidence.prior.general
        pitting = evidence.local_rate(float(last.values.max()), last, law.mean if law else 0.0)
        local = None if pitting is None else Distribution(pitting)
    return Update(general, local, surplus, conflicts)


def _unreplaced(evidence: Evidence, *, pits: bool) -> list[Survey]:
    """The surveys without the places that were patched or cut out. A plain rate knows nothing of unread area."""
    every = [each for record in evidence.records(pits=pits) for each in record.found]
    left = [part_of(each.survey, each.counts) for each in every if each.counts.any()]
    # Where nothing is left of the last survey, it still gives the plate's rate.
    return left if every and every[-1].counts.any() else [each.survey for each in every]


@hookimpl
def tankframe_calibration() -> Iterator[Calibration]:
    for name, span, recent in (
        ("long-term", "since the plate was new", False),
        ("short-term", "between the last two surveys", True),
    ):
        yield Calibration(
            name=name,
            label=f"{name} rate",
            summary=f"The plain rate {span}. It has no scatter, so probabilities are 0 or 1.",
            source=sources.API_653,
            function=partial(trade_rate, recent=recent),
            options={"reading": one_of("What stands for a survey's thickness.", "mean", "least")},
            examples=[{"reading": "least"}],
        )
