"""Thin areas, pits and insert plates. Only the critical length has a published answer."""

import pytest

import tankframe
from support import check_of, problems, study, write
from tankframe.analyses.assess.findings import code_results
from tankframe.analyses.calibrate.code_rates import without_averaged
from tankframe_plugins.codes.api653.shell.thin_areas import critical_length

INCH, FOOT = 25.4, 0.3048
# In inches for each foot of head: 100 ft across, water, S = 24,882 psi and E = 0.85. The course's t_min is 0.479.
SLOPE = 2.6 * 100 / (24882 * 0.85)
SOUND = [(place, 1000 * at, 12, 0.68) for at, place in enumerate("NES", 1)]
# Every 5 in. t2 = 0.40 gives L = 23.4 in, which holds five readings; the lowest five have a mean of 0.58.
DIP = (0.68, 0.66, 0.64, 0.60, 0.40, 0.62, 0.64, 0.67, 0.68)


def profile(values=DIP, foot=10, step=5, x=0):
    return [("W", x, foot + step * at, value) for at, value in enumerate(values)]


def described(folder, readings, pits=(), earlier=(), options=None, history=(), calibration="long-term", **entry):
    """Readings are (location, x, y, value) in inches, at age 20; the `earlier` ones are at age 15."""
    files = []
    for column, surveys in (("thickness_in", {15: earlier, 20: readings}), ("pit_depth_in", {20: pits})):
        rows = [f"course-1,{age},{at},{x * INCH},{y * INCH},{t}\n" for age in surveys for at, x, y, t in surveys[age]]
        if rows:
            path = write(folder / f"{column}.csv", f"element,age,location,x_mm,y_mm,{column}\n{''.join(rows)}")
            files.append({"file": str(path), **(entry if column == "thickness_in" else {})})
    tank = {
        "name": "T",
        "age": 20,
        "diameter": "100 ft",
        "courses": [{"height": "8 ft", "thickness": f"{each} in"} for each in (0.7, 0.9, 0.9, 0.9, 0.9)],
        "bottom": {"thickness": 6},
        "roof": {"thickness": 5},
        "steel": {"grade": "A36"},
        "joints": {"standard": "api-650-1961"},
        "product": {"density": 1000, "fill_height": "40 ft"},
        "history": [{"at": 20, "element": "course-1", **each} for each in history],
    }
    pipeline = {"limit_states": [{"use": "api653-shell", **(options or {})}], "calibration": calibration}
    return {"format": 1, "preset": "api-653", "tank": tank, "pipeline": pipeline, "readings": files, "step": 10}


def loaded(*arguments, **keys):
    return study(described(*arguments, **keys))


def row(results, name):
    sheet = results.worksheets[name]
    return dict(zip(sheet.columns, sheet.rows[0], strict=True))


def risk_today(result, limit_state):
    return check_of(result, limit_state, "course-1").failure_probability[0]


def test_the_critical_length():
    assert critical_length(200 * 304.8, 0.5 * INCH) / INCH == pytest.approx(37)
    assert critical_length(280 * 304.8, INCH) / INCH == pytest.approx(40)


def test_a_low_point_in_an_accepted_area_breaks_no_limit(tmp_path):
    result = tankframe.assess(loaded(tmp_path, SOUND + profile(), calibration="bayesian", scanned_share=1))
    area, t_min = row(result, "thin_areas"), SLOPE * (40 - 20 / 12)
    sizes = [area[name] / INCH for name in ("t2", "critical length", "t1", "t_min")]
    assert sizes == pytest.approx([0.4, 3.7 * 40**0.5, 0.58, t_min])
    life = (0.4 - 0.6 * t_min) / (0.3 / 20)
    assert (area["result"], area["remaining life"]) == ("accepted", pytest.approx(life))
    assert result.findings["next_external_inspection"].value == pytest.approx(20 + life / 4)
    assert not (result.calibration.below_limit or result.calibration.suspects or result.code_failures)
    assert check_of(result, "api653-shell", "course-1").thickness / INCH == pytest.approx(0.58, abs=0.02)
    assert check_of(result, "api653-thin-area", "course-1").required_thickness is None
    # The forecast keeps t2, at a rate that is 2.33 sds high.
    assert check_of(result, "api653-thin-area", "course-1").safe_life == pytest.approx(20 + life / 2.0096, abs=0.02)


