"""Gutman's law dδ/dt = −u·exp(c/δ), with c = k·N in mm, solved between repairs without an ODE solver.

Its integral is u·t = F(δ_start) − F(δ), where F(x) = x·E₂(c/x).
"""

from functools import cache

import numpy as np
from scipy.special import exp1, expi

from tankframe.api import Array

# The largest exponent that stays clear of underflow.
_STEEPEST = 600.0


def _log_integral(ratio: Array) -> Array:
    """ln(F/c) at the thickness `ratio`·c."""
    return np.asarray(np.log(ratio * np.exp(-1 / ratio) - exp1(1 / ratio)))


@cache
def _table() -> tuple[Array, Array]:
    log_ratio = np.sinh(np.linspace(np.arcsinh(-np.log(_STEEPEST)), np.arcsinh(32), 3000))
    return _log_integral(np.exp(log_ratio)), log_ratio


def thinned(start: Array, unstressed_loss: Array, c: float) -> Array:
    """The thickness left of `start` after a time in which unstressed steel would lose `unstressed_loss`."""
    with np.errstate(divide="ignore"):
        left = np.exp(_log_integral(np.maximum(start / c, 1 / _STEEPEST))) - unstressed_loss / c
        wanted = np.log(np.maximum(left, 0.0))
    integrals, log_ratios = _table()
    ratio = np.exp(np.interp(wanted, integrals, log_ratios))
    # One Newton step takes the table's five digits to ten.
    reached = _log_integral(ratio)
    ratio = ratio + (np.maximum(wanted, integrals[0]) - reached) * np.exp(reached + 1 / ratio)
    end = np.where(wanted > integrals[0], c * ratio, 0.0)
    # For a slight loss the first-order value is the better one, and exactly zero at zero.
    slight = unstressed_loss * np.exp(c / np.maximum(start, c / _STEEPEST))
    return np.where(slight < 1e-7 * start, start - slight, end)


def pitting_years(start: Array, end: Array, years: Array, rate: Array, c: float, c_local: float) -> Array:
    """∫exp(c_local/δ)dt over the `years` in which the general `rate` takes the plate from `start` to `end`."""
    excess = c_local - c
    floor = max(c, c_local) / _STEEPEST

    def antiderivative(thickness: Array) -> Array:
        if excess == 0:
            return thickness
        thickness = np.maximum(thickness, floor)
        exponent = excess / thickness
        return np.asarray(thickness * np.exp(exponent) - excess * (expi(exponent) if excess > 0 else -exp1(-exponent)))

    steady = years * np.exp(c_local / np.maximum((start + end) / 2, floor))
    with np.errstate(all="ignore"):
        return np.where(start - end > 1e-4 * start, (antiderivative(start) - antiderivative(end)) / rate, steady)
