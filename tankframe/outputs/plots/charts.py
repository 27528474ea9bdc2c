"""A chart that a code gives, such as a settlement survey with its fitted curve."""

from itertools import cycle

import numpy as np
from matplotlib.figure import Figure

from tankframe.kernel.findings import Chart
from tankframe.outputs.plots.style import COLOURS, DASHES, INK, legend_below, new_figure, styled
from tankframe.outputs.text import printable, printable_lines
from tankframe.outputs.wording import Wording


@styled
def chart_figure(chart: Chart, wording: Wording) -> Figure:
    figure, unit = new_figure(2.4), wording.units.of(chart.y_unit)
    axes, entries = figure.subplots(), []
    for (label, values), colour, dash in zip(chart.lines.items(), cycle(COLOURS), cycle(DASHES)):
        (line,) = axes.plot(chart.x, unit.converted(np.array(values)), color=colour, linestyle=dash)
        entries.append((line, wording(label)))
    for (label, values), marker in zip(chart.points.items(), cycle("os^D")):
        (line,) = axes.plot(chart.x, unit.converted(np.array(values)), marker, color=INK, markersize=4)
        entries.append((line, wording(label)))
    y_label = ", ".join(filter(None, (wording(chart.y_label), unit.name)))
    axes.set(xlabel=printable(wording(chart.x_label)), ylabel=printable_lines(y_label))
    axes.grid(True)
    legend_below(figure, entries)
    return figure
