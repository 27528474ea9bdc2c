"""Small invented surveys, laid out as in the field, on which a forecast of the mean at one rate is wrong."""

import pytest

from support import DATA, assessed, check_of

CASES = DATA / "forecasts"
INCH = 25.4


def case(name, overrides=None):
    return assessed(overrides, CASES / f"{name}.yaml")


def intervals(result):
    return [result.findings[f"next_{kind}_inspection"].value - result.times[0] for kind in ("external", "ultrasonic")]


def test_a_thinner_reading_gives_a_shorter_life_with_no_cliff():
    a, b, c, d = (case("cliff", {"readings": [str(CASES / f"cliff-{each}.csv")]}).system.safe_life for each in "abcd")
    assert b == 10
    assert 12 < a < d < c < d + 2


def test_a_reading_below_its_limit_misses_the_target_today():
    result = case("thin")
    assert (result.meets_target, result.normative.serviceable, result.system.remaining_life) == (False, False, 0)


def test_a_thin_spot_ends_the_life_and_sets_the_codes_dates():
    result = case("thin-spot")
    assert result.system.remaining_life < 3
    assert intervals(result) == pytest.approx([0.74, 1.49], abs=0.01)


@pytest.mark.parametrize(
    "overrides",
    [
        {},
        {"corrosion.shell.general": 0.5},
        {"pipeline.calibration": "long-term"},
        {"pipeline.calibration.wear": "even"},
    ],
)
def test_the_codes_dates_go_by_the_thinnest_readings_own_rate(overrides):
    assert intervals(case("api", overrides)) == pytest.approx([0.17, 0.35], abs=0.01)


def test_neither_a_prior_nor_the_share_searched_moves_the_internal_inspection():
    def due(overrides):
        pipeline = {"pipeline.limit_states": ["api653-bottom"]}
        return case("pits", pipeline | overrides).findings["next_internal_inspection"].value

    by_short_term_rate = 20 + (7 - 2 - 0.1 * INCH) / 0.34
    for overrides in ({}, {"readings.0.inspected_share": 0.05}, {"corrosion.bottom.local": 1}):
        assert due(overrides) == pytest.approx(by_short_term_rate, abs=0.01)


def test_a_pit_that_grew_fast_is_followed():
    assert 20 < case("pits").system.safe_life < 29.4


def test_a_clean_scan_leaves_no_chance_of_a_hole():
    result = assessed({"tank.age": 20, "readings": [{"file": str(CASES / "nopits.csv"), "inspected_share": 1}]})
    assert check_of(result, "perforation", "bottom").failure_probability[0] < 1e-6


def test_the_prior_yields_to_shallow_pits():
    assert check_of(case("shallow-pits"), "perforation", "bottom").failure_probability[0] < 0.01


def test_a_new_floor_is_forecast_near_its_own_rate():
    rates = case("new-floor").calibration.rates
    floor = next(each for each in rates if (each.element, each.rate) == ("bottom", "general"))
    assert floor.measured == pytest.approx(0.0006 * INCH, rel=0.05)
    assert floor.updated.mean < 2 * floor.measured


def test_an_unmeasured_course_gets_a_wide_forecast_and_does_not_govern():
    result = case("borrowed-rate")
    band = result.thickness["course-2"]
    assert result.system.governing.element == "course-1"
    assert 0.2 * INCH < band.lower[0] < band.upper[0] - 2
    assert "There are no readings of course-2" in " ".join(result.warnings).replace("course 2", "course-2")
