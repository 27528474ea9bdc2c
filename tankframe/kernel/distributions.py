"""Random quantities, each as a map from a standard normal variable to its own values."""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, cast

import numpy as np
from attrs import field, frozen
from scipy import special

from tankframe.kernel.arrays import Array, first_failure
from tankframe.kernel.choice import Choice
from tankframe.kernel.errors import PluginError
from tankframe.kernel.scipy_laws import SCORES, between_quantiles, described, is_from_scipy

_TABLE = np.linspace(-12, 12, 4801)
_FINITE_WITHIN = 8.0


@frozen
class Distribution:
    """The law of a random quantity.

    Attributes
    ----------
    mean, sd : float
        Of the quantity itself, in its own unit. With an sd of 0 it is a constant.
    kind : str
        normal, lognormal, gamma, weibull, gumbel, uniform, or the name of a plugin's distribution.
    quantiles : Array or None
        For a plugin's distribution: its values at Φ(z), for evenly spaced z from −12 to 12.
    """

    mean: float
    sd: float = 0.0
    kind: str = "normal"
    quantiles: Array | None = field(
        default=None, kw_only=True, repr=False, eq=lambda table: None if table is None else table.tobytes()
    )

    @classmethod
    def from_option(cls, value: float | Mapping[str, Any]) -> "Distribution":
        """The law of a validated study `value`: a number, or a mapping that names a distribution."""
        if is_from_scipy(value):
            name, mean, sd, values = described(value)
            option = built_in_option(mean, sd, values)
            return cls.from_option(option) if option else _tabulated(between_quantiles(_TABLE, values), name)
        if not isinstance(value, Mapping):
            return cls(float(value))
        if isinstance(value, TabulatedOption):
            return value.law
        if value["distribution"] == "uniform":
            lower, upper = value["lower"], value["upper"]
            return cls((lower + upper) / 2, (upper - lower) / math.sqrt(12), "uniform")
        return cls(float(value["mean"]), float(value["sd"]), value["distribution"])

    def at(self, z: Array) -> Array:
        """The value at the quantile Φ(z) of the standard normal `z`, accurate far into both tails."""
        if self.quantiles is not None:
            return _interpolated(self.quantiles, z)
        # At so small a scatter every law is normal, and the shape parameters would overflow.
        kind = self.kind if self.sd > 1e-7 * abs(self.mean) else "normal"
        return np.asarray(_QUANTILES[kind](self.mean, self.sd, z))


class TabulatedOption(dict[str, Any]):
    """A study value that names a plugin's distribution, with the `law` that the plugin gave for it."""

    law: Distribution


def law_of(kind: Choice) -> Distribution:
    """The law that a plugin's kind of distribution gives for its parameters."""
    z = _TABLE
    with np.errstate(all="ignore"), kind.blamed():
        quantiles = np.array(np.broadcast_to(kind(z.copy()), z.shape), dtype=float)
    # Φ(z) rounds to 0 or 1 in the far tails, where an ordinary quantile function then gives infinity.
    finite = np.isfinite(quantiles)
    if not finite[np.abs(z) <= _FINITE_WITHIN].all():
        raise PluginError(f"{kind} gave a quantile that is NaN or infinite")
    quantiles = np.interp(z, z[finite], quantiles[finite])
    if (np.diff(quantiles) < -1e-9 * np.abs(quantiles[1:])).any():
        raise PluginError(f"{kind} gave quantiles that fall as z rises")
    if quantiles[0] == quantiles[-1]:
        return Distribution(float(quantiles[0]))
    return _tabulated(quantiles, kind.name)


def _tabulated(quantiles: Array, kind: str) -> Distribution:
    weights = np.exp(-_TABLE * _TABLE / 2)
    mean = float(np.average(quantiles, weights=weights))
    sd = math.sqrt(np.average((quantiles - mean) ** 2, weights=weights))
    return Distribution(mean, sd, kind, quantiles=quantiles)


def built_in_option(mean: float, sd: float, values: Array) -> dict[str, Any] | None:
    """How a study states the law that has these `values` at `SCORES`, if it is one of ours."""
    for kind in _QUANTILES if mean > 0 else ("normal", "gumbel", "uniform"):
        # The far tails of many of scipy's laws have few digits.
        near = np.abs(SCORES) <= 5
        if np.allclose(Distribution(mean, sd, kind).at(SCORES[near]), values[near], rtol=1e-7, atol=1e-7 * sd):
            bounds = {"lower": float(f"{values[0]:.12g}"), "upper": float(f"{values[-1]:.12g}")}
            return {"distribution": kind, **(bounds if kind == "uniform" else {"mean": mean, "sd": sd})}
    return None


