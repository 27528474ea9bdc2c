"""Choosing one of each tank's alternative plans: with HiGHS, and by a local search where the limits are too tight."""

import ctypes
import os
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from attrs import frozen
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from tankframe.analyses.fleet.results import FleetAction
from tankframe.kernel.actions import within_cap
from tankframe.kernel.arrays import Array, Rows

# Standard output is the whole process's: a second thread would save the null device, and put that back.
_redirecting = threading.Lock()
# Limits on work and not on time, so that a result does not depend on the machine.
MOST_NODES = 100
MOST_ALTERNATIVES = 800
LEAST_ALTERNATIVES_PER_TANK = 4
# Up to this many tanks, the integer programme is solved closely, and needs no local search beside it.
SMALL_FARM = 10
SMALL_FARM_MIP_GAP = 1e-9
LARGE_FARM_MIP_GAP = 2e-3
# A penalty of this many times the dearest plan breaks a limit only where nothing else will do.
PROHIBITIVE = 1e3
# Leaving a tank out costs at most this many times the dearest plan.
MOST_OMISSION_PENALTY = 20
MOST_STEPS = 5000
STEPS_PER_PLAN = 20
# Penalties are for each unit over a limit. Costs and usage come scaled to about 1.
FIRST_PENALTY = 0.3
LEAST_PENALTY = 1e-3
MOST_PENALTY = 1e6
# Where no swap helps, a penalty is multiplied by one of these.
IF_ALL_LIMITS_HOLD = 0.7
IF_BROKEN = 1.3
IF_ANOTHER_IS_BROKEN = 0.99


@frozen(eq=False)
class Alternative:
    """A feasible plan of one tank. `usage` is its spend in each year, followed by its outages in each."""

    tank: int
    total: float
    actions: tuple[FleetAction, ...]
    usage: Array

    @classmethod
    def of(cls, tank: int, total: float, actions: tuple[FleetAction, ...], years: int) -> "Alternative":
        return cls(tank, total, actions, usage_by(actions, years))


def usage_by(actions: Sequence[FleetAction], years: int) -> Array:
    spend, visits = np.zeros((2, years))
    year_of_visit = {each.at: each.year for each in actions if each._is_outage}
    np.add.at(spend, [each.year for each in actions], [each.cost for each in actions])
    np.add.at(visits, list(year_of_visit.values()), 1)
    return np.append(spend, visits)


@frozen(eq=False)
class Relaxation:
    """The linear programme's optimum: its cost, whether it breaks a limit, and each limit's dual price.

    `reduced_costs` ranks the plans, the most promising lowest. A plan that is in use has minus its share there.
    """

    cost: float
    overspent: bool
    prices: Array
    reduced_costs: Array


class Selection:
    """The choice of one plan for each tank. `limits` are laid out like a usage; no limit is an infinite one."""

    def __init__(self, alternatives: Sequence[Alternative], limits: Array) -> None:
        self.alternatives = alternatives
        self.limits = limits
        self.capped = np.isfinite(limits)
        self.owners = np.unique([each.tank for each in alternatives], return_inverse=True)[1]
        self.one_each = sparse.csr_array((np.ones(self.owners.size), (self.owners, np.arange(self.owners.size))))
        usage = np.array([each.usage for each in alternatives])
        # Rows and costs near 1 keep the solver's tolerances meaningful in any currency.
        years = limits.size // 2
        largest_spend = max(usage[:, :years].max(initial=0), 1e-9)
        self.units = np.repeat([largest_spend, 1.0], years)[self.capped]
        self.usage = usage[:, self.capped] / self.units
        self.room = limits[self.capped] / self.units
        totals = np.array([each.total for each in alternatives])
        self.cost_unit = max(float(np.median(totals)), 1e-9)
        self.costs = totals / self.cost_unit

    def relaxed(self, penalties: Array) -> Relaxation:
        """The linear relaxation: plans may be mixed, and each limit may be broken at its penalty."""
        limit_count, tank_count = self.units.size, self.one_each.shape[0]
        rows: Any = sparse.hstack([sparse.csr_array(self.usage.T), -sparse.eye_array(limit_count)])
        one_each: Any = sparse.hstack([self.one_each, sparse.csr_array((tank_count, limit_count))])
        costs = np.append(self.costs, penalties[self.capped] * self.units / self.cost_unit)
        result: Any = linprog(costs, A_ub=rows, b_ub=self.room, A_eq=one_each, b_eq=np.ones(tank_count))
        if result.status:
            raise RuntimeError(f"HiGHS did not solve the relaxation: {result.message}")
        shares, excess = np.split(result.x, [self.costs.size])
        prices = np.zeros(self.limits.size)
        prices[self.capped] = np.maximum(-result.ineqlin.marginals, 0) * self.cost_unit / self.units
        return Relaxation(
            cost=result.fun * self.cost_unit,
            overspent=bool((excess > 1e-6).any()),
            prices=prices,
            reduced_costs=result.lower.marginals[: self.costs.size] - shares,
        )

    def cheapest(self, *, quick: bool = False) -> list[Alternative] | None:
        """The best choice found that keeps the limits. If `quick`, a large farm gets only the local search."""
        penalties = np.zeros(self.limits.size)
        penalties[self.capped] = PROHIBITIVE * self.costs.max() * self.cost_unit / self.units
        relaxation = self.relaxed(penalties)
        if relaxation.overspent:
            return None
        ranked = np.argsort(relaxation.reduced_costs, kind="stable")
        tank_count = self.one_each.shape[0]
        shortlist = ranked[: max(MOST_ALTERNATIVES, LEAST_ALTERNATIVES_PER_TANK * tank_count)]
        if tank_count <= SMALL_FARM:
            found = [self._integer_choice(shortlist, SMALL_FARM_MIP_GAP)]
        else:
            best_of_each_tank = ranked[np.unique(self.owners[ranked], return_index=True)[1]]
            found = [swap_until_it_fits(self.costs, self.usage, self.room, self.owners, best_of_each_tank)]
            if not quick:
                found.append(self._integer_choice(shortlist, LARGE_FARM_MIP_GAP))
        plans = ([self.alternatives[at] for at in each.tolist()] for each in found if each is not None)
        # The solver's own tolerance must not let a cent over a limit through.
        return min((each for each in plans if fits(each, self.limits)), key=total_of, default=None)

    def _integer_choice(self, allowed: Rows, gap: float) -> Rows | None:
        """The indices of the plans that the integer programme picks from those `allowed`, or None.

        No status of the solver is relied on: what it gives counts if it is one plan for each tank.
        """
        options: Any = {"node_limit": MOST_NODES, "mip_rel_gap": gap}
        with _c_output_discarded():
            shares = milp(
                self.costs[allowed],
                constraints=[
                    LinearConstraint(self.usage[allowed].T, -np.inf, self.room),
                    LinearConstraint(self.one_each[:, allowed], 1, 1),
                ],
                integrality=np.ones(allowed.size, int),
                bounds=Bounds(0, 1),
                options=options,
            ).x
        chosen = allowed[:0] if shares is None else np.sort(allowed[shares > 0.5])
        return chosen if np.array_equal(np.sort(self.owners[chosen]), np.arange(self.one_each.shape[0])) else None


