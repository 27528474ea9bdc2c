"""The rules for a planner's policy. A planner with no policy passes them."""

from collections.abc import Iterator
from functools import lru_cache, partial

import numpy as np
from attrs import frozen

from tankframe.analyses.plan.baselines import answer_of
from tankframe.analyses.plan.policies.learning import Learning
from tankframe.analyses.plan.policies.records import Decision, Policy, Situation
from tankframe.analyses.plan.policies.simulation import Futures, decided, simulate
from tankframe.analyses.plan.schedule_problem import Schedule, ScheduleProblem
from tankframe.conformance.rules import Rule, require, require_unchanged
from tankframe.conformance.samples import sample_study
from tankframe.kernel.choice import Choice
from tankframe.kernel.records import SchedulePlanner
from tankframe.kernel.reliability import Reliability

_TARGET, _DRAWS, _SEED = 0.99, 200, 1
_ROWS_TRIED_ALONE = 5
# The share of futures that may miss the target. Normal errors have no bounds, so no policy can save them all.
_MOST_UNHELD = 0.01


@frozen
class _PolicyTrial:
    learning: Learning
    policy: Policy

    def simulated(self) -> tuple[Futures, list[Situation]]:
        """Simulated futures, and the situations that the policy met in them. A forbidden answer raises."""
        met = []

        def watched(situation: Situation) -> Decision:
            met.append(situation.take(np.arange(situation.size)))
            return self.policy(situation)

        return simulate(self.learning, watched, _DRAWS, _SEED)[0], met

    def answers(self, situation: Situation) -> list[tuple[list[str], int, str | None]]:
        """Each row's decision by the names of its actions, since their order in `choices` may differ between calls."""
        decision, horizon = decided(self.learning, self.policy, situation), self.learning.problem.times.size - 1
        return [
            (
                sorted(" ".join((action.name, *action.renews)) for action in decision.choices[chosen]),
                int(point),
                None if point == horizon else self.learning.visits[visit],
            )
            for chosen, point, visit in zip(decision.chosen, decision.next_point, decision.next_visit, strict=True)
        ]


@lru_cache(maxsize=1)
def _trial_of(choice: Choice) -> _PolicyTrial | None:
    if not isinstance(choice.plugin, SchedulePlanner):
        return None
    study = sample_study(_TARGET, new=False, surveyed=True)
    problem = ScheduleProblem(study, Reliability(study.model, study.pipeline))
    problem._wants_policy = True
    policy = answer_of(choice, problem, Schedule).policy
    return _PolicyTrial(problem.learning, policy) if policy and problem.learning else None


def _situations(choice: Choice) -> Iterator[tuple[_PolicyTrial, Situation]]:
    if trial := _trial_of(choice):
        yield from ((trial, situation) for situation in trial.simulated()[1])


def policy_answers(choice: Choice) -> None:
    if trial := _trial_of(choice):
        trial.simulated()


def policy_inputs_unchanged(choice: Choice) -> None:
    for trial, situation in _situations(choice):
        require_unchanged(partial(trial.policy, situation), situation=situation)


def policy_repeatability(choice: Choice) -> None:
    for trial, situation in _situations(choice):
        is_same = trial.answers(situation) == trial.answers(situation)
        require(is_same, "its policy gave two answers to one situation", point=situation.point, visit=situation.visit)


def policy_rows_alone(choice: Choice) -> None:
    for trial, situation in _situations(choice):
        together = trial.answers(situation)
        # Rows spread evenly from the least worn tank to the most.
        places = np.unique(np.linspace(0, situation.size - 1, _ROWS_TRIED_ALONE).astype(int))
        for row in np.argsort(situation.mean.sum(axis=1))[places]:
            (alone,) = trial.answers(situation.take(np.array([row])))
            shown = {"point": situation.point, "alone": alone, "among_others": together[row]}
            require(alone == together[row], "its policy's answer for a row depends on the other rows", **shown)


def policy_holds_target(choice: Choice) -> None:
    if trial := _trial_of(choice):
        share = float(trial.simulated()[0].unheld.mean())
        complaint = f"its policy misses the target in {share:.0%} of the simulated futures"
        require(share <= _MOST_UNHELD, complaint, target=_TARGET)


RULES: tuple[Rule, ...] = (
    policy_answers,
    policy_inputs_unchanged,
    policy_repeatability,
    policy_rows_alone,
    policy_holds_target,
)
