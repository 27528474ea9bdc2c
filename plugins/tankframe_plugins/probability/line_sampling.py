"""Line sampling with randomised quasi-Monte Carlo points, for all rows at once.

Each row has a direction, towards its design points, along which the probability is exact: q = E[Φ(−depth(w))] over the
points w across that direction. The points are drawn from a mixture of normals about the design points, and weighted.
The scatter between randomly shifted lattices gives the error. All rows use the same points, so curves are smooth in
time and no row depends on another.
"""

import numpy as np
from attrs import evolve, frozen
from scipy.special import erfcx, ndtr

from tankframe.api import Array, Estimate, Mask, Rows
from tankframe_plugins.probability.boundary import REACH, SMALLEST
from tankframe_plugins.probability.design_points import design_points
from tankframe_plugins.probability.lattice import FEWEST_POINTS, MOST_POINTS, SHIFTS, lattice_points
from tankframe_plugins.probability.lines import Space, bases_across

# The relative half-width of the 95 % interval to reach. An error of 2 % is then eight standard errors.
TOLERANCE = 0.006
# Below this probability the error allowed stays what it is here.
SMALLEST_RESOLVED = 1e-9
# Student's t at 97.5 %, for the scatter of the eight shifts.
_STUDENT_T = 2.365
# Of each lattice in the pilot that fits the mixture.
_PILOT_POINTS = 16
# The pilot has shifts of its own: a mixture fitted to the very points that it is used with would bias the estimate.
_SEED, _PILOT_SEED = 0, 1
# Doubling the points is not trusted to cut the error by more than this. A larger fall is likely to be luck.
_BEST_GAIN = 2.0
# A region that holds this many lines' worth of probability can go unsampled, and leave no scatter to show for it.
_UNSEEN_LINES = 5
# In standard deviations. At a jump of the margin it can change Φ(−6) by 0.1 %, and elsewhere by far less.
_ROOT_TOLERANCE = 5e-4
_ABOUT_GUESS = np.array([-1.0, 0, 1])
# The components are wider than the true density, so that the weights die away at the edges of the unit cube, where a
# lattice rule needs a periodic integrand. Each axis pays for that in variance, so the excess is shared among them.
_EXCESS_WIDTH, _WIDEST = 1.2, 1.5
# Each monotone variable has at least this part in the direction, so that a line meets failures of every kind.
_LEAST_COSINE = 0.05
# Rows in one search, and lines in one draw, bound the memory.
_ROWS_AT_ONCE, _LINES_AT_ONCE = 512, 2**15
# Keeps exp() from overflowing.
_LARGEST_EXPONENT = 600.0
# The probabilities between which the control variate is phased in.
_CONTROL_RANGE = (0.2, 0.8)


def line_sampling(space: Space) -> Estimate:
    """The failure probability q = E[Φ(−depth)] over random parallel lines.

    Parameters
    ----------
    space : Space
        The event, over independent variables of which at least one is monotone.

    Returns
    -------
    Estimate
        Each row's probability, and the half-width of its 95 % interval. See `unresolved` for rows that did not
        converge.
    """
    rows = np.arange(space.event.size)
    batches = np.split(rows, rows[_ROWS_AT_ONCE::_ROWS_AT_ONCE])
    probability, error = np.hstack([_sample(evolve(space, event=space.event.take(each))) for each in batches])
    return Estimate(probability, error)


def unresolved(probability: Array, error: Array, ceiling: float) -> Mask:
    """Where the error is above the tolerance, and the probability is not clearly above the event's `ceiling`."""
    return (error > TOLERANCE * np.maximum(probability, SMALLEST_RESOLVED)) & (probability - 2 * error <= ceiling)


