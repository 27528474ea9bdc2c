"""What a policy has settled today, and what to do about each result of its first survey."""

from collections.abc import Mapping

import numpy as np
from attrs import evolve, field, frozen

from tankframe.analyses.plan.policies.joint_tables import joint_tables
from tankframe.analyses.plan.policies.learning import Learning
from tankframe.analyses.plan.policies.possible_results import CHANCES, EXPECTED, SCORES, PossibleResults
from tankframe.analyses.plan.policies.records import Decision, Policy, Situation
from tankframe.analyses.plan.policies.simulation import decided
from tankframe.analyses.plan.policies.table_drafts import TableDraft
from tankframe.inputs.survey.records import THICKNESS
from tankframe.kernel.actions import Action, work_of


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
    # The added actions that are inspections too, which the `repairs` do not tell.
    _inspections: tuple[str, ...] = field(repr=False)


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
    # In mm: the worst result up to which the rows hold the target.
    _worst: float = field(repr=False)
    # Whether the survey reads nothing else.
    _is_only_part: bool = field(repr=False)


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
    every = [PossibleResults(learning, each, first) for each in learning._observations[first.visit].values()]
    expected = first.take(np.zeros(1, np.intp))
    for results in every:
        expected.mean[0, results.place], expected.sd[0, results.place] = results.mean(0)[EXPECTED], results.sd[EXPECTED]
    decisions = [decided(learning, policy, results.known(expected, 0)) for results in every]
    booked = np.concatenate([each.next_point for each in decisions])
    # A budget may rule out some dates, so a row keeps to the policy's own, or comes before them all.
    points = np.union1d(booked, np.arange(first.point + 1, booked.min()))
    drafts = [TableDraft(learning, expected, *each, points) for each in zip(every, decisions, strict=True)]
    at = float(learning.problem.times[first.point])
    tables = (
        DecisionTable(
            at=at,
            year=_year(learning, at),
            action=first.visit,
            element=draft.results.observation.element,
            quantity=draft.results.observation.quantity,
            rows=tuple(_row(learning, expected, draft, span) for span in draft.rows),
            is_only_part=len({each.observation.element for each in every}) == 1,
            worst=float(draft.results.millimetres[np.flatnonzero(~draft.held[:-1]).max(initial=-1) + 1]),
        )
        for draft in joint_tables(learning, expected, drafts)
    )
    return sorted(tables, key=lambda table: max(row.chance for row in table.rows))


def _row(learning: Learning, expected: Situation, draft: TableDraft, span: slice) -> DecisionRow:
    results, times = draft.results, learning.problem.times
    actions, point = draft.choices[draft.chosen[span.start]], draft.next_point[span.start]
    worse, better = (
        float(results.millimetres[each]) if 0 < each < SCORES.size else None for each in (span.start, span.stop)
    )
    low, high = (worse, better) if results.observation.quantity == THICKNESS else (better, worse)
    at = None if point == times.size - 1 else float(times[point])
    return DecisionRow(
        low=low,
        high=high,
        chance=results.chance_before(span.stop) - results.chance_before(span.start),
        actions=tuple(action.name for action in actions),
        repairs={name: next(work.repairs(name, 0.0)).kind for name, work in work_of(actions).items()},
        cost=float(learning.prices(expected, [actions])[0, 0]),
        next_at=at,
        next_year=None if at is None else _year(learning, at),
        next_action=None if at is None else _usual_visit(learning, draft.decision, span) or expected.visit,
        inspections=tuple(each.name for each in actions if each.measures and each.name != expected.visit),
    )


def _usual_visit(learning: Learning, decision: Decision, row: slice) -> str | None:
    """The kind of visit that the policy is likeliest to book next after a row's results, if it books any."""
    chances = CHANCES[row] * (decision.next_point[row] < learning.problem.times.size - 1)
    return learning.visits[np.bincount(decision.next_visit[row], chances).argmax()] if chances.any() else None


def _year(learning: Learning, at: float) -> int | None:
    date = learning.problem.tank.date_at(at)
    return date.year if date else None
