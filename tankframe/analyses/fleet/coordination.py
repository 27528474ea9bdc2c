"""Planning a farm under shared limits, by column generation.

Each year's money and outages get a dual price. At those prices every tank plans for itself, and its best plans join
a pool; a linear programme over the pool gives the next prices. At any prices, the tanks' own lower bounds, less what
the limits are worth, bound every plan of the farm (the Lagrangian bound). HiGHS then picks one plan for each tank.

Arrays of limits, usage and prices share one layout: each year's money, followed by each year's visits.
"""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np
from attrs import frozen

from tankframe.analyses.fleet.selection import SMALL_FARM, Alternative, Selection, fits, most_tanks, total_of, usage_of
from tankframe.kernel.arrays import Array

MOST_ROUNDS = 14
# Pricing ends when the linear programme's cost is within this share of the lower bound.
PRICING_GAP = 0.003
# Overspending costs this many times itself while prices are sought, which keeps them finite.
OVERSPENDING_PENALTY = 4.0
# While the limits are broken, pricing also ends when a round leaves more than this share of the cost.
STALLED_COST = 0.99
# A small farm has few plans in its pool, and time to look for more: about this many tanks are replanned in all.
REPLANNED_TANKS = 120
MOST_REPLANNING_ROUNDS = 12
# Replanning ends when the plan is within this share of the lower bound.
SMALL_FARM_GAP = 1e-9
LARGE_FARM_GAP = 0.01
# A tank that is given another plan at random gets its cheapest with this chance, or else the next, and so on.
CHANCE_OF_CHEAPEST = 0.25

# The search for the least budget. The peak is the spend of the dearest year.
# It runs at least this many rounds, and then until two rounds leave more than this share of the peak.
LEAST_FLATTENING_ROUNDS = 3
STALLED_PEAK = 0.98
# Prices come from a budget of this share of the peak. It is too tight to keep, so they are scaled down.
TRIAL_BUDGET = 0.75
PRICE_DAMPING = 0.25
JUST_BELOW = 0.999
SMALL_FARM_BISECTIONS = 10
LARGE_FARM_BISECTIONS = 4


@frozen(eq=False)
class Offer:
    """A tank's plans, the best first, and a bound on its priced cost: infinite if it is proved to have no plan."""

    plans: Sequence[Alternative]
    bound: float


# ask(progress label, dual prices, each tank's caps on its spend by year, quick). A quick search need prove nothing.
Ask = Callable[[str, Array, Mapping[int, Array], bool], Mapping[int, Offer]]


