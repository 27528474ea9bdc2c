"""The scheduling problem split into units, with its probabilities tabulated over each unit's states.

A term is a check, or a set of checks that are taken together. A block is a list of terms, and its probability is that
of the likeliest. An option is what may be done at one control point, and a move is an option's work on one unit.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from tankframe.api import Action, Array, Check, Clocks, Message, Rows, ScheduleProblem, Term, Work, work_of
from tankframe_plugins.planners.exact.derating import Fills
from tankframe_plugins.planners.exact.units import DueDates, TooManyStatesError, Unit, due_dates_of
from tankframe_plugins.planners.limits import PART_OF_A_SET, LimitReachedError

MOST_COMBINATIONS = 5000
MOST_MERGED_STATES = 500_000
MOST_ONE_CHECK_STATES = 500_000


class Decomposition:
    """The problem in units. The last unit holds the elements that no action touches.

    The search's state has a row for each of `parts`: the units, and then the inspections' `due_dates`.
    `options[i]` lists what may be done at control point i, `moves[i][part]` each option's move, and `fees[i]` what
    it costs beyond its repairs; `overheads[i]` is that discounted, with the dual price of a visit.
    `tables` holds each term that depends on one unit alone, with that unit's place.
    """

    def __init__(self, problem: ScheduleProblem, most_states: int, stride: int = 1, fills: Fills | None = None) -> None:
        """Protection, such as a lining, is put on at every `stride`-th control point only.

        Without `fills`, the fill stays as it is today.
        """
        self.problem = problem
        self._fills = fills
        self.failure_probability = fills.probability if fills else problem.failure_probability
        actions = [*(each for each in problem.actions if each.fill_height is None), *(fills.optional if fills else ())]
        singles: list[tuple[Action, ...]] = [(), *((action,) for action in actions)]
        self.options = [singles] * (problem.times.size - 1)
        settled = fills.settled if fills else {}
        for point, action in settled.items():
            self.options[point] = [(action,)]
        if not problem.evaluator.first_choices:
            self.options[0] = _combinations(problem, actions, self.options[0][0])
        distinct = {id(options): options for options in (singles, *self.options)}
        works = {key: [work_of(option) for option in options] for key, options in distinct.items()}
        alone = [*works[id(singles)], *(action.work for action in settled.values())]
        alike: dict[tuple[Work, ...], list[str]] = {}
        for element in problem.tank.elements:
            alike.setdefault(tuple(work.get(element, Work()) for work in alone), []).append(element)
        untouched = alike.pop((Work(),) * len(alone), [])
        every = [work for each in works.values() for work in each]
        unit_of = partial(Unit, problem, works=every, stride=stride, fills=fills)
        self.units = [unit_of([group], most_states=most_states) for group in alike.values()]
        for check in problem.checks:
            # A check that no unit owns is missing from the lower bounds, so join its units if their states allow.
            joined = [unit for unit in self.units if unit.elements & problem.elements_of(check)]
            if len(joined) > 1 and np.prod([unit.counts for unit in joined], axis=0, dtype=float).sum() < min(
                MOST_MERGED_STATES, most_states
            ):
                with suppress(TooManyStatesError):
                    merged = unit_of([group for unit in joined for group in unit.groups], most_states=most_states)
                    self.units = [*(unit for unit in self.units if unit not in joined), merged]
        real = list(self.units)
        for check in problem.checks:
            spanned = [unit for unit in real if unit.elements & problem.elements_of(check)]
            if len(spanned) > 1:
                groups = [group for unit in spanned for group in unit.groups]
                with suppress(TooManyStatesError):
                    self.units.append(
                        unit_of(groups, most_states=min(MOST_ONE_CHECK_STATES, most_states), only_for=check)
                    )
        self.units.append(unit_of([untouched] if untouched else [], most_states=most_states))
        self.due_dates = due_dates_of(problem, [option for options in distinct.values() for option in options])
        self.parts: list[Unit | DueDates] = [*self.units, *self.due_dates]

        def described(options: list[tuple[Action, ...]]) -> tuple[Rows, Array]:
            moves = [[unit.moves.index(unit.move_of(work)) for work in works[id(options)]] for unit in self.units]
            moves += [[each.moves.index(each.move_for(option)) for option in options] for each in self.due_dates]
            fees = [
                sum(action.fee for action in option)
                + problem.prices.visit * any(action.needs_visit for action in option)
                for option in options
            ]
            return np.array(moves), np.array(fees, dtype=float)

        descriptions = {key: described(options) for key, options in distinct.items()}
        self.moves, self.fees = zip(*(descriptions[id(options)] for options in self.options), strict=True)
        self.acts = [np.array([bool(option) for option in options]) for options in self.options]
        self.overheads = [
            fees * problem.discount[i] + problem.visit_dual_price[i] * self.acts[i] for i, fees in enumerate(self.fees)
        ]
        self.tables: dict[Term, tuple[int, Array]] = {}
        self._all_clocks: dict[int, Mapping[str, Clocks]] = {}
        self.floors = [self._floors(block) for block in problem.blocks]
        for check in problem.own_limits:
            self._tabulate(check)
        self._all_clocks.clear()

    def fills_at(self, point: int) -> list[float]:
        """The fill heights that the interval after a control point may have."""
        if self._fills is None:
            return [self.problem.tank.product.fill_height]
        return [fill for fill, span in self._fills.intervals.items() if point in span]

    def owner(self, term: Term) -> int | None:
        """The one unit whose repairs a term depends on, or None if there are several."""
        owners = [place for place in self.places_of(term) if place < len(self.units) - 1]
        if len(owners) > 1:
            return next(
                (place for place, unit in enumerate(self.units) if term in (unit.only_for, (unit.only_for,))), None
            )
        return next(iter(owners), len(self.units) - 1)

    def places_of(self, term: Term) -> list[int]:
        """The units that hold a term's elements."""
        elements = self.problem.elements_of(term)
        return [place for place, unit in enumerate(self.units) if elements & unit.elements and not unit.only_for]

    def _tabulate(self, term: Term) -> tuple[int, Array] | None:
        place = self.owner(term)
        if place is not None and term not in self.tables:
            unit = self.units[place]
            self.problem.progress("tabulating probabilities")
            if place not in self._all_clocks:
                untouched = self.units[-1].clocks(unit.layer_of_column - 1)
                self._all_clocks = {place: untouched | unit.clocks(np.arange(unit.size))}
            self.tables[term] = place, self.failure_probability(term, self._all_clocks[place]).reshape(2, -1)
        return self.tables.get(term)

    def _floors(self, block: Sequence[Term]) -> dict[int, Array]:
        """By unit: what the block's probability is at least, given that unit's state."""
        floors: dict[int, Array] = {}
        for term in block:
            parts: list[tuple[Term, float]] = [(term, 1.0)]
            if self.owner(term) is None and not isinstance(term, Check):
                owners = {check: self.owner(check) for check in term}
                parts = [
                    (tuple(c for c in term if owners[c] == place), PART_OF_A_SET)
                    for place in set(owners.values()) - {None}
                ]
            for part, share in parts:
                if found := self._tabulate(part):
                    floors[found[0]] = np.maximum(floors.get(found[0], 0.0), share * found[1])
        return floors


def _combinations(
    problem: ScheduleProblem, actions: Sequence[Action], settled: tuple[Action, ...]
) -> list[tuple[Action, ...]]:
    """Each distinct outcome of adding actions to the `settled` ones, by the combination with the least fees."""

    def outcome(option: tuple[Action, ...]) -> frozenset[object]:
        return frozenset([*work_of(option).items(), *problem.inspections.met_by(option)])

    best = {outcome(settled): settled}

    def burden(option: tuple[Action, ...]) -> tuple[float, int]:
        return sum(action.fee for action in option), len(option)

    for action in actions:
        for option in [(*earlier, action) for earlier in best.values()]:
            work = outcome(option)
            best[work] = min(best.get(work, option), option, key=burden)
        if len(best) > MOST_COMBINATIONS:
            raise LimitReachedError(
                Message(
                    "too-many-combinations",
                    "The actions combine in too many ways at the first control point; list fewer.",
                )
            )
    return sorted(best.values(), key=len)
