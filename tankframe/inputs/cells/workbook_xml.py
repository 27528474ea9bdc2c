"""What calamine does not tell of a zipped workbook: formats, hidden cells, cells with no value, and its size.

calamine gives a blank for an error and for a formula that was never computed. It also makes room for a sheet's whole
rectangle, and aborts the process if it cannot.
"""

import posixpath
import re
import zipfile
from collections.abc import Callable
from itertools import product
from xml.parsers import expat

from attrs import define, field

from tankframe.inputs.cells.formats import Format, format_of_code, format_of_date, format_of_number
from tankframe.kernel.sheets import MOST_COLUMNS, Address, Cell, check_size, column_index

Attributes = dict[str, str]
# A sheet with none of these is small enough and shows a value in each cell, so it is spared the slow parser.
_CALLS_FOR_PARSING = (
    # A cell beyond column Z, or from row 300,000 on.
    re.compile(rb"""r\s*=\s*["'](?:[A-Za-z]{2}|[A-Za-z]?(?:[3-9][0-9]{5}|[0-9]{7}))"""),
    # A hidden row or column.
    re.compile(rb"""hidden\s*=\s*["'](?:1|true)"""),
    # An error.
    re.compile(rb"""t\s*=\s*["']e["']"""),
    # A formula, or a cell that does not begin with its place.
    re.compile(rb"<(?:f[\s>/]|c[\s>/](?!r=))"),
    re.compile(rb":(?:f[\s>/]|c[\s>/](?!r=))"),
)
# In such a sheet, each cell begins with its place.
_STYLED_CELL = re.compile(rb"""c\sr=\s*["']([A-Za-z])([0-9]+)["'][^<>]{0,200}?\ss\s*=\s*["']([0-9]+)""")
_REFERENCE = re.compile(r"([A-Z]+)([0-9]+)")
# The types of XLSB's records, by [MS-XLSB]. That of a row begins with its number, and that of a cell with its column.
_BINARY_ROW, _BINARY_CELLS = 0, range(2, 12)
_TRUE = ("1", "true")
_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%", "17": "mmm-yy"}


@define
class Details:
    """Of one sheet. `errors` holds each one's text, as #REF!, and `formats` those that add a meaning."""

    errors: dict[Address, str] = field(factory=dict)
    uncomputed: list[Address] = field(factory=list)
    formats: dict[Address, Format] = field(factory=dict)
    hidden_rows: set[int] = field(factory=set)
    hidden_columns: set[int] = field(factory=set)
    has_unreported_merges: bool = False


def _error_text(text: str) -> str:
    return text if Cell(text).kind == "error" else "#ERROR!"


def scan_archive(archive: zipfile.ZipFile, file: str) -> dict[str, Details]:
    """By the sheet's name. It refuses a sheet that is past the limits."""
    members = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
    if "content.xml" in members:
        book = _OdsScanner(file)
        _parse(archive.read(members["content.xml"]), book.start, book.end, book.text.append)
        return book.sheets

    for name in (each for path, each in members.items() if re.search(r"sheets?/[^/]*\.bin$", path)):
        _check_binary_sheet(archive.read(name), file)

    def elements(path: str, tag: str) -> list[Attributes]:
        found: list[tuple[str, Attributes]] = []
        if path in members:
            _parse(archive.read(members[path]), lambda *element: found.append(element))
        return [_unprefixed(attributes) for name, attributes in found if _local(name) == tag]

    sheets = {}
    for path in (each for each in members if posixpath.basename(each) == "workbook.xml"):
        folder = posixpath.dirname(path)
        style_sheet = members.get(posixpath.join(folder, "styles.xml"))
        styles = _formats_of_styles(archive.read(style_sheet)) if style_sheet else {}
        # A program that cannot compute formulas saves each as 0, and asks the spreadsheet to compute them all.
        is_stale = any(each.get("fullCalcOnLoad") in _TRUE for each in elements(path, "calcPr"))
        relations = elements(posixpath.join(folder, "_rels/workbook.xml.rels"), "Relationship")
        targets = {each.get("Id"): each.get("Target", "").lower() for each in relations}
        for about in elements(path, "sheet"):
            target = targets.get(about.get("id"), "")
            # Some programs write the path from the archive's root, but without the leading slash.
            paths = (posixpath.normpath(posixpath.join(folder, target)).lstrip("/"), target)
            if member := next(filter(None, map(members.get, paths)), None):
                sheets[about.get("name", "")] = _XlsxScanner(file, styles, is_stale).scan(archive.read(member))
    return sheets


