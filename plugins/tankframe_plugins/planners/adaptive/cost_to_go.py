"""The expected future cost of each unit of the tank, by a backward dynamic programme.

A unit is a set of elements that every action repairs alike. Its state is its repair history, which is the control
points of its latest renewal and pit repair, and the belief about one random variable: the mean and the sd of its
standard score. A survey narrows the sd, and may move the mean.
"""

from collections.abc import Mapping, Sequence

import numpy as np
from attrs import evolve, frozen
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from tankframe.api import Action, Array, Check, Learning, Mask, Rows, Work, work_of

_WIDEST_MEAN = 4.5
_LEAST_SD = 0.03
_GOLDEN_RATIO = 0.618034
# The reliability index near which a check's leading variable is judged.
_USUAL_INDEX = 2.3


@frozen(kw_only=True)
class Subproblem:
    """A unit's `elements`, with those of its `checks` that depend most on one `variable`.

    If it `follows_pits`, the date of the latest pit repair is part of its state.
    """

    elements: tuple[str, ...]
    variable: str | None
    checks: tuple[Check, ...]
    follows_pits: bool

    def histories(self, point: int) -> int:
        """How many pairs of a latest renewal and a latest pit repair there are before this point."""
        return (point + 1) * (point + 2) // 2 if self.follows_pits else point + 1

    def place(self, renewed: Rows, mended: Rows) -> Rows:
        """Each history's row in a table. Earlier histories come first, so a later table extends an earlier one."""
        return (mended + 1) * (mended + 2) // 2 + renewed + 1 if self.follows_pits else renewed + 1


class BeliefGrid:
    """The means and sds of a standard score at which the costs are tabulated."""

    def __init__(self, means: int, sds: int) -> None:
        self.means = np.linspace(-_WIDEST_MEAN, _WIDEST_MEAN, means)
        self.sds = np.geomspace(1, _LEAST_SD, sds)
        self._spreads: dict[tuple[int, int], Array] = {}

    def sd_place(self, sd: Array, rounding: float = 0.5) -> Rows:
        """The nearest node of each sd. A `rounding` other than a half favours the wider or the narrower one."""
        share = np.log(np.clip(sd, _LEAST_SD, 1)) / np.log(_LEAST_SD)
        return np.asarray(share * (self.sds.size - 1) + rounding, np.intp)

    def mean_place(self, mean: Array) -> tuple[Rows, Array]:
        """The node below, and the weight of the one above."""
        position = (np.clip(mean / _WIDEST_MEAN, -1, 1) + 1) / 2 * (self.means.size - 1)
        below = np.minimum(position.astype(np.intp), self.means.size - 2)
        return below, position - below

    def expected(self, values: Array, sds_after: Array) -> Array:
        """The expected costs before a reading, from those after it. Both are shaped (…, histories, sds, means)."""
        before = np.empty_like(values)
        for old, narrowed in enumerate(self.sd_place(sds_after).T):
            for new in np.unique(narrowed).tolist():
                rows = np.flatnonzero(narrowed == new)
                after = values[..., rows, new, :]
                before[..., rows, old, :] = after if new == old else after @ self._spread(old, new)
        return before

    def _spread(self, old: int, new: int) -> Array:
        """The chance of each new mean, by the old one. Its variance is what the reading takes off the belief's."""
        if (old, new) not in self._spreads:
            edges = np.concatenate([[-np.inf], (self.means[1:] + self.means[:-1]) / 2, [np.inf]])
            spread = np.sqrt(self.sds[old] ** 2 - self.sds[new] ** 2)
            self._spreads[old, new] = np.diff(ndtr((edges[:, None] - self.means) / spread), axis=0).astype(np.float32)
        return self._spreads[old, new]


@frozen(kw_only=True)
class Settings:
    """What all the subproblems share. `choices` lists, by kind of visit, the sets of actions that it may take.

    Each subproblem is solved once for each of the `fee_shares`: the share of a visit's fee that it pays. It keeps its
    checks within `limit_share` of their limits. An interval that does not, or a visit beyond the budget, costs the
    `penalty`.
    """

    choices: Mapping[str, Sequence[tuple[Action, ...]]]
    grid: BeliefGrid
    fee_shares: tuple[float, ...]
    limit_share: float
    penalty: float


