"""What each search for pits listed, what it may have passed over, and how much of the plate the searches covered.

Deep pits have an exponential tail of scale α, which is taken from the pits that were listed. If a share f of the area
was searched, and its deepest pit is x, the rest has none deeper than y with the probability
1/(1 + (1/f − 1)·exp(−(y − x)/α)).
"""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from attrs import evolve, frozen

from tankframe.api import Array, PlaceRecord
from tankframe_plugins.calibration.uneven.levels import CONTRADICTS_AT
from tankframe_plugins.calibration.uneven.rates import Levels
from tankframe_plugins.calibration.uneven.settings import Settings
from tankframe_plugins.calibration.uneven.trends import chances_missed, expected_extreme

# α comes from so many of the deepest pits. The options' own value weighs as much as one more.
_TAIL_PITS = 8
# A pit far shallower than the rest is no part of their tail. So a gap says at most this many times what the others do.
_WIDEST_GAP = 3.0
# Pits that scatter widely for their depth come in clusters, which a search may miss whole. So their mean excess counts
# for more, by this many times its share of the deepest pit's depth, times the cube of the share not searched.
# A short list says less of that, in proportion.
_CLUSTERING = 24.0
# In years: the time in which the least value of α is reached, and that within which two searches cover one area.
_YEARS_TO_SPREAD, _SAME_OUTAGE = 12.0, 2.0


@frozen(kw_only=True)
class Search:
    """One survey of pits, at the plate's `age`, with depths in mm. `share` is 0 if it only sized known pits again.

    `deepest` is of all that it listed, and `left` of those that are not mended. `unlisted` is the most that a pit in
    the searched area may have had without being listed. `scale` is α. `error` is the sd of a depth, and `bias` how
    much the deepest of many such readings may overstate the deepest pit. By the readings' own scatter that is at most
    `most_bias`. `ever_listed` is the deepest that this search or an earlier one listed.
    """

    age: float
    share: float
    deepest: float
    left: float
    unlisted: float
    scale: float
    error: float
    bias: float
    most_bias: float
    ever_listed: float

    @property
    def is_bound(self) -> bool:
        """Whether no pit has yet reached the threshold. `deepest` is then only the most that one may have."""
        return self.ever_listed < self.unlisted

    def errors(self, z: Array) -> Array:
        """The quantiles of the deepest pit less its reading. The median stays at the reading, which may be right."""
        overstated = np.minimum(-self.bias * z, self.most_bias)
        return np.where(z < 0, self.error * z - overstated, np.maximum(self.error * z - self.bias, 0.0))


class Searches:
    """The searches of one plate, oldest first. `latest` is the number of the last that covered an area.

    `contradicting` is that of one which should have found an earlier pit, and found none as deep.
    """

    def __init__(self, record: PlaceRecord, settings: Settings) -> None:
        self._record, self._settings = record, settings
        self._searches = list(_searches(record, settings))
        self.contradicting: int | None = None
        self._hold_to_earlier_depths()
        self.latest = max(at for at, each in enumerate(self._searches) if each.share)
        self.chances_missed = chances_missed(np.array([each.share for each in self._searches]))

    def __getitem__(self, at: int) -> Search:
        return self._searches[at]

    def _hold_to_earlier_depths(self) -> None:
        """Pits do not heal. A search that says they did is held to the earlier depth, and gets a larger error."""
        for at in range(1, len(self._searches)):
            later, earlier = self[at], max(self._searches[:at], key=lambda each: each.left)
            if later.share and earlier.left > later.left:
                allowed = CONTRADICTS_AT * math.hypot(earlier.error, later.error)
                beyond_errors = max(earlier.left - later.deepest - allowed, 0.0)
                self._searches[at] = evolve(
                    later,
                    deepest=max(earlier.left, later.deepest),
                    left=earlier.left,
                    scale=max(later.scale, earlier.scale),
                    error=math.hypot(max(later.error, earlier.error), beyond_errors),
                    bias=min(later.bias, earlier.bias),
                )
                # A narrow search may just have missed that pit.
                self.contradicting = at if beyond_errors and later.share > 0.5 else self.contradicting

    def levels(self) -> Levels:
        """The deepest pit of each search, of those that the latest could still find."""
        last, found = self[self.latest], self._record.found
        # Of two searches that listed nothing, neither says how the pits under the threshold grew.
        lists_nothing = 0 < last.unlisted == last.deepest
        wear = {}
        for at, search in enumerate(self._searches[: 0 if last.is_bound else self.latest]):
            was_left = found[at].depths[found[at].mended >= found[self.latest].survey.age].max(initial=0.0)
            if search.share and (was_left or not lists_nothing):
                # A threshold that steady growth would not have reached by then says nothing of the pits.
                steady = last.deepest * search.age / max(last.age, 1e-6) if search.is_bound else math.inf
                wear[at] = max(was_left, search.left, min(search.unlisted, steady))
        wear[self.latest] = last.deepest
        # What a search left may also be a pit that it missed, as deep as those that it found.
        variances = [
            self[at].error ** 2
            + (self._settings.pit_error * depth) ** 2
            + (1 - self[at].share) * (self[at].deepest - depth) ** 2
            for at, depth in wear.items()
        ]
        return Levels(
            surveys=np.array([*wear]), wear=np.array([*wear.values()]), covariance=np.diag(np.add(variances, 1e-4))
        )

    @cached_property
    def share_seen(self) -> float:
        """That of the latest search; or more, by an earlier and wider one, whose credit fades as the pits grow."""
        latest = self[self.latest]
        share = latest.share
        for each in self._searches[: self.latest]:
            kept = (each.age + 1e-6) / (latest.age + 1e-6)
            # A pit deeper than the earlier search leads one to expect shows that things have changed.
            kept *= math.exp(-max(latest.deepest - each.deepest / kept, 0.0) / max(each.scale, 1e-3))
            share = max(share, latest.share + kept * (each.share - latest.share))
        return share

    def missed_again(self, at: int, share: float, years: float = math.inf) -> float:
        """The chance that a search of this share, so many years after search `at`, misses what that one missed."""
        same_area = 1 - (1 - self._settings.missed_again) * (1 - float(same_outage(years)))
        return min(same_area + (1 - same_area) * (1 - share), (1 - share) / max(1 - self[at].share, 1e-12))

    def unsearched(self, planned: float | None, years: float = math.inf) -> Iterator[tuple[int, float, float]]:
        """A search's number, its deepest pit, and the odds that the area which is still unsearched has a deeper one.

        They are given for the latest search, and for each whose pits were mended before it: the later searches say
        nothing of the like of those, but each may have covered what that one missed. So may one that is `planned`,
        so many `years` after the latest.
        """
        found = self._record.found
        for at, search in enumerate(self._searches[: self.latest + 1]):
            mended = found[at].depths[found[at].mended < found[self.latest].survey.age]
            if at == self.latest:
                deepest, odds = search.deepest, 1 / self.share_seen - 1
            elif search.share and mended.size:
                again = (self.missed_again(at, each.share, each.age - search.age) for each in self._searches[at + 1 :])
                deepest, odds = float(mended.max()), (1 / search.share - 1) * math.prod(again)
            else:
                continue
            if odds := odds * self.missed_by(planned, years, at):
                yield at, deepest, odds

    def missed_by(self, planned: float | None, years: float, at: int) -> float:
        """The chance that a `planned` search, so many years after the latest, misses what search `at` missed."""
        if planned is None:
            return 1.0
        # To repeat the latest search at once covers nothing new.
        return self.missed_again(at if years else self.latest, planned, years)


