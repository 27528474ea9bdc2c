"""What a worker does for one tank. Its answers are sent back and cached, so they hold no study and no plugin."""

import copy
import threading
from collections.abc import Callable, Iterator
from functools import lru_cache, wraps
from pathlib import Path
from typing import Any

import numpy as np
from attrs import evolve, frozen

from tankframe.analyses.assess.caveats import SCAN_DUE, caveats_of
from tankframe.analyses.assess.coverage import is_scan_due
from tankframe.analyses.assess.failure_curves import FailureCurves
from tankframe.analyses.assess.findings import code_failures
from tankframe.analyses.assess.run import SystemResult, governing_checks, system_result
from tankframe.analyses.fleet.fingerprints import Fingerprints
from tankframe.analyses.fleet.results import FleetAction, FleetTank, TankPlan
from tankframe.analyses.load.model import load_recipe
from tankframe.analyses.plan.baselines import solve
from tankframe.analyses.plan.defaults import ready_to_plan, with_costs
from tankframe.analyses.plan.evaluation import Evaluation
from tankframe.analyses.plan.problem import PlanningProblem
from tankframe.analyses.plan.results import Plan
from tankframe.analyses.plan.run import planned, reason_of
from tankframe.analyses.plan.schedule_problem import ScheduleProblem, in_a_farm
from tankframe.analyses.results import CheckName, plugins_used
from tankframe.analyses.study import Study
from tankframe.analyses.titles import titles_of
from tankframe.analyses.verdict.dates import is_inside
from tankframe.analyses.verdict.results import OUTAGES, WorkItem
from tankframe.analyses.verdict.run import judgement_of
from tankframe.inputs.farm.job import Job
from tankframe.inputs.plugins import load_registry
from tankframe.kernel.actions import Action, Visits
from tankframe.kernel.arrays import Array
from tankframe.kernel.errors import InputError, PluginError, Problem
from tankframe.kernel.messages import Message, name_of
from tankframe.kernel.records import WorkListPlanner
from tankframe.kernel.registry import Registry
from tankframe.kernel.reliability import Reliability
from tankframe.kernel.tank import Tank

Answer = dict[str, Any]
# A dask worker's threads share the problems that it keeps, and the plugin files that it loads.
_ONE_AT_A_TIME = threading.Lock()
# Years from today. Risk is the mean over the first; a life is sought in the first, and then in the second.
_RISK_YEARS = np.arange(11.0)
_LATER_YEARS = np.array([10.0, 15, 20, 25, 30, 40, 50, 65, 80, 100])
LONGEST_LIFE = float(_LATER_YEARS[-1])


def errors_as_answers(task: Callable[..., Answer]) -> Callable[..., Answer]:
    """Make a task give its error as an answer, so that one bad tank does not stop the others."""

    @wraps(task)
    def guarded(*arguments: Any) -> Answer:
        try:
            with _ONE_AT_A_TIME:
                return task(*arguments)
        except InputError as error:
            return {"bad_input": list(map(str, error.problems))}
        except PluginError as error:
            return {"fault": [str(error)]}
        except Exception as error:
            return {"fault": [Message("internal-fault", "a fault in tankframe: {error}", error=repr(error))]}

    return guarded


@lru_cache(maxsize=4)
def registry_of(plugins_dirs: tuple[Path, ...], run: str) -> tuple[Registry, Fingerprints]:
    """The plugins and their checksums. Loaded anew in each `run`, since a cluster's workers outlive an edit."""
    registry = load_registry(plugins_dirs)
    return registry, Fingerprints(registry)


def loaded(job: Job, registry: Registry) -> Study:
    try:
        study = load_recipe(job.recipe(), registry)
    except InputError as error:
        raise InputError(*map(job.placed, error.problems)) from None
    given = dict(job.overrides)
    if job.register and "tank.commissioned" in given and "tank.age" not in given and not study.tank.age:
        fix = "Add an `age` column, or date them all with `--set tank.age=DATE`."
        raise InputError(Problem("with a commissioning date and no age it would count as new", fix, *job.register))
    return study


