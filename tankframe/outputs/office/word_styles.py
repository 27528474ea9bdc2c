"""A blank Word document with the report's styles. A firm restyles the report by changing these."""

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Mm, Pt, RGBColor

MARGIN = 16.0
W = nsdecls("w")
_INK, _SOFT, _RULE = "1B2A3A", "566575", "D5DCE4"
# By name: the style that it is based on, its size and the space above and below in points, its colour, and if bold.
_STYLES = {
    "Normal": ("", 9.5, 0, 4, _INK, False),
    "Title": ("", 22, 0, 2, _INK, True),
    "Subtitle": ("", 10, 0, 0, _SOFT, False),
    "Heading 1": ("", 12.5, 14, 5, _INK, True),
    "Heading 2": ("", 10.5, 9, 3, _INK, True),
    "Caption": ("", 8.5, 7, 3, _INK, True),
    "List Bullet": ("", 9.5, 0, 2, _INK, False),
    "Footer": ("", 8, 0, 0, _SOFT, False),
    "Lead": ("Normal", 10, 4, 4, _INK, True),
    "Note": ("Normal", 8, 3, 4, _SOFT, False),
    "Rule": ("Normal", 2, 0, 5, _INK, False),
    "Picture": ("Normal", 9.5, 6, 0, _INK, False),
    "Picture Caption": ("Caption", 8, 2, 6, _SOFT, False),
    "Table Text": ("Normal", 8, 1.5, 1.5, _INK, False),
    "Table Number": ("Table Text", 8, 1.5, 1.5, _INK, False),
    "Table Heading": ("Table Text", 8, 1.5, 1.5, _INK, True),
    "Label": ("Table Text", 8, 2, 2, _SOFT, False),
    "Value": ("Table Text", 9, 2, 2, _INK, True),
    "Key Figure": ("Table Text", 11, 0, 3, _INK, True),
}
# By a section's standing: its box's style, and the colours of its bar and of its ground.
BOXES = {
    "good": ("Verdict Good", "1D6B43", "EEF7F1"),
    "partial": ("Verdict Partial", "E69F00", "FFF7E6"),
    "bad": ("Verdict Bad", "B3261E", "FCEFEE"),
}
_MARGINS = '<w:tblCellMar><w:left w:w="90" w:type="dxa"/><w:right w:w="60" w:type="dxa"/></w:tblCellMar>'
_SIDES = ("top", "left", "bottom", "right", "insideV")
_BOX = "".join(f'<w:{side} w:val="single" w:sz="4" w:color="{_RULE}"/>' for side in _SIDES)
_TABLE_STYLES = f"""<w:styles {W}>
<w:style w:type="table" w:customStyle="1" w:styleId="ReportTable"><w:name w:val="Report Table"/>
<w:tblPr><w:tblBorders><w:bottom w:val="single" w:sz="4" w:color="{_RULE}"/>
<w:insideH w:val="single" w:sz="4" w:color="{_RULE}"/></w:tblBorders>{_MARGINS}</w:tblPr>
<w:tblStylePr w:type="firstRow"><w:tcPr><w:tcBorders><w:bottom w:val="single" w:sz="6" w:color="{_INK}"/></w:tcBorders>
<w:shd w:val="clear" w:color="auto" w:fill="EEF2F6"/><w:vAlign w:val="bottom"/></w:tcPr></w:tblStylePr></w:style>
<w:style w:type="table" w:customStyle="1" w:styleId="ReportBoxes"><w:name w:val="Report Boxes"/><w:tblPr><w:tblBorders>
{_BOX}
</w:tblBorders>{_MARGINS}</w:tblPr></w:style></w:styles>"""


def blank_document(width: float, height: float, language: str) -> Document:
    """The paper's `width` and `height` are in mm."""
    document = docx.Document()
    page = document.sections[0]
    page.page_width, page.page_height = Mm(width), Mm(height)
    page.left_margin = page.right_margin = page.top_margin = Mm(MARGIN)
    page.bottom_margin, page.footer_distance = Mm(MARGIN + 2), Mm(9)
    _text_styles(document)
    for name in ("Subtitle", "Footer"):
        tabs = document.styles[name].paragraph_format.tab_stops
        tabs.clear_all()
        tabs.add_tab_stop(Mm(width - 2 * MARGIN), WD_TAB_ALIGNMENT.RIGHT)
    for name, bar, ground in BOXES.values():
        _box_style(document, name, bar, ground)
    styles = document.styles.element
    styles.extend(parse_xml(_TABLE_STYLES))
    for each in styles.xpath("w:docDefaults//w:lang"):
        each.set(qn("w:val"), language)
    # python-docx's own template opens in Word's mode for old files, and has a thumbnail of another document.
    for each in document.settings.element.xpath('//w:compatSetting[@w:name="compatibilityMode"]'):
        each.set(qn("w:val"), "15")
    related = document.part.package.rels
    for key in [key for key, each in related.items() if each.reltype.endswith("/thumbnail")]:
        del related[key]
    return document


def _text_styles(document: Document) -> None:
    styles = document.styles
    for name, (base, size, above, below, colour, is_bold) in _STYLES.items():
        style = styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH) if base else styles[name]
        if base:
            style.base_style = styles[base]
        # The template's theme would outrank the font that is set here.
        for each in style.element.xpath("w:rPr | w:pPr/w:pBdr | w:pPr/w:contextualSpacing"):
            each.getparent().remove(each)
        font, paragraph = style.font, style.paragraph_format
        font.name, font.size, font.bold, font.color.rgb = "Arial", Pt(size), is_bold, RGBColor.from_string(colour)
        paragraph.space_before, paragraph.space_after, paragraph.line_spacing = Pt(above), Pt(below), 1.05
    styles["Subtitle"].font.all_caps = True
    styles["Table Number"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    for name in ("Picture", "Picture Caption"):
        styles[name].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.CENTER
    for name, is_kept in (("Caption", True), ("Picture", True), ("Picture Caption", False)):
        styles[name].paragraph_format.keep_with_next = is_kept
    for name, eighths in (("Heading 1", 8), ("Rule", 18)):
        rule = f'<w:pBdr {W}><w:bottom w:val="single" w:sz="{eighths}" w:space="2" w:color="{_INK}"/></w:pBdr>'
        styles[name].element.pPr.find(qn("w:spacing")).addprevious(parse_xml(rule))


def _box_style(document: Document, name: str, bar: str, ground: str) -> None:
    style = document.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
    style.base_style = document.styles["Normal"]
    edges = (("top", 4, 5, ground), ("left", 36, 8, bar), ("bottom", 4, 5, ground), ("right", 4, 5, ground))
    borders = "".join(f'<w:{side} w:val="single" w:sz="{a}" w:space="{b}" w:color="{c}"/>' for side, a, b, c in edges)
    shading = f'<w:shd w:val="clear" w:color="auto" w:fill="{ground}"/>'
    indents = '<w:ind w:left="250" w:right="110"/>'
    style.element.append(parse_xml(f"<w:pPr {W}><w:pBdr>{borders}</w:pBdr>{shading}{indents}</w:pPr>"))