def test_rates_run_between_the_same_areas(tmp_path):
    before = profile([each + 0.1 if each < 0.61 else each for each in DIP])
    area = row(code_results(loaded(tmp_path, SOUND + profile(), earlier=SOUND + before)), "thin_areas")
    # The earlier t2 of 0.5 gives L = 26.2 in, which holds six readings.
    t1_before = (0.66 + 0.64 + 0.7 + 0.5 + 0.62 + 0.64) / 6
    assert [area["rate of t1"] / INCH, area["rate of t2"] / INCH] == pytest.approx([(t1_before - 0.58) / 5, 0.1 / 5])
    assert area["result"] == "accepted"


@pytest.mark.parametrize(
    ("values", "options", "cause"),
    [
        ((*DIP[:4], 0.27, *DIP[5:]), {}, "least reading"),
        (DIP, {"least_point_share": 0.9}, "least reading"),
        # Above the course's t_min, but not above the area's, whose head has no foot taken off.
        ((0.485,) * 7, {}, "mean over"),
    ],
)
def test_a_rejected_area_misses_the_target_today(tmp_path, values, options, cause):
    result = tankframe.assess(loaded(tmp_path, SOUND + profile(values, foot=1, step=4), options=options))
    assert (row(result, "thin_areas")["result"], risk_today(result, "api653-thin-area")) == ("rejected", 1)
    assert cause in result.code_failures[0]
    assert result.findings["safe_fill_height"].value / FOOT < 40


def test_a_plan_mends_a_rejected_area(tmp_path):
    given = described(tmp_path, SOUND + profile((0.485,) * 7, foot=1))
    given |= {"actions": [{"name": "renew", "repairs": {"course-1": "full"}}], "horizon": 30}
    given["pipeline"]["planner"] = "exact"
    assert [(each.action, each.at) for each in tankframe.plan(study(given)).actions] == [("renew", 20)]


@pytest.mark.parametrize(
    "readings", [profile(step=8), profile()[2:6], profile((0.68, 0.68, 0.68, 0.68, 0.4))], ids=["sparse", "few", "open"]
)
def test_readings_that_make_no_profile_count_alone(tmp_path, readings):
    assert [each.value / INCH for each in loaded(tmp_path, SOUND + readings).calibration.below_limit] == [
        pytest.approx(0.4)
    ]


def test_bunched_readings_do_not_flatter_the_mean(tmp_path):
    thin = profile((0.68, 0.42, 0.42, 0.42, 0.42, 0.42, 0.68))
    bunched = profile((0.68,) * 20, foot=10.01, step=0.01)
    assert row(code_results(loaded(tmp_path, SOUND + thin + bunched)), "thin_areas")["result"] == "rejected"


def test_a_grid_is_one_area_with_its_least_t2_and_its_lowest_t1(tmp_path):
    results = code_results(loaded(tmp_path, SOUND + profile() + profile((0.55,) * 9, x=5)))
    area = row(results, "thin_areas")
    assert (len(results.worksheets["thin_areas"].rows), area["t2"] / INCH, area["t1"] / INCH) == pytest.approx(
        (1, 0.4, 0.55)
    )


