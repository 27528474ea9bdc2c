"""Planning a farm under shared limits.

Each year's money and outages get a price. At those prices every tank plans for itself, and its best plans join a pool;
a linear programme over the pool gives the next prices. At any prices, the tanks' own lower bounds, less what the limits
are worth, bound every plan of the farm. HiGHS then picks one plan for each tank.
"""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np
from attrs import frozen

from tankframe.analyses.farm.selection import SMALL_FARM, Alternative, Selection, fits, most_tanks, total_of, usage_of
from tankframe.kernel.arrays import Array

MOST_ROUNDS = 14
CLOSE_ENOUGH = 0.003
# Overspending costs this many times itself while prices are sought, which keeps them finite.
OVERSPENDING = 4.0
# A small farm has few plans in its pool, and time to look for more.
REPLANNED_TANKS = 120


@frozen(eq=False)
class Offer:
    """A tank's plans, the best first, and a bound on its priced cost: infinite if it is proved to have no plan."""

    plans: Sequence[Alternative]
    bound: float


# Given what is being done, the prices, each tank's caps on its spend by year, and whether speed beats proof.
Ask = Callable[[str, Array, Mapping[int, Array], bool], Mapping[int, Offer]]


class Coordination:
    """`first` holds each tank's offer with no prices and no caps."""

    def __init__(self, ask: Ask, first: Mapping[int, Offer], limits: Array) -> None:
        self.ask, self.first, self.limits, self.years = ask, first, limits, limits.size // 2
        self.pool: dict[tuple[int, bytes], Alternative] = {}
        self.add(first)
        self.lower_bound = sum(offer.bound for offer in first.values())
        self.prices = np.zeros(limits.size)

    def add(self, offers: Mapping[int, Offer]) -> None:
        for plan in (plan for offer in offers.values() for plan in offer.plans):
            key = plan.tank, plan.usage.round(6).tobytes()
            if key not in self.pool or plan.total < self.pool[key].total:
                self.pool[key] = plan

    def ask_and_keep(self, doing: str, prices: Array, caps: Mapping[int, Array], hurried: bool) -> Mapping[int, Offer]:
        offers = self.ask(doing, prices, caps, hurried)
        self.add(offers)
        return offers

    def selection(self) -> Selection:
        return Selection(list(self.pool.values()), self.limits)

    def caps(self, room: Array) -> Array:
        """A negative cap forbids a visit, even a free one."""
        return np.where(room[self.years :] >= 1, room[: self.years], -1.0)

    def best(self, incumbent: Sequence[Alternative] = ()) -> list[Alternative]:
        """A plan for every tank if one is found; or else for as many as can be held."""
        alone = [offer.plans[0] for offer in self.first.values()]
        if fits(alone, self.limits):
            return alone
        self.seek_prices()
        chosen = self.choose(incumbent)
        generator = np.random.default_rng(0)
        for attempt in range(min(max(REPLANNED_TANKS // len(alone), 1), 12)):
            if len(chosen) == len(alone) and total_of(chosen) <= self.lower_bound * (
                1 + (1e-9 if len(alone) <= SMALL_FARM else 0.01)
            ):
                break
            self.replan(chosen, generator if attempt else None)
            chosen = self.choose(chosen)
        return chosen

    def seek_prices(self) -> None:
        """Halfway between the best prices so far and the programme's own, which alone would swing wildly."""
        typical = np.mean([offer.plans[0].total for offer in self.first.values()])
        penalties, caps = np.repeat([OVERSPENDING, OVERSPENDING * typical / 2], self.years), self.caps(self.limits)
        last = math.inf
        for number in range(1, MOST_ROUNDS + 1):
            relaxation = self.selection().relaxed(penalties)
            cost, overspent = relaxation.cost, relaxation.overspent
            # While the limits are broken, the bound is of no use, and only new plans are.
            stalled, last = overspent and cost > 0.99 * last, cost
            if cost <= self.lower_bound * (1 + CLOSE_ENOUGH) or stalled:
                break
            prices = (relaxation.prices + self.prices) / 2
            offers = self.ask_and_keep(
                f"Pricing the limits, round {number}", prices, dict.fromkeys(self.first, caps), overspent
            )
            bound = sum(offer.bound for offer in offers.values()) - float(prices[prices > 0] @ self.limits[prices > 0])
            if bound > self.lower_bound:
                self.lower_bound, self.prices = bound, prices

    def choose(self, incumbent: Sequence[Alternative]) -> list[Alternative]:
        chosen = self.selection().cheapest() or most_tanks(list(self.pool.values()), self.limits)
        return min(chosen, list(incumbent), key=lambda plans: (-len(plans), total_of(plans)))

    def replan(self, chosen: Sequence[Alternative], generator: np.random.Generator | None) -> None:
        """Each tank plans in the room that the others leave. With a generator, some others are given other plans."""
        own, caps = {each.tank: each for each in chosen}, {}
        by_tank = {
            tank: sorted((each for each in self.pool.values() if each.tank == tank), key=lambda each: each.total)
            for tank in self.first
        }
        for tank in self.first:
            others = {other: plan for other, plan in own.items() if other != tank}
            if generator and len(self.first) > 1:
                for other in generator.choice(
                    [each for each in self.first if each != tank], generator.integers(1, 3)
                ).tolist():
                    others[other] = by_tank[other][min(generator.geometric(0.25) - 1, len(by_tank[other]) - 1)]
            caps[tank] = self.caps(self.limits - usage_of(list(others.values()), self.limits.size))
        self.ask_and_keep("Fitting the plans together", np.zeros(self.limits.size), caps, True)


def flattest_plans(ask: Ask, first: Mapping[int, Offer], limits: Array) -> list[Alternative] | None:
    """Plans for all tanks whose dearest year is as cheap as can be found; None if the limit on visits allows none.

    The search does not see the budget that was given, so a run with the amount found comes to the same plans.
    """
    years = limits.size // 2

    def peak(plans: Sequence[Alternative]) -> float:
        return float(usage_of(plans, limits.size)[:years].max())

    search = Coordination(ask, first, np.append(np.full(years, np.inf), limits[years:]))
    chosen = search.best()
    if len(chosen) < len(first):
        return None
    peaks = [peak(chosen)]
    while len(peaks) < 4 or (len(peaks) <= MOST_ROUNDS and peaks[-1] < 0.98 * peaks[-3]):
        search.limits[:years] = 0.75 * peak(chosen)
        prices = search.selection().relaxed(np.repeat([1.0, peak(chosen)], years) * OVERSPENDING).prices
        caps = dict.fromkeys(first, np.full(years, 0.999 * peak(chosen)))
        search.ask_and_keep("Seeking the least budget", prices / 4, caps, True)
        if len(first) <= SMALL_FARM:
            search.limits[:years] = 0.999 * peak(chosen)
            search.replan(chosen, None)
        low = peak(chosen) / 2
        for _ in range(4 if len(first) > SMALL_FARM else 10):
            search.limits[:years] = middle = (low + peak(chosen)) / 2
            flatter = search.selection().cheapest(hurried=True)
            low, chosen = (low, flatter) if flatter else (middle, chosen)
        peaks.append(peak(chosen))
    return chosen
