"""One unit's expected cost to go, by its latest repairs and by the belief about one variable."""

from collections.abc import Mapping, Sequence

import numpy as np
from attrs import frozen
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from tankframe.api import Action, Array, Check, Learning, Mask, Rows, Work, work_of

_WIDEST_MEAN = 4.5
_LEAST_SD = 0.03
_GOLDEN_RATIO = 0.618034
# The reliability index near which a check's leading variable is judged.
_USUAL_INDEX = 2.3


@frozen(kw_only=True)
class Concern:
    """A unit, which is `elements` that are always repaired alike, with those of its checks that `variable` leads."""

    elements: tuple[str, ...]
    variable: str | None
    checks: tuple[Check, ...]
    follows_pits: bool

    def histories(self, point: int) -> int:
        """How many pairs of a latest renewal and a latest pit repair there are before this point."""
        return (point + 1) * (point + 2) // 2 if self.follows_pits else point + 1

    def place(self, renewed: Rows, mended: Rows) -> Rows:
        """Earlier histories come first, so those before any point are a leading part of the list."""
        return (mended + 1) * (mended + 2) // 2 + renewed + 1 if self.follows_pits else renewed + 1


class BeliefGrid:
    """Means and sds of a standard score. A reading that narrows the sd spreads the mean by the variance it explains."""

    def __init__(self, means: int, sds: int) -> None:
        self.means = np.linspace(-_WIDEST_MEAN, _WIDEST_MEAN, means)
        self.sds = np.geomspace(1, _LEAST_SD, sds)
        self._spreads: dict[tuple[int, int], Array] = {}

    def sd_place(self, sd: Array, rounding: float = 0.5) -> Rows:
        share = np.log(np.clip(sd, _LEAST_SD, 1)) / np.log(_LEAST_SD)
        return np.asarray(share * (self.sds.size - 1) + rounding, np.intp)

    def mean_place(self, mean: Array) -> tuple[Rows, Array]:
        """The node below, and the weight of the one above."""
        position = (np.clip(mean / _WIDEST_MEAN, -1, 1) + 1) / 2 * (self.means.size - 1)
        below = np.minimum(position.astype(np.intp), self.means.size - 2)
        return below, position - below

    def expected(self, values: Array, sds_after: Array) -> Array:
        """From values after a reading to those before it. They are shaped (…, histories, sds, means)."""
        before = np.empty_like(values)
        for old, narrowed in enumerate(self.sd_place(sds_after).T):
            for new in np.unique(narrowed).tolist():
                rows = np.flatnonzero(narrowed == new)
                after = values[..., rows, new, :]
                before[..., rows, old, :] = after if new == old else after @ self._spread(old, new)
        return before

    def _spread(self, old: int, new: int) -> Array:
        if (old, new) not in self._spreads:
            edges = np.concatenate([[-np.inf], (self.means[1:] + self.means[:-1]) / 2, [np.inf]])
            spread = np.sqrt(self.sds[old] ** 2 - self.sds[new] ** 2)
            self._spreads[old, new] = np.diff(ndtr((edges[:, None] - self.means) / spread), axis=0).astype(np.float32)
        return self._spreads[old, new]


@frozen(kw_only=True)
class Terms:
    """What all the units' programmes share.

    Each is solved for every one of the `fee_shares`. It keeps its checks within `limit_share` of their limits, and an
    interval that does not, or a visit beyond the budget, costs the `penalty`.
    """

    choices: Mapping[str, Sequence[tuple[Action, ...]]]
    grid: BeliefGrid
    fee_shares: tuple[float, ...]
    limit_share: float
    penalty: float