def test_an_area_clear_of_joints_has_its_own_limit(tmp_path):
    readings, clear = SOUND + profile((0.68, *[0.47] * 6, 0.68), foot=2), {"clear_of_joints": ["W"]}
    assert row(code_results(loaded(tmp_path, readings)), "thin_areas")["result"] == "rejected"
    options = clear | {"spot_rate_scatter": 0, "interval": 6}
    result = tankframe.assess(loaded(tmp_path, readings, options=options, calibration="bayesian", scanned_share=1))
    area, foot = row(result, "thin_areas"), 7 / 12
    life = (0.47 - SLOPE * 0.85 * (40 - foot)) / (0.23 / 20)
    assert (area["E"], area["result"], result.calibration.below_limit) == (1, "accepted, but not for 6 years", ())
    assert check_of(result, "api653-thin-area", "course-1").safe_life == pytest.approx(20 + life, abs=0.01)
    assert risk_today(result, "api653-shell") < 1e-4
    assert "no reading" in str(problems(described(tmp_path, readings, options={"clear_of_joints": ["X"]}))[0])


def test_the_hydrotest_goes_by_t1(tmp_path):
    results = code_results(loaded(tmp_path, SOUND + profile((0.68, *[0.4] * 5, 0.68))))
    assert results.findings["hydrotest_height"].value / FOOT == pytest.approx(
        0.472 * 58000 * 0.85 * 0.4 / 260 + 15 / 12
    )


@pytest.mark.parametrize(
    ("depth", "step", "options", "verdict"),
    [
        (0.3, 2, {}, "accepted if scattered"),
        (0.45, 2, {}, "rejected"),
        (0.3, 2, {"least_pit_share": 0.9}, "rejected"),
        (0.3, 2, {"pit_length": "0.6 in"}, "rejected"),
        (0.3, 3, {"pit_length": "0.6 in"}, "accepted"),
        (0.1, 2, {"pit_length": "0.6 in"}, "accepted"),
    ],
)
def test_the_pit_rules(tmp_path, depth, step, options, verdict):
    result = tankframe.assess(loaded(tmp_path, SOUND, profile((depth,) * 4, step=step), options=options))
    pits = row(result, "shell_pits")
    assert (pits["result"], pits["left under it"] / INCH) == (verdict, pytest.approx(0.68 - depth))
    assert risk_today(result, "api653-shell-pits") == len(result.code_failures) == (verdict == "rejected")


WORN = [*SOUND, ("W", 0, 12, 0.4)]


@pytest.mark.parametrize("place", [{"locations": ["w"]}, {"x": ["-1 ft", "1 ft"], "y": [0, 600]}])
def test_an_insert_takes_a_reading_out_of_the_codes_figures(tmp_path, place):
    mended = loaded(tmp_path, WORN, history=[{"repair": "insert", **place}])
    course = row(code_results(mended), "shell")
    assert (course["least"] / INCH, course["long-term rate"] / INCH) == pytest.approx((0.68, 0.001))
    assert mended.calibration.below_limit == ()
    assert risk_today(tankframe.assess(mended), "api653-shell") == 0


def test_what_it_said_of_unread_area_still_counts(tmp_path):
    def risk(**entry):
        insert = [{"repair": "insert", "locations": ["W"]}]
        result = tankframe.assess(loaded(tmp_path, WORN, history=insert, calibration="bayesian", **entry))
        return risk_today(result, "api653-shell")

    assert risk(scanned_share=1) < 1e-4
    # The forecast keeps its quantiles at steps of 0.25 in z, and one step here is 0.04 of probability.
    assert risk(scanned_share=0.9) == pytest.approx(0.1, abs=0.02)
    assert risk() > 0.5


def test_an_insert_mends_pits_but_not_later_readings_and_is_no_inspection(tmp_path):
    insert = {"repair": "insert", "locations": ["W"]}
    assert not loaded(
        tmp_path, SOUND, [("W", 0, 12, 0.5)], history=[insert], calibration="bayesian"
    ).calibration.below_limit
    assert loaded(tmp_path, WORN, history=[insert | {"at": 18}]).calibration.below_limit
    late = code_results(loaded(tmp_path, [], earlier=WORN, history=[insert]))
    assert late.findings["next_external_inspection"].value == pytest.approx(15 + 5)


