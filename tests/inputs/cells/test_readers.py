"""An outside reader's files are read wherever a table is, and its faults are its own."""

import json

import pytest

import tankframe
from support import run, write
from tankframe.web.folder import Folder
from tankframe.web.sheets import file_view

PLUGIN = """
import datetime, json
from tankframe import api

def gauge(content, file):
    day = datetime.date(2026, 5, 12)
    return [api.Sheet.of_readings((*each, day) for each in json.loads(content[4:]))]

def grid(content, file):
    if not content.startswith(b"["):
        raise api.UnsuitableError("it is cut short", "Export it again.")
    return [api.Sheet("", json.loads(content))]

def coil(tank, *, coil):
    yield api.Element("coil", "heating", coil, 0.0, 30.0, area=1e6)

def ring(tank, *, ring):
    yield api.Element("outer-ring", "bottom", ring, 0.0, tank.radius, area=1e6, part="annular-plate")

ABOUT = {"summary": "A test.", "source": "A test."}

@api.hookimpl
def tankframe_reader():
    yield api.Reader(name="gauge", function=gauge, suffixes=(".utg",), recognises=lambda c: c[:4] == b"UTG1", **ABOUT)
    yield api.Reader(name="grid", function=grid, suffixes=(".grid",), **ABOUT)
    yield api.Reader(name="careless", function=lambda content, file: [[1]], suffixes=(".odd",), **ABOUT)
    yield api.Reader(name="rival", function=grid, suffixes=(".both",), **ABOUT)

@api.hookimpl
def tankframe_element():
    yield api.ElementKind(name="heating-coil", function=coil, options={"coil": api.quantity("Wall.", "mm")}, **ABOUT)
    yield api.ElementKind(name="ring", function=ring, options={"ring": api.quantity("Plate.", "mm")}, **ABOUT)
"""
READINGS = [
    ["course-1", "Minimum", "thickness", 0.375, "in"],
    ["course-1", "Roof side", "thickness", None, "in"],
    ["bottom", "", "loss_percent", 0.5, "%"],
    ["bottom", "P4", "pit_depth", 40, "mil"],
]


@pytest.fixture
def code(tmp_path):
    (tmp_path / "code").mkdir()
    write(tmp_path / "code" / "outside.py", PLUGIN)
    return tmp_path / "code"


def gauge_file(path, readings=READINGS):
    return write(path, "UTG1" + json.dumps(readings))


@pytest.mark.parametrize("name", ["a.utg", "a.csv"])
def test_plain_readings_are_read_with_no_guess(tmp_path, code, name):
    result = tankframe.load_readings(gauge_file(tmp_path / name), plugins_dirs=[code])
    assert [(each.element, each.kind, each.date, each.values, each.rows) for each in result.series] == [
        ("course-1", "thickness", "2026-05-12", (9.525,), (2,)),
        ("bottom", "loss_percent", "2026-05-12", (0.5,), (4,)),
        ("bottom", "pit_depth", "2026-05-12", (1.016,), (5,)),
    ]
    assert (result.no_reading, result.warnings) == (1, ())


def test_the_user_may_rename_and_skip_plain_readings(tmp_path, code):
    readings = [
        ["LID", "", "thickness", 4, "mm"],
        ["SUMP", "", "thickness", 5, "mm"],
        ["LID", "", "thickness", 9, "mm"],
    ]
    options = {"elements": {"LID": "roof", "SUMP": "ignore"}, "skip_rows": [4], "plugins_dirs": [code]}
    (series,) = tankframe.load_readings(gauge_file(tmp_path / "a.utg", readings), **options).series
    assert (series.element, series.values) == ("roof", (4,))


