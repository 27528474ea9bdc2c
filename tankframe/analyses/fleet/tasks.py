"""What a worker does for one tank. Its answers are sent back and cached, so they hold no study and no plugin."""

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
from tankframe.analyses.fleet.results import FleetAction, FleetTank
from tankframe.analyses.load.model import load_recipe
from tankframe.analyses.plan.baselines import solve
from tankframe.analyses.plan.defaults import ready_to_plan, with_costs
from tankframe.analyses.plan.problem import PlanningProblem
from tankframe.analyses.plan.run import planned, reason_of
from tankframe.analyses.plan.schedule_problem import ScheduleProblem, in_a_farm
from tankframe.analyses.results import CheckName, plugins_used
from tankframe.analyses.study import Study
from tankframe.analyses.titles import titles_of
from tankframe.inputs.farm.job import Job
from tankframe.inputs.plugins import load_registry
from tankframe.kernel.actions import Visits
from tankframe.kernel.arrays import Array, Rows
from tankframe.kernel.errors import InputError, PluginError, Problem
from tankframe.kernel.messages import Message
from tankframe.kernel.registry import Registry
from tankframe.kernel.reliability import Reliability

Answer = dict[str, Any]
# A dask worker's threads share the problems that it keeps, and the plugin files that it loads.
_ONE_AT_A_TIME = threading.Lock()
# Years from today. Risk is the mean over the first; a life is sought in the first, and then in the second.
_RISK_YEARS = np.arange(11.0)
_LATER_YEARS = np.array([10.0, 15, 20, 25, 30, 40, 50, 65, 80, 100])
LONGEST_LIFE = float(_LATER_YEARS[-1])


def _errors_as_answers(task: Callable[..., Answer]) -> Callable[..., Answer]:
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
def _registry(plugins_dirs: tuple[Path, ...], run: str) -> tuple[Registry, Fingerprints]:
    """The plugins and their checksums. Loaded anew in each `run`, since a cluster's workers outlive an edit."""
    registry = load_registry(plugins_dirs)
    return registry, Fingerprints(registry)


def _load(job: Job, registry: Registry) -> Study:
    try:
        study = load_recipe(job.recipe(), registry)
    except InputError as error:
        raise InputError(*map(job.placed, error.problems)) from None
    given = dict(job.overrides)
    if job.register and "tank.commissioned" in given and "tank.age" not in given and not study.tank.age:
        fix = "Add an `age` column, or date them all with `--set tank.age=DATE`."
        raise InputError(Problem("with a commissioning date and no age it would count as new", fix, *job.register))
    return study


@_errors_as_answers
def assess_tank(job: Job, run: str) -> Answer:
    if job.is_a_part():
        return {"part": True}
    registry, fingerprints = _registry(job.plugins_dirs, run)
    study = with_costs(_load(job, registry))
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
    tank = FleetTank(
        name=study.tank.name,
        source=job.source,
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
        warnings=(*study.notes, *study.warnings, *reliability.warnings, *ranking.warnings),
        titles=titles_of(study),
    )
    used = plugins_used(study, (*reliability.used, *filter(None, [study.pipeline.cost])))
    return {"tank": tank, "plugins": used, "inputs": fingerprints.of_study(study)}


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
        study = ready_to_plan(_load(job, _registry(job.plugins_dirs, run)[0]))
        _PROBLEMS[key] = study, _FixedProblem(study, Reliability(study.model, study.pipeline))
    return _PROBLEMS[key]


@_errors_as_answers
def plan_tank(
    job: Job, run: str, money_prices: list[float], visit_prices: list[float], caps: list[float], quick: bool
) -> Answer:
    """The tank's best plan at these prices and caps; its near neighbours; and a lower bound on all plans.

    Each list is by year from now: the dual price of a unit of money, that of a visit, and the most that may be spent.
    If `quick`, the planner need not prove its plan the best.
    """
    study, unpriced = _problem(job, run)
    assert study.pipeline.planner is not None
    years = np.floor(unpriced.times[:-1] - study.tank.age + 1e-6).astype(int)
    problem = in_a_farm(
        unpriced, np.array(money_prices)[years], np.array(visit_prices)[years], np.array(caps)[years], quick
    )
    schedule, priced = solve(problem, study.pipeline.planner)
    answer: Answer = {
        "plans": [],
        "bound": schedule.lower_bound,
        "learns": isinstance(problem, _FixedProblem) and problem.would_learn,
        "inputs": _registry(job.plugins_dirs, run)[1].of_study(study),
    }
    answer["plugins"] = plugins_used(study, filter(None, [study.pipeline.discounting, study.pipeline.planner]))
    if priced is None or priced.faults or schedule.visits is None:
        return answer | {"reason": "" if quick else reason_of(problem, schedule, priced), "proved": schedule.optimal}
    answer["shortfalls"] = list(problem.inspections.shortfalls(problem.evaluator.due_dates(schedule.visits)))
    # Only a planner that optimises gives a lower bound. A schedule from the user or from a rule keeps its dates.
    for visits in (
        schedule.visits,
        *(_neighbours(schedule.visits, years.size) if schedule.lower_bound is not None else ()),
    ):
        if plan := _plan(unpriced, visits, years):
            answer["plans"].append(plan)
    return answer


@_errors_as_answers
def plan_tank_alone(job: Job, run: str) -> Answer:
    """What `plan` gives the tank, if that follows a policy: the settled actions and the expected cost."""
    registry, fingerprints = _registry(job.plugins_dirs, run)
    study = ready_to_plan(_load(job, registry))
    result = planned(study, None, with_baselines=False)
    answer: Answer = {"plans": [], "inputs": fingerprints.of_study(study)}
    if result.decisions and result.cost:
        actions = [
            FleetAction(int(each.at - study.tank.age + 1e-6), each.at, each.action, each.renews, each.cost)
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


def _plan(problem: ScheduleProblem, visits: Visits, years: Rows) -> Answer | None:
    """The visits' total cost and actions; None if they are not feasible."""
    if problem.evaluator.misses(visits).any():
        return None
    priced = problem.evaluator.evaluate(visits)
    actions = [
        FleetAction(int(years[point]), float(problem.times[point]), action.name, action.renews, float(price))
        for point, prices in priced.prices.items()
        for action, price in zip(visits[point], prices, strict=True)
    ]
    return None if priced.faults else {"total": priced.total, "actions": tuple(actions)}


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
        near = own if reaches else _ahead(study, _RISK_YEARS)
        far = near if near.safe_life is not None else _ahead(study, _LATER_YEARS)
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


def _ahead(study: Study, years: Array) -> SystemResult:
    times, model = study.tank.age + years, study.model
    if times[-1] > model.scope.horizon:
        # What a check depends on is only known up to the model's horizon.
        model = model.rebuilt(scope=evolve(model.scope, horizon=float(times[-1])))
    curves = FailureCurves(Reliability(model, study.pipeline), times)
    return system_result(evolve(study, model=model), curves, study.pipeline.aggregation)


def _mean(yearly: Array) -> float:
    return float(np.trapezoid(yearly) / _RISK_YEARS[-1])
