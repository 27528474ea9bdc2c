"""From a farm's assessed tanks, a budget and a cap on outages to the farm's plan."""

import datetime
import math
from collections.abc import Mapping, Sequence

import numpy as np
from attrs import evolve

from tankframe.analyses.assess.caveats import Caveat
from tankframe.analyses.fleet.coordination import Coordination, Offer, flattest_plans
from tankframe.analyses.fleet.delays import weigh_delays
from tankframe.analyses.fleet.dispatch import Dispatch, failure_of
from tankframe.analyses.fleet.late_work import Piece, placed
from tankframe.analyses.fleet.results import FleetPlan, FleetTank, FleetYear, TankPlan
from tankframe.analyses.fleet.selection import Alternative, fits, most_tanks, usage_by, usage_of
from tankframe.analyses.fleet.tasks import Answer, plan_tank, plan_tank_alone, work_in_spite_of_budget
from tankframe.analyses.plan.baselines import SHIPPED
from tankframe.analyses.results import PluginUsed
from tankframe.inputs.farm.job import Failure, Job
from tankframe.kernel.actions import Budget, within_cap
from tankframe.kernel.arrays import Array
from tankframe.kernel.errors import InputError, Problem
from tankframe.kernel.messages import Message, joined, key_name, phrase
from tankframe.numerals import money_text

# One amount for every year; or the amount from each year on, by years from now or by calendar year.
SharedBudget = float | Mapping[int, float]
NO_ROOM = Message("no-room", "No room for it was found beside the other tanks.")
NO_TIME = Message("no-time", "Its horizon is its age.")
# A budget's year above this is a calendar year.
MOST_YEARS_FROM_NOW = 300
# Dates of assessment further apart than this share no calendar year 0.
MOST_DAYS_APART = 366
# A plan within this share of its lower bound counts as optimal.
OPTIMAL_GAP = 1e-8
TANKS_PER_BATCH = 2
# Room for late work is sought for so many years past the last horizon.
MOST_YEARS_LATE = 100


