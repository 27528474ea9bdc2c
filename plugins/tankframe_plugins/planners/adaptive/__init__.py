"""A plan that decides after each survey what to renew and when to come back.

`values` finds each unit's expected cost to go, by a dynamic programme over its repairs and the belief about one rate.
For one plate that is the optimum. `choosing` joins the units at each visit: it holds the whole tank's target, and
shares the fees. The exact fixed schedule comes too, for the kernel to fall back on.
"""

from collections.abc import Iterator

from attrs import evolve

from tankframe.api import Schedule, SchedulePlanner, ScheduleProblem, UnsuitableError, hookimpl
from tankframe_plugins import sources
from tankframe_plugins.planners.adaptive.policy import Chooser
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
        warning = (
            f"This is a fixed schedule: a plan that waits for what surveys find takes at most {MOST_POINTS} control "
            f"points, and the study has {points:,}. Take a longer `step`, or an earlier `horizon`."
        )
        return evolve(fixed, warnings=(warning,))
    if not (learning := problem.learning):
        return fixed
    problem.progress("weighing what surveys may find")
    return evolve(fixed, policy=Chooser(learning))


@hookimpl
def tankframe_planner() -> Iterator[SchedulePlanner]:
    yield SchedulePlanner(
        name="adaptive",
        summary="Decides after each survey what to renew and when to come back; or else the cheapest fixed schedule.",
        source=sources.OWN,
        function=adaptive,
        options=OPTIONS,
    )
