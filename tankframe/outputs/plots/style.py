"""What the plots share. They are narrow, so that they can be read on a phone."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from functools import wraps
from typing import Any, ParamSpec

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullLocator

from tankframe.numerals import target_text
from tankframe.outputs.text import printable

Arguments = ParamSpec("Arguments")
# In inches, as are the figures' heights.
WIDTH = 5.2
DECADES_BELOW_TARGET = 4
MOST_LABEL_CHARACTERS = 36
INK, ALARM, FAINT = "#1b2a3a", "#b3261e", "#dde3ea"
# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00")
DASHES = ("-", "--", "-.", ":")
_SETTINGS: dict[Any, Any] = {
    "font.size": 9,
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "text.parse_math": False,
    "text.usetex": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": FAINT,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
}


def own_style(**more: Any) -> AbstractContextManager[None]:
    """The shared settings over matplotlib's defaults, so that a user's matplotlibrc changes nothing."""
    context: AbstractContextManager[None] = matplotlib.style.context(["default", _SETTINGS | more])
    return context


def styled(plot: Callable[Arguments, Figure]) -> Callable[Arguments, Figure]:
    """Draw a plot with the shared settings. Among them, a `$` in a name is not read as mathematics."""

    @wraps(plot)
    def drawing(*arguments: Arguments.args, **options: Arguments.kwargs) -> Figure:
        with own_style():
            return plot(*arguments, **options)

    return drawing


def new_figure(height: float, width: float = WIDTH) -> Figure:
    return Figure((width, height), layout="constrained")


def short(name: str) -> str:
    return printable(name if len(name) <= MOST_LABEL_CHARACTERS else f"{name[: MOST_LABEL_CHARACTERS - 1]}…")


def legend_below(figure: Figure, entries: Sequence[tuple[Any, str]], columns: int = 2) -> None:
    if entries:
        figure.legend(
            [handle for handle, _ in entries],
            [short(name) for _, name in entries],
            loc="outside lower center",
            ncols=columns,
        )


def probability_axis(axes: Axes, target: float) -> float:
    """A log scale with the target on it. Gives the least value in view."""
    limit = 1 - target
    floor = 10.0 ** np.floor(np.log10(limit) - DECADES_BELOW_TARGET)
    axes.set(yscale="log", ylim=(floor, 1.5), xlabel="service age, years", ylabel="failure probability")
    axes.yaxis.set_major_formatter(
        FuncFormatter(lambda value, _: f"{value:g}" if value >= 1e-3 else f"1e{np.log10(value):.0f}")
    )
    axes.yaxis.set_minor_locator(NullLocator())
    axes.grid(True)
    axes.margins(x=0.01)
    axes.axhline(limit, color=ALARM, linewidth=1)
    axes.annotate(
        f"target {target_text(target)}",
        (0, limit),
        (3, 3),
        xycoords=("axes fraction", "data"),
        textcoords="offset points",
        color=ALARM,
    )
    return float(floor)


def in_view(values: Sequence[float], floor: float) -> Any:
    """The values to plot. Zero has no place on a log scale, so it is drawn just below the axis."""
    return np.maximum(values, floor / 100)
