"""The posterior of a plate's average rate so far, and of its present rate as a multiple of that.

A survey's result is the wear so far, plus the plate's error as built, plus its own error. The rate may have changed
once, at any time, by any factor. For each rate and each such change a Kalman filter gives the likelihood.
"""

from functools import lru_cache

import numpy as np
from attrs import frozen
from scipy.special import ndtr

from tankframe.api import Array, Distribution
from tankframe_plugins.calibration.uneven.draws import Z, draws, inverse_cdf, quantiles
from tankframe_plugins.calibration.uneven.law_curves import YEARS_AHEAD
from tankframe_plugins.calibration.uneven.settings import Settings

# The quantiles by which a prior is given, and their weights.
PRIOR_Z = np.linspace(-4, 4, 25)
_PRIOR_WEIGHTS = np.exp(-(PRIOR_Z**2) / 2) / np.exp(-(PRIOR_Z**2) / 2).sum()
# A rate of which nothing is known: a median in mm/yr, and the sd of its logarithm.
_UNKNOWN = (0.05, 1.2)
# The same for a rate that the study has wrong. It is mostly a usual one, but in this share of cases it is any.
_USUAL, _UNUSUAL_SHARE = (0.03, 0.7), 0.08
# As sds of a logarithm: no stated rate is exact, and a new plate need not wear just as the last one did.
_STATED_BLUR, _INHERITED_BLUR = 0.15, 0.5
_INHERITED_SHARE = 0.6
# The chance that the wear law has the timing wrong.
_STEADY_SHARE = 0.03
# The grid of rates is finer towards zero. It ends at the first in mm/yr, or this far in mm beyond the wear seen.
_CELLS = np.linspace(0, 1, 73) ** 2.5
_FASTEST, _BEYOND_SEEN = 30.0, 1.5
# The share of the plate's life at which the rate changed, and the present rate over the average one.
_CHANGED_AT = np.array([0.1, 0.3, 0.5, 0.68, 0.8, 0.9])
_CHANGED_AT_WEIGHTS = np.array([0.2, 0.2, 0.2, 0.15, 0.11, 0.14])
_LOG_RATIO_EDGES = 0.25 * np.sinh(np.linspace(-2.8, 3.2, 25))
# Of lasting changes, this share is an onset, as when a lining fails: the mean and the sd of the factor's logarithm.
_ONSET_SHARE, _ONSET = 0.04, (2.0, 1.2)
# A ratio above the first is rarer than its factor alone makes it, by this power.
_RARE_FROM, _RARITY = 2.5, 4
# In years: how long a passing change lasts.
PASSING_YEARS = 5.0
# Wear may all but pause, as under scale or in dry service, so a passing fall is this many times as large as a rise.
_LULL = 4.0


@frozen(eq=False, kw_only=True)
class Record:
    """What the surveys of one plate found, oldest first: the wear in mm, and the variance of each result.

    `curves` is shaped (curves, surveys), and `years` holds the plate's exposure at each survey.
    """

    wear: Array
    variances: Array
    curves: Array
    years: Array
    as_built_sd: float = 0.0
    jump: float = 0.0


@frozen(eq=False, kw_only=True)
class Prior:
    """The study's rate, and that of the plate before, each at `PRIOR_Z`; None where there is none."""

    stated: Array | None
    inherited: Array | None = None

    def after(self, present_rates: Array) -> "Prior":
        """The prior of the next plate, from draws of this one's rate."""
        return Prior(stated=self.stated, inherited=np.interp(PRIOR_Z, Z, quantiles(present_rates[None])[0]))

    def below(self, rates: Array, doubt: float) -> Array:
        """The probability of a rate below each of these. `doubt` is the chance that neither is any guide."""
        logs = np.log(np.maximum(rates, 1e-12))
        below = ndtr((logs - np.log(_UNKNOWN[0])) / _UNKNOWN[1])
        if self.stated is not None:
            other = (1 - _UNUSUAL_SHARE) * ndtr((logs - np.log(_USUAL[0])) / _USUAL[1]) + _UNUSUAL_SHARE * below
            below = (1 - doubt) * _blurred(self.stated, logs, _STATED_BLUR) + doubt * other
        if self.inherited is not None:
            below = (1 - _INHERITED_SHARE) * below + _INHERITED_SHARE * _blurred(self.inherited, logs, _INHERITED_BLUR)
        return np.asarray(below)


