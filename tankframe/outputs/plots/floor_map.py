"""The floor in plan, with its zones, its indications and its patches; and beside it those that have no position."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Patch

from tankframe.analyses.report.maps import FloorReadings, NamedPlace
from tankframe.kernel.messages import Message, Quantity, element_name, phrase
from tankframe.kernel.tank import Tank
from tankframe.outputs.plots.style import INK, PAGE_WIDTH, legend_below, new_figure, styled
from tankframe.outputs.plots.tiles import PATCH_COLOUR, colours_of, draw_tiles, loss_legend
from tankframe.outputs.units import units_named
from tankframe.outputs.wording import Wording

_ANNULAR, _CRITICAL = "#cfd8e2", "#a05aa8"
# Of the readings in each cell of such a grid, only the worst is drawn: the others would be hidden.
_CELLS_ACROSS = 60
_MOST_NUMBERS, _MOST_PATCHES, _TILES_IN_A_ROW = 40, 500, 7
# In inches.
_TILE_HEIGHT, _LEGEND_HEIGHT = 0.29, 0.5


@styled
def floor_map(readings: FloorReadings, tank: Tank, units: str) -> Figure:
    words, rows = Wording(units_named(units)), list[list[tuple[NamedPlace, str]]]()
    headings, is_placed = {}, bool(readings.placed.size)
    in_a_row = 4 if is_placed and sum(map(len, readings.named.values())) <= 24 else _TILES_IN_A_ROW
    for name, places in readings.named.items():
        headings[len(rows)] = words.cell(element_name(name) if name == "bottom" else phrase("annular plate"))
        tiles = [(each, words(Message("loss", "{loss:z.0f} %", loss=each.loss))) for each in places]
        rows += [[], *(tiles[at : at + in_a_row] for at in range(0, len(tiles), in_a_row))]
    height = max(4.4 if is_placed else 2.1, _TILE_HEIGHT * len(rows) + _LEGEND_HEIGHT)
    figure = new_figure(height, PAGE_WIDTH)
    if rows:
        plan, beside = figure.subplots(1, 2, width_ratios=[7 if is_placed else 2.7, in_a_row])
        draw_tiles(beside, rows, 8 if is_placed and in_a_row > 4 else 11)
        for row, heading in headings.items():
            beside.text(0.03, row + 0.8, heading, fontsize=8, color=INK)
        spare = ((height - _LEGEND_HEIGHT) / _TILE_HEIGHT - len(rows)) / 2
        beside.set(xlim=(0, in_a_row), ylim=(len(rows) + spare, -spare))
    else:
        plan = figure.subplots()
    zones = _zones(plan, tank, words)
    _indications(plan, readings, tank.radius, words)
    named = [each for own in readings.named.values() for each in own]
    if readings.patches or any(each.is_to_mend for each in named):
        mark = Line2D([], [], marker="s", markersize=8, linestyle="", fillstyle="none", color=PATCH_COLOUR)
        zones.append((mark, words(phrase("to be patched"))))
    worst = max([*readings.placed[:, 2].tolist(), *(each.loss for each in named)])
    legend_below(figure, [*loss_legend(worst, words), *zones], columns=4)
    return figure


def _zones(axes: Axes, tank: Tank, words: Wording) -> list[tuple[object, str]]:
    """The floor has a radius of 1. Gives the legend's entries."""
    entries: list[tuple[object, str]] = [(Patch(color=_CRITICAL), words(phrase("critical zone")))]
    ring = next((each for each in tank.elements.values() if each.part == "annular-plate"), None)
    axes.add_patch(Circle((0, 0), 1, facecolor=_CRITICAL, edgecolor=INK, linewidth=0.8))
    axes.add_patch(Circle((0, 0), 0.972, facecolor=_ANNULAR if ring else "white", linewidth=0))
    if ring:
        inner = min(math.sqrt(max(1 - ring.area / (math.pi * tank.radius**2), 0.0)), 0.935)
        axes.add_patch(Circle((0, 0), inner, facecolor="white", edgecolor=INK, linewidth=0.4))
        entries.append((Patch(color=_ANNULAR), words(phrase("annular plate"))))
    across = Message("across", "{diameter} across", diameter=Quantity(tank.radius / 500, "m"))
    axes.text(0, -1.05, words(across), ha="center", va="top", fontsize=8, color=INK)
    axes.set(xlim=(-1.1, 1.1), ylim=(-1.18, 1.16), aspect="equal")
    axes.set_axis_off()
    return entries


def _indications(axes: Axes, readings: FloorReadings, radius: float, words: Wording) -> None:
    if not readings.placed.size:
        axes.text(0, 0, words(phrase("no positions\nfrom the centre")), ha="center", va="center", fontsize=8, color=INK)
        return
    axes.plot([-0.95, 0.95, math.nan, 0, 0], [0, 0, math.nan, -0.95, 0.95], color="#c5ced8", linewidth=0.5)
    axes.text(0, 1.03, words(phrase("north")), ha="center", va="bottom", fontsize=8, color=INK)
    placed = readings.placed[np.argsort(-readings.placed[:, 2], kind="stable")]
    cells = np.floor(placed[:, :2] / radius * _CELLS_ACROSS / 2)
    x, y, loss = placed[np.sort(np.unique(cells, axis=0, return_index=True)[1])][::-1].T
    axes.scatter(x / radius, y / radius, c=colours_of(loss), s=22, edgecolors=INK, linewidths=0.3, zorder=3)
    patches = np.array(list(readings.patches.values())[:_MOST_PATCHES]).reshape(-1, 2) / radius
    axes.plot(*patches.T, "s", markersize=9, fillstyle="none", color=PATCH_COLOUR, zorder=4)
    for number, (east, north) in zip(list(readings.patches)[:_MOST_NUMBERS], patches.tolist(), strict=False):
        axes.annotate(str(number), (east, north), (6, 2), textcoords="offset points", fontsize=7.5, color=PATCH_COLOUR)