@frozen(eq=False)
class _Proposal:
    """For each of `rows`, a unit direction, axes across it, and a mixture of normals in those axes.

    `centres` is shaped (rows, components, axes). `shares` and `depths`, the expected ones, are (rows, components).
    """

    rows: Rows
    direction: Array
    basis: Array
    centres: Array
    shares: Array
    depths: Array

    @classmethod
    def about(cls, space: Space, rows: Rows, points: Array, masses: Array) -> "_Proposal":
        """From points of failure, shaped (rows, components, variables), and the probability that each stands for."""
        copies = _copies(points)
        # The square root favours the lesser ways to fail, whose masses are the less certain.
        shares = np.sqrt(masses * copies) / copies
        shares /= shares.sum(axis=1, keepdims=True)
        towards = np.maximum((shares[:, :, None] * points).sum(axis=1), 0) * space.monotone
        # The 1 keeps the direction steady where the median tank is near failure, and the points are near the origin.
        towards += _LEAST_COSINE * (1 + np.linalg.norm(towards, axis=1, keepdims=True)) * space.monotone
        direction = towards / np.linalg.norm(towards, axis=1, keepdims=True)
        basis = bases_across(direction)
        depths = (points * direction[:, None, :]).sum(axis=2)
        return cls(rows, direction, basis, points @ basis, shares, depths)

    def take(self, some: Rows) -> "_Proposal":
        parts = (self.direction, self.basis, self.centres, self.shares, self.depths)
        return _Proposal(self.rows[some], *(each[some] for each in parts))

    def draw(self, space: Space, points: Array) -> tuple[Array, Array, Array]:
        """Lines at the lattice `points`, for each row.

        Gives their origins (rows, variables, lines), their depths (rows, lines), and each component's density over
        the true one, times its share (rows, components, lines).
        """
        chosen = (points[0] > self.shares.cumsum(axis=1)[:, :-1, None]).sum(axis=1)
        centres = np.take_along_axis(self.centres.swapaxes(1, 2), chosen[:, None, :], axis=2)
        width = min(1 + _EXCESS_WIDTH / max(len(points) - 1, 1), _WIDEST)
        across = centres + width * points[1:]
        origins, count = self.basis @ across, points.shape[1]
        guesses = np.take_along_axis(self.depths, chosen, axis=1).ravel() + _ABOUT_GUESS[:, None]
        depths = space.depths(
            np.repeat(self.rows, count),
            origins.swapaxes(0, 1).reshape(len(points), -1),
            np.repeat(self.direction.T, count, axis=1),
            guesses.T,
            _ROOT_TOLERANCE,
        )
        squares = (across * across).sum(axis=1, keepdims=True)
        distances = squares - 2 * self.centres @ across + (self.centres * self.centres).sum(axis=2, keepdims=True)
        exponents = 0.5 * (squares - distances / width**2)
        ratios = np.exp(np.minimum(exponents, _LARGEST_EXPONENT)) / width ** across.shape[1]
        return origins, depths.reshape(-1, count), self.shares[:, :, None] * ratios

    def refitted(self, space: Space) -> "_Proposal":
        """Each centre moved to the mean of the failures near it: one step of cross-entropy."""
        origins, depths, densities = self.draw(
            space, lattice_points(space.monotone.size, _PILOT_POINTS, seed=_PILOT_SEED)
        )
        total = densities.sum(axis=1, keepdims=True)
        weights = densities / total * (ndtr(-depths)[:, None, :] / total)
        # The mean of a normal variable beyond the depth: the inverse Mills ratio.
        beyond = np.sqrt(2 / np.pi) / erfcx(np.maximum(depths, -REACH) / np.sqrt(2))
        failures = origins + self.direction[:, :, None] * beyond[:, None, :]
        masses = weights.sum(axis=2) + 1e-300
        return self.about(space, self.rows, weights @ failures.swapaxes(1, 2) / masses[:, :, None], masses)


def _copies(points: Array) -> Array:
    """How many of its row's points are at about the same place as each one, itself included."""
    distances = ((points[:, :, None, :] - points[:, None, :, :]) ** 2).sum(axis=3)
    return np.asarray(np.exp(-0.5 * distances).sum(axis=2))


def _sample(space: Space) -> Array:
    """Each row's probability and error, shaped (2, rows). The points are doubled in the rows that need more."""
    points, result = design_points(space), np.zeros((2, space.event.size))
    indices = np.linalg.norm(points, axis=2)
    rows = np.flatnonzero(indices.min(axis=1) < REACH)
    if not rows.size:
        return result
    masses = ndtr(-indices[rows]) / _copies(points[rows]) + 1e-300
    proposal = _Proposal.about(space, rows, points[rows], masses).refitted(space)

    sums, previous_error = np.zeros((2, rows.size, SHIFTS)), np.zeros(rows.size)
    size = FEWEST_POINTS
    while proposal.rows.size and size <= MOST_POINTS:
        new_points = lattice_points(space.monotone.size, size, seed=_SEED, odd_only=size > FEWEST_POINTS)
        sums += _weighted_sums(space, proposal, new_points)
        estimates = _controlled(*sums / size)
        probability = np.clip(estimates.mean(axis=1), 0, 1)
        own_error = _STUDENT_T * estimates.std(axis=1, ddof=1) / np.sqrt(SHIFTS)
        unseen = probability * _UNSEEN_LINES / (size * SHIFTS)
        error = np.maximum.reduce([own_error, previous_error / _BEST_GAIN, unseen])
        result[:, proposal.rows] = probability, error
        wanted = unresolved(probability, error, space.event.ceiling)
        proposal, sums, previous_error = proposal.take(np.flatnonzero(wanted)), sums[:, wanted], own_error[wanted]
        size *= 2
    return np.where(result[0] > SMALLEST, result, 0.0)


def _weighted_sums(space: Space, proposal: _Proposal, points: Array) -> Array:
    """Over each shift's lines, the sums of weight × probability and of the weights: (2, rows, shifts)."""
    rows, step, sums = np.arange(proposal.rows.size), max(_LINES_AT_ONCE // points.shape[1], 1), []
    for some in np.split(rows, rows[step::step]):
        _, depths, densities = proposal.take(some).draw(space, points)
        weights = 1 / densities.sum(axis=1)
        sums.append(np.array([weights * ndtr(-depths), weights]).reshape(2, some.size, SHIFTS, -1).sum(axis=3))
    return np.concatenate(sums, axis=1)


def _controlled(probabilities: Array, weights: Array) -> Array:
    """The estimates with the mean weight, which should be 1, as a control variate.

    It is phased in as q grows. At full weight the estimate is 1 − P(holds), so certain failure gives exactly 1.
    """
    coefficient = np.interp(probabilities.mean(axis=1, keepdims=True), _CONTROL_RANGE, (0, 1))
    return np.asarray(probabilities - coefficient * (weights - 1))
