"""Cover sheets, notes, rows of units and hints, radial grids and tables side by side, in several wordings."""

import pytest

import tankframe
from support import run, workbook, write


def values(result):
    found = {}
    for series in result.series:
        found.setdefault(series.element, []).extend(round(value, 3) for value in series.values)
    return found


def rows(text):
    return [line.split(";") for line in text.split("\n")]


def read(folder, text, **hints):
    return tankframe.load_readings(write(folder / "a.csv", text), **hints)


def read_book(folder, sheets, **hints):
    workbook(folder / "a.xlsx", {name: rows(text) for name, text in sheets.items()})
    return tankframe.load_readings(folder / "a.xlsx", **hints)


SHELL = "Course;North (mm);South (mm)\n1;9.1;9.2\n2;7.1;7.2"
COURSES = {"course-1": [9.1, 9.2], "course-2": [7.1, 7.2]}


@pytest.mark.parametrize(
    "note",
    [
        "Readings start at the stairway and go clockwise",
        "Heights measured from the floor",
        "Stations numbered from manway",
        "The roof was not inspected",
        "Grey column = calculated",
        "One column per compass point",
        "Access by ladder",
        "Shell readings, nozzles excluded",
        "Відлік точок від люка-лазу",
        "Замеры выполнены с лестницы",
        "Покрівлю не обстежували",
    ],
)
def test_a_note_that_mentions_a_part_does_not_name_the_table(tmp_path, note):
    assert values(read(tmp_path, f"{note};;\n{SHELL}")) == COURSES


@pytest.mark.parametrize("title", ["Roof readings near the vent", "Readings from the roof", "Roof (see the sketch)"])
def test_a_heading_still_names_it(tmp_path, title):
    assert values(read(tmp_path, f"{title};\nPoint;UT mm\n1;4.1")) == {"roof": [4.1]}


def test_a_note_among_the_rows_does_not_end_their_element(tmp_path):
    result = read(tmp_path, "Element;Point;UT mm\nRoof;1;4.1\nSee the next column for the points;;\n;2;4.2")
    assert values(result) == {"roof": [4.1, 4.2]}


def test_no_readings_at_all_is_an_error_whose_advice_works(tmp_path):
    text = "Ladder side;\nPoint;UT mm\n1;9.1"
    with pytest.raises(tankframe.InputError, match=r"no readings are left.*Ladder side.*`element`"):
        read(tmp_path, text)
    assert values(read(tmp_path, text, element="course-1")) == {"course-1": [9.1]}


COVERS = [
    "Tank;T-7\nJob no;45001\nInspection date;45461\nUnits;mm",
    "Item;Value\nTank No;T-7\nYear built;1998\nDate built;1998-03-02\nDiameter (m);22.8\nReport date;2024-07-01\n"
    "Date of inspection;2024-06-18\nNext inspection;2029-06-18\nUnits;mm",
    "Параметр;Значення\nРезервуар №;T-7\nДата будівництва;02.03.1998\nДіаметр, м;22,8\nДата обстеження;18.06.2024\n"
    "Дата видачі звіту;01.07.2024\nОдиниці вимірювання;мм",
    "Заказчик:;ООО Пример;Резервуар:;T-7\nВысота, м:;11,9;Дата контроля:;18.06.2024\nДата:;01.07.2024;Ед. изм.:;мм",
    "Tank ID: T-7\nInspected on 18 June 2024\nIssued 1 July 2024\nThickness units: mm\nCourse;Nominal (in)\n1;0.375",
    "Client;Tank;Survey date;Report date\nAcme;T-7;2024-06-18;2024-07-01\n\nUnits;mm",
    "Field;Result\nCourse 1 thickness;10\nCourse 2 thickness;8\nDiameter;22.8\nHeight;11.9\nAsset tag;T-7\n"
    "UT date;2024-06-18\nUnit of measure;millimetres",
]


@pytest.mark.parametrize("cover", COVERS)
@pytest.mark.parametrize("hints", [{}, {"sheet": "UT"}])
def test_a_cover_is_no_table_and_speaks_for_the_other_sheets(tmp_path, cover, hints):
    result = read_book(tmp_path, {"Sheet1": cover, "UT": SHELL.replace(" (mm)", "")}, **hints)
    assert values(result) == COURSES
    assert {(each.tank, each.date) for each in result.series} == {("T-7", "2024-06-18")}
    assert not result.warnings


def test_a_sheets_own_date_wins_and_an_earlier_survey_takes_none(tmp_path):
    sheets = {"UT": SHELL, "Roof": "Date:;2024-06-20\nPoint;UT mm\n1;4.1", "Previous": SHELL, "Info": COVERS[1]}
    dates = {each.sheet: each.date for each in read_book(tmp_path, sheets).series}
    assert dates == {"UT": "2024-06-18", "Roof": "2024-06-20", "Previous": None}


