"""Positions, sides, per cent loss and the tank's other parts, from the file to the survey."""

import math

import numpy as np
import pytest

import tankframe
from support import run

PLAIN = "element,date,location,x_mm,y_mm,thickness_mm,pit_depth_mm,loss_percent,side\n"


@pytest.fixture
def study_of(tmp_path):
    """A tank with a floor of 5 mm, and courses 1,490 mm high."""

    def load(*texts, tank=None, **entry):
        files = [tmp_path / f"{number}.csv" for number in range(len(texts))]
        for file, text in zip(files, texts, strict=True):
            file.write_text(text, encoding="utf-8")
        own = {"commissioned": "2004-06-01", "age": 22, **(tank or {})}
        readings = [{"file": str(file), **entry} for file in files]
        return tankframe.load_study({"format": 1, "base": "rvs-5000", "tank": own, "readings": readings})

    return load


def test_the_plain_form_reaches_the_survey(study_of):
    study = study_of(
        PLAIN + "course-2,2024-06-01,A,100,1600,6.8,,,\ncourse-2,2024-06-01,B,,,6.7,,,\n"
        "bottom,2024-06-01,P1,-300,400,,,40,soil\nbottom,2024-06-01,P2,500,0,,1.5,,product\n",
        scan_threshold=0.2,
    )
    (shell,), (floor,) = study.evidence["course-2"].thickness, study.evidence["bottom"].pits
    np.testing.assert_equal(shell.positions, [[100, 1600], [math.nan, math.nan]])
    assert (shell.threshold, floor.threshold) == (None, 1.0)
    found = set(zip(floor.values, floor.sides, map(tuple, floor.positions), strict=True))
    assert found == {(2.0, "soil", (-300, 400)), (1.5, "product", (500, 0))}


def test_an_empty_list_is_a_clean_scan_only_with_a_threshold(study_of):
    entry = {"element": "bottom", "date": "2024-06-01", "side": "soil"}
    (scan,) = study_of(PLAIN, scan_threshold="30%", **entry).evidence["bottom"].pits
    assert (scan.values.tolist(), scan.threshold, scan.sides) == ([0], 1.5, ("soil",))
    with pytest.raises(tankframe.InputError, match="no readings"):
        study_of(PLAIN, **entry)


def test_equal_readings_at_other_places_are_no_repetition(study_of):
    rows = "".join(f"course-1,2024-06-01,,{100 * at},200,{9.5 + at % 3 / 10},,,\n" for at in range(6))
    (survey,) = study_of(PLAIN + rows, PLAIN + rows).evidence["course-1"].thickness
    assert survey.positions[:, 0].tolist() == [0, 100, 200, 300, 400, 500]


WHEN = {"date": "2024-06-01"}
FLOOR = {"element": "bottom", **WHEN}
FOOT, QUARTER = 1490, pytest.approx(10460 * math.pi / 2, rel=0.01)
NAN = pytest.approx(math.nan, nan_ok=True)


def notes_of(study):
    return " ".join(each for each in study.warnings if ".csv" in each)


@pytest.mark.parametrize(
    ("text", "last", "note"),
    [
        ("Height above floor (ft),Angle,UT mm\n6,90,6.8", [QUARTER, 1828.8], ""),
        ("Elevation,Distance round shell (m),UT mm\n5' 6\",2.5,6.8", [2500, 1676.4], "from the floor"),
        ("Висота від нижнього шва, мм;Азимут;Товщина, мм\n300;Сх;6,8", [QUARTER, FOOT + 300], ""),
        ("Высота от днища, м;По периметру, м;Толщина, мм\n1,750;12,5;6,8", [12500, 1750], ""),
        ("Height (mm),Location,UT mm\n200,North,6.8\n300,East,6.8", [QUARTER, FOOT + 300], "lower weld"),
        ("Height (mm),X (mm),UT mm\n1490,10,6.8", [10, NAN], "could be from the floor or"),
        ("Height (m),X (mm),UT mm\n1400,10,6.8", [10, NAN], "do not lie on the course"),
        ("Height,X (mm),UT mm\n1900,10,6.8", [10, NAN], "has no unit"),
        ("Distance (m),X (mm),UT mm\n2,10,6.8", [10, NAN], "from where or which way"),
        ("Height above weld (in),North,East\n10,6.8,6.9", [QUARTER, FOOT + 254], ""),
        ("Height (m),0°,45°,90°\n2,6.8,6.9,6.7", [QUARTER, 2000], "from the floor"),
        ("Height (m),Thickness 0 ft,Thickness 10 ft\n2,6.8,6.9", [3048, 2000], "from the floor"),
        ("Course 2\nY \\ X (mm),0,50,100\n1600,6.8,6.9,6.7\n1650,6.8,6.6,6.7", [100, 1650], ""),
        ("X \\ Y (mm),1600,1650\n0,6.8,6.9\n50,6.8,6.6", [50, 1650], ""),
        ("Height (m),0,0.5,1\n2,6.8,6.9,6.7", [1000, 2000], "rows are taken"),
        ("Height (m),2,2.2,2.4\nNorth,6.8,6.9,6.7\nEast,6.8,6.9,6.6", [QUARTER, 2400], "from the floor"),
        (",0 in,2 in,4 in\n0 in,6.8,6.9,6.7\n2 in,6.8,6.9,6.6", [101.6, FOOT + 50.8], "rows are taken"),
    ],
)
def test_positions_on_the_shell(study_of, text, last, note):
    study = study_of(text, element="course-2", unit="mm", **WHEN)
    (survey,) = study.evidence["course-2"].thickness
    assert survey.values.min() > 6 and survey.values.max() < 7
    assert survey.positions[-1].tolist() == last
    assert note in notes_of(study) if note else not notes_of(study)


