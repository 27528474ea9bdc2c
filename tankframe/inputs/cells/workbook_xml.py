"""What calamine does not tell of a zipped workbook: its cells with no value, and its size before it is loaded.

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

from tankframe.kernel.sheets import Cell, check_size, is_error

Attributes = dict[str, str]
# A sheet with none of these is small enough and has a value in each cell, so it is spared the slow parser.
_CALLS_FOR_PARSING = (
    # A cell beyond column Z, or from row 300,000 on.
    re.compile(rb"""r\s*=\s*["'](?:[A-Za-z]{2}|[A-Za-z]?(?:[3-9][0-9]{5}|[0-9]{7}))"""),
    # An error.
    re.compile(rb"""t\s*=\s*["']e["']"""),
    # A formula, or a cell that does not begin with its place.
    re.compile(rb"<(?:f[\s>/]|c[\s>/](?!r=))"),
    re.compile(rb":(?:f[\s>/]|c[\s>/](?!r=))"),
)
_REFERENCE = re.compile(r"([A-Z]+)([0-9]+)")
_UNNAMED_ERROR = "#ERROR!"


@define
class Omissions:
    """Of one sheet. `errors` holds each one's text, such as #REF!."""

    errors: dict[Cell, str] = field(factory=dict)
    uncomputed: list[Cell] = field(factory=list)
    has_unreported_merges: bool = False


def scan_archive(archive: zipfile.ZipFile, file: str) -> dict[str, Omissions]:
    """By the sheet's name. It refuses a sheet that is past the limits."""
    members = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
    if "content.xml" in members:
        book = _OdsScanner(file)
        _parse(archive.read(members["content.xml"]), book.start, book.end, book.text.append)
        return book.sheets

    def elements(path: str, tag: str) -> list[Attributes]:
        found: list[tuple[str, Attributes]] = []
        if path in members:
            _parse(archive.read(members[path]), lambda *element: found.append(element))
        return [_unprefixed(attributes) for name, attributes in found if _local(name) == tag]

    sheets = {}
    for path in (each for each in members if posixpath.basename(each) == "workbook.xml"):
        folder = posixpath.dirname(path)
        relations = elements(posixpath.join(folder, "_rels/workbook.xml.rels"), "Relationship")
        targets = {each.get("Id"): each.get("Target", "").lower() for each in relations}
        for about in elements(path, "sheet"):
            target = targets.get(about.get("id"), "")
            # Some programs write the path from the archive's root, but without the leading slash.
            paths = (posixpath.normpath(posixpath.join(folder, target)).lstrip("/"), target)
            if member := next(filter(None, map(members.get, paths)), None):
                sheets[about.get("name", "")] = _scan_xlsx_sheet(archive.read(member), file)
    return sheets


def _scan_xlsx_sheet(xml: bytes, file: str) -> Omissions:
    sheet = _XlsxScanner(file)
    if any(pattern.search(xml) for pattern in _CALLS_FOR_PARSING):
        _parse(xml, sheet.start, sheet.end, sheet.text.append)
    return sheet.found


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


def _column_place(letters: str) -> int:
    """0 for A, and 26 for AA."""
    number = 0
    for letter in letters:
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1


@define
class _XlsxScanner:
    """Follows one sheet's XML. A row or a cell that does not give its place comes after the one before."""

    file: str
    found: Omissions = field(factory=Omissions)
    text: list[str] = field(factory=list)
    row: int = -1
    column: int = -1
    last_row: int = -1
    last_column: int = -1
    kind: str = ""
    value: str = ""
    has_formula: bool = False

    def start(self, name: str, attributes: Attributes) -> None:
        tag = _local(name)
        self.text.clear()
        if tag == "c":
            self.kind, self.value, self.has_formula = attributes.get("t", ""), "", False
            if reference := _REFERENCE.fullmatch(attributes.get("r", "").upper()):
                self.row, self.column = int(reference[2]) - 1, _column_place(reference[1])
            else:
                self.column += 1
        elif tag == "row":
            self.row = int(attributes["r"]) - 1 if "r" in attributes else self.row + 1
            self.column = -1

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
                self.found.errors[self.row, self.column] = self.value if is_error(self.value) else _UNNAMED_ERROR
            # A formula whose value is empty text has been computed.
            elif self.has_formula and not self.value and self.kind != "str":
                self.found.uncomputed.append((self.row, self.column))


@define
class _OdsScanner:
    """Follows all the sheets. A row or a cell may stand for many that are alike."""

    file: str
    sheets: dict[str, Omissions] = field(factory=dict)
    found: Omissions = field(factory=Omissions)
    text: list[str] = field(factory=list)
    rows: range = range(0)
    columns: range = range(0)
    width: int = 0
    cell: Attributes = field(factory=dict)
    is_marked_as_error: bool = False
    has_paragraph: bool = False

    def start(self, name: str, attributes: Attributes) -> None:
        tag = _local(name)
        if tag == "table":
            self.found = self.sheets.setdefault(_unprefixed(attributes).get("name", ""), Omissions())
            self.rows, self.width = range(0), 0
        elif tag == "table-row":
            count = int(_unprefixed(attributes).get("number-rows-repeated", 1))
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
        # OpenOffice saves a failed formula as the number 0, and only its text tells.
        if self.is_marked_as_error or (has_formula and is_error(shown)):
            error = shown if is_error(shown) else _UNNAMED_ERROR
            self.found.errors |= dict.fromkeys(product(self.rows, self.columns), error)
        # A formula that gave empty text has no value either, but it has an empty paragraph.
        elif not has_value and not self.has_paragraph:
            self.found.uncomputed += product(self.rows, self.columns)
