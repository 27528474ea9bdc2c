"""Files as inspectors lay them out all give what the clean one does."""

import datetime

import openpyxl
import pytest

import tankframe
from support import workbook, write
from tankframe.inputs.survey.parts import element_of
from workbooks import sheets_of

DAY = datetime.date(2016, 5, 31)
CLEAN = {"course-1": [9.7, 9.8, 9.9], "course-2": [6.8, 6.9], "bottom": [4.5, 4.6]}

LAYOUTS = {
    "plain": """
        element,date,thickness_mm
        course-1,2016-05-31,9.8
        course-1,2016-05-31,9.7
        course-1,2016-05-31,9.9
        course-2,2016-05-31,6.9
        course-2,2016-05-31,6.8
        bottom,2016-05-31,4.5
        bottom,2016-05-31,4.6
    """,
    "wide, under a title, with summaries": """
        ACME Inspection,,
        Ultrasonic thickness readings
        Tank:,T-104,Date of inspection:,"May 31, 2016"
        Built: 01.06.2004
        Diameter: 20920 mm

        CML,Component,Location,tml-1,tml-2,tml-3,tml-4 (mm),Minimum,Avg,Nominal,t-min
        001,Shell Crs 1,North,9.8,9.7,,n/a,9.7,9.75,10,9.65
        002,,South,9.9,,0,-,9.9,9.9,10,9.65
        003,SHELL CRS 2,North,6.9,6.8,,,6.8,6.85,7,5.8
        ,Minimum,,6.9,6.8
        004,Floor,Plate 3,4.5,4.6,,,4.5,4.55,5,2.5

        Inspector:,A. N. Other,,signed
    """,
    "course by line, with two header rows": """
        Протокол толщинометрии
        Дата обследования: 31.05.2016 г.
        № п/п;Пояс;Линия;Толщина, мм;;;Среднее;Проектная толщина
        ;;;1;2;3;;
        1;2;3;4;5;6;7;8
        1;1;А;9,8;9,7;;9,75;10
        2;;Б;9,9;н/д;;9,9;10
        3;II;А;6,9;6,8;;6,85;7
        4;Днище;А;4,5;4,6;—;4,55;5
    """,
    "sections, and units in the cells": """
        Точка\tДата\tТовщина
        1 пояс
        1\t31 травня 2016 р.\t9,8 мм
        2\t\t9,7 мм
        3\t\t0,99 см
        Пояс № 2
        1\t31/05/16\t6,9мм
        2\t\t6,8 mm
        ДНИЩЕ
        1\t42521\t4,5 мм
        2\t\t4,6 мм
    """,
    "elements across": """
        All readings in mm. Survey of 31-May-2016
        Point,Ring 1,Ring 2,Bottom
        1,9.8,6.9,4.5
        2,9.7,6.8,4.6
        3,9.9,,
    """,
    "a table for each element": """
        Date,2016-05-31
        First course
        Location,Reading 1 [mm],Reading 2 [mm]
        N,9.8,9.7
        S,9.9,

        Second course
        Location,Reading 1 [mm],Reading 2 [mm]
        N,6.9,6.8

        Tank floor
        Plate No,Thickness (mm)
        1,4.5
        2,4.6
    """,
    "the shell, with its course beside it": """
        Item,Part,Course No.,Inspection date,Value,Unit,Comments
        1,Shell,1,5/31/2016,9.8,mm,ok
        2,Shell,1,5/31/2016,9.7,mm,"pitted, see 3"
        3,,,5/31/2016,9900,µm,
        4,Shell,2,5/31/2016,6.9,mm,
        5,,,5/31/2016,6.8,mm,
        6,Bottom,,5/31/2016,4.5,mm,
        7,Bottom,-,5/31/2016,4.6,mm,
    """,
    "compass points": """
        sep=;
        Units: mm
        Name;When;N;E;S;W
        Course 1;2016/05/31 14:30;9.8;9.7;9.9;
        Course 2;2016/05/31 15:00;6.9;;;6.8
        Btm;2016/05/31 15:30;4.5;4.6;;
    """,
    "a merged title over blank ones": """
        Element,Date,Thickness mm,,,Min
        C1,20160531,9.8,9.7,9.9,9.7
        C2,20160531,6.9,6.8,,6.8
        Floor,20160531,4.5,4.6,,4.5
    """,
    "the location names the element": """
        Component,Location,Thickness 2016-05-31 (mm),Previous thickness (mm)
        Shell,Course 1 north,9.8,10
        Shell,Course 1 south,9.7,10
        Shell,Course 1 east,9.9,10
        Shell,2nd course,6.9,7
        Shell,2nd course,6.8,7
        Floor,centre,4.5,5
        Floor,edge,4.6,5
    """,
}


