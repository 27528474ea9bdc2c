"""A blank workbook for an inspection crew, whose every title and choice the importer knows."""

import io
from typing import NamedTuple

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.worksheet.worksheet import Worksheet

from tankframe.inputs.cells.tables import GLOSSARY
from tankframe.kernel.messages import Message, phrase
from tankframe.outputs.languages import in_language
from tankframe.outputs.units import Units
from tankframe.outputs.wording import Wording

_TEXT, _NUMBER, _LEVEL, _DATE = "text", "number", "level", "date"
# So many rows are ruled, and so many more have their drop-downs and checks.
_RULED_ROWS, _CHECKED_ROWS = 40, 5000
_LINE = Side(style="thin", color="BBBBBB")
_BOX = Border(_LINE, _LINE, _LINE, _LINE)
_TITLE_FILL = PatternFill("solid", fgColor="DDE6F0")


class _Field(NamedTuple):
    """A column, or a label with one value. `unit` is among those of a `Quantity`. A `hint` shows as it is filled."""

    title: str
    unit: str = ""
    kind: str = _NUMBER
    choices: tuple[str, ...] = ()
    hint: str | None = None


class _Form(NamedTuple):
    name: str
    title: str
    labels: tuple[_Field, ...] = ()
    columns: tuple[_Field, ...] = ()


def _words(title: str, *choices: str, hint: str | None = None) -> _Field:
    return _Field(title, kind=_TEXT, choices=choices, hint=hint)


def _readings(count: int) -> tuple[_Field, ...]:
    return tuple(_Field(Message("reading-number", "Reading {number}", number=at + 1), "mm") for at in range(count))


