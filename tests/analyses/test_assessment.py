import attrs
import numpy as np
import pytest
from scipy import stats

import tankframe
from support import RADIUS, UNIT_WEIGHT, assessed, check_of, curve, law, only, study

METHODS = ["normal-index", "exact"]
CONSTANT = {f"corrosion.{part}": {"general": 0.05, "local": 0.2} for part in ("shell", "junction", "bottom", "roof")}


@pytest.mark.parametrize("step", [1, 0.7, 40])
def test_safe_life_is_a_root_whatever_the_step(step):
    result = assessed(only("min-thickness") | {"step": step})
    expected = 1.5 / (0.028 + stats.norm.ppf(0.99) * 0.0085)
    assert result.system.safe_life == pytest.approx(expected, abs=1e-4)
    assert (result.system.governing.limit_state, result.system.governing.element) == ("min-thickness", "roof")
    assert result.times[-1] == 40


def test_the_governing_check_is_the_first_to_miss_not_the_worst_at_the_next_step():
    overrides = only("min-thickness") | {"step": 40, "corrosion.bottom.general": 0.07}
    result = assessed(overrides)
    assert curve(result, "min-thickness", "bottom")[-1] > curve(result, "min-thickness", "roof")[-1]
    assert result.system.governing.element == "roof"


@pytest.mark.parametrize(
    ("age", "step", "horizon", "times"),
    [(0, 15, 40, (0, 15, 30, 40)), (2.5, 1, 5, (2.5, 3.5, 4.5, 5)), (7, 1, 7, (7,)), (0, 0.1, 0.3, (0, 0.1, 0.2, 0.3))],
)
def test_times(age, step, horizon, times):
    assert assessed({"tank.age": age, "step": step, "horizon": horizon}).times == times


@pytest.mark.parametrize("method", METHODS)
def test_constant_rates_fail_at_the_closed_form_age(method):
    result = assessed(CONSTANT | {"pipeline.probability": method})
    assert set(curve(result, "perforation", "roof")) == {0, 1}
    assert check_of(result, "perforation", "roof").safe_life == pytest.approx(2.78 / 0.25, abs=2e-3)


@pytest.mark.parametrize("method", METHODS)
def test_a_tank_that_already_fails(method):
    result = assessed({"tank.age": 30, "pipeline.probability": method})
    assert (result.meets_target, result.system.safe_life, result.system.remaining_life) == (False, 30, 0)
    assert not result.normative.serviceable


@pytest.mark.parametrize("method", METHODS)
def test_an_empty_tank_needs_no_thickness_for_strength(method):
    empty = {"tank.product.fill_height": 0, "tank.loads.overpressure": 0}
    result = assessed(empty | only("hoop-strength", "junction-bending", method=method))
    assert result.system.safe_life is None
    assert check_of(result, "hoop-strength", "course-1").required_thickness == 0


@pytest.mark.parametrize("method", METHODS)
def test_a_check_that_cannot_fail(method):
    result = assessed(only("hoop-strength", method=method) | {"corrosion.shell.general": 0})
    assert set(result.system.failure_probability) == {0}
    assert result.system.remaining_life is None


@pytest.mark.parametrize("rule", ["weakest-link", "product"])
@pytest.mark.parametrize("method", METHODS)
def test_a_probability_of_1e_20_survives(method, rule):
    sd = (2.5 / 40 - 0.045) / stats.norm.isf(1e-20)
    overrides = only({"use": "min-thickness", "elements": ["bottom"]}, method=method)
    result = assessed(overrides | {"corrosion.bottom.general.sd": sd, "pipeline.aggregation": rule})
    assert result.system.failure_probability[-1] == pytest.approx(1e-20, rel=1e-5, abs=0)


def test_thickness_now_and_required():
    result = assessed({"tank.age": 8})
    hoop = check_of(result, "hoop-strength", "course-1")
    assert hoop.thickness == pytest.approx(9.92)
    assert hoop.required_thickness == pytest.approx((UNIT_WEIGHT * 14200 + 0.002) * RADIUS / (0.6 * 230))
    assert check_of(result, "min-thickness", "roof").required_thickness == pytest.approx(1.5)
    assert check_of(result, "perforation", "roof").required_thickness is None
    assert check_of(result, "buckling", "shell").required_thickness is None
    assert result.system.remaining_life == pytest.approx(result.system.safe_life - 8)


@pytest.mark.parametrize(
    ("repair", "thin_years", "pit_years", "added"),
    [("full", 18, 18, 0), ("partial", 30, 18, 0), ("cracks", 30, 30, 0), ("reinforce", 30, 30, 0.5)],
)
def test_each_repair_sets_its_own_clocks(repair, thin_years, pit_years, added):
    entry = {"at": 12, "element": "roof", "repair": repair} | ({"thickness": added} if added else {})
    result = assessed({"tank.age": 30, "tank.history": [entry]})
    thinning = stats.norm.sf((1.5 + added) / thin_years, 0.028, 0.0085)
    pitting = stats.norm.sf(
        2.78, 0.028 * thin_years + 0.07 * pit_years, np.hypot(0.0085 * thin_years, 0.025 * pit_years)
    )
    assert curve(result, "min-thickness", "roof")[0] == pytest.approx(thinning, rel=1e-6, abs=0)
    assert curve(result, "perforation", "roof")[0] == pytest.approx(pitting, rel=1e-6)


@pytest.mark.parametrize(("reinforced_at", "thickness"), [(5, 3 - 0.28), (10, 4 - 0.28), (20, 4 - 0.28)])
def test_a_full_repair_removes_only_earlier_reinforcement(reinforced_at, thickness):
    history = [
        {"at": reinforced_at, "element": "roof", "repair": "reinforce", "thickness": 1},
        {"at": 10, "element": "roof", "repair": "full"},
    ]
    result = assessed({"tank.age": 20, "tank.history": history})
    assert check_of(result, "min-thickness", "roof").thickness == pytest.approx(thickness)


def test_results_are_frozen_and_their_study_repeats_the_run():
    result = assessed({"tank.diameter": "68 ft", "tank.age": 3})
    with pytest.raises(attrs.exceptions.FrozenInstanceError):
        result.target = 0.5
    provenance = result.to_dict()["provenance"]
    assert tankframe.assess(study(provenance["study"])).checks == result.checks
    assert {"linear", "buckling", "normal-index", "weakest-link"} < {each["name"] for each in provenance["plugins"]}


def test_illustrative_rates_warn_until_each_one_in_use_is_replaced():
    def warning(overrides):
        return next((each for each in assessed(only("min-thickness") | overrides).warnings if "illustr" in each), None)

    assert "bottom general, roof general" in warning({})
    assert "bottom" not in warning({"corrosion.bottom.general": law("gamma", 0.04, 0.01)})
    assert "roof general" in warning({"corrosion.illustrative": False})
    assert warning({"corrosion.bottom.general": 0.04, "corrosion.roof.general": 0.02}) is None
