"""Every output tells the same story of a tank, in words that an engineer can act on."""

import csv
import io
import json
import re

import numpy as np
import pytest

import tankframe
from support import assessed, law, only, run, run_json, study, surveyed, write
from tankframe.analyses.report.sensitivity import influences
from tankframe.outputs import plots

HOOP = only("hoop-strength") | {"tank.age": 10, "tank.product.density": 860, "tank.product.fill_height": 13.5}
SOUND = [("course-1", 10, [9.9, 10, 9.9, 10, 9.9]), ("course-2", 10, [6.9, 7.0, 6.8, 6.9])]
# An external inspection: the shell is read, and nothing is known of the floor.
EXTERNAL = """format: 1
preset: api-653
tank:
  name: T
  diameter: 100 ft
  courses: [{height: 8 ft, thickness: 0.5 in}, {height: 8 ft, thickness: 0.4375 in}]
  bottom: {thickness: 0.25 in}
  roof: {thickness: 3/16 in}
  product: {density: 1000, fill_height: 16 ft}
  commissioned: 1995-06-01
horizon: 45
step: 5
readings: [ut.csv]
"""


RIVALS = "MISSES|No safe life|NOT SERVICEABLE|NOT FULLY|DUE NOW|Due now|DO NOT WAIT|risk-based date|safe life left"


def external(folder, least, rates=""):
    """Course 1 needs 0.236 in."""
    rows = [f"course-1,30,{each}" for each in (0.49, 0.49, 0.485, 0.495, least)] + ["course-2,30,0.43"] * 4
    write(folder / "ut.csv", "\n".join(["element,age,thickness_in", *rows]))
    return write(folder / "t.yaml", EXTERNAL + rates)


def kinds(result):
    return [each.kind for each in result.caveats]


def test_a_reading_below_a_limit_makes_every_output_say_not_fit(tmp_path):
    path = external(tmp_path, 0.2, "corrosion: {base: illustrative}")
    data, text = run_json("assess", path), run("assess", path).stdout
    assert (data["meets_target"], data["normative"]["serviceable"], data["system"]["remaining_life"]) == (
        False,
        False,
        0,
    )
    assert max(each["value"] for each in data["findings"].values() if each["unit"] == "yr") == 30
    assert not data["coverage"]["scan"] and not data["coverage"]["scan_due"]
    report = tankframe.report(path)
    page = report.to_html()
    for output in (text, page, report.assessment._repr_html_()):
        assert "Not fit for service" in output and "Course 1 has 5.08 mm left" in output
        assert not re.search(RIVALS, output)
    assert 'class="verdict bad"' in page
    assert not report.comparison.code_check.passes and "missed today" in report.comparison.summary
    assert report.plan.work[: len(report.assessment.work)] == report.assessment.work
    (tank,) = tankframe.fleet(path).tanks
    assert (tank.meets_target, tank.years_left) == (False, 0)


def test_a_hole_is_due_now_though_no_capital_repair_is(tmp_path):
    result = tankframe.assess(surveyed(tmp_path, [("bottom", 5, [0.5, 5.2])], {"tank.age": 5}, "pit_depth_mm"))
    assert result.normative.capital_life > 15
    assert "repair it" in repr(result) and "capital" not in result._repr_html_()


def test_a_target_missed_only_for_what_was_not_read_calls_for_a_scan(tmp_path):
    path = external(tmp_path, 0.26)
    result, text = tankframe.assess(path), run("assess", path, "--details", "--units", "us").stdout
    assert result.coverage.scan_due and not result.meets_target
    # 0.24 in went in 30 years, and 0.024 in is left.
    assert result.coverage.life_at_spots == pytest.approx(33, abs=0.2)
    assert re.search(r"(?m)^Now: .*scan course 1 \(", text) and not re.search(RIVALS, text)
    assert "already more than 1 chance in 100 that a repair is due" in text
    assert re.search(r"(?m)^\S.* course 1 +0\.260 ", text)
    assert tankframe.compare(path).code_check.safe_life == result.coverage.life_at_spots
    assert "scan course 1" in tankframe.fleet(path)._repr_html_()


def test_no_scan_is_offered_for_a_miss_that_lies_in_an_unmeasured_element(tmp_path):
    result = tankframe.assess(surveyed(tmp_path, SOUND, {"tank.age": 15, "pipeline.probability": "exact"}))
    assert not result.meets_target and not result.coverage.scan_due
    assert "measure the floor, which has no readings" in result._repr_html_()


def test_the_gap_is_put_down_to_unread_area_only_if_there_is_some(tmp_path):
    spots = tankframe.assess(surveyed(tmp_path, SOUND[:1], HOOP | {"horizon": 80}))
    life, coverage = spots.system.safe_life, spots.coverage
    assert life + 0.5 < coverage.life_if_scanned < (coverage.life_at_spots or 80)
    assert coverage.scan[0].element == "course-1" and "area not looked at" in repr(spots)
    scanned = tankframe.assess(surveyed(tmp_path, SOUND[:1], HOOP | {"horizon": 80}, scanned_share=1))
    assert not scanned.coverage.scan and "not looked at" not in repr(scanned)


