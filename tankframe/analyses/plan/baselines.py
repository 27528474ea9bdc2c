"""Running a planner, and setting the cost of its answer against that of the baseline planners."""

import math
from collections.abc import Callable, Mapping
from typing import Protocol, TypeVar

from attrs import frozen

from tankframe.analyses.design.problem import Sizing
from tankframe.analyses.plan.problem import PlanningProblem
from tankframe.analyses.plan.schedule_problem import Schedule
from tankframe.analyses.study import Study
from tankframe.kernel.choice import Choice
from tankframe.kernel.errors import InputError, PluginError
from tankframe.numerals import money_text

Answer = TypeVar("Answer", Schedule, Sizing)
# The provider of the shipped plugins, whose proofs the project's tests show.
SHIPPED = "tankframe"
# A cost beats a claim only by more than this share, which is far above the error of rounding.
_TOLERANCE = 1e-6


class Priced(Protocol):
    @property
    def total(self) -> float: ...
    @property
    def faults(self) -> tuple[str, ...]: ...


Cost = TypeVar("Cost", bound=Priced | None)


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
    if priced and not priced.faults and (answer.lower_bound or 0) > priced.total * (1 + _TOLERANCE) + 1e-9:
        raise PluginError(f"{planner} gave a lower bound of {answer.lower_bound}, above its own cost of {priced.total}")


def proof_by(planner: Choice, answer: Schedule | Sizing, feasible: bool) -> str | None:
    """The provider of the planner, if the result rests on its proof or shows its lower bound."""
    return planner.provider.name if answer.optimal or (feasible and answer.lower_bound) else None


def refuse_beaten_claims(planner: object, bound: float | None, optimal: bool, totals: Mapping[str, float]) -> None:
    """`bound` is a cost that the planner says no answer beats, and `totals` are feasible answers' costs by planner."""
    for name, total in totals.items():
        if bound is not None and total * (1 + _TOLERANCE) + 1e-9 < bound:
            claim = f"no answer costs less than {money_text(bound)}" if bound < math.inf else "nothing is feasible"
            raise PluginError(
                f"{planner} claims {'a proof' if optimal else 'a bound'} that {claim}, "
                f"but '{name}' gives a feasible one for {money_text(total)}"
            )


def solved(
    study: Study, planner: Choice, run: Callable[[Choice], tuple[Answer, Cost]], *, with_baselines: bool
) -> tuple[Answer, Cost, dict[str, Baseline]]:
    """A planner's answer, its price, and the baselines if they are wanted and it is feasible.

    The claims of a planner that is not shipped are always set against the baselines.
    """
    answer, priced = run(planner)
    total = _total_if_feasible(priced)
    is_shown = with_baselines and total is not None
    is_outside_claim = (answer.optimal or answer.lower_bound) and planner.provider.name != SHIPPED
    if not (is_shown or is_outside_claim):
        return answer, priced, {}
    baselines = _baselines(study, planner, total, run)
    totals = {name: each.total for name, each in baselines.items() if each.feasible and each.total is not None}
    optimum = math.inf if total is None else total
    refuse_beaten_claims(planner, optimum if answer.optimal else answer.lower_bound, answer.optimal, totals)
    return answer, priced, baselines if is_shown else {}


def _total_if_feasible(priced: Priced | None) -> float | None:
    return priced.total if priced and not priced.faults else None


def _baselines(
    study: Study, own: Choice, total: float | None, run: Callable[[Choice], tuple[Schedule | Sizing, Priced | None]]
) -> dict[str, Baseline]:
    baselines = {}
    for entry in study.registry.of_hook("planner"):
        plugin = entry.plugin
        if type(plugin) is type(own.plugin) and getattr(plugin, "baseline", False) and plugin.name != own.name:
            try:
                answer, priced = run(study.default_choice("planner", plugin.name))
            except InputError as error:
                baselines[plugin.name] = Baseline(False, None, None, error.problems[0].message)
                continue
            if priced is None:
                baselines[plugin.name] = Baseline(False, None, None, answer.reason)
            else:
                saving = 1 - total / priced.total if priced.total and total is not None else None
                baselines[plugin.name] = Baseline(
                    not priced.faults, priced.total, saving, "; ".join(priced.faults) or None
                )
    return baselines


def unproved_warning(planner: Choice, answer: Schedule | Sizing) -> list[str]:
    stopped = not answer.optimal and answer.lower_bound is not None
    return [f"{str(planner).capitalize()} stopped before its proof was complete: {answer.reason}"] if stopped else []