_YES, _NO, _NONE = phrase("Yes"), phrase("No"), phrase("None")
_COURSE = _Field(phrase("Course"), hint=phrase("1 is the lowest. Repeat the number for more rows of one course."))
_LOCATION = _words(phrase("Location"), hint=phrase("Keep the same names from one survey to the next."))
_NOMINAL, _THICKNESS = _Field(phrase("Nominal thickness"), "mm"), _Field(phrase("Measured thickness"), "mm")
_PIT, _PLATE, _REMARKS = _Field(phrase("Pit depth"), "mm"), _words(phrase("Plate No.")), _words(phrase("Remarks"))
_SIDE = _words(phrase("Side"), phrase("Soil side"), phrase("Product side"))
_ZONE = _words(phrase("Critical zone"), _YES, _NO, hint=phrase("Within 3 in (76 mm) of the shell."))
_COVER = (
    _words(phrase("Client")),
    _words(phrase("Site")),
    _words(phrase("Report No.")),
    _words(phrase("Inspection type"), phrase("Internal"), phrase("External")),
    _Field(phrase("Inspection date"), kind=_DATE),
    _words(phrase("Inspector")),
    _words(phrase("Certificate No.")),
    _words(phrase("Reviewer")),
    _words(phrase("Instruments")),
    _words(phrase("Tank No.")),
    _Field(phrase("Commissioning date"), kind=_DATE),
    _Field(phrase("Diameter"), "m"),
    _Field(phrase("Number of courses")),
    _Field(phrase("Maximum fill height"), "m"),
    _words(phrase("Product stored")),
    _Field(phrase("Specific gravity"), hint=phrase("Water is 1.")),
    _words(phrase("Steel grade"), hint=phrase("Such as A36, A283-C or S275.")),
    _Field(phrase("Design strength"), "MPa", hint=phrase("Only if the grade is not known.")),
    _words(phrase("Shell joints"), phrase("Butt welded"), phrase("Double lap welded"), phrase("Single lap welded")),
    _Field(phrase("Joint efficiency")),
    _words(phrase("Roof type"), phrase("Fixed"), phrase("External floating"), phrase("Internal floating"), _NONE),
    _Field(phrase("Bottom nominal thickness"), "mm"),
    _Field(phrase("Annular plate nominal thickness"), "mm"),
    _Field(phrase("Annular plate width"), "mm"),
    _Field(phrase("Roof nominal thickness"), "mm", hint=phrase("Of an external floating roof, that of its deck.")),
    _Field(phrase("Pontoon nominal thickness"), "mm"),
    _Field(phrase("Internal floating deck nominal thickness"), "mm"),
    _Field(phrase("Design pressure"), "kPa"),
    _Field(phrase("Design vacuum"), "kPa"),
    _Field(phrase("Snow load"), "kPa"),
    _Field(phrase("Wind pressure"), "kPa"),
    _Field(phrase("Design wind speed"), "km/h", hint=phrase("As a 3-second gust.")),
    _words(phrase("Wind girders"), _NONE, hint=phrase("If there are any, list them on their own sheet.")),
    _Field(phrase("Bottom replaced"), kind=_DATE),
    _Field(phrase("Last internal inspection"), kind=_DATE, hint=phrase("If the floor is not inspected this time.")),
    _words(phrase("Bottom lining"), _NONE, phrase("Thin film"), phrase("Reinforced")),
    _words(phrase("Cathodic protection"), _YES, _NO, hint=phrase("Yes only if it is effective.")),
    _words(phrase("Release prevention barrier"), _YES, _NO),
)
_FORMS = (
    _Form(phrase("Cover"), phrase("Tank inspection"), _COVER),
    _Form(
        phrase("Shell"),
        phrase("Shell thickness readings"),
        columns=(
            *(_COURSE, _Field(phrase("Course height"), "m"), _NOMINAL, _words(phrase("Steel grade")), _LOCATION),
            *(*_readings(8), _PIT, _REMARKS),
        ),
    ),
    _Form(
        phrase("Thin areas"),
        phrase("Grids of readings over thin areas of the shell"),
        columns=(
            _COURSE,
            _Field(phrase("Distance round shell"), "m"),
            _Field(phrase("Height above weld"), "mm"),
            _THICKNESS,
        ),
    ),
    _Form(phrase("Floor"), phrase("Floor readings"), columns=(_PLATE, *_readings(5), _PIT, _SIDE, _ZONE, _REMARKS)),
    _Form(
        phrase("Floor scan"),
        phrase("Floor scan"),
        (
            _Field(phrase("Reporting threshold"), "%", hint=phrase("With it, an empty list means a clean scan.")),
            _Field(phrase("Coverage"), "%", hint=phrase("The share of the floor that was searched for pits.")),
        ),
        (
            *(
                _Field(phrase("Indication")),
                _PLATE,
                _Field(phrase("X in plate"), "mm"),
                _Field(phrase("Y in plate"), "mm"),
            ),
            *(_Field(phrase("Loss"), "%"), _SIDE, _ZONE, _REMARKS),
        ),
    ),
    _Form(
        phrase("Annular plate"),
        phrase("Annular plate readings"),
        columns=(_LOCATION, *_readings(3), _PIT, _SIDE, _ZONE, _REMARKS),
    ),
    _Form(
        phrase("Bottom extension"),
        phrase("Bottom extension outside the shell"),
        columns=(_LOCATION, _THICKNESS, _Field(phrase("Projection"), "mm", hint=phrase("Beyond the toe of the weld."))),
    ),
    _Form(
        phrase("Roof"),
        phrase("Roof readings"),
        columns=(
            _words(phrase("Component"), phrase("Roof"), phrase("Pontoon"), phrase("Internal floating deck")),
            *(_LOCATION, *_readings(5), _PIT, _REMARKS),
        ),
    ),
    _Form(
        phrase("Nozzles"),
        phrase("Nozzle readings"),
        columns=(
            _words(phrase("Nozzle"), hint=phrase("Its mark, such as N1 or M1.")),
            *(_Field(phrase("Nominal size"), "mm"), _NOMINAL, *_readings(4), _REMARKS),
        ),
    ),
    _Form(
        phrase("Wind girders"),
        phrase("Wind girders"),
        columns=(_words(phrase("Girder")), _Field(phrase("Elevation"), "m"), _Field(phrase("Section modulus"), "cm^3")),
    ),
    _Form(
        phrase("Settlement"),
        phrase("Shell settlement survey"),
        columns=(
            _Field(phrase("Station"), hint=phrase("Eight or more, evenly spaced, numbered round the shell.")),
            _Field(phrase("Elevation"), "mm", _LEVEL, hint=phrase("From any datum. Higher is greater.")),
        ),
    ),
    _Form(
        phrase("Findings"),
        phrase("Findings"),
        columns=(
            *(_words(phrase("Part")), _words(phrase("Finding")), _words(phrase("Recommendation"))),
            _words(phrase("Priority"), phrase("Before service"), phrase("Next opening"), phrase("Monitor")),
            _Field(phrase("Date completed"), kind=_DATE),
        ),
    ),
)


