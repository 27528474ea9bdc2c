"""Drafting a study from workbooks. Every tank here is synthetic."""

import json
import re

import pytest
from click.testing import CliRunner
from openpyxl import Workbook

import tankframe
from tankframe.cli.init import init
from tankframe.inputs.plugins import load_registry
from tankframe.inputs.study.documents import read_document
from tankframe.inputs.study.keys import ABSENT, key_of, lookup, put
from tankframe.inputs.survey.draft import draft_study
from tankframe.inputs.survey.draft.commented import commented_yaml
from workbooks import english_workbook, ukrainian_workbook

DENSITY, STRENGTH = "tank.product.density", "tank.steel.design_strength"


def drafted(folder, *paths):
    return draft_study(paths, folder, load_registry(()))


def from_sheets(folder, **sheets):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(folder / "t.xlsx")
    return drafted(folder, folder / "t.xlsx")


def value(draft, key):
    return lookup(draft.data["tank"], key_of(key))


def saved(draft, folder):
    path = folder / "study.yaml"
    path.write_text(commented_yaml(draft, load_registry(())), encoding="utf-8")
    return path


@pytest.mark.parametrize(
    ("make", "preset", "units", "diameter", "given"),
    [
        (english_workbook, "api-653", "us", 16.002, {DENSITY: 850}),
        (ukrainian_workbook, "recommended", "si", 15.18, {DENSITY: 850}),
    ],
)
def test_a_draft_is_refused_by_its_missing_keys_and_runs_with_them(tmp_path, make, preset, units, diameter, given):
    draft = drafted(tmp_path, make(tmp_path / "t.xlsx"))
    assert (draft.data["preset"], draft.units, draft.missing) == (preset, units, tuple(given))
    assert json.loads(json.dumps(draft.data)) == draft.data
    assert all(lookup(draft.data, key_of(key)) is not ABSENT for key in draft.origins)
    path = saved(draft, tmp_path)
    with pytest.raises(tankframe.InputError) as refusal:
        tankframe.load_study(path)
    assert {each.key for each in refusal.value.problems} == set(given)
    study = tankframe.load_study(path, overrides=given)
    assert study.resolved["tank"]["diameter"] == diameter
    life = tankframe.assess(study).system.remaining_life
    assert life is None or life > 2


def test_a_draft_with_readings_states_no_rates_and_no_target_and_its_examples_load(tmp_path):
    path = saved(drafted(tmp_path, english_workbook(tmp_path / "t.xlsx")), tmp_path)
    path.write_text(
        re.sub(r"(?m)^# (?=prices:|inspection:|  observations:|    - )", "", path.read_text("utf-8")), "utf-8"
    )
    resolved = tankframe.load_study(path, overrides={DENSITY: 850}).resolved
    assert not resolved["corrosion"]["illustrative"] and not resolved["hold_target"]
    assert resolved["pipeline"]["planner"]["use"] == "condition-based"
    assert resolved["prices"]["patch"] == 600
    assert [each["priority"] for each in resolved["inspection"]["observations"]] == ["before-service"]


def test_an_empty_start_lists_all_that_a_study_needs(tmp_path):
    draft = drafted(tmp_path)
    given = {
        "tank.diameter": 10,
        "tank.courses": [{"height": 2, "thickness": 6}] * 3,
        "tank.bottom.thickness": 6,
        "tank.roof.thickness": 5,
        STRENGTH: 230,
        DENSITY: 850,
        "tank.product.fill_height": 5,
        "tank.age": 3,
    }
    assert draft.missing == tuple(given)
    with pytest.raises(tankframe.InputError) as refusal:
        tankframe.load_study(saved(draft, tmp_path))
    assert {each.key for each in refusal.value.problems} == set(given)
    for key, each in given.items():
        put(draft.data, key_of(key), each)
    assert tankframe.load_study(draft.data).tank.age == 3


