"""`auto` on tanks, against quadrature written from the laws' own formulas."""

import numpy as np
import pytest
from scipy import special, stats

from support import RADIUS, UNIT_WEIGHT, assessed, curve, law, only, planned
from tankframe import InputError
from tankframe_plugins.probability import boundary, line_sampling

COATED = {"use": "coated", "life": law("lognormal", 8, 4), "exponent": law("normal", 0.9, 0.1)}
BOTTOM_PITS = only({"use": "perforation", "elements": ["bottom"]}, method="auto")


def lognormal(mean, sd):
    return stats.lognorm(np.sqrt(np.log1p((sd / mean) ** 2)), scale=mean / np.hypot(1, sd / mean))


def normal_grid(points, reach=8.0):
    z = np.linspace(-reach, reach, points)
    return z, stats.norm.pdf(z) / stats.norm.pdf(z).sum()


def values_of(distribution, z):
    return np.maximum(np.where(z < 0, distribution.ppf(special.ndtr(z)), distribution.isf(special.ndtr(-z))), 0)


def under_coating(given_exposure, years, life=(8, 4)):
    """E[given_exposure((years − life)^exponent)], over the life and the exponent."""
    exposures = np.geomspace(0.001, 2000, 1200)
    table = np.log(given_exposure(exposures[:, None]) + 1e-300)
    (z, by_life), (x, by_exponent) = normal_grid(801), normal_grid(41, 7.0)
    bare = np.maximum(np.array(years)[:, None] - values_of(lognormal(*life), z), 1e-300)
    logs = np.log(bare)[:, :, None] * (0.9 + 0.1 * x)
    return np.exp(np.interp(logs, np.log(exposures), table)) @ by_exponent @ by_life


def pits_through(general, local, depth):
    z, weights = normal_grid(801)
    return lambda exposure: local.sf(depth / exposure - values_of(general, z)) @ weights


def assert_within_two_percent(result, truth, *, spanning):
    found, truth = np.array(result.failure_probability), np.asarray(truth)
    matters = truth > 1e-9
    assert truth[matters].min() < spanning[0] and truth.max() > spanning[1]
    np.testing.assert_allclose(found[matters], truth[matters], rtol=0.02)
    assert (found[~matters] < 1.02e-9).all()
    half_width = np.array(result.interval.upper) - found
    assert (half_width <= 0.01 * found)[matters].all()
    assert (np.abs(found - truth) <= 3 * half_width + 1e-3 * truth)[matters].all()


@pytest.mark.parametrize(
    ("kind", "general", "local", "life"),
    [
        ("normal", (0.045, 0.0135), (0.22, 0.08), (8, 4)),
        # The coating outlasts most of the ages, so the margin is flat about the median.
        ("normal", (0.1, 0.05), (0.5, 0.2), (25, 5)),
        # Either rate alone can do it: two design points.
        ("lognormal", (0.1, 0.07), (0.12, 0.07), (8, 4)),
    ],
)
def test_a_coated_bottom_perforates(kind, general, local, life):
    rates = {"general": law(kind, *general), "local": law(kind, *local)}
    coated = COATED | {"life": law("lognormal", *life)}
    result = assessed(
        BOTTOM_PITS | {"pipeline.degradation": [coated], "corrosion.bottom": rates, "step": 2, "horizon": 50}
    )
    frozen = stats.norm if kind == "normal" else lognormal
    truth = under_coating(pits_through(frozen(*general), frozen(*local), 4.5), result.times, life)
    assert_within_two_percent(result.checks[0], truth, spanning=(1e-6, 0.5))


def test_a_coated_course_fails_by_strength_or_by_a_pit():
    """Five variables. Given the exposure and the general rate, the two ways to fail are independent."""
    entries = [{"use": name, "elements": ["course-7"]} for name in ("hoop-strength", "perforation")]
    overrides = {
        "tank.steel.design_strength": law("normal", 200, 12),
        "corrosion.shell": {"general": law("normal", 0.03, 0.01), "local": law("normal", 0.1, 0.04)},
        "pipeline.degradation": [COATED],
        "pipeline.aggregation": "joint",
        "step": 5,
        "horizon": 60,
    }
    result = assessed(only(*entries, method="auto") | overrides)
    force, (z, weights) = (UNIT_WEIGHT * (14200 - 6 * 1490) + 0.002) * RADIUS, normal_grid(801)
    general = np.maximum(0.03 + 0.01 * z, 0)

    def given_exposure(exposure):
        weak = stats.norm.cdf(force / 0.9 / np.maximum(4 - general * exposure, 1e-9), 200, 12)
        pitted = stats.norm.sf(3.6 / exposure - general, 0.1, 0.04)
        return (weak + pitted - weak * pitted) @ weights

    assert_within_two_percent(result.system, under_coating(given_exposure, result.times), spanning=(1e-5, 0.5))


