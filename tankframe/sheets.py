"""Reading CSV, TSV, XLSX, XLS and ODS files into rows of text."""

import csv
import datetime
import io
import re
import zipfile
from itertools import islice

from attrs import frozen

from tankframe.errors import InputError, Problem
from tankframe.text import decode

MOST_BYTES = 50_000_000
MOST_UNPACKED = 300_000_000
MOST_CELLS = 10_000_000
MOST_COLUMNS = 1000
SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")


@frozen(eq=False)
class Sheet:
    """Row 1 is `rows[0]`. A text file is one sheet with no name, and has a `delimiter`."""

    name: str
    rows: list[list[str]]
    delimiter: str = ""


def column_letters(place: int) -> str:
    return (column_letters(place // 26 - 1) if place >= 26 else "") + chr(65 + place % 26)


def read_sheets(content: bytes, file: str) -> tuple[list[Sheet], list[str]]:
    """The sheets, and any warnings. The content tells the format: exports often have the wrong ending."""
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        sheets, warnings = _workbook(content, file)
    else:
        text, warning = decode(content, file)
        sheets, warnings = [_delimited(text, file)], [warning] if warning else []
    for sheet in sheets:
        _check_size(len(sheet.rows), max(map(len, sheet.rows), default=0), file)
    return sheets, warnings


def _check_size(rows: int, columns: int, file: str) -> None:
    if columns > MOST_COLUMNS or rows * columns > MOST_CELLS:
        message = f"a sheet spans more than the limit of {MOST_COLUMNS:,} columns or {MOST_CELLS:,} cells"
        raise InputError(Problem(message, "Delete stray cells far from the table, or split it.", file))


def _delimited(text: str, file: str) -> Sheet:
    if text.lstrip().startswith(("<", "%PDF", "{\\rtf")):
        raise InputError(Problem("this is a document, not a table", "Save it as CSV or XLSX.", file))
    declared = re.match(r'"?sep=([^"\n])"?[;,\t]*\n', text)
    if declared:
        delimiter, text = declared[1], text[declared.end() - 1 :]
    else:
        split = {each: sum(len(row) > 1 for row in _records(text, each, file, 300)) for each in "\t;|,"}
        # The comma comes last, since it may be a decimal comma.
        delimiter = next(
            each for each, rows in split.items() if (rows and rows >= 0.5 * max(split.values())) or each == ","
        )
    return Sheet("", _records(text, delimiter, file), delimiter)


def _records(text: str, delimiter: str, file: str, most: int | None = None) -> list[list[str]]:
    reader, rows = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True), list[list[str]]()
    try:
        for row in islice(reader, most):
            rows.append([cell.strip() for cell in row])
    except csv.Error as error:
        if most is None:
            raise InputError(Problem(f"not valid CSV: {error}", "Check the quotes.", file, len(rows) + 1)) from None
    if most is None and reader.line_num > len(rows):
        for number, row in enumerate(rows, 1):
            # A stray quote swallows the rows after it without any error.
            if any(cell.count("\n") and cell.count(delimiter) >= max(len(rows[0]) - 1, 2) for cell in row):
                raise InputError(Problem("a quote opens here and takes in the next rows", "Close it.", file, number))
    return rows


def _workbook(content: bytes, file: str) -> tuple[list[Sheet], list[str]]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    sheets, warnings = [], []
    try:
        if content.startswith(b"PK"):
            _check_archive(content, file)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for about in (each for each in workbook.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet):
            if about.visible != SheetVisibleEnum.Visible:
                warnings.append(f"{file}: the hidden sheet '{about.name}' was not read.")
                continue
            sheet = workbook.get_sheet_by_name(about.name)
            last_row, last_column = sheet.end or (0, 0)
            _check_size(last_row + 1, last_column + 1, file)
            rows = sheet.to_python(skip_empty_area=False) if sheet.end else []
            sheets.append(Sheet(about.name, [[_text(cell) for cell in row] for row in rows]))
    except (InputError, KeyboardInterrupt):
        raise
    # A damaged file can make calamine panic, which is no Exception.
    except BaseException as error:
        fix = "If it has a password or is damaged, save it again as XLSX or CSV."
        raise InputError(Problem(f"the workbook cannot be read ({str(error)[:100]})", fix, file)) from None
    return sheets, warnings


def _check_archive(content: bytes, file: str) -> None:
    """calamine makes room for the whole rectangle of a sheet's cells, and aborts the process if it cannot."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED:
            message = f"unpacked, the workbook is larger than the limit of {MOST_UNPACKED // 10**6} MB"
            raise InputError(Problem(message, "Split it.", file))
        for name in archive.namelist():
            sheet = archive.read(name) if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name) else b""
            if re.search(rb'r="[A-Z](?:[A-Z]|[3-9][0-9]{5}|[0-9]{7})', sheet):
                cells = re.findall(rb'r="([A-Z]+)([0-9]+)"[^>/]*>', sheet)
                letters = {column for column, _ in cells}
                columns = (sum((code - 64) * 26**at for at, code in enumerate(each[::-1])) for each in letters)
                _check_size(max((int(row) for _, row in cells), default=0), max(columns, default=0), file)


def _text(cell: object) -> str:
    if isinstance(cell, str):
        return cell.strip()
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return cell.isoformat()[:10] if isinstance(cell, datetime.date) else str(cell)
