"""Each measured place on its own trend: a straight line from its last reading, with no prior and no margin."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np
from attrs import evolve, frozen

from tankframe.analyses.assess.findings import with_the_rest_unworn
from tankframe.analyses.study import Study
from tankframe.kernel.arrays import Array, Mask, Rows
from tankframe.kernel.clocks import Clocks
from tankframe.kernel.evidence import Evidence
from tankframe.kernel.model import Model
from tankframe.kernel.places import PlaceRecord
from tankframe.kernel.projection import Measured, Projection
from tankframe.kernel.surveys import SAME_TIME, Survey, repeatability_of

# In years. Over so long a span a gauge's error hardly moves a rate, and over half of it the error may be all there is.
_LONG_SPAN = 10.0


@frozen(eq=False, kw_only=True)
class Trends:
    """The `readings` of one survey, by their indices, that still stand.

    `depths` is shaped (readings, ages): each one's loss, or its pit's depth, in mm. Before the survey it is as read.
    """

    survey: Survey
    of_pits: bool
    readings: Rows
    depths: Array


def trends_of(evidence: Evidence, ages: Array) -> Iterator[Trends]:
    """Those of today's plate, at these service ages: of its thickness first, and the latest survey last."""
    clocks = evidence.clocks_at(ages)
    for record in (each for pits in (False, True) for each in evidence.records(pits=pits)[-1:]):
        for at, (found, standing) in enumerate(zip(record.found, record.standing(), strict=True)):
            # A scan that found nothing is on record as a pit of no depth.
            kept = standing & (found.survey.values > 0) if record.of_pits else standing
            if kept.any() and found.survey.renewed == evidence.renewed:
                depths = (found.depths + found.behind)[kept, None] + _gains(evidence, record, at, clocks, kept)
                yield Trends(survey=found.survey, of_pits=record.of_pits, readings=kept.nonzero()[0], depths=depths)


def _exposure(clocks: Clocks, *, pits: bool) -> Array:
    return clocks.pit_exposure if pits else clocks.exposure


def _trust(change: Array, years: Array | float, survey: Survey) -> Array:
    """From 0 to 1: how far a rate may be taken from a `change` in mm over so many `years`.

    Of many spots, some differ by twice the repeatability by chance alone. At three times, the change is real.
    """
    error = repeatability_of(survey)
    return np.asarray(np.clip(np.maximum(change / error - 2, 2 * np.asarray(years) / _LONG_SPAN - 1), 0, 1))


def _gains(evidence: Evidence, record: PlaceRecord, at: int, clocks: Clocks, kept: Mask) -> Array:
    """What each place loses after its survey: at its rate since new, or since its last reading if that is greater."""
    found, pits = record.found[at], record.of_pits
    survey, ages = found.survey, clocks.service_age
    assert ages is not None
    exposed, age = float(_exposure(survey.clocks, pits=pits)), float(survey.clocks.age)
    years = np.maximum(ages - survey.age, 0.0)
    exposure = np.where(years > 0, np.maximum(_exposure(clocks, pits=pits) - exposed, 0.0), 0.0)
    if pits and survey.sides:
        # No lining reaches the soil side.
        exposure = np.where(np.array(survey.sides)[kept, None] == "soil", np.maximum(exposure, years), exposure)

    depth = np.maximum(found.depths + found.behind, 0.0)[kept]
    # A plate that wore although it was lined has no rate for each year of exposure alone.
    span = max(exposed, min(age, _LONG_SPAN / 2), SAME_TIME)
    since_new = depth * np.maximum(_trust(depth, span, survey) * (age > SAME_TIME) / span, 1 / max(span, _LONG_SPAN))

    before, read_at = (each[kept] for each in _last_known(record, at))
    between = np.maximum(survey.age - read_at, SAME_TIME)
    gain = np.where(between > SAME_TIME, np.maximum(found.depths[kept] - before, 0.0), 0.0)
    trust = _trust(gain - since_new * between, between, survey)
    since_last = gain * trust / np.maximum(between, (1 - trust) * _LONG_SPAN)
    # Wear that was seen under a lining goes on under it. A harsher service than that one speeds it up.
    pace = np.maximum((exposed - _exposure(evidence.clocks_at(read_at), pits=pits)) / between, 1.0)
    lately = since_last[:, None] * np.maximum(years, exposure / pace[:, None])
    return np.asarray(np.maximum(since_new[:, None] * exposure, lately))


def _last_known(record: PlaceRecord, at: int) -> tuple[Array, Array]:
    """For each reading of a survey: its place's worst depth before it, and when it was last read or put in."""
    found = record.found[at]
    depths, ages = np.full(record.size, np.nan), np.zeros(record.size)
    ages[found.places] = np.where(found.fitted > found.survey.renewed, found.fitted, found.survey.age)
    for earlier in record.found[:at]:
        np.fmax.at(depths, earlier.places, earlier.depths)
        ages[earlier.places] = earlier.survey.age
    return np.nan_to_num(depths[found.places]), ages[found.places]


def typical_loss(trends: list[Trends], ages: Array) -> Array:
    """The loss of the plate as a whole: the median of its latest thickness readings. A scan lists its worst places."""
    latest = [each for each in trends if not each.of_pits][-1:]
    return np.asarray(np.median(latest[0].depths, axis=0)) if latest else np.zeros(ages.size)


def trend_model(study: Study, ages: Array, lines: Mapping[str, tuple[Array, Array, Array]]) -> Model:
    """The tank whose measured plates follow these `lines`: the worst loss, the typical loss and the deepest pit."""

    def along(line: Array, clocks: Clocks, _: Array) -> Array:
        assert clocks.service_age is not None
        return np.asarray(np.interp(clocks.service_age, ages, line))

    measured = {
        name: Measured(
            thinning=Projection(worst=partial(along, worst), mean=partial(along, typical)),
            pitting=Projection(worst=partial(along, pit)),
        )
        for name, (worst, typical, pit) in lines.items()
    }
    return with_the_rest_unworn(evolve(study.model, measured=measured, surpluses={}), measured)
