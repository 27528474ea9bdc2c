"""The root search, where it may end on a parabola."""

import numpy as np
import pytest

from tankframe.api import first_failure

ROOTS = np.linspace(0.01, 9.99, 500)


@pytest.mark.parametrize(
    ("shape", "error"),
    [
        (lambda left: 1 - np.exp(-0.3 * left), 1e-7),
        (lambda left: np.minimum(left, 5 * left), 2e-5),
        (lambda left: np.where(left >= 0, 0.01, -1.0), 2e-5),
        (lambda left: np.where(left >= 0, 0.01 + left, left - 1), 2e-5),
    ],
    ids=["smooth", "kink", "step", "jump"],
)
def test_a_root_is_within_the_tolerance(shape, error):
    def margin(x, rows):
        return shape((ROOTS if rows is None else ROOTS[rows])[:, None] - x)

    found = first_failure(margin, np.linspace(0, 10, 11)[None], 2e-5, spare_points=5000, kink_tolerance=2e-5)
    assert found == pytest.approx(ROOTS, abs=error)
