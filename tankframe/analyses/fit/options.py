"""The wear law's own options, such as its exponent, from the tanks that were surveyed more than once.

A study has one wear law for all its parts. So each part gives its own estimate, and those are pooled.
"""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from attrs import evolve
from scipy.special import chdtrc, ndtri

from tankframe.analyses.fit.laws import LEAST_TANKS, LEVELS, Plates, farm_of, is_repeated
from tankframe.analyses.fit.results import Estimate, FittedOption
from tankframe.analyses.fit.sampling import posterior
from tankframe.analyses.fit.series import exposure_of
from tankframe.kernel.arrays import Array
from tankframe.kernel.choice import Choice
from tankframe.kernel.messages import Message, key_name

# An option is sought within this factor of the studies' value, evenly in its logarithm.
_RANGE = 4.0
# The values at which the law is asked for each option, by how many options there are. More cannot be fitted at once.
_VALUES = {1: 13, 2: 8, 3: 5, 4: 4}
# Surveys settle an option if they leave this share of its prior sd, and a part has a say if it leaves the second.
_SETTLED, _HAS_A_SAY = 0.4, 0.7
_PRIOR_SD = 12**-0.5
# The parts disagree if chance would set them so far apart this seldom.
_DISAGREE_LEVEL = 0.002


def fitted_options(law: Choice, parts: Sequence[Plates]) -> tuple[Choice, list[FittedOption]]:
    """The law with the values that the surveys call for, and what they say of each option."""
    ranges = {
        name: bounds for name, value in law.options.items() if (bounds := _range(value, law.plugin.options[name]))
    }
    repeats = [{tank: own for tank, own in plates.items() if is_repeated(own)} for plates in parts]
    repeats = [each for each in repeats if len(each) >= LEAST_TANKS]
    found = _together(law, ranges, repeats) if len(ranges) in _VALUES else {}
    changed = {name: ranges[name] for name, (value, _, _) in found.items() if value != law.options[name]}
    if 0 < len(changed) < len(found):
        # They must suit the values at which the others stay.
        found |= _together(law, changed, repeats)
    values, options = dict(law.options), []
    for name, stated in law.options.items():
        kept = Message("option-kept", "{key} cannot be fitted, and stays as the studies give it.", key=_key(name))
        values[name], estimate, text = found.get(name, (stated, None, kept))
        options.append(FittedOption(name=name, estimate=estimate, text=text))
    return evolve(law, options=values), options


def _key(name: str) -> str:
    return key_name(f"`{name}`", name.replace("_", " "))


def _together(
    law: Choice, ranges: Mapping[str, tuple[float, float]], repeats: Sequence[Plates]
) -> dict[str, tuple[float, Estimate | None, Message]]:
    grids = [np.geomspace(*bounds, _VALUES[len(ranges)]) for bounds in ranges.values()]
    trials = [
        evolve(law, options={**law.options, **dict(zip(ranges, values, strict=True))})
        for values in product(*(each.tolist() for each in grids))
    ]
    parts = [_of_part(law, trials, grids, plates) for plates in repeats]
    return {
        name: _pooled(_key(name), law.options[name], bounds, [each[at] for each in parts])
        for at, (name, bounds) in enumerate(ranges.items())
    }


def _range(value: object, schema: Mapping[str, Any]) -> tuple[float, float] | None:
    """None unless the option is a plain number above zero."""
    kinds = schema.get("type", ())
    if "number" not in kinds or isinstance(value, bool) or not isinstance(value, int | float) or value <= 0:
        return None
    least = max(value / _RANGE, schema.get("minimum", 0), 1.001 * schema.get("exclusiveMinimum", 0))
    most = min(value * _RANGE, schema.get("maximum", math.inf), 0.999 * schema.get("exclusiveMaximum", math.inf))
    return (least, most) if least < most else None


def _shares(grids: Sequence[Array], places: Array) -> Array:
    """By draw: the weight of each trial law, to interpolate at these places from 0 to 1 along the options' grids."""
    shares = np.ones((len(places), 1))
    for grid, place in zip(grids, places.T, strict=True):
        values = grid[0] * (grid[-1] / grid[0]) ** place
        own = np.array([np.interp(values, grid, each) for each in np.eye(grid.size)]).T
        shares = (shares[:, :, None] * own[:, None]).reshape(len(places), -1)
    # The first row of the exposures is the stated law's.
    return np.hstack([np.zeros((len(places), 1)), shares])


