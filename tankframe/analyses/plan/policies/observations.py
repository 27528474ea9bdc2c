"""What a survey's result for one element tells about one random variable."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

import numpy as np
from attrs import frozen
from scipy.special import ndtr

from tankframe.analyses.plan.repair_problem import RepairProblem
from tankframe.inputs.survey.records import PIT_DEPTH, THICKNESS
from tankframe.kernel.actions import Action
from tankframe.kernel.arrays import Array
from tankframe.kernel.checks import Check
from tankframe.kernel.clocks import Clocks
from tankframe.kernel.dependence import variables_of
from tankframe.kernel.model import Model
from tankframe.kernel.state import TankState

if TYPE_CHECKING:
    from tankframe.analyses.calibrate.resurvey import Resurvey

_SCORES = np.linspace(-5, 5, 501)
_UPDATE_ROUNDS = 3
_LEAST_SLOPE = 1e-9
# The least gain in the precision of a score, so that a survey which teaches nothing has a finite noise.
_LEAST_GAIN = 1e-6


@frozen(eq=False, kw_only=True)
class Observation:
    """The observation model of a Kalman filter: how a survey's result follows from one variable's standard score.

    The result is the wear of `element` at the score of `variable`, with a normal `error` in mm. The `others`
    variables of that wear add to its noise. On a plate with readings, `resurvey` gives the sd that the study's own
    calibration would leave; the result is then the score itself, with just the noise that leaves that sd.
    """

    model: Model
    element: str
    quantity: str
    variable: str
    others: tuple[str, ...]
    error: float
    resurvey: "Resurvey | None"

    def wear(self, clocks: Clocks, scores: Mapping[str, Array]) -> Array:
        return _wear(self.model, self.element, self.quantity, clocks, scores)

    def result(self, clocks: Clocks, sd: Array, truth: Mapping[str, Array], error_scores: Array) -> Array:
        if self.resurvey:
            return truth[self.variable] + self.noise(clocks, np.zeros_like(sd), sd) * error_scores
        return (
            self.wear(clocks, {name: truth[name] for name in (self.variable, *self.others)}) + self.error * error_scores
        )

    def results_at(self, clocks: Clocks, mean: Array, sd: Array, scores: Array) -> Array:
        """The quantiles of the result, error included, at these standard `scores`. All rows are alike."""
        if self.resurvey:
            return np.asarray(mean + scores * np.hypot(sd, self.noise(clocks, mean, sd)))
        wear = self.wear(clocks.map(lambda each: np.ravel(each)[:1]), {self.variable: mean[0] + sd[0] * _SCORES})
        error = np.sqrt(self._linearised(clocks, mean, sd)[2][0])
        results = np.linspace(wear.min() - 4 * error, wear.max() + 4 * error, 2 * _SCORES.size)
        shares = np.average(ndtr((results[:, None] - wear) / error), axis=1, weights=np.exp(-(_SCORES**2) / 2))
        return np.asarray(np.interp(ndtr(scores), shares, results))

    def noise(self, clocks: Clocks, mean: Array, sd: Array) -> Array:
        """The result's sd in units of the score, near this belief."""
        _, slope, variance = self._linearised(clocks, mean, sd)
        return np.asarray(np.sqrt(variance) / np.maximum(slope, _LEAST_SLOPE))

    def narrowed(self, clocks: Clocks, sds: Array) -> Array:
        """The sd after the result, for each sd before it; shaped (rows, sds)."""
        zeros = np.zeros(clocks.age.size)
        if self.resurvey:
            assert clocks.service_age is not None
            return np.minimum(sds, self.resurvey.sd_after(clocks.service_age)[:, None])
        return np.asarray(sds / np.hypot(1, sds / self.noise(clocks, zeros, zeros + 1)[:, None]))

    def updated(self, clocks: Clocks, mean: Array, sd: Array, result: Array) -> tuple[Array, Array]:
        """Kalman's update, linearised again about its own answer. It is exact where the wear is linear in the score."""
        new_mean, new_sd = mean, sd
        for _ in range(1 if self.resurvey else _UPDATE_ROUNDS):
            level, slope, variance = self._linearised(clocks, new_mean, new_sd)
            total = variance + (slope * sd) ** 2
            surprise = result - level - slope * (mean - new_mean)
            new_mean, new_sd = mean + slope * sd**2 / total * surprise, sd * np.sqrt(variance / total)
        return new_mean, new_sd

    def _linearised(self, clocks: Clocks, mean: Array, sd: Array) -> tuple[Array, Array, Array]:
        """The result at the mean, its slope in the score, and the variance that the score does not explain."""
        if self.resurvey:
            assert clocks.service_age is not None
            gain = self.resurvey.sd_after(clocks.service_age) ** -2 - sd**-2
            return mean, np.ones_like(mean), 1 / np.maximum(gain, _LEAST_GAIN)
        low, level, high = (self.wear(clocks, {self.variable: mean + side * sd}) for side in (-1, 0, 1))
        variance = np.full_like(mean, self.error**2)
        for name in self.others:
            less, more = (self.wear(clocks, {self.variable: mean, name: np.asarray(side)}) for side in (-1.0, 1.0))
            variance = variance + ((more - less) / 2) ** 2
        return level, (high - low) / (2 * sd), variance


def _wear(model: Model, element: str, quantity: str, clocks: Clocks, scores: Mapping[str, Array]) -> Array:
    with np.errstate(all="ignore"):
        state = TankState(model, {element: clocks}, scores)[element]
    # Past its own thickness a plate has nothing more to lose, and some laws give no finite number there.
    return np.minimum(state.loss if quantity == THICKNESS else state.pit_depth, 2 * state.as_built)


def observations_of(problem: RepairProblem, action: Action, unrepaired: Mapping[Check, Array]) -> Iterator[Observation]:
    """One for each variable that the action measures. Courses share their variables, so the riskiest is read."""
    # Every command loads this module, and only a policy needs the calibration's.
    from tankframe.analyses.calibrate.resurvey import Resurvey

    study, times = problem._study, problem.times
    model = study.model
    candidates: dict[str, tuple[tuple[float, ...], str, str, tuple[str, ...], float]] = {}
    for element, measurement in action.measures.items():
        clocks = model.clocks(times[-1:])[element]
        names = [each.name for each in variables_of(model, element) if each.distribution.sd]
        for quantity, error in ((THICKNESS, measurement.thickness_error), (PIT_DEPTH, measurement.pit_error)):
            if error is None:
                continue
            spreads = {
                name: np.ptp(_wear(model, element, quantity, clocks, {name: np.array([-1.0, 0.0])})) for name in names
            }
            felt = sorted((name for name in names if spreads[name] > 0), key=lambda name: -spreads[name])
            checks = [check for check in unrepaired if felt and element in check.reads and felt[0] in check.depends_on]
            if checks:
                own = [unrepaired[check].sum() for check in checks if check.element == element]
                risk = max(own, default=0.0), -float(model.tank.elements[element].thickness)
                if felt[0] not in candidates or risk > candidates[felt[0]][0]:
                    candidates[felt[0]] = risk, element, quantity, tuple(felt[1:]), error
    for variable, (_, element, quantity, others, error) in candidates.items():
        measured = model.measured.get(element)
        resurvey = None
        if measured and (measured.thinning if quantity == THICKNESS else measured.pitting):
            resurvey = Resurvey(study, element, quantity == THICKNESS, action.measures[element])
        yield Observation(
            model=model,
            element=element,
            quantity=quantity,
            variable=variable,
            others=others,
            error=error,
            resurvey=resurvey,
        )
