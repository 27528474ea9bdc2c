"""Which inputs move the safe life most."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from tankframe.analyses.report.run import Report
from tankframe.kernel.messages import phrase
from tankframe.outputs.plots.canvas import add_legend, panels_in, require_result
from tankframe.outputs.plots.style import COLOURS, INK, styled
from tankframe.outputs.units import UNITS
from tankframe.outputs.wording import Wording

MOST_INPUTS = 8


@styled
def sensitivity(result: Report, *, ax: Axes | None = None) -> Figure:
    """The safe life with each input lowered and raised. A bar that reaches the horizon may go beyond it.

    Parameters
    ----------
    result : Report
        From `report`.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default, in a new figure.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import tankframe
    >>> figure = tankframe.plots.sensitivity(tankframe.report("rvs-400"))
    """
    require_result(result, Report, "report")
    shown = result.sensitivity[:MOST_INPUTS][::-1]
    horizon = result.assessment.times[-1]
    words = Wording(UNITS["si"], result._titles, to_be_signed=True)
    figure, (axes,) = panels_in(ax, 1.1 + 0.3 * len(shown))
    base = horizon if result.assessment.system.safe_life is None else result.assessment.system.safe_life
    for place, each in enumerate(shown):
        for life, colour in ((each.lowered, COLOURS[0]), (each.raised, COLOURS[1])):
            axes.barh(place, (horizon if life is None else life) - base, height=0.6, left=base, color=colour)
    axes.set_yticks(range(len(shown)), [f"{words(each.input)} ±{each.change:.0%}" for each in shown])
    axes.axvline(base, color=INK, linewidth=1)
    axes.set_xlabel(words(phrase("safe life, years")))
    axes.use_sticky_edges = False
    axes.grid(True, axis="x")
    labels = words(phrase("input lowered")), words(phrase("input raised"))
    add_legend(axes, ax, [(Patch(color=colour), label) for colour, label in zip(COLOURS, labels, strict=False)])
    return figure
