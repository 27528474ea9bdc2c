"""What is ambiguous or wrong is refused with its row and cause; what is suspect is flagged."""

import csv
import io
import zipfile

import pytest

import tankframe
from support import run, run_json, workbook, write

HEAD = "element,date,thickness_mm\n"


@pytest.mark.parametrize(
    ("text", "row", "words"),
    [
        (HEAD + "roof,03/04/2020,2.9", 2, "'03/04/2020' is ambiguous"),
        (HEAD + "roof,13/04/2020,2.9\nroof,04/14/2020,2.9\nroof,03/04/2020,2.9", 4, "ambiguous"),
        (HEAD + "roof,soon,2.9", 2, "'soon' is not a date"),
        ("element,date,thickness\nroof,2020-01-01,2.9", 2, "no unit"),
        (HEAD + "roof,2020-01-01,2,9", 2, "decimal commas"),
        ("element,thickness_mm,note\nroof,2,9,\nroof,2,ok", 2, "decimal commas"),
        (HEAD + "roof,2020-01-01,2.9\nroof,2020-01-01,hole", 3, "'hole' is not a reading"),
        (HEAD + "roof,2020-01-01,2.9\nroof,2020-01-01,<1", 3, "'<1' is not a reading"),
        (HEAD + "roof,2020-01-01,-2.9", 2, "cannot be a thickness"),
        (HEAD + "roof,2020-01-01,2.9\nroof,2020-01-01,2016-08-09", 3, "turned a number into it"),
        (HEAD + "roof,2020-01-01,2.9 kg", 2, "wrong dimension"),
        (HEAD + "roof,2020-01-01,2.9\nbotom,2020-01-01,2.9", 3, "'botom' names no element"),
        (HEAD + "shell,2020-01-01,2.9", 2, "does not say which course"),
        (HEAD + 'roof,2020-01-01,2.9\n"roof,2020-01-01,1.1\nroof,2020-01-01,2.9\n', 3, "a quote opens"),
        ("element,thickness_mm,Zweit\nroof,2.9,2.8", 1, "'Zweit', may hold readings"),
        ("element,date,minimum (mm)\nroof,2020-01-01,2.9", 1, "is known to hold readings"),
        ("element,date,survey date,thickness_mm\nroof,2020-01-01,2021-01-01,2.9", 1, "could each be the date"),
        ("From 01.02.2020 to\n03.02.2021\nelement,thickness_mm\nroof,2.9", 4, "several dates"),
        ("element;thickness (mils)\nroof;1,250", 2, "could be a decimal comma"),
        ("element,Plate thickness (mm),UT (mm)\nroof,3.0,2.9", 1, "may hold readings"),
        ("element,Thickness (mm),Measured (mm)\nroof,3.0,2.9", 1, "may hold readings"),
        ("element,thickness_mm,note\nroof,2,9", 1, "decimal commas"),
        ("", None, "no readings were found"),
        ("<html><table>", None, "not a table"),
        ("PK\x03\x04 broken", None, "workbook cannot be read"),
        pytest.param("a" + "\n" * 1_100_000, None, "1,048,576 rows", id="rows"),
        ("," * 2000, None, "limit of 1,000 columns"),
    ],
)
def test_refused(text, row, words, tmp_path):
    with pytest.raises(tankframe.InputError) as caught:
        tankframe.load_readings(write(tmp_path / "a.csv", text))
    assert (caught.value.problems[0].file, caught.value.problems[0].line) == (str(tmp_path / "a.csv"), row)
    assert words in str(caught.value)


def test_a_stray_cell_cannot_exhaust_memory(tmp_path):
    with (
        zipfile.ZipFile(workbook(tmp_path / "a.xlsx", {"S": [[1.0], [2.0]]})) as old,
        zipfile.ZipFile(tmp_path / "b.xlsx", "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b'r="A2"', b'r="XFD1048576"'))
    assert "stray cells" in run("readings", tmp_path / "b.xlsx").stderr


def test_one_plain_date_or_the_user_settles_the_order(tmp_path):
    def dates(text, **options):
        return [each.date for each in tankframe.load_readings(write(tmp_path / "a.csv", HEAD + text), **options).series]

    assert dates("roof,03/04/2020,2.9\nroof,13/04/2021,2.9") == ["2020-04-03", "2021-04-13"]
    assert dates("roof,03/04/2020,2.9", date_order="mdy") == ["2020-03-04"]
    assert dates("roof,2020,2.9\nroof,May 2021,2.9") == ["2020-07-01", "2021-05-15"]


def test_suspects_are_flagged_with_their_rows_and_low_ones_kept(tmp_path):
    values = [9.8, 9.7, 9.9, 9.8, 0.386, 98, 7.5, 9.8]
    text = (
        HEAD
        + "".join(f"course-1,2016-01-01,{value}\n" for value in values)
        + "course-1,2026-01-01,10.4\nSump,2016-01-01,1.5"
    )
    data = run_json("readings", write(tmp_path / "a.csv", text))
    assert [(each["row"], each["used"]) for each in data["suspects"]] == [(6, True), (7, False), (8, True), (10, True)]
    for suspect, words in zip(
        data["suspects"], ("inches read as mm", "decimal point", "far below", "thicker than last time"), strict=True
    ):
        assert words in suspect["reason"]
    assert "Sump. The least is 1.5 mm" in data["warnings"][0]
    assert "row 6: course 1 thickness of 0.386 mm looks like inches" in run("readings", tmp_path / "a.csv").stdout


def test_one_location_that_grew(tmp_path):
    text = "element,point,2016 (mm),2026 (mm)\n" + "".join(
        f"roof,{at},{2.5 if at == 3 else 2.9},2.88\n" for at in range(6)
    )
    assert [
        each.row
        for each in tankframe.load_readings(write(tmp_path / "a.csv", text)).suspects
        if "last time" in each.reason
    ] == [5]


def test_the_commands_options(tmp_path):
    path = write(tmp_path / "a.csv", "Was,X\nBase,0.25\nBase,??!")
    options = [
        "--column",
        "element=Was",
        "--column",
        "thickness=X",
        "--name",
        "Base=bottom",
        "--skip-row",
        3,
        "--unit",
        "in",
    ]
    result = run("readings", path, *options, "--units", "us")
    assert "0.250" in result.stdout
    assert "no date" in result.stderr
    rows = list(csv.DictReader(io.StringIO(run("readings", path, *options, "--age", 12, "--csv").stdout)))
    assert [(row["element"], row["age"], row["thickness_mm"]) for row in rows] == [("bottom", "12.0", "6.35")]
    assert "Did you mean 'bottom'" in run("readings", path, "--element", "botom").stderr


def test_the_command_picks_a_sheet_and_a_tank_and_dates_the_readings(tmp_path):
    rows = [
        ["tank", "element", "date", "thickness_mm"],
        ["A1", "roof", "03/04/2020", 2.9],
        ["B2", "roof", "03/04/2020", 2.5],
    ]
    path = workbook(tmp_path / "a.xlsx", {"Two": rows, "Undated": [["element", "thickness_mm"], ["roof", 2.7]]})

    def found(*options):
        return [(each["date"], each["values"]) for each in run_json("readings", path, *options)["series"]]

    assert found("--sheet", "Two", "--tank", "B2", "--date-order", "mdy") == [("2020-03-04", [2.5])]
    assert found("--sheet", "Undated", "--date", "2021-05-06") == [("2021-05-06", [2.7])]
