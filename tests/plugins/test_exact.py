"""`exact` against plain adaptive quadrature along the rates' own axes."""

import numpy as np
import pytest
from scipy import integrate, stats

from support import assessed, curve, law, only

LAWS = {
    "normal": lambda mean, sd: (law("normal", mean, sd), stats.norm(mean, sd)),
    "lognormal": lambda mean, sd: (
        law("lognormal", mean, sd),
        stats.lognorm(np.sqrt(np.log1p((sd / mean) ** 2)), scale=mean / np.hypot(1, sd / mean)),
    ),
    "gamma": lambda mean, sd: (law("gamma", mean, sd), stats.gamma((mean / sd) ** 2, scale=sd**2 / mean)),
    "uniform": lambda mean, sd: (
        {"distribution": "uniform", "lower": mean / 2, "upper": mean / 2 + 4 * sd},
        stats.uniform(mean / 2, 4 * sd),
    ),
}


def perforation(general, local, years):
    """P(max(u, 0) + max(v, 0) > 4.5/t)."""
    limit = 4.5 / years
    points = [
        x for x in (*general.ppf([0, 1e-6, 0.5, 1 - 1e-6, 1]), *(limit - local.ppf([0, 0.5, 1]))) if 0 < x < limit
    ]
    inside = integrate.quad(
        lambda u: general.pdf(u) * local.sf(limit - u), 0, limit, points=points, epsabs=0, epsrel=1e-6
    )
    return general.cdf(0) * local.sf(limit) + inside[0] + general.sf(limit)


@pytest.mark.parametrize("kind", LAWS)
@pytest.mark.parametrize("rates", [(0.045, 0.0135, 0.22, 0.08), (0.1, 0.09, 0.02, 0.001), (0.01, 0.001, 0.1, 0.1)])
def test_perforation_in_two_variables(kind, rates):
    (general, u), (local, v) = LAWS[kind](*rates[:2]), LAWS[kind](*rates[2:])
    overrides = {"corrosion.bottom": {"general": general, "local": local}, "step": 8}
    found = curve(assessed(only("perforation") | overrides), "perforation", "bottom")[1:]
    np.testing.assert_allclose(found, [perforation(u, v, years) for years in range(8, 41, 8)], rtol=3e-4, atol=1e-30)


def test_a_negative_rate_counts_as_zero_and_is_no_failure():
    overrides = only("min-thickness") | {"corrosion.roof.general": law("normal", 0.001, 0.005)}
    assert curve(assessed(overrides), "min-thickness", "roof")[-1] == pytest.approx(stats.norm.sf(7.3), rel=1e-5, abs=0)
