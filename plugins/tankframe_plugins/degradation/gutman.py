"""Gutman's law dδ/dt = −u·exp(c/δ), with c = k·N in mm, solved between repairs without an ODE solver.

Its integral is u·t = F(δ_start) − F(δ), where F(x) = x·E₂(c/x).
"""

from functools import cache

import numpy as np
from scipy.special import exp1, expi

from tankframe.api import Array

# The largest exponent that stays clear of underflow.
_LARGEST_EXPONENT = 600.0
# The table that inverts F reaches up to δ/c = exp(32).
_LARGEST_LOG_RATIO = 32
_TABLE_SIZE = 3000
# Below these shares of the thickness, a loss is too small for a difference of two integrals to keep its digits.
_SLIGHT_LOSS = 1e-7
_SLIGHT_LOSS_FOR_PITS = 1e-4


def _log_integral(ratio: Array) -> Array:
    """ln(F/c) at the thickness `ratio`·c."""
    return np.asarray(np.log(ratio * np.exp(-1 / ratio) - exp1(1 / ratio)))


@cache
def _table() -> tuple[Array, Array]:
    """ln(F/c) against ln(δ/c). The points lie closest near δ = c, where the curve bends."""
    lowest, highest = np.arcsinh(-np.log(_LARGEST_EXPONENT)), np.arcsinh(_LARGEST_LOG_RATIO)
    log_ratio = np.sinh(np.linspace(lowest, highest, _TABLE_SIZE))
    return _log_integral(np.exp(log_ratio)), log_ratio


def _inverse_log_integral(wanted: Array) -> Array:
    """The ratio δ/c at which ln(F/c) is `wanted`; 0 below the table, where the plate is worn through."""
    integrals, log_ratios = _table()
    ratio = np.exp(np.interp(wanted, integrals, log_ratios))
    # One Newton step takes the table's five digits to ten.
    reached = _log_integral(ratio)
    inverse_slope = np.exp(reached + 1 / ratio)
    ratio = ratio + (np.maximum(wanted, integrals[0]) - reached) * inverse_slope
    return np.where(wanted > integrals[0], ratio, 0.0)


def thinned(start: Array, unstressed_loss: Array, c: float) -> Array:
    """The thickness that Gutman's law leaves after a time t.

    Parameters
    ----------
    start : Array
        The thickness at the start, in mm.
    unstressed_loss : Array
        u·t: what unstressed steel would lose in that time, in mm.
    c : float
        k·N, in mm.

    Returns
    -------
    Array
        In mm; 0 once the plate is worn through.
    """
    with np.errstate(divide="ignore"):
        integral_at_start = np.exp(_log_integral(np.maximum(start / c, 1 / _LARGEST_EXPONENT)))
        log_integral_at_end = np.log(np.maximum(integral_at_start - unstressed_loss / c, 0.0))
    end = c * _inverse_log_integral(log_integral_at_end)
    # For a slight loss the first-order value is the better one, and exactly zero at zero.
    first_order_loss = unstressed_loss * np.exp(c / np.maximum(start, c / _LARGEST_EXPONENT))
    return np.where(first_order_loss < _SLIGHT_LOSS * start, start - first_order_loss, end)


def pitting_years(start: Array, end: Array, years: Array, rate: Array, c: float, c_local: float) -> Array:
    """∫exp(c_local/δ)dt: the years in which a pit would grow as much in unstressed steel.

    Parameters
    ----------
    start, end : Array
        The plate's thickness at the start and at the end, in mm.
    years : Array
        The time between them.
    rate : Array
        The general rate u, in mm/yr.
    c, c_local : float
        k·N and k_local·N, in mm.

    Returns
    -------
    Array
        In years. Times the local rate, it is the growth of a pit.
    """
    excess = c_local - c
    least_thickness = max(c, c_local) / _LARGEST_EXPONENT

    def antiderivative(thickness: Array) -> Array:
        if excess == 0:
            return thickness
        thickness = np.maximum(thickness, least_thickness)
        exponent = excess / thickness
        return np.asarray(thickness * np.exp(exponent) - excess * (expi(exponent) if excess > 0 else -exp1(-exponent)))

    by_midpoint = years * np.exp(c_local / np.maximum((start + end) / 2, least_thickness))
    with np.errstate(all="ignore"):
        return np.where(
            start - end > _SLIGHT_LOSS_FOR_PITS * start,
            (antiderivative(start) - antiderivative(end)) / rate,
            by_midpoint,
        )