def same_outage(years: Array | float) -> Array:
    """From 1 to 0: how far a search is a mere repeat of one so many years before it."""
    return np.asarray(np.exp(-np.maximum(years, 0.0) / _SAME_OUTAGE))


def _searches(record: PlaceRecord, settings: Settings) -> Iterator[Search]:
    known, ever_listed = np.zeros(record.size, dtype=bool), 0.0
    for found in record.found:
        survey, depths = found.survey, found.depths + found.behind
        share = survey.share or (0.0 if known[found.places].all() else settings.inspected_share)
        known[found.places] = True
        # A list of several pits with no threshold may have stopped at its shallowest.
        unlisted = survey.threshold or (float(found.depths.min()) if depths.size > 1 and share else 0.0)
        deepest, age = max(float(depths.max()), unlisted), float(survey.clocks.age)
        ever_listed = max(ever_listed, float(depths.max()))
        # Where a scanner reports next to nothing, there is nothing to size.
        sizing = settings.reading_sd if survey.sizing_error is None else min(survey.sizing_error, deepest / 2)
        rivals = np.exp(-(((deepest - depths) / (2 * sizing + 1e-9)) ** 2)).sum()
        least_scale = settings.least_pit_spread * min(age / _YEARS_TO_SPREAD, 1.0)
        yield Search(
            age=age,
            share=share,
            deepest=deepest,
            left=float(depths[found.counts].max(initial=0.0)),
            unlisted=unlisted,
            scale=_tail_scale(
                found.depths, share, math.hypot(least_scale, settings.pit_spread * min(deepest, ever_listed))
            ),
            error=math.hypot(settings.survey_sd, sizing),
            bias=float(sizing * expected_extreme(rivals)),
            most_bias=float(min(depths.max() - depths.mean(), depths.std() * expected_extreme(depths.size))),
            ever_listed=ever_listed,
        )


def _tail_scale(depths: Array, share: float, usual: float) -> float:
    """α in mm: the mean of what the gaps between the deepest pits say, with the `usual` value for each that is lacking.

    In an exponential tail, k times the gap below the k-th deepest pit has the mean α.
    """
    deep = np.sort(depths)[::-1][: _TAIL_PITS + 1]
    gaps, excess = -np.diff(deep), 0.0
    for rank, gap in enumerate(gaps.tolist(), 1):
        excess += min(rank * gap, _WIDEST_GAP * (usual + excess) / rank)
    if excess and (clustering := _CLUSTERING * (1 - share) ** 3):
        # Past this share, the same list made deeper would foretell a shallower unseen pit, at 1 chance in 100.
        most = 1 / math.sqrt(clustering * math.log1p(99 * (1 / max(share, 1e-3) - 1)))
        excess *= 1 + clustering * min(excess / (gaps.size * deep[0]), most) * gaps.size / _TAIL_PITS
    return float(usual * (_TAIL_PITS + 1 - gaps.size) + excess) / (_TAIL_PITS + 1)
