"""The status comes from measurements, checks and the inspector alone."""

import pytest

import tankframe
from measured_tank import SPOTS, T_MIN, items, judged, measured, reasons, repairs, with_thin_spot
from support import problems, run_json, workbook


def test_a_sound_tank_is_fit_with_the_codes_dates_and_no_repair(tmp_path):
    result = judged(tmp_path)
    assert (result.verdict.status, result.verdict.left_out, result.not_assessed) == ("fit", (), {})
    dates = [(each.do, each.at, each.because) for each in result.work]
    assert dates == [(do, pytest.approx(at), "code") for do, at in (("visit", 25), ("read", 35), ("open", 40))]
    assert len(result.leak.failure_probability) == len(result.times)
    assert 0 < result.leak.failure_probability[-1] < 0.02
    assert "roof" not in result.leak.parts


def test_a_study_with_no_readings_has_no_verdict():
    data = run_json("assess", "rvs-5000")
    assert (data["verdict"], data["leak"], data["work"]) == (None, None, [])


@pytest.mark.parametrize(("thickness", "status"), [(T_MIN + 0.02, "fit"), (T_MIN - 0.02, "not-fit"), (1.0, "not-fit")])
def test_a_reading_is_set_against_its_limit(tmp_path, thickness, status):
    result = judged(tmp_path, with_thin_spot(round(thickness, 3)))
    assert result.verdict.status == status
    assert repairs(result) == [("insert", "course-1", ("S1",))]


def test_an_unfit_shell_is_told_the_fill_that_it_would_carry(tmp_path):
    result = judged(tmp_path, with_thin_spot(5.0))
    (fill,) = (each.text.values["fill"].value for each in result.verdict.reasons if "would carry" in each.text)
    assert fill == pytest.approx(0.3048 + (8 - 0.3048) * 5.0 / T_MIN, abs=0.002)
    assert judged(tmp_path, with_thin_spot(5.0), overrides={"tank.product.fill_height": fill}).verdict.status == "fit"
    assert not items(result, "lower-fill")


def test_a_pit_beyond_the_limit_is_unfit_until_it_is_patched(tmp_path):
    before = judged(tmp_path, pits=(5.6, 0.6))
    assert (before.verdict.status, before.verdict.reasons[0].element) == ("not-fit", "bottom")
    assert "2.3 mm left at P1, against 2.54 mm" in reasons(before)
    (patch,) = items(before, "patch")
    history = [{"at": 20, "element": "bottom", "repair": "patch", "locations": list(patch.locations)}]
    after = judged(tmp_path, pits=(5.6, 0.6), overrides={"tank.history": history})
    assert (after.verdict.status, repairs(after)) == ("fit", [])
    assert items(after, "open")[0].at == pytest.approx(items(before, "open")[0].at)


def test_a_trend_that_has_passed_its_limit_is_unknown_and_not_unfit(tmp_path):
    result = judged(tmp_path, with_thin_spot(6.0), overrides={"tank.age": 23})
    assert result.verdict.status == "incomplete"
    assert "passed that limit at age 21.3" in reasons(result)


def test_an_inspection_is_overdue_until_a_look_is_on_record(tmp_path):
    late = judged(tmp_path, overrides={"tank.age": 26})
    assert (late.verdict.status, items(late, "visit")[0].at) == ("incomplete", 26)
    looked = judged(tmp_path, overrides={"tank.age": 26, "tank.history": [{"at": 24.5, "look": "visit"}]})
    assert (looked.verdict.status, items(looked, "visit")[0].at) == ("fit", pytest.approx(29.5))
    assert items(looked, "read")[0].at == pytest.approx(35)


def test_a_scan_that_doubt_calls_for_leaves_the_status_for_a_year(tmp_path):
    rough = {"course-1": [7.2, 9.6, 8.1, 9.4, 9.0, 7.9, 9.5, 8.8]}
    today, later = (
        judged(tmp_path, rough, overrides={"tank.age": age, "tank.history": [{"at": age, "look": "visit"}]})
        for age in (20.5, 21.5)
    )
    assert (today.verdict.status, items(today, "scan")[0].at, items(today, "scan")[0].because) == ("fit", 20.5, "doubt")
    assert (later.verdict.status, "a closer look at course-1" in reasons(later)) == ("incomplete", True)