def _blurred(values: Array, logs: Array, sd: float) -> Array:
    return np.asarray(ndtr((logs[..., None] - np.log(np.maximum(values, 1e-6))) / sd) @ _PRIOR_WEIGHTS)


@frozen(eq=False, kw_only=True)
class RateDraws:
    """For each draw: its `curve`, the `average` multiple of that curve so far, and the `ratio` of the present to that.

    `level` is the wear at the last survey, in mm. `row` is its place among the cells of the grid of all curves.
    """

    curve: np.ndarray
    average: Array
    ratio: Array
    level: Array
    row: Array


def rate_grid(record: Record) -> Array:
    """The edges of the cells, shaped (curves, edges)."""
    reach = (
        1.3 * max(record.wear.max(), 0.0) + _BEYOND_SEEN + 4 * np.sqrt(record.variances.min() + record.as_built_sd**2)
    )
    reach += 12 * record.jump
    return np.asarray(reach / np.maximum(record.curves[:, -1:], reach / _FASTEST) * _CELLS)


def middles(edges: Array) -> Array:
    return np.asarray((edges[..., 1:] + edges[..., :-1]) / 2)


def posterior(record: Record, prior: Prior, settings: Settings, other_evidence: Array | float = 0.0) -> RateDraws:
    """`other_evidence` is a log-likelihood, shaped (curves, cells of `rate_grid`)."""
    edges, draw = rate_grid(record), draws()
    log_likelihood, level, variance = _filtered(record, middles(edges))
    changes = _change_prior(
        round(float(record.years[-1]), 1), settings.passing_change, settings.lasting_change, settings.changes_per_year
    )
    peak = log_likelihood.max(axis=(2, 3))
    joint = np.exp(np.maximum(log_likelihood - peak[..., None, None], -200)) * changes
    total = joint.sum(axis=(2, 3))
    mean_level = (joint * level).sum(axis=(2, 3)) / total
    level_sd = np.sqrt((joint * (variance + (level - mean_level[..., None, None]) ** 2)).sum(axis=(2, 3)) / total)

    cells = np.maximum(np.diff(prior.below(edges, settings.prior_doubt)), 1e-15)
    cells[:-1] *= (1 - _STEADY_SHARE) / _STEADY_SHARE / (len(cells) - 1)
    log_masses = np.log(cells * total) + peak + other_evidence
    by_curve = np.exp(log_masses - log_masses.max()).sum(axis=1)
    curve = np.searchsorted(np.cumsum(by_curve) / by_curve.sum(), ndtr(draw.case)).clip(0, len(cells) - 1)
    masses = np.exp(log_masses - log_masses.max(axis=1, keepdims=True))
    size = masses.shape[1]
    place = inverse_cdf(masses, np.arange(size + 1.0), curve.astype(float), draw.rate)
    row = curve * size + np.clip(place - 0.5, 0, size - 1)
    log_ratio = inverse_cdf(joint.sum(axis=3).reshape(total.size, -1), _LOG_RATIO_EDGES, row, draw.recent_change)
    return RateDraws(
        curve=curve,
        average=edges[curve, -1] * np.interp(place, np.arange(size + 1), _CELLS),
        ratio=np.exp(log_ratio),
        level=at_rows(mean_level, row) + at_rows(level_sd, row) * draw.level,
        row=row,
    )


def at_rows(values: Array, rows: Array) -> Array:
    """For each draw: a value that is given by (curve, cell)."""
    return np.asarray(np.interp(rows, np.arange(values.size), values.ravel()))


