"""A code's failures, worksheets and charts reach every output, in the chosen units and in plain words."""

import csv
import html
import io
import json
import re
from concurrent.futures import ThreadPoolExecutor

import matplotlib
import pytest

import tankframe
from support import assessed, only, plugin_folder, run, run_json, study, surveyed, write
from tankframe.analyses.report.cover_sections import not_checked
from tankframe.analyses.report.maps import placed_readings
from tankframe.kernel.messages import Message, Quantity, element_name, from_plugin
from tankframe.outputs import plots
from tankframe.outputs.units import UNITS
from tankframe.outputs.wording import Wording

SURVEY = """
def found(outlook):
    yield Finding("settlement_dip", 25.4, "mm", "at most {12.7 mm}", failure="It dips by {25.4 mm}." * FAILS)
    yield Finding("girder", 163.87064, "cm^3")
    yield Finding("fit", 0.9312, "")
    yield Worksheet(
        name="dips", title="Dips", columns={"place": "", "dip": "mm", "stress": "MPa"},
        rows=(("<b>at {3.048 m}", 25.4, None), ("course-1", 12.7, 68.94757)),
    )
    yield Chart(name="levels", title="Levels", x_label="station", y_label="level", y_unit="mm", x=(1, 2),
                points={"read": (25.4, 50.8)})
def survey(tank):
    yield Examination(subject="shell", findings=found, covers=("roof",))
"""
SETTINGS = only("hoop-strength", "survey") | {"horizon": 10, "step": 5}


def survey_plugin(folder, fails):
    record = "LimitState(name='survey', function=survey, **ABOUT)"
    return plugin_folder(folder / "plugins", "limit_state", record, f"FAILS = {fails}\n{SURVEY}")


@pytest.fixture
def failing(tmp_path):
    """The arguments of a command, for a tank that is reliable but fails a code."""
    settings = (word for key, value in SETTINGS.items() for word in ("--set", f"{key}={json.dumps(value)}"))
    return ["rvs-5000", "--plugins-dir", survey_plugin(tmp_path, True), *settings]


def text_of(page):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page.partition("To repeat this run")[0])).split())


@pytest.mark.parametrize("command", ["assess", "plan", "compare"])
def test_a_failure_heads_the_verdict(command, failing):
    assert run(command, *failing, "--units", "us").stdout.startswith("FAILS THE CODE: It dips by 1.000 in.\n")
    assert run_json(command, *failing)["code_failures"] == ["It dips by 25.4 mm."]


