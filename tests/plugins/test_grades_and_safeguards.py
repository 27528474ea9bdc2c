import pytest

from measured_tank import judged, reasons
from tankframe import InputError
from tankframe_plugins.codes.api653.shell.grades import grade_named

RECOMMENDED = {"preset": "recommended"}


@pytest.mark.parametrize(
    ("spelling", "strengths"),
    [
        ("ВСт3сп5", (245, 370)),
        ("BCт3cп5", (245, 370)),
        ("VSt3sp5", (245, 370)),
        ("сталь Ст3пс6 ГОСТ 380-71", (245, 370)),
        ("ВСт3кп2", (235, 360)),
        ("Ст.3", (235, 360)),
        ("09Г2С-12", (325, 450)),
        ("C245", (245, 370)),
        ("С345-3", (325, 450)),
        ("S275JR", (275, 410)),
        ("S355J2+N EN 10025-2", (355, 470)),
    ],
)
def test_a_metric_grade_is_known_in_any_spelling(spelling, strengths):
    grade = grade_named(spelling)
    assert (grade.yield_strength, grade.tensile_strength) == strengths


@pytest.mark.parametrize("name", ["Ст35", "Ст20", "S2355", "St37", "St35"])
def test_a_like_name_is_not_taken_for_a_known_grade(tmp_path, name):
    with pytest.raises(InputError, match="not a steel grade that is known"):
        judged(tmp_path, overrides={"tank.steel.grade": name})


@pytest.mark.parametrize(("thickness", "strength"), [(10, 230), (22, 210)])
def test_a_grade_gives_the_design_strength_that_is_not_stated(tmp_path, thickness, strength):
    def hoop(steel):
        overrides = RECOMMENDED | {"tank.steel": steel, "tank.courses.0.thickness": thickness}
        result = judged(tmp_path, {"course-1": [thickness - 0.2] * 4}, overrides=overrides)
        check = next(
            each for each in result.checks if (each.limit_state, each.element) == ("hoop-strength", "course-1")
        )
        return check.required_thickness, " ".join(result.warnings)

    by_grade, said = hoop({"grade": "ВСт3сп5"})
    stated, unsaid = hoop({"grade": "09Г2С", "design_strength": strength})
    assert by_grade == pytest.approx(stated)
    assert f"taken as {strength} MPa" in said and "is taken as" not in unsaid


def test_an_annular_plate_with_no_width_is_checked_all_the_same(tmp_path):
    result = judged(tmp_path, {"annular": [7.8, 4.0]}, overrides={"tank.annular": {"thickness": 8}})
    assert result.verdict.status == "not-fit" and "annular has 4 mm left" in reasons(result)
    assert any("usual one is assumed for its area" in each for each in result.warnings)


@pytest.mark.parametrize("preset", ["api-653", "recommended"])
def test_the_floors_safeguards_and_edge_count_under_either_preset(tmp_path, preset):
    def result(**bottom):
        overrides = {"preset": preset, "tank.bottom": {"thickness": 8, **bottom}}
        return judged(tmp_path, {"bottom": None}, pits=(), overrides=overrides)

    safeguarded = result(release_barrier=True, cathodic_protection=True)
    assert (safeguarded.verdict.status, result().verdict.status) == ("fit", "incomplete")
    assert [each.at for each in safeguarded.work if each.do == "open"] == [10 + 10 + 5]
    assert [each.at for each in result(last_inspected=12).work if each.do == "open"] == [32]
    assert result(last_inspected=12, edge_thickness=2).verdict.status == "not-fit"


def test_leak_detection_halves_the_floors_limit(tmp_path):
    assert judged(tmp_path, pits=(6.0,)).verdict.status == "not-fit"
    assert judged(tmp_path, pits=(6.0,), overrides={"tank.bottom.leak_detection": True}).verdict.status == "fit"


def test_an_edge_that_no_check_judges_is_named_as_unused(tmp_path):
    checks = ["api653-shell", "api653-roof", "min-thickness", "perforation"]
    result = judged(tmp_path, overrides={"tank.bottom.edge_thickness": 2, "pipeline.limit_states": checks})
    assert result.verdict.status == "incomplete" and "edge" in result.verdict.not_used[0].text
