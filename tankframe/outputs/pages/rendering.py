"""Sections as HTML, and the page that holds a document. All text is escaped, and figures are inline SVG."""

import base64
import re
from collections.abc import Iterable
from functools import cache, partial

import jinja2
from markupsafe import Markup, escape

from tankframe.analyses.fleet.results import Fleet
from tankframe.analyses.papers.results import Papers
from tankframe.analyses.report.document import Document, fleet_document
from tankframe.analyses.sections import sections_of
from tankframe.kernel.findings import Chart
from tankframe.kernel.messages import phrase
from tankframe.kernel.registry import Registry
from tankframe.kernel.sections import Figure, Picture, Section
from tankframe.outputs import layout
from tankframe.outputs.plots.saving import description_of, saved
from tankframe.outputs.text import printable, printable_lines
from tankframe.outputs.units import UNITS, Units
from tankframe.outputs.wording import Wording

_HOW_TO_REPEAT = phrase(
    "This holds every input and option, in tankframe's own units. Save it as study.json in the folder of the original "
    "study, copy there any of its files that lay elsewhere, and run:"
)
_LONGEST_FOOTER = 90


def document_page(document: Document, wording: Wording) -> str:
    """One page that needs no other file."""
    html = partial(sections_html, wording=wording, captions=layout.Captions() if document.cover else None)
    # Inside a style sheet, only CSS's own escapes keep text inert.
    footer = "".join(f"\\{ord(each):06x}" for each in printable(wording(document.footer))[:_LONGEST_FOOTER])
    template = _templates().get_template("document.html")
    return template.render(
        document=document,
        words=wording,
        paper=layout.PAPERS[wording.units.name],
        footer=footer,
        particulars=html([Section("", [document.particulars])]),
        cover=html(document.cover) if document.cover else "",
        sections=html(document.sections),
        repeat=phrase("To repeat this run"),
        how_to_repeat=_HOW_TO_REPEAT,
    )


def fleet_page(result: Fleet, registry: Registry | None = None, units: Units = UNITS["si"]) -> str:
    return document_page(fleet_document(result, registry), Wording(units))


def papers_page(result: Papers) -> str:
    """The papers' claims beside our results, with the schedules drawn."""
    title = phrase("The papers beside our results")
    document = Document(kind="tankframe", title=title, footer=title, sections=sections_of(result))
    return document_page(document, Wording(UNITS["si"]))


def sections_html(sections: Iterable[Section], wording: Wording, captions: layout.Captions | None = None) -> Markup:
    """With `captions`, tables and figures are numbered. Photographs always are, since the findings refer to them."""
    counts = captions or layout.Captions()

    def numbered(kind: str, text: str) -> str:
        label, number = counts.next(kind)
        return f"{wording(label)} {number}. {text}" if captions or kind == "photograph" else text

    shown = [(each, blocks) for each in sections if (blocks := layout.runs(each))]
    template = _templates().get_template("sections.html")
    svg = partial(_svg, wording)
    return Markup(template.render(sections=shown, words=wording, svg=svg, numbered=numbered, captions=captions))


def inert(value: object) -> object:
    """Text without the control characters that could disguise it."""
    return printable_lines(value) if isinstance(value, str) and not isinstance(value, Markup) else value


def style_sheet() -> str:
    return _templates().get_template("page.css").render()


@cache
def _templates() -> jinja2.Environment:
    loader = jinja2.PackageLoader("tankframe.outputs.pages")
    templates = jinja2.Environment(
        loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, finalize=inert, trim_blocks=True
    )
    templates.tests["a"] = lambda block, kind: kind in (each.__name__ for each in type(block).__mro__)
    templates.filters["address"] = _address
    templates.globals["layout"] = layout
    return templates


def _address(picture: Picture) -> Markup:
    return Markup(f"data:image/{picture.kind};base64,{base64.b64encode(picture.content).decode()}")


def _svg(wording: Wording, block: Figure | Chart) -> Markup:
    svg = saved(block, wording, "svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type"))).decode()
    head, body = svg.partition("<svg")[2].split(">", 1)
    box, width = (re.findall(pattern, head)[0] for pattern in (r'viewBox="[^"]*"', r'width="([\d.]+)'))
    # At its own width, its words are as large as those around it.
    size, label = f"--width: {float(width) / 10.3:.1f}em", escape(printable(wording(description_of(block))))
    return Markup(f'<svg {box} style="{size}" role="img" aria-label="{label}">' + re.sub(r'<g id="[^"]*"', "<g", body))
