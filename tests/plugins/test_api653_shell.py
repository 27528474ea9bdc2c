"""Published figures are from API 653 (2003), API 650's Annex K, inspection reports and an open program's hand check."""

import pytest
from attrs import evolve

import tankframe
from support import DATA, problems, study
from tankframe.analyses.assess.findings import code_results
from tankframe_plugins.codes.api653.shell.courses import shell_of
from tankframe_plugins.codes.api653.shell.grades import grade_named
from tankframe_plugins.codes.api653.units import PSI

INCH, FOOT = 25.4, 0.3048


def described(diameter=52, fill=40, thicknesses=(0.25,) * 5, height=8, gravity=1, options=None, **keys):
    tank = {
        "name": "T",
        "diameter": f"{diameter} ft",
        "courses": [{"height": f"{height} ft", "thickness": f"{each} in"} for each in thicknesses],
        "bottom": {"thickness": 6},
        "roof": {"thickness": 5},
        "product": {"density": 1000 * gravity, "fill_height": f"{fill} ft"},
    }
    return {
        "format": 1,
        "preset": "api-653",
        "tank": tank | keys,
        "corrosion": {"shell": {"general": 0}},
        "pipeline": {"limit_states": [{"use": "api653-shell", **(options or {})}]},
    }


def code(*arguments, overrides=None, **keys):
    return code_results(study(described(*arguments, **keys), overrides))


def column(results, heading):
    sheet = results.worksheets["shell"]
    return [row[list(sheet.columns).index(heading)] for row in sheet.rows]


def t_min(results):
    return [each / INCH for each in column(results, "t_min")]


def test_the_2021_report_from_its_readings():
    """It calculates with 2.598 for 2.6, and caps the test at a nominal 30 ft. Its course 1 is below t_min."""
    result = tankframe.assess(study(DATA / "api653" / "report-tank.yaml"))
    assert t_min(result) == pytest.approx([0.2907, 0.2128, 0.1223, 0.1], rel=0.003)
    assert column(result, "remaining life") == pytest.approx([0, 444.54, 420.18, 463.24], rel=0.003)
    losses = [0.029, 0.009, 0.022, 0.027]
    assert column(result, "long-term rate") == pytest.approx([each * INCH / 67.61 for each in losses])
    heights = [result.findings[f"{name}_height"].value / FOOT for name in ("safe_fill", "interval_fill", "hydrotest")]
    assert heights == pytest.approx([25.27, 24.43, 30.0], rel=0.003)
    assert result.findings["next_external_inspection"].value == pytest.approx(67.61)
    assert [each.element for each in result.calibration.below_limit] == ["course-1"]
    assert result.findings["safe_fill_height"].value < 29 * FOOT


def test_its_lower_fill_earns_the_interval_and_its_test_stresses_hold():
    path = DATA / "api653" / "report-tank.yaml"
    for years in (2, 5):
        chosen = {"pipeline.limit_states": [{"use": "api653-shell", "interval": years}]}
        fill = code_results(study(path, chosen)).findings["interval_fill_height"].value
        lowered = study(path, chosen | {"tank.product.fill_height": fill})
        assert code_results(lowered).findings["next_external_inspection"].value == pytest.approx(67.61 + years)
    shell = shell_of(lowered.tank)
    assert [each.test_stress / PSI for each in shell.courses] == pytest.approx([25960, 25960, 27000, 27000])
    for course, needed in zip(shell.courses, [0.2404, 0.176, 0.107], strict=False):
        assert shell.level_for(course, needed * INCH, test=True) / 304.8 == pytest.approx(29, rel=0.003)


def test_an_unmeasured_course_earns_its_interval_at_the_stated_rate():
    for age in (0, 10):
        worn = {"corrosion.shell.general": "0.002 in/yr", "tank.age": age}
        level = code(52, 30, (0.3,) * 5, overrides=worn).findings["interval_fill_height"].value / FOOT
        assert level == pytest.approx((0.3 - 0.002 * (age + 20)) * 23595 * 0.7 / (2.6 * 52) + 1, rel=1e-4)


@pytest.mark.parametrize(
    ("name", "published"),
    {
        "ASTM A283 Gr. C": (236, 260, 260, 270),
        "A-36": (249, 274, 274, 301),
        "a131 cs": (249, 274, 274, 301),
        "A131-EH36": (305, 335, 335, 368),
        "A573-58": (249, 274, 274, 288),
        "A573 Grade 65": (279, 307, 307, 315),
        "A573M-70": (300, 330, 330, 363),
        "A516-60": (256, 282, 282, 288),
        "ASME SA-516-70": (300, 330, 330, 342),
        "A662-B": (279, 307, 307, 337),
        "A662-C": (300, 330, 330, 363),
        "A537 Class 1": (300, 330, 330, 363),
        "A537-2": (343, 378, 378, 415),
        "A7": (257, 283, 283, 297),
        "CSA G40.21M 260W": (255, 281, 281, 309),
        "300W": (280, 308, 308, 339),
        "G40.21M 350W": (280, 308, 308, 339),
        "G40.21M 350WT": (299, 329, 329, 361),
    }.items(),
)
def test_table_4_1_in_hundreds_of_psi(name, published, plain):
    lower, _, upper, *_ = shell_of(evolve(plain, data={"steel.grade": name})).courses
    stresses = (lower.stress, upper.stress, lower.test_stress, upper.test_stress)
    assert tuple(round(each / PSI / 100) for each in stresses) == published


@pytest.fixture(scope="module")
def plain():
    return study(described()).tank


