"""The trends of the measured places themselves. No forecast is better than a trend that is beyond gauge error."""

from collections.abc import Iterator

import numpy as np
from attrs import frozen
from scipy.special import ndtri

from tankframe.api import Array, PlaceRecord, Rows
from tankframe_plugins.calibration.uneven.draws import Z
from tankframe_plugins.calibration.uneven.levels import reading_sd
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
# A place counts as wearing on unseen if later surveys had this chance, or more, of missing it.
EASILY_MISSED = 0.2
# A place that did not stand out still counts if it was read within this share of the plate's life.
_RECENT_SHARE = 0.25
_MOST_TRENDS = 12


@frozen(eq=False)
class Trends:
    """Lines from a `depth` in mm at the last survey, each with its `gains` ahead, shaped (times, lines).

    `errors` holds the sds of those gains, by the errors of the readings that they come from, and `reading_sd` is
    the greatest of those errors.
    """

    depth: Array
    gains: Array
    errors: Array
    reading_sd: float

    def at_spots(self, least_gains: Array) -> Array:
        """By time: the worst line. `least_gains` are those of the plate as a whole."""
        return np.asarray((self.depth + np.maximum(self.gains, least_gains[:, None])).max(axis=1, initial=-np.inf))

    def bound(self) -> Array:
        """What the quantiles are at least, shaped (times, Z)."""
        gain, error = self.gains[..., None], self.errors[..., None]
        beyond_error = (gain - 2 * error) * np.exp(_TREND_LOG_SD * Z)
        near_trend = gain + np.where(Z < _FULL_FROM, error, _STEEPER * gain) * (Z - _FULL_FROM)
        depths = self.depth[:, None] + _FALL * self.reading_sd * np.minimum(Z, 0.0)
        return np.asarray((depths + np.maximum(np.maximum(near_trend, beyond_error), 0.0)).max(axis=1, initial=-np.inf))


def expected_extreme(count: Array | float) -> Array:
    """About the mean of the greatest of so many standard normal values, by Blom's formula."""
    count = np.maximum(count, 1.0)
    return np.asarray(ndtri((count - 0.375) / (count + 0.25)))


def share_beyond_error(change: Array, sd: Array | float, count: float) -> Array:
    """1 if a change is beyond the errors of so many comparisons, fading to 0 if it is within them."""
    return np.asarray(np.clip((change / sd - expected_extreme(count)) / _RAMP, 0.0, 1.0))


def chances_missed(shares: Array) -> Array:
    """By survey: the chance that the later ones, which covered these shares of the area, all missed a place."""
    return np.append(np.cumprod(1 - shares[:0:-1])[::-1], 1.0)


def trends_of(
    record: PlaceRecord, surplus: float, missed: Array, curve: Array, years: Array, settings: Settings
) -> Trends:
    """`curve` is the plate's wear, and `years` its age, at each survey and then at each time ahead.

    A place keeps pace with that curve. But it adds no more to the plate's gain than its own rate so far would.
    """
    last = len(record.found) - 1
    lines = np.hstack([np.zeros((7, 0)), *_lines(record, surplus, settings)])
    depth, change, error, weight, in_place = lines[:5]
    since, read = lines[5:].astype(np.intp)
    # The last entry of each is that of a new plate.
    curve, years = np.append(curve + 1e-9 * years, 0.0), np.append(years, 0.0)
    spans = np.maximum(curve[read] - curve[since], 1e-12), np.maximum(years[read] - years[since], 1e-9)
    spans = in_place * spans[0], in_place * spans[1]
    # A place that a later scan would have found again has not gone on unseen.
    unseen = np.minimum(missed[read] / EASILY_MISSED, 1.0)
    weight = np.maximum(weight, 1 - (1 - (years[read] + 1e-6) / (years[last] + 1e-6)) / _RECENT_SHARE)
    weight = np.where(read == last, 1.0, weight * (1.0 if record.of_pits else unseen))
    change = np.where(spans[1] > 1e-6, weight * change, 0.0)

    def gained(amount: Array, start: Rows | int, end: Rows | int) -> Array:
        plate = curve[end] - curve[start]
        return np.asarray(
            np.minimum(amount * plate / spans[0], plate + amount * (years[end] - years[start]) / spans[1])
        )

    grown = gained(change, read, last)
    depth = np.where(weight > 0, depth + unseen * grown - (1 - weight) * np.maximum(depth, 0.0), -np.inf)
    change = change * (change + unseen * grown) / np.maximum(change + grown, 1e-12)
    kept = _worst_lines(depth, change / spans[1])
    ahead = np.arange(last + 1, curve.size - 1)[:, None]
    spans = spans[0][kept], spans[1][kept]
    gains = gained(change[kept], last, ahead)
    return Trends(
        depth[kept],
        gains,
        gains * error[kept] / np.maximum(change[kept], 1e-12),
        float(reading_sd(record, settings).max()),
    )