def _interpolated(quantiles: Array, z: Array) -> Array:
    # The grid is even, so `np.interp`'s search for each place would be wasted.
    place = (np.minimum(np.maximum(z, -12.0), 12 - 1e-12) + 12) * ((quantiles.size - 1) / 24)
    below = place.astype(np.intp)
    low = quantiles[below]
    return np.asarray(low + (place - below) * (quantiles[1:][below] - low))


def _normal(mean: float, sd: float, z: Array) -> Array:
    return mean + sd * z


def _lognormal(mean: float, sd: float, z: Array) -> Array:
    """x = exp(ln mean − s²/2 + s·z), with s² = ln(1 + (sd/mean)²)."""
    variance = math.log1p((sd / mean) ** 2)
    return np.exp(math.log(mean) - variance / 2 + math.sqrt(variance) * z)


def _gamma(mean: float, sd: float, z: Array) -> Array:
    """The shape is (mean/sd)², and the scale mean/shape. Each tail is inverted from its own end, for precision."""
    shape, z = (mean / sd) ** 2, np.asarray(z)
    tail, lower, values = np.asarray(special.ndtr(-np.abs(z))), z < 0, np.empty(z.shape)
    values[lower] = special.gammaincinv(shape, tail[lower])
    values[~lower] = special.gammainccinv(shape, tail[~lower])
    return values * (mean / shape)


def _weibull(mean: float, sd: float, z: Array) -> Array:
    """x = mean/Γ(1 + 1/k)·(−ln Φ(−z))^(1/k), for the shape k."""
    power = _weibull_inverse_shape(sd / mean)
    return np.asarray(mean / math.gamma(1 + power) * (-special.log_ndtr(-z)) ** power)


@lru_cache(maxsize=256)
def _weibull_inverse_shape(variation: float) -> float:
    """The 1/k at which Γ(1 + 2/k)/Γ(1 + 1/k)² = 1 + variation², where the variation is sd/mean."""

    def shortfall(log_power: Array, _rows: object) -> Array:
        power = np.exp(log_power)
        return np.asarray(math.log1p(variation**2) + 2 * special.gammaln(1 + power) - special.gammaln(1 + 2 * power))

    return math.exp(first_failure(shortfall, np.linspace(-18.0, 4.0, 23)[None], 1e-10)[0])


def _gumbel(mean: float, sd: float, z: Array) -> Array:
    """Of maxima: x = mean − sd·√6/π·(γ + ln(−ln Φ(z))), with Euler's constant γ."""
    return mean - sd * math.sqrt(6) / math.pi * (np.euler_gamma + np.log(-special.log_ndtr(z)))


def _uniform(mean: float, sd: float, z: Array) -> Array:
    return mean + sd * math.sqrt(12) * (special.ndtr(z) - 0.5)


_QUANTILES = {
    "normal": _normal,
    "lognormal": _lognormal,
    "gamma": _gamma,
    "weibull": _weibull,
    "gumbel": _gumbel,
    "uniform": _uniform,
}


def _as_law(given: object) -> Distribution:
    if isinstance(given, Distribution):
        return given
    if not is_from_scipy(given):
        raise TypeError(f"a variable's law is a Distribution or one of scipy.stats, and not {type(given).__name__}")
    return Distribution.from_option(cast(Any, given))


@frozen
class Variable:
    """A random input of a check. A larger value of its standard normal variable is always the more harmful.

    Attributes
    ----------
    name : str
        Variables of one name take the same quantile.
    distribution : Distribution
        Its law. A frozen distribution of `scipy.stats` is turned into one.
    resistance : bool
        True if low values harm, and false for a load, where high ones do.
    minimum, maximum : float
        In the law's unit. A value beyond one counts as that bound.
    yearly : bool
        True if it is drawn anew each year, as the greatest wind or earthquake is, and not once for the tank's life.
        Its law is then that of one year's worst value. A check may have one such variable, and must be `monotone`.
    """

    name: str
    distribution: Distribution = field(converter=_as_law)
    resistance: bool = False
    minimum: float = -math.inf
    maximum: float = field(default=math.inf, kw_only=True)
    yearly: bool = field(default=False, kw_only=True)

    def at(self, z: Array | None, *, linear: bool = False) -> Array:
        """The value at the standard normal `z`, or the mean if that is None. `linear` takes mean + sd·z, whatever the
        law, unless it is yearly.
        """
        law = self.distribution
        if z is None or law.sd == 0:
            return np.asarray(min(max(law.mean, self.minimum), self.maximum))
        towards = -z if self.resistance else z
        values = law.mean + law.sd * towards if linear and not self.yearly else law.at(towards)
        values = np.maximum(values, self.minimum)
        return values if self.maximum == math.inf else np.minimum(values, self.maximum)