def test_parts_that_were_not_measured_are_named_and_an_unread_course_is_read_today(tmp_path):
    result = judged(tmp_path, {"course-2": None, "roof": None})
    assert (result.verdict.status, result.verdict.left_out) == ("fit", ("course-2", "roof"))
    assert result.verdict.headline.endswith("not course-2, roof.")
    assert items(result, "read")[0].at == 20
    assert "course-2" not in result.leak.parts


def test_the_users_own_rate_gives_an_unmeasured_part_a_chance_of_a_leak_and_no_repair(tmp_path):
    rates = {"general": 0.02, "local": {"distribution": "lognormal", "mean": 0.4, "sd": 0.15}}
    result = judged(tmp_path, {"bottom": None}, (), {"corrosion.bottom": rates}, age=6)
    (opening,) = items(result, "open")
    assert (opening.because, opening.at < 10, repairs(result)) == ("doubt", True, [])


@pytest.mark.parametrize(
    ("finding", "status", "due"),
    [
        ({"priority": "before-service"}, "not-fit", [20]),
        ({"priority": "before-service", "done": 20}, "fit", []),
        ({"priority": "next-opening"}, "fit", [40]),
        ({"priority": "monitor"}, "fit", []),
        ({}, "incomplete", []),
    ],
)
def test_the_inspectors_findings_count_by_their_priority(tmp_path, finding, status, due):
    observations = [{"part": "roof", "text": "The {seal} is torn.", "recommendation": "Replace it."} | finding]
    result = judged(tmp_path, overrides={"inspection.observations": observations})
    assert result.verdict.status == status
    assert [each.at for each in result.work if each.because == "inspector"] == pytest.approx(due)
    said = reasons(result) + " ".join(each.text for each in result.work)
    assert ("The {seal} is torn" in said) == ("done" not in finding)


def test_a_shell_that_fails_as_built_shows_its_figures_and_gets_no_new_plate(tmp_path):
    result = judged(tmp_path, overrides={"tank.loads.wind_speed": 300, "tank.wind_girders": []})
    assert result.verdict.status == "not-fit"
    assert all(each in reasons(result) for each in ("demand", "capacity", "ratio", "as built"))
    assert [each[0] for each in repairs(result)] == ["other"]
    unknown = judged(tmp_path, overrides={"tank.loads.wind_speed": 300})
    assert (unknown.verdict.status, repairs(unknown)) == ("incomplete", [])


def test_data_that_was_not_used_makes_the_verdict_incomplete(tmp_path):
    unchecked = judged(tmp_path, overrides={"pipeline.limit_states": ["api653-shell", "api653-bottom"]})
    assert (unchecked.verdict.status, unchecked.verdict.not_used[0].file) == ("incomplete", str(tmp_path / "spots.csv"))
    shell = [["element", "thickness_mm"], *([name, value] for name in SPOTS for value in SPOTS[name])]
    levels = [["station", "out of plumb, mm"], *([number, 10.0 + number] for number in range(8))]
    path = workbook(tmp_path / "book.xlsx", {"Readings": shell, "Plumbness": levels})
    entry = {"file": str(path), "age": 20}
    (unused,) = judged(tmp_path, overrides={"readings": [entry]}).verdict.not_used
    assert unused.sheet == "Plumbness"
    assert judged(tmp_path, overrides={"readings": [entry | {"sheet": "Readings"}]}).verdict.status == "fit"


@pytest.mark.parametrize("spots", [{}, with_thin_spot(6.5), {"bottom": None, "roof": None}])
def test_illustrative_rates_change_neither_status_nor_work(tmp_path, spots):
    pits = () if "bottom" in spots else (3.0, 2.5)
    plain, rated = (judged(tmp_path, spots, pits, each) for each in ({}, {"corrosion.base": "illustrative"}))
    assert (plain.verdict, plain.work, plain.leak) == (rated.verdict, rated.work, rated.leak)
    assert plain.findings == rated.findings


