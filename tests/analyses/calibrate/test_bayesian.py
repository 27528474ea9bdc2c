"""Bayesian updating with `wear: even`, against closed forms and seeded simulation."""

import numpy as np
import pytest
from attrs import evolve
from scipy import stats

import support
import tankframe
from support import check_of, curve, law, only
from tankframe.analyses.assess.bands import bands_of
from tankframe.kernel.corrosion import Corrosion
from tankframe.kernel.distributions import Distribution
from tankframe.kernel.evidence import Evidence
from tankframe.kernel.surveys import survey_of

ROOF = {"corrosion.roof.general": law("normal", 0.03, 0.005), "tank.roof.thickness": 6} | only(
    {"use": "min-thickness", "elements": ["roof"], "minimum": 4.5}
)


def surveyed(folder, surveys, overrides, **options):
    return support.surveyed(folder, surveys, overrides | {"pipeline.calibration.wear": "even"}, **options)


def rate_of(study, element="roof", rate="general"):
    return next(each for each in study.calibration.rates if (each.element, each.rate) == (element, rate))


def band(study, element="roof"):
    return tankframe.assess(study).thickness[element]


@pytest.mark.parametrize("method", ["exact", "normal-index", "form"])
def test_the_conjugate_case(method, tmp_path):
    surveys = {10: [5.6, 5.7, 5.65, 5.65], 20: [5.2, 5.3]}
    study = surveyed(
        tmp_path, [("roof", age, values) for age, values in surveys.items()], ROOF | {"pipeline.probability": method}
    )
    # The unknowns are the as-built surplus and the rate.
    design, noise = np.array([[1, -10], [1, -20]]), np.diag([0.01 + 0.01 / 4, 0.01 + 0.01 / 2])
    prior_mean, prior = np.array([0, 0.03]), np.diag([0.2**2, 0.005**2])
    gain = prior @ design.T @ np.linalg.inv(design @ prior @ design.T + noise)
    mean, covariance = (
        prior_mean + gain @ (np.array([-0.35, -0.75]) - design @ prior_mean),
        prior - gain @ design @ prior,
    )
    updated = rate_of(study).updated
    assert (updated.mean, updated.sd) == pytest.approx((mean[1], covariance[1, 1] ** 0.5), rel=1e-5)
    result = tankframe.assess(study)
    rows = np.column_stack([np.ones(21), -np.array(result.times)])
    level = np.minimum(6 + rows @ mean, 5.25 - mean[1] * (np.array(result.times) - 20))
    spread = np.sqrt(np.einsum("ti,ij,tj->t", rows, covariance, rows))
    np.testing.assert_allclose(
        curve(result, "min-thickness", "roof"), stats.norm.cdf((4.5 - level) / spread), rtol=3e-3
    )
    np.testing.assert_allclose(result.thickness["roof"].lower, level - 1.645 * spread, atol=0.005)


@pytest.mark.parametrize(
    ("ages", "prior", "degradation"),
    [
        ((15,), "lognormal", "linear"),
        ((8, 20), "normal", "mechanochemical"),
        ((6, 12, 20), "gamma", {"use": "power-law", "exponent": 0.8}),
    ],
)
def test_ninety_percent_intervals_cover_future_thickness(ages, prior, degradation, tmp_path):
    """Each of 200 courses is a trial, with its own rate, as-built thickness and survey errors."""
    generator, covered = np.random.default_rng(len(ages)), []
    overrides = {"tank.courses": [{"height": 0.07, "thickness": 12}] * 200, "tank.product.fill_height": 14, "step": 40}
    overrides |= {"corrosion.shell.general": law(prior, 0.04, 0.012), "pipeline.degradation": [degradation]} | only(
        "min-thickness"
    )
    plain = tankframe.load_study("rvs-5000", overrides=overrides)
    for _ in range(4):
        rows, truth = [], {}
        for name in plain.tank.course_names:
            element, rate = plain.tank.elements[name], plain.corrosion[name].general.at(generator.normal())
            evidence, built = (
                Evidence(element, Corrosion(), (), (), 0, plain.pipeline.wear_law),
                12 + generator.normal(0, 0.2),
            )
            *measured, truth[name] = (
                built - evidence.wear(survey_of(element, (), age, np.zeros(1)), max(rate, 0)).loss
                for age in (*ages, 40.0)
            )
            rows += [
                (name, age, each + generator.normal(0, 0.1) + generator.normal(0, 0.12, 6))
                for age, each in zip(ages, measured, strict=True)
            ]
        bands = bands_of(surveyed(tmp_path, rows, overrides), "mean_thickness")
        covered += [bands[name].lower[-1] <= value <= bands[name].upper[-1] for name, value in truth.items()]
    assert 0.87 <= np.mean(covered) <= 0.93


