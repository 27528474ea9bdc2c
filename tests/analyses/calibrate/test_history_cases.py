"""Small invented histories of scans, spots, patches and linings. Only the pit of `lined-over-pits` is a real one."""

import numpy as np
import pytest
from attrs import evolve

import tankframe
from support import DATA, assessed, only, study, surveyed, write
from tankframe.api import place_histories, spot_rates

CASES = DATA / "histories"
INCH = 25.4


def loaded(name, overrides=None):
    return study(CASES / f"{name}.yaml", overrides, plugins_dirs=[CASES / "code"])


def case(name, overrides=None):
    return tankframe.assess(loaded(name, overrides))


def years_left(name, overrides=None):
    return case(name, overrides).system.remaining_life


def first_file_alone(name):
    return {"readings": loaded(name).to_dict()["readings"][:1]}


def codes(result):
    return {getattr(each, "code", None) for each in result.warnings}


def test_a_patch_leaves_the_area_that_was_not_searched():
    assert years_left("patch-unsearched") == 0
    assert years_left("patch-unsearched", {"readings.0.inspected_share": 1}) > 8


def test_a_patch_leaves_the_pits_under_the_threshold():
    assert years_left("patch-threshold") <= years_left("patch-threshold-clean") + 0.01
    assert years_left("patch-threshold", {"readings.0.scan_threshold": 0.1}) > years_left("patch-threshold") + 3


@pytest.mark.parametrize("name", ["lining-failed", "idle-but-wearing"])
def test_readings_refute_a_lining_or_a_change_of_service(name):
    result = case(name)
    assert 2 < result.system.remaining_life < 9
    assert "is not relied on" in result.calibration.rates[0].conflict


def test_a_real_pit_that_grew_under_a_lining_lies_inside_the_bound():
    def bound(overrides=None):
        tank = loaded("lined-over-pits", overrides)
        clocks = tank.evidence["bottom"].clocks_at(np.asarray(90.0))
        return tank.model.measured["bottom"].pitting.worst(clocks, np.asarray(2.326))

    assert bound() > 6.22 > bound({"pipeline.calibration.lining_failure": 0})


def test_a_shallower_second_scan_gives_no_more_life_and_a_wider_band_and_a_warning(tmp_path):
    same = write(tmp_path / "same.csv", "element,age,pit_depth_mm\nbottom,20,2.0\nbottom,28,2.0\n")
    shallower, level = case("shallower-scan"), case("shallower-scan", {"readings.0.file": str(same)})
    assert shallower.system.remaining_life <= level.system.remaining_life
    widths = [each.deepest_pit["bottom"].upper[0] - each.deepest_pit["bottom"].lower[0] for each in (shallower, level)]
    assert widths[0] > widths[1]
    assert "searches-contradict" in codes(shallower) - codes(level)


def test_so_does_a_survey_that_is_thicker_than_the_last(tmp_path):
    def after(later):
        surveys = [("course-2", 15, [6.3, 6.4, 6.3, 6.4]), ("course-2", 20, [later, later + 0.1] * 2)]
        checked = only({"use": "min-thickness", "elements": ["course-2"], "minimum": 3}) | {"horizon": 150, "step": 50}
        return tankframe.assess(surveyed(tmp_path, surveys, checked))

    thicker, level = after(7.2), after(6.3)
    assert thicker.system.safe_life <= level.system.safe_life
    assert "surveys-contradict" in codes(thicker) - codes(level)


@pytest.mark.parametrize("name", ["scan-forgotten", "worst-read-again", "best-read-again", "prove-up-twice"])
def test_readings_that_say_nothing_new_leave_the_life_as_it_was(name):
    assert years_left(name) == pytest.approx(years_left(name, first_file_alone(name)), rel=0.15, abs=0.1)


def test_one_thick_reading_is_no_sign_of_a_thin_place():
    assert years_left("thick-reading") == pytest.approx(years_left("thick-reading-before"), rel=0.1)


@pytest.mark.parametrize("name", ["baseline-at-zero", "intact-coating"])
def test_a_gauges_scatter_on_a_new_or_coated_plate_is_no_rate(name):
    assert years_left(name) == pytest.approx(years_left(name, {"readings": []}), rel=0.05)


def test_unnamed_readings_that_are_each_given_three_times_count_once(tmp_path):
    lines = (CASES / "unnamed-repeats-1.csv").read_text("utf-8").splitlines()
    once = write(tmp_path / "once.csv", "\n".join([lines[0], *lines[1::3]]))
    assert years_left("unnamed-repeats") == years_left("unnamed-repeats", {"readings": [str(once)]})
    assert "repeated-readings" in codes(case("unnamed-repeats"))
    nearly = write(
        tmp_path / "nearly.csv", "\n".join([lines[0], *(f"{line}{at % 3}" for at, line in enumerate(lines[1:]))])
    )
    assert "alike-readings" in codes(case("unnamed-repeats", {"readings": [str(nearly)]}))


