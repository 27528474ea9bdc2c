"""A document as an Excel file: numbers and dates as such, with units in the headings, and text that stays text."""

import datetime
import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from numbers import Real
from typing import Any, NamedTuple

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, NamedStyle, PatternFill, Side
from openpyxl.utils import get_column_letter

from tankframe.analyses.report.document import Document, unnumbered
from tankframe.kernel.findings import Chart
from tankframe.kernel.messages import Message, Quantity, phrase
from tankframe.kernel.sections import Block, Bullets, Facts, Listing, Paragraph, Section, Table, Value
from tankframe.numerals import Numeral, years_text
from tankframe.outputs.files import WORKBOOK_MARK
from tankframe.outputs.layout import heading_text
from tankframe.outputs.text import printable, printable_lines
from tankframe.outputs.wording import Wording, is_empty

# A sheet's limit, less its heading and its note; and that of its name.
_MOST_ROWS, _LONGEST_NAME = 1_048_570, 31
# In characters: the widest column, that of a date, and the width over which a paragraph is wrapped.
_WIDEST, _DATE_WIDTH, _PARAGRAPH = 60, 20, 110
_ROWS_THAT_SET_WIDTHS, _LINE_HEIGHT = 300, 15
_PLAIN_NUMBER = re.compile(r"[-+]?[\d,]+(?:\.(\d+))?(e[-+]\d+)?( ?%)?")
_DATES = {"month": "mmmm yyyy", "day": "d mmmm yyyy"}
_NUMBER = "Report number"
_TOP = Alignment("left", "top", wrap_text=True)
_STYLES: dict[str, dict[str, Any]] = {
    "Report title": {"font": Font(name="Calibri", size=14, bold=True)},
    "Report lead": {"font": Font(name="Calibri", size=11, bold=True), "alignment": _TOP},
    "Report text": {"font": Font(name="Calibri", size=11), "alignment": _TOP},
    _NUMBER: {"font": Font(name="Calibri", size=11), "alignment": Alignment("right", "top", indent=1)},
    "Report note": {"font": Font(name="Calibri", size=10, color="566575"), "alignment": _TOP},
    "Report heading": {
        "font": Font(name="Calibri", size=11, bold=True),
        "fill": PatternFill("solid", fgColor="EEF2F6"),
        "border": Border(bottom=Side("thin")),
        "alignment": Alignment("center", "bottom", wrap_text=True),
    },
}
_TONES = {"lead": "Report lead", "alarm": "Report lead", "heading": "Report lead", "note": "Report note"}


class _Cell(NamedTuple):
    value: str | float | datetime.date | None
    format: str = "General"
    style: str = "Report text"


# A row of cells; or one text, which is spread over the columns.
_Row = list[_Cell] | _Cell


def excel_file(document: Document, wording: Wording) -> bytes:
    """Each part has a sheet, and each listing one more. Figures and photographs are left out."""
    book, cells = Workbook(write_only=True), _Cells(wording)
    for name, style in _STYLES.items():
        book.add_named_style(NamedStyle(name, **style))
    for title, blocks in _parts(document):
        listings = [each for each in blocks if isinstance(each, Listing)]
        if others := [each for each in blocks if not isinstance(each, Listing)]:
            _add_sheet(book, wording(title), [row for each in others for row in cells.of_block(each)])
        for listing in listings:
            table = listing.whole() if listing.whole else listing
            header, rows = cells.of_table(table)
            note: list[_Row] = [[], _Cell(wording(table.note), style="Report note")] if table.note else []
            for start in range(0, len(rows), _MOST_ROWS):
                own = rows[start : start + _MOST_ROWS]
                _add_sheet(book, wording(listing.sheet), [header, *own, *note], filtered=len(own))
    book.properties.title = printable(f"{wording(document.title)}: {wording(document.kind)}")
    book.properties.creator, book.properties.category = "tankframe", WORKBOOK_MARK
    book.properties.language = wording.language
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


class _Title(Paragraph):
    """The first line of a sheet."""


