"""A section's figure or chart, drawn and saved."""

import io
import warnings
from typing import Any

from tankframe.kernel.findings import Chart
from tankframe.kernel.sections import Figure
from tankframe.outputs.plots.charts import chart_figure
from tankframe.outputs.plots.style import own_style
from tankframe.outputs.wording import Wording


def saved(block: Figure | Chart, wording: Wording, kind: str, **options: Any) -> bytes:
    """As `svg` or `png`. The `options` are those of matplotlib's `savefig`."""
    stream, description = io.BytesIO(), wording(description_of(block))
    # The salt keeps one figure's ids apart from another's.
    with own_style(**{"svg.fonttype": "none", "svg.hashsalt": description}):
        # A browser has glyphs that matplotlib lacks. `catch_warnings` would undo other threads' filters.
        warnings.filterwarnings("ignore", "Glyph", module=__name__)
        figure = chart_figure(block, wording) if isinstance(block, Chart) else block.draw(wording.units.name)
        figure.savefig(stream, format=kind, **options)
    return stream.getvalue()


def description_of(block: Figure | Chart) -> str:
    return block.title if isinstance(block, Chart) else block.description
