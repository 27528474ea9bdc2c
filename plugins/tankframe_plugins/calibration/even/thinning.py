"""Updating the general rate, and the as-built thickness, from thickness surveys.

A survey's mean reading is the design thickness, plus the plate's as-built surplus, less the wear, plus an error. For a
given rate all that is normal, so the surplus is integrated out in closed form, and the rate is left on a grid.
"""

import numpy as np
from attrs import evolve, frozen
from scipy.special import ndtr

from tankframe.api import Array, Distribution, Evidence, Surplus, Survey, Update
from tankframe_plugins.calibration.conflicts import GOOD_NEWS_NEEDS
from tankframe_plugins.calibration.even.posterior import Posterior

# In mm: an as-built sd so wide that the plate's level says nothing of the rate.
UNKNOWN_LEVEL = 10.0
FASTER = "the plate has thinned more than its rate allows, so the forecast uses the readings alone."
SLOWER = "the plate has thinned less than its rate allows, so the forecast uses the readings alone."
OFF_DESIGN = "the plate is far from its design thickness, so that is not relied on. Check the tank's plates."
THICKER = "a survey is thicker than wear allows, so it is left out. If the plate was repaired, add that to the history."


@frozen
class Errors:
    """In mm."""

    as_built_mean: float
    as_built_sd: float
    survey_sd: float
    reading_sd: float

    def variance(self, survey: Survey) -> float:
        """Of a survey's mean. Many readings do not shrink the error that is common to them."""
        scatter = max(float(survey.values.var(ddof=1)) if survey.values.size > 1 else 0.0, self.reading_sd**2)
        return max(self.survey_sd**2 + scatter / survey.values.size, 1e-8)


@frozen
class _Plate:
    """The surveys of one plate, from its fitting to its renewal."""

    renewed: float
    as_built_sd: float
    surveys: tuple[Survey, ...] = ()


@frozen
class _Fit:
    evidence: Evidence
    errors: Errors
    prior: Distribution | None
    plates: tuple[_Plate, ...] = ()

    def surplus_shown(self, survey: Survey, rates: Array) -> Array:
        return np.asarray(
            survey.values.mean() - survey.unworn + np.minimum(self.evidence.wear(survey, rates).loss, 1e4)
        )

    def level(self, plate: _Plate, rates: Array) -> tuple[Array, float, Array]:
        """By rate: the mean of the plate's surplus, its variance, and the log-likelihood."""
        shown = [
            np.full(rates.shape, self.errors.as_built_mean),
            *(self.surplus_shown(each, rates) for each in plate.surveys),
        ]
        weights = 1 / np.array([max(plate.as_built_sd**2, 1e-12), *map(self.errors.variance, plate.surveys)])
        mean = weights @ shown / weights.sum()
        return mean, float(1 / weights.sum()), -(weights @ (shown - mean) ** 2) / 2

    def posterior(self) -> Posterior:
        return Posterior.of(
            self.prior, lambda rates: np.sum([self.level(plate, rates)[2] for plate in self.plates], axis=0)
        )

    def chance_of_thinner(self, survey: Survey, belief: Posterior) -> float:
        """That of a mean reading as thin as this survey's, or thinner."""
        mean, variance, _ = self.level(self.plates[-1], belief.rates)
        gaps = self.surplus_shown(survey, belief.rates) - mean
        return float(belief.weights @ ndtr(gaps / np.sqrt(variance + self.errors.variance(survey))))

    def above_latest(self, belief: Posterior) -> float:
        """How much thicker than its mean reading the plate is believed to be at the latest survey."""
        plate = self.plates[-1]
        return float(
            belief.weights @ (self.level(plate, belief.rates)[0] - self.surplus_shown(plate.surveys[-1], belief.rates))
        )

    def with_last(self, *surveys: Survey, as_built_sd: float | None = None) -> "_Fit":
        last = self.plates[-1]
        last = _Plate(last.renewed, as_built_sd or last.as_built_sd, surveys)
        return evolve(self, plates=(*self.plates[:-1], last))

    def taking(self, survey: Survey, conflict_level: float) -> tuple["_Fit", str | None]:
        """The fit with one more survey, and the conflict if that refutes what was believed."""
        earlier, belief = self.plates[-1].surveys, self.posterior()
        plain, unlevelled = (
            self.with_last(*earlier, survey),
            self.with_last(*earlier, survey, as_built_sd=UNKNOWN_LEVEL),
        )
        thinner = self.chance_of_thinner(survey, belief) if belief.is_informed else 0.5
        unworn = self.chance_of_thinner(survey, Posterior(np.zeros(1), np.ones(1)))
        if thinner < conflict_level:
            recent = self.with_last(earlier[-1], survey, as_built_sd=UNKNOWN_LEVEL) if earlier else plain
            freed = evolve(recent, prior=None, plates=recent.plates[-1:])
            return (freed, FASTER) if freed.posterior().is_informed else (unlevelled, OFF_DESIGN)
        if max(thinner, 0.5 if belief.is_informed else unworn) <= 1 - conflict_level / GOOD_NEWS_NEEDS:
            return plain, None
        # Within one standard deviation of no wear at all, a slower rate explains it.
        if unworn < 0.84:
            return evolve(plain, prior=None), SLOWER
        if not earlier:
            return unlevelled, OFF_DESIGN
        return (self, THICKER) if unworn > 1 - conflict_level / GOOD_NEWS_NEEDS else (plain, None)


def update_general(evidence: Evidence, errors: Errors, conflict_level: float) -> Update:
    fit, conflicts = _Fit(evidence, errors, evidence.prior.general), dict[str, str]()
    for survey in evidence.thickness:
        if not fit.plates or fit.plates[-1].renewed != survey.renewed:
            fit = evolve(fit, plates=(*fit.plates, _Plate(survey.renewed, errors.as_built_sd)))
        fit, conflict = fit.taking(survey, conflict_level)
        conflicts |= {conflict: f"at age {survey.age:.3g} {conflict}"} if conflict else {}
    belief, plate, surplus = fit.posterior(), fit.plates[-1], None
    if not belief.is_informed and not fit.prior:
        return Update()
    if plate.renewed == evidence.renewed:
        means, variance, _ = fit.level(plate, belief.rates)
        # The study's rate must not lift the forecast's start above what the surveys alone show.
        alone = evolve(fit, prior=None, plates=(evolve(plate, as_built_sd=UNKNOWN_LEVEL),))
        allowed = max(alone.above_latest(alone.posterior()), 0.0) if len(plate.surveys) > 2 else 0.0
        excess = fit.above_latest(belief) - allowed
        surplus = Surplus(belief.rates, means - max(excess, 0.0), variance**0.5)
    return Update(
        belief.distribution(),
        surplus=surplus,
        conflicts={"general": " Then ".join(conflicts.values())} if conflicts else {},
    )