@contextmanager
def _c_output_discarded() -> Iterator[None]:
    """Some builds of HiGHS print a line of their own now and then, which would spoil a JSON result."""
    flush = ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush
    with _redirecting, Path(os.devnull).open("wb") as nowhere:
        flush(None)
        saved_stdout = os.dup(1)
        os.dup2(nowhere.fileno(), 1)
        try:
            yield
        finally:
            flush(None)
            os.dup2(saved_stdout, 1)
            os.close(saved_stdout)


def most_tanks(alternatives: Sequence[Alternative], limits: Array) -> list[Alternative]:
    """Plans for as many tanks as can be held within the limits; of such choices, a cheap one."""
    tanks = sorted({each.tank for each in alternatives})
    dearest = max(each.total for each in alternatives)
    penalty = min(len(tanks) + 1, MOST_OMISSION_PENALTY) * dearest + 1
    omissions = [Alternative(tank, penalty, (), np.zeros(limits.size)) for tank in tanks]
    chosen = Selection([*alternatives, *omissions], limits).cheapest() or []
    return [each for each in chosen if each not in omissions]


def total_of(chosen: Sequence[Alternative]) -> float:
    return sum(each.total for each in chosen)


def usage_of(chosen: Sequence[Alternative], size: int) -> Array:
    return sum((each.usage for each in chosen), np.zeros(size))


def fits(chosen: Sequence[Alternative], limits: Array) -> bool:
    return bool(within_cap(usage_of(chosen, limits.size), limits).all())


def swap_until_it_fits(costs: Array, usage: Array, limits: Array, owners: Rows, start: Rows) -> Rows | None:
    """The cheapest choice within the limits that a local search finds, or None.

    `usage` is shaped (plans, limits), `owners` gives each plan's tank, and `start` has a plan for each tank. It swaps
    one plan at a time, and pays a penalty for each limit that it breaks. Where no swap helps, the broken limits get
    dearer; or, if none is broken, all get cheaper, so that the search moves on along the boundary.
    """
    choice = start.copy()
    penalties = np.full(limits.size, FIRST_PENALTY)
    best, best_cost = None, np.inf
    # How the usage would change if each plan took the place of its owner's chosen one.
    changes = usage - usage[choice[owners]]
    for _ in range(min(MOST_STEPS, STEPS_PER_PLAN * costs.size)):
        room = limits - usage[choice].sum(axis=0)
        fits = (room >= 0).all()
        if fits and costs[choice].sum() < best_cost:
            best, best_cost = choice.copy(), costs[choice].sum()
        savings = costs[choice[owners]] - costs
        penalty_now = np.maximum(-room, 0) @ penalties
        penalty_after = np.maximum(changes - room, 0) @ penalties
        gains = savings - penalty_after + penalty_now
        swap = int(gains.argmax())
        if gains[swap] > 1e-12:
            same_owner = owners == owners[swap]
            choice[owners[swap]] = swap
            changes[same_owner] = usage[same_owner] - usage[swap]
        elif fits:
            penalties = np.maximum(IF_ALL_LIMITS_HOLD * penalties, LEAST_PENALTY)
        else:
            penalties = np.minimum(penalties * np.where(room < 0, IF_BROKEN, IF_ANOTHER_IS_BROKEN), MOST_PENALTY)
    return best
