"""A chart that a code gives, such as a settlement survey with its fitted curve."""

from itertools import cycle

import numpy as np
from matplotlib.figure import Figure

from tankframe.kernel.findings import Chart
from tankframe.outputs.plots.style import COLOURS, DASHES, INK, legend_below, new_figure, styled
from tankframe.outputs.text import printable, printable_lines
from tankframe.outputs.units import Units
from tankframe.outputs.wording import Wording


@styled
def chart_figure(chart: Chart, units: Units) -> Figure:
    figure, unit = new_figure(2.7), units.of(chart.y_unit)
    axes, entries = figure.subplots(), []
    for (label, values), colour, dash in zip(chart.lines.items(), cycle(COLOURS), cycle(DASHES)):
        (line,) = axes.plot(chart.x, np.divide(values, unit.size), color=colour, linestyle=dash)
        entries.append((line, Wording(units)(label)))
    for (label, values), marker in zip(chart.points.items(), cycle("os^D")):
        (line,) = axes.plot(chart.x, np.divide(values, unit.size), marker, color=INK, markersize=4)
        entries.append((line, Wording(units)(label)))
    y_label = ", ".join(filter(None, (Wording(units)(chart.y_label), unit.name)))
    axes.set(xlabel=printable(Wording(units)(chart.x_label)), ylabel=printable_lines(y_label))
    axes.grid(True)
    legend_below(figure, entries)
    return figure