@pytest.mark.parametrize("label", ["Built", "Date of issue", "Hydro test", "Дата монтажа", "Last inspection date"])
def test_another_date_is_not_the_surveys(tmp_path, label):
    result = read_book(tmp_path, {"Cover": f"Owner;Acme\n{label};2001-02-03", "UT": SHELL})
    assert {each.date for each in result.series} == {None}


def test_each_tank_may_have_its_cover(tmp_path):
    sheets = {"A": "Tank;T-1\nSurvey date;2020-01-02", "UT A": SHELL, "B": "Tank;T-2\nOwner;Acme", "UT B": SHELL}
    assert {(each.tank, each.date) for each in read_book(tmp_path, sheets).series} == {
        ("T-1", "2020-01-02"),
        ("T-2", None),
    }


def test_two_survey_dates_on_a_cover_are_one_question(tmp_path):
    sheets = {"Cover": "External inspection;2024-06-18\nInternal inspection;2024-09-02", "A": SHELL, "B": SHELL}
    with pytest.raises(tankframe.InputError, match=r"several dates.*`date`") as raised:
        read_book(tmp_path, sheets)
    assert len(raised.value.problems) == 1
    assert {each.date for each in read_book(tmp_path, sheets, date="2024-06-18").series} == {"2024-06-18"}


def test_a_covers_plate_thicknesses_are_no_readings_unless_measured(tmp_path):
    cover = "Course;{} (mm);Steel\n1;10;S235\n2;8;S235"
    result = read_book(tmp_path, {"Tank data": cover.format("Thickness"), "UT": SHELL})
    assert values(result) == COURSES
    assert "write 'Measured'" in result.warnings[0]
    assert read_book(tmp_path, {"Tank data": cover.format("Measured"), "UT": SHELL}).count == 6


def test_a_form_above_a_table_and_signatures_under_it(tmp_path):
    result = read(tmp_path, f"{COVERS[1]}\n\n{SHELL}\nInspector:;A. Smith")
    assert (values(result), result.series[0].date) == (COURSES, "2024-06-18")


@pytest.mark.parametrize(
    "header",
    [
        "Course;Nominal;UT 1;UT 2;Life;Interval\n-;[mm];[mm];[mm];[yr];[yr]",
        "Course;Nominal;UT 1;UT 2;Rate;Life\nUnits;mm;mm;mm;mm/yr;years",
        "Course;Nominal;UT 1;UT 2;Life;Interval\ntext;(mm);(mm);(mm);(years);(years)",
        "Course;Nominal;UT 1;UT 2;Life;Interval\n-;;;;;\n;(mm);(mm);(mm);(years);(years)",
        "Пояс;Проектна;Замір 1;Замір 2;Ресурс;Інтервал\n;мм;мм;мм;років;років",
        "Course;Nominal;Thickness;;Life;Interval\n;;North;South;;\n;(mm);(mm);(mm);(years);(years)",
        "Course;Nominal;UT 1;UT 2;Life;Notes\nCount from the floor;From the drawing;Gauge value in mm;Same, in mm;;",
        "Course;Nominal;UT 1 (mm);UT 2 (mm);Life;Notes\ne.g. 1;e.g. 10;e.g. 9.5;e.g. 9.5;;",
        "Course;Nominal;UT 1 (mm);UT 2 (mm);Life;Notes\nrequired;optional;required;optional;optional;optional",
        "Пояс;Проектна;Замір 1, мм;Замір 2, мм;Ресурс;Примітка\nВкажіть номер пояса;;Перше значення;Друге значення;;",
        "Пояс;Проектная;Т1;Т2;Ресурс;Прим.\n;;мм;мм;лет;\nНомер снизу вверх;По чертежу;Введите число;Введите число;;",
    ],
)
def test_rows_of_units_and_hints_belong_to_the_header(tmp_path, header):
    result = read(tmp_path, f"{header}\n1;10;9.1;9.2;48;55\n2;8;7.1;7.2;60;55".replace(";55", ";55.5"))
    assert values(result) == COURSES
    assert result.tables[0].row == 1


def test_a_finding_in_the_first_row_is_no_hint(tmp_path):
    with pytest.raises(tankframe.InputError, match="is not a reading"):
        read(tmp_path, "Location;UT mm\nnear the drain;hole of 5 mm\nmiddle;4.1", element="bottom")