def _parts(document: Document) -> list[tuple[str, list[Block]]]:
    """Each with its title. A section with no title goes on from the one before."""

    def shown(section: Section) -> list[Block]:
        own = (each for each in section.blocks if isinstance(each, Paragraph | Bullets | Facts | Table | Chart))
        return [each for each in own if isinstance(each, Listing) or not is_empty(each)]

    summary: list[Block] = [_Title(document.title), *map(Paragraph, filter(None, [document.kind, document.subtitle]))]
    summary.append(Facts([*document.particulars.items, *(each for each in document.signatures if each[1])]))
    for section in document.cover:
        summary += [*[Paragraph(section.title, "heading")] * bool(section.title), *shown(section)]
    parts: list[tuple[str, list[Block]]] = [(phrase("Summary"), summary)]
    for section in document.sections:
        blocks = shown(section)
        if section.title and not all(isinstance(each, Listing) for each in blocks):
            parts.append((unnumbered(section.title), [_Title(unnumbered(section.title))]))
        parts[-1][1].extend(blocks)
    summary.append(Paragraph(document.made, "note"))
    return parts


class _Cells:
    def __init__(self, wording: Wording) -> None:
        self._words, self._unit = wording, cache(wording.units.of)

    def of_block(self, block: Block) -> Iterator[_Row]:
        words = self._words
        if isinstance(block, _Title):
            yield _Cell(words(block.text), style="Report title")
        elif isinstance(block, Paragraph):
            yield _Cell(words(block.text), style=_TONES.get(block.tone, "Report text"))
        elif isinstance(block, Bullets):
            for number, item in enumerate(block.items, 1):
                yield _Cell(f"[{number}] " * block.numbered + words(item))
        elif isinstance(block, Facts):
            yield []
            for label, value in block.items:
                unit = getattr(_bare(value), "unit", "")
                cell = self._cell(value, unit)._replace(style="Report text")
                yield [_Cell(self._heading(label, unit), style="Report lead"), cell]
            yield []
        elif isinstance(block, Table | Chart):
            table = _as_table(block)
            header, rows = self.of_table(table)
            yield []
            yield from [_Cell(words(table.title), style="Report lead")] * bool(table.title)
            yield from [header, *rows]
            yield from [_Cell(words(table.note), style="Report note")] * bool(table.note)

    def of_table(self, table: Table) -> tuple[list[_Cell], list[list[_Cell]]]:
        units = [unit for _, unit in table.columns]
        header = [_Cell(self._heading(*each), style="Report heading") for each in table.columns]
        return header, [list(map(self._cell, row, units)) for row in table.rows]

    def _heading(self, title: str, unit: str) -> str:
        name = self._unit(unit).name
        return heading_text(f"{self._words(title)} ({name})" if name else self._words(title))

    def _cell(self, value: Value, unit: str) -> _Cell:
        if isinstance(value, float):
            return self._number(value, unit)
        date_format = _DATES.get(getattr(value, "code", ""), "yyyy-mm-dd")
        value = _bare(value)
        if value is None or isinstance(value, datetime.date):
            return _Cell(value, date_format if value else "General")
        if isinstance(value, Real):
            return self._number(float(value), unit)
        if isinstance(value, Quantity):
            return self._quantity(value, is_headed=value.unit == unit)
        if isinstance(value, Numeral) and (written := _PLAIN_NUMBER.fullmatch(value)):
            return _as_written(written)
        return _Cell(self._words.cell(value))

    def _number(self, value: float, unit: str) -> _Cell:
        if unit in ("yr", "years"):
            # Excel would round a life up.
            return _Cell(float(years_text(value)), "0.0", _NUMBER)
        shown = self._unit(unit)
        return _Cell(float(f"{shown.converted(value):.12g}"), _format(shown.decimals) if unit else "General", _NUMBER)

    def _quantity(self, quantity: Quantity, *, is_headed: bool) -> _Cell:
        """In a column of mixed units, the unit is a part of the cell's format."""
        unit, value = self._unit(quantity.unit), quantity.value
        if quantity._rounding in ("up", "down", "as-limit"):
            value = unit.rounded(value, 1 if quantity._rounding == "up" else -1)
        cell = self._number(value, quantity.unit)
        return cell if is_headed or not unit.name else cell._replace(format=f'{cell.format} "{unit.name}"')


def _bare(value: Value) -> Value:
    """A message that is only a date, a quantity or a number gives that."""
    if isinstance(value, Message) and len(value.values) == 1 and not re.sub(r"\{[^}]*\}| ", "", value.template):
        (only,) = value.values.values()
        if isinstance(only, datetime.date | Quantity | Numeral):
            return only
    return value


