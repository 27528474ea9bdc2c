"""The trade's plain corrosion rates: a loss over the time that it took, with no scatter."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from tankframe.api import Calibration, Distribution, Evidence, Surplus, Survey, Update, hookimpl, one_of
from tankframe_plugins import sources

NO_LOSS = "they show no loss, so the study's rate is kept."


def trade_rate(evidence: Evidence, *, reading: str, recent: bool) -> Update:
    """The forecast starts from the latest survey, and the deepest pit found is taken as the deepest there is."""

    def loss(survey: Survey) -> float:
        return survey.unworn - float(survey.values.mean() if reading == "mean" else survey.values.min())

    general = local = surplus = None
    if evidence.thickness:
        last = evidence.thickness[-1]
        earlier = [each for each in evidence.thickness[:-1] if each.renewed == last.renewed]
        # A plate that once measured above its design was at least that thick when new.
        starts = [earlier[-1]] if recent and earlier else [None, *(each for each in earlier[:1] if loss(each) < 0)]
        rate = max(
            evidence.general_rate(loss(last) - (loss(since) if since else 0), last, since) or 0.0 for since in starts
        )
        general = Distribution(rate) if rate > 1e-9 else None
        law = general or evidence.prior.general
        if law and last.renewed == evidence.renewed:
            rates = np.maximum(law.at(np.linspace(-12, 12, 97)), 0)
            surplus = Surplus(rates, np.minimum(evidence.wear(last, rates).loss, last.unworn) - loss(last))
    if evidence.pits:
        last, law = evidence.pits[-1], general or evidence.prior.general
        pitting = evidence.local_rate(float(last.values.max()), last, law.mean if law else 0.0)
        local = None if pitting is None else Distribution(pitting)
    return Update(general, local, surplus, {"general": NO_LOSS} if evidence.thickness and not general else {})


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