def test_a_study_a_draft_and_the_page_use_the_reader(tmp_path, code):
    path = gauge_file(tmp_path / "a.utg")
    study = {"format": 1, "base": "rvs-5000", "tank": {"commissioned": "2020-01-01"}, "readings": [str(path)]}
    assert "a.utg" in json.dumps(tankframe.assess(tankframe.load_study(study, plugins_dirs=[code])).to_dict())
    run("init", tmp_path / "s.yaml", "--from", path, "--plugins-dir", code)
    assert "age: 2026-05-12" in (tmp_path / "s.yaml").read_text(encoding="utf-8")
    assert Folder(tmp_path, (code,)).keep_upload("b.utg", path.read_bytes()).name == "b.utg"
    assert file_view(tmp_path, {"file": "b.utg"}, (code,)).readings.count == 3
    with pytest.raises(tankframe.InputError, match="no spreadsheet"):
        Folder(tmp_path, ()).keep_upload("c.utg", path.read_bytes())


def test_sheets_of_cells_serve_readings_registers_and_tank_tables(tmp_path, code):
    def grid(name, rows):
        return write(tmp_path / f"{name}.GRID", json.dumps(rows))

    readings = tankframe.load_readings(grid("ut", [["Element", "UT (in)"], ["Crs 2", 0.25]]), plugins_dirs=[code])
    assert (readings.series[0].element, readings.series[0].values) == ("course-2", (6.35,))
    farm = tankframe.fleet(
        grid("farm", [["name", "base", "age"], ["A", "rvs-5000", 7]]), workers=1, plugins_dirs=[code]
    )
    assert [(each.name, each.age) for each in farm.tanks] == [("A", 7)]
    levels = grid("levels", [["Elevation (mm)"], *([each] for each in range(8))])
    study = tankframe.load_study("rvs-5000", overrides={"tank.settlement.file": str(levels)}, plugins_dirs=[code])
    assert study.to_dict()["tank"]["settlement"]["elevations"] == list(range(8))


@pytest.mark.parametrize(
    ("name", "text", "error", "said"),
    [
        ("a.grid", "oops", tankframe.InputError, r"a\.grid: it is cut short\. Export it again"),
        ("a.grid", "[", tankframe.PluginError, "the file reader 'grid' failed: JSONDecodeError"),
        ("a.grid", json.dumps([[1] * 1001]), tankframe.InputError, "past the limit"),
        ("a.odd", "", tankframe.PluginError, "'careless' gave something that is not a Sheet"),
        ("a.both", "UTG1[]", tankframe.InputError, "'gauge' and the file reader 'rival' each take this file"),
        ("a.utg", 'UTG1[["roof", "", "thickness", 4, "kg"]]', tankframe.PluginError, "'gauge' failed.*kg"),
        ("a.utg", 'UTG1[["roof", "", "depth", 4, "mm"]]', tankframe.PluginError, "'gauge' failed.*'depth'"),
        ("a.utg", 'UTG1[["roof", "", "thickness", -4, "mm"]]', tankframe.InputError, "reading 1 cannot be -4 mm"),
        ("a.utg", 'UTG1[["roof", "", "thickness", NaN, "mm"]]', tankframe.InputError, "cannot be nan"),
    ],
    ids=range(9),
)
def test_faults(tmp_path, code, name, text, error, said):
    with pytest.raises(error, match=said):
        tankframe.load_readings(write(tmp_path / name, text), plugins_dirs=[code])


def test_an_outside_element_is_read_with_no_study(tmp_path, code):
    path = write(tmp_path / "a.csv", "Element,Thickness (mm)\nCoil,3.5\n")
    assert tankframe.load_readings(path, plugins_dirs=[code]).series[0].element == "coil"
    assert tankframe.load_readings(path, plugins_dirs=[code], elements={"Coil": "coil"}).count == 1
    with pytest.raises(tankframe.InputError, match="'Coil' names no element"):
        tankframe.load_readings(path)


def test_the_trades_word_finds_the_element_that_declares_the_part(tmp_path, code):
    path = write(tmp_path / "a.csv", "Element,Age,Side,Pit depth (mm)\nОкрайка,5,top,1.5\n")
    given = {"format": 1, "base": "rvs-5000", "tank": {"ring": 8}, "readings": [str(path)]}
    (dated,) = tankframe.load_study(given, plugins_dirs=[code]).series
    assert (dated.series.element, dated.series.sides) == ("outer-ring", ("product",))
