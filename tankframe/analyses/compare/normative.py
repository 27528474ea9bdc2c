"""The normative life beside the weakest link's. Both end with one check, so only the checks' targets set them apart."""

from collections.abc import Mapping, Sequence

from tankframe.analyses.assess.failure_curves import FailureCurves
from tankframe.analyses.assess.normative import NormativeVerdict, first_to_end, normative_verdict, own_targets
from tankframe.analyses.study import Study
from tankframe.kernel.checks import Check
from tankframe.kernel.messages import Message, check_name
from tankframe.numerals import life_text, target_text


def beside_weakest_link(
    study: Study, curves: FailureCurves, failures: Sequence[str]
) -> tuple[NormativeVerdict, Message]:
    """The normative verdict, and in words how its life differs from the weakest link's."""
    own = own_targets(study)
    lives = _shortest_lives(curves, own)
    capital = _shortest_lives(curves, {check: target for check, target in own.items() if not check.local})
    verdict = normative_verdict(study, curves, lives | capital, failures)
    common = dict.fromkeys(own, study.target)
    common_lives = lives if own == common else _shortest_lives(curves, common)
    first, weakest = first_to_end(curves, lives), first_to_end(curves, common_lives)
    life, weakest_life = verdict.safe_life, common_lives[weakest] if weakest else None

    # A stricter target makes the normative life the shorter; a laxer one on the weakest check makes it the longer.
    is_shorter = life is not None and (weakest_life is None or life < weakest_life)
    cause = first if is_shorter else weakest
    if cause is None:
        return verdict, Message(
            "normative-outlasts", "The normative life and the weakest link's both pass the horizon."
        )
    values = {"life": life_text(life, study.horizon), "check": check_name(cause), "target": target_text(study.target)}
    if life == weakest_life == curves.times[0]:
        return verdict, Message("normative-ended", "The normative life and the weakest link's have both ended.")
    if life == curves.times[0]:
        return verdict, Message(
            "normative-ended-alone",
            "The normative life has ended: it holds {check} to its own target of {own}, not to the tank's {target}.",
            own=target_text(own[cause]),
            **values,
        )
    if life == weakest_life:
        return verdict, Message(
            "normative-equal",
            "The normative life equals the weakest link's, {life} years: both hold {check} to {target}.",
            **values,
        )
    return verdict, Message(
        "normative-differs",
        "The normative life is {life} years against the weakest link's {other}: "
        "it holds {check} to its own target of {own}, not to the tank's {target}.",
        other=life_text(weakest_life, study.horizon),
        own=target_text(own[cause]),
        **values,
    )


def _shortest_lives(curves: FailureCurves, targets: Mapping[Check, float]) -> dict[Check, float | None]:
    """The lives of the checks that miss their targets in the earliest step. Each life costs a search for a root."""
    missed = {check: curves.estimate(check).probability > 1 - target for check, target in targets.items()}
    steps = {check: int(each.argmax()) for check, each in missed.items() if each.any()}
    earliest = min(steps.values(), default=None)
    return {
        check: curves.life(curves.of_check(check), targets[check]) for check, step in steps.items() if step == earliest
    }
