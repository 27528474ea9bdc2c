"""A document as a Word file. It is written as XML, since python-docx takes minutes over a long table cell by cell."""

import datetime
import io
from collections.abc import Iterable, Sequence
from xml.sax.saxutils import escape

import numpy as np
from docx.image.image import Image
from docx.oxml import parse_xml
from docx.shared import Mm

from tankframe.analyses.report.document import Document
from tankframe.kernel.findings import Chart
from tankframe.kernel.sections import (
    Block,
    Bullets,
    Facts,
    Figure,
    Paragraph,
    Particulars,
    Photograph,
    Section,
    Table,
)
from tankframe.outputs import layout
from tankframe.outputs.layout import Captions, heading_text, runs
from tankframe.outputs.office.word_styles import BOXES, MARGIN, W, blank_document
from tankframe.outputs.plots.saving import description_of, saved
from tankframe.outputs.text import printable, printable_lines
from tankframe.outputs.wording import WordedTable, Wording

_LOCALES = {"en": "en-US", "uk": "uk-UA"}
_TONES = {"": "Normal", "lead": "Lead", "alarm": "Lead", "caution": "Normal", "note": "Note"}
_DOTS_PER_INCH, _TWIPS_PER_MM = 170, 1440 / 25.4
# In mm: a table's mean character, by language.
_CHARACTERS = {"en": 1.55, "uk": 1.75}
# In mm: a cell's padding; and the greatest width and height of a logo and a photograph.
_PADDING, _LOGO, _PHOTOGRAPH = 3.2, (55.0, 16.0), (84.0, 70.0)
# Of a figure's own size: its words are then as large as a table's.
_FIGURE_SCALE = 0.92
# Word cuts off a row that may not be split and is longer than a page.
_LONGEST_UNSPLIT_ROW = 1000


def word_file(document: Document, wording: Wording) -> bytes:
    return _Writer(document, wording).file()


def _run(text: str, properties: str = "") -> str:
    lines = escape(printable_lines(text)).replace("\n", '</w:t><w:br/><w:t xml:space="preserve">')
    return f'<w:r>{properties and f"<w:rPr>{properties}</w:rPr>"}<w:t xml:space="preserve">{lines}</w:t></w:r>'


def _field(instruction: str, shown: object) -> str:
    return f'<w:fldSimple w:instr=" {escape(instruction)} ">{_run(str(shown))}</w:fldSimple>'


def _paragraph(style: str, content: str, properties: str = "") -> str:
    return f'<w:p><w:pPr><w:pStyle w:val="{style.replace(" ", "")}"/>{properties}</w:pPr>{content}</w:p>'


def _row(cells: Iterable[str], properties: str = "<w:cantSplit/>") -> str:
    return f"<w:tr><w:trPr>{properties}</w:trPr>{''.join(f'<w:tc>{each}</w:tc>' for each in cells)}</w:tr>"


def _shares(table: WordedTable, width: float, character: float) -> list[float]:
    """Of the columns: each gets its longest word, and then the long texts share what is left."""

    def least(text: str) -> int:
        return len(text) if len(text) <= 16 else min(max(map(len, text.split()), default=0), 30)

    columns = list(zip(*table.rows, strict=True))
    words = [1.1 * max(map(len, each.split()), default=0) for each in table.header]
    low = np.maximum(words, [max(map(least, each)) for each in columns]) * character + _PADDING
    high = np.maximum(low, np.minimum([max(map(len, each)) for each in columns], 120) * character + _PADDING)
    stretch = np.clip((width - low.sum()) / max((high - low).sum(), 1e-9), 0, 1)
    return [float(each) for each in low + stretch * (high - low)]