def _check_binary_sheet(content: bytes, file: str) -> None:
    """Refuse a sheet of an XLSB file that is past the limits. It is a run of records, each a type, a size and data."""
    at = row = last_row = last_column = 0

    def number() -> int:
        """Seven bits in each byte, of which the eighth says that another follows."""
        nonlocal at
        value = 0
        for shift in (0, 7, 14, 21):
            value, at = value | (content[at] & 0x7F) << shift, at + 1
            if content[at - 1] < 0x80:
                break
        return value

    while at < len(content):
        kind, size = number(), number()
        first = int.from_bytes(content[at : at + 4], "little")
        at += size
        if kind == _BINARY_ROW:
            row = first
        elif kind in _BINARY_CELLS and (row > last_row or first > last_column):
            last_row, last_column = max(row, last_row), max(first, last_column)
            check_size(last_row + 1, last_column + 1, file)


def _formats_of_styles(xml: bytes) -> dict[str, Format]:
    """By a cell style's number: its format, if that adds a meaning."""
    formats, styles, sections = dict(_BUILT_IN_FORMATS), [], [""]

    def start(name: str, attributes: Attributes) -> None:
        tag = _local(name)
        if tag in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
            sections.append(tag)
        elif (tag, sections[-1]) == ("numFmt", "numFmts"):
            formats[attributes.get("numFmtId", "")] = attributes.get("formatCode", "")
        elif (tag, sections[-1]) == ("xf", "cellXfs"):
            styles.append(attributes.get("numFmtId", "0"))

    _parse(xml, start)
    return {str(at): found for at, style in enumerate(styles) if (found := format_of_code(formats.get(style, "")))}


def _parse(
    xml: bytes,
    start: Callable[[str, Attributes], None],
    end: Callable[[str], None] | None = None,
    text: Callable[[str], None] | None = None,
) -> None:
    def refuse_entities(*_: object) -> None:
        raise ValueError("it declares XML entities")

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
    parser.EntityDeclHandler = refuse_entities
    parser.Parse(xml.lstrip(), True)


def _local(name: str) -> str:
    """Without its prefix, which each program may choose for itself."""
    return name.rpartition(":")[2]


def _unprefixed(attributes: Attributes) -> Attributes:
    return {_local(name): value for name, value in attributes.items()}


@define
class _XlsxScanner:
    """Follows one sheet's XML. A row or a cell that does not give its place comes after the one before.

    `styles` gives the format of each style. If the workbook `is_stale`, a formula saved as 0 was not computed.
    """

    file: str
    styles: dict[str, Format]
    is_stale: bool
    found: Details = field(factory=Details)
    text: list[str] = field(factory=list)
    row: int = -1
    column: int = -1
    last_row: int = -1
    last_column: int = -1
    kind: str = ""
    style: str = ""
    value: str = ""
    has_formula: bool = False

    def scan(self, xml: bytes) -> Details:
        if "0" in self.styles or any(each.search(xml) for each in _CALLS_FOR_PARSING):
            _parse(xml, self.start, self.end, self.text.append)
        elif self.styles:
            for letter, row, style in _STYLED_CELL.findall(xml):
                if shown_as := self.styles.get(style.decode()):
                    self.found.formats[int(row) - 1, column_index(letter.decode().upper())] = shown_as
        return self.found

    def start(self, name: str, attributes: Attributes) -> None:
        tag = _local(name)
        self.text.clear()
        if tag == "c":
            self.kind, self.value, self.has_formula = attributes.get("t", ""), "", False
            if reference := _REFERENCE.fullmatch(attributes.get("r", "").upper()):
                self.row, self.column = int(reference[2]) - 1, column_index(reference[1])
            else:
                self.column += 1
            self.style = attributes.get("s", "0")
        elif tag == "row":
            self.row = int(attributes["r"]) - 1 if "r" in attributes else self.row + 1
            self.column = -1
            if attributes.get("hidden") in _TRUE:
                self.found.hidden_rows.add(self.row)
        elif tag == "col" and attributes.get("hidden") in _TRUE:
            self.found.hidden_columns.update(range(MOST_COLUMNS)[int(attributes["min"]) - 1 : int(attributes["max"])])

    def end(self, name: str) -> None:
        tag = _local(name)
        if tag in ("v", "t"):
            self.value += "".join(self.text)
        elif tag == "f":
            self.has_formula = True
        elif tag == "c" and (self.value or self.has_formula or self.kind in ("e", "str", "inlineStr")):
            if self.row > self.last_row or self.column > self.last_column:
                self.last_row, self.last_column = max(self.row, self.last_row), max(self.column, self.last_column)
                check_size(self.last_row + 1, self.last_column + 1, self.file)
            if self.kind == "e":
                self.found.errors[self.row, self.column] = _error_text(self.value)
            # A formula whose value is empty text has been computed.
            elif self.has_formula and self.kind != "str" and (not self.value or (self.is_stale and self.value == "0")):
                self.found.uncomputed.append((self.row, self.column))
            elif self.style in self.styles:
                self.found.formats[self.row, self.column] = self.styles[self.style]


