"""A column is judged by its values as well as its title, and a row by all its cells."""

import pytest

import tankframe
from support import run, run_json
from workbooks import read_sheets

DAY = "2024-05-20"
DATED = f"Date:;{DAY}\n\n"


@pytest.fixture
def load(tmp_path):
    def load(text, **options):
        path = tmp_path / "ut.csv"
        path.write_text(text.replace("|", "\n"), encoding="utf-8")
        return tankframe.load_readings(path, **options)

    return load


def by(result, key):
    found = {}
    for series in result.series:
        found.setdefault(getattr(series, key), []).extend(series.values)
    return found


@pytest.mark.parametrize(
    "table",
    [
        "Пояс;Зона;Товщина, мм|1;Стінка;9,1|;;9,2|;Днище;6,1|;;6,2|;Покрівля;4,1",
        "Толщина, мм;Участок;Пояс|6,1;Днище;-|6,2;Днище;-|9,1;Стенка;1|9,2;Стенка;1|4,1;Кровля;-",
        "Area;Ring;UT (mm)|Shell;1;9.1|Shell;1;9.2|Bottom;;6.1|Bottom;;6.2|Roof;;4.1",
        "Course;Location;UT (mm)|1;N;9.1|;S;9.2|;Floor plate 3;6.1|;Floor plate 4;6.2|;Roof centre;4.1",
        "Section;Course;UT (mm)|Floor;;6.1|;;6.2|;1;9.1|;;9.2|Roof;n/a;4.1",
        "Area;UT (mm)|Course 1;9.1|Course 1;9.2|Floor;6.1|Floor;6.2|Roof;4.1",
        "Ring;Zone;UT (mm)|1-N;;9.1|1 б;;9.2|;Floor;6.1|;Floor;6.2|;Roof;4.1",
        "Location;UT (mm)|Course 1 below nozzle N2;9.1|Shell near manway, course 1;9.2|Floor (sump area);6.1"
        "|Near sump, bottom plate;6.2|Roof plate next to vent;4.1",
        "Місце;Товщина, мм|1 пояс біля люка;9,1|Пояс 1 під патрубком;9,2|Днище поблизу зумпфа;6,1"
        "|Днище біля стінки;6,2|Покрівля навколо люка;4,1",
        "Элемент;Толщина, мм|Пояс 1 у люка-лаза;9,1|1 пояс в районе патрубка;9,2|Днище возле зумпфа;6,1"
        "|Днище;6,2|Кровля около лестницы;4,1",
    ],
)
def test_each_row_is_filed_under_its_own_element(load, table):
    result = load(DATED + table)
    assert by(result, "element") == {"course-1": [9.1, 9.2], "bottom": [6.1, 6.2], "roof": [4.1]}
    assert not result.warnings


def test_a_column_that_names_another_element_is_warned_of_and_can_be_chosen(load):
    table = DATED + "Zone;Course;UT (mm)|;1;9.1|Roof;2;4.1"
    assert "'Roof' stands under 'Zone', but the row is read as course-2" in load(table).warnings[0]
    assert by(load(table, columns={"element": "Zone"}), "element") == {"course-1": [9.1], "roof": [4.1]}


@pytest.mark.parametrize(
    ("table", "columns"),
    [
        ("Course;Position;UT (mm)|1;Top;9.1|;Bottom;9.2", {}),
        ("Course;Position;UT (mm)|1;Bottom;9.1|;Bottom;9.2", {}),
        ("Course;Location;UT (mm)|1;Under the roof;9.1|;300 mm above floor;9.2", {}),
        ("Ring;Top thickness (mm);Bottom thickness (mm)|1;9.1;9.2", {}),
        ("Ring;UT upper (mm);UT bottom (mm)|1;9.1;9.2", {"thickness": ["B", "C"]}),
        ("Пояс;Верх;Низ|1;9,1;9,2", {"thickness": ["Верх", "Низ"]}),
    ],
)
def test_the_bottom_of_a_ring_is_not_the_floor(load, table, columns):
    assert by(load(DATED + table, unit="mm", columns=columns), "element") == {"course-1": [9.1, 9.2]}


@pytest.mark.parametrize(
    "table",
    [
        DATED + "Рік;Пояс;Товщина, мм|1974;1;9,1|1998;1;9,2",
        DATED + "Пояс;Толщина, мм;Дата монтажа|1;9,1;01.02.1974|1;9,2;01.02.1974",
        f"Year;Course;Date;UT (mm)|1974;1;{DAY};9.1|1974;1;{DAY};9.2",
        f"Year;Course;Date;UT (mm)|2024;1;{DAY};9.1|2024;1;{DAY};9.2",
        f"Course;Date installed;UT (mm);Date|1;1974-02-01;9.1;{DAY}|1;1974-02-01;9.2;{DAY}",
    ],
)
def test_a_plates_year_does_not_date_the_survey(load, table):
    assert by(load(table), "date") == {DAY: [9.1, 9.2]}


