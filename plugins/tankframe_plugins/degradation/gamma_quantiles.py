"""Quantiles of the gamma distribution, for many shapes at once.

A probability method asks for millions, so most come from a cubic spline through a table of exact ones.
Its relative error is below 1e-5 wherever the quantile is above 1e-12.
"""

from functools import cache, lru_cache

import numpy as np
from scipy import special

from tankframe.api import Array

# The spline serves these logarithms of the shape, and z up to this size.
_LEAST_LOG_SHAPE, _GREATEST_LOG_SHAPE, _GREATEST_Z = -5.0, 12.0, 12.0
_LOG_SHAPE_STEP, _Z_STEP = 0.125, 0.08
# Cells beyond each edge, over which the effect of the spline's end condition dies away.
_BORDER = 12
# Below this logarithm of a quantile, the first term of the distribution's series is exact to rounding.
_FIRST_TERM_BELOW = -35.0
# Further out, a normal tail underflows.
_FURTHEST_Z = 37.0


def gamma_quantile(shape: Array, z: Array) -> Array:
    """The Φ(z) quantile of the gamma distribution with a scale of 1.

    Parameters
    ----------
    shape : Array
        The shape parameter. At 0 the quantile is 0.
    z : Array
        Standard normal scores, which broadcast with `shape`.

    Returns
    -------
    Array
        Read-only, since it is cached.
    """
    shape, z = np.asarray(shape, dtype=float), np.asarray(z, dtype=float)
    return _remembered(shape.tobytes(), shape.shape, z.tobytes(), z.shape)


@lru_cache(maxsize=2)
def _remembered(shapes: bytes, shape_axes: tuple[int, ...], zs: bytes, z_axes: tuple[int, ...]) -> Array:
    """Courses with one rate and one age ask for the same quantiles, one after another."""
    shape, z = np.broadcast_arrays(np.frombuffer(shapes).reshape(shape_axes), np.frombuffer(zs).reshape(z_axes))
    worn, values = shape > 0, np.zeros(z.shape)
    values[worn] = _quantiles(shape[worn], z[worn])
    values.setflags(write=False)
    return values


def _quantiles(shape: Array, z: Array) -> Array:
    log_shape = np.log(shape)
    inside = (log_shape >= _LEAST_LOG_SHAPE) & (log_shape <= _GREATEST_LOG_SHAPE) & (np.abs(z) <= _GREATEST_Z)
    if inside.all():
        return _interpolated(shape, log_shape, z)
    values = np.empty(z.shape)
    values[inside] = _interpolated(shape[inside], log_shape[inside], z[inside])
    values[~inside] = np.exp(_log_quantile(shape[~inside], z[~inside]))
    return values


def _interpolated(shape: Array, log_shape: Array, z: Array) -> Array:
    from scipy import ndimage

    places = [(log_shape - _LEAST_LOG_SHAPE) / _LOG_SHAPE_STEP + _BORDER, (z + _GREATEST_Z) / _Z_STEP + _BORDER]
    scaled = ndimage.map_coordinates(_spline(), places, mode="mirror", prefilter=False)
    return np.asarray(shape * np.exp(scaled / _weight(shape)))


def _weight(shape: Array) -> Array:
    """ln(quantile/shape) times this is nearly z at large shapes, and nearly ln Φ(z) at small ones."""
    return np.asarray(shape / np.sqrt(1 + shape))


@cache
def _spline() -> Array:
    # Slow to import, and only this law needs it.
    from scipy import ndimage

    def axis(least: float, greatest: float, step: float) -> Array:
        return least + step * np.arange(-_BORDER, round((greatest - least) / step) + _BORDER + 1)

    log_shape, z = np.meshgrid(
        axis(_LEAST_LOG_SHAPE, _GREATEST_LOG_SHAPE, _LOG_SHAPE_STEP),
        axis(-_GREATEST_Z, _GREATEST_Z, _Z_STEP),
        indexing="ij",
    )
    shape = np.exp(log_shape)
    return np.asarray(ndimage.spline_filter((_log_quantile(shape, z) - log_shape) * _weight(shape), mode="mirror"))


@np.errstate(over="ignore")
def _log_quantile(shape: Array, z: Array) -> Array:
    """With no table. Each tail is taken from its own end."""
    z = np.clip(z, -_FURTHEST_Z, _FURTHEST_Z)
    # ln Γ(1 + shape) is −γ·shape for a shape that 1 + shape would round away.
    log_gamma_per_shape = np.where(shape < 1e-8, -np.euler_gamma, special.gammaln(1 + shape) / shape)
    logs = np.asarray(special.log_ndtr(z) / shape + log_gamma_per_shape)
    huge = shape > np.exp(_GREATEST_LOG_SHAPE)
    solved, tail = (logs > _FIRST_TERM_BELOW) & ~huge, special.ndtr(-np.abs(z))
    for side, inverse in ((solved & (z < 0), special.gammaincinv), (solved & (z >= 0), special.gammainccinv)):
        logs[side] = np.log(inverse(shape[side], tail[side]))
    logs[huge] = np.log(_cornish_fisher(shape[huge], z[huge]))
    return logs


def _cornish_fisher(shape: Array, z: Array) -> Array:
    """The expansion about the normal law, for shapes at which scipy's inverse loses the lower tail."""
    root = np.sqrt(shape)
    return np.asarray(shape + z * root + (z * z - 1) / 3 + (z**3 - 7 * z) / (36 * root))
