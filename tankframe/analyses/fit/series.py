"""One part of one tank as a short series of depths, set against the wear law, with the errors that they share.

Courses that were surveyed together become one series of their mean, and the differences between them.
"""

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import product

import numpy as np
from attrs import frozen

from tankframe.analyses.calibrate.surveys import ONE_SURVEY
from tankframe.analyses.fit.plates import Plate
from tankframe.kernel.arrays import Array
from tankframe.kernel.choice import Choice
from tankframe.kernel.corrosion import Rates
from tankframe.kernel.wear import own_variables, wear_of

# In mm/yr: the rates at which a wear law is asked.
_RATES = np.geomspace(1e-3, 30, 28)
# In mm: the sd of the thickness of a plate that is not of its design size.
_UNKNOWN_SIZE = 30.0


@frozen(eq=False, kw_only=True)
class Series:
    """The `depths` in mm are the tank's rate times the `exposure`, plus errors. That has a row for each wear law.

    The errors' covariance is `noise`, plus each of the `spreads` times the square of a size that the farm shares.
    A series with `freedom` is one of differences between courses: the `depths` are then rows that have the same sums
    of squares and products as so many differences, and there is no exposure.
    """

    depths: Array
    exposure: Array
    noise: Array
    spreads: Mapping[str, Array]
    freedom: int = 0
    is_bound: bool = False


@cache
def nodes(count: int) -> tuple[Array, Array]:
    """Gauss's points and weights for a standard normal variable."""
    points, weights = np.polynomial.hermite_e.hermegauss(count)
    return points, weights / weights.sum()


def exposure_of(law: Choice, plate: Plate) -> Array:
    """By survey: the wear for each mm/yr, at about the plate's own rate, averaged over the law's random variables."""
    variables = own_variables(law, plate.element)
    random = [name for name, each in variables.items() if each.distribution.sd]
    points, weights = nodes(max(15 - 4 * len(random), 3))
    grid = np.array([*product(range(points.size), repeat=len(random))], dtype=np.intp)
    z = dict(zip(random, points[grid].T[..., None, None], strict=True))
    rates, none = _RATES[:, None], np.zeros((1, 1))
    asked = Rates(rates, none) if plate.rate == "general" else Rates(none, rates)
    with np.errstate(all="ignore"):
        wear = wear_of(law, plate.element, plate.clocks, asked, {n: each.at(z.get(n)) for n, each in variables.items()})
    depths = np.minimum(wear.loss if plate.rate == "general" else wear.pit_depth, 1e6)
    mean = np.tensordot(
        weights[grid].prod(axis=1), np.broadcast_to(depths, (len(grid), rates.size, len(plate.ages))), 1
    )
    if mean[-1, -1] <= mean[0, -1]:
        return np.zeros(len(plate.ages))
    own = np.interp(min(plate.depths[-1], 0.9 * np.min(plate.element.thickness)), mean[:, -1], _RATES)
    return np.array([np.interp(own, _RATES, each) for each in mean.T]) / own


def rough_rate(depths: Array, exposure: Array) -> float:
    """In mm/yr, with no regard to the errors."""
    return float(depths @ exposure / (exposure @ exposure + 1e-9))


def pit_series(plates: Sequence[Plate], exposures: Mapping[Plate, Array]) -> list[Series]:
    """Of the element whose pits are fastest, since a tank's courses share one quantile of the law."""
    listed = [each for each in plates if not each.is_bound]
    if listed:
        fastest = max(listed, key=lambda each: rough_rate(each.depths, exposures[each][0])).element.name
        plates = [each for each in listed if each.element.name == fastest]
    else:
        plates = [min(plates, key=lambda each: each.depths[0] / (exposures[each][0, 0] + 1e-9))]
    depths, exposure = np.hstack([each.depths for each in plates]), np.hstack([exposures[each] for each in plates])
    usual = depths.mean() * (exposure[0] + 1) / (exposure[0] + 1).mean()
    noise = np.diag(np.hstack([each.errors.diagonal() for each in plates]))
    # The deepest pit strays from the wear law. What the searches share of that is true scatter, and stays in the rate.
    spreads = {"survey": np.eye(depths.size), "straying": np.diag(usual**2) - np.outer(usual, usual) / depths.size}
    return [Series(depths=depths, exposure=exposure, noise=noise, spreads=spreads, is_bound=not listed)]


def thickness_series(plates: Sequence[Plate], exposures: Mapping[Plate, Array], least_rate: float) -> list[Series]:
    """The tank's own series, and then those of its differences. Courses differ as if it wore at the `least_rate`,
    if it seems to wear more slowly.
    """
    alike: dict[tuple[object, ...], list[Plate]] = {}
    for plate in plates:
        alike.setdefault((plate.fitted, plate.ages, plate.of_unknown_size), []).append(plate)
    groups = list(alike.values())
    depths = np.hstack([np.mean([each.depths for each in group], axis=0) for group in groups])
    exposure = np.hstack([np.mean([exposures[each] for each in group], axis=0) for group in groups])
    group_of = np.repeat(np.arange(len(groups)), [len(group[0].ages) for group in groups])
    ages, fitted = np.array([(age, group[0].fitted) for group in groups for age in group[0].ages]).T
    rate = rough_rate(depths, exposure[0])
    wear, sizes = max(rate, least_rate) * exposure[0], np.array([len(group) for group in groups])[group_of]
    noise, series = np.zeros((depths.size, depths.size)), []
    same_group = group_of[:, None] == group_of
    # A plate's own errors, which the mean of several has less of.
    own = {"rolling": 1.0 * same_group, "survey": np.eye(depths.size), "unevenness": same_group * np.outer(wear, wear)}
    for number, group in enumerate(groups):
        block = np.ix_(group_of == number, group_of == number)
        errors = np.mean([each.errors for each in group], axis=0) + group[0].of_unknown_size * _UNKNOWN_SIZE**2
        noise[block] = errors / len(group)
        if len(group) > 1:
            apart = np.array([each.depths - rate * exposures[each][0] for each in group])
            rows = np.linalg.qr(np.vstack([apart - apart.mean(axis=0), np.zeros_like(errors)])).R
            spreads = {name: each[block] for name, each in own.items()}
            none = np.zeros((0, len(rows)))
            series.append(Series(depths=rows, exposure=none, noise=errors, spreads=spreads, freedom=len(group) - 1))
    spreads = {name: each / sizes for name, each in own.items()}
    spreads |= {"batch": 1.0 * (fitted[:, None] == fitted), "crew": 1.0 * (np.abs(ages[:, None] - ages) < ONE_SURVEY)}
    return [Series(depths=depths, exposure=exposure, noise=noise, spreads=spreads), *series]
