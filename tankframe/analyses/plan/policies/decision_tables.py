"""What a policy has settled today, and what it will do about each result of its first survey."""

from collections.abc import Iterator, Mapping
from itertools import groupby

import numpy as np
from attrs import evolve, frozen
from scipy.special import ndtr

from tankframe.analyses.plan.policies.learning import Learning
from tankframe.analyses.plan.policies.observations import Observation
from tankframe.analyses.plan.policies.records import Policy, Situation
from tankframe.analyses.plan.policies.simulation import decided
from tankframe.inputs.survey.records import THICKNESS
from tankframe.kernel.actions import Action, work_of
from tankframe.kernel.arrays import Array
from tankframe.kernel.state import TankState

# The results that are tried, in standard deviations of what the survey is expected to find.
_RESULTS = np.linspace(-3, 3, 601)


@frozen(kw_only=True)
class DecisionRow:
    """For a result from `low` to `high` mm, which has this `chance`; null stands for no bound.

    Take the `actions`, which make the `repairs` for the undiscounted `cost`, fees included. Come back with
    `next_action` at the service age `next_at`; both are null if no visit is needed before the horizon.
    """

    low: float | None
    high: float | None
    chance: float
    actions: tuple[str, ...]
    repairs: Mapping[str, str]
    cost: float
    next_at: float | None
    next_year: int | None
    next_action: str | None


@frozen(kw_only=True)
class DecisionTable:
    """What follows from the `thickness` or the `pit_depth` that `action` finds on `element` at the service age `at`.

    On a plate with readings that is the thinnest reading or the deepest pit. The `rows` run from the worst result to
    the best, and hold while the survey's other results are as expected.
    """

    at: float
    year: int | None
    action: str
    element: str
    quantity: str
    rows: tuple[DecisionRow, ...]


def settled(learning: Learning, policy: Policy) -> tuple[dict[int, tuple[Action, ...]], Situation | None]:
    """The visits before the first survey, and the situation just before that survey is read, if there is one."""
    visits, situation = {}, learning.today()
    while True:
        decision = decided(learning, policy, situation)
        if actions := decision.choices[decision.chosen[0]]:
            visits[situation.point] = actions
        point, visit = int(decision.next_point[0]), learning.visits[decision.next_visit[0]]
        if point == learning.problem.times.size - 1:
            return visits, None
        situation = evolve(learning.after(situation, decision.choices, decision.chosen), point=point, visit=visit)
        if learning._observations[visit]:
            return visits, situation


def decision_tables(learning: Learning, policy: Policy, first: Situation) -> list[DecisionTable]:
    """One for each result that changes the decision; the one that is likeliest to change it comes first."""
    assert first.visit is not None
    at = float(learning.problem.times[first.point])
    tables = [
        DecisionTable(
            at=at,
            year=_year(learning, at),
            action=first.visit,
            element=observation.element,
            quantity=observation.quantity,
            rows=tuple(_rows(learning, policy, first, observation)),
        )
        for observation in learning._observations[first.visit].values()
    ]
    tables.sort(key=lambda table: max(row.chance for row in table.rows))
    return [table for table in tables if len(table.rows) > 1] or tables[:1]


def _rows(learning: Learning, policy: Policy, first: Situation, swept: Observation) -> Iterator[DecisionRow]:
    assert first.visit is not None
    situation, times = first.take(np.zeros(_RESULTS.size, np.intp)), learning.problem.times
    for name, observation in learning._observations[first.visit].items():
        place, clocks = learning.variables.index(name), learning.clocks_now(observation.element, situation)
        mean, sd = situation.mean[:, place], situation.sd[:, place]
        scores = np.zeros(_RESULTS.size)
        if observation is swept:
            scores = swept_scores = -_RESULTS * np.hypot(sd, np.minimum(observation.noise(clocks, mean, sd), 100))
        situation.mean[:, place], situation.sd[:, place] = observation.updated(
            clocks, mean, sd, observation.result_at(clocks, scores)
        )
    decision = decided(learning, policy, situation)
    prices = learning.prices(situation, decision.choices)[0]
    is_last = decision.next_point == times.size - 1
    answers = np.column_stack(
        [decision.chosen, decision.next_point, np.where(is_last, 0, decision.next_visit)]
    ).tolist()
    starts = np.array([next(places) for _, places in groupby(range(_RESULTS.size), answers.__getitem__)])
    # At the threshold between two rows, the plate must last until the earlier of their two next visits.
    waits = times[np.minimum(decision.next_point[starts[1:]], decision.next_point[starts[1:] - 1])] - times[first.point]
    is_other_work = decision.chosen[starts[1:]] != decision.chosen[starts[1:] - 1]
    waits = np.where(is_other_work, times[decision.next_point[starts[1:]]] - times[first.point], waits)
    edges = _in_millimetres(learning, swept, situation.take(starts[1:]), swept_scores[starts[1:]], waits)
    sign = 1 if swept.quantity == THICKNESS else -1
    # Rounded toward the cautious side.
    bounds = [None, *(sign * np.maximum.accumulate(np.ceil(sign * edges * 1000) / 1000)).tolist(), None]
    chances = np.diff([0, *ndtr(_RESULTS[starts[1:]]), 1])
    chance = 0.0
    for start, worse, better, own in zip(starts.tolist(), bounds[:-1], bounds[1:], chances.tolist(), strict=True):
        chance += own
        if worse is not None and worse == better:
            continue
        chosen, point, visit = answers[start]
        actions, at = decision.choices[chosen], None if is_last[start] else float(times[point])
        yield DecisionRow(
            low=worse if sign > 0 else better,
            high=better if sign > 0 else worse,
            chance=chance,
            actions=tuple(action.name for action in actions),
            repairs={name: next(work.repairs(name, 0.0)).kind for name, work in work_of(actions).items()},
            cost=float(prices[chosen]),
            next_at=at,
            next_year=None if at is None else _year(learning, at),
            next_action=None if at is None else learning.visits[visit],
        )
        chance = 0.0


def _in_millimetres(
    learning: Learning, observation: Observation, situation: Situation, scores: Array, waits: Array
) -> Array:
    """The results that lead to these rows' beliefs."""
    if not situation.size:
        return np.empty(0)
    place, column = learning.variables.index(observation.variable), learning.elements.index(observation.element)
    repaired = situation.renewed if observation.quantity == THICKNESS else situation.mended
    mean, sd = situation.mean[:, place], situation.sd[:, place]
    if observation.resurvey and repaired[0, column] < 0:
        return observation.resurvey.reading_for(float(learning.problem.times[situation.point]), waits, mean, sd)
    clocks = {observation.element: learning.clocks_now(observation.element, situation)}
    state = TankState(observation.model, clocks, {observation.variable: mean if observation.resurvey else scores})[
        observation.element
    ]
    return state.thickness if observation.quantity == THICKNESS else np.minimum(state.pit_depth, state.as_built)


def _year(learning: Learning, at: float) -> int | None:
    date = learning.problem.tank.date_at(at)
    return date.year if date else None
