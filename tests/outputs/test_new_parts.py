"""A plugin's element, a tank with no roof, and the laws with their own variables, in every kind of output."""

import json

import pytest
from scipy import stats

import tankframe
from support import assessed, check_of, law, only, plugin_folder, problems, run, run_json, study, surveyed, write
from tankframe import plots

COIL = """
    def coil(tank, *, coil):
        yield Element("heating-coil", "coil", coil, 0.2, tank.radius, area=1e7)
"""
KIND = 'ElementKind(name="coil", function=coil, options={"coil": quantity("Its wall.", "mm", above=0)}, **ABOUT)'
WITH_COIL = {
    "tank.coil": 4,
    "tank.age": 10,
    "corrosion.coil": {"general": law("normal", 0.09, 0.02)},
    "pipeline.limit_states": [{"use": "min-thickness", "elements": ["bottom", "heating-coil"]}],
    "pipeline.planner": None,
}
COATED = {"use": "coated", "life": law("lognormal", 8, 4), "exponent": 0.9}
GAMMA = {"use": "gamma-process", "jump": 0.2}
IN_SERVICE = {
    "format": 1,
    "base": "rvs-5000",
    "step": 5,
    "tank": {
        "age": 20,
        "roof": {"type": "none"},
        "coil": "0.25 in",
        "history": [
            {"at": 10, "element": "bottom", "repair": "full", "thickness": 8},
            {"at": 18, "element": "bottom", "repair": "lining", "life": 15, "factor": 0.4},
        ],
    },
    "corrosion": {
        "heating-coil": {"general": law("normal", 0.09, 0.02)},
        "changes": [{"at": 12, "elements": ["bottom", "coil"], "factor": 1.5}],
    },
}


@pytest.fixture
def folder(tmp_path):
    return plugin_folder(tmp_path / "plugins", "element", KIND, COIL)


def with_coil(folder, overrides=None):
    return study(overrides=WITH_COIL | (overrides or {}), plugins_dirs=[folder])


def labels(figure):
    return [text.get_text() for text in figure.axes[0].texts]


def test_a_plugins_element_is_assessed_drawn_and_varied(folder):
    report = tankframe.report(with_coil(folder))
    result, life = report.assessment, 2 / stats.norm.ppf(0.99, 0.09, 0.02)
    assert result.system.safe_life == result.subtotals["heating-coil"].safe_life == pytest.approx(life, abs=0.005)
    assert "heating-coil" in result.table("checks")["element"]
    assert "heating-coil: 4.6" in labels(plots.tank_drawing(result))
    rate = next(each for each in report.sensitivity if each.input == "heating-coil: thinning rate")
    assert [rate.lowered, rate.raised] == pytest.approx([life / 0.8, life / 1.2], abs=0.005)


def test_a_plugins_element_that_no_check_reads_is_pointed_out(folder):
    unchecked = tankframe.assess(with_coil(folder, {"pipeline.limit_states": ["min-thickness"]}))
    assert any("looks at heating-coil" in each for each in unchecked.warnings)
    assert not any("heating-coil" in each for each in tankframe.assess(with_coil(folder)).warnings)


@pytest.mark.parametrize("place", ["A", "bottom", "course 1"])
@pytest.mark.parametrize(("title", "name"), [("element", "heating-coil"), ("what", "Heating coil")])
def test_a_plugins_element_has_readings_under_its_own_name(folder, tmp_path, title, name, place):
    rows = "".join(f"{name},{place},10,{value}\n" for value in (2.6, 2.7, 2.8))
    path = write(tmp_path / "r.csv", f"{title},location,age,thickness_mm\n{rows}")
    result = tankframe.assess(with_coil(folder, {"readings": [{"file": str(path)}]}))
    assert [(each.element, each.count) for each in result.calibration.surveys] == [("heating-coil", 3)]
    check = check_of(result, "min-thickness", "heating-coil")
    assert check.thickness < check.thinnest_reading == 2.6
    assert result.thickness["heating-coil"].median[0] == pytest.approx(2.7, abs=0.15)


def test_bands_and_calibrations_have_short_reprs(tmp_path):
    surveys = [(f"course-{number}", 10, [3.9, 4.0]) for number in range(7, 11)] + [("roof", 10, [2.8, 2.9])]
    result = tankframe.assess(surveyed(tmp_path, surveys))
    assert len(repr(result.thickness["roof"])) < 200
    assert len(repr(result.calibration)) < 1200


def test_readings_of_a_roof_that_is_not_there_are_refused(tmp_path):
    path = write(tmp_path / "r.csv", "element,age,thickness_mm\nroof,10,2.5\n")
    (problem,) = problems(overrides={"tank.roof.type": "none", "tank.age": 10, "readings": [{"file": str(path)}]})
    assert (problem.message, problem.line) == ("the tank has no roof", 2) and "ignore" in problem.fix


def test_a_tank_with_no_roof_is_drawn_with_none():
    assert any("roof" in each for each in labels(plots.tank_drawing(assessed())))
    assert not any("roof" in each for each in labels(plots.tank_drawing(assessed({"tank.roof.type": "none"}))))


@pytest.mark.parametrize(
    ("wear", "name", "lowered"),
    [
        (COATED, "coated: life", {"life": law("lognormal", 6.4, 3.2)}),
        (COATED, "coated: scatter of life", {"life": law("lognormal", 8, 3.2)}),
        (COATED, "coated: exponent", {"exponent": 0.72}),
        (GAMMA, "gamma-process: jump", {"jump": 0.16}),
    ],
)
def test_sensitivity_varies_a_laws_own_inputs(wear, name, lowered):
    common = only({"use": "min-thickness", "elements": ["bottom"]}) | {
        "corrosion.bottom.general": 0.2,
        "pipeline.planner": None,
    }
    found = tankframe.report(study(overrides=common | {"pipeline.degradation": [wear]})).sensitivity
    expected = assessed(common | {"pipeline.degradation": [wear | lowered]}).system.safe_life
    assert next(each for each in found if each.input == name).lowered == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize(("wear", "shown"), [(COATED, "8 ± 4 yr (lognormal)"), (GAMMA, "0.2 mm")])
def test_every_command_takes_them_all_at_once(folder, tmp_path, wear, shown):
    pipeline = {
        "degradation": [wear],
        "limit_states": [{"use": "min-thickness", "elements": ["bottom", "heating-coil"]}],
        "probability": "form",
    }
    path = write(tmp_path / "s.json", json.dumps(IN_SERVICE | {"pipeline": pipeline}))
    arguments = (path, "--plugins-dir", folder, "--set", "pipeline.planner=null")
    life = run_json("assess", *arguments)["system"]["safe_life"]
    assert life in [each["safe_life"] for each in run_json("compare", *arguments)["rules"].values()]
    assert run_json("fleet", *arguments)["tanks"][0]["safe_life"] == life
    for command in ("assess", "compare", "fleet"):
        text = run(command, *arguments).stdout
        assert "heating-coil" in text and "roof" not in text
    assert run("report", *arguments, "-o", tmp_path / "r.html").exit_code == 0
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    for words in (
        shown,
        "lining: rates × 0.4 for 15 years",
        "renewal, with a new plate of 8.00 mm",
        "8.00 (built as 5.00)",
        "floor, heating-coil",
        "6.35 mm",
        "Thickness of heating-coil",
    ):
        assert words in page
