"""Reading XLSX, XLS and ODS files with calamine, and making up for what it leaves unsaid."""

import datetime
import io
import zipfile

from tankframe.inputs.cells.workbook_xml import Omissions, scan_archive
from tankframe.kernel.errors import InputError, Problem
from tankframe.kernel.sheets import Sheet, check_size, column_letters

MOST_UNPACKED = 300_000_000
_ERRORS_UNSEEN = "a cell that holds an error cannot be told from a blank in this workbook. Save it as XLSX."


def read_workbook(content: bytes, file: str) -> tuple[list[Sheet], list[str]]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    sheets, warnings = [], []
    try:
        is_zipped = content.startswith(b"PK")
        omissions = _zipped_omissions(content, file) if is_zipped else {}
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        if not is_zipped:
            omissions = _xls_omissions(content)
        for about in (each for each in workbook.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet):
            if about.visible != SheetVisibleEnum.Visible:
                warnings.append(f"{file}: the hidden sheet '{about.name}' was not read.")
                continue
            if about.name not in omissions:
                warnings.append(f"{file}: {_ERRORS_UNSEEN}")
            omitted = omissions.get(about.name, Omissions())
            sheet = workbook.get_sheet_by_name(about.name)
            last_row, last_column = sheet.end or (0, 0)
            check_size(last_row + 1, last_column + 1, file)
            values = sheet.to_python(skip_empty_area=False) if sheet.end else []
            rows = [[_text(cell) for cell in row] for row in values]
            _restore(rows, omitted, file)
            sheets.append(Sheet(about.name, rows, "", tuple(sheet.merged_cell_ranges or ()), tuple(omitted.uncomputed)))
            warnings += _warnings(omitted, about.name, file)
    except (InputError, KeyboardInterrupt):
        raise
    # A damaged file can make calamine panic, which is no Exception.
    except BaseException as error:
        fix = "If it has a password or is damaged, save it again as XLSX or CSV."
        raise InputError(Problem(f"the workbook cannot be read ({str(error)[:100]})", fix, file)) from None
    return sheets, list(dict.fromkeys(warnings))


def _zipped_omissions(content: bytes, file: str) -> dict[str, Omissions]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED:
            message = f"unpacked, the workbook is larger than the limit of {MOST_UNPACKED // 10**6} MB"
            raise InputError(Problem(message, "Split it.", file))
        return scan_archive(archive, file)


def _xls_omissions(content: bytes) -> dict[str, Omissions]:
    """By the sheet's name. xlrd sees the errors, but refuses some exported files that calamine reads well."""
    import xlrd

    try:
        book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), ragged_rows=True)
    except Exception:
        return {}
    return {
        sheet.name: Omissions(
            {
                (row, column): xlrd.error_text_from_code.get(sheet.cell_value(row, column), "#ERROR!")
                for row in range(sheet.nrows)
                for column, kind in enumerate(sheet.row_types(row))
                if kind == xlrd.XL_CELL_ERROR
            }
        )
        for sheet in book.sheets()
    }


def _restore(rows: list[list[str]], omitted: Omissions, file: str) -> None:
    """Put each error's text in its cell, as a CSV would have it. Such cells may lie beyond the last value."""
    cells = omitted.errors | dict.fromkeys(omitted.uncomputed, "")
    if not cells:
        return
    height = max(len(rows), 1 + max(row for row, _ in cells))
    width = max(len(rows[0]) if rows else 0, 1 + max(column for _, column in cells))
    check_size(height, width, file)
    rows += [[] for _ in range(height - len(rows))]
    for each in rows:
        each += [""] * (width - len(each))
    for (row, column), text in cells.items():
        rows[row][column] = text


def _warnings(omitted: Omissions, sheet: str, file: str) -> list[str]:
    warnings = []
    if omitted.has_unreported_merges:
        warnings.append(f"{file}: a cell that is merged down several rows is read in its first row only.")
    if cells := [*omitted.errors, *omitted.uncomputed]:
        row, column = min(cells)
        warnings.append(
            f"{file}, sheet '{sheet}': {len(cells):,} of its cells hold an error, or a formula with no saved value. "
            f"The first is {column_letters(column)}{row + 1}. Open it in a spreadsheet, mend them and save it."
        )
    return warnings


def _text(cell: object) -> str:
    if isinstance(cell, str):
        return cell.strip()
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return cell.isoformat()[:10] if isinstance(cell, datetime.date) else str(cell)
