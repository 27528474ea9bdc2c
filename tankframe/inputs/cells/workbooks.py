"""Reading XLSX, XLS and ODS files with calamine, and making up for what it leaves unsaid."""

import io
import zipfile
from collections.abc import Iterator
from typing import Any

from tankframe.inputs.cells.formats import format_of_code, formatted_cell
from tankframe.inputs.cells.workbook_xml import Details, scan_archive
from tankframe.kernel.errors import InputError, Problem
from tankframe.kernel.messages import Message
from tankframe.kernel.sheets import Cell, Sheet, check_size, column_letters

MOST_UNPACKED = 300_000_000


def read_workbook(content: bytes, file: str) -> list[Sheet]:
    """Its worksheets, hidden or not."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    sheets = []
    try:
        is_zipped = content.startswith(b"PK")
        details = _zipped_details(content, file) if is_zipped else {}
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        if not is_zipped:
            details = _xls_details(content)
        names = {each.name: each for each in workbook.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet}
        for name, about in names.items():
            sheet = workbook.get_sheet_by_name(name)
            last_row, last_column = sheet.end or (0, 0)
            check_size(last_row + 1, last_column + 1, file)
            rows = sheet.to_python(skip_empty_area=False) if sheet.end else []
            _add_details(rows, details.get(name, Details()), file)
            warnings = tuple(_warnings(details.get(name), name, file))
            merged, is_hidden = tuple(sheet.merged_cell_ranges or ()), about.visible != SheetVisibleEnum.Visible
            sheets.append(Sheet(name, rows, merged=merged, hidden=is_hidden, warnings=warnings))
    except (InputError, KeyboardInterrupt):
        raise
    # A damaged file can make calamine panic, which is no Exception.
    except BaseException as error:
        fix = "If it has a password or is damaged, save it again as XLSX or CSV."
        raise InputError(Problem(f"the workbook cannot be read ({str(error)[:100]})", fix, file)) from None
    return sheets


def _zipped_details(content: bytes, file: str) -> dict[str, Details]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED:
            message = f"unpacked, the workbook is larger than the limit of {MOST_UNPACKED // 10**6} MB"
            raise InputError(Problem(message, "Split it.", file))
        return scan_archive(archive, file)


def _xls_details(content: bytes) -> dict[str, Details]:
    """By the sheet's name. xlrd sees errors and formats, but refuses some exported files that calamine reads well."""
    import xlrd

    try:
        book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), ragged_rows=True, formatting_info=True)
    except Exception:
        return {}
    formats = {key: format_of_code(each.format_str or "") for key, each in book.format_map.items()}
    styles = {at: formats.get(style.format_key) for at, style in enumerate(book.xf_list)}
    sheets = {}
    for sheet in book.sheets():
        sheets[sheet.name] = details = Details(
            hidden_rows={row for row, about in sheet.rowinfo_map.items() if about.hidden},
            hidden_columns={column for column, about in sheet.colinfo_map.items() if about.hidden},
        )
        for row in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(row)):
                if kind == xlrd.XL_CELL_ERROR:
                    details.errors[row, column] = xlrd.error_text_from_code.get(
                        sheet.cell_value(row, column), "#ERROR!"
                    )
                elif shown_as := styles.get(sheet.cell_xf_index(row, column)):
                    details.formats[row, column] = shown_as
    return sheets


def _add_details(rows: list[list[Any]], details: Details, file: str) -> None:
    """Put a `Cell` in place of each of calamine's values that tells less than the file does."""
    # These may lie beyond the last value.
    if missed := details.errors | dict.fromkeys(details.uncomputed, Cell(kind="uncomputed")):
        height = max(len(rows), 1 + max(row for row, _ in missed))
        width = max(len(rows[0]) if rows else 0, 1 + max(column for _, column in missed))
        check_size(height, width, file)
        rows += [[] for _ in range(height - len(rows))]
        for each in rows:
            each += [""] * (width - len(each))
    if details.formats or details.hidden_rows or details.hidden_columns:
        for row, values in enumerate(rows):
            hidden = range(len(values)) if row in details.hidden_rows else details.hidden_columns
            values[:] = [
                formatted_cell(each, details.formats.get((row, at)), at in hidden) for at, each in enumerate(values)
            ]
    for (row, column), cell in missed.items():
        rows[row][column] = cell


def _warnings(details: Details | None, sheet: str, file: str) -> Iterator[Message]:
    if details is None:
        yield Message(
            "errors-unseen",
            "{file}: a cell that holds an error cannot be told from a blank in this workbook. Save it as XLSX.",
            file=file,
        )
        yield Message(
            "formats-unseen",
            "{file}: formats and hidden rows cannot be seen in this workbook, so a cell shown as 35% is read as 0.35.",
            file=file,
        )
        return
    if details.has_unreported_merges:
        yield Message(
            "merged-down", "{file}: a cell that is merged down several rows is read in its first row only.", file=file
        )
    if cells := [*details.errors, *details.uncomputed]:
        row, column = min(cells)
        yield Message(
            "cells-with-no-value",
            "{file}, sheet '{sheet}': {count:,} of its cells hold an error, or a formula with no saved value. "
            "The first is {cell}. Open it in a spreadsheet, mend them and save it.",
            file=file,
            sheet=sheet,
            count=len(cells),
            cell=f"{column_letters(column)}{row + 1}",
        )
