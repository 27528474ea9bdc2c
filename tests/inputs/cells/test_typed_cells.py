"""Cells keep their kind, their shown unit and their hidden state, in each format of workbook."""

import datetime
import pickle

import odf.opendocument
import odf.style
import odf.table
import odf.text
import openpyxl
import pytest
import xlwt

import tankframe
from support import DATA
from tankframe.api import Cell
from tankframe.inputs.cells.formats import format_of_code
from tankframe.inputs.plugins import load_registry
from tankframe.inputs.survey.draft import draft_study
from workbooks import sheets_of

SHEETS = DATA / "sheets"


def xlsx(path, rows, hidden_row=None, hidden_column=None):
    """A cell may be a number with its format and its shown text. A second sheet is hidden."""
    book = openpyxl.Workbook()
    for row, cells in enumerate(rows, 1):
        for column, cell in enumerate(cells, 1):
            value, code, _ = cell if isinstance(cell, tuple) else (cell, "General", "")
            book.active.cell(row, column, value).number_format = code
    if hidden_row:
        book.active.row_dimensions[hidden_row + 1].hidden = True
    if hidden_column:
        book.active.column_dimensions["ABCDE"[hidden_column]].hidden = True
    book.create_sheet("Old").sheet_state = "hidden"
    book.save(path := path.with_suffix(".xlsx"))
    return path


def xls(path, rows, hidden_row=None, hidden_column=None):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sheet")
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            value, code, _ = cell if isinstance(cell, tuple) else (cell, "General", "")
            sheet.write(row, column, value, xlwt.easyxf(num_format_str=code))
    if hidden_row:
        sheet.row(hidden_row).hidden = True
    if hidden_column:
        sheet.col(hidden_column).hidden = True
    book.add_sheet("Old").visibility = 1
    book.save(path := path.with_suffix(".xls"))
    return path


def ods(path, rows, hidden_row=None, hidden_column=None):
    book = odf.opendocument.OpenDocumentSpreadsheet()
    book.spreadsheet.addElement(table := odf.table.Table(name="Sheet"))
    if hidden_column:
        table.addElement(odf.table.TableColumn(numbercolumnsrepeated=hidden_column))
        table.addElement(odf.table.TableColumn(visibility="collapse"))
    for place, cells in enumerate(rows):
        table.addElement(row := odf.table.TableRow(visibility="filter" if place == hidden_row else "visible"))
        for cell in cells:
            value, code, shown = cell if isinstance(cell, tuple) else (cell, "", str(cell))
            kind = "string" if isinstance(value, str) else "percentage" if code == "0%" else "float"
            saved = {} if kind == "string" else {"value": value}
            if isinstance(value, datetime.date):
                kind, saved = "date", {"datevalue": value.isoformat()}
            row.addElement(made := odf.table.TableCell(valuetype=kind, **saved))
            made.addElement(odf.text.P(text=shown))
    book.automaticstyles.addElement(style := odf.style.Style(name="hidden", family="table"))
    style.addElement(odf.style.TableProperties(display="false"))
    book.spreadsheet.addElement(odf.table.Table(name="Old", stylename="hidden"))
    book.save(str(path := path.with_suffix(".ods")))
    return path


@pytest.fixture(params=[xlsx, xls, ods])
def save(request, tmp_path):
    return lambda rows, **hidden: request.param(tmp_path / "a", rows, **hidden)


def read(path):
    return {each.kind: each.values for each in tankframe.load_readings(path).series}


def test_per_cent_cells_are_losses():
    found = read(SHEETS / "per-cent-cells.xlsx")
    assert (min(found["loss_percent"]), max(found["loss_percent"])) == (35, 85) and "pit_depth" not in found


def test_a_format_gives_the_unit():
    assert read(SHEETS / "unit-in-format.xlsx") == {"pit_depth": (3.048, 5.08, 3.81)}


def test_formulas_that_their_writer_saved_as_0_are_no_pits():
    result = tankframe.load_readings(SHEETS / "formulas-saved-as-0.xlsx")
    assert [each.kind for each in result.series] == ["thickness"]
    assert [(each.code, each.values["count"]) for each in result.warnings] == [("cells-with-no-value", 3)]


