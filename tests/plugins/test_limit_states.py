import numpy as np
import pytest
from scipy import optimize, stats

from support import RADIUS, UNIT_WEIGHT, assessed, check_of, curve, law, margins, only, problems, study
from tankframe.kernel.state import TankState

PRESSURE = UNIT_WEIGHT * 14200 + 0.002


def test_hoop_strength_and_its_options():
    entry = {"use": "hoop-strength", "first_course_factor": 0.7, "factor": 0.8, "design_point": "30 cm"}
    found = margins(entry | {"overpressure_factor": 1.2}, {"tank.courses.1.design_strength": 300})
    assert found["course-1"] == pytest.approx(0.7 * 230 * 10 - (UNIT_WEIGHT * 13900 + 0.0024) * RADIUS)
    assert found["course-2"] == pytest.approx(0.8 * 300 * 7 - (UNIT_WEIGHT * 12410 + 0.0024) * RADIUS)


def test_a_course_above_the_fill_carries_only_the_overpressure():
    found = margins({"use": "hoop-strength", "elements": ["course-10"]}, {"tank.product.fill_height": 5})
    assert found == {"course-10": pytest.approx(0.9 * 230 * 4 - 0.002 * RADIUS)}


def test_a_factor_for_each_course():
    found = margins({"use": "hoop-strength", "factor": [0.5] + [1] * 9})
    assert found["course-1"] == pytest.approx(0.5 * 2300 - PRESSURE * RADIUS)
    assert "10 courses" in problems(overrides=only({"use": "hoop-strength", "factor": [1, 1]}))[0].message


def test_junction_bending_fails_below_the_root_of_its_margin():
    def margin(thickness):
        beta = (3 * 0.91) ** 0.25 / np.sqrt(RADIUS * thickness)
        return 1.2 * 230 * thickness**2 - 3 * (PRESSURE - UNIT_WEIGHT / beta) / beta**2

    needed, result = optimize.brentq(margin, 1, 20), assessed(only("junction-bending"))
    assert result.checks[0].required_thickness == pytest.approx(needed)
    assert result.checks[0].failure_probability[-1] == pytest.approx(stats.norm.sf((10 - needed) / 40, 0.03, 0.01))


@pytest.mark.parametrize("limit_state", ["junction-bending", "buckling"])
def test_the_index_does_not_recover_as_a_failed_plate_thins_to_nothing(limit_state):
    fast = {"corrosion.junction.general.mean": 0.3, "corrosion.shell.general": {"mean": 0.1, "sd": 0.03}, "step": 0.25}
    q = np.array(assessed(only(limit_state, method="normal-index") | fast).checks[0].failure_probability)
    assert (np.diff(q) > -1e-9).all()
    assert q[-1] == 1


@pytest.mark.parametrize(("model", "margin"), [("mean-thickness", 0.295), ("reduced-height", 0.098)])
def test_buckling_margin_of_the_new_rvs_5000(model, margin):
    entry = {"use": "buckling", "shell_model": model}
    assert margins(entry)["shell"] == pytest.approx(margin, abs=5e-4)
    assert any("less safe" in each for each in study(overrides=only(entry)).warnings) == (model == "mean-thickness")


@pytest.mark.parametrize(("thickness", "coefficient"), [(30, 0.14), (10, 0.08), (5, 0.065), (2.5, 0.057), (1, 0.055)])
def test_buckling_of_one_course_under_every_load(thickness, coefficient):
    tank = {
        "tank.diameter": 20,
        "tank.courses": [{"height": 15, "thickness": thickness}],
        "tank.steel": {"elastic_modulus": "200 GPa", "density": 8000},
        "tank.loads": {"snow": 1, "wind": 0.6, "roof": 0.4, "vacuum": 0.25},
    }
    weight = 8000 * 9.80665e-9
    force = (1.05 * (3 * weight + 4e-4) + 1.4e-3 + 3e-4) * 5000 + 1.05 * weight * 15000 * thickness
    axial = force / thickness / (coefficient * 2e5 * thickness / 1e4)
    hoop = (3e-4 + 3e-4) * 1e4 / thickness / (0.55 * 2e5 * (10 / 15) * (thickness / 1e4) ** 1.5)
    entry = {"use": "buckling", "weight_factor": 1.05, "snow_factor": 1.4, "vacuum_factor": 1.2}
    assert margins(entry, tank)["shell"] == pytest.approx(1 - axial - hoop)


def test_min_thickness_by_fraction_or_by_a_codes_value():
    assert margins({"use": "min-thickness", "fraction": 0.7}) == pytest.approx({"bottom": 1.5, "roof": 0.9})
    assert margins({"use": "min-thickness", "minimum": "0.1 in", "elements": ["roof"]}) == pytest.approx({"roof": 0.46})
    assert "cannot be given with" in str(
        problems(overrides=only({"use": "min-thickness", "fraction": 1, "minimum": 2}))
    )


def test_perforation_with_and_without_general_loss():
    assert margins("perforation", age=10.0)["bottom"] == pytest.approx(4.5 - 0.45 - 2.2)
    found = margins({"use": "perforation", "elements": ["courses", "junction"], "count_general_loss": False}, age=10.0)
    assert (len(found), found["junction"]) == (11, pytest.approx(9.2 - 0.4))