def test_a_tank_with_a_part_not_assessed_is_never_simply_safe(tmp_path):
    path = external(tmp_path, 0.49)
    report, fleet = tankframe.report(path), tankframe.fleet(path)
    assert report.assessment.meets_target
    for result in (report.assessment, report.plan, report.comparison, fleet.tanks[0]):
        assert set(result.not_assessed) == {"bottom", "roof"}
    assert "bottom" in json.dumps(fleet.to_dict()["tanks"][0]["not_assessed"])
    page = report.to_html()
    for text in (run("assess", path).stdout, run("plan", path).stdout, page):
        assert re.search(r"To be measured now: the floor\..*To be measured [^:]*: the roof\.", text, re.S)
        assert "Fit for service" not in text
    assert all('class="verdict partial"' in each for each in (page, fleet.to_html()))
    (row,) = csv.DictReader(io.StringIO(run("fleet", path, "--csv").stdout))
    assert row["not_assessed"] == "bottom roof"


def test_small_probabilities_are_cut_off_only_with_readings(tmp_path):
    result = tankframe.assess(surveyed(tmp_path, SOUND, HOOP))
    assert 0 <= result.checks[-1].failure_probability[0] < 1e-6
    page = result._repr_html_()
    assert "&lt;1e-6" in page and not re.search(r"\de-(0[7-9]|[1-9]\d)", page)
    assert ">unmeasured<" in page and "courses 3 to 10 is unmeasured, so even wear is assumed" in page
    plain = assessed()._repr_html_()
    assert "1e-6" not in plain and "no readings, so even wear is assumed" in plain


def test_illustrative_rates_stand_beside_the_verdict_only_if_they_govern():
    own = {"corrosion.bottom": {"general": law("normal", 0.045, 0.013), "local": law("normal", 0.22, 0.08)}}
    assert "illustrative-rates" in kinds(assessed())
    result = assessed(own)
    assert "illustrative-rates" not in kinds(result) and any("only illustrative" in each for each in result.warnings)
    assert all(type(each) is str for each in result.to_dict()["warnings"])


def test_caveats_have_kinds(tmp_path):
    pits = [("bottom", 5, [0.5, 0.8])]
    result = tankframe.assess(surveyed(tmp_path, pits, {"tank.age": 5}, "pit_depth_mm"))
    assert "assumed-share" in kinds(result) and "was searched" in result._repr_html_().split("<table>")[0]
    assert not any("as_built_sd" in each for each in result.warnings)
    assert any("constants of the calibration" in each for each in result.warnings)
    assert "unchecked-pits" in kinds(assessed(only("min-thickness")))
    assert "method" in kinds(assessed())
    noted = assessed(only("hoop-strength", method="normal-index") | {"pipeline.aggregation": "joint"})
    assert any("one check at a time" in each for each in noted.warnings) and "method" not in kinds(noted)


def test_an_overstated_life_is_given_with_the_reference():
    alike = {"tank.roof": {"thickness": 5, "tolerance": 0.5}, "corrosion.roof.local": law("normal", 0.237, 0.08)}
    result, true = assessed(alike), assessed(alike | {"pipeline.probability": "auto", "pipeline.aggregation": "joint"})
    assert result.reference_life == pytest.approx(true.system.safe_life, abs=0.005)
    assert f"overstates the life by {result.system.safe_life - true.system.safe_life:.1f} years" in repr(result)
    assert "by 'auto' (the rule 'joint')" in repr(result)
    assert true.reference_life is None and assessed().reference_life is None


def test_sensitivity_moves_a_measured_plate(tmp_path):
    measured = surveyed(tmp_path, SOUND[:1], HOOP)
    life = tankframe.assess(measured).system.safe_life
    found = {each.input: each for each in influences(measured, lambda text: None)}
    for name in ("courses: thinning rate", "courses: scatter of thinning"):
        assert found[name].raised < life < found[name].lowered
    assert found["course-1: thickness"].lowered < life < found["course-1: thickness"].raised


def test_the_plots_show_the_thinnest_place_and_the_deepest_pit():
    result = tankframe.assess(study("in-service"))
    thinnest, mean = (line.get_ydata() for line in plots.thickness_forecast(result, ["course-1"]).axes[0].lines[:2])
    assert np.allclose([thinnest, mean], [result.thinnest["course-1"].median, result.thickness["course-1"].median])
    pit = plots.pit_forecast(result, ["bottom"]).axes[0].lines[0]
    assert np.allclose(pit.get_ydata(), result.deepest_pit["bottom"].median)