def test_a_hidden_column_is_warned_of():
    (warning,) = tankframe.load_readings(SHEETS / "hidden-column.xlsx").warnings
    assert (warning.code, warning.values["cell"]) == ("hidden-cells", "E1")


@pytest.mark.parametrize("cell", [(0.07, "0%", "7%"), (0.07, "0.0%", "7.0%"), (7, '0" %"', "7 %")])
def test_per_cents_in_each_format(save, cell):
    path = save([["Element", "Thickness (mm)", "Pit depth"], ["Floor", 7.8, cell]])
    assert read(path) == {"thickness": (7.8,), "loss_percent": (7,)}


def test_formats_count_in_a_sheet_that_needs_the_full_scan(save):
    path = save([["Element", "Pit depth"], ["Floor", (0.35, "0%", "35%")]], hidden_row=1)
    assert read(path) == {"loss_percent": (35,)}


def test_a_per_cent_among_lengths_is_refused(save):
    with pytest.raises(tankframe.InputError, match="'85%' is a per cent"):
        read(save([["Element", "Pit depth (mm)"], ["Floor", 1.2], ["Floor", (0.85, "0%", "85%")]]))


def test_a_format_gives_its_unit_and_not_its_rounding(save):
    assert read(save([["Element", "Thickness"], ["Roof", (0.1875, '0.00" in"', "0.19 in")]])) == {
        "thickness": (4.7625,)
    }


def test_a_format_that_contradicts_the_title_is_refused(save):
    with pytest.raises(tankframe.InputError, match="format says mm, and their column is in in"):
        read(save([["Element", "Thickness (in)"], ["Roof", (0.25, '0.00" mm"', "0.25 mm")]]))


def test_numbers_with_a_unit_in_their_format_are_still_judged_by_their_values(save):
    rows = [[(value, '0.0" mm"', f"{value} mm") for value in row] for row in ((9.1, 9.4, 9.1), (8.8, 8.6, 8.6))]
    assert read(save([["UT 1", "UT 2", "Result"], *rows])) == {"thickness": (9.1, 9.4, 8.8, 8.6)}


@pytest.mark.parametrize(("hidden", "first", "count"), [({"hidden_row": 2}, "A3", 3), ({"hidden_column": 2}, "C1", 3)])
def test_hidden_cells_are_read_and_a_hidden_sheet_is_not(save, hidden, first, count):
    path = save([["Element", "UT 1 mm", "UT 2 mm"], ["Roof", 4.1, 4.2], ["Roof", 3.9, 4.0]], **hidden)
    result = tankframe.load_readings(path)
    cells, sheet = result.warnings
    assert result.count == 4 and (cells.code, cells.values["cell"], cells.values["count"]) == (
        "hidden-cells",
        first,
        count,
    )
    assert (sheet.code, sheet.values["sheet"]) == ("hidden-sheet", "Old")


def test_a_draft_goes_by_the_cells(save, tmp_path):
    rows = [["Tank", "T-1"], ["Diameter", (60, '0" ft"', "60 ft")], ["Joint efficiency", (0.85, "0%", "85%")]]
    draft = draft_study([save(rows, hidden_row=1)], tmp_path, load_registry())
    assert (draft.data["tank"]["diameter"], draft.data["tank"]["joints"]) == ("60 ft", {"efficiency": 0.85})
    assert "B2 (hidden)" in draft.origins["tank.diameter"]


@pytest.mark.parametrize(
    ("saved", "code", "shown", "taken"),
    [
        ("2026-05-01", "mmm-yy", "May-26", "2026-05-15"),
        ("2026-01-01", "mm/yyyy", "01/2026", "2026-01-15"),
        ("1965-05-01", "[$-409]mmmm\\ yyyy;@", "May 1965", "1965-05-15"),
        ("2026-01-01", "yyyy", "2026", "2026-07-01"),
        ("2026-05-20", "mmm-yy", "May-26", "2026-05-20"),
        ("2026-01-01", "d-mmm-yy", "1-Jan-26", "2026-01-01"),
        ("2001-01-01", "dd/mm/yy", "01/01/01", "2001-01-01"),
    ],
)
def test_a_date_shown_with_no_day_is_rough_unless_one_was_typed(save, saved, code, shown, taken):
    date = (datetime.date.fromisoformat(saved), code, shown)
    result = tankframe.load_readings(save([["Element", "Date", "UT (mm)"], ["Roof", date, 4.1]]))
    assert result.series[0].date == taken
    assert ("rough-date" in [each.code for each in result.warnings]) == (taken != saved)