class FarmPlanner:
    """Plans the tanks together. A tank is known by its index in `tanks`, and year 0 begins at its own age.

    Those that come with a plan have it from their work list. Their dates are given, and the others plan around them.
    """

    def __init__(
        self, dispatch: Dispatch, jobs: Sequence[Job], tanks: Sequence[FleetTank], warnings: list[str]
    ) -> None:
        self.dispatch = dispatch
        self.jobs = jobs
        self.tanks = tanks
        self.warnings = warnings
        self.years = max(1, *(math.ceil(tank.horizon - tank.age - 1e-6) for tank in tanks))
        self.listed = {place: tank.plan for place, tank in enumerate(tanks) if tank.plan}
        self.failures: dict[int, Failure] = {}
        self.reasons: dict[int, str] = {}
        self.shortfalls: dict[int, list[str]] = {}
        self.plugins: dict[PluginUsed, None] = {}
        self.unbounded: set[int] = set()
        self.bounds_by: set[str] = set()
        self.learners: set[int] = set()
        # Of the tanks that follow a policy.
        self.standard_errors: dict[int, float] = {}

    def start_year(self) -> int | None:
        """The calendar year of year 0; None unless all tanks are assessed as of about one date."""
        dates = [datetime.date.fromisoformat(tank.date) for tank in self.tanks if tank.date]
        if dates and (max(dates) - min(dates)).days > MOST_DAYS_APART:
            self.warnings.append(
                Message(
                    "dates-differ",
                    "The tanks are assessed as of {first} to {last}, and year 0 is each one's own. "
                    "Give them one date with {flag}.",
                    first=min(dates),
                    last=max(dates),
                    flag=key_name("`--set tank.age=DATE`", phrase("the tanks' age")),
                )
            )
            return None
        return max(dates).year if len(dates) == len(self.tanks) else None

    def ask(self, label: str, prices: Array, caps: Mapping[int, Array], quick: bool) -> dict[int, Offer]:
        """Have each tank in `caps` plan for itself at these dual prices."""
        money_prices, visit_prices = prices.reshape(2, -1).tolist()
        offers = {}
        for tank in (tank for tank in caps if tank in self.listed):
            given = Alternative.of(tank, self.listed[tank].total, self.listed[tank].actions, self.years)
            offers[tank] = Offer([given], given.total + float(prices @ given.usage))
        caps = {tank: own for tank, own in caps.items() if tank not in offers}
        calls = [(self.jobs[tank], (money_prices, visit_prices, own.tolist(), quick)) for tank, own in caps.items()]
        answers = self.dispatch.answers(label, plan_tank, calls, TANKS_PER_BATCH)
        for tank, answer in zip(caps, answers, strict=True):
            if failure := failure_of(self.jobs[tank], answer):
                self.failures.setdefault(tank, failure)
                self.reasons.setdefault(tank, failure.messages[0])
                offers[tank] = Offer([], 0.0)
                continue
            plans = self._alternatives(tank, answer)
            if answer["learns"]:
                self.learners.add(tank)
            bound = math.inf if answer.get("proved") else answer["bound"]
            if bound is None:
                self.unbounded.add(tank)
            else:
                self.bounds_by |= {each.provider for each in answer["plugins"] if each.hook == "planner"}
            offers[tank] = Offer(plans, bound or 0.0)
            self.shortfalls.setdefault(tank, answer.get("shortfalls", []))
            self.reasons.setdefault(tank, answer.get("reason", NO_ROOM))
            self.plugins |= dict.fromkeys(answer["plugins"])
        return offers

    def _alternatives(self, tank: int, answer: Answer) -> list[Alternative]:
        return [Alternative.of(tank, plan["total"], plan["actions"], self.years) for plan in answer["plans"]]

    def _with_policies(self, fixed: Sequence[Alternative]) -> list[Alternative]:
        """With nothing to share, a tank whose planner learns gets the plan that it would get alone."""
        chosen, learners = {each.tank: each for each in fixed}, sorted(self.learners)
        calls = [(self.jobs[tank], ()) for tank in learners]
        answers = self.dispatch.answers("Weighing what surveys may find", plan_tank_alone, calls, 1)
        for tank, answer in zip(learners, answers, strict=True):
            if failure := failure_of(self.jobs[tank], answer):
                self.failures.setdefault(tank, failure)
                self.reasons[tank] = failure.messages[0]
                chosen.pop(tank, None)
            elif answer["plans"]:
                (chosen[tank],) = self._alternatives(tank, answer)
                self.standard_errors[tank] = answer["standard_error"]
        return list(chosen.values())

    def plan(self, budget: SharedBudget | None, max_out: int | None) -> tuple[FleetPlan, list[FleetTank]]:
        """The plan, and the tanks that were not left out for a failure, each with its share."""
        _check_currencies(self.tanks)
        start_year, longest = self.start_year(), self.years + MOST_YEARS_LATE
        all_limits = np.append(
            _caps(budget, longest, start_year), np.full(longest, np.inf if max_out is None else max_out)
        )
        limits, is_limited = _first_years(all_limits, self.years), budget is not None or max_out is not None
        if isinstance(budget, Mapping) and min(_from_now(year, start_year) for year in budget) > 0:
            self.warnings.append(
                Message(
                    "budget-begins-late",
                    "The budget begins in year {year}, and nothing is spent before that.",
                    year=min(budget),
                )
            )
        ended = {place for place, tank in enumerate(self.tanks) if tank.horizon == tank.age}
        no_caps = {place: np.full(self.years, np.inf) for place in range(len(self.tanks)) if place not in ended}
        offers = self.ask("Planning each tank", np.zeros(limits.size), no_caps, quick=False)
        unconstrained = {tank: offer for tank, offer in offers.items() if offer.plans}
        search = Coordination(self.ask, unconstrained, limits)
        chosen, least_budget = self._on_time(search)
        pieces: list[Piece] = []
        on_time = {each.tank for each in chosen}
        queued = {tank: offer.plans[0] for tank, offer in unconstrained.items() if tank not in on_time}
        if is_limited:
            queued |= self._without_feasible_plans(offers.keys() - unconstrained.keys() - self.failures.keys())
        if queued:
            chosen, queued, pieces = self._with_late_work(search, chosen, queued, all_limits)
        if self.learners and not is_limited:
            chosen = self._with_policies(chosen)
        held = {
            each.tank: TankPlan(
                True,
                None,
                each.actions,
                each.total,
                learns=each.tank in self.learners,
                standard_error=self.standard_errors.get(each.tank),
            )
            for each in chosen
        }
        held |= self.listed
        held |= self._shares(queued, pieces, search, all_limits)
        held |= {place: TankPlan(True, None, (), 0.0) for place in ended if self.tanks[place].meets_target}
        tanks = [
            evolve(
                tank,
                plan=held.get(place) or TankPlan(False, self.reasons.get(place, NO_TIME), (), tank.risk),
                caveats=(
                    *(Caveat(kind="inspection-interval", text=each) for each in self.shortfalls.get(place, ())),
                    *tank.caveats,
                ),
            )
            for place, tank in enumerate(self.tanks)
            if place in unconstrained or place not in self.failures
        ]
        is_on_time = not any(each.is_late or _is_too_dear(each, all_limits) for each in pieces)
        result = self._result(tanks, None if queued else search, all_limits, start_year, max_out)
        return evolve(result, least_budget=None if is_on_time else least_budget), tanks

    def _on_time(self, search: Coordination) -> tuple[list[Alternative], int | None]:
        """Plans with no late work, for as many tanks as can have one; and, if not for all, a budget that would do."""
        unconstrained, limits = search.unconstrained, search.limits
        if unconstrained.keys() <= self.listed.keys():
            given = [offer.plans[0] for offer in unconstrained.values()]
            chosen = given if fits(given, limits) else []
            flattest = given if fits(given, np.append(np.full(self.years, np.inf), limits[self.years :])) else None
        else:
            chosen, flattest = search.best(), None
            if len(chosen) < len(unconstrained) and (
                flattest := flattest_plans(search.ask_and_pool, unconstrained, limits)
            ):
                chosen = search.best(flattest) if fits(flattest, limits) else search.choose(chosen)
        return chosen, math.ceil(usage_of(flattest, limits.size)[: self.years].max()) if flattest else None

    def _without_feasible_plans(self, tanks: set[int]) -> dict[int, Alternative]:
        """The work that these tanks need, as far as their planners can name any."""
        calls = [(self.jobs[tank], ()) for tank in sorted(tanks)]
        answers = self.dispatch.answers("Finding the work that is needed", work_in_spite_of_budget, calls, 1)
        return {
            tank: plan
            for tank, answer in zip(sorted(tanks), answers, strict=True)
            if "plans" in answer
            for plan in self._alternatives(tank, answer)
        }

    def _with_late_work(
        self, search: Coordination, chosen: list[Alternative], queued: dict[int, Alternative], all_limits: Array
    ) -> tuple[list[Alternative], dict[int, Alternative], list[Piece]]:
        """The `queued` plans and the work lists are placed first. A tank with no plan in the room left joins them."""
        queued = queued | {each.tank: each for each in chosen if each.tank in self.listed}
        pool = list(search.pool.values())
        # A plan that keeps the limits by itself is put off less than one that could never keep them.
        by_itself = {
            each.tank: each for each in sorted(pool, key=lambda each: -each.total) if fits([each], search.limits)
        }
        while True:
            queued |= {tank: by_itself[tank] for tank in queued if tank in by_itself}
            pieces = placed({tank: each.actions for tank, each in sorted(queued.items())}, self.tanks, all_limits)
            room = np.maximum(search.limits - _first_years(_usage(pieces, all_limits), self.years), 0)
            chosen = [each for each in chosen if each.tank not in queued]
            if fits(chosen, room):
                return chosen, queued, pieces
            fitted = most_tanks([each for each in pool if each.tank not in queued], room)
            crowded_out = {each.tank for each in chosen} - {each.tank for each in fitted}
            queued |= {tank: search.unconstrained[tank].plans[0] for tank in crowded_out}
            chosen = fitted

    def _shares(
        self, queued: Mapping[int, Alternative], pieces: Sequence[Piece], search: Coordination, all_limits: Array
    ) -> dict[int, TankPlan]:
        """The plans of the `queued` tanks, as their `pieces` were placed."""
        own: dict[int, list[Piece]] = {tank: [] for tank in sorted(queued)}
        for piece in pieces:
            own[piece.tank].append(piece)
        late = {tank: some for tank in own if (some := [each for each in own[tank] if each.is_late or each.joins])}
        too_dear = {
            tank: some for tank in own if (some := [each for each in own[tank] if _is_too_dear(each, all_limits)])
        }
        missed = late.keys() | too_dear.keys()
        self._explain((missed & search.unconstrained.keys()) - self.listed.keys(), search)
        calls = [(self.jobs[tank], (some, _left_out(self.tanks[tank]))) for tank, some in late.items()]
        delays = dict(
            zip(late, self.dispatch.answers("Weighing the delays", weigh_delays, calls, TANKS_PER_BATCH), strict=True)
        )
        shares = {}
        for tank, plan in queued.items():
            delay = delays.get(tank, {})
            if failure := failure_of(self.jobs[tank], delay):
                self.failures.setdefault(tank, failure)
            alone = self.listed.get(tank) or TankPlan(
                tank in search.unconstrained, None, (), 0.0, learns=tank in self.learners
            )
            is_held = alone.feasible and tank not in missed
            cause = alone.reason or self.reasons.get(tank, NO_ROOM)
            if tank in too_dear:
                cause = joined([*[cause] * (cause is not NO_ROOM), *map(_over_budget, too_dear[tank])], " ")
            done = (action for each in own[tank] for action in each.as_done(self.tanks[tank].age))
            shares[tank] = evolve(
                alone,
                feasible=is_held,
                reason=None if is_held else cause,
                actions=tuple(sorted(done, key=lambda each: each.at)) if tank in late else plan.actions,
                total=plan.total + delay.get("added", 0.0),
                late=delay.get("late", ()),
            )
        return shares

    def _explain(self, missed: set[int], search: Coordination) -> None:
        """A tank that would not fit even with the limits to itself gets its own planner's reason."""
        for tank in missed:
            del self.reasons[tank]
        caps = dict.fromkeys(sorted(missed), search.caps(search.limits))
        self.ask("Finding what is in the way", np.zeros(search.limits.size), caps, quick=False)

    def _result(
        self,
        tanks: Sequence[FleetTank],
        search: Coordination | None,
        all_limits: Array,
        start_year: int | None,
        max_out: int | None,
    ) -> FleetPlan:
        """The `search` is given if the plan is its own, so that its bound holds."""
        missed = [tank for tank in tanks if tank.plan and not tank.plan.feasible]
        total = sum(tank.plan.total for tank in tanks if tank.plan)
        bound = None
        if search and not self.unbounded.isdisjoint(search.unconstrained):
            self.warnings.append(
                Message("no-bound", "Some tanks' planners give no lower bound, so the farm's plan has none.")
            )
        # A bound on fixed schedules is none on policies, and a work list has none.
        elif search and not self.standard_errors and not self.listed:
            bound = min(search.lower_bound + sum(tank.risk for tank in missed), total)
        plans = [tank.plan.actions for tank in tanks if tank.plan]
        years = max([self.years, *(each.year + 1 for actions in plans for each in actions)])
        spend, visits = sum((usage_by(actions, years) for actions in plans), np.zeros(2 * years)).reshape(2, -1)
        names = [tank.name for tank in tanks]
        caps = [cap if math.isfinite(cap) else None for cap in all_limits[:years].tolist()]
        gap = None
        if bound is not None:
            gap = 1 - bound / total if total else 0.0
        return FleetPlan(
            feasible=not missed,
            optimal=not missed and gap is not None and gap < OPTIMAL_GAP,
            proof_by=None if bound is None else " and ".join(sorted(self.bounds_by - {SHIPPED})) or SHIPPED,
            total=total,
            lower_bound=bound,
            gap=gap,
            missed=tuple(
                tank.name if names.count(tank.name) == 1 else f"{tank.name} ({tank.source})" for tank in missed
            ),
            least_budget=None,
            max_out=max_out,
            years=tuple(
                FleetYear(year, start_year and start_year + year, caps[year], float(spend[year]), int(visits[year]))
                for year in range(years)
            ),
        )


