"""Updating the local rate from pit depths, through the distribution of the deepest pit.

Deep pits have an exponential tail of scale α, so the deepest in any area has a Gumbel law. If a share f of the area was
searched, and its k-th deepest pit is x, the rest has none deeper than y with probability
(1 + (1/f − 1)·exp(−(y − x)/α))^−k.
"""

import numpy as np
from attrs import evolve, frozen
from scipy.special import gammainccinv, ndtr

from tankframe.api import Array, Evidence, Survey, Update
from tankframe_plugins.calibration.conflicts import GOOD_NEWS_NEEDS
from tankframe_plugins.calibration.even.posterior import Posterior

DEEPER = "the pits are deeper than their rate allows, so the forecast uses the latest of them alone."
SHALLOWER = "the pits are shallower than their rate allows. Check the share of the area that was searched."
_SCALE_QUANTILES = (np.arange(24) + 0.5) / 24


@frozen
class PitErrors:
    """`survey_sd` is in mm, and the others are shares."""

    survey_sd: float
    pit_error: float
    pit_scatter: float
    inspected_share: float


@frozen(eq=False)
class _Deepest:
    """What one survey says of the element's deepest pit: a mixture of normals about `depths`, in mm."""

    survey: Survey
    depths: Array
    weights: Array
    sd: float

    @classmethod
    def of(cls, survey: Survey, errors: PitErrors) -> "_Deepest":
        ranked = np.sort(survey.values)[::-1]
        share, sd = (
            survey.share or errors.inspected_share,
            float(np.hypot(errors.survey_sd, errors.pit_error * ranked[0])),
        )
        if share == 1:
            return cls(survey, ranked[:1], np.ones(1), sd)
        # α from the excesses of the deepest quarter, with an inverse-gamma prior worth two more of them.
        count = min(ranked.size - 1, max(ranked.size // 4, 4))
        excess = (ranked[:count] - ranked[count]).sum() + 2 * errors.pit_scatter * ranked[0]
        scales = excess / gammainccinv(count + 2, _SCALE_QUANTILES)
        edges = np.append(0, np.cumsum(sd / 2 * 1.02 ** np.arange(150)))
        odds = (1 / share - 1) * np.exp(-(edges[:, None] + ranked[0] - ranked[count]) / scales)
        beyond = -np.expm1(-(count + 1) * np.log1p(odds)).mean(axis=1)
        gaps, weights = np.append(0, (edges[1:] + edges[:-1]) / 2), -np.diff(beyond, prepend=1)
        return cls(survey, ranked[0] + gaps[weights > 1e-20], weights[weights > 1e-20], sd)

    def scores(self, depths: Array) -> Array:
        """Shaped (depths, components). Far components are spaced wider, and so are blurred more."""
        return np.asarray((depths[:, None] - self.depths) / self.widths)

    def log_density(self, depths: Array) -> Array:
        terms = np.log(self.weights / self.widths) - self.scores(depths) ** 2 / 2
        largest = terms.max(axis=1)
        return np.asarray(largest + np.log(np.exp(np.maximum(terms - largest[:, None], -40)).sum(axis=1)))

    @property
    def widths(self) -> Array:
        return np.maximum(self.sd, np.diff(self.depths, prepend=self.depths[0]))


def update_local(evidence: Evidence, general: float, errors: PitErrors, conflict_level: float) -> Update:
    def depths(survey: Survey, rates: Array) -> Array:
        return np.minimum(evidence.wear(survey, general, rates).pit_depth, 1e4)

    def log_likelihood(rates: Array) -> Array:
        return sum((each.log_density(depths(each.survey, rates)) for each in used), np.zeros(rates.size))

    prior, used, conflict = evidence.prior.local, list[_Deepest](), None
    belief = Posterior.of(prior, log_likelihood)
    for deepest in (_Deepest.of(survey, errors) for survey in evidence.pits):
        deeper = belief.weights @ ndtr(deepest.scores(depths(deepest.survey, belief.rates))) @ deepest.weights
        if deeper < conflict_level and belief.is_informed:
            prior, used, conflict = None, [], DEEPER
        elif deeper > 1 - conflict_level / GOOD_NEWS_NEEDS and belief.is_informed:
            conflict = conflict or SHALLOWER
        used.append(deepest)
        belief = Posterior.of(prior, log_likelihood)
    if not belief.is_informed and not prior:
        return Update(conflicts={"local": "the study's wear law cannot give these pits."})
    # The forecast never starts shallower than a pit that was found and has not been mended.
    last = evidence.pits[-1]
    unmended = [each for each in evidence.pits if each.age >= last.age - float(last.clocks.pit_age) + 1e-6]
    least = evidence.local_rate(max(float(each.values.max()) for each in [*unmended, last]), last, general) or 0.0
    belief = evolve(belief, rates=belief.rates + max(least - belief.mean, 0.0))
    return Update(local=belief.distribution(), conflicts={"local": conflict} if conflict else {})
