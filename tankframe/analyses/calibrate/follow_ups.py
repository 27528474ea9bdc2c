"""The limit states that a code adds for what the readings reveal, such as a thin area."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

from attrs import evolve

from tankframe.kernel.checks import Check
from tankframe.kernel.evidence import Evidence
from tankframe.kernel.model import Model, checks_of
from tankframe.kernel.projection import Measured
from tankframe.kernel.tank import Tank


def follow_up_names(model: Model) -> set[str]:
    return {each.name for choice in model.pipeline.limit_states for each in choice.plugin.follow_ups}


def with_follow_ups(model: Model, evidence: Mapping[str, Evidence]) -> Model:
    """Those that give no check are left out, and those of other readings are dropped."""
    names, measured = follow_up_names(model), dict(model.measured)
    choices = [each for each in model.pipeline.limit_states if each.name not in names]
    for parent in tuple(choices):
        for plugin in parent.plugin.follow_ups:
            function = partial(_with_evidence, plugin.function, evidence)
            choice = evolve(parent, plugin=evolve(plugin, function=function, options=parent.plugin.options))
            if checks := checks_of(choice, model.tank):
                choices.append(choice)
                # A measured element's checks are told whether a plan has renewed it.
                measured = {name: Measured() for check in checks for name in check.reads} | measured
    if tuple(choices) == model.pipeline.limit_states:
        return model
    return model.rebuilt(pipeline=evolve(model.pipeline, limit_states=tuple(choices)), measured=measured)


def _with_evidence(
    function: Callable[..., Iterable[Check]], evidence: Mapping[str, Evidence], tank: Tank, **options: Any
) -> Iterable[Check]:
    return function(tank, evidence, **options)
