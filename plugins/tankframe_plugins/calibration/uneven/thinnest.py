"""The loss at a plate's thinnest place, and its mean loss.

The plate is many patches. Their wear scatters about the mean with a long upper tail, by a share of that mean that is
learnt from the scatter of the readings. That scatter also holds gauge error and the differences between plates as
rolled, which do not grow.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import groupby

import numpy as np
from attrs import evolve
from scipy.special import expit, log_ndtr, ndtr, ndtri

from tankframe.api import Array, Clocks, Evidence, Projection, Survey, Update
from tankframe_plugins.calibration.conflicts import GOOD_NEWS_NEEDS
from tankframe_plugins.calibration.uneven import rates
from tankframe_plugins.calibration.uneven.draws import draws, inverse_cdf, quantiles
from tankframe_plugins.calibration.uneven.forecast import Damage, Forecast, Places
from tankframe_plugins.calibration.uneven.law_curves import YEARS_AHEAD, LawCurves
from tankframe_plugins.calibration.uneven.settings import Settings
from tankframe_plugins.calibration.uneven.spot_trends import Trends, expected_extreme, spot_trends
from tankframe_plugins.calibration.uneven.tables import Table

FASTER = "the plate has thinned more than its rate allows, so the readings take over."
SLOWER = "the plate has thinned less than its rate allows, so the readings take over."
OFF_DESIGN = "the plate is far above its design thickness, which then says little of its wear. Check the tank's plates."

# The sd of the patches' wear over its mean, in units of the option `unevenness`. A share of plates wear evenly,
# and a few far less evenly than the option says.
_UNEVENNESS_EDGES = np.concatenate([[0, 0.03], np.linspace(0.1, 1, 13), np.geomspace(1, 10, 9)[1:]])
_EVEN_SHARE, _VERY_UNEVEN_SHARE = 0.5, 0.025
# Added to the mean rate for this, since a plate that hardly wears on the whole may still do so in places: in mm/yr,
# up to so many mm.
_LOCAL_RATE, _MOST_LOCAL_WEAR = 0.011, 0.2
# The patches' wear is skewed like a lognormal law whose logarithm has an sd between these. It is halfway when that
# wear scatters by so many mm. If it went by the unevenness, more mean loss could make the thinnest patch thicker.
_SKEW, _SKEW_HALFWAY = (0.15, 0.72), 0.14
# The scatter that does not grow. The gauge may be finer than the option says, by these shares; or the plates of one
# element may differ as rolled, by these sds in mm. The weights are of the spans between them all.
_FINER_GAUGE, _ROLLING_SDS = np.array([0.15, 0.4, 0.85]), np.array([0.04, 0.11, 0.22, 0.36])
_STEADY_WEIGHTS = np.array([0.12, 0.2, 0.48, 0.12, 0.055, 0.025])
# The thinnest unread place has lost at most a multiple of what the thinnest reading has, plus this many mm. The
# logarithm of that multiple grows by this much for each sd by which it is rarer, and has the same sd of its own.
_ABOVE_READ, _LOG_MULTIPLE = 0.35, 0.21
# Neighbouring readings are alike, so no list of them gives a variance more degrees of freedom than this.
_MOST_FREEDOM = 40.0
# A reading this many sds beyond the expected extreme is more likely a thin place than an error.
_OUTLIER_AT = 1.5
# The sd of the logarithm of a new plate's rate, about the old plate's.
_NEW_PLATE_LOG_SD = 0.15
# A new plate is at most this uneven, in units of the option. Worse than that was the old plate's own damage.
_NEW_PLATE_UNEVENNESS = 0.7


def places_read(survey: Survey) -> int:
    """Readings at one named location count as one place."""
    return len(set(filter(None, survey.locations))) + survey.values.size - sum(map(bool, survey.locations))


class _Plate:
    """The surveys of one plate, from its fitting to its renewal, and what follows from them."""

    def __init__(self, surveys: Sequence[Survey], curves: LawCurves, prior: rates.Prior, settings: Settings) -> None:
        self.surveys, self.prior, self.settings = surveys, prior, settings
        # A plate that once measured above its design was at least that thick when new.
        self.surplus = max(settings.as_built_mean, *(float(each.values.mean()) - each.unworn for each in surveys))
        self.losses = [each.unworn + self.surplus - each.values for each in surveys]
        scatter = [
            max(float(each.var(ddof=1)) if each.size > 1 else 0.0, settings.reading_sd**2) for each in self.losses
        ]
        self.record = rates.Record(
            wear=np.array([each.mean() for each in self.losses]),
            variances=np.maximum(settings.survey_sd**2 + np.array(scatter) / list(map(places_read, surveys)), 1e-4),
            curves=curves.at_surveys(surveys),
            years=np.array([float(curves.exposure(each.clocks)) for each in surveys]),
            as_built_sd=settings.as_built_sd,
            jump=curves.jump,
        )
        self._local_rates = _MOST_LOCAL_WEAR / np.maximum(self.record.curves[:, -1], _MOST_LOCAL_WEAR / _LOCAL_RATE)
        gauge = max(settings.reading_sd, 1e-3)
        self.steady_edges = np.append(gauge * _FINER_GAUGE, np.hypot(gauge, _ROLLING_SDS))
        log_masses = self._scatter_posterior(float(self.losses[-1].var(ddof=min(self.losses[-1].size - 1, 1))))
        peak = log_masses.max(axis=(2, 3))
        masses = np.exp(np.maximum(log_masses - peak[..., None, None], -200))
        total = masses.sum(axis=(2, 3))
        self.rates = rates.posterior(self.record, prior, settings, peak + np.log(total))
        by_row = masses.sum(axis=3).reshape(total.size, -1)
        unevenness = settings.unevenness * inverse_cdf(by_row, _UNEVENNESS_EDGES, self.rates.row, draws().spread)
        self.rate_sd = unevenness * (self.rates.average + self._local_rates[self.rates.curve])
        by_row = masses.sum(axis=2).reshape(total.size, -1)
        self.steady_sd = inverse_cdf(by_row, self.steady_edges, self.rates.row, draws().steps)
        self.rolling_sd = np.sqrt(np.maximum(self.steady_sd**2 - gauge**2, 0.0))
        self.so_far = self.record.curves[self.rates.curve, -1]

    @cached_property
    def environment(self) -> rates.RateDraws:
        """The rate that a new plate inherits: that of the typical place, which a local damage does not move."""
        typical = np.array([np.median(each) for each in self.losses])
        return rates.posterior(evolve(self.record, wear=typical), self.prior, self.settings)

    def _scatter_posterior(self, variance: float) -> Array:
        """Logarithms, not normalised, by curve, rate, unevenness and steady scatter, given the last variance."""
        wear = (rates.middles(rates.rate_grid(self.record)) + self._local_rates[:, None]) * self.record.curves[:, -1:]
        unevenness = self.settings.unevenness * rates.middles(_UNEVENNESS_EDGES)
        expected = (wear[..., None] * unevenness)[..., None] ** 2 + rates.middles(self.steady_edges) ** 2
        freedom = 1 / (1 / max(places_read(self.surveys[-1]) - 1, 1e-9) + 1 / _MOST_FREEDOM)
        edges = _UNEVENNESS_EDGES
        prior = (1 - _EVEN_SHARE - _VERY_UNEVEN_SHARE) * np.diff(np.clip((edges - edges[1]) / (1 - edges[1]), 0, 1))
        prior += _VERY_UNEVEN_SHARE * np.diff(-(np.maximum(edges, 1) ** -2.0))
        prior[0] += _EVEN_SHARE
        return np.asarray(
            np.log(prior[:, None] * _STEADY_WEIGHTS) - freedom / 2 * (np.log(expected) + variance / expected)
        )

    def thinnest_read(self) -> tuple[Array, Array]:
        """By draw: how much more than the mean that place has lost, in mm, and how much faster it wears."""
        excess = float(self.losses[-1].max() - self.losses[-1].mean())
        worn = (self.rate_sd * self.so_far) ** 2
        steady = self.steady_sd**2
        outlier = expit(3 * (excess / np.sqrt(steady) - expected_extreme(self.losses[-1].size) - _OUTLIER_AT))
        by_wear = worn / (worn + steady)
        share = by_wear + (1 - by_wear) * outlier
        # The least of several readings is more likely too thin than too thick, so its error is skewed that way.
        error = np.sqrt(by_wear * steady) * np.minimum(draws().spot, draws().spot / 2)
        extra_wear = np.maximum(share * excess + error, 0.0)
        by_rolling = (1 - share) * excess * self.rolling_sd**2 / steady
        # Where a curve has no wear yet, the place must have begun before the rest.
        span = np.maximum(self.so_far, 0.25 * (self.so_far @ draws().weights) + 1e-3)
        # Few readings of an uneven plate leave its mean unsure, but not the place that was read.
        own_error = np.hypot(self.settings.survey_sd, self.settings.reading_sd)
        by_sampling = max(1 - own_error / np.sqrt(self.record.variances[-1]), 0.0)
        extra_wear = extra_wear - by_sampling * (self.rates.level - self.record.wear[-1])
        return extra_wear + by_rolling, np.maximum(extra_wear / span, 0.0)

    def thinnest_unread(self, patches: float, rate_sd: Array) -> tuple[Array, Array]:
        """The same for the thinnest of so many patches that were not read, whose rates scatter by `rate_sd`."""
        # The greatest of n standard normal values is below z with the probability Φ(z)ⁿ.
        z = np.minimum(-ndtri(-np.expm1(log_ndtr(draws().extreme) / max(patches, 1e-9))), 9.0)
        variance = (rate_sd * self.so_far) ** 2
        skew = _SKEW[0] + (_SKEW[1] - _SKEW[0]) * variance / (variance + _SKEW_HALFWAY**2)
        sds = np.maximum(np.expm1(skew * z - skew**2 / 2), 0.0) / np.sqrt(np.expm1(skew**2))
        rarer = np.maximum(z - expected_extreme(places_read(self.surveys[-1])), 0.0)
        multiple = np.exp(_LOG_MULTIPLE * np.maximum(rarer + draws().spread, 0.0))
        most = (max(float(self.losses[-1].max()), 0.0) + _ABOVE_READ) * multiple / np.maximum(self.so_far, 1e-9)
        extra_rate = np.minimum(rate_sd * sds, np.maximum(most - self.rates.average, 0.0))
        return extra_rate * self.so_far + self.rolling_sd * np.minimum(sds, 1.5), extra_rate


class _Thinning(Forecast):
    """The last plate that was measured, and a new one in its place."""

    def __init__(self, evidence: Evidence, plate: _Plate, curves: LawCurves, settings: Settings) -> None:
        super().__init__(evidence, plate.surveys[-1], curves, plate.record, plate.rates, settings)
        self.plate, self.is_there_today = plate, self.last.renewed == evidence.renewed
        patches = max(evidence.element.area / (1e6 * settings.patch_area), 1.0)
        # A spot reading sees only a little of its patch, so even many leave a share unread.
        unread = (1 - self.last.scanned_share) * max(patches - places_read(self.last), patches / 4)
        self.share_seen = 1 - unread / patches
        read = plate.thinnest_read()
        self.places = {
            "mean": [(np.zeros(1), np.zeros(1))],
            "read": [read],
            "all": [read, plate.thinnest_unread(unread, plate.rate_sd)],
        }
        self.patches = patches

    def _faster_when_new(self, places: Places) -> Array:
        """How much faster than its mean a new plate wears at its thinnest: as the old one did, if that was ordinary."""
        most = _NEW_PLATE_UNEVENNESS * self.settings.unevenness * self.plate.environment.average
        ordinary = np.minimum(self.plate.rate_sd, most)
        of_the_old = np.maximum.reduce([faster + 0 * ordinary for _, faster in self.places[places]])
        return np.asarray(np.minimum(of_the_old, self.plate.thinnest_unread(self.patches, ordinary)[1]))

    def _spot_trends(self, curve: Array) -> Trends:
        return spot_trends(self.plate.surveys, self.plate.losses, curve, self.settings, pits=False)

    def _losses(self, places: Places, curves: Array, level: Array | None) -> Array:
        """Quantiles of the worst of those places. `level` is None for a new plate."""
        drawn = self.plate.environment if level is None else self.rates
        gain = drawn.ratio * rates.future_gain(curves.take(drawn.curve, axis=1), self.settings)
        if level is None:
            rate = (drawn.average + self._faster_when_new(places)) * np.exp(_NEW_PLATE_LOG_SD * draws().level)
            return quantiles(rates.with_steps(gain * rate, self.curves.jump))
        losses = [
            level + extra + rates.with_steps(gain * (drawn.average + faster), self.curves.jump)
            for extra, faster in self.places[places]
        ]
        return quantiles(np.maximum.reduce(losses))

    def _measured_plate(self, places: Places) -> Array:
        if places == "spots":
            return self._at_spots()
        losses = self._losses(places, self._gains, self.rates.level)
        if places == "mean":
            # The study's rate must not lift the forecast's start above what the last survey shows.
            return np.asarray(losses + max(self.record.wear[-1] - float(np.median(losses[0])), 0.0))
        return self._within_trends(losses)

    def _new_plate(self, places: Places) -> Table:
        clocks = self.curves.new_plate(YEARS_AHEAD)
        losses = self._losses("read" if places == "spots" else places, self.curves.at(clocks).T, None)
        losses = np.median(losses, axis=1, keepdims=True) if places == "spots" else np.maximum(losses, 0.0)
        return Table.of(YEARS_AHEAD, self.curves.bent(losses, self.last, clocks))

    def _new_table(self, places: Places, damage: Damage) -> Table:
        return self._from_last_survey(self._measured_plate(places)) if damage == "measured" else self._new_plate(places)

    def at(self, places: Places, clocks: Clocks, z: Array) -> Array:
        if not self.is_there_today:
            return self._table(places, "renewed").at(clocks.exposure, z)
        measured = self._table(places, "measured").at(clocks.exposure, z)
        if clocks.original is None or clocks.original.all():
            return measured
        return np.where(clocks.original > 0, measured, self._table(places, "renewed").at(clocks.exposure, z))


def update_thinning(evidence: Evidence, settings: Settings) -> Update:
    curves = LawCurves(evidence, pits=False)
    plates = [tuple(surveys) for _, surveys in groupby(evidence.thickness, key=lambda survey: survey.renewed)]
    last = evidence.thickness[-1]
    prior = rates.Prior(stated=curves.prior(last, rates.PRIOR_Z))
    for surveys in plates[:-1]:
        inherited = _Plate(surveys, curves, prior, settings).environment
        prior = prior.after(inherited.average * inherited.ratio)
    plate = _Plate(plates[-1], curves, prior, settings)
    forecast = _Thinning(evidence, plate, curves, settings)
    return Update(
        rates.summed_up(curves.rates(plate.rates.average * plate.rates.ratio, last)),
        conflicts=_conflicts(plate, prior.stated, settings),
        thinning=Projection(
            worst=forecast.of("all"),
            mean=forecast.of("mean"),
            surplus=plate.surplus if forecast.is_there_today else 0.0,
            if_scanned=forecast.of("read"),
            at_spots=forecast.of("spots"),
            share_seen=forecast.share_seen if forecast.is_there_today else 0.0,
        ),
    )


def _conflicts(plate: _Plate, stated: Array | None, settings: Settings) -> dict[str, str]:
    """These only tell the user. The forecast passes smoothly from the study's rate to the readings."""
    unlikely = settings.conflict_level / GOOD_NEWS_NEEDS
    chance = 0.5 if stated is None else rates.chance_of_more(plate.record, stated)
    unexpected = plate.surplus - settings.as_built_mean
    if ndtr(-unexpected / np.sqrt(settings.as_built_sd**2 + plate.record.variances.min())) < unlikely:
        conflict = OFF_DESIGN
    else:
        conflict = FASTER if chance < settings.conflict_level else SLOWER if chance > 1 - unlikely else ""
    return {"general": f"at age {plate.surveys[-1].age:.3g} {conflict}"} if conflict else {}
