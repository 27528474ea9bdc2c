"""The policy: at each visit, the work and the next visit with the least price plus expected future cost."""

from collections.abc import Sequence

import numpy as np

from tankframe.api import Action, Array, Decision, Learning, Mask, Rows, Situation
from tankframe_plugins.planners.adaptive.cost_to_go import BeliefGrid, CostToGo, Settings, Subproblem, subproblems_of

Choices = list[tuple[Action, ...]]

# Grids of means and sds, from the finest, and the most cells that all units' tables of one kind of visit may have.
_GRIDS = ((181, 28), (91, 14), (61, 10), (37, 7), (25, 5), (13, 4))
_MOST_CELLS = 6_000_000
# With several units, the one that needs visits most pays for them, and each of the others this share.
_FEE_SHARE = 0.5
# With several units, each plans to use this share of the tank's allowed probability.
_LIMIT_SHARE = 0.5
# With several units, a visit that only reads must gain this many times its fee.
_LEAST_GAIN = 2
_CHOICES_WEIGHED = 3
_MOST_ADDED_ACTIONS = 6
_ROWS_AT_ONCE = 2000


class AdaptivePolicy:
    """Decides for many simulated tanks at once. Each row of a `Situation` is one tank."""

    def __init__(self, learning: Learning) -> None:
        self._learning = learning
        self._choices = {visit: _choices_at(learning, visit) for visit in learning.visits}
        self._fees = np.array([learning.fees(self._choices[visit][0]) for visit in learning.visits])
        self._count = learning.problem.times.size - 1
        self._only_reading = set(learning.visits) - {action.name for action in learning.actions if action.work}
        subproblems = subproblems_of(learning)
        dearest = max(learning.prices(learning.today(), each).max() for each in self._choices.values())
        settings = Settings(
            choices=self._choices,
            grid=_finest_grid(subproblems, self._count),
            fee_shares=(1.0,) if len(subproblems) == 1 else (1.0, _FEE_SHARE),
            limit_share=1.0 if len(subproblems) == 1 else _LIMIT_SHARE,
            penalty=30 * float(dearest + 1),
        )
        self._costs_to_go = [CostToGo(learning, subproblem, settings) for subproblem in subproblems]

    def __call__(self, situation: Situation) -> Decision:
        learning = self._learning
        if situation.visit:
            choices = list(self._choices[situation.visit])
        else:
            choices = [(), *(each for visit in learning.under_way for each in self._choices[visit])]
        offered = len(choices)
        batches = np.array_split(np.arange(situation.size), -(-situation.size // _ROWS_AT_ONCE))
        chosen, point, visit = np.hstack([self._decide(situation.take(rows), choices, offered) for rows in batches])
        return Decision(choices=choices, chosen=chosen, next_point=point, next_visit=visit)

    def _decide(self, situation: Situation, choices: Choices, offered: int) -> Rows:
        """Each row's choice, next control point and next kind of visit, shaped (3, rows).

        The choices are ranked by a rough cost, and only the best few are costed in full. If none holds the target,
        actions are combined, and the combinations are added to `choices`.
        """
        prices = self._prices(situation, choices[:offered])
        rough = prices + self._rough_costs(situation, choices[:offered]) if offered > _CHOICES_WEIGHED else prices
        ranked = np.argsort(rough, axis=1, kind="stable")[:, :_CHOICES_WEIGHED]
        every, weighed = np.arange(situation.size), ranked.shape[1]
        rows, tried = np.repeat(every, weighed), ranked.ravel()
        cost, point, visit = self._best_next(situation.take(rows), choices, tried)
        cost = cost + prices[rows, tried]
        best = every * weighed + cost.reshape(-1, weighed).argmin(axis=1)
        answer = np.array([tried[best], point[best], visit[best]])
        if (stuck := np.flatnonzero(np.isinf(cost[best]))).size and situation.visit:
            hard = situation.take(stuck)
            answer[0, stuck] = self._holding_choice(hard, choices, rough[stuck])
            _, answer[1, stuck], answer[2, stuck] = self._best_next(hard, choices, answer[0, stuck])
        return answer

    def _prices(self, situation: Situation, choices: Choices) -> Array:
        """Each choice's discounted price, shaped (rows, choices); infinite beyond the budget."""
        problem, prices = self._learning.problem, self._learning.prices(situation, choices)
        affordable = prices <= problem.caps[situation.point] * (1 + 1e-12)
        return np.where(affordable, prices * problem.discount[situation.point], np.inf)

    def _rough_costs(self, situation: Situation, choices: Choices) -> Array:
        """The cost to go after each choice, shaped (rows, choices), as if each unit booked its own next visit."""
        learning, now = self._learning, np.array([situation.point])
        done = learning.after(learning.today(len(choices)), choices, np.arange(len(choices)))
        # 0 where a choice leaves an element alone, 1 where it mends its pits, and 2 where it renews it.
        work = done.renewed + done.mended + 2
        at_once = np.full_like(situation.renewed, situation.point)
        histories = (situation.renewed, situation.mended), (situation.renewed, at_once), (at_once, at_once)
        by_subproblem = []
        for table in self._costs_to_go:
            belief = self._belief(
                table.subproblem, situation.mean.T[:, :, None], situation.sd.T[:, :, None], situation, now
            )
            by_work = np.concatenate([table.at(None, now, *history, *belief) for history in histories], axis=2)
            by_subproblem.append(by_work[:, :, work[:, learning.elements.index(table.subproblem.elements[0])]])
        return self._tank_cost(by_subproblem) if by_subproblem else np.zeros((situation.size, len(choices)))

    def _best_next(self, situation: Situation, choices: Choices, chosen: Rows) -> tuple[Array, Rows, Rows]:
        """The least future cost after the chosen actions, and the control point and kind of the visit that gives it.

        The cost is infinite if the target is missed before any visit could be made.
        """
        learning, problem, now = self._learning, self._learning.problem, situation.point
        done, points = learning.after(situation, choices, chosen), np.arange(now, self._count + 1)
        probability, missed = learning.outlook(done, points)
        risk = problem.risk_weights[0, now:] * probability[:, :-1] + problem.risk_weights[1, now:] * probability[:, 1:]
        waiting = np.cumsum(np.where(missed[:, :-1] | missed[:, 1:], np.inf, risk), axis=1)
        # Before anything is done today, a visit may be booked for today itself.
        is_free = np.array([not actions for actions in choices])[chosen] & (situation.visit is None)
        waiting = np.column_stack([np.where(is_free, 0.0, np.inf), waiting])
        reach = points[: min(int(np.isfinite(waiting).any(axis=0).nonzero()[0].max(initial=0)) + 1, points.size - 1)]
        mean, sd = learning.beliefs(done, reach)
        costs = np.full((situation.size, points.size, len(learning.visits)), np.inf)
        costs[:, -1, 0] = waiting[:, -1]
        known: dict[tuple[int, int], Array] = {}

        def ahead(visit: str | None) -> Array:
            keys = [(number, table.kind_of(visit)) for number, table in enumerate(self._costs_to_go)]
            for key, table in zip(keys, self._costs_to_go, strict=True):
                if key not in known:
                    belief = self._belief(table.subproblem, mean, sd, situation, reach)
                    known[key] = table.at(visit, reach, done.renewed, done.mended, *belief)
            return self._tank_cost([known[key] for key in keys])

        for place, visit in enumerate(learning.visits):
            if any(table.kind_of(visit) for table in self._costs_to_go):
                fee = np.where(self._fees[place] <= problem.caps[reach], self._fees[place], np.inf)
                fee, later = fee * problem.discount[reach], ahead(visit)
                if len(self._costs_to_go) > 1 and visit in self._only_reading:
                    # Units that each time their own repairs look cheaper than they can be together, so any visit
                    # that repairs nothing would seem to pay. It must gain well over its fee, against no visit.
                    fee = np.where(ahead(None) - later > _LEAST_GAIN * fee, fee, np.inf)
                costs[:, : reach.size, place] = waiting[:, : reach.size] + later + fee
        # Of equal costs, the latest visit.
        latest_first = costs[:, ::-1].reshape(situation.size, -1)
        back, visits = np.divmod(latest_first.argmin(axis=1), len(learning.visits))
        least = latest_first.min(axis=1)
        return least, np.where(np.isinf(least), now + 1, self._count - back), visits

    def _belief(
        self, subproblem: Subproblem, mean: Array, sd: Array, situation: Situation, points: Rows
    ) -> tuple[Array, Array]:
        """The mean and the sd of the subproblem's own variable."""
        if subproblem.variable is None:
            return np.zeros((situation.size, points.size)), np.ones((situation.size, points.size))
        place = self._learning.variables.index(subproblem.variable)
        return mean[place], sd[place]

    def _tank_cost(self, by_subproblem: Sequence[Array]) -> Array:
        """The whole tank's future cost, from those of the subproblems.

        One repair serves all the subproblems of a unit, so the dearest counts. The unit for which fees matter most pays
        them in full, and the others pay a share.
        """
        units: dict[tuple[str, ...], Array] = {}
        for table, each in zip(self._costs_to_go, by_subproblem, strict=True):
            units[table.subproblem.elements] = np.maximum(units.get(table.subproblem.elements, each), each)
        stacked = np.array(list(units.values()))
        paying, sharing = stacked[:, 0], stacked[:, -1]
        return np.asarray(sharing.sum(axis=0) + (paying - sharing).max(axis=0))

    def _holding_choice(self, situation: Situation, choices: Choices, rough: Array) -> Rows:
        """The best choice that holds the target for one interval; with further actions, where none does alone."""
        excess = self._excess(situation, choices[: rough.shape[1]])
        chosen, holds = _best_holding(excess, rough)
        for _ in range(_MOST_ADDED_ACTIONS):
            for place, rows in [
                (each, np.flatnonzero(~holds & (chosen == each))) for each in np.unique(chosen[~holds])
            ]:
                names = {action.name for action in choices[place]}
                more = [
                    (*choices[place], each) for each in self._learning.actions if each.work and each.name not in names
                ]
                more, some = [choices[place], *more], situation.take(rows)
                picked, holds[rows] = _best_holding(self._excess(some, more), self._prices(some, more))
                holds[rows] |= picked == 0
                for each in np.unique(picked[picked > 0]):
                    chosen[rows[picked == each]] = len(choices)
                    choices.append(more[each])
        return chosen

    def _excess(self, situation: Situation, choices: Choices) -> Array:
        """Shaped (rows, choices): 0 where the next interval holds, or else a measure of how badly it does not."""
        rows, tried = np.divmod(np.arange(situation.size * len(choices)), len(choices))
        done = self._learning.after(situation.take(rows), choices, tried)
        probability, missed = self._learning.outlook(done, situation.point + np.arange(2))
        excess = np.where(missed.any(axis=1), -np.log1p(-np.minimum(probability.max(axis=1), 1 - 1e-15)), 0.0)
        return excess.reshape(situation.size, -1)


def _best_holding(excess: Array, cost: Array) -> tuple[Rows, Mask]:
    """By row, the cheapest choice that holds, or else the one that comes nearest; and whether it holds."""
    held = np.where(excess > 0, np.inf, cost)
    holds = np.asarray(np.isfinite(held).any(axis=1))
    # Among choices that come about equally near, the cheapest.
    is_near = excess <= 1.01 * np.where(np.isinf(cost), np.inf, excess).min(axis=1, keepdims=True)
    return np.where(holds, held.argmin(axis=1), np.where(is_near, cost, np.inf).argmin(axis=1)), holds


def _choices_at(learning: Learning, visit: str) -> Choices:
    """What a visit may do: each variant of its own action, and the plainest variant with each other repair."""
    own = [action for action in learning.actions if action.name == visit]
    others = [action for action in learning.actions if action.name != visit and action.work]
    return [*((action,) for action in own), *((own[0], other) for other in others)]


def _finest_grid(subproblems: Sequence[Subproblem], count: int) -> BeliefGrid:
    histories = sum(each.histories(point + 1) for each in subproblems if each.variable for point in range(count))
    means, sds = next((each for each in _GRIDS if histories * each[0] * each[1] <= _MOST_CELLS), _GRIDS[-1])
    return BeliefGrid(means, sds)