def test_a_resolved_study_still_tells_its_own_rates_from_illustrative_ones(tmp_path):
    own = {
        "corrosion.base": "illustrative",
        "corrosion.bottom.local": {"distribution": "lognormal", "mean": 0.4, "sd": 0.15},
    }
    study = measured(tmp_path, {"bottom": None, "course-2": None}, (), own, age=6)
    first, again = tankframe.assess(study), tankframe.assess(study.to_dict())
    assert set(first.leak.parts) == {"course-1", "bottom"}
    assert (first.work, first.leak) == (again.work, again.leak)


@pytest.mark.parametrize(
    ("overrides", "key"),
    [
        ({"tank.history": [{"at": 5, "look": "glance"}]}, "tank.history.0.look"),
        ({"tank.history": [{"at": 5, "look": "visit", "element": "roof"}]}, "tank.history.0.element"),
        ({"tank.history": [{"at": 5}]}, "tank.history.0.element"),
        ({"tank.history": [{"at": 50, "look": "open"}]}, "tank.history.0.at"),
        ({"inspection.observations": [{"text": "A dent.", "done": 50}]}, "inspection.observations.0.done"),
        ({"inspection.observations": [{"text": "A dent."}], "readings": []}, "inspection.observations"),
        ({"prices.patches": 5}, "prices.patches"),
        ({"leak_target": 99}, "leak_target"),
    ],
)
def test_bad_input_is_refused_at_its_key(overrides, key):
    assert key in [each.key for each in problems("in-service", overrides)]


def test_a_pipeline_with_no_limit_under_a_floors_pits_takes_the_codes(tmp_path):
    study = measured(
        tmp_path, None, (7.5,), {"pipeline.limit_states": ["min-thickness", "perforation", "api653-shell"]}
    )
    result = tankframe.assess(study)
    assert (result.verdict.status, "2.54 mm for bottom is assumed" in reasons(result)) == ("not-fit", True)
    assert [each[0] for each in repairs(result)] == ["patch"]


def test_a_high_chance_of_a_leak_is_given_until_the_scan_is_made(tmp_path):
    history = [{"at": 20, "element": "course-1", "repair": "insert", "locations": ["S1"]}]
    result = judged(tmp_path, with_thin_spot(4.5), overrides={"tank.history": history})
    assert result.leak.parts["course-1"][0] > 0.99
    assert "Until course-1 is scanned, the chance of a leak at an unread place is put at 99%" in reasons(result)


def test_a_fill_too_high_for_the_plates_as_built_is_lowered(tmp_path):
    result = judged(tmp_path, overrides={"tank.joints.efficiency": 0.5})
    assert (result.verdict.headline, "ratio 1.18" in reasons(result)) == ("Not fit for service at this fill.", True)
    assert [each[0] for each in repairs(result)] == ["lower-fill"]


def test_a_finding_cannot_have_been_put_right_before_it_was_found(tmp_path):
    with pytest.raises(tankframe.InputError, match="before the latest survey"):
        measured(tmp_path, overrides={"inspection.observations": [{"text": "A leak.", "done": 15}]})


def test_patches_over_all_of_a_floors_few_readings_do_not_make_it_new(tmp_path):
    spots, history = (
        {"bottom": [4.5, 4.6]},
        [{"at": 20, "element": "bottom", "repair": "patch", "locations": ["S1", "S2"]}],
    )
    before, after = (judged(tmp_path, spots, (), each) for each in ({}, {"tank.history": history}))
    assert items(before, "open")[0].at == pytest.approx(items(after, "open")[0].at)
    assert (items(after, "open")[0].at < 32, after.verdict.left_out) == (True, ("bottom",))


def test_the_report_says_who_inspected(tmp_path):
    inspection = {
        "kind": "internal",
        "report": "26-104",
        "client": "A <b> Ltd",
        "inspector": {"name": "N. N.", "certificate": 77},
    }
    page = tankframe.report(
        measured(tmp_path, overrides={"inspection": inspection | {"equipment": ["a gauge"]}})
    ).to_html()
    assert all(each in page for each in ("26-104", "A &lt;b&gt; Ltd", "N. N., certificate 77", "a gauge"))
    earlier = {"text": "A leak.", "priority": "before-service", "found": 14.9, "done": 15}
    assert judged(tmp_path, overrides={"inspection.observations": [earlier]}).verdict.status == "fit"
    with pytest.raises(tankframe.InputError, match="before it was found"):
        measured(tmp_path, overrides={"inspection.observations": [earlier | {"found": 18}]})
