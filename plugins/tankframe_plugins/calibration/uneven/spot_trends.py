"""The trends of the measured places themselves. No forecast is better than a trend that is beyond gauge error."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from attrs import frozen
from scipy.special import ndtri

from tankframe.api import Array, Survey
from tankframe_plugins.calibration.uneven.draws import Z
from tankframe_plugins.calibration.uneven.settings import Settings

# A change begins to count once errors could not give it, and counts in full this many of their sds later.
_RAMP = 2.0
# From this z on, a reliability of 0.9, a trend holds in full. It then steepens by this share for each unit of z,
# so that a safe life ends before the trend meets the limit, and not at that moment.
_FULL_FROM, _STEEPER = 1.28, 0.02
# The sd of the logarithm of a place's own rate, about its trend.
_TREND_LOG_SD = 0.15
# In sds of a reading for each unit of z: how fast the bound falls away below the median.
_FALL = 4.0
# A pit counts as growing unseen if later searches had this chance, or more, of missing it.
_EASILY_MISSED = 0.2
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
        near_trend = rate + np.where(Z < _FULL_FROM, error, _STEEPER * rate) * (Z - _FULL_FROM)
        rates = np.maximum(np.maximum(near_trend, beyond_error), 0.0)
        depths = self.depth[:, None] + _FALL * settings.reading_sd * np.minimum(Z, 0.0)
        return np.asarray((depths + rates * gains[:, None, None]).max(axis=1))


def expected_extreme(count: float) -> float:
    """About the mean of the greatest of so many standard normal values, by Blom's formula."""
    return float(ndtri((count - 0.375) / (count + 0.25)))


def share_beyond_error(change: float, sd: float, count: float) -> float:
    """1 if a change is beyond the errors of so many comparisons, fading to 0 if it is within them."""
    return min(max((change / max(sd, 1e-6) - expected_extreme(count)) / _RAMP, 0.0), 1.0)


@frozen
class _Place:
    """One place's depth in mm, by the number of each survey that read it. It is one of so many `comparisons`."""

    depths: dict[int, float]
    comparisons: int = 1


def spot_trends(
    surveys: Sequence[Survey], depths: Sequence[Array], curve: Array, settings: Settings, *, pits: bool
) -> Trends:
    """`depths` holds each survey's losses or pit depths, and `curve` the wear law's value at each survey."""
    places = (*_worst_places(surveys, depths), *_named_places(surveys, depths))
    history = _History(surveys, depths, curve, settings, pits)
    return Trends(*_worst_of(np.array([line for place in places for line in history.lines(place)])).T)


def _worst_places(surveys: Sequence[Survey], depths: Sequence[Array]) -> Iterator[_Place]:
    """The worst readings of all surveys count as one place, as inspectors take them.

    Of an earlier survey's readings whose location was not read again, the worst may be a place that was missed since.
    """
    yield _Place({number: float(each.max()) for number, each in enumerate(depths)})
    for number, (survey, values) in enumerate(zip(surveys[:-1], depths, strict=False)):
        read_again = {location for later in surveys[number + 1 :] for location in later.locations if location}
        locations = survey.locations or ("",) * values.size
        if left := [depth for depth, place in zip(values.tolist(), locations, strict=True) if place not in read_again]:
            yield _Place({number: max(left)})


def _named_places(surveys: Sequence[Survey], depths: Sequence[Array]) -> list[_Place]:
    """The locations that several surveys read, each by its worst reading in each."""
    named: dict[str, dict[int, float]] = {}
    for number, (survey, values) in enumerate(zip(surveys, depths, strict=True)):
        for location, depth in zip(survey.locations, values.tolist(), strict=False):
            series = named.setdefault(location, {})
            series[number] = max(series.get(number, -np.inf), depth)
    returning = [series for location, series in named.items() if location and len(series) > 1]
    return [_Place(series, len(returning)) for series in returning]


@frozen(eq=False)
class _History:
    """The surveys of one plate."""

    surveys: Sequence[Survey]
    depths: Sequence[Array]
    curve: Array
    settings: Settings
    pits: bool

    @property
    def pair_sd(self) -> float:
        """The error of the difference between two readings, in mm."""
        return math.sqrt(2) * self.settings.reading_sd

    def lines(self, place: _Place) -> Iterator[tuple[float, float, float]]:
        """A place's trends since new and since each earlier reading, as the fields of `Trends`."""
        *earlier, last = place.depths
        depth, curve = place.depths[last], self.curve
        beyond_rolling = depth if self.pits else depth - self.settings.as_built_sd / 2
        changes = [(depth * share_beyond_error(beyond_rolling, self.pair_sd, self.depths[last].size), curve[last])]
        for number in earlier:
            change = depth - place.depths[number]
            changes.append(
                (change * share_beyond_error(change, self.pair_sd, place.comparisons), curve[last] - curve[number])
            )
        weight, since = self._weight(depth, last), curve[-1] - curve[last]
        growing_for = since * self._may_have_grown(last)
        for change, span in changes:
            rate = weight * change / span if span > 1e-9 else 0.0
            level = depth + rate * growing_for - (1 - weight) * max(depth, 0.0)
            rate *= (span + growing_for) / max(span + since, 1e-9)
            yield level if weight else -np.inf, rate, self.pair_sd / max(span, 1e-9)

    def _may_have_grown(self, last: int) -> float:
        """How far a place may have gone on unseen. A pit that a full search did not find deeper keeps its depth."""
        shares = (survey.share or self.settings.inspected_share for survey in self.surveys[last + 1 :])
        return min(math.prod(1 - share for share in shares) / _EASILY_MISSED, 1.0) if self.pits else 1.0

    def _weight(self, depth: float, last: int) -> float:
        """How far a place counts that was last read in this survey."""
        if last == len(self.surveys) - 1:
            return 1.0
        # An earlier survey tells of the plate's level, which is counted elsewhere, unless a place stood out.
        excess = depth if self.pits else depth - float(self.depths[last].mean())
        # A later scan would have found the place again, had it been the thinnest.
        missed = math.prod(1 - survey.scanned_share for survey in self.surveys[last + 1 :])
        return missed * share_beyond_error(excess, self.pair_sd, self.depths[last].size)


def _worst_of(lines: Array) -> Array:
    """Those that no other is both deeper and faster than; a few at most, evenly from the deepest to the fastest."""
    lines = lines[np.lexsort((-lines[:, 1], -lines[:, 0]))]
    lines = lines[np.append(True, lines[1:, 1] > np.maximum.accumulate(lines[:-1, 1]))]
    return np.asarray(lines[np.unique(np.linspace(0, len(lines) - 1, _MOST_TRENDS).round().astype(int))])
