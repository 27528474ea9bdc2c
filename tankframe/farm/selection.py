"""Choosing one of each tank's alternative plans, with HiGHS."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from attrs import frozen
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from tankframe.arrays import Array
from tankframe.farm.results import FleetAction

# Limits on work and not on time, so that a result does not depend on the machine.
_SEARCH: Any = {"node_limit": 200, "mip_rel_gap": 2e-3}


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


class Selection:
    """`limits` are laid out like a usage, and are infinite where there is none."""

    def __init__(self, alternatives: Sequence[Alternative], limits: Array) -> None:
        self.alternatives, self.limits, self.capped = alternatives, limits, np.isfinite(limits)
        tanks = np.unique([each.tank for each in alternatives], return_inverse=True)[1]
        self.one_each = sparse.csr_array((np.ones(tanks.size), (tanks, np.arange(tanks.size))))
        usage = np.array([each.usage for each in alternatives]).T
        # Rows and costs near 1 keep the solver's tolerances meaningful in any currency.
        self.units = np.repeat([max(usage[: limits.size // 2].max(initial=0), 1e-9), 1.0], limits.size // 2)
        self.usage = sparse.csr_array(usage / self.units[:, None])
        self.totals = np.array([each.total for each in alternatives])
        self.money = max(float(self.totals.mean()), 1e-9)

    def relaxed(self, penalties: Array) -> tuple[float, Array, Array]:
        """With plans mixed freely, and limits broken at a price: the cost, each plan's share and each limit's price."""
        count, units = int(self.capped.sum()), self.units[self.capped]
        costs = np.append(self.totals, penalties[self.capped] * units) / self.money
        # The stubs do not know that HiGHS takes sparse matrices.
        result = linprog(  # type: ignore[call-overload]
            costs,
            A_ub=sparse.hstack([self.usage[self.capped], -sparse.eye_array(count)]),
            b_ub=self.limits[self.capped] / units,
            A_eq=sparse.hstack([self.one_each, sparse.csr_array((self.one_each.shape[0], count))]),
            b_eq=np.ones(self.one_each.shape[0]),
        )
        if result.status:
            raise RuntimeError(f"HiGHS did not solve the relaxation: {result.message}")
        prices = np.zeros(self.limits.size)
        prices[self.capped] = np.maximum(-result.ineqlin.marginals, 0) * self.money / units
        return float(result.fun) * self.money, result.x[: self.totals.size], prices

    def cheapest(self) -> list[Alternative] | None:
        return self._solved(self.totals / self.money, 1)

    def most_tanks(self) -> list[Alternative]:
        """As many tanks as can be held within the limits; of such choices, a cheap one."""
        return self._solved(0.2 * self.totals / max(self.totals.max(), 1e-9) / self.one_each.shape[0] - 1, 0) or []

    def flattest(self) -> list[Alternative] | None:
        """The choice whose dearest year is the cheapest. It keeps the limits on visits alone."""
        years = self.limits.size // 2
        peak = sparse.csr_array(np.repeat([[-1.0], [0.0]], years, axis=0))
        result = milp(
            np.append(np.zeros(self.totals.size), 1),
            constraints=[
                LinearConstraint(
                    sparse.hstack([self.usage, peak]), -np.inf, np.append(np.zeros(years), self.limits[years:])
                ),
                LinearConstraint(sparse.hstack([self.one_each, sparse.csr_array((self.one_each.shape[0], 1))]), 1, 1),
            ],
            integrality=np.append(np.ones(self.totals.size, int), 0),
            options=_SEARCH | {"mip_rel_gap": 0.01},
        )
        return self._chosen(result.x)

    def _solved(self, costs: Array, least_each: int) -> list[Alternative] | None:
        constraints = [
            LinearConstraint(self.usage, -np.inf, self.limits / self.units),
            LinearConstraint(self.one_each, least_each, 1),
        ]
        small = {"mip_rel_gap": 1e-9} if self.one_each.shape[0] <= 10 else {}
        chosen = self._chosen(
            milp(
                costs,
                constraints=constraints,
                integrality=np.ones(costs.size, int),
                bounds=Bounds(0, 1),
                options=_SEARCH | small,
            ).x
        )
        # The solver's own tolerance must not let a cent over a limit through.
        return chosen if chosen is not None and fits(chosen, self.limits) else None

    def _chosen(self, shares: Array | None) -> list[Alternative] | None:
        """Whatever the solver's status, it either has a whole choice or has none."""
        return (
            None
            if shares is None
            else [self.alternatives[at] for at in np.flatnonzero(shares[: self.totals.size] > 0.5).tolist()]
        )


def usage_of(chosen: Sequence[Alternative], size: int) -> Array:
    return sum((each.usage for each in chosen), np.zeros(size))


def fits(chosen: Sequence[Alternative], limits: Array) -> bool:
    return bool((usage_of(chosen, limits.size) <= limits * (1 + 1e-12)).all())
