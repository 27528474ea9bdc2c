"""The rows of one decision table, as they are fitted to a policy.

A policy's own answers are many, and alternate where two cost nearly the same. A table gives the few that come nearest
to them, run in order, and hold the target for every result in their rows.
"""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from tankframe.analyses.plan.policies.learning import Learning
from tankframe.analyses.plan.policies.ordered_rows import best_rows
from tankframe.analyses.plan.policies.possible_results import CHANCES, SCORES, PossibleResults
from tankframe.analyses.plan.policies.records import Choices, Decision, Situation
from tankframe.kernel.actions import Action, Work, within_cap, work_of
from tankframe.kernel.arrays import Array, Mask, Rows
from tankframe.kernel.dependence import variables_of

_MOST_ROWS = 4
# The expected departure from the policy that a further row must save.
_ROW_LOSS = 0.01
# Far more than any departure, so that the target is missed only where no table could hold it.
_MISS_LOSS = 1e12


class TableDraft:
    """`decision` is the policy's for each of the `results`, and a row may come back at any of the control `points`.

    After `fit`, `rows` holds each row's span of the results. By result, `chosen` is its row's place in `choices`,
    `next_point` its row's next visit, and `held` whether the target holds until then.
    """

    def __init__(
        self, learning: Learning, expected: Situation, results: PossibleResults, decision: Decision, points: Rows
    ) -> None:
        self.results, self.decision, self._points = results, decision, points
        self.choices, self._wanted = _choices_about(learning, results, expected, decision)
        self._covering = _covering(self.choices)
        # Both are shaped (results, choices, points).
        self._holds = np.stack([self._holds_until(learning, expected, each) for each in points.tolist()], axis=2)
        self._losses = self._departures(learning, expected)
        self.fit(int(points[-1]))

    def fit(self, latest: int) -> None:
        """No row comes back after the control point `latest`."""
        allowed, hopeless = self._holds & (self._points <= latest), ~self._holds.any(axis=(1, 2))
        # Where nothing holds the target, the policy's own work and the earliest visit are the best that can be done.
        allowed[hopeless, :, 0] = self._covering[:, self._wanted[hopeless]].T
        losses = (self._losses + _MISS_LOSS * ~allowed).reshape(SCORES.size, -1)
        chosen, dates = np.indices(allowed.shape[1:]).reshape(2, -1)
        # A better result gets less work, or the same work and a later visit.
        covers = self._covering[np.ix_(chosen, chosen)]
        may_follow = covers & (~covers.T | (dates[:, None] < dates))
        found = dict(best_rows(losses, may_follow, self.results.may_be_thresholds(), _MOST_ROWS, _ROW_LOSS))
        self.rows = [slice(*each) for each in pairwise([*found, SCORES.size])]
        answers = np.repeat(list(found.values()), np.diff([*found, SCORES.size]))
        self.chosen, self.next_point = chosen[answers], self._points[dates[answers]]
        self.held = self._holds[np.arange(SCORES.size), self.chosen, dates[answers]]

    def forbid(self, result: int, point: int) -> None:
        """This `result`, and any worse, may not wait until a control `point` with no more work than it has now."""
        self._holds[: result + 1, self._covering[self.chosen[result], :, None] & (self._points >= point)] = False

    def _holds_until(self, learning: Learning, expected: Situation, point: int) -> Mask:
        times, now = learning.problem.times, expected.point
        rows, chosen = np.divmod(np.arange(SCORES.size * len(self.choices)), len(self.choices))
        done = learning.after(self.results.known(expected, times[point] - times[now]).take(rows), self.choices, chosen)
        return ~learning.outlook(done, np.arange(now, point + 1))[1].any(axis=1).reshape(SCORES.size, -1)

    def _departures(self, learning: Learning, expected: Situation) -> Array:
        """How far each answer is from the policy's own, times the result's chance.

        Other work counts by its price, in fees of the survey, and another date by its share of the longer wait.
        """
        years = learning.problem.times - learning.problem.times[expected.point]
        waits, own_waits = years[self._points], years[self.decision.next_point, None]
        other_date = np.abs(waits - own_waits) / np.maximum(waits, own_waits)
        prices = learning.prices(expected, self.choices)[0]
        # A survey may be free.
        fee = max(prices.min(), _ROW_LOSS * prices.max()) or 1.0
        other_work = np.abs(prices - prices[self._wanted, None]) / fee
        return np.asarray(CHANCES[:, None, None] * (other_work[:, :, None] + other_date[:, None]))


def _choices_about(
    learning: Learning, results: PossibleResults, expected: Situation, decision: Decision
) -> tuple[Choices, Rows]:
    """The choices for a table's rows, and the place among them of the policy's own for each result.

    They differ only in the work on the elements that the result tells of, and in what an action does along with it.
    The other elements get what the policy usually gives them where these need the least.
    """
    model, variable = learning.problem._study.model, results.observation.variable
    told = {name for name in learning.elements if any(each.name == variable for each in variables_of(model, name))}
    works = {place: work_of(decision.choices[place]) for place in np.unique(decision.chosen).tolist()}
    own = {place: {name: work[name] for name in work if name in told} for place, work in works.items()}
    least = min(map(len, own.values()))
    usual = max(own, key=lambda place: (len(own[place]) == least, CHANCES[decision.chosen == place].sum()))
    others = {name: work for name, work in works[usual].items() if name not in told}

    names = {action.name for action in decision.choices[usual]}
    offered = [
        *(each for each in decision.choices if any(action.name == expected.visit for action in each)),
        *((*decision.choices[usual], action) for action in learning.actions if action.name not in names),
    ]
    prices = learning.prices(expected, offered)[0]
    affordable = within_cap(prices, learning.problem.caps[expected.point])
    offered = [offered[place] for place in np.argsort(prices, kind="stable") if affordable[place]]

    def cheapest(needed: Mapping[str, Work]) -> tuple[Action, ...] | None:
        return next((each for each in offered if _covers(work_of(each), {**others, **needed})), None)

    picked = {place: cheapest(work) or decision.choices[place] for place, work in own.items()}
    # The first row may need all that the policy does for any result, or new plate where it mends something else.
    everything = work_of(action for place in own for action in decision.choices[place])
    most = cheapest({name: work for name, work in everything.items() if name in told})
    renewal = cheapest({results.observation.element: Work(frozenset(["full"]))})
    choices = list(dict.fromkeys(filter(None, [*picked.values(), most, renewal])))
    return choices, np.array([choices.index(picked[place]) for place in decision.chosen.tolist()])


def _covers(work: Mapping[str, Work], other: Mapping[str, Work]) -> bool:
    return all(name in work and work[name].covers(each) for name, each in other.items())


def _covering(choices: Choices) -> Mask:
    """Shaped (choices, choices): whether the first does all that the second does."""
    works = list(map(work_of, choices))
    return np.array([[_covers(work, other) for other in works] for work in works])
