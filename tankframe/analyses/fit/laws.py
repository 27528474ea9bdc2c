"""From one part's plates in many tanks to its law."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from scipy.special import ndtr, ndtri

from tankframe.analyses.calibrate.surveys import FASTEST
from tankframe.analyses.fit.plates import MeasuredTank, Plate
from tankframe.analyses.fit.population import Farm, Parameters
from tankframe.analyses.fit.results import Estimate, FittedLaw, NotFitted, TankRate
from tankframe.analyses.fit.sampling import posterior
from tankframe.analyses.fit.series import nodes, pit_series, rough_rate, thickness_series
from tankframe.kernel.arrays import Array
from tankframe.kernel.distributions import Distribution
from tankframe.kernel.messages import Message

# One part's plates of one rate, by tank.
Plates: TypeAlias = Mapping[MeasuredTank, Sequence[Plate]]
Exposures: TypeAlias = Mapping[Plate, Array]

LEAST_TANKS = 3
LEVELS = np.array([0.5, 0.05, 0.95])
# The prior's median of how far a course's rate strays from its tank's, as a share of that.
_COURSE_SCATTER = 0.2
# A course is faster than the others if chance would give that so seldom, and if it is so by this share.
_APART_LEVEL, _APART_SHARE = 0.02, 0.1
# The written law keeps the rate at the last of these, which 1 tank in 100 exceeds, and comes nearest at the others.
_Z = np.append(np.linspace(-2.5, 3, 23), ndtri(0.99))
_VARIATIONS = np.geomspace(0.02, 20, 240)
# The law for a new tank is a mixture over so many draws, at these rates in mm/yr.
_THINNED = 256
_RATES = np.geomspace(1e-5, 100, 120)


def counting(plates: Plates, exposures: Exposures) -> list[MeasuredTank]:
    """The tanks whose surveys measure a rate: over a year's wear at least, and by more than a bound."""

    def measures(plate: Plate) -> bool:
        years = exposures[plate][0]
        return not plate.is_bound and years.max() - plate.of_unknown_size * years.min() >= 1

    return [tank for tank, own in plates.items() if any(map(measures, own))]


def is_repeated(plates: Sequence[Plate]) -> bool:
    return any(len(each.ages) > 1 for each in plates)


def faster_courses(shell: Plates, exposures: Exposures) -> list[str]:
    """The courses that wear faster than the rest of their own tank's, tank after tank. Each gets its own law."""
    rates = [
        {
            each.element.name: rough_rate(each.depths, exposures[each][0])
            for each in own
            if exposures[each][0].max() >= 1 and not each.of_unknown_size
        }
        for own in shell.values()
    ]
    faster = list[str]()
    while True:
        found: dict[str, list[tuple[float, float, float]]] = {}
        for own in rates:
            rest = {name: rate for name, rate in own.items() if name not in faster}
            if len(rest) > 1 and (sd := float(np.std([*rest.values()]))):
                mean = sum(rest.values()) / len(rest)
                for name, rate in rest.items():
                    found.setdefault(name, []).append(((rate - mean) / sd, rate - mean, abs(mean)))
        sums = {name: np.sum(each, axis=0) / math.sqrt(len(each)) for name, each in found.items()}
        scores = {
            name: score
            for name, (score, excess, mean) in sums.items()
            if len(found[name]) >= LEAST_TANKS and excess > _APART_SHARE * mean
        }
        if not scores or max(scores.values()) < -ndtri(_APART_LEVEL / len(found)):
            return faster
        faster.append(max(scores, key=scores.__getitem__))


def farm_of(plates: Plates, exposures: Exposures, **options: Any) -> tuple[Farm, dict[int, MeasuredTank]]:
    """The model of the part, and the tank of each series that is a tank's own. The priors of the errors are the
    calibration's constants.
    """
    usual = {name: float(np.median([tank.settings[name] for tank in plates])) for name in next(iter(plates)).settings}
    every = [plate for own in plates.values() for plate in own]
    survey, rolling, surplus = max(usual["survey_sd"], 0.005), max(usual["as_built_sd"], 0.005), None
    if every[0].rate == "local":
        by_tank = [pit_series(own, exposures) for own in plates.values()]
        errors = {"survey": survey, "straying": usual["pit_error"]}
        # A scanner that overstates every pit would pass for wear that slows.
        surplus = (0.0, survey) if options else None
    else:
        least = max(float(np.mean([rough_rate(each.depths, exposures[each][0]) for each in every])) / 2, 1e-3)
        by_tank = [thickness_series(own, exposures, least) for own in plates.values()]
        errors, surplus = {"survey": survey, "rolling": rolling}, (usual["as_built_mean"], rolling / 2)
        if any(len(each) > 1 for each in by_tank):
            # One crew reads all the courses, and they may have come from one mill.
            errors |= {"crew": survey, "survey": survey / 2, "batch": rolling / 3, "unevenness": _COURSE_SCATTER}
    places = np.cumsum([0, *map(len, by_tank)])[:-1].tolist()
    farm = Farm(series=[each for own in by_tank for each in own], errors=errors, surplus=surplus, **options)
    return farm, dict(zip(places, plates, strict=True))