class CostToGo:
    """A subproblem's discounted cost from each control point on, with no visit there or with one of each kind.

    That visit's own fee is not included. If a check also reads other units, they are taken to be repaired together with
    this one. That is only an estimate, so `AdaptivePolicy` tests the target on every element's true repairs.
    """

    def __init__(self, learning: Learning, subproblem: Subproblem, settings: Settings) -> None:
        self.subproblem, self._learning, self._settings = subproblem, learning, settings
        self._column = learning.elements.index(subproblem.elements[0])
        self._grid = settings.grid if subproblem.variable else BeliefGrid(2, 1)
        count = learning.problem.times.size - 1
        if subproblem.follows_pits:
            self._mended, self._renewed = (each - 1 for each in np.tril_indices(count + 1))
        else:
            self._mended = self._renewed = np.arange(-1, count)
        renewed, mended = (np.tile(each[:, None], len(learning.elements)) for each in (self._renewed, self._mended))
        self._histories = evolve(learning.today(len(renewed)), renewed=renewed, mended=mended)
        self._indices = {check: learning.indices(check, renewed, mended) for check in subproblem.checks}
        options = {visit: self._options(visit) for visit in learning.visits}
        # Visits that can do the same for the unit, and teach it the same, share one table.
        self._kinds: dict[str | None, int] = {None: 0}
        kinds: dict[object, int] = {}
        for visit, offered in options.items():
            narrowed = self._sds_after(visit, count // 2)
            own_work = any(any(works) and not extra for works, extra in offered.items())
            kind = (tuple(offered.items()), None if narrowed is None else narrowed.tobytes())
            self._kinds[visit] = kinds.setdefault(kind, len(kinds) + 1) if own_work or narrowed is not None else 0
        self._solve(options, count)

    def at(self, visit: str | None, points: Rows, renewed: Rows, mended: Rows, mean: Array, sd: Array) -> Array:
        """The cost in these states, shaped (fee shares, rows, points).

        With no `visit`, `renewed` and `mended` may include repairs made at that very point.
        """
        grid, history = self._grid, self.subproblem.place(renewed[:, self._column], mended[:, self._column])
        below, weight = grid.mean_place(mean)
        cells = (
            (self._starts[points] + history[:, None]) * grid.sds.size + grid.sd_place(sd)
        ) * grid.means.size + below
        table = self._tables[self._kinds[visit]].reshape(len(self._settings.fee_shares), -1)
        low = table.take(cells, axis=1)
        return np.asarray(low + weight * (table.take(cells + 1, axis=1) - low))

    def kind_of(self, visit: str | None) -> int:
        """The number of a visit's table. It is 0 if the visit neither repairs this unit nor reads it."""
        return self._kinds[visit]

    def _options(self, visit: str) -> dict[tuple[Work | None, ...], float]:
        """Each work on the unit's elements that the visit allows, with the least fee beyond the visit's own."""
        learning, choices = self._learning, self._settings.choices[visit]
        options: dict[tuple[Work | None, ...], float] = {}
        for actions in choices:
            works = tuple(map(work_of(actions).get, self.subproblem.elements))
            extra = learning.fees(actions) - learning.fees(choices[0])
            options[works] = min(extra, options.get(works, extra))
        return options

    def _sds_after(self, visit: str, point: int) -> Array | None:
        """By history and by the grid's sd: the sd after the visit's readings. None if they tell nothing."""
        if self.subproblem.variable is None:
            return None
        known = self.subproblem.histories(point)
        return self._learning.narrowed(
            visit, self.subproblem.variable, point, self._renewed[:known], self._mended[:known], self._grid.sds
        )

    def _solve(self, options: Mapping[str, Mapping[tuple[Work | None, ...], float]], count: int) -> None:
        """Fill in the tables, from the horizon back to today."""
        subproblem, grid, problem = self.subproblem, self._grid, self._learning.problem
        shares = np.array(self._settings.fee_shares, np.float32)[:, None, None, None]
        self._starts = np.cumsum([0, *(subproblem.histories(point + 1) for point in range(count))])
        shape = (max(self._kinds.values()) + 1, shares.size, self._starts[-1], grid.sds.size, grid.means.size)
        self._tables = np.zeros(shape, np.float32)
        end, end_missed = self._outlook(count, subproblem.histories(count))
        value = np.zeros((shares.size, *end.shape), np.float32)
        for point in reversed(range(count)):
            problem.progress("")
            known, earlier = subproblem.histories(point + 1), subproblem.histories(point)
            start, missed = self._outlook(point, known)
            risk = problem.risk_weights[0, point] * start + problem.risk_weights[1, point] * end[:known]
            stage = risk + self._settings.penalty * (missed | end_missed[:known])
            alone = self._a_step_earlier(value[:, :known], point) + stage.astype(np.float32)
            tables = self._tables[:, :, self._starts[point] : self._starts[point + 1]]
            tables[0], value, solved = alone, alone[:, :earlier].copy(), {0}
            for visit, offered in options.items():
                kind, fee = self._kinds[visit], self._learning.fees(self._settings.choices[visit][0])
                if kind not in solved:
                    solved.add(kind)
                    tables[kind, :, :earlier] = self._cost_with_visit(visit, offered, point, alone, shares)
                if kind:
                    value = np.minimum(value, tables[kind, :, :earlier] + shares * float(fee * problem.discount[point]))
            end, end_missed = start, missed

    def _a_step_earlier(self, value: NDArray[np.float32], point: int) -> NDArray[np.float32]:
        """The `value` at the next point, by the belief at this one: old readings fade toward the prior.

        One step may widen an sd by less than a node. So the rounding varies from step to step, by multiples of the
        golden ratio, and is right on average.
        """
        grid, variable, histories = self._grid, self.subproblem.variable, np.arange(value.shape[1])
        if variable is None:
            return value
        now = evolve(self._histories.take(histories), point=point)
        kept = np.atleast_2d(self._learning.persistence(variable, now, np.array([point + 1])))
        if np.all(kept == 1):
            return value
        sds = grid.sd_place(np.sqrt(1 - (1 - grid.sds**2) * kept**2), 0.01 + 0.98 * (point * _GOLDEN_RATIO % 1))
        below, weight = grid.mean_place(grid.means * kept)
        weights = np.maximum(1 - np.abs(np.arange(grid.means.size)[:, None] - (below + weight)[:, None]), 0)
        return np.asarray(value[:, histories[:, None], sds] @ weights.astype(np.float32))

    def _cost_with_visit(
        self,
        visit: str,
        options: Mapping[tuple[Work | None, ...], float],
        point: int,
        alone: Array,
        shares: NDArray[np.float32],
    ) -> Array:
        """The expected cost if the visit reads first and then does the cheapest work. `alone` is that with no visit."""
        subproblem, learning, problem = self.subproblem, self._learning, self._learning.problem
        earlier = subproblem.histories(point)
        renewed, mended, now = self._renewed[:earlier], self._mended[:earlier], np.full(earlier, point)
        fee, best = learning.fees(self._settings.choices[visit][0]), None
        for works, extra in options.items():
            price = np.zeros(earlier)
            for element, work in zip(subproblem.elements, works, strict=True):
                if work:
                    price += learning.work_price(element, work, point, renewed, mended)
            renews, mends = bool(works[0] and works[0].effect.renews), bool(works[0] and works[0].effect.resets_pits)
            after = subproblem.place(now if renews else renewed, now if renews or mends else mended)
            cost = problem.discount[point] * price + self._settings.penalty * (
                price + fee + extra > problem.caps[point]
            )
            paid = (cost[:, None, None] + shares * extra * problem.discount[point]).astype(np.float32)
            total = alone[:, after] + paid
            best = total if best is None else np.minimum(best, total, out=total)
        assert best is not None
        narrowed = self._sds_after(visit, point)
        return best if narrowed is None else self._grid.expected(best, narrowed)

    def _outlook(self, point: int, histories: int) -> tuple[Array, Mask]:
        """The failure probability, and whether it is past the limit; shaped (histories, sds, means)."""
        grid, problem = self._grid, self._learning.problem
        least = np.full((histories, grid.sds.size, grid.means.size), np.inf)
        missed = np.zeros(least.shape, bool)
        for check, (indices, cosines) in self._indices.items():
            index = indices[:histories, point, None, None]
            if self.subproblem.variable:
                cosine = cosines[self.subproblem.variable][:histories, point, None, None]
                index = (index - cosine * grid.means) / np.sqrt(1 - cosine**2 * (1 - grid.sds[:, None] ** 2))
            missed |= index < -ndtri(self._settings.limit_share * problem.limit_of(check))
            least = np.minimum(least, index)
        return ndtr(-least), missed


def subproblems_of(learning: Learning) -> list[Subproblem]:
    """One for each unit and each variable that governs some of its checks."""
    units: dict[tuple[tuple[bool, bool], ...], list[str]] = {}
    for element in learning.elements:
        effects = (action.work[element].effect if element in action.work else None for action in learning.actions)
        treatment = tuple((each.renews, each.resets_pits) if each else (False, False) for each in effects)
        units.setdefault(treatment, []).append(element)
    subproblems = []
    for treatment, elements in units.items():
        led: dict[str | None, list[Check]] = {}
        for check in (each for each in learning.checks if each.element in elements):
            led.setdefault(_leading_variable(learning, check), []).append(check)
        can_mend = any(mends and not renews for renews, mends in treatment)
        subproblems += [
            Subproblem(
                elements=tuple(elements),
                variable=variable,
                checks=tuple(checks),
                follows_pits=can_mend and any(map(learning.reads_pits, checks)),
            )
            for variable, checks in led.items()
        ]
    return subproblems


def _leading_variable(learning: Learning, check: Check) -> str | None:
    """The variable with the greatest direction cosine, when the check is nearest to a usual target."""
    today = learning.today()
    indices, cosines = learning.indices(check, today.renewed, today.mended)
    point = np.abs(indices[0, 1:] - _USUAL_INDEX).argmin() + 1
    return max(cosines, key=lambda name: abs(cosines[name][0, point]), default=None)