@pytest.mark.parametrize(("name", "for_even_wear"), [("two-modes-after", 44), ("two-modes-before", 33)])
def test_a_law_with_two_modes_is_updated_as_it_is_written(name, for_even_wear):
    result = case(name)
    assert 0.75 < result.system.remaining_life / (for_even_wear - result.times[0]) < 1


def test_a_law_with_no_rate_is_refused_by_the_plain_rates_and_refuted_by_the_forecast():
    with pytest.raises(tankframe.InputError, match="no rate in the wear law explains that bottom has lost 3"):
        case("no-rate")
    result = case("no-rate", {"pipeline.calibration": "bayesian"})
    assert "the wear law cannot give these readings" in result.calibration.rates[0].conflict
    assert result.system.remaining_life < 0.45 / 0.2


def floor_row(result):
    sheet = result.worksheets["floor"]
    return dict(zip(sheet.columns, sheet.rows[0], strict=True))


def test_losses_on_both_sides_of_one_spot_add_up():
    result = case("both-sides")
    assert floor_row(result)["remaining"] / INCH == pytest.approx(0.0875)
    assert result.calibration.below_limit[0].value == pytest.approx(0.65 * 0.25 * INCH)


def test_a_pit_that_is_also_given_as_a_thickness_counts_once():
    assert floor_row(case("counted-twice"))["remaining"] == pytest.approx(4.8)
    assert floor_row(case("side-and-remaining"))["longest O_r"] == pytest.approx(5.26, abs=0.01)


@pytest.mark.parametrize("left", [(7.0, 7.1, 7.0, 6.9), (7.7, 7.4, 7.6, 7.5)])
def test_a_plates_own_thickness_beside_its_pit_is_not_taken_for_that_pit(tmp_path, left):
    rows = (
        f"bottom,20,{plate},{each},{pit}"
        for plate, (each, pit) in enumerate(zip(left, (0.6, 1.5, 0.9, 1.2), strict=True))
    )
    file = write(tmp_path / "floor.csv", "\n".join(["element,age,location,thickness_mm,pit_depth_mm", *rows]))
    result = case("counted-twice", {"readings": [{"file": str(file), "inspected_share": 0.9}]})
    assert floor_row(result)["remaining"] == pytest.approx(np.mean(left) - 1.5)


@pytest.mark.parametrize(
    ("name", "kind", "due"), [("code-forgets-pit", "internal", 24.3), ("code-forgets-thin", "ultrasonic", 21.4)]
)
def test_the_codes_dates_keep_a_defect_that_was_not_read_again(name, kind, due):
    assert case(name).findings[f"next_{kind}_inspection"].value == pytest.approx(due, abs=0.05)


def patched(*locations, **overrides):
    history = [{"at": 20, "element": "bottom", "repair": "patch", "locations": list(locations)}]
    scan = {"file": str(CASES / "prove-up-twice-1.csv"), "inspected_share": 1, "scan_threshold": 0.1, "side": "soil"}
    return case("prove-up-twice", {"readings": [scan], "tank.history": history if locations else []} | overrides)


def test_a_patch_mends_the_pits_that_it_names_and_the_floor_keeps_their_rate():
    before, after, wrong = patched(), patched("P1", "p2"), patched("P5")
    assert [floor_row(each)["remaining"] for each in (before, after, wrong)] == pytest.approx([5.0, 5.8, 5.0])
    assert floor_row(after)["soil side UP_r"] == floor_row(before)["soil side UP_r"] == pytest.approx(3 / 20)
    assert after.system.safe_life > before.system.safe_life + 2
    assert wrong.system.safe_life <= before.system.safe_life + 0.01
    dropped = patched("P1", "P2", **{"pipeline.limit_states": [{"use": "api653-bottom", "patched_rate": "drop"}]})
    assert floor_row(dropped)["soil side UP_r"] == pytest.approx(2.5 / 20)


def test_a_bad_patch():
    with pytest.raises(tankframe.InputError, match="names the location 'P9', which no reading has"):
        patched("P9")
    history = [{"at": 5, "element": "course-1", "repair": "patch", "locations": ["A"]}]
    with pytest.raises(tankframe.InputError, match="Use `insert`"):
        assessed({"tank.age": 5, "tank.history": history})