def test_a_year_that_is_passed_over_is_warned_of_and_can_be_chosen(load):
    table = DATED + "Year;Course;UT (mm)|2014;1;9.1"
    assert "name it as `date`" in load(table).warnings[0]
    assert by(load(table, columns={"date": "Year"}), "date") == {"2014-07-01": [9.1]}


@pytest.mark.parametrize(
    "table",
    [
        "Замер;Толщина, мм|1;9,1|2;9,2|3;9",
        "Товщина, мм;Вимір|9,1;14|9,2;15|9;16",
        "Measurement;Wall (mm)|1;9.1|2;9.2|1;9.0",
        "UT 1 (mm);UT 2 (mm);UT 3 (mm);Result (mm)|9.1;9.2;9.0;9.1",
        "Товщина, мм;Т1;Т2;Т3|9,0;9,1;9,2;9,0",
        "North;South;East;t act (mm);Governing|9.1;9.2;9.0;9.0;9.0",
        "Thickness (mm);Thickness (in)|9.1;0.358|9.2;0.362|9.0;0.354",
        "UT 1 (mm);UT 1 (in);UT 2 (mm);UT 2 (in)|9.1;0.358;9.2;0.362|9.0;0.354;;",
        "UT 1 (mm);UT 2 (mm);Actual (mm)|9.1;9.2;9.1|;;9.0",
        "Reading;UT (mm)|1;9.1|1;9.2|2;9.0",
        "t (mm);UT (mm)|10;9.1|10;9.2|10;9.0",
        "A;N (mm)|1;9.1|2;9.2|3;9.0",
        "UT 1 (mm);UT 2 (mm);tact (mm)|9.1;9.2;9.0",
        "Plate (mm);UT (mm)|10;9.1|10;9.2|10;9.0",
        "Thickness (mm);N;S|10.0;9.1;9.2|10.0;9.0;",
        "UT 1 (mm);UT 2 (mm)|9.1;9.2|9.0;#DIV/0!|#ЗНАЧ!;#REF!",
    ],
)
def test_counters_copies_and_nominal_values_are_not_readings(load, table):
    assert by(load(DATED + table, element="course-1"), "element") == {"course-1": [9.1, 9.2, 9.0]}


def test_a_copy_that_was_typed_over_with_a_worse_value_is_not_lost(load):
    rows = "|".join(["9.1;9.2;9.1"] * 4 + ["9.1;9.2;7.0"])
    (series,) = load(f"{DATED}UT 1 (mm);UT 2 (mm);Actual (mm)|{rows}", element="roof").series
    assert (len(series.values), min(series.values)) == (11, 7.0)


@pytest.mark.parametrize(
    ("table", "title"),
    [
        ("Reading;Thickness (mm)|7;9.1|12;9.2", "Thickness (mm)"),
        ("Значение;Толщина, мм|48,5;9,1|51,5;9,2", "Толщина, мм"),
        ("Reading;UT|5;9.1|10;9.2", "UT"),
        ("Value;Thickness|21.5;9.1|22.5;9.2", "Thickness"),
        ("T;Thickness|21.5;9.1|22.5;9.2", "Thickness"),
        ("Reading;Dicke|1;9.1|2;9.2|3;", "Dicke"),
    ],
)
def test_a_doubt_is_one_question_whose_advice_works(load, table, title):
    with pytest.raises(tankframe.InputError) as caught:
        load(DATED + table, element="roof", unit="mm")
    (problem,) = caught.value.problems
    assert title in problem.message
    assert "`thickness`" in problem.fix
    assert by(load(DATED + table, element="roof", unit="mm", columns={"thickness": title}), "element") == {
        "roof": [9.1, 9.2]
    }


@pytest.mark.parametrize(
    ("title", "first", "second"),
    [
        ("Обладнання", "Р-1", "Р-2"),
        ("Позиция", "РВС-5000 №1", "РВС-5000 №2"),
        ("Vessel", "101", "102"),
        ("Unit", "TK-1", "TK-2"),
        ("Item", "T-101", "T-102"),
    ],
)
def test_two_tanks_are_not_pooled(load, title, first, second):
    table = f"{DATED}Component;{title};UT (mm)|Roof;{first};4.1|Roof;{first};4.2|Roof;{second};3.1"
    assert by(load(table), "tank") == {first: [4.1, 4.2], second: [3.1]}
    assert by(load(table, tank=second), "tank") == {second: [3.1]}


