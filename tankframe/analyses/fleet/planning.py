"""From a farm's assessed tanks, a budget and a cap on outages to the farm's plan."""

import datetime
import math
from collections.abc import Mapping, Sequence

import numpy as np
from attrs import evolve

from tankframe.analyses.assess.caveats import Caveat
from tankframe.analyses.fleet.coordination import Coordination, Offer, flattest_plans
from tankframe.analyses.fleet.dispatch import Dispatch, failure_of
from tankframe.analyses.fleet.results import FleetPlan, FleetTank, FleetYear, TankPlan
from tankframe.analyses.fleet.selection import Alternative, fits, usage_of
from tankframe.analyses.fleet.tasks import Answer, plan_tank, plan_tank_alone
from tankframe.analyses.plan.baselines import SHIPPED
from tankframe.analyses.results import PluginUsed
from tankframe.inputs.farm.job import Failure, Job
from tankframe.kernel.actions import Budget
from tankframe.kernel.arrays import Array
from tankframe.kernel.errors import InputError, Problem
from tankframe.kernel.messages import Message, key_name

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


class FarmPlanner:
    """Plans the tanks together. A tank is known by its index in `tanks`, and year 0 begins at its own age."""

    def __init__(
        self, dispatch: Dispatch, jobs: Sequence[Job], tanks: Sequence[FleetTank], warnings: list[str]
    ) -> None:
        self.dispatch = dispatch
        self.jobs = jobs
        self.tanks = tanks
        self.warnings = warnings
        self.years = max(1, *(math.ceil(tank.horizon - tank.age - 1e-6) for tank in tanks))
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
                    flag=key_name("`--set tank.age=DATE`", "the tanks' age"),
                )
            )
            return None
        return max(dates).year if len(dates) == len(self.tanks) else None

    def ask(self, label: str, prices: Array, caps: Mapping[int, Array], quick: bool) -> dict[int, Offer]:
        """Have each tank in `caps` plan for itself at these dual prices."""
        money_prices, visit_prices = prices.reshape(2, -1).tolist()
        calls = [(self.jobs[tank], (money_prices, visit_prices, own.tolist(), quick)) for tank, own in caps.items()]
        answers = self.dispatch.answers(label, plan_tank, calls, TANKS_PER_BATCH)
        offers = {}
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
        start_year = self.start_year()
        limits = np.append(
            _caps(budget, self.years, start_year), np.full(self.years, np.inf if max_out is None else max_out)
        )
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
        chosen = search.best()
        least_budget = None
        if len(chosen) < len(unconstrained) and (
            flattest := flattest_plans(search.ask_and_pool, unconstrained, limits)
        ):
            chosen = search.best(flattest) if fits(flattest, limits) else search.choose(chosen)
            least_budget = math.ceil(usage_of(flattest, limits.size)[: self.years].max())
        self._explain(unconstrained.keys() - {each.tank for each in chosen}, search)
        if self.learners and budget is None and max_out is None:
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
        if len(chosen) == len(unconstrained):
            least_budget = None
        return self._result(tanks, chosen, search, least_budget, start_year, max_out), tanks

    def _explain(self, missed: set[int], search: Coordination) -> None:
        """A tank that would not fit even with the limits to itself gets its own planner's reason."""
        for tank in missed:
            del self.reasons[tank]
        caps = dict.fromkeys(sorted(missed), search.caps(search.limits))
        self.ask("Finding what is in the way", np.zeros(search.limits.size), caps, quick=False)

    def _result(
        self,
        tanks: Sequence[FleetTank],
        chosen: Sequence[Alternative],
        search: Coordination,
        least_budget: float | None,
        start_year: int | None,
        max_out: int | None,
    ) -> FleetPlan:
        missed = [tank for tank in tanks if tank.plan and not tank.plan.feasible]
        total = sum(tank.plan.total for tank in tanks if tank.plan)
        bounded = len(chosen) == len(search.unconstrained) and self.unbounded.isdisjoint(search.unconstrained)
        # A bound on fixed schedules is none on policies.
        bounded = bounded and not self.standard_errors
        bound = min(search.lower_bound + sum(tank.risk for tank in missed), total) if bounded else None
        if not self.unbounded.isdisjoint(search.unconstrained):
            self.warnings.append(
                Message("no-bound", "Some tanks' planners give no lower bound, so the farm's plan has none.")
            )
        spend, visits = usage_of(chosen, search.limits.size).reshape(2, -1)
        names = [tank.name for tank in tanks]
        caps = [cap if math.isfinite(cap) else None for cap in search.limits[: self.years].tolist()]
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
            least_budget=least_budget,
            max_out=max_out,
            years=tuple(
                FleetYear(year, start_year and start_year + year, caps[year], float(spend[year]), int(visits[year]))
                for year in range(self.years)
            ),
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