def test_the_foot_of_the_first_course_is_asked_about(tmp_path):
    def asks(height, **entry):
        file = write(tmp_path / "shell.csv", f"element,age,x_mm,y_mm,thickness_mm\ncourse-1,10,0,{height},8.8\n")
        return "foot-unread" in codes(study(overrides={"readings": [{"file": str(file), **entry}]}))

    assert (asks(900), asks(100), asks(900, scanned_share=0.9)) == (True, False, False)


def test_the_other_courses_tell_how_uneven_a_course_is(tmp_path):
    def life(scatter):
        others = [(f"course-{each}", 20, 6.4 + scatter * np.linspace(-1, 1, 12) ** 3) for each in (3, 4)]
        checked = only({"use": "min-thickness", "elements": ["course-2"], "minimum": 4}) | {"horizon": 100, "step": 40}
        return tankframe.assess(
            surveyed(tmp_path, [("course-2", 20, [6.4, 6.5, 6.3]), *others], checked)
        ).system.safe_life

    assert life(0.15) > life(0.7) + 3


def test_an_unmeasured_part_takes_a_hint_from_its_neighbour(tmp_path):
    annular = {"tank.annular": {"thickness": 8, "width": 600}}
    rates = surveyed(tmp_path, [("bottom", 10, [3.0, 3.1, 2.9])], annular).calibration.rates
    hinted = next(each for each in rates if each.element == "annular")
    assert hinted.taken_from == "bottom"
    assert hinted.updated.upper > 2 * hinted.prior.upper


def one_plate(folder, files, history=(), **overrides):
    """A study of an 8 mm floor, or a course of 10 mm. `files` are (age, header, rows, keys)."""
    pits, entries = "pit" in files[0][1], []
    element = "bottom" if pits else "course-1"
    for at, (age, header, rows, keys) in enumerate(files):
        file = write(folder / f"{at}.csv", "".join(f"{line}\n" for line in (header, *rows)))
        entries.append({"file": str(file), "age": age, "element": element, **keys})
    check = {"use": "perforation"} if pits else {"use": "min-thickness", "fraction": 0.5}
    document = {
        "format": 1,
        "preset": "recommended",
        "tank": {
            "diameter": 20,
            "courses": [{"height": 2, "thickness": 10}],
            "bottom": {"thickness": 8},
            "roof": {"type": "none"},
            "steel": {"design_strength": 230},
            "product": {"density": 900, "fill_height": 1.9},
            "history": [{"element": element, **each} for each in history],
        },
        "readings": entries,
        "horizon": 60,
        "target": 0.99,
        "pipeline": {"limit_states": [{**check, "elements": [element]}]},
    }
    return tankframe.load_study(document | overrides)


def years_of(tank):
    return tankframe.assess(tank).system.remaining_life


PIT_RATE = {"bottom": {"general": 0, "local": {"distribution": "lognormal", "mean": 0.15, "sd": 0.08}}}
SCAN = {"inspected_share": 0.95, "scan_threshold": 0.2}
PLACED_PITS = "location,pit_depth_mm,x_m,y_m"


@pytest.mark.parametrize("age", [0.5, 1, 3])
def test_a_clean_scan_of_a_young_floor_does_not_condemn_it(age, tmp_path):
    files = [(age, "location,pit_depth_mm", [], SCAN)]
    stated = tankframe.assess(one_plate(tmp_path, files, corrosion=PIT_RATE))
    # At its 99 % rate of 0.42 mm/yr, the study alone holes the floor at 19.
    assert 14 < stated.system.safe_life < 24
    assert "conflict" not in codes(stated)
    assert years_of(one_plate(tmp_path, files)) > 8


def test_a_pit_that_reaches_the_threshold_of_a_young_floor_does(tmp_path):
    assert years_of(one_plate(tmp_path, [(1, "pit_depth_mm", [1.6], SCAN)], corrosion=PIT_RATE)) < 3


@pytest.mark.parametrize("depths", [[1.37, 1.66, 1.49], [1.66], [2, 1.9, 1.8, 1.7, 1.6, 1.5]])
def test_listing_a_shallow_pit_does_not_halve_a_life(depths, tmp_path):
    def life(*more):
        return years_of(one_plate(tmp_path, [(20, "pit_depth_mm", [*depths, *more], {"inspected_share": 0.25})]))

    assert min(life(0.8), life(0.2)) > life() / 2 > 3


def test_the_band_of_many_like_pits_does_not_reach_far_below_them(tmp_path):
    files = [(20, "pit_depth_mm", np.linspace(3.7, 4, 60).round(3), SCAN)]
    assert 2.5 < tankframe.assess(one_plate(tmp_path, files)).deepest_pit["bottom"].lower[0] < 3.7