def _lines(record: PlaceRecord, surplus: float, settings: Settings) -> Iterator[Array]:
    """Columns of a depth, its change, the error of that, a weight, the share of the time for which the steel was in
    place, and the surveys from and to; −1 stands for new.

    The weight says how far a place stood out: once a later survey has given the plate's level, it tells no more.
    """
    errors, found = reading_sd(record, settings), record.found
    depths = np.full((len(found), record.size), np.nan)
    for at, each in enumerate(found):
        np.fmax.at(depths[at], each.places[each.counts], (each.depths + each.behind + surplus)[each.counts])
    is_read = ~np.isnan(depths)
    # Steel does not grow back, so a return to an earlier depth is no wear.
    deepest = np.fmax.accumulate(depths)
    last_read = np.where(is_read.any(axis=0), len(found) - 1 - is_read[::-1].argmax(axis=0), -1)
    returning = max((is_read.sum(axis=0) > 1).sum(), 1)
    gauge_pair = np.sqrt(2) * max(settings.reading_sd, 1e-3)
    for at in np.unique(last_read[last_read >= 0]).tolist():
        own, count = np.flatnonzero(last_read == at), found[at].depths.size
        depth = depths[at, own]
        excess = depth if record.of_pits else depth - surplus - found[at].depths.mean()
        weight, worst = share_beyond_error(excess, gauge_pair, count), depth.argmax()[None]
        beyond_rolling = depth[worst] - (0.0 if record.of_pits else settings.as_built_sd / 2)
        since_new = depth[worst] * share_beyond_error(beyond_rolling, gauge_pair, count)
        changes = [(-1, worst, since_new, max(gauge_pair, errors[at]))]
        for since in (since for since in range(at) if is_read[since].any()):
            error, again = np.hypot(errors[since], errors[at]), np.flatnonzero(is_read[since, own])
            change = depth[again] - deepest[since, own[again]]
            changes.append((since, again, change * share_beyond_error(change, error, returning), error))
            if _worst_readings_compare(record, since, at):
                change = depth[worst] - np.nanmax(deepest[since])
                changes.append((since, worst, change * share_beyond_error(change, error, 1), error))
        for since, chosen, change, error in changes:
            yield _columns(depth[chosen], change, error, weight[chosen], 1.0, since, at)
        if found[at].fitted.max() > found[at].survey.renewed:
            yield _lines_of_inserts(record, at, own, max(gauge_pair, errors[at]), surplus, settings)


def _columns(depths: Array, *others: Array | float) -> Array:
    columns = np.empty((1 + len(others), depths.size))
    for row, values in enumerate((depths, *others)):
        columns[row] = values
    return columns


def _lines_of_inserts(
    record: PlaceRecord, at: int, places: Rows, error: float, surplus: float, settings: Settings
) -> Array:
    """As `_lines`. Steel that was put in has lost what it has since then, and not since the plate was new."""
    found, survey = record.found[at], record.found[at].survey
    chosen = found.counts & (found.fitted > survey.renewed) & np.isin(found.places, places)
    loss, in_place = found.depths[chosen], (survey.age - found.fitted[chosen]) / max(survey.age - survey.renewed, 1e-9)
    change = loss * share_beyond_error(loss - settings.as_built_sd / 2, error, loss.size)
    return _columns(loss + surplus, change, error, 1.0, in_place, -1, at)


def _worst_readings_compare(record: PlaceRecord, since: int, at: int) -> bool:
    """Inspectors take the worst readings of two surveys as one place. That is wrong if the later one looked harder."""
    earlier, later = record.found[since], record.found[at]
    if record.of_pits or earlier.survey.scanned_share:
        return bool(earlier.counts.all())
    return not (later.survey.scanned_share or np.bincount(earlier.places, minlength=record.size)[later.places].any())


def _worst_lines(depths: Array, rates: Array) -> Rows:
    """Those that no other is both deeper and faster than; a few at most, evenly from the deepest to the fastest."""
    order = np.lexsort((-rates, -depths))
    order = order[np.append(True, rates[order][1:] > np.maximum.accumulate(rates[order][:-1]))[: order.size]]
    if order.size > _MOST_TRENDS:
        order = order[np.linspace(0, order.size - 1, _MOST_TRENDS).round().astype(int)]
    return np.asarray(order)
