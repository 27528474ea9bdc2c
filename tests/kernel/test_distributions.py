import numpy as np
import pytest
from scipy import optimize, stats

from tankframe.api import Distribution, Variable, first_failure

KINDS = ["normal", "lognormal", "gamma", "weibull", "gumbel", "uniform"]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("sd", [0.002, 0.06, 0.25])
def test_a_law_has_its_own_mean_and_sd(kind, sd):
    z = np.linspace(-11, 11, 4001)
    values, weights = Distribution(0.2, sd, kind).at(z), stats.norm.pdf(z) * (z[1] - z[0])
    assert values @ weights == pytest.approx(0.2, rel=1e-7)
    assert np.sqrt((values - 0.2) ** 2 @ weights) == pytest.approx(sd, rel=1e-7)


def test_far_tails_match_scipy():
    shape = optimize.brentq(lambda k: stats.weibull_min.std(k) / stats.weibull_min.mean(k) - 0.3, 1, 20)
    scale = 0.3 * np.sqrt(6) / np.pi
    laws = {
        "gamma": stats.gamma(1 / 0.09, scale=0.09),
        "weibull": stats.weibull_min(shape, scale=1 / stats.weibull_min.mean(shape)),
        "gumbel": stats.gumbel_r(1 - np.euler_gamma * scale, scale),
    }
    for kind, law in laws.items():
        low, high = Distribution(1, 0.3, kind).at(np.array([-10.0, 10.0]))
        assert [law.cdf(low), law.sf(high)] == pytest.approx([stats.norm.sf(10)] * 2, rel=1e-6, abs=0)


@pytest.mark.parametrize("kind", KINDS)
def test_no_scatter_is_a_constant(kind):
    assert Distribution(0.2, 0, kind).at(np.array([-3.0, 3.0])).tolist() == [0.2, 0.2]


def test_uniform_is_given_by_its_bounds():
    law = Distribution.from_option({"distribution": "uniform", "lower": 1, "upper": 3})
    assert law.at(np.array([-30, stats.norm.ppf(0.25), 30])) == pytest.approx([1, 1.5, 3])


def test_a_variable_points_towards_failure_and_is_cut_off():
    assert Variable("r", Distribution(4, 1), resistance=True, minimum=0).at(np.array([1.0, 9.0])).tolist() == [3, 0]


def test_roots_survive_jumps_infinities_and_rows_with_none():
    edges = np.array([0.3, -5, 5, 1 / 3])

    def margin(x, rows):
        return np.where(x > edges[slice(None) if rows is None else rows, None], -np.inf, 1.0)

    assert first_failure(margin, np.array([[-1.0, 0, 1]]), 1e-9) == pytest.approx([0.3, -1, 1, 1 / 3], abs=1e-9)
