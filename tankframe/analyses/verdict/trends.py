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
from tankframe.kernel.places import PlaceRecord, within
from tankframe.kernel.projection import Measured, Projection
from tankframe.kernel.surveys import REPEATABILITY, SAME_TIME, Survey

# In years. A loss that a gauge's error or the rolling may explain is spread over at least so long.
_SHORTEST_SPAN = 5.0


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
            if standing.any() and found.survey.renewed == evidence.renewed:
                depths = (found.depths + found.behind)[standing, None] + _gains(evidence, record, at, clocks, standing)
                yield Trends(survey=found.survey, of_pits=record.of_pits, readings=standing.nonzero()[0], depths=depths)


def _exposure(clocks: Clocks, *, pits: bool) -> Array:
    return clocks.pit_exposure if pits else clocks.exposure


def _gains(evidence: Evidence, record: PlaceRecord, at: int, clocks: Clocks, kept: Mask) -> Array:
    """What each place loses after its survey: at its rate since new, or since its last reading if that is greater.

    A gauge errs, so the second counts only as far as the change is beyond that error.
    """
    found, pits = record.found[at], record.of_pits
    survey, error = found.survey, REPEATABILITY + (found.survey.sizing_error or 0.0)
    then, years_then = (
        float(_exposure(survey.clocks, pits=pits)),
        float(survey.clocks.pit_age if pits else survey.clocks.age),
    )
    assert clocks.service_age is not None
    years = np.maximum(clocks.service_age - survey.age, 0.0)
    exposure = np.where(years > 0, np.maximum(_exposure(clocks, pits=pits) - then, 0.0), 0.0)
    if pits and survey.sides:
        # No lining reaches the soil side.
        exposure = np.where(np.array(survey.sides)[kept, None] == "soil", np.maximum(exposure, years), exposure)

    def sure_rate(loss: Array, span: Array | float) -> Array:
        return np.where(
            np.greater(span, SAME_TIME), loss * np.clip(loss / error - 1, 0, 1) / np.maximum(span, SAME_TIME), 0.0
        )

    depth = np.maximum(found.depths + found.behind, 0.0)
    since_new = np.maximum(
        depth / max(then, _SHORTEST_SPAN), sure_rate(depth, max(then, min(years_then, _SHORTEST_SPAN)))
    )
    before, read_at = _last_known(evidence, record, at)
    since_last = sure_rate(np.maximum(found.depths - before, 0.0), survey.age - read_at)
    # Wear that was seen under a lining goes on under it. A harsher service than that one speeds it up.
    earlier = evidence.clocks_at(read_at[kept])
    pace = np.maximum((then - _exposure(earlier, pits=pits)) / np.maximum(survey.age - read_at[kept], SAME_TIME), 1.0)
    return np.asarray(
        np.maximum(
            since_new[kept, None] * exposure, since_last[kept, None] * np.maximum(years, exposure / pace[:, None])
        )
    )


def _last_known(evidence: Evidence, record: PlaceRecord, at: int) -> tuple[Array, Array]:
    """For each reading of a survey: its place's depth when it was last read or put in, and that service age."""
    found = record.found[at]
    depths, ages = np.zeros(record.size), np.full(record.size, found.survey.age)
    for repair in sorted(evidence.history, key=lambda each: each.at):
        is_earlier = evidence.renewed <= repair.at < found.survey.age - SAME_TIME
        if is_earlier and repair.element == evidence.element.name and repair.effect.replaces:
            ages[found.places[within(repair.effect.replaces, found.survey, evidence.element.radius)]] = repair.at
    for earlier in record.found[:at]:
        depths[earlier.places], ages[earlier.places] = earlier.depths, earlier.survey.age
    return depths[found.places], ages[found.places]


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