def test_a_column_that_may_name_tanks_is_warned_of(load):
    table = DATED + "Anlage;Component;UT (mm)|B-1;Roof;4.1|B-2;Roof;3.1"
    assert "'Anlage' may name several tanks" in load(table).warnings[0]
    assert by(load(table, tank="B-2"), "tank") == {"B-2": [3.1]}
    assert by(load(table, columns={"tank": "Anlage"}), "tank") == {"B-1": [4.1], "B-2": [3.1]}
    assert not load(table, columns={"location": "Anlage"}).warnings


@pytest.mark.parametrize(
    ("rows", "elements", "others"),
    [
        ("Cone roof;4.1|Deck;3.1|Floating roof outer rim;6.1", {"roof": [4.1], "deck": [3.1], "pontoons": [6.1]}, []),
        ("Плаваюча покрівля;3.1|Стаціонарна покрівля;4.1", {"roof": [4.1], "deck": [3.1]}, []),
        ("Floating roof deck;3.1", {"roof": [3.1]}, []),
        ("Floor;6.1|Bottom extension;3.1|Floor outside shell;3.2", {"bottom": [6.1]}, [3.1, 3.2]),
        ("Днище;6.1|Выступ днища;3.1|Виступ окрайки;3.2", {"bottom": [6.1]}, [3.1, 3.2]),
        ("Annular plate near sump;6.1|Sump;3.1|Nozzle N1 by the stair;5.1", {"annular": [6.1], "N1": [5.1]}, [3.1]),
    ],
)
def test_other_parts_are_not_pooled(load, rows, elements, others):
    result = load(f"{DATED}Component;UT (mm)|{rows}")
    assert by(result, "element") == elements
    assert [each.worst for each in result.other_parts] == others


@pytest.mark.parametrize(
    "table",
    [
        f"Course;Date 1;Thickness 1 (mm);Date 2;Thickness 2 (mm)|1;2019-05-15;9.5;{DAY};9.1|1;;9.6;;9.2",
        f"Course;UT 1 (mm);UT 2 (mm);Date 1;Date 2|1;9.5;9.1;2019-05-15;{DAY}|1;9.6;9.2;;",
        f"Course;UT (mm);Date;UT (mm);Date|1;9.5;May-19;9.1;{DAY}|1;9.6;May-19;9.2;{DAY}",
        "Пояс;Товщина, мм;Дата;Попередня товщина, мм;Попередня дата|1;9,1;20.05.2024;9,5;15.05.2019|1;9,2;;9,6;",
        DATED + "Пояс;Дата предыдущего замера;Предыдущая толщина, мм;Толщина, мм|1;май.19;9,5;9,1|1;май.19;9,6;9,2",
        DATED + "Ring;Last inspection;Last reading (mm);Thickness (mm)|1;2019-05-15;9.5;9.1|1;2019-05-15;9.6;9.2",
        f"Previous inspection:;2019-05-15|{DATED}Ring;Previous (mm);Thickness (mm)|1;9.5;9.1|1;9.6;9.2",
        DATED + "Ring;Previous thickness 2019-05-15 (mm);Thickness (mm)|1;9.5;9.1|1;9.6;9.2",
    ],
)
def test_two_surveys_on_a_row_keep_their_own_dates(load, table):
    result = load(table)
    assert {date[:7]: values for date, values in by(result, "date").items()} == {
        "2019-05": [9.5, 9.6],
        "2024-05": [9.1, 9.2],
    }


def test_a_previous_survey_with_no_date_is_warned_of(load):
    result = load(DATED + "Ring;Previous thickness (mm);Thickness (mm)|1;9.5;9.1")
    assert by(result, "date") == {DAY: [9.1]}
    assert "put its date into its title" in result.warnings[0]


def test_a_previous_reading_never_takes_the_present_date(load):
    with pytest.raises(tankframe.InputError, match="no date under 'Prev date'"):
        load("Ring;Prev date;Prev UT (mm);UT (mm)|1;;9.5;9.1", date=DAY)


@pytest.mark.parametrize(
    "cells", ["0;hole", "0,0;наскрізний отвір", "0;сквозная коррозия", "0;Through wall", "0 hole;"]
)
def test_a_zero_with_a_remark_of_a_hole_is_a_reading(load, cells):
    result = load(f"{DATED}Component;UT (mm);Remarks|Roof;4.1;|Roof;{cells}")
    assert (by(result, "element"), result.no_reading) == ({"roof": [4.1, 0.0]}, 0)
    assert [(each.reason, each.used) for each in result.suspects] == [("is a hole", True)]


@pytest.mark.parametrize("remark", ["", "no holes", "by the manhole", "no echo through paint", "сквозных не выявлено"])
def test_any_other_zero_is_no_reading(load, remark):
    result = load(f"{DATED}Component;UT (mm);Remarks|Roof;4.1;|Roof;0;{remark}")
    assert (by(result, "element"), result.no_reading) == ({"roof": [4.1]}, 1)


