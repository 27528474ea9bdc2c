"""Each tank's own rates, against the laws that were fitted to them."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, PercentFormatter
from scipy.special import ndtr

from tankframe.analyses.fit.results import Fit, FittedLaw
from tankframe.analyses.fit.sections import rate_name
from tankframe.kernel.distributions import Distribution
from tankframe.kernel.errors import InputError, Problem, suggest
from tankframe.kernel.messages import phrase
from tankframe.outputs.plots.canvas import GivenAxes, add_legend, given_axes, require_result
from tankframe.outputs.plots.style import ALARM, COLOURS, INK, new_figure, short, styled
from tankframe.outputs.units import Unit, units_named
from tankframe.outputs.wording import Wording

# With more tanks, their error bars would hide the law.
MOST_WITH_BARS = 60


@styled
def fitted_rates(result: Fit, product: str | None = None, *, units: str = "si", ax: GivenAxes = None) -> Figure:
    """A panel for each law: the tanks in the order of their own rates, with their errors, and the written law.

    The points scatter by their errors as well, so where those are large the law is the narrower.

    Parameters
    ----------
    result : Fit
        From `fit`.
    product : str, optional
        One of the result's `products`. By default, all tanks.
    units : str, optional
        With "us", rates are in mpy.
    ax : matplotlib.axes.Axes or sequence of them, optional
        Where to draw: one for each law. By default, in a new figure.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    InputError
        If there is no law to draw.

    Examples
    --------
    >>> import tankframe
    >>> tankframe.plots.fitted_rates(tankframe.fit("in-service"))
    Traceback (most recent call last):
    tankframe.kernel.errors.InputError: there is no fitted law to draw. Add more measured tanks.
    """
    require_result(result, Fit, "fit")
    if not (laws := [each for each in result.laws if each.product == product]):
        fix = suggest(product, result.products) if product and result.products else "Add more measured tanks."
        raise InputError(Problem("there is no fitted law to draw", fix))
    words, rows = Wording(units_named(units), result._titles), math.ceil(len(laws) / 2)
    if ax is None:
        figure = new_figure(0.7 + 1.7 * rows)
        panels = [figure.add_subplot(rows, min(len(laws), 2), place + 1) for place in range(len(laws))]
    else:
        figure, panels = given_axes(ax, len(laws))
    unit = words.units.of("mm/yr")
    for axes, law in zip(panels, laws, strict=True):
        _panel(axes, law, unit)
        axes.set(title=short(words(rate_name(law))), xlabel=unit.name, ylabel=words(phrase("tanks below")))
    entries = [
        (Line2D([], [], color=INK, marker="o", markersize=3, linewidth=0.6), phrase("a tank, ± 1 sd of error")),
        (Line2D([], [], color=COLOURS[0]), phrase("the law for a new tank")),
        (Line2D([], [], color=ALARM, linestyle=":"), phrase("1 tank in 100 is faster")),
    ]
    if any(each.is_bound for law in laws for each in law.by_tank):
        entries.append((Line2D([], [], color=INK, marker="<", linewidth=0), phrase("no pit listed: at most this")))
    add_legend(panels[0], ax, [(line, words(label)) for line, label in entries])
    return figure


def _panel(axes: Axes, law: FittedLaw, unit: Unit) -> None:
    own = sorted((each.rate, each.error, each.is_bound) for each in law.by_tank)
    rates, errors, is_bound = np.reshape(own, (-1, 3)).T
    shares, z = (np.arange(len(own)) + 0.5) / max(len(own), 1), np.linspace(-3, 2.6, 57)
    for marker, shown in (("o", is_bound == 0), ("<", is_bound == 1)):
        bars = unit.converted(errors[shown]) if len(own) <= MOST_WITH_BARS else None
        axes.errorbar(
            unit.converted(rates[shown]), shares[shown], None, bars, marker, color=INK, ms=2.5, elinewidth=0.6
        )
    axes.plot(
        unit.converted(np.maximum(Distribution.from_option(law.law).at(z), 0)), ndtr(z), color=COLOURS[0], zorder=3
    )
    axes.axvline(unit.converted(law.high), color=ALARM, linestyle=":")
    axes.xaxis.set_major_locator(MaxNLocator(4))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.grid(True)