def test_a_failing_tank_is_not_serviceable(failing, tmp_path):
    data = run_json("assess", *failing)
    assert data["system"]["safe_life"] is None
    assert not data["meets_target"] and not data["normative"]["serviceable"]
    assert data["findings"]["settlement_dip"]["basis"] == "at most 12.7 mm"
    assert "NOT SERVICEABLE" in run("plan", *failing).stdout.splitlines()[1]
    run("report", *failing, "--units", "us", "-o", tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text()
    assert 'class="verdict bad"' in page and "<b>" not in page
    for words in ("None as it stands", "Now: put right", "after age 10, but DO NOT WAIT", "10.00 in³", "at 10.00 ft"):
        assert words in text_of(page)
    assert 'aria-label="Levels"' in page


def test_a_failing_tank_ranks_first(failing, tmp_path):
    worn = write(tmp_path / "worn.yaml", "format: 1\nbase: rvs-5000\ntank: {name: worn, age: 30}")
    own = {"format": 1, "base": "rvs-5000", "pipeline": {"limit_states": ["hoop-strength", "survey"]}}
    arguments = [worn, write(tmp_path / "dips.yaml", json.dumps(own)), *failing[1:3], "--workers", 1]
    first, _ = csv.DictReader(io.StringIO(run("fleet", *arguments, "--csv").stdout))
    assert (first["meets_target"], first["years_left"], first["code_failures"]) == (
        "False",
        "0.0",
        "It dips by 25.4 mm.",
    )
    assert run("fleet", *arguments).stdout.startswith("FAILS THE CODE today: RVS-5000.")


def test_worksheets_and_charts_in_us_units(tmp_path, failing):
    lines = [" ".join(line.split()) for line in run("assess", *failing, "--units", "us").stdout.splitlines()]
    assert {"course 1 0.500 10,000", "2 2.000", "settlement dip 1.000 in shell at most 0.500 in"} <= set(lines)
    result = assessed(SETTINGS, plugins_dirs=[survey_plugin(tmp_path / "sound", False)])
    assert result.meets_target
    assert result.table("worksheet.dips")["place"] == ["<b>at 3.048 m", "course-1"]
    assert result.table("worksheet.dips", units="us")["dip, in"] == [1, 0.5]
    assert result.table("chart.levels", units="us") == {"station": [1, 2], "read, in": [1, 2]}
    assert result.table("findings", units="us")["value"] == pytest.approx([1, 10, 0.9312])
    assert result.table("checks", units="us")["thickness"][0] == pytest.approx(10 / 25.4)


@pytest.mark.parametrize(
    ("name", "covers", "gives", "gone"),
    [
        ("eemua-non-seismic-shell", "()", "Examination(subject='shell', findings=found)", set()),
        ("mine", "['earthquakes']", "Examination(subject='shell', findings=found)", {"earthquakes"}),
        ("mine", "lambda tank: ['fire', 'welds']", "Examination(subject='shell', findings=found)", {"fire", "welds"}),
        ("mine", "['earthquakes']", "Examination(subject='shell', findings=lambda outlook: ())", set()),
    ],
)
def test_not_checked_goes_by_what_a_limit_state_declares_and_gives(tmp_path, name, covers, gives, gone):
    def topics(loaded):
        return set(not_checked(tankframe.assess(loaded), loaded).values["topics"].values.values())

    record = f"LimitState(name={name!r}, function=lambda tank: [{gives}], covers={covers}, **ABOUT)"
    folder = plugin_folder(tmp_path, "limit_state", record, f"FAILS = False\n{SURVEY}")
    usual = topics(study(overrides=SETTINGS | only("hoop-strength")))
    assert {"earthquakes", "settlement surveys", "the nozzles"} <= usual
    assert usual - topics(study(overrides=SETTINGS | only("hoop-strength", name), plugins_dirs=[folder])) == gone


def test_what_an_examination_covers_is_assessed(tmp_path):
    readings = [("roof", 2, [2.9, 2.8, 2.9])]
    path = surveyed(tmp_path, readings, only("hoop-strength") | {"tank.age": 2})
    assert "roof" in tankframe.assess(path).not_assessed
    covered = path.to_dict()
    covered["pipeline"]["limit_states"].append("survey")
    assert not assessed(source=covered, plugins_dirs=[survey_plugin(tmp_path, False)]).not_assessed


def test_a_message_is_put_into_units_and_plain_text_is_left_alone():
    def worded(text):
        return Wording(UNITS["us"])(text)

    values = {"least": Quantity(12.7, "mm").number, "limit": Quantity(25.4, "mm"), "sheet": "8 mm of course-1"}
    message = Message(
        "low", "{part} reads {least} against {limit} on '{sheet}'.", part=element_name("course-2"), **values
    )
    assert message == "course-2 reads 12.7 against 25.4 mm on '8 mm of course-1'."
    assert worded(message) == "Course 2 reads 0.500 against 1.000 in on '8 mm of course-1'."
    assert worded(from_plugin("It wears {0.254 mm/yr} at {3.048 m}.")) == "It wears 10.00 mpy at 10.00 ft."
    assert worded("It is 3 mm/yr. Is it in mils a year (mpy)?") == "It is 3 mm/yr. Is it in mils a year (mpy)?"


def test_neither_a_users_matplotlibrc_nor_another_thread_changes_a_figure():
    report = tankframe.report(study(overrides={"horizon": 10, "step": 5} | only("min-thickness")))
    page = report.to_html()
    with matplotlib.rc_context({"axes.facecolor": "black", "lines.linewidth": 9, "savefig.bbox": "tight"}):
        settings = dict(matplotlib.rcParams)
        with ThreadPoolExecutor(2) as threads:
            assert list(threads.map(report.to_html, ["si"] * 2)) == [page] * 2
        assert dict(matplotlib.rcParams) == settings
    sources = re.findall(r"<li>(.*?)</li>", page.partition("<ol>")[2].partition("</ol>")[0])
    assert sources and all(page.count(f">{each}<") == 1 for each in sources)
    assert not re.search(r"hoop-strength|min-thickness|course-\d|roof-partial", text_of(page))


@pytest.mark.parametrize(
    ("kind", "cone", "floats"),
    [("fixed", True, False), ("external-floating", False, True), ("internal-floating", True, True)],
)
def test_the_drawing_shows_the_right_roof(kind, cone, floats):
    changes = {"tank.roof.type": kind, "tank.annular": {"thickness": 9, "width": 700}}
    changes["tank.nozzles"] = [{"name": "N1", "size": 150, "thickness": 11}]
    axes = plots.tank_drawing(assessed(only("hoop-strength") | changes)).axes[0]
    labels = " ".join(each.get_text() for each in axes.texts)
    assert any(len(each.get_path().vertices) == 4 for each in axes.patches) == cone
    assert ("floating" in labels) == floats and "annular" in labels and "nozzle N1" in labels


def test_the_librarys_floating_roof_tank_fills_every_table():
    loaded = study("floating-roof")
    result = tankframe.assess(loaded)
    assert {"shell", "floor", "roof", "nozzles", "wind", "settlement"} <= set(result.worksheets)
    assert not re.search("settlement|wind|nozzles|annular", not_checked(result, loaded))
    text = run("assess", "floating-roof", "--details", "--units", "us").stdout
    assert text.index("Shell courses") < text.index("Nozzles") and not re.search(r"api653|\d mm\b|\{", text)


def test_the_map_has_the_latest_readings_that_have_a_position(tmp_path):
    rows = ["element,age,x_mm,y_mm,thickness_mm", "course-1,1,0,500,9.9", "course-1,2,100,500,9.5", "course-1,2,,,9.6"]
    path = write(tmp_path / "ut.csv", "\n".join(rows))
    placed = placed_readings(study(overrides={"tank.age": 2, "readings": [str(path)]}))
    assert placed.tolist() == [pytest.approx([100, 500, 9.5, 5])]
