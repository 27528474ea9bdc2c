"""`plan`: what should be surveyed or repaired, when, and at what cost."""

from collections.abc import Iterator
from functools import partial

from attrs import evolve

from tankframe.analyses.assess.caveats import SCAN_DUE, Caveat, caveats_of
from tankframe.analyses.assess.coverage import is_scan_due
from tankframe.analyses.assess.findings import code_failures
from tankframe.analyses.load.run import StudySource, as_study
from tankframe.analyses.plan.baselines import answer_of, check_claims, proof_by, solved, unproved_warning
from tankframe.analyses.plan.defaults import ready_to_plan
from tankframe.analyses.plan.diagnosis import obstacle
from tankframe.analyses.plan.evaluation import Evaluation
from tankframe.analyses.plan.listed_actions import listed_actions
from tankframe.analyses.plan.policies.run import with_policy
from tankframe.analyses.plan.problem import Progress
from tankframe.analyses.plan.resizing import resizing_warnings
from tankframe.analyses.plan.results import Plan, PlanCost, PlanCurve
from tankframe.analyses.plan.schedule_problem import Schedule, ScheduleProblem
from tankframe.analyses.results import by_time, provenance_of
from tankframe.analyses.study import Study
from tankframe.analyses.titles import titles_of
from tankframe.kernel.choice import Choice
from tankframe.kernel.errors import PluginError
from tankframe.kernel.reliability import Reliability
from tankframe.numerals import money_text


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
        titles=titles_of(study),
        caveats=(
            *scan_first,
            *interval_caveats(problem, schedule),
            *caveats_of(study, reliability, study.model.checks),
        ),
        warnings=(
            *study.notes,
            *map(str, study.warnings),
            *reliability.warnings,
            *resizing_warnings(study.model),
            *assumed_prices(study, problem),
            *assumed_fees(study, problem),
            *capacity_notes(problem),
            *unproved_warning(planner, schedule),
            *interval_notes(problem, schedule),
            *schedule.warnings,
        ),
        provenance=provenance_of(study, (*reliability.used, cost, planner)),
    )
    if schedule.policy and problem.learning:
        result = with_policy(fixed, problem.learning, schedule.policy)
        outdated = unproved_warning(planner, schedule) if result.decisions else []
        return evolve(result, warnings=tuple(each for each in result.warnings if each not in outdated))
    return fixed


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


def interval_caveats(problem: ScheduleProblem, schedule: Schedule) -> Iterator[Caveat]:
    dates = problem.evaluator.due_dates(schedule.visits or {})
    return (Caveat(kind="inspection-interval", text=text) for text in problem.inspections.shortfalls(dates))


def interval_notes(problem: ScheduleProblem, schedule: Schedule) -> Iterator[str]:
    taken = (action for actions in (schedule.visits or {}).values() for action in actions)
    if problem.inspections and any(action.fill_height is not None for action in taken):
        yield "The first due dates are those of today's fill. An inspection after a derating goes by the lower fill."
    if problem._learning_withheld:
        yield (
            "This is a fixed schedule: a plan that waits for what surveys find cannot keep a code's inspection "
            "intervals. Plan again after each inspection."
        )


def assumed_fees(study: Study, problem: ScheduleProblem) -> Iterator[str]:
    fees = {action.name: action.fee for action in problem.actions if action.fee_share}
    if fees and not isinstance(study.resolved["actions"], list):
        listed = ", ".join(f"{name} {money_text(fee)}" for name, fee in fees.items())
        yield f"These fees are assumed, not published: {listed}. Give your own in `actions.fees`."


def capacity_notes(problem: ScheduleProblem) -> Iterator[str]:
    if all(action.fill_height is None for action in problem.actions):
        return
    if problem.prices.capacity_price is None:
        yield f"A lower fill costs its action's fee alone: {problem._cost} gives no price for the capacity lost."
    elif problem.prices.capacity_price_is_assumed:
        yield (
            f"The price of capacity lost to a lower fill is assumed, not published: "
            f"{problem.prices.capacity_price:.3g} for a m³ and a year. Give your own in `pipeline.cost.capacity_price`."
        )


def assumed_prices(study: Study, problem: ScheduleProblem) -> Iterator[str]:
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