@pytest.mark.parametrize(
    ("text", "position", "note"),
    [
        ("Radius (m),Angle (deg),% loss\n4,90,40", [4000, 0], ""),
        ("Радіус, м;Кут, °;Втрата товщини, %\n4;180;40", [0, -4000], ""),
        ("Radius (m),% loss\n4,40", [0, 4000], "due north"),
        ("Plate,X (mm),Y (mm),% loss\n12,300,400,40", None, "from its corner"),
        ("X (m),Y (m),% loss\n300,400,40", None, "outside the tank"),
    ],
)
def test_positions_on_the_floor(study_of, text, position, note):
    study = study_of(text, **FLOOR)
    (survey,) = study.evidence["bottom"].pits
    assert survey.values.tolist() == [2]
    assert (None if survey.positions is None else survey.positions[0].tolist()) == position
    assert note in notes_of(study) if note else not notes_of(study)


def test_columns_settle_what_a_title_leaves_open(study_of):
    columns = {"from_shell": "Distance (mm)", "angle": "Peilung", "remaining_percent": "Rest", "side": "Seite"}
    study = study_of("Distance (mm),Peilung,Rest,Seite\n50,270,70,soil", columns=columns, **FLOOR)
    (survey,) = study.evidence["bottom"].pits
    assert (survey.values[0], *survey.positions[0], *survey.sides) == (1.5, 50 - study.tank.radius, 0, "soil")


@pytest.mark.parametrize(
    ("text", "pits"),
    [
        ("Plate,% wall loss,Side\n1,40,Underside\n2,20-30%,Top", [(2, "soil"), (1.5, "product")]),
        ("Plate,% remaining,Surface\n1,60,Bottom\n2,70,Top side", [(2, "soil"), (1.5, "product")]),
        ("Plate,Loss,Side\n1,35%,Soil side\n2,<20%,", [(1.75, "soil"), (1, "")]),
        ("Plate,Topside % loss,Underside % loss\n1,20,40", [(1, "product"), (2, "soil")]),
        ("Plate,Product side pit depth (mm),Soil side pit depth (mm)\n1,1.0,2.0", [(1, "product"), (2, "soil")]),
        ("Лист;Потеря металла, %;Сторона\n1;40;со стороны грунта\n2;20;сверху", [(2, "soil"), (1, "product")]),
        ("Plate,Pit depth (mm),% loss,Side\n1,2,40,soil\n2,,30,soil", [(2, "soil"), (1.5, "soil")]),
    ],
)
def test_per_cent_loss_and_sides(study_of, text, pits):
    (survey,) = study_of(text, **FLOOR).evidence["bottom"].pits
    assert list(zip(survey.values, survey.sides, strict=True)) == pits


def test_a_per_cent_that_restates_a_thickness_is_no_pit(study_of):
    assert not study_of("Point,UT mm,% loss\n1,4.5,10\n2,5.1,-2", **FLOOR).evidence["bottom"].pits


