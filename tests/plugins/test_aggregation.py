import numpy as np
import pytest
from scipy import integrate, stats

from support import assessed, curve, law, only, reference, study
from tankframe import InputError


def joint(correlation):
    return {"pipeline.aggregation": {"use": "joint", "correlation": correlation}}


@pytest.mark.parametrize("correlation", [0, 0.3, 0.9, 0.995, 1])
def test_joint_against_the_equicorrelated_normal_integral(correlation):
    entry = {"use": "min-thickness", "elements": ["junction", "bottom", "roof"]}
    result = assessed(
        only(entry) | joint(correlation) | {"corrosion.junction.general": law("gamma", 0.08, 0.02), "step": 10}
    )
    singles = np.array([check.failure_probability for check in result.checks])
    for at in (2, 3, 4):
        limits = stats.norm.isf(singles[:, at])

        def any_fails(common, limits=limits):
            holds = stats.norm.logcdf((limits - correlation**0.5 * common) / (1 - correlation) ** 0.5).sum()
            return stats.norm.pdf(common) * -np.expm1(holds)

        expected = (
            singles[:, at].max() if correlation == 1 else integrate.quad(any_fails, -9, 9, points=limits, epsabs=0)[0]
        )
        assert result.system.failure_probability[at] == pytest.approx(expected, rel=1e-3)
        assert result.system.interval.upper[at] - result.system.interval.lower[at] < 0.02 * expected


def test_correlated_pitting_and_thinning_against_sampling():
    overrides = joint(0.7) | {
        "corrosion.bottom.local": law("lognormal", 0.1, 0.03),
        "step": 15,
        "target": 0.5,
        "horizon": 30,
    }
    entries = ("junction-bending", "min-thickness", "perforation")
    exact, sampled = (
        assessed(overrides | only(*entries, method=each)).system
        for each in ("exact", {"use": "sampling", "variation": 0.003})
    )
    np.testing.assert_allclose(exact.failure_probability, sampled.failure_probability, rtol=0.01)


def test_correlation_with_further_variables_names_auto():
    with pytest.raises(InputError, match="probability: auto"):
        assessed(joint(0.5) | {"tank.steel.design_strength": law("normal", 260, 10), "step": 40})


@pytest.mark.parametrize("rule", ["weakest-link", "product", "common-cause", "joint"])
def test_subtotals_follow_the_rule(rule):
    result = assessed({"pipeline.aggregation": rule, "pipeline.probability": "exact"})
    hoop, buckling = curve(result, "hoop-strength", "course-1"), curve(result, "buckling", "shell")
    junction = curve(result, "junction-bending", "junction")
    wall = 1 - (1 - hoop) * (1 - buckling) if rule == "product" else hoop
    body = 1 - (1 - wall) * (1 - junction) if rule == "product" else np.maximum(wall, junction)
    for part, expected in {"course-1": hoop, "junction": junction, "wall": wall, "body": body}.items():
        np.testing.assert_allclose(result.subtotals[part].failure_probability, expected, rtol=1e-6, atol=1e-13)
    assert result.subtotals["bottom"].safe_life == pytest.approx(9.917, abs=0.01)


def test_sets_fall_to_exact_and_the_result_says_so():
    result = assessed({"pipeline.aggregation": "common-cause"})
    assert any("sets of checks use 'exact'" in each for each in result.warnings)
    assert "exact" in [plugin.name for plugin in result.provenance.plugins]


def test_the_normative_verdict_of_the_reference_tank():
    normative = assessed().normative
    assert (normative.serviceable, round(normative.safe_life, 1), round(normative.capital_life, 1)) == (True, 9.9, 21.4)


def test_a_tank_can_be_serviceable_check_by_check_and_miss_the_tanks_target():
    result = assessed({"tank.age": 12, "pipeline.limit_states.perforation.target": 0.8})
    assert (result.normative.serviceable, result.meets_target) == (True, False)


def test_the_operational_preset_is_the_reference_pipeline():
    path, overrides = reference("assess-operational")[0], {"pipeline.degradation.mechanochemical.k_local": 0.0005}
    by_preset = assessed(overrides, path, preset="operational")
    assert by_preset.system == assessed(source=path).system
    assert any("assumed" in each and "k = 0.001" in each for each in by_preset.warnings)


@pytest.mark.parametrize(
    ("preset", "models", "lacks", "method", "rule", "needed"),
    [
        ("restoration", 1, None, "normal-index", "weakest-link", 1 / 0.6),
        ("surveys", 1, None, "normal-index", "weakest-link", 1 / 0.6),
        ("design", 1, "perforation", "normal-index", "weakest-link", 1 / 0.6),
        ("safe-life", 3, "buckling", "exact", "product", 1 / 0.875),
        ("operational", 3, None, "exact", "common-cause", 1 / 0.875),
        ("gost-31385", 1, None, "exact", "weakest-link", 127.729 / 127.329 / 0.7),
    ],
)
def test_presets(preset, models, lacks, method, rule, needed):
    pipeline = study(preset=preset).pipeline
    assert (len(pipeline.degradation), pipeline.probability.name, pipeline.aggregation.name) == (models, method, rule)
    everything = {"hoop-strength", "junction-bending", "buckling", "min-thickness", "perforation"}
    assert {each.name for each in pipeline.limit_states} == everything - {lacks}
    result = assessed({"step": 20}, preset=preset)
    assert result.checks[0].required_thickness == pytest.approx(needed * 0.127329 * 10460 / 230, rel=1e-5)


def test_a_value_that_the_user_sets_is_no_longer_called_assumed():
    def assumed(overrides):
        return next(each for each in study(overrides=overrides, preset="safe-life").warnings if "not published" in each)

    own = {"pipeline.degradation.0.temperature": 293, "pipeline.limit_states.0.geometry_factor": 0.9}
    assert "k = 0.001" in assumed({})
    assert "0.975" in assumed({})
    assert "k = " not in assumed(own)
    assert "= 0.9" not in assumed(own)