def test_many_readings_do_not_make_the_rate_certain_and_two_surveys_tell_more(tmp_path):
    def spread(*surveys, **options):
        wide = ROOF | {"corrosion.roof.general": law("normal", 0.05, 0.02), "pipeline.calibration": options}
        return rate_of(
            surveyed(tmp_path, [("roof", age, [6 - 0.05 * age] * count) for age, count in surveys], wide)
        ).updated.sd

    floor = (0.02**-2 + 20**2 / (0.2**2 + 0.1**2)) ** -0.5
    assert floor < spread((20, 500)) < 1.01 * floor
    assert spread((2, 5), (20, 5)) < 0.8 * spread((20, 500))
    assert spread((19.9, 250), (20, 250)) == pytest.approx(spread((20, 500)), rel=0.01)
    assert spread((20, 5), as_built_sd=0, survey_sd=0, reading_sd=0.01) == pytest.approx(0.01 / 5**0.5 / 20, rel=1e-3)


@pytest.mark.parametrize(
    "prior", [law("normal", 0.01, 0.001), 0.01, {"distribution": "uniform", "lower": 0, "upper": 0.02}]
)
def test_the_prior_never_hides_a_measured_loss(prior, tmp_path):
    study = surveyed(tmp_path, [("roof", 10, [4.9, 5, 5.1])], ROOF | {"corrosion.roof.general": prior})
    assert band(study).median[0] <= 5.005
    assert rate_of(study).updated.mean == pytest.approx(0.1, rel=0.01)
    assert "roof conflict with the study: at age 10 the plate has thinned more" in " ".join(study.warnings)


def test_nor_does_a_thick_plate_or_an_earlier_calm(tmp_path):
    for surveys in ([(10, [6.9]), (20, [5.9])], [(5, [5.9]), (10, [5.8]), (15, [5.7]), (20, [5.2])]):
        study = surveyed(
            tmp_path,
            [("roof", age, values * 5) for age, values in surveys],
            ROOF | {"pipeline.calibration.conflict_level": 0.02},
        )
        assert rate_of(study).short_term == pytest.approx(0.1)
        assert rate_of(study).updated.mean == pytest.approx(0.1, rel=0.02)


def test_a_plate_above_its_design_starts_from_what_was_measured_and_keeps_its_rate(tmp_path):
    study = surveyed(tmp_path, [("roof", 10, [6.8, 6.9, 7.0])], ROOF)
    assert band(study).median[0] == pytest.approx(6.9, abs=0.01)
    assert (rate_of(study).measured, rate_of(study).updated.mean) == (0, pytest.approx(0.03, rel=1e-3))
    expected = surveyed(tmp_path, [("roof", 10, [6.6])], ROOF | {"pipeline.calibration.as_built_mean": 0.9})
    assert rate_of(expected).conflict is None


def test_a_gloomy_prior_yields_but_a_survey_that_grew_does_not_count(tmp_path):
    slow = surveyed(tmp_path, [("roof", 20, [5.4])], ROOF | {"corrosion.roof.general": law("normal", 0.15, 0.02)})
    assert rate_of(slow).updated.mean == pytest.approx(0.03, abs=0.002)
    grew = surveyed(tmp_path, [("roof", 10, [5.6]), ("roof", 20, [6.3])], ROOF)
    assert band(grew).median[0] < 5.4
    assert "add that to the history" in rate_of(grew).conflict


def test_readings_alone_need_no_prior(tmp_path):
    study = surveyed(tmp_path, [("roof", 20, [5.0])], ROOF | {"corrosion.roof": None, "corrosion.shell": None})
    assert (rate_of(study).prior, rate_of(study).updated.mean) == (None, pytest.approx(0.05, rel=1e-3))


