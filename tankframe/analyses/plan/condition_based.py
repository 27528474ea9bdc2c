"""The planner `condition-based`: a tank's work list, carried on to the horizon and priced."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from attrs import evolve

from tankframe.analyses.assess.failure_curves import FailureCurves
from tankframe.analyses.assess.findings import code_failures
from tankframe.analyses.plan.later_work import LaterWork
from tankframe.analyses.plan.results import Plan, PlanCost, PlanCurve, PlannedAction
from tankframe.analyses.results import by_time, provenance_of
from tankframe.analyses.study import Study
from tankframe.analyses.titles import titles_of
from tankframe.analyses.verdict.dates import LOOK_OF_INSPECTION
from tankframe.analyses.verdict.phrases import in_month
from tankframe.analyses.verdict.results import LikelyRepair, WorkItem, YearlyCost
from tankframe.analyses.verdict.run import Judgement, in_any_part, judgement_of
from tankframe.analyses.verdict.sections import is_look
from tankframe.analyses.verdict.status import target_unheld
from tankframe.analyses.verdict.work import in_order
from tankframe.kernel.arrays import Array
from tankframe.kernel.errors import UnsuitableError
from tankframe.kernel.messages import Message, key_name, phrase
from tankframe.kernel.prices import prices_of
from tankframe.kernel.reliability import Reliability
from tankframe.kernel.surveys import SAME_TIME
from tankframe.numerals import money_text, target_text

_INSPECTIONS = {look: inspection for inspection, look in LOOK_OF_INSPECTION.items()}


def condition_based(study: Study) -> Plan:
    judgement, planner, cost = judgement_of(study), study.pipeline.planner, study.pipeline.cost
    assert planner is not None and cost is not None
    if judgement is None:
        raise UnsuitableError("it plans from readings, and the study has none", "Add them, or choose another planner.")
    later, times, prices = LaterWork(judgement, study.horizon), study.times, judgement.prices
    work, likely = (*judgement.work, *in_order(later.looks())), tuple(sorted(later.repairs(), key=lambda each: each.at))
    in_time = [each for each in (*work, *likely) if each.at < study.horizon - SAME_TIME]
    spent, reserve = (
        sum(each._expected_cost * float(prices.discount(each.at)) for each in in_time if each._is_unlikely == unlikely)
        for unlikely in (False, True)
    )
    capacity = _capacity_lost(judgement, study.horizon)
    after = judgement.programme.after
    # A listed scan either clears the area that was not read, or finds what is then mended.
    scanned = {each.element for each in judgement.work if each.do == "scan"}
    model, cleared = after.study.model, after.limits.if_scanned.model.measured
    model = evolve(
        model, measured={name: cleared[name] if name in scanned else each for name, each in model.measured.items()}
    )
    reliability = Reliability(model, after.study.pipeline)

    # Just after each time's work, and just before it.
    both = [_as_after_today(times, later.openings, is_before=each) for each in (False, True)]
    ages, rows = np.unique(np.concatenate(both), return_inverse=True)
    curves = FailureCurves(reliability, ages)
    of_tank = curves.values(curves.of_rule(study.pipeline.aggregation, after.study.model.checks))
    system = PlanCurve(*map(by_time, of_tank[rows].reshape(2, -1)))
    parts = {
        name: (after.leaks.if_scanned if name in scanned else after.leaks).at(checks, ages)
        for name, checks in after.leaks.parts.items()
    }
    leaking = in_any_part(parts, ages)[rows[: times.size]]
    risk = reserve + prices_of(cost, study.tank).loss * float(np.trapezoid(leaking * prices.discount(times), times))
    budget = _by_year(study, in_time)
    faults = [*_unheld(judgement), *_over_budget(study, judgement, budget)]
    return Plan(
        tank=study.tank.name,
        planner=planner.name,
        target=study.target,
        feasible=not faults,
        optimal=False,
        reason=faults[0] if faults else None,
        verdict=judgement.verdict,
        work=work,
        likely_repairs=likely,
        budget=budget,
        currency=prices.currency,
        listed=len(judgement.work),
        actions=tuple(
            _action(study, each)
            for each in sorted(in_time, key=lambda each: each.at)
            if not isinstance(each, LikelyRepair)
        ),
        cost=PlanCost(spent, risk, spent + capacity + risk, capacity=capacity),
        lower_bound=None,
        baselines={},
        times=by_time(times),
        system=system,
        calibration=study.calibration,
        not_assessed=study.not_assessed,
        code_failures=code_failures(study),
        titles=titles_of(study),
        warnings=(
            *study.notes,
            *study.warnings,
            *judgement.warnings,
            *reliability.warnings,
            *_target_note(study, system),
        ),
        provenance=provenance_of(study, (*reliability.used, cost, prices.discounting, planner)),
    )


def _is_planned_look(item: WorkItem) -> bool:
    """An opening that a likely repair would bring forward is a cost of that repair."""
    return is_look(item) and not isinstance(item, LikelyRepair)


def _as_after_today(times: Array, openings: Sequence[float], *, is_before: bool) -> Array:
    """For each time, the age that is as long after today as that time is after its last opening."""
    starts = np.array([times[0], *openings])
    last = starts.searchsorted(times + (-SAME_TIME if is_before else SAME_TIME)).clip(min=1) - 1
    return np.asarray(times[0] + np.maximum(times - starts[last], 0.0))


def _capacity_lost(judgement: Judgement, horizon: float) -> float:
    lower = judgement.programme.scope.lower_fill
    if lower is None or lower.at >= horizon:
        return 0.0
    ages = np.linspace(lower.at, horizon, 101)
    return judgement.prices.capacity_lost(lower.height) * float(np.trapezoid(judgement.prices.discount(ages), ages))


def _by_year(study: Study, work: Sequence[WorkItem]) -> tuple[YearlyCost, ...]:
    """By calendar year if the tank has dates, and else by year of service. Years with no work are left out."""
    years: dict[int, list[WorkItem]] = {}
    for each in sorted(work, key=lambda each: each.at):
        date = study.tank.date_at(each.at)
        years.setdefault(date.year if date else math.floor(each.at + SAME_TIME), []).append(each)
    return tuple(
        YearlyCost(
            at=items[0].at,
            year=year if study.tank.commissioned else None,
            looks=sum(each.cost for each in items if _is_planned_look(each)),
            repairs=sum(each._expected_cost for each in items if not (_is_planned_look(each) or each._is_unlikely)),
            reserve=sum(each._expected_cost for each in items if each._is_unlikely),
        )
        for year, items in years.items()
    )


def _action(study: Study, item: WorkItem) -> PlannedAction:
    date, is_repair = (
        study.tank.date_at(item.at),
        item.element is not None and item.do in ("patch", "insert", "renew", "line"),
    )
    return PlannedAction(
        at=item.at,
        year=date.year if date else None,
        action=item.do,
        renews=(item.element,) if item.do == "renew" and item.element else (),
        repairs={item.element or "": {"renew": "full", "line": "lining"}.get(item.do, item.do)} if is_repair else {},
        other_repairs={},
        cost=item.cost,
        required=True,
        called_for_by=(),
        fill_height=item.fill_height,
        due_by_code=(_INSPECTIONS.get(item.do, item.do),) if item.because == "code" else (),
    )


def _unheld(judgement: Judgement) -> Iterator[str]:
    tank = judgement.prices.tank
    for name, deadline in judgement.programme.unheld.items():
        if not deadline.of_leak:
            yield target_unheld(tank, name, deadline.at)


def _over_budget(study: Study, judgement: Judgement, budget: Sequence[YearlyCost]) -> Iterator[str]:
    """A budget puts nothing off: each date is set by a code or by the chance of a leak."""
    plates = (name for name, each in study.tank.elements.items() if each.plate == name)
    caps = study.budget.caps(np.array([each.at for each in budget]), sum(map(judgement.prices.renewal, plates)))
    for year, cap in zip(budget, caps.tolist(), strict=True):
        if year.looks + year.repairs > cap:
            yield Message(
                "over-budget",
                "The year's work that begins {when} costs {cost}, and the budget is {cap}. It cannot safely wait.",
                when=in_month(study.tank, year.at),
                cost=money_text(year.looks + year.repairs),
                cap=money_text(cap),
            )


def _target_note(study: Study, system: PlanCurve) -> Iterator[str]:
    if not study.resolved["hold_target"] and max(system.before_action) > 1 - study.target:
        yield Message(
            "target-not-held",
            "This plan limits the chance of a leak. It does not hold the target of {target} that no place is"
            " ever under a limit. {advice}",
            advice=Message(
                "advice", "For that, set {key}.", key=key_name("`hold_target: true`", phrase("it in the study"))
            ),
            target=target_text(study.target),
        )
