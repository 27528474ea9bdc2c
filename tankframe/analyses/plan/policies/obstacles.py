"""The studies whose surveys a policy cannot learn from without a wrong probability."""

from collections.abc import Iterator

import numpy as np
from attrs import evolve

from tankframe.analyses.plan.policies.learning import Learning
from tankframe.analyses.plan.policies.observations import Observation
from tankframe.inputs.survey.records import PIT_DEPTH, THICKNESS
from tankframe.kernel.dependence import variables_of
from tankframe.kernel.messages import Message, element_name


def obstacles(learning: Learning) -> Iterator[Message]:
    """Why no policy can be followed."""
    for observation in (each for observations in learning._observations.values() for each in observations.values()):
        felt = {observation.variable, *observation.others}
        if observation.resurvey:
            # A plate's forecast from readings holds the steps within its rate.
            felt = {each.name for each in variables_of(observation.model, observation.element)}
        if felt.isdisjoint(learning._processes):
            continue
        element = element_name(observation.element)
        if observation.resurvey or observation.others:
            yield Message(
                "steps-and-doubt",
                "{element} wears by random steps, and its rate is uncertain too, or comes from readings, or another "
                "part of its wear is random. A plan that waits for what surveys find cannot tell these apart: plan "
                "again after each survey.",
                element=element,
            )
        elif apart := _worn_apart(learning, observation):
            yield Message(
                "steps-of-other-ages",
                "{element} shares its random steps of wear with {others}, but they may be of different ages. A plan "
                "that waits for what surveys find cannot follow that: plan again after each survey.",
                element=element,
                others=element_name(*apart),
            )
        elif _thins_and_pits(learning, observation):
            yield Message(
                "steps-thin-and-pit",
                "The same random steps thin {element} and deepen its pits. A plan that waits for what surveys find "
                "cannot follow both: plan again after each survey.",
                element=element,
            )
        elif not learning._steps[observation.variable].is_fitted():
            yield Message(
                "steps-not-gamma",
                "The random steps by which {element} wears are too unlike a gamma distribution for a plan that waits "
                "for what surveys find: plan again after each survey.",
                element=element,
            )


def _thins_and_pits(learning: Learning, observation: Observation) -> bool:
    clocks = observation.model.clocks(learning.problem.times[-1:])[observation.element]
    scores = {observation.variable: np.array([0.0, 2.0])}
    return all(np.ptp(evolve(observation, quantity=each).wear(clocks, scores)) > 0 for each in (THICKNESS, PIT_DEPTH))


def _worn_apart(learning: Learning, observation: Observation) -> list[str]:
    """The checked elements with the same steps that were repaired, or may be, without the one that is read."""
    problem = learning.problem

    def repairs(name: str) -> list[object]:
        past = [(each.at, each.effect) for each in problem.tank.history if each.element == name]
        return [past, *(action.work.get(name) for action in learning.actions)]

    read = {name for check in learning.checks if observation.variable in check.depends_on for name in check.reads}
    return [
        name
        for name in learning.elements
        if name in read
        and any(each.name == observation.variable for each in variables_of(observation.model, name))
        and repairs(name) != repairs(observation.element)
    ]
