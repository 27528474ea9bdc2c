"""Why no schedule is feasible, and what would help."""

import numpy as np

from tankframe.analyses.planning.schedule_problem import ScheduleProblem
from tankframe.kernel.actions import Action, Work, work_of
from tankframe.kernel.checks import Check
from tankframe.numerals import age_text, money_text


def obstacle(problem: ScheduleProblem) -> str | None:
    """The earliest plain obstacle: a check that no action saves, or whose repair is over the budget."""
    evaluator, found = problem.evaluator, []
    for check, curve in zip(problem.checks, evaluator.curves(problem.checks, {}), strict=True):
        missed = np.flatnonzero((curve > problem.limit_of(check)).any(axis=0))
        if missed.size:
            found += [
                each
                for each in (_beyond_repair(problem, check), _beyond_budget(problem, check, int(missed[0])))
                if each
            ][:1]
    return min(found)[1] if found else None


def _name(check: Check) -> str:
    return check.element.replace("-", " ")


def _beyond_repair(problem: ScheduleProblem, check: Check) -> tuple[int, str] | None:
    """Try every repair of the catalog at every control point."""
    everything = work_of(problem.actions)
    later = {element: work if "full" in work.kinds else Work(work.kinds) for element, work in everything.items()}
    visits = {point: (Action("", later if point else everything),) for point in range(problem.times.size - 1)}
    missed = np.argwhere(problem.limit_of(check) < problem.evaluator.curves([check], visits)[0].T)
    if not missed.size:
        return None
    interval, end = missed[0].tolist()
    when = f"in year {age_text(problem.times[interval + end])}" if interval + end else "today"
    miss = f"{_name(check)} misses the target {when} ({check.limit_state})"
    unrenewed = [element for element in check.reads if "full" not in everything.get(element, Work()).kinds]
    if not unrenewed:
        fix = "Take a shorter step, or lower the target" if end else "It needs a thicker plate or a smaller load"
        return interval, f"{miss} even if it is renewed at every control point. {fix}."
    what = "it" if len(check.reads) == 1 else f"{len(unrenewed)} of its {len(check.reads)} plates"
    verb = "renews" if everything.keys() & set(check.reads) else "repairs"
    return interval, f"{miss} and no action {verb} {what}. Add an action that does, or lower the target or the horizon."


def _beyond_budget(problem: ScheduleProblem, check: Check, interval: int) -> tuple[int, str] | None:
    evaluator = problem.evaluator

    def price(action: Action, point: int) -> float:
        return sum(evaluator.prices(point, (action,), {}))

    def helps(action: Action, point: int) -> bool:
        return bool(evaluator.curves([check], {point: (action,)})[0][:, interval].max() <= problem.limit_of(check))

    helpful = [each for each in problem.actions if each.work.keys() & set(check.reads) and helps(each, interval)]
    affordable = (
        evaluator.is_affordable(point, price(action, point)) and helps(action, point)
        for action in helpful
        for point in range(interval, -1, -1)
    )
    if not helpful or any(affordable):
        return None
    cheapest = min(helpful, key=lambda action: price(action, interval))
    renews = any("full" in cheapest.work.get(element, Work()).kinds for element in check.reads)
    return interval, (
        f"{_name(check)} must be {'renewed' if renews else 'repaired'} by year {age_text(problem.times[interval])} "
        f"({check.limit_state}), which costs {money_text(price(cheapest, interval))} against a cap of "
        f"{money_text(problem.caps[interval])}. Raise the budget."
    )
