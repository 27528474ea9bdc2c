import pytest

import tankframe
from support import assessed, check_of, problems, run, surveyed

INCH = 25.4
UNKNOWN_STEEL = {"pipeline.limit_states": ["api653-shell", "api653-bottom", "api653-roof"]}


def result_with(overrides=None, **options):
    entries = {f"pipeline.limit_states.{key}": value for key, value in options.items()}
    return assessed((overrides or {}) | entries, "api-650")


def required(result):
    return [check.required_thickness / INCH for check in result.checks if check.limit_state == "api653-shell"]


def test_the_report_of_tank_t_6105():
    """From a 2013 API 653 report in San Joaquin County's public records."""
    assert required(result_with()) == pytest.approx([0.319, 0.254, 0.172, 0.113, 0.1], abs=0.001)
    output = " ".join(run("assess", "api-650", "--units", "us").stdout.split())
    assert all(words in output for words in ("course 1 0.373 0.319", "52.00 ft", "30,000 psi", "risk-based date"))


@pytest.mark.parametrize(
    ("options", "course", "stress"),
    [
        ({}, 0, 0.429 * 55000 * 0.7),
        ({}, 2, 0.472 * 55000 * 0.7),
        ({"joint_efficiency": 0.85}, 0, 0.429 * 55000 * 0.85),
        ({"yield_strength": "25 ksi"}, 0, 0.8 * 25000 * 0.7),
        ({"yield_strength": "25 ksi"}, 2, 0.88 * 25000 * 0.7),
        ({"yield_strength": "60 ksi", "tensile_strength": "90 ksi"}, 0, 0.429 * 80000 * 0.7),
        ({"allowable_stress": "21 ksi"}, 2, 21000 * 0.7),
        ({"allowable_stress": ["20 ksi", "21 ksi", "22 ksi", "23 ksi", "24 ksi"]}, 2, 22000 * 0.7),
        ({"tensile_cap": "50 ksi"}, 0, 0.429 * 50000 * 0.7),
        ({"lower_courses": 3}, 2, 0.429 * 55000 * 0.7),
        ({"lower_yield_share": 0.5}, 0, 15000 * 0.7),
        ({"upper_yield_share": 0.5}, 2, 15000 * 0.7),
        ({"lower_tensile_share": 0.3}, 0, 16500 * 0.7),
        ({"upper_tensile_share": 0.3}, 2, 16500 * 0.7),
        ({"coefficient": 5.2}, 0, 0.429 * 55000 * 0.35),
        ({"design_point": 0}, 0, 0.429 * 55000 * 0.7 * 39 / 40),
    ],
)
def test_the_allowable_stress(options, course, stress):
    result = assessed({"pipeline.limit_states": [{"use": "api653-shell", **options}]}, "api-650")
    assert required(result)[course] == pytest.approx(2.6 * (39 - course * 95 / 12) * 52 / stress, rel=1e-4)


def test_least_thicknesses_and_the_largest_tank():
    def least(name, **options):
        return (
            assessed({"pipeline.limit_states": [{"use": name, **options}], "tank.age": 0}, "api-650")
            .checks[-1]
            .required_thickness
            / INCH
        )

    assert [
        least("api653-roof"),
        least("api653-roof", minimum="0.1 in"),
        least("api653-shell", minimum="0.2 in"),
    ] == pytest.approx([0.09, 0.1, 0.2], abs=1e-5)
    assert [
        least("api653-bottom"),
        least("api653-bottom", protected=True),
        least("api653-bottom", minimum=2),
    ] == pytest.approx([0.1, 0.05, 2 / INCH], abs=1e-5)
    one_foot = {"pipeline.limit_states.api653-shell.method": "one-foot"}
    assert "one-foot method" in str(problems("api-650", one_foot | {"tank.diameter": "201 ft"})[0])
    assert problems("api-650", one_foot | {"pipeline.limit_states.api653-shell.largest_diameter": 10})