def law_of(part: str, rate: str, product: str | None, plates: Plates, exposures: Exposures) -> FittedLaw | NotFitted:
    def refused(reason: Message) -> NotFitted:
        return NotFitted(part=part, rate=rate, product=product, reason=reason)

    if (count := len(counting(plates, exposures))) < LEAST_TANKS:
        return refused(
            Message(
                "too-few-tanks",
                "a law needs {least} tanks whose readings measure it, and the count is {count}",
                count=count,
                least=LEAST_TANKS,
            )
        )
    farm, tanks = farm_of(plates, exposures)
    if (points := posterior(farm.log_likelihood, farm.dimensions)) is None:
        return refused(Message("fit-not-converged", "the fit does not converge; look for a tank with wrong data"))
    drawn = farm.parameters(points)
    mean, sd = drawn.population.moments(_unevenness(drawn))
    law, high = _written(
        _predicted(farm.parameters(points[np.argsort(sd)[len(points) // _THINNED // 2 :: len(points) // _THINNED]]))
    )
    if max(law["mean"], law["sd"]) > FASTEST:
        return refused(Message("law-too-wide", "the readings set no useful bound on it"))

    def size(*names: str) -> Estimate:
        return _estimate(np.sqrt(sum(drawn.errors.get(name, 0) ** 2 for name in names)))

    # A survey of a new plate tells of the errors alone.
    by_tank = tuple(
        TankRate(tanks[at].name, value, error, farm.series[at].is_bound)
        for at, value, error in sorted(farm.own_rates(np.median(points, axis=0)))
        if error < FASTEST
    )
    return FittedLaw(
        part=part,
        rate=rate,
        product=product,
        elements=tuple(dict.fromkeys(each.element.name for own in plates.values() for each in own)),
        tanks=len(by_tank),
        repeated=sum(map(is_repeated, plates.values())),
        readings=sum(each.readings for own in plates.values() for each in own),
        mean=_estimate(mean),
        sd=_estimate(sd),
        law=law,
        high=high,
        survey_sd=size("survey", "crew"),
        as_built_sd=size("rolling", "batch") if farm.surplus else None,
        as_built_mean=_estimate(drawn.surplus) if farm.surplus else None,
        by_tank=by_tank,
    )


def _estimate(values: Array) -> Estimate:
    return Estimate(*np.quantile(values, LEVELS).tolist())


def _unevenness(drawn: Parameters) -> Array:
    """How far a course strays from its tank's rate. That is true scatter, so the law has it."""
    return drawn.errors.get("unevenness", 0 * drawn.surplus)


def _predicted(drawn: Parameters) -> Array:
    """At each of `_Z`: the rate of a plate in another tank, by all these draws of the farm's law together."""
    (z, weights), log_sd = nodes(5), np.sqrt(np.log1p(_unevenness(drawn) ** 2))
    strays = np.exp(log_sd * z[:, None] - log_sd**2 / 2)
    below = ndtr(drawn.population.z_at(_RATES[:, None, None] / strays)).mean(axis=2) @ weights
    return np.asarray(np.exp(np.interp(_Z, ndtri(below.clip(1e-12, 1 - 1e-12)), np.log(_RATES))))


@cache
def _shapes() -> dict[tuple[str, float], Array]:
    """The quantiles of laws with a mean of 1, by their kind and their sd."""
    laws = (Distribution(1.0, sd, kind) for kind in ("lognormal", "gamma", "normal") for sd in _VARIATIONS.tolist())
    return {(each.kind, each.sd): np.maximum(each.at(_Z), 0.0) for each in laws}


def _written(quantiles: Array) -> tuple[dict[str, Any], float]:
    """The law that a corrosion file can state which comes nearest to these, and its rate at 1 chance in 100."""
    shapes = np.array([*_shapes().values()])
    means = quantiles[-1] / shapes[:, -1]
    best = int((((means[:, None] * shapes - quantiles) ** 2) @ np.exp(-(_Z**2) / 2)).argmin())
    kind, variation = [*_shapes()][best]
    mean, sd = (float(f"{each:.3g}") for each in (means[best], means[best] * variation))
    return {"distribution": kind, "mean": mean, "sd": sd}, float(Distribution(mean, sd, kind).at(_Z[-1:])[0])


def parts_of(tanks: Sequence[MeasuredTank], apart: Collection[str]) -> Iterator[tuple[str, str, Plates]]:
    """Each entry of a corrosion file and each rate, with its plates. The courses are one part, but for the thinning
    of those that are set `apart`. The shell, the floor and the roof are there even if nobody measured them.
    """
    parts: dict[tuple[str, str], dict[MeasuredTank, list[Plate]]] = {("shell", "general"): {}, ("shell", "local"): {}}
    parts |= {(name, "general"): {} for name in sorted(apart, key=lambda name: (len(name), name))}
    parts |= {(name, rate): {} for name in ("bottom", "roof") for rate in ("general", "local")}
    for tank in tanks:
        for plate in tank.plates:
            name = plate.element.name
            is_pooled = name == f"course-{plate.element.course}" and not (name in apart and plate.rate == "general")
            parts.setdefault(("shell" if is_pooled else name, plate.rate), {}).setdefault(tank, []).append(plate)
    return ((part, rate, plates) for (part, rate), plates in parts.items())