def test_a_gamma_process_perforates():
    """Given the general rate u, the loss is gamma with a shape of u·t/jump."""
    overrides = {"pipeline.degradation": [{"use": "gamma-process", "jump": 0.2}], "step": 4, "horizon": 20}
    result = assessed(BOTTOM_PITS | overrides)
    (z, by_general), (x, by_local) = normal_grid(321), normal_grid(1601)
    general, local = np.maximum(0.045 + 0.0135 * z, 1e-12)[:, None], np.maximum(0.22 + 0.08 * x, 0)
    truth = [
        by_general @ special.gammaincc(general * years / 0.2, np.maximum(4.5 - local * years, 0) / 0.2) @ by_local
        for years in result.times[1:]
    ]
    assert_within_two_percent(result.checks[0], [0, *truth], spanning=(1e-5, 0.5))


@pytest.mark.parametrize("correlation", [0.5, 0.9995, 1])
def test_correlated_groups_with_variables_of_their_own(correlation):
    """Bottom and roof thin under coatings. Given the common part of their rates, they are independent."""
    rates = {"bottom": (2.5, 0.08, 0.02), "roof": (1.5, 0.05, 0.015)}
    overrides = {f"corrosion.{name}.general": law("normal", mean, sd) for name, (_, mean, sd) in rates.items()} | {
        "pipeline.degradation": [{"use": "coated", "life": law("lognormal", 8, 4)}],
        "pipeline.aggregation": {"use": "joint", "correlation": correlation},
        "step": 8,
    }
    result = assessed(only("min-thickness", method="auto") | overrides)
    (common, by_common), (own, by_own) = normal_grid(401), normal_grid(81)
    z = np.sqrt(correlation) * common[:, None] + np.sqrt(1 - correlation) * own
    truth = []
    for years in result.times:
        bottom, roof = (
            lognormal(8, 4).cdf(years - allowed / np.maximum(mean + sd * z, 1e-9)) @ by_own
            for allowed, mean, sd in rates.values()
        )
        truth.append((bottom + roof - bottom * roof) @ by_common)
    assert_within_two_percent(result.system, truth, spanning=(1e-3, 0.5))


@pytest.mark.parametrize("aggregation", ["joint", {"use": "joint", "correlation": 0.5}])
def test_it_is_exact_where_that_applies(aggregation):
    overrides = {"corrosion.base": "illustrative-lognormal", "step": 20, "pipeline.aggregation": aggregation}
    by_auto, exact = (assessed(overrides | {"pipeline.probability": method}) for method in ("auto", "exact"))
    assert (by_auto.checks, by_auto.system) == (exact.checks, exact.system)


def test_where_exact_does_not_settle_it_falls_back(monkeypatch):
    overrides = BOTTOM_PITS | {"step": 8}
    truth = curve(assessed(overrides), "perforation", "bottom")
    monkeypatch.setitem(boundary._FINEST, 2, 1.0)
    with pytest.raises(InputError, match=r"does not settle.*probability: auto"):
        assessed(overrides | {"pipeline.probability": "exact"})
    assert_within_two_percent(assessed(overrides).checks[0], truth, spanning=(1e-3, 0.5))


def test_where_line_sampling_does_not_converge_it_falls_back(monkeypatch):
    monkeypatch.setattr(line_sampling, "MOST_POINTS", 64)
    result = assessed(BOTTOM_PITS | {"pipeline.degradation": [COATED], "step": 10})
    truth = under_coating(pits_through(stats.norm(0.045, 0.0135), stats.norm(0.22, 0.08), 4.5), result.times)
    assert_within_two_percent(result.checks[0], truth, spanning=(1e-3, 0.5))


def test_the_curve_is_smooth_and_the_life_does_not_depend_on_the_step():
    overrides = BOTTOM_PITS | {"pipeline.degradation": [COATED], "horizon": 30}
    fine, coarse, again = (assessed(overrides | {"step": step}) for step in (0.25, 10, 10))
    q = curve(fine, "perforation", "bottom")
    assert (np.diff(q[q > 1e-9]) > 0).all()
    assert coarse == again
    np.testing.assert_allclose(curve(coarse, "perforation", "bottom"), q[::40], rtol=1e-3)
    assert fine.system.safe_life == pytest.approx(coarse.system.safe_life, abs=0.01)


def test_certain_failure_is_certain():
    overrides = {"pipeline.degradation": [COATED], "corrosion.bottom.local": law("normal", 5, 0.3), "horizon": 200}
    assert curve(assessed(BOTTOM_PITS | overrides | {"step": 100}), "perforation", "bottom") == pytest.approx([0, 1, 1])


def test_a_plan_for_a_coated_bottom_keeps_its_target():
    result = planned(BOTTOM_PITS | {"pipeline.degradation": [COATED], "step": 4, "target": 0.99})
    assert result.feasible and result.actions
    assert max(result.system.failure_probability) <= 0.01


def test_normal_index_refuses_a_coating_that_is_intact_at_its_mean_life():
    overrides = {
        "pipeline.degradation": [COATED | {"life": law("normal", 25, 6)}],
        "pipeline.probability": "normal-index",
    }
    with pytest.raises(InputError, match=r"flat in .*probability: auto"):
        assessed(BOTTOM_PITS | overrides)
