"""`fit` on simulated farms whose rates are known. tests/benchmarks/fitting.py does the same on many more."""

from copy import deepcopy

import numpy as np
import pytest
from scipy import integrate, stats

import tankframe
from simulated_farms import PLATE, Truth, farm, forecast_error
from tankframe.analyses.fit.options import _pooled
from tankframe.analyses.fit.population import Population, _over_rates
from tankframe.analyses.fit.sampling import posterior

POWER_LAW = {"pipeline.degradation": ["power-law"]}
ROOFS = ("roof",)


def holds(estimate, value, widened=2):
    """One 90 % interval in ten misses by right. So that of a single farm is taken twice as wide, which is 3.3 sds."""
    return estimate.lower - estimate.value < (value - estimate.value) / widened < estimate.upper - estimate.value


def by_part(result):
    return {each.part: each for each in result.laws}


def test_the_sampler_finds_a_narrow_posterior_far_from_the_prior():
    points = posterior(lambda z: -(((z[:, 0] + z[:, 1] - 4) / 0.02) ** 2) / 2, 3)
    assert points.mean(axis=0) == pytest.approx([2, 2, 0], abs=0.15)
    assert points.std(axis=0) == pytest.approx([0.5**0.5, 0.5**0.5, 1], rel=0.1)
    assert points[:, :2].sum(axis=1).std() == pytest.approx(0.02, rel=0.1)


@pytest.mark.parametrize(("estimate", "sd"), [(0.05, 0.001), (0.2, 0.01), (-0.02, 0.02), (0.05, 0.5)])
def test_the_integral_over_a_tanks_rate_agrees_with_scipy(estimate, sd):
    law = Population(*np.array([[0.04], [0.5], [1e-4], [0.0]]))
    found = np.exp(_over_rates(law, np.array([[estimate]]), np.array([[sd]]), False)) / np.sqrt(2 * np.pi)
    rates = np.linspace(0, 1, 5001)
    expected = integrate.trapezoid(
        stats.lognorm.pdf(rates, 0.5, 0, 0.04) * np.exp(-(((rates - estimate) / sd) ** 2) / 2), rates
    )
    assert found == pytest.approx(expected, rel=0.005)


def test_the_rates_and_the_errors_are_recovered_and_forecast_other_tanks_better(tmp_path):
    truth = Truth(rolling=0.4, bias=0.2, surplus=0.15, first_course=2)
    *studies, new = farm(tmp_path, 41, truth, 0)
    result = tankframe.fit(studies)
    laws = by_part(result)
    assert [*laws] == ["shell", "course-1", "bottom", "roof"] and laws["shell"].elements[0] == "course-2"
    for part in ("shell", "bottom", "roof"):
        rates = truth.plate_rates(part, laws[part].rate)
        assert holds(laws[part].mean, rates.mean()) and holds(laws[part].sd, rates.std())
    shell = laws["shell"]
    assert holds(laws["course-1"].mean, 0.06)
    assert holds(shell.as_built_sd, 0.4) and holds(shell.survey_sd, 0.2) and holds(shell.as_built_mean, 0.15)
    assert np.std([each.rate for each in shell.by_tank]) > shell.sd.value * 1.2, "the errors must matter"

    (tmp_path / "rates.yaml").write_text(result.to_yaml())
    fitted, library = (
        tankframe.load_study(new | {"corrosion": each}) for each in (str(tmp_path / "rates.yaml"), "illustrative")
    )
    assert forecast_error(fitted, truth) < 0.6 * forecast_error(library, truth)
    assert fitted.prior["junction"].general == fitted.prior["course-1"].general != fitted.prior["course-2"].general


def test_five_tanks_give_a_wide_law_whose_intervals_cover(tmp_path):
    truth = Truth(parts=ROOFS, shape="some fast", heavy_errors=True)
    rates = truth.plate_rates("roof", "general")
    laws = [tankframe.fit(farm(tmp_path, 5, truth, seed)).laws[0] for seed in range(8)]
    assert sum(holds(each.mean, rates.mean(), widened=1) for each in laws) >= 6
    assert all(each.law["sd"] > 1.2 * each.sd.value for each in laws)
    assert np.mean([(rates > each.high).mean() for each in laws]) < 0.025


def test_renewals_linings_and_patches_do_not_pass_for_slow_wear(tmp_path):
    """The same tanks are read with their history and without it."""
    truth = Truth(history=True, rolling=0.02, bias=0.02)
    studies = farm(tmp_path, 20, truth, 0)
    told, untold = (by_part(tankframe.fit(studies, overrides=each)) for each in ({}, {"tank.history": []}))
    for part, law in told.items():
        assert holds(law.mean, truth.plate_rates(part, law.rate).mean())
    assert untold["shell"].mean.upper < 0.03 and untold["bottom"].mean.value < 0.95 * told["bottom"].mean.value


