"""Plates that are not the forecast's model, and what an inspector would write down of them.

The truths are invented: they test the statistics, not tanks. Each gives the depth of every patch or pit, by time.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

AGE, END = 20.0, 80.0
TIMES = np.arange(0, END + 0.1, 0.25)
COURSE, LIMIT, PATCHES, RATE, RATE_COV = 8.0, 5.5, 66, 0.028, 0.5
FLOOR, PITS, PIT_RATE, PIT_COV = 7.0, 200, 0.15, 0.4
AS_BUILT_SD, SURVEY_SD, READING_SD = 0.2, 0.1, 0.1


def lognormal(random, mean, cov, size=None):
    variance = np.log1p(cov**2)
    return mean * np.exp(random.normal(-variance / 2, variance**0.5, size))


def field(random, covs=(0.3, 0.6), patches=PATCHES):
    """Patches round a ring, each like its neighbours, with a mean of 1 and a CoV between these."""
    noise = random.normal(size=patches)
    smooth = (noise + 0.6 * np.roll(noise, 1) + 0.6 * np.roll(noise, -1)) / 1.72**0.5
    factors = np.exp(np.log1p(random.uniform(*covs) ** 2) ** 0.5 * smooth)
    return factors / factors.mean()


def even(random, rate):
    return np.ones((PATCHES, 1)) * rate * TIMES


def uneven(random, rate):
    return field(random)[:, None] * rate * TIMES


def thin_area(random, rate):
    """The first two patches wear three times as fast."""
    return np.where(np.arange(PATCHES) < 2, 3.0, 1.0)[:, None] * rate * TIMES


def gamma_process(random, rate):
    jump = 0.05
    steps = random.gamma(rate * 0.25 / jump, jump, TIMES.size - 1)
    return np.ones((PATCHES, 1)) * np.append(0, np.cumsum(steps))


def doubled(random, rate):
    return np.ones((PATCHES, 1)) * rate * (TIMES + np.maximum(TIMES - (AGE - random.uniform(2, 10)), 0))


def uneven_thin_area(random, rate):
    factors = field(random)
    factors[0] = max(3.0, factors[0])
    return factors[:, None] * rate * TIMES


def late_thin_area(random, rate):
    """Two patches start to wear four times as fast between the ages of 8 and 16."""
    depths = uneven(random, rate)
    depths[:2] += 3 * rate * np.maximum(TIMES - random.uniform(8, 16), 0)
    return depths


def accelerating(random, rate):
    """The rate grows by 1 to 3 % a year, and swings by half with a period of 3 to 9 years."""
    swing = 1 + 0.5 * np.sin(2 * np.pi * (TIMES / random.uniform(3, 9) + random.random()))
    rates = rate * swing * np.exp(random.uniform(0.01, 0.03) * (TIMES - AGE / 2))
    return field(random)[:, None] * np.append(0, np.cumsum(rates[1:]) / 4)


def retimed(depths, years):
    """Wear that follows another clock: `years(random)` gives the years of steady wear by each of `TIMES`."""

    def by_clock(random, rate):
        clock = years(random)
        return depths(random, rate)[:, -1:] / END * clock

    return by_clock


def pits(starts):
    def depths(random, rate):
        factors = random.weibull(random.uniform(2, 4), PITS)
        return (rate * factors / factors.max())[:, None] * np.maximum(TIMES - starts(random)[:, None], 0)

    return depths


@dataclass(frozen=True)
class Truth:
    """`as_built` is a surplus over the design, `last_bias` an error of the last survey and `rounding` the gauge's
    step, all in mm. `study` holds the overrides by which the study tells of its wear law or history.
    `drawn_by(truth, random)` gives the plate, if it is not surveyed in the usual way.
    """

    depths: object
    of_pits: bool = False
    rate_factor: float = 1.0
    prior_factor: float = 1.0
    hit: bool = False
    scanned: bool = False
    as_built: float = 0.0
    last_bias: float = 0.0
    rounding: float = 0.01
    study: Mapping | None = None
    drawn_by: object = None


TRUTHS = {
    "even wear": Truth(even),
    "uneven wear": Truth(uneven),
    "a thin area, hit by one reading": Truth(thin_area, hit=True),
    "a gamma process": Truth(gamma_process),
    "the rate doubled, unrecorded": Truth(doubled),
    "uneven, with a prior four times too low": Truth(uneven, prior_factor=0.25),
    "uneven, four times as fast as the prior": Truth(uneven, rate_factor=4),
    "uneven with a thin area, scanned": Truth(uneven_thin_area, scanned=True),
    "pits from new": Truth(pits(lambda random: np.zeros(PITS)), of_pits=True),
    "pits starting over 20 years": Truth(pits(lambda random: random.uniform(0, 20, PITS)), of_pits=True),
    "pits after a lining fails": Truth(pits(lambda random: np.full(PITS, random.uniform(5, 15))), of_pits=True),
}
# These were written after the method's constants were chosen.
LATER_TRUTHS = {
    "rolled 0.6 mm over, with a thin area that starts late": Truth(late_thin_area, hit=True, as_built=0.6),
    "accelerating, with a coarse gauge and a biased survey": Truth(accelerating, last_bias=0.15, rounding=0.25),
}


def _law(depths, entry, **truth):
    return Truth(depths, study={"pipeline.degradation": [entry]}, **truth)


def _repaired(depths, element="course-1", **repair):
    return Truth(depths, of_pits=element == "bottom", study={"tank.history": [{"element": element, **repair}]})


def _since(age):
    return np.maximum(TIMES - age, 0)


def _stressed(random, rate):
    """Wear that speeds up by a tenth as the plate loses a third."""
    steady = uneven(random, rate)
    return steady * (1 + 0.15 * np.minimum(steady / COURSE, 1))


_COATED = {"use": "coated", "life": {"distribution": "lognormal", "mean": 8, "sd": 4}}
_FROM_NEW = pits(lambda random: np.zeros(PITS))
# The study names these laws and histories. The wear of a course is uneven, but for the gamma process.
STATED_TRUTHS = {
    "`gamma-process`": _law(gamma_process, {"use": "gamma-process", "jump": 0.05}),
    "`power-law`": _law(retimed(uneven, lambda random: TIMES**0.8), {"use": "power-law", "exponent": 0.8}),
    "`coated`": _law(retimed(uneven, lambda random: _since(lognormal(random, 8, 0.5))), _COATED),
    "`coated`, pits": _law(retimed(_FROM_NEW, lambda random: _since(lognormal(random, 8, 0.5))), _COATED, of_pits=True),
    "`mechanochemical`": _law(_stressed, "mechanochemical"),
    "a renewal": _repaired(retimed(uneven, lambda random: _since(3)), at=3, repair="full"),
    "a partial repair, pits": _repaired(retimed(_FROM_NEW, lambda random: _since(3)), "bottom", at=3, repair="partial"),
    "a reinforcement": _repaired(
        lambda random, rate: uneven(random, rate) - 0.5 * (TIMES > 10.5), at=10.5, repair="reinforce", thickness=0.5
    ),
    "a lining": _repaired(
        retimed(uneven, lambda random: TIMES - 0.6 * (_since(10.5) - _since(25.5))),
        at=10.5,
        repair="lining",
        life=15,
        factor=0.4,
    ),
    "a change of service": Truth(
        retimed(uneven, lambda random: TIMES + 2 * _since(15)),
        study={"corrosion.changes": [{"at": 15, "elements": ["course-1"], "factor": 3}]},
    ),
}


@dataclass(frozen=True)
class Plate:
    """`left` is the least thickness by time. Each of `files` is its readings, as (age, location, value), and the keys
    that the study gives beside them. `study` holds more overrides.
    """

    truth: Truth
    left: np.ndarray
    files: list
    study: Mapping | None = None

    @property
    def life(self):
        """The service age at which it breaks its limit; END if it never does."""
        return float(np.interp(0.0 if self.truth.of_pits else -LIMIT, np.maximum.accumulate(-self.left), TIMES))


def plate(truth, seed):
    """The first from this seed that still holds at the last survey."""
    random = np.random.default_rng(seed)
    while (drawn := (truth.drawn_by or (_floor if truth.of_pits else _course))(truth, random)).life <= AGE:
        pass
    return drawn


def _ages(random):
    return AGE - random.integers(3, 9) * np.arange(random.integers(1, 4))[::-1]


def _course(truth, random):
    rate = truth.rate_factor * lognormal(random, RATE, RATE_COV)
    thickness = COURSE + truth.as_built + random.normal(0, AS_BUILT_SD) - truth.depths(random, rate)
    count, marked, rows = random.integers(5, 31), random.random() < 0.5, []
    places = random.choice(PATCHES, count, replace=False)
    for age in _ages(random):
        now = thickness[:, int(age * 4)]
        places = places if marked else random.choice(PATCHES, count, replace=False)
        if (truth.hit or truth.scanned) and now.argmin() not in places:
            places[0] = now.argmin()
        values = now[places] + random.normal(0, SURVEY_SD) + random.normal(0, READING_SD, count)
        values = np.round((values + (truth.last_bias if age == AGE else 0.0)) / truth.rounding) * truth.rounding
        rows += [
            (age, f"P{place}" if marked else "", round(value, 2)) for place, value in zip(places, values, strict=True)
        ]
    return Plate(truth, thickness.min(axis=0), [(rows, {"scanned_share": float(truth.scanned)})])


def _floor(truth, random):
    depths = truth.depths(random, lognormal(random, PIT_RATE, PIT_COV))
    share, count, rows = random.uniform(0.25, 0.8), random.integers(5, 31), []
    for age in _ages(random):
        found = np.sort(depths[random.random(PITS) < share, int(age * 4)])[-count:]
        values = found + random.normal(0, SURVEY_SD) + random.normal(0, READING_SD, found.size)
        rows += [
            (age, "", round(max(value, 0.0), 2) if depth else 0.0) for depth, value in zip(found, values, strict=True)
        ]
    return Plate(truth, FLOOR - depths.max(axis=0), [(rows, {"inspected_share": round(share, 3)})])