@errors_as_answers
def assess_tank(job: Job, run: str, with_work_plan: bool) -> Answer:
    """A plan from the work list is made here too, if asked for, so that the verdict is worked out once."""
    if job.is_a_part():
        return {"part": True}
    registry, fingerprints = registry_of(job.plugins_dirs, run)
    given = loaded(job, registry)
    study, judgement = with_costs(given), judgement_of(given)
    plan = _work_plan(given) if with_work_plan and judgement and given.times.size > 1 else None
    reliability = Reliability(study.model, study.pipeline)
    system = system_result(study, FailureCurves(reliability, study.times), study.pipeline.aggregation)
    curve = np.array(system.failure_probability)
    date = study.tank.date_at(study.tank.age)
    problem = PlanningProblem(study, reliability)
    ranking, meets_target = _ranking_of(study, system), system.failure_probability[0] <= 1 - study.target
    if system.safe_life is None and ranking.years_left is not None:
        system = evolve(system, governing=ranking.governing)
    scan_first = [SCAN_DUE] if not meets_target and is_scan_due(study) else []
    failures = code_failures(study)
    warnings = [*study.notes, *study.warnings, *reliability.warnings, *ranking.warnings]
    warnings += [*(judgement.warnings if judgement else ()), *(plan.warnings if plan else ())]
    tank = FleetTank(
        name=study.tank.name,
        source=job.source,
        verdict=judgement.verdict if judgement else None,
        work=judgement.work if judgement else (),
        currency=judgement.prices.currency if judgement else study.resolved.get("prices", {}).get("currency"),
        plan=_share_of(plan, study.tank) if plan else None,
        age=study.tank.age,
        date=date.isoformat() if date else None,
        horizon=study.horizon,
        target=study.target,
        meets_target=meets_target and not failures,
        code_failures=failures,
        failure_probability=system.failure_probability[0],
        safe_life=system.safe_life,
        remaining_life=system.remaining_life,
        governing=system.governing,
        below_limit=tuple(dict.fromkeys(each.element for each in study.calibration.below_limit))
        if study.calibration
        else (),
        risk=float((problem.risk_weights * [curve[:-1], curve[1:]]).sum()),
        risk_per_year=problem.prices.loss * ranking.mean_probability,
        years_left=0.0 if failures else ranking.years_left,
        years_sought=ranking.years_sought,
        has_readings=bool(study.calibration),
        not_assessed=study.not_assessed,
        caveats=(*scan_first, *caveats_of(study, reliability, governing_checks(study, system))),
        warnings=tuple(dict.fromkeys(warnings)),
        titles=titles_of(study),
        is_open=bool(judgement and judgement.programme.was_open),
        leak_in_a_year=judgement.leak(np.array([study.tank.age + 1])).failure_probability[0] if judgement else 0.0,
    )
    used = plugins_used(study, (*reliability.used, *filter(None, [study.pipeline.cost])))
    used += tuple(plan.provenance.plugins) if plan else ()
    return {"tank": tank, "plugins": used, "inputs": fingerprints.of_study(study)}


def plans_from_work_list(study: Study) -> bool:
    return study.pipeline.planner is not None and isinstance(study.pipeline.planner.plugin, WorkListPlanner)


def _work_plan(study: Study) -> Plan | None:
    ready = ready_to_plan(study)
    return planned(ready, None, with_baselines=False) if plans_from_work_list(ready) else None


def _share_of(plan: Plan, tank: Tank) -> TankPlan:
    """A plan from a work list, with nothing put off."""
    items: dict[tuple[float, str], list[WorkItem]] = {}
    for each in plan.work:
        items.setdefault((each.at, each.do), []).append(each)
    openings, actions = {each.at for each in plan.actions if each.action in OUTAGES}, []
    for action in plan.actions:
        item = same.pop(0) if (same := items.get((action.at, action.action))) else None
        is_outage = action.action in OUTAGES or bool(item and _is_of_an_opening(item, tank, action.at in openings))
        task = item._task if item and item._task else name_of("action", action.action)
        year = _year(tank, action.at)
        actions.append(
            FleetAction(year, action.at, action.action, action.renews, action.cost, task=task, is_outage=is_outage)
        )
    likely = sum((each._expected_cost for each in plan.likely_repairs), 0.0)
    total = plan.cost.total if plan.cost else 0.0
    return TankPlan(plan.feasible, plan.reason, tuple(actions), total, likely_repairs=likely)


