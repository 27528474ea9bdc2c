"""A check's reliability index, and each learnable variable's part in it, by the history of planned repairs."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from scipy.special import ndtri

from tankframe.analyses.plan.repair_problem import RepairProblem
from tankframe.kernel.arrays import Array, Rows
from tankframe.kernel.checks import Check, margin_of
from tankframe.kernel.clocks import Clocks
from tankframe.kernel.state import TankState

_LARGEST_INDEX = 8.0
_SCORE_STEP = 0.05
_DESIGN_POINT_ROUNDS = 3
_PIT_CLOCKS = frozenset({"pit_age", "pit_exposure", "original_pits"})

# An element's clocks at some control points, from the points of its latest renewal and pit repair.
ClocksAfter = Callable[[str, Rows, Rows, Rows], Clocks]


class IndexTable:
    """`index` is shaped (histories, times), and `cosines` (variables, histories, times). Both grow as they are asked.

    The index is the study's own probability method's. The cosines are those of the margin's design point, for the
    learnable `variables`, which are places in `learnable`.
    """

    def __init__(self, problem: RepairProblem, check: Check, learnable: Sequence[str], clocks: ClocksAfter) -> None:
        self._problem, self._check, self._learnable, self._clocks = problem, check, learnable, clocks
        self._elements = sorted(problem.elements_of(check))
        self._columns = [list(problem.tank.elements).index(name) for name in self._elements]
        self.reads_pits = not _PIT_CLOCKS.isdisjoint(problem._study.model.dependence[check].clocks)
        self.variables = [place for place, name in enumerate(learnable) if name in check.depends_on]
        # Random weights turn a row of points into one number, with no real chance that two rows share it.
        self._weights = np.random.default_rng(0).integers(1, 2**62, (2, len(self._columns)))
        self._places: dict[int, int] = {}
        self.index: Array = np.empty((0, problem.times.size))
        self.cosines: Array = np.empty((len(self.variables), 0, problem.times.size))

    def places(self, renewed: Rows, mended: Rows) -> Rows:
        """Each row's history's place in the table."""
        renewed = renewed[:, self._columns]
        mended = mended[:, self._columns] if self.reads_pits else renewed
        keys, first, inverse = np.unique(
            renewed @ self._weights[0] + mended @ self._weights[1], return_index=True, return_inverse=True
        )
        if new := [place for place, key in enumerate(keys.tolist()) if key not in self._places]:
            self._extend(renewed[first[new]], mended[first[new]])
            self._places.update(zip(keys[new].tolist(), range(len(self._places), len(self.index)), strict=True))
        return np.array([self._places[key] for key in keys.tolist()], np.intp)[inverse]

    def _extend(self, renewed: Rows, mended: Rows) -> None:
        count = self.index.shape[1]
        # Times before a history's last repair are never read.
        histories, points = np.nonzero(np.arange(count) >= mended.max(axis=1, keepdims=True))
        clocks = {
            name: self._clocks(name, points, renewed[histories, column], mended[histories, column])
            for column, name in enumerate(self._elements)
        }
        index = np.full((len(renewed), count), _LARGEST_INDEX)
        found = -ndtri(self._problem.failure_probability(self._check, clocks))
        index[histories, points] = found = np.clip(found, -_LARGEST_INDEX, _LARGEST_INDEX)
        cosines = np.zeros((len(self.variables), *index.shape))
        if self.variables:
            names = self._check.depends_on
            every = self._cosines(names, clocks, found)
            cosines[:, histories, points] = every[[names.index(self._learnable[each]) for each in self.variables]]
        self.index = np.concatenate([self.index, index])
        self.cosines = np.concatenate([self.cosines, cosines], axis=1)

    def _cosines(self, names: Sequence[str], clocks: Mapping[str, Clocks], index: Array) -> Array:
        model = self._problem._study.model

        def margin(scores: Array) -> Array:
            state = TankState(model, clocks, dict(zip(names, scores, strict=True)))
            return np.broadcast_to(margin_of(self._check, state), index.shape)

        cosines = np.full((len(names), index.size), len(names) ** -0.5)
        steps = _SCORE_STEP * np.eye(len(names))[:, :, None]
        for _ in range(_DESIGN_POINT_ROUNDS if len(names) > 1 else 0):
            # A little short of the limit, since the margin of a plate that is worn through has no slope.
            scores = (index - 4 * _SCORE_STEP) * cosines
            centre = margin(scores)
            slopes = np.array([margin(scores - step) - centre for step in steps])
            length = np.linalg.norm(slopes, axis=0)
            usable = np.isfinite(length) & (length > 0) & (centre != -1)
            cosines = np.where(usable, slopes / np.where(usable, length, 1.0), cosines)
        return cosines
