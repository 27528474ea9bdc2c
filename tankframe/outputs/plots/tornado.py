"""Which inputs move the safe life most."""

from matplotlib.figure import Figure
from matplotlib.patches import Patch

from tankframe.analyses.report.run import Report
from tankframe.outputs.plots.style import COLOURS, INK, legend_below, new_figure, styled
from tankframe.outputs.units import UNITS
from tankframe.outputs.wording import Wording

MOST_INPUTS = 8


@styled
def sensitivity(result: Report) -> Figure:
    """The safe life with each input lowered and raised. A bar that reaches the horizon may go beyond it.

    Parameters
    ----------
    result : Report
        From `report`.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import tankframe
    >>> figure = tankframe.plots.sensitivity(tankframe.report("rvs-400"))
    """
    shown = result.sensitivity[:MOST_INPUTS][::-1]
    horizon = result.assessment.times[-1]
    words = Wording(UNITS["si"], result._titles, to_be_signed=True)
    figure = new_figure(1.1 + 0.3 * len(shown))
    axes = figure.subplots()
    base = horizon if result.assessment.system.safe_life is None else result.assessment.system.safe_life
    for place, each in enumerate(shown):
        for life, colour in ((each.lowered, COLOURS[0]), (each.raised, COLOURS[1])):
            axes.barh(place, (horizon if life is None else life) - base, height=0.6, left=base, color=colour)
    axes.set_yticks(range(len(shown)), [f"{words(each.input)} ±{each.change:.0%}" for each in shown])
    axes.axvline(base, color=INK, linewidth=1)
    axes.set_xlabel("safe life, years")
    axes.use_sticky_edges = False
    axes.grid(True, axis="x")
    legend_below(figure, [(Patch(color=COLOURS[0]), "input lowered"), (Patch(color=COLOURS[1]), "input raised")])
    return figure
