"""What a study with a yearly load is told, and what it may not ask for."""

from collections.abc import Iterator, Mapping
from typing import Any

from attrs import evolve
from scipy.special import ndtr

from tankframe.inputs.study.validation import Validation
from tankframe.kernel.checks import yearly_variable
from tankframe.kernel.errors import UnsuitableError
from tankframe.kernel.messages import Message, key_name, phrase
from tankframe.kernel.model import Model, checks_of


def refuse_random_steps(model: Model, validation: Validation) -> None:
    """The years' loads meet a whole path of wear, of which a process gives only the quantiles at each age."""
    used = (name for check in model.yearly for name in check.depends_on if name in model.processes)
    for choice in dict.fromkeys(model.processes[name][0] for name in used):
        error = UnsuitableError(
            "it wears by random steps, under which the risk of a yearly load would come out too low",
            "Use a law with a random rate, such as `linear`.",
        )
        validation.problems.append(choice.place(error))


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
            "The verdict takes a yearly load at the value that one year in {count:,.0f} exceeds. "
            "The risk over many years is in the safe life, which {key} shows.",
            count=1 / ndtr(-model.target_index),
            key=key_name("--details", phrase("the forecast")),
        )
