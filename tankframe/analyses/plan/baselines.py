"""Running a planner, and setting the cost of its answer against that of the baseline planners."""

import math
from collections.abc import Iterator, Mapping
from typing import Protocol, TypeVar

from attrs import frozen

from tankframe.analyses.plan.problem import PlanningProblem
from tankframe.analyses.results import Result
from tankframe.analyses.study import Study
from tankframe.kernel.choice import Choice
from tankframe.kernel.errors import InputError, PluginError
from tankframe.kernel.messages import Message, joined
from tankframe.numerals import money_text

# The provider of the shipped plugins, whose proofs the project's tests show.
SHIPPED = "tankframe"
# A cost beats a claim only by more than this share, which is far above the error of rounding.
_TOLERANCE = 1e-6


class Claims(Protocol):
    """What a planner says of its own answer, be that a `Schedule` or a `Sizing`."""

    @property
    def optimal(self) -> bool: ...
    @property
    def lower_bound(self) -> float | None: ...
    @property
    def reason(self) -> str: ...


class Priced(Protocol):
    """What an evaluator finds of an answer."""

    @property
    def total(self) -> float: ...
    @property
    def faults(self) -> tuple[str, ...]: ...


Answer_co = TypeVar("Answer_co", bound=Claims, covariant=True)
Priced_co = TypeVar("Priced_co", bound=Priced, covariant=True)


class Solvable(Protocol[Answer_co, Priced_co]):
    """A problem that asks a planner for its answer, and evaluates it if there is one."""

    _study: Study

    def _ask(self, planner: Choice) -> tuple[Answer_co, Priced_co | None]: ...


@frozen
class Baseline:
    """Another planner's answer to the same problem. `saving` is the share of its `total` that this result saves."""

    feasible: bool
    total: float | None
    saving: float | None
    reason: str | None


@frozen(kw_only=True)
class PlannerResult(Result):
    """The fields that `Plan` and `Design` share. Each of those tells their meaning."""

    tank: str
    planner: str
    target: float
    feasible: bool
    optimal: bool
    proof_by: str | None = None
    reason: str | None


def answer_of(planner: Choice, problem: PlanningProblem, kind: type[Answer_co]) -> Answer_co:
    answer = planner(problem)
    if not isinstance(answer, kind):
        raise PluginError(f"{planner} returned {type(answer).__name__}, not a {kind.__name__}")
    if answer.lower_bound is not None:
        planner.finite(answer.lower_bound, "lower bound", "the cost")
    return answer


def _checked_answer(problem: Solvable[Answer_co, Priced_co], planner: Choice) -> tuple[Answer_co, Priced_co | None]:
    """Raises PluginError if the evaluator contradicts the planner's claims."""
    answer, priced = problem._ask(planner)
    if priced and answer.optimal and priced.faults:
        raise PluginError(f"{planner} called an answer optimal in which {priced.faults[0]}")
    if priced and not priced.faults and (answer.lower_bound or 0) > priced.total * (1 + _TOLERANCE) + 1e-9:
        raise PluginError(f"{planner} gave a lower bound of {answer.lower_bound}, above its own cost of {priced.total}")
    return answer, priced


def proof_by(planner: Choice, answer: Claims, feasible: bool) -> str | None:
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


def solve(problem: Solvable[Answer_co, Priced_co], planner: Choice) -> tuple[Answer_co, Priced_co | None]:
    """A planner's answer and its evaluation, once its claims have been checked."""
    return solved(problem, planner, with_baselines=False)[:2]


def solved(
    problem: Solvable[Answer_co, Priced_co], planner: Choice, *, with_baselines: bool
) -> tuple[Answer_co, Priced_co | None, dict[str, Baseline]]:
    """A planner's answer, its price, and the baselines if they are wanted and it is feasible.

    The claims of a planner that is not shipped are always set against the baselines.
    """
    answer, priced = _checked_answer(problem, planner)
    total = priced.total if priced and not priced.faults else None
    is_shown = with_baselines and total is not None
    is_outside_claim = (answer.optimal or answer.lower_bound) and planner.provider.name != SHIPPED
    if not (is_shown or is_outside_claim):
        return answer, priced, {}
    baselines = _baselines(problem, planner, total)
    totals = {name: each.total for name, each in baselines.items() if each.feasible and each.total is not None}
    optimum = math.inf if total is None else total
    refuse_beaten_claims(planner, optimum if answer.optimal else answer.lower_bound, answer.optimal, totals)
    return answer, priced, baselines if is_shown else {}


def _baselines(problem: Solvable[Claims, Priced], own: Choice, total: float | None) -> dict[str, Baseline]:
    study, baselines = problem._study, {}
    for entry in study.registry.of_hook("planner"):
        plugin = entry.plugin
        if type(plugin) is type(own.plugin) and getattr(plugin, "baseline", False) and plugin.name != own.name:
            try:
                answer, priced = _checked_answer(problem, study.default_choice("planner", plugin.name))
            except InputError as error:
                baselines[plugin.name] = Baseline(False, None, None, error.problems[0].message)
                continue
            if priced is None:
                baselines[plugin.name] = Baseline(False, None, None, answer.reason)
            else:
                saving = 1 - total / priced.total if priced.total and total is not None else None
                reason = joined(priced.faults, "; ") if priced.faults else None
                baselines[plugin.name] = Baseline(not priced.faults, priced.total, saving, reason)
    return baselines


def unproved_warning(planner: Choice, answer: Claims) -> Iterator[Message]:
    if not answer.optimal and answer.lower_bound is not None:
        yield Message(
            "unproved",
            "The planner {planner} stopped before its proof was complete: {reason}",
            planner=planner.quoted,
            reason=answer.reason,
        )