def _is_of_an_opening(item: WorkItem, tank: Tank, is_opened: bool) -> bool:
    """A scan from inside; or, on the day of an opening, a scan for its repairs and a finding that waits for it."""
    if item.do == "scan" and item.element:
        return is_inside(tank, tank.elements[item.element]) or (is_opened and item.because == "measured")
    return is_opened and item.because == "inspector" and item.at > tank.age


def _year(tank: Tank, at: float) -> int:
    return int(at - tank.age + 1e-6)


def _takes_out(action: Action, tank: Tank) -> bool:
    """All but a lower fill, and a look from outside."""
    is_from_outside = action.measures and not any(is_inside(tank, tank.elements[name]) for name in action.measures)
    return bool(action.work) or (action.needs_visit and not is_from_outside)


class _FixedProblem(ScheduleProblem):
    """A problem for a fixed schedule, which notes whether its planner would rather have learnt from surveys."""

    would_learn = False

    @property
    def learning(self) -> None:
        self.would_learn = not self.inspections and any(action.measures for action in self.actions)


_PROBLEMS: dict[str, tuple[Study, ScheduleProblem]] = {}
MOST_CACHED_PROBLEMS = 128


def _problem(job: Job, run: str) -> tuple[Study, ScheduleProblem]:
    """The tank's study and problem. They are cached, since it is planned again and again at other prices."""
    key = f"{run} {job!r}"
    if key not in _PROBLEMS:
        if len(_PROBLEMS) >= MOST_CACHED_PROBLEMS or not all(each.startswith(run) for each in _PROBLEMS):
            _PROBLEMS.clear()
        study = ready_to_plan(loaded(job, registry_of(job.plugins_dirs, run)[0]))
        _PROBLEMS[key] = study, _FixedProblem(study, Reliability(study.model, study.pipeline))
    return _PROBLEMS[key]


@errors_as_answers
def plan_tank(
    job: Job, run: str, money_prices: list[float], visit_prices: list[float], caps: list[float], quick: bool
) -> Answer:
    """The tank's best plan at these prices and caps; its near neighbours; and a lower bound on all plans.

    Each list is by year from now: the dual price of a unit of money, that of a visit, and the most that may be spent.
    If `quick`, the planner need not prove its plan the best.
    """
    study, unpriced = _problem(job, run)
    assert study.pipeline.planner is not None
    if plans_from_work_list(study):
        # It has no readings, and its planner says so.
        planned(study, None, with_baselines=False)
    years = np.floor(unpriced.times[:-1] - study.tank.age + 1e-6).astype(int)
    problem = in_a_farm(
        unpriced, np.array(money_prices)[years], np.array(visit_prices)[years], np.array(caps)[years], quick
    )
    schedule, priced = solve(problem, study.pipeline.planner)
    answer: Answer = {
        "plans": [],
        "bound": schedule.lower_bound,
        "learns": isinstance(problem, _FixedProblem) and problem.would_learn,
        "inputs": registry_of(job.plugins_dirs, run)[1].of_study(study),
    }
    # A planner takes every visit for an outage. If some are not, it proves nothing while outages are scarce.
    is_scarce = any(visit_prices) or min(caps) < 0
    overstates = is_scarce and not all(_takes_out(each, study.tank) for each in problem.actions)
    if overstates and schedule.lower_bound is not None:
        answer["bound"] = 0.0
    answer["plugins"] = plugins_used(study, filter(None, [study.pipeline.discounting, study.pipeline.planner]))
    if priced is None or priced.faults or schedule.visits is None:
        reason = "" if quick else reason_of(problem, schedule, priced)
        return answer | {"reason": reason, "proved": schedule.optimal and not overstates}
    answer["shortfalls"] = list(problem.inspections.shortfalls(problem.evaluator.due_dates(schedule.visits)))
    # Only a planner that optimises gives a lower bound. A schedule from the user or from a rule keeps its dates.
    for visits in (
        schedule.visits,
        *(_neighbours(schedule.visits, years.size) if schedule.lower_bound is not None else ()),
    ):
        if not unpriced.evaluator.misses(visits).any() and not (own := unpriced.evaluator.evaluate(visits)).faults:
            answer["plans"].append(_plan(unpriced, visits, own))
    return answer