class Values:
    """The discounted cost from each point on, where the tank is left alone there, or gets a visit of some kind.

    A visit's own fee is not included. A check that also reads other units takes them to be repaired with this
    one; the chooser knows better.
    """

    def __init__(self, learning: Learning, concern: Concern, terms: Terms) -> None:
        self.concern, self._learning, self._terms = concern, learning, terms
        self._column = learning.elements.index(concern.elements[0])
        self._grid = terms.grid if concern.variable else BeliefGrid(2, 1)
        count = learning.problem.times.size - 1
        if concern.follows_pits:
            self._mended, self._renewed = (each - 1 for each in np.tril_indices(count + 1))
        else:
            self._mended = self._renewed = np.arange(-1, count)
        every = [np.repeat(each[:, None], len(learning.elements), axis=1) for each in (self._renewed, self._mended)]
        self._indices = {check: learning.indices(check, *every) for check in concern.checks}
        options = {visit: self._options(visit) for visit in learning.visits}
        # Visits that can do the same for the unit, and teach it the same, share one table.
        self._kinds: dict[str | None, int] = {None: 0}
        kinds: dict[object, int] = {}
        for visit, offered in options.items():
            narrowed = self._narrowed(visit, count // 2)
            own_work = any(any(works) and not extra for works, extra in offered.items())
            kind = (tuple(offered.items()), None if narrowed is None else narrowed.tobytes())
            self._kinds[visit] = kinds.setdefault(kind, len(kinds) + 1) if own_work or narrowed is not None else 0
        self._solve(options, count)

    def at(self, visit: str | None, points: Rows, renewed: Rows, mended: Rows, mean: Array, sd: Array) -> Array:
        """Shaped (fee shares, rows, points). With no `visit`, the repairs may include those of that point."""
        grid, history = self._grid, self.concern.place(renewed[:, self._column], mended[:, self._column])
        below, weight = grid.mean_place(mean)
        cells = (
            (self._starts[points] + history[:, None]) * grid.sds.size + grid.sd_place(sd)
        ) * grid.means.size + below
        table = self._tables[self._kinds[visit]].reshape(len(self._terms.fee_shares), -1)
        low = table.take(cells, axis=1)
        return np.asarray(low + weight * (table.take(cells + 1, axis=1) - low))

    def kind_of(self, visit: str | None) -> int:
        """Visits of one kind have the same values."""
        return self._kinds[visit]

    def _options(self, visit: str) -> dict[tuple[Work | None, ...], float]:
        """Each work on the unit's elements that the visit allows, with the least fee beyond the visit's own."""
        learning, choices = self._learning, self._terms.choices[visit]
        options: dict[tuple[Work | None, ...], float] = {}
        for actions in choices:
            works = tuple(map(work_of(actions).get, self.concern.elements))
            extra = learning.fees(actions) - learning.fees(choices[0])
            options[works] = min(extra, options.get(works, extra))
        return options

    def _narrowed(self, visit: str, point: int) -> Array | None:
        if self.concern.variable is None:
            return None
        known = self.concern.histories(point)
        return self._learning.narrowed(
            visit, self.concern.variable, point, self._renewed[:known], self._mended[:known], self._grid.sds
        )

    def _solve(self, options: Mapping[str, Mapping[tuple[Work | None, ...], float]], count: int) -> None:
        concern, grid, problem = self.concern, self._grid, self._learning.problem
        shares = np.array(self._terms.fee_shares, np.float32)[:, None, None, None]
        self._starts = np.cumsum([0, *(concern.histories(point + 1) for point in range(count))])
        shape = (max(self._kinds.values()) + 1, shares.size, self._starts[-1], grid.sds.size, grid.means.size)
        self._tables = np.zeros(shape, np.float32)
        end, end_missed = self._outlook(count, concern.histories(count))
        value = np.zeros((shares.size, *end.shape), np.float32)
        for point in reversed(range(count)):
            problem.progress("")
            known, earlier = concern.histories(point + 1), concern.histories(point)
            start, missed = self._outlook(point, known)
            risk = problem.risk_weights[0, point] * start + problem.risk_weights[1, point] * end[:known]
            stage = risk + self._terms.penalty * (missed | end_missed[:known])
            alone = value[:, :known, self._faded(point)] + stage.astype(np.float32)
            tables = self._tables[:, :, self._starts[point] : self._starts[point + 1]]
            tables[0], value, solved = alone, alone[:, :earlier].copy(), {0}
            for visit, offered in options.items():
                kind, fee = self._kinds[visit], self._learning.fees(self._terms.choices[visit][0])
                if kind not in solved:
                    solved.add(kind)
                    tables[kind, :, :earlier] = self._visited(visit, offered, point, alone, shares)
                if kind:
                    value = np.minimum(value, tables[kind, :, :earlier] + shares * float(fee * problem.discount[point]))
            end, end_missed = start, missed

    def _faded(self, point: int) -> Rows:
        """The place of each sd one step later. Rounding by the golden ratio lets small steps add up rightly."""
        learning, sds = self._learning, self._grid.sds
        if self.concern.variable is None:
            return np.arange(sds.size)
        now, later = np.ravel(learning.persistence(self.concern.variable, learning.today(), point + np.arange(2)))
        faded = np.sqrt(1 - (1 - sds**2) * (later / now) ** 2)
        return self._grid.sd_place(faded, 0.01 + 0.98 * (point * _GOLDEN_RATIO % 1))

    def _visited(
        self,
        visit: str,
        options: Mapping[tuple[Work | None, ...], float],
        point: int,
        alone: Array,
        shares: NDArray[np.float32],
    ) -> Array:
        concern, learning, problem = self.concern, self._learning, self._learning.problem
        earlier = concern.histories(point)
        renewed, mended, now = self._renewed[:earlier], self._mended[:earlier], np.full(earlier, point)
        fee, best = learning.fees(self._terms.choices[visit][0]), None
        for works, extra in options.items():
            price = np.zeros(earlier)
            for element, work in zip(concern.elements, works, strict=True):
                if work:
                    price += learning.work_price(element, work, point, renewed, mended)
            renews, mends = bool(works[0] and works[0].effect.renews), bool(works[0] and works[0].effect.resets_pits)
            after = concern.place(now if renews else renewed, now if renews or mends else mended)
            cost = problem.discount[point] * price + self._terms.penalty * (price + fee + extra > problem.caps[point])
            paid = (cost[:, None, None] + shares * extra * problem.discount[point]).astype(np.float32)
            total = alone[:, after] + paid
            best = total if best is None else np.minimum(best, total, out=total)
        assert best is not None
        narrowed = self._narrowed(visit, point)
        return best if narrowed is None else self._grid.expected(best, narrowed)

    def _outlook(self, point: int, histories: int) -> tuple[Array, Mask]:
        """The failure probability, and whether it is past the limit; shaped (histories, sds, means)."""
        grid, problem = self._grid, self._learning.problem
        least = np.full((histories, grid.sds.size, grid.means.size), np.inf)
        missed = np.zeros(least.shape, bool)
        for check, (indices, cosines) in self._indices.items():
            index = indices[:histories, point, None, None]
            if self.concern.variable:
                cosine = cosines[self.concern.variable][:histories, point, None, None]
                index = (index - cosine * grid.means) / np.sqrt(1 - cosine**2 * (1 - grid.sds[:, None] ** 2))
            missed |= index < -ndtri(self._terms.limit_share * problem.limit_of(check))
            least = np.minimum(least, index)
        return ndtr(-least), missed


def concerns_of(learning: Learning) -> list[Concern]:
    units: dict[tuple[tuple[bool, bool], ...], list[str]] = {}
    for element in learning.elements:
        effects = (action.work[element].effect if element in action.work else None for action in learning.actions)
        treatment = tuple((each.renews, each.resets_pits) if each else (False, False) for each in effects)
        units.setdefault(treatment, []).append(element)
    concerns = []
    for treatment, elements in units.items():
        led: dict[str | None, list[Check]] = {}
        for check in (each for each in learning.checks if each.element in elements):
            led.setdefault(_leading_variable(learning, check), []).append(check)
        can_mend = any(mends and not renews for renews, mends in treatment)
        concerns += [
            Concern(
                elements=tuple(elements),
                variable=variable,
                checks=tuple(checks),
                follows_pits=can_mend and any(map(learning.reads_pits, checks)),
            )
            for variable, checks in led.items()
        ]
    return concerns


def _leading_variable(learning: Learning, check: Check) -> str | None:
    today = learning.today()
    indices, cosines = learning.indices(check, today.renewed, today.mended)
    point = np.abs(indices[0, 1:] - _USUAL_INDEX).argmin() + 1
    return max(cosines, key=lambda name: abs(cosines[name][0, point]), default=None)