def _filtered(record: Record, rates: Array) -> tuple[Array, Array, Array]:
    """The log-likelihood, and the mean and the variance of the last wear; by curve, rate, ratio and time of change."""
    ratio = np.exp(middles(_LOG_RATIO_EDGES))[:, None]
    so_far = (rates * record.curves[:, -1:])[..., None, None]
    log_likelihood, level, variance = np.zeros(so_far.shape), np.asarray(0.0), np.asarray(record.as_built_sd**2)
    before, last = np.asarray(0.0), record.wear.size - 1
    for place, (found, error) in enumerate(zip(record.wear, record.variances, strict=True)):
        share = np.asarray(1.0)
        if place < last:
            time = (record.curves[:, place] / np.maximum(record.curves[:, -1], 1e-12))[:, None, None, None]
            after_change = np.maximum(1 - ratio * (1 - np.maximum(time, _CHANGED_AT)), 0.0)
            share = after_change * np.minimum(time / _CHANGED_AT, 1.0)
        gain, before = so_far * (share - before), share
        level, variance = level + gain, variance + record.jump * gain
        innovation, spread = found - level, variance + error
        log_likelihood = log_likelihood - innovation**2 / (2 * spread) - np.log(spread) / 2
        level, variance = level + variance / spread * innovation, variance * error / spread
    return log_likelihood, level, variance


@lru_cache(maxsize=256)
def _change_prior(years: float, passing: float, lasting: float, per_year: float) -> Array:
    """The probability of each ratio and each time of change."""
    ratio = np.exp(_LOG_RATIO_EDGES)[:, None]
    left_for_before = np.maximum(1 - ratio * (1 - _CHANGED_AT), 1e-30)
    log_factor = np.log(ratio * _CHANGED_AT / left_for_before)
    changed = -np.expm1(-per_year * years)
    below = (1 - changed) * ndtr(log_factor / max(passing, 1e-3))
    below += changed * (1 - _ONSET_SHARE) * ndtr(log_factor / max(np.hypot(lasting, passing), 1e-3))
    below += changed * _ONSET_SHARE * ndtr((log_factor - _ONSET[0]) / _ONSET[1])
    # Of two ways to the same wear, a short burst needs a present rate that few tanks have.
    rarity = np.maximum(np.exp(middles(_LOG_RATIO_EDGES))[:, None] / _RARE_FROM, 1.0) ** -_RARITY
    return np.asarray(np.diff(below, axis=0) * _CHANGED_AT_WEIGHTS * rarity + 1e-30)


def future_gain(curves: Array, settings: Settings) -> Array:
    """What a rate of 1 mm/yr today adds in each of `YEARS_AHEAD`, as it goes on changing; shaped (times, draws).

    `curves`, of the same shape, holds what it would add if it stayed.
    """
    return curves * _future_change(settings.passing_change, settings.lasting_change, settings.changes_per_year)


@lru_cache(maxsize=8)
def _future_change(passing_change: float, lasting_change: float, per_year: float) -> Array:
    """The mean rate up to each of `YEARS_AHEAD`, over today's. It is the same for every plate."""
    draw, years = draws(), YEARS_AHEAD[:, None]
    passing_sd = passing_change / np.sqrt(np.maximum(years / PASSING_YEARS, 1.0))
    wait = -np.log(ndtr(draw.lasting_change_soon)) / max(per_year, 1e-9)
    share_after = np.maximum(1 - wait / np.maximum(years, 1e-9), 0.0)
    lasting = 1 + share_after * np.expm1(lasting_change * draw.lasting_change)
    passing = np.minimum(draw.passing_change, _LULL * draw.passing_change)
    return np.asarray(np.exp(passing_sd * passing) * lasting)


def with_steps(gain: Array, jump: float) -> Array:
    """A gain in mm, with the scatter of a process that has this variance for each mm. It is taken as lognormal."""
    if not jump:
        return gain
    variance = np.log1p(jump / np.maximum(gain, 1e-9))
    return np.asarray(gain * np.exp(np.sqrt(variance) * draws().steps - variance / 2))


def summed_up(rates: Array) -> Distribution:
    """The distribution of draws of a rate."""
    mean = float(rates @ draws().weights)
    sd = float(np.sqrt((rates - mean) ** 2 @ draws().weights))
    rising = np.maximum.accumulate(quantiles(rates[None])[0])
    return Distribution(mean, sd, "table", quantiles=np.maximum(rising, 0.0))


def chance_of_more(record: Record, stated: Array) -> float:
    """That the study's rate alone would give at least the wear of the last survey."""
    expected = stated * record.curves[:-1, -1:]
    sd = np.sqrt(record.as_built_sd**2 + record.variances[-1] + record.jump * expected)
    return float(ndtr((expected - record.wear[-1]) / sd).mean(axis=0) @ _PRIOR_WEIGHTS)