@errors_as_answers
def work_in_spite_of_budget(job: Job, run: str) -> Answer:
    """For a tank with no feasible plan: its planner's schedule if its own budget is set aside, if there is one."""
    study, capped = _problem(job, run)
    assert study.pipeline.planner is not None
    uncapped, free = copy.copy(capped), np.zeros(capped.caps.size)
    uncapped.caps = free + np.inf
    problem = in_a_farm(uncapped, free, free, uncapped.caps, quick=True)
    schedule, priced = solve(problem, study.pipeline.planner)
    plans = [_plan(problem, schedule.visits, priced)] if priced and schedule.visits else []
    return {"plans": plans, "inputs": registry_of(job.plugins_dirs, run)[1].of_study(study)}


@errors_as_answers
def plan_tank_alone(job: Job, run: str) -> Answer:
    """What `plan` gives the tank, if that follows a policy: the settled actions and the expected cost."""
    registry, fingerprints = registry_of(job.plugins_dirs, run)
    study = ready_to_plan(loaded(job, registry))
    result = planned(study, None, with_baselines=False)
    answer: Answer = {"plans": [], "inputs": fingerprints.of_study(study)}
    if result.decisions and result.cost:
        outages = {each.name for each in study.actions if _takes_out(each, study.tank)}
        actions = [
            FleetAction(
                _year(study.tank, each.at),
                each.at,
                each.action,
                each.renews,
                each.cost,
                task=name_of("action", each.action),
                is_outage=each.action in outages,
            )
            for each in result.actions
        ]
        answer["plans"].append({"total": result.cost.total, "actions": tuple(actions)})
        answer["standard_error"] = result.cost.standard_error
    return answer


def _neighbours(visits: Visits, points: int) -> Iterator[Visits]:
    """With one visit a step earlier or later."""
    for point, actions in visits.items():
        for moved in (point - 1, point + 1):
            if 0 <= moved < points and moved not in visits:
                yield {at: each for at, each in visits.items() if at != point} | {moved: actions}


def _plan(problem: ScheduleProblem, visits: Visits, priced: Evaluation) -> Answer:
    """The visits' total cost and actions."""
    tank, ages = problem.tank, problem.times.tolist()
    actions = [
        FleetAction(
            _year(tank, ages[point]),
            ages[point],
            action.name,
            action.renews,
            float(price),
            task=name_of("action", action.name),
            is_outage=_takes_out(action, tank),
        )
        for point, prices in priced.prices.items()
        for action, price in zip(visits[point], prices, strict=True)
    ]
    return {"total": priced.total, "actions": tuple(actions)}


@frozen(kw_only=True)
class _Ranking:
    """The figures by which a tank is ranked. They are found at fixed times, whatever its study's horizon and step.

    `years_left` is None if it is more than `years_sought`.
    """

    years_left: float | None
    years_sought: float
    governing: CheckName
    mean_probability: float
    warnings: tuple[str, ...] = ()


def _ranking_of(study: Study, own: SystemResult) -> _Ranking:
    """`own` is the result at the study's own times, which serves where those are the fixed ones."""
    age = study.tank.age
    reaches = study.step == 1 and study.horizon >= age + _RISK_YEARS[-1]
    try:
        near = own if reaches else ahead(study, _RISK_YEARS)
        far = near if near.safe_life is not None else ahead(study, _LATER_YEARS)
    except InputError as error:
        # A plugin's table may end at the horizon.
        warning = Message(
            "ranked-to-horizon",
            "It is ranked by the years up to its horizon only: {why}.",
            why=error.problems[0].message,
        )
        return _Ranking(
            years_left=own.remaining_life,
            years_sought=study.horizon - age,
            governing=own.governing,
            mean_probability=_mean(np.interp(age + _RISK_YEARS, study.times, own.failure_probability)),
            warnings=(warning,),
        )
    return _Ranking(
        years_left=far.remaining_life,
        years_sought=LONGEST_LIFE,
        governing=far.governing,
        mean_probability=_mean(np.array(near.failure_probability[: _RISK_YEARS.size])),
    )


def ahead(study: Study, years: Array) -> SystemResult:
    times, model = study.tank.age + years, study.model
    if times[-1] > model.scope.horizon:
        # What a check depends on is only known up to the model's horizon.
        model = model.rebuilt(scope=evolve(model.scope, horizon=float(times[-1])))
    curves = FailureCurves(Reliability(model, study.pipeline), times)
    return system_result(evolve(study, model=model), curves, study.pipeline.aggregation)


def _mean(yearly: Array) -> float:
    return float(np.trapezoid(yearly) / _RISK_YEARS[-1])
