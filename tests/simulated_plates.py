"""Plates that are not the forecast's model, and what an inspector would write down of them.

The truths are invented: they test the statistics, not tanks. Each gives the depth of every patch or pit, by time.
"""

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


def field(random):
    """Patches round a ring, each like its neighbours, with a mean of 1 and a CoV of 30 to 60 %."""
    noise = random.normal(size=PATCHES)
    smooth = (noise + 0.6 * np.roll(noise, 1) + 0.6 * np.roll(noise, -1)) / 1.72**0.5
    factors = np.exp(np.log1p(random.uniform(0.3, 0.6) ** 2) ** 0.5 * smooth)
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


def pits(starts):
    def depths(random, rate):
        factors = random.weibull(random.uniform(2, 4), PITS)
        return (rate * factors / factors.max())[:, None] * np.maximum(TIMES - starts(random)[:, None], 0)

    return depths


@dataclass(frozen=True)
class Truth:
    depths: object
    of_pits: bool = False
    rate_factor: float = 1.0
    prior_factor: float = 1.0
    hit: bool = False
    scanned: bool = False
    as_built: float = 0.0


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


@dataclass(frozen=True)
class Plate:
    """`left` is the least thickness by time, and `rows` the readings as (age, location, value)."""

    truth: Truth
    left: np.ndarray
    rows: list
    share: float

    @property
    def life(self):
        """The service age at which it breaks its limit; END if it never does."""
        return float(np.interp(0.0 if self.truth.of_pits else -LIMIT, -self.left, TIMES))


def plate(truth, seed):
    """The first from this seed that still holds at the last survey."""
    random = np.random.default_rng(seed)
    while (drawn := (_floor if truth.of_pits else _course)(truth, random)).life <= AGE:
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
        rows += [
            (age, f"P{place}" if marked else "", round(value, 2)) for place, value in zip(places, values, strict=True)
        ]
    return Plate(truth, thickness.min(axis=0), rows, float(truth.scanned))


def _floor(truth, random):
    depths = truth.depths(random, lognormal(random, PIT_RATE, PIT_COV))
    share, count, rows = random.uniform(0.25, 0.8), random.integers(5, 31), []
    for age in _ages(random):
        found = np.sort(depths[random.random(PITS) < share, int(age * 4)])[-count:]
        values = found + random.normal(0, SURVEY_SD) + random.normal(0, READING_SD, found.size)
        rows += [
            (age, "", round(max(value, 0.0), 2) if depth else 0.0) for depth, value in zip(found, values, strict=True)
        ]
    return Plate(truth, FLOOR - depths.max(axis=0), rows, round(share, 3))
