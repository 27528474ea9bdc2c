"""The cheapest fixed schedule, with a proof.

`decomposition` splits the tank into `units`: sets of elements whose `states` are few enough to list. `bounds` gives
each unit's least future cost. `search` is a forward dynamic programme over the whole tank's states. It drops a state
once its cost so far plus that bound reaches the cost of the best plan known.

A pass of the search also keeps no more than its `width` of states at a control point. Passes are repeated, each wider,
until one drops nothing for want of room that could have won: that is the proof.

Where linings give too many states, they are tried only at every `stride`-th control point. The plan is then improved by
`local_search`, and is not proved. `derating` repeats the search for the fill heights that a plan may choose.
"""

import math
from collections.abc import Iterator
from functools import partial

from attrs import evolve

from tankframe.api import (
    Message,
    Schedule,
    SchedulePlanner,
    ScheduleProblem,
    Visits,
    hookimpl,
    key_name,
    phrase,
    quantity,
)
from tankframe_plugins import sources
from tankframe_plugins.planners.exact.bounds import Bounds
from tankframe_plugins.planners.exact.decomposition import Decomposition
from tankframe_plugins.planners.exact.derating import Fills, with_deratings
from tankframe_plugins.planners.exact.local_search import improvements, later_and_less
from tankframe_plugins.planners.exact.search import search
from tankframe_plugins.planners.exact.units import TooManyStatesError
from tankframe_plugins.planners.greedy import greedy
from tankframe_plugins.planners.limits import MAX_STATES_KEY, TIME_LIMIT, LimitReachedError, time_limited

FIRST_WIDTH = 150
# Up to this many pairs of a state and an option, another pass costs less than tightening the bound.
CHEAP_PASS = 20_000
# A pass with more states than this at a control point takes seconds.
LONG_PASS = 50_000
# A stride of 2 seldom fits where 1 did not, and each try costs a listing of the states.
FIRST_STRIDE = 4
_STATES = quantity("The most states to keep at one control point. It bounds the memory.", default=200_000, minimum=1)
OPTIONS = {"time_limit": TIME_LIMIT, "max_states": _STATES | {"type": "integer"}}


def exact(problem: ScheduleProblem, *, time_limit: float, max_states: int) -> Schedule:
    if all(action.fill_height is None for action in problem.actions):
        return _at_todays_fill(problem, time_limit, max_states)
    without = _at_todays_fill(problem, time_limit / 2, max_states)
    found = with_deratings(problem, without, partial(_at_fills, problem, max_states), time_limit / 2)
    if found.optimal and found.visits and found.visits is not without.visits and not problem.quick:
        return evolve(found, visits=later_and_less(problem, found.visits))
    return found


def _at_fills(problem: ScheduleProblem, max_states: int, fills: Fills, upper: float) -> Schedule:
    """The cheapest schedule at these fills that costs less than `upper`, if any, leaving out the capacity lost."""
    tank, stride = _finest_decomposition(problem, 20 * max(max_states, 10_000), fills)
    bounds, best, width = Bounds(tank), None, min(FIRST_WIDTH, max_states)
    while True:
        found = search(tank, bounds, upper, width)
        if found.visits is not None:
            best, upper = found.visits, found.cost
        lower = min(max(bounds.least, found.least_dropped), upper)
        if stride > 1:
            return Schedule(
                best,
                reason=Message(
                    "linings-unproved", "Linings give this problem too many states. A longer step would allow a proof."
                ),
            )
        if lower >= upper * (1 - 1e-9):
            return Schedule(best, optimal=True, lower_bound=lower)
        if width == max_states or (problem.quick and width > FIRST_WIDTH):
            reason = Message(
                "states-dropped", "It kept {count:,} states at most; see {key}.", count=width, key=MAX_STATES_KEY
            )
            return Schedule(best, lower_bound=lower, reason=reason)
        width = _wider(width, max_states)
        if width * max(map(len, tank.options)) > CHEAP_PASS and not problem.quick:
            bounds.tighten(upper, found.path)


def _wider(width: int, max_states: int) -> int:
    """The next pass's width. If it would be slow and near `max_states`, go straight to that and save a pass."""
    width *= 8
    return max_states if width > LONG_PASS and 3 * width > max_states else min(width, max_states)