def test_the_safe_fill_height_is_where_the_first_course_is_used_up():
    worn = {"corrosion.course-3.general": "0.02 in/yr"}
    finding = result_with(worn).findings["safe_fill_height"]
    assert (finding.element, finding.value / 0.3048) == (
        "course-3",
        pytest.approx(0.13 * 26000 * 0.7 / (2.6 * 52) + 1 + 190 / 12),
    )
    assert check_of(
        result_with(worn | {"tank.product.fill_height": finding.value}), "api653-shell", "course-3"
    ).required_thickness == pytest.approx(0.13 * INCH, abs=1e-4)
    assert "BELOW THE FILL" in run("assess", "api-650", "--set", "corrosion.course-3.general=0.5").stdout
    assert result_with({"corrosion.course-4.general": "0.03 in/yr"}).findings[
        "safe_fill_height"
    ].value == pytest.approx(285 * 0.0254)


def intervals(overrides=None, **options):
    """A course with 0.109 in to lose at 0.0023 in/yr; a bottom of 0.20 in under its pits, at 0.005 in/yr."""
    tank = {"tank.age": 0, "tank.courses.4.thickness": "0.209 in", "tank.bottom.thickness": "0.2 in"}
    tank["tank.bottom.last_inspected"] = 0
    rates = {
        "shell": {"general": 0},
        "course-5": {"general": "0.0023 in/yr"},
        "bottom": {"general": 0, "local": "5 mpy"},
        "roof": {"general": 0},
    }
    findings = result_with(tank | {"corrosion": rates} | (overrides or {}), **options).findings
    return [findings[f"next_{name}_inspection"].value for name in ("external", "ultrasonic", "internal")]


def test_the_inspection_intervals():
    protected = {"api653-bottom.protected": True}
    assert intervals(**protected) == pytest.approx([5, 15, 20])
    uncapped = protected | {
        "api653-shell.external_cap": 99,
        "api653-shell.ultrasonic_cap": 99,
        "api653-bottom.internal_cap": 99,
    }
    assert intervals(**uncapped) == pytest.approx([11.85, 23.70, 30], abs=0.005)
    assert intervals(**uncapped, **{"api653-shell.external_divisor": 8, "api653-shell.ultrasonic_divisor": 4})[
        :2
    ] == pytest.approx([5.92, 11.85], abs=0.005)
    assert intervals({"corrosion.bottom.local": 0}, **{"api653-bottom.release_barrier": True})[2] == 30
    assert result_with(**{"api653-shell.unknown_rate_cap": 3}).findings[
        "next_ultrasonic_inspection"
    ].value == pytest.approx(6 + 3)


def test_they_count_from_the_latest_survey(tmp_path):
    overrides = UNKNOWN_STEEL | {"tank.age": 20, "tank.commissioned": "2000-01-01", "tank.product.fill_height": 5}
    loaded = surveyed(
        tmp_path,
        [(f"course-{number}", 12, [size]) for number, size in enumerate([10, 7, 7, 6, 5, 5, 4, 4, 4, 4], 1)],
        overrides,
    )
    findings = tankframe.assess(loaded).findings
    assert (findings["next_external_inspection"].date, findings["next_ultrasonic_inspection"].value) == (
        "2016-12-31",
        pytest.approx(27),
    )


def test_they_go_by_the_thinnest_reading_and_its_own_rate(tmp_path):
    overrides = UNKNOWN_STEEL | {"corrosion.bottom.local": 0, "pipeline.calibration": "long-term"}
    loaded = surveyed(tmp_path, [("bottom", 10, [4.5, 4.5, 4.5, 4.5, 3.0])], overrides)
    assert tankframe.assess(loaded).findings["next_internal_inspection"].value == pytest.approx(
        10 + (3 - 2.54) / ((5 - 3) / 10), abs=0.02
    )
