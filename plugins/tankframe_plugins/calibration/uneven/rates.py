"""The posterior of a plate's case, of its average rate so far, and of its present rate as a multiple of that.

A survey's result is the wear that the law gives, plus errors. The rate may have changed once, at any time, by any
factor. That scales the part of the wear that the rate drives, and leaves the rest as the law has it.
"""

from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np
from attrs import frozen
from scipy.special import ndtr

from tankframe.api import Array, Distribution, Rows
from tankframe_plugins.calibration.uneven.draws import Z, draws, inverse_cdf, quantiles, shares_below
from tankframe_plugins.calibration.uneven.law import LONG_RUN, Law, Timeline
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
# The grid of rates is even below the first of these, in mm/yr, and geometric above. It ends at the second, or where
# the wear is so many mm beyond what was seen.
_CELLS, _FINEST, _FASTEST, _BEYOND_SEEN = 64, 0.02, 30.0, 1.5
_TRIAL_RATES = np.append(0, np.geomspace(1e-3, _FASTEST, 24))
# The share of the plate's life at which the rate changed, and the present rate over the average one.
_CHANGED_AT = np.array([0.1, 0.3, 0.5, 0.68, 0.8, 0.9])
_CHANGED_AT_WEIGHTS = np.array([0.2, 0.2, 0.2, 0.15, 0.11, 0.14])
_LOG_RATIO_EDGES = 0.25 * np.sinh(np.linspace(-2.8, 3.2, 25))
# Of lasting changes, this share is an onset, as when water gets in: the mean and the sd of the factor's logarithm.
_ONSET_SHARE, _ONSET = 0.04, (2.0, 1.2)
# A ratio above the first is rarer than its factor alone makes it, by this power.
_RARE_FROM, _RARITY = 2.5, 4
# In years: how long a passing change lasts.
_PASSING_YEARS = 5.0
# Wear may all but pause, as under scale or in dry service, so a passing fall is this many times as large as a rise.
_LULL = 4.0


@frozen(eq=False, kw_only=True)
class Levels:
    """The wear in mm that the `surveys` with these numbers found, and the covariance of their errors.

    `as_built_sd` is an error that all share, and that stays in the plate.
    """

    surveys: Rows
    wear: Array
    covariance: Array
    as_built_sd: float = 0.0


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


def middles(edges: Array) -> Array:
    return np.asarray((edges[..., 1:] + edges[..., :-1]) / 2)


class RateGrid:
    """The cells of rates that the levels leave possible in each case, and the wear that the law gives in each cell.

    `edges` is shaped (cases, cells + 1). `base` is the wear at a rate of zero, and `driven` what a cell's rate adds;
    both are shaped (cases, cells, times). `at_edges` is the whole wear at each edge.
    """

    def __init__(self, law: Law, levels: Levels) -> None:
        self.law, self.last = law, law.surveys - 1
        error = np.sqrt(levels.covariance.diagonal().min() + levels.as_built_sd**2)
        reach = 1.3 * max(levels.wear.max(), 0.0) + _BEYOND_SEEN + 4 * error + 12 * law.jump
        trial = law.depths(law.timeline, _TRIAL_RATES[None])[..., self.last]
        rising = trial - trial[:, :1] + 1e-9 * _TRIAL_RATES
        tops = np.array([np.interp(reach, each, _TRIAL_RATES) for each in rising])
        self.edges = _FINEST * np.sinh(np.arcsinh(tops / _FINEST)[:, None] * np.linspace(0, 1, _CELLS + 1))
        at_edges = law.depths(law.timeline, self.edges)
        self.base = at_edges[:, :1]
        self.driven = np.maximum((at_edges[:, 1:] + at_edges[:, :-1]) / 2 - self.base, 0.0)
        self.at_edges = at_edges

    @property
    def so_far(self) -> Array:
        """The wear at the last survey, shaped (cases, cells)."""
        return np.asarray(self.base[..., self.last] + self.driven[..., self.last])

    def masses(self, prior: Prior, doubt: float) -> Array:
        """The prior probability of each cell within its case."""
        return np.maximum(np.diff(prior.below(self.edges, doubt)), 1e-15)


@frozen(eq=False, kw_only=True)
class Course:
    """The wear of each draw over some times, shaped (times, draws): the `base` that no rate drives, what its rate has
    `driven`, and what a place loses `per_rate` for each mm/yr by which it wears faster than the plate.
    With one case, `base` has one column.
    """

    base: Array
    driven: Array
    per_rate: Array