def test_a_plate_worn_through_is_perforated_even_if_general_loss_is_left_out():
    entry = {"use": "perforation", "elements": ["roof"], "count_general_loss": False}
    result = assessed(only(entry) | {"corrosion.roof.general.sd": 0.02})
    through, pitted = stats.norm.sf(3 / 40, 0.028, 0.02), stats.norm.sf(2.78 / 40, 0.07, 0.025)
    assert curve(result, "perforation", "roof")[-1] == pytest.approx(through + pitted - through * pitted, rel=3e-4)


def test_a_check_may_have_its_own_target():
    result = assessed({"pipeline.limit_states.perforation.target": 0.5})
    assert check_of(result, "perforation", "bottom").safe_life == pytest.approx(4.5 / 0.265, abs=1e-3)
    assert result.normative.safe_life == pytest.approx(4.5 / 0.265, abs=1e-3)
    assert result.system.safe_life == pytest.approx(9.9176, abs=1e-3)


# The worked example of the methods page: p = 100 kPa and a unit weight of 9 kN/m³.
WORKED = {
    "tank.diameter": 22.8,
    "tank.bottom.thickness": 7,
    "tank.product": {"density": 9000 / 9.80665, "fill_height": 10},
    "tank.loads.overpressure": 10,
}
SOIL = {"moment": "elastic", "overhang": "50 mm", "line_load": 20}


@pytest.mark.parametrize(
    ("options", "moment"),
    [
        (SOIL | {"bedding_modulus": 50}, 577.5),
        (SOIL | {"bedding_modulus": 100}, 912.5),
        (SOIL | {"bedding_modulus": 200}, 1238.2),
        ({"moment": "clamped"}, 3368.2),
        ({"moment": "flexible"}, 1140),
        ({"moment": "flexible", "coefficient": 0.2, "overpressure_factor": 2}, 2508),
        ({"moment": 2.5}, 2500),
        ({"moment": "700 N*m/m"}, 700),
    ],
)
def test_junction_moments(options, moment):
    margin = margins({"use": "junction-bending", **options}, WORKED)["junction"]
    assert (1.2 * 230 * 100 - margin) / 6 == pytest.approx(moment, abs=0.05)


@pytest.mark.parametrize("options", [{"moment": "elastic"}, {"overhang": 0.05}, {"coefficient": 0.2}])
def test_a_moments_options_are_neither_guessed_nor_ignored(options):
    assert "moment" in problems(overrides=only({"use": "junction-bending", **options}))[0].message


def test_the_factors_of_the_safe_life_paper_multiply():
    factors = {"geometry_factor": 0.9, "tolerance_factor": 0.95, "settlement_factor": 0.8}
    hoop = margins({"use": "hoop-strength", "first_course_geometry_factor": 0.7, **factors})
    assert hoop["course-1"] == pytest.approx(0.6 * 0.7 * 0.95 * 0.8 * 2300 - PRESSURE * RADIUS)
    assert hoop["course-10"] == pytest.approx(0.9 * 0.684 * 920 - (UNIT_WEIGHT * 790 + 0.002) * RADIUS)
    junction = margins({"use": "junction-bending", "factor": 1, "plasticity_factor": 1.5, "moment": 0, **factors})
    assert junction["junction"] == pytest.approx(0.684 * 1.5 * 23000)


@pytest.mark.parametrize("method", ["exact", "form"])
def test_random_strength_and_factors_each_add_a_variable(method):
    entry = {"use": "hoop-strength", "elements": ["course-1"], "settlement_factor": law("lognormal", 1, 0.02)}
    result = assessed(
        only(entry, method=method) | {"tank.steel.design_strength": law("lognormal", 260, 13), "step": 40}
    )
    variance = np.log1p(0.02**2) + np.log1p(0.05**2)
    expected = stats.norm.cdf(np.log(PRESSURE * RADIUS / 6), np.log(260) - variance / 2, np.sqrt(variance))
    assert result.checks[0].failure_probability[0] == pytest.approx(expected, rel=1e-4)
    assert result.checks[0].failure_probability[1] > 5 * expected


@pytest.mark.parametrize(
    ("use", "overrides", "unit"),
    [
        ("hoop-strength", {}, "MPa"),
        ("junction-bending", {}, "MPa"),
        ("buckling", {"tank.loads.vacuum": 2}, "kPa"),
        ("buckling", {"tank.loads.vacuum": 0, "tank.loads.wind": 0}, "%"),
        ("api653-wind", {"tank.loads.wind_speed": 190}, "m"),
    ],
)
def test_demand_and_capacity_agree_with_the_margin(use, overrides, unit):
    model = study(overrides=only(use) | overrides).model
    check, state = model.checks[0], TankState(model, model.clocks(np.asarray(10.0)))
    demand, capacity = check.demand_and_capacity(state)
    power = {"hoop-strength": 1, "junction-bending": 2}.get(use)
    scale = capacity.value * state[check.element].thickness ** power if power else 1
    assert (demand.unit, capacity.unit) == (unit, unit)
    assert 1 - demand.value / capacity.value == pytest.approx(check.margin(state) / scale)