def understood(path, kind="thickness", **options):
    found = {}
    for series in tankframe.load_readings(path, **options).series:
        if series.kind == kind:
            found.setdefault((series.element, series.date), []).extend(series.values)
    return {key: sorted(values) for key, values in found.items()}


EXPECTED = {(element, "2016-05-31"): values for element, values in CLEAN.items()}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_as_text_and_as_a_workbook(layout, tmp_path):
    path = write(tmp_path / "a.csv", LAYOUTS[layout])
    assert understood(path) == EXPECTED
    rows = [list(map(str, row)) for row in sheets_of(path.read_bytes())[0].rows]
    cells = [[float(cell) if cell.replace(".", "", 1).isdecimal() else cell or None for cell in row] for row in rows]
    assert understood(workbook(tmp_path / "a.xlsx", {"Sheet1": cells})) == EXPECTED


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1251", "cp866"])
def test_encodings(encoding, tmp_path):
    path = write(tmp_path / "a.csv", LAYOUTS["course by line, with two header rows"].replace("—", "-"))
    path.write_bytes(path.read_text("utf-8").replace("\n", "\r\n").encode(encoding))
    assert understood(path) == EXPECTED


@pytest.mark.parametrize("ending", ["xlsx", "xls", "ods"])
def test_a_sheet_for_each_element(ending, tmp_path):
    names = {"course-1": "Ring 1", "course-2": "2 пояс", "bottom": "Floor"}
    sheets = {
        names[each]: [[], [None, "Date", "UT, mm"], *([None, DAY, value] for value in CLEAN[each])] for each in CLEAN
    }
    path = workbook(tmp_path / f"a.{ending}", sheets | {"Notes": [["Gauge checked"]], "Empty": []})
    assert understood(path) == EXPECTED
    assert tankframe.load_readings(path).series[0].rows == (3, 4, 5)
    assert list(understood(path, sheet="floor")) == [("bottom", "2016-05-31")]


def test_merged_cells_a_hidden_sheet_and_surveys_side_by_side(tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["Element", DAY, None, "2026-05-31", None],
        [None, "1, mm", "2, mm", "1, mm", "2, mm"],
        ["Roof", 2.9, 2.8, 2.6, 2.5],
        [None, 2.7, None, 2.4],
    ):
        book.active.append(row)
    for cells in ("A1:A2", "B1:C1", "D1:E1", "A3:A4"):
        book.active.merge_cells(cells)
    book.create_sheet("old").sheet_state = "hidden"
    book.save(tmp_path / "a.xlsx")
    assert understood(tmp_path / "a.xlsx") == {
        ("roof", "2016-05-31"): [2.7, 2.8, 2.9],
        ("roof", "2026-05-31"): [2.4, 2.5, 2.6],
    }
    assert "hidden sheet 'old'" in tankframe.load_readings(tmp_path / "a.xlsx").warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "element,thickness_in,pit_depth_in\nbottom,0.25,\nbottom,,0.1",
        "Element,Point 1 (mils),Pit 1 (mils)\nFloor,250,100",
        'Element;Type;Reading\nFloor;UT;1/4"\n;Pit;0,1 in',
        ",Thickness (inch),,Pit depth (inch),\nElement,1,2,1,2\nFloor,.25,,.1,",
        "Элемент;Остаточная толщина, мм;Макс. глубина язвы, мм\nДнище;6,35;2,54",
    ],
)
def test_thicknesses_and_pits_together(text, tmp_path):
    path = write(tmp_path / "a.csv", text)
    assert (understood(path), understood(path, "pit_depth")) == ({("bottom", None): [6.35]}, {("bottom", None): [2.54]})


def test_several_tanks(tmp_path):
    for text in (
        "Tank,Element,Thickness mm\nT-1,Roof,2.9\n,,2.8\nТ 2,Roof,2.1",
        "Element,Thickness mm\nTank T-1\nRoof,2.9\n,2.8\nTank No. T-2\nRoof,2.1",
    ):
        path = write(tmp_path / "a.csv", text)
        assert (understood(path, tank="t1"), understood(path, tank="T-2")) == (
            {("roof", None): [2.8, 2.9]},
            {("roof", None): [2.1]},
        )


