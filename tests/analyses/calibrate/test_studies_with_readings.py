import pytest

import tankframe
from support import DATA, PRIOR, assessed, check_of, law, only, problems, run, run_json, study, surveyed, write

EVEN = {"pipeline.calibration.wear": "even"}


def rates(loaded):
    return {(each.element, each.rate): each for each in loaded.calibration.rates}


@pytest.mark.parametrize(
    ("calibration", "surveys", "rate", "now"),
    [
        ("long-term", [(10, [9.9]), (20, [9.5, 9.7])], 0.02, 9.6),
        ("short-term", [(10, [9.9]), (20, [9.5, 9.7])], 0.03, 9.6),
        ({"use": "short-term", "reading": "least"}, [(10, [9.9]), (20, [9.5, 9.7])], 0.04, 9.5),
        ("short-term", [(20, [9.6])], 0.02, 9.6),
        ("long-term", [(10, [10.3]), (20, [10.1])], 0.02, 10.1),
        ("long-term", [(20, [10.1])], 0.01, 10.1),
    ],
)
def test_the_trades_rates(calibration, surveys, rate, now, tmp_path):
    # At the full fill, 9.5 mm would be below the limit, and the check would start from that reading.
    overrides = {"pipeline.calibration": calibration, "tank.product.fill_height": 12}
    result = tankframe.assess(surveyed(tmp_path, [("course-1", *each) for each in surveys], overrides))
    assert result.calibration.rates[0].updated.mean == pytest.approx(rate)
    assert check_of(result, "hoop-strength", "course-1").thickness == pytest.approx(now)
    assert result.thickness["course-1"].median[-1] == pytest.approx(now - 20 * rate)


def test_they_invert_any_wear_law_and_take_pits(tmp_path):
    overrides = {"pipeline.calibration": "long-term", "pipeline.degradation": [{"use": "power-law", "exponent": 0.5}]}
    assert rates(surveyed(tmp_path, [("roof", 16, [2.6])], overrides))["roof", "general"].updated.mean == pytest.approx(
        0.1
    )
    history = {"tank.history": [{"at": 7, "element": "roof", "repair": "partial"}]}
    pits = surveyed(tmp_path, [("roof", 16, [0.3, 0.9])], overrides | history, "pit_depth_mm")
    assert rates(pits)["roof", "local"].updated.mean == pytest.approx(0.3)


def test_a_reading_below_a_limit_heads_every_verdict(tmp_path):
    path = write(tmp_path / "s.yaml", "format: 1\nbase: rvs-5000\nreadings: ut.csv\ntank: {age: 8}")
    write(
        tmp_path / "ut.csv",
        "element,age,thickness_mm,pit_depth_mm\n" + "course-2,8,6.9,\n" * 30 + "course-2,8,5.08,\nroof,8,,2.9",
    )
    for command in ("assess", "compare", "plan"):
        lines = run(command, path, "--units", "us").stdout.splitlines()
        assert lines[0].startswith(
            "A READING IS BELOW A LIMIT: course 2 reads 0.200 in, which breaks the limit for hoop strength"
        )
        assert "ut.csv, row 32" in lines[0]
        assert "roof has a pit of 0.114 in, which breaks the limit for pit depth" in lines[1]
    mended = [
        {"at": 8, "element": "course-2", "repair": "reinforce", "thickness": 2},
        {"at": 8, "element": "roof", "repair": "partial"},
    ]
    assert not study(path, {"tank.history": mended}).calibration.below_limit


@pytest.mark.parametrize("wear", ["even", "uneven"])
def test_the_unmeasured_shell_takes_a_worse_rate(wear, tmp_path):
    fast = surveyed(tmp_path, [("course-1", 10, [9.0])], {"pipeline.calibration.wear": wear})
    assert {rates(fast)[name, "general"].taken_from for name in ("junction", "course-7")} == {"course-1"}
    assert check_of(tankframe.assess(fast), "junction-bending", "junction").thickness == pytest.approx(9.0, abs=0.01)


def test_and_never_a_better_one(tmp_path):
    assert list(rates(surveyed(tmp_path, [("course-1", 10, [10.1])], EVEN))) == [("course-1", "general")]


def test_every_command_uses_the_readings_and_the_resolved_study_repeats():
    with_prior = ("in-service", *(f"--set={key}={value}" for key, value in PRIOR.items()))
    data = run_json("assess", *with_prior)
    unread = assessed(PRIOR | {"readings": []}, "in-service").system.safe_life
    assert data["system"]["safe_life"] > unread
    assert assessed(PRIOR | EVEN | {"horizon": 70}, "in-service").system.safe_life > unread + 10
    assert (
        run_json("compare", *with_prior, "--vary", "target=0.99")["rules"]["0.99"]["safe_life"]
        == data["system"]["safe_life"]
    )
    assert assessed(source=data["provenance"]["study"]).to_dict()["checks"] == data["checks"]
    assert len(data["provenance"]["files"]) == 2
    assert "prior" in run("assess", *with_prior, "--details").stdout
    assert "readings are ignored" in run("design", *with_prior).stderr