def template_workbook(units: Units) -> bytes:
    """In the current language. In any but English, a hidden glossary gives the importer each title's English."""
    book, writer = Workbook(), _Writer(units)
    book.remove(book.worksheets[0])
    for form in _FORMS:
        writer.write(book.create_sheet(writer.wording(form.name)), form)
    if glossary := [pair for pair in writer.english.items() if pair[0] != pair[1]]:
        sheet = book.create_sheet(GLOSSARY)
        sheet.sheet_state = "hidden"
        for pair in glossary:
            sheet.append(pair)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


class _Writer:
    def __init__(self, units: Units) -> None:
        self.units, self.wording = units, Wording(units)
        self.english: dict[str, str] = {}

    def _said(self, words: str, unit: str = "") -> str:
        def worded() -> str:
            text = Wording(self.units)(words)
            return f"{text} ({self.units.of(unit).name})" if unit else text

        own = worded()
        with in_language("en"):
            self.english[own] = worded()
        return own

    def write(self, sheet: Worksheet, form: _Form) -> None:
        sheet.cell(1, 1, self._said(form.title)).font = Font(bold=True, size=14)
        for row, field in enumerate(form.labels, 3):
            self._title(sheet, row, 1, field)
            self._inputs(sheet, range(row, row + 1), 2, field)
        top = len(form.labels) + (4 if form.labels else 3)
        for column, field in enumerate(form.columns, 1):
            self._title(sheet, top, column, field)
            self._inputs(sheet, range(top + 1, top + _CHECKED_ROWS), column, field)
        is_prose = len(form.columns) < 6
        for column, field in enumerate(form.columns or form.labels[:2], 1):
            is_wide = not form.columns or field is _REMARKS or (is_prose and field.kind == _TEXT and not field.choices)
            sheet.column_dimensions[get_column_letter(column)].width = (
                44 if is_wide else 22 if is_prose or (form.labels and column == 1) else 14
            )
        sheet.freeze_panes = f"A{top + 1}" if form.columns else None
        sheet.page_setup.orientation = "portrait" if is_prose else "landscape"
        sheet.page_setup.fitToHeight = 0
        sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)

    def _title(self, sheet: Worksheet, row: int, column: int, field: _Field) -> None:
        cell = sheet.cell(row, column, self._said(field.title, field.unit))
        cell.font, cell.fill, cell.border = Font(bold=True), _TITLE_FILL, _BOX
        cell.alignment = Alignment(wrap_text=True, vertical="center")

    def _inputs(self, sheet: Worksheet, rows: range, column: int, field: _Field) -> None:
        for row in rows[:_RULED_ROWS]:
            cell = sheet.cell(row, column)
            cell.border = _BOX
            # As text, a location such as 1-2 is not turned into a date.
            cell.number_format = {_TEXT: "@", _DATE: "yyyy-mm-dd"}.get(field.kind, "General")
        check = DataValidation(allow_blank=True, showErrorMessage=True, showInputMessage=True)
        if field.choices:
            check.type, check.formula1 = "list", f'"{",".join(self._said(each) for each in field.choices)}"'
        elif field.kind != _TEXT:
            check.type, check.operator = "date" if field.kind == _DATE else "decimal", "greaterThanOrEqual"
            check.formula1 = "-10000000" if field.kind == _LEVEL else "0"
        check.prompt = field.hint and self.wording(field.hint)
        letter = get_column_letter(column)
        check.add(f"{letter}{rows[0]}:{letter}{rows[-1]}")
        if check.type or check.prompt:
            sheet.add_data_validation(check)
