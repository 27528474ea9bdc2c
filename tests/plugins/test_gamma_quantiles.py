import numpy as np
import pytest
from scipy import special, stats

from tankframe_plugins.degradation.gamma_quantiles import gamma_quantile


def test_quantiles_agree_with_scipy_inside_and_outside_the_table():
    random = np.random.default_rng(1)
    shape, z = np.exp(random.uniform(-9, 12.5, 50_000)), random.uniform(-14, 14, 50_000)
    tail = special.ndtr(-np.abs(z))
    expected = np.where(z < 0, stats.gamma.ppf(tail, shape), stats.gamma.isf(tail, shape))
    assert (np.abs(gamma_quantile(shape, z) - expected) <= 1e-5 * np.maximum(expected, 1e-12)).all()


def test_a_narrow_law_keeps_its_place_in_standard_deviations():
    shape, z = np.geomspace(1e3, 1e12, 200)[:, None], np.linspace(-6, 6, 25)
    wilson_hilferty = shape * (1 - 1 / (9 * shape) + z / (3 * np.sqrt(shape))) ** 3
    assert (np.abs(gamma_quantile(shape, z) - wilson_hilferty) / np.sqrt(shape)).max() < 3e-3


@pytest.mark.filterwarnings("error")
def test_quantiles_are_finite_and_rise_with_shape_and_z():
    shape = np.concatenate([[0, 5e-324, 1e-300, 1e-100, 1e-20], np.geomspace(1e-9, 1e9, 701), [1e30, 1e100]])
    z = np.concatenate([[-100, -30], np.linspace(-13, 13, 521), [30, 100]])
    values = gamma_quantile(shape[:, None], z)
    assert np.isfinite(values).all() and not values[0].any()
    assert (np.diff(values, axis=0) >= 0).all() and (np.diff(values, axis=1) >= 0).all()


def test_equal_numbers_on_other_axes_are_not_confused():
    numbers = np.array([1.0, 2.0])
    assert gamma_quantile(numbers, numbers).shape == (2,)
    assert gamma_quantile(numbers[:, None], numbers).shape == (2, 2)
    assert gamma_quantile(np.asarray(1.0), np.asarray(0.0)) == pytest.approx(np.log(2))
