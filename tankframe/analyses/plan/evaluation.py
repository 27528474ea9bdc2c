"""The one evaluator that prices every schedule and checks its target, budget and inspections. It knows no planner."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np
from attrs import field, frozen

from tankframe.analyses.plan.inspections import DueDate, Inspection
from tankframe.analyses.plan.last_repairs import planned_clocks
from tankframe.analyses.plan.lower_fills import fills_of
from tankframe.analyses.plan.repair_problem import RepairProblem
from tankframe.kernel.actions import Action, Visits, Work, within_cap, work_of
from tankframe.kernel.arrays import Array, Mask
from tankframe.kernel.blocks import Term
from tankframe.kernel.checks import Check
from tankframe.kernel.clocks import Clocks
from tankframe.kernel.messages import Message, check_name, element_name, name_of
from tankframe.kernel.repairs import Repair
from tankframe.numerals import age_text, money_text, probability_text


@frozen(eq=False)
class Evaluation:
    """`failure_probability` is shaped (2, intervals): just after the action, and at the interval's end.

    `prices` holds each action's undiscounted price. A feasible schedule has no `faults`.
    `capacity` is the discounted price of what a lower fill gives up.
    """

    failure_probability: Array
    prices: Mapping[int, Sequence[float]]
    repairs: float
    risk: float
    faults: tuple[str, ...]
    capacity: float = field(default=0.0, kw_only=True)

    @property
    def total(self) -> float:
        return self.repairs + self.risk + self.capacity


class Evaluator:
    """Replays a schedule as a history of repairs."""

    def __init__(self, problem: RepairProblem, cache_of: "Evaluator | None" = None) -> None:
        """`cache_of` shares its cached results. Its problem may differ only in discounts, dual prices and caps."""
        self._problem = problem
        times = problem.times
        self._ends, self._starts = np.concatenate([times[:-1], times[1:]]), np.tile(times[:-1], 2)
        self._clocks: dict[tuple[object, ...], Clocks] = cache_of._clocks if cache_of else {}
        self._curves: dict[tuple[object, ...], Array] = cache_of._curves if cache_of else {}
        self._lives: dict[tuple[object, ...], Array] = cache_of._lives if cache_of else {}
        self._prices: dict[tuple[object, ...], float] = cache_of._prices if cache_of else {}

    def evaluate(self, visits: Visits) -> Evaluation:
        problem, curve = self._problem, self.tank_curve(visits)
        prices = {point: self.prices(point, actions, visits) for point, actions in sorted(visits.items()) if actions}
        repairs = sum(
            sum(each) * problem.discount[point] + problem.visit_dual_price[point] for point, each in prices.items()
        )
        faults = (
            *self._target_faults(visits),
            *self._budget_faults(prices),
            *self._rule_faults(visits),
            *self._inspection_faults(visits),
        )
        risk = float((problem.risk_weights * curve).sum())
        return Evaluation(curve, prices, float(repairs), risk, faults, capacity=problem.capacity_cost(visits))

    def curves(self, terms: Sequence[Term], visits: Visits) -> list[Array]:
        """Each term's failure probability, shaped (2, intervals)."""
        clocks, lowered = self._tank_clocks(visits), self._lowered(visits)
        return [self._curve(term, clocks, lowered).reshape(2, -1) for term in terms]

    def tank_curve(self, visits: Visits) -> Array:
        clocks, lowered = self._tank_clocks(visits), self._lowered(visits)
        values = self._problem.aggregate(
            lambda term, correlation=0.0: self._curve(term, clocks, lowered, correlation), self._ends.size
        )
        return values.reshape(2, -1)

    def misses(self, visits: Visits) -> Mask:
        """Which intervals miss a target, at either end."""
        problem = self._problem
        missed = self.tank_curve(visits) > problem.limit
        for limit, curve in zip(
            problem.own_limits.values(), self.curves(list(problem.own_limits), visits), strict=True
        ):
            missed |= curve > limit
        return np.asarray(missed.any(axis=0))

    def worst_check(self, visits: Visits, interval: int, among: Sequence[Check] = ()) -> Check:
        """The check nearest to its limit, or farthest past it, in an interval."""
        checks = among or self._problem.checks
        curves = dict(zip(checks, self.curves(checks, visits), strict=True))
        return max(checks, key=lambda check: curves[check][:, interval].max() / self._problem.limit_of(check))

    def prices(self, point: int, actions: Sequence[Action], visits: Visits) -> list[float]:
        """What each of these actions would cost at a control point, after the earlier ones of `visits`."""
        earlier = self._planned({at: each for at, each in visits.items() if at < point})
        unpaid, prices = work_of(actions), []
        for action in sorted(actions, key=lambda each: -sum(work.effect.renews for work in each.work.values())):
            own = [(element, unpaid.pop(element)) for element in action.work if element in unpaid]
            prices.append((action, action.fee + sum(self._price(point, *each, earlier[each[0]]) for each in own)))
        prices.sort(key=lambda pair: actions.index(pair[0]))
        payer = next((place for place, action in enumerate(actions) if action.needs_visit), None)
        return [price + self._problem.prices.visit * (place == payer) for place, (_, price) in enumerate(prices)]

    def due_dates(self, visits: Visits) -> list[DueDate]:
        """Every date before the horizon by which the schedule owes an inspection, the earliest first."""
        problem, dates = self._problem, []
        clocks = self._tank_clocks(visits) if problem.inspections else {}
        for inspection in problem.inspections:
            made = [point for point in sorted(visits) if inspection.is_met_by(visits[point])]
            by_wear = inspection.allowed_by_wear(lambda check: self._life(check, clocks, visits))
            ages = [problem.times[at] + min(inspection.longest_after(visits[at]), by_wear[at]) for at in made]
            for age, after, then in zip([inspection.first_due, *ages], [None, *made], [*made, None], strict=True):
                point = int(problem.inspections.due_point(age, after))
                if point < problem.times.size - 1:
                    dates.append(DueDate(inspection=inspection, age=float(age), point=point, after=after, made=then))
        return sorted(dates, key=lambda date: date.point)

    def missed_inspections(self, visits: Visits) -> list[DueDate]:
        return [date for date in self.due_dates(visits) if date.is_missed]

    def is_affordable(self, point: int, price: float) -> bool:
        return bool(within_cap(price, self._problem.caps[point]))

    @cached_property
    def first_choices(self) -> list[tuple[Action, ...]]:
        """What gets the tank through the first interval: doing nothing, or else each single action that does.

        Several actions may combine there only if this is empty. Deratings are left out, so that one which would do
        alone does not forbid a combination of repairs.
        """
        due = {date.inspection for date in self.due_dates({}) if date.point == 0}
        if not due and not self.misses({})[0]:
            return [()]
        inspecting = (action for action in self._problem.actions if due <= self._problem.inspections.met_by([action]))
        singles = [(action,) for action in inspecting if action.fill_height is None]
        return [
            each
            for each in singles
            if self.is_affordable(0, sum(self.prices(0, each, {}))) and not self.misses({0: each})[0]
        ]

    @property
    def openers(self) -> list[tuple[Action, ...]]:
        """Another name for `first_choices`."""
        return self.first_choices

    def _planned(self, visits: Visits) -> dict[str, list[Repair]]:
        planned: dict[str, list[Repair]] = {element: [] for element in self._problem.tank.elements}
        for point, actions in sorted(visits.items()):
            for element, work in work_of(actions).items():
                planned[element] += work.repairs(element, float(self._problem.times[point]))
        return planned

    def _tank_clocks(self, visits: Visits) -> dict[str, Clocks]:
        tank, clocks = self._problem.tank, {}
        for element, planned in self._planned(visits).items():
            # Elements with like plans share their clocks, unless their own data enter them.
            is_special = element in self._with_a_past or any(repair.effect.thickness for repair in planned)
            key = (element if is_special else None, *((each.at, each.kind, each.effect) for each in planned))
            if key not in self._clocks:
                self._clocks[key] = planned_clocks(tank, element, planned, self._ends, self._starts)
            clocks[element] = self._clocks[key]
        return clocks

    @cached_property
    def _with_a_past(self) -> set[str]:
        tank = self._problem.tank
        changed = (each.name for each in tank.elements.values() if each.service_changes)
        return {*changed, *(repair.element for repair in tank.history)}

    def _lowered(self, visits: Visits) -> dict[float, Mask]:
        """For each lower fill of the schedule, the rows that have it."""
        if all(action.fill_height is None for actions in visits.values() for action in actions):
            return {}
        today = self._problem.tank.product.fill_height
        fills = np.tile(fills_of(visits, today, self._problem.times.size - 1), 2)
        return {fill: fills == fill for fill in np.unique(fills[fills < today]).tolist()}

    def _curve(
        self, term: Term, clocks: Mapping[str, Clocks], lowered: Mapping[float, Mask], correlation: float = 0.0
    ) -> Array:
        curve = self._curve_at(None, term, clocks, correlation)
        for fill, rows in lowered.items():
            curve = np.where(rows, self._curve_at(fill, term, clocks, correlation), curve)
        return curve

    def _curve_at(self, fill: float | None, term: Term, clocks: Mapping[str, Clocks], correlation: float) -> Array:
        term = term if isinstance(term, Check) else tuple(term)
        key = (term, correlation, fill, *(clocks[element] for element in sorted(self._problem.elements_of(term))))
        if key not in self._curves:
            self._curves[key] = self._problem.failure_probability(term, clocks, correlation, fill_height=fill)
        return self._curves[key]

    def _life(self, check: Check, clocks: Mapping[str, Clocks], visits: Visits) -> Array:
        life = self._life_at(self._problem.tank.product.fill_height, check, clocks)
        for fill, rows in self._lowered(visits).items():
            life = np.where(rows[: life.size], self._life_at(fill, check, clocks), life)
        return life

    def _life_at(self, fill: float, check: Check, clocks: Mapping[str, Clocks]) -> Array:
        problem = self._problem
        key = (check, fill, *(clocks[element] for element in sorted(problem.elements_of(check))))
        if key not in self._lives:
            self._lives[key] = problem.inspections.life(problem.check_at(check, fill), clocks, np.diff(problem.times))
        return self._lives[key]

    def _price(self, point: int, element: str, work: Work, planned: list[Repair]) -> float:
        key = (point, element, work, *planned)
        if key not in self._prices:
            now = np.asarray(self._problem.times[point])
            clocks = planned_clocks(self._problem.tank, element, planned, now, now)
            self._prices[key] = float(self._problem.price(element, work, clocks))
        return self._prices[key]

    def _target_faults(self, visits: Visits) -> Iterator[str]:
        for interval in np.flatnonzero(self.misses(visits))[:1].tolist():
            start, end = map(age_text, self._problem.times[interval : interval + 2])
            worst = probability_text(self.tank_curve(visits)[:, interval].max())
            check = self.worst_check(visits, interval)
            yield Message(
                "target-missed",
                "{check} misses the target between years {start} and {end}, where the tank's q reaches {worst}",
                check=check_name(check),
                start=start,
                end=end,
                worst=worst,
            )

    def _budget_faults(self, prices: Mapping[int, Sequence[float]]) -> Iterator[str]:
        for point, each in prices.items():
            if not self.is_affordable(point, sum(each)):
                year, cap = age_text(self._problem.times[point]), money_text(self._problem.caps[point])
                yield Message(
                    "over-budget",
                    "year {year} costs {cost} against a cap of {cap}",
                    year=year,
                    cost=money_text(sum(each)),
                    cap=cap,
                )

    def _inspection_faults(self, visits: Visits) -> Iterator[str]:
        first: dict[Inspection, DueDate] = {}
        for date in self.missed_inspections(visits):
            first.setdefault(date.inspection, date)
        for date in first.values():
            due = Message(
                "inspection-due",
                "the {name} inspection that is due by year {age}",
                name=name_of("inspection", date.inspection.name),
                age=age_text(date.age),
            )
            if date.made is None:
                yield Message("inspection-not-made", "{inspection} is not made", inspection=due)
            else:
                made = age_text(self._problem.times[date.made])
                yield Message("inspection-late", "{inspection} is not made until year {age}", inspection=due, age=made)

    def _rule_faults(self, visits: Visits) -> Iterator[str]:
        reinforced, fill = set(), self._problem.tank.product.fill_height
        for point, actions in sorted(visits.items()):
            year = age_text(self._problem.times[point])
            if len(actions) > 1 and (point > 0 or self.first_choices):
                yield Message(
                    "several-actions",
                    "year {year} has {count} actions, and only one is allowed",
                    year=year,
                    count=len(actions),
                )
            fills = [action.fill_height for action in actions if action.fill_height is not None]
            if len(fills) > 1:
                yield Message(
                    "several-fills", "year {year} sets the fill height {count} times", year=year, count=len(fills)
                )
            elif fills and fills[0] >= fill:
                yield Message(
                    "fill-not-lower",
                    "year {year} derates the tank to a fill that is no lower than it has by then",
                    year=year,
                )
            fill = min([fill, *fills])
            for element, work in work_of(actions).items():
                if work.effect.renews:
                    reinforced.discard(element)
                if work.effect.adds:
                    if element in reinforced:
                        yield Message(
                            "reinforced-twice",
                            "{part} is reinforced a second time in year {year}, with no renewal in between",
                            part=element_name(element),
                            year=year,
                        )
                    reinforced.add(element)