def test_a_course_has_its_own_grade_and_a_typo_gets_a_near_match():
    assert column(code(steel={"grade": "A36"}, overrides={"tank.courses.1.grade": "A7"}), "grade")[:3] == [
        "A36",
        "A7",
        "A36",
    ]
    assert grade_named("ASTM A36/A36M").name == "A36"
    (problem,) = problems("rvs-5000", {"tank.steel.grade": "A516-07"})
    assert (problem.key, "A516-70" in problem.fix) == ("tank.steel.grade", True)
    assert "'A283-C'" in problems("rvs-5000", {"tank.courses.0.grade": "A283"})[0].fix


def test_what_is_assumed_or_overridden_is_said():
    assert "unknown steel" in str(study(described()).warnings)
    known = {"steel": {"grade": "A36"}, "joints": {"standard": "api-650-1980"}}
    assert "is assumed" not in str(study(described(**known)).warnings)
    assert "in place of that of its grade" in str(study(described(options={"allowable_stress": 150}, **known)).warnings)


@pytest.mark.parametrize(
    ("joints", "efficiency"),
    [
        ({"standard": "api-650-1980"}, 1),
        ({"standard": "api-650-1980-annex-a-spot"}, 0.85),
        ({"standard": "api-650-1961"}, 0.85),
        ({"standard": "api-12c-1940", "type": "double-lap"}, 0.75),
        ({"type": "part-welded-lap"}, 0.55),
        ({"type": "part-welded-lap", "weld_share": 0.5}, 0.6),
        ({"type": "single-lap"}, 0.35),
        ({"type": "riveted-lap", "rivet_rows": 2}, 0.6),
        ({"type": "riveted-butt", "rivet_rows": 5}, 0.91),
        ({"type": "riveted-lap", "efficiency": 1}, 1),
    ],
)
def test_joints(joints, efficiency, plain):
    tank = evolve(plain, data={"joints": joints})
    stress = 21000 if "riveted" in str(joints) else 23595
    expected = 2.6 * 39 * 52 / (stress * efficiency) * INCH
    assert shell_of(tank).t_min(tank.elements["course-1"]) == pytest.approx(expected)


def test_joints_of_a_course_and_bad_ones():
    riveted = {"type": "riveted-butt", "rivet_rows": 3}
    mixed = code(joints=riveted, overrides={"tank.courses.4.joint": {"type": "butt"}}, options={"riveted_stress": 100})
    assert (column(mixed, "E")[3:], column(mixed, "S")[0]) == ([0.85, 0.7], 100)
    for joints, cause in (
        ({"type": "riveted-lap"}, "needs `rivet_rows`"),
        ({"rivet_rows": 2}, "no effect"),
        ({"standard": "api-650-1980", "type": "double-lap"}, "has no double-lap"),
        ({"type": "part-welded-lap"}, "up to 0.25 in"),
    ):
        assert cause in str(problems(described(thicknesses=(0.375,) * 5, joints=joints))[0])


def test_an_open_programs_fill_and_test_heights():
    stresses = {"allowable_stress": [24900 * PSI] * 2 + [27400 * PSI] * 3, "joint_efficiency": 1}
    stresses["test_stress"] = [27400 * PSI] * 2 + [30100 * PSI] * 3
    thicknesses = (0.372, 0.422, 0.359, 0.297, 0.234)
    loaded = study(described(120, 30, thicknesses, gravity=0.85, options=stresses))
    shell = shell_of(loaded.tank, **stresses)
    for test, published in (
        (False, [10950.7, 14820, 16487, 16972.9, 17427.4]),
        (True, [10262.4, 14039.2, 15738.1, 16353.4, 16939.3]),
    ):
        levels = [shell.level_for(each, each.element.thickness, test=test) for each in shell.courses]
        assert levels == pytest.approx(published, abs=0.06)
    assert code_results(loaded).findings["hydrotest_height"].value == pytest.approx(10.2624, abs=1e-4)


@pytest.mark.parametrize(
    ("option", "course", "strength"),
    [
        ("lower_test_yield", 0, 30),
        ("lower_test_tensile", 0, 55),
        ("upper_test_yield", 2, 30),
        ("upper_test_tensile", 2, 55),
    ],
)
def test_the_shares_of_a_test_stress(option, course, strength, plain):
    assert shell_of(plain, **{f"{option}_share": 0.2}).courses[course].test_stress / PSI == pytest.approx(
        200 * strength
    )


def test_the_variable_design_point():
    """Course 1 is Annex K's. The whole shell is only a regression value, with no published answer."""
    options = {"allowable_stress": 208, "joint_efficiency": 1}
    annex_k = code(85 / FOOT, 19.2 / FOOT, (1.5,) * 8, options=options)
    assert column(annex_k, "t_min")[0] == pytest.approx(37.15, rel=0.003)
    options["allowable_stress"] = "30000 psi"
    large = code(280, 64, (1.6, 1.3, *[1.2] * 6), options=options)
    assert t_min(large) == pytest.approx([1.501, 1.399, 1.061, 0.896, 0.703, 0.516, 0.330, 0.154], abs=6e-4)
    safe = large.findings["safe_fill_height"]
    assert safe.element == "course-2"
    assert t_min(code(280, safe.value / FOOT, (1.6,) * 8, options=options))[1] == pytest.approx(1.3, abs=1e-5)
    shallow = code(280, 6, (1.6,) * 8, options=options)
    assert t_min(shallow)[0] == pytest.approx(2.6 * 6 * 280 / 30000)
    assert "too low" in shallow.worksheets["shell"].note


def test_it_is_an_option_below_200_ft():
    one_foot, chosen = (t_min(code(150, options={"method": each})) for each in ("auto", "variable-design-point"))
    assert one_foot[2] == pytest.approx(2.6 * 23 * 150 / (25960 * 0.7))
    assert 0.9 * one_foot[2] < chosen[2] < 0.99 * one_foot[2]
