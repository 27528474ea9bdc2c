"""The shell unrolled, with each course's latest readings where they were taken."""

import math
from itertools import accumulate

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from tankframe.kernel.arrays import Array
from tankframe.kernel.tank import Tank
from tankframe.outputs.plots.style import ALARM, FAINT, INK, new_figure, styled
from tankframe.outputs.units import units_named

_MOST_COURSE_LABELS = 12
# Of the readings in each cell of such a grid, only the worst is drawn: the others would be hidden.
_CELLS_ROUND, _CELLS_UP = 120, 50


@styled
def shell_map(readings: Array, tank: Tank, units: str) -> Figure:
    """Each row of `readings` is x, y and thickness in mm, and the per cent lost. The greatest loss is ringed."""
    shown = units_named(units)
    scale = 1000 * shown.of("m").size
    x, y, thickness, loss = readings[readings[:, 3].argsort()].T
    round_the_shell = 2 * math.pi * tank.radius
    x, y = x % round_the_shell / scale, y / scale
    cells = np.floor([x * scale / round_the_shell * _CELLS_ROUND, y * scale / tank.height * _CELLS_UP])
    worst = np.sort(len(x) - 1 - np.unique(cells[:, ::-1], axis=1, return_index=True)[1])
    x, y, thickness, loss = x[worst], y[worst], thickness[worst], loss[worst]
    figure = new_figure(3.0, 6.4)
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
    axes.set_title(
        f"Ringed: {shown.of('mm').text(thickness[-1])} left, "
        f"{x[-1]:,.1f} {shown.of('m').name} round and {y[-1]:,.1f} {shown.of('m').name} up",
        fontsize=9,
    )
    axes.set(xlim=(0, round_the_shell / scale), ylim=(0, seams[-1]))
    axes.set(xlabel=f"round the shell, {shown.of('m').name}", ylabel=f"height, {shown.of('m').name}")
    if len(tank.courses) <= _MOST_COURSE_LABELS:
        courses = axes.secondary_yaxis("right")
        courses.set_ticks((seams[1:] + seams[:-1]) / 2, [f"course {number}" for number in range(1, len(seams))])
        courses.tick_params(length=0, labelsize=8)
    bar = figure.colorbar(dots, label="loss from nominal, %")
    # A page loads no pictures, not even its own.
    if bar.solids:
        bar.solids.set_rasterized(False)
    return figure
