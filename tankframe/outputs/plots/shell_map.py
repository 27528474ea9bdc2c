"""The shell unrolled, with each course's latest readings where they were taken, or else by their names."""

import math
from collections.abc import Mapping, Sequence
from itertools import accumulate

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from tankframe.analyses.report.maps import NamedPlace
from tankframe.kernel.arrays import Array
from tankframe.kernel.messages import Message, Quantity, element_name, name_of, phrase
from tankframe.kernel.tank import Tank
from tankframe.outputs.plots.style import ALARM, FAINT, INK, PAGE_WIDTH, legend_below, new_figure, styled
from tankframe.outputs.plots.tiles import draw_tiles, loss_legend
from tankframe.outputs.units import units_named
from tankframe.outputs.wording import Wording

_MOST_COURSE_LABELS = 12
# Of the readings in each cell of such a grid, only the worst is drawn: the others would be hidden.
_CELLS_ROUND, _CELLS_UP = 120, 50


@styled
def shell_map(readings: Array, tank: Tank, units: str) -> Figure:
    """Each row of `readings` is x, y and thickness in mm, and the per cent lost. The greatest loss is ringed."""
    words = Wording(units_named(units))
    scale = 1000 * words.units.of("m").size
    x, y, thickness, loss = readings[readings[:, 3].argsort()].T
    round_the_shell = 2 * math.pi * tank.radius
    x, y = x % round_the_shell / scale, y / scale
    cells = np.floor([x * scale / round_the_shell * _CELLS_ROUND, y * scale / tank.height * _CELLS_UP])
    worst = np.sort(len(x) - 1 - np.unique(cells[:, ::-1], axis=1, return_index=True)[1])
    x, y, thickness, loss = x[worst], y[worst], thickness[worst], loss[worst]
    figure = new_figure(2.7, PAGE_WIDTH)
    axes = figure.subplots()
    seams = np.array([0.0, *accumulate(course.height for course in tank.courses)]) / scale
    axes.hlines(seams, 0, round_the_shell / scale, color=FAINT, zorder=0)
    dots = axes.scatter(
        x,
        y,
        c=loss,
        s=16,
        cmap=colormaps["YlOrRd"].resampled(10),
        vmin=0,
        vmax=max(loss[-1], 10),
        edgecolors=INK,
        linewidths=0.3,
        clip_on=False,
    )
    axes.plot(x[-1], y[-1], "o", markersize=12, markerfacecolor="none", color=ALARM, clip_on=False)
    ringed = Message(
        "ringed",
        "Ringed: {left} left, {x} round and {y} up",
        left=Quantity(thickness[-1], "mm"),
        x=Quantity(x[-1] * scale / 1000, "m"),
        y=Quantity(y[-1] * scale / 1000, "m"),
    )
    axes.set_title(words(ringed), fontsize=9)
    axes.set(xlim=(0, round_the_shell / scale), ylim=(0, seams[-1]))
    axes.set_xlabel(words(Message("round-the-shell", "round the shell, {unit}", unit=name_of("unit", "m"))))
    axes.set_ylabel(words(Message("height-in", "height, {unit}", unit=name_of("unit", "m"))))
    if len(tank.courses) <= _MOST_COURSE_LABELS:
        courses = axes.secondary_yaxis("right")
        courses.set_ticks((seams[1:] + seams[:-1]) / 2, [words.cell(element_name(name)) for name in tank.course_names])
        courses.tick_params(length=0, labelsize=8)
    bar = figure.colorbar(dots, label=words(phrase("loss from nominal, %")))
    # A page loads no pictures, not even its own.
    if bar.solids:
        bar.solids.set_rasterized(False)
    return figure


@styled
def shell_schematic(courses: Mapping[str, Sequence[NamedPlace]], units: str) -> Figure:
    """A row of tiles for each course, from the top down, each with its reading."""
    words, columns = Wording(units_named(units)), max(4, *map(len, courses.values()))
    is_named = any(each.name for places in courses.values() for each in places)
    figure = new_figure(0.45 + (0.28 if is_named else 0.2) * len(courses), PAGE_WIDTH)
    axes = figure.subplots()
    rows = [[(each, words(Quantity(each.left, "mm"))) for each in places] for places in courses.values()]
    draw_tiles(axes, rows, 100 // columns)
    for row, name in enumerate(courses):
        axes.text(-0.05, row + 0.5, words.cell(element_name(name)), ha="right", va="center", fontsize=8, color=INK)
    axes.set(xlim=(0, columns), ylim=(len(rows), 0))
    legend_below(figure, loss_legend(max(each.loss for places in courses.values() for each in places), words), 6)
    return figure
