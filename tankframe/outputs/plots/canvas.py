"""What a plot is given: a result of the right kind, and perhaps the caller's own axes."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tankframe.kernel.errors import InputError, Problem
from tankframe.outputs.plots.style import legend_below, new_figure, short

GivenAxes: TypeAlias = Axes | Sequence[Axes] | None
# The results that a report holds, each under its own name.
_PARTS_OF_A_REPORT = {"Assessment": "assessment", "Comparison": "comparison", "Plan": "plan"}


def require_result(result: object, kind: type, maker: str) -> None:
    """`maker` is the function of `tankframe` that gives a result of this `kind`."""
    if isinstance(result, kind):
        return
    given, fix = type(result).__name__, f"Give it what `tankframe.{maker}(...)` returns."
    if given == "Report" and kind.__name__ in _PARTS_OF_A_REPORT:
        fix = f"Give it the report's `.{_PARTS_OF_A_REPORT[kind.__name__]}`."
    raise InputError(Problem(f"this plot draws a result of the type {kind.__name__}, and was given {given}", fix))


def given_axes(ax: Axes | Sequence[Axes], count: int) -> tuple[Figure, list[Axes]]:
    """The caller's figure, and its axes for a plot of `count` panels."""
    panels = list(np.ravel(np.array(ax, dtype=object)))
    for each in (each for each in panels if not isinstance(each, Axes)):
        message = f"`ax` takes matplotlib axes, and was given {type(each).__name__}"
        raise InputError(Problem(message, "Make them with `figure, ax = matplotlib.pyplot.subplots()`."))
    if len(panels) != count:
        message = f"this plot needs {count} of the axes in `ax`, one for each panel, and was given {len(panels)}"
        raise InputError(Problem(message, f"Make them with `figure, ax = matplotlib.pyplot.subplots({count})`."))
    # That of a subfigure is the whole figure.
    return panels[0].figure.figure, panels


def panels_in(ax: GivenAxes, height: float, count: int = 1, **layout: Any) -> tuple[Figure, list[Axes]]:
    """The caller's figure and axes; or a new figure, `height` inches high, with `count` panels one above another."""
    if ax is not None:
        return given_axes(ax, count)
    figure = new_figure(height)
    return figure, list(figure.subplots(count, squeeze=False, **layout)[:, 0])


def add_legend(axes: Axes, ax: GivenAxes, entries: Sequence[tuple[Any, str]], columns: int = 2) -> None:
    """Below a new figure; or inside the `axes`, if the caller gave `ax`, since the figure may hold other plots."""
    if ax is None:
        legend_below(axes.figure.figure, entries, columns)
    elif entries:
        axes.legend([handle for handle, _ in entries], [short(name) for _, name in entries])
