import pytest

from support import assessed, designed


def test_a_design_assessed_as_a_tank_gives_its_own_curve_and_cost():
    result = designed({"tank.loads.wind": 0.3, "plate_sizes": [4, 5, 6, 8, "1/2 in"]}, preset="design")
    built = {"tank.courses": [{"height": 1.49, "thickness": size} for size in result.courses]}
    built |= {"tank.bottom.thickness": result.bottom, "tank.roof.thickness": result.roof, "tank.loads.wind": 0.3}
    assert result.system.failure_probability == assessed(built, preset="design").system.failure_probability
    assert result.courses[0] == 12.7
    assert result.cost.upkeep == pytest.approx(2 * result.cost.construction)


def test_upkeep_and_the_time_limit_take_effect():
    assert designed({"pipeline.cost.upkeep": 0}, preset="design").cost.upkeep == 0
    cut_short = designed({"pipeline.planner.time_limit": 1e-6}, preset="design")
    assert (cut_short.feasible, cut_short.optimal) == (True, False)
    assert cut_short.lower_bound <= 212386.3 < cut_short.cost.total


def test_a_tank_in_service_is_designed_anew_and_says_so():
    result = designed({"tank.age": 12})
    assert result.courses == designed().courses
    assert "preset 'design'" in result.warnings[0]
    assert "new tank" in result.warnings[1]


def test_plates_that_are_too_thin():
    result = designed({"plate_sizes": [4, 6, 8]})
    assert (result.feasible, result.courses, result.cost) == (False, (), None)
    assert "hoop-strength of course-1 misses the target even with the thickest plate listed, 8 mm" in result.reason