def test_a_patch_leaves_an_earlier_pit_of_its_name_at_another_position(tmp_path):
    def result(name):
        files = [(20, PLACED_PITS, ["P1,5,1,1", "P2,2,3,3"], SCAN), (22, PLACED_PITS, [f"{name},1.8,-7,0"], SCAN)]
        return tankframe.assess(one_plate(tmp_path, files, [{"at": 22, "repair": "patch", "locations": [name]}]))

    reused, fresh = result("P1"), result("Z1")
    assert reused.deepest_pit["bottom"].median[0] == fresh.deepest_pit["bottom"].median[0] >= 5
    assert "location-moved" in codes(reused) - codes(fresh)


def test_a_pit_is_followed_by_its_position_when_its_name_changes(tmp_path):
    later = ["P1,2.1,5.03,5", "P2,4.4,3,3.05", "P3,1.7,3.1,3"]
    files = [(20, PLACED_PITS, ["P1,4,3,3", "P2,1.7,5,5"], SCAN), (24, PLACED_PITS, later, SCAN)]
    tank = one_plate(tmp_path, files, [{"at": 24, "repair": "patch", "locations": ["P2"]}])
    first, second = tank.evidence["bottom"].records(pits=True)[0].found
    assert (first.counts.tolist(), second.counts.tolist()) == ([False, True], [True, False, True])
    assert second.places[:2].tolist() == first.places[::-1].tolist()
    (history,) = place_histories(one_plate(tmp_path, files).evidence["bottom"].pits, pits=True)
    assert spot_rates(history, pits=True).short_term == pytest.approx(0.1)


THICKNESSES = "location,thickness_mm"
SCANNED_COURSE = (20, THICKNESSES, ["A,6.5", *(f"S{at},{8.2 + at / 50:.2f}" for at in range(20))], {"scanned_share": 1})
INSERT = [{"at": 20, "repair": "insert", "locations": ["A"]}]


@pytest.mark.parametrize("thickness", [5.5, 7.4, 8.3])
def test_an_insert_that_is_read_alone_goes_on_at_its_rate_since_it_was_fitted(thickness, tmp_path):
    files = [SCANNED_COURSE, (25, THICKNESSES, [f"A,{thickness}"], {})]
    by_trend = (thickness - 5) / ((10 - thickness) / 5)
    assert by_trend / 2 - 0.5 < years_of(one_plate(tmp_path, files, INSERT)) < by_trend


def test_a_sound_insert_is_no_suspect_and_does_not_flatter_the_plate(tmp_path):
    def result(*more):
        spots = [f"S{at},{7.8 + at / 50:.2f}" for at in range(8)]
        return tankframe.assess(one_plate(tmp_path, [SCANNED_COURSE, (25, THICKNESSES, [*spots, *more], {})], INSERT))

    assert not result("A,9.6").calibration.suspects
    assert result("A,9.6").system.safe_life == result().system.safe_life


def test_a_planned_repair_straight_after_one_on_record_earns_nothing(tmp_path):
    action = {"name": "scan", "repairs": {"bottom": "partial"}, "measures": {"bottom": {"inspected_share": 0.95}}}
    files, history = [(20, "pit_depth_mm", [3.3, 2.9, 2.6, 2, 1.7], SCAN)], [{"at": 20, "repair": "partial"}]
    tank = one_plate(tmp_path, files, history, actions=[action])
    worst, unplanned = tank.model.measured["bottom"].pitting.worst, tank.evidence["bottom"].clocks_at(np.asarray(35.0))

    def bound(repaired_at):
        planned = evolve(unplanned, pit_age=np.asarray(35.0 - repaired_at), original_pits=np.asarray(0.0))
        return worst(planned, np.asarray(2.326))

    assert bound(20) == pytest.approx(worst(unplanned, np.asarray(2.326)), abs=0.01)
    assert bound(28) < bound(20) - 0.5


def test_a_lining_earns_nothing_on_soil_side_pits(tmp_path):
    def life(side, *history):
        return years_of(one_plate(tmp_path, [(20, "pit_depth_mm", [3, 2.5, 2], SCAN | {"side": side})], history))

    lining = {"at": 20, "repair": "lining", "life": 20, "factor": 0.1}
    assert life("soil", lining) == pytest.approx(life("soil"), abs=0.1)
    assert life("product", lining) > life("product") + 0.5


def test_no_wear_in_the_first_year_leaves_the_life_nearly_as_the_study_has_it(tmp_path):
    rate = {"shell": {"general": {"distribution": "lognormal", "mean": 0.08, "sd": 0.04}}}
    tank = one_plate(tmp_path, [(1, "thickness_mm", np.linspace(9.9, 10.1, 8).round(2), {})], corrosion=rate)
    # At its 99 % rate of 0.215 mm/yr, the study alone gives 23 years.
    assert 19 < tankframe.assess(tank).system.safe_life < 24
