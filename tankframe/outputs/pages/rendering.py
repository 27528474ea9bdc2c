"""Filling a template. All text is escaped, and figures are inline SVG."""

import datetime
import io
import platform
import re
import warnings
from functools import cache
from importlib.metadata import version
from typing import Any

import jinja2
from markupsafe import Markup, escape
from matplotlib.figure import Figure

from tankframe.outputs.plots.style import own_style
from tankframe.outputs.text import printable_lines
from tankframe.version import __version__


def inert(value: object) -> object:
    """Text without the control characters that could disguise it."""
    return printable_lines(value) if isinstance(value, str) and not isinstance(value, Markup) else value


@cache
def _templates() -> jinja2.Environment:
    loader = jinja2.PackageLoader("tankframe.outputs.pages")
    return jinja2.Environment(
        loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, finalize=inert, trim_blocks=True
    )


def render(template: str, **values: Any) -> str:
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy"))
    versions = f"tankframe {__version__}, Python {platform.python_version()}, {libraries}"
    return _templates().get_template(template).render(versions=versions, today=datetime.date.today(), **values)


def style_sheet() -> str:
    return _templates().get_template("page.css").render()


def svg(figure: Figure, description: str) -> Markup:
    stream = io.StringIO()
    # The salt keeps one figure's ids apart from another's. The browser has glyphs that matplotlib lacks.
    with own_style(**{"svg.fonttype": "none", "svg.hashsalt": description}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        figure.savefig(stream, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    head, body = stream.getvalue().partition("<svg")[2].split(">", 1)
    box = re.findall(r'viewBox="[^"]*"', head)[0]
    return Markup(f'<svg {box} role="img" aria-label="{escape(description)}">' + re.sub(r'<g id="[^"]*"', "<g", body))
