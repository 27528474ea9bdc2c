"""A schedule's actions as a result lists them: each with its price, and the checks or the code that call for it."""

from collections.abc import Iterator

import numpy as np

from tankframe.analyses.plan.evaluation import Evaluation
from tankframe.analyses.plan.results import PlannedAction
from tankframe.analyses.plan.schedule_problem import ScheduleProblem
from tankframe.analyses.results import CheckName
from tankframe.kernel.actions import Action, Visits


def listed_actions(problem: ScheduleProblem, visits: Visits, priced: Evaluation) -> Iterator[PlannedAction]:
    for point, prices in priced.prices.items():
        at = float(problem.times[point])
        date = problem.tank.date_at(at)
        for action, price in zip(visits[point], prices, strict=True):
            kinds = {
                element: [each.kind for each in work.repairs(element, at)] for element, work in action.work.items()
            }
            required, checks = _purpose(problem, visits, point, action)
            due = _due_by_code(problem, visits, point, action)
            yield PlannedAction(
                at,
                date.year if date else None,
                action.name,
                action.renews,
                {element: each[0] for element, each in kinds.items()},
                {element: tuple(each[1:]) for element, each in kinds.items() if each[1:]},
                price,
                required or bool(due),
                checks if required or not due else (),
                due_by_code=due,
                fill_height=None if action.fill_height is None else action.fill_height / 1000,
            )


def _due_by_code(problem: ScheduleProblem, visits: Visits, point: int, action: Action) -> tuple[str, ...]:
    """The inspections that the action makes, and that would be late without it."""
    without = {**visits, point: tuple(other for other in visits[point] if other is not action)}
    late = {
        date.inspection
        for date in problem.evaluator.missed_inspections(without)
        if (date.after is None or date.after < point) and (date.made is None or date.made > point)
    }
    return tuple(each.name for each in problem.inspections if each in late and action in each.actions)


def _purpose(
    problem: ScheduleProblem, visits: Visits, point: int, action: Action
) -> tuple[bool, tuple[CheckName, ...]]:
    """Whether the plan would miss the target without the action, and the checks that need it: one for each element."""
    evaluator = problem.evaluator
    touched = [check for check in problem.checks if action.work.keys() & set(check.reads)]
    if action.fill_height is not None:
        touched = list(problem.checks)
    if not touched:
        return False, ()
    without = {**visits, point: tuple(other for other in visits[point] if other is not action)}
    bare, kept = np.array(evaluator.curves(touched, without)), np.array(evaluator.curves(touched, visits))
    missed = np.flatnonzero(evaluator.misses(without) & ~evaluator.misses(visits))
    if not missed.size:
        checks = [touched[int((bare - kept).sum(axis=(1, 2)).argmax())]]
    else:
        limits = np.array([problem.limit_of(check) for check in touched])[:, None]
        saved = (bare.max(axis=1) > limits) & (kept.max(axis=1) <= limits)
        checks = [evaluator.worst_check(without, int(missed[0]), touched)]
        checks += [touched[place] for place in np.argsort(saved.argmax(axis=1), kind="stable") if saved[place].any()]
    first = {check.element: check for check in reversed(checks)}
    return bool(missed.size), tuple(
        CheckName(check.limit_state, check.element) for check in dict.fromkeys(checks) if first[check.element] is check
    )
