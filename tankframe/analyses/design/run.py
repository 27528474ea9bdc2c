"""`design`: how thick a new tank's plates should be."""

from collections.abc import Iterator, Mapping

import numpy as np
from attrs import frozen

from tankframe.analyses.design.problem import DesignProblem
from tankframe.analyses.load.run import StudySource, as_study
from tankframe.analyses.plan.baselines import Baseline, PlannerResult, proof_by, solved, unproved_warning
from tankframe.analyses.plan.defaults import ready_to_design
from tankframe.analyses.plan.problem import Progress
from tankframe.analyses.results import ByTime, by_time, provenance_of
from tankframe.analyses.study import Study
from tankframe.analyses.titles import titles_of
from tankframe.kernel.messages import Message, element_name, joined
from tankframe.kernel.reliability import Reliability


@frozen
class DesignCost:
    """The tank's value, its upkeep to the horizon, the risk, and their sum."""

    construction: float
    upkeep: float
    risk: float
    total: float


@frozen
class DesignCurve:
    """The designed tank's failure probability, with no repairs."""

    failure_probability: ByTime


@frozen(kw_only=True)
class Design(PlannerResult):
    """The result of `design`. Thicknesses are in mm, and money is in the cost model's currency.

    Attributes
    ----------
    tank, planner : str
        Their names.
    target : float
        The reliability to be held.
    feasible, optimal : bool
        Whether the answer holds the target and keeps every other limit, and whether it is proved to be the cheapest.
    proof_by : str or None
        Whose claim the proof, the lower bound, or that nothing is feasible, is: `tankframe`, or an outside planner's
        provider.
    reason : str or None
        Why it is not feasible.
    courses : tuple of float
        From the bottom up. Empty if there is no design.
    bottom, roof : float or None
        None if there is no design, or no roof.
    junction : float or None
        The thinnest plate that the junction alone needs.
    cost : DesignCost or None
        None if there is no design.
    lower_bound : float or None
        No design costs less.
    baselines : mapping of str to Baseline
        The simple planners' answers to the same problem.
    times : tuple of float
        Service ages in years, from new to the horizon.
    system : DesignCurve or None
        The designed tank's failure probability at each, with no repairs.
    format, warnings, provenance
        The version of the JSON's layout; what is assumed or doubtful; and enough to repeat the run.
    """

    courses: tuple[float, ...]
    bottom: float | None
    roof: float | None
    junction: float | None
    cost: DesignCost | None
    lower_bound: float | None
    baselines: Mapping[str, Baseline]
    times: ByTime
    system: DesignCurve | None


def design(study: StudySource, *, progress: Progress | None = None) -> Design:
    """The plates of a new tank that is never repaired, by the study's design planner, priced and checked.

    The study's service and readings are ignored. If it has no design planner, a default preset replaces its pipeline.

    Parameters
    ----------
    study : Study, str, path or mapping
        A loaded study, or anything that `load_study` takes.
    progress : callable, optional
        A long search calls it with a few words; "" means more of the same.

    Returns
    -------
    Design
        If no plates hold the target it is not `feasible`, and says why.

    Raises
    ------
    InputError
        If the study is wrong, or its cost model cannot value a plate.

    References
    ----------
    docs/methods.md, "Design".

    Examples
    --------
    >>> import tankframe
    >>> result = tankframe.design("rvs-400")
    >>> result.feasible, result.courses
    (True, (5.0, 4.0, 4.0, 4.0, 4.0))
    """
    return designed(ready_to_design(as_study(study)), progress, with_baselines=True)


def designed(study: Study, progress: Progress | None, *, with_baselines: bool) -> Design:
    reliability, planner, cost = Reliability(study.model, study.pipeline), study.pipeline.planner, study.pipeline.cost
    assert planner is not None and cost is not None
    problem = DesignProblem(study, reliability, progress)
    sizing, priced, baselines = solved(problem, planner, with_baselines=with_baselines)
    feasible, plates = priced is not None and not priced.faults, sizing.plates or {}
    reason = sizing.reason or Message("no-design", "The planner found no design.")
    if priced:
        reason = Message("faulty-design", "In this design {faults}.", faults=joined(priced.faults, "; "))
    return Design(
        tank=study.tank.name,
        planner=planner.name,
        target=study.target,
        feasible=feasible,
        optimal=feasible and sizing.optimal,
        proof_by=proof_by(planner, sizing, feasible),
        reason=None if feasible else reason,
        courses=tuple(float(plates[name]) for name in study.tank.course_names if plates),
        bottom=float(plates["bottom"]) if plates else None,
        roof=float(plates["roof"]) if "roof" in plates else None,
        junction=_junction_alone(problem, plates) if plates else None,
        cost=DesignCost(priced.value, priced.upkeep, priced.risk, priced.total) if priced else None,
        lower_bound=sizing.lower_bound if feasible else None,
        baselines=baselines,
        times=by_time(problem.times),
        system=DesignCurve(by_time(priced.failure_probability)) if priced else None,
        warnings=(
            *study.notes,
            *study.warnings,
            *reliability.warnings,
            *_unsized_warning(problem),
            *unproved_warning(planner, sizing),
        ),
        titles=titles_of(study),
        provenance=provenance_of(study, (*reliability.used, cost, planner)),
    )


def _unsized_warning(problem: DesignProblem) -> Iterator[str]:
    if problem._unsized:
        yield Message(
            "unsized",
            "A design does not size {elements}. "
            "The study's thickness stands there, and counts in the cost and the risk.",
            elements=element_name(*problem._unsized),
        )


def _junction_alone(problem: DesignProblem, plates: Mapping[str, float]) -> float | None:
    trials = {name: np.full(problem.sizes.size, size) for name, size in plates.items()} | {"course-1": problem.sizes}
    holding = [
        problem.failure_probability(check, trials).max(axis=1) <= problem.limit_of(check)
        for check in problem.checks
        if check.element == "junction"
    ]
    sizes = problem.sizes[np.all(holding, axis=0)] if holding else problem.sizes[:0]
    return float(sizes[0]) if sizes.size else None
