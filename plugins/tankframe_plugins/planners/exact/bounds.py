"""Lower bounds on the cost to go.

Let each unit pick its own action at every control point, and pay only for its own repairs and a share of the fees and
of the risk. The sum of the units' optima is then a lower bound. It stays one if `transfers` that add up to zero pass
between the units, and `tighten` moves them until the units tend to pick alike.
"""

import math

import numpy as np

from tankframe.api import Array, Rows
from tankframe_plugins.planners.exact.decomposition import Decomposition


class Bounds:
    """Each unit's least future cost, by control point and state.

    `ahead[unit][i][state]` bounds the unit's cost from control point i on. `through[unit][i][state, move]` does so
    given its move there, less that control point's transfer.
    """

    def __init__(self, tank: Decomposition) -> None:
        self.tank, problem, count = tank, tank.problem, len(tank.parts)
        self.points = range(problem.times.size - 1)
        self.transfers = [np.tile(tank.overheads[i] / max(count - 1, 1), (count, 1)) for i in self.points]
        # No action touches this unit, so it takes no share of the fees, unless it is alone.
        self._untouched = len(tank.units) - 1
        for transfers in self.transfers:
            transfers[self._untouched] *= count == 1
        self.shares = [np.full((len(floors), 2, len(self.points)), 1 / max(len(floors), 1)) for floors in tank.floors]
        self._barred = [self._barred_states(place) for place in range(count)]
        self._spend = [[self._discounted(place, i) for i in self.points] for place in range(count)]
        self._risk = self._risks()
        self.ahead: list[list[Array]] = [
            [np.zeros(0)] * len(self.points) + [np.zeros(each.follows[-1].max() + 1)] for each in tank.parts
        ]
        self.through: list[list[Array]] = [[np.zeros(0)] * len(self.points) for _ in tank.parts]
        self._backward()

    @property
    def least(self) -> float:
        """The lower bound on the cost of any plan."""
        return float(sum(ahead[0][0] for ahead in self.ahead))

    def _barred_states(self, place: int) -> Array:
        """Infinite where the unit alone makes the tank miss a target."""
        problem, failing = self.tank.problem, np.zeros((2, self.tank.parts[place].size))
        for floors in self.tank.floors:
            if place in floors:
                failing += floors[place] * (1 - failing)
        barred = failing > problem.limit * (1 + 1e-12)
        for check, limit in problem.own_limits.items():
            if check in self.tank.tables and self.tank.tables[check][0] == place:
                barred |= self.tank.tables[check][1] > limit
        return np.where(barred.any(axis=0), np.inf, 0.0)

    def _discounted(self, place: int, point: int) -> Array:
        """A unit's discounted prices by state and move; infinite where even the least fee would break the budget."""
        tank, prices = self.tank, self.tank.parts[place].prices[point]
        least_fee = np.full(prices.shape[1], np.inf)
        np.minimum.at(least_fee, tank.moves[point][place], tank.fees[point])
        total = prices + least_fee
        affordable = np.isfinite(total) & (total <= tank.problem.caps[point] * (1 + 1e-12))
        spend = np.where(affordable, np.where(affordable, prices, 0.0) * tank.problem.discount[point], np.inf)
        # Like `follows`, it is kept move by move: numpy is slow along a short contiguous axis.
        return np.asfortranarray(spend)

    def _risks(self) -> list[Array]:
        """Each unit's share of the risk, by state.

        A block's probability is at least any weighted mean of the floors that its units give. While the tank is within
        its limit, its probability 1 − Π(1 − q) over the blocks is at least `slope`·Σq.
        """
        tank, limit = self.tank, self.tank.problem.limit
        slope = 1.0 if len(tank.floors) == 1 else limit / -math.log1p(-limit)
        risks = [barred.copy() for barred in self._barred]
        for floors, shares in zip(tank.floors, self.shares, strict=True):
            for (place, floor), share in zip(floors.items(), shares, strict=True):
                weights = (slope * share * tank.problem.risk_weights)[:, tank.parts[place].layer_of_column - 1]
                risks[place] += (weights * floor).sum(axis=0)
        return risks

    def _move_transfers(self, place: int, point: int) -> Array:
        """The least transfer for each move."""
        transfers = np.full(len(self.tank.parts[place].moves), np.inf)
        np.minimum.at(transfers, self.tank.moves[point][place], self.transfers[point][place])
        return transfers

    def _backward(self, behind: list[list[Array]] | None = None) -> None:
        """Compute `through` and `ahead`. Given the costs of reaching each state, shift the transfers on the way."""
        for i in reversed(self.points):
            for place, unit in enumerate(self.tank.parts):
                after = self._risk[place][unit.rows(i + 1)] + self.ahead[place][i + 1]
                self.through[place][i] = self._spend[place][i] + after.take(unit.follows[i].T).T
            if behind:
                self._even_out(i, behind[i])
            for place, through in enumerate(self.through):
                self.ahead[place][i] = (through[i] + self._move_transfers(place, i)).min(axis=1)

    def _forward(self) -> list[list[Array]]:
        """By control point and unit: the least cost of reaching each state."""
        behind = [[np.zeros(1) for _ in self.tank.parts]]
        for i in self.points:
            self._even_out(i, behind[i])
            behind.append([])
            for place, unit in enumerate(self.tank.parts):
                reached = np.full(self.ahead[place][i + 1].size, np.inf)
                costs = behind[i][place][:, None] + self._spend[place][i] + self._move_transfers(place, i)
                np.minimum.at(reached, unit.follows[i].ravel("F"), costs.ravel("F"))
                behind[-1].append(reached + self._risk[place][unit.rows(i + 1)])
        return behind

    def _even_out(self, point: int, behind: list[Array]) -> None:
        """Shift the transfers so that each option looks equally good to every unit. This never lowers the bound."""
        transfers, moves = self.transfers[point], self.tank.moves[point]
        best = np.array(
            [
                (reached[:, None] + through[point]).min(axis=0)[moves[place]]
                for place, (reached, through) in enumerate(zip(behind, self.through, strict=True))
            ]
        )
        best += transfers
        possible = np.isfinite(best).all(axis=0)
        if possible.any():
            regret = best[:, possible] - best[:, possible].min(axis=1, keepdims=True)
            weights = np.ones((len(best), 1))
            weights[self._untouched] = len(best) == 1
            transfers[:, possible] += weights / weights.sum() * regret.sum(axis=0) - regret
        transfers[:, ~possible] = np.inf

    def tighten(self, upper: float, path: Rows | None) -> None:
        """Raise the bound while that pays. `path` holds the best plan's states, shaped (units, intervals)."""
        if path is not None:
            self._share_risk_as_in(path)
        for _ in range(30):
            self.tank.problem.progress("tightening the lower bound")
            before = self.least
            self._backward(self._forward())
            if not math.isfinite(self.least) or self.least - before <= 0.02 * (
                min(upper, 1.5 * self.least) - self.least
            ):
                break

    def _share_risk_as_in(self, path: Rows) -> None:
        """Give most of a block's risk to the units that carry it in the best plan, if that raises the bound."""
        before, kept = self.least, (self.shares, self._risk)
        self.shares = []
        for floors, even in zip(self.tank.floors, kept[0], strict=True):
            carried = np.array([floor[:, path[place]] for place, floor in floors.items()]).reshape(even.shape) + 1e-300
            carried = (carried / carried.max(axis=0, initial=0)) ** 2
            self.shares.append(0.2 * even + 0.8 * carried / carried.sum(axis=0))
        self._risk = self._risks()
        self._backward()
        if self.least < before:
            self.shares, self._risk = kept
            self._backward()