class Coordination:
    """The search for a farm's plan. `unconstrained` holds each tank's offer with no prices and no caps."""

    def __init__(self, ask: Ask, unconstrained: Mapping[int, Offer], limits: Array) -> None:
        self.ask = ask
        self.unconstrained = unconstrained
        self.limits = limits
        self.years = limits.size // 2
        self.pool: dict[tuple[int, bytes], Alternative] = {}
        self.add(unconstrained)
        self.lower_bound = sum(offer.bound for offer in unconstrained.values())
        self.prices = np.zeros(limits.size)

    def add(self, offers: Mapping[int, Offer]) -> None:
        for plan in (plan for offer in offers.values() for plan in offer.plans):
            key = plan.tank, plan.usage.round(6).tobytes()
            if key not in self.pool or plan.total < self.pool[key].total:
                self.pool[key] = plan

    def ask_and_pool(self, label: str, prices: Array, caps: Mapping[int, Array], quick: bool) -> Mapping[int, Offer]:
        offers = self.ask(label, prices, caps, quick)
        self.add(offers)
        return offers

    def selection(self) -> Selection:
        return Selection(list(self.pool.values()), self.limits)

    def caps(self, room: Array) -> Array:
        """One tank's cap on its spend in each year. A negative cap forbids a visit, even a free one."""
        money, visits = np.split(room, 2)
        return np.where(visits >= 1, money, -1.0)

    def best(self, incumbent: Sequence[Alternative] = ()) -> list[Alternative]:
        """A plan for every tank if one is found; or else for as many as can be held."""
        alone = [offer.plans[0] for offer in self.unconstrained.values()]
        if fits(alone, self.limits):
            return alone
        self.seek_prices()
        chosen = self.choose(incumbent)
        generator = np.random.default_rng(0)
        rounds = min(max(REPLANNED_TANKS // len(alone), 1), MOST_REPLANNING_ROUNDS)
        gap = SMALL_FARM_GAP if len(alone) <= SMALL_FARM else LARGE_FARM_GAP
        for attempt in range(rounds):
            if len(chosen) == len(alone) and total_of(chosen) <= self.lower_bound * (1 + gap):
                break
            self.replan(chosen, generator if attempt else None)
            chosen = self.choose(chosen)
        return chosen

    def seek_prices(self) -> None:
        """Raise the lower bound and fill the pool, in rounds of pricing.

        Each round's prices are halfway between the best so far and the linear programme's, which alone would swing.
        """
        typical_total = np.mean([offer.plans[0].total for offer in self.unconstrained.values()])
        # A visit too many counts as overspending by half of a typical tank's total.
        penalties = np.repeat([OVERSPENDING_PENALTY, OVERSPENDING_PENALTY * typical_total / 2], self.years)
        caps = self.caps(self.limits)
        previous_cost = math.inf
        for number in range(1, MOST_ROUNDS + 1):
            relaxation = self.selection().relaxed(penalties)
            cost, overspent = relaxation.cost, relaxation.overspent
            # While the limits are broken, the bound is of no use, and only new plans are.
            stalled = overspent and cost > STALLED_COST * previous_cost
            if cost <= self.lower_bound * (1 + PRICING_GAP) or stalled:
                break
            previous_cost = cost
            prices = (relaxation.prices + self.prices) / 2
            offers = self.ask_and_pool(
                f"Pricing the limits, round {number}", prices, dict.fromkeys(self.unconstrained, caps), overspent
            )
            worth_of_limits = float(prices[prices > 0] @ self.limits[prices > 0])
            bound = sum(offer.bound for offer in offers.values()) - worth_of_limits
            if bound > self.lower_bound:
                self.lower_bound, self.prices = bound, prices

    def choose(self, incumbent: Sequence[Alternative]) -> list[Alternative]:
        """The pool's best choice, or the `incumbent` if that holds more tanks or costs less."""
        chosen = self.selection().cheapest() or most_tanks(list(self.pool.values()), self.limits)
        return min(chosen, list(incumbent), key=lambda plans: (-len(plans), total_of(plans)))

    def replan(self, chosen: Sequence[Alternative], generator: np.random.Generator | None) -> None:
        """Each tank plans in the room that the others leave. With a generator, some others are given other plans."""
        current = {each.tank: each for each in chosen}
        caps = {}
        by_tank = {
            tank: sorted((each for each in self.pool.values() if each.tank == tank), key=lambda each: each.total)
            for tank in self.unconstrained
        }
        for tank in self.unconstrained:
            others = {other: plan for other, plan in current.items() if other != tank}
            if generator and len(self.unconstrained) > 1:
                candidates = [each for each in self.unconstrained if each != tank]
                one_or_two = generator.integers(1, 3)
                for other in generator.choice(candidates, one_or_two).tolist():
                    rank = min(generator.geometric(CHANCE_OF_CHEAPEST), len(by_tank[other]))
                    others[other] = by_tank[other][rank - 1]
            caps[tank] = self.caps(self.limits - usage_of(list(others.values()), self.limits.size))
        self.ask_and_pool("Fitting the plans together", np.zeros(self.limits.size), caps, quick=True)


def flattest_plans(ask: Ask, unconstrained: Mapping[int, Offer], limits: Array) -> list[Alternative] | None:
    """Plans for all tanks whose dearest year is as cheap as can be found; None if the limit on visits allows none.

    The search does not see the budget that was given, so a run with the amount found comes to the same plans.
    """
    years = limits.size // 2

    def peak(plans: Sequence[Alternative]) -> float:
        return float(usage_of(plans, limits.size)[:years].max())

    search = Coordination(ask, unconstrained, np.append(np.full(years, np.inf), limits[years:]))
    chosen = search.best()
    if len(chosen) < len(unconstrained):
        return None
    is_small = len(unconstrained) <= SMALL_FARM
    peaks = [peak(chosen)]
    for number in range(1, MOST_ROUNDS + 1):
        search.limits[:years] = TRIAL_BUDGET * peak(chosen)
        penalties = np.repeat([1.0, peak(chosen)], years) * OVERSPENDING_PENALTY
        prices = search.selection().relaxed(penalties).prices
        caps = dict.fromkeys(unconstrained, np.full(years, JUST_BELOW * peak(chosen)))
        search.ask_and_pool("Seeking the least budget", PRICE_DAMPING * prices, caps, quick=True)
        if is_small:
            search.limits[:years] = JUST_BELOW * peak(chosen)
            search.replan(chosen, None)
        too_low = peak(chosen) / 2
        for _ in range(SMALL_FARM_BISECTIONS if is_small else LARGE_FARM_BISECTIONS):
            search.limits[:years] = middle = (too_low + peak(chosen)) / 2
            if flatter := search.selection().cheapest(quick=True):
                chosen = flatter
            else:
                too_low = middle
        peaks.append(peak(chosen))
        if number >= LEAST_FLATTENING_ROUNDS and peaks[number] >= STALLED_PEAK * peaks[number - 2]:
            break
    return chosen
