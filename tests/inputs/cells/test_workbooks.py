"""What calamine leaves to us: dates, merged cells, errors, formulas and huge sheets."""

import datetime
import re
import zipfile

import odf.opendocument
import odf.table
import openpyxl
import pytest
import xlwt

import tankframe
from support import workbook, write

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


def respelled(path, change):
    """The zipped workbook, with `change` applied to the text of its sheet's XML."""
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            is_sheet = name in ("content.xml", "xl/worksheets/sheet1.xml")
            archive.writestr(name, change(content.decode()) if is_sheet else content)
    return path


SPELLINGS = {
    "prefixed": lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
    "single quotes": lambda xml: xml.replace('"', "'"),
    "spaced": lambda xml: xml.replace('="', ' = "').replace("</c>", "\n</c>"),
    "cells with no place": lambda xml: re.sub(r'<c r="[A-C]\d"', "<c", xml),
    "lower case": lambda xml: re.sub(r'r="[A-Z]+\d', lambda found: found[0].lower(), xml),
}


@pytest.mark.parametrize("spelling", SPELLINGS.values(), ids=SPELLINGS)
@pytest.mark.parametrize("cell", ["#REF!", "=C2-1"])
def test_a_cell_with_no_value_is_found_however_the_xml_is_spelt(tmp_path, spelling, cell):
    rows = [HEADER, *(["roof", "2020-03-04", each] for each in (2.9, cell))]
    readings = tankframe.load_readings(respelled(workbook(tmp_path / "a.xlsx", {"UT": rows}), spelling))
    assert readings.count == 1 and "The first is C3." in readings.warnings[0]


@pytest.mark.parametrize("spelling", SPELLINGS.values(), ids=SPELLINGS)
def test_a_stray_cell_is_refused_before_calamine_makes_room_for_it(tmp_path, spelling, monkeypatch):
    path = edited(tmp_path / "a.xlsx", [HEADER], lambda book: book.active.cell(1_000_000, 16_000, 1))
    monkeypatch.setattr("python_calamine.CalamineWorkbook", None)
    with pytest.raises(tankframe.InputError, match="the limit of"):
        tankframe.load_readings(respelled(path, spelling))


@pytest.mark.parametrize("spelling", [SPELLINGS["single quotes"], lambda xml: re.sub("table(?=[:=])", "t", xml)])
def test_a_huge_ods_is_refused_however_its_xml_is_spelt(tmp_path, spelling, monkeypatch):
    path = ods(tmp_path / "a.ods", [({"numberrowsrepeated": 90000}, [NUMBER | {"numbercolumnsrepeated": 1000}])])
    monkeypatch.setattr("python_calamine.CalamineWorkbook", None)
    with pytest.raises(tankframe.InputError, match="the limit of"):
        tankframe.load_readings(respelled(path, spelling))


FAILED_IN_ODS = {
    "libreoffice.ods": 'office:value-type="string" office:string-value="" xmlns:x="urn:x" x:value-type="error"',
    "openoffice.ods": 'office:value-type="float" office:value="0"',
}
FILES = ["a.csv", "a.xlsx", "a.xls", *FAILED_IN_ODS]


def with_an_error(path, rows):
    """The rows, with #REF! after the last cell of the last one, as the file's format stores an error."""
    marked = [*rows[:-1], [*rows[-1], "#REF!"]]
    if path.suffix == ".csv":
        return write(path, "\n".join(",".join(row) for row in marked))
    if path.suffix == ".xls":
        sheet = (book := xlwt.Workbook()).add_sheet("UT")
        for number, row in enumerate(rows):
            for place, cell in enumerate(row):
                sheet.write(number, place, cell)
        sheet.row(len(rows) - 1).set_cell_error(len(rows[-1]), "#REF!")
        book.save(str(path))
        return path
    workbook(path, {"UT": marked})
    if path.suffix == ".xlsx":
        return path
    attributes = f'table:formula="of:=[.A1]" {FAILED_IN_ODS[path.name]}'
    failed = f"<table:table-cell {attributes}><text:p>#REF!</text:p></table:table-cell>"
    return respelled(path, lambda xml: re.sub("<table:table-cell [^>]*#REF![^>]*/>", failed, xml))


@pytest.mark.parametrize("name", FILES)
def test_an_error_among_readings_is_noticed(tmp_path, name):
    rows = [HEADER, ["roof", "2020-03-04", "2.9"], ["roof", "2020-03-04"]]
    readings = tankframe.load_readings(with_an_error(tmp_path / name, rows))
    assert (readings.count, readings.no_reading) == (1, 1)
    assert any("'#REF!' is a spreadsheet's error" in each for each in readings.warnings)


def refusal(register):
    """Why the second of a register's two tanks is left out."""
    fleet = tankframe.fleet(register, workers=1)
    assert [tank.name for tank in fleet.tanks] == ["A"]
    return fleet.failures[0].messages[0]


REGISTER = [["name", "base", "fill height"], ["A", "rvs-5000", "9"], ["B", "rvs-5000"]]


@pytest.mark.parametrize("name", FILES)
def test_an_error_in_a_register_is_not_the_value_of_the_base(tmp_path, name):
    message = refusal(with_an_error(tmp_path / name, REGISTER))
    assert "the cell C3 (tank.product.fill_height) holds the error #REF!" in message


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["B", "rvs-5000", "=C2+1"], "the cell C3 (tank.product.fill_height) holds a formula with no saved value"),
        (["B", "rvs-5000", "#N/A"], "holds the error #N/A"),
        (["B", "#REF!", "9"], "the cell B3 (base) holds the error #REF!"),
    ],
)
def test_nor_is_a_failed_lookup_or_a_formula_that_was_never_computed(tmp_path, row, message):
    assert message in refusal(workbook(tmp_path / "a.xlsx", {"farm": [*REGISTER[:2], row]}))


def test_a_stray_cell_of_a_binary_workbook_cannot_exhaust_memory(tmp_path):
    def record(kind, first):
        return bytes([kind, 12]) + first.to_bytes(12, "little")

    with zipfile.ZipFile(tmp_path / "a.xlsb", "w") as archive:
        archive.writestr("xl/worksheets/sheet1.bin", b"\x81\x01\x00" + record(0, 1_000_000) + record(2, 900))
    with pytest.raises(tankframe.InputError, match="stray cells"):
        tankframe.load_readings(tmp_path / "a.xlsb")
