"""The calendar practice for RVS tanks."""

from collections.abc import Iterator

import numpy as np

from tankframe.api import Action, Schedule, SchedulePlanner, ScheduleProblem, Visits, Work, hookimpl, quantity
from tankframe_plugins.planners.actions import (
    FULL,
    PARTIAL,
    add_inspection,
    cheapest_doing,
    does,
    free_point,
    renewals,
)

_FLOOR = ("bottom", "annular", "junction")


def fixed_interval(
    problem: ScheduleProblem,
    *,
    partial_every: float,
    full_every: float,
    old_from: float,
    old_partial_every: float,
    old_full_every: float,
) -> Schedule:
    """Mend the pits in all that a survey reaches, and renew what would not last until the next one that reaches it.

    Any inspections that a code asks for beyond the calendar's are added.
    """
    everything = tuple(problem.tank.elements)
    outside = tuple(element for element in everything if element in (*problem.tank.course_names, "roof"))
    scopes = dict.fromkeys(_due(problem, partial_every, old_from, old_partial_every), outside)
    scopes |= dict.fromkeys(_due(problem, full_every, old_from, old_full_every), everything)
    mendable = {
        element
        for action in problem.actions
        if not renewals(action)
        for element in action.work
        # The calendar does not open the tank for what it surveys from outside.
        if does(action, {element: PARTIAL}) and (element in _FLOOR or "bottom" not in action.measures)
    }
    visits: dict[int, tuple[Action, ...]] = {}
    for point, scope in sorted(scopes.items()):
        problem.progress("")
        needs = {element: PARTIAL for element in scope if element in mendable}
        for element in scope:
            until = min(
                (later for later in scopes if later > point and element in scopes[later]), default=problem.times.size
            )
            for renewal in _renewals_of(problem, element):
                if _renewal_saves(problem, visits, needs, element, renewal, slice(point, until)):
                    needs[element] = renewal
                    break
        _place(problem, visits, needs, point)
    while add_inspection(problem, visits):
        problem.progress("")
    return Schedule(visits)


def _due(problem: ScheduleProblem, every: float, old_from: float, old_every: float) -> Iterator[int]:
    """The last control point at or before each date of the calendar."""
    times, age = problem.times, 0.0
    while (age := age + (every if age < old_from - 1e-9 else old_every)) < times[-1] - 1e-9:
        if age >= times[0] - 1e-9:
            yield int(np.searchsorted(times, age + 1e-9)) - 1


def _renewals_of(problem: ScheduleProblem, element: str) -> list[Work]:
    """The ways in which actions renew it, from the thinnest new plate up."""
    works = (action.work[element] for action in problem.actions if element in action.work)
    alone = (work if work.effects else FULL for work in works if work.effect.renews)
    today = float(problem.tank.elements[element].thickness)
    return sorted(dict.fromkeys(alone), key=lambda work: work.effect.thickness or today)


def _renewal_saves(
    problem: ScheduleProblem, visits: Visits, needs: dict[str, Work], element: str, renewal: Work, span: slice
) -> bool:
    """Whether one of the element's checks would miss its limit within the span, and the renewal prevents that."""
    checks = [check for check in problem.checks if element in check.reads]
    limits = np.array([problem.limit_of(check) for check in checks])

    def worst(work: dict[str, Work]) -> np.ndarray:
        curves = problem.evaluator.curves(checks, {**visits, span.start: (Action("", work),)})
        return np.array([curve[:, span].max() for curve in curves])

    kept = worst(needs)
    if not (kept > limits).any():
        return False
    renewed = worst(needs | {element: renewal})
    # A check on the whole shell needs several courses renewed, so there any gain counts.
    shared = np.array([len(check.reads) > 1 for check in checks])
    return bool(((kept > limits) & ((renewed <= limits) | (shared & (renewed < kept)))).any())


def _place(problem: ScheduleProblem, visits: dict[int, tuple[Action, ...]], needs: dict[str, Work], point: int) -> None:
    """Add one action that does all the work; or else one for each need, renewals first, at earlier free points."""
    single = cheapest_doing(problem, needs, point, visits) if needs else None
    if (
        single
        and (any(work.effect.renews for work in needs.values()) or not renewals(single))
        and not visits.get(point)
    ):
        visits[point] = (single,)
        return
    order = sorted(needs, key=lambda element: (not needs[element].effect.renews, element != "bottom"))
    chosen: list[Action] = []
    for element in order:
        free = free_point(visits, point)
        if free is not None and not any(does(action, {element: needs[element]}) for action in chosen):
            action = cheapest_doing(problem, {element: needs[element]}, free, visits)
            if action:
                chosen.append(action)
                visits[free] = (action,)


@hookimpl
def tankframe_planner() -> Iterator[SchedulePlanner]:
    def years(description: str, default: float) -> dict[str, object]:
        return quantity(description, "yr", default=default, minimum=0.1, maximum=300)

    yield SchedulePlanner(
        name="fixed-interval",
        label="fixed calendar",
        summary="Today's calendar: surveys at fixed service ages, whatever the tank's state.",
        source="The practice for RVS tanks, from one secondary source. What a survey repairs is our choice",
        function=fixed_interval,
        options={
            "partial_every": years("Between surveys from outside, of courses and roof.", 5),
            "full_every": years("Between full surveys.", 10),
            "old_from": years("The age from which the shorter intervals apply.", 20),
            "old_partial_every": years("Between an old tank's surveys from outside.", 4),
            "old_full_every": years("Between an old tank's full surveys.", 8),
        },
        baseline=True,
    )