def test_per_cent_is_of_the_plate_then_in_place(study_of):
    history = [{"at": 15, "element": "bottom", "repair": "full", "thickness": 8}]
    study = study_of("age,% loss\n14,20\n21,20", element="bottom", tank={"history": history})
    assert [each.values[0] for each in study.evidence["bottom"].pits] == [1, 1.6]


def test_a_share_does_not_pass_for_a_per_cent(study_of):
    with pytest.raises(tankframe.InputError, match="could mean 35%"):
        study_of("Plate,% loss\n1,0.35", **FLOOR)
    study = study_of("Plate,% loss\n1,0.35", columns={"loss_share": "% loss"}, **FLOOR)
    assert study.evidence["bottom"].pits[0].values.tolist() == [1.75]
    with pytest.raises(tankframe.InputError, match="more than the whole plate"):
        study_of("Plate,% loss\n1,135", **FLOOR)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Element,UT mm\nNozzle N-1,9\nM1 manway,8\nN2,7\nПатрубок Н3,6", {"N1": 9, "M1": 8, "N2": 7, "N3": 6}),
        ("Nozzle,Size,UT mm\nN1,6,9\n2,4,8", {"N1": 9, "N2": 8}),
        ("Nozzles\nLocation,UT mm\nN1,9\nN2,8", {"N1": 9, "N2": 8}),
        ("Элемент;Толщина, мм\nОкрайка днища;9\nПонтон;4", {"annular": 9, "pontoons": 4}),
        ("Element,Location,UT mm\nFloor,Annular 3,9\n,Plate 1,5", {"annular": 9, "bottom": 5}),
        ("Annular plate thickness\nPoint,UT mm\n1,9", {"annular": 9}),
        ("Point,Floor (mm),Annular (mm)\n1,5,9", {"annular": 9, "bottom": 5}),
        ("Element,UT mm\nInternal floating roof,4\nRoof,3\nN1 nozzle repad,9", {"deck": 4, "roof": 3}),
    ],
)
def test_parts_are_read_as_such(tmp_path, text, expected):
    (tmp_path / "a.csv").write_text(text, encoding="utf-8")
    assert {each.element: each.values[0] for each in tankframe.load_readings(tmp_path / "a.csv").series} == expected


def test_what_the_study_lacks_is_not_assessed(study_of):
    text = "Element,UT mm\nAnnular ring,4.3\nAnnular ring,6\nSump,3.1\nTest block,10"
    gaps = study_of(text, elements={"Test block": "ignore"}, **WHEN).not_assessed
    assert set(gaps) == {"annular", "Sump"}
    assert "least reading is 4.3 mm" in gaps["annular"] and "3.1 mm" in gaps["Sump"]


def test_parts_go_by_their_names_in_the_study(study_of):
    tank = {
        "roof": {"type": "internal-floating"},
        "deck": {"thickness": 5},
        "annular": {"thickness": 9, "width": 760},
        "nozzles": [{"name": name, "size": 150, "thickness": 11} for name in ("N-1", "Manway 1", "Inlet")],
    }
    text = (
        "Element,Location,UT mm\nNozzle N1,,10.1\nM1 manway,,10.2\nInlet nozzle,,10.3\nRoof nozzle N1,,5\n"
        "Floor,Annular,8.5\nFloating roof deck,,4.8\nFixed roof,,2.9"
    )
    study = study_of(text, tank=tank, **WHEN)
    read = {name: each.thickness[0].values.tolist() for name, each in study.evidence.items()}
    assert read == {"N-1": [10.1], "Manway 1": [10.2], "Inlet": [10.3], "annular": [8.5], "deck": [4.8], "roof": [2.9]}
    assert "Roof nozzle N1" in study.not_assessed


def test_the_plainest_form_reads_back_the_same(tmp_path):
    (tmp_path / "a.csv").write_text(
        "Element,Date,Height (m),Above weld (ft),Angle,Radius (m),From shell (in),UT mm,% loss,Side\n"
        "Course 1,2024-06-01,1,2,NE,,,9.5,,\nFloor,,,,90,3,,,35,Underside\nFloor,,,,10,,2,,45,Top\n"
        "Nozzle N-1,2024-06-01,,,,,,9,,"
    )
    (tmp_path / "b.csv").write_text(run("readings", tmp_path / "a.csv", "--csv").stdout)
    first, second = (tankframe.load_readings(tmp_path / name).series for name in ("a.csv", "b.csv"))
    assert first == second and [each.element for each in first] == ["course-1", "bottom", "N1"]
    assert "45%" in run("readings", tmp_path / "a.csv").stdout
