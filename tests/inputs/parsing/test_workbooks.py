"""What calamine leaves to us: dates, merged cells, errors, formulas and huge sheets."""

import datetime

import odf.opendocument
import odf.table
import openpyxl
import pytest

import tankframe
from support import workbook

HEADER = ["element", "date", "thickness_mm"]


def edited(path, rows, edit):
    book = openpyxl.load_workbook(workbook(path, {"UT": rows}))
    edit(book)
    book.save(path)
    return path


def test_dates_that_count_from_1904(tmp_path):
    rows, epoch = [HEADER, ["roof", datetime.date(2020, 3, 4), 2.9]], datetime.datetime(1904, 1, 1)
    path = edited(tmp_path / "mac.xlsx", rows, lambda book: setattr(book, "epoch", epoch))
    assert tankframe.load_readings(path).series[0].date == "2020-03-04"


def test_errors_and_formulas_with_no_value_are_warned_of(tmp_path):
    rows = [HEADER, *(["roof", "2020-03-04", cell] for cell in (2.9, "#DIV/0!", "=C2-1"))]
    readings = tankframe.load_readings(workbook(tmp_path / "a.xlsx", {"UT": rows}))
    assert (readings.count, readings.no_reading) == (1, 2)
    assert "2 of its cells hold an error" in readings.warnings[0]


def test_a_value_merged_down_a_register_holds_for_each_row(tmp_path):
    rows = [["name", "base", "age"], ["A", "rvs-5000", 7], ["B", "rvs-5000"], ["C", "rvs-5000"]]
    path = edited(tmp_path / "farm.xlsx", rows, lambda book: book.active.merge_cells("C2:C3"))
    assert {tank.name: tank.age for tank in tankframe.fleet(path, workers=1).tanks} == {"A": 7, "B": 7, "C": 0}


def ods(path, rows):
    """Each row is its attributes and its cells' attributes."""
    book = odf.opendocument.OpenDocumentSpreadsheet()
    book.spreadsheet.addElement(table := odf.table.Table(name="UT"))
    for attributes, cells in rows:
        table.addElement(row := odf.table.TableRow(**attributes))
        for cell in cells:
            row.addElement(odf.table.TableCell(**cell))
    book.save(str(path))
    return path


TITLE, NUMBER = {"valuetype": "string", "stringvalue": "thickness_mm"}, {"valuetype": "float", "value": 7}


def test_an_ods_may_repeat_blanks_without_end_but_not_values(tmp_path):
    blanks = {"numberrowsrepeated": 1048000}, [{"numbercolumnsrepeated": 16384}]
    rows = [({}, [TITLE]), ({}, [NUMBER | {"numberrowsspanned": 2}]), blanks]
    readings = tankframe.load_readings(ods(tmp_path / "a.ods", rows))
    assert readings.count == 1 and "merged down" in readings.warnings[0]
    values = {"numberrowsrepeated": 90000}, [NUMBER | {"numbercolumnsrepeated": 1000}]
    with pytest.raises(tankframe.InputError, match="the limit of"):
        tankframe.load_readings(ods(tmp_path / "b.ods", [values]))
