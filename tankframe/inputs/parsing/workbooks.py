"""Reading XLSX, XLS and ODS files with calamine, and making up for what it leaves unsaid."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator

from tankframe.inputs.parsing.sheet import Sheet, check_size
from tankframe.kernel.errors import InputError, Problem

MOST_UNPACKED = 300_000_000
# An error such as #DIV/0!, or a formula that was saved with no value. calamine gives a blank for both.
_XLSX_VALUELESS = re.compile(rb"""t="e"[^<>]*+>|(?:</f>|<f [^<>]*/>)(?:<v ?/>|<v></v>)?</c>""")
_ODS_CELL = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)[ >/]([^<>]*+)")


def read_workbook(content: bytes, file: str) -> tuple[list[Sheet], list[str]]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    sheets = []
    try:
        warnings = list(_archive_warnings(content, file)) if content.startswith(b"PK") else []
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for about in (each for each in workbook.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet):
            if about.visible != SheetVisibleEnum.Visible:
                warnings.append(f"{file}: the hidden sheet '{about.name}' was not read.")
                continue
            sheet = workbook.get_sheet_by_name(about.name)
            last_row, last_column = sheet.end or (0, 0)
            check_size(last_row + 1, last_column + 1, file)
            rows = sheet.to_python(skip_empty_area=False) if sheet.end else []
            merged = tuple(sheet.merged_cell_ranges or ())
            sheets.append(Sheet(about.name, [[_text(cell) for cell in row] for row in rows], merged=merged))
    except (InputError, KeyboardInterrupt):
        raise
    # A damaged file can make calamine panic, which is no Exception.
    except BaseException as error:
        fix = "If it has a password or is damaged, save it again as XLSX or CSV."
        raise InputError(Problem(f"the workbook cannot be read ({str(error)[:100]})", fix, file)) from None
    return sheets, warnings


def _archive_warnings(content: bytes, file: str) -> Iterator[str]:
    """Warnings of what calamine will misread in a zipped workbook.

    It also checks each sheet's size: calamine makes room for the whole rectangle, and aborts if it cannot.
    """
    valueless = 0
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED:
            message = f"unpacked, the workbook is larger than the limit of {MOST_UNPACKED // 10**6} MB"
            raise InputError(Problem(message, "Split it.", file))
        for name in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                xml = archive.read(name)
                _check_xlsx_size(xml, file)
                valueless += _count_valueless(xml)
            elif name == "content.xml":
                xml = archive.read(name)
                _check_ods_size(xml, file)
                valueless += xml.count(b'value-type="error"')
                if re.search(rb'rows-spanned="(?!1")', xml):
                    yield f"{file}: a cell that is merged down several rows is read in its first row only."
    if valueless:
        yield (
            f"{file}: {valueless:,} of its cells hold an error, or a formula with no saved value, and count as blank. "
            "Open it in a spreadsheet, mend them and save it."
        )


def _count_valueless(xml: bytes) -> int:
    if b"<f" not in xml and b't="e"' not in xml:
        return 0
    # A formula whose value is empty text has been computed.
    cells = (xml[xml.rfind(b"<c ", 0, found.start()) : found.end()] for found in _XLSX_VALUELESS.finditer(xml))
    return sum(b't="str"' not in cell for cell in cells)


def _column_number(letters: bytes) -> int:
    """1 for A, and 27 for AA."""
    return sum((code - ord("A") + 1) * 26**power for power, code in enumerate(reversed(letters)))


def _check_xlsx_size(xml: bytes, file: str) -> None:
    # Only a cell beyond column Z, or from row 300,000 on, calls for the slow count.
    if re.search(rb'r="[A-Z](?:[A-Z]|[3-9][0-9]{5}|[0-9]{7})', xml):
        cells = re.findall(rb'r="([A-Z]+)([0-9]+)"[^>/]*>', xml)
        letters = {column for column, _ in cells}
        columns = map(_column_number, letters)
        check_size(max((int(row) for _, row in cells), default=0), max(columns, default=0), file)


def _check_ods_size(xml: bytes, file: str) -> None:
    if not re.search(rb'-repeated="[0-9]{2}', xml):
        return
    row = column = widest = 0
    for found in _ODS_CELL.finditer(xml):
        tag, attributes = found.groups()
        repeated = re.search(rb'-repeated="([0-9]+)', attributes)
        count = int(repeated[1]) if repeated else 1
        if tag == b"table":
            row = widest = 0
        elif tag == b"table-row":
            row, column = row + count, 0
        else:
            column += count
            if b"value-type" in attributes:
                widest = max(widest, column)
                check_size(row, widest, file)


def _text(cell: object) -> str:
    if isinstance(cell, str):
        return cell.strip()
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return cell.isoformat()[:10] if isinstance(cell, datetime.date) else str(cell)