@pytest.mark.parametrize(
    "places",
    [
        "0° or Spot;90°;180°",
        "Single / 0°;120°;240°",
        "0 deg (single point);90 deg;180 deg",
        "North or only;East;South",
        "0° або одиночний;90°;180°",
        "0° или точка;90°;180°",
    ],
)
def test_a_place_that_also_takes_a_lone_reading(tmp_path, places):
    result = read(tmp_path, f"Element;{places}\nCourse 1;9.1;9.2;9.3\nRoof;4.1;;", unit="mm")
    assert values(result) == {"course-1": [9.1, 9.2, 9.3], "roof": [4.1]}


@pytest.mark.parametrize(
    ("header", "first", "second", "radii"),
    [
        ("Direction;Centre;2 m;4 m", "N", "SE", [0, 2000, 4000]),
        ("Напрямок, м;Центр;2;4", "Пн", "Пд", [0, 2000, 4000]),
        ("Radial line (m);2;4;6", "0°", "90°", [2000, 4000, 6000]),
        ("Distance from centre (m);2;4;Center", "North", "South", [2000, 4000, 0]),
        ("Location (ft);6;12;Center", "North", "South", [None] * 3),
        ("Направление;3;6;Край", "Север", "Юг", [None] * 3),
        (";5;10;15", "North", "South", [None] * 3),
    ],
)
def test_a_radial_grid(tmp_path, header, first, second, radii):
    result = read(tmp_path, f"{header}\n{first};4.1;4.2;4.3\n{second};4.4;4.5;", element="roof", unit="mm")
    assert values(result) == {"roof": [4.1, 4.2, 4.3, 4.4, 4.5]}
    assert [each.radius for each in result.series[0].positions[:3]] == radii
    assert result.series[0].positions[0].angle == 0


@pytest.mark.parametrize(
    "text",
    [
        "Element;UT mm;;Element;UT mm\nCourse 1;9.1;;Roof;4.1\n;9.2;;;",
        "Element;UT mm;Element;UT mm\nCourse 1;9.1;Roof;4.1\nCourse 1;9.2;;",
        "Course 1;;;Roof;\nPoint;UT mm;;Point;UT mm\n1;9.1;;1;4.1\n2;9.2;;;",
        "Стінка;;;Покрівля;\nПояс;Товщина, мм;;Точка;Товщина, мм\n1;9,1;;1;4,1\n1;9,2;;;",
        "Course 1;;;Roof;\nPoint;UT;;Point;UT\n;mm;;;mm\n1;9.1;;1;4.1\n\nCourse 1\nPoint;Nominal;Note;UT mm\n2;10;;9.2",
    ],
)
def test_tables_side_by_side(tmp_path, text):
    result = read(tmp_path, f"Date:;2024-06-18\n{text}")
    assert values(result) == {"course-1": [9.1, 9.2], "roof": [4.1]}
    assert {each.date for each in result.series} == {"2024-06-18"}
    assert not result.warnings


def test_a_table_does_not_take_its_neighbours_element(tmp_path):
    result = read(tmp_path, "Course 1;;;Zone B;\nPoint;UT mm;;Point;UT mm\n1;9.1;;1;4.1")
    assert values(result) == {"course-1": [9.1], None: [4.1]}


def test_a_suspect_that_is_left_out_is_not_in_the_mean(tmp_path):
    path = write(tmp_path / "a.csv", "element,thickness_mm\n" + "roof,4.0\nroof,4.2\n" * 3 + "roof,41")
    assert "4.00 4.10 4.20" in " ".join(run("readings", path).output.split())


def test_many_errors_of_one_cause_are_one_question(tmp_path):
    text = "Element;UT mm\n" + "".join(f"Zone {letter};4.1\n" for letter in "PQRST")
    with pytest.raises(tankframe.InputError, match=r"'Zone P' names no element; so too 4 more.*'Zone T'") as raised:
        read(tmp_path, text)
    assert len(raised.value.problems) == 1
    assert read(tmp_path, text, elements={f"Zone {letter}": "roof" for letter in "PQRST"}).count == 5


def test_course_numbers_as_a_dataframe_exports_them(tmp_path):
    result = read(tmp_path, "Exported 2025-01-02;;\n" + SHELL.replace("1;", "1.0;", 1).replace("\n2;", "\n2.0;"))
    assert (values(result), result.series[0].date) == (COURSES, None)


def test_a_heading_and_a_total_hold_for_each_table_side_by_side(tmp_path):
    text = "Course 1;;;\nPoint;UT mm;Point;UT mm\n1;9.1;2;9.2\nCourse 2;;;\n1;7.1;2;7.2\nTotal;16.2;;16.4"
    assert values(read(tmp_path, text)) == COURSES