def test_history_is_respected(tmp_path):
    def after(repair, *surveys):
        return surveyed(
            tmp_path,
            [("roof", *each) for each in surveys],
            ROOF | {"tank.age": 30, "tank.history": [{"at": 20, "element": "roof"} | repair]},
        )

    renewed = after({"repair": "full"}, (20, [4.0]))
    assert rate_of(renewed).updated.mean == pytest.approx(0.1, rel=0.01)
    assert band(renewed).median[0] == pytest.approx(5, abs=0.01)
    assert not renewed.calibration.below_limit
    assert rate_of(after({"repair": "full"}, (30, [5.7]))).measured == pytest.approx(0.03)
    reinforced = after({"repair": "reinforce", "thickness": 2}, (10, [5.7]), (30, [7.1]))
    assert (rate_of(reinforced).short_term, rate_of(reinforced).conflict) == (pytest.approx(0.03), None)


def test_a_planned_renewal_forgets_the_measured_plate(tmp_path):
    given = {"use": "given", "schedule": [{"at": 10, "action": "roof-full"}]}
    study = surveyed(tmp_path, [("roof", 10, [6.9])], ROOF | {"pipeline.planner": given, "horizon": 50})
    rate = rate_of(study).updated
    assert tankframe.plan(study).system.failure_probability[-1] == pytest.approx(
        stats.norm.sf(1.5 / 40, rate.mean, rate.sd), rel=1e-3
    )


def pitted(tmp_path, depths, share, **options):
    overrides = {"tank.bottom.thickness": "0.25 in", "pipeline.calibration": options} | only("perforation")
    return surveyed(tmp_path, [("bottom", 10, depths)], overrides, column="pit_depth_mm", inspected_share=share)


# The 28 deepest pits of a tank bottom after 10 years, in mils: Barringer & Associates' problem of April 1997.
BARRINGER = 0.0254 * np.array(
    [
        165,
        150,
        150,
        135,
        135,
        130,
        128,
        125,
        125,
        123,
        117,
        116,
        115,
        111,
        *[100] * 5,
        99,
        95,
        93,
        87,
        85,
        85,
        75,
        65,
        50,
    ]
)


def test_the_less_was_searched_the_deeper_the_deepest_pit(tmp_path):
    rates = [rate_of(pitted(tmp_path, BARRINGER, share), "bottom", "local") for share in (1, 0.25, 0.02)]
    assert {round(each.measured, 4) for each in rates} == {0.4191}
    assert min(each.updated.mean for each in rates) >= 0.4191 - 1e-9
    assert rates[0].updated.upper < rates[2].updated.upper
    assert rates[0].updated.mean == pytest.approx(0.4191)
    assert check_of(tankframe.assess(pitted(tmp_path, BARRINGER, 1)), "perforation", "bottom").safe_life < 11.5


def test_pit_options_take_effect(tmp_path):
    def upper(**options):
        return rate_of(
            pitted(tmp_path, [1.5, 1.2], options.pop("share", None), **options), "bottom", "local"
        ).updated.upper

    assert upper(inspected_share=1) == upper(share=1) < upper() < upper(pit_scatter=0.5)
    assert upper(inspected_share=1, pit_error=0.01) < upper(inspected_share=1)


@pytest.mark.parametrize("share", [0.05, 0.4])
def test_ninety_percent_intervals_cover_the_deepest_pit(share, tmp_path):
    """The pits of a whole bottom, of which some are seen."""
    study, generator, covered = (
        pitted(tmp_path, [1.0], share, pit_error=0.01, survey_sd=0.02),
        np.random.default_rng(5),
        [],
    )
    element = study.tank.elements["bottom"]
    for _ in range(500):
        pits = generator.exponential(generator.uniform(0.2, 0.4), 2000)
        seen = np.sort(pits[generator.random(pits.size) < share])[-40:] + generator.normal(0, 0.02)
        evidence = Evidence(
            element,
            Corrosion(Distribution(0.0)),
            (),
            (evolve(survey_of(element, (), 10.0, seen), share=share),),
            0,
            study.pipeline.wear_law,
        )
        low, high = study.pipeline.calibration(evidence).local.at(np.array([-1.645, 1.645]))
        covered.append(low <= pits.max() / 10 <= high)
    assert 0.87 <= np.mean(covered) <= 0.93
