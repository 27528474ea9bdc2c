"""The user's own schedule, to be priced and checked."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from tankframe.api import Action, Schedule, SchedulePlanner, ScheduleProblem, UnsuitableError, hookimpl, quantity
from tankframe_plugins import sources

# In years. A date on an anniversary misses its control point by a day or so.
_SAME_TIME = 0.005


def given(problem: ScheduleProblem, *, schedule: list[dict[str, Any]]) -> Schedule:
    visits: dict[int, tuple[Action, ...]] = {}
    for entry in schedule:
        points = problem.times[:-1]
        point = int(np.abs(points - entry["at"]).argmin())
        if abs(points[point] - entry["at"]) > _SAME_TIME:
            fix = f"The nearest is {points[point]:g}. They are a `step` apart, from the tank's age."
            raise UnsuitableError(f"{entry['at']:g} is not a control point", fix, "schedule")
        action = _action(problem, entry["action"], set(entry.get("renews", [])))
        if action in visits.get(point, ()):
            raise UnsuitableError(f"'{action.name}' is listed twice at {entry['at']:g}", "Keep one.", "schedule")
        visits[point] = (*visits.get(point, ()), action)
    return Schedule(visits)


def _action(problem: ScheduleProblem, name: str, renews: set[str]) -> Action:
    named = [action for action in problem.actions if action.name == name]
    if not named:
        names = ", ".join(dict.fromkeys(action.name for action in problem.actions))
        raise UnsuitableError(f"there is no action '{name}'", f"The actions are: {names}.", "schedule")
    for action in named:
        if set(action.renews) == renews:
            return action
    units = ", ".join(named[-1].renews) or "nothing"
    raise UnsuitableError(f"'{name}' cannot renew {', '.join(sorted(renews))}", f"It may renew {units}.", "schedule")


@hookimpl
def tankframe_planner() -> Iterator[SchedulePlanner]:
    entry = {
        "type": "object",
        "properties": {
            "at": quantity("The service age, or the date.", "yr", minimum=0, maximum=300) | {"x-date": True},
            "action": {"description": "The action's name.", "type": "string"},
            "renews": {"description": "The units that a survey renews.", "type": "array", "items": {"type": "string"}},
        },
        "required": ["at", "action"],
        "additionalProperties": False,
    }
    yield SchedulePlanner(
        name="given",
        label="given schedule",
        summary="Prices your own schedule, and checks it against target and budget.",
        source=sources.OWN,
        function=given,
        options={
            "schedule": {
                "description": "Entries of `at`, `action` and, for a survey, `renews`.",
                "type": "array",
                "items": entry,
            }
        },
        required=("schedule",),
        examples=[{"schedule": []}],
    )