@frozen(eq=False, kw_only=True)
class RateDraws:
    """For each draw: its `case`, the `average` rate so far, and the `ratio` of the present rate to that.

    `level` is the wear at the last survey, in mm. `place` is where it lies along its case's cells, and `row` among
    the cells of all cases. `case_chances` is the posterior of the cases.
    """

    grid: RateGrid
    case: Rows
    place: Array
    row: Array
    ratio: Array
    level: Array
    case_chances: Array

    @cached_property
    def average(self) -> Array:
        return np.asarray(self._at_place(self.grid.edges[..., None])[0])

    @property
    def course(self) -> Course:
        """At the times of the law's own timeline."""
        return _own_course(self)

    def course_on(self, timeline: Timeline) -> Course:
        return self._course(self.grid.law.depths(timeline, self.grid.edges), timeline)

    def _course(self, at_edges: Array, timeline: Timeline) -> Course:
        base, wear = at_edges[:, 0].T, self._at_place(at_edges)
        base = base if len(at_edges) == 1 else base.take(self.case, axis=1)
        # The secant from each rate to about twice that rate. Where wear speeds up wear, a fast place gains more.
        edges, cells = self.grid.edges, np.arange(_CELLS + 1)
        upper = np.minimum(cells + _CELLS // 6, _CELLS)
        lower = np.minimum(cells, upper - 1)
        secants = (at_edges[:, upper] - at_edges[:, lower]) / (edges[:, upper] - edges[:, lower])[..., None]
        # Where no rate has an effect, a place follows the plate; and where the plate does not wear, the years.
        per_rate = np.maximum(self._at_place(secants), 0.0) + 1e-4 * wear
        per_rate += 1e-8 * self.grid.law.steady_years(timeline)[:, None]
        # Four times as fast as `accumulate`.
        for before, after in pairwise(per_rate):
            np.maximum(before, after, out=after)
        return Course(base=base, driven=np.maximum(wear - base, 0.0), per_rate=per_rate)

    def _at_place(self, values: Array) -> Array:
        """From values shaped (cases, edges, times), those of each draw, shaped (times, draws)."""
        cell = np.minimum(self.place.astype(np.intp), _CELLS - 1)
        flat, index = values.reshape(-1, values.shape[-1]).T, self.case * (_CELLS + 1) + cell
        found = (flat[:, 1:] - flat[:, :-1]).take(index, axis=1, mode="clip")
        found *= self.place - cell
        found += flat.take(index, axis=1, mode="clip")
        return np.asarray(found)


# A course takes over half a megabyte, and is soon made again. So a tank of a thousand nozzles does not keep them all.
@lru_cache(maxsize=32)
def _own_course(drawn: RateDraws) -> Course:
    return drawn._course(drawn.grid.at_edges, drawn.grid.law.timeline)


def posterior(
    grid: RateGrid, levels: Levels, prior: Prior, settings: Settings, other_evidence: Array | float = 0.0
) -> RateDraws:
    """`other_evidence` is a log-likelihood, shaped (cases, cells)."""
    law, shares = grid.law, shares_below()
    log_likelihood, level, variance = _likelihood(grid, levels)
    years = round(float(law.steady_years(law.timeline)[grid.last]), 1)
    changes = _change_prior(years, settings.passing_change, settings.lasting_change, settings.changes_per_year)
    peak = log_likelihood.max(axis=(2, 3))
    joint = np.exp(np.maximum(log_likelihood - peak[..., None, None], -200)) * changes
    total = joint.sum(axis=(2, 3))
    mean_level = (joint * level).sum(axis=(2, 3)) / total
    level_sd = np.sqrt(variance + (joint * (level - mean_level[..., None, None]) ** 2).sum(axis=(2, 3)) / total)

    cells = grid.masses(prior, settings.prior_doubt) * law.weights[:, None]
    log_masses = np.log(cells * total) + peak + other_evidence
    by_case = np.exp(log_masses - log_masses.max()).sum(axis=1)
    by_case /= by_case.sum()
    # The cases are drawn in the order of their harm, so that the draws' far tail falls on the worst.
    order = np.argsort(_harm(grid), kind="stable")
    case = order[np.searchsorted(np.cumsum(by_case[order]), shares.case).clip(0, order.size - 1)]
    masses = np.exp(log_masses - log_masses.max(axis=1, keepdims=True))
    place = inverse_cdf(masses, np.arange(_CELLS + 1.0), case.astype(float), shares.rate)
    row = case * _CELLS + np.clip(place - 0.5, 0, _CELLS - 1)
    log_ratio = inverse_cdf(joint.sum(axis=3).reshape(total.size, -1), _LOG_RATIO_EDGES, row, shares.recent_change)
    return RateDraws(
        grid=grid,
        case=case,
        place=place,
        row=row,
        ratio=np.exp(log_ratio),
        level=at_rows(mean_level, row) + at_rows(level_sd, row) * draws().level,
        case_chances=by_case,
    )


def _harm(grid: RateGrid) -> Array:
    """By case: the wear of the years ahead over the wear so far, at a middling rate."""
    wear, is_near = grid.at_edges[:, _CELLS // 3], grid.law.years_ahead <= LONG_RUN
    so_far = wear[:, grid.last]
    return np.asarray((wear[:, grid.last + 1 :][:, is_near].mean(axis=1) - so_far) / (so_far + 0.1))


def at_rows(values: Array, rows: Array) -> Array:
    """For each draw: a value that is given by (case, cell)."""
    below = rows.astype(np.intp)
    value = values.take(below)
    return np.asarray(value + (rows - below) * (values.take(below + 1, mode="clip") - value))


def _likelihood(grid: RateGrid, levels: Levels) -> tuple[Array, Array, float]:
    """The log-likelihood and the mean of the last wear, by case, cell, ratio and time of change; and its variance."""
    seen = np.maximum.accumulate(np.maximum(levels.wear, grid.law.jump))
    staying = levels.as_built_sd**2 + grid.law.jump * np.minimum.outer(seen, seen)
    # A cell is not one rate: its width counts as an error that grows with the wear.
    staying = staying + np.outer(seen, seen) / _CELLS**2
    precision = np.linalg.inv(staying + levels.covariance)
    gain = precision @ staying[-1]

    so_far = grid.driven[..., grid.last]
    timing = grid.driven[..., levels.surveys] / np.maximum(so_far[..., None], 1e-12)
    if np.allclose(timing, timing[:, :1], atol=1e-6):
        timing = timing[:, :1]
    timing = timing[:, :, None, None]
    if levels.wear.size > 1:
        ratio, changed_at = np.exp(middles(_LOG_RATIO_EDGES))[:, None, None], _CHANGED_AT[:, None]
        after_change = np.maximum(1 - ratio * (1 - np.maximum(timing, changed_at)), 0.0)
        timing = after_change * np.minimum(timing / changed_at, 1.0)
    left = (levels.wear - grid.base[..., levels.surveys])[:, :, None, None]
    so_far, weighted = so_far[..., None, None], timing @ precision
    squares = (left @ precision * left).sum(axis=-1)
    squares = squares + so_far * (so_far * (weighted * timing).sum(axis=-1) - 2 * (weighted * left).sum(axis=-1))
    level = grid.so_far[..., None, None] + left @ gain - so_far * (timing @ gain)
    return -squares / 2, level, max(float(staying[-1, -1] - staying[-1] @ gain), 0.0)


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


def future_change(years: Array, settings: Settings) -> Array:
    """The mean rate over each span of years ahead, as a multiple of today's; shaped (times, draws)."""
    spans = tuple(years.tolist())
    return _future_change(spans, settings.passing_change, settings.lasting_change, settings.changes_per_year)


@lru_cache(maxsize=32)
def _future_change(spans: tuple[float, ...], passing_change: float, lasting_change: float, per_year: float) -> Array:
    draw, years = draws(), np.array(spans)[:, None]
    passing_sd = passing_change / np.sqrt(np.maximum(years / _PASSING_YEARS, 1.0))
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


def chance_of_more(law: Law, levels: Levels, stated: Array) -> float:
    """That the study's rate, law and history would give at least the wear of the last survey."""
    expected = law.depths(law.timeline, stated[None])[law.is_as_stated, :, law.surveys - 1]
    sd = np.sqrt(levels.as_built_sd**2 + levels.covariance[-1, -1] + law.jump * expected)
    chances = ndtr((expected - levels.wear[-1]) / sd) @ _PRIOR_WEIGHTS
    return float(np.average(chances, weights=law.weights[law.is_as_stated]))