@pytest.mark.parametrize(
    ("rows", "key", "written", "assumed"),
    [
        ([["Diameter (ft)", 52]], "diameter", "52 ft", False),
        ([["Tank diameter:", None, "52’ 7½”"]], "diameter", "631.5 in", False),
        ([["Diameter in feet"], [52]], "diameter", "52 ft", False),
        ([["Tank: T-1; Diameter: 20.5 m"]], "diameter", "20.5 m", False),
        ([["Диаметр резервуара, м", "20,920"]], "diameter", "20.92 m", True),
        ([["Діаметр", "Ø 22800"]], "diameter", "22800 mm", True),
        ([["Diameter", 52], ["Shell height", "40 ft"]], "diameter", "52 ft", True),
        ([["Tank", "Diameter (m)", "Year built"], ["T-1", 12, 1999]], "name", "T-1", False),
        ([["Specific gravity", 0.85]], "product.density", "0.85 SG", False),
        ([["API gravity", 35]], "product.density", "35 API", False),
        ([["Плотность продукта при 20 °C", "0,86", "т/м³"]], "product.density", "0.86 t/m^3", False),
        ([["Высота налива, мм", 10500]], "product.fill_height", "10500 mm", False),
        ([["Год постройки", 1987]], "commissioned", "1987-07-01", True),
        ([["Date built", "March 1987"]], "commissioned", "1987-03-15", True),
        ([["Year built", 1987], ["In service date", "3 Feb 1988"]], "commissioned", "1988-02-03", False),
        ([["Shell material", "ASTM A 283 Gr. C"]], "steel.grade", "A283-C", False),
        ([["Расчетное сопротивление, МПа", 240]], "steel.design_strength", "240 MPa", False),
        ([["Roof type", "Cone with internal floating roof"]], "roof.type", "internal-floating", False),
        ([["Тип крыши", "стационарная без понтона"]], "roof.type", "fixed", False),
        ([["Diameter (m)", 20], ["Floor thickness", '1/4"']], "bottom.thickness", "1/4 in", True),
        ([["Проектная толщина днища, мм", 5]], "bottom.thickness", "5 mm", False),
        ([["Nominal shell thickness, mm", 10, 8, 6]], "courses.1.thickness", "8 mm", True),
        ([["Course 2 nominal thickness", "8 mm"]], "courses.1.thickness", "8 mm", False),
        ([["Course", "Nominal", "UT"], [1, 0.375, 0.36]], "courses.0.thickness", "0.375 in", True),
        ([["Course", "Thickness, mm"], [None, "Nominal", "UT"], [1, 9, 8.7]], "courses.0.thickness", "9 mm", False),
        ([["Joint efficiency", "85%"]], "joints.efficiency", 0.85, False),
        ([["Design code", "API 650 5th ed."]], "joints.standard", "api-650-1961", False),
    ],
)
def test_a_layout_gives_its_value_and_owns_up_to_a_guess(tmp_path, rows, key, written, assumed):
    draft = from_sheets(tmp_path, Cover=rows)
    assert value(draft, key) == written
    assert draft.origins[f"tank.{key}"].startswith("assumed:") == assumed
    assert "t.xlsx, sheet 'Cover', " in draft.origins[f"tank.{key}"]


@pytest.mark.parametrize(
    ("rows", "key", "note"),
    [
        ([["Diameter", 52]], "diameter", "no unit"),
        ([["Diameter (mm)", 52]], "diameter", "not plausible"),
        ([["Diameter (ft)", 52], ["Diameter (m)", 20]], "diameter", "conflict"),
        ([["Nozzle diameter (m)", 1.2]], "diameter", ""),
        ([["Product", "Water"]], "product.density", "A name gives no density"),
        ([["Current liquid level (m)", 3]], "product.fill_height", ""),
        ([["Next inspection date", "2030-01-05"]], "age", ""),
        ([["Date built", "03/04/1990"], ["Survey date", "2020-01-05"]], "commissioned", "ambiguous"),
        ([["Floor thickness (mm)", 5.2]], "bottom.thickness", "may not be nominal"),
        ([["Roof type", "Floating"]], "roof.type", "not clearly"),
        ([["Shell joints", "Riveted"]], "joints.type", "which type"),
        ([["Shell joints", "Riveted lap"]], "joints.rivet_rows", ""),
        ([["Courses", 2], ["Height (m)", 4], ["Fill height (m)", 5]], "product.fill_height", "above the top"),
        ([["Courses", 2], ["Height (m)", 9], ["Course height (m)", 2]], "courses.0.height", "add up to"),
        ([["Course", "Nominal (mm)"], [1, 9], [1, 8]], "courses.0.thickness", "conflict"),
        ([["Course", "Height (m)", "UT (mm)"], [1, 0.5, 9], [2, 2, 8]], "courses.1.height", ""),
        ([["Tank", "Course", "Nominal (mm)"], ["T1", 1, 9], ["T2", 2, 8]], "name", "several tanks"),
    ],
)
def test_what_is_doubtful_is_left_missing_and_stops_the_study(tmp_path, rows, key, note):
    draft = from_sheets(tmp_path, Cover=rows)
    assert value(draft, key) is ABSENT
    assert f"tank.{key}" in draft.missing
    assert note in " ".join(draft.notes)
    with pytest.raises(tankframe.InputError) as refusal:
        tankframe.load_study(saved(draft, tmp_path))
    assert f"tank.{key}" in {each.key for each in refusal.value.problems}


