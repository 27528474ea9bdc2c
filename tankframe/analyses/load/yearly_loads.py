"""What a study with a yearly load is told, and what it may not ask for."""

from collections.abc import Iterator, Mapping
from typing import Any

from attrs import evolve

from tankframe.inputs.study.validation import Validation
from tankframe.kernel.checks import yearly_variable
from tankframe.kernel.errors import UnsuitableError
from tankframe.kernel.messages import Message, key_name, phrase
from tankframe.kernel.model import Model, checks_of


def keep_from_the_work_list(study: dict[str, Any], model: Model, validation: Validation) -> None:
    """A work list answers any chance with a closer look, which would not lessen that of a yearly load."""
    if not study["readings"]:
        return
    why = "inspections cannot hold the chance that a yearly load brings"
    if model.yearly and study["hold_target"]:
        if validation.stack.rank(("hold_target",)) >= 0:
            validation.report(("hold_target",), why, "Remove it, and go by the safe life.")
        study["hold_target"] = False
    for choice in (each for each in model.pipeline.limit_states if each.plugin.leaks):
        leaks = checks_of(evolve(choice, plugin=evolve(choice.plugin, function=choice.plugin.leaks)), model.tank)
        if any(map(yearly_variable, leaks)):
            error = UnsuitableError(
                f"one of its `leaks` has a yearly variable, and {why}", "Make it an ordinary check."
            )
            validation.problems.append(choice.place(error))


def yearly_cautions(study: Mapping[str, Any], model: Model) -> Iterator[str]:
    if model.yearly:
        yield Message(
            "yearly-loads",
            "Yearly loads count from today: earlier years add no risk and earn no credit. "
            "Today's probability is that of one year.",
        )
    if model.yearly and study["readings"]:
        yield Message(
            "yearly-loads-in-verdict",
            "The verdict takes a yearly load at its mean, and the work list does not hold the target. "
            "The risk of a bad year is in the safe life, which {key} shows.",
            key=key_name("--details", phrase("the forecast")),
        )
