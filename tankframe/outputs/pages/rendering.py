"""Sections as HTML, and the pages that hold them. All text is escaped, and figures are inline SVG."""

import datetime
import io
import json
import platform
import re
import warnings
from collections.abc import Iterable
from functools import cache, partial
from importlib.metadata import version
from itertools import groupby
from typing import Any

import jinja2
from markupsafe import Markup, escape

from tankframe.analyses.fleet.results import Fleet
from tankframe.analyses.papers.results import Papers
from tankframe.analyses.report.run import Report
from tankframe.analyses.report.sections import subtitle
from tankframe.analyses.sections import sections_of
from tankframe.analyses.study import Study
from tankframe.kernel.findings import Chart
from tankframe.kernel.registry import Registry
from tankframe.kernel.sections import Block, Figure, Section
from tankframe.outputs.plots.charts import chart_figure
from tankframe.outputs.plots.style import own_style
from tankframe.outputs.text import printable_lines
from tankframe.outputs.units import UNITS, Units, units_named
from tankframe.outputs.wording import Wording, is_empty
from tankframe.version import __version__


def report_page(report: Report, study: Study, unit_system: str) -> str:
    """The page of one tank, for a person to sign."""
    wording = Wording(units_named(unit_system), report._titles, to_be_signed=True)
    # A line for each key at the top.
    lines = (
        f"{json.dumps(key)}: {json.dumps(each, ensure_ascii=False)}" for key, each in report.provenance.study.items()
    )
    return _page(
        "report.html",
        tank=study.tank.name,
        is_design=bool(report.design),
        subtitle=wording(subtitle(report)),
        sections=sections_html(sections_of(report), wording),
        study_json="{" + ",\n".join(lines) + "}",
        files=report.provenance.files,
    )


def fleet_page(result: Fleet, registry: Registry | None = None, units: Units = UNITS["si"]) -> str:
    """The overview of a farm."""
    sections = sections_html(sections_of(result, registry), Wording(units))
    return _page("fleet.html", count=len(result.tanks), sections=sections)


def papers_page(result: Papers) -> str:
    """The papers' claims beside our results, with the schedules drawn."""
    return _page("papers.html", sections=sections_html(sections_of(result), Wording(UNITS["si"])))


def sections_html(sections: Iterable[Section], wording: Wording) -> Markup:
    def runs(section: Section) -> list[tuple[bool, list[Block]]]:
        """The blocks in runs, each with whether it is of small figures."""
        blocks = (each for each in section.blocks if not is_empty(each))
        return [
            (small, list(run)) for small, run in groupby(blocks, lambda each: isinstance(each, Figure) and each.small)
        ]

    shown = [(each, blocks) for each in sections if (blocks := runs(each))]
    template = _templates().get_template("sections.html")
    return Markup(template.render(sections=shown, words=wording, svg=partial(_svg, wording)))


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
    return templates


def _page(template: str, **values: Any) -> str:
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy"))
    versions = f"tankframe {__version__}, Python {platform.python_version()}, {libraries}"
    return _templates().get_template(template).render(versions=versions, today=datetime.date.today(), **values)


def _svg(wording: Wording, block: Figure | Chart) -> Markup:
    if isinstance(block, Chart):
        figure, description = chart_figure(block, wording), wording(block.title)
    else:
        figure, description = block.draw(wording.units.name), wording(block.description)
    stream = io.StringIO()
    # The salt keeps one figure's ids apart from another's. The browser has glyphs that matplotlib lacks.
    with own_style(**{"svg.fonttype": "none", "svg.hashsalt": description}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        figure.savefig(stream, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    head, body = stream.getvalue().partition("<svg")[2].split(">", 1)
    box = re.findall(r'viewBox="[^"]*"', head)[0]
    return Markup(f'<svg {box} role="img" aria-label="{escape(description)}">' + re.sub(r'<g id="[^"]*"', "<g", body))