def test_the_life_at_the_spots_is_that_of_the_codes_worksheet(tmp_path):
    """The code goes by the short-term rate, 0.4 mm in five years, though gauges might err by half of that."""
    surveys = [("course-1", 17, [11.5, 11.4, 11.6, 11.0]), ("course-1", 22, [11.4, 11.3, 11.5, 10.6])]
    by_code = {"tank.age": 22, "horizon": 100, "step": 13, "tank.steel.grade": "A36", "tank.joints.efficiency": 1}
    by_code |= {"tank.courses.0.thickness": 12, "pipeline.limit_states": ["api653-shell"]}
    result = tankframe.assess(surveyed(tmp_path, surveys, by_code))
    sheet = result.worksheets["shell"]
    row = dict(zip(sheet.columns, sheet.rows[0], strict=True))
    assert row["short-term rate"] == pytest.approx(0.08)
    assert result.coverage.life_at_spots == pytest.approx(22 + row["remaining life"])


def test_exact_plans_with_readings_as_the_evaluator_prices_them():
    loaded = study("in-service", PRIOR | EVEN | {"step": 4, "pipeline.probability": "normal-index", "target": 0.9999})
    result = tankframe.plan(study(loaded, {"pipeline.planner": "exact"}))
    assert result.optimal
    assert result.baselines["greedy"].saving >= 0
    assert "takes skewed laws as normal" in " ".join(result.warnings)


def test_sampling_agrees_on_a_calibrated_tank_and_form_errs_as_it_does_elsewhere():
    def life(name):
        thin_floor = DATA / "plugins" / "released" / "in-service.yaml"
        return assessed(only("perforation", method=name) | EVEN | {"step": 8}, thin_floor).system.safe_life

    assert life("sampling") == pytest.approx(life("exact"), abs=0.03)
    assert 1 < life("form") / life("exact") < 1.01


@pytest.mark.parametrize(
    ("text", "overrides", "words"),
    [
        ("course-11,5,4", {}, "ut.csv:2: the tank has no course-11"),
        ("roof,5,2.9", {"tank.age": 3}, "after the tank's age"),
        ("roof,5,74", {}, "mm read as inches"),
        ("roof,5,.11\nroof,5,.12\nroof,5,.11", {}, "inches read as mm"),
        ("roof,,2.9", {}, "have no date"),
        (",5,2.9", {}, "name no element"),
        ("roof,5,2.9", {"readings.0.file": "no.csv"}, "there is no file"),
        ("roof,5,2.9", {"readings.0.units": "mm"}, "Did you mean 'unit'"),
        ("roof,5,2.9", {"readings.0.unit": "in"}, "the heading says mm"),
    ],
)
def test_bad_readings(text, overrides, words, tmp_path):
    path = write(tmp_path / "ut.csv", f"element,age,thickness_mm\n{text}")
    assert words in str(problems(overrides={"readings": [str(path)]} | overrides)[0])


def test_dates_tanks_and_ages(tmp_path):
    path = str(
        write(tmp_path / "ut.csv", "tank,element,date,thickness_mm\nA-1,roof,2016-09-01,2.7\nB-2,roof,2016-09-01,2.1")
    )
    assert "has no readings of the tank 'RVS-5000'" in str(problems(overrides={"readings": path})[0])
    assert "commissioning date" in str(problems(overrides={"readings": path, "tank.name": "a1"})[0])
    dated = {
        "readings": path,
        "tank.name": "b2",
        "tank.commissioned": "2004-06-01",
        "corrosion.roof.general": law("normal", 0.07, 0.02),
    }
    assert study(overrides=dated).tank.age == pytest.approx(12.25, abs=0.01)
    assert [(each.age, each.mean) for each in study(overrides=dated | {"tank.age": 12}).calibration.surveys] == [
        (12, 2.1)
    ]
    assert "listed twice" in str(problems(overrides=dated | {"readings": [path, path]})[0])
    assert "has no effect" in study(overrides={"pipeline.calibration": "long-term"}).warnings[0]


def test_a_hole_is_an_alarm_even_where_no_check_looks_at_pits(tmp_path):
    warnings = surveyed(tmp_path, [("course-1", 10, [10.2])], column="pit_depth_mm").warnings
    assert "which goes through the plate" in warnings[0]
    assert "No check uses the pits of course-1" in " ".join(warnings)


@pytest.mark.parametrize(("calibration", "first"), [("long-term", 9.95), ("short-term", 9.01)])
def test_a_far_faster_measured_rate_is_warned_of(calibration, first, tmp_path):
    loaded = surveyed(
        tmp_path, [("course-1", 16, [first]), ("course-1", 20, [9.0])], {"pipeline.calibration": calibration}
    )
    assert "A measured rate of course-1 is far above" in " ".join(loaded.warnings)