def test_what_the_file_does_not_say_can_be_given(tmp_path):
    path = write(tmp_path / "a.csv", "Bauteil,Dicke A,Dicke B,Soll\nBoden,4.5,4.6,5\nRohr,1,1,1\nkaputt,?!")
    options = {
        "columns": {"element": "Bauteil", "thickness": ["Dicke A", "C"]},
        "elements": {"Boden": "bottom", "Rohr": "ignore"},
    }
    assert understood(path, date="31.05.2016", unit="mm", skip_rows=[4], **options) == {
        ("bottom", "2016-05-31"): [4.5, 4.6]
    }
    bare = write(tmp_path / "b.csv", "4.5\n4.6")
    assert understood(bare, columns={"pit_depth": "A"}, unit="mm", element="roof", kind="pit_depth") == {
        ("roof", None): [4.5, 4.6]
    }


def test_blanks_are_counted(tmp_path):
    result = tankframe.load_readings(write(tmp_path / "a.csv", LAYOUTS["wide, under a title, with summaries"]))
    assert (result.count, result.no_reading, result.series[0].tank) == (7, 9, "T-104")


NAMES = {
    "course-1": [
        "Shell Crs 1",
        "RING 1",
        "1 пояс",
        "1-й пояс",
        "Пояс №1",
        "I пояс",
        "перший пояс",
        "1st course",
        "Bottom course",
        "Course #1 bottom",
        "Стенка, 1 пояс",
        "shell_1",
    ],
    "course-12": ["course-12", "Пояс XII", "12 пояс стінки", "Shell course no. 12, line 3"],
    "bottom": ["Floor", "Днище", "Bottom plate 7", "ДНИЩЕ (центр)"],
    "roof": ["Покрівля", "Покрiвля", "Кровля", "Крыша", "Roof plates", "Дах"],
    "junction": ["Shell-to-bottom weld", "Уторный шов", "junction"],
    "fitting": ["Roof nozzle N1", "Люк-лаз", "Annular plate"],
    None: ["Top course", "Courses 1-2", "Botom", "7", "Roof and floor"],
}


@pytest.mark.parametrize("element", NAMES)
def test_names(element):
    assert {name: element_of(name) for name in NAMES[element]} == dict.fromkeys(NAMES[element], element)


@pytest.mark.parametrize(
    ("text", "expected", "warning"),
    [
        (
            "Element,Location,UT mm\nFloor,A,4.5\n,Lowest point,3.1\n,Previous repair,3.2\n,Loss,0.7\n,Sump,9",
            {"bottom": [3.1, 3.2, 4.5]},
            "Sump",
        ),
        ("Element,UT (mm),Min measured (mm)\nRoof,2.9,2.1\nRoof,2.8,2.8", {"roof": [2.1, 2.8, 2.9]}, None),
        ("Element,1 (mm),2 (mm),Min\nRoof,2.9,2.8,1.1", {"roof": [2.8, 2.9]}, "row 2: a minimum of 1.1 mm"),
        ("Element,Point,UT mm\nRoof,1,2.9\n,Minimum,1.1", {"roof": [2.9]}, "row 3: a minimum of 1.1 mm"),
        ("Course,Top (mm),Bottom (mm)\n1,9.5,7.1", {"course-1": [7.1, 9.5]}, None),
        (
            "Элемент;Толщина по паспорту, мм;Толщина, мм\nто же\nКровля, 1 пояс;3;2,5\n-//-;3;2,6",
            {"roof": [2.5, 2.6]},
            "row 2 is not understood",
        ),
        ("Element,UT (mm),Underside loss (mm)\nFloor,4.5,1.2", {"bottom": [4.5]}, "'Underside loss (mm)'"),
        ("Course 1\nPoint,UT mm\n1,9.5\nNozzles\nPoint,UT mm\n1,12.7", {"course-1": [9.5]}, "not modelled"),
        (
            "Year built:,1998\nHeight (ft):,40\nПояс,С мм,Ю\n1,9.5,9.6\nCorrosion rate,0.03,0.1",
            {"course-1": [9.5, 9.6]},
            None,
        ),
    ],
)
def test_nothing_worse_is_lost_in_silence_and_nothing_else_is_a_reading(text, expected, warning, tmp_path):
    path = write(tmp_path / "a.csv", text)
    assert understood(path) == {(element, None): values for element, values in expected.items()}
    warnings = " ".join(tankframe.load_readings(path).warnings)
    assert warning in warnings if warning else not warnings
