"""`plan`: what should be surveyed or repaired, when, and at what cost."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np
from attrs import evolve, field, frozen

from tankframe.analyses.baselines import Baseline, answer_of, check_claims, proof_by, solved, unproved_warning
from tankframe.analyses.calibration.results import CalibrationResult
from tankframe.analyses.caveats import SCAN_DUE, Caveat, caveats_of
from tankframe.analyses.code_text import code_failures
from tankframe.analyses.coverage import is_scan_due
from tankframe.analyses.defaults import ready_to_plan
from tankframe.analyses.planning.decision_tables import DecisionTable, decision_tables, settled
from tankframe.analyses.planning.diagnosis import obstacle
from tankframe.analyses.planning.evaluation import Evaluation
from tankframe.analyses.planning.learning import Learning
from tankframe.analyses.planning.policy import Policy, Situation
from tankframe.analyses.planning.policy_appraisal import PolicyAppraisal, appraise, lower_bound
from tankframe.analyses.planning.problem import Progress
from tankframe.analyses.planning.resizing import resizing_warnings
from tankframe.analyses.planning.schedule_problem import Schedule, ScheduleProblem
from tankframe.analyses.results import ByTime, CheckName, Result, by_time, provenance_of
from tankframe.analyses.sources import StudySource, as_study
from tankframe.analyses.study import Study
from tankframe.analyses.wording import wording_of
from tankframe.kernel.actions import Action, Visits
from tankframe.kernel.arrays import Array
from tankframe.kernel.choice import Choice
from tankframe.kernel.errors import PluginError
from tankframe.kernel.reliability import Reliability
from tankframe.numerals import money_text


@frozen
class PlannedAction:
    """An action at the service age `at`, and its undiscounted `cost`. `year` is the calendar year, if known.

    `repairs` gives each element's weightiest repair, and `other_repairs` any more that it gets.
    If it is `required`, the checks `called_for_by` need it for the target; if not, that is the check that gains most.
    `fill_height` is the lower fill from then on, in m; its `cost` leaves out the capacity lost.
    `due_by_code` names the inspections, such as `external`, whose interval the plan would miss without it. Such an
    action is `required` too, and is `called_for_by` no check unless the target also needs it.
    """

    at: float
    year: int | None
    action: str
    renews: tuple[str, ...]
    repairs: Mapping[str, str]
    other_repairs: Mapping[str, tuple[str, ...]]
    cost: float
    required: bool
    called_for_by: tuple[CheckName, ...]
    fill_height: float | None = field(default=None, kw_only=True)
    due_by_code: tuple[str, ...] = field(default=(), kw_only=True)


@frozen
class PlanCost:
    """Discounted repairs, the risk, and their sum. Those of a policy are expected values, with a `standard_error`.

    `lower_bound` is the plan's own. The total includes the discounted price of the `capacity` that a lower fill loses.
    """

    repairs: float
    risk: float
    total: float
    standard_error: float = field(default=0.0, kw_only=True)
    lower_bound: float | None = field(default=None, kw_only=True)
    capacity: float = field(default=0.0, kw_only=True)


@frozen
class PlanCurve:
    """The tank's failure probability at each time: after that time's action, and just before it."""

    failure_probability: ByTime
    before_action: ByTime

    @classmethod
    def of(cls, curve: Array, today: float) -> "PlanCurve":
        """From the probabilities at both ends of each interval, and that before any action."""
        return cls(by_time(np.append(curve[0], curve[1, -1])), by_time(np.append(today, curve[1])))


@frozen(kw_only=True)
class Plan(Result):
    """The result of `plan`. `optimal` means proved so. No plan costs less than `lower_bound`.

    `proof_by` says whose claim those two are, or that no plan is feasible: `tankframe`, or an outside planner's
    provider. It is null if there is none.
    If it is not `feasible`, `reason` says why. With no schedule, `cost` is null and the curve is that of no repairs.
    The plan says nothing of what is `not_assessed`. `caveats` change the meaning of its verdict.
    `code_failures` say how the tank fails a code today. The plan is not made to put them right.

    A plan that follows a policy has `decisions`. Its `actions` are then those that are settled today, and end with
    the first survey; its cost and its curve are averages over what surveys may find. `policy` says how it fared.
    """

    tank: str
    planner: str
    target: float
    feasible: bool
    optimal: bool
    proof_by: str | None = None
    reason: str | None
    actions: tuple[PlannedAction, ...]
    cost: PlanCost | None
    lower_bound: float | None
    baselines: Mapping[str, Baseline]
    times: ByTime
    system: PlanCurve
    calibration: CalibrationResult | None
    not_assessed: Mapping[str, str] = field(factory=dict)
    caveats: tuple[Caveat, ...] = ()
    code_failures: tuple[str, ...] = ()
    decisions: tuple[DecisionTable, ...] = ()
    policy: PolicyAppraisal | None = None


def plan(study: StudySource, *, progress: Progress | None = None) -> Plan:
    """The study's planner's schedule, priced and checked. A long search calls `progress` with a few words."""
    return planned(ready_to_plan(as_study(study)), progress, with_baselines=True)


def planned(study: Study, progress: Progress | None, *, with_baselines: bool) -> Plan:
    reliability, planner, cost = Reliability(study.model, study.pipeline), study.pipeline.planner, study.pipeline.cost
    assert planner is not None and cost is not None
    problem = ScheduleProblem(study, reliability, progress)
    problem._wants_policy = True
    schedule, priced, baselines = solved(study, planner, partial(_run, problem), with_baselines=with_baselines)
    feasible = priced is not None and not priced.faults
    bound = schedule.lower_bound if feasible else None
    unrepaired = problem.evaluator.tank_curve({})
    scan_first = [SCAN_DUE] if unrepaired[0, 0] > problem.limit and is_scan_due(study) else []
    fixed = Plan(
        tank=study.tank.name,
        planner=planner.name,
        target=study.target,
        feasible=feasible,
        optimal=feasible and schedule.optimal,
        proof_by=proof_by(planner, schedule, feasible),
        reason=None if feasible else reason_of(problem, schedule, priced),
        actions=tuple(listed_actions(problem, schedule.visits or {}, priced)) if priced else (),
        cost=PlanCost(priced.repairs, priced.risk, priced.total, lower_bound=bound, capacity=priced.capacity)
        if priced
        else None,
        lower_bound=bound,
        baselines=baselines,
        times=by_time(problem.times),
        system=PlanCurve.of(priced.failure_probability if priced else unrepaired, unrepaired[0, 0]),
        calibration=study.calibration,
        not_assessed=study.not_assessed,
        code_failures=code_failures(study),
        wording=wording_of(study),
        caveats=(
            *scan_first,
            *_interval_caveats(problem, schedule),
            *caveats_of(study, reliability, study.model.checks),
        ),
        warnings=(
            *study.notes,
            *map(str, study.warnings),
            *reliability.warnings,
            *resizing_warnings(study.model),
            *_assumed_prices(study, problem),
            *_assumed_fees(study, problem),
            *_capacity_notes(problem),
            *unproved_warning(planner, schedule),
            *_interval_notes(problem, schedule),
        ),
        provenance=provenance_of(study, (*reliability.used, cost, planner)),
    )
    if schedule.policy and problem.learning:
        result = _with_policy(fixed, problem.learning, schedule.policy, with_surveys=with_baselines)
        outdated = unproved_warning(planner, schedule) if result.decisions else []
        return evolve(result, warnings=tuple(each for each in result.warnings if each not in outdated))
    return fixed


def _with_policy(fixed: Plan, learning: Learning, policy: Policy, *, with_surveys: bool) -> Plan:
    """The plan that follows the policy; or the fixed one, if the simulator finds the policy unsafe or no cheaper."""
    problem, fixed_cost = learning.problem, fixed.cost if fixed.feasible else None
    visits, first = settled(learning, policy)
    appraisal = None
    if first:
        fixed_total = fixed_cost.total if fixed_cost else None
        appraisal, futures = appraise(learning, policy, first, fixed_total, with_surveys=with_surveys)
    # A proof about fixed schedules is none about policies.
    plan = evolve(fixed, optimal=False, proof_by=None, policy=appraisal)
    if not (first and appraisal and appraisal.followed):
        if not fixed_cost:
            return plan
        bound = lower_bound(learning, fixed_cost.total)
        why = appraisal.reason if appraisal else "no survey is worth its fee"
        note = f"This is a fixed schedule. A plan that waits for what surveys find was tried, but {why}."
        return evolve(
            plan, cost=evolve(fixed_cost, lower_bound=bound), lower_bound=bound, warnings=(*plan.warnings, note)
        )
    bound = lower_bound(learning, appraisal.total)
    repairs, risk = float(futures.repairs.mean()), float(futures.risk.mean())
    return evolve(
        plan,
        feasible=True,
        reason=None,
        actions=tuple(_settled_actions(learning, visits, first)),
        decisions=tuple(decision_tables(learning, policy, first)),
        cost=PlanCost(repairs, risk, appraisal.total, standard_error=appraisal.standard_error, lower_bound=bound),
        lower_bound=bound,
        baselines={
            name: evolve(each, saving=1 - appraisal.total / each.total if each.total else None)
            for name, each in fixed.baselines.items()
        },
        system=PlanCurve.of(futures.probability, float(problem.evaluator.tank_curve({})[0, 0])),
    )


def _settled_actions(learning: Learning, visits: Visits, first: Situation) -> Iterator[PlannedAction]:
    """The survey is listed with the least that it does, and as called for by the check that would miss the target."""
    problem, evaluator = learning.problem, learning.problem.evaluator
    survey = next(action for action in learning.actions if action.name == first.visit)
    every = {**visits, first.point: (*visits.get(first.point, ()), survey)}
    *earlier, last = listed_actions(problem, every, evaluator.evaluate(every))
    for place, action in enumerate(earlier):
        if action.at == problem.times[0] and action.action in learning.under_way:
            paid = next(each.fee for each in visits[0] if each.name == action.action) + problem.prices.visit * (
                place == 0
            )
            action = evolve(action, cost=action.cost - paid)
        yield action
    missed = np.flatnonzero(evaluator.misses(visits))
    checks = [evaluator.worst_check(visits, int(interval)) for interval in missed[:1]]
    names = tuple(CheckName(check.limit_state, check.element) for check in checks)
    yield evolve(last, required=bool(names), called_for_by=names)


def _interval_caveats(problem: ScheduleProblem, schedule: Schedule) -> Iterator[Caveat]:
    dates = problem.evaluator.due_dates(schedule.visits or {})
    return (Caveat(kind="inspection-interval", text=text) for text in problem.inspections.shortfalls(dates))


def _interval_notes(problem: ScheduleProblem, schedule: Schedule) -> Iterator[str]:
    taken = (action for actions in (schedule.visits or {}).values() for action in actions)
    if problem.inspections and any(action.fill_height is not None for action in taken):
        yield "The inspection intervals are those of today's fill. At the lower fill the code may allow longer ones."
    if problem._learning_withheld:
        yield (
            "This is a fixed schedule: a plan that waits for what surveys find cannot keep a code's inspection "
            "intervals. Plan again after each inspection."
        )


def _assumed_fees(study: Study, problem: ScheduleProblem) -> Iterator[str]:
    fees = {action.name: action.fee for action in problem.actions if action.fee_share}
    if fees and not isinstance(study.resolved["actions"], list):
        listed = ", ".join(f"{name} {money_text(fee)}" for name, fee in fees.items())
        yield f"These fees are assumed, not published: {listed}. Give your own in `actions.fees`."


def _capacity_notes(problem: ScheduleProblem) -> Iterator[str]:
    if all(action.fill_height is None for action in problem.actions):
        return
    if problem.prices.capacity_price is None:
        yield f"A lower fill costs its action's fee alone: {problem._cost} gives no price for the capacity lost."
    elif problem.prices.capacity_price_is_assumed:
        yield (
            f"The price of capacity lost to a lower fill is assumed, not published: "
            f"{problem.prices.capacity_price:.3g} for a m³ and a year. Give your own in `pipeline.cost.capacity_price`."
        )


def _assumed_prices(study: Study, problem: ScheduleProblem) -> Iterator[str]:
    """The assumed `value_share` of each kind of repair that the plan could choose at that price."""
    options = {
        each.plugin.name: each.plugin.options.get("value_share", {}) for each in study.registry.of_hook("repair")
    }
    assumed = {kind: option.get("default") for kind, option in options.items() if option.get("x-assumed")}
    for kind, share in assumed.items():
        repairs = (each for each in study.model.scope.repairs if (each.kind, each.effect.value_share) == (kind, share))
        if any(map(problem._pricing.goes_by_value_share, repairs)):
            yield (
                f"The price of a `{kind}` repair is assumed, not published: {share:g} of a renewal's. "
                "Give the action your own `value_share`."
            )


def solve(problem: ScheduleProblem, planner: Choice) -> tuple[Schedule, Evaluation | None]:
    """The planner's schedule and its evaluation, once its claims have been checked."""
    return solved(problem._study, planner, partial(_run, problem), with_baselines=False)[:2]


def _run(problem: ScheduleProblem, planner: Choice) -> tuple[Schedule, Evaluation | None]:
    schedule = answer_of(planner, problem, Schedule)
    for point, actions in (schedule.visits or {}).items():
        if point not in range(problem.times.size - 1) or not all(action in problem.actions for action in actions):
            raise PluginError(f"{planner} planned something at {point!r} that is not a control point and its actions")
    priced = None if schedule.visits is None else problem.evaluator.evaluate(schedule.visits)
    check_claims(planner, schedule, priced)
    return schedule, priced


def reason_of(problem: ScheduleProblem, schedule: Schedule, priced: Evaluation | None) -> str:
    own = f"In this schedule {'; '.join(priced.faults)}." if priced else ""
    general = obstacle(problem)
    if own:
        return f"{own} No other would do: {general}" if general else own
    return general or schedule.reason or "The planner found no plan."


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
