"""Fixed, weighted draws of the standard normal variables behind a forecast, and quantiles taken from them."""

from functools import cache

import numpy as np
from attrs import astuple, frozen
from scipy.special import ndtr, ndtri

from tankframe.api import Array

# A Korobov lattice. The generator has the least worst-case error for this size in eleven dimensions.
COUNT, _GENERATOR = 2039, 469
_NUMBER_BITS = 2 ** COUNT.bit_length() - 1
# Equal shares of the draws are moved this far towards failure, so that the far tail is drawn too.
_SHIFTS = np.array([0.0, 0.0, 1.5, 3.0, 4.5])
_DIRECTION = np.array([0.35, 0.4, 0.45, 0.45, 0.2, 0.3, 0.3, 0.2, 0.2, 0.0, 0.0])
_WIDENING = 1.12
# The values of z at which quantiles are kept. Between the first two bounds they are drawn; beyond, extended.
Z_STEP = 0.25
Z = np.arange(-12, 12 + Z_STEP / 2, Z_STEP)
MEDIAN = Z.size // 2
_DRAWN = np.flatnonzero((Z >= -3) & (Z <= 5))
_SLOPE_OVER = 5
# The probability above each edge of the drawn steps.
_EDGES = ndtr(-np.append(Z[_DRAWN] - Z_STEP / 2, Z[_DRAWN[-1]] + Z_STEP / 2))


@frozen(eq=False)
class Draws:
    """Each is standard normal under `weights`, which add up to one. A larger value is the more harmful."""

    rate: Array
    recent_change: Array
    spread: Array
    extreme: Array
    passing_change: Array
    lasting_change: Array
    lasting_change_soon: Array
    level: Array
    spot: Array
    case: Array
    steps: Array
    weights: Array


@cache
def draws() -> Draws:
    multipliers = np.array([pow(_GENERATOR, power, COUNT) for power in range(_DIRECTION.size)])
    normal = ndtri((multipliers[:, None] * np.arange(COUNT) % COUNT + 0.5) / COUNT)
    # A fixed shuffle, so that the shift is not tied to any coordinate of the lattice.
    shifts = _SHIFTS[np.random.default_rng(0).permutation(COUNT) % _SHIFTS.size]
    direction = _DIRECTION / np.linalg.norm(_DIRECTION)
    z = _WIDENING * np.roll(normal, 1, axis=1) + direction[:, None] * shifts
    distances = ((z - direction[:, None] * _SHIFTS[:, None, None]) ** 2).sum(axis=1)
    weights = np.exp(-(z * z).sum(axis=0) / 2) / np.exp(-distances / (2 * _WIDENING**2)).sum(axis=0)
    weights /= weights.sum()
    return Draws(*[*(_exactly_normal(each, weights) for each in z), weights])


@cache
def shares_below() -> Draws:
    """Φ(z) of each of the `draws`."""
    *every, weights = astuple(draws())
    return Draws(*[*ndtr(np.array(every)), weights])


def _exactly_normal(z: Array, weights: Array) -> Array:
    """The values moved, in their own order, so that their weighted distribution is the standard normal one."""
    order, result = np.argsort(-z), np.empty_like(z)
    above = np.cumsum(weights[order]) - weights[order] / 2
    result[order] = -ndtri(np.clip(above, 1e-15, 1 - 1e-15))
    return result


def _largest_first(values: Array) -> tuple[Array, Array]:
    """Each row of draws in falling order, and their weights.

    A draw's number rides in the last bits of its value, since a sort is three times as fast as an `argsort`.
    """
    bits = np.negative(values, order="C").view(np.int64) & ~_NUMBER_BITS | np.arange(COUNT)
    bits.view(float).sort()
    return -(bits & ~_NUMBER_BITS).view(float), draws().weights.take(bits & _NUMBER_BITS)


def quantiles(values: Array) -> Array:
    """From values shaped (times, draws), their quantiles at each of `Z`, shaped (times, Z).

    Each is the mean of the quantile function over its step of z, so it moves continuously with every value.
    """
    (values, weights), (above, integral) = _largest_first(values), np.zeros((2, len(values), COUNT + 1))
    weights.cumsum(axis=1, out=above[:, 1:])
    (weights * values).cumsum(axis=1, out=integral[:, 1:])
    to_edges = np.array([np.interp(_EDGES, *row) for row in zip(above, integral, strict=True)])
    drawn = (to_edges[:, 1:] - to_edges[:, :-1]) / (_EDGES[1:] - _EDGES[:-1])
    low = (drawn[:, _SLOPE_OVER, None] - drawn[:, :1]) / (_SLOPE_OVER * Z_STEP)
    high = (drawn[:, -1:] - drawn[:, -1 - _SLOPE_OVER, None]) / (_SLOPE_OVER * Z_STEP)
    below, beyond = Z[: _DRAWN[0]] - Z[_DRAWN[0]], Z[_DRAWN[-1] + 1 :] - Z[_DRAWN[-1]]
    return np.hstack([drawn[:, :1] + low * below, drawn, drawn[:, -1:] + high * beyond])


def inverse_cdf(masses: Array, edges: Array, rows: Array, share: Array) -> Array:
    """The quantiles at each `share` of histograms with these `masses`, shaped (histograms, cells), and common `edges`.

    `rows` says which histogram each share is for. A fraction blends the quantiles of two neighbours.
    """
    cumulative = np.zeros((len(masses), edges.size))
    (masses / masses.sum(axis=1, keepdims=True) + 1e-11).cumsum(axis=1, out=cumulative[:, 1:])
    # Laid end to end, all the histograms are searched in one call.
    joined = (cumulative / cumulative[:, -1:] + 2 * np.arange(len(masses))[:, None]).ravel()
    values, below, share = np.tile(edges, len(masses)), np.floor(rows), share.clip(1e-8, 1 - 1e-8)
    # `np.interp` is several times as fast on rising points.
    order, result = (share + 2 * below).argsort(), np.empty(share.shape)
    rows, below, share = rows[order], below[order], share[order]
    found = np.interp(share + 2 * below, joined, values)
    if (rows != below).any():
        found += (rows - below) * (np.interp(share + 2 * np.ceil(rows), joined, values) - found)
    result[order] = found
    return result