def _check_currencies(tanks: Sequence[FleetTank]) -> None:
    examples = {tank.currency: tank.name for tank in reversed(tanks) if tank.currency}
    if len(examples) > 1:
        named = ", ".join(f"{name} is in {currency}" for currency, name in sorted(examples.items()))
        fix = "Give all their `prices` in one currency, or plan each currency's tanks apart."
        raise InputError(Problem(f"tanks with different currencies cannot share a plan or a budget: {named}", fix))


def _left_out(tank: FleetTank) -> tuple[str, ...]:
    return tank.verdict.left_out if tank.verdict else tuple(tank.not_assessed)


def _first_years(limits: Array, years: int) -> Array:
    return limits.reshape(2, -1)[:, :years].flatten()


def _usage(pieces: Sequence[Piece], limits: Array) -> Array:
    usage = np.zeros((2, limits.size // 2))
    for piece in (each for each in pieces if each.year is not None):
        usage[:, piece.year] += piece.cost, piece.is_outage
    return usage.ravel()


def _is_too_dear(piece: Piece, limits: Array) -> bool:
    return piece.year is not None and not within_cap(piece.cost, limits[piece.year])


def _over_budget(piece: Piece) -> Message:
    return Message(
        "dearer-than-budget",
        "Year {year} goes OVER THE BUDGET for work that costs {cost}, which is more than any year's: {work}.",
        year=piece.year,
        cost=money_text(piece.cost),
        work=joined((each._task for each in piece.actions), "; "),
    )


def _from_now(year: int, start_year: int | None) -> int:
    """A budget's year, which may be a calendar year, as years from now."""
    return year - start_year if start_year and year > MOST_YEARS_FROM_NOW else year


def _caps(budget: SharedBudget | None, years: int, start_year: int | None) -> Array:
    """The money that the farm may spend in each year."""
    if budget is None:
        return np.full(years, np.inf)
    amounts = budget if isinstance(budget, Mapping) else {0: budget}
    if start_year is None and max(amounts) > MOST_YEARS_FROM_NOW:
        raise InputError(
            Problem(
                "a budget by calendar years needs every tank to be assessed as of one date",
                "Give years from now, from 0.",
            )
        )
    since = tuple((_from_now(year, start_year), amount) for year, amount in amounts.items())
    return Budget("amounts", 0.0, since).caps(np.arange(years, dtype=float), 0.0)
