"""How unevenly a plate wears: the sd of its patches' wear over their mean, learnt from the scatter of its places.

That scatter also holds gauge error and the differences between plates as rolled, which do not grow.
"""

from functools import lru_cache

import numpy as np

from tankframe.api import Array, Evidence, PlaceRecord
from tankframe_plugins.calibration.uneven.draws import inverse_cdf, shares_below
from tankframe_plugins.calibration.uneven.levels import Scatter, reading_sd, sample_of
from tankframe_plugins.calibration.uneven.rates import middles
from tankframe_plugins.calibration.uneven.settings import Settings

# In units of the option `unevenness`. A share of plates wear evenly, and a few far less evenly than the option says.
_EDGES = np.concatenate([[0, 0.03], np.linspace(0.1, 1, 13), np.geomspace(1, 10, 9)[1:]])
_EVEN_SHARE, _VERY_UNEVEN_SHARE = 0.5, 0.005
# Added to the mean wear for this, since a plate that hardly wears on the whole may still do so in places: in mm/yr,
# up to so many mm.
_LOCAL_RATE, _MOST_LOCAL_WEAR = 0.011, 0.2
# The scatter that does not grow. The gauge may be finer than the option says, by these shares; or the plates of one
# element may differ as rolled, by these sds in mm. The weights are of the spans between them all.
_FINER_GAUGE, _ROLLING_SDS = np.array([0.1, 0.4, 0.85]), np.array([0.04, 0.11, 0.22, 0.36])
_STEADY_WEIGHTS = np.array([0.05, 0.1, 0.45, 0.23, 0.14, 0.03])
# Neighbouring readings are alike, so no list of them gives a variance more degrees of freedom than this.
_MOST_FREEDOM = 20.0
# The chance that a course is about as uneven as the rest of its shell, and the sd of the logarithm of "about".
_LIKE_THE_SHELL, _LIKENESS = 0.8, 0.3


def _own_prior() -> Array:
    prior = (1 - _EVEN_SHARE - _VERY_UNEVEN_SHARE) * np.diff(np.clip((_EDGES - _EDGES[1]) / (1 - _EDGES[1]), 0, 1))
    prior += _VERY_UNEVEN_SHARE * np.diff(-(np.maximum(_EDGES, 1) ** -2.0))
    prior[0] += _EVEN_SHARE
    return np.asarray(prior / prior.sum())


def _given_shell() -> Array:
    """Shaped (the shell's unevenness, a course's): the probability of the second, given the first."""
    logs = np.log(middles(_EDGES) + _EDGES[2])
    near = _OWN_PRIOR * np.exp(-(((logs - logs[:, None]) / _LIKENESS) ** 2) / 2)
    return np.asarray(_LIKE_THE_SHELL * near / near.sum(axis=1, keepdims=True) + (1 - _LIKE_THE_SHELL) * _OWN_PRIOR)


_OWN_PRIOR = _own_prior()
_GIVEN_SHELL = _given_shell()


class Unevenness:
    """The posterior of the unevenness and of the steady scatter, for each of some mean wears.

    `log_evidence` is the log-likelihood of the scatter that was seen, for each of those wears.
    """

    def __init__(self, record: PlaceRecord, scatter: Scatter, wear: Array, prior: Array, settings: Settings) -> None:
        self._settings, self.gauge = settings, float(reading_sd(record, settings)[-1])
        self._local_wear = min(_LOCAL_RATE * float(record.found[-1].survey.clocks.exposure), _MOST_LOCAL_WEAR)
        self._steady_edges = np.append(self.gauge * _FINER_GAUGE, np.hypot(self.gauge, _ROLLING_SDS))
        wear_sd = (
            scatter.wear_share
            * (wear + self._local_wear)[..., None]
            * settings.unevenness
            * np.append(0, middles(_EDGES)[1:])
        )
        expected = wear_sd[..., None] ** 2 + middles(self._steady_edges) ** 2
        freedom = min(max(scatter.places - 1, 0.0), _MOST_FREEDOM)

        def weighed(variance: float) -> tuple[Array, Array]:
            logs = -freedom / 2 * (np.log(expected) + variance / expected)
            peak = logs.max(axis=(-2, -1))
            likelihood = np.exp(np.maximum(logs - peak[..., None, None], -200)) * _STEADY_WEIGHTS
            return likelihood, peak + np.log((likelihood * prior[:, None]).sum(axis=(-2, -1)))

        self.likelihood, self.log_evidence = weighed(scatter.variance)
        self._masses = self.likelihood * prior[:, None]
        # How far a scatter lies within the gauge's error tells of the gauge, and not of how much the plate has worn.
        least = self._steady_edges[1] ** 2
        self.of_mean_wear = weighed(least)[1] if scatter.variance < least else self.log_evidence

    def drawn(self, rows: Array, wear: Array) -> tuple[Array, Array]:
        """By draw, from its row and its mean wear: the sds of the patches' wear and of the steady scatter, in mm."""
        masses = self._masses.reshape(-1, *self._masses.shape[-2:])
        unevenness = self._settings.unevenness * inverse_cdf(masses.sum(axis=2), _EDGES, rows, shares_below().spread)
        steady = inverse_cdf(masses.sum(axis=1), self._steady_edges, rows, shares_below().steps)
        return unevenness * (wear + self._local_wear), steady


def shell_prior(evidence: Evidence, settings: Settings) -> Array:
    """The prior of a plate's unevenness. One medium wears the whole shell, so the other courses inform it."""
    shell = _OWN_PRIOR
    for record in evidence.other_courses:
        shell = shell * (_GIVEN_SHELL @ _likelihood(record, settings))
        shell = shell / shell.sum()
    return np.asarray(shell @ _GIVEN_SHELL) if evidence.other_courses else _OWN_PRIOR


@lru_cache(maxsize=256)
def _likelihood(record: PlaceRecord, settings: Settings) -> Array:
    """Of each unevenness, over the mean wears that the last survey and the doubt about the plate as built allow."""
    sample = sample_of(record, settings)
    sd = np.sqrt(settings.as_built_sd**2 + sample.levels.covariance[-1, -1])
    wears = np.abs(sample.levels.wear[-1] + sd * np.array([-1.2, 0.0, 1.2]))
    found = Unevenness(record, sample.scatter, wears, _OWN_PRIOR, settings)
    weights = np.exp(found.log_evidence - found.log_evidence.max()) / (found.likelihood.sum(axis=2) @ _OWN_PRIOR)
    likelihood = weights @ found.likelihood.sum(axis=2)
    return np.asarray(likelihood / likelihood.max() + 1e-12)