def _at_todays_fill(problem: ScheduleProblem, time_limit: float, max_states: int) -> Schedule:
    """The cheapest schedule that never lowers the fill."""
    best: Visits | None = None
    upper, lower, width, stride = math.inf, 0.0, min(FIRST_WIDTH, max_states), 1
    try:
        with time_limited(problem, time_limit):
            tank, stride = _finest_decomposition(problem, 20 * max(max_states, 10_000))
            bounds = Bounds(tank)
            while True:
                lower = max(lower, bounds.least)
                found = search(tank, bounds, upper, width)
                if found.visits is not None:
                    best, upper = found.visits, found.cost
                lower = max(lower, min(found.least_dropped, upper))
                if lower >= upper * (1 - 1e-9):
                    break
                if width == max_states:
                    raise LimitReachedError(
                        Message(
                            "max-states",
                            "It reached its {key} of {count:,}; raise that, or take a longer step.",
                            key=key_name("`max_states`", phrase("limit on states")),
                            count=max_states,
                        )
                    )
                if stride > 1 and best is not None and width > FIRST_WIDTH:
                    break
                if problem.quick and stride == 1 and width > FIRST_WIDTH:
                    return Schedule(
                        best, lower_bound=lower, reason=Message("search-cut-short", "The search was cut short.")
                    )
                width = _wider(width, max_states)
                if width * len(tank.options[-1]) > CHEAP_PASS and not problem.quick:
                    bounds.tighten(upper, found.path)
            if stride > 1:
                for better in improvements(problem, best) if best else ():
                    best, upper = better
                raise LimitReachedError(
                    Message(
                        "linings-thinned",
                        "Linings give this problem too many states, so the search tried them at one control point in "
                        "{stride}. A longer step would allow a proof.",
                        stride=stride,
                    )
                )
    except LimitReachedError as stop:
        # With a stride, the bound holds only for the plans that were tried.
        return _best_so_far(problem, best, upper, lower if stride == 1 else 0.0, stop.reason)
    if best is None:
        return Schedule(None, optimal=True, reason=_why_none(problem, float(problem.times[found.reached])))
    if not problem.quick:
        best = later_and_less(problem, best)
    return Schedule(best, optimal=True, lower_bound=problem.evaluator.evaluate(best).total)


def _why_none(problem: ScheduleProblem, year: float) -> Message:
    if problem.inspections:
        held = Message("target-and-intervals", "the target and the inspection intervals")
    else:
        held = Message("target", "the target")
    return Message(
        "no-schedule",
        "No schedule holds {held} beyond year {year:g}, with one action at each control point and within the budget. "
        "A shorter step, a larger budget or a lower target would help.",
        held=held,
        year=year,
    )


def _finest_decomposition(
    problem: ScheduleProblem, most_states: int, fills: Fills | None = None
) -> tuple[Decomposition, int]:
    """The decomposition with the least stride at which the states fit, and that stride."""
    stride = 1
    while True:
        try:
            return Decomposition(problem, most_states, stride, fills), stride
        except TooManyStatesError as error:
            if not error.protected or stride >= problem.times.size:
                raise
            stride = max(FIRST_STRIDE, 2 * stride)


def _best_so_far(problem: ScheduleProblem, best: Visits | None, upper: float, lower: float, reason: str) -> Schedule:
    """For a search that was stopped: its best plan, or the greedy rule's if that is cheaper."""
    by_rule = greedy(problem).visits
    if by_rule is not None:
        priced = problem.evaluator.evaluate(by_rule)
        if not priced.faults and priced.total < upper:
            best, upper = by_rule, priced.total
    if best is None:
        reason = Message(
            "no-plan-unproved", "The search found no plan, and has not proved that there is none. {why}", why=reason
        )
    return Schedule(best, lower_bound=min(lower, upper) if math.isfinite(lower) else 0.0, reason=reason)


@hookimpl
def tankframe_planner() -> Iterator[SchedulePlanner]:
    yield SchedulePlanner(
        name="exact",
        label="cheapest fixed schedule",
        summary="The proven cheapest schedule, by a bounded dynamic programme.",
        source=sources.OWN,
        function=exact,
        options=OPTIONS,
    )
