import numpy as np
import pytest

from support import assessed, law, only, plugin_folder, reference, run, run_json, study
from tankframe import compare


def test_every_rule_with_its_error_against_joint():
    path, expected = reference("assess-operational")
    result = run_json("compare", path)
    assert list(result["rules"]) == list(expected["system"])
    for name, values in expected["system"].items():
        found = [
            result["rules"][name]["failure_probability"][result["times"].index(time)] for time in expected["times"]
        ]
        np.testing.assert_allclose(found, values, rtol=1e-3)
    errors = {name: rule["error"] and rule["error"]["direction"] for name, rule in result["rules"].items()}
    assert errors == {"weakest-link": "unsafe", "product": "safe", "common-cause": "equal", "joint": None}
    assert result["rules"]["weakest-link"]["error"]["safe_life"] == pytest.approx(0.30, abs=0.01)
    assert result["summary"].startswith("The safe life ranges from 29.3 years (product) to 29.6 (weakest-link); ")
    assert "counts beside" in result["summary"]


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({}, "equals the weakest link's, 9.9 years: both hold the pit depth in the floor to 0.99."),
        (
            {"pipeline.limit_states.4": {"use": "perforation", "target": 0.9}},
            "is 12.1 years against the weakest link's 9.9: it holds the pit depth in the floor to its own target",
        ),
        (
            {"pipeline.limit_states.0": {"use": "hoop-strength", "target": 0.999}, "tank.bottom.thickness": 12}
            | {"tank.roof.thickness": 4},
            "against the weakest link's 21.4: it holds the hoop strength of course 1 to its own target of 0.999,",
        ),
        (
            {"pipeline.limit_states.4": {"use": "perforation", "target": 0.999}, "horizon": 9},
            "is 8.7 years against the weakest link's >9: it holds the pit depth in the floor to its own target",
        ),
        ({"horizon": 5}, "and the weakest link's both pass the horizon."),
        ({"tank.age": 30}, "and the weakest link's have both ended."),
    ],
)
def test_the_normative_verdict_is_that_of_assess_and_its_difference_is_explained(overrides, words):
    result = compare(study(overrides=overrides))
    assert result.to_dict()["normative"] == assessed(overrides).to_dict()["normative"]
    assert words in repr(result)


def test_the_normative_life_is_printed_beside_the_rules_only():
    lines = [line.split()[:3] for line in run("compare", "rvs-5000", "--set", "target=0.9").stdout.splitlines()]
    assert lines[lines.index(["normative", "12.1", "the"]) + 1] == ["weakest", "link", "12.1"]
    assert compare(study(), vary=("target", [0.9])).normative is None


def test_the_code_check_at_the_mean_rates():
    code = compare(study()).code_check
    assert (code.passes, code.safe_life, code.governing.element) == (True, pytest.approx(4.5 / 0.265), "bottom")
    assert not compare(study(overrides={"tank.age": 20})).code_check.passes
    assert compare(study(overrides={"horizon": 10})).code_check.safe_life is None


def test_a_gap_that_the_probability_method_causes_is_not_blamed_on_a_check():
    result = compare(study(overrides={"corrosion.base": "illustrative-lognormal"}))
    assert "methods for single checks and for sets disagree" in result.summary
    assert result.rules["product"].error.direction == "unsafe"


@pytest.mark.parametrize("overrides", [{"horizon": 0}, only("buckling"), {"tank.age": 39}])
def test_rules_that_agree_are_said_to(overrides):
    assert compare(study(overrides=overrides)).summary.startswith("All give a safe life of")


def test_the_studys_own_correlation_is_kept():
    overrides = {"pipeline.aggregation": {"use": "joint", "correlation": 0.8}, "step": 10}
    assert (
        compare(study(overrides=overrides)).rules["joint"].failure_probability
        == assessed(overrides).system.failure_probability
    )


def test_a_rule_that_cannot_run_is_left_out_with_the_reason():
    factors = dict.fromkeys(["factor", "geometry_factor", "settlement_factor"], law("normal", 0.9, 0.05))
    result = compare(study(overrides=only({"use": "hoop-strength", **factors}, method="form") | {"step": 20}))
    assert ("joint" in result.rules, result.reference) == (False, None)
    assert any("'joint' is left out" in each and "probability: auto" in each for each in result.warnings)


def test_an_outside_rule_is_compared_too(tmp_path):
    body = "def f(checks, p):\n    return np.minimum(sum(map(p, checks)), 1)"
    folder = plugin_folder(tmp_path, "aggregation", "AggregationRule(name='sum', function=f, **ABOUT)", body)
    assert compare(study(plugins_dirs=[folder])).rules["sum"].error.direction == "safe"


def test_presets_and_values_line_up():
    result = run_json("compare", "rvs-5000", "--presets", "restoration,design")
    assert [round(each["safe_life"], 1) for each in result["rules"].values()] == [9.9, 21.4]
    assert "hoop-strength of course-1 the longest" in result["summary"]
    result = run_json("compare", "rvs-5000", "--vary", "tank.bottom.thickness=5,0.25 in")
    assert result["rules"]["0.25 in"]["safe_life"] == assessed({"tank.bottom.thickness": 6.35}).system.safe_life


def test_values_with_different_times_and_bad_requests():
    lines = run("compare", "rvs-5000", "--vary", "horizon=1,2", "--csv").stdout.splitlines()
    assert (lines[0], lines[-1]) == ("age,1,2", "2.0,," + lines[-1].rpartition(",")[2])
    assert run("compare", "rvs-5000", "--vary", "horizon=1,2").exit_code == 0
    for arguments in ("--vary target=99", "--vary target=", "--presets desing", "--preset design --preset surveys"):
        assert run("compare", "rvs-5000", *arguments.split()).exit_code == 2