@define
class _OdsScanner:
    """Follows all the sheets. A row or a cell may stand for many that are alike."""

    file: str
    sheets: dict[str, Details] = field(factory=dict)
    found: Details = field(factory=Details)
    text: list[str] = field(factory=list)
    rows: range = range(0)
    columns: range = range(0)
    width: int = 0
    columns_described: int = 0
    is_hidden_row: bool = False
    cell: Attributes = field(factory=dict)
    is_marked_as_error: bool = False
    has_paragraph: bool = False

    def start(self, name: str, attributes: Attributes) -> None:
        tag = _local(name)
        if tag == "table":
            self.found = self.sheets.setdefault(_unprefixed(attributes).get("name", ""), Details())
            self.rows, self.width, self.columns_described = range(0), 0, 0
        elif tag == "table-column":
            first, about = self.columns_described, _unprefixed(attributes)
            self.columns_described += int(about.get("number-columns-repeated", 1))
            if about.get("visibility", "visible") != "visible":
                self.found.hidden_columns.update(range(MOST_COLUMNS)[first : self.columns_described])
        elif tag == "table-row":
            about = _unprefixed(attributes)
            count = int(about.get("number-rows-repeated", 1))
            self.is_hidden_row = about.get("visibility", "visible") != "visible"
            self.rows, self.columns = range(self.rows.stop, self.rows.stop + count), range(0)
        elif tag in ("table-cell", "covered-table-cell"):
            self.text.clear()
            self.cell, self.has_paragraph = _unprefixed(attributes), False
            # LibreOffice writes two value types, under two prefixes.
            self.is_marked_as_error = any(
                value == "error" and _local(key) == "value-type" for key, value in attributes.items()
            )
            count = int(self.cell.get("number-columns-repeated", 1))
            self.columns = range(self.columns.stop, self.columns.stop + count)
            self.found.has_unreported_merges |= self.cell.get("number-rows-spanned", "1") != "1"
        elif tag == "p":
            # A comment's paragraphs come before the cell's own.
            self.text.clear()
            self.has_paragraph = True

    def end(self, name: str) -> None:
        if _local(name) not in ("table-cell", "covered-table-cell"):
            return
        has_formula, has_value = "formula" in self.cell, any("value" in key for key in self.cell)
        if not (has_formula or has_value):
            return
        self.width = max(self.width, self.columns.stop)
        check_size(self.rows.stop, self.width, self.file)
        shown = "".join(self.text).strip()
        if self.is_hidden_row:
            self.found.hidden_rows.update(self.rows)
            self.is_hidden_row = False
        # OpenOffice saves a failed formula as the number 0, and only its text tells.
        if self.is_marked_as_error or (has_formula and Cell(shown).kind == "error"):
            self.found.errors |= dict.fromkeys(product(self.rows, self.columns), _error_text(shown))
        # A formula that gave empty text has no value either, but it has an empty paragraph.
        elif not has_value and not self.has_paragraph:
            self.found.uncomputed += product(self.rows, self.columns)
        elif shown_as := self._format(shown):
            self.found.formats |= dict.fromkeys(product(self.rows, self.columns), shown_as)

    def _format(self, shown: str) -> Format | None:
        kind = self.cell.get("value-type")
        if kind == "float":
            return format_of_number(float(self.cell.get("value") or 0), shown)
        if kind == "date":
            return format_of_date(self.cell.get("date-value", ""), shown)
        return Format("%") if kind == "percentage" else None