def test_bad_inserts(tmp_path):
    for keys, readings, cause in (
        ({"locations": ["X"]}, WORN, "which no reading has"),
        ({"x": [1, 2], "y": [1, 2]}, WORN, "position of no reading"),
        ({"x": [1, 2]}, WORN, "both"),
        ({"locations": ["W"], "element": "roof"}, WORN, "in the shell"),
        ({"locations": ["W"]}, WORN[3:], "every thickness reading"),
    ):
        assert cause in str(problems(described(tmp_path, readings, history=[{"repair": "insert", **keys}]))[0])
    planned = {"actions": [{"name": "patch", "repairs": {"course-1": "insert"}, "locations": ["W"]}]}
    assert "cannot be planned" in str(problems(described(tmp_path, WORN) | planned)[0])


def by_hoop_strength(folder, readings, history=(), **options):
    """φ·R is 200 MPa, and the gas adds 0.2 m to the head."""
    given = described(folder, readings, history=history)
    given["tank"] |= {"steel": {"design_strength": 250}, "loads": {"overpressure": 0.2 * 9.80665}}
    check = {"use": "hoop-strength", "first_course_factor": 0.8, "elements": ["course-1"], **options}
    return study(given | {"pipeline": given["pipeline"] | {"limit_states": [check]}})


@pytest.mark.parametrize(("t2", "result"), [(0.28, "accepted, but not for 5 years"), (0.2, "rejected")])
def test_the_hoop_strength_averages_thin_areas_if_asked(tmp_path, t2, result):
    readings, foot = [*SOUND, *profile((*DIP[:4], t2, *DIP[5:]), step=4)], 18 * INCH
    assert by_hoop_strength(tmp_path, readings).calibration.below_limit
    averaged = by_hoop_strength(tmp_path, readings, thin_areas=True)
    code, slope = code_results(averaged), 9.80665e-6 * 15240 / 200
    area = row(code, "thin_areas")
    assert (area["t_min"], area["result"]) == (pytest.approx(slope * (12192 + 200 - foot)), result)
    assert bool(averaged.calibration.below_limit) == bool(code.failures) == (result == "rejected")
    level = min(foot + t2 * INCH / 0.6 / slope - 200, 12192)
    assert code.findings["thin_area_fill_height"].value == pytest.approx(level / 1000)
    assert risk_today(tankframe.assess(averaged), "hoop-thin-area") == pytest.approx(
        float(result == "rejected"), abs=1e-9
    )


@pytest.mark.parametrize(("t2", "is_rejected"), [(0.4, False), (0.25, True)])
def test_a_thin_area_is_one_defect(tmp_path, t2, is_rejected):
    insert = {"repair": "insert", "locations": ["N"]}
    code = code_results(loaded(tmp_path, [*SOUND, *profile((*DIP[:4], t2, *DIP[5:]), step=4)], history=[insert]))
    ((_, _, defect),) = code.defects
    assert [defect.survey.place_names[at] for at in defect.readings] == ["W"] * 9
    assert (defect.left, defect.limit) == pytest.approx((t2 * INCH, row(code, "thin_areas")["least t2"]))
    assert defect.due == pytest.approx(20 if is_rejected else 20 + (t2 - defect.limit / INCH) / 0.015)


def test_a_trend_alone_rejects_nothing(tmp_path):
    given = described(tmp_path, [*SOUND, *profile()], pits=[("P", 3000, 40, 0.4)])
    code = code_results(study(given | {"tank": given["tank"] | {"age": 30}}))
    assert not code.failures
    assert {row(code, name)["result"].code for name in ("thin_areas", "shell_pits")} == {"past-limit-by-trend"}
    assert [20 < each.due < 30 for *_, each in code.defects] == [True, True]


@pytest.mark.parametrize("others", [SOUND, []])
def test_an_accepted_area_does_not_set_the_plates_trend(tmp_path, others):
    given = loaded(tmp_path, [*others, *profile()])
    rest = without_averaged(given.evidence["course-1"], given._calibrated.screened)
    assert rest.thickness[0].values.min() == pytest.approx(0.68 * INCH)
