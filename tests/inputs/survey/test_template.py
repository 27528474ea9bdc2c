"""The crew's template, filled in, is read with no guess and no warning."""

import datetime
import io

import openpyxl
import pytest

import tankframe
from support import run
from tankframe.inputs.plugins import load_registry
from tankframe.inputs.survey.draft import draft_study
from tankframe.outputs.crew_template import template_workbook
from tankframe.outputs.languages import in_language
from tankframe.outputs.units import UNITS
from workbooks import drafted_study

DAY = datetime.date(2026, 5, 12)


def answers(m, mm):
    """By sheet: the values beside its labels, and its rows. A list of one number picks that choice of a drop-down."""
    cover = ["Owner 1", "Terminal 1", "26-104", [0], DAY, "Inspector 1", "00001", "Reviewer 1", "Gauge 1", "T-7"]
    cover += [datetime.date(2006, 5, 12), 20 * m, 2, 4 * m, "Diesel", 0.85, "A36", None, [0], 1, [2]]
    cover += [6 * mm, 8 * mm, 700 * mm, 5 * mm, 4 * mm, 3 * mm, None, None, None, None, 100, None]
    cover += [datetime.date(2016, 5, 12), None, [1], [0], [1]]
    return [
        (cover, []),
        ([], [[1, 2.5 * m, 10 * mm, None, "A", 9.8 * mm, 9.7 * mm], [2, 2.5 * m, 8 * mm, None, None, 7.8 * mm]]),
        ([], [[1, 3 * m, 400 * mm, 9.6 * mm]]),
        ([], [["4", 5.9 * mm, *[None] * 4, 0.5 * mm, [1], [1]]]),
        ([20, 95], [[1, "14", 300 * mm, 200 * mm, 30, [0], [0]]]),
        ([], [["A1", 7.9 * mm]]),
        ([], [["North", 7.7 * mm, 50 * mm]]),
        ([], [[[0], "R1", 4.9 * mm], [[1], "P1", 3.9 * mm], [[2], "D1", 2.9 * mm]]),
        ([], [["N1", 150 * mm, 11 * mm, 10.8 * mm]]),
        ([], [["Top", 4.5 * m, 300]]),
        ([], [[at + 1, at % 2 * mm] for at in range(8)]),
        ([], [["Stair", "A tread is loose", "Weld it", [1]], [None, "The vent is blocked", None, [0], DAY]]),
    ]


def filled(path, units, language, sheets):
    with in_language(language):
        book = openpyxl.load_workbook(io.BytesIO(template_workbook(UNITS[units])))

    def enter(sheet, row, column, value):
        cell = sheet.cell(row, column)
        if isinstance(value, list):
            (check,) = (each for each in sheet.data_validations.dataValidation if cell.coordinate in each.sqref)
            value = check.formula1.strip('"').split(",")[value[0]]
        cell.value = value

    for at, (labels, rows) in enumerate(answers(*((1, 1) if units == "si" else (1 / 0.3048, 1 / 25.4)))):
        for row, value in enumerate(labels if at in sheets else (), 3):
            enter(book.worksheets[at], row, 2, value)
        for row, values in enumerate(rows if at in sheets else (), 7 if labels else 4):
            for column, value in enumerate(values, 1):
                enter(book.worksheets[at], row, column, value)
    book.save(path)
    return path


@pytest.mark.parametrize(("units", "language"), [("si", "uk"), ("us", "en")])
def test_all_of_it_is_read(tmp_path, units, language):
    path = filled(tmp_path / "a.xlsx", units, language, range(12))
    draft = draft_study([path], tmp_path, load_registry())
    assert not draft.missing and not [each for each in draft.origins.values() if each.startswith("assumed")]
    assert not [each for each in draft.notes if "not used" in each.lower()]
    study = drafted_study(path, draft)
    (readings,), tank, data = study.readings, study.tank, study.to_dict()
    assert (readings.warnings, readings._contents.unused, study.not_assessed) == ((), (), {})
    least = {name: min(min(each.values) for each in own.thickness) for name, own in study.evidence.items()}
    thicknesses = {"course-1": 9.6, "course-2": 7.8, "bottom": 5.9, "annular": 7.9, "roof": 4.9, "pontoons": 3.9}
    assert least == pytest.approx(thicknesses | {"deck": 2.9, "N1": 10.8})
    (pits,) = study.evidence["bottom"].pits
    assert (pits.place_names, pits.sides) == (("4", "14 #1 critical zone"), ("product", "soil"))
    assert (pits.share, pits.threshold, *pits.values) == pytest.approx((0.95, 1.2, 0.5, 1.8))
    sizes = {"edge_thickness": 7.7, "edge_width": 50, "thickness": 6, "tolerance": 0}
    assert data["tank"]["bottom"] == pytest.approx(
        sizes | {"lining": "thin", "cathodic_protection": True, "release_barrier": False}
    )
    assert (tank.radius, tank.roof_type, tank.history[0].at) == (
        pytest.approx(1e4),
        "internal-floating",
        pytest.approx(10, abs=0.01),
    )
    assert tank.data["settlement"]["elevations"] == pytest.approx([0, 1] * 4)
    assert tank.data["wind_girders"][0]["elevation"] == pytest.approx(4.5)
    stair, vent = data["inspection"].pop("observations")
    assert (stair["part"], stair["priority"], vent["priority"], vent["done"]) == (
        "Stair",
        "next-opening",
        "before-service",
        tank.age,
    )
    assert data["inspection"] == {
        **{"client": "Owner 1", "site": "Terminal 1", "report": "26-104", "kind": "internal", "equipment": ["Gauge 1"]},
        **{"inspector": {"name": "Inspector 1", "certificate": "00001"}, "reviewer": {"name": "Reviewer 1"}},
    }


@pytest.mark.parametrize(("sheets", "elements"), [((0, 1), {"course-1", "course-2"}), ((3,), {"bottom"})])
def test_empty_sheets_and_lines_say_nothing(tmp_path, sheets, elements):
    path = filled(tmp_path / "a.xlsx", "si", "en", sheets)
    readings = tankframe.load_readings(path)
    assert (readings.warnings, readings._contents.unused) == ((), ())
    assert {each.element for each in readings.series} == elements
    if 0 not in sheets:
        draft = draft_study([path], tmp_path, load_registry())
        assert not [key for key in draft.origins if key.startswith("tank.")]


def test_the_command_replaces_no_workbook_unasked(tmp_path):
    path = tmp_path / "a.xlsx"
    assert run("template", "-o", path, "--units", "us").exit_code == 0
    assert openpyxl.load_workbook(path)["Shell"]["B3"].value == "Course height (ft)"
    assert "--force" in run("template", "-o", path).stderr
    assert run("template", "-o", path, "--force").exit_code == 0
    assert ".xlsx" in run("template", "-o", tmp_path / "a.csv").stderr
