"""`exact` against plain adaptive quadrature along the rates' own axes."""

import numpy as np
import pytest
from scipy import integrate, stats

from support import RADIUS, UNIT_WEIGHT, assessed, curve, law, only
from tankframe import InputError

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


def test_three_variables_with_a_crease():
    """Course 7 fails by strength or by a pit. Given the general rate, the two are independent."""
    entries = [{"use": name, "elements": ["course-7"]} for name in ("hoop-strength", "perforation")]
    overrides = {"tank.steel.design_strength": law("normal", 200, 15), "pipeline.aggregation": "joint", "step": 20}
    force = (UNIT_WEIGHT * (14200 - 6 * 1490) + 0.002) * RADIUS

    def given_general(u):
        weak, pitted = stats.norm.cdf(force / 0.9 / (4 - 40 * u), 200, 15), stats.norm.sf(0.09 - u, 0.04, 0.012)
        return stats.norm.pdf(u, 0.01, 0.0027) * (weak + pitted - weak * pitted)

    found = assessed(only(*entries) | overrides).system.failure_probability[-1]
    assert found == pytest.approx(integrate.quad(given_general, -0.01, 0.04)[0], rel=5e-4)


def test_too_many_variables_are_refused_with_the_method_that_takes_them():
    factors = dict.fromkeys(["factor", "geometry_factor", "settlement_factor"], law("normal", 0.9, 0.05))
    with pytest.raises(InputError, match=r"pipeline\.probability.*there are 4.*`probability: auto`"):
        assessed(only({"use": "hoop-strength", **factors}))
