"""Choosing one of each tank's alternative plans, with HiGHS."""

import ctypes
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from attrs import frozen
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from tankframe.analyses.farm.results import FleetAction
from tankframe.analyses.farm.swapping import swap_until_it_fits
from tankframe.kernel.arrays import Array, Rows

# Limits on work and not on time, so that a result does not depend on the machine.
MOST_NODES = 100
MOST_ALTERNATIVES = 800
SMALL_FARM = 10


@frozen(eq=False)
class Alternative:
    """A feasible plan of one tank. `usage` is its spend in each year, followed by its visits in each."""

    tank: int
    total: float
    actions: tuple[FleetAction, ...]
    usage: Array

    @classmethod
    def of(cls, tank: int, total: float, actions: tuple[FleetAction, ...], years: int) -> "Alternative":
        usage = np.zeros((2, years))
        np.add.at(usage[0], [each.year for each in actions], [each.cost for each in actions])
        np.add.at(usage[1], list({each.at: each.year for each in actions}.values()), 1)
        return cls(tank, total, actions, usage.ravel())


@frozen(eq=False)
class Relaxation:
    """Its cost, whether it breaks a limit, each limit's price, and how much worse than its own choice each plan is."""

    cost: float
    overspent: bool
    prices: Array
    regrets: Array


class Selection:
    """`limits` are laid out like a usage, and are infinite where there is none."""

    def __init__(self, alternatives: Sequence[Alternative], limits: Array) -> None:
        self.alternatives, self.limits, self.capped = alternatives, limits, np.isfinite(limits)
        self.owners = np.unique([each.tank for each in alternatives], return_inverse=True)[1]
        self.one_each = sparse.csr_array((np.ones(self.owners.size), (self.owners, np.arange(self.owners.size))))
        usage = np.array([each.usage for each in alternatives])
        # Rows and costs near 1 keep the solver's tolerances meaningful in any currency.
        units = np.repeat([max(usage[:, : limits.size // 2].max(initial=0), 1e-9), 1.0], limits.size // 2)
        self.units = units[self.capped]
        self.usage, self.room = usage[:, self.capped] / self.units, limits[self.capped] / self.units
        totals = np.array([each.total for each in alternatives])
        self.money = max(float(np.median(totals)), 1e-9)
        self.costs = totals / self.money

    def relaxed(self, penalties: Array) -> Relaxation:
        """Plans may be mixed, and each limit may be broken at its penalty."""
        count, choices = self.units.size, self.one_each.shape[0]
        rows: Any = sparse.hstack([sparse.csr_array(self.usage.T), -sparse.eye_array(count)])
        one_each: Any = sparse.hstack([self.one_each, sparse.csr_array((choices, count))])
        costs = np.append(self.costs, penalties[self.capped] * self.units / self.money)
        result: Any = linprog(costs, A_ub=rows, b_ub=self.room, A_eq=one_each, b_eq=np.ones(choices))
        if result.status:
            raise RuntimeError(f"HiGHS did not solve the relaxation: {result.message}")
        prices, shares = np.zeros(self.limits.size), result.x[: self.costs.size]
        prices[self.capped] = np.maximum(-result.ineqlin.marginals, 0) * self.money / self.units
        overspent = bool((result.x[self.costs.size :] > 1e-6).any())
        return Relaxation(
            result.fun * self.money, overspent, prices, result.lower.marginals[: self.costs.size] - shares
        )

    def cheapest(self, *, hurried: bool = False) -> list[Alternative] | None:
        """The best choice found that keeps the limits. In a hurry, a large farm gets only the local search."""
        penalties = np.zeros(self.limits.size)
        penalties[self.capped] = 1e3 * self.costs.max() * self.money / self.units
        relaxation, choices = self.relaxed(penalties), self.one_each.shape[0]
        if relaxation.overspent:
            return None
        ranked = np.argsort(relaxation.regrets, kind="stable")
        start = ranked[np.unique(self.owners[ranked], return_index=True)[1]]
        found = (
            [swap_until_it_fits(self.costs, self.usage, self.room, self.owners, start)] if choices > SMALL_FARM else []
        )
        if not (hurried and found):
            found.append(self._whole(ranked[: max(MOST_ALTERNATIVES, 4 * choices)], 2e-3 if found else 1e-9))
        plans = ([self.alternatives[at] for at in each.tolist()] for each in found if each is not None)
        # The solver's own tolerance must not let a cent over a limit through.
        return min((each for each in plans if fits(each, self.limits)), key=total_of, default=None)

    def _whole(self, allowed: Rows, gap: float) -> Rows | None:
        """No status of the solver is relied on: what it gives counts if it is one plan for each tank."""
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
    flush(None)
    with Path(os.devnull).open("wb") as nowhere:
        kept = os.dup(1)
        os.dup2(nowhere.fileno(), 1)
        try:
            yield
        finally:
            flush(None)
            os.dup2(kept, 1)
            os.close(kept)


def most_tanks(alternatives: Sequence[Alternative], limits: Array) -> list[Alternative]:
    """Plans for as many tanks as can be held within the limits; of such choices, a cheap one."""
    tanks, dearest = sorted({each.tank for each in alternatives}), max(each.total for each in alternatives)
    idle = [Alternative(tank, min(len(tanks) + 1, 20) * dearest + 1, (), np.zeros(limits.size)) for tank in tanks]
    chosen = Selection([*alternatives, *idle], limits).cheapest() or []
    return [each for each in chosen if each not in idle]


def total_of(chosen: Sequence[Alternative]) -> float:
    return sum(each.total for each in chosen)


def usage_of(chosen: Sequence[Alternative], size: int) -> Array:
    return sum((each.usage for each in chosen), np.zeros(size))


def fits(chosen: Sequence[Alternative], limits: Array) -> bool:
    return bool((usage_of(chosen, limits.size) <= limits * (1 + 1e-12)).all())
