"""The normative verdict: each check is held to its own target, and no probabilities are combined."""

from collections.abc import Mapping, Sequence

from attrs import frozen

from tankframe.analyses.assess.failure_curves import FailureCurves
from tankframe.analyses.results import CheckName
from tankframe.analyses.study import Study
from tankframe.kernel.checks import Check


@frozen
class NormativeVerdict:
    """The tank is serviceable while every check meets its own target, and it fails no code.

    `capital_life` leaves out the checks that a partial repair mends.
    """

    serviceable: bool
    safe_life: float | None
    governing: CheckName | None
    capital_life: float | None


def own_targets(study: Study) -> dict[Check, float]:
    """A check with no target of its own has the tank's."""
    return {check: check.target or study.target for check in study.model.checks}


def first_to_end(curves: FailureCurves, lives: Mapping[Check, float | None]) -> Check | None:
    """The check with the shortest life; of several that have ended, the likeliest to have failed."""
    ending = {check: life for check, life in lives.items() if life is not None}
    return min(ending, key=lambda check: (ending[check], -curves.estimate(check).probability[0]), default=None)


def normative_verdict(
    study: Study, curves: FailureCurves, lives: Mapping[Check, float | None], failures: Sequence[str]
) -> NormativeVerdict:
    """`lives` are against the checks' own targets, and need hold only the shortest. `failures` are those of a code."""
    first = first_to_end(curves, lives)
    holds = all(curves.estimate(check).probability[0] <= 1 - target for check, target in own_targets(study).items())
    return NormativeVerdict(
        serviceable=holds and not failures,
        safe_life=lives[first] if first else None,
        governing=CheckName(first.limit_state, first.element) if first else None,
        capital_life=min((life for check, life in lives.items() if life is not None and not check.local), default=None),
    )