class _Writer:
    def __init__(self, document: Document, wording: Wording) -> None:
        self._document, self._words, self._captions = document, wording, Captions()
        _, width, height = layout.PAPERS[wording.units.name]
        self._file, self._width = blank_document(width, height, _LOCALES[wording.language]), width - 2 * MARGIN
        self._parts: list[str] = []
        # Paragraph properties: for each paragraph of a section that is kept on one page; and for the next heading.
        self._keep = self._page_break = ""
        self._pictures = 0

    def file(self) -> bytes:
        document, words = self._document, self._words
        self._letterhead()
        for section in document.cover:
            self._section(section, level=2)
        if document.cover:
            self._signatures(level=2)
        annex = next((each for each in document.sections if each.prominence == "detail"), None)
        for section in document.sections:
            if document.cover and (section is document.sections[0] or section is annex):
                self._page_break = "<w:pageBreakBefore/>"
            self._section(section, level=1)
        if not document.cover:
            self._signatures(level=1)
        self._say("Note", document.made)
        # As a whole: to move a long table out of another tree takes lxml quadratic time.
        blank, body = self._file.element.body, parse_xml(f"<w:body {W}>{''.join(self._parts)}</w:body>")
        body.append(blank.sectPr)
        self._file.element.replace(blank, body)
        pages = "<w:r><w:tab/></w:r>" + _field("PAGE", 1) + _run(" / ") + _field("NUMPAGES", 1)
        footer = self._file.sections[0].footer.paragraphs[0]._p
        footer.extend(parse_xml(f"<w:p {W}>{_run(words(document.footer))}{pages}</w:p>"))
        about = self._file.core_properties
        about.title = printable(f"{words(document.title)}: {words(document.kind)}")[:255]
        about.author, about.comments, about.language = "", "", _LOCALES[words.language]
        about.created = about.modified = datetime.datetime.now(datetime.UTC)
        stream = io.BytesIO()
        self._file.save(stream)
        return stream.getvalue()

    def _say(self, style: str, text: str, properties: str = "") -> None:
        self._parts.append(_paragraph(style, _run(self._words(text)), properties or self._keep))

    def _letterhead(self) -> None:
        document, logo = self._document, ""
        if document.logo:
            logo = "<w:r><w:tab/></w:r>" + self._picture(document.logo.content, self._words(layout.LOGO), _LOGO)
        self._parts.append(_paragraph("Subtitle", _run(self._words(document.kind)) + logo))
        self._say("Title", document.title)
        if document.subtitle:
            self._say("Note", document.subtitle)
        self._parts.append(_paragraph("Rule", ""))
        if document.particulars.items:
            self._particulars(document.particulars)

    def _signatures(self, level: int) -> None:
        if not self._document.signatures:
            return
        self._say(f"Heading {level}", layout.SIGNATURES)
        words, keep = self._words, "<w:keepNext/>"
        titles = ("", layout.NAME, layout.SIGNATURE, layout.DATE)
        rows = [_row(_paragraph("Label", _run(words(each)), keep) for each in titles)]
        for place, (role, name) in enumerate(self._document.signatures, 1):
            own = keep if place < len(self._document.signatures) else ""
            texts = ("Label", role), ("Value", name), ("Value", ""), ("Value", "")
            cells = (
                '<w:tcPr><w:vAlign w:val="bottom"/></w:tcPr>' + _paragraph(a, _run(words(b)), own) for a, b in texts
            )
            rows.append(_row(cells, '<w:cantSplit/><w:trHeight w:val="560"/>'))
        self._grid("ReportTable", [3, 7, 5, 3], rows)

    def _section(self, section: Section, level: int) -> None:
        blocks, self._keep = runs(section), ""
        if blocks and section.title:
            self._say(f"Heading {level}", section.title, self._page_break)
            self._page_break = ""
        for place, (kind, run) in enumerate(blocks, 1):
            if kind:
                self._side_by_side(run, 2 if kind == "photographs" else 3)
                continue
            for block in run:
                is_last = place == len(blocks) and block is run[-1]
                is_opening = isinstance(block, Paragraph) and block is run[0] and bool(section.title)
                is_kept = (section._anchor == layout.ON_ONE_PAGE or is_opening) and not is_last
                self._keep = "<w:keepNext/>" if is_kept else ""
                if section.standing and isinstance(block, Paragraph | Bullets):
                    self._boxed(block, BOXES[section.standing][0], is_first=block is section.blocks[0])
                else:
                    self._block(block)
        if section.standing:
            self._gap()

    def _boxed(self, block: Paragraph | Bullets, style: str, *, is_first: bool) -> None:
        if isinstance(block, Bullets):
            self._parts += [_paragraph(style, _run(self._words(each))) for each in block.items]
            return
        bold = '<w:b/><w:sz w:val="26"/>' if is_first else "<w:b/>"
        emphasis = {"lead": bold, "alarm": "<w:b/>", "caution": '<w:sz w:val="17"/>', "note": "<w:i/>"}
        self._parts.append(_paragraph(style, _run(self._words(block.text), emphasis.get(block.tone, ""))))

    def _block(self, block: Block) -> None:
        if isinstance(block, Paragraph):
            self._say(_TONES.get(block.tone, "Heading 2"), block.text)
        elif isinstance(block, Bullets) and block.numbered:
            # Tables refer to these numbers, so they must not change.
            for number, item in enumerate(block.items, 1):
                self._say("Note", f"[{number}] {self._words(item)}")
        elif isinstance(block, Bullets):
            for item in block.items:
                self._say("List Bullet", item)
        elif isinstance(block, Particulars):
            self._particulars(block)
        elif isinstance(block, Facts):
            self._facts(block)
        elif isinstance(block, Table):
            self._table(block)
        else:
            self._parts.append(self._illustration(block, self._width))

    def _particulars(self, block: Particulars) -> None:
        cells = [
            _paragraph(style, _run(text))
            for label, value in block.items
            for style, text in (("Label", heading_text(self._words(label))), ("Value", self._words.cell(value)))
        ]
        cells += [_paragraph("Label", "")] * (-len(cells) % 4)
        self._grid("ReportTable", [2, 3, 2, 3], [_row(cells[at : at + 4], "") for at in range(0, len(cells), 4)])

    def _facts(self, block: Facts) -> None:
        cells = [
            _paragraph("Label", _run(heading_text(self._words(label))))
            + _paragraph("Key Figure", _run(heading_text(self._words.cell(value))))
            for label, value in block.items
        ]
        self._in_rows("ReportBoxes", cells, min(len(cells), 5))

    def _side_by_side(self, blocks: Sequence[Block], count: int) -> None:
        self._in_rows("", [self._illustration(each, self._width / count - 4) for each in blocks], count)

    def _in_rows(self, style: str, cells: list[str], count: int) -> None:
        cells = cells + [_paragraph("Label", "")] * (-len(cells) % count)
        self._grid(style, [1] * count, [_row(cells[at : at + count]) for at in range(0, len(cells), count)])

    def _table(self, block: Table) -> None:
        table = self._words.table(block)
        if table.title:
            self._parts.append(_paragraph("Caption", self._caption("table", table.title)))
        header = (
            _paragraph("Table Heading", _run(layout.capitalised(title)), f"<w:keepNext/>{side}")
            for place, title in enumerate(table.header)
            for side in ['<w:jc w:val="right"/>' if place in table.numbers else ""]
        )
        rows, is_short = [_row(header, "<w:cantSplit/><w:tblHeader/>")], len(table.rows) <= layout.ROWS_KEPT_TOGETHER
        styles = ["Table Number" if place in table.numbers else "Table Text" for place in range(len(table.header))]
        for place, row in enumerate(table.rows, 1):
            is_kept = (is_short and place < len(table.rows)) or (table.note and place == len(table.rows))
            keep = "<w:keepNext/>" if is_kept and not layout.is_prose(block) else self._keep
            texts = map(layout.capitalised, row) if layout.is_prose(block) else row
            cells = (_paragraph(style, _run(text), keep) for style, text in zip(styles, texts, strict=True))
            rows.append(_row(cells, "<w:cantSplit/>" if max(map(len, row)) < _LONGEST_UNSPLIT_ROW else ""))
        self._grid(
            "ReportTable",
            _shares(table, self._width, _CHARACTERS[self._words.language]),
            rows,
            has_header=True,
            is_noted=bool(table.note),
        )
        if table.note:
            self._say("Note", table.note)

    def _grid(
        self, style: str, shares: Sequence[float], rows: list[str], *, has_header: bool = False, is_noted: bool = False
    ) -> None:
        twips = [round(each / sum(shares) * self._width * _TWIPS_PER_MM) for each in shares]
        self._parts.append(
            f"<w:tbl><w:tblPr>{style and f'<w:tblStyle w:val={style!r}/>'}"
            f'<w:tblW w:w="{sum(twips)}" w:type="dxa"/><w:tblLayout w:type="fixed"/>'
            f'<w:tblLook w:val="{"0420" if has_header else "0400"}" w:firstRow="{has_header:d}"/></w:tblPr>'
            f"<w:tblGrid>{''.join(f'<w:gridCol w:w={str(each)!r}/>' for each in twips)}</w:tblGrid>"
            f"{''.join(rows)}</w:tbl>"
        )
        if not is_noted:
            self._gap()

    def _gap(self) -> None:
        """Word joins two tables that have no paragraph between them."""
        self._parts.append(
            _paragraph("Normal", "", f'{self._keep}<w:spacing w:after="0" w:line="160" w:lineRule="exact"/>')
        )

    def _caption(self, kind: str, text: str) -> str:
        label, number = self._captions.next(kind)
        return _run(f"{self._words(label)} ") + _field(f"SEQ {kind.title()} \\* ARABIC", number) + _run(f". {text}")

    def _illustration(self, block: Block, width: float) -> str:
        if isinstance(block, Photograph):
            kind, caption = "photograph", self._words(block.caption)
            picture = self._picture(block.picture.content, caption, _PHOTOGRAPH)
        else:
            assert isinstance(block, Figure | Chart)
            description = self._words(description_of(block))
            kind, caption = "figure", self._words(getattr(block, "caption", "")) or description
            content = saved(block, self._words, "png", dpi=_DOTS_PER_INCH, metadata={"Software": None})
            own_width = Image.from_blob(content).px_width / _DOTS_PER_INCH * 25.4
            picture = self._picture(content, description, (min(width, _FIGURE_SCALE * own_width), 200.0))
        return _paragraph("Picture", picture) + _paragraph("Picture Caption", self._caption(kind, caption), self._keep)

    def _picture(self, content: bytes, description: str, most: tuple[float, float]) -> str:
        """As large as fits the `most` width and height, in mm."""
        image = Image.from_blob(content)
        width = min(most[0], most[1] * image.px_width / image.px_height)
        inline = self._file.part.new_pic_inline(io.BytesIO(content), Mm(width), None)
        self._pictures += 1
        inline.docPr.attrib.update({"id": str(self._pictures), "descr": printable(description)})
        return f"<w:r><w:drawing>{inline.xml}</w:drawing></w:r>"
