"""One pass of the forward dynamic programme over the whole tank's states."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from attrs import frozen

from tankframe.api import Array, Check, Clocks, Rows, Term, Visits
from tankframe_plugins.planners.exact.bounds import Bounds
from tankframe_plugins.planners.exact.decomposition import Decomposition
from tankframe_plugins.planners.exact.units import state_keys

# A table of this size stays in the processor's cache.
_CELLS_AT_ONCE = 60_000
# Ties in cost go to fewer visits, and then to later ones. So in a plan's count, one visit outweighs any delay.
_ONE_VISIT = 10**8


@frozen(eq=False)
class Pass:
    """The result of one pass: the best plan below the upper bound, if any, and its `path` through the units' tables.

    No plan that was dropped for want of room costs less than `least_dropped`. `reached` is the last control point that
    any plan got to.
    """

    visits: Visits | None
    cost: float
    path: Rows | None
    least_dropped: float
    reached: int


class _Beam:
    """Keeps the most promising states, and remembers the least bound of any that it had no room for."""

    def __init__(self, upper: float) -> None:
        self.upper, self.least_dropped = upper * (1 - 1e-10), math.inf

    def keep(self, bounds: Array, room: int) -> Rows:
        """The places of the lowest bounds that are below the upper one, in their own order."""
        kept = np.flatnonzero(bounds < self.upper)
        if kept.size > room:
            ranked = kept[np.argpartition(bounds[kept], room)]
            self.least_dropped = min(self.least_dropped, float(bounds[ranked[room]]))
            kept = np.sort(ranked[:room])
        return kept


def search(tank: Decomposition, bounds: Bounds, upper: float, width: int) -> Pass:
    """The cheapest plan that costs less than `upper`, keeping at most `width` states at each control point."""
    problem, beam = tank.problem, _Beam(upper)
    states, costs, counts = np.zeros((len(tank.parts), 1), np.intp), np.zeros(1), np.zeros(1, np.intp)
    trail = []
    for point in bounds.points:
        tank.problem.progress(f"searching year {problem.times[point]:g} with {costs.size:,} states")
        parents, options = _promising(tank, bounds, beam, point, states, costs, 6 * width)
        # `take` leaves each unit's row contiguous, which indexing does not.
        moves = tank.moves[point].take(options, axis=1)
        units = list(zip(tank.parts, states.take(parents, axis=1), moves, strict=True))
        prices = tank.fees[point][options] + sum(unit.prices[point][state, move] for unit, state, move in units)
        states = np.array([unit.follows[point][state, move] for unit, state, move in units])
        acts = tank.acts[point][options]
        costs = costs[parents] + prices * problem.discount[point] + problem.visit_dual_price[point] * acts
        counts = counts[parents] + acts * (_ONE_VISIT + len(bounds.points) - point)

        kept = np.flatnonzero(prices <= problem.caps[point] * (1 + 1e-12))
        kept = kept[np.isfinite(prices[kept])]
        _shorten_intervals(tank, point, states, moves)
        kept = kept[_cheapest_of_each_state(states.take(kept, axis=1), costs[kept], counts[kept])]
        distinct = states.take(kept, axis=1)
        ahead = sum(each[point + 1][state] for each, state in zip(bounds.ahead, distinct, strict=True))
        costs[kept] += _risk(tank, point, distinct)
        kept = kept[beam.keep(costs[kept] + ahead, width)]
        if not kept.size:
            return Pass(None, math.inf, None, beam.least_dropped, point)
        states, costs, counts = states.take(kept, axis=1), costs[kept], counts[kept]
        trail.append((parents[kept].astype(np.int32), options[kept].astype(np.int16)))

    place = best = int(np.lexsort((counts, _rounded(costs)))[0])
    chosen = []
    for parents32, options16 in reversed(trail):
        chosen.append(int(options16[place]))
        place = parents32[place]
    chosen.reverse()
    visits = {point: tank.options[point][option] for point, option in enumerate(chosen) if tank.acts[point][option]}
    return Pass(visits, float(costs[best]), _path(tank, chosen), beam.least_dropped, len(trail))


def _promising(
    tank: Decomposition, bounds: Bounds, beam: _Beam, point: int, states: Rows, costs: Array, room: int
) -> tuple[Rows, Rows]:
    """The pairs of a state and an option whose bound is below the best plan's cost."""
    fees = np.where(np.isfinite(bounds.transfers[point][0]), tank.overheads[point], np.inf)
    pairs, values, step = [np.zeros(0, np.intp)], [np.zeros(0)], max(_CELLS_AT_ONCE // fees.size, 1)
    for start in range(0, costs.size, step):
        tank.problem.progress("")
        # Shaped (options, states), so that spreading a unit's moves over the options copies whole rows.
        table = costs[start : start + step] + fees[:, None]
        for through, state, moves in zip(
            bounds.through, states[:, start : start + step], tank.moves[point], strict=True
        ):
            table += through[point].T.take(state, axis=1).take(moves, axis=0)
        below = np.flatnonzero((table < beam.upper).T)
        pairs.append(below + start * fees.size)
        values.append(table[below % fees.size, below // fees.size])
        if sum(map(len, pairs)) > 2 * room or start + step >= costs.size:
            all_pairs, all_values = np.concatenate(pairs), np.concatenate(values)
            kept = beam.keep(all_values, room)
            pairs, values = [all_pairs[kept]], [all_values[kept]]
    return pairs[0] // fees.size, pairs[0] % fees.size


def _shorten_intervals(tank: Decomposition, point: int, states: Rows, moves: Rows) -> None:
    """Bring the due dates of the inspections just made forward, as far as the remaining lives ask."""
    for place, dates in enumerate(tank.due_dates, len(tank.units)):
        made = np.flatnonzero(np.array([move is not None for move in dates.moves])[moves[place]])
        if made.size:
            life = _lives(tank, point, states[:, made])
            years = np.min([each.allowed_by_wear(life) for each in dates.inspections], axis=0)
            due = tank.problem.inspections.due_point(tank.problem.times[point] + years, point)
            states[place, made] = np.minimum(states[place, made], due)


def _lives(tank: Decomposition, point: int, states: Rows) -> Callable[[Check], Array]:
    """For any check, its remaining life by state, just after the control point."""
    problem = tank.problem

    @cache
    def distinct(places: tuple[int, ...]) -> tuple[dict[str, Clocks], Rows]:
        keys = state_keys(states[list(places)], states.shape[1])
        _, first, among = np.unique(keys, return_index=True, return_inverse=True)
        clocks: dict[str, Clocks] = {}
        for place in places:
            unit = tank.units[place]
            clocks |= unit.clocks(states[place, first] + unit.rows(point + 1).start)
        return clocks, among

    @cache
    def life(check: Check) -> Array:
        clocks, among = distinct(tuple(tank.places_of(check)))
        years = problem.times[point + 1] - problem.times[point]
        lives = [
            problem.inspections.life(problem.check_at(check, fill), clocks, years) for fill in tank.fills_at(point)
        ]
        return np.asarray(np.max(lives, axis=0)[among])

    return life


def _rounded(costs: Array) -> Array:
    """Costs that differ only by rounding are equal, so that the plan with fewer actions wins."""
    return np.asarray(np.round(costs / (costs.max(initial=0) or 1.0), 13), dtype=float)


def _cheapest_of_each_state(states: Rows, costs: Array, counts: Rows) -> Rows:
    """For each distinct state, the place of its least cost; then of its least count; then the first."""
    key = state_keys(states, costs.size)
    order = np.argsort(key)
    state = np.cumsum(np.diff(key[order], prepend=-1) != 0)
    # Sorting by all the criteria takes several times as long as sifting by each in turn.
    for criterion in (_rounded(costs), counts, np.arange(costs.size)):
        values = criterion[order]
        least = np.full(costs.size + 1, values.max(initial=0))
        np.minimum.at(least, state, values)
        is_least = np.flatnonzero(values == least[state])
        order, state = order[is_least], state[is_least]
    return order


def _risk(tank: Decomposition, point: int, states: Rows) -> Array:
    """The risk of the interval after the control point, by the study's own rule; infinite where a target is missed."""
    problem, size = tank.problem, states.shape[1]
    if not size:
        return np.zeros(0)
    columns = [state + unit.rows(point + 1).start for unit, state in zip(tank.parts, states, strict=True)]

    def probability(term: Term, correlation: float = 0.0) -> Array:
        term = term if isinstance(term, Check) else tuple(term)
        if term in tank.tables and not correlation:
            place, table = tank.tables[term]
            return np.ravel(table.take(columns[place], axis=1))
        places = tank.places_of(term)
        _, first, among = np.unique(state_keys(states[places], size), return_index=True, return_inverse=True)
        clocks: dict[str, Clocks] = {}
        for place in places:
            clocks |= tank.units[place].clocks(columns[place][first])
        values = tank.failure_probability(term, clocks, correlation).reshape(2, -1)
        return np.ravel(values.take(among, axis=1))

    curve = problem.aggregate(probability, 2 * size).reshape(2, -1)
    missed = curve > problem.limit
    for check, limit in problem.own_limits.items():
        missed |= probability(check).reshape(2, -1) > limit
    return np.where(missed.any(axis=0), np.inf, problem.risk_weights[:, point] @ curve)


def _path(tank: Decomposition, chosen: list[int]) -> Rows:
    path = np.zeros((len(tank.units), len(chosen)), np.intp)
    for place, unit in enumerate(tank.units):
        state = 0
        for point, option in enumerate(chosen):
            state = unit.follows[point][state, tank.moves[point][place, option]]
            path[place, point] = unit.rows(point + 1).start + state
    return path