@pytest.mark.parametrize("sound", [0, 1, 4])
def test_a_hole_reaches_the_verdict(tmp_path, sound):
    rows = "roof,20,3.6,\n" * sound + "roof,20,0,hole\n"
    (tmp_path / "ut.csv").write_text("element,age,thickness_mm,remark\n" + rows)
    (tmp_path / "tank.yaml").write_text("format: 1\nbase: rvs-5000\ntank: {age: 20}\nreadings: [ut.csv]\n")
    (below,) = run_json("assess", tmp_path / "tank.yaml")["calibration"]["below_limit"]
    assert below["element"] == "roof"


def test_a_reading_that_is_left_out_stays_out_of_the_mean(tmp_path):
    (tmp_path / "ut.csv").write_text("element,age,thickness_mm\nroof,9,4.0\nroof,9,4.1\nroof,9,4.2\nroof,9,41\n")
    assert "4.00 4.10 4.20" in " ".join(run("readings", tmp_path / "ut.csv").output.split())


def test_years_that_may_be_the_plates_or_the_surveys_are_asked_about(load):
    table = DATED + "Ring;Year;UT (mm)|1;1962;9.1|2;2024;9.2"
    with pytest.raises(tankframe.InputError, match="year of each survey, or of each plate"):
        load(table)
    assert by(load(table, columns={"ignore": "Year"}), "date") == {DAY: [9.1, 9.2]}
    assert by(load(table.replace("|2;", "|1;")), "date") == {"1962-07-01": [9.1], "2024-07-01": [9.2]}


def test_a_fitting_with_no_course_is_not_the_course_above(load):
    result = load(DATED + "Zone;Course;UT (mm)|;1;9.1|Nozzle N1;;5.1|Stair;;3.1")
    assert by(result, "element") == {"course-1": [9.1], "N1": [5.1]}
    assert [each.name for each in result.other_parts] == ["Stair"]


def test_zones_in_an_unknown_language_are_warned_of(load):
    table = DATED + "Bereich;Course;UT (mm)|Wand;1;9.1|Wand;2;8.1|Boden;;6.1"
    assert "'Bereich' may name the elements" in load(table).warnings[0]
    result = load(table, columns={"element": "Bereich"}, elements={"Boden": "bottom"})
    assert by(result, "element") == {"course-1": [9.1], "course-2": [8.1], "bottom": [6.1]}


def test_a_location_may_say_which_part_it_is(load):
    rows = "Floor;Sump area;6.1|Floor;Outside shell;4.1|Roof;Fixed;5.1|Roof;Floating deck;3.1"
    result = load(f"{DATED}Component;Location;UT (mm)|{rows}")
    assert by(result, "element") == {"bottom": [6.1], "roof": [5.1], "deck": [3.1]}
    assert [each.worst for each in result.other_parts] == [4.1]


def test_a_copy_is_left_out_with_its_reason(load):
    result = load(DATED + "Ring;UT 1 (mm);UT 2 (mm);Result (mm)|1;9.1;9.2;9.1")
    in_table = [(each.column, each.reason) for each in result.left_out if each.row == 4]
    assert in_table == [("D", "the least of its row's readings")]


@pytest.mark.parametrize(
    "rows",
    [
        [["Floor critical zone"], ["Plate", "UT (mm)"], [4, 2.8]],
        [["Floor"], ["Plate", "UT (mm)", "Critical zone UT (mm)"], [4, 6.1, 2.8]],
        [["Floor"], ["Plate", "UT (mm)", "Critical zone"], [3, 6.1, "outside"], [4, 2.8, "within"]],
        [
            ["Floor"],
            ["Plate", "UT (mm)", "Remarks"],
            [3, 6.1, "not in critical zone"],
            [4, 2.8, "in the critical zone"],
        ],
    ],
)
def test_a_title_a_mark_or_a_remark_puts_a_reading_in_the_critical_zone(rows):
    (series,) = read_sheets({"": rows}).readings.series
    assert [value for value, place in zip(series.values, series.locations, strict=True) if "critical" in place] == [2.8]


def test_thicknesses_with_no_unit_take_that_of_a_nominal_one_that_is_as_large():
    def read(value):
        return read_sheets({"": [["Course", "Nominal (in)", "UT"], [1, 0.25, value]]})

    assert (read(0.24).readings.series[0].values, read(6.1).is_refused) == ((6.096,), True)


@pytest.mark.parametrize(("rows", "names"), [(1, ("0° 0", "90° 0")), (2, ("",) * 4)])
def test_a_direction_names_a_reading_if_nothing_else_shares_it(rows, names):
    (series,) = read_sheets({"": [["Course", "N (mm)", "E (mm)"], *[[1, 9.7, 9.6]] * rows]}).readings.series
    assert series.locations == names
