"""What the plots share. They are narrow, so that they can be read on a phone."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import wraps
from typing import Any, ParamSpec

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullLocator, ScalarFormatter

from tankframe.kernel.messages import Message, phrase
from tankframe.numerals import target_text
from tankframe.outputs.languages import current_language, local_number
from tankframe.outputs.text import printable
from tankframe.outputs.units import UNITS
from tankframe.outputs.wording import Wording

Arguments = ParamSpec("Arguments")
# In inches, as are the figures' heights.
WIDTH, PAGE_WIDTH = 5.2, 6.6
DECADES_BELOW_TARGET = 4
MOST_LABEL_CHARACTERS = 36
INK, ALARM, FAINT = "#1b2a3a", "#b3261e", "#dde3ea"
# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00")
DASHES = ("-", "--", "-.", ":")
# matplotlib's settings are global, so one thread draws at a time.
_DRAWING = threading.RLock()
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


@contextmanager
def own_style(**more: Any) -> Iterator[None]:
    """The shared settings over matplotlib's defaults, so that a user's matplotlibrc changes nothing."""
    with _DRAWING, matplotlib.style.context(["default", _SETTINGS | more]):
        yield


def styled(plot: Callable[Arguments, Figure]) -> Callable[Arguments, Figure]:
    """Draw a plot with the shared settings. Among them, a `$` in a name is not read as mathematics."""

    @wraps(plot)
    def drawing(*arguments: Arguments.args, **options: Arguments.kwargs) -> Figure:
        with own_style():
            figure = plot(*arguments, **options)
            if current_language() != "en":
                _localise_ticks(figure)
            return figure

    return drawing


class _LocalTicks(ScalarFormatter):
    def __call__(self, x: float, pos: int | None = None) -> str:
        return local_number(super().__call__(x, pos))


def _localise_ticks(figure: Figure) -> None:
    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        if type(axis.get_major_formatter()) is ScalarFormatter:
            axis.set_major_formatter(_LocalTicks())


def new_figure(height: float, width: float = WIDTH) -> Figure:
    return Figure((width, height), layout="constrained")


def short(name: str, most: int = MOST_LABEL_CHARACTERS) -> str:
    return printable(name if len(name) <= most else f"{name[: most - 1]}…")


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
    limit, words = 1 - target, Wording(UNITS["si"])
    floor = 10.0 ** np.floor(np.log10(limit) - DECADES_BELOW_TARGET)
    axes.set(yscale="log", ylim=(floor, 1.5))
    axes.set(xlabel=words(phrase("service age, years")), ylabel=words(phrase("failure probability")))
    axes.yaxis.set_major_formatter(
        FuncFormatter(lambda value, _: local_number(f"{value:g}") if value >= 1e-3 else f"1e{np.log10(value):.0f}")
    )
    axes.yaxis.set_minor_locator(NullLocator())
    axes.grid(True)
    axes.margins(x=0.01)
    axes.axhline(limit, color=ALARM, linewidth=1)
    axes.annotate(
        words(Message("target", "target {target}", target=target_text(target))),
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
