"""A plan that decides after each survey what to renew and when to come back.

`cost_to_go` tabulates the expected future cost of each unit of the tank, by a dynamic programme over its latest repairs
and what is known of one corrosion rate. For one plate that is the optimum. `policy` adds the units up at each visit: it
holds the whole tank's target, and shares the fees. The cheapest fixed schedule is returned too, and is used if the
policy proves no cheaper.
"""

from collections.abc import Iterator

from attrs import evolve

from tankframe.api import (
    Message,
    Schedule,
    SchedulePlanner,
    ScheduleProblem,
    UnsuitableError,
    hookimpl,
    key_name,
    phrase,
)
from tankframe_plugins import sources
from tankframe_plugins.planners.adaptive.policy import AdaptivePolicy
from tankframe_plugins.planners.exact import OPTIONS, exact

# Past this many control points, or kinds of survey, the units' tables outgrow the memory.
MOST_POINTS = 64
MOST_SURVEYS = 20


def adaptive(problem: ScheduleProblem, *, time_limit: float, max_states: int) -> Schedule:
    surveys, points = {action.name for action in problem.actions if action.measures}, problem.times.size - 1
    if len(surveys) > MOST_SURVEYS:
        message = f"{len(surveys)} actions have `measures`, and the limit is {MOST_SURVEYS}"
        raise UnsuitableError(message, "List fewer, or use the planner `exact`.")
    fixed = exact(problem, time_limit=time_limit, max_states=max_states)
    if surveys and points > MOST_POINTS:
        warning = Message(
            "too-long-to-adapt",
            "This is a fixed schedule: a plan that waits for what surveys find takes at most {most} control "
            "points, and the study has {points:,}. Take a longer {step}, or an earlier {horizon}.",
            most=MOST_POINTS,
            points=points,
            step=key_name("`step`", phrase("step")),
            horizon=key_name("`horizon`", phrase("horizon")),
        )
        return evolve(fixed, warnings=(warning,))
    if not (learning := problem.learning):
        return fixed
    problem.progress("weighing what surveys may find")
    return evolve(fixed, policy=AdaptivePolicy(learning))


@hookimpl
def tankframe_planner() -> Iterator[SchedulePlanner]:
    yield SchedulePlanner(
        name="adaptive",
        label="plan that adapts to surveys",
        summary="Decides after each survey what to renew and when to come back; or else the cheapest fixed schedule.",
        source=sources.OWN,
        function=adaptive,
        options=OPTIONS,
    )
