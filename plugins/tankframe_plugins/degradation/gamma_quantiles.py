"""Quantiles of the gamma distribution, for many shapes at once."""

import numpy as np
from scipy import special

from tankframe.api import Array


def gamma_quantile(shape: Array, z: Array) -> Array:
    """The Φ(z) quantile of the gamma law with this shape and a scale of 1. Each tail is taken from its own end."""
    shape, z = np.broadcast_arrays(shape, z)
    tail, values = np.asarray(special.ndtr(-np.abs(z))), np.zeros(z.shape)
    lower, upper = (shape > 0) & (z < 0), (shape > 0) & (z >= 0)
    values[lower] = special.gammaincinv(shape[lower], tail[lower])
    values[upper] = special.gammainccinv(shape[upper], tail[upper])
    return values
