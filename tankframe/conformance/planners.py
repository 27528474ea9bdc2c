"""The rules for planners, on problems small enough to try every answer."""

import math
from collections.abc import Iterator, Mapping
from functools import cache, partial
from itertools import product
from typing import Any

from attrs import frozen

from tankframe.analyses.assess.run import assess
from tankframe.analyses.design.problem import DesignProblem, Sizing
from tankframe.analyses.load.run import load_study
from tankframe.analyses.plan.baselines import Priced, solve
from tankframe.analyses.plan.run import plan
from tankframe.analyses.plan.schedule_problem import Schedule, ScheduleProblem
from tankframe.conformance.rules import Candidate, Rule, require, require_repeatable, require_unchanged
from tankframe.conformance.samples import sample_study
from tankframe.kernel.choice import Choice
from tankframe.kernel.records import DesignPlanner
from tankframe.kernel.reliability import Reliability

# No plan or design can meet the last target, so a planner must give its reason.
TARGETS = (0.9, 0.999, 1 - 1e-15)


@frozen
class _Trial:
    sizes_plates: bool
    target: float

    def problem(self) -> Any:
        study = sample_study(self.target, new=self.sizes_plates)
        return (DesignProblem if self.sizes_plates else ScheduleProblem)(
            study, Reliability(study.model, study.pipeline)
        )

    def solved(self, choice: Choice, problem: Any = None) -> tuple[Schedule | Sizing, Priced | None]:
        return solve(problem or self.problem(), choice)


def _trials(choice: Choice) -> Iterator[_Trial]:
    return (_Trial(isinstance(choice.plugin, DesignPlanner), target) for target in TARGETS)


@cache
def _least_cost(trial: _Trial) -> float:
    problem = trial.problem()
    if trial.sizes_plates:
        designs = product(problem.sizes.tolist(), repeat=len(problem.plates))
        every = (
            problem.evaluate(dict(zip(problem.plates, each, strict=True)))
            for each in designs
            if each[0] >= each[1] >= each[2]
        )
    else:
        schedules = product([(), *((action,) for action in problem.actions)], repeat=problem.times.size - 1)
        every = (problem.evaluator.evaluate(dict(enumerate(each))) for each in schedules)
    return float(min((each.total for each in every if not each.faults), default=math.inf))


def valid_answer(choice: Choice) -> None:
    for trial in _trials(choice):
        answer, priced = trial.solved(choice)
        require(
            priced is not None or bool(answer.reason), "it gives neither an answer nor a reason", target=trial.target
        )


def inputs_unchanged(choice: Choice) -> None:
    trial = next(_trials(choice))
    problem = trial.problem()
    public: Mapping[str, Any] = {name: value for name, value in vars(problem).items() if not name.startswith("_")}
    require_unchanged(partial(trial.solved, choice, problem), problem=public, options=choice.options)


def repeatability(choice: Choice) -> None:
    require_repeatable(lambda: [getattr(trial.solved(choice)[1], "total", -1) for trial in _trials(choice)])


def honest_claims(choice: Choice) -> None:
    for trial in _trials(choice):
        answer, priced = trial.solved(choice)
        if answer.optimal or answer.lower_bound:
            least, total = _least_cost(trial), priced.total if priced else math.inf
            shown = {"target": trial.target, "its_cost": total, "least_cost": least}
            require(
                not answer.optimal or total <= least * (1 + 1e-6),
                "it claims a proof, and a cheaper answer is feasible",
                **shown,
            )
            require(
                (answer.lower_bound or 0) <= least * (1 + 1e-6),
                f"its lower bound of {answer.lower_bound} can be beaten",
                **shown,
            )


RULES: tuple[Rule, ...] = (valid_answer, inputs_unchanged, repeatability, honest_claims)


def begins_with_the_work_list(choice: Candidate) -> None:
    """For the planner that is given a whole study with readings, in place of a problem."""
    study = load_study("in-service", overrides={"pipeline.planner": choice.name})
    listed, planned = assess(study).work, plan(study).work
    require(bool(listed) and planned[: len(listed)] == listed, "its plan does not begin with the work list of `assess`")
