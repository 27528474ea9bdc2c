"""The course of wear in time, by the study's wear law. The forecast scales these curves."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from tankframe.api import Array, Clocks, Distribution, Evidence, Rates, Survey

# The years ahead at which a forecast is kept. It is linear between them.
YEARS_AHEAD = np.array([0, 0.5, 1.5, 3, 5, 7.5, 10, 14, 19, 25, 33, 45, 65, 100, 300.0])
# In mm/yr: so slow that no plate wears through, and a rate that tanks do have.
_SLOW_RATE, _USUAL_RATE = 1e-4, 0.05
_RATES = np.append(0, np.geomspace(1e-4, 100, 61))
# How many sets of values stand for a law's own variables.
_CASES = 23
_STEPS_Z, _STEPS_WEIGHTS = np.polynomial.hermite_e.hermegauss(24)
_STEPS_WEIGHTS = _STEPS_WEIGHTS / _STEPS_WEIGHTS.sum()


class LawCurves:
    """The loss, or the pit depth, for each mm/yr of rate.

    There is a curve for each set of values of the law's own variables. The last is steady wear, in case the law
    has the timing wrong: a coating that it holds to be sound may have failed.
    """

    def __init__(self, evidence: Evidence, *, pits: bool, general: float = 0.0) -> None:
        """`general` is the rate of thinning, which some laws need for pits."""
        self._evidence, self._pits, self._general = evidence, pits, general
        roles = evidence.variables
        self._processes = [name for name, role in roles.items() if role == "process"]
        others = [name for name in roles if name not in self._processes]
        # A lattice: each variable takes each of its quantiles once.
        places = ((np.arange(_CASES) * pow(14, power, _CASES)) % _CASES for power in range(len(others)))
        self._cases = {
            name: ndtri((each + 0.5) / _CASES)[:, None, None] for name, each in zip(others, places, strict=True)
        }
        probe = self.new_plate(YEARS_AHEAD)
        slow, usual = (self._depths(probe, np.asarray(rate), {}) for rate in (_SLOW_RATE, _USUAL_RATE))
        self.ignores_rate = bool(np.allclose(slow, usual))
        self.is_proportional = bool(np.allclose(slow / _SLOW_RATE, usual / _USUAL_RATE, rtol=1e-3))
        self.is_steady = not self._cases and bool(np.allclose(slow, _SLOW_RATE * YEARS_AHEAD, rtol=1e-6))
        self._rate = _USUAL_RATE if self.ignores_rate or self._processes else _SLOW_RATE

    def new_plate(self, years: Array, plate_age: float = 0.0) -> Clocks:
        """The clocks of a plate that is new today; or, with a `plate_age`, of an old one whose pits are mended."""
        return Clocks(plate_age + years, years, years, service_age=self._evidence.today + years)

    def exposure(self, clocks: Clocks) -> Array:
        return clocks.pit_exposure if self._pits else clocks.exposure

    def at(self, clocks: Clocks) -> Array:
        """Shaped (curves, times)."""
        exposure = np.atleast_1d(self.exposure(clocks))
        depths = self._depths(clocks, np.asarray(self._rate), self._cases)
        return np.vstack([np.broadcast_to(depths / self._rate, (self.count - 1, exposure.size)), exposure])

    def at_surveys(self, surveys: Sequence[Survey]) -> Array:
        return np.hstack([self.at(survey.clocks) for survey in surveys])

    @property
    def count(self) -> int:
        return 1 + (_CASES if self._cases else 1)

    @cached_property
    def jump(self) -> float:
        """In mm: the variance of the wear over its mean, where the law is a random process."""
        if not self._processes:
            return 0.0
        depths = self._by_step(self.new_plate(np.array([20.0])), np.asarray(_USUAL_RATE), {})[0, 0]
        mean = depths @ _STEPS_WEIGHTS
        return float((depths - mean) ** 2 @ _STEPS_WEIGHTS / mean) if mean > 0 else 0.0

    def scales(self, rates: Array, survey: Survey) -> Array:
        """The multiples of the curves that these rates give. They are the rates, if the law is proportional to them."""
        if self.ignores_rate:
            return np.full(rates.shape, self._rate)
        return rates if self._is_linear_at(survey) else np.interp(rates, _RATES, self._scale_of_rates(survey))

    def rates(self, scales: Array, survey: Survey) -> Array:
        """The inverse of `scales`."""
        return scales if self._is_linear_at(survey) else np.interp(scales, self._scale_of_rates(survey), _RATES)

    def bent(self, depths: Array, survey: Survey, clocks: Clocks) -> Array:
        """Depths shaped (times, quantiles), from scaled curves, as a law gives them in which wear speeds up wear."""
        if self._is_linear_at(survey):
            return depths
        curve = np.maximum(self._depths(clocks, np.asarray(self._rate), {}).reshape(-1, 1) / self._rate, 1e-9)
        by_law = self._depths_by_rate(clocks)
        rates = self.rates(np.maximum(depths, 0.0) / curve, survey)
        bent = np.array([np.interp(row, _RATES, table) for row, table in zip(rates, by_law, strict=True)])
        return np.where(depths > 0, np.where(by_law[:, -1:] > 0, bent, depths), depths)

    def prior(self, survey: Survey, z: Array) -> Array | None:
        """The study's rate at these quantiles, as multiples of the curves."""
        law = self._evidence.prior.local if self._pits else self._evidence.prior.general
        if law is None and not self.ignores_rate:
            return None
        return self.scales(np.maximum((law or Distribution(0.0)).at(z), 0.0), survey)

    def _is_linear_at(self, survey: Survey) -> bool:
        is_plain = self.is_proportional or self.ignores_rate or bool(self._processes)
        return is_plain or not self._depths(survey.clocks, np.asarray(self._rate), {}).any()

    def _scale_of_rates(self, survey: Survey) -> Array:
        depths = self._depths_by_rate(survey.clocks)[0]
        return np.asarray(depths / self._depths(survey.clocks, np.asarray(self._rate), {}).item() * self._rate)

    def _depths_by_rate(self, clocks: Clocks) -> Array:
        """Shaped (times, rates), and rising even where the plate is worn through."""
        depths = np.minimum(self._by_step(clocks, _RATES, {})[0], 1e3)
        return np.asarray(depths * (1 + 1e-9 * np.arange(_RATES.size)))

    def _depths(self, clocks: Clocks, rate: Array, cases: Mapping[str, Array]) -> Array:
        """Shaped (cases, times). That of a process is its mean."""
        depths = self._by_step(clocks, rate, cases)
        return np.asarray(depths @ _STEPS_WEIGHTS if depths.shape[2] > 1 else depths[..., 0])

    def _by_step(self, clocks: Clocks, rate: Array, cases: Mapping[str, Array]) -> Array:
        """Shaped (cases, times, quantiles of the process or rates)."""
        rates = Rates(np.asarray(self._general), rate) if self._pits else Rates(rate, np.asarray(0.0))
        columns = clocks.map(lambda values: np.reshape(values, (1, -1, 1)))
        wear = self._evidence.wear_at(columns, rates, {**cases, **dict.fromkeys(self._processes, _STEPS_Z)})
        return np.asarray((wear.pit_depth if self._pits else wear.loss) + 0 * columns.age)