@pytest.mark.parametrize(
    ("value", "unit", "drafted"), [(0.86, "t/m3", "0.86 t/m^3"), (860, "kg/m³", "860 kg/m^3"), (35, "°API", "35 API")]
)
def test_a_cover_keeps_a_formats_name_and_compound_unit(save, tmp_path, value, unit, drafted):
    rows = [["Tank No.", (7, '"TK-"000', "TK-007")], ["Density", (value, f'0.00" {unit}"', f"{value:.2f} {unit}")]]
    draft = draft_study([save(rows)], tmp_path, load_registry())
    assert (draft.data["tank"]["name"], draft.data["tank"]["product"]["density"]) == ("TK-007", drafted)
    assert "assumed" not in draft.origins["tank.product.density"]


def test_a_reading_with_words_before_it_stays_a_number(save):
    assert read(save([["Element", "UT (mm)"], ["Roof", (4, '"t "0.0', "t 4.0")]])) == {"thickness": (4,)}


@pytest.mark.parametrize(
    ("remaining", "lost", "pits"), [(80, 20, [20]), (100, 0, [0]), (80, 20.4, [20.4]), (80, 30, [20, 30])]
)
def test_per_cent_remaining_beside_its_loss_is_one_pit(save, remaining, lost, pits):
    rows = [["Element", "% remaining", "% loss"], ["Floor", remaining, lost], ["Floor", 45, 55], ["Floor", "", 60]]
    result = tankframe.load_readings(save(rows))
    assert sorted(result.series[0].values) == [*pits, 55, 60]
    assert [each.reason[:9] for each in result.left_out] == ["a copy of"] * (3 - len(pits))


def test_a_register_goes_by_the_cells(save):
    rows = [["name", "base", "age", "target"], ["A", "rvs-5000", (18, '0" months"', "18 months"), (0.98, "0%", "98%")]]
    result = tankframe.fleet(save(rows, hidden_row=1), workers=1)
    assert (result.tanks[0].age, result.tanks[0].target) == (1.5, 0.98)
    assert "hidden rows" in result.warnings[0]


def test_the_kinds(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["a", None, 1.5, "1,5", "35%", "3/8", datetime.date(2026, 5, 12), "#REF!", "=A1", True])
    book.save(tmp_path / "a.xlsx")
    (row,) = sheets_of((tmp_path / "a.xlsx").read_bytes())[0].rows
    kinds = "text blank number number percent numeral date error uncomputed text"
    assert " ".join(cell.kind for cell in row) == kinds
    assert [cell.value for cell in row[2:7]] == [1.5, 1.5, 0.35, "3/8", datetime.date(2026, 5, 12)]


def test_a_cell_survives_pickling_and_refuses_a_wrong_kind():
    copy = pickle.loads(pickle.dumps(Cell(0.1234, "0.12 in", hidden=True)))
    assert (copy, copy.value, copy.shown, copy.kind, copy.hidden) == ("0.1234 in", 0.1234, "0.12 in", "number", True)
    with pytest.raises(ValueError, match="no number"):
        Cell("thin", kind="number")


@pytest.mark.parametrize(
    ("code", "unit"),
    [
        ("0.0%;[Red]-0.0%", "%"),
        (r"0.000\ \i\n", "in"),
        (r"0.000\"", '"'),
        ('#,##0.0" мм"_)', "мм"),
        ('General" mils"', "mils"),
        ('0" pcs"', ""),
        ('"P"0', ""),
        ("0.00E+00", ""),
        ("yyyy-mm-dd", ""),
        ("mm", ""),
        ("# ?/?", ""),
    ],
)
def test_the_unit_of_a_format(code, unit):
    assert getattr(format_of_code(code), "unit", "") == unit
