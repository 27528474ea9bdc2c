"""`plan`: what should be surveyed or repaired, when, and at what cost."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np
from attrs import field, frozen

from tankframe.analyses.baselines import Baseline, answer_of, check_claims, proof_by, solved, unproved_warning
from tankframe.analyses.calibration.results import CalibrationResult
from tankframe.analyses.caveats import SCAN_DUE, Caveat, caveats_of
from tankframe.analyses.code_text import code_failures
from tankframe.analyses.coverage import is_scan_due
from tankframe.analyses.defaults import ready_to_plan
from tankframe.analyses.planning.diagnosis import obstacle
from tankframe.analyses.planning.evaluation import Evaluation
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


@frozen
class PlannedAction:
    """An action at the service age `at`, and its undiscounted `cost`. `year` is the calendar year, if known.

    `repairs` gives each element's weightiest repair, and `other_repairs` any more that it gets.
    If it is `required`, the checks `called_for_by` need it for the target; if not, that is the check that gains most.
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


@frozen
class PlanCost:
    """Discounted repairs, the risk, and their sum."""

    repairs: float
    risk: float
    total: float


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


def plan(study: StudySource, *, progress: Progress | None = None) -> Plan:
    """The study's planner's schedule, priced and checked. A long search calls `progress` with a few words."""
    return planned(ready_to_plan(as_study(study)), progress, with_baselines=True)


def planned(study: Study, progress: Progress | None, *, with_baselines: bool) -> Plan:
    reliability, planner, cost = Reliability(study.model, study.pipeline), study.pipeline.planner, study.pipeline.cost
    assert planner is not None and cost is not None
    problem = ScheduleProblem(study, reliability, progress)
    schedule, priced, baselines = solved(study, planner, partial(_run, problem), with_baselines=with_baselines)
    feasible = priced is not None and not priced.faults
    unrepaired = problem.evaluator.tank_curve({})
    scan_first = [SCAN_DUE] if unrepaired[0, 0] > problem.limit and is_scan_due(study) else []
    return Plan(
        tank=study.tank.name,
        planner=planner.name,
        target=study.target,
        feasible=feasible,
        optimal=feasible and schedule.optimal,
        proof_by=proof_by(planner, schedule, feasible),
        reason=None if feasible else reason_of(problem, schedule, priced),
        actions=tuple(listed_actions(problem, schedule.visits or {}, priced)) if priced else (),
        cost=PlanCost(priced.repairs, priced.risk, priced.total) if priced else None,
        lower_bound=schedule.lower_bound if feasible else None,
        baselines=baselines,
        times=by_time(problem.times),
        system=PlanCurve.of(priced.failure_probability if priced else unrepaired, unrepaired[0, 0]),
        calibration=study.calibration,
        not_assessed=study.not_assessed,
        code_failures=code_failures(study),
        wording=wording_of(study),
        caveats=(*scan_first, *caveats_of(study, reliability, study.model.checks)),
        warnings=(
            *study.notes,
            *map(str, study.warnings),
            *reliability.warnings,
            *resizing_warnings(study.model),
            *_assumed_prices(study, problem),
            *unproved_warning(planner, schedule),
        ),
        provenance=provenance_of(study, (*reliability.used, cost, planner)),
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
            yield PlannedAction(
                at,
                date.year if date else None,
                action.name,
                action.renews,
                {element: each[0] for element, each in kinds.items()},
                {element: tuple(each[1:]) for element, each in kinds.items() if each[1:]},
                price,
                *_purpose(problem, visits, point, action),
            )


def _purpose(
    problem: ScheduleProblem, visits: Visits, point: int, action: Action
) -> tuple[bool, tuple[CheckName, ...]]:
    """Whether the plan would miss the target without the action, and the checks that need it: one for each element."""
    evaluator = problem.evaluator
    touched = [check for check in problem.checks if action.work.keys() & set(check.reads)]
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
