"""Why no schedule is feasible, and what would help."""

import math
from collections.abc import Iterator
from functools import reduce
from operator import or_

import numpy as np
from attrs import evolve

from tankframe.analyses.plan.schedule_problem import ScheduleProblem
from tankframe.kernel.actions import Action, Visits, Work, work_of, work_with
from tankframe.kernel.checks import Check
from tankframe.kernel.messages import Message, Name, name_of
from tankframe.kernel.repairs import Effect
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
    found += _unaffordable_inspections(problem)
    return min(found)[1] if found else None


def _unaffordable_inspections(problem: ScheduleProblem) -> Iterator[tuple[int, str]]:
    """First inspections whose fee alone is over the budget, at every control point up to their due date."""
    for date in problem.evaluator.due_dates({}):
        fee = min(action.fee for action in date.inspection.actions) + problem.prices.visit
        if not any(problem.evaluator.is_affordable(point, fee) for point in range(date.point + 1)):
            yield (
                date.point,
                Message(
                    "inspection-over-budget",
                    "the {name} inspection is due by year {age}, and costs at least {fee} against a cap of {cap}. "
                    "Raise the budget.",
                    name=name_of("inspection", date.inspection.name),
                    age=age_text(date.age),
                    fee=money_text(fee),
                    cap=money_text(problem.caps[: date.point + 1].max()),
                ),
            )


def _names(check: Check) -> dict[str, Name]:
    """The `part` and the `limit_state` of a message."""
    part = Name(check.element.replace("-", " "), "element", [check.element])
    return {"part": part, "limit_state": name_of("limit_state", check.limit_state)}


def _at_best(problem: ScheduleProblem, element: str, *, first: bool) -> Work:
    """One repair that does the element at least as much good as any actions could, at the `first` point or later."""
    works = [action.work[element] for action in problem.actions if element in action.work]
    together = reduce(or_, works, Work()).effect
    by_kind: dict[str, list[Effect]] = {}
    for repair in (repair for work in works for repair in work.repairs(element, 0.0)):
        by_kind.setdefault(repair.kind, []).append(repair.effect)
    thickest = max((each.thickness or 0.0 for effects in by_kind.values() for each in effects), default=0.0)
    added = sum(max(each.adds for each in effects) for effects in by_kind.values())
    best = evolve(
        together,
        thickness=thickest if thickest > problem.tank.elements[element].thickness else None,
        adds=added if first or together.renews else 0.0,
        protects_for=float(problem.times[-1]),
        general_factor=math.prod(min(each.general_factor for each in effects) for effects in by_kind.values()),
        local_factor=math.prod(min(each.local_factor for each in effects) for effects in by_kind.values()),
    )
    return work_with(best, "every repair")


def _is_protected(problem: ScheduleProblem, check: Check) -> bool:
    """Whether the history has protection of the check's elements that lasts beyond today."""
    past = (each for each in problem.tank.history if each.element in check.reads)
    return any(each.at + each.effect.protects_for > problem.tank.age for each in past)


def _beyond_repair(problem: ScheduleProblem, check: Check) -> tuple[int, str] | None:
    """Try every repair of the catalog at every control point."""
    everything, elements = work_of(problem.actions), problem.elements_of(check)
    effects = {element: everything.get(element, Work()).effect for element in elements}
    # That is not the best case where a thicker plate's weight bears on another, or a renewal removes a lining.
    if len(elements) > 1 and any(each.thickness for each in effects.values()):
        return None
    if _is_protected(problem, check) and any(each.renews for each in effects.values()):
        return None
    first, later = (
        (Action("", {element: _at_best(problem, element, first=is_first) for element in check.reads}),)
        for is_first in (True, False)
    )
    visits: dict[int, tuple[Action, ...]] = {
        point: later if point else first for point in range(problem.times.size - 1)
    }
    deratings = (
        Action("", {}, fill_height=each.fill_height) for each in problem.actions if each.fill_height is not None
    )
    trials: list[Visits] = [visits, *(visits | {0: (*first, each)} for each in deratings)]
    least = np.min([problem.evaluator.curves([check], trial)[0] for trial in trials], axis=0)
    missed = np.argwhere(problem.limit_of(check) < least.T)
    if not missed.size:
        return None
    interval, end = missed[0].tolist()
    miss = Message("misses-today", "{part} misses the target today ({limit_state})", **_names(check))
    if interval + end:
        age = age_text(problem.times[interval + end])
        miss = Message(
            "misses-in-year", "{part} misses the target in year {age} ({limit_state})", age=age, **_names(check)
        )
    if len(trials) > 1:
        miss = Message("misses-at-any-fill", "{miss}, whichever fill the actions give it,", miss=miss)
    unrenewed = sum(not effects[element].renews for element in check.reads)
    if not unrenewed:
        fix = Message("needs-thicker-plate", "It needs a thicker plate or a smaller load")
        if end:
            fix = Message("needs-shorter-step", "Take a shorter step, or lower the target")
        return interval, Message(
            "beyond-renewal", "{miss} even if it is renewed at every control point. {fix}.", miss=miss, fix=fix
        )
    what = Message("the-plate", "it")
    if len(check.reads) > 1:
        what = Message("some-plates", "{count} of its {total} plates", count=unrenewed, total=len(check.reads))
    lack = Message("never-repaired", "no action repairs {what}", what=what)
    if everything.keys() & set(check.reads):
        lack = Message("never-renewed", "no action renews {what}", what=what)
    return interval, Message(
        "lacks-an-action",
        "{miss} and {lack}. Add an action that does, or lower the target or the horizon.",
        miss=miss,
        lack=lack,
    )


def _protects(action: Action, check: Check) -> bool:
    works = ((element, action.work[element]) for element in check.reads if element in action.work)
    return any(repair.effect.protects_for for element, work in works for repair in work.repairs(element, 0.0))


def _beyond_budget(problem: ScheduleProblem, check: Check, interval: int) -> tuple[int, str] | None:
    evaluator = problem.evaluator

    def price(action: Action, point: int) -> float:
        return sum(evaluator.prices(point, (action,), {}))

    def helps(action: Action, point: int) -> bool:
        return bool(evaluator.curves([check], {point: (action,)})[0][:, interval].max() <= problem.limit_of(check))

    touching = (each for each in problem.actions if each.work.keys() & set(check.reads) or each.fill_height is not None)
    helpful = [each for each in touching if helps(each, interval)]
    affordable = (
        evaluator.is_affordable(point, price(action, point)) and helps(action, point)
        for action in helpful
        for point in range(interval, -1, -1)
    )
    # Protection works over years and together with other repairs, so no single trial rules it out.
    protection_affordable = (
        evaluator.is_affordable(point, price(action, point))
        for action in problem.actions
        if _protects(action, check)
        for point in range(interval + 1)
    )
    if not helpful or any(affordable) or any(protection_affordable):
        return None
    cheapest = min(helpful, key=lambda action: price(action, interval))
    values = {"age": age_text(problem.times[interval]), **_names(check)}
    need = Message("must-be-repaired", "{part} must be repaired by year {age} ({limit_state})", **values)
    if any(cheapest.work.get(element, Work()).effect.renews for element in check.reads):
        need = Message("must-be-renewed", "{part} must be renewed by year {age} ({limit_state})", **values)
    return interval, Message(
        "repair-over-budget",
        "{need}, which costs {cost} against a cap of {cap}. Raise the budget.",
        need=need,
        cost=money_text(price(cheapest, interval)),
        cap=money_text(problem.caps[interval]),
    )
