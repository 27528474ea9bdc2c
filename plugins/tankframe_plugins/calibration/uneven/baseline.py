"""Readings of a new or a coated plate, which could show no wear yet. They are a baseline, and test no rate."""

import numpy as np

from tankframe.api import Array
from tankframe_plugins.calibration.uneven.draws import draws, quantiles
from tankframe_plugins.calibration.uneven.forecast import Growth
from tankframe_plugins.calibration.uneven.law import USUAL_RATE
from tankframe_plugins.calibration.uneven.rates import PRIOR_Z, with_steps
from tankframe_plugins.calibration.uneven.trends import share_beyond_error


def as_baseline(growth: Growth, surplus: float, losses: Array) -> Array:
    """These quantiles of the loss; or, so far as the readings test nothing, those by the study's own rate."""
    stated = growth.law.stated_rates(PRIOR_Z)
    if stated is None or not stated.any() or growth.law.ignores_rate:
        return losses
    by_rate = growth.law.depths(growth.law.timeline, np.append(stated, [USUAL_RATE, 0.0])[None])
    untested = 1 - _tested(growth, surplus, by_rate[..., growth.last])
    return losses - untested * np.maximum(losses - _as_stated(growth, by_rate), 0.0) if untested else losses


def _tested(growth: Growth, surplus: float, so_far: Array) -> float:
    """From 0 to 1. The rate is tested once it should have worn as much as a gauge errs, or a reading shows wear.

    But a young plate tests little while not even a usual rate would show beyond all the errors of its loss.
    `so_far` is the wear by case, at each of the study's quantiles of the rate, at a usual one, and at zero.
    """
    law, gauge = growth.law, max(growth.settings.reading_sd, 1e-3)
    columns = so_far[:, [PRIOR_Z.size // 2, -2, -1]]
    at_median, at_usual, undriven = np.average(columns, axis=0, weights=law.weights * law.is_as_stated)
    shown = (
        share_beyond_error(each.depths.max() + surplus - undriven, np.sqrt(2) * gauge, each.depths.size) * min(years, 1)
        for each, years in zip(growth.record.found, growth.years, strict=False)
    )
    error = np.linalg.norm([gauge, growth.settings.survey_sd, growth.settings.as_built_sd])
    expected = min((at_median - undriven) / gauge, ((max(at_median, at_usual) - undriven) / error) ** 2)
    return float(min(max(expected, *shown), 1.0))


def _as_stated(growth: Growth, by_rate: Array) -> Array:
    law, drawn = growth.law, growth.drawn
    place = np.interp(draws().rate, PRIOR_Z, np.arange(PRIOR_Z.size))
    cell = np.minimum(place.astype(np.intp), PRIOR_Z.size - 2)
    case = np.where(law.has_steady_case & (drawn.case == law.weights.size - 1), law.weights.argmax(), drawn.case)
    below, above = by_rate[case, cell].T, by_rate[case, cell + 1].T
    return quantiles(drawn.level + with_steps(growth.ahead(below + (place - cell) * (above - below)), law.jump))