def _of_part(law: Choice, trials: Sequence[Choice], grids: Sequence[Array], plates: Plates) -> Array:
    """For each option: the mean and the sd of its place in its range. They are the prior's if the part says nothing."""
    exposures = {
        plate: np.array([exposure_of(each, plate) for each in (law, *trials)])
        for own in plates.values()
        for plate in own
    }
    # Each trial is scaled to the same wear, so that an option moves the shape of the curve, and not the rates too.
    levels = np.mean([each[:, -1] for each in exposures.values()], axis=0) + 1e-9
    exposures = {plate: each * (levels[0] / levels)[:, None] for plate, each in exposures.items()}
    prior = np.tile([0.5, _PRIOR_SD], (len(grids), 1))
    if all(np.allclose(each, each[0], rtol=1e-3) for each in exposures.values()):
        return prior
    farm, _ = farm_of(plates, exposures, options=len(grids), shares=partial(_shares, grids))
    if (points := posterior(farm.log_likelihood, farm.dimensions)) is None:
        return prior
    places = farm.parameters(points).options
    return np.column_stack([places.mean(axis=0), places.std(axis=0)])


def _pooled(
    key: str, stated: float, bounds: tuple[float, float], parts: Sequence[Array]
) -> tuple[float, Estimate | None, Message]:
    """The value to use, the estimate, and what to say. The stated value stays unless the surveys refute it."""

    def value_at(place: float) -> float:
        return float(f"{bounds[0] * (bounds[1] / bounds[0]) ** np.clip(place, 0, 1):.3g}")

    if not parts:
        text = Message(
            "option-no-repeats",
            "{key} is not fitted, and stays at {value:g}: no part was surveyed twice in {least} tanks.",
            key=key,
            value=stated,
            least=LEAST_TANKS,
        )
        return stated, None, text
    means, sds = np.reshape([each for each in parts if each[1] < _HAS_A_SAY * _PRIOR_SD], (-1, 2)).T
    if (precision := float((sds**-2.0).sum())) < (_SETTLED * _PRIOR_SD) ** -2:
        text = Message(
            "option-unsettled",
            "{key} is not fitted, and stays at {value:g}: the repeat surveys do not settle it.",
            key=key,
            value=stated,
        )
        return stated, None, text
    mean = float(means @ sds**-2.0) / precision
    apart, freedom = float((((means - mean) / sds) ** 2).sum()), max(means.size - 1, 1)
    sd = math.sqrt(max(apart / freedom, 1.0) / precision)
    if chdtrc(freedom, apart) < _DISAGREE_LEVEL:
        least, most = value_at(means.min()), value_at(means.max())
        value = min(max(stated, least), most)
        text = Message(
            "option-disputed",
            "The parts disagree on {key}, from {least:g} to {most:g}, so it is {value:g}: the nearest to the studies' "
            "own. A forecast far beyond the surveyed ages will be wrong for some of them.",
            key=key,
            least=least,
            most=most,
            value=value,
        )
        return value, None, text
    estimate = Estimate(*(value_at(mean + sd * z) for z in ndtri(LEVELS)))
    said = {"key": key, "value": estimate.value, "lower": estimate.lower, "upper": estimate.upper, "stated": stated}
    if estimate.lower <= stated <= estimate.upper:
        text = Message(
            "option-confirmed",
            "{key} stays at {stated:g}, which the repeat surveys bear out: they give {lower:g} to {upper:g}.",
            **said,
        )
        return stated, estimate, text
    if not 2 * sd < mean < 1 - 2 * sd:
        text = Message(
            "option-at-edge",
            "{key} is {value:g} by the repeat surveys, at the end of the range sought. Give the studies that value, "
            "and fit again.",
            **said,
        )
        return estimate.value, estimate, text
    text = Message(
        "option-fitted",
        "{key} is {value:g} by the repeat surveys ({lower:g} to {upper:g}), in place of {stated:g}.",
        **said,
    )
    return estimate.value, estimate, text
