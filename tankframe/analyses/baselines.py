"""Running a planner, and setting the cost of its answer against that of the baseline planners."""

from collections.abc import Callable
from typing import Protocol, TypeVar

from attrs import frozen

from tankframe.analyses.planning.design_problem import Sizing
from tankframe.analyses.planning.problem import PlanningProblem
from tankframe.analyses.planning.schedule_problem import Schedule
from tankframe.analyses.study import Study
from tankframe.kernel.choice import Choice
from tankframe.kernel.errors import InputError, PluginError

Answer = TypeVar("Answer", Schedule, Sizing)


class Priced(Protocol):
    @property
    def total(self) -> float: ...
    @property
    def faults(self) -> tuple[str, ...]: ...


@frozen
class Baseline:
    """Another planner's answer to the same problem. `saving` is the share of its `total` that this result saves."""

    feasible: bool
    total: float | None
    saving: float | None
    reason: str | None


def answer_of(planner: Choice, problem: PlanningProblem, kind: type[Answer]) -> Answer:
    answer = planner(problem)
    if not isinstance(answer, kind):
        raise PluginError(f"{planner} returned {type(answer).__name__}, not a {kind.__name__}")
    if answer.lower_bound is not None:
        planner.finite(answer.lower_bound, "lower bound", "the cost")
    return answer


def check_claims(planner: Choice, answer: Schedule | Sizing, priced: Priced | None) -> None:
    """A planner's claims must survive the evaluator."""
    if priced and answer.optimal and priced.faults:
        raise PluginError(f"{planner} called an answer optimal in which {priced.faults[0]}")
    if priced and not priced.faults and (answer.lower_bound or 0) > priced.total * (1 + 1e-6) + 1e-9:
        raise PluginError(f"{planner} gave a lower bound of {answer.lower_bound}, above its own cost of {priced.total}")


def baselines_of(
    study: Study, total: float, solve: Callable[[Choice], tuple[Schedule | Sizing, Priced | None]]
) -> dict[str, Baseline]:
    own, baselines = study.pipeline.planner, {}
    assert own is not None
    for entry in study.registry.of_hook("planner"):
        plugin = entry.plugin
        if type(plugin) is type(own.plugin) and getattr(plugin, "baseline", False) and plugin.name != own.name:
            try:
                answer, priced = solve(study.default_choice("planner", plugin.name))
            except InputError as error:
                baselines[plugin.name] = Baseline(False, None, None, error.problems[0].message)
                continue
            if priced is None:
                baselines[plugin.name] = Baseline(False, None, None, answer.reason)
            else:
                saving = 1 - total / priced.total if priced.total else None
                baselines[plugin.name] = Baseline(
                    not priced.faults, priced.total, saving, "; ".join(priced.faults) or None
                )
    return baselines


def unproved_warning(planner: Choice, answer: Schedule | Sizing) -> list[str]:
    stopped = not answer.optimal and answer.lower_bound is not None
    return [f"{str(planner).capitalize()} stopped before its proof was complete: {answer.reason}"] if stopped else []
