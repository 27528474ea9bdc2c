"""The colours of metal loss, and named places as tiles, for readings that have no position."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch

from tankframe.analyses.report.maps import NamedPlace
from tankframe.kernel.arrays import Array
from tankframe.kernel.messages import Message
from tankframe.outputs.plots.style import INK, short
from tankframe.outputs.wording import Wording

# In per cent. The colours darken, so that they print in grey too.
_BOUNDS = (10, 20, 30, 40, 50)
_COLOURS = np.array(["#f1f5ee", "#fdeeb3", "#fbc06b", "#f08a4b", "#d1452f", "#8c1510"])
PATCH_COLOUR = "#0050a0"


def colours_of(losses: Array | Sequence[float]) -> list[str]:
    # A loss has the colour of the whole per cent that is written on it.
    return [str(each) for each in _COLOURS[np.digitize(np.round(losses), _BOUNDS)]]


def loss_legend(worst: float, words: Wording) -> list[tuple[Patch, str]]:
    """Up to the class of the `worst` loss."""
    labels = [
        Message("loss-under", "loss under {most} %", most=_BOUNDS[0]),
        *(Message("loss-between", "{least} to {most} %", least=each, most=each + 9) for each in _BOUNDS[:-1]),
        Message("loss-over", "{least} % or more", least=_BOUNDS[-1]),
    ]
    shown = labels[: int(np.digitize(round(worst), _BOUNDS)) + 1]
    return [
        (Patch(facecolor=colour, edgecolor=INK, linewidth=0.4), words(label))
        for colour, label in zip(_COLOURS, shown, strict=False)
    ]


def draw_tiles(axes: Axes, rows: Sequence[Sequence[tuple[NamedPlace, str]]], characters: int) -> None:
    """From the top down, a row to each unit of y. Each place has its name, in so many `characters`, over its text."""
    tiles = [(x, y, *each) for y, row in enumerate(rows) for x, each in enumerate(row)]
    corners = np.array([(0.03, 0.05), (0.97, 0.05), (0.97, 0.95), (0.03, 0.95)])
    squares = PolyCollection(
        [corners + np.array([x, y]) for x, y, *_ in tiles],
        facecolors=colours_of([place.loss for *_, place, _ in tiles]),
        edgecolors=[PATCH_COLOUR if place.is_to_mend else "#9aa7b4" for *_, place, _ in tiles],
        linewidths=[2 if place.is_to_mend else 0.4 for *_, place, _ in tiles],
    )
    axes.add_collection(squares)
    for x, y, place, text in tiles:
        label = "\n".join(filter(None, [short(place.name, characters), text]))
        colour = "white" if round(place.loss) >= _BOUNDS[-2] else INK
        axes.text(x + 0.5, y + 0.52, label, ha="center", va="center", fontsize=6.5, color=colour, in_layout=False)
    axes.set_axis_off()