def _format(decimals: int) -> str:
    return f"#,##0.{'0' * decimals}".rstrip(".")


def _as_written(number: re.Match[str]) -> _Cell:
    """A numeral is rounded to the safe side already, and keeps its digits. A bound, as ">45", stays text."""
    decimals, exponent, per_cent = number.groups("")
    value, form = float(number[0].rstrip(" %").replace(",", "")), _format(len(decimals))
    form = form if "," in number[0] else form.removeprefix("#,##")
    if per_cent:
        return _Cell(value / 100, f"{form}%", _NUMBER)
    return _Cell(value, form + "E+00" * bool(exponent), _NUMBER)


def _as_table(block: Table | Chart) -> Table:
    if isinstance(block, Table):
        return block
    series = [*block.points.items(), *block.lines.items()]
    columns = [(block.x_label, ""), *((label, block.y_unit) for label, _ in series)]
    return Table(columns, zip(block.x, *(values for _, values in series), strict=True), title=block.title)


def _sheet_name(title: str, taken: Iterable[str]) -> str:
    name = " ".join(re.sub(r"[\\/*?:\[\]]", " ", printable(title)).split())
    if len(name) > _LONGEST_NAME:
        name = name[: _LONGEST_NAME + 1].rpartition(" ")[0] or name[:_LONGEST_NAME]
    name, used = name.strip("' ,") or "-", {"history", *map(str.casefold, taken)}
    names = (name if count == 1 else f"{name[: _LONGEST_NAME - 4]} {count}" for count in range(1, len(used) + 2))
    return next(each for each in names if each.casefold() not in used)


def _widths(rows: Sequence[_Row]) -> list[float]:
    widths: dict[int, float] = {}
    for row in (each for each in rows[:_ROWS_THAT_SET_WIDTHS] if isinstance(each, list)):
        for place, cell in enumerate(row):
            length = _DATE_WIDTH if isinstance(cell.value, datetime.date) else len(cell.format) + 4
            if isinstance(cell.value, str):
                words = cell.value.split() if cell.style == "Report heading" else [cell.value]
                length = max(map(len, words), default=0) + 4
            widths[place] = max(widths.get(place, 0.0), min(length, _WIDEST))
    return list(widths.values())


def _add_sheet(book: Workbook, title: str, rows: Sequence[_Row], filtered: int = 0) -> None:
    """If its first row heads so many `filtered` rows, it stays in view and is repeated in print."""
    sheet = book.create_sheet(_sheet_name(title, book.sheetnames))
    widths = _widths(rows)
    if (short := _PARAGRAPH - sum(widths)) > 0 and not filtered:
        widths.append(short)
    for place, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(place)].width = width
    sheet.sheet_view.showGridLines = bool(filtered)
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    last = get_column_letter(len(widths))
    if filtered:
        sheet.freeze_panes, sheet.print_title_rows, sheet.auto_filter.ref = "A2", "1:1", f"A1:{last}{filtered + 1}"
    styles: dict[tuple[str, str, bool], Any] = {}

    def written(cell: _Cell) -> Any:
        is_text = isinstance(cell.value, str)
        value: Any = printable_lines(cell.value) if isinstance(cell.value, str) else cell.value
        own: Any = WriteOnlyCell(sheet, value)
        if is_text:
            # Else "=1+1" would be a formula, and "#N/A" an error.
            own.data_type = "s"
        key = cell.style, cell.format, is_text and str(value).startswith(("=", "+", "-", "@"))
        # To look a style up anew for each cell would take most of the time.
        if key not in styles:
            own.style, own.number_format, own.quotePrefix = key
            styles[key] = own._style
        own._style = styles[key]
        return own

    for number, row in enumerate(rows, 1):
        if isinstance(row, _Cell):
            # Excel does not fit a row's height to merged cells.
            lines = sum(math.ceil(1.1 * len(each) / sum(widths)) or 1 for each in str(row.value).split("\n"))
            if len(widths) > 1:
                sheet.merged_cells.add(f"A{number}:{last}{number}")
            sheet.row_dimensions[number].height = min(_LINE_HEIGHT * lines + 6 * (row.style == "Report title"), 409)
        sheet.append(
            [None if each.value in (None, "") else written(each) for each in ([row] if isinstance(row, _Cell) else row)]
        )
