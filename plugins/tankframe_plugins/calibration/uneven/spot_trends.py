"""The trends of the measured places themselves. No forecast is better than a trend that is beyond gauge error."""

from collections.abc import Sequence

import numpy as np
from attrs import frozen
from scipy.special import ndtri

from tankframe.api import Array, Survey
from tankframe_plugins.calibration.uneven.draws import Z
from tankframe_plugins.calibration.uneven.settings import Settings

# A change begins to count once errors could not give it, and counts in full this many of their sds later.
_RAMP = 2.0
# From this z on, a reliability of 0.9, a trend holds in full.
_FULL_FROM = 1.28
# The sd of the logarithm of a place's own rate, about its trend.
_TREND_LOG_SD = 0.15
# In sds of a reading for each unit of z: how fast the bound falls away below the median.
_FALL = 4.0
_MOST_TRENDS = 12


@frozen(eq=False)
class Trends:
    """Lines from a `depth` in mm at the last survey, with a `rate` in mm for each unit of the wear law's curve.

    `error` is the sd of a rate, by the errors of the readings that it comes from.
    """

    depth: Array
    rate: Array
    error: Array

    def at_spots(self, gains: Array, least_rate: float) -> Array:
        """By time: the worst line. `least_rate` is that of the plate as a whole."""
        return np.asarray((self.depth + np.maximum(self.rate, least_rate) * gains[:, None]).max(axis=1))

    def bound(self, gains: Array, settings: Settings) -> Array:
        """What the quantiles are at least, shaped (times, Z)."""
        rate, error = self.rate[:, None], self.error[:, None]
        beyond_error = (rate - 2 * error) * np.exp(_TREND_LOG_SD * Z)
        rates = np.maximum(np.maximum(rate + error * np.minimum(Z - _FULL_FROM, 0.0), beyond_error), 0.0)
        depths = self.depth[:, None] + _FALL * settings.reading_sd * np.minimum(Z, 0.0)
        return np.asarray((depths + rates * gains[:, None, None]).max(axis=1))


def expected_extreme(count: float) -> float:
    """About the mean of the greatest of so many standard normal values, by Blom's formula."""
    return float(ndtri((count - 0.375) / (count + 0.25)))


def significant(change: Array, sd: float, count: float) -> Array:
    """A change in full if it is beyond the errors of so many comparisons, and fading to zero if it is within them."""
    sd = max(sd, 1e-6)
    return np.asarray(np.maximum(change, 0.0) * np.clip((change / sd - expected_extreme(count)) / _RAMP, 0.0, 1.0))


def spot_trends(
    surveys: Sequence[Survey], depths: Sequence[Array], curve: Array, settings: Settings, as_built_sd: float
) -> Trends:
    """`depths` holds each survey's losses or pit depths, and `curve` the wear law's value at each survey.

    The worst place of each survey counts as one place, as inspectors take it; so does each named location.
    """
    worst = {("", place): {place: float(each.max())} for place, each in enumerate(depths[:-1])}
    worst["", len(depths)] = {place: float(each.max()) for place, each in enumerate(depths)}
    named: dict[tuple[str, int], dict[int, float]] = {}
    for place, (survey, values) in enumerate(zip(surveys, depths, strict=True) if len(surveys) > 1 else ()):
        for location, value in zip(survey.locations, values.tolist(), strict=False):
            if location:
                series = named.setdefault((location, 0), {})
                series[place] = max(series.get(place, -np.inf), value)
        # A place that was read again is judged by its own readings.
        if survey.locations and any(
            survey.locations[values.argmax()] in later.locations
            for later in surveys[place + 1 :]
            if survey.locations[values.argmax()]
        ):
            del worst["", place]

    lines, pair_sd = [], float(np.sqrt(2) * settings.reading_sd)
    returning = [series for series in named.values() if len(series) > 1]
    for series, comparisons in (
        *((each, 1) for each in worst.values()),
        *((each, len(returning)) for each in returning),
    ):
        *earlier, last = series
        depth, since, count = series[last], curve[-1] - curve[last], depths[last].size
        # A later scan would have found the place again, had it been the thinnest.
        weight = float(np.prod([1 - survey.scanned_share for survey in surveys[last + 1 :]]))
        if last < len(surveys) - 1:
            # An earlier survey tells of the plate's level, which is counted elsewhere, unless a place stood out.
            excess = depth - float(depths[last].mean()) if as_built_sd else depth
            weight *= float(significant(np.asarray(excess), pair_sd, count)) / max(excess, 1e-9)
        since_new = significant(np.asarray(depth - as_built_sd / 2), pair_sd, count) / max(
            depth - as_built_sd / 2, 1e-9
        )
        spans = [(depth * float(since_new), curve[last])]
        spans += [
            (float(significant(np.asarray(depth - series[each]), pair_sd, comparisons)), curve[last] - curve[each])
            for each in earlier
        ]
        for change, span in spans:
            rate = weight * change / span if span > 1e-9 else 0.0
            level = depth + rate * since - (1 - weight) * max(depth, 0.0)
            lines.append((level if weight else -np.inf, rate, pair_sd / max(span, 1e-9)))
    return Trends(*_worst_of(np.array(lines)).T)


def _worst_of(lines: Array) -> Array:
    """Those that no other is both deeper and faster than; a few at most, evenly from the deepest to the fastest."""
    lines = lines[np.lexsort((-lines[:, 1], -lines[:, 0]))]
    lines = lines[np.append(True, lines[1:, 1] > np.maximum.accumulate(lines[:-1, 1]))]
    return np.asarray(lines[np.unique(np.linspace(0, len(lines) - 1, _MOST_TRENDS).round().astype(int))])
