"""`readings` and `init` take the same tank and date from a cover, and a draft's preset is one that declares itself."""

import pytest

import tankframe
from support import plugin_folder, workbook, write
from tankframe.inputs.plugins import load_registry
from tankframe.inputs.survey.draft import draft_study

UT = [["Course", "North (mm)", "South (mm)"], [1, 9.1, 9.2]]
DAY = "2024-06-18"
COVERS = [
    ([["Tank No.:", "T-7"], ["Inspection date", DAY], ["Next inspection date", "2029-06-18"]], "T-7", DAY),
    ([["Tag", "T-7"], ["Date of UT scan", DAY], ["Report date", "2024-07-01"]], "T-7", DAY),
    ([["Tank T-7"], ["Inspected on 18 June 2024"]], "T-7", DAY),
    ([["Tank: T-7; Inspection date: 18.06.2024"]], "T-7", DAY),
    ([["Client", "Tank", "Survey date"], ["Acme", "Alpha", DAY], ["Site", "Product", "Job"]], "Alpha", DAY),
    ([["Equipment tag:", *[None] * 6, "T-7"], ["Job no", 45001], ["Survey date", 45461]], "T-7", DAY),
    ([["Резервуар №", "Р-7"], ["Дата обстеження", "червень 2024"]], "Р-7", "2024-06-15"),
    ([["Tank", "T-7"], ["Date", "18.06.24"], ["Inspection report no", 24117]], "T-7", DAY),
    ([["Tank", "n/a"], ["Date", 2024], ["Built", "1990-01-01"]], None, None),
    ([["Tank", "T-7"], ["Inspection date"], ["Next due 18.06.2029"]], "T-7", None),
]


def drafted(path, *plugins_dirs):
    return draft_study([path], path.parent, load_registry(plugins_dirs))


@pytest.mark.parametrize(("cover", "tank", "date"), COVERS)
def test_the_importer_and_the_draft_agree(tmp_path, cover, tank, date):
    path = workbook(tmp_path / "a.xlsx", {"Cover": cover, "UT": UT})
    (series,) = tankframe.load_readings(path).series
    assert (series.tank, series.date) == (tank, date)
    # These readings are refused, so the draft has only the cover to go by.
    unreadable = workbook(tmp_path / "b.xlsx", {"Cover": cover, "UT": [*UT, [2, "thin", 7.2]]})
    found = drafted(unreadable).data["tank"]
    assert (found.get("name"), found.get("age")) == (tank, date)


def test_neither_gives_the_covers_date_to_previous_readings(tmp_path):
    path = workbook(tmp_path / "a.xlsx", {"Cover": COVERS[0][0], "UT": UT, "Previous": UT})
    assert [each.date for each in tankframe.load_readings(path).series] == [DAY, None]
    assert any("'Previous' of a.xlsx are not used until it has its `date`" in note for note in drafted(path).notes)


def test_a_loosely_labelled_date_does_not_outrank_the_readings_own(tmp_path):
    cover, dated = [["Tank:", "T-7"], ["Re-inspect by", "2030-01-01"]], [["Course", "Date", "UT (mm)"], [1, DAY, 9.1]]
    assert drafted(workbook(tmp_path / "a.xlsx", {"Cover": cover, "UT": dated})).data["tank"]["age"] == DAY


def test_two_survey_dates_are_blamed_on_the_cover_and_neither_is_drafted(tmp_path):
    cover = [["Tank", "T-7"], ["Inspection date", "2019-01-02"], ["Inspection date", DAY]]
    path = workbook(tmp_path / "a.xlsx", {"Info": cover, "UT": UT, "More": UT})
    with pytest.raises(tankframe.InputError, match=r"a\.xlsx:3: sheet 'Info': the cover gives several") as refusal:
        tankframe.load_readings(path)
    assert len(refusal.value.problems) == 1
    draft = drafted(path)
    assert "age" not in draft.data["tank"] and {"tank.age", "readings.0.date"} <= set(draft.missing)
    assert any("survey date conflict" in note and "B2" in note and "B3" in note for note in draft.notes)


@pytest.mark.parametrize(("dates", "passed_on"), [([DAY], DAY), ([DAY, "2023-01-02"], None), ([], None)])
def test_a_file_that_is_only_a_cover_is_not_listed_and_dates_the_others(tmp_path, dates, passed_on):
    files = {
        "cover.csv": "Tank,T-7\nDiameter (m),12\n" + "".join(f"Inspection date,{each}\n" for each in dates),
        "undated.csv": "element,thickness_mm\nroof,4.1",
        "dated.csv": "element,date,thickness_mm\nroof,2020-01-02,4.3",
        "previous.csv": "element,thickness_mm\nroof,4.2",
        "unknown.csv": "Tank,T-7\nBlech,Tiefe\nP7,0.085",
        "unclear.csv": "Tank,T-7\nCourse,Nominal (mm),Wanddicke\n1,10,9.1",
        "refused.csv": "Tank,T-7\nelement,thickness_mm\nroof,4.1\nroof,thin",
    }
    draft = draft_study([write(tmp_path / name, text) for name, text in files.items()], tmp_path, load_registry())
    assert [each["file"] for each in draft.data["readings"]] == list(files)[1:]
    assert [each.get("date") for each in draft.data["readings"]] == [passed_on, *[None] * 5]
    assert ("readings.0.date" in draft.missing) == (passed_on is None)
    assert draft.data["tank"]["diameter"] == "12 m"
    assert any("No readings were found in cover.csv" in note for note in draft.notes)


def test_a_draft_names_the_key_of_a_plugins_element(tmp_path):
    record = "ElementKind(name='drawoff', function=f, options={'drawoff_wall': quantity('Wall.', 'mm')}, **ABOUT)"
    folder = plugin_folder(tmp_path / "own", "element", record, "def f(tank, drawoff_wall):\n    return []")
    path = write(tmp_path / "a.csv", f"element,date,thickness_mm\ndrawoff,{DAY},7")
    assert "give tank.drawoff_wall" in drafted(path, folder).notes[0]


PRESET = """
from tankframe import api

@api.hookimpl
def tankframe_preset():
    pipeline = {"degradation": "linear", "limit_states": ["hoop-strength"]}
    yield api.Preset(name="own-code", summary="A test.", source="A test.", pipeline=pipeline, standards=["EEMUA 159"])
"""


@pytest.mark.parametrize(
    ("line", "unit", "preset"),
    [
        ("Material: A36", "mm", "api-653"),
        ("Material: ASTM A 283 Gr. C", "mm", "api-653"),
        ("To API-653", "mm", "api-653"),
        ("To API Std. 12 C", "mm", "api-653"),
        ("Material: S235", "in", "api-653"),
        ("Material: S235", "mm", "recommended"),
        ("Gauge API 6500; plate A36", "mm", "recommended"),
        ("Built to API 650; inspected to EEMUA159", "in", "own-code"),
    ],
)
def test_the_preset(tmp_path, line, unit, preset):
    (tmp_path / "code").mkdir()
    write(tmp_path / "code" / "own.py", PRESET)
    path = workbook(
        tmp_path / "a.xlsx", {"Cover": [["Tank", "T-7"], [line]], "UT": [["Course", f"UT ({unit})"], [1, 1.1]]}
    )
    assert drafted(path, tmp_path / "code").data["preset"] == preset