def test_floors_with_no_pit_above_the_threshold_count_and_so_does_the_unsearched_area(tmp_path):
    truth = Truth(parts=("bottom",), surveys=1, threshold=3, share=0.25)
    studies = farm(tmp_path, 40, truth, 0)
    (law,) = tankframe.fit(studies).laws
    mean = truth.plate_rates("bottom", "local").mean()
    assert holds(law.mean, mean) and law.tanks == 40
    assert np.mean([each.rate for each in law.by_tank if not each.is_bound]) > law.mean.upper
    (as_if_whole,) = tankframe.fit(studies, overrides={"readings.0.inspected_share": 1}).laws
    assert as_if_whole.mean.value < 0.9 * law.mean.value


def test_reading_the_worst_places_again_never_lowers_the_rate(tmp_path):
    truth = Truth(parts=ROOFS, worst_again=True, factor=0.3, rolling=0.02, bias=0.02)
    (law,) = tankframe.fit(farm(tmp_path, 30, truth, 0)).laws
    assert 0.015 < law.mean.value < 0.02


def test_an_exponent_is_fitted_from_repeat_surveys_and_goes_with_the_rates(tmp_path):
    studies = farm(tmp_path, 25, Truth(parts=ROOFS, exponent=0.6, factor=2, surveys=3), 0)
    result = tankframe.fit(studies, overrides=POWER_LAW)
    (option,), (law,) = result.options, result.laws
    assert holds(option.estimate, 0.6) and option.estimate.upper < 0.8
    last = [tankframe.load_readings(each["readings"][0]["file"]).series[-1] for each in studies]
    rates = [(PLATE - np.mean(each.values)) / each.age**option.estimate.value for each in last]
    assert law.mean.value == pytest.approx(np.mean(rates), rel=0.1)

    (tmp_path / "rates.yaml").write_text(result.to_yaml())
    study = studies[0] | {"corrosion": str(tmp_path / "rates.yaml")}
    assert tankframe.load_study(study, overrides=POWER_LAW).pipeline.wear_law.options == {
        "exponent": option.estimate.value
    }
    for other in ("linear", {"use": "power-law", "exponent": 1}):
        with pytest.raises(tankframe.InputError, match=r"fitted under the wear law \{use: power-law, exponent: 0\."):
            tankframe.load_study(study, overrides={"pipeline.degradation": [other]})

    # The rates that the studies have are no obstacle to a fit under another law, which then says what it misses.
    steady = tankframe.fit(studies, overrides={"corrosion.base": str(tmp_path / "rates.yaml")})
    assert [each.code for each in steady.warnings if each.code != "warning-of-tanks"] == [
        "worn-beyond-law",
        "thinner-than-wear",
    ]


@pytest.mark.parametrize(
    ("law", "truth", "code"),
    [
        ("power-law", Truth(parts=ROOFS, surveys=1), "option-no-repeats"),
        ("power-law", Truth(parts=ROOFS, factor=0.02), "option-unsettled"),
        ("power-law", Truth(parts=ROOFS, factor=3), "option-confirmed"),
        ({"use": "gamma-process", "jump": 0.01}, Truth(parts=ROOFS), "option-unsettled"),
    ],
)
def test_an_option_stays_as_stated_unless_repeat_surveys_refute_it(tmp_path, law, truth, code):
    result = tankframe.fit(farm(tmp_path, 6, truth, 1), overrides={"pipeline.degradation": [law]})
    assert [each.text.code for each in result.options] == [code] and result.options[0].text[1:8] in result.to_yaml()
    assert result.wear_law == (law if isinstance(law, dict) else {"use": law, "exponent": 1})


def test_parts_that_disagree_move_an_option_only_as_far_as_all_of_them_call_for():
    parts = [np.array([0.25, 0.01]), np.array([0.375, 0.01])]
    value, estimate, text = _pooled("n", 1.0, (0.25, 4.0), parts)
    assert (value, estimate, text.code) == (0.707, None, "option-disputed")


def test_tanks_that_lost_more_before_the_surveys_than_the_law_allows_are_named(tmp_path):
    studies = farm(tmp_path, 8, Truth(parts=ROOFS), 0)
    assert "worn-beyond-law" not in [each.code for each in tankframe.fit(studies).warnings]
    studies[0] = deepcopy(studies[0])
    studies[0]["tank"]["roof"]["thickness"] += 5
    (warning,) = (each for each in tankframe.fit(studies).warnings if each.code == "worn-beyond-law")
    assert f"allow: {studies[0]['tank']['name']}." in warning