def test_each_row_gives_the_plate_that_it_names(tmp_path):
    draft = from_sheets(
        tmp_path,
        UT=[
            ["Component", "Course", "Nominal (mm)", "Measured (mm)"],
            ["Shell", 1, 10, 9.6],
            [None, None, 10, 9.5],
            [None, 2, 8, 7.7],
            ["Floor", None, 6, 5.5],
            ["Annular plate", None, 9, 8.8],
            ["Roof", 1, 5, 4.8],
        ],
        Nozzles=[["Nozzle", "Size (in)", "Nominal (in)", "Measured (in)"], ["N1", 6, 0.432, 0.41]],
    )
    keys = ("courses.0", "courses.1", "bottom", "annular", "roof")
    assert [value(draft, f"{key}.thickness") for key in keys] == ["10 mm", "8 mm", "6 mm", "9 mm", "5 mm"]
    assert value(draft, "nozzles") == [{"name": "N1", "size": "6 in", "thickness": "0.432 in"}]


def test_the_latest_of_several_surveys_is_the_age(tmp_path):
    paths = [tmp_path / name for name in ("new.csv", "old.csv")]
    for path, date in zip(paths, ("2022-05-01", "2015-05-01"), strict=True):
        path.write_text(f"Inspection date:,{date}\n\nelement,thickness_mm\nroof,4.5\n")
    (tmp_path / "studies").mkdir()
    draft = drafted(tmp_path / "studies", *paths)
    assert value(draft, "age") == "2022-05-01"
    assert [entry["file"] for entry in draft.data["readings"]] == ["../new.csv", "../old.csv"]
    assert "tank.commissioned" in draft.missing


def test_readings_with_no_date_ask_for_one(tmp_path):
    (tmp_path / "t.csv").write_text("element,thickness_mm\nroof,4.5\n")
    assert {"readings.0.date", "tank.commissioned"} <= set(drafted(tmp_path, tmp_path / "t.csv").missing)


def test_a_file_that_cannot_be_read_is_a_note(tmp_path):
    (tmp_path / "t.xlsx").write_bytes(b"%PDF-1.4")
    draft = drafted(tmp_path, tmp_path / "t.xlsx")
    assert draft.data["readings"] == [{"file": "t.xlsx"}]
    assert "not a table" in draft.notes[0]


def test_a_users_text_stays_in_its_value_or_comment(tmp_path):
    name = 'T1" #x \u202e{a'
    draft = from_sheets(tmp_path, **{"a\u2028target=0.5": [["Tank\nNo.", name], ["Product", "oil\ntarget"]]})
    data = read_document(saved(draft, tmp_path)).data
    assert data["tank"]["name"] == name
    assert set(data) == set(draft.data)


def test_the_command_writes_the_draft_and_keeps_an_existing_file(tmp_path):
    study = tmp_path / "t.yaml"
    arguments = [str(study), "--from", str(english_workbook(tmp_path / "t.xlsx"))]
    result = CliRunner().invoke(init, arguments)
    assert "tank.diameter: 52.5 ft" in result.output
    assert f"Missing:\n  {DENSITY}\n" in result.output
    text = study.read_text(encoding="utf-8")
    study.write_text(text.replace("# density:", "density: 850"), encoding="utf-8")
    assert isinstance(CliRunner().invoke(init, arguments).exception, tankframe.InputError)
    assert tankframe.load_study(study).tank.name == "T-104"
    assert CliRunner().invoke(init, [*arguments, "--force"]).exit_code == 0
    assert study.read_text(encoding="utf-8") == text


def test_a_table_of_courses_with_their_steel_is_the_design(tmp_path):
    courses = [["Course", "Plate thickness (mm)", "Material"], [1, 10, "S275"], [2, 8, "S235"]]
    draft = from_sheets(tmp_path, Courses=courses, UT=[["Course", "UT (mm)"], [1, 9.7]])
    assert (
        [value(draft, f"courses.{at}.thickness") for at in (0, 1)],
        draft.data["readings"][0]["sheets"]["Courses"],
    ) == (["10 mm", "8 mm"], "cover")


@pytest.mark.parametrize(
    ("label", "text", "key", "expected"),
    [
        ("Cathodic protection", "Impressed current", "bottom.cathodic_protection", True),
        ("Cathodic protection", "Yes, but not working", "bottom.cathodic_protection", ABSENT),
        ("Катодний захист", "Відсутній", "bottom.cathodic_protection", False),
        ("Floor lining", "FRP laminate", "bottom.lining", "reinforced"),
        ("Floor lining", "Epoxy, failed", "bottom.lining", ABSENT),
        ("Заміна днища", "2011 р.", "history.0.at", "2011-07-01"),
        ("Last internal inspection", "2019-03-04", "bottom.last_inspected", "2019-03-04"),
        ("Wind girders", "None", "wind_girders", []),
        ("Top wind girder elevation (m)", 11.5, "wind_girders.0.elevation", "11.5 m"),
    ],
)
def test_a_covers_safeguards_and_girders_are_drafted_or_noted(tmp_path, label, text, key, expected):
    draft = from_sheets(tmp_path, Cover=[["Tank", "T-7"], [label, text]])
    assert value(draft, key) == expected
    assert (expected is ABSENT) == any(f"'{text}'" in note for note in draft.notes)
